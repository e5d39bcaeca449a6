//! Finds a lookup with a key of a type that its map never gets.
//!
//! Such a key widens the type of the map's keys, as a stored one does, so the final types cannot
//! tell.
//!
//! ```text
//! {"a": 1}.contains(7)    warning: no key of this map is `integer`
//! ```

use std::collections::BTreeMap;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::check::node::Typed;
use crate::check::types::{Kind, Slot, Ty};
use crate::check::{Checked, Checker};
use crate::diagnostic::Diagnostic;
use crate::ir::Expr;
use crate::span::Span;

/// What each check of each unit has done with keys. Types only widen, so earlier checks add nothing
/// false.
#[derive(Default)]
pub struct KeyUses {
    /// The slot of a map's keys, and a type that is stored there.
    stored: FxHashSet<(Slot, Ty)>,
    /// For each key that is looked up, the types of the map and of the key.
    sought: BTreeMap<Span, Vec<(Ty, Ty)>>,
}

impl Checker<'_> {
    /// A key under which a value is put.
    pub fn stored_key(&mut self, key: Expr, keys: Slot) -> Checked {
        self.key_uses.stored.insert((keys, key.ty()));
        self.map_key(key, keys)
    }

    /// A key that is only looked for.
    pub fn note_sought(&mut self, map: Ty, key: &Expr) {
        let known = self.key_uses.sought.entry(key.span).or_default();
        if !known.contains(&(map, key.ty())) {
            known.push((map, key.ty()));
        }
    }

    /// A place counts if it misses in every specialisation, since it may be meant for only some of
    /// them.
    pub fn warn_of_foreign_keys(&mut self) {
        let KeyUses { stored, sought } = std::mem::take(&mut self.key_uses);
        let mut held: FxHashMap<Slot, Ty> = FxHashMap::default();
        for (slot, ty) in stored {
            let known = held.entry(self.types.root(slot)).or_insert(Ty::NEVER);
            *known = self.types.or(*known, ty);
        }
        for (span, lookups) in sought {
            let misses: Option<Vec<(Ty, Ty)>> = lookups
                .into_iter()
                .map(|(map, key)| Some((self.keys_other_than(key, map, &held)?, key)))
                .collect();
            let Some(&(keys, key)) = misses.as_ref().and_then(|misses| misses.last()) else {
                continue;
            };
            let message = format!(
                "no key of this map is {}, so the lookup finds nothing",
                self.quoted(key)
            );
            let label = format!("its keys are {}", self.quoted(keys));
            let help = self.conversion_help(key, keys);
            self.reported
                .push(Diagnostic::warning(span, message).label(label).help(help));
        }
    }

    /// The type of the keys that a map is given, if it is given some and none can equal `key`.
    fn keys_other_than(&mut self, key: Ty, map: Ty, held: &FxHashMap<Slot, Ty>) -> Option<Ty> {
        let Kind::Map(keys, values) = self.types.kind(map) else {
            return None;
        };
        let mut stored = *held.get(&self.types.root(keys))?;
        let values = self.types.peek(values);
        if self.types.has(values, Ty::JSON) {
            // It may have been read from JSON.
            stored = self.types.or(stored, Ty::STR);
        }
        let is_unknown = !self.types.is_open(keys)
            || self.types.has(stored, Ty::JSON)
            || self.types.has(key, Ty::JSON);
        let [stored, key] = [stored, key].map(|ty| self.key_members(ty));
        (!is_unknown && key != Ty::NEVER && self.types.common(stored, key) == Ty::NEVER)
            .then_some(stored)
    }

    /// How to make what is sought one of what is held.
    pub fn conversion_help(&mut self, sought: Ty, held: Ty) -> &'static str {
        let sought = self.types.without(sought, Ty::NULL);
        match (self.types.kind(sought), self.types.kind(held)) {
            (Kind::Enum(id), _) if self.enum_value_type(id) == held => "look for its `.value`",
            (_, Kind::Enum(_)) => {
                "look for a member of the enum; `fromValue(…)` gives the one with a value"
            }
            (Kind::Int | Kind::Float | Kind::Bool, Kind::Str) => "convert it with `string(…)`",
            (Kind::Str, Kind::Int) => "read the number with `integer(…)`",
            (Kind::Str, Kind::Float) => "read the number with `float(…)`",
            (_, Kind::Model(_)) => "to search by a field, use `any` or `find` with a function",
            _ => "convert it to the type that is there",
        }
    }
}
