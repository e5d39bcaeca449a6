//! The JSON text in which a column holds a model, a collection or a union.

use std::collections::HashMap;
use std::fmt;

use serde::de::{self, DeserializeSeed, MapAccess, SeqAccess, Visitor};
use serde::{Deserializer, Serialize, Serializer, ser};

use super::problem::{Outcome, Problem};
use super::value::{ID_KEY, KEPT_KEY, Value, check_depth, escaped};

/// JSON has no infinity, so it is written as `{"$float": "inf"}`.
pub(super) const FLOAT_KEY: &str = "$float";

/// Stands for a part of a document in a query, as `{"$deep": "its JSON"}`. It is never stored.
const DEEP_KEY: &str = "$deep";
/// SQLite's JSON functions refuse a document of more than 1,000 levels, and no query reaches this
/// far into one.
const FOLDED_LEVEL: usize = 900;

/// The document with each of its deepest parts as one string, or `None` if it has none.
pub(super) fn folded(document: &[u8]) -> Option<String> {
    if document.len() < 2 * FOLDED_LEVEL {
        return None;
    }
    let mut result = String::new();
    let mut copied = 0;
    let mut level = 0;
    let mut is_in_string = false;
    let mut bytes = document.iter().enumerate();
    while let Some((position, byte)) = bytes.next() {
        match byte {
            b'\\' => drop(bytes.next()),
            b'"' => is_in_string = !is_in_string,
            _ if is_in_string => {}
            b'[' | b'{' => {
                level += 1;
                if level == FOLDED_LEVEL {
                    result.push_str(str::from_utf8(&document[copied..position]).ok()?);
                    copied = position;
                }
            }
            b']' | b'}' => {
                if level == FOLDED_LEVEL {
                    let part = str::from_utf8(&document[copied..=position]).ok()?;
                    result.push_str(&serde_json::json!({ DEEP_KEY: part }).to_string());
                    copied = position + 1;
                }
                level = level.checked_sub(1)?;
            }
            _ => {}
        }
    }
    if copied == 0 {
        None
    } else {
        Some(result + str::from_utf8(&document[copied..]).ok()?)
    }
}

impl Value {
    pub(super) fn to_document(&self) -> Outcome<String> {
        serde_json::to_string(&Written(self)).map_err(Problem::new)
    }

    pub(super) fn from_document(text: &str) -> Outcome<Value> {
        Reading { is_foreign: false }.parse(text)
    }

    /// Reads JSON that is not in the stored format, so that no key has a special meaning.
    pub(super) fn from_foreign_json(text: &str) -> Outcome<Value> {
        Reading { is_foreign: true }.parse(text)
    }

    /// The script's `==` on two values read from documents.
    pub(super) fn equals(&self, other: &Value) -> bool {
        match (self, other) {
            (Value::Null, Value::Null) => true,
            (Value::Boolean(left), Value::Boolean(right)) => left == right,
            (Value::Integer(left), Value::Integer(right)) => left == right,
            (Value::Float(left), Value::Float(right)) => left == right,
            (Value::Integer(whole), Value::Float(float))
            | (Value::Float(float), Value::Integer(whole)) => *whole as f64 == *float,
            (Value::Text(left), Value::Text(right)) => left == right,
            (Value::Array(left), Value::Array(right)) => {
                left.len() == right.len()
                    && left
                        .iter()
                        .zip(right)
                        .all(|(left, right)| left.equals(right))
            }
            (Value::Object(left), Value::Object(right)) => {
                let right: HashMap<_, _> = compared(right).collect();
                compared(left).count() == right.len()
                    && compared(left)
                        .all(|(key, value)| right.get(key).is_some_and(|other| value.equals(other)))
            }
            _ => false,
        }
    }
}

fn compared(entries: &[(String, Value)]) -> impl Iterator<Item = (&str, &Value)> {
    entries
        .iter()
        .map(|(key, value)| (key.as_str(), value))
        .filter(|(key, _)| !matches!(*key, ID_KEY | KEPT_KEY))
}

