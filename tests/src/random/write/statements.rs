//! Declarations, branches, loops and tests.

use super::files::Item;
use super::{Writer, braced};
use crate::random::tree::{Declaration, Form, Node, Variable};

impl<'a> Writer<'a> {
    pub(super) fn statement(&mut self, node: &'a Node) -> Option<String> {
        Some(match (&node.form, &node.parts[..]) {
            (Form::If, [condition, then, otherwise @ ..]) => {
                let mut text = format!(
                    "if {} {}",
                    self.head(condition)?,
                    self.block(then, condition.facts(true))?
                );
                for block in otherwise {
                    text += &format!(" else {}", self.block(block, condition.facts(false))?);
                }
                text
            }
            (Form::Switch, [subject, cases @ .., default]) => {
                let head = self.head(subject)?;
                let mut text = String::new();
                for case in cases.chunks(2) {
                    let (pattern, facts) = match &case[0].form {
                        Form::TypeCase(member) => (
                            format!("is {}", self.tested_type(member)),
                            subject.facts_of_test(member, true),
                        ),
                        _ => (self.head(&case[0])?, Vec::new()),
                    };
                    text += &format!("case {pattern} {}\n", self.block(&case[1], facts)?);
                }
                text += &format!("default {}\n", self.block(default, Vec::new())?);
                format!("switch {head} {}", braced(&text))
            }
            (Form::Declare(variable, declaration), [value]) => {
                self.declaration(*variable, *declaration, value)?
            }
            (Form::DeclareMethod { model, name, this }, [function]) => {
                let text = self.inside(Vec::new(), |writer| {
                    writer.declare(*this);
                    writer.function(function)
                })?;
                self.files.place(Item::Model(*model)).then_some(())?;
                self.methods.push((*model, name, text));
                String::new()
            }
            (
                Form::Assign(_),
                [
                    Node {
                        form: Form::Variable(variable),
                        ..
                    },
                    _,
                ],
            ) if self.files.is_imported(*variable) => {
                return None;
            }
            (Form::Assign(symbol), [target, value]) => {
                format!("{} {symbol} {}", self.node(target)?, self.node(value)?)
            }
            (Form::ForIn(key, value), [source, body]) => self.inside(Vec::new(), |writer| {
                let source = writer.head(source)?;
                let names: Vec<_> = key
                    .iter()
                    .chain([value])
                    .map(|variable| writer.declare(*variable))
                    .collect();
                Some(format!(
                    "for {} in {source} {}",
                    names.join(", "),
                    writer.loop_body(body, Vec::new())?
                ))
            })?,
            (Form::Count(variable), [limit, body]) => self.inside(Vec::new(), |writer| {
                let name = writer.declare(*variable);
                let limit = writer.operand(limit)?;
                let body = writer.loop_body(body, Vec::new())?;
                Some(format!(
                    "for var {name} = 0; {name} < {limit}; {name} += 1 {body}"
                ))
            })?,
            (Form::While, [condition, body]) => self.inside(Vec::new(), |writer| {
                Some(format!(
                    "while {} {}",
                    writer.head(condition)?,
                    writer.loop_body(body, condition.facts(true))?
                ))
            })?,
            (Form::Return, []) => "return".into(),
            (Form::Return, [value]) => format!("return {}", self.node(value)?),
            (Form::Break, _) => self.scope.is_in_loop.then_some("break")?.into(),
            (Form::Continue, _) => self.scope.is_in_loop.then_some("continue")?.into(),
            (Form::Defer, [block]) => format!("defer {}", self.block(block, Vec::new())?),
            (Form::Test, [block]) => self.inside(Vec::new(), |writer| {
                writer.enter_function();
                writer.scope.is_in_test = true;
                writer.tests += 1;
                // Tests run in order of name.
                let number = writer.tests;
                Some(format!(
                    "test \"case {number:03}\" {}",
                    writer.block(block, Vec::new())?
                ))
            })?,
            (Form::Assert, [condition]) => {
                self.scope.is_in_test.then_some(())?;
                format!("assert {}", self.node(condition)?)
            }
            (form, parts) => unreachable!("{form:?} with {} parts", parts.len()),
        })
    }

    fn declaration(
        &mut self,
        variable: Variable,
        declaration: Declaration,
        value: &'a Node,
    ) -> Option<String> {
        let is_function =
            declaration == Declaration::Constant && matches!(value.form, Form::Function { .. });
        if is_function {
            return Some(format!(
                "const {} = {}",
                self.declare(variable),
                self.node(value)?
            ));
        }
        if declaration == Declaration::Filled && value.form == Form::Array {
            let name = self.declare(variable);
            let pushes = value
                .parts
                .iter()
                .map(|element| Some(format!("\n{name}.push({})", self.node(element)?)));
            return Some(format!(
                "var {name} = []{}",
                pushes.collect::<Option<String>>()?
            ));
        }
        if declaration == Declaration::Widened {
            self.not_yet_widened.insert(variable);
        }
        let text = self.node(value)?;
        let name = self.declare(variable);
        Some(match declaration {
            Declaration::Constant => format!("const {name} = {text}"),
            Declaration::Annotated => {
                format!("var {name}: {} = {text}", self.annotation(&value.ty))
            }
            Declaration::Inferred | Declaration::Filled | Declaration::Widened => {
                format!("var {name} = {text}")
            }
        })
    }
}
