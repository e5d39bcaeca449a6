//! What each name in a script refers to.

use std::ops::Index;
use std::sync::LazyLock;

use rustc_hash::FxHashMap;

use super::Usage;
use crate::builtins::{Builtin, LibraryType, Owner};
use crate::span::{FileId, Span};
use crate::syntax::Name;

#[derive(Debug, Clone, Default)]
pub struct Names {
    pub declarations: Vec<Declaration>,
    /// The standard modules that some file imports.
    pub standard_modules: Vec<&'static str>,
    pub usage: Usage,
    pub(super) bindings: FxHashMap<Span, Binding>,
    /// The names of each model's fields.
    pub(super) fields: FxHashMap<DeclarationId, Vec<String>>,
}

impl Names {
    /// What a name in an expression or a type refers to, be it where it is used or where it is
    /// declared. In `module.item` of an imported file, `item` has a binding too. Nothing means that
    /// an error was reported.
    pub fn binding(&self, name: &Name) -> Option<Binding> {
        self.bindings.get(&name.span).copied()
    }

    /// The declaration that the name at `span` makes or refers to.
    pub fn declaration(&self, span: Span) -> Option<DeclarationId> {
        match self.bindings.get(&span)? {
            Binding::Declared(id) => Some(*id),
            Binding::Module(_) | Binding::Standard(_) | Binding::Predeclared(_) => None,
        }
    }
}

impl Index<DeclarationId> for Names {
    type Output = Declaration;

    fn index(&self, id: DeclarationId) -> &Declaration {
        &self.declarations[id.0 as usize]
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Binding {
    Declared(DeclarationId),
    /// An imported file. Only before a `.`, like `Standard`.
    Module(FileId),
    /// A standard module, by its own name whatever the alias. Its members are the checker's to look
    /// up.
    Standard(&'static str),
    Predeclared(Predeclared),
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct DeclarationId(pub u32);

#[derive(Debug, Clone)]
pub struct Declaration {
    pub name: String,
    pub kind: DeclarationKind,
    /// Of the name.
    pub span: Span,
    /// Declared directly at the top level of its file.
    pub top_level: bool,
    /// The span of the innermost function or `test` statement that holds it.
    pub function: Option<Span>,
    /// Some assignment has the bare name as its target.
    pub reassigned: bool,
    /// Named inside a function other than the one that holds it, or by another file.
    pub captured: bool,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum DeclarationKind {
    Var,
    /// A `const` of none of the kinds below. It may be another name for a model or a function.
    Const,
    /// A `const` whose value is a function literal.
    Function,
    Model,
    Enum,
    /// A `const` whose value is an `ExprKind::Type`, such as a named union.
    Type,
    Extern,
    Parameter,
    /// A variable of `for … in`.
    Loop,
    /// `result` in an `ensure`.
    Result,
}

/// A name that needs no declaration. A script may shadow it, but in a type a variable does not hide
/// it.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Predeclared {
    /// The first overload of a function of the library's.
    Function(Builtin),
    Typeof,
    Integer,
    Float,
    String,
    Boolean,
    Array,
    Map,
    Type(LibraryType),
}

static PREDECLARED: LazyLock<Vec<Predeclared>> = LazyLock::new(|| {
    use Predeclared::{Array, Boolean, Float, Function, Integer, Map, String, Type, Typeof};
    let types = LibraryType::ALL
        .iter()
        .copied()
        .filter(|which| which.row().predeclared)
        .map(Type);
    let mut others = vec![Typeof, Integer, Float, String, Boolean, Array, Map];
    others.extend(types);
    // A function that is named like one of those is reached through it.
    let mut all: Vec<Predeclared> = Vec::new();
    for function in Builtin::owned_by(Owner::Global).map(Function) {
        if all
            .iter()
            .chain(&others)
            .all(|known| known.name() != function.name())
        {
            all.push(function);
        }
    }
    all.extend(others);
    all
});

impl Predeclared {
    pub fn all() -> impl Iterator<Item = Predeclared> {
        PREDECLARED.iter().copied()
    }

    pub fn named(name: &str) -> Option<Predeclared> {
        Predeclared::all().find(|predeclared| predeclared.name() == name)
    }

    pub fn name(self) -> &'static str {
        match self {
            Predeclared::Function(which) => which.row().name,
            Predeclared::Typeof => "typeof",
            Predeclared::Integer => "integer",
            Predeclared::Float => "float",
            Predeclared::String => "string",
            Predeclared::Boolean => "boolean",
            Predeclared::Array => "array",
            Predeclared::Map => "map",
            Predeclared::Type(which) => which.row().name,
        }
    }

    pub fn is_type(self) -> bool {
        !matches!(self, Predeclared::Function(_) | Predeclared::Typeof)
    }
}
