//! The lowered program, which is the result of the ownership pass. Each move, borrow, clone, guard
//! and temporary in it is a node, and nodes stand in the order in which Rust evaluates them.
//!
//! Script: `names.push(user.name)`, where `user` is in a cell.
//! Result: `Push(Reserve(names), Clone(Field(Guard(user), name)))`.

mod cycles;
mod expr;
mod operation;
mod repr;
mod stmt;
mod walk;

pub use cycles::*;
pub use expr::*;
pub use operation::*;
pub use repr::*;
use rustc_hash::{FxHashMap, FxHashSet};
pub use stmt::*;
pub use walk::*;

pub use super::plan::captures::Storage;
pub use super::plan::classes::{ClassId, Classes, Hold, Part, Site};
pub use super::plan::effects::{Cell, Effects};
use crate::ir::{self, FunctionId, Literal, ModelId, VariableId};

#[derive(Debug, Clone)]
pub struct Program {
    /// The modules, types, names and signatures. Its functions have no bodies any more.
    pub declarations: ir::Program,
    pub classes: Classes,
    /// The functions to generate, callees first. A closure is inside the expression that makes it.
    pub order: Vec<FunctionId>,
    pub functions: FxHashMap<FunctionId, Function>,
    /// In the order of `declarations.variables`.
    pub variables: Vec<Variable>,
    /// The fields that are a `Text`, by model and position.
    pub text_fields: FxHashSet<(ModelId, usize)>,
    pub cycles: Cycles,
}

#[derive(Debug, Clone)]
pub struct Variable {
    pub storage: Storage,
    pub class: ClassId,
    /// Of the value, if the variable owns it. A [`Binding`] says whether it does.
    pub repr: Repr,
    /// It gets a new value after its declaration.
    pub is_assigned: bool,
    /// Other threads may reach its cell.
    pub is_threaded: bool,
    /// Its value, if it is a `const` that is a literal.
    pub literal: Option<Literal>,
}

#[derive(Debug, Clone)]
pub struct Function {
    pub id: FunctionId,
    /// The script's parameters. A named function takes the variables that it uses from outside
    /// after them.
    pub params: Vec<Param>,
    /// What the result borrows from, if it is a reference.
    pub lender: Option<Lender>,
    pub body: Block,
    /// What a call of it may do to cells.
    pub effects: Effects,
    /// The turn that it takes as a handler or a job, or when Rust calls it.
    pub turn: Option<Turn>,
    /// It may recur on a handler's stack, which is small.
    pub checks_stack: bool,
    /// Some value is stored and never read.
    pub has_dead_store: bool,
    /// It is a test, or is written inside one.
    pub is_in_test: bool,
    /// Rust code relies on its signature.
    pub is_exported: bool,
}

#[derive(Debug, Clone)]
pub struct Param {
    pub variable: VariableId,
    /// What the caller gives.
    pub repr: Repr,
    pub pattern: Pattern,
    pub kind: ParamKind,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum ParamKind {
    Plain,
    /// `self`
    Receiver,
    /// `impl FnMut`
    Generic,
    /// A variable from outside the function.
    Outer,
}

/// What a function's result borrows from.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Lender {
    /// Something that lasts as long as the program, such as a literal.
    Static,
    /// The parameter in this position.
    Param(usize),
}

/// Which of the two ways a handler needs the script's variables to itself.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Turn {
    Read,
    Write,
}

impl Program {
    pub fn variable(&self, variable: VariableId) -> &Variable {
        &self.variables[variable.0 as usize]
    }

    /// All but the closures, callees first.
    pub fn named_functions(&self) -> impl Iterator<Item = &Function> {
        self.order.iter().filter_map(|id| self.functions.get(id))
    }

    pub fn field_repr(&self, model: ModelId, position: usize) -> Repr {
        let ty = &self.declarations[model].fields[position].ty;
        let class = self.classes.at(&Site::Field(model, position));
        self.classes
            .value_repr(ty, class)
            .text_if(self.text_fields.contains(&(model, position)))
    }
}

impl Function {
    pub fn takes_self(&self) -> bool {
        self.params
            .first()
            .is_some_and(|param| param.kind == ParamKind::Receiver)
    }
}
