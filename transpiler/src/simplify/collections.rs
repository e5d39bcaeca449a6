//! Chooses between the ways to look into an array or a map, and spells out those that Rust has no
//! one call for.
//!
//! ```text
//! script: if ages[name] == null { … }
//! Rust:   if !ages.contains_key(name) { … }
//! ```

use super::Context;
use super::nodes::*;
use super::shape::*;
use crate::builtins::Builtin;
use crate::ir::*;
use crate::span::Span;

/// Whether an `Option` of this type is the script's type with null added.
pub fn is_plain(element: &Type) -> bool {
    *element != Type::Null && !element.has(&Type::Json) && element.payload().is_none()
}

/// Writes `m.contains(k)` as `m[k] != null`, so that one rule binds the value for both. [`lower`]
/// undoes it.
pub fn tests_as_lookups(_: &mut Context, body: &mut Block) {
    body.each_expr_mut(|expr| {
        if let ExprKind::Builtin(Builtin::HasKey, operands) = &mut expr.kind
            && let [map, key] = &mut operands[..]
            && let Some(element) = map
                .ty
                .element()
                .filter(|element| is_plain(element))
                .cloned()
        {
            let lookup = ExprKind::Lookup(Box::new(take(map)), Box::new(take(key)));
            *expr = is(
                Expr::new(lookup, element.or(&Type::Null), expr.span),
                element,
                None,
            );
        }
    });
}

pub fn lower(context: &mut Context, body: &mut Block) {
    Lower {
        context,
        setup: Vec::new(),
    }
    .block(body);
}

struct Lower<'a, 'b> {
    context: &'a mut Context<'b>,
    /// The temporaries of the expression that is being rewritten.
    setup: Vec<Stmt>,
}

impl VisitMut for Lower<'_, '_> {
    fn stmt(&mut self, stmt: &mut Stmt) {
        if let StmtKind::Update { target, value, .. } = &mut stmt.kind
            && let ExprKind::Narrow(lookup) = &mut target.kind
            && matches!(&lookup.kind, ExprKind::Lookup(map, _) if map.ty.element().is_some_and(is_plain))
        {
            walk_expr_mut(self, lookup);
            return self.expr(value);
        }
        walk_stmt_mut(self, stmt);
    }

    fn expr(&mut self, expr: &mut Expr) {
        if let Some(direct) = directly(expr) {
            *expr = direct;
        }
        walk_expr_mut(self, expr);
        if let Some(value) = self.spelled_out(expr) {
            *expr = after(std::mem::take(&mut self.setup), value);
        }
    }
}

/// A lookup or a search whose null is a fault, or is all that matters.
fn directly(expr: &mut Expr) -> Option<Expr> {
    match &mut expr.kind {
        ExprKind::Narrow(lookup) if !expr.ty.has(&Type::Null) => {
            let ExprKind::Lookup(container, key) = &mut lookup.kind else {
                return None;
            };
            let element = container
                .ty
                .element()
                .filter(|element| !element.has(&Type::Json))?
                .clone();
            let index = ExprKind::Index(Box::new(take(container)), Box::new(take(key)));
            Some(convert(Expr::new(index, element, lookup.span), &expr.ty))
        }
        ExprKind::Is(
            search,
            Case {
                members,
                binding: None,
            },
        ) if matches!(search.kind, ExprKind::Builtin(Builtin::Find, _)) => {
            let ExprKind::Builtin(_, operands) = &mut search.kind else {
                return None;
            };
            let element = operands[0]
                .ty
                .element()
                .filter(|element| is_plain(element))?;
            let asks_if_missing = *members == Type::Null;
            (asks_if_missing || members == element).then(|| {
                let found = builtin(
                    Builtin::AnyOf,
                    std::mem::take(operands),
                    Type::Bool,
                    expr.span,
                );
                if asks_if_missing { not(found) } else { found }
            })
        }
        ExprKind::Is(
            lookup,
            Case {
                members,
                binding: None,
            },
        ) => {
            let ExprKind::Lookup(container, key) = &mut lookup.kind else {
                return None;
            };
            let element = container.ty.element().filter(|element| is_plain(element))?;
            let asks_if_missing = *members == Type::Null;
            (asks_if_missing || members == element).then(|| {
                let present = has(take(container), take(key));
                if asks_if_missing {
                    not(present)
                } else {
                    present
                }
            })
        }
        _ => None,
    }
}

fn has(container: Expr, key: Expr) -> Expr {
    let test = if matches!(container.ty, Type::Map(..)) {
        Builtin::HasKey
    } else {
        Builtin::HasIndex
    };
    let span = container.span;
    builtin(test, vec![container, key], Type::Bool, span)
}

