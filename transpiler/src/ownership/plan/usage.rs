//! What the trace of one function has found.

use rustc_hash::FxHashSet;

use super::calls::Period;
use super::classes::ClassId;
use super::effects::Effects;
use crate::ir::{ExprId, Type, VariableId};
use crate::span::Span;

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
    pub moves: FxHashSet<(ExprId, VariableId)>,
    /// Places whose value is taken while the assignment around them replaces it.
    pub takes: FxHashSet<ExprId>,
    /// Stages that feed the next one without being collected.
    pub fused: FxHashSet<ExprId>,
    /// Parameters whose own array, map or fields are changed.
    pub mutated: FxHashSet<VariableId>,
    pub log: Log,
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

/// A copy of a value, or a change to one.
#[derive(Debug, Clone)]
pub struct Happening {
    pub class: ClassId,
    pub ty: Type,
    /// Absent in code that never runs, and for a copy that is gone before anything can change.
    pub period: Option<Period>,
    pub span: Span,
    pub often: bool,
    /// The variable whose own value it concerns.
    pub variable: Option<VariableId>,
}

#[derive(Debug, Default)]
pub struct Log {
    pub copies: Vec<Happening>,
    pub mutations: Vec<Happening>,
    /// Variables that are given new values.
    pub fresh: FxHashSet<VariableId>,
    /// Variables whose value may have another name.
    pub exposed: FxHashSet<VariableId>,
}
