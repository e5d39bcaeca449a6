//! The checked conversion from the dynamic value to a declared type.

use std::fmt::{self, Display};

use serde::de::value::{MapAccessDeserializer, MapDeserializer};
use serde::de::{
    self, DeserializeOwned, DeserializeSeed, IntoDeserializer, MapAccess, SeqAccess, Visitor,
};
use serde::{Deserializer, forward_to_deserialize_any};

use super::value::{Json, Value};
use crate::fault::fault;
use crate::{Error, cycle};

impl Json {
    /// As [`try_to`](Self::try_to), with a fault in place of the `Error`.
    #[inline]
    #[track_caller]
    pub fn to<T: DeserializeOwned>(&self) -> T {
        match T::deserialize(Reader::new(self)) {
            Ok(value) => value,
            Err(misfit) => fault(misfit),
        }
    }

    /// A copy as a `T`. A whole float fits an integer, a value its enum, and a map a model, whose
    /// missing optional fields are null. The `Error` names the field that does not fit.
    pub fn try_to<T: DeserializeOwned>(&self) -> Result<T, Error> {
        T::deserialize(Reader::new(self)).map_err(|misfit| Error::new(misfit.to_string()))
    }
}

/// A dynamic value as a source for serde.
#[derive(Clone, Copy)]
pub struct Reader<'a> {
    json: &'a Json,
    /// Whether an integer and a float may stand in for each other.
    converts_numbers: bool,
}

impl<'a> Reader<'a> {
    #[inline]
    pub(super) fn new(json: &'a Json) -> Self {
        Self {
            json,
            converts_numbers: true,
        }
    }

    pub(super) fn exact(json: &'a Json) -> Self {
        Self {
            json,
            converts_numbers: false,
        }
    }

    #[inline]
    fn expect<'de, V: Visitor<'de>>(
        self,
        fits: bool,
        expected: &str,
        visitor: V,
    ) -> Result<V::Value, Misfit> {
        if fits {
            self.deserialize_any(visitor)
        } else {
            Err(self.misfit(expected))
        }
    }

    #[cold]
    fn misfit(self, expected: &str) -> Misfit {
        de::Error::custom(format_args!(
            "expected {expected}, found {}",
            self.json.describe()
        ))
    }

    /// A `Result` is read as the member that it holds. A map that has a message and nothing else is
    /// the `Error`.
    fn read_result<'de, V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Misfit> {
        let is_error =
            self.json.is("map") && self.json.length() == 1 && self.json.get("message").is("string");
        let variant =
            MapDeserializer::new([(if is_error { "Err" } else { "Ok" }, self)].into_iter());
        visitor.visit_enum(MapAccessDeserializer::new(variant))
    }
}

macro_rules! read_kinds {
    ($($method:ident: $kind:pat => $expected:literal),*) => {$(
        #[inline]
        fn $method<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Misfit> {
            self.expect(matches!(self.json.0, $kind), $expected, visitor)
        }
    )*};
}

impl<'de> Deserializer<'de> for Reader<'_> {
    type Error = Misfit;

    #[inline]
    fn deserialize_any<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Misfit> {
        match &self.json.0 {
            Value::Null => visitor.visit_unit(),
            Value::Boolean(truth) => visitor.visit_bool(*truth),
            Value::Integer(number) => visitor.visit_i64(*number),
            Value::Float(number) => visitor.visit_f64(*number),
            Value::String(text) => visitor.visit_str(text),
            Value::Array(items) => {
                let _inside = cycle::descend(items.address()).map_err(de::Error::custom)?;
                visitor.visit_seq(Items(items.borrow().iter().enumerate()))
            }
            Value::Object(entries) => {
                let _inside = cycle::descend(entries.address()).map_err(de::Error::custom)?;
                let entries = entries.borrow();
                visitor.visit_map(Fields {
                    rest: entries.iter().map(|(key, value)| (&**key, value)),
                    current: None,
                })
            }
            Value::Link(link) => {
                let _inside = cycle::descend(link.0.address()).map_err(de::Error::custom)?;
                Reader {
                    json: &link.0.contents(),
                    ..self
                }
                .deserialize_any(visitor)
            }
        }
    }

    #[inline]
    fn deserialize_i64<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Misfit> {
        match self
            .json
            .whole_number()
            .filter(|_| self.converts_numbers || self.json.is("integer"))
        {
            Some(number) => visitor.visit_i64(number),
            None => Err(self.misfit("an integer")),
        }
    }

    #[inline]
    fn deserialize_f64<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Misfit> {
        match self
            .json
            .number()
            .filter(|_| self.converts_numbers || self.json.is("float"))
        {
            Some(number) => visitor.visit_f64(number),
            None => Err(self.misfit("a number")),
        }
    }

    read_kinds! {
        deserialize_unit: Value::Null => "null",
        deserialize_bool: Value::Boolean(_) => "a boolean",
        deserialize_str: Value::String(_) => "a string",
        deserialize_string: Value::String(_) => "a string"
    }

    #[inline]
    fn deserialize_seq<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Misfit> {
        self.expect(self.json.is("array"), "an array", visitor)
    }

    #[inline]
    fn deserialize_map<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Misfit> {
        self.expect(self.json.is("map"), "a map", visitor)
    }

    fn deserialize_option<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Misfit> {
        if self.json.is_null() {
            visitor.visit_none()
        } else {
            visitor.visit_some(self)
        }
    }

    fn deserialize_newtype_struct<V: Visitor<'de>>(
        self,
        _: &str,
        visitor: V,
    ) -> Result<V::Value, Misfit> {
        visitor.visit_newtype_struct(self)
    }

    fn deserialize_struct<V: Visitor<'de>>(
        self,
        name: &str,
        _: &[&str],
        visitor: V,
    ) -> Result<V::Value, Misfit> {
        if self.json.is("map") {
            self.deserialize_any(visitor)
        } else {
            Err(self.misfit(&format!("a map for {name}")))
        }
    }

    fn deserialize_enum<V: Visitor<'de>>(
        self,
        name: &str,
        _: &[&str],
        visitor: V,
    ) -> Result<V::Value, Misfit> {
        match &self.json.0 {
            _ if name == "Result" => self.read_result(visitor),
            Value::String(variant) => visitor.visit_enum(variant.as_str().into_deserializer()),
            Value::Object(entries) => {
                let entries = entries.borrow();
                let rest = entries.iter().map(|(key, value)| (&**key, value));
                visitor.visit_enum(MapAccessDeserializer::new(Fields {
                    rest,
                    current: None,
                }))
            }
            _ => Err(self.misfit(name)),
        }
    }

    fn deserialize_ignored_any<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Misfit> {
        visitor.visit_unit()
    }

    forward_to_deserialize_any! {
        i8 i16 i32 i128 u8 u16 u32 u64 u128 f32 char bytes byte_buf unit_struct tuple tuple_struct identifier
    }
}

