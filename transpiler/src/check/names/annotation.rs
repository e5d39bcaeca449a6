//! The types that annotations stand for. A bare `array`, `map` or `function` gets slots of its own.

use rustc_hash::FxHashSet;

use crate::builtins::LibraryType;
use crate::check::declarations::{Item, Meaning};
use crate::check::types::{Kind, Ty, UnitId};
use crate::check::units::{Occurrence, OccurrenceRole};
use crate::check::{Checked, Checker, Halt};
use crate::diagnostic::Diagnostic;
use crate::ir::ModelId;
use crate::resolve::{Binding, DeclarationId, Predeclared};
use crate::span::Span;
use crate::syntax::{self, TypeKind};

impl<'a> Checker<'a> {
    /// `owner` is the unit whose variable, parameter or result has the annotation.
    pub fn annotation(&mut self, ty: &'a syntax::Type, owner: UnitId) -> Checked<Ty> {
        let occurrence = Occurrence {
            unit: owner,
            span: ty.span,
            variant: 0,
            role: OccurrenceRole::Value,
        };
        match &ty.kind {
            TypeKind::Null => Ok(Ty::NULL),
            TypeKind::Optional(inner) => {
                let inner = self.annotation(inner, owner)?;
                Ok(self.types.or(inner, Ty::NULL))
            }
            TypeKind::Union(members) => {
                let members = self.annotations(members, owner)?;
                Ok(self.types.union(members))
            }
            TypeKind::AnyFunction => {
                let types = &mut self.types;
                let signature = *self
                    .occurrences
                    .signatures
                    .entry(occurrence)
                    .or_insert_with(|| types.unknown_signature(ty.span));
                Ok(self.types.intern(Kind::Function(signature)))
            }
            TypeKind::Function { params, result } => {
                let params = self.annotations(params, owner)?;
                let result = result
                    .as_ref()
                    .map_or(Ok(Ty::NULL), |result| self.annotation(result, owner))?;
                // A function and its callers share the signature, so that a call through it knows
                // the possible bodies.
                let occurrence = if self.is_complete(ty) {
                    Occurrence {
                        unit: UnitId::NONE,
                        ..occurrence
                    }
                } else {
                    occurrence
                };
                Ok(self.function_type_at(occurrence, &params, result))
            }
            TypeKind::Named {
                module,
                name,
                arguments,
            } => {
                if let Some(Binding::Standard(module)) = module
                    .as_ref()
                    .and_then(|module| self.names.binding(module))
                {
                    let ty = self.standard_type(module, name)?;
                    return Ok(self.with_open_argument(
                        ty,
                        Occurrence {
                            role: OccurrenceRole::Element,
                            ..occurrence
                        },
                    ));
                }
                match self.name_meaning(name)? {
                    Some(Meaning::Type(ty))
                        if matches!(self.names.binding(name), Some(Binding::Predeclared(_))) =>
                    {
                        Ok(self.with_open_argument(
                            ty,
                            Occurrence {
                                role: OccurrenceRole::Element,
                                ..occurrence
                            },
                        ))
                    }
                    Some(Meaning::Type(ty)) => Ok(ty),
                    Some(Meaning::Predeclared(which)) if which.is_type() => {
                        self.predeclared_type(which, arguments, ty.span, owner)
                    }
                    _ => self.refuse(name.span, format!("`{}` is not a type", name.text)),
                }
            }
        }
    }

    fn annotations(&mut self, types: &'a [syntax::Type], owner: UnitId) -> Checked<Vec<Ty>> {
        let types: Vec<_> = types.iter().map(|ty| self.annotation(ty, owner)).collect();
        types.into_iter().collect()
    }

    fn standard_type(&mut self, module: &str, name: &syntax::Name) -> Checked<Ty> {
        match LibraryType::in_module(module).find(|which| which.row().name == name.text) {
            Some(which) => Ok(self.library_type(which)),
            None => self.fail(
                Diagnostic::error(name.span, format!("`{module}` has no type `{}`", name.text))
                    .suggest(
                        &name.text,
                        LibraryType::in_module(module).map(|which| which.row().name),
                    ),
            ),
        }
    }

