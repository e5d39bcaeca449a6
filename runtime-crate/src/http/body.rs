//! Turns a script's value into a body: a string as it is, anything else as JSON.

use std::fmt;

use serde::ser::{Impossible, Serialize, Serializer};

use crate::json;

pub(super) const TEXT: &str = "text/plain; charset=utf-8";
const JSON: &str = "application/json";

/// The body and its content type.
#[track_caller]
pub(super) fn encode(value: &(impl Serialize + ?Sized)) -> (String, &'static str) {
    match text_of(value) {
        Some(text) => (text, TEXT),
        None => (json::stringify(value), JSON),
    }
}

pub(super) fn text_of(value: &(impl Serialize + ?Sized)) -> Option<String> {
    value.serialize(OnlyText).ok()
}

/// Gives the text of a string, also one inside an optional, a union or a JSON value, and fails at
/// once on the rest. An enum whose value is a string comes as a newtype, so it counts among the
/// rest.
struct OnlyText;

macro_rules! refuse {
    ($($method:ident($($parameter:ty),*) -> $result:ty;)*) => {
        $(fn $method(self, $(_: $parameter),*) -> Result<$result, fmt::Error> {
            Err(fmt::Error)
        })*
    };
}

type Refused = Impossible<String, fmt::Error>;

impl Serializer for OnlyText {
    type Ok = String;
    type Error = fmt::Error;
    type SerializeSeq = Refused;
    type SerializeTuple = Refused;
    type SerializeTupleStruct = Refused;
    type SerializeTupleVariant = Refused;
    type SerializeMap = Refused;
    type SerializeStruct = Refused;
    type SerializeStructVariant = Refused;

    fn serialize_str(self, text: &str) -> Result<String, fmt::Error> {
        Ok(text.to_owned())
    }

    fn serialize_some<T: Serialize + ?Sized>(self, value: &T) -> Result<String, fmt::Error> {
        value.serialize(self)
    }

    fn serialize_newtype_struct<T: Serialize + ?Sized>(
        self,
        _: &str,
        _: &T,
    ) -> Result<String, fmt::Error> {
        Err(fmt::Error)
    }

    fn serialize_newtype_variant<T: Serialize + ?Sized>(
        self,
        _: &str,
        _: u32,
        _: &str,
        _: &T,
    ) -> Result<String, fmt::Error> {
        Err(fmt::Error)
    }

    refuse! {
        serialize_bool(bool) -> String;
        serialize_i8(i8) -> String;
        serialize_i16(i16) -> String;
        serialize_i32(i32) -> String;
        serialize_i64(i64) -> String;
        serialize_u8(u8) -> String;
        serialize_u16(u16) -> String;
        serialize_u32(u32) -> String;
        serialize_u64(u64) -> String;
        serialize_f32(f32) -> String;
        serialize_f64(f64) -> String;
        serialize_char(char) -> String;
        serialize_bytes(&[u8]) -> String;
        serialize_none() -> String;
        serialize_unit() -> String;
        serialize_unit_struct(&str) -> String;
        serialize_unit_variant(&str, u32, &str) -> String;
        serialize_seq(Option<usize>) -> Refused;
        serialize_tuple(usize) -> Refused;
        serialize_tuple_struct(&str, usize) -> Refused;
        serialize_tuple_variant(&str, u32, &str, usize) -> Refused;
        serialize_map(Option<usize>) -> Refused;
        serialize_struct(&str, usize) -> Refused;
        serialize_struct_variant(&str, u32, &str, usize) -> Refused;
    }
}
