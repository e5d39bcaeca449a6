//! Finds or makes the unit of a named function for the types of some arguments.

use std::collections::BTreeSet;

use rustc_hash::{FxHashMap, FxHashSet};

use super::declare::{DefinitionId, Item};
use super::types::{Kind, Outline, Slot, Ty};
use super::unit::{Source, UnitId};
use super::variable::Local;
use super::{Checked, Checker};
use crate::diagnostic::Diagnostic;
use crate::ir::{FunctionKind, ModelId};
use crate::limits;
use crate::span::Span;
use crate::syntax;

/// A copy of the shortest function counts as this many bytes.
const LEAST_COPY_BYTES: usize = 64;

/// What one argument contributes to the choice of a unit.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Key {
    /// Nothing: the parameter's annotation says it all.
    Declared,
    Value(Ty),
    /// The argument is itself a type, and is not passed when the program runs.
    Type(Ty),
}

impl Key {
    pub fn types(keys: &[Key]) -> Vec<Ty> {
        let types = keys.iter().map(|key| match key {
            Key::Declared => Ty::NEVER,
            Key::Value(ty) | Key::Type(ty) => *ty,
        });
        types.collect()
    }
}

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
    by_keys: FxHashMap<(Family, Vec<Key>), UnitId>,
    /// The units whose canonical keys change when a slot is merged away.
    by_slot: FxHashMap<Slot, BTreeSet<UnitId>>,
    census: FxHashMap<Family, Census>,
    copied_bytes: usize,
}

/// Counts the different types among the units of a family. Many units may have arguments that look the same.
#[derive(Default)]
struct Census {
    uncounted: Vec<UnitId>,
    outlines: FxHashSet<Outline>,
}

impl<'a> Checker<'a> {
    pub(super) fn specialise(&mut self, definition: DefinitionId, keys: Vec<Key>, call: Span) -> Checked<UnitId> {
        let family = Family { definition, parent: self.home(definition) };
        self.follow_merges();
        let wanted = (family, self.canonical_keys(&keys));
        if let Some(&unit) = self.specialisations.by_keys.get(&wanted) {
            return Ok(unit);
        }
        let recursion = self.recursion_of(definition);
        let mut own = recursion.iter().rev().copied();
        let alike =
            own.find(|&unit| self.units[unit.index()].parent == Some(family.parent) && self.keys_match(unit, &keys));
        if let Some(unit) = alike.or_else(|| self.shared_unit(family, &keys)) {
            return Ok(unit);
        }
        self.check_limits(family, recursion.len())?;
        let lineage = self.lineage_for(call, &Key::types(&keys))?;
        let function = self.definition(definition).function;
        let unit = self.add_unit(Source::Named(definition), function.span, Some(family.parent));
        for (param, key) in function.params.iter().zip(&keys) {
            if let (Key::Type(ty), Some(id)) = (key, self.names.declaration(param.name.span)) {
                self.units[unit.index()].locals.insert(id, Local::Type(*ty));
            }
        }
        self.offer_to_share(family, &keys, unit);
        self.units[unit.index()].keys = keys;
        self.units[unit.index()].lineage = lineage;
        self.declared.definitions[definition.0].units.push(unit);
        self.specialisations.census.entry(family).or_default().uncounted.push(unit);
        self.index_unit(unit);
        Ok(unit)
    }

    /// The units of a function whose checks have led to the current one, the latest first.
    fn recursion_of(&self, definition: DefinitionId) -> Vec<UnitId> {
        let Some(&oldest) = self.definition(definition).units.first() else { return Vec::new() };
        let creators = std::iter::successors(Some(self.frame.unit), |unit| Some(self.units[unit.index()].creator));
        let is_own = |unit: &UnitId| matches!(self.units[unit.index()].source, Source::Named(own) if own == definition);
        creators.take_while(|&unit| unit >= oldest).filter(is_own).collect()
    }

