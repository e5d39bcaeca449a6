//! Removes variables that only carry a value to the next statement.
//!
//! ```text
//! script: var name = find(id)  if name != null { println(name) }
//! Rust:   if let Some(name) = find(id) { println!("{name}"); }
//! ```

use super::Context;
use super::facts::{Uses, slots_read};
use super::nodes::{merge_into_next, take};
use super::shape::*;
use crate::ir::*;

/// A temporary that stands for a variable or a field gives way to it, so that tests and reads meet
/// on one subject.
pub fn name_directly(context: &mut Context, body: &mut Block) {
    each_block_mut(body, |block| {
        for at in (0..block.stmts.len()).rev() {
            let (earlier, later) = block.stmts.split_at_mut(at + 1);
            let StmtKind::Let(variable, Some(value)) = &earlier[at].kind else {
                continue;
            };
            if context.program[*variable].kind != VariableKind::Temporary
                || !context.is_private(*variable)
                || context.facts.assigned.contains(variable)
                || !is_name(value)
            {
                continue;
            }
            let mut uses = Uses::default();
            later.iter().for_each(|stmt| uses.stmt(stmt));
            block.tail.iter().for_each(|tail| uses.expr(tail));
            if !context.facts.changes(&uses, &slots_read(value)) {
                substitute(later, block.tail.as_deref_mut(), *variable, &value.kind);
                merge_into_next(&mut block.stmts, at);
            }
        }
    });
}

fn is_name(expr: &Expr) -> bool {
    match &expr.kind {
        ExprKind::Literal(_) | ExprKind::Variable(_) => true,
        ExprKind::Field(base, _) => is_name(base),
        ExprKind::Widen(inner) => is_name(inner),
        _ => false,
    }
}

/// A value that is named only to be taken apart by the next statement is taken apart directly.
pub fn inline_subjects(context: &mut Context, body: &mut Block) {
    let counts = mention_counts(body);
    each_block_mut(body, |block| {
        for at in (0..block.stmts.len()).rev() {
            let (earlier, later) = block.stmts.split_at_mut(at + 1);
            let StmtKind::Let(variable, Some(value)) = &mut earlier[at].kind else {
                continue;
            };
            if counts.get(variable) != Some(&1) || !context.is_private(*variable) {
                continue;
            }
            let is_subject = matches!(
                later.first(),
                Some(Stmt {
                    kind: StmtKind::LetElse { .. },
                    ..
                })
            );
            let next = match later.first_mut() {
                Some(Stmt {
                    kind: StmtKind::Update { .. } | StmtKind::Assign { .. },
                    ..
                }) => None,
                Some(stmt) => stmt_operands(stmt).into_iter().next(),
                None => block.tail.as_deref_mut(),
            };
            let Some((first, is_subject)) = next.map(|next| first_evaluated(next, is_subject))
            else {
                continue;
            };
            let is_temporary = context.program[*variable].kind == VariableKind::Temporary;
            if as_variable(first) == Some(*variable)
                && (is_temporary || (is_subject && reads_inline(value)))
            {
                *first = take(value);
                merge_into_next(&mut block.stmts, at);
            }
        }
    });
}

/// The part that is evaluated before any other, and whether a pattern takes it apart.
fn first_evaluated(expr: &mut Expr, is_subject: bool) -> (&mut Expr, bool) {
    if operands(expr).is_empty() {
        return (expr, is_subject);
    }
    let takes_apart = match &expr.kind {
        ExprKind::Is(_, case) => case.binding.is_some(),
        ExprKind::Match(..) | ExprKind::Try(_) | ExprKind::Coalesce(..) => true,
        _ => false,
    };
    first_evaluated(operands(expr).swap_remove(0), takes_apart)
}

/// A plain value given a wider type needs the name for its type, and a block needs it to be read.
fn reads_inline(value: &mut Expr) -> bool {
    let mut has_closure = false;
    value.each(|part| has_closure |= matches!(part.kind, ExprKind::Closure(_)));
    let is_search = matches!(
        value.kind,
        ExprKind::Builtin(crate::builtins::Builtin::Find, _)
    );
    (!has_closure || is_search)
        && branches(value).is_empty()
        && !matches!(
            value.kind,
            ExprKind::Widen(_) | ExprKind::Literal(_) | ExprKind::Extern(_)
        )
}
