//! The types in signatures, and what the declaration of a library type says.

use super::LibraryType;

/// A type in a signature.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Ty {
    Never,
    Null,
    Bool,
    Int,
    Float,
    Str,
    Json,
    Library(LibraryType),
    /// A library type that has a parameter.
    Generic(LibraryType, &'static Ty),
    Var(Var),
    Array(&'static Ty),
    Map(&'static Ty, &'static Ty),
    Optional(&'static Ty),
    Fallible(&'static Ty),
    Function(&'static [Ty], &'static Ty),
    /// Any type, passed as it is.
    Any,
    /// An integer, a string or JSON.
    JsonKey,
    /// `map<string, array<string>>`, where a string may stand for an array of one.
    Headers,
    /// The type that the script names, which JSON can be read as.
    Named,
    /// Whichever type the stage that writes the call gives it.
    Inferred,
    /// A callback's result: any value, as a condition.
    Truth,
    /// A callback's result: a value that has an order, or an array of such.
    SortKey,
    /// A callback's result: this type on every path, or an `Error`.
    Reply(&'static Ty),
    /// A callback's result: dropped, unless it is an `Error`.
    Outcome,
}

/// Stands for one type throughout a signature. The receiver sets those that it mentions, and the
/// others are inferred.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Var {
    /// What a container holds.
    T,
    /// A map's keys.
    K,
    U,
}

impl Var {
    pub const ALL: [Var; 3] = [Var::T, Var::K, Var::U];
}

impl Ty {
    /// Whether the test holds for it or for a type inside it.
    pub fn contains(&self, test: &impl Fn(&Ty) -> bool) -> bool {
        test(self)
            || match self {
                Ty::Generic(_, part)
                | Ty::Array(part)
                | Ty::Optional(part)
                | Ty::Fallible(part)
                | Ty::Reply(part) => part.contains(test),
                Ty::Map(key, value) => key.contains(test) || value.contains(test),
                Ty::Function(params, result) => params
                    .iter()
                    .chain([*result])
                    .any(|part| part.contains(test)),
                _ => false,
            }
    }

    pub fn mentions(&self, var: Var) -> bool {
        self.contains(&|part| *part == Ty::Var(var))
    }

    pub fn is_collection(&self) -> bool {
        matches!(self, Ty::Array(_) | Ty::Map(..))
    }

    /// What is inside every `Optional` and `Fallible`.
    pub fn core(&self) -> &Ty {
        match self {
            Ty::Optional(inner) | Ty::Fallible(inner) => inner.core(),
            _ => self,
        }
    }
}

/// Its Rust type is `Clone`, `Debug`, `PartialEq` and the runtime's `Show`, and whatever the fields
/// below ask for.
#[derive(Debug)]
pub struct TypeRow {
    pub name: &'static str,
    pub doc: &'static str,
    pub module: Option<&'static str>,
    /// Its name needs no import.
    pub predeclared: bool,
    /// It takes one type as an argument, in scripts and in Rust. Its methods call that `T`.
    pub generic: bool,
    pub nature: Nature,
    /// It has an order, so Rust's `PartialOrd` and the runtime's `SortKey`.
    pub ordered: bool,
    /// It can be a map's key, so it has `Eq` and `Hash`.
    pub key: bool,
    /// It can be written as JSON and read from it, so it has serde's traits.
    pub json: bool,
    /// What a database holds it as, through the runtime's `Stored`. A record is stored like a
    /// script's model.
    pub stored: Option<Column>,
    pub features: &'static [&'static str],
    /// Its path from the runtime's prelude.
    pub rust: &'static str,
    /// What generated code calls a value of it that the script has not named.
    pub variable: &'static str,
    /// The help of an error that finds another type in its place.
    pub hint: Option<&'static str>,
}

#[derive(Debug, Clone, Copy)]
pub enum Nature {
    /// A model with these public fields. Unlike a script's own, it is copied where it gets a second
    /// name.
    Record(&'static [Field]),
    /// It never changes, and is `Copy`.
    Scalar,
    /// It never changes, so a clone is as good as the original.
    Value,
    /// It has identity: its clones are one thing, which its methods may change through a shared
    /// reference.
    Handle,
}

#[derive(Debug)]
pub struct Field {
    pub name: &'static str,
    pub ty: Ty,
    pub doc: &'static str,
    /// The runtime's function that a value goes through when it is assigned.
    pub assigned_through: Option<&'static str>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Column {
    Integer,
    Float,
    Text,
}

impl TypeRow {
    /// The fields that a declaration may leave out.
    pub(super) const USUAL: TypeRow = TypeRow {
        name: "",
        doc: "",
        module: None,
        predeclared: false,
        generic: false,
        nature: Nature::Handle,
        ordered: false,
        key: false,
        json: false,
        stored: None,
        features: &[],
        rust: "",
        variable: "value",
        hint: None,
    };

    pub const fn is_record(&self) -> bool {
        matches!(self.nature, Nature::Record(_))
    }

    pub fn fields(&self) -> &'static [Field] {
        if let Nature::Record(fields) = self.nature {
            fields
        } else {
            &[]
        }
    }
}

impl Field {
    pub(super) const fn new(name: &'static str, ty: Ty, doc: &'static str) -> Field {
        Field {
            name,
            ty,
            doc,
            assigned_through: None,
        }
    }

    pub(super) const fn through(self, function: &'static str) -> Field {
        Field {
            assigned_through: Some(function),
            ..self
        }
    }
}
