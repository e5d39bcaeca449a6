//! Says an expression more simply, given that its operands are already as simple as they can be.
//!
//! ```text
//! script: done == false && !(n < 3)
//! Rust:   !done && n >= 3
//! ```

use super::nodes::*;
use super::shape::*;
use super::text;
use crate::builtins::Builtin;
use crate::ir::*;
use std::cmp::Ordering;

pub fn fold(expr: &mut Expr) {
    while let Some(simpler) = step(expr) {
        *expr = simpler;
    }
    text::join(expr);
}

fn folded(mut expr: Expr) -> Expr {
    fold(&mut expr);
    expr
}

fn step(expr: &mut Expr) -> Option<Expr> {
    let ty = expr.ty.clone();
    let span = expr.span;
    match &mut expr.kind {
        ExprKind::Widen(inner) | ExprKind::Narrow(inner) if inner.ty == ty => Some(take(inner)),
        ExprKind::Widen(inner) => match &mut inner.kind {
            ExprKind::Widen(value) | ExprKind::Narrow(value) if ty.includes(&value.ty) => {
                Some(convert(take(value), &ty))
            }
            _ => None,
        },
        ExprKind::Narrow(inner) => match &mut inner.kind {
            ExprKind::Widen(value) | ExprKind::Narrow(value)
                if ty.includes(&value.ty) || value.ty.includes(&ty) =>
            {
                Some(Expr {
                    span,
                    ..convert(take(value), &ty)
                })
            }
            _ => None,
        },
        ExprKind::Is(subject, case) if case.binding.is_none() => test(subject, &case.members),
        ExprKind::Not(inner) => {
            let opposite = not(take(inner));
            match opposite.kind {
                ExprKind::Not(kept) => {
                    *inner = kept;
                    None
                }
                _ => Some(opposite),
            }
        }
        ExprKind::And(left, right) => logic(left, right, false),
        ExprKind::Or(left, right) => logic(left, right, true),
        ExprKind::Negate(inner) => match &mut inner.kind {
            ExprKind::Literal(Literal::Int(value)) => {
                Some(literal(Literal::Int(value.wrapping_neg()), span))
            }
            ExprKind::Literal(Literal::Float(value)) => {
                Some(literal(Literal::Float(-*value), span))
            }
            ExprKind::Negate(value) => Some(take(value)),
            _ => None,
        },
        ExprKind::IntToFloat(inner) => match inner.kind {
            ExprKind::Literal(Literal::Int(value)) => {
                Some(literal(Literal::Float(value as f64), span))
            }
            _ => None,
        },
        ExprKind::Compare(op, left, right) => compare(*op, left, right),
        ExprKind::Coalesce(value, _) => match &mut value.kind {
            ExprKind::Widen(held) if ty.includes(&held.ty) && ty != Type::Json => {
                Some(convert(take(held), &ty))
            }
            _ => None,
        },
        ExprKind::If(condition, then, Some(otherwise)) if ty == Type::Bool => {
            boolean_choice(condition, then, otherwise)
        }
        ExprKind::Block(block) if block.stmts.is_empty() => block.tail.take().map(|tail| *tail),
        ExprKind::Builtin(pick @ (Builtin::MinInt | Builtin::MaxInt), operands) => {
            let first = as_literal(&operands[0])?;
            let Some(second) = as_literal(&operands[1]) else {
                operands.reverse();
                return None;
            };
            let is_first_less = order(first, second)?.is_lt();
            Some(take(
                &mut operands[usize::from(is_first_less != (*pick == Builtin::MinInt))],
            ))
        }
        ExprKind::Builtin(Builtin::Length, operands) => match &mut operands[0].kind {
            ExprKind::Builtin(Builtin::Keys | Builtin::Values, map) => {
                Some(builtin(Builtin::MapLength, std::mem::take(map), ty, span))
            }
            _ => None,
        },
        ExprKind::Builtin(Builtin::Truthy, operands) => match as_literal(&operands[0])? {
            Literal::Int(value) => Some(boolean(*value != 0, span)),
            Literal::Float(value) => Some(boolean(*value != 0.0, span)),
            Literal::Str(value) => Some(boolean(!value.is_empty(), span)),
            _ => None,
        },
        _ => None,
    }
}

/// A test needs no conversion of its subject, and is settled where the subject's type settles it.
fn test(subject: &mut Expr, members: &Type) -> Option<Expr> {
    let span = subject.span;
    let possible = subject.ty.common(members);
    if possible == Type::Never || possible == subject.ty {
        let answer = boolean(possible != Type::Never, span);
        let known = unconverted(subject);
        return Some(if is_pure(known) {
            answer
        } else {
            after(vec![statement(take(subject))], answer)
        });
    }
    match &mut subject.kind {
        ExprKind::Widen(value) => Some(is(take(value), possible, None)),
        // What narrows a name here is the script's own earlier test.
        ExprKind::Narrow(value)
            if matches!(value.kind, ExprKind::Variable(_) | ExprKind::Field(..)) =>
        {
            Some(is(take(value), possible, None))
        }
        _ if possible != *members => Some(is(take(subject), possible, None)),
        _ => None,
    }
}

