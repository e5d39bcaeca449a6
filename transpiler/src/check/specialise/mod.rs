//! Finds or makes the unit of a named function for the types of some arguments.
//!
//! ```text
//! size([1])    a unit of `size` for the type of that very array
//! size("a")    another for strings, which all later calls with a string use
//! ```

mod annotated;
mod empty_arguments;
mod sharing;

use std::collections::BTreeSet;

use rustc_hash::{FxHashMap, FxHashSet};

pub use self::sharing::Sharing;
use crate::check::declarations::DefinitionId;
use crate::check::types::{Outline, Slot, UnitId};
use crate::check::units::{ArgumentKey, Local, Source};
use crate::check::{Checked, Checker};
use crate::diagnostic::Diagnostic;
use crate::ir::FunctionKind;
use crate::limits;
use crate::span::Span;

/// A copy of the shortest function counts as this many bytes.
const LEAST_COPY_BYTES: usize = 64;

/// The units of one function that name the same outer variables.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Family {
    pub definition: DefinitionId,
    parent: UnitId,
}

/// The units of named functions, by their keys.
#[derive(Default)]
pub struct Specialisations {
    /// By canonical keys. Where those of two units have become the same, the older unit serves.
    by_keys: FxHashMap<(Family, Vec<ArgumentKey>), UnitId>,
    /// The units whose canonical keys change when a slot is merged away.
    by_slot: FxHashMap<Slot, BTreeSet<UnitId>>,
    census: FxHashMap<Family, Census>,
    copied_bytes: usize,
    /// The places of `[]` and `{}` that are passed to parameters without a full annotation.
    pub empty_arguments: FxHashSet<Span>,
}

/// Counts the different types among the units of a family. Many units may have arguments that look
/// the same.
#[derive(Default)]
struct Census {
    uncounted: Vec<UnitId>,
    outlines: FxHashSet<Outline>,
}

