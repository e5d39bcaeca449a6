//! Writes an alias's place out at each use, so that each use borrows it only for a moment.
//!
//! Script: `const first = balls[0]`, then `balls[1].x += 1`, then `first.x += 1`.
//! Result: `first` is the position, which is checked at once, and the last statement is
//! `balls[first].x += 1`.

use rustc_hash::FxHashMap;

use super::build::Builder;
use crate::builtins::Builtin;
use crate::ir::{
    Block, Case, Expr, ExprKind, Stmt, StmtKind, Type, VariableId, VisitMut, walk_expr_mut,
    walk_stmt_mut,
};
use crate::ownership::plan::places::is_same_place;
use crate::ownership::search::trace::Fix;

pub fn substitute(builder: &mut Builder, body: &mut Block, fixes: &[Fix]) {
    Substituter {
        builder,
        fixes,
        places: FxHashMap::default(),
    }
    .block(body);
}

struct Substituter<'a, 'b> {
    builder: &'a mut Builder<'b>,
    fixes: &'a [Fix],
    places: FxHashMap<VariableId, Expr>,
}

impl Substituter<'_, '_> {
    fn is_wanted(&self, variable: VariableId) -> bool {
        self.fixes.binary_search(&Fix::Substitute(variable)).is_ok()
    }

    /// Evaluates the place's indexes once, here.
    fn pin(&mut self, place: &mut Expr, name: &str, before: &mut Vec<Stmt>) {
        match &mut place.kind {
            ExprKind::Field(base, _) | ExprKind::Narrow(base) => self.pin(base, name, before),
            ExprKind::Index(base, key) => {
                self.pin(base, name, before);
                if key.ty == Type::Int && matches!(base.ty, Type::Array(_)) {
                    let operands = vec![self.builder.copy_of(base), (**key).clone()];
                    **key =
                        self.builder
                            .builtin(Builtin::Locate, operands, Type::Position, place.span);
                    self.builder.hoist(key, name, before);
                } else if !self.builder.is_fixed(key) {
                    self.builder.hoist(key, "key", before);
                }
            }
            _ => {}
        }
    }

    fn unbind(&mut self, subject: &Expr, case: &mut Case) {
        if let Some(binding) = case.binding.take_if(|binding| self.is_wanted(*binding)) {
            let narrowed = ExprKind::Narrow(Box::new(subject.clone()));
            let place = self
                .builder
                .expr(narrowed, case.members.clone(), subject.span);
            self.places.insert(binding, place);
            self.builder.changed = true;
        }
    }
}

fn is_self_assignment(target: &Expr, value: &Expr) -> bool {
    let mut may_fault = false;
    target.each(|part| {
        may_fault |= !matches!(part.kind, ExprKind::Variable(_) | ExprKind::Field(..))
    });
    !may_fault && is_same_place(target, value)
}

impl VisitMut for Substituter<'_, '_> {
    fn block(&mut self, block: &mut Block) {
        let mut notes = None;
        for mut stmt in std::mem::take(&mut block.stmts) {
            let start = block.stmts.len();
            self.stmt(&mut stmt);
            match stmt.kind {
                StmtKind::Let(alias, Some(mut place)) if self.is_wanted(alias) => {
                    let name = self.builder.program[alias].name.clone();
                    self.pin(&mut place, &name, &mut block.stmts);
                    self.places.insert(alias, place);
                    self.builder.changed = true;
                    notes.get_or_insert(stmt.notes);
                }
                // Two names for one object have become the same name.
                StmtKind::Assign {
                    ref target,
                    ref value,
                } if is_self_assignment(target, value) => {}
                _ => block.stmts.push(stmt),
            }
            if let Some(next) = block.stmts.get_mut(start)
                && let Some(mut notes) = notes.take()
            {
                notes.above.append(&mut next.notes.above);
                notes.beside = next.notes.beside.take().or(notes.beside);
                next.notes = notes;
            }
        }
        block.tail.iter_mut().for_each(|tail| self.expr(tail));
    }

    fn stmt(&mut self, stmt: &mut Stmt) {
        let StmtKind::LetElse {
            subject,
            case,
            otherwise,
        } = &mut stmt.kind
        else {
            return walk_stmt_mut(self, stmt);
        };
        self.expr(subject);
        self.unbind(subject, case);
        self.unbind(subject, &mut otherwise.case);
        self.block(&mut otherwise.body);
    }

    fn expr(&mut self, expr: &mut Expr) {
        match &mut expr.kind {
            ExprKind::Variable(variable) => {
                if let Some(place) = self.places.get(variable) {
                    *expr = self.builder.copy_of(place);
                }
            }
            ExprKind::Is(subject, case) => {
                self.expr(subject);
                self.unbind(subject, case);
            }
            ExprKind::Match(subject, arms) => {
                self.expr(subject);
                for arm in arms {
                    self.unbind(subject, &mut arm.case);
                    self.block(&mut arm.body);
                }
            }
            _ => walk_expr_mut(self, expr),
        }
    }
}
