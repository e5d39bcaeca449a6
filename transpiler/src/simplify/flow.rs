//! Where control can go. The answers hold for code that has been pruned, in which nothing follows a
//! way out.

use super::shape::as_bool;
use crate::ir::*;

pub fn block_diverges(block: &Block) -> bool {
    match &block.tail {
        Some(tail) => diverges(tail),
        None => block.stmts.last().is_some_and(stmt_diverges),
    }
}

pub fn stmt_diverges(stmt: &Stmt) -> bool {
    match &stmt.kind {
        StmtKind::Return(_) | StmtKind::Break | StmtKind::Continue => true,
        StmtKind::Expr(expr) => diverges(expr),
        StmtKind::While {
            condition, body, ..
        } => as_bool(condition) == Some(true) && !Jumps::of(body).breaks,
        _ => false,
    }
}

pub fn diverges(expr: &Expr) -> bool {
    match &expr.kind {
        ExprKind::If(_, then, Some(otherwise)) => block_diverges(then) && block_diverges(otherwise),
        ExprKind::Switch { cases, default, .. } => cases
            .iter()
            .map(|(_, body)| body)
            .chain(default)
            .all(block_diverges),
        ExprKind::Match(_, arms) => arms.iter().all(|arm| block_diverges(&arm.body)),
        ExprKind::Block(block) => block_diverges(block),
        _ => expr.ty == Type::Never,
    }
}

/// The ways in which a loop's body leaves a pass early.
#[derive(Default)]
pub struct Jumps {
    pub breaks: bool,
    pub continues: bool,
    pub returns_from_inner_loop: bool,
    depth: usize,
}

impl Jumps {
    pub fn of(body: &Block) -> Jumps {
        let mut jumps = Jumps::default();
        jumps.block(body);
        jumps
    }
}

impl Visit for Jumps {
    fn stmt(&mut self, stmt: &Stmt) {
        match stmt.kind {
            StmtKind::Break => self.breaks |= self.depth == 0,
            StmtKind::Continue => self.continues |= self.depth == 0,
            StmtKind::Return(_) => self.returns_from_inner_loop |= self.depth > 0,
            _ => {}
        }
        let is_loop = usize::from(matches!(
            stmt.kind,
            StmtKind::While { .. } | StmtKind::For { .. }
        ));
        self.depth += is_loop;
        walk_stmt(self, stmt);
        self.depth -= is_loop;
    }
}
