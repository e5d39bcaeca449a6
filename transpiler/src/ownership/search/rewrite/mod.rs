//! Rearranges a function, keeping its meaning, where Rust would refuse it as it stands.
//!
//! Script: `for n in 0..3 { n += 1 … }`, which assigns to a variable that the loop gives.
//! Result: the loop gives another variable, and its body starts with `var n = given`.

mod build;
mod loops;
mod separate;
mod substitute;

use build::Builder;

use super::trace::Fix;
use crate::ir::{
    Block, Case, Expr, ExprId, ExprKind, FunctionId, FunctionKind, Program, Stmt, StmtKind,
    VariableId, VisitMut, walk_block_mut, walk_expr_mut, walk_stmt_mut,
};
use crate::ownership::plan::Plan;
use crate::ownership::plan::captures::Storage;

#[derive(Debug, Default)]
pub struct Ids(u32);

impl Ids {
    pub fn next(&mut self) -> ExprId {
        self.0 += 1;
        ExprId(self.0)
    }
}

#[derive(Default)]
pub struct Progress {
    pub changed: bool,
    /// The change concerns other functions, or needs a new survey.
    pub far_reaching: bool,
}

pub fn apply(
    program: &mut Program,
    plan: &mut Plan,
    ids: &mut Ids,
    function: FunctionId,
    fixes: &[Fix],
) -> Progress {
    let mut body = std::mem::take(&mut program[function].body);
    let mut builder = Builder {
        program,
        plan,
        ids,
        changed: false,
        far_reaching: false,
    };
    if fixes.iter().any(|fix| matches!(fix, Fix::Substitute(_))) {
        substitute::substitute(&mut builder, &mut body, fixes);
    } else if !fixes.is_empty() {
        separate::separate(&mut builder, &mut body, fixes);
        build::flatten(&mut body);
    }
    let progress = Progress {
        changed: builder.changed,
        far_reaching: builder.far_reaching,
    };
    program[function].body = body;
    progress
}

/// A loop's variables and a closure's parameters are given to it in a fixed way. One that needs
/// another way becomes a variable of its own, which starts from what was given.
pub fn shadow(program: &mut Program, plan: &mut Plan, ids: &mut Ids, function: FunctionId) -> bool {
    let mut body = std::mem::take(&mut program[function].body);
    let mut shadower = Shadower(Builder {
        program,
        plan,
        ids,
        changed: false,
        far_reaching: false,
    });
    shadower.block(&mut body);
    let mut params = shadower.0.program[function].params.clone();
    let is_closure = shadower.0.program[function].kind == FunctionKind::Closure;
    let is_exported = shadower.0.plan.exported.contains(&function);
    for param in params.iter_mut().rev() {
        if is_closure || (is_exported && shadower.0.plan.is_text(*param)) {
            shadower.replace(param, &mut body);
        }
    }
    let changed = shadower.0.changed;
    program[function].params = params;
    program[function].body = body;
    changed
}

struct Shadower<'a>(Builder<'a>);

impl Shadower<'_> {
    /// A pattern gives a plain string, also where it is to be walked.
    fn convert(&mut self, case: &mut Case, body: &mut Block) {
        if let Some(binding) = case
            .binding
            .as_mut()
            .filter(|binding| self.0.plan.is_text(**binding))
        {
            self.replace(binding, body);
        }
    }

    fn replace(&mut self, variable: &mut VariableId, body: &mut Block) {
        let builder = &mut self.0;
        let old = *variable;
        let plan = &*builder.plan;
        let declared = builder.program[old].clone();
        let wants_own =
            plan.is_assigned(old) || (plan.owned.contains(&old) && !declared.ty.is_copy());
        if wants_own || plan.is_text(old) || plan.storage(old) == Storage::Cell {
            *variable = builder.variable(&declared.name, declared.ty.clone(), declared.span);
            builder.plan.aliases.remove(&old);
            let given = builder.expr(ExprKind::Variable(*variable), declared.ty, declared.span);
            body.stmts
                .insert(0, Stmt::new(StmtKind::Let(old, Some(given)), declared.span));
        }
    }
}

impl VisitMut for Shadower<'_> {
    fn block(&mut self, block: &mut Block) {
        for at in (0..block.stmts.len()).rev() {
            if let StmtKind::LetElse { case, .. } = &mut block.stmts[at].kind {
                let mut start = Block::default();
                self.convert(case, &mut start);
                block.stmts.splice(at + 1..at + 1, start.stmts);
            }
        }
        walk_block_mut(self, block);
    }

    fn expr(&mut self, expr: &mut Expr) {
        match &mut expr.kind {
            ExprKind::Match(_, arms) => arms
                .iter_mut()
                .for_each(|arm| self.convert(&mut arm.case, &mut arm.body)),
            ExprKind::If(condition, then, _) => {
                if let ExprKind::Is(_, case) = &mut condition.kind {
                    self.convert(case, then);
                }
            }
            _ => {}
        }
        walk_expr_mut(self, expr);
    }

    fn stmt(&mut self, stmt: &mut Stmt) {
        if let StmtKind::For {
            key, item, body, ..
        } = &mut stmt.kind
        {
            [item]
                .into_iter()
                .chain(key)
                .for_each(|variable| self.replace(variable, body));
        }
        walk_stmt_mut(self, stmt);
    }
}
