//! JSON. A parsed value is made of ordinary arrays and maps, so whatever is put into it stays a
//! reference.

use std::cell::RefCell;
use std::rc::Rc;

use super::value::{Value, look_up};
use super::{Machine, Outcome, Stop};
use crate::random::tree::{Form, Node};
use crate::random::types::Type;

impl<'a> Machine<'a> {
    pub(super) fn parse(&self, node: &Node, value: &Value<'a>) -> Outcome<'a> {
        let source = &node.parts[0];
        match node.form {
            Form::Parsed => value.reparsed(),
            Form::ParsedAs => self.converted(&value.reparsed()?, &source.ty),
            // Parsed JSON is copied by a conversion, and the script's own value in its place is
            // not.
            _ if node.ty.is_reference() && source.form != Form::Parsed => Err(Stop::Unsettled),
            _ => self.converted(value, &node.ty),
        }
    }

    pub(super) fn converted(&self, json: &Value<'a>, ty: &Type) -> Outcome<'a> {
        Ok(match (json, ty.present()) {
            (Value::Integer(number), Type::Enum) => Value::Member(*number as usize),
            (Value::Array(elements), Type::Array(element)) => {
                let converted = |one| self.converted(one, element);
                Value::array(
                    elements
                        .borrow()
                        .iter()
                        .map(converted)
                        .collect::<Outcome<Vec<_>>>()?,
                )
            }
            (Value::Map(entries), Type::Map(element)) => {
                let converted =
                    |(key, one): &(String, _)| Ok((key.clone(), self.converted(one, element)?));
                Value::map(
                    entries
                        .borrow()
                        .iter()
                        .map(converted)
                        .collect::<Outcome<Vec<_>>>()?,
                )
            }
            (Value::Map(entries), Type::Model(model)) => {
                let fields = self.program.models[*model].fields.iter().map(|(name, ty)| {
                    Ok((
                        name.clone(),
                        self.converted(&look_up(entries, name).unwrap_or(Value::Null), ty)?,
                    ))
                });
                Value::Instance(
                    *model,
                    Rc::new(RefCell::new(fields.collect::<Outcome<_>>()?)),
                )
            }
            _ if json.is(ty) => json.clone(),
            _ => return Err(Stop::Unsettled),
        })
    }
}

impl<'a> Value<'a> {
    pub fn stringified(&self) -> Outcome<'a, String> {
        Ok(self.reparsed()?.json_text())
    }

    /// What parsing this value's JSON gives.
    pub fn reparsed(&self) -> Outcome<'a> {
        self.check_size()?;
        Ok(self.loosened())
    }

    fn loosened(&self) -> Self {
        match self.with_each(&Self::loosened) {
            Self::Instance(_, fields) => Self::Map(fields),
            Self::Member(member) => Self::Integer(member as i64),
            other => other,
        }
    }

    fn json_text(&self) -> String {
        let quoted = |text: &str| serde_json::Value::from(text).to_string();
        match self {
            Self::Null => "null".into(),
            Self::Integer(number) => number.to_string(),
            Self::Float(number) => format!("{number:?}"),
            Self::Boolean(truth) => truth.to_string(),
            Self::String(text) => quoted(text),
            Self::Array(elements) => {
                format!(
                    "[{}]",
                    elements
                        .borrow()
                        .iter()
                        .map(Self::json_text)
                        .collect::<Vec<_>>()
                        .join(",")
                )
            }
            Self::Map(entries) => {
                let written = |(key, value): &(String, Self)| {
                    format!("{}:{}", quoted(key), value.json_text())
                };
                format!(
                    "{{{}}}",
                    entries
                        .borrow()
                        .iter()
                        .map(written)
                        .collect::<Vec<_>>()
                        .join(",")
                )
            }
            _ => unreachable!("a value that JSON can hold"),
        }
    }
}
