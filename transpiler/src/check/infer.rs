//! Runs inference from the top levels to its end, and decides on what the script has left open.

use crate::check::Checker;
use crate::check::types::UnitId;
use crate::check::units::Source;
use crate::diagnostic::Diagnostic;
use crate::span::Span;

impl Checker<'_> {
    pub fn infer(&mut self) {
        self.add_unit(Source::Nothing, Span::default(), None);
        self.types.agenda.take(UnitId::NONE);
        self.types.allow_steps_for(
            self.sources
                .files()
                .iter()
                .map(|source| source.text.len())
                .sum(),
        );
        self.declare_builtin_models();
        for module in &self.script.modules {
            let span = Span {
                file: module.file,
                ..module.syntax.body.span
            };
            let unit = self.add_unit(Source::TopLevel(&module.syntax.body), span, None);
            self.units.top_levels.push(unit);
        }
        for (module, unit) in self
            .script
            .modules
            .iter()
            .zip(self.units.top_levels.clone())
        {
            self.register(&module.syntax.body.stmts, unit);
        }
        for file in &self.script.run_order {
            self.run(self.units.top_levels[file.0 as usize]);
        }
        self.complete();
        if self.types.has_used_keys && self.has_errors() {
            self.other_keys.are_tried = true;
            self.check_all_again(self.schedule.is_recovering);
            self.complete();
        }
        if self.schedule.is_recovering {
            return;
        }
        // An error leaves slots empty and so hides what follows. Going on regardless may even
        // resolve it, which a check of the usual kind must then confirm. Whenever this ends, the
        // script is either right or has an error.
        for _ in 0..2 {
            if self.schedule.stopped.is_some() || !self.has_errors() {
                return;
            }
            self.check_all_again(true);
            if self.has_errors() {
                return;
            }
            self.check_all_again(false);
        }
    }

    /// Settles the types, then decides on what the script has left open, and so on until nothing
    /// changes.
    fn complete(&mut self) {
        self.settle();
        while self.schedule.stopped.is_none()
            && (self.types.join_empty_neighbours()
                || self.use_uncalled_results()
                    | self.fill_stored_fields()
                    | self.type_empty_arguments())
        {
            self.settle();
        }
    }

    fn check_all_again(&mut self, is_recovering: bool) {
        self.schedule.is_recovering = is_recovering;
        (0..self.units.count()).for_each(|unit| self.types.agenda.wake(UnitId(unit)));
        self.settle();
    }

    fn has_errors(&self) -> bool {
        let is_wrong = |&unit: &UnitId| {
            let outcome = &self.units[unit].outcome;
            outcome.is_wrong() || !outcome.overruns.is_empty()
        };
        self.reported.iter().any(Diagnostic::is_error)
            || self.units.live().iter().map(|(unit, _)| unit).any(is_wrong)
    }
}
