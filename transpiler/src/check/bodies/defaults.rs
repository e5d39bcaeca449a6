//! Checks the defaults that no call needs.
//!
//! Checking a value widens types and asks for functions, which a default that never runs must not
//! do to the program. So they are tried in a second inference, of which nothing else is kept.

use std::collections::BTreeMap;

use rustc_hash::FxHashSet;

use crate::check::declarations::{Meaning, literal};
use crate::check::types::UnitId;
use crate::check::{Checker, Want};
use crate::diagnostic::{Diagnostic, Severity};
use crate::span::Span;
use crate::syntax;

#[derive(Default)]
pub struct Defaults {
    /// Some default is more than a literal that fits.
    pub need_trying: bool,
    pub are_tried: bool,
    /// For each default, the error that it had in the latest check of each unit.
    outcomes: BTreeMap<Span, BTreeMap<UnitId, Option<Diagnostic>>>,
}

impl<'a> Checker<'a> {
    /// After an inference with every default tried. One that suits some specialisation is taken to
    /// be right.
    pub fn wrong_defaults(self) -> Vec<Diagnostic> {
        let live: FxHashSet<UnitId> = self.units.live_ids().collect();
        let errors = self.defaults.outcomes.into_values().filter_map(|by_unit| {
            let outcomes = by_unit
                .into_iter()
                .filter(|(unit, _)| live.contains(unit))
                .map(|(_, error)| error);
            outcomes
                .collect::<Option<Vec<Diagnostic>>>()?
                .into_iter()
                .next()
        });
        let as_warning = |error: Diagnostic| {
            let message = format!("this default cannot be used: {}", error.message);
            let warning = Diagnostic {
                severity: Severity::Warning,
                message,
                ..error
            };
            warning.help(
                "correct it or remove it; a call that leaves this argument out would be refused",
            )
        };
        errors.map(as_warning).collect()
    }

    /// Is called when the parameters before this one are bound.
    pub(super) fn consider_default(&mut self, param: &'a syntax::Param) {
        let Some(default) = &param.default else {
            return;
        };
        if !self.defaults.are_tried {
            self.defaults.need_trying |=
                !self.is_fitting_literal(default, param.annotation.as_ref());
            return;
        }
        let checkpoint = self.checkpoint();
        let flow = self.frame.flow.clone();
        let known = self.frame.diagnostics.len();
        self.try_default(default, param.annotation.as_ref());
        let error = self.frame.diagnostics[known..]
            .iter()
            .find(|found| found.is_error())
            .cloned();
        self.take_back(checkpoint);
        self.frame.flow = flow;
        self.defaults
            .outcomes
            .entry(default.span)
            .or_default()
            .insert(self.frame.unit, error);
    }

    fn try_default(&mut self, default: &'a syntax::Expr, annotation: Option<&'a syntax::Type>) {
        match annotation.map(|annotation| self.annotation(annotation, self.frame.unit)) {
            Some(Ok(declared)) => drop(self.expr_as(default, declared)),
            Some(Err(_)) => {}
            None if matches!(self.meaning(default), Ok(Some(Meaning::Type(_)))) => {}
            None => drop(self.expr(default, Want::Value)),
        }
    }

    fn is_fitting_literal(
        &mut self,
        default: &syntax::Expr,
        annotation: Option<&'a syntax::Type>,
    ) -> bool {
        let Some(literal) = literal(default) else {
            return false;
        };
        let Some(annotation) = annotation else {
            return true;
        };
        let given = self.literal_type(&literal);
        self.annotation(annotation, self.frame.unit)
            .is_ok_and(|declared| self.distance(given, declared).is_some())
    }
}
