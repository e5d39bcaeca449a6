//! The type of each expression and name of a script, as far as its errors let that be known.

use std::collections::BTreeMap;

use super::lower::Lowering;
use crate::check::Checker;
use crate::check::declarations::DefinitionId;
use crate::check::types::{Kind, Ty, UnitId};
use crate::check::units::{ArgumentKey, Local, Source};
use crate::ir::{self, Type};
use crate::span::Span;

#[derive(Debug, Clone, Default)]
pub struct TypeTable {
    types: BTreeMap<Span, Vec<KnownType>>,
    /// What the ids in the types stand for.
    pub models: Vec<ir::Model>,
    pub enums: Vec<ir::Enum>,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct KnownType {
    pub ty: Type,
    /// As a script would write it. The depths of a long type are left out.
    pub text: String,
}

impl TypeTable {
    /// Of an expression, or of a name where it is declared. Inside a function without annotations
    /// there is one for each way that it is called.
    pub fn of(&self, span: Span) -> &[KnownType] {
        self.types.get(&span).map_or(&[], Vec::as_slice)
    }

    /// The smallest expression or name around a place that has a type. The place may be empty, as a
    /// cursor is.
    pub fn around(&self, place: Span) -> Option<(Span, &[KnownType])> {
        let candidates = self.types.range(
            Span {
                start: 0,
                end: 0,
                ..place
            }..=Span {
                end: u32::MAX,
                ..place
            },
        );
        let around = candidates.filter(|(span, _)| span.end >= place.end);
        around
            .min_by_key(|(span, _)| span.end - span.start)
            .map(|(span, types)| (*span, types.as_slice()))
    }

    /// By file, then by place.
    pub fn iter(&self) -> impl Iterator<Item = (Span, &[KnownType])> {
        self.types
            .iter()
            .map(|(span, types)| (*span, types.as_slice()))
    }

    fn add(&mut self, span: Span, known: KnownType) {
        let types = self.types.entry(span).or_default();
        if !types.contains(&known) {
            types.push(known);
        }
    }
}

impl Checker<'_> {
    /// Checks the top-level functions and methods that nothing calls, with no type for a parameter
    /// that has no annotation. Gives their units and those that they lead to.
    fn check_uncalled(&mut self, live: &[UnitId]) -> Vec<UnitId> {
        let mut is_called = vec![false; self.declared.definitions.len()];
        for &unit in live {
            if let Source::Named(definition) = self.units[unit].source {
                is_called[definition.0] = true;
            }
        }
        self.schedule.is_recovering = true;
        self.types.reset_step_limit();
        let mut roots = Vec::new();
        for id in (0..is_called.len())
            .filter(|&position| !is_called[position])
            .map(DefinitionId)
        {
            let definition = self.definition(id);
            if self.names[definition.declaration].top_level {
                let function = definition.function;
                let keys = function.params.iter().map(|param| match param.annotation {
                    Some(_) => ArgumentKey::Declared,
                    None => ArgumentKey::Value(Ty::NEVER),
                });
                roots.extend(self.specialise(id, keys.collect(), function.span).ok());
            }
        }
        self.settle();
        self.units
            .reached_from(&roots)
            .into_iter()
            .map(|(unit, _)| unit)
            .collect()
    }

    fn enter_units(&mut self, units: &[UnitId], table: &mut TypeTable) {
        let mut lowering = Lowering::default();
        for &unit in units {
            let mut typed = std::mem::take(&mut self.units[unit].outcome.typed);
            for (&declaration, &local) in &self.units[unit].locals {
                if let Local::Variable(variable) = local {
                    let slot = self.slot_of(variable);
                    typed.push((self.names[declaration].span, self.types.peek(slot)));
                }
            }
            for (span, ty) in typed.into_iter().filter(|(_, ty)| *ty != Ty::NEVER) {
                let text = self.describe(ty);
                table.add(
                    span,
                    KnownType {
                        ty: lowering.of_expression(&mut self.types, ty, span),
                        text,
                    },
                );
            }
            if let Source::Named(definition) = self.units[unit].source {
                let name = self.definition(definition).name.span;
                table.add(name, self.function_type(unit, &mut lowering));
            }
        }
    }

    fn function_type(&mut self, id: UnitId, lowering: &mut Lowering) -> KnownType {
        let unit = &self.units[id];
        let span = unit.span;
        let result = unit.outcome.result.unwrap_or(Ty::NEVER);
        let written = unit
            .outcome
            .params
            .iter()
            .filter(|&&param| Some(param) != unit.this);
        let slots: Vec<_> = written.map(|&param| self.slot_of(param)).collect();
        let params: Vec<Ty> = slots
            .into_iter()
            .map(|slot| self.types.peek(slot))
            .collect();
        let signature = self.types.declared_signature(&params, result);
        let ty = self.types.intern(Kind::Function(signature));
        KnownType {
            ty: lowering.of_expression(&mut self.types, ty, span),
            text: self.describe(ty),
        }
    }
}

/// The inference has noted its types, and is finished.
pub fn table_of(mut checker: Checker) -> TypeTable {
    let live: Vec<UnitId> = checker.units.live_ids().collect();
    let mut table = TypeTable::default();
    checker.enter_units(&live, &mut table);
    table.models = checker.program.models.clone();
    table.enums = checker.program.enums.clone();

    // What these put into the script's variables must not show in the types above.
    let uncalled = checker.check_uncalled(&live);
    let mut guesses = TypeTable::default();
    checker.enter_units(&uncalled, &mut guesses);
    for (span, types) in guesses.types {
        table.types.entry(span).or_insert(types);
    }
    table
}
