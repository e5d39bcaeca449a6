//! The library's types as the checker's, and the members that its modules and types have.

use crate::builtins::{self, Builtin, LibraryType, Owner, Row, TypeRow, Var};
use crate::check::Checker;
use crate::check::declarations::Meaning;
use crate::check::types::{Kind, Slot, Ty};
use crate::check::units::{Occurrence, OccurrenceRole};
use crate::ir::ModelId;
use crate::span::Span;
use crate::syntax;

/// What the variables of a signature stand for in one call.
pub struct Bindings {
    pub span: Span,
    pub receiver: Ty,
    /// For each `Var`, the slot in the receiver's type.
    pub of_receiver: [Option<Slot>; 3],
    /// The variable whose slot is that of the array which the call makes.
    pub element_of_result: Option<Var>,
    /// What `Ty::Named` stands for.
    pub named: Ty,
}

impl Bindings {
    /// For a type that has no variables.
    pub fn none(span: Span) -> Bindings {
        Bindings {
            span,
            receiver: Ty::NEVER,
            of_receiver: [None; 3],
            element_of_result: None,
            named: Ty::NEVER,
        }
    }
}

impl<'a> Checker<'a> {
    /// Of a generic one, the form that holds nothing.
    pub(super) fn library_type(&mut self, which: LibraryType) -> Ty {
        let kind = match ModelId::of_record(which) {
            Some(model) => Kind::Model(model),
            None => Kind::Library(
                which,
                which.row().generic.then(|| self.types.fixed(Ty::NEVER)),
            ),
        };
        self.types.intern(kind)
    }

    /// A type that an annotation names. What a generic one holds is inferred, as for a bare
    /// `array`.
    pub(super) fn with_open_argument(&mut self, ty: Ty, occurrence: Occurrence) -> Ty {
        let Kind::Library(which, Some(_)) = self.types.kind(ty) else {
            return ty;
        };
        let argument = self.slot_at(occurrence);
        self.types.intern(Kind::Library(which, Some(argument)))
    }

    /// A type from a declaration, which has no variables.
    pub fn declared_type(&mut self, ty: &builtins::Ty) -> Ty {
        self.instantiate(ty, &Bindings::none(Span::default()))
    }

    pub fn declaration_of(&self, member: Ty) -> Option<LibraryType> {
        match self.types.kind(member) {
            Kind::Library(which, _) => Some(which),
            Kind::Model(model) => model.record(),
            _ => None,
        }
    }

