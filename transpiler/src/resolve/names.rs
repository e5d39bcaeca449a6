//! What each name in a script refers to.

use std::ops::Index;

use rustc_hash::FxHashMap;

use super::Usage;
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
    /// What a name in an expression or a type refers to, be it where it is used or where it is declared. In
    /// `module.item` of an imported file, `item` has a binding too. Nothing means that an error was reported.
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
    /// A standard module, by its own name whatever the alias. Its members are the checker's to look up.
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

/// A name that needs no declaration. A script may shadow it, but in a type a variable does not hide it.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Predeclared {
    Println,
    Eprintln,
    Typeof,
    Integer,
    Float,
    String,
    Boolean,
    Array,
    Map,
    Error,
    Request,
    Response,
}

impl Predeclared {
    pub const ALL: [Predeclared; 12] = {
        use Predeclared::*;
        [Println, Eprintln, Typeof, Integer, Float, String, Boolean, Array, Map, Error, Request, Response]
    };

    pub fn name(self) -> &'static str {
        match self {
            Predeclared::Println => "println",
            Predeclared::Eprintln => "eprintln",
            Predeclared::Typeof => "typeof",
            Predeclared::Integer => "integer",
            Predeclared::Float => "float",
            Predeclared::String => "string",
            Predeclared::Boolean => "boolean",
            Predeclared::Array => "array",
            Predeclared::Map => "map",
            Predeclared::Error => "Error",
            Predeclared::Request => "Request",
            Predeclared::Response => "Response",
        }
    }

    pub fn is_type(self) -> bool {
        !matches!(self, Predeclared::Println | Predeclared::Eprintln | Predeclared::Typeof)
    }
}

pub const STANDARD_MODULES: [&str; 8] = ["db", "fs", "http", "json", "math", "os", "regex", "time"];
