//! Works out the stored type of a Rust type.

use std::collections::{BTreeMap, HashMap};

use super::record::Declaration;
use crate::schema::{Definitions, Field, Type};

/// Gathers the models and enums that a type reaches.
#[derive(Default)]
pub struct Describer {
    /// Absent when only the type's name is wanted.
    definitions: Option<Definitions>,
    model_keys: HashMap<usize, String>,
}

/// The value of an enum's member.
#[derive(PartialEq, PartialOrd)]
pub enum Constant {
    Boolean(bool),
    Integer(i64),
    Float(f64),
    Text(&'static str),
}

impl Describer {
    pub(super) fn in_full(describe: fn(&mut Describer) -> Type) -> (Type, Definitions) {
        let mut describer = Describer {
            definitions: Some(Definitions::default()),
            ..Describer::default()
        };
        let ty = describe(&mut describer);
        (ty, describer.definitions.unwrap_or_default())
    }

    pub fn model(&mut self, declaration: &'static Declaration) -> Type {
        let Some(definitions) = &mut self.definitions else {
            return Type::Model(declaration.name.to_owned());
        };
        if let Some(key) = self.model_keys.get(&declaration.identity()) {
            return Type::Model(key.clone());
        }
        let key = first_key(declaration.name, |key| {
            !definitions.models.contains_key(key)
        });
        definitions.models.insert(key.clone(), Vec::new());
        self.model_keys.insert(declaration.identity(), key.clone());
        let fields = declaration.fields.iter().map(|field| Field {
            name: field.name.to_owned(),
            ty: (field.describe)(self),
            was: field.was.map(str::to_owned),
            generated: field.generated,
        });
        let fields = fields.collect();
        self.definitions
            .get_or_insert_default()
            .models
            .insert(key.clone(), fields);
        Type::Model(key)
    }

    pub fn members(&mut self, name: &str, members: fn() -> Vec<(&'static str, Constant)>) -> Type {
        let Some(definitions) = &mut self.definitions else {
            return Type::Enum(name.to_owned());
        };
        let members = members();
        let rank = |value: &Constant| members.iter().filter(|(_, other)| other < value).count();
        let ranks: BTreeMap<_, _> = members
            .iter()
            .map(|(name, value)| ((*name).to_owned(), rank(value)))
            .collect();
        let key = first_key(name, |key| {
            definitions
                .enums
                .get(key)
                .is_none_or(|known| *known == ranks)
        });
        definitions.enums.insert(key.clone(), ranks);
        Type::Enum(key)
    }
}

/// The type of a generated id, which must be a string.
pub fn describe_id<T: super::stored::Param<Kind = super::check::Str>>(
    models: &mut Describer,
) -> Type {
    T::describe(models)
}

fn first_key(name: &str, suits: impl Fn(&str) -> bool) -> String {
    let mut key = name.to_owned();
    let mut number = 1;
    while !suits(&key) {
        number += 1;
        key = format!("{name}#{number}");
    }
    key
}

macro_rules! constant_from {
    ($($type:ty: $variant:ident),*) => {$(
        impl From<$type> for Constant {
            fn from(value: $type) -> Constant {
                Constant::$variant(value)
            }
        }
    )*};
}

constant_from!(bool: Boolean, i64: Integer, f64: Float, &'static str: Text);
