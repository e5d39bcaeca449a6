//! Writes a program as TotalScript, and notices if shrinking has left a name, a jump or a narrowing without its ground.

use std::collections::BTreeSet;

use crate::random::tree::{Declaration, ENUM_MEMBERS, Fact, Form, Node, Program, Variable};
use crate::random::types::Type;

/// The script, or nothing if it would not mean what the tree does.
pub fn write(program: &Program) -> Option<String> {
    let mut writer = Writer {
        program,
        scope: Scope::default(),
        methods: Vec::new(),
        used_models: BTreeSet::new(),
        uses_enum: false,
    };
    let body = writer.lines(&program.body, "")?;
    Some(writer.declarations() + &body)
}

struct Writer<'a> {
    program: &'a Program,
    scope: Scope,
    /// The model, name and text of each method so far.
    methods: Vec<(usize, &'a str, String)>,
    used_models: BTreeSet<usize>,
    uses_enum: bool,
}

#[derive(Clone, Default)]
struct Scope {
    variables: Vec<Variable>,
    facts: Vec<Fact>,
    is_in_loop: bool,
}

impl<'a> Writer<'a> {
    /// The models and the enum that the program uses. A model's fields name only itself and earlier ones.
    fn declarations(&mut self) -> String {
        let mut text = String::new();
        for (index, model) in self.program.models.iter().enumerate().rev() {
            if self.used_models.contains(&index) {
                let mut members: String =
                    model.fields.iter().map(|(name, ty)| format!("{name}: {}\n", self.annotation(ty))).collect();
                let methods = self.methods.iter().filter(|method| method.0 == index);
                members.extend(methods.map(|(_, name, function)| format!("{name} = {function}\n")));
                text.insert_str(0, &format!("const {} = model {}\n", model.name, braced(&members)));
            }
        }
        if self.uses_enum {
            let members: String =
                ENUM_MEMBERS.iter().enumerate().map(|(value, name)| format!("{name} = {value}\n")).collect();
            text.insert_str(0, &format!("const {} = enum {}\n", self.program.enumeration, braced(&members)));
        }
        text
    }

    fn annotation(&mut self, ty: &Type) -> String {
        match ty {
            Type::Null => "null".into(),
            Type::Integer => "integer".into(),
            Type::Float => "float".into(),
            Type::String => "string".into(),
            Type::Boolean => "boolean".into(),
            Type::Error => "Error".into(),
            Type::Enum => {
                self.uses_enum = true;
                self.program.enumeration.clone()
            }
            Type::Model(model) => {
                self.used_models.insert(*model);
                self.program.models[*model].name.clone()
            }
            Type::Array(element) => format!("array<{}>", self.annotation(element)),
            Type::Map(element) => format!("map<string, {}>", self.annotation(element)),
            Type::Union(members) => match ty.other_than(&Type::Null) {
                Some(present) => self.annotation(present) + "?",
                None => members.iter().map(|member| self.annotation(member)).collect::<Vec<_>>().join(" | "),
            },
            Type::Function(..) if self.program.has_bare_function_types => "function".into(),
            Type::Function(parameters, result) => {
                let parameters: Vec<_> = parameters.iter().map(|parameter| self.annotation(parameter)).collect();
                format!("function({}): {}", parameters.join(", "), self.annotation(result))
            }
            Type::Unknown => unreachable!("what holds an unknown type is never annotated"),
        }
    }

    fn tested_type(&mut self, ty: &Type) -> String {
        match ty {
            Type::Array(_) => "array".into(),
            Type::Map(_) => "map".into(),
            _ => self.annotation(ty),
        }
    }

    /// A block's statements, with `before_value` in front of its value.
    fn lines(&mut self, block: &'a Node, before_value: &str) -> Option<String> {
        let mut text = String::new();
        for (index, part) in block.parts.iter().enumerate() {
            let is_value = block.ty != Type::Null && index + 1 == block.parts.len();
            let line = self.node(part)?;
            if is_value && !before_value.is_empty() {
                text += &format!("{before_value}{line}\n");
            } else if line.starts_with(['-', '{']) {
                text += &format!("({line})\n");
            } else if !line.is_empty() {
                text += &format!("{line}\n");
            }
            self.scope.facts.extend(part.facts_after());
        }
        Some(text)
    }

    fn inside(&mut self, facts: Vec<Fact>, write: impl FnOnce(&mut Self) -> Option<String>) -> Option<String> {
        let outer = self.scope.clone();
        self.scope.facts.extend(facts);
        let text = write(self);
        self.scope = outer;
        text
    }

    fn block(&mut self, block: &'a Node, facts: Vec<Fact>) -> Option<String> {
        self.inside(facts, |writer| Some(braced(&writer.lines(block, "")?)))
    }

    fn loop_body(&mut self, block: &'a Node, facts: Vec<Fact>) -> Option<String> {
        self.scope.is_in_loop = true;
        self.block(block, facts)
    }

