//! Comparisons and conditions that clippy takes for a slip, or would say in another way.

use super::super::chains::callback;
use super::super::conditions::{Bound, order};
use super::super::forms::*;
use super::Lints;
use syn::{BinOp, Expr, ExprBinary, UnOp};

pub fn check(lints: &mut Lints, expr: &Expr) {
    match expr {
        Expr::Binary(operation) => {
            comparison(lints, operation);
            if matches!(operation.op, BinOp::And(_) | BinOp::Or(_)) {
                chain(lints, operation);
                redundancy(lints, expr);
            }
        }
        Expr::Unary(unary) if matches!(unary.op, UnOp::Not(_)) => {
            lints.note(
                "clippy::neg_cmp_op_on_partial_ord",
                matches!(&*unary.expr, Expr::Binary(inner) if orders(&inner.op)),
            );
            if let Expr::MethodCall(test) = &*unary.expr
                && (test.method == "is_some_and" || test.method == "is_none_or")
            {
                lints.note(
                    "clippy::nonminimal_bool",
                    matches!(callback(test), Some((_, Expr::Binary(body))) if orders(&body.op)),
                );
            }
            let has_negation = |side: &Expr| matches!(side, Expr::Unary(inner) if matches!(inner.op, UnOp::Not(_)));
            lints.note(
                "clippy::nonminimal_bool",
                terms(&unary.expr).iter().any(|term| has_negation(term)),
            );
            let is_negatable = |test: &Expr| {
                matches!(test, Expr::Binary(inner) if compares(&inner.op)) || has_negation(test)
            };
            lints.note(
                "clippy::nonminimal_bool",
                matches!(&*unary.expr, Expr::MethodCall(call) if call.method == "is_some_and"
                    && matches!(call.args.first(), Some(Expr::Closure(test)) if is_negatable(&test.body))),
            );
        }
        _ => {}
    }
}

fn orders(op: &BinOp) -> bool {
    matches!(
        op,
        BinOp::Lt(_) | BinOp::Le(_) | BinOp::Gt(_) | BinOp::Ge(_)
    )
}

fn compares(op: &BinOp) -> bool {
    orders(op) || matches!(op, BinOp::Eq(_) | BinOp::Ne(_))
}

fn is_inert(expr: &Expr) -> bool {
    !contains(expr, |part| {
        matches!(part, Expr::Call(_) | Expr::MethodCall(_) | Expr::Macro(_))
    })
}

fn comparison(
    lints: &mut Lints,
    ExprBinary {
        left, op, right, ..
    }: &ExprBinary,
) {
    let cancels = compares(op)
        || matches!(
            op,
            BinOp::Sub(_) | BinOp::Div(_) | BinOp::And(_) | BinOp::Or(_)
        );
    lints.note("clippy::eq_op", cancels && left == right && is_inert(left));
    let is_negation =
        |side: &Expr| matches!(side, Expr::Unary(unary) if matches!(unary.op, UnOp::Not(_)));
    lints.note(
        "clippy::nonminimal_bool",
        compares(op) && (is_negation(left) || is_negation(right)),
    );
    let (small, large) = match op {
        BinOp::Le(_) | BinOp::Lt(_) => (&**left, &**right),
        BinOp::Ge(_) | BinOp::Gt(_) => (&**right, &**left),
        _ => return,
    };
    let is_strict = matches!(op, BinOp::Lt(_) | BinOp::Gt(_));
    lints.note(
        "clippy::int_plus_one",
        !is_strict && (step(small) == Some(1) || step(large) == Some(-1)),
    );
    let (top, bottom) = if is_strict {
        (small, large)
    } else {
        (large, small)
    };
    let is = |side: &Expr, extreme: i64, name: &str| {
        let side = lints.resolved(side);
        as_integer(side) == Some(extreme.into())
            || matches!(side, Expr::Path(path) if path.path.segments.len() == 2 && path.path.segments[1].ident == name)
    };
    let touches = |side| is(side, i64::MAX, "MAX") || is(side, i64::MIN, "MIN");
    let is_absurd = is(top, i64::MAX, "MAX")
        || is(bottom, i64::MIN, "MIN")
        || (!is_strict && (touches(small) || touches(large)));
    lints.note("clippy::absurd_extreme_comparisons", is_absurd);
}

