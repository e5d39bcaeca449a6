//! The decisions about a typed program, as tables beside it. `search` fills them in, and `lower`
//! carries them out.

pub mod calls;
pub mod captures;
pub mod classes;
pub mod effects;
pub mod json;
pub mod places;
pub mod route;
pub mod text;
pub mod usage;

use rustc_hash::{FxHashMap, FxHashSet};

use self::calls::Role;
use self::captures::Storage;
use self::classes::{ClassId, Classes, Hold};
use self::effects::Effects;
use self::usage::Usage;
use crate::ir::{
    Expr, ExprId, FunctionId, FunctionKind, Literal, ModelId, Program, Type, VariableId,
};
use crate::span::Span;

#[derive(Debug, Default)]
pub struct Plan {
    pub classes: Classes,
    pub calls: calls::Calls,
    pub captures: captures::Captures,
    pub guests: json::Guests,
    /// Parameters that are passed by value, and variables that must own theirs.
    pub owned: FxHashSet<VariableId>,
    /// Variables that are references to a place.
    pub aliases: FxHashSet<VariableId>,
    /// Lent parameters in one class with their arguments. The others see only what is inside the
    /// hold.
    pub joined: FxHashSet<VariableId>,
    pub lent: FxHashSet<VariableId>,
    pub texts: FxHashSet<VariableId>,
    pub text_fields: FxHashSet<(ModelId, usize)>,
    /// Stages of a chain that are collected before the next one runs.
    pub collected: FxHashSet<ExprId>,
    /// Operations whose operands have been evaluated beforehand, and the operands that own their
    /// values.
    pub separated: FxHashSet<Culprit>,
    pub own_operands: FxHashSet<(ExprId, usize)>,
    /// Sorts of a copy that was made for the purpose.
    pub sorted_copies: FxHashSet<ExprId>,
    /// Closures of a class whose parameters the runtime passes by value.
    pub by_value: FxHashSet<FunctionId>,
    /// Functions whose signature Rust code relies on.
    pub exported: FxHashSet<FunctionId>,
    pub functions: FxHashMap<FunctionId, Usage>,
    /// What a call of any function value may do.
    pub value_effects: Effects,
    pub sharing: Vec<Sharing>,
    /// The classes whose values get a second name.
    pub copied: FxHashSet<ClassId>,
}

/// Why a class lives in a shared cell.
#[derive(Debug, Clone)]
pub struct Sharing {
    pub ty: Type,
    pub copied: Span,
    pub changed: Span,
}

/// The operation that a short borrow is for, and that is to blame if it is disturbed.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Culprit {
    Expr(ExprId),
    /// Named by the statement's first expression.
    Stmt(ExprId),
}

impl Plan {
    /// The functions to generate.
    pub fn functions(&self) -> &[FunctionId] {
        &self.calls.order
    }

    pub fn usage(&self, function: FunctionId) -> &Usage {
        &self.functions[&function]
    }

    /// What the function uses from outside: a closure's captures, or a named function's last
    /// parameters.
    pub fn free(&self, function: FunctionId) -> &[VariableId] {
        self.captures.free.get(&function).map_or(&[], Vec::as_slice)
    }

    pub fn storage(&self, variable: VariableId) -> Storage {
        self.captures.storage(variable)
    }

    pub fn role(&self, closure: FunctionId) -> Option<Role> {
        self.calls.roles.get(&closure).copied()
    }

    pub fn is_recursive(&self, function: FunctionId) -> bool {
        self.calls.recursive.contains(&function)
    }

    pub fn reached_from(
        &self,
        starts: impl IntoIterator<Item = FunctionId>,
    ) -> FxHashSet<FunctionId> {
        self.calls.reached_from(starts)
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

    /// Whether the function value can only be a middleware's `next`, and none of the script's own
    /// closures.
    pub fn is_only_next(&self, callee: &Expr) -> bool {
        self.classes.class(self.classes.of(callee)).pinned && self.by_value.is_empty()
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

    /// What a call of this function value may do.
    pub fn effects_of_calling(&self, callee: &Expr) -> Effects {
        let own = if self.is_only_next(callee) {
            Effects::default()
        } else {
            self.value_effects.clone()
        };
        // Under a middleware's `next`, other handlers run.
        let may_be_next = self.classes.class(self.classes.of(callee)).pinned;
        Effects {
            acts: true,
            yields: own.yields || may_be_next,
            ..own
        }
    }

    /// Whether the function is a Rust method, as opposed to one that takes a handle to `this`.
    pub fn takes_self(&self, program: &Program, function: FunctionId) -> bool {
        let function = &program[function];
        matches!(function.kind, FunctionKind::Method(_))
            && self.storage(function.params[0]) == Storage::Local
            && (self.is_bare(function.params[0])
                || self.classes.hold(self.classes.variable(function.params[0])) == Hold::Owned)
    }

    pub fn changes(&self, function: FunctionId, variable: VariableId) -> bool {
        self.functions
            .get(&function)
            .is_some_and(|usage| usage.changed.contains(&variable))
    }
}
