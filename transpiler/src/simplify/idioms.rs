//! Recognises runs of statements that Rust says in one: updates, swaps and counting in a map.
//!
//! ```text
//! script: var held = a[i]  a[i] = a[j]  a[j] = held
//! Rust:   a.swap_at(i, j);
//! ```

use super::Context;
use super::facts::{Slot, slots_read};
use super::nodes::*;
use super::shape::*;
use super::text;
use crate::builtins::Builtin;
use crate::ir::*;

pub fn rewrite(context: &mut Context, body: &mut Block) {
    let counts = mention_counts(body);
    let only_mentions = |variable: VariableId, count| {
        counts.get(&variable) == Some(&count) && context.is_private(variable)
    };
    each_block_mut(body, |block| {
        for stmt in &mut block.stmts {
            update(stmt);
        }
        let mut at = 0;
        while at < block.stmts.len() {
            let rest = &block.stmts[at..];
            let found = swap(rest, only_mentions)
                .or_else(|| count_in_branches(rest))
                .or_else(|| count_after_default(rest))
                .or_else(|| count_through_variable(rest, only_mentions));
            if let Some((length, kind)) = found {
                for _ in 1..length {
                    merge_into_next(&mut block.stmts, at);
                }
                block.stmts[at].kind = kind;
            }
            at += 1;
        }
    });
}

/// `x = x + y`
fn update(stmt: &mut Stmt) -> Option<()> {
    let StmtKind::Assign { target, value } = &mut stmt.kind else {
        return None;
    };
    let whole = match &mut value.kind {
        ExprKind::Widen(held) => held,
        _ => value,
    };
    if !is_repeatable(target) {
        return None;
    }
    let ty = whole.ty.clone();
    let (target, op, value) = match &mut whole.kind {
        ExprKind::Arithmetic(op, left, right) if left.ty == ty && reads_place(left, target) => {
            (take(left), *op, take(right))
        }
        ExprKind::Arithmetic(op @ (Arithmetic::Add | Arithmetic::Multiply), left, right)
            if ty != Type::Str && reads_place(right, target) && is_repeatable(left) =>
        {
            (take(right), *op, take(left))
        }
        ExprKind::Format(pieces) => {
            let Some(Piece::Value(first, None)) = pieces.first_mut() else {
                return None;
            };
            if first.ty != Type::Str || !reads_place(first, target) {
                return None;
            }
            let first = take(first);
            let rest = pieces.split_off(1);
            (first, Arithmetic::Add, text::format(rest, whole))
        }
        _ => return None,
    };
    stmt.kind = StmtKind::Update { target, op, value };
    Some(())
}

fn reads_place(read: &Expr, target: &Expr) -> bool {
    match (&read.kind, &target.kind) {
        (ExprKind::Narrow(inner), _) => reads_place(inner, target),
        (ExprKind::Lookup(map, key), ExprKind::Index(other, index)) => {
            same(map, other) && same(key, index)
        }
        _ => same(read, target),
    }
}

/// The container and the key of an element that is read, and is a fault if missing, or assigned.
fn element(expr: &Expr) -> Option<(&Expr, &Expr)> {
    match &unconverted(expr).kind {
        ExprKind::Index(container, key) | ExprKind::Lookup(container, key) => {
            (container.ty.element() == Some(&expr.ty)).then_some((container, key))
        }
        _ => None,
    }
}

fn is_element(expr: &Expr, (container, key): (&Expr, &Expr)) -> bool {
    element(expr).is_some_and(|(other, index)| same(container, other) && same(key, index))
}

/// Whether it gives the same before and after an element of the container is assigned.
fn is_independent(expr: &Expr, container: &Expr) -> bool {
    let slots = slots_read(expr);
    is_repeatable(expr)
        && !slots.contains(&Slot::Elements(container.ty.clone()))
        && (matches!(container.ty, Type::Array(_))
            || !slots.contains(&Slot::Length(container.ty.clone())))
}

/// `var held = a[i]; a[i] = a[j]; a[j] = held`
fn swap(
    stmts: &[Stmt],
    only_mentions: impl Fn(VariableId, usize) -> bool,
) -> Option<(usize, StmtKind)> {
    let [first, second, third, ..] = stmts else {
        return None;
    };
    let StmtKind::Let(held, Some(saved)) = &first.kind else {
        return None;
    };
    let StmtKind::Assign {
        target: emptied,
        value: moved,
    } = &second.kind
    else {
        return None;
    };
    let StmtKind::Assign {
        target: filled,
        value: restored,
    } = &third.kind
    else {
        return None;
    };
    let ExprKind::Index(array, left) = &saved.kind else {
        return None;
    };
    let ExprKind::Index(other, right) = &moved.kind else {
        return None;
    };
    let fits = matches!(array.ty, Type::Array(_))
        && same(array, other)
        && same(saved, emptied)
        && same(moved, filled)
        && as_variable(restored) == Some(*held)
        && only_mentions(*held, 1)
        && [array, left, right]
            .iter()
            .all(|operand| is_independent(operand, array));
    let operands = [array, left, right].map(|operand| (**operand).clone());
    fits.then(|| {
        (
            3,
            StmtKind::Expr(builtin(
                Builtin::Swap,
                operands.into(),
                Type::Null,
                saved.span,
            )),
        )
    })
}

