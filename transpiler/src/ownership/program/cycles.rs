//! What the runtime's collector must be told, so that it can free the program's cycles.

use rustc_hash::FxHashSet;

use super::{Cell, Expr, ExprKind, Program, Storage};
use crate::ir::{Type, VariableId};

/// Something that can link to other values.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub enum Holder {
    /// Any value of this type, which is neither an `Option` nor a `Result`.
    Value(Type),
    /// The cell or the static of a variable.
    Variable(VariableId),
}

#[derive(Debug, Clone, Default)]
pub struct Cycles {
    /// The changes that may close a cycle: a cell, and the part of it that is changed, which may be
    /// the whole.
    pub tracked: FxHashSet<(Holder, Holder)>,
    /// What the collector follows links through.
    pub traced: FxHashSet<Holder>,
}

impl Holder {
    pub fn of(ty: &Type) -> Holder {
        Holder::Value(ty.core())
    }
}

impl Cycles {
    pub fn is_tracked(&self, cell: Holder, field: Option<&Type>) -> bool {
        let part = field.map_or_else(|| cell.clone(), Holder::of);
        self.tracked.contains(&(cell, part))
    }

    pub fn is_traced(&self, ty: &Type) -> bool {
        self.traced.contains(&Holder::of(ty))
    }
}

impl Program {
    /// What a closure has when it has captured the variable.
    pub fn holder_of(&self, variable: VariableId) -> Holder {
        match self.variable(variable).storage {
            Storage::Cell => Holder::Variable(variable),
            _ => Holder::of(&self.declarations[variable].ty),
        }
    }
}

impl Expr {
    /// The cell that this is a guard of, if it is one for changing.
    pub fn changed_cell(&self) -> Option<Holder> {
        match self.kind {
            ExprKind::Guard(_, mode, _) if !mode.is_mutable() => None,
            ExprKind::Guard(_, _, Cell::Variable(variable)) => Some(Holder::Variable(variable)),
            ExprKind::Guard(..) => Some(Holder::of(&self.ty)),
            _ => None,
        }
    }
}
