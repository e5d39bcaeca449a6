//! Finds or makes the unit of a named function for the types of some arguments.

use rustc_hash::FxHashSet;

use super::declare::{DefinitionId, Item};
use super::types::{Kind, Ty};
use super::unit::{Source, UnitId};
use super::variable::Local;
use super::{Checked, Checker};
use crate::diagnostic::Diagnostic;
use crate::ir::{FunctionKind, ModelId};
use crate::limits;
use crate::syntax;

/// Up to this many units of one function keep apart containers that only look the same so far. Beyond, those share
/// a unit and so a type, which keeps the work in proportion to the program.
const SEPARATE_UNITS: usize = 48;

/// What one argument contributes to the choice of a unit.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Key {
    /// Nothing: the parameter's annotation says it all.
    Declared,
    Value(Ty),
    /// The argument is itself a type, and is not passed when the program runs.
    Type(Ty),
}

impl<'a> Checker<'a> {
    pub(super) fn specialise(&mut self, definition: DefinitionId, keys: Vec<Key>) -> Checked<UnitId> {
        let parent = self.home(definition);
        let mut siblings = self.definition(definition).units.clone();
        siblings.retain(|unit| self.units[unit.index()].parent == Some(parent));
        if let Some(&unit) = siblings.iter().find(|&&unit| self.keys_match(unit, &keys, false)) {
            return Ok(unit);
        }
        let creators = std::iter::successors(Some(self.frame.unit), |&unit| {
            (unit != UnitId::NONE).then(|| self.units[unit.index()].creator)
        });
        let is_own = |unit: &UnitId| matches!(self.units[unit.index()].source, Source::Named(own) if own == definition);
        let recursion: Vec<UnitId> = creators.filter(is_own).collect();
        let mut shareable = siblings.clone();
        shareable.retain(|unit| siblings.len() >= SEPARATE_UNITS || recursion.contains(unit));
        if let Some(&unit) = shareable.iter().find(|&&unit| self.keys_match(unit, &keys, true)) {
            return Ok(unit);
        }
        let (name, function) = (self.definition(definition).name, self.definition(definition).function);
        if recursion.len() >= limits::SPECIALISATION_DEPTH || siblings.len() >= limits::SPECIALISATIONS {
            let message = match siblings.len() {
                limits::SPECIALISATIONS.. => format!("`{}` is called with too many different types", name.text),
                _ => format!("`{}` calls itself with ever new types", name.text),
            };
            return self.fail(Diagnostic::error(name.span, message).help("annotate its parameters"));
        }
        let unit = self.add_unit(Source::Named(definition), function.span, Some(parent));
        for (param, key) in function.params.iter().zip(&keys) {
            if let (Key::Type(ty), Some(id)) = (key, self.names.declaration(param.name.span)) {
                self.units[unit.index()].locals.insert(id, Local::Type(*ty));
            }
        }
        self.units[unit.index()].keys = keys;
        self.declared.definitions[definition.0].units.push(unit);
        Ok(unit)
    }

    fn keys_match(&mut self, unit: UnitId, keys: &[Key], is_lenient: bool) -> bool {
        keys.iter().enumerate().all(|(position, &key)| match (key, self.units[unit.index()].keys[position]) {
            (Key::Value(given), Key::Value(known)) if is_lenient => self.types.alike(given, known),
            (Key::Value(given), Key::Value(known)) | (Key::Type(given), Key::Type(known)) => {
                self.types.same(given, known)
            }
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
                    && let Ok(unit) = self.specialise(definition, vec![Key::Declared; function.params.len()])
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
            for &unit in &units {
                let keys = self.units[unit.index()].keys.clone();
                for (param, key) in keys.iter().enumerate() {
                    if !self.is_empty_argument(*key) {
                        continue;
                    }
                    let filled = units.iter().find_map(|&other| match self.units[other.index()].keys[param] {
                        Key::Value(ty) => {
                            (self.element_type(ty) != Ty::NEVER && self.keys_match(other, &keys, true)).then_some(ty)
                        }
                        _ => None,
                    });
                    if let (Key::Value(empty), Some(filled)) = (key, filled) {
                        self.types.fill_like(*empty, filled);
                        has_changed = true;
                    }
                }
            }
        }
        has_changed
    }

    fn is_empty_argument(&mut self, key: Key) -> bool {
        let Key::Value(ty) = key else { return false };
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