impl IntoDeserializer<'_, Misfit> for Reader<'_> {
    type Deserializer = Self;

    fn into_deserializer(self) -> Self {
        self
    }
}

struct Items<I>(I);

impl<'de, 'a, I: ExactSizeIterator<Item = (usize, &'a Json)>> SeqAccess<'de> for Items<I> {
    type Error = Misfit;

    fn next_element_seed<S: DeserializeSeed<'de>>(
        &mut self,
        seed: S,
    ) -> Result<Option<S::Value>, Misfit> {
        let Some((index, item)) = self.0.next() else {
            return Ok(None);
        };
        seed.deserialize(Reader::new(item))
            .map(Some)
            .map_err(|misfit| misfit.within(format_args!("[{index}]")))
    }

    fn size_hint(&self) -> Option<usize> {
        Some(self.0.len())
    }
}

struct Fields<'a, I> {
    rest: I,
    current: Option<(&'a str, &'a Json)>,
}

impl<'de, 'a, I: Iterator<Item = (&'a str, &'a Json)>> MapAccess<'de> for Fields<'a, I> {
    type Error = Misfit;

    fn next_key_seed<S: DeserializeSeed<'de>>(
        &mut self,
        seed: S,
    ) -> Result<Option<S::Value>, Misfit> {
        self.current = self.rest.next();
        self.current
            .map(|(key, _)| seed.deserialize(KeyReader(key)))
            .transpose()
    }

    fn next_value_seed<S: DeserializeSeed<'de>>(&mut self, seed: S) -> Result<S::Value, Misfit> {
        let (key, value) = self
            .current
            .take()
            .ok_or_else(|| de::Error::custom("a value was read before its key"))?;
        seed.deserialize(Reader::new(value))
            .map_err(|misfit| misfit.within(format_args!(".{key}")))
    }
}

/// A key is always a string in JSON, and is parsed where the map's keys are of another type.
struct KeyReader<'a>(&'a str);

macro_rules! parse_keys {
    ($($method:ident: $visit:ident, $expected:literal;)*) => {$(
        fn $method<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Misfit> {
            match self.0.parse() {
                Ok(key) => visitor.$visit(key),
                Err(_) => Err(Reader::new(&self.0.into()).misfit(concat!($expected, " as the key"))),
            }
        }
    )*};
}

impl<'de> Deserializer<'de> for KeyReader<'_> {
    type Error = Misfit;

    fn deserialize_any<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Misfit> {
        visitor.visit_str(self.0)
    }

    parse_keys! {
        deserialize_i64: visit_i64, "an integer";
        deserialize_f64: visit_f64, "a number";
        deserialize_bool: visit_bool, "a boolean";
    }

    forward_to_deserialize_any! {
        i8 i16 i32 i128 u8 u16 u32 u64 u128 f32 char str string bytes byte_buf option unit unit_struct newtype_struct
        seq tuple tuple_struct map struct enum identifier ignored_any
    }
}

/// What does not fit, and the way to it from the whole value.
#[derive(Debug)]
pub struct Misfit {
    problem: Box<str>,
    path: String,
}

impl Misfit {
    #[cold]
    fn within(mut self, step: fmt::Arguments<'_>) -> Self {
        self.path.insert_str(0, &step.to_string());
        self
    }
}

impl Display for Misfit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { problem, path } = self;
        match path.strip_prefix('.') {
            Some(field) => write!(f, "field {field}: {problem}"),
            None if path.is_empty() => f.write_str(problem),
            None => write!(f, "element {path}: {problem}"),
        }
    }
}

impl std::error::Error for Misfit {}

impl de::Error for Misfit {
    #[cold]
    fn custom<T: Display>(problem: T) -> Self {
        Self {
            problem: problem.to_string().into(),
            path: String::new(),
        }
    }

    fn missing_field(field: &'static str) -> Self {
        Self::custom("it is missing").within(format_args!(".{field}"))
    }
}