impl Lower<'_, '_> {
    fn spelled_out(&mut self, expr: &mut Expr) -> Option<Expr> {
        let ty = expr.ty.clone();
        let span = expr.span;
        match &mut expr.kind {
            ExprKind::Lookup(container, key) => {
                let element = container
                    .ty
                    .element()
                    .filter(|element| !is_plain(element))?
                    .clone();
                let (container, key) = self.both(take(container), take(key), "key");
                let index = ExprKind::Index(Box::new(container.clone()), Box::new(key.clone()));
                Some(or_null(
                    has(container, key),
                    Expr::new(index, element, span),
                    &ty,
                ))
            }
            ExprKind::Builtin(Builtin::PopOrNull, operands) => {
                let element = operands[0]
                    .ty
                    .element()
                    .filter(|element| !is_plain(element))?
                    .clone();
                let (array, zero) = self.both(
                    take(&mut operands[0]),
                    literal(Literal::Int(0), span),
                    "index",
                );
                let length = builtin(Builtin::Length, vec![array.clone()], Type::Int, span);
                let pop = builtin(Builtin::Pop, vec![array], element, span);
                Some(or_null(
                    comparison(Comparison::Greater, length, zero),
                    pop,
                    &ty,
                ))
            }
            ExprKind::Builtin(search @ (Builtin::Contains | Builtin::IndexOf), operands) => {
                let [array, wanted] = &mut operands[..] else {
                    return None;
                };
                if wanted.ty.is_copy() || matches!(wanted.ty, Type::Str | Type::Json) {
                    return None;
                }
                let wanted_is_name = as_variable(wanted).is_some();
                let (array, mut wanted) = self.both(take(array), take(wanted), "wanted");
                if !wanted_is_name && as_variable(&wanted).is_none() {
                    wanted = self.named(wanted, "wanted");
                }
                Some(if *search == Builtin::Contains {
                    self.contains(array, wanted)
                } else {
                    self.index_of(array, wanted, ty)
                })
            }
            _ => None,
        }
    }

    /// A container and a second operand, in forms that can be evaluated again.
    fn both(&mut self, container: Expr, second: Expr, name: &str) -> (Expr, Expr) {
        match (is_repeatable(&container), is_repeatable(&second)) {
            (true, true) => (container, second),
            (true, false) if is_pure(&second) || self.never_changes(&container) => {
                (container, self.named(second, name))
            }
            (false, true) => (self.named(container, "items"), second),
            _ => (self.named(container, "items"), self.named(second, name)),
        }
    }

    fn never_changes(&self, expr: &Expr) -> bool {
        as_variable(expr).is_some_and(|variable| !self.context.facts.assigned.contains(&variable))
    }

    fn named(&mut self, value: Expr, name: &str) -> Expr {
        let span = value.span;
        let variable = self.temporary(name, &value.ty, span);
        self.setup
            .push(Stmt::new(StmtKind::Let(variable, Some(value)), span));
        read(self.context.program, variable, span)
    }

    fn temporary(&mut self, name: &str, ty: &Type, span: Span) -> VariableId {
        new_variable(
            self.context.program,
            name,
            ty.clone(),
            VariableKind::Temporary,
            span,
        )
    }

    fn contains(&mut self, array: Expr, wanted: Expr) -> Expr {
        let element = wanted.ty.clone();
        let span = array.span;
        let item = self.temporary("item", &element, span);
        let program = &mut *self.context.program;
        let equal = comparison(Comparison::Equal, read(program, item, span), wanted);
        let function = Function {
            name: String::new(),
            kind: FunctionKind::Closure,
            module: program[self.context.function].module,
            params: vec![item],
            result: Type::Bool,
            body: doing(vec![Stmt::new(StmtKind::Return(Some(equal)), span)]),
            annotated: false,
            docs: Vec::new(),
            span,
        };
        let closure = ExprKind::Closure(new_function(program, function));
        let closure = Expr::new(closure, Type::function(vec![element], Type::Bool), span);
        builtin(Builtin::AnyOf, vec![array, closure], Type::Bool, span)
    }

    fn index_of(&mut self, array: Expr, wanted: Expr, ty: Type) -> Expr {
        let span = array.span;
        let optional = Type::Int.or(&Type::Null);
        let found = self.named(null(&optional, span), "found");
        let item = self.temporary("item", &wanted.ty, span);
        let [index, position] =
            ["index", "index"].map(|name| self.temporary(name, &Type::Int, span));
        let read = |variable| read(self.context.program, variable, span);
        let remember = StmtKind::Assign {
            target: found.clone(),
            value: convert(read(index), &optional),
        };
        let stop = [remember, StmtKind::Break].map(|kind| Stmt::new(kind, span));
        let body = doing(vec![when(
            comparison(Comparison::Equal, read(item), wanted.clone()),
            stop.into(),
        )]);
        let missing = builtin(Builtin::NotFound, vec![wanted], Type::ERROR, span);
        let result = choice(
            is(found, Type::Int, Some(position)),
            convert(read(position), &ty),
            convert(missing, &ty),
        );
        self.setup.push(Stmt::new(
            StmtKind::For {
                key: Some(index),
                item,
                source: Iterable::Each(array),
                body,
            },
            span,
        ));
        result
    }
}

fn or_null(condition: Expr, value: Expr, ty: &Type) -> Expr {
    let span = value.span;
    choice(condition, convert(value, ty), null(ty, span))
}

fn comparison(op: Comparison, left: Expr, right: Expr) -> Expr {
    let span = left.span;
    Expr::new(
        ExprKind::Compare(op, Box::new(left), Box::new(right)),
        Type::Bool,
        span,
    )
}
