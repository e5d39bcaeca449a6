//! The dynamic value: what it can hold, and how it is made, tested and printed.

use std::fmt;

use serde::{Serialize, Serializer};
use smol_str::SmolStr;

use super::link::Link;
use crate::number::{cannot_convert, checked_truncate};
use crate::sync::Shared;
use crate::{AsShown, Characters, Error, Map, Outcome, Show, parse_float, parse_integer};

/// A parsed JSON value. A clone is cheap, and is another name for the same array or object.
#[derive(Clone, Default)]
pub struct Json(pub(super) Value);

#[derive(Clone, Default)]
pub(super) enum Value {
    #[default]
    Null,
    Boolean(bool),
    Integer(i64),
    Float(f64),
    String(SmolStr),
    Array(Shared<Vec<Json>>),
    Object(Shared<Map<SmolStr, Json>>),
    Link(Link),
}

impl Json {
    pub const NULL: Self = Self(Value::Null);

    /// A copy of a typed value. What cannot be written as JSON is a fault.
    #[track_caller]
    pub fn of(value: &(impl Serialize + ?Sized)) -> Self {
        super::parse(&super::stringify(value)).or_fault()
    }

    /// What `typeof` gives.
    pub fn type_name(&self) -> &'static str {
        match &self.0 {
            Value::Null => "null",
            Value::Boolean(_) => "boolean",
            Value::Integer(_) => "integer",
            Value::Float(_) => "float",
            Value::String(_) => "string",
            Value::Array(_) => "array",
            Value::Link(link) if link.0.is_array() => "array",
            Value::Object(_) | Value::Link(_) => "map",
        }
    }

    #[inline]
    pub fn is(&self, type_name: &str) -> bool {
        self.type_name() == type_name
    }

    #[inline]
    pub fn is_null(&self) -> bool {
        matches!(self.0, Value::Null)
    }

    /// Only `false`, null, zero and the empty string are not.
    #[inline]
    pub fn is_truthy(&self) -> bool {
        match &self.0 {
            Value::Null => false,
            Value::Boolean(truth) => *truth,
            Value::Integer(number) => *number != 0,
            Value::Float(number) => *number != 0.0,
            Value::String(text) => !text.is_empty(),
            Value::Array(_) | Value::Object(_) | Value::Link(_) => true,
        }
    }

    #[inline]
    pub fn as_str(&self) -> Option<&str> {
        if let Value::String(text) = &self.0 {
            Some(text)
        } else {
            None
        }
    }

    /// The script's `integer()`.
    pub fn to_integer(&self) -> Result<i64, Error> {
        let converted = match &self.0 {
            Value::Integer(number) => Some(*number),
            Value::Float(number) => checked_truncate(*number),
            Value::String(text) => return parse_integer(text),
            _ => None,
        };
        converted.ok_or_else(|| cannot_convert(&self.show().to_string(), "integer"))
    }

    /// The script's `float()`.
    pub fn to_float(&self) -> Result<f64, Error> {
        match &self.0 {
            Value::String(text) => parse_float(text),
            _ => self
                .number()
                .ok_or_else(|| cannot_convert(&self.show().to_string(), "float")),
        }
    }

    #[inline]
    pub(super) fn number(&self) -> Option<f64> {
        match self.0 {
            Value::Integer(number) => Some(number as f64),
            Value::Float(number) => Some(number),
            _ => None,
        }
    }

    /// An integer, or a float that is one.
    #[inline]
    pub(super) fn whole_number(&self) -> Option<i64> {
        match self.0 {
            Value::Integer(number) => Some(number),
            Value::Float(number) => {
                checked_truncate(number).filter(|&whole| whole as f64 == number)
            }
            _ => None,
        }
    }

    /// A few words on the value, for a message.
    pub(super) fn describe(&self) -> String {
        const QUOTED: i64 = 40;
        match &self.0 {
            Value::Null => "null".into(),
            Value::Array(_) => "an array".into(),
            Value::Link(link) if link.0.is_array() => "an array".into(),
            Value::Object(_) | Value::Link(_) => "a map".into(),
            Value::String(text) if text.get_char(QUOTED).is_some() => {
                format!("a string that starts {:?}", text.substring(0, QUOTED))
            }
            Value::String(text) => format!("the string {text:?}"),
            // `show()` would make this line the place of the fault that is being described.
            _ => format!(
                "the {} {}",
                self.type_name(),
                fmt::from_fn(|f| self.write_to(f))
            ),
        }
    }

    fn shown(&self) -> &dyn Show {
        match &self.0 {
            Value::Null => &(),
            Value::Boolean(truth) => truth,
            Value::Integer(number) => number,
            Value::Float(number) => number,
            Value::String(text) => text,
            Value::Array(items) => items,
            Value::Object(entries) => entries,
            Value::Link(link) => link,
        }
    }
}

macro_rules! json_from {
    ($($type:ty: $variant:ident),*) => {$(
        impl From<$type> for Json {
            #[inline]
            fn from(value: $type) -> Self {
                Self(Value::$variant(value.into()))
            }
        }
    )*};
}

json_from!(bool: Boolean, i64: Integer, f64: Float, &str: String, String: String, &String: String, Vec<Json>: Array);

impl From<Map<String, Json>> for Json {
    fn from(entries: Map<String, Json>) -> Self {
        Self(Value::Object(
            entries
                .into_iter()
                .map(|(key, value)| (key.into(), value))
                .collect(),
        ))
    }
}

impl<T: Into<Json>> From<Option<T>> for Json {
    fn from(optional: Option<T>) -> Self {
        optional.map_or(Self::NULL, T::into)
    }
}

impl Show for SmolStr {
    fn write_to(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self)
    }
}

impl Show for Json {
    fn write_to(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.shown().write_to(f)
    }

    fn write_padded(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.shown().write_padded(f)
    }
}

impl fmt::Debug for Json {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.0 {
            Value::String(text) => text.fmt(f),
            Value::Array(items) => items.fmt(f),
            Value::Object(entries) => entries.fmt(f),
            Value::Link(link) => link.fmt(f),
            _ => self.write_to(f),
        }
    }
}

impl Serialize for Json {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match &self.0 {
            Value::Null => serializer.serialize_unit(),
            Value::Boolean(truth) => truth.serialize(serializer),
            Value::Integer(number) => number.serialize(serializer),
            Value::Float(number) => number.serialize(serializer),
            Value::String(text) => text.serialize(serializer),
            Value::Array(items) => items.serialize(serializer),
            Value::Object(entries) => entries.serialize(serializer),
            Value::Link(link) => link.serialize(serializer),
        }
    }
}
