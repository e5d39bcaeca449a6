//! Decides how each value is held, and whether each use of it moves, borrows or copies.
//!
//! Every use starts as a move or a borrow. One that Rust would refuse falls back, step by step, to a copy; and a class
//! of values that is copied and later changed lives in a shared cell, which is always right. Every decision only ever
//! falls back, so the rounds end.

mod calls;
mod captures;
mod explain;
mod flows;
mod holds;
mod json;
mod liveness;
mod places;
mod rewrite;
mod settle;
mod shapes;
mod text;
mod trace;
mod turns;
mod views;

use rustc_hash::{FxHashMap, FxHashSet};

pub use calls::Role;
pub use captures::Storage;
pub use places::{is_place, is_same_place, is_stream, is_whole_place, root};
pub use shapes::{Hold, Node, Part, Shapes, Site};
pub use trace::{Effects, has_calls};
pub use turns::{Turn, turns};
pub use views::View;

use crate::diagnostic::Diagnostic;
use crate::ir::{Expr, ExprId, FunctionId, FunctionKind, Literal, ModelId, Program, VariableId};
use crate::options::Options;

/// Works out the plan, and rearranges the program where Rust needs another order or a temporary.
pub fn plan(program: &mut Program, options: &Options) -> Plan {
    settle::settle(program, options)
}

#[derive(Debug, Default)]
pub struct Plan {
    pub shapes: Shapes,
    pub views: views::Views,
    calls: calls::Calls,
    captures: captures::Captures,
    guests: json::Guests,
    /// Parameters that are passed by value, and variables that must own theirs.
    owned: FxHashSet<VariableId>,
    /// Variables that are references to a place.
    aliases: FxHashSet<VariableId>,
    /// Lent parameters in one class with their arguments. The others see only what is inside the hold.
    joined: FxHashSet<VariableId>,
    lent: FxHashSet<VariableId>,
    texts: FxHashSet<VariableId>,
    text_fields: FxHashSet<(ModelId, usize)>,
    /// Stages of a chain that are collected before the next one runs.
    collected: FxHashSet<ExprId>,
    /// Operations whose operands have been evaluated beforehand, and the operands that own their values.
    separated: FxHashSet<trace::Holder>,
    own_operands: FxHashSet<(ExprId, usize)>,
    /// Sorts of a copy that was made for the purpose.
    sorted_copies: FxHashSet<ExprId>,
    /// Closures of a class whose parameters the runtime passes by value.
    by_value: FxHashSet<FunctionId>,
    /// Functions whose signature Rust code relies on.
    exported: FxHashSet<FunctionId>,
    functions: FxHashMap<FunctionId, Usage>,
    /// What a call of any function value may do.
    value_effects: Effects,
    sharing: Vec<explain::Sharing>,
    explanations: Vec<Diagnostic>,
    warnings: Vec<Diagnostic>,
}

/// What one function does with its variables.
#[derive(Debug, Default)]
pub struct Usage {
    pub effects: Effects,
    /// Assigned, or changed other than through a cell.
    pub changed: FxHashSet<VariableId>,
    /// Assigned a second time or changed, so that Rust needs `mut`.
    pub mutable: FxHashSet<VariableId>,
    pub read: FxHashSet<VariableId>,
    /// Some value is stored and never read.
    pub has_dead_store: bool,
    /// Places that are moved out of. A closure's entry is for the variable that it captures.
    moves: FxHashSet<(ExprId, VariableId)>,
    /// Places whose value is taken while the assignment around them replaces it.
    takes: FxHashSet<ExprId>,
    /// Stages that feed the next one without being collected.
    fused: FxHashSet<ExprId>,
    /// Parameters whose own array, map or fields are changed.
    mutated: FxHashSet<VariableId>,
    log: holds::Log,
}

impl Usage {
    pub fn moves(&self, id: ExprId, root: VariableId) -> bool {
        self.moves.contains(&(id, root))
    }

