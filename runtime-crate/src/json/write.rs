//! From any value to text.

use std::io;

use serde::ser::{self, Error as _};
use serde::{Serialize, Serializer};
use serde_json::ser::{CompactFormatter, Formatter, PrettyFormatter};

use crate::fault::fault;
use crate::{Error, Outcome, cycle, stack};

const SPACES: &[u8] = &[b' '; 64];

/// As [`try_stringify`], with a fault in place of the `Error`.
#[track_caller]
pub fn stringify(value: &(impl Serialize + ?Sized)) -> String {
    try_stringify(value).or_fault()
}

/// Compact JSON. A `Result` is written as what it holds. `NaN`, an infinity, a function and a value
/// that contains itself cannot be written.
pub fn try_stringify(value: &(impl Serialize + ?Sized)) -> Result<String, Error> {
    write(value, CompactFormatter)
}

/// As [`stringify`], with each element on a line and this many spaces, up to 64, for each level. 0
/// is compact.
#[track_caller]
pub fn indented(value: &(impl Serialize + ?Sized), spaces: i64) -> String {
    match usize::try_from(spaces)
        .ok()
        .and_then(|spaces| SPACES.get(..spaces))
    {
        Some([]) => stringify(value),
        Some(indent) => write(value, PrettyFormatter::with_indent(indent)).or_fault(),
        None => fault(format_args!(
            "the indent must be from 0 to {}, not {spaces}",
            SPACES.len()
        )),
    }
}

fn write(value: &(impl Serialize + ?Sized), layout: impl Formatter) -> Result<String, Error> {
    let mut bytes = Vec::with_capacity(128);
    let mut serializer = serde_json::Serializer::with_formatter(&mut bytes, ScriptFloats(layout));
    Checked(value)
        .serialize(&mut serializer)
        .map_err(|error| Error::new(error.to_string()))?;
    String::from_utf8(bytes).map_err(|error| Error::new(error.to_string()))
}

/// A layout in which a float is spelled as `println` spells it.
struct ScriptFloats<F>(F);

macro_rules! forward_layout {
    ($($method:ident($($first:ident)?))*) => {$(
        #[inline]
        fn $method<W: io::Write + ?Sized>(&mut self, writer: &mut W $(, $first: bool)?) -> io::Result<()> {
            self.0.$method(writer $(, $first)?)
        }
    )*};
}

impl<F: Formatter> Formatter for ScriptFloats<F> {
    #[inline]
    fn write_f64<W: io::Write + ?Sized>(&mut self, writer: &mut W, value: f64) -> io::Result<()> {
        // serde_json is quicker, and agrees wherever there is no exponent.
        if (1e-4..1e15).contains(&value.abs()) {
            self.0.write_f64(writer, value)
        } else {
            write!(writer, "{value:?}")
        }
    }

    forward_layout! {
        begin_array() end_array() begin_array_value(first) end_array_value()
        begin_object() end_object() begin_object_key(first) end_object_key() begin_object_value() end_object_value()
    }
}

/// Refuses what serde_json would write as null, and opens a `Result`. It wraps each value,
/// serializer and open container on the way down, to reach the nested values.
struct Checked<T>(T);

impl<T: Serialize + ?Sized> Serialize for Checked<&T> {
    #[inline]
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        self.0.serialize(Checked(serializer))
    }
}

macro_rules! forward_values {
    ($($method:ident($($argument:ident: $type:ty),*))*) => {$(
        #[inline]
        fn $method(self $(, $argument: $type)*) -> Result<S::Ok, S::Error> {
            self.0.$method($($argument),*)
        }
    )*};
}

macro_rules! open_containers {
    ($($container:ident: $method:ident($($argument:ident: $type:ty),*);)*) => {$(
        type $container = Checked<S::$container>;

        #[inline]
        fn $method(self $(, $argument: $type)*) -> Result<Self::$container, S::Error> {
            if stack::is_low() {
                return Err(S::Error::custom(cycle::TOO_DEEP));
            }
            self.0.$method($($argument),*).map(Checked)
        }
    )*};
}

type Name = &'static str;

impl<S: Serializer> Serializer for Checked<S> {
    type Ok = S::Ok;
    type Error = S::Error;

    #[inline]
    fn serialize_f64(self, value: f64) -> Result<S::Ok, S::Error> {
        if value.is_finite() {
            self.0.serialize_f64(value)
        } else {
            Err(S::Error::custom(format_args!(
                "{value:?} cannot be written as JSON"
            )))
        }
    }

    fn serialize_f32(self, value: f32) -> Result<S::Ok, S::Error> {
        if value.is_finite() {
            self.0.serialize_f32(value)
        } else {
            self.serialize_f64(value.into())
        }
    }

    #[inline]
    fn serialize_some<T: Serialize + ?Sized>(self, value: &T) -> Result<S::Ok, S::Error> {
        value.serialize(self)
    }

    fn serialize_newtype_struct<T: Serialize + ?Sized>(
        self,
        _: Name,
        value: &T,
    ) -> Result<S::Ok, S::Error> {
        value.serialize(self)
    }

    fn serialize_newtype_variant<T: Serialize + ?Sized>(
        self,
        name: Name,
        index: u32,
        variant: Name,
        value: &T,
    ) -> Result<S::Ok, S::Error> {
        if name == "Result" {
            return value.serialize(self);
        }
        self.0
            .serialize_newtype_variant(name, index, variant, &Checked(value))
    }

    forward_values! {
        serialize_bool(value: bool) serialize_char(value: char) serialize_str(value: &str) serialize_bytes(value: &[u8])
        serialize_i8(value: i8) serialize_i16(value: i16) serialize_i32(value: i32) serialize_i64(value: i64)
        serialize_u8(value: u8) serialize_u16(value: u16) serialize_u32(value: u32) serialize_u64(value: u64)
        serialize_none() serialize_unit() serialize_unit_struct(name: Name)
        serialize_unit_variant(name: Name, index: u32, variant: Name)
    }

    open_containers! {
        SerializeSeq: serialize_seq(length: Option<usize>);
        SerializeMap: serialize_map(length: Option<usize>);
        SerializeTuple: serialize_tuple(length: usize);
        SerializeStruct: serialize_struct(name: Name, length: usize);
        SerializeTupleStruct: serialize_tuple_struct(name: Name, length: usize);
        SerializeTupleVariant: serialize_tuple_variant(name: Name, index: u32, variant: Name, length: usize);
        SerializeStructVariant: serialize_struct_variant(name: Name, index: u32, variant: Name, length: usize);
    }
}

macro_rules! fill_containers {
    ($($container:ident: $($method:ident($($key:ident)?))*;)*) => {$(
        impl<S: ser::$container> ser::$container for Checked<S> {
            type Ok = S::Ok;
            type Error = S::Error;

            $(
                #[inline]
                fn $method<T: Serialize + ?Sized>(&mut self, $($key: Name,)? value: &T) -> Result<(), S::Error> {
                    self.0.$method($($key,)? &Checked(value))
                }
            )*

            #[inline]
            fn end(self) -> Result<S::Ok, S::Error> {
                self.0.end()
            }
        }
    )*};
}

fill_containers! {
    SerializeSeq: serialize_element();
    SerializeMap: serialize_key() serialize_value();
    SerializeTuple: serialize_element();
    SerializeStruct: serialize_field(key);
    SerializeTupleStruct: serialize_field();
    SerializeTupleVariant: serialize_field();
    SerializeStructVariant: serialize_field(key);
}
