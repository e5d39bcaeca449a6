//! A check that can be taken back. Code is tried on each member of a union, and may be meant for
//! only some of them.

use rustc_hash::FxHashSet;

use crate::check::Checker;
use crate::check::types::UnitId;
use crate::diagnostic::Diagnostic;
use crate::span::Span;

/// How far the check of a unit had come.
#[derive(Clone, Copy)]
pub struct Checkpoint {
    diagnostics: usize,
    uses: usize,
    was_partial: bool,
}

/// What a check has added to its unit since a checkpoint.
pub struct Findings {
    diagnostics: Vec<Diagnostic>,
    uses: Vec<(UnitId, Span)>,
    is_partial: bool,
}

impl Checker<'_> {
    pub fn checkpoint(&self) -> Checkpoint {
        let frame = &self.frame;
        Checkpoint {
            diagnostics: frame.diagnostics.len(),
            uses: frame.uses.len(),
            was_partial: frame.is_partial,
        }
    }

    pub fn take_back(&mut self, checkpoint: Checkpoint) -> Findings {
        Findings {
            diagnostics: self.frame.diagnostics.split_off(checkpoint.diagnostics),
            uses: self.frame.uses.split_off(checkpoint.uses),
            is_partial: std::mem::replace(&mut self.frame.is_partial, checkpoint.was_partial),
        }
    }

    pub fn put_back(&mut self, findings: Findings) {
        self.frame.diagnostics.extend(findings.diagnostics);
        self.frame.uses.extend(findings.uses);
        self.frame.is_partial |= findings.is_partial;
    }

    pub fn has_error_since(&self, checkpoint: Checkpoint) -> bool {
        self.frame.diagnostics[checkpoint.diagnostics..]
            .iter()
            .any(Diagnostic::is_error)
    }

    /// Whether there is an error since a checkpoint, here or in what has been called since.
    pub fn is_wrong_since(&mut self, checkpoint: Checkpoint) -> bool {
        if self.has_error_since(checkpoint) {
            return true;
        }
        let mut pending: Vec<UnitId> = self.frame.uses[checkpoint.uses..]
            .iter()
            .map(|(unit, _)| *unit)
            .collect();
        let mut seen = FxHashSet::default();
        while let Some(id) = pending.pop().filter(|_| self.schedule.wrong_units > 0) {
            let unit = &self.units[id];
            if unit.is_running || !seen.insert(id) {
                continue;
            }
            self.types.watch(unit.signal);
            if unit.outcome.is_wrong() {
                return true;
            }
            pending.extend(unit.outcome.uses.iter().map(|(unit, _)| *unit));
        }
        false
    }
}
