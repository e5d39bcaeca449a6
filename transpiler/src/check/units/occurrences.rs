//! What a place in a unit keeps from one check to the next, such as the slot of the elements of
//! `[]`.

use rustc_hash::FxHashMap;

use crate::check::Checker;
use crate::check::facts::LoopChanges;
use crate::check::types::{Kind, Signature, Slot, Ty, UnitId};
use crate::ir::VariableId;
use crate::span::Span;

#[derive(Default)]
pub struct Occurrences {
    slots: FxHashMap<Occurrence, Slot>,
    pub signatures: FxHashMap<Occurrence, Signature>,
    pub units: FxHashMap<Occurrence, UnitId>,
    pub variables: FxHashMap<Occurrence, VariableId>,
    pub loop_changes: FxHashMap<Occurrence, LoopChanges>,
}

/// A place in a unit that keeps something from one check to the next.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct Occurrence {
    pub unit: UnitId,
    pub span: Span,
    pub variant: u64,
    pub role: OccurrenceRole,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum OccurrenceRole {
    Value,
    Element,
    Key,
    Json,
    Adapter,
    Callback,
    Conversion,
    TestedForNull,
}

impl Checker<'_> {
    pub fn occurrence(&self, span: Span, role: OccurrenceRole) -> Occurrence {
        Occurrence {
            unit: self.frame.unit,
            span,
            variant: self.frame.variant,
            role,
        }
    }

    pub fn slot_at(&mut self, occurrence: Occurrence) -> Slot {
        *self
            .occurrences
            .slots
            .entry(occurrence)
            .or_insert_with(|| self.types.open(Some(occurrence.span)))
    }

    pub fn slot(&mut self, span: Span, role: OccurrenceRole) -> Slot {
        self.slot_at(self.occurrence(span, role))
    }

    /// A declared function type, which is the same one at each check of its place.
    pub fn function_type_at(&mut self, occurrence: Occurrence, params: &[Ty], result: Ty) -> Ty {
        let signature = *self
            .occurrences
            .signatures
            .entry(occurrence)
            .or_insert_with(|| self.types.declared_signature(params, result));
        self.types.intern(Kind::Function(signature))
    }

    /// Checks one of several copies of the same syntax.
    pub fn in_variant<T>(&mut self, number: u32, check: impl FnOnce(&mut Self) -> T) -> T {
        let outer = self.frame.variant;
        self.frame.variant =
            (outer.rotate_left(23) ^ (u64::from(number) + 1)).wrapping_mul(0x9e37_79b9_7f4a_7c15);
        let result = check(self);
        self.frame.variant = outer;
        result
    }
}
