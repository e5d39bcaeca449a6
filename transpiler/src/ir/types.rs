//! Fully known types.

use super::{EnumId, ModelId};
use crate::builtins::{LibraryType, Nature};
use std::sync::Arc;

#[derive(Debug, Clone, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Type {
    /// Of an expression that never gives a value. No variable, field, element or result has it.
    Never,
    /// Also the element of a container that nothing fills (whose key is `Str`).
    Null,
    Bool,
    Int,
    Float,
    Str,
    Enum(EnumId),
    Model(ModelId),
    Array(Arc<Type>),
    /// The key is `Str`, `Int`, `Bool`, an enum, or a union of those.
    Map(Arc<Type>, Arc<Type>),
    Function(Arc<Signature>),
    /// Parsed JSON. It can hold null, so it shares a union with `Error` alone.
    Json,
    /// A library type that is no record, with what it holds if it is generic.
    Library(LibraryType, Option<Arc<Type>>),
    /// Made by [`Type::union`]: two or more members, sorted, none a union.
    Union(Arc<[Type]>),
    /// An array index known to be in range. Only stages after the checker make one.
    Position,
}

#[derive(Debug, Clone, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Signature {
    pub params: Vec<Type>,
    pub result: Type,
}

impl Type {
    pub const ERROR: Type = Type::Model(ModelId::ERROR);

    pub fn array(element: Type) -> Type {
        Type::Array(Arc::new(element))
    }

    pub fn map(key: Type, value: Type) -> Type {
        Type::Map(Arc::new(key), Arc::new(value))
    }

    pub fn function(params: Vec<Type>, result: Type) -> Type {
        Type::Function(Arc::new(Signature { params, result }))
    }

    pub fn union(types: impl IntoIterator<Item = Type>) -> Type {
        let mut members = Vec::new();
        types
            .into_iter()
            .for_each(|ty| members.extend_from_slice(ty.members()));
        if members.contains(&Type::Json) {
            members.retain(|member| *member != Type::Null);
        }
        members.sort();
        members.dedup();
        Type::listed(members)
    }

    /// The members are sorted and distinct.
    fn listed(mut members: Vec<Type>) -> Type {
        match members.len() {
            0 => Type::Never,
            1 => members.remove(0),
            _ => Type::Union(members.into()),
        }
    }

    pub fn or(&self, other: &Type) -> Type {
        Type::union([self.clone(), other.clone()])
    }

    pub fn members(&self) -> &[Type] {
        match self {
            Type::Union(members) => members,
            Type::Never => &[],
            _ => std::slice::from_ref(self),
        }
    }

    pub fn has(&self, member: &Type) -> bool {
        self.members().binary_search(member).is_ok()
    }

    pub fn includes(&self, other: &Type) -> bool {
        other.members().iter().all(|member| self.has(member))
    }

    pub fn without(&self, other: &Type) -> Type {
        let mut members = self.members().to_vec();
        for member in other.members().iter().rev() {
            if let Ok(position) = members.binary_search(member) {
                members.remove(position);
            }
        }
        Type::listed(members)
    }

    pub fn common(&self, other: &Type) -> Type {
        Type::listed(
            other
                .members()
                .iter()
                .filter(|member| self.has(member))
                .cloned()
                .collect(),
        )
    }

    /// A union with `Error`: a `Result` in Rust.
    pub fn is_fallible(&self) -> bool {
        matches!(self, Type::Union(_)) && self.has(&Type::ERROR)
    }

    /// A union with null and without `Error`: an `Option` in Rust.
    pub fn is_optional(&self) -> bool {
        matches!(self, Type::Union(_)) && self.has(&Type::Null) && !self.has(&Type::ERROR)
    }

    /// What a `Result` or an `Option` holds.
    pub fn payload(&self) -> Option<Type> {
        if self.is_fallible() {
            Some(self.without(&Type::ERROR))
        } else {
            self.is_optional().then(|| self.without(&Type::Null))
        }
    }

    /// What is left inside every `Result` and `Option`. A union here is an enum in Rust.
    pub fn core(&self) -> Type {
        self.payload()
            .map_or_else(|| self.clone(), |payload| payload.core())
    }

    /// Whether one Rust pattern can name a value of this type as just these members.
    pub fn has_pattern_for(&self, members: &Type) -> bool {
        members.members().len() == 1
            || self.payload().as_ref() == Some(members)
            || self.core() == *members
    }

    /// An array's element or a map's value.
    pub fn element(&self) -> Option<&Type> {
        match self {
            Type::Array(element) | Type::Map(_, element) => Some(element),
            _ => None,
        }
    }

    /// Whether its Rust type is `Copy`.
    pub fn is_copy(&self) -> bool {
        self.members().iter().all(|member| match member {
            Type::Library(which, _) => matches!(which.row().nature, Nature::Scalar),
            _ => matches!(
                member,
                Type::Null | Type::Bool | Type::Int | Type::Float | Type::Enum(_) | Type::Position
            ),
        })
    }
}
