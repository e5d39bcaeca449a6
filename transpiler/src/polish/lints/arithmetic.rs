//! Arithmetic that clippy takes for a slip.

use super::super::forms::*;
use super::Lints;
use std::f64::consts;
use syn::{BinOp, Expr, ExprBinary, Lit};

pub fn check(lints: &mut Lints, expr: &Expr) {
    match expr {
        Expr::Lit(syn::ExprLit {
            lit: Lit::Float(value),
            ..
        }) => {
            lints.note(
                "clippy::approx_constant",
                resembles_constant(value.base10_digits()),
            );
        }
        Expr::Binary(operation) => binary(lints, operation),
        Expr::MethodCall(outer) => {
            if let Expr::MethodCall(inner) = &*outer.receiver
                && let (Some(first), Some(second)) = (
                    inner.args.first().and_then(as_number),
                    outer.args.first().and_then(as_number),
                )
            {
                let inner = &inner.method;
                let outer = &outer.method;
                let is_fixed = (inner == "min" && outer == "max" && first <= second)
                    || (inner == "max" && outer == "min" && first >= second);
                lints.note("clippy::min_max", is_fixed);
                lints.note(
                    "clippy::manual_clamp",
                    !is_fixed
                        && inner != outer
                        && [inner, outer]
                            .iter()
                            .all(|name| *name == "min" || *name == "max"),
                );
            }
        }
        Expr::Range(range) => {
            let ends = [&range.start, &range.end]
                .map(|end| end.as_deref().and_then(|end| integer(lints, end)));
            if let [Some(start), Some(end)] = ends {
                let is_open = matches!(range.limits, syn::RangeLimits::HalfOpen(_));
                lints.note(
                    "clippy::reversed_empty_ranges",
                    start > end || (is_open && start == end),
                );
            }
        }
        _ => {}
    }
}

fn integer(lints: &Lints, expr: &Expr) -> Option<i128> {
    match lints.resolved(expr) {
        Expr::Binary(ExprBinary {
            left, op, right, ..
        }) => {
            let left = integer(lints, left)?;
            let right = integer(lints, right)?;
            match op {
                BinOp::Add(_) => left.checked_add(right),
                BinOp::Sub(_) => left.checked_sub(right),
                BinOp::Mul(_) => left.checked_mul(right),
                BinOp::Div(_) => left.checked_div(right),
                BinOp::Rem(_) => left.checked_rem(right),
                _ => None,
            }
        }
        value => as_integer(value),
    }
}

fn binary(
    lints: &mut Lints,
    ExprBinary {
        left, op, right, ..
    }: &ExprBinary,
) {
    // clippy does not look into named constants for these.
    let plain = |side: &Expr| {
        (!contains(side, |part| matches!(part, Expr::Path(_)))).then(|| integer(lints, side))?
    };
    let a = plain(left);
    let b = plain(right);
    let either = |value| a == Some(value) || b == Some(value);
    let is_minus_one = |side: &Expr| as_number(side) == Some(-1.0);
    match op {
        BinOp::Add(_) => lints.note("clippy::identity_op", either(0)),
        BinOp::Sub(_) => lints.note("clippy::identity_op", b == Some(0)),
        BinOp::Mul(_) => {
            lints.note("clippy::identity_op", either(1));
            lints.note("clippy::erasing_op", either(0));
            lints.note(
                "clippy::neg_multiply",
                is_minus_one(left) != is_minus_one(right),
            );
        }
        BinOp::Div(_) => {
            lints.note("clippy::identity_op", b == Some(1));
            lints.note("clippy::erasing_op", a == Some(0));
        }
        BinOp::Rem(_) => {
            lints.note(
                "clippy::modulo_one",
                integer(lints, right).is_some_and(|divisor| divisor.abs() == 1),
            );
            lints.note(
                "clippy::identity_op",
                a.zip(b).is_some_and(|(a, b)| a.abs() < b.abs()),
            );
            lints.note("clippy::manual_rem_euclid", wraps_around(left, right));
        }
        BinOp::AddAssign(_)
        | BinOp::SubAssign(_)
        | BinOp::MulAssign(_)
        | BinOp::DivAssign(_)
        | BinOp::RemAssign(_) => {
            lints.note(
                "clippy::misrefactored_assign_op",
                repeats_target(left, op, right),
            );
        }
        _ => {}
    }
}

/// `(x % n + n) % n`
fn wraps_around(sum: &Expr, modulus: &Expr) -> bool {
    let Expr::Binary(ExprBinary {
        left,
        op: BinOp::Add(_),
        right,
        ..
    }) = sum
    else {
        return false;
    };
    [(left, right), (right, left)].into_iter().any(|(inner, added)| {
        **added == *modulus && matches!(&**inner, Expr::Binary(inner) if matches!(inner.op, BinOp::Rem(_)) && *inner.right == *modulus && as_name(&inner.left).is_some())
    })
}

/// `a += a + b`
fn repeats_target(target: &Expr, op: &BinOp, value: &Expr) -> bool {
    let Expr::Binary(value) = value else {
        return false;
    };
    match (op, &value.op) {
        (BinOp::AddAssign(_), BinOp::Add(_)) | (BinOp::MulAssign(_), BinOp::Mul(_)) => {
            *target == *value.left || *target == *value.right
        }
        (BinOp::SubAssign(_), BinOp::Sub(_))
        | (BinOp::DivAssign(_), BinOp::Div(_))
        | (BinOp::RemAssign(_), BinOp::Rem(_)) => *target == *value.left,
        _ => false,
    }
}

/// Each constant has the length of text up to which a literal is taken for chance.
fn resembles_constant(digits: &str) -> bool {
    const KNOWN: [(f64, usize); 19] = [
        (consts::E, 4),
        (consts::FRAC_1_PI, 4),
        (consts::FRAC_1_SQRT_2, 5),
        (consts::FRAC_2_PI, 5),
        (consts::FRAC_2_SQRT_PI, 5),
        (consts::FRAC_PI_2, 5),
        (consts::FRAC_PI_3, 5),
        (consts::FRAC_PI_4, 5),
        (consts::FRAC_PI_6, 5),
        (consts::FRAC_PI_8, 5),
        (consts::LN_2, 5),
        (consts::LN_10, 5),
        (consts::LOG2_10, 5),
        (consts::LOG2_E, 5),
        (consts::LOG10_2, 5),
        (consts::LOG10_E, 5),
        (consts::PI, 3),
        (consts::SQRT_2, 5),
        (consts::TAU, 3),
    ];
    KNOWN.iter().any(|&(constant, chance)| {
        digits.len() > chance
            && (constant.to_string().starts_with(digits)
                || format!("{constant:.*}", digits.len() - 2) == digits)
    })
}
