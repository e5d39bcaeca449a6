//! The types of stored values. Their serialised form is part of the stored format.

use std::collections::BTreeMap;
use std::fmt;

/// A script's type. A model or an enum is a key of [`Definitions`]: its name, then `#` and a number
/// if another has it.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord)]
#[cfg_attr(
    feature = "db",
    derive(serde::Serialize, serde::Deserialize),
    serde(rename_all = "lowercase")
)]
pub enum Type {
    Boolean,
    Integer,
    Float,
    String,
    Json,
    Enum(String),
    Model(String),
    Array(Box<Type>),
    Map(Box<Type>, Box<Type>),
    /// Two or more members, sorted, none a union.
    Union(Vec<Type>),
    Null,
}

/// The models and enums that a type reaches.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
#[cfg_attr(
    feature = "db",
    derive(serde::Serialize, serde::Deserialize),
    serde(default)
)]
pub struct Definitions {
    #[cfg_attr(feature = "db", serde(skip_serializing_if = "BTreeMap::is_empty"))]
    pub models: BTreeMap<String, Vec<Field>>,
    /// Each member's name, with its place in the order of their values.
    #[cfg_attr(feature = "db", serde(skip_serializing_if = "BTreeMap::is_empty"))]
    pub enums: BTreeMap<String, BTreeMap<String, usize>>,
}

/// A field of a nested model.
#[derive(Debug, Clone, PartialEq, Eq)]
#[cfg_attr(feature = "db", derive(serde::Serialize, serde::Deserialize))]
pub struct Field {
    pub name: String,
    #[cfg_attr(feature = "db", serde(rename = "type"))]
    pub ty: Type,
    #[cfg_attr(
        feature = "db",
        serde(default, skip_serializing_if = "Option::is_none")
    )]
    pub was: Option<String>,
    #[cfg_attr(
        feature = "db",
        serde(default, skip_serializing_if = "std::ops::Not::not")
    )]
    pub generated: bool,
}

impl Type {
    pub fn union(types: impl IntoIterator<Item = Type>) -> Type {
        let mut members: Vec<Type> = types
            .into_iter()
            .flat_map(|ty| ty.members().to_vec())
            .collect();
        members.sort();
        members.dedup();
        if members.len() > 1 {
            Type::Union(members)
        } else {
            members.pop().unwrap_or(Type::Null)
        }
    }

    pub fn members(&self) -> &[Type] {
        match self {
            Type::Union(members) => members,
            _ => std::slice::from_ref(self),
        }
    }

    pub fn is_nullable(&self) -> bool {
        self.members()
            .iter()
            .any(|member| matches!(member, Type::Null | Type::Json))
    }

    /// What an optional holds. Any other type is itself, so a union that comes back has several
    /// members beside null.
    pub fn present(&self) -> &Type {
        match self.members() {
            [only, Type::Null] => only,
            _ => self,
        }
    }

    /// The key that marks a value of this type inside a union, unless JSON's own kinds tell it
    /// apart.
    pub fn tag(&self) -> Option<String> {
        matches!(
            self,
            Type::Enum(_) | Type::Model(_) | Type::Array(_) | Type::Map(..)
        )
        .then(|| format!("${self}"))
    }

    /// Whether `test` holds for this type or one written inside it. The fields of models are not
    /// looked at.
    pub fn mentions(&self, test: &impl Fn(&Type) -> bool) -> bool {
        test(self)
            || match self {
                Type::Array(element) => element.mentions(test),
                Type::Map(key, value) => key.mentions(test) || value.mentions(test),
                Type::Union(members) => members.iter().any(|member| member.mentions(test)),
                _ => false,
            }
    }
}

impl Definitions {
    pub fn is_empty(&self) -> bool {
        self.models.is_empty() && self.enums.is_empty()
    }

    pub fn fields(&self, model: &str) -> &[Field] {
        self.models.get(model).map_or(&[], Vec::as_slice)
    }

    pub fn has_member(&self, enumeration: &str, member: &str) -> bool {
        self.enums
            .get(enumeration)
            .is_some_and(|members| members.contains_key(member))
    }
}

/// As a script writes it.
impl fmt::Display for Type {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Type::Null => f.write_str("null"),
            Type::Boolean => f.write_str("boolean"),
            Type::Integer => f.write_str("integer"),
            Type::Float => f.write_str("float"),
            Type::String => f.write_str("string"),
            Type::Json => f.write_str("json"),
            Type::Enum(key) | Type::Model(key) => {
                f.write_str(key.split_once('#').map_or(key, |(name, _)| name))
            }
            Type::Array(element) => write!(f, "array<{element}>"),
            Type::Map(key, value) => write!(f, "map<{key}, {value}>"),
            Type::Union(members) => match &members[..] {
                [only, Type::Null] => write!(f, "{only}?"),
                _ => f.write_str(
                    &members
                        .iter()
                        .map(Type::to_string)
                        .collect::<Vec<_>>()
                        .join(" | "),
                ),
            },
        }
    }
}
