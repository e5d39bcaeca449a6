//! Removes values that are given to a variable and never read, of which rustc warns.
//!
//! ```text
//! script: var x = n  println(x)  x = 5
//! Rust:   let x = n; println!("{x}");
//! ```

use super::Context;
use super::facts::Uses;
use super::nodes::*;
use super::prune::prune;
use super::shape::*;
use crate::ir::*;
use rustc_hash::FxHashSet;

type Variables = FxHashSet<VariableId>;

pub fn remove_dead(context: &mut Context, body: &mut Block) {
    // Removing an assignment may leave the values that it read unread.
    while Liveness::run(context, body, Removal::Assignments) {
        prune(context, body);
    }
    if Liveness::run(context, body, Removal::FirstValues) {
        prune(context, body);
        remove_dead(context, body);
    }
}

/// What is left of an assignment. A pure value goes at once, so that what only it reads is dead in
/// the same walk.
fn effects_of(value: &mut Expr) -> StmtKind {
    StmtKind::Expr(if is_pure(value) {
        literal(Literal::Null, value.span)
    } else {
        take(value)
    })
}

#[derive(Clone, Copy, PartialEq)]
enum Removal {
    Nothing,
    Assignments,
    /// Of variables that are assigned later. One that never is stays as it is, merely unused.
    FirstValues,
}

/// Walks backwards, knowing which variables may yet be read.
struct Liveness<'a, 'b> {
    context: &'a mut Context<'b>,
    tracked: Variables,
    live: Variables,
    /// What is live after `break` and after `continue`, for each loop around.
    loops: Vec<(Variables, Variables)>,
    removal: Removal,
    changed: bool,
}

impl Liveness<'_, '_> {
    fn run(context: &mut Context, body: &mut Block, removal: Removal) -> bool {
        let mut uses = Uses::default();
        uses.block(body);
        let tracked = uses
            .assigned()
            .filter(|variable| context.is_private(*variable))
            .collect();
        let mut params = context.program[context.function].params.clone();
        let mut pass = Liveness {
            context,
            tracked,
            live: Variables::default(),
            loops: Vec::new(),
            removal,
            changed: false,
        };
        pass.block(body);
        params
            .iter_mut()
            .for_each(|param| pass.receive(param, body));
        let changed = pass.changed;
        context.program[context.function].params = params;
        changed
    }

    fn removes(&mut self, variable: VariableId, removal: Removal) -> bool {
        let removes = self.removal == removal
            && self.tracked.contains(&variable)
            && !self.live.contains(&variable);
        self.changed |= removes;
        removes
    }

    /// A parameter or a loop's variable whose value is unread gives its name to a variable of the
    /// body.
    fn receive(&mut self, variable: &mut VariableId, body: &mut Block) {
        if self.removes(*variable, Removal::FirstValues) {
            let Variable {
                name,
                ty,
                kind,
                span,
                ..
            } = self.context.program[*variable].clone();
            body.stmts
                .insert(0, Stmt::new(StmtKind::Let(*variable, None), span));
            *variable = new_variable(self.context.program, &name, ty, kind, span);
        }
        self.live.remove(variable);
    }

    fn block(&mut self, block: &mut Block) {
        block.tail.iter_mut().for_each(|tail| self.expr(tail));
        self.stmts(&mut block.stmts);
    }

    fn stmts(&mut self, stmts: &mut Vec<Stmt>) {
        for at in (0..stmts.len()).rev() {
            if let Some(added) = self.stmt(&mut stmts[at]) {
                stmts.insert(at + 1, added);
            }
        }
    }

