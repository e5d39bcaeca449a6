//! Says a boolean expression in its shortest usual form.
//!
//! ```text
//! before: x < 1 || x > 9
//! after:  !(1..=9).contains(&x)
//! ```

use super::forms::*;
use std::cmp::Ordering;
use syn::{BinOp, Expr, ExprBinary, Lit, UnOp, parse_quote};

pub fn rewrite(expr: &mut Expr) -> Option<Expr> {
    match expr {
        Expr::Unary(unary) if matches!(unary.op, UnOp::Not(_)) => opposite(&mut unary.expr),
        Expr::Binary(operation) => match operation.op {
            BinOp::Eq(_) | BinOp::Ne(_) => {
                let holds = as_bool(&operation.right)? == matches!(operation.op, BinOp::Eq(_));
                let left = take(&mut operation.left);
                Some(if holds { left } else { not(left) })
            }
            BinOp::And(_) | BinOp::Or(_) => flatten(operation).or_else(|| within(operation)),
            _ => None,
        },
        _ => None,
    }
}

pub fn not(mut condition: Expr) -> Expr {
    opposite(&mut condition).unwrap_or_else(|| {
        Expr::Unary(syn::ExprUnary {
            attrs: Vec::new(),
            op: UnOp::Not(Default::default()),
            expr: Box::new(condition),
        })
    })
}

