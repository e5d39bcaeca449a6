//! A check that can be taken back. Code is tried on each member of a union, and may be meant for only some of them.

use rustc_hash::FxHashSet;

use super::Checker;
use super::unit::UnitId;
use crate::diagnostic::Diagnostic;
use crate::span::Span;

/// How far the check of a unit had come.
#[derive(Clone, Copy)]
pub struct Mark {
    diagnostics: usize,
    uses: usize,
    was_partial: bool,
}

/// What a check has added to its unit since a mark.
pub struct Findings {
    diagnostics: Vec<Diagnostic>,
    uses: Vec<(UnitId, Span)>,
    is_partial: bool,
}

impl Checker<'_> {
    pub(super) fn mark(&self) -> Mark {
        let frame = &self.frame;
        Mark { diagnostics: frame.diagnostics.len(), uses: frame.uses.len(), was_partial: frame.is_partial }
    }

    pub(super) fn take_back(&mut self, mark: Mark) -> Findings {
        Findings {
            diagnostics: self.frame.diagnostics.split_off(mark.diagnostics),
            uses: self.frame.uses.split_off(mark.uses),
            is_partial: std::mem::replace(&mut self.frame.is_partial, mark.was_partial),
        }
    }

    pub(super) fn put_back(&mut self, findings: Findings) {
        self.frame.diagnostics.extend(findings.diagnostics);
        self.frame.uses.extend(findings.uses);
        self.frame.is_partial |= findings.is_partial;
    }

    /// Whether there is an error since a mark, here or in what has been called since.
    pub(super) fn is_wrong_since(&mut self, mark: Mark) -> bool {
        if self.frame.diagnostics[mark.diagnostics..].iter().any(Diagnostic::is_error) {
            return true;
        }
        let mut pending: Vec<UnitId> = self.frame.uses[mark.uses..].iter().map(|(unit, _)| *unit).collect();
        let mut seen = FxHashSet::default();
        while let Some(id) = pending.pop().filter(|_| self.wrong_units > 0) {
            let unit = &self.units[id.index()];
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