/// The entry of a map of numbers that a condition asks about, and whether it holds when the entry
/// is there.
fn entry_test(condition: &Expr) -> Option<((&Expr, &Expr), bool)> {
    let (subject, members) = as_test(condition)?;
    Some((numeric_entry(subject)?, members != Type::Null))
}

fn numeric_entry(lookup: &Expr) -> Option<(&Expr, &Expr)> {
    let ExprKind::Lookup(map, key) = &lookup.kind else {
        return None;
    };
    let of_numbers =
        matches!(&map.ty, Type::Map(_, value) if matches!(**value, Type::Int | Type::Float));
    (of_numbers && is_independent(map, map) && is_independent(key, map)).then_some((map, key))
}

fn if_else(stmt: &Stmt) -> Option<(&Expr, &StmtKind, &StmtKind)> {
    match &stmt.kind {
        StmtKind::Expr(Expr {
            kind: ExprKind::If(condition, then, Some(otherwise)),
            ..
        }) => Some((condition, only_stmt(then)?, only_stmt(otherwise)?)),
        _ => None,
    }
}

/// `if m.contains(k) { m[k] += n } else { m[k] = n }`
fn count_in_branches(stmts: &[Stmt]) -> Option<(usize, StmtKind)> {
    let (condition, then, otherwise) = if_else(&stmts[0])?;
    let (entry, holds_if_present) = entry_test(condition)?;
    let (present, missing) = if holds_if_present {
        (then, otherwise)
    } else {
        (otherwise, then)
    };
    let StmtKind::Update {
        target,
        op: Arithmetic::Add,
        value,
    } = present
    else {
        return None;
    };
    is_element(target, entry)
        .then(|| count_from_zero(entry, missing, value))?
        .map(|count| (1, count))
}

/// `var old = m[k]; if old == null { m[k] = n } else { m[k] = old + n }`
fn count_through_variable(
    stmts: &[Stmt],
    only_mentions: impl Fn(VariableId, usize) -> bool,
) -> Option<(usize, StmtKind)> {
    let StmtKind::Let(old, Some(lookup)) = &stmts[0].kind else {
        return None;
    };
    let entry = numeric_entry(lookup)?;
    let (condition, then, otherwise) = if_else(stmts.get(1)?)?;
    let (subject, members) = as_test(condition)?;
    let (present, missing) = if members == Type::Null {
        (otherwise, then)
    } else {
        (then, otherwise)
    };
    let StmtKind::Assign { target, value } = present else {
        return None;
    };
    let ExprKind::Arithmetic(Arithmetic::Add, left, amount) = &value.kind else {
        return None;
    };
    let fits = [subject, unconverted(left)]
        .iter()
        .all(|read| as_variable(read) == Some(*old))
        && only_mentions(*old, 2)
        && is_element(target, entry);
    fits.then(|| count_from_zero(entry, missing, amount))?
        .map(|count| (2, count))
}

fn count_from_zero(entry: (&Expr, &Expr), missing: &StmtKind, amount: &Expr) -> Option<StmtKind> {
    let StmtKind::Assign {
        target,
        value: first,
    } = missing
    else {
        return None;
    };
    // Adding to a float zero would lose the sign of `-0.0`.
    let zero = match as_literal(amount) {
        Some(Literal::Float(value)) if *value != 0.0 => Literal::Float(0.0),
        _ if amount.ty == Type::Int => Literal::Int(0),
        _ => return None,
    };
    (is_element(target, entry) && same(first, amount) && is_independent(amount, entry.0)).then(
        || {
            count(
                target,
                entry,
                literal(zero, amount.span),
                Arithmetic::Add,
                amount,
            )
        },
    )
}

/// `if !m.contains(k) { m[k] = 0 }; m[k] += n`
fn count_after_default(stmts: &[Stmt]) -> Option<(usize, StmtKind)> {
    let (condition, body) = as_when(&stmts[0])?;
    let (entry, false) = entry_test(condition)? else {
        return None;
    };
    let StmtKind::Assign {
        target,
        value: start,
    } = only_stmt(body)?
    else {
        return None;
    };
    let StmtKind::Update {
        target: updated,
        op,
        value,
    } = &stmts.get(1)?.kind
    else {
        return None;
    };
    let fits = is_element(target, entry)
        && is_element(updated, entry)
        && as_literal(start).is_some()
        && matches!(
            op,
            Arithmetic::Add | Arithmetic::Subtract | Arithmetic::Multiply
        )
        && is_independent(value, entry.0);
    fits.then(|| (2, count(target, entry, start.clone(), *op, value)))
}

fn count(
    target: &Expr,
    (map, key): (&Expr, &Expr),
    start: Expr,
    op: Arithmetic,
    amount: &Expr,
) -> StmtKind {
    let node = |kind, ty: &Type| Box::new(Expr::new(kind, ty.clone(), target.span));
    let lookup = node(
        ExprKind::Lookup(Box::new(map.clone()), Box::new(key.clone())),
        &target.ty.or(&Type::Null),
    );
    let old = node(ExprKind::Coalesce(lookup, Box::new(start)), &target.ty);
    StmtKind::Assign {
        target: target.clone(),
        value: *node(
            ExprKind::Arithmetic(op, old, Box::new(amount.clone())),
            &target.ty,
        ),
    }
}
