//! What a name or an annotation stands for in the current unit: a variable, a function, a module or
//! a type.
//!
//! ```text
//! shop.Item        the model `Item` of an imported file
//! array<Item>?     a union of an array and null
//! ```

mod annotation;
mod library_types;
mod variables;

pub use self::library_types::Bindings;
pub use self::variables::Variables;
use crate::check::declarations::{Item, Meaning};
use crate::check::types::{Kind, Ty, UnitId};
use crate::check::{Checked, Checker, Halt};
use crate::diagnostic::Diagnostic;
use crate::resolve::{Binding, DeclarationId, Predeclared};
use crate::syntax::{self, ExprKind};

impl<'a> Checker<'a> {
    /// Nothing if the expression is an ordinary value.
    pub fn meaning(&mut self, expr: &'a syntax::Expr) -> Checked<Option<Meaning<'a>>> {
        match &expr.kind {
            ExprKind::Name(name) => self.name_meaning(name),
            ExprKind::Type(ty) => Ok(Some(Meaning::Type(self.annotation(ty, self.frame.unit)?))),
            ExprKind::Member { base, name, .. } => {
                if self.is_file_module(base) {
                    return self.name_meaning(name);
                }
                Ok(self
                    .meaning(base)?
                    .and_then(|base| self.library_member(base, name)))
            }
            _ => Ok(None),
        }
    }

    pub fn is_file_module(&self, expr: &syntax::Expr) -> bool {
        matches!(&expr.kind, ExprKind::Name(name) if matches!(self.names.binding(name), Some(Binding::Module(_))))
    }

    pub fn name_meaning(&mut self, name: &syntax::Name) -> Checked<Option<Meaning<'a>>> {
        Ok(Some(
            match self.names.binding(name).ok_or(Halt::Failed)? {
                Binding::Declared(id) => return self.declaration_meaning(id),
                Binding::Module(_) => return Err(Halt::Failed),
                Binding::Standard(module) => Meaning::Namespace(module),
                Binding::Predeclared(Predeclared::Type(which)) => {
                    Meaning::Type(self.library_type(which))
                }
                Binding::Predeclared(which) => Meaning::Predeclared(which),
            },
        ))
    }

    pub fn declaration_meaning(&mut self, id: DeclarationId) -> Checked<Option<Meaning<'a>>> {
        let Some(&item) = self.declared.items.get(&id) else {
            return Ok(self.type_argument(id).map(Meaning::Type));
        };
        if let Some(&ty) = self.declared.unfolded.get(&id) {
            return Ok(Some(Meaning::Type(ty)));
        }
        self.types.spend_steps(self.declared.unfolding.len());
        self.go_on(self.names[id].span)?;
        if self.declared.unfolding.contains(&id) {
            let declaration = &self.names[id];
            let error = Diagnostic::error(
                declaration.span,
                format!("`{}` is defined by itself", declaration.name),
            );
            return self
                .fail(error.help("a type may contain itself only through the field of a model"));
        }
        self.declared.unfolding.push(id);
        let meaning = match item {
            Item::Function(definition) => Ok(Some(Meaning::Function(definition))),
            Item::Model(model) => Ok(Some(Meaning::Type(self.types.intern(Kind::Model(model))))),
            Item::Enum(id) => Ok(Some(Meaning::Type(self.types.intern(Kind::Enum(id))))),
            Item::Type(_, ty) => self
                .annotation(ty, UnitId::NONE)
                .map(|ty| Some(Meaning::Type(ty))),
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
    pub fn named_type(&mut self, expr: &'a syntax::Expr) -> Checked<Option<Ty>> {
        Ok(match self.meaning(expr)? {
            Some(Meaning::Type(ty)) => Some(ty),
            Some(Meaning::Predeclared(which)) if which.is_type() => {
                Some(self.predeclared_type(which, &[], expr.span, self.frame.unit)?)
            }
            _ => None,
        })
    }

    pub fn is_annotated(&self, function: &syntax::Function) -> bool {
        function.params.iter().all(|param| {
            param
                .annotation
                .as_ref()
                .is_some_and(|ty| self.is_complete(ty))
        })
    }
}