    /// Fails if a family cannot have one more unit.
    fn check_limits(&mut self, family: Family, recursion: usize) -> Checked<()> {
        let definition = self.definition(family.definition);
        let name = definition.name;
        let span = definition.function.span;
        let error = |message: String| {
            Diagnostic::error(name.span, format!("`{}` {message}", name.text)).help("annotate its parameters")
        };
        if definition.units.is_empty() {
            return Ok(());
        }
        if self.has_too_many_types(family) {
            let most = limits::SPECIALISATIONS;
            return self.overrun(error(format!("is called with too many different types: more than {most}")));
        }
        if recursion >= limits::SPECIALISATION_DEPTH {
            let most = limits::SPECIALISATION_DEPTH;
            return self.overrun(error(format!("calls itself with ever new types: more than {most} in a row")));
        }
        let bytes = LEAST_COPY_BYTES.max((span.end - span.start) as usize);
        self.specialisations.copied_bytes += bytes;
        if self.specialisations.copied_bytes > limits::COPIED_BYTES {
            let most = limits::COPIED_BYTES >> 20;
            let message = format!("is checked again for each call, and such copies come to more than {most} MiB");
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
            let outline = self.types.outline(&Key::types(&self.units[unit.index()].keys));
            census.outlines.insert(outline.without_keys());
        }
        census.outlines.len() >= limits::SPECIALISATIONS
    }

    fn canonical_keys(&mut self, keys: &[Key]) -> Vec<Key> {
        let canonical = keys.iter().map(|&key| match key {
            Key::Declared => Key::Declared,
            Key::Value(ty) => Key::Value(self.types.canonical(ty)),
            Key::Type(ty) => Key::Type(self.types.canonical(ty)),
        });
        canonical.collect()
    }

    fn index_unit(&mut self, id: UnitId) {
        let unit = &self.units[id.index()];
        let (Source::Named(definition), Some(parent)) = (unit.source, unit.parent) else { return };
        let keys = self.canonical_keys(&unit.keys.clone());
        let types = Key::types(&keys);
        let serving = self.specialisations.by_keys.entry((Family { definition, parent }, keys)).or_insert(id);
        if *serving < id {
            return;
        }
        *serving = id;
        for slot in types.into_iter().flat_map(|ty| self.types.names_in(ty)) {
            self.specialisations.by_slot.entry(slot).or_default().insert(id);
        }
    }

    fn follow_merges(&mut self) {
        while let Some(slot) = self.types.merged_away.pop() {
            for unit in self.specialisations.by_slot.remove(&slot).unwrap_or_default() {
                self.index_unit(unit);
            }
        }
    }

    /// Whether the keys differ from those of the unit only in what nothing has filled yet.
    fn keys_match(&mut self, unit: UnitId, keys: &[Key]) -> bool {
        keys.iter().enumerate().all(|(position, &key)| match (key, self.units[unit.index()].keys[position]) {
            (Key::Value(given), Key::Value(known)) => self.types.alike(given, known),
            (Key::Type(given), Key::Type(known)) => self.types.same(given, known),
            (given, known) => given == known,
        })
    }

    /// The unit in which the function, or its model, is declared.
    fn home(&self, definition: DefinitionId) -> UnitId {
        let definition = self.definition(definition);
        self.owner(definition.declaration).unwrap_or(match definition.kind {
            FunctionKind::Method(model) | FunctionKind::Constructor(model) => {
                self.declared.models[model.0 as usize].home
            }
            _ => self.frame.unit,
        })
    }

    /// Whether the current unit, or one around it, has its types from one of its calls.
    pub(super) fn is_specialised(&self) -> bool {
        self.enclosing().any(|unit| self.units[unit.index()].keys.iter().any(|key| *key != Key::Declared))
    }

    pub(super) fn is_annotated(&self, function: &syntax::Function) -> bool {
        function.params.iter().all(|param| param.annotation.as_ref().is_some_and(|ty| self.is_complete(ty)))
    }

    /// Has the fully annotated functions of a block checked and generated, be they called or not.
    pub(super) fn keep_annotated(&mut self, stmts: &'a [syntax::Stmt]) {
        for stmt in stmts {
            let (syntax::StmtKind::Declare { name, .. } | syntax::StmtKind::Extern { name, .. }) = &stmt.kind else {
                continue;
            };
            let Some(id) = self.names.declaration(name.span) else { continue };
            let definitions = match self.declared.items.get(&id) {
                Some(&Item::Function(definition)) => vec![definition],
                Some(&Item::Model(model)) => {
                    self.check_model(model);
                    let info = &self.declared.models[model.0 as usize];
                    [&info.constructors[..], &info.methods[..]].concat()
                }
                Some(Item::Extern(..)) => {
                    self.frame.is_partial |= self.extern_unit(id, name.span).is_err();
                    continue;
                }
                _ => continue,
            };
            for definition in definitions {
                let function = self.definition(definition).function;
                if self.is_annotated(function)
                    && let Ok(unit) = self.specialise(definition, vec![Key::Declared; function.params.len()], name.span)
                {
                    self.frame.uses.push((unit, name.span));
                }
            }
        }
    }