/// `n` in `x + n` or `x - -n`.
fn step(expr: &Expr) -> Option<i128> {
    let Expr::Binary(ExprBinary {
        left, op, right, ..
    }) = expr
    else {
        return None;
    };
    match op {
        BinOp::Add(_) => as_integer(right).or(as_integer(left)),
        BinOp::Sub(_) => as_integer(right).map(|value| -value),
        _ => None,
    }
}

/// The operands of any nest of `&&` and `||`.
fn terms(expr: &Expr) -> Vec<&Expr> {
    match expr {
        Expr::Paren(inner) => terms(&inner.expr),
        Expr::Binary(ExprBinary {
            left,
            op: BinOp::And(_) | BinOp::Or(_),
            right,
            ..
        }) => {
            let mut all = terms(left);
            all.extend(terms(right));
            all
        }
        _ => vec![expr],
    }
}

fn chain(
    lints: &mut Lints,
    ExprBinary {
        left, op, right, ..
    }: &ExprBinary,
) {
    let mut earlier = vec![&**left];
    while let Some(Expr::Binary(link)) = earlier.last().copied()
        && link.op == *op
    {
        earlier.pop();
        earlier.extend([&*link.right, &*link.left]);
    }
    lints.note(
        "clippy::manual_range_contains",
        earlier
            .iter()
            .any(|first| Bound::range(first, op, right).is_some()),
    );
    if let (Expr::Binary(first), Expr::Binary(second)) = (&**left, &**right) {
        let same_sides = first.left == second.left && first.right == second.right;
        lints.note(
            "clippy::double_comparisons",
            same_sides && compares(&first.op) && compares(&second.op),
        );
    }
    if let (BinOp::And(_), Some(first), Some(second)) = (op, Bound::of(left), Bound::of(right))
        && first.variable == second.variable
        && let Some(ends) = order(lints.resolved(first.limit), lints.resolved(second.limit))
    {
        let is_empty = if ends.is_eq() {
            !(first.inclusive && second.inclusive)
        } else {
            ends.is_lt() == first.is_upper
        };
        lints.note(
            "clippy::redundant_comparisons",
            first.is_upper == second.is_upper,
        );
        lints.note(
            "clippy::impossible_comparisons",
            first.is_upper != second.is_upper && is_empty,
        );
    }
}

/// A term that appears twice, or with its opposite, may be one that clippy can do without.
fn redundancy(lints: &mut Lints, expr: &Expr) {
    const MOST_TERMS_WEIGHED: usize = 32;
    fn positive(term: &Expr) -> &Expr {
        match term {
            Expr::Unary(unary) if matches!(unary.op, UnOp::Not(_)) => &unary.expr,
            _ => term,
        }
    }
    let opposed = |a: &Expr, b: &Expr| match (a, b) {
        (Expr::Binary(a), Expr::Binary(b)) => {
            let pair = |a: &BinOp, b: &BinOp| {
                matches!(
                    (a, b),
                    (BinOp::Eq(_), BinOp::Ne(_))
                        | (BinOp::Lt(_), BinOp::Ge(_))
                        | (BinOp::Gt(_), BinOp::Le(_))
                )
            };
            a.left == b.left && a.right == b.right && (pair(&a.op, &b.op) || pair(&b.op, &a.op))
        }
        _ => false,
    };
    let all = terms(expr);
    let repeats = all.len() <= MOST_TERMS_WEIGHED
        && all.iter().enumerate().any(|(at, a)| {
            all[..at]
                .iter()
                .any(|b| (positive(a) == positive(b) || opposed(a, b)) && is_inert(a))
        });
    let has_literal = all.iter().any(|term| as_bool(term).is_some());
    let negated: Vec<&Expr> = all
        .iter()
        .filter(|term| positive(term) != **term)
        .map(|term| positive(term))
        .collect();
    let negates_twice = negated.len() > 1 && negated.iter().any(|term| terms(term).len() > 1);
    lints.note(
        "clippy::nonminimal_bool",
        repeats || has_literal || negates_twice,
    );
    lints.note("clippy::overly_complex_bool_expr", repeats || has_literal);
}