impl Checker<'_> {
    pub fn specialise(
        &mut self,
        definition: DefinitionId,
        keys: Vec<ArgumentKey>,
        call: Span,
    ) -> Checked<UnitId> {
        let family = Family {
            definition,
            parent: self.home(definition),
        };
        self.follow_merges();
        let wanted = (family, self.canonical_keys(&keys));
        if let Some(&unit) = self.specialisations.by_keys.get(&wanted) {
            return Ok(unit);
        }
        let recursion = self.recursion_of(definition);
        let mut own = recursion.iter().rev().copied();
        let alike = own.find(|&unit| {
            self.units[unit].parent == Some(family.parent) && self.keys_match(unit, &keys)
        });
        if let Some(unit) = alike.or_else(|| self.shared_unit(family, &keys)) {
            return Ok(unit);
        }
        self.check_limits(family, recursion.len())?;
        let lineage = self.lineage_for(call, &ArgumentKey::types(&keys))?;
        let function = self.definition(definition).function;
        let unit = self.add_unit(
            Source::Named(definition),
            function.span,
            Some(family.parent),
        );
        for (param, key) in function.params.iter().zip(&keys) {
            if let (ArgumentKey::Type(ty), Some(id)) =
                (key, self.names.declaration(param.name.span))
            {
                self.units[unit].locals.insert(id, Local::Type(*ty));
            }
        }
        self.offer_to_share(family, &keys, unit);
        self.units[unit].keys = keys;
        self.units[unit].lineage = lineage;
        self.declared.definitions[definition.0].units.push(unit);
        self.specialisations
            .census
            .entry(family)
            .or_default()
            .uncounted
            .push(unit);
        self.index_unit(unit);
        Ok(unit)
    }

    /// The units of a function whose checks have led to the current one, the latest first.
    fn recursion_of(&self, definition: DefinitionId) -> Vec<UnitId> {
        let Some(&oldest) = self.definition(definition).units.first() else {
            return Vec::new();
        };
        let creators = std::iter::successors(Some(self.frame.unit), |&unit| {
            Some(self.units[unit].creator)
        });
        let is_own = |&unit: &UnitId| matches!(self.units[unit].source, Source::Named(own) if own == definition);
        creators
            .take_while(|&unit| unit >= oldest)
            .filter(is_own)
            .collect()
    }

    /// Fails if a family cannot have one more unit.
    fn check_limits(&mut self, family: Family, recursion: usize) -> Checked<()> {
        let definition = self.definition(family.definition);
        let name = definition.name;
        let span = definition.function.span;
        let error = |message: String| {
            Diagnostic::error(name.span, format!("`{}` {message}", name.text))
                .help("annotate its parameters")
        };
        if definition.units.is_empty() {
            return Ok(());
        }
        if self.has_too_many_types(family) {
            let most = limits::SPECIALISATIONS;
            return self.overrun(error(format!(
                "is called with too many different types: more than {most}"
            )));
        }
        if recursion >= limits::SPECIALISATION_DEPTH {
            let most = limits::SPECIALISATION_DEPTH;
            return self.overrun(error(format!(
                "calls itself with ever new types: more than {most} in a row"
            )));
        }
        let bytes = LEAST_COPY_BYTES.max((span.end - span.start) as usize);
        self.specialisations.copied_bytes += bytes;
        if self.specialisations.copied_bytes > limits::COPIED_BYTES {
            let most = limits::COPIED_BYTES >> 20;
            let message = format!(
                "is checked again for each call, and such copies come to more than {most} MiB"
            );
            return self.stop(error(message));
        }
        Ok(())
    }

    fn has_too_many_types(&mut self, family: Family) -> bool {
        let census = self.specialisations.census.entry(family).or_default();
        if census.outlines.len() + census.uncounted.len() < limits::SPECIALISATIONS {
            return false;
        }
        for unit in census.uncounted.drain(..) {
            let outline = self
                .types
                .outline(&ArgumentKey::types(&self.units[unit].keys));
            census.outlines.insert(outline.without_keys());
        }
        census.outlines.len() >= limits::SPECIALISATIONS
    }

    fn canonical_keys(&mut self, keys: &[ArgumentKey]) -> Vec<ArgumentKey> {
        let canonical = keys.iter().map(|&key| match key {
            ArgumentKey::Declared => ArgumentKey::Declared,
            ArgumentKey::Value(ty) => ArgumentKey::Value(self.types.canonical(ty)),
            ArgumentKey::Type(ty) => ArgumentKey::Type(self.types.canonical(ty)),
        });
        canonical.collect()
    }

    fn index_unit(&mut self, id: UnitId) {
        let unit = &self.units[id];
        let (Source::Named(definition), Some(parent)) = (unit.source, unit.parent) else {
            return;
        };
        let keys = self.canonical_keys(&unit.keys.clone());
        let types = ArgumentKey::types(&keys);
        let serving = self
            .specialisations
            .by_keys
            .entry((Family { definition, parent }, keys))
            .or_insert(id);
        if *serving < id {
            return;
        }
        *serving = id;
        for slot in types.into_iter().flat_map(|ty| self.types.names_in(ty)) {
            self.specialisations
                .by_slot
                .entry(slot)
                .or_default()
                .insert(id);
        }
    }

    fn follow_merges(&mut self) {
        while let Some(slot) = self.types.merged_away.pop() {
            for unit in self
                .specialisations
                .by_slot
                .remove(&slot)
                .unwrap_or_default()
            {
                self.index_unit(unit);
            }
        }
    }

    /// Whether the keys differ from those of the unit only in what nothing has filled yet.
    fn keys_match(&mut self, unit: UnitId, keys: &[ArgumentKey]) -> bool {
        keys.iter().enumerate().all(|(position, &key)| {
            match (key, self.units[unit].keys[position]) {
                (ArgumentKey::Value(given), ArgumentKey::Value(known)) => {
                    self.types.alike(given, known)
                }
                (ArgumentKey::Type(given), ArgumentKey::Type(known)) => {
                    self.types.same(given, known)
                }
                (given, known) => given == known,
            }
        })
    }

    /// The unit in which the function, or its model, is declared.
    fn home(&self, definition: DefinitionId) -> UnitId {
        let definition = self.definition(definition);
        self.owner(definition.declaration)
            .unwrap_or(match definition.kind {
                FunctionKind::Method(model) | FunctionKind::Constructor(model) => {
                    self.declared.models[model.0 as usize].home
                }
                _ => self.frame.unit,
            })
    }
}
