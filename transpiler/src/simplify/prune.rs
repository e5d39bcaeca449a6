//! Folds every expression, and removes what cannot run and what has no effect.
//!
//! ```text
//! script: if 1 > 2 { println("a") } else { println("b") }
//! Rust:   println!("b");
//! ```

use super::flow::{Jumps, block_diverges, diverges, stmt_diverges};
use super::fold::{binds, fold};
use super::nodes::*;
use super::shape::*;
use super::{Context, switch};
use crate::ir::*;

pub fn prune(context: &mut Context, body: &mut Block) {
    Prune { context }.block(body);
}

struct Prune<'a, 'b> {
    context: &'a Context<'b>,
}

impl VisitMut for Prune<'_, '_> {
    fn block(&mut self, block: &mut Block) {
        walk_block_mut(self, block);
        self.tidy(block);
    }

    fn stmt(&mut self, stmt: &mut Stmt) {
        // A variable that can only be null need not exist.
        match &mut stmt.kind {
            StmtKind::Let(variable, value) if self.context.program[*variable].ty == Type::Null => {
                stmt.kind = StmtKind::Expr(
                    value
                        .take()
                        .unwrap_or_else(|| literal(Literal::Null, stmt.span)),
                );
            }
            StmtKind::Assign { target, value }
                if target.ty == Type::Null && as_variable(target).is_some() =>
            {
                stmt.kind = StmtKind::Expr(take(value));
            }
            _ => {}
        }
        walk_stmt_mut(self, stmt);
    }

    fn expr(&mut self, expr: &mut Expr) {
        if expr.ty == Type::Null && as_variable(expr).is_some() {
            expr.kind = ExprKind::Literal(Literal::Null);
        }
        walk_expr_mut(self, expr);
        if let Some(stmts) = until_divergence(operands(expr)) {
            *expr = Expr::new(ExprKind::Block(self.tidied(stmts)), Type::Never, expr.span);
            return;
        }
        switch::settle(self.context.program, expr);
        if let ExprKind::If(condition, then, otherwise) = &mut expr.kind
            && let Some(holds) = as_bool(condition)
        {
            expr.kind = ExprKind::Block(if holds {
                std::mem::take(then)
            } else {
                otherwise.take().unwrap_or_default()
            });
        }
        if let ExprKind::Block(Block {
            stmts,
            tail: Some(tail),
        }) = &mut expr.kind
            && let [
                Stmt {
                    kind: StmtKind::Let(variable, Some(value)),
                    ..
                },
            ] = &mut stmts[..]
            && as_variable(tail) == Some(*variable)
            && self.context.is_private(*variable)
        {
            *expr = take(value);
        }
        fold(expr);
    }
}

/// Whether the value is a block that gives this place's value, with no deferred code to change the
/// place afterwards.
fn ends_in(value: &Expr, place: &Expr) -> bool {
    let mut defers = false;
    value.each(|inner| {
        defers |= matches!(
            inner.kind,
            ExprKind::Builtin(crate::builtins::Builtin::Defer, _)
        )
    });
    !defers
        && matches!(&value.kind, ExprKind::Block(Block { tail: Some(tail), .. }) if same(place, tail))
}

/// If one of these operands never gives a value, what happens up to there.
fn until_divergence(mut operands: Vec<&mut Expr>) -> Option<Vec<Stmt>> {
    let last = operands.iter().position(|operand| diverges(operand))?;
    Some(
        operands
            .drain(..=last)
            .map(|operand| statement(take(operand)))
            .collect(),
    )
}

impl Prune<'_, '_> {
    fn tidied(&self, stmts: Vec<Stmt>) -> Block {
        let mut block = doing(stmts);
        self.tidy(&mut block);
        block
    }

    /// Cleans the statements of one block, whose own blocks are clean.
    fn tidy(&self, block: &mut Block) {
        if let Some(tail) = block
            .tail
            .take_if(|tail| tail.ty == Type::Null || diverges(tail))
        {
            block.stmts.push(statement(*tail));
        }
        if let Some(ExprKind::Block(inner)) = block.tail.as_mut().map(|tail| &mut tail.kind) {
            block.stmts.append(&mut inner.stmts);
            block.tail = inner.tail.take();
        }
        let mut pending = std::mem::take(&mut block.stmts).into_iter();
        let mut orphaned = Notes::default();
        while let Some(mut stmt) = pending.next() {
            let mut notes = std::mem::take(&mut stmt.notes);
            notes.blank_before |= orphaned.blank_before;
            notes
                .above
                .splice(0..0, std::mem::take(&mut orphaned).above);
            let first = block.stmts.len();
            self.emit(
                stmt,
                pending.len() == 0 && block.tail.is_none(),
                &mut block.stmts,
            );
            match block.stmts.get_mut(first) {
                Some(stmt) => stmt.notes = join_notes(notes, std::mem::take(&mut stmt.notes)),
                None => orphaned = notes,
            }
            if let Some(way_out) = block.stmts.pop_if(|last| stmt_diverges(last)) {
                block
                    .stmts
                    .extend(pending.filter_map(|stmt| self.declaration_of(stmt)));
                block.stmts.push(way_out);
                block.tail = None;
                return;
            }
        }
    }