    fn declare(&mut self, variable: Variable) -> &'a str {
        self.scope.variables.push(variable);
        &self.program.names[variable]
    }

    fn list(&mut self, nodes: &'a [Node]) -> Option<String> {
        Some(nodes.iter().map(|node| self.node(node)).collect::<Option<Vec<_>>>()?.join(", "))
    }

    fn operand(&mut self, node: &'a Node) -> Option<String> {
        let text = self.node(node)?;
        let is_loose = matches!(node.form, Form::Operator(_) | Form::Is(_) | Form::If | Form::Switch | Form::Try)
            || matches!(node.form, Form::Function { .. } | Form::Map | Form::Range)
            || text.starts_with('-');
        Some(if is_loose { format!("({text})") } else { text })
    }

    /// An expression that a block follows.
    fn head(&mut self, node: &'a Node) -> Option<String> {
        if matches!(node.form, Form::Operator(_) | Form::Is(_) | Form::Range) {
            self.node(node)
        } else {
            self.operand(node)
        }
    }

    fn node(&mut self, node: &'a Node) -> Option<String> {
        Some(match (&node.form, &node.parts[..]) {
            (Form::Null, _) => "null".into(),
            (Form::Integer(number), _) => number.to_string(),
            (Form::Float(number), _) => format!("{number:?}"),
            (Form::String(text), _) => format!("{text:?}"),
            (Form::Boolean(truth), _) => truth.to_string(),
            (Form::Member(member), _) => format!("{}.{}", self.annotation(&Type::Enum), ENUM_MEMBERS[*member]),
            (Form::Variable(variable), _) => {
                let names = &self.program.names;
                let nearest = self.scope.variables.iter().rfind(|other| names[**other] == names[*variable]);
                (nearest == Some(variable)).then(|| names[*variable].clone())?
            }
            (Form::Array, elements) => format!("[{}]", self.list(elements)?),
            (Form::Map, entries) => {
                let entries = entries.chunks(2).map(|pair| Some(self.node(&pair[0])? + ": " + &self.node(&pair[1])?));
                format!("{{{}}}", entries.collect::<Option<Vec<_>>>()?.join(", "))
            }
            (Form::Construct, fields) => format!("{}({})", self.annotation(&node.ty), self.list(fields)?),
            (Form::Fitted | Form::Assumed, [value]) => self.node(value)?,
            (Form::Narrowed, [subject]) => {
                self.scope.facts.iter().find(|(known, member)| known == subject && *member == node.ty)?;
                self.node(subject)?
            }
            (Form::Field(name), [owner]) => format!("{}.{name}", self.operand(owner)?),
            (Form::FieldIfPresent(name), [owner]) => format!("{}?.{name}", self.operand(owner)?),
            (Form::Index, [container, index]) => format!("{}[{}]", self.operand(container)?, self.node(index)?),
            (Form::Range, [start, end]) => format!("{}..{}", self.operand(start)?, self.operand(end)?),
            (Form::Operator(symbol), [operand]) => format!("{symbol}{}", self.operand(operand)?),
            (Form::Operator(symbol), [left, right]) => {
                let facts = if matches!(*symbol, "&&" | "||") { left.facts(*symbol == "&&") } else { Vec::new() };
                format!("{} {symbol} {}", self.operand(left)?, self.inside(facts, |writer| writer.operand(right))?)
            }
            (Form::Is(member), [subject]) => format!("{} is {}", self.operand(subject)?, self.tested_type(member)),
            (Form::Try, [operand]) => format!("try {}", self.operand(operand)?),
            (Form::Interpolation, values) => {
                let holes = values.iter().map(|value| Some(format!("<{{{}}}>", self.operand(value)?)));
                format!("$\"{}\"", holes.collect::<Option<String>>().filter(|holes| !holes.contains('\n'))?)
            }
            (Form::Global(name), arguments) => format!("{name}({})", self.list(arguments)?),
            (Form::Method(name), [receiver, arguments @ ..]) => {
                if let Type::Model(model) = receiver.ty {
                    self.methods.iter().find(|method| (method.0, method.1) == (model, name))?;
                }
                format!("{}.{name}({})", self.operand(receiver)?, self.list(arguments)?)
            }
            (Form::Call, [callee, arguments @ ..]) => format!("{}({})", self.operand(callee)?, self.list(arguments)?),
            (Form::Function { .. }, _) => self.function(node)?,
            _ => return self.statement(node),
        })
    }

    fn function(&mut self, node: &'a Node) -> Option<String> {
        let (Form::Function { parameters, is_typed, ends_in_return }, Type::Function(types, result)) =
            (&node.form, &node.ty)
        else {
            return None;
        };
        self.inside(Vec::new(), |writer| {
            writer.scope.facts.clear();
            writer.scope.is_in_loop = false;
            let mut written = Vec::new();
            for (parameter, ty) in parameters.iter().zip(types) {
                let name = writer.declare(*parameter);
                written.push(if *is_typed { format!("{name}: {}", writer.annotation(ty)) } else { name.into() });
            }
            let has_result = *is_typed && **result != Type::Null;
            let result = if has_result { format!(": {}", writer.annotation(result)) } else { String::new() };
            let body = writer.lines(&node.parts[0], if *ends_in_return { "return " } else { "" })?;
            Some(format!("function({}){result} {}", written.join(", "), braced(&body)))
        })
    }

    fn statement(&mut self, node: &'a Node) -> Option<String> {
        Some(match (&node.form, &node.parts[..]) {
            (Form::If, [condition, then, otherwise @ ..]) => {
                let mut text = format!("if {} {}", self.head(condition)?, self.block(then, condition.facts(true))?);
                for block in otherwise {
                    text += &format!(" else {}", self.block(block, condition.facts(false))?);
                }
                text
            }
            (Form::Switch, [subject, cases @ .., default]) => {
                let (head, mut text) = (self.head(subject)?, String::new());
                for case in cases.chunks(2) {
                    let (pattern, facts) = match &case[0].form {
                        Form::TypeCase(member) => {
                            (format!("is {}", self.tested_type(member)), subject.facts_of_test(member, true))
                        }
                        _ => (self.head(&case[0])?, Vec::new()),
                    };
                    text += &format!("case {pattern} {}\n", self.block(&case[1], facts)?);
                }
                text += &format!("default {}\n", self.block(default, Vec::new())?);
                format!("switch {head} {}", braced(&text))
            }
            (Form::Declare(variable, declaration), [value]) => self.declaration(*variable, *declaration, value)?,
            (Form::DeclareMethod { model, name, this }, [function]) => {
                let text = self.inside(Vec::new(), |writer| {
                    writer.declare(*this);
                    writer.function(function)
                })?;
                self.used_models.insert(*model);
                self.methods.push((*model, name, text));
                String::new()
            }
            (Form::Assign(symbol), [target, value]) => format!("{} {symbol} {}", self.node(target)?, self.node(value)?),
            (Form::ForIn(key, value), [source, body]) => self.inside(Vec::new(), |writer| {
                let source = writer.head(source)?;
                let names: Vec<_> = key.iter().chain([value]).map(|variable| writer.declare(*variable)).collect();
                Some(format!("for {} in {source} {}", names.join(", "), writer.loop_body(body, Vec::new())?))
            })?,
            (Form::Count(variable), [limit, body]) => self.inside(Vec::new(), |writer| {
                let name = writer.declare(*variable);
                let (limit, body) = (writer.operand(limit)?, writer.loop_body(body, Vec::new())?);
                Some(format!("for var {name} = 0; {name} < {limit}; {name} += 1 {body}"))
            })?,
            (Form::While, [condition, body]) => self.inside(Vec::new(), |writer| {
                Some(format!("while {} {}", writer.head(condition)?, writer.loop_body(body, condition.facts(true))?))
            })?,
            (Form::Return, []) => "return".into(),
            (Form::Return, [value]) => format!("return {}", self.node(value)?),
            (Form::Break, _) => self.scope.is_in_loop.then_some("break")?.into(),
            (Form::Continue, _) => self.scope.is_in_loop.then_some("continue")?.into(),
            (Form::Defer, [block]) => format!("defer {}", self.block(block, Vec::new())?),
            (form, parts) => unreachable!("{form:?} with {} parts", parts.len()),
        })
    }

    fn declaration(&mut self, variable: Variable, declaration: Declaration, value: &'a Node) -> Option<String> {
        let is_function = declaration == Declaration::Constant && matches!(value.form, Form::Function { .. });
        if is_function {
            return Some(format!("const {} = {}", self.declare(variable), self.node(value)?));
        }
        if declaration == Declaration::Filled && value.form == Form::Array {
            let name = self.declare(variable);
            let pushes = value.parts.iter().map(|element| Some(format!("\n{name}.push({})", self.node(element)?)));
            return Some(format!("var {name} = []{}", pushes.collect::<Option<String>>()?));
        }
        let (text, name) = (self.node(value)?, self.declare(variable));
        Some(match declaration {
            Declaration::Constant => format!("const {name} = {text}"),
            Declaration::Annotated => format!("var {name}: {} = {text}", self.annotation(&value.ty)),
            Declaration::Inferred | Declaration::Filled => format!("var {name} = {text}"),
        })
    }
}

fn braced(lines: &str) -> String {
    match lines.lines().collect::<Vec<_>>()[..] {
        [] => "{}".into(),
        [line] if line.len() < 60 => format!("{{ {line} }}"),
        _ => format!("{{\n{}}}", lines.lines().map(|line| format!("  {line}\n")).collect::<String>()),
    }
}
