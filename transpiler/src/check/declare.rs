//! What is known of a program without running it: its functions, models and enums, and other names for them.

use rustc_hash::FxHashMap;

use super::types::{Kind, Slot, Ty};
use super::unit::UnitId;
use super::{Checked, Checker, Halt};
use crate::builtins::LibraryType;
use crate::diagnostic::Diagnostic;
use crate::ir::{self, EnumId, FunctionKind, Literal, ModelId, ModuleId, Type};
use crate::resolve::{Binding, DeclarationId, Predeclared};
use crate::span::Span;
use crate::syntax::{self, ExprKind, StmtKind, TypeKind};

#[derive(Default)]
pub struct Declared<'a> {
    pub items: FxHashMap<DeclarationId, Item<'a>>,
    pub definitions: Vec<Definition<'a>>,
    /// Beside `program.models`.
    pub models: Vec<ModelInfo<'a>>,
    /// The named types whose meaning is being worked out.
    pub unfolding: Vec<DeclarationId>,
    /// The named types of top levels that leave nothing to inference.
    pub unfolded: FxHashMap<DeclarationId, Ty>,
}

#[derive(Clone, Copy)]
pub enum Item<'a> {
    Function(DefinitionId),
    Model(ModelId),
    Enum(EnumId),
    Type(&'a syntax::Stmt, &'a syntax::Type),
    /// A name for what another name means, if that is known when transpiling.
    Alias(&'a syntax::Expr),
    Extern(&'a syntax::Stmt, &'a syntax::Name, &'a syntax::Type),
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct DefinitionId(pub usize);

/// A function with a name, of which each unit is one specialisation.
pub struct Definition<'a> {
    pub name: &'a syntax::Name,
    pub function: &'a syntax::Function,
    pub docs: &'a [String],
    pub kind: FunctionKind,
    /// Its own, or its model's.
    pub declaration: DeclarationId,
    /// Raised once a caller looks at its result.
    pub used: Slot,
    /// Raised if it is compared as a value. It is then made one value, in the variable of its declaration.
    pub has_identity: Slot,
    pub is_called: bool,
    pub units: Vec<UnitId>,
}

pub struct ModelInfo<'a> {
    pub fields: &'a [syntax::Field],
    pub methods: Vec<DefinitionId>,
    pub constructors: Vec<DefinitionId>,
    /// The unit that last ran its declaration.
    pub home: UnitId,
    /// The first place that stores it.
    pub stored_at: Option<Span>,
}

/// What a name stands for, where that is not a value in a variable.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Meaning<'a> {
    Type(Ty),
    Function(DefinitionId),
    Extern(DeclarationId),
    Predeclared(Predeclared),
    /// A standard module, or `http.client`.
    Namespace(&'static str),
    /// A member of a namespace, which need not exist.
    Library(&'static str, &'a syntax::Name),
}

impl<'a> Checker<'a> {
    pub(super) fn declare_builtin_models(&mut self) {
        for record in LibraryType::records().map(LibraryType::row) {
            let fields = record.fields().iter().map(|field| plain_field(field.name, Span::default())).collect();
            self.add_model(record.name, Span::default(), &[], fields, &[]);
        }
    }

    /// Makes the items of a block known, wherever in it they stand.
    pub(super) fn register(&mut self, stmts: &'a [syntax::Stmt], home: UnitId) {
        for stmt in stmts {
            let (StmtKind::Declare { name, .. } | StmtKind::Extern { name, .. }) = &stmt.kind else { continue };
            let Some(id) = self.names.declaration(name.span) else { continue };
            if !self.declared.items.contains_key(&id)
                && let Some(item) = self.item(stmt, name, id)
            {
                self.declared.items.insert(id, item);
            }
            if let Some(Item::Model(model)) = self.declared.items.get(&id) {
                self.declared.models[model.0 as usize].home = home;
            }
        }
    }