    /// What must stay of an unreachable statement, because functions elsewhere name it.
    fn declaration_of(&self, stmt: Stmt) -> Option<Stmt> {
        match stmt.kind {
            StmtKind::Functions(_) => Some(stmt),
            StmtKind::Let(variable, _) if self.context.facts.captured.contains(&variable) => {
                Some(Stmt::new(StmtKind::Let(variable, None), stmt.span))
            }
            _ => None,
        }
    }

    fn emit(&self, mut stmt: Stmt, is_last: bool, out: &mut Vec<Stmt>) {
        if let StmtKind::Expr(expr) = stmt.kind {
            return self.effects(expr, is_last, out);
        }
        if let Some(stmts) = until_divergence(stmt_operands(&mut stmt)) {
            out.extend(self.declaration_of(stmt));
            return out.extend(self.tidied(stmts).stmts);
        }
        match &mut stmt.kind {
            StmtKind::While { condition, .. } if as_bool(condition) == Some(false) => return,
            StmtKind::While { condition, .. } if diverges(condition) => {
                return self.effects(take(condition), false, out);
            }
            StmtKind::While { body, step, .. } => {
                self.drop_value(body);
                if block_diverges(body) && !Jumps::of(body).continues {
                    step.clear();
                }
                *step = self.tidied(std::mem::take(step)).stmts;
            }
            StmtKind::For { body, .. } => self.drop_value(body),
            StmtKind::Assign { target, value } if same(target, value) && is_pure(value) => return,
            StmtKind::Assign { target, value }
                if as_variable(target).is_some() && ends_in(value, target) =>
            {
                return self.effects(take(value), false, out);
            }
            StmtKind::Return(value) => {
                if let Some(nothing) = value.take_if(|value| value.ty == Type::Null) {
                    self.effects(nothing, false, out);
                }
            }
            _ => {}
        }
        out.push(stmt);
    }

    fn drop_value(&self, block: &mut Block) {
        if let Some(tail) = block.tail.take() {
            self.effects(*tail, true, &mut block.stmts);
        }
    }

    /// Adds statements that do what the expression does, without its value.
    fn effects(&self, mut expr: Expr, is_last: bool, out: &mut Vec<Stmt>) {
        let mut has_branches = false;
        for branch in branches(&mut expr) {
            self.drop_value(branch);
            has_branches = true;
        }
        if has_branches {
            expr.ty = Type::Null;
        }
        let all_empty = branches(&mut expr).iter().all(|branch| is_empty(branch));
        let harmless = is_harmless(&expr);
        match &mut expr.kind {
            ExprKind::Block(block) if is_last || !self.needs_scope(block) => {
                return out.append(&mut block.stmts);
            }
            ExprKind::If(condition, ..) if all_empty && binds(condition) => {}
            ExprKind::If(condition, then, otherwise) if !all_empty => {
                otherwise.take_if(|otherwise| is_empty(otherwise));
                if let Some(otherwise) = otherwise.take_if(|_| is_empty(then) && !binds(condition))
                {
                    **condition = not(take(condition));
                    *then = otherwise;
                }
            }
            ExprKind::And(left, right) => {
                return self.effects_when(take(left), take(right), out);
            }
            ExprKind::Or(left, right) => {
                return self.effects_when(not(take(left)), take(right), out);
            }
            ExprKind::Coalesce(_, fallback) if !is_pure(fallback) => {}
            _ if harmless && all_empty => {
                return operands(&mut expr)
                    .into_iter()
                    .for_each(|operand| self.effects(take(operand), false, out));
            }
            _ => {}
        }
        out.push(statement(expr));
    }

    fn effects_when(&self, condition: Expr, then: Expr, out: &mut Vec<Stmt>) {
        let span = condition.span;
        self.effects(
            Expr::new(
                ExprKind::If(Box::new(condition), giving(then), None),
                Type::Null,
                span,
            ),
            false,
            out,
        );
    }

    fn needs_scope(&self, block: &Block) -> bool {
        defers(&block.stmts)
            || block.stmts.iter().any(|stmt| match stmt.kind {
                StmtKind::Let(variable, _) => {
                    self.context.program[variable].kind != VariableKind::Temporary
                }
                StmtKind::Functions(_) | StmtKind::LetElse { .. } => true,
                _ => false,
            })
    }
}
