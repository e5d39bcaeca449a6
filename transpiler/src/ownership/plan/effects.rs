//! What code may do to cells and to the world, which decides what may stay borrowed while it runs.

use rustc_hash::FxHashSet;

use super::classes::{ClassId, Classes};
use super::places::{Place, Step};
use crate::builtins::{Builtin, Effect};
use crate::ir::{Block, Expr, ExprKind, StmtKind, VariableId};

/// Something that is borrowed at run time.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Cell {
    Class(ClassId),
    Variable(VariableId),
    Json,
}

/// What running some code may do, besides giving a value and changing what it was lent.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Effects {
    pub reads: FxHashSet<Cell>,
    pub writes: FxHashSet<Cell>,
    /// Looks through a whole value, and so into any cell.
    pub reads_deeply: bool,
    /// Other handlers may run.
    pub yields: bool,
    /// The steps at which some object is put in another's place, or moved to another.
    pub displaces: FxHashSet<Step>,
    /// Acts on the world outside.
    pub acts: bool,
    pub uses_statics: bool,
}

impl Effects {
    pub fn of_cell(cell: Cell, to_change: bool) -> Effects {
        let mut effects = Effects::default();
        if to_change {
            &mut effects.writes
        } else {
            &mut effects.reads
        }
        .insert(cell);
        effects
    }

    pub fn of_deep_read() -> Effects {
        Effects {
            reads_deeply: true,
            ..Effects::default()
        }
    }

    /// Without those of its callback.
    pub fn of_builtin(builtin: Builtin) -> Effects {
        let row = builtin.row();
        let on_json = row
            .touches_json()
            .then(|| Effects::of_cell(Cell::Json, row.has(Effect::ChangesJson)));
        Effects {
            acts: row.touches_world(),
            yields: row.has(Effect::Yields),
            ..on_json.unwrap_or_default()
        }
    }

    pub fn reads_cells(&self) -> bool {
        self.reads_deeply || !self.reads.is_empty()
    }

    pub fn writes_cells(&self) -> bool {
        !self.writes.is_empty()
    }

    /// Whether the last steps of the path may come to lead to another object.
    pub fn may_displace(&self, place: &Place, steps: usize) -> bool {
        place
            .steps()
            .iter()
            .rev()
            .take(steps)
            .any(|step| self.displaces.contains(step))
    }

    pub fn add(&mut self, other: &Effects) {
        self.reads.extend(&other.reads);
        self.writes.extend(&other.writes);
        self.displaces.extend(&other.displaces);
        self.reads_deeply |= other.reads_deeply;
        self.yields |= other.yields;
        self.acts |= other.acts;
        self.uses_statics |= other.uses_statics;
    }

    /// Whether it may borrow the cell in a way that a guard on it forbids.
    pub fn disturbs(&self, classes: &Classes, cell: Cell, held_to_write: bool) -> bool {
        let same = |other: &Cell| match (cell, *other) {
            (Cell::Class(one), Cell::Class(other)) => classes.root(one) == classes.root(other),
            (one, other) => one == other,
        };
        self.yields
            || self.writes.iter().any(same)
            || (held_to_write && (self.reads_deeply || self.reads.iter().any(same)))
    }
}

pub fn is_call(expr: &Expr) -> bool {
    match &expr.kind {
        ExprKind::Call(..) | ExprKind::CallValue(..) | ExprKind::Query(_) => true,
        ExprKind::Builtin(builtin, _) => builtin.row().acts(),
        ExprKind::If(_, then, otherwise) => {
            [then].into_iter().chain(otherwise).any(assigns_or_leaves)
        }
        ExprKind::Switch { cases, default, .. } => cases
            .iter()
            .map(|(_, body)| body)
            .chain(default)
            .any(assigns_or_leaves),
        ExprKind::Match(_, arms) => arms.iter().any(|arm| assigns_or_leaves(&arm.body)),
        ExprKind::Block(block) => assigns_or_leaves(block),
        _ => false,
    }
}

/// Statements inside an expression can do all that a call can.
fn assigns_or_leaves(block: &Block) -> bool {
    block.stmts.iter().any(|stmt| {
        !matches!(
            stmt.kind,
            StmtKind::Let(..) | StmtKind::Expr(_) | StmtKind::Functions(_)
        )
    })
}

pub fn has_calls(expr: &Expr) -> bool {
    let mut found = false;
    expr.each(|inner| found |= is_call(inner));
    found
}