fn opposite(condition: &mut Expr) -> Option<Expr> {
    if let Some(value) = as_bool(condition) {
        let value = !value;
        return Some(parse_quote!(#value));
    }
    match condition {
        Expr::Unary(unary) if matches!(unary.op, UnOp::Not(_)) => Some(take(&mut unary.expr)),
        Expr::MethodCall(test) if test.method == "is_some_and" || test.method == "is_none_or" => {
            let Expr::Closure(closure) = test.args.first_mut()? else {
                return None;
            };
            *closure.body = opposite(&mut closure.body)?;
            test.method = if test.method == "is_some_and" {
                parse_quote!(is_none_or)
            } else {
                parse_quote!(is_some_and)
            };
            Some(take(condition))
        }
        Expr::Binary(operation) => {
            // With a float, neither `<` nor `>=` need hold.
            let is_total = as_integer(&operation.left)
                .or(as_integer(&operation.right))
                .is_some();
            let op = match operation.op {
                BinOp::Eq(_) => parse_quote!(!=),
                BinOp::Ne(_) => parse_quote!(==),
                BinOp::Lt(_) if is_total => parse_quote!(>=),
                BinOp::Le(_) if is_total => parse_quote!(>),
                BinOp::Gt(_) if is_total => parse_quote!(<=),
                BinOp::Ge(_) if is_total => parse_quote!(<),
                _ => return None,
            };
            Some(binary(
                take(&mut operation.left),
                op,
                take(&mut operation.right),
            ))
        }
        _ => None,
    }
}

/// `a && (b && c)`
fn flatten(outer: &mut ExprBinary) -> Option<Expr> {
    match &mut *outer.right {
        Expr::Binary(inner) if inner.op == outer.op => {
            let mut left = binary(take(&mut outer.left), outer.op, take(&mut inner.left));
            while let Some(better) = rewrite(&mut left) {
                left = better;
            }
            Some(binary(left, outer.op, take(&mut inner.right)))
        }
        _ => None,
    }
}

/// Shows the reader that `&&` binds tighter than `||`.
pub fn group(expr: &mut Expr) {
    let Expr::Binary(ExprBinary {
        op: BinOp::Or(_),
        left,
        right,
        ..
    }) = expr
    else {
        return;
    };
    for side in [left, right] {
        if matches!(
            **side,
            Expr::Binary(ExprBinary {
                op: BinOp::And(_),
                ..
            })
        ) {
            let inner = Box::new(take(side));
            **side = Expr::Paren(syn::ExprParen {
                attrs: Vec::new(),
                paren_token: Default::default(),
                expr: inner,
            });
        }
    }
}

/// A comparison of a variable with a constant, read as `variable < limit` or `variable > limit`.
pub struct Bound<'a> {
    pub variable: &'a Expr,
    pub limit: &'a Expr,
    pub is_upper: bool,
    pub inclusive: bool,
}

impl<'a> Bound<'a> {
    pub fn of(comparison: &'a Expr) -> Option<Bound<'a>> {
        let Expr::Binary(ExprBinary {
            left, op, right, ..
        }) = comparison
        else {
            return None;
        };
        let is_less = matches!(op, BinOp::Lt(_) | BinOp::Le(_));
        let inclusive = matches!(op, BinOp::Le(_) | BinOp::Ge(_));
        if !is_less && !matches!(op, BinOp::Gt(_) | BinOp::Ge(_)) {
            return None;
        }
        match (is_constant(left), is_constant(right)) {
            (false, true) => Some(Bound {
                variable: left,
                limit: right,
                is_upper: is_less,
                inclusive,
            }),
            (true, false) => Some(Bound {
                variable: right,
                limit: left,
                is_upper: !is_less,
                inclusive,
            }),
            _ => None,
        }
    }

    /// The lower and the upper end of the range that two comparisons test, inside it for `&&` and
    /// outside for `||`.
    pub fn range(first: &'a Expr, op: &BinOp, second: &'a Expr) -> Option<(Bound<'a>, Bound<'a>)> {
        let mut ends = [Bound::of(first)?, Bound::of(second)?];
        if matches!(op, BinOp::Or(_)) {
            for end in &mut ends {
                end.is_upper = !end.is_upper;
                end.inclusive = !end.inclusive;
            }
        }
        ends.sort_by_key(|end| end.is_upper);
        let [low, high] = ends;
        let fits = as_name(low.variable).is_some()
            && low.variable == high.variable
            && !low.is_upper
            && high.is_upper;
        (fits && low.inclusive).then_some((low, high))
    }
}

pub fn is_constant(expr: &Expr) -> bool {
    match expr {
        Expr::Lit(_) => true,
        Expr::Path(path) => path.path.segments.last().is_some_and(|last| {
            let name = last.ident.to_string();
            name.contains(char::is_uppercase) && !name.contains(char::is_lowercase)
        }),
        Expr::Unary(unary) => matches!(unary.op, UnOp::Neg(_)) && is_constant(&unary.expr),
        Expr::Binary(operation) => is_constant(&operation.left) && is_constant(&operation.right),
        _ => false,
    }
}

/// How two literals compare.
pub fn order(left: &Expr, right: &Expr) -> Option<Ordering> {
    match (left, right) {
        (
            Expr::Lit(syn::ExprLit {
                lit: Lit::Str(left),
                ..
            }),
            Expr::Lit(syn::ExprLit {
                lit: Lit::Str(right),
                ..
            }),
        ) => Some(left.value().cmp(&right.value())),
        _ => as_number(left)?.partial_cmp(&as_number(right)?),
    }
}

/// `x >= 1 && x < 9`, also at the end of a longer chain.
fn within(chain: &mut ExprBinary) -> Option<Expr> {
    let (earlier, first) = match &*chain.left {
        Expr::Binary(left) if left.op == chain.op => (Some(&*left.left), &*left.right),
        left => (None, left),
    };
    let (low, high) = Bound::range(first, &chain.op, &chain.right)?;
    let is_outside = matches!(chain.op, BinOp::Or(_));
    // NaN is neither inside a range nor beyond its ends.
    let may_be_float = [low.limit, high.limit].iter().all(|limit| {
        as_integer(limit).is_none()
            && !matches!(
                limit,
                Expr::Lit(syn::ExprLit {
                    lit: Lit::Str(_),
                    ..
                })
            )
    });
    if order(low.limit, high.limit).is_some_and(Ordering::is_ge) || (is_outside && may_be_float) {
        return None;
    }
    let variable = low.variable;
    let start = low.limit;
    let end = high.limit;
    let range = if high.inclusive {
        parse_quote!(#start..=#end)
    } else {
        parse_quote!(#start..#end)
    };
    let inside = method(range, "contains", [parse_quote!(&#variable)]);
    let test = if is_outside { not(inside) } else { inside };
    Some(match earlier {
        Some(earlier) => binary(earlier.clone(), chain.op, test),
        None => test,
    })
}
