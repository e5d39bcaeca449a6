//! Drops the parentheses, braces, borrows and dereferences that change nothing. Printing puts back
//! the parentheses that precedence needs.

use super::forms::*;
use super::tails::pass_on;
use syn::{BinOp, Expr, Member, ReturnType, UnOp, parse_quote};

pub fn rewrite(expr: &mut Expr) -> Option<Expr> {
    match expr {
        Expr::Paren(inner) => return Some(take(&mut inner.expr)),
        Expr::Group(inner) => return Some(take(&mut inner.expr)),
        Expr::Unary(unary) => match (&unary.op, &mut *unary.expr) {
            (UnOp::Deref(_), Expr::Reference(borrow)) => return Some(take(&mut borrow.expr)),
            (_, operand) => unbrace(operand),
        },
        Expr::Field(field) => look_through(&mut field.base, true),
        Expr::Index(index) => {
            look_through(&mut index.expr, true);
            unbrace(&mut index.index);
        }
        Expr::MethodCall(call) => {
            // These exist on references too, where they mean something else.
            let name = plain(&call.method);
            if !name.starts_with("into") && !["min", "max", "clamp", "cmp"].contains(&name.as_str())
            {
                let on_pointers = [
                    "clone",
                    "to_owned",
                    "borrow",
                    "borrow_mut",
                    "as_ref",
                    "as_mut",
                    "get",
                    "set",
                    "tracked",
                ];
                look_through(&mut call.receiver, !on_pointers.contains(&name.as_str()));
            }
            call.args.iter_mut().for_each(unbrace);
        }
        Expr::Call(call) => call.args.iter_mut().for_each(unbrace),
        Expr::Binary(operation) => {
            let compares = matches!(
                operation.op,
                BinOp::Eq(_)
                    | BinOp::Ne(_)
                    | BinOp::Lt(_)
                    | BinOp::Le(_)
                    | BinOp::Gt(_)
                    | BinOp::Ge(_)
            );
            if compares
                && let (Expr::Reference(left), Expr::Reference(right)) =
                    (&mut *operation.left, &mut *operation.right)
            {
                return Some(binary(
                    take(&mut left.expr),
                    operation.op,
                    take(&mut right.expr),
                ));
            }
            unbrace(&mut operation.left);
            unbrace(&mut operation.right);
        }
        Expr::Assign(assignment) => {
            unbrace(&mut assignment.right);
            return compound(&mut assignment.left, &mut assignment.right);
        }
        Expr::Return(syn::ExprReturn {
            expr: Some(value), ..
        }) => {
            unbrace(value);
            pass_on(value);
        }
        Expr::Struct(value) => {
            for field in &mut value.fields {
                unbrace(&mut field.expr);
                if matches!(&field.member, Member::Named(name) if as_name(&field.expr) == Some(name))
                {
                    field.colon_token = None;
                }
            }
        }
        Expr::Closure(closure) if closure.output == ReturnType::Default => {
            if let Some(value) = as_block(&closure.body)
                .and_then(only_tail)
                .filter(|value| !is_branching(value))
            {
                *closure.body = value.clone();
            }
        }
        Expr::ForLoop(each) => unbrace(&mut each.expr),
        _ => {}
    }
    None
}

fn is_branching(expr: &Expr) -> bool {
    matches!(
        expr,
        Expr::If(_) | Expr::ForLoop(_) | Expr::While(_) | Expr::Loop(_) | Expr::Assign(_)
    )
}

/// A block of one expression is that expression, unless it is there to let go of a cell.
pub fn unbrace(expr: &mut Expr) {
    if let Some(value) = as_block(expr)
        .and_then(only_tail)
        .filter(|value| !holds_guard(value))
    {
        *expr = value.clone();
    }
}

/// `.` and `[]` borrow and dereference by themselves.
fn look_through(base: &mut Expr, also_dereference: bool) {
    unbrace(base);
    match base {
        Expr::Reference(borrow) => *base = take(&mut borrow.expr),
        Expr::Unary(unary) if also_dereference && matches!(unary.op, UnOp::Deref(_)) => {
            *base = take(&mut unary.expr)
        }
        _ => return,
    }
    look_through(base, also_dereference);
}

/// `x = x + 1`
fn compound(target: &mut Expr, value: &mut Expr) -> Option<Expr> {
    let Expr::Binary(operation) = value else {
        return None;
    };
    let op = match operation.op {
        BinOp::Add(_) => parse_quote!(+=),
        BinOp::Sub(_) => parse_quote!(-=),
        BinOp::Mul(_) => parse_quote!(*=),
        BinOp::Div(_) => parse_quote!(/=),
        BinOp::Rem(_) => parse_quote!(%=),
        _ => return None,
    };
    // `+=` reads its target last, so the other side must not be able to change it.
    let acts = |part: &Expr| {
        matches!(
            part,
            Expr::Call(_) | Expr::MethodCall(_) | Expr::Block(_) | Expr::If(_) | Expr::Match(_)
        )
    };
    (is_place(target) && *target == *operation.left && !contains(&operation.right, acts))
        .then(|| binary(take(target), op, take(&mut operation.right)))
}