struct Written<'a>(&'a Value);

impl Serialize for Written<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        check_depth().map_err(ser::Error::custom)?;
        match self.0 {
            Value::Null => serializer.serialize_unit(),
            Value::Boolean(truth) => serializer.serialize_bool(*truth),
            Value::Integer(number) => serializer.serialize_i64(*number),
            Value::Float(number) if number.is_finite() => serializer.serialize_f64(*number),
            Value::Float(number) => serializer.collect_map([(FLOAT_KEY, number.to_string())]),
            Value::Text(text) => serializer.serialize_str(text),
            Value::Array(items) => serializer.collect_seq(items.iter().map(Written)),
            Value::Object(entries) => {
                serializer.collect_map(entries.iter().map(|(key, value)| (key, Written(value))))
            }
            Value::Record(declaration, values) => {
                // The id goes last, where PostgreSQL's comparisons expect it.
                let fields = declaration.fields.iter().zip(values);
                let own = fields.clone().filter(|(f, _)| !f.generated);
                let id = fields.filter(|(f, _)| f.generated);
                serializer.collect_map(
                    own.chain(id)
                        .map(|(field, value)| (field.key_in_document(), Written(value))),
                )
            }
        }
    }
}

#[derive(Clone, Copy)]
struct Reading {
    is_foreign: bool,
}

impl Reading {
    fn parse(self, text: &str) -> Outcome<Value> {
        let mut source = serde_json::Deserializer::from_str(text);
        source.disable_recursion_limit();
        let value = self
            .deserialize(&mut source)
            .and_then(|value| source.end().map(|()| value));
        value.map_err(|error| Problem::new(format_args!("the stored JSON cannot be read: {error}")))
    }
}

impl<'de> DeserializeSeed<'de> for Reading {
    type Value = Value;

    fn deserialize<D: Deserializer<'de>>(self, source: D) -> Result<Value, D::Error> {
        check_depth().map_err(de::Error::custom)?;
        source.deserialize_any(self)
    }
}

impl<'de> Visitor<'de> for Reading {
    type Value = Value;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a JSON value")
    }

    fn visit_unit<E>(self) -> Result<Value, E> {
        Ok(Value::Null)
    }

    fn visit_bool<E>(self, truth: bool) -> Result<Value, E> {
        Ok(Value::Boolean(truth))
    }

    fn visit_i64<E>(self, number: i64) -> Result<Value, E> {
        Ok(Value::Integer(number))
    }

    fn visit_u64<E>(self, number: u64) -> Result<Value, E> {
        Ok(i64::try_from(number).map_or(Value::Float(number as f64), Value::Integer))
    }

    fn visit_f64<E>(self, number: f64) -> Result<Value, E> {
        Ok(Value::Float(number))
    }

    fn visit_str<E>(self, text: &str) -> Result<Value, E> {
        Ok(Value::from(text))
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut source: A) -> Result<Value, A::Error> {
        let mut items = Vec::new();
        while let Some(item) = source.next_element_seed(self)? {
            items.push(item);
        }
        Ok(Value::Array(items))
    }

    fn visit_map<A: MapAccess<'de>>(self, mut source: A) -> Result<Value, A::Error> {
        let mut entries = Vec::new();
        while let Some(key) = source.next_key()? {
            entries.push((
                if self.is_foreign { escaped(key) } else { key },
                source.next_value_seed(self)?,
            ));
        }
        match &entries[..] {
            [(key, Value::Text(number))] if key == FLOAT_KEY => {
                number.parse().map(Value::Float).map_err(de::Error::custom)
            }
            [(key, Value::Text(part))] if key == DEEP_KEY => {
                self.parse(part).map_err(de::Error::custom)
            }
            _ => Ok(Value::Object(entries)),
        }
    }
}