    pub fn takes(&self, id: ExprId) -> bool {
        self.takes.contains(&id)
    }

    pub fn is_fused(&self, id: ExprId) -> bool {
        self.fused.contains(&id)
    }
}

impl Plan {
    /// The functions to generate.
    pub fn functions(&self) -> &[FunctionId] {
        &self.calls.order
    }

    pub fn usage(&self, function: FunctionId) -> &Usage {
        &self.functions[&function]
    }

    /// What the function uses from outside: a closure's captures, or a named function's last parameters.
    pub fn free(&self, function: FunctionId) -> &[VariableId] {
        self.captures.free.get(&function).map_or(&[], Vec::as_slice)
    }

    pub fn storage(&self, variable: VariableId) -> Storage {
        self.captures.storage(variable)
    }

    pub fn role(&self, closure: FunctionId) -> Option<Role> {
        self.calls.roles.get(&closure).copied()
    }

    pub fn is_of_builtin(&self, closure: FunctionId) -> bool {
        self.calls.of_builtins.contains(&closure)
    }

    pub fn is_recursive(&self, function: FunctionId) -> bool {
        self.calls.recursive.contains(&function)
    }

    pub fn reached_from(&self, starts: impl IntoIterator<Item = FunctionId>) -> FxHashSet<FunctionId> {
        self.calls.reached_from(starts)
    }

    pub fn is_threaded(&self) -> bool {
        self.captures.threaded
    }

    pub fn is_assigned(&self, variable: VariableId) -> bool {
        self.captures.assigned.contains(&variable)
    }

    /// Whether the variable is a reference: a lent parameter, or a name for a place.
    pub fn is_borrowed(&self, variable: VariableId) -> bool {
        self.lent.contains(&variable) || self.aliases.contains(&variable)
    }

    /// Whether Rust code relies on the function's signature.
    pub fn is_exported(&self, function: FunctionId) -> bool {
        self.exported.contains(&function)
    }

    pub fn is_alias(&self, variable: VariableId) -> bool {
        self.aliases.contains(&variable)
    }

    /// The value of a variable that is a literal for good.
    pub fn constant(&self, variable: VariableId) -> Option<&Literal> {
        self.captures.literals.get(&variable)
    }

    /// Whether the function value can only be a middleware's `next`, and none of the script's own closures.
    pub fn is_only_next(&self, callee: &Expr) -> bool {
        self.shapes.class(self.shapes.of(callee)).pinned && self.by_value.is_empty()
    }

    /// Whether a lent parameter refers to the value itself, whatever its arguments are held in.
    pub fn is_bare(&self, param: VariableId) -> bool {
        self.lent.contains(&param) && !self.joined.contains(&param)
    }

    /// Whether the parameter is a generic closure.
    pub fn is_inline(&self, param: VariableId) -> bool {
        self.calls.inline.contains(&param)
    }

    pub fn is_text(&self, variable: VariableId) -> bool {
        self.texts.contains(&variable)
    }

    pub fn is_text_field(&self, model: ModelId, field: usize) -> bool {
        self.text_fields.contains(&(model, field))
    }

    pub fn warnings(&self) -> Vec<Diagnostic> {
        self.warnings.clone()
    }

    /// Whether the function is a Rust method, as opposed to one that takes a handle to `this`.
    pub fn takes_self(&self, program: &Program, function: FunctionId) -> bool {
        let function = &program[function];
        matches!(function.kind, FunctionKind::Method(_))
            && self.storage(function.params[0]) == Storage::Local
            && (self.is_bare(function.params[0])
                || self.shapes.hold(self.shapes.variable(function.params[0])) == Hold::Owned)
    }

    pub fn changes(&self, function: FunctionId, variable: VariableId) -> bool {
        self.functions.get(&function).is_some_and(|usage| usage.changed.contains(&variable))
    }
}