    fn check_model(&mut self, model: ModelId) {
        let info = &self.declared.models[model.0 as usize];
        let (count, constructors) = (info.fields.len(), info.constructors.clone());
        let fields: Vec<Option<Ty>> = (0..count).map(|position| self.field_type(model, position).ok()).collect();
        let mut signatures = vec![(fields, None)];
        for constructor in constructors {
            let (name, function) = (self.definition(constructor).name, self.definition(constructor).function);
            self.types.raise(self.definition(constructor).used);
            let types =
                function.params.iter().map(|param| self.annotation(param.annotation.as_ref()?, UnitId::NONE).ok());
            let types: Vec<Option<Ty>> = types.collect();
            let twin = signatures.iter().find(|(known, _)| *known == types && !types.contains(&None));
            if let Some((_, earlier)) = twin {
                let model = &self.program[model].name;
                self.frame.diagnostics.push(match earlier {
                    Some(earlier) => Diagnostic::error(
                        name.span,
                        format!("`{model}` already has a constructor with these parameters"),
                    )
                    .related(*earlier, "the first one"),
                    None => Diagnostic::error(name.span, format!("this repeats the default constructor of `{model}`"))
                        .help("the default one takes every field in order; give this one other parameters"),
                });
            }
            signatures.push((types, Some(name.span)));
        }
    }

    /// Gives an empty literal that nothing fills the type that other calls pass there, so that one function serves all.
    pub(super) fn type_empty_arguments(&mut self) -> bool {
        if self.empty_arguments.is_empty() {
            return false;
        }
        let live: FxHashSet<UnitId> = self.live_units().into_iter().map(|(unit, _)| unit).collect();
        let mut has_changed = false;
        for position in 0..self.declared.definitions.len() {
            let mut units = self.declared.definitions[position].units.clone();
            units.retain(|unit| live.contains(unit));
            for param in 0..self.declared.definitions[position].function.params.len() {
                has_changed |= self.type_empty_parameter(&units, param);
            }
        }
        has_changed
    }

    fn type_empty_parameter(&mut self, units: &[UnitId], param: usize) -> bool {
        let mut empty = Vec::new();
        let mut filled = Vec::new();
        for &unit in units {
            let key = self.units[unit.index()].keys[param];
            match key {
                Key::Value(ty) if self.is_empty_argument(ty) => empty.push((unit, ty)),
                Key::Value(ty) if self.element_type(ty) != Ty::NEVER => filled.push((unit, ty)),
                _ => {}
            }
        }
        let mut has_changed = false;
        for (unit, ty) in empty {
            let keys = self.units[unit.index()].keys.clone();
            if self.is_empty_argument(ty)
                && let Some(&(_, example)) = filled.iter().find(|(other, _)| self.keys_match(*other, &keys))
            {
                self.types.fill_like(ty, example);
                has_changed |= !self.is_empty_argument(ty);
            }
        }
        has_changed
    }

    fn is_empty_argument(&mut self, ty: Ty) -> bool {
        let (Kind::Array(contents) | Kind::Map(_, contents)) = self.types.kind(ty) else { return false };
        self.types.peek(contents) == Ty::NEVER
            && self.types.origin(contents).is_some_and(|span| self.empty_arguments.contains(&span))
    }

    /// A function that the script never calls keeps its result for those who take the Rust over, as does an export.
    pub(super) fn use_uncalled_results(&mut self) -> bool {
        let mut has_changed = false;
        for position in 0..self.declared.definitions.len() {
            let definition = &self.declared.definitions[position];
            let is_export = self.options.target.exports() && definition.kind != FunctionKind::Local;
            let is_kept = (is_export || !definition.is_called) && self.is_annotated(definition.function);
            let used = definition.used;
            if is_kept && self.types.peek(used) == Ty::NEVER {
                self.types.raise(used);
                has_changed = true;
            }
        }
        has_changed
    }
}
