//! What is known of a program without running it: its functions, models and enums, and other names
//! for them.
//!
//! ```text
//! const half = function(n) { n / 2 }    a definition, which gets a unit for each way it is called
//! const halve = half                    an alias
//! ```

mod describe;

use rustc_hash::FxHashMap;

pub use self::describe::{argument_count, wrong_count};
use crate::builtins::LibraryType;
use crate::check::Checker;
use crate::check::types::{Kind, Slot, Ty, UnitId};
use crate::diagnostic::Diagnostic;
use crate::ir::{self, EnumId, FunctionKind, Literal, ModelId, ModuleId, Type};
use crate::resolve::{DeclarationId, Predeclared};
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
    /// Raised if it is compared as a value. It is then made one value, in the variable of its
    /// declaration.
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
    pub fn declare_builtin_models(&mut self) {
        for record in LibraryType::records().map(LibraryType::row) {
            let fields = record
                .fields()
                .iter()
                .map(|field| plain_field(field.name, Span::default()))
                .collect();
            self.add_model(record.name, Span::default(), &[], fields, &[]);
        }
    }

    /// Makes the items of a block known, wherever in it they stand.
    pub fn register(&mut self, stmts: &'a [syntax::Stmt], home: UnitId) {
        for stmt in stmts {
            let (StmtKind::Declare { name, .. } | StmtKind::Extern { name, .. }) = &stmt.kind
            else {
                continue;
            };
            let Some(id) = self.names.declaration(name.span) else {
                continue;
            };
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

    fn item(
        &mut self,
        stmt: &'a syntax::Stmt,
        name: &'a syntax::Name,
        id: DeclarationId,
    ) -> Option<Item<'a>> {
        let (annotation, value) = match &stmt.kind {
            StmtKind::Extern { annotation, .. }
                if matches!(annotation.kind, TypeKind::Function { .. }) =>
            {
                return Some(Item::Extern(stmt, name, annotation));
            }
            StmtKind::Declare {
                annotation,
                value: Some(value),
                ..
            } if !self.names[id].reassigned => (annotation.as_ref(), value),
            _ => return None,
        };
        let docs = &stmt.notes.above;
        let says_little =
            annotation.is_none_or(|annotation| matches!(annotation.kind, TypeKind::AnyFunction));
        Some(match &value.kind {
            ExprKind::Function(function) if says_little => {
                let kind = if self.names[id].top_level {
                    FunctionKind::Free
                } else {
                    FunctionKind::Local
                };
                Item::Function(self.define(name, function, docs, kind, id))
            }
            ExprKind::Model(model) => Item::Model(self.declare_model(name, model, docs, id)),
            ExprKind::Enum(members) => Item::Enum(self.declare_enum(name, members, docs)),
            ExprKind::Type(ty) => Item::Type(stmt, ty),
            ExprKind::Name(_) | ExprKind::Member { .. } if annotation.is_none() => {
                Item::Alias(value)
            }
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
        let used = self.types.open(None);
        let has_identity = self.types.open(None);
        let units = Vec::new();
        let definition = Definition {
            name,
            function,
            docs,
            kind,
            declaration,
            used,
            has_identity,
            is_called: false,
            units,
        };
        self.declared.definitions.push(definition);
        DefinitionId(self.declared.definitions.len() - 1)
    }

    pub fn definition(&self, id: DefinitionId) -> &Definition<'a> {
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
                self.define(
                    &method.name,
                    &method.function,
                    &method.docs,
                    kind,
                    declaration,
                )
            };
            methods.iter().map(define).collect()
        };
        let methods = define_all(&model.methods, FunctionKind::Method(id));
        let constructors = define_all(&model.constructors, FunctionKind::Constructor(id));
        let info = &mut self.declared.models[id.0 as usize];
        info.methods = methods;
        info.constructors = constructors;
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
        let name = name.to_owned();
        let module = ModuleId(span.file.0);
        let docs = docs.to_vec();
        self.program.models.push(ir::Model {
            name,
            module,
            fields,
            stored: false,
            hosted: false,
            docs,
            span,
        });
        let methods = Vec::new();
        let constructors = Vec::new();
        let info = ModelInfo {
            fields: written,
            methods,
            constructors,
            home: UnitId::NONE,
            stored_at: None,
        };
        self.declared.models.push(info);
        ModelId(self.program.models.len() as u32 - 1)
    }

    fn declare_enum(
        &mut self,
        name: &syntax::Name,
        written: &[syntax::EnumMember],
        docs: &[String],
    ) -> EnumId {
        let mut members: Vec<ir::EnumMember> = Vec::new();
        for member in written {
            let first = members.first().map(|first| first.value.clone());
            let value = match (literal(&member.value), &first) {
                (Some(Literal::Null) | None, _) => {
                    Err("an enum's value must be a literal number, string or boolean")
                }
                (Some(value), Some(first))
                    if std::mem::discriminant(&value) != std::mem::discriminant(first) =>
                {
                    Err("all the values of an enum must have one type")
                }
                (Some(value), _) => Ok(value),
            };
            let value = value.unwrap_or_else(|message| {
                self.reported
                    .push(Diagnostic::error(member.value.span, message));
                first.unwrap_or(Literal::Int(0))
            });
            members.push(ir::EnumMember {
                name: member.name.text.clone(),
                value,
                docs: member.docs.clone(),
            });
        }
        let span = name.span;
        let module = ModuleId(name.span.file.0);
        self.program.enums.push(ir::Enum {
            name: name.text.clone(),
            module,
            members,
            docs: docs.to_vec(),
            span,
        });
        EnumId(self.program.enums.len() as u32 - 1)
    }

    pub fn enum_value_type(&mut self, id: EnumId) -> Ty {
        let first = self.program[id]
            .members
            .first()
            .map_or(Literal::Int(0), |member| member.value.clone());
        self.literal_type(&first)
    }

    pub fn literal_type(&mut self, literal: &Literal) -> Ty {
        match literal {
            Literal::Null => Ty::NULL,
            Literal::Bool(_) => Ty::BOOL,
            Literal::Int(_) => Ty::INT,
            Literal::Float(_) => Ty::FLOAT,
            Literal::Str(_) => Ty::STR,
            Literal::Member(id, _) => self.types.intern(Kind::Enum(*id)),
        }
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
    let name = name.to_owned();
    let ty = Type::Null;
    let docs = Vec::new();
    ir::Field {
        name,
        ty,
        id: false,
        index: false,
        unique: false,
        was: None,
        generated: false,
        docs,
        span,
    }
}