    pub(super) fn predeclared_type(
        &mut self,
        which: Predeclared,
        arguments: &'a [syntax::Type],
        span: Span,
        owner: UnitId,
    ) -> Checked<Ty> {
        let occurrence = |role| Occurrence {
            unit: owner,
            span,
            variant: 0,
            role,
        };
        Ok(match (which, &self.annotations(arguments, owner)?[..]) {
            (Predeclared::Integer, _) => Ty::INT,
            (Predeclared::Float, _) => Ty::FLOAT,
            (Predeclared::String, _) => Ty::STR,
            (Predeclared::Boolean, _) => Ty::BOOL,
            (Predeclared::Array, &[element]) => self.types.array_of(element),
            (Predeclared::Map, &[key, value]) => {
                if self.key_members(key) != key {
                    let error = self.invalid_key(key, arguments[0].span);
                    return self.fail(error);
                }
                self.types.map_of(key, value)
            }
            (Predeclared::Array | Predeclared::Map, []) => {
                let contents = self.slot_at(occurrence(OccurrenceRole::Element));
                let holds_json = self.slot_at(occurrence(OccurrenceRole::Json));
                if self.types.is_raised(holds_json) {
                    return Ok(Ty::JSON);
                }
                self.types.set_json_flag(contents, holds_json);
                if which == Predeclared::Array {
                    return Ok(self.types.intern(Kind::Array(contents)));
                }
                self.types.make_record(contents);
                let key = self.slot_at(occurrence(OccurrenceRole::Key));
                self.types.intern(Kind::Map(key, contents))
            }
            _ => return Err(Halt::Failed),
        })
    }

    /// Whether it leaves nothing to inference.
    pub fn is_complete(&self, ty: &syntax::Type) -> bool {
        self.is_complete_beside(ty, &mut FxHashSet::default())
    }

    /// `seen` are the named types that need no second look.
    fn is_complete_beside(&self, ty: &syntax::Type, seen: &mut FxHashSet<DeclarationId>) -> bool {
        let mut is_complete = |inner| self.is_complete_beside(inner, seen);
        match &ty.kind {
            TypeKind::Null => true,
            TypeKind::AnyFunction => false,
            TypeKind::Optional(inner) => is_complete(inner),
            TypeKind::Union(members) => members.iter().all(is_complete),
            TypeKind::Function { params, result } => {
                params.iter().chain(result.as_deref()).all(is_complete)
            }
            TypeKind::Named {
                module: Some(module),
                name,
                ..
            } if let Some(Binding::Standard(module)) = self.names.binding(module) => {
                !LibraryType::in_module(module)
                    .any(|which| which.row().generic && which.row().name == name.text)
            }
            TypeKind::Named {
                name, arguments, ..
            } => match self.names.binding(name) {
                Some(Binding::Predeclared(Predeclared::Type(which))) => !which.row().generic,
                Some(Binding::Predeclared(Predeclared::Array | Predeclared::Map)) => {
                    !arguments.is_empty() && arguments.iter().all(is_complete)
                }
                Some(Binding::Declared(id)) => match self.declared.items.get(&id) {
                    Some(Item::Type(_, named)) if !self.declared.unfolded.contains_key(&id) => {
                        !seen.insert(id) || self.is_complete_beside(named, seen)
                    }
                    _ => true,
                },
                _ => true,
            },
        }
    }

    pub fn field_type(&mut self, model: ModelId, position: usize) -> Checked<Ty> {
        if let Some(field) = self.declared.models[model.0 as usize].fields.get(position) {
            return self.annotation(&field.annotation, UnitId::NONE);
        }
        // The only other field is a generated `_id`.
        Ok(model
            .declared_field(position)
            .map_or(Ty::STR, |field| self.declared_type(&field.ty)))
    }

    /// The members that can be the key of a map.
    pub fn key_members(&mut self, ty: Ty) -> Ty {
        self.types.filter(ty, |_, kind| match kind {
            Kind::Library(which, _) => which.row().key,
            _ => matches!(kind, Kind::Str | Kind::Int | Kind::Bool | Kind::Enum(_)),
        })
    }

    pub fn invalid_key(&mut self, ty: Ty, span: Span) -> Diagnostic {
        Diagnostic::error(
            span,
            format!("{} cannot be the key of a map", self.quoted(ty)),
        )
        .help("a key is a string, an integer, a boolean or an enum value")
    }
}