/// `decisive` is the value of one side that settles the whole.
fn logic(left: &mut Expr, right: &mut Expr, decisive: bool) -> Option<Expr> {
    match (as_bool(left), as_bool(right)) {
        (Some(value), _) => Some(take(if value == decisive { left } else { right })),
        (_, Some(value)) if value != decisive => Some(take(left)),
        (_, Some(_)) if is_pure(left) && !binds(left) => Some(take(right)),
        _ => None,
    }
}

pub fn binds(condition: &Expr) -> bool {
    match &condition.kind {
        ExprKind::Is(_, case) => case.binding.is_some(),
        ExprKind::And(left, right) => binds(left) || binds(right),
        _ => false,
    }
}

fn boolean_choice(condition: &mut Expr, then: &mut Block, otherwise: &mut Block) -> Option<Expr> {
    let known = (as_bool(only_tail(then)?), as_bool(only_tail(otherwise)?));
    if known == (None, None) || binds(condition) {
        return None;
    }
    let condition = take(condition);
    let then = *then.tail.take()?;
    let otherwise = *otherwise.tail.take()?;
    Some(match known {
        (Some(true), _) => or(condition, otherwise),
        (Some(false), _) => and(not(condition), otherwise),
        (_, Some(true)) => or(not(condition), then),
        _ => and(condition, then),
    })
}

fn compare(op: Comparison, left: &mut Expr, right: &mut Expr) -> Option<Expr> {
    let span = left.span;
    if let (Some(left), Some(right)) = (as_literal(left), as_literal(right)) {
        return Some(boolean(holds(op, order(left, right)?), span));
    }
    if !matches!(op, Comparison::Equal | Comparison::NotEqual) {
        return None;
    }
    if let (ExprKind::Widen(a), ExprKind::Widen(b)) = (&mut left.kind, &mut right.kind)
        && a.ty == b.ty
        && a.ty != Type::Null
    {
        return Some(Expr::new(
            ExprKind::Compare(op, Box::new(take(a)), Box::new(take(b))),
            Type::Bool,
            span,
        ));
    }
    let (other, constant) = if as_literal(left).is_some() {
        (right, left)
    } else {
        (left, right)
    };
    let equal = match as_literal(constant)? {
        Literal::Bool(true) => take(other),
        Literal::Bool(false) => not(take(other)),
        value if chooses_literal(other) => chooses(take(other), value),
        _ => return None,
    };
    Some(if op == Comparison::Equal {
        equal
    } else {
        not(equal)
    })
}

/// The form that `typeof` of a union has.
fn chooses_literal(expr: &Expr) -> bool {
    match &expr.kind {
        ExprKind::Literal(value) => matches!(value, Literal::Str(_)),
        ExprKind::If(condition, then, Some(otherwise)) => {
            as_test(condition).is_some()
                && [then, otherwise]
                    .into_iter()
                    .all(|branch| only_tail(branch).is_some_and(chooses_literal))
        }
        _ => false,
    }
}

/// The condition under which such a choice gives `wanted`.
fn chooses(expr: Expr, wanted: &Literal) -> Expr {
    match expr.kind {
        ExprKind::If(
            condition,
            Block {
                tail: Some(then), ..
            },
            Some(Block {
                tail: Some(otherwise),
                ..
            }),
        ) => {
            let then = chooses(*then, wanted);
            let otherwise = chooses(*otherwise, wanted);
            if let (Some((subject, members)), Some(false)) = (as_test(&condition), as_bool(&then))
                && let Some((later, others)) = as_test(&otherwise)
                && same(subject, later)
                && is_repeatable(subject)
            {
                return folded(is(subject.clone(), others.without(&members), None));
            }
            folded(choice(*condition, then, otherwise))
        }
        _ => boolean(as_literal(&expr) == Some(wanted), expr.span),
    }
}

fn order(left: &Literal, right: &Literal) -> Option<Ordering> {
    match (left, right) {
        (Literal::Bool(left), Literal::Bool(right)) => left.partial_cmp(right),
        (Literal::Int(left), Literal::Int(right)) => left.partial_cmp(right),
        (Literal::Float(left), Literal::Float(right)) => left.partial_cmp(right),
        (Literal::Str(left), Literal::Str(right)) => left.partial_cmp(right),
        (Literal::Null, Literal::Null) => Some(Ordering::Equal),
        _ => None,
    }
}

fn holds(op: Comparison, order: Ordering) -> bool {
    match op {
        Comparison::Equal => order.is_eq(),
        Comparison::NotEqual => order.is_ne(),
        Comparison::Less => order.is_lt(),
        Comparison::LessOrEqual => order.is_le(),
        Comparison::Greater => order.is_gt(),
        Comparison::GreaterOrEqual => order.is_ge(),
    }
}
