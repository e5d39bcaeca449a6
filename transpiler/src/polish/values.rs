//! The little that declarations tell of the types of a function's variables.

use super::forms::*;
use rustc_hash::FxHashMap;
use syn::visit::{self, Visit};
use syn::{Block, Expr, Ident, Local, Pat, Signature, Type};

/// For each name, what is true of all the variables that have it.
#[derive(Default)]
pub struct Values(FxHashMap<Ident, Known>);

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Known {
    Nothing,
    NotAReference,
    Vector,
}

impl Values {
    pub fn of(signature: &Signature, body: &Block) -> Values {
        let mut values = Values::default();
        values.visit_signature(signature);
        values.visit_block(body);
        values
    }

    pub fn is_vector(&self, name: &Ident) -> bool {
        self.0.get(name) == Some(&Known::Vector)
    }

    /// The subject of a pattern as the receiver of a method that takes it by value, where that can
    /// be told.
    pub fn receiver(&self, subject: &Expr) -> Option<Expr> {
        match subject {
            Expr::Reference(borrow)
                if is_place(&borrow.expr) && !matches!(*borrow.expr, Expr::Unary(_)) =>
            {
                Some(method(
                    (*borrow.expr).clone(),
                    if borrow.mutability.is_some() {
                        "as_mut"
                    } else {
                        "as_ref"
                    },
                    [],
                ))
            }
            Expr::Path(_) => {
                (*self.0.get(as_name(subject)?)? > Known::Nothing).then(|| subject.clone())
            }
            Expr::Call(_) | Expr::MethodCall(_) | Expr::Field(_) | Expr::Try(_) => {
                Some(subject.clone())
            }
            _ => None,
        }
    }

    fn declare(&mut self, name: &Ident, known: Known) {
        let all = self.0.entry(name.clone()).or_insert(known);
        *all = known.min(*all);
    }
}

fn of_path(path: &syn::Path) -> Known {
    if path
        .segments
        .first()
        .is_some_and(|first| first.ident == "Vec")
    {
        Known::Vector
    } else {
        Known::NotAReference
    }
}

impl Visit<'_> for Values {
    fn visit_pat(&mut self, pattern: &Pat) {
        // An `Option` never holds another, so what `Some` binds is no subject of these rewrites.
        if let Some(name) = unwrapped(pattern, "Some").and_then(declared) {
            return self.declare(name, Known::NotAReference);
        }
        match pattern {
            Pat::Ident(name) => self.declare(&name.ident, Known::Nothing),
            _ => visit::visit_pat(self, pattern),
        }
    }

    fn visit_pat_type(&mut self, typed: &syn::PatType) {
        match (declared(&typed.pat), &*typed.ty) {
            (Some(name), Type::Path(ty)) => self.declare(name, of_path(&ty.path)),
            _ => self.visit_pat(&typed.pat),
        }
    }

    fn visit_local(&mut self, local: &Local) {
        if let (Pat::Ident(name), Some(init)) = (&local.pat, &local.init)
            && let Expr::Call(call) = &*init.expr
            && let Expr::Path(callee) = &*call.func
        {
            self.declare(&name.ident, of_path(&callee.path));
            self.visit_expr(&init.expr);
        } else {
            visit::visit_local(self, local);
        }
    }
}
