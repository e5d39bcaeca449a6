//! Lets calls share a unit where that changes no type.
//!
//! `size([1])` and `size([2])` get a unit each, since one of the arrays may later be given a float.
//! Helpers that pass new arrays to one another would so multiply without bound. A function that has
//! many units therefore reuses one whose arguments look the same, which makes their types one. That
//! is harmless exactly if those types never change again. If they do, inference starts afresh, with
//! the units of that function kept apart.

use rustc_hash::{FxHashMap, FxHashSet};

use super::Family;
use crate::check::Checker;
use crate::check::types::{Outline, Ty, UnitId};
use crate::check::units::ArgumentKey;
use crate::span::Span;

/// With fewer units than this, sharing saves less than starting afresh may cost. No type depends on
/// the number.
const WORTH_SHARING: usize = 200;

#[derive(Default)]
pub struct Sharing {
    /// The functions for which an earlier inference has found it wrong.
    kept_apart: FxHashSet<Span>,
    /// By what their arguments looked like when they were made.
    candidates: FxHashMap<(Family, Outline), UnitId>,
    /// With what each took and gave when it was first shared.
    shared: FxHashMap<UnitId, Outline>,
}

impl Sharing {
    /// For the next inference.
    pub fn apart(functions: FxHashSet<Span>) -> Sharing {
        Sharing {
            kept_apart: functions,
            ..Sharing::default()
        }
    }
}

impl Checker<'_> {
    /// A unit that was made for other arguments, and can serve these too.
    pub(super) fn shared_unit(&mut self, family: Family, keys: &[ArgumentKey]) -> Option<UnitId> {
        let given = self.shareable_outline(family, keys)?;
        let unit = *self.sharing.candidates.get(&(family, given.clone()))?;
        let known = self.units[unit].keys.clone();
        let same_kinds = known
            .iter()
            .map(std::mem::discriminant)
            .eq(keys.iter().map(std::mem::discriminant));
        if !same_kinds
            || self.units[unit].is_running
            || self.types.outline(&ArgumentKey::types(&known)) != given
        {
            return None;
        }
        let boundary = self.boundary(unit);
        boundary.is_filled().then(|| {
            self.sharing.shared.entry(unit).or_insert(boundary);
            unit
        })
    }

    pub(super) fn offer_to_share(&mut self, family: Family, keys: &[ArgumentKey], unit: UnitId) {
        if let Some(outline) = self.shareable_outline(family, keys) {
            self.sharing.candidates.insert((family, outline), unit);
        }
    }

    /// The functions to keep apart in a new inference, or nothing if this one stands.
    pub fn wrongly_shared(&mut self) -> Option<FxHashSet<Span>> {
        let mut functions = FxHashSet::default();
        for (unit, boundary) in std::mem::take(&mut self.sharing.shared) {
            if self.boundary(unit) != boundary {
                functions.insert(self.units[unit].span);
            }
        }
        (!functions.is_empty()).then(|| &functions | &self.sharing.kept_apart)
    }

    fn shareable_outline(&mut self, family: Family, keys: &[ArgumentKey]) -> Option<Outline> {
        let definition = self.definition(family.definition);
        if definition.units.len() < WORTH_SHARING
            || self.sharing.kept_apart.contains(&definition.function.span)
        {
            return None;
        }
        Some(self.types.outline(&ArgumentKey::types(keys))).filter(Outline::is_filled)
    }

    /// The types that a unit has in common with its callers: its arguments, and the containers that
    /// it returns.
    fn boundary(&mut self, unit: UnitId) -> Outline {
        let result = self.types.peek(self.units[unit].result);
        let mut types: Vec<Ty> = ArgumentKey::types(&self.units[unit].keys);
        types.extend(
            self.types
                .members(result)
                .into_iter()
                .filter(|&member| self.types.is_compound(member)),
        );
        self.types.outline(&types)
    }
}
