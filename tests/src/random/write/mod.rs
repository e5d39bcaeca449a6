//! Writes a program as TotalScript, and notices if shrinking has left a name, a jump or a narrowing
//! without its ground.

mod files;
mod services;
mod statements;

use std::collections::HashSet;

pub use files::Script;

use crate::random::tree::{ENUM_MEMBERS, Fact, Form, Node, Program, Variable};
use crate::random::types::Type;
use files::{Files, Item};

/// The script, or nothing if it would not mean what the tree does.
pub fn write(program: &Program) -> Option<Script> {
    let mut writer = Writer {
        program,
        scope: Scope::default(),
        files: Files::default(),
        methods: Vec::new(),
        routes: Vec::new(),
        tests: 0,
        not_yet_widened: HashSet::new(),
    };
    writer
        .script()
        .filter(|_| writer.not_yet_widened.is_empty())
}

struct Writer<'a> {
    program: &'a Program,
    scope: Scope,
    files: Files<'a>,
    /// The model, name and text of each method so far.
    methods: Vec<(usize, &'a str, String)>,
    /// The paths of the routes so far.
    routes: Vec<&'a str>,
    tests: usize,
    not_yet_widened: HashSet<Variable>,
}

#[derive(Clone, Default)]
struct Scope {
    variables: Vec<Variable>,
    facts: Vec<Fact>,
    is_in_loop: bool,
    is_in_middleware: bool,
    is_in_test: bool,
}

impl<'a> Writer<'a> {
    fn annotation(&mut self, ty: &Type) -> String {
        match ty {
            Type::Null => "null".into(),
            Type::Integer => "integer".into(),
            Type::Float => "float".into(),
            Type::String => "string".into(),
            Type::Boolean => "boolean".into(),
            Type::Error => "Error".into(),
            Type::Enum => self.files.type_path(Item::Enum, &self.program.enumeration),
            Type::Model(model) => self
                .files
                .type_path(Item::Model(*model), &self.program.models[*model].name),
            Type::Response => self.files.standard("http.Response"),
            Type::Array(element) => format!("array<{}>", self.annotation(element)),
            Type::Map(element) => format!("map<string, {}>", self.annotation(element)),
            Type::Union(members) => match ty.other_than(&Type::Null) {
                Some(present) => self.annotation(present) + "?",
                None => members
                    .iter()
                    .map(|member| self.annotation(member))
                    .collect::<Vec<_>>()
                    .join(" | "),
            },
            Type::Function(..) if self.program.is_for_interpreter => "function".into(),
            Type::Function(parameters, result) => {
                let parameters: Vec<_> = parameters
                    .iter()
                    .map(|parameter| self.annotation(parameter))
                    .collect();
                format!(
                    "function({}): {}",
                    parameters.join(", "),
                    self.annotation(result)
                )
            }
            Type::Unknown | Type::Json(_) | Type::Record(_) | Type::Server => {
                unreachable!("{ty:?} is never annotated")
            }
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
            text += &self.line(part, if is_value { before_value } else { "" })?;
        }
        Some(text)
    }

    fn line(&mut self, statement: &'a Node, before: &str) -> Option<String> {
        let line = format!("{before}{}", self.node(statement)?);
        self.scope.facts.extend(statement.facts_after());
        Some(match line.chars().next() {
            None => line,
            Some('-' | '{') => format!("({line})\n"),
            Some(_) => line + "\n",
        })
    }

    fn inside(
        &mut self,
        facts: Vec<Fact>,
        write: impl FnOnce(&mut Self) -> Option<String>,
    ) -> Option<String> {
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
        Some(
            nodes
                .iter()
                .map(|node| self.node(node))
                .collect::<Option<Vec<_>>>()?
                .join(", "),
        )
    }