    fn item(&mut self, stmt: &'a syntax::Stmt, name: &'a syntax::Name, id: DeclarationId) -> Option<Item<'a>> {
        let (annotation, value) = match &stmt.kind {
            StmtKind::Extern { annotation, .. } if matches!(annotation.kind, TypeKind::Function { .. }) => {
                return Some(Item::Extern(stmt, name, annotation));
            }
            StmtKind::Declare { annotation, value: Some(value), .. } if !self.names[id].reassigned => {
                (annotation.as_ref(), value)
            }
            _ => return None,
        };
        let docs = &stmt.notes.above;
        let says_little = annotation.is_none_or(|annotation| matches!(annotation.kind, TypeKind::AnyFunction));
        Some(match &value.kind {
            ExprKind::Function(function) if says_little => {
                let kind = if self.names[id].top_level { FunctionKind::Free } else { FunctionKind::Local };
                Item::Function(self.define(name, function, docs, kind, id))
            }
            ExprKind::Model(model) => Item::Model(self.declare_model(name, model, docs, id)),
            ExprKind::Enum(members) => Item::Enum(self.declare_enum(name, members, docs)),
            ExprKind::Type(ty) => Item::Type(stmt, ty),
            ExprKind::Name(_) | ExprKind::Member { .. } if annotation.is_none() => Item::Alias(value),
            _ => return None,
        })
    }

    fn define(
        &mut self,
        name: &'a syntax::Name,
        function: &'a syntax::Function,
        docs: &'a [String],
        kind: FunctionKind,
        declaration: DeclarationId,
    ) -> DefinitionId {
        let (used, has_identity, units) = (self.types.open(None), self.types.open(None), Vec::new());
        let definition =
            Definition { name, function, docs, kind, declaration, used, has_identity, is_called: false, units };
        self.declared.definitions.push(definition);
        DefinitionId(self.declared.definitions.len() - 1)
    }

    pub(super) fn definition(&self, id: DefinitionId) -> &Definition<'a> {
        &self.declared.definitions[id.0]
    }

    fn declare_model(
        &mut self,
        name: &syntax::Name,
        model: &'a syntax::Model,
        docs: &[String],
        declaration: DeclarationId,
    ) -> ModelId {
        let fields = model.fields.iter().map(|field| ir::Field {
            id: field.id,
            index: field.index,
            unique: field.unique,
            was: field.was.clone(),
            docs: field.docs.clone(),
            ..plain_field(&field.name.text, field.name.span)
        });
        let id = self.add_model(&name.text, name.span, docs, fields.collect(), &model.fields);
        let mut define_all = |methods: &'a [syntax::Method], kind| -> Vec<DefinitionId> {
            let define = |method: &'a syntax::Method| {
                self.define(&method.name, &method.function, &method.docs, kind, declaration)
            };
            methods.iter().map(define).collect()
        };
        let methods = define_all(&model.methods, FunctionKind::Method(id));
        let constructors = define_all(&model.constructors, FunctionKind::Constructor(id));
        let info = &mut self.declared.models[id.0 as usize];
        (info.methods, info.constructors) = (methods, constructors);
        id
    }

    fn add_model(
        &mut self,
        name: &str,
        span: Span,
        docs: &[String],
        fields: Vec<ir::Field>,
        written: &'a [syntax::Field],
    ) -> ModelId {
        let (name, module, docs) = (name.to_owned(), ModuleId(span.file.0), docs.to_vec());
        self.program.models.push(ir::Model { name, module, fields, stored: false, hosted: false, docs, span });
        let (methods, constructors) = (Vec::new(), Vec::new());
        let info = ModelInfo { fields: written, methods, constructors, home: UnitId::NONE, stored_at: None };
        self.declared.models.push(info);
        ModelId(self.program.models.len() as u32 - 1)
    }

    fn declare_enum(&mut self, name: &syntax::Name, written: &[syntax::EnumMember], docs: &[String]) -> EnumId {
        let mut members: Vec<ir::EnumMember> = Vec::new();
        for member in written {
            let first = members.first().map(|first| first.value.clone());
            let value = match (literal(&member.value), &first) {
                (Some(Literal::Null) | None, _) => Err("an enum's value must be a literal number, string or boolean"),
                (Some(value), Some(first)) if std::mem::discriminant(&value) != std::mem::discriminant(first) => {
                    Err("all the values of an enum must have one type")
                }
                (Some(value), _) => Ok(value),
            };
            let value = value.unwrap_or_else(|message| {
                self.reported.push(Diagnostic::error(member.value.span, message));
                first.unwrap_or(Literal::Int(0))
            });
            members.push(ir::EnumMember { name: member.name.text.clone(), value, docs: member.docs.clone() });
        }
        let (span, module) = (name.span, ModuleId(name.span.file.0));
        self.program.enums.push(ir::Enum { name: name.text.clone(), module, members, docs: docs.to_vec(), span });
        EnumId(self.program.enums.len() as u32 - 1)
    }

    pub(super) fn enum_value_type(&mut self, id: EnumId) -> Ty {
        let first = self.program[id].members.first().map_or(Literal::Int(0), |member| member.value.clone());
        self.literal_type(&first)
    }

    pub(super) fn literal_type(&mut self, literal: &Literal) -> Ty {
        match literal {
            Literal::Null => Ty::NULL,
            Literal::Bool(_) => Ty::BOOL,
            Literal::Int(_) => Ty::INT,
            Literal::Float(_) => Ty::FLOAT,
            Literal::Str(_) => Ty::STR,
            Literal::Member(id, _) => self.types.intern(Kind::Enum(*id)),
        }
    }

    /// Nothing if the expression is an ordinary value.
    pub(super) fn meaning(&mut self, expr: &'a syntax::Expr) -> Checked<Option<Meaning<'a>>> {
        match &expr.kind {
            ExprKind::Name(name) => self.name_meaning(name),
            ExprKind::Type(ty) => Ok(Some(Meaning::Type(self.annotation(ty, self.frame.unit)?))),
            ExprKind::Member { base, name, .. } => {
                if self.is_file_module(base) {
                    return self.name_meaning(name);
                }
                Ok(self.meaning(base)?.and_then(|base| self.library_member(base, name)))
            }
            _ => Ok(None),
        }
    }

    pub(super) fn is_file_module(&self, expr: &syntax::Expr) -> bool {
        matches!(&expr.kind, ExprKind::Name(name) if matches!(self.names.binding(name), Some(Binding::Module(_))))
    }

    pub(super) fn name_meaning(&mut self, name: &syntax::Name) -> Checked<Option<Meaning<'a>>> {
        Ok(Some(match self.names.binding(name).ok_or(Halt::Failed)? {
            Binding::Declared(id) => return self.declaration_meaning(id),
            Binding::Module(_) => return Err(Halt::Failed),
            Binding::Standard(module) => Meaning::Namespace(module),
            Binding::Predeclared(Predeclared::Type(which)) => Meaning::Type(self.library_type(which)),
            Binding::Predeclared(which) => Meaning::Predeclared(which),
        }))
    }

    pub(super) fn declaration_meaning(&mut self, id: DeclarationId) -> Checked<Option<Meaning<'a>>> {
        let Some(&item) = self.declared.items.get(&id) else { return Ok(self.type_argument(id).map(Meaning::Type)) };
        if let Some(&ty) = self.declared.unfolded.get(&id) {
            return Ok(Some(Meaning::Type(ty)));
        }
        self.types.spend_steps(self.declared.unfolding.len());
        self.go_on(self.names[id].span)?;
        if self.declared.unfolding.contains(&id) {
            let declaration = &self.names[id];
            let error = Diagnostic::error(declaration.span, format!("`{}` is defined by itself", declaration.name));
            return self.fail(error.help("a type may contain itself only through the field of a model"));
        }
        self.declared.unfolding.push(id);
        let meaning = match item {
            Item::Function(definition) => Ok(Some(Meaning::Function(definition))),
            Item::Model(model) => Ok(Some(Meaning::Type(self.types.intern(Kind::Model(model))))),
            Item::Enum(id) => Ok(Some(Meaning::Type(self.types.intern(Kind::Enum(id))))),
            Item::Type(_, ty) => self.annotation(ty, UnitId::NONE).map(|ty| Some(Meaning::Type(ty))),
            Item::Alias(value) => self.meaning(value),
            Item::Extern(..) => Ok(Some(Meaning::Extern(id))),
        };
        self.declared.unfolding.pop();
        if let (Item::Type(_, written), Ok(Some(Meaning::Type(ty)))) = (item, &meaning)
            && self.names[id].top_level
            && self.is_complete(written)
        {
            self.declared.unfolded.insert(id, *ty);
        }
        meaning
    }

    /// The type that an argument names, such as the model of a query.
    pub(super) fn named_type(&mut self, expr: &'a syntax::Expr) -> Checked<Option<Ty>> {
        Ok(match self.meaning(expr)? {
            Some(Meaning::Type(ty)) => Some(ty),
            Some(Meaning::Predeclared(which)) if which.is_type() => {
                Some(self.predeclared_type(which, &[], expr.span, self.frame.unit)?)
            }
            _ => None,
        })
    }
}

pub fn literal(expr: &syntax::Expr) -> Option<Literal> {
    Some(match &expr.kind {
        ExprKind::Null => Literal::Null,
        ExprKind::Bool(value) => Literal::Bool(*value),
        ExprKind::Int(value) => Literal::Int(*value),
        ExprKind::Float(value) => Literal::Float(*value),
        ExprKind::Str(value) => Literal::Str(value.clone()),
        _ => return None,
    })
}

/// Its type is filled in at the end.
pub fn plain_field(name: &str, span: Span) -> ir::Field {
    let (name, ty, docs) = (name.to_owned(), Type::Null, Vec::new());
    ir::Field { name, ty, id: false, index: false, unique: false, was: None, generated: false, docs, span }
}