    /// How to make a value of a library type among the members.
    pub fn hint_for(&mut self, ty: Ty) -> Option<&'static str> {
        self.types
            .members(ty)
            .into_iter()
            .find_map(|member| self.declaration_of(member)?.row().hint)
    }

    /// Whether it is a library type that is no record, and passes the test.
    pub fn is_declared(&self, member: Ty, test: impl Fn(&TypeRow) -> bool) -> bool {
        matches!(self.types.kind(member), Kind::Library(which, _) if test(which.row()))
    }

    /// Whether a value of this type is a receiver for methods that declare theirs so.
    pub fn is_taken_as(&self, member: Ty, declared: &builtins::Ty) -> bool {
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

    /// What `base.name` means where `base` is a module or a type of the library's. Nothing for a
    /// constant.
    pub(super) fn library_member(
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
        Builtin::owned_by(Owner::Static(type_name))
            .next()
            .map(|_| Meaning::Library(type_name, name))
    }

    fn module_member(
        &mut self,
        namespace: &'static str,
        name: &'a syntax::Name,
    ) -> Option<Meaning<'a>> {
        if let Some((_, submodule)) =
            builtins::submodules(namespace).find(|(own, _)| *own == name.text)
        {
            return Some(Meaning::Namespace(submodule));
        }
        if let Some(which) =
            LibraryType::in_module(namespace).find(|which| which.row().name == name.text)
        {
            return Some(Meaning::Type(self.library_type(which)));
        }
        let is_constant = Builtin::named(Owner::Constant(namespace), &name.text)
            .next()
            .is_some();
        (!is_constant).then_some(Meaning::Library(namespace, name))
    }

    pub fn properties(&self, member: Ty) -> impl Iterator<Item = Builtin> {
        // Most members that a script reads are fields of its own models, which need no search.
        let declared = self
            .declaration_of(member)
            .map(|_| Builtin::owned_by(Owner::Property));
        declared
            .into_iter()
            .flatten()
            .filter(move |which| self.is_taken_as(member, &which.row().params[0].ty))
    }

    pub fn property(&self, member: Ty, name: &str) -> Option<Builtin> {
        self.properties(member)
            .find(|which| which.row().name == name)
    }

    /// The functions that a call of this type's name stands for, if the library declares any.
    pub fn declared_constructors(&self, ty: Ty) -> Option<Vec<Builtin>> {
        let constructors: Vec<Builtin> = self.declaration_of(ty)?.constructors().collect();
        (!constructors.is_empty()).then_some(constructors)
    }

    pub fn bindings(&self, row: &Row, receiver: Ty, span: Span) -> Bindings {
        let mut bindings = Bindings {
            receiver,
            ..Bindings::none(span)
        };
        let (keys, contents) = match self.types.kind(receiver) {
            Kind::Array(contents) => (None, Some(contents)),
            Kind::Map(keys, contents) => (Some(keys), Some(contents)),
            Kind::Library(_, argument) => (None, argument),
            _ => (None, None),
        };
        bindings.of_receiver[Var::K as usize] = keys;
        bindings.of_receiver[Var::T as usize] = contents;
        if let builtins::Ty::Array(&builtins::Ty::Var(var)) = row.result
            && bindings.of_receiver[var as usize].is_none()
        {
            bindings.element_of_result = Some(var);
        }
        bindings
    }

    pub fn slot_of_variable(&mut self, var: Var, bindings: &Bindings) -> Slot {
        let role = match var {
            _ if bindings.element_of_result == Some(var) => OccurrenceRole::Element,
            Var::T => OccurrenceRole::Value,
            Var::K => OccurrenceRole::Key,
            Var::U => OccurrenceRole::Conversion,
        };
        bindings.of_receiver[var as usize].unwrap_or_else(|| self.slot(bindings.span, role))
    }

    pub fn instantiate(&mut self, ty: &builtins::Ty, bindings: &Bindings) -> Ty {
        use builtins::Ty as Declared;
        match *ty {
            // These say how an argument or a result is treated, and stand for no one type.
            Declared::Any | Declared::JsonKey | Declared::Inferred | Declared::SortKey => Ty::NEVER,
            Declared::Never => Ty::NEVER,
            Declared::Null | Declared::Outcome => Ty::NULL,
            Declared::Bool | Declared::Truth => Ty::BOOL,
            Declared::Int => Ty::INT,
            Declared::Float => Ty::FLOAT,
            Declared::Str => Ty::STR,
            Declared::Json => Ty::JSON,
            Declared::Named => bindings.named,
            Declared::Headers => self.headers_type(),
            Declared::Library(which) => self.library_type(which),
            Declared::Generic(which, argument) => {
                let argument = match *argument {
                    Declared::Var(var) => self.slot_of_variable(var, bindings),
                    _ => self.part_slot(argument, bindings),
                };
                self.types.intern(Kind::Library(which, Some(argument)))
            }
            Declared::Var(var) => {
                let slot = self.slot_of_variable(var, bindings);
                self.types.read(slot)
            }
            // The keys of a map that nothing fills are strings.
            Declared::Array(keys @ Declared::Var(Var::K))
                if self.instantiate(keys, bindings) == Ty::NEVER =>
            {
                self.types.array_of(Ty::STR)
            }
            Declared::Array(element) => {
                let element = self.part_slot(element, bindings);
                self.types.intern(Kind::Array(element))
            }
            Declared::Map(key, value) => {
                let kind = Kind::Map(
                    self.part_slot(key, bindings),
                    self.part_slot(value, bindings),
                );
                self.types.intern(kind)
            }
            Declared::Optional(inner) => {
                let inner = self.instantiate(inner, bindings);
                self.types.or(inner, Ty::NULL)
            }
            Declared::Fallible(inner) | Declared::Reply(inner) => {
                let inner = self.instantiate(inner, bindings);
                self.types.or(inner, Ty::ERROR)
            }
            Declared::Function(params, result) => {
                let params: Vec<Ty> = params
                    .iter()
                    .map(|param| self.instantiate(param, bindings))
                    .collect();
                let result = self.instantiate(result, bindings);
                let occurrence = self.occurrence(bindings.span, OccurrenceRole::Key);
                self.function_type_at(occurrence, &params, result)
            }
        }
    }

    /// The slot for what a container holds. It is open only for a variable that this call infers.
    fn part_slot(&mut self, part: &builtins::Ty, bindings: &Bindings) -> Slot {
        match *part {
            builtins::Ty::Var(var) if bindings.of_receiver[var as usize].is_none() => {
                self.slot_of_variable(var, bindings)
            }
            _ => {
                let ty = self.instantiate(part, bindings);
                self.types.fixed(ty)
            }
        }
    }

    pub fn headers_type(&mut self) -> Ty {
        let values = self.types.array_of(Ty::STR);
        self.types.map_of(Ty::STR, values)
    }

    pub fn element_type(&mut self, container: Ty) -> Ty {
        match self.types.kind(container) {
            Kind::Array(contents) | Kind::Map(_, contents) => self.types.read(contents),
            _ => Ty::NEVER,
        }
    }
}
