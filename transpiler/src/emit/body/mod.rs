//! Statements and expressions. One node gives one piece of Rust, and all that is chosen here is its
//! spelling.

mod assignments;
mod calls;
mod closures;
mod code;
mod collections;
mod control;
mod exprs;
mod format;
mod inference;
mod iterators;
mod library;
mod loops;
mod operators;
mod places;
mod stmts;
mod sums;

pub use inference::Expectation;
use proc_macro2::{Ident, TokenStream};
use rustc_hash::FxHashMap;

use crate::ir::VariableId;

/// The local variables of the function or closure that is being written, each with the name that it
/// was declared by.
#[derive(Default)]
pub struct Locals(FxHashMap<VariableId, TokenStream>);

/// What the bodies that have been written want of the items around them.
#[derive(Default)]
pub struct Wants {
    pub lints: Lints,
    /// The regular expressions that are to be statics.
    pub patterns: Vec<StaticPattern>,
    /// The Rust variables that a macro's block takes.
    pub host_params: Vec<TokenStream>,
}

/// What clippy or rustc would remark on in the current item, closures included.
#[derive(Default)]
pub struct Lints {
    /// It stores a value that it never reads.
    pub has_dead_store: bool,
    /// It reborrows an `Option<&mut T>`, which clippy finds needless at the last use.
    pub reborrows_option: bool,
}

pub struct StaticPattern {
    pub module_path: Vec<String>,
    pub source: String,
    pub name: Ident,
}

impl Locals {
    pub fn declare(&mut self, variable: VariableId, name: TokenStream) {
        self.0.insert(variable, name);
    }

    pub fn name_of(&self, variable: VariableId) -> Option<&TokenStream> {
        self.0.get(&variable)
    }
}
