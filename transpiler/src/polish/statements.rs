//! Tidies the statements of one block.
//!
//! ```text
//! before: let held = a; a = b; b = held;
//! after:  std::mem::swap(&mut a, &mut b);
//! ```

use super::chains::settle_list;
use super::forms::*;
use super::operands::unbrace;
use super::options::question_mark;
use super::tails::name_less;
use super::values::Values;
use syn::{Block, Expr, Pat, Stmt, parse_quote};

pub fn tidy(block: &mut Block, values: &Values, vector: &syn::Path) {
    open_last_block(block);
    let count = block.stmts.len();
    for (at, stmt) in block.stmts.iter_mut().enumerate() {
        match stmt {
            Stmt::Local(local) => {
                question_mark(local, values);
                local
                    .init
                    .iter_mut()
                    .for_each(|init| unbrace(&mut init.expr));
            }
            Stmt::Expr(expr, semicolon) => {
                if let Some(extend) = fill(expr, values) {
                    *expr = extend;
                    *semicolon = Some(Default::default());
                }
                match expr {
                    Expr::ForLoop(_) | Expr::While(_) => *semicolon = None,
                    Expr::If(_) | Expr::Match(_) | Expr::Loop(_) | Expr::Block(_) => {}
                    Expr::Assign(_) => *semicolon = Some(Default::default()),
                    _ if at + 1 < count => *semicolon = Some(Default::default()),
                    _ => {}
                }
            }
            _ => {}
        }
    }
    block
        .stmts
        .retain(|stmt| !matches!(stmt, Stmt::Expr(Expr::Tuple(unit), _) if unit.elems.is_empty()));
    let mut at = 0;
    while at < block.stmts.len() {
        if let Some(swap) = swap(&block.stmts[at..]) {
            block.stmts.splice(at..at + 3, [swap]);
        }
        let (earlier, later) = block.stmts.split_at_mut(at + 1);
        settle_list(&mut earlier[at], later, vector);
        at += 1;
    }
    name_less(block);
}

/// A block that ends another needs no braces of its own.
fn open_last_block(block: &mut Block) {
    if let Some(Stmt::Expr(Expr::Block(inner), semicolon)) = block.stmts.last_mut()
        && inner.label.is_none()
        && !inner
            .block
            .stmts
            .iter()
            .any(|stmt| matches!(stmt, Stmt::Item(_)))
        && (semicolon.is_none() || !matches!(inner.block.stmts.last(), Some(Stmt::Expr(_, None))))
    {
        let stmts = std::mem::take(&mut inner.block.stmts);
        block.stmts.pop();
        block.stmts.extend(stmts);
    }
}

/// `for _ in 0..n { cells.push(0); }` in one call, which reserves the room once.
fn fill(expr: &Expr, values: &Values) -> Option<Expr> {
    let Expr::ForLoop(each) = expr else {
        return None;
    };
    let Expr::MethodCall(push) = stmt_expr(only_stmt(&each.body)?)? else {
        return None;
    };
    let value = push
        .args
        .first()
        .filter(|value| matches!(value, Expr::Lit(_)) || as_number(value).is_some())?;
    let is_unused =
        matches!(*each.pat, Pat::Wild(_)) || declared(&each.pat)?.to_string().starts_with('_');
    let list = as_name(&push.receiver)
        .filter(|list| values.is_vector(list) && uses(&each.expr, list) == 0)?;
    (is_unused
        && push.method == "push"
        && push.args.len() == 1
        && matches!(*each.expr, Expr::Range(_)))
    .then(|| {
        let copies = method((*each.expr).clone(), "map", [parse_quote!(|_| #value)]);
        parse_quote!(#list.extend(#copies))
    })
}

/// The two places of `let held = a; a = b; b = held;`, and the name between.
pub fn as_swap<'a>(
    first: &'a Stmt,
    second: &'a Stmt,
    third: &Stmt,
) -> Option<(&'a Expr, &'a Expr, &'a syn::Ident)> {
    let Stmt::Local(local) = first else {
        return None;
    };
    let (Expr::Assign(emptied), Expr::Assign(filled)) = (stmt_expr(second)?, stmt_expr(third)?)
    else {
        return None;
    };
    let held = declared(&local.pat).filter(|held| as_name(&filled.right) == Some(held))?;
    (alike(&local.init.as_ref()?.expr, &emptied.left) && alike(&emptied.right, &filled.left))
        .then_some((&emptied.left, &emptied.right, held))
}

fn swap(stmts: &[Stmt]) -> Option<Stmt> {
    let [first, second, third, later @ ..] = stmts else {
        return None;
    };
    let (a, b, held) = as_swap(first, second, third)?;
    let is_own = |place: &Expr| match place {
        Expr::Field(field) => is_named(&field.base, "self"),
        _ => as_name(place).is_some(),
    };
    (is_own(a) && is_own(b) && a != b && later.iter().all(|stmt| uses(stmt, held) == 0))
        .then(|| parse_quote!(std::mem::swap(&mut #a, &mut #b);))
}
