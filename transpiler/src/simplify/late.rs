//! Moves a declaration without a value down to where the value is given.
//!
//! ```text
//! script: var sign = 0  if n < 0 { sign = -1 } else { sign = 1 }
//! Rust:   let sign: i64 = if n < 0 { -1 } else { 1 };
//! ```

use super::Context;
use super::flow::block_diverges;
use super::nodes::*;
use super::shape::*;
use crate::ir::*;

pub fn initialise(context: &mut Context, body: &mut Block) {
    each_block_mut(body, |block| {
        for at in (0..block.stmts.len()).rev() {
            if let StmtKind::Let(variable, None) = block.stmts[at].kind
                && !context.facts.captured.contains(&variable)
            {
                sink(context, block, at, variable);
            }
        }
        return_directly(context, block);
    });
}

/// `let x = value; return x`
fn return_directly(context: &Context, block: &mut Block) {
    if let [
        ..,
        Stmt {
            kind: StmtKind::Let(variable, value @ Some(_)),
            ..
        },
        Stmt {
            kind: StmtKind::Return(Some(result)),
            ..
        },
    ] = &mut block.stmts[..]
        && as_variable(result) == Some(*variable)
        && context.is_private(*variable)
        && let Some(value) = value.take()
    {
        *result = value;
        let at = block.stmts.len() - 2;
        merge_into_next(&mut block.stmts, at);
    }
}

fn sink(context: &mut Context, block: &mut Block, at: usize, variable: VariableId) {
    let names_it = |stmt: &Stmt| mentions(std::slice::from_ref(stmt), None, variable) > 0;
    let Some(first) = (at..block.stmts.len()).find(|index| names_it(&block.stmts[*index])) else {
        if mentions(&[], block.tail.as_deref(), variable) == 0 {
            merge_into_next(&mut block.stmts, at);
        }
        return;
    };
    let declaration = Stmt::new(StmtKind::Let(variable, None), block.stmts[at].span);
    let (stmt, later) = block.stmts[first..].split_at_mut(1);
    let stmt = &mut stmt[0];
    let count = mentions(std::slice::from_ref(stmt), None, variable);
    if assignments(stmt, variable) == Some(count) {
        let value = into_value(
            std::mem::replace(&mut stmt.kind, StmtKind::Break),
            &context.program[variable].ty,
        );
        stmt.kind = StmtKind::Let(variable, value);
    } else if mentions(later, block.tail.as_deref(), variable) == 0
        && context.is_private(variable)
        && let Some(inner) = inner_blocks(stmt)
            .into_iter()
            .find(|inner| mentions(&inner.stmts, inner.tail.as_deref(), variable) == count)
    {
        context.program[variable].kind = VariableKind::Local;
        inner.stmts.insert(0, declaration);
        sink(context, inner, 0, variable);
    } else {
        return;
    }
    merge_into_next(&mut block.stmts, at);
}

fn inner_blocks(stmt: &mut Stmt) -> Vec<&mut Block> {
    match &mut stmt.kind {
        StmtKind::While { body, .. } | StmtKind::For { body, .. } => vec![body],
        StmtKind::Expr(expr) => branches(expr),
        _ => Vec::new(),
    }
}

/// If every way through the statement ends by assigning the variable, the number of those
/// assignments.
fn assignments(stmt: &mut Stmt, variable: VariableId) -> Option<usize> {
    match &mut stmt.kind {
        StmtKind::Assign { target, .. } => (as_variable(target) == Some(variable)).then_some(1),
        StmtKind::Expr(Expr {
            kind: ExprKind::If(_, _, None),
            ..
        }) => None,
        StmtKind::Expr(expr) => {
            let each = branches(expr)
                .into_iter()
                .map(|branch| match block_diverges(branch) {
                    true => Some(0),
                    false if branch.stmts.last()?.notes.above.is_empty() => {
                        assignments(branch.stmts.last_mut()?, variable)
                    }
                    false => None,
                });
            each.sum::<Option<usize>>().filter(|count| *count > 0)
        }
        _ => None,
    }
}

/// The value that such a statement assigns.
fn into_value(stmt: StmtKind, ty: &Type) -> Option<Expr> {
    match stmt {
        StmtKind::Assign { value, .. } => Some(value),
        StmtKind::Expr(mut expr) => {
            for branch in branches(&mut expr)
                .into_iter()
                .filter(|branch| !block_diverges(branch))
            {
                branch.tail = into_value(branch.stmts.pop()?.kind, ty).map(Box::new);
            }
            Some(Expr {
                ty: ty.clone(),
                ..expr
            })
        }
        _ => None,
    }
}
