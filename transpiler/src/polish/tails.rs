//! A `return` that ends a function or a closure is its value.
//!
//! ```text
//! before: fn add(a: i64, b: i64) -> i64 { let sum = a + b; return sum; }
//! after:  fn add(a: i64, b: i64) -> i64 { a + b }
//! ```

use super::forms::*;
use syn::{Block, Expr, Pat, Stmt, parse_quote};

/// Says whether anything changed.
pub fn in_block(block: &mut Block) -> bool {
    let Some(last) = block.stmts.iter().rposition(|stmt| marker(stmt).is_none()) else {
        return false;
    };
    let Stmt::Expr(expr, semicolon) = &mut block.stmts[last] else {
        return false;
    };
    if matches!(expr, Expr::Return(leave) if leave.expr.is_none()) {
        block.stmts.remove(last);
        in_block(block);
        return true;
    }
    let is_statement = semicolon.is_some()
        && !matches!(
            expr,
            Expr::Return(_) | Expr::If(_) | Expr::Match(_) | Expr::Block(_)
        );
    if is_statement || !in_expr(expr) {
        return false;
    }
    *semicolon = None;
    lift_comments(block, last);
    name_less(block);
    true
}

pub fn in_expr(expr: &mut Expr) -> bool {
    if pass_on(expr) {
        return true;
    }
    match expr {
        Expr::Return(leave) => {
            *expr = leave
                .expr
                .take()
                .map_or_else(|| parse_quote!({}), |value| *value);
            in_expr(expr);
            true
        }
        Expr::Paren(inner) => in_expr(&mut inner.expr),
        Expr::Block(block) => in_block(&mut block.block),
        Expr::If(choice) => {
            in_block(&mut choice.then_branch)
                | choice
                    .else_branch
                    .as_mut()
                    .is_some_and(|(_, other)| in_expr(other))
        }
        Expr::Match(choice) => choice
            .arms
            .iter_mut()
            .fold(false, |changed, arm| in_expr(&mut arm.body) | changed),
        _ => false,
    }
}

/// A result of `Ok(outcome?)` is just `outcome`.
pub fn pass_on(result: &mut Expr) -> bool {
    let Some(Expr::Try(tried)) = wrapped(result, "Ok").or(wrapped(result, "Some")) else {
        return false;
    };
    *result = (*tried.expr).clone();
    true
}

/// Nothing may follow a block's value, so the comments that did go above it.
fn lift_comments(block: &mut Block, value: usize) {
    let mut after = block.stmts.split_off(value + 1);
    after.retain(|stmt| marker(stmt) != Some(Marker::Blank));
    for stmt in &mut after {
        if let Stmt::Macro(comment) = stmt {
            comment.mac.path = parse_quote!(__tsl_comment);
        }
    }
    block.stmts.splice(value..value, after);
}

/// `let x = value; x`
pub fn name_less(block: &mut Block) -> Option<()> {
    let (Stmt::Expr(tail, None), earlier) = block.stmts.split_last()? else {
        return None;
    };
    let at = earlier.iter().rposition(|stmt| marker(stmt).is_none())?;
    let Stmt::Local(local) = &earlier[at] else {
        return None;
    };
    let init = local.init.as_ref().filter(|init| init.diverge.is_none())?;
    if !matches!(&local.pat, Pat::Ident(name) if Some(&name.ident) == as_name(tail) && name.by_ref.is_none())
    {
        return None;
    }
    block.stmts[at] = Stmt::Expr((*init.expr).clone(), None);
    block.stmts.pop();
    lift_comments(block, at);
    name_less(block);
    Some(())
}
