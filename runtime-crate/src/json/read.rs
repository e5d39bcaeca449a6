//! From text, or any other serde source, to the dynamic value.

use std::fmt;

use serde::de::{self, DeserializeSeed, MapAccess, SeqAccess, Visitor};
use serde::{Deserialize, Deserializer};
use smol_str::SmolStr;

use super::value::{Json, Value};
use crate::text::decode::BYTE_ORDER_MARK;
use crate::{Error, cycle, stack};

/// A value this deep can still be dropped on a host's ordinary thread.
const DEEPEST: usize = 2000;

/// Reads any one strict JSON value. A byte-order mark before it is ignored.
pub fn parse(text: &str) -> Result<Json, Error> {
    let mut source = serde_json::Deserializer::from_str(without_mark(text));
    source.disable_recursion_limit();
    let parsed = Json::deserialize(&mut source).and_then(|json| source.end().map(|()| json));
    parsed.map_err(|error| Error::new(format!("invalid JSON: {error}")))
}

pub(super) fn without_mark(text: &str) -> &str {
    text.strip_prefix(BYTE_ORDER_MARK).unwrap_or(text)
}

impl<'de> Deserialize<'de> for Json {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        // Asking for an optional makes a model's missing field null.
        deserializer.deserialize_option(&mut Builder::default())
    }
}

#[derive(Default)]
struct Builder {
    depth: usize,
    /// The entries of the objects that are open, so that each can be allocated once and at its
    /// size.
    entries: Vec<(SmolStr, Json)>,
}

impl Builder {
    fn enter<E: de::Error>(&mut self) -> Result<(), E> {
        self.depth += 1;
        if self.depth > DEEPEST || stack::is_low() {
            Err(E::custom(cycle::TOO_DEEP))
        } else {
            Ok(())
        }
    }
}

impl<'de> DeserializeSeed<'de> for &mut Builder {
    type Value = Json;

    fn deserialize<D: Deserializer<'de>>(self, deserializer: D) -> Result<Json, D::Error> {
        deserializer.deserialize_any(self)
    }
}

impl<'de> Visitor<'de> for &mut Builder {
    type Value = Json;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a JSON value")
    }

    fn visit_unit<E>(self) -> Result<Json, E> {
        Ok(Json::NULL)
    }

    fn visit_none<E>(self) -> Result<Json, E> {
        Ok(Json::NULL)
    }

    fn visit_some<D: Deserializer<'de>>(self, deserializer: D) -> Result<Json, D::Error> {
        deserializer.deserialize_any(self)
    }

    fn visit_bool<E>(self, truth: bool) -> Result<Json, E> {
        Ok(truth.into())
    }

    fn visit_i64<E>(self, number: i64) -> Result<Json, E> {
        Ok(number.into())
    }

    fn visit_u64<E>(self, number: u64) -> Result<Json, E> {
        Ok(i64::try_from(number).map_or_else(|_| Json::from(number as f64), Json::from))
    }

    fn visit_f64<E>(self, number: f64) -> Result<Json, E> {
        Ok(number.into())
    }

    fn visit_str<E>(self, text: &str) -> Result<Json, E> {
        Ok(text.into())
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut source: A) -> Result<Json, A::Error> {
        self.enter()?;
        let mut items = Vec::new();
        while let Some(item) = source.next_element_seed(&mut *self)? {
            items.push(item);
        }
        self.depth -= 1;
        Ok(items.into())
    }

    fn visit_map<A: MapAccess<'de>>(self, mut source: A) -> Result<Json, A::Error> {
        self.enter()?;
        let start = self.entries.len();
        while let Some(key) = source.next_key()? {
            let value = source.next_value_seed(&mut *self)?;
            self.entries.push((key, value));
        }
        self.depth -= 1;
        Ok(Json(Value::Object(self.entries.drain(start..).collect())))
    }
}
