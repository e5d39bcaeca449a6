//! A value on its way between a Rust type and a column.

use super::problem::{Outcome, Problem};
use super::record::Declaration;
use crate::schema::{Dialect, Storage, Type};
use crate::{cycle, stack};

/// Where a nested model keeps its generated `_id`. Comparisons skip it.
pub(super) const ID_KEY: &str = "$_id";
/// Where a nested model keeps the fields that it no longer has. Comparisons skip it.
pub(super) const KEPT_KEY: &str = "$_kept";

#[derive(Debug, Clone, Default)]
pub enum Value {
    #[default]
    Null,
    Boolean(bool),
    Integer(i64),
    Float(f64),
    Text(String),
    Array(Vec<Value>),
    /// Keys that start with one `$` are the format's own; a user's key has its leading `$` doubled.
    Object(Vec<(String, Value)>),
    /// A model's fields in the order declared. It is written as an object.
    Record(&'static Declaration, Vec<Value>),
}

impl Value {
    pub fn as_text(&self) -> Option<&str> {
        if let Value::Text(text) = self {
            Some(text)
        } else {
            None
        }
    }

    pub(super) fn is_null(&self) -> bool {
        matches!(self, Value::Null)
    }

    /// What a row that lacks a field of this type reads as.
    pub(super) fn zero(ty: &Type) -> Option<Value> {
        match ty {
            _ if ty.is_nullable() => Some(Value::Null),
            Type::Boolean => Some(Value::Boolean(false)),
            Type::Integer => Some(Value::Integer(0)),
            Type::Float => Some(Value::Float(0.0)),
            Type::String => Some(Value::from("")),
            Type::Array(_) => Some(Value::Array(Vec::new())),
            Type::Map(..) => Some(Value::Object(Vec::new())),
            _ => None,
        }
    }

    /// A value of type `member` as a union holds it.
    pub(super) fn tagged(self, member: &Type) -> Value {
        match member.tag() {
            Some(tag) if !self.is_null() => Value::Object(vec![(tag, self)]),
            _ => self,
        }
    }

    fn tag(&self) -> Option<&str> {
        let Value::Object(entries) = self else {
            return None;
        };
        match &entries[..] {
            [(key, _)] if key.starts_with('$') && !key.starts_with("$$") => Some(key),
            _ => None,
        }
    }

    /// Whether this value of some union is of the type `member`.
    pub(super) fn is_member(&self, member: &Type) -> bool {
        match (member, self) {
            (Type::Null, Value::Null)
            | (Type::Boolean, Value::Boolean(_))
            | (Type::Integer, Value::Integer(_))
            | (Type::Float, Value::Float(_))
            | (Type::String, Value::Text(_)) => true,
            (Type::Json, _) => self.tag().is_none(),
            (Type::Union(members), _) => members.iter().any(|member| self.is_member(member)),
            _ => self
                .tag()
                .is_some_and(|tag| Some(tag) == member.tag().as_deref()),
        }
    }

    /// Whether a field of this type is stored as this kind of value. What it holds is not looked
    /// at.
    pub(super) fn may_be(&self, ty: &Type) -> bool {
        match (ty.present(), self) {
            (Type::Enum(_), Value::Text(_))
            | (Type::Array(_), Value::Array(_))
            | (Type::Model(_) | Type::Map(..), Value::Object(_)) => true,
            _ => self.is_member(ty),
        }
    }

    /// Undoes [`Value::tagged`].
    pub(super) fn untagged(self, member: &Type) -> Value {
        match self {
            Value::Object(mut entries) if member.tag().is_some() => {
                entries.pop().unwrap_or_default().1
            }
            other => other,
        }
    }

    /// A map's key as an object spells it: text as it is, anything else as its JSON.
    pub(super) fn into_key(self, ty: &Type) -> Outcome<String> {
        match self {
            Value::Text(text) if Storage::of(ty) == Storage::Text => Ok(escaped(text)),
            other => other.to_document(),
        }
    }

