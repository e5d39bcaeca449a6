//! Reports what the last check of each unit found, with the calls that led there.

use rustc_hash::FxHashMap;

use crate::check::Checker;
use crate::check::declarations::DefinitionId;
use crate::check::types::UnitId;
use crate::check::units::{ArgumentKey, Source};
use crate::diagnostic::{Diagnostic, Diagnostics};
use crate::ir::FunctionId;
use crate::span::Span;

/// The calls that an error inside a specialised function shows.
const SHOWN_CALLS: usize = 4;

impl Checker<'_> {
    /// Gives whether any body has a gap.
    pub(super) fn report(&mut self, diagnostics: &mut Diagnostics) -> bool {
        let live = self.units.live();
        let users: FxHashMap<UnitId, (UnitId, Span)> = live
            .iter()
            .filter_map(|&(unit, user)| Some((unit, user?)))
            .collect();
        for &(unit, _) in &live {
            let outcome = &mut self.units[unit].outcome;
            diagnostics.extend(outcome.overruns.drain(..));
            for diagnostic in std::mem::take(&mut outcome.diagnostics) {
                diagnostics.push(if diagnostic.is_error() {
                    self.with_calls(diagnostic, unit, &users)
                } else {
                    diagnostic
                });
            }
        }
        live.iter()
            .any(|&(unit, _)| self.units[unit].outcome.is_partial)
    }

    pub(super) fn first_partial(&self) -> Span {
        let mut units = self.units.live_ids().map(|unit| &self.units[unit]);
        units
            .find(|unit| unit.outcome.is_partial)
            .map(|unit| unit.span)
            .unwrap_or_default()
    }

    /// Adds the calls that gave a function the types with which it fails.
    fn with_calls(
        &mut self,
        mut error: Diagnostic,
        mut unit: UnitId,
        users: &FxHashMap<UnitId, (UnitId, Span)>,
    ) -> Diagnostic {
        let mut shown = 0;
        while let Some(&(user, span)) = users.get(&unit).filter(|_| shown < SHOWN_CALLS) {
            if let Source::Named(definition) = self.units[unit].source {
                let name = self.definition(definition).name;
                let function = self.definition(definition).function;
                let keys = function.params.iter().zip(self.units[unit].keys.clone());
                let inferred = keys.filter_map(|(param, key)| match key {
                    ArgumentKey::Value(ty) | ArgumentKey::Type(ty) => {
                        Some(format!("`{}: {}`", param.name.text, self.describe(ty)))
                    }
                    ArgumentKey::Declared => None,
                });
                let inferred: Vec<String> = inferred.collect();
                if inferred.is_empty() {
                    break;
                }
                error = error.related(
                    span,
                    format!(
                        "`{}` is called here with {}",
                        name.text,
                        inferred.join(", ")
                    ),
                );
                shown += 1;
            }
            unit = user;
        }
        error
    }

    pub(super) fn warn_of_untyped_exports(
        &mut self,
        specialisations: &FxHashMap<(DefinitionId, Option<UnitId>), Vec<FunctionId>>,
    ) {
        if !self.options.target.exports() {
            return;
        }
        for (position, definition) in self.declared.definitions.iter().enumerate() {
            if !self.names[definition.declaration].top_level
                || self.is_annotated(definition.function)
            {
                continue;
            }
            let name = &definition.name.text;
            let home = self.units.top_levels[definition.name.span.file.0 as usize];
            let message = match specialisations
                .get(&(DefinitionId(position), Some(home)))
                .map_or(0, Vec::len)
            {
                0 => format!("`{name}` is left out, because nothing says what it takes"),
                1 => continue,
                count => format!(
                    "`{name}` becomes {count} Rust functions, one for each way it is called"
                ),
            };
            let warning = Diagnostic::warning(definition.name.span, message);
            self.reported
                .push(warning.help("annotate its parameters, so that Rust can call it"));
        }
    }
}
