//! Turns joined strings into one flat `Format`.
//!
//! ```text
//! script: "Hi " + name + ", " + string(n)
//! Rust:   format!("Hi {name}, {n}")
//! ```

use super::nodes::{after, literal, statement, take};
use super::shape::{is_immutable, is_repeatable};
use crate::builtins::Builtin;
use crate::ir::*;

pub fn join(expr: &mut Expr) {
    match &mut expr.kind {
        ExprKind::Arithmetic(Arithmetic::Add, left, right) if expr.ty == Type::Str => {
            *expr = format(
                vec![
                    Piece::Value(take(left), None),
                    Piece::Value(take(right), None),
                ],
                expr,
            );
        }
        ExprKind::Format(pieces) => *expr = format(std::mem::take(pieces), expr),
        ExprKind::Builtin(Builtin::Println | Builtin::Eprintln, operands) => {
            if let [line] = &mut operands[..]
                && !matches!(line.kind, ExprKind::Format(_))
            {
                let span = line.span;
                *line = Expr::new(
                    ExprKind::Format(flatten(vec![Piece::Value(take(line), None)])),
                    Type::Str,
                    span,
                );
            }
        }
        _ => {}
    }
}

/// The simplest string made of these pieces, at the place of `like`.
pub fn format(pieces: Vec<Piece>, like: &Expr) -> Expr {
    let mut pieces = flatten(pieces);
    match &mut pieces[..] {
        [] => literal(Literal::Str(String::new()), like.span),
        [Piece::Text(text)] => literal(Literal::Str(std::mem::take(text)), like.span),
        [Piece::Value(value, None)] if value.ty == Type::Str => take(value),
        _ => Expr::new(ExprKind::Format(pieces), Type::Str, like.span),
    }
}

fn flatten(pieces: Vec<Piece>) -> Vec<Piece> {
    let last_change = pieces.iter().rposition(may_change_something);
    let mut flat = Vec::with_capacity(pieces.len());
    for (position, piece) in pieces.into_iter().enumerate() {
        let Piece::Value(mut value, None) = piece else {
            push(&mut flat, piece);
            continue;
        };
        if let ExprKind::Widen(held) = &mut value.kind {
            value = take(held);
        }
        // A `Format` prints after all its pieces are evaluated, so an inner one must not be put off
        // past a change.
        let settled = last_change.is_none_or(|last| last <= position);
        match value.kind {
            ExprKind::Literal(Literal::Str(text)) => push(&mut flat, Piece::Text(text)),
            ExprKind::Literal(Literal::Int(number)) => {
                push(&mut flat, Piece::Text(number.to_string()))
            }
            ExprKind::Literal(Literal::Float(number)) => {
                push(&mut flat, Piece::Text(format!("{number:?}")))
            }
            ExprKind::Literal(Literal::Bool(truth)) => {
                push(&mut flat, Piece::Text(truth.to_string()))
            }
            ExprKind::Literal(Literal::Null) => push(&mut flat, Piece::Text("null".to_owned())),
            _ if value.ty == Type::Null => {
                let word = literal(Literal::Str("null".to_owned()), value.span);
                flat.push(Piece::Value(after(vec![statement(value)], word), None));
            }
            ExprKind::Format(inner) if settled || inner.iter().all(cannot_change) => {
                inner.into_iter().for_each(|piece| push(&mut flat, piece));
            }
            _ => flat.push(Piece::Value(value, None)),
        }
    }
    flat
}

fn push(pieces: &mut Vec<Piece>, piece: Piece) {
    match (pieces.last_mut(), piece) {
        (_, Piece::Text(text)) if text.is_empty() => {}
        (Some(Piece::Text(earlier)), Piece::Text(text)) => earlier.push_str(&text),
        (_, piece) => pieces.push(piece),
    }
}

fn may_change_something(piece: &Piece) -> bool {
    match piece {
        Piece::Text(_) => false,
        Piece::Value(
            Expr {
                kind: ExprKind::Format(inner),
                ..
            },
            _,
        ) => inner.iter().any(may_change_something),
        Piece::Value(value, _) => !is_repeatable(value),
    }
}

fn cannot_change(piece: &Piece) -> bool {
    match piece {
        Piece::Text(_) => true,
        Piece::Value(value, _) => is_immutable(&value.ty),
    }
}