    fn operand(&mut self, node: &'a Node) -> Option<String> {
        let text = self.node(node)?;
        let is_loose = matches!(
            node.form,
            Form::Operator(_) | Form::Is(_) | Form::If | Form::Switch | Form::Try
        ) || matches!(
            node.form,
            Form::Function { .. } | Form::Map | Form::Range | Form::Query(_)
        ) || text.starts_with('-');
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
            (Form::Member(member), _) => {
                format!("{}.{}", self.annotation(&Type::Enum), ENUM_MEMBERS[*member])
            }
            (Form::Variable(variable), _) => {
                let names = &self.program.names;
                let nearest = self
                    .scope
                    .variables
                    .iter()
                    .rfind(|other| names[**other] == names[*variable]);
                (nearest == Some(variable)).then(|| {
                    self.files
                        .path(Item::Variable(*variable), &names[*variable])
                })?
            }
            (Form::Array, elements) => format!("[{}]", self.list(elements)?),
            (Form::Map, entries) => {
                let entries = entries
                    .chunks(2)
                    .map(|pair| Some(self.node(&pair[0])? + ": " + &self.node(&pair[1])?));
                format!("{{{}}}", entries.collect::<Option<Vec<_>>>()?.join(", "))
            }
            (Form::Construct, fields) => {
                format!("{}({})", self.annotation(&node.ty), self.list(fields)?)
            }
            (Form::Fitted | Form::Assumed | Form::Converted, [value]) => self.node(value)?,
            (Form::Narrowed, [subject]) => {
                self.scope
                    .facts
                    .iter()
                    .find(|(known, member)| known == subject && *member == node.ty)?;
                self.node(subject)?
            }
            (Form::Field(name), [owner]) => format!("{}.{name}", self.operand(owner)?),
            (Form::FieldIfPresent(name), [owner]) => format!("{}?.{name}", self.operand(owner)?),
            (Form::Index, [container, index]) => {
                format!("{}[{}]", self.operand(container)?, self.node(index)?)
            }
            (Form::Range, [start, end]) => {
                format!("{}..{}", self.operand(start)?, self.operand(end)?)
            }
            (Form::Operator(symbol), [operand]) => format!("{symbol}{}", self.operand(operand)?),
            (Form::Operator(symbol), [left, right]) => {
                let facts = if matches!(*symbol, "&&" | "||") {
                    left.facts(*symbol == "&&")
                } else {
                    Vec::new()
                };
                format!(
                    "{} {symbol} {}",
                    self.operand(left)?,
                    self.inside(facts, |writer| writer.operand(right))?
                )
            }
            (Form::Is(member), [subject]) => {
                format!("{} is {}", self.operand(subject)?, self.tested_type(member))
            }
            (Form::Try, [operand]) => format!("try {}", self.operand(operand)?),
            (Form::Interpolation, values) => {
                let holes = values
                    .iter()
                    .map(|value| Some(format!("<{{{}}}>", self.operand(value)?)));
                format!(
                    "$\"{}\"",
                    holes
                        .collect::<Option<String>>()
                        .filter(|holes| !holes.contains('\n'))?
                )
            }
            (Form::Global(name), arguments) => {
                format!("{}({})", self.files.standard(name), self.list(arguments)?)
            }
            (Form::Method(name), [receiver, arguments @ ..]) => {
                if let Type::Model(model) = receiver.ty {
                    self.methods
                        .iter()
                        .find(|method| (method.0, method.1) == (model, name))?;
                }
                if let (
                    Form::Variable(array),
                    "push",
                    [
                        Node {
                            form: Form::Float(_),
                            ..
                        },
                    ],
                ) = (&receiver.form, name.as_str(), arguments)
                {
                    self.not_yet_widened.remove(array);
                }
                format!(
                    "{}.{name}({})",
                    self.operand(receiver)?,
                    self.list(arguments)?
                )
            }
            (Form::Call, [callee, arguments @ ..]) => {
                format!("{}({})", self.operand(callee)?, self.list(arguments)?)
            }
            (Form::Function { .. }, _) => self.function(node)?,
            (Form::Parsed | Form::ParsedAs | Form::Query(_) | Form::DeleteAll(_), _)
            | (Form::Route(_) | Form::Middleware | Form::Next | Form::Request(_), _) => {
                self.service(node)?
            }
            _ => return self.statement(node),
        })
    }

    fn enter_function(&mut self) {
        self.scope.facts.clear();
        self.scope.is_in_loop = false;
        self.scope.is_in_middleware = false;
    }

    fn function(&mut self, node: &'a Node) -> Option<String> {
        let (
            Form::Function {
                parameters,
                is_typed,
                ends_in_return,
            },
            Type::Function(types, result),
        ) = (&node.form, &node.ty)
        else {
            return None;
        };
        self.inside(Vec::new(), |writer| {
            writer.enter_function();
            let mut written = Vec::new();
            for (parameter, ty) in parameters.iter().zip(types) {
                let name = writer.declare(*parameter);
                written.push(if *is_typed {
                    format!("{name}: {}", writer.annotation(ty))
                } else {
                    name.into()
                });
            }
            let has_result = *is_typed && **result != Type::Null;
            let result = if has_result {
                format!(": {}", writer.annotation(result))
            } else {
                String::new()
            };
            let body =
                writer.lines(&node.parts[0], if *ends_in_return { "return " } else { "" })?;
            Some(format!(
                "function({}){result} {}",
                written.join(", "),
                braced(&body)
            ))
        })
    }
}

fn braced(lines: &str) -> String {
    match lines.lines().collect::<Vec<_>>()[..] {
        [] => "{}".into(),
        [line] if line.len() < 60 => format!("{{ {line} }}"),
        _ => format!(
            "{{\n{}}}",
            lines
                .lines()
                .map(|line| format!("  {line}\n"))
                .collect::<String>()
        ),
    }
}