    pub(super) fn from_key(key: String, ty: &Type) -> Outcome<Value> {
        if Storage::of(ty) == Storage::Text {
            Ok(Value::Text(unescaped(key)))
        } else {
            Value::from_document(&key)
        }
    }

    /// Turns the value into what its column holds.
    #[inline]
    pub(super) fn encode(&mut self, storage: Storage) -> Outcome<()> {
        if storage == Storage::Document && !self.is_null() {
            *self = Value::Text(self.to_document()?);
        }
        Ok(())
    }

    /// Undoes [`Value::encode`].
    #[inline]
    pub(super) fn decode(&mut self, storage: Storage) -> Outcome<()> {
        match (storage, &*self) {
            (Storage::Boolean, Value::Integer(number)) => *self = Value::Boolean(*number != 0),
            (Storage::Document, Value::Text(text)) => *self = Value::from_document(text)?,
            _ => {}
        }
        Ok(())
    }

    /// Refuses what would not come back from the engine as it went in.
    pub(super) fn check_storable(&self, dialect: Dialect) -> Outcome<()> {
        match self {
            Value::Float(number) if number.is_nan() => Err(Problem::new("NaN cannot be stored")),
            Value::Text(text) => check_text(text, dialect),
            Value::Null | Value::Boolean(_) | Value::Integer(_) | Value::Float(_) => Ok(()),
            Value::Array(items) => check_depth()
                .and_then(|()| items.iter().try_for_each(|v| v.check_storable(dialect))),
            Value::Object(entries) => entries.iter().try_for_each(|(key, value)| {
                check_depth()
                    .and_then(|()| check_text(key, dialect))
                    .and_then(|()| value.check_storable(dialect))
            }),
            Value::Record(declaration, values) => {
                check_depth()?;
                declaration
                    .fields
                    .iter()
                    .zip(values)
                    .try_for_each(|(field, value)| {
                        value
                            .check_storable(dialect)
                            .map_err(|problem| problem.in_field(field.name))
                    })
            }
        }
    }

    /// A few words on the value, for a message.
    pub(super) fn describe(&self) -> String {
        const QUOTED_BYTES: usize = 60;
        match self {
            Value::Null => "null".to_owned(),
            Value::Boolean(truth) => truth.to_string(),
            Value::Integer(number) => number.to_string(),
            Value::Float(number) => format!("{number:?}"),
            Value::Text(text) if text.len() <= QUOTED_BYTES => format!("{text:?}"),
            Value::Text(text) => format!("{:?}…", &text[..text.floor_char_boundary(QUOTED_BYTES)]),
            Value::Array(_) => "an array".to_owned(),
            Value::Object(_) | Value::Record(..) => match self.tag() {
                Some(tag) => format!("a value of type {}", &tag[1..]),
                None => "a map or a model".to_owned(),
            },
        }
    }

    pub(super) fn misfit(&self, ty: &Type) -> Problem {
        Problem::new(format_args!(
            "the stored value is {}, which is not of type {ty}",
            self.describe()
        ))
    }
}

impl From<&str> for Value {
    #[inline]
    fn from(text: &str) -> Value {
        Value::Text(text.to_owned())
    }
}

pub(super) fn escaped(key: String) -> String {
    if key.starts_with('$') {
        format!("${key}")
    } else {
        key
    }
}

pub(super) fn unescaped(mut key: String) -> String {
    if key.starts_with("$$") {
        key.remove(0);
    }
    key
}

/// Takes the entry with this key out of an object.
pub(super) fn take_entry(entries: &mut Vec<(String, Value)>, key: &str) -> Option<Value> {
    let position = entries.iter().position(|(found, _)| found == key)?;
    Some(entries.remove(position).1)
}

#[inline]
pub(super) fn check_depth() -> Outcome<()> {
    if stack::is_low() {
        Err(Problem::new(cycle::TOO_DEEP))
    } else {
        Ok(())
    }
}

pub(super) fn check_text(text: &str, dialect: Dialect) -> Outcome<()> {
    if dialect == Dialect::Postgres && text.contains('\0') {
        return Err(Problem::new(
            "PostgreSQL cannot hold text with a NUL character",
        ));
    }
    Ok(())
}
