//! Code that is checked for a type which its value may never have. All the fields of a map share one type, so code
//! that is written for one field is also tried on the others, and an error in such a copy is not the author's.

use rustc_hash::FxHashSet;

use super::node::fault;
use super::specialise::Key;
use super::types::Kind;
use super::unit::{Source, UnitId};
use super::{Checked, Checker, Halt};
use crate::diagnostic::{Diagnostic, Severity};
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

    /// The first error since a mark, here or in what has been called since.
    pub(super) fn error_since(&mut self, mark: Mark) -> Option<Diagnostic> {
        let first_error = |found: &[Diagnostic]| found.iter().find(|found| found.is_error()).cloned();
        if let Some(error) = first_error(&self.frame.diagnostics[mark.diagnostics..]) {
            return Some(error);
        }
        if self.wrong_units == 0 {
            return None;
        }
        let mut pending: Vec<UnitId> = self.frame.uses[mark.uses..].iter().map(|(unit, _)| *unit).collect();
        let mut seen = FxHashSet::default();
        while let Some(id) = pending.pop() {
            let unit = &self.units[id.index()];
            if unit.is_running || !seen.insert(id) {
                continue;
            }
            self.types.watch(unit.signal);
            if let Some(error) = first_error(&unit.outcome.diagnostics) {
                return Some(error);
            }
            pending.extend(unit.outcome.uses.iter().map(|(unit, _)| *unit));
        }
        None
    }

    /// A function may be given several kinds of map, and use a field that only some have. A statement that is wrong
    /// for one kind is then a warning, and a fault if it is reached.
    pub(super) fn excuse_statement(&mut self, mark: Mark) -> Checked<()> {
        if self.options.strict || (self.wrong_units == 0 && self.frame.diagnostics.len() == mark.diagnostics) {
            return Ok(());
        }
        if !self.suits_other_maps() {
            return Ok(());
        }
        let Some(error @ Diagnostic { span: Some(span), .. }) = self.error_since(mark) else { return Ok(()) };
        self.take_back(mark);
        self.frame.is_excused = true;
        let failure = fault(error.message.clone(), span);
        let warning = Diagnostic { severity: Severity::Warning, help: Vec::new(), ..error };
        self.frame.diagnostics.push(warning.label("for one of the maps that can get here, the program stops"));
        Err(Halt::diverges(failure))
    }

    fn suits_other_maps(&self) -> bool {
        let Source::Named(definition) = self.unit().source else { return false };
        let is_map = |key: &Key| matches!(key, Key::Value(ty) if matches!(self.types.kind(*ty), Kind::Map(..)));
        let is_sound = |other: &UnitId| {
            let unit = &self.units[other.index()];
            unit.keys.iter().any(is_map) && !unit.outcome.is_excused && !unit.outcome.is_wrong()
        };
        let mut others = self.definition(definition).units.iter().filter(|&&other| other != self.frame.unit);
        self.unit().keys.iter().any(is_map) && others.any(is_sound)
    }
}
