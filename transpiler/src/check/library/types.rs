//! The library's types as the checker's, and the members of modules and of such types that are read without a call.

use super::signature::Bindings;
use crate::builtins::{self, Builtin, LibraryType, Owner, TypeRow};
use crate::check::call::Call;
use crate::check::declare::Meaning;
use crate::check::types::{Kind, Ty};
use crate::check::unit::Site;
use crate::check::{Checked, Checker, Halt, Want};
use crate::ir::{Expr, ModelId};
use crate::span::Span;
use crate::syntax;

impl<'a> Checker<'a> {
    /// Of a generic one, the form that holds nothing.
    pub(in crate::check) fn library_type(&mut self, which: LibraryType) -> Ty {
        let kind = match ModelId::of_record(which) {
            Some(model) => Kind::Model(model),
            None => Kind::Library(which, which.row().generic.then(|| self.types.fixed(Ty::NEVER))),
        };
        self.types.intern(kind)
    }

    /// A type that an annotation names. What a generic one holds is inferred, as for a bare `array`.
    pub(in crate::check) fn with_open_argument(&mut self, ty: Ty, site: Site) -> Ty {
        let Kind::Library(which, Some(_)) = self.types.kind(ty) else { return ty };
        let argument = self.slot_at(site);
        self.types.intern(Kind::Library(which, Some(argument)))
    }

    /// A type from a declaration, which has no variables.
    pub(in crate::check) fn declared_type(&mut self, ty: &builtins::Ty) -> Ty {
        self.instantiate(ty, &Bindings::none(Span::default()))
    }

    pub(in crate::check) fn declaration_of(&self, member: Ty) -> Option<LibraryType> {
        match self.types.kind(member) {
            Kind::Library(which, _) => Some(which),
            Kind::Model(model) => model.record(),
            _ => None,
        }
    }

    /// How to make a value of a library type among the members.
    pub(in crate::check) fn hint_for(&mut self, ty: Ty) -> Option<&'static str> {
        self.types.members(ty).into_iter().find_map(|member| self.declaration_of(member)?.row().hint)
    }

    /// Whether it is a library type that is no record, and passes the test.
    pub(in crate::check) fn is_declared(&self, member: Ty, test: impl Fn(&TypeRow) -> bool) -> bool {
        matches!(self.types.kind(member), Kind::Library(which, _) if test(which.row()))
    }

    /// Whether a value of this type is a receiver for methods that declare theirs so.
    pub(super) fn is_taken_as(&self, member: Ty, declared: &builtins::Ty) -> bool {
        match (*declared, self.types.kind(member)) {
            (builtins::Ty::Library(which) | builtins::Ty::Generic(which, _), _) => {
                self.declaration_of(member) == Some(which)
            }
            (builtins::Ty::Str, Kind::Str)
            | (builtins::Ty::Int, Kind::Int)
            | (builtins::Ty::Float, Kind::Float)
            | (builtins::Ty::Json, Kind::Json)
            | (builtins::Ty::Array(_), Kind::Array(_))
            | (builtins::Ty::Map(..), Kind::Map(..)) => true,
            _ => false,
        }
    }

    /// What `base.name` means where `base` is a module or a type of the library's. Nothing for a constant.
    pub(in crate::check) fn library_member(
        &mut self,
        base: Meaning<'a>,
        name: &'a syntax::Name,
    ) -> Option<Meaning<'a>> {
        let type_name = match base {
            Meaning::Namespace(namespace) => return self.module_member(namespace, name),
            Meaning::Predeclared(which) => which.name(),
            Meaning::Type(ty) => self.declaration_of(ty)?.row().name,
            _ => return None,
        };
        Builtin::owned_by(Owner::Static(type_name)).next().map(|_| Meaning::Library(type_name, name))
    }

    fn module_member(&mut self, namespace: &'static str, name: &'a syntax::Name) -> Option<Meaning<'a>> {
        if let Some((_, submodule)) = builtins::submodules(namespace).find(|(own, _)| *own == name.text) {
            return Some(Meaning::Namespace(submodule));
        }
        if let Some(which) = LibraryType::in_module(namespace).find(|which| which.row().name == name.text) {
            return Some(Meaning::Type(self.library_type(which)));
        }
        let is_constant = Builtin::named(Owner::Constant(namespace), &name.text).next().is_some();
        (!is_constant).then_some(Meaning::Library(namespace, name))
    }

    pub(in crate::check) fn constant(&mut self, module: &'static str, name: &str, span: Span) -> Checked {
        let which = Builtin::named(Owner::Constant(module), name).next().ok_or(Halt::Failed)?;
        self.call_by_signature(which, None, Call { arguments: &[], span, want: Want::Value })
    }

    pub(in crate::check) fn properties(&self, member: Ty) -> impl Iterator<Item = Builtin> {
        // Most members that a script reads are fields of its own models, which need no search.
        let declared = self.declaration_of(member).map(|_| Builtin::owned_by(Owner::Property));
        declared.into_iter().flatten().filter(move |which| self.is_taken_as(member, &which.row().params[0].ty))
    }

    pub(in crate::check) fn property(&self, member: Ty, name: &str) -> Option<Builtin> {
        self.properties(member).find(|which| which.row().name == name)
    }

    pub(in crate::check) fn read_property(&mut self, which: Builtin, base: Expr, span: Span) -> Checked {
        self.call_by_signature(which, Some(base), Call { arguments: &[], span, want: Want::Value })
    }

    /// The functions that a call of this type's name stands for, if the library declares any.
    pub(in crate::check) fn declared_constructors(&self, ty: Ty) -> Option<Vec<Builtin>> {
        let constructors: Vec<Builtin> = self.declaration_of(ty)?.constructors().collect();
        (!constructors.is_empty()).then_some(constructors)
    }
}
