//! Whether a handler may run on the thread that serves connections, which it would hold up if it
//! were slow.
//!
//! Script: a handler that looks one row up by its key and gives it.
//! Result: quick. With a loop, a sort or a file to read, it is not.

use crate::builtins::{Builtin, Effect, Pass, Sense};
use crate::ir::{
    Comparison, Expr, ExprKind, Finish, FunctionId, Program, Query, Stmt, StmtKind, Term, Visit,
    walk_expr, walk_stmt,
};
use crate::ownership::plan::Plan;

pub fn is_quick(program: &Program, plan: &Plan, handler: FunctionId) -> bool {
    plan.reached_from([handler]).into_iter().all(|id| {
        let mut finder = Slowness {
            program,
            plan,
            found: plan.is_recursive(id),
        };
        finder.block(&program[id].body);
        !finder.found
    })
}

struct Slowness<'a> {
    program: &'a Program,
    plan: &'a Plan,
    found: bool,
}

impl Slowness<'_> {
    fn is_by_key(&self, query: &Query) -> bool {
        let fields = &self.program[query.model].fields;
        let is_key = |term: &Term| {
            let is_id = |position: usize| fields[position].id || fields[position].generated;
            let keys = (0..fields.len())
                .filter(|position| is_id(*position))
                .count();
            matches!(term, Term::Field(path) if keys == 1 && matches!(path.steps[..], [(_, position)] if is_id(position)))
        };
        let is_param = |term: &Term| matches!(term, Term::Param(_));
        query.finish != Finish::Delete
            && matches!(&query.condition, Some(Term::Compare(Comparison::Equal, left, right))
                if (is_key(left) && is_param(right)) || (is_key(right) && is_param(left)))
    }
}

/// Whether a few bytes of a request could ask for any amount of work, as a count or as a pattern.
fn has_open_cost(builtin: Builtin, operands: &[Expr]) -> bool {
    let mut deciding = [Sense::Count, Sense::Regex]
        .into_iter()
        .filter_map(|sense| builtin.row().position_of(sense));
    deciding.any(|position| !matches!(operands[position].kind, ExprKind::Literal(_)))
}

impl Visit for Slowness<'_> {
    fn stmt(&mut self, stmt: &Stmt) {
        self.found |= matches!(stmt.kind, StmtKind::While { .. } | StmtKind::For { .. });
        walk_stmt(self, stmt);
    }

    fn expr(&mut self, expr: &Expr) {
        self.found |= match &expr.kind {
            ExprKind::Builtin(builtin, operands) => {
                let row = builtin.row();
                row.waits()
                    || row.takes(Pass::Call)
                    || row.has(Effect::Costly)
                    || has_open_cost(*builtin, operands)
            }
            ExprKind::Query(query) => !self.is_by_key(query),
            // The runtime knows what `next` runs.
            ExprKind::CallValue(callee, _) => !self.plan.is_only_next(callee),
            ExprKind::Call(callee, _) => {
                self.program[*callee].kind == crate::ir::FunctionKind::Extern
            }
            _ => false,
        };
        walk_expr(self, expr);
    }
}
