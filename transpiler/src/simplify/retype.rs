//! A variable that stays within some of its members for the rest of its life gives way to one of
//! just that type.
//!
//! ```text
//! script: if limit == null { limit = 10 }  return limit * 2
//! Rust:   let limit = limit.unwrap_or(10); limit * 2
//! ```

use super::Context;
use super::fold::fold;
use super::nodes::*;
use super::rebind::REACH;
use super::shape::*;
use crate::ir::*;

/// Has the statements after `at` use a new variable for the subject. The caller declares it.
pub fn retype(
    context: &mut Context,
    block: &mut Block,
    at: usize,
    subject: &Expr,
    members: &Type,
    is_function_body: bool,
) -> Option<VariableId> {
    let old = as_variable(subject).filter(|variable| context.is_private(*variable))?;
    if block.stmts.len() - at > REACH
        || *members == Type::Null
        || !subject.ty.has_pattern_for(members)
    {
        return None;
    }
    let ends_here = (is_function_body && context.program[context.function].params.contains(&old))
        || block.stmts[..at]
            .iter()
            .rev()
            .any(|stmt| matches!(stmt.kind, StmtKind::Let(declared, _) if declared == old));
    let mut retype = Retype {
        old,
        members,
        new: None,
        fits: true,
        is_used: false,
    };
    ends_here.then(|| retype.rest(block, at + 1))?;
    (retype.fits && retype.is_used).then(|| {
        let name = context.program[old].name.clone();
        retype.new = Some(new_variable(
            context.program,
            &name,
            members.clone(),
            VariableKind::Local,
            subject.span,
        ));
        retype.rest(block, at + 1);
        retype.new
    })?
}

/// A value that the next statement narrows before it does anything else is narrowed where it is
/// named.
pub fn narrow_at_once(context: &mut Context, body: &mut Block) {
    each_block_mut(body, |block| {
        for next in block.stmts.len().saturating_sub(REACH).max(1)..block.stmts.len() {
            let StmtKind::Let(old, Some(ref value)) = block.stmts[next - 1].kind else {
                continue;
            };
            if matches!(value.kind, ExprKind::Widen(_) | ExprKind::Extern(_)) {
                continue;
            }
            let Some(narrowed) = first_narrowing(stmt_operands(&mut block.stmts[next]), old) else {
                continue;
            };
            let Variable {
                name,
                ty,
                kind,
                span,
                ..
            } = context.program[old].clone();
            let is_settled = context.is_private(old) && !context.facts.assigned.contains(&old);
            if !is_settled || narrowed.ty == Type::Null || !ty.has_pattern_for(&narrowed.ty) {
                continue;
            }
            let new = new_variable(context.program, &name, narrowed.ty.clone(), kind, span);
            Retype {
                old,
                members: &narrowed.ty,
                new: Some(new),
                fits: true,
                is_used: true,
            }
            .rest(block, next);
            if let StmtKind::Let(variable, Some(value)) = &mut block.stmts[next - 1].kind {
                // It becomes an index, whose fault belongs to the use.
                if matches!(value.kind, ExprKind::Lookup(..)) {
                    value.span = narrowed.span;
                }
                *variable = new;
                *value = Expr {
                    kind: ExprKind::Narrow(Box::new(take(value))),
                    ..narrowed
                };
                fold(value);
            }
        }
    });
}

/// The first of what may fault or change something, if that is a narrowing of the variable.
fn first_narrowing(evaluated: Vec<&mut Expr>, variable: VariableId) -> Option<Expr> {
    let first = evaluated.into_iter().find(|operand| !is_pure(operand))?;
    match &first.kind {
        ExprKind::Narrow(whole) if as_variable(whole) == Some(variable) => Some(first.clone()),
        _ => first_narrowing(operands(first), variable),
    }
}

struct Retype<'a> {
    old: VariableId,
    members: &'a Type,
    /// Absent while only looking.
    new: Option<VariableId>,
    fits: bool,
    is_used: bool,
}

impl Retype<'_> {
    fn rest(&mut self, block: &mut Block, first: usize) {
        block.stmts[first..]
            .iter_mut()
            .for_each(|stmt| self.stmt(stmt));
        block.tail.iter_mut().for_each(|tail| self.expr(tail));
    }

    fn successor(&self, like: &Expr) -> Option<Expr> {
        Some(Expr::new(
            ExprKind::Variable(self.new?),
            self.members.clone(),
            like.span,
        ))
    }
}

impl VisitMut for Retype<'_> {
    fn stmt(&mut self, stmt: &mut Stmt) {
        match &mut stmt.kind {
            StmtKind::Assign { target, value } if as_variable(target) == Some(self.old) => {
                let ExprKind::Widen(held) = &mut value.kind else {
                    return self.fits = false;
                };
                self.fits &= self.members.includes(&held.ty);
                self.expr(held);
                if let Some(successor) = self.successor(target) {
                    *target = successor;
                    *value = convert(take(held), self.members);
                }
            }
            StmtKind::Update { target, .. }
                if as_variable(unconverted(target)) == Some(self.old) =>
            {
                self.fits &= self.members.includes(&target.ty);
                walk_stmt_mut(self, stmt);
            }
            _ => walk_stmt_mut(self, stmt),
        }
    }

    fn expr(&mut self, expr: &mut Expr) {
        if as_variable(expr) == Some(self.old) {
            self.is_used = true;
            if let Some(successor) = self.successor(expr) {
                *expr = convert(successor, &expr.ty);
            }
            return;
        }
        walk_expr_mut(self, expr);
        if self.new.is_some() {
            fold(expr);
        }
    }
}