    /// May give a statement to put after this one.
    fn stmt(&mut self, stmt: &mut Stmt) -> Option<Stmt> {
        let mut added = None;
        match &mut stmt.kind {
            StmtKind::Let(variable, value) => {
                let variable = *variable;
                if let Some(value) = value.take_if(|_| self.removes(variable, Removal::FirstValues))
                {
                    added = Some(Stmt::new(StmtKind::Let(variable, None), stmt.span));
                    stmt.kind = StmtKind::Expr(value);
                }
                self.live.remove(&variable);
            }
            StmtKind::Assign {
                target:
                    Expr {
                        kind: ExprKind::Variable(variable),
                        ..
                    },
                value,
            } => {
                let variable = *variable;
                if self.removes(variable, Removal::Assignments) {
                    stmt.kind = effects_of(value);
                }
                self.live.remove(&variable);
            }
            StmtKind::Update {
                target:
                    target @ Expr {
                        kind: ExprKind::Variable(_),
                        ..
                    },
                op,
                value,
            } => {
                let variable = as_variable(target)?;
                let left = Box::new(target.clone());
                let right = Box::new(value.clone());
                let result = Expr::new(
                    ExprKind::Arithmetic(*op, left, right),
                    target.ty.clone(),
                    stmt.span,
                );
                if is_harmless(&result) {
                    // Updating a variable is no reason to keep its earlier value.
                    if !self.removes(variable, Removal::Assignments) {
                        self.expr(value);
                        return None;
                    }
                    stmt.kind = effects_of(value);
                } else if self.removes(variable, Removal::Assignments) {
                    stmt.kind = StmtKind::Expr(result);
                }
            }
            StmtKind::Return(_) => self.live.clear(),
            StmtKind::Break => self.live = self.loops.last()?.0.clone(),
            StmtKind::Continue => self.live = self.loops.last()?.1.clone(),
            StmtKind::LetElse { otherwise, .. } => {
                let after = self.live.clone();
                self.block(&mut otherwise.body);
                self.live.extend(after);
            }
            StmtKind::While { .. } | StmtKind::For { .. } => {
                let after = self.live.clone();
                // A first look finds what is live at the head; nothing more comes round again.
                let removal = std::mem::replace(&mut self.removal, Removal::Nothing);
                self.live.clear();
                self.pass(stmt, &after);
                self.removal = removal;
                if removal != Removal::Nothing {
                    self.pass(stmt, &after);
                }
            }
            _ => {}
        }
        stmt_operands(stmt)
            .into_iter()
            .rev()
            .for_each(|operand| self.expr(operand));
        added
    }

    /// From the end of a pass of a loop back to its head.
    fn pass(&mut self, stmt: &mut Stmt, after: &Variables) {
        match &mut stmt.kind {
            StmtKind::While {
                condition,
                body,
                step,
            } => {
                self.stmts(step);
                self.loop_body(body, after);
                if as_bool(condition).is_none() {
                    self.live.extend(after);
                }
                self.expr(condition);
            }
            StmtKind::For {
                key, item, body, ..
            } => {
                self.loop_body(body, after);
                key.iter_mut()
                    .chain([item])
                    .for_each(|variable| self.receive(variable, body));
                self.live.extend(after);
            }
            _ => {}
        }
    }

    fn loop_body(&mut self, body: &mut Block, after: &Variables) {
        self.loops.push((after.clone(), self.live.clone()));
        self.block(body);
        self.loops.pop();
    }

    fn expr(&mut self, expr: &mut Expr) {
        if expr.ty == Type::Never {
            self.live.clear();
        }
        self.live
            .extend(as_variable(expr).filter(|variable| self.tracked.contains(variable)));
        if let ExprKind::And(_, right) | ExprKind::Or(_, right) | ExprKind::Coalesce(_, right) =
            &mut expr.kind
        {
            let after = self.live.clone();
            self.expr(right);
            self.live.extend(after);
        }
        let may_skip = matches!(expr.kind, ExprKind::If(_, _, None));
        let all = branches(expr);
        if !all.is_empty() {
            let after = std::mem::take(&mut self.live);
            let mut before = if may_skip {
                after.clone()
            } else {
                Variables::default()
            };
            for branch in all {
                self.live.clone_from(&after);
                self.block(branch);
                before.extend(&self.live);
            }
            self.live = before;
        }
        operands(expr)
            .into_iter()
            .rev()
            .for_each(|operand| self.expr(operand));
    }
}
