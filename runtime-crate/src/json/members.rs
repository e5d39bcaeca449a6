//! The script's enums and unions in JSON: an enum is its value, and a union the member that it
//! holds.

use serde::de::{DeserializeOwned, Error as _};
use serde::{Deserialize, Deserializer};

use super::Json;
use super::convert::{Misfit, Reader};
use crate::{Characters, Error, Show};

/// Implements serde's two traits for an enum that has `const ALL: [Self; N]` and `fn value(self)`.
#[macro_export]
macro_rules! serde_by_value {
    ($name:ident) => {
        impl $crate::serde::Serialize for $name {
            fn serialize<S: $crate::serde::Serializer>(
                &self,
                serializer: S,
            ) -> ::std::result::Result<S::Ok, S::Error> {
                serializer.serialize_newtype_struct(::std::stringify!($name), &self.value())
            }
        }

        impl<'de> $crate::serde::Deserialize<'de> for $name {
            fn deserialize<D: $crate::serde::Deserializer<'de>>(
                source: D,
            ) -> ::std::result::Result<Self, D::Error> {
                $crate::json::read_enum(source, ::std::stringify!($name), &Self::ALL, Self::value)
            }
        }
    };
}

/// Implements `Deserialize` for a union, given its variants of one field:
/// `deserialize_members!(Id: Integer, Text)`.
///
/// The first member that fits is chosen, and a number prefers its own type. Unlike serde's untagged
/// enums, each member is read by the rules of [`Json::try_to`].
#[macro_export]
macro_rules! deserialize_members {
    ($name:ident: $($variant:ident),+ $(,)?) => {
        impl<'de> $crate::serde::Deserialize<'de> for $name {
            fn deserialize<D: $crate::serde::Deserializer<'de>>(source: D) -> ::std::result::Result<Self, D::Error> {
                $crate::json::read_union(
                    source,
                    &[$(|reader| $crate::serde::Deserialize::deserialize(reader).map(Self::$variant)),+],
                )
            }
        }
    };
}

/// A type that an enum's values can have.
pub trait MemberValue: Sized {
    type Read: DeserializeOwned + Show + PartialEq<Self>;
}

impl MemberValue for i64 {
    type Read = Self;
}

impl MemberValue for f64 {
    type Read = Self;
}

impl MemberValue for bool {
    type Read = Self;
}

impl MemberValue for &'static str {
    type Read = String;
}

pub fn read_enum<'de, D: Deserializer<'de>, E: Copy, V: MemberValue>(
    source: D,
    name: &str,
    members: &[E],
    value_of: fn(E) -> V,
) -> Result<E, D::Error> {
    let value = V::Read::deserialize(source)?;
    let found = members
        .iter()
        .copied()
        .find(|&member| value == value_of(member));
    found.ok_or_else(|| D::Error::custom(Error::no_member(name, &value)))
}

type ReadMember<U> = fn(Reader<'_>) -> Result<U, Misfit>;

pub fn read_union<'de, D: Deserializer<'de>, U>(
    source: D,
    members: &[ReadMember<U>],
) -> Result<U, D::Error> {
    /// Each member may be a union again, whose reasons would multiply without end.
    const LONGEST_REASON: i64 = 200;
    let json = Json::deserialize(source)?;
    if json.number().is_some()
        && let Some(exact) = members
            .iter()
            .find_map(|read| read(Reader::exact(&json)).ok())
    {
        return Ok(exact);
    }
    let mut misfits = Vec::new();
    for read in members {
        match read(Reader::new(&json)) {
            Ok(member) => return Ok(member),
            Err(misfit) => misfits.push(misfit),
        }
    }
    let reasons = misfits
        .iter()
        .map(|misfit| misfit.to_string().substring(0, LONGEST_REASON).to_owned());
    Err(D::Error::custom(format_args!(
        "no member of the union fits ({})",
        Vec::from_iter(reasons).join("; ")
    )))
}
