//! Scopes: declaring a name, and finding the declaration that a use of it means.

use std::collections::hash_map::Entry;

use rustc_hash::FxHashMap;

use super::{Binding, Declaration, DeclarationId, DeclarationKind, Predeclared, Resolver};
use crate::span::Span;
use crate::syntax::Name;

#[derive(Default)]
pub struct Scope<'a> {
    /// The latest declaration so far of each name. One without a binding is an import that failed.
    pub visible: FxHashMap<&'a str, Option<Binding>>,
    /// The first declaration of each name in the block, even if it is not reached yet.
    pub upcoming: FxHashMap<&'a str, Option<Binding>>,
    /// Types that a later variable of the same name hides from expressions.
    pub types: FxHashMap<&'a str, Option<Binding>>,
    /// In a model, its fields and methods. They are not in scope, but explain a missing `this.`.
    pub members: Vec<&'a str>,
}

impl<'a> Scope<'a> {
    pub fn into_exports(self) -> FxHashMap<&'a str, DeclarationId> {
        let declared = |(name, binding)| match binding? {
            Binding::Declared(id) => Some((name, id)),
            Binding::Module(_) | Binding::Standard(_) | Binding::Predeclared(_) => None,
        };
        self.visible
            .into_iter()
            .filter_map(|entry: (&'a str, Option<Binding>)| declared(entry))
            .collect()
    }
}

impl<'a> Resolver<'a, '_> {
    pub(super) fn scoped(&mut self, resolve: impl FnOnce(&mut Self)) -> Scope<'a> {
        self.scopes.push(Scope::default());
        resolve(self);
        self.scopes.pop().unwrap_or_default()
    }

    /// Makes a declaration without bringing it into scope.
    pub(super) fn create(&mut self, name: &str, span: Span, kind: DeclarationKind) -> Binding {
        let binding = Binding::Declared(DeclarationId(self.names.declarations.len() as u32));
        self.names.declarations.push(Declaration {
            name: name.to_owned(),
            kind,
            span,
            top_level: self.scopes.len() == 1,
            function: self.surroundings.function,
            reassigned: false,
            captured: false,
        });
        self.names.bindings.insert(span, binding);
        binding
    }

    /// Notes a declaration that the current block will reach.
    pub(super) fn announce(&mut self, name: &'a str, binding: Option<Binding>) {
        if let Some(Entry::Vacant(entry)) = self
            .scopes
            .last_mut()
            .map(|scope| scope.upcoming.entry(name))
        {
            entry.insert(binding);
        }
    }

    pub(super) fn reveal(&mut self, name: &'a str, binding: Option<Binding>) {
        let is_type = self.may_be_type(binding);
        if let Some(scope) = self.scopes.last_mut() {
            scope.visible.insert(name, binding);
            scope.types.extend(is_type.then_some((name, binding)));
        }
    }

    pub(super) fn declare(&mut self, name: &'a Name, kind: DeclarationKind) {
        let binding = self
            .names
            .binding(name)
            .unwrap_or_else(|| self.create(&name.text, name.span, kind));
        self.reveal(&name.text, Some(binding));
    }

    /// The outer `None` means that there is no such name, the inner one that its import failed.
    pub(super) fn find_value(&self, name: &str) -> Option<Option<Binding>> {
        let in_scope = self
            .scopes
            .iter()
            .enumerate()
            .rev()
            .find_map(|(depth, scope)| {
                let runs_later = depth < self.surroundings.outer_scopes;
                let upcoming = || {
                    scope
                        .upcoming
                        .get(name)
                        .filter(|binding| runs_later && self.is_hoisted(**binding, depth))
                };
                scope.visible.get(name).or_else(upcoming).copied()
            });
        in_scope.or_else(|| Predeclared::named(name).map(|found| Some(Binding::Predeclared(found))))
    }

    /// As [`Self::find_value`], but passes over variables, and sees types that are declared later.
    pub(super) fn find_type(&self, name: &str) -> Option<Option<Binding>> {
        let builtin = Predeclared::named(name)
            .filter(|found| found.is_type())
            .map(Binding::Predeclared);
        // `const map = {…}` is a value, so only a model, an enum or a union replaces a built-in
        // type.
        let fits = |binding: &&Option<Binding>| match (self.kind(**binding), builtin) {
            (kind, Some(_)) => kind.is_some_and(declares_type),
            (_, None) => self.may_be_type(**binding),
        };
        let mut scopes = self.scopes.iter().rev();
        let declared = scopes.find_map(|scope| {
            scope
                .types
                .get(name)
                .filter(fits)
                .or(scope.upcoming.get(name).filter(fits))
        });
        declared.copied().or(builtin.map(Some))
    }

    pub(super) fn kind(&self, binding: Option<Binding>) -> Option<DeclarationKind> {
        match binding? {
            Binding::Declared(id) => Some(self.names[id].kind),
            Binding::Module(_) | Binding::Standard(_) | Binding::Predeclared(_) => None,
        }
    }

    /// Whether a function may use it before its block has reached it.
    fn is_hoisted(&self, binding: Option<Binding>, depth: usize) -> bool {
        depth == 0
            || self
                .kind(binding)
                .is_some_and(|kind| kind == DeclarationKind::Function || declares_type(kind))
    }

    /// A type, a constant that may be another name for one, or a module that may hold some.
    fn may_be_type(&self, binding: Option<Binding>) -> bool {
        self.kind(binding)
            .is_none_or(|kind| kind == DeclarationKind::Const || declares_type(kind))
    }

    pub(super) fn bind(&mut self, name: &Name, binding: Option<Binding>) -> Option<Binding> {
        let binding = binding?;
        self.names.bindings.insert(name.span, binding);
        if let Binding::Declared(id) = binding {
            let declaration = &mut self.names.declarations[id.0 as usize];
            declaration.captured |= declaration.function != self.surroundings.function
                || declaration.span.file != name.span.file;
        }
        Some(binding)
    }
}

pub fn declares_type(kind: DeclarationKind) -> bool {
    matches!(
        kind,
        DeclarationKind::Model | DeclarationKind::Enum | DeclarationKind::Type
    )
}
