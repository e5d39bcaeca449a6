//! Visits the parts of a lowered body in the order of evaluation. Of a closure it visits the
//! captures, not the body.

use super::{Block, Expr, ExprKind, Stmt, StmtKind};

/// Override a method to see those nodes; call its `walk_` function to go on into them.
pub trait Visit {
    fn block(&mut self, block: &Block) {
        walk_block(self, block);
    }

    fn stmt(&mut self, stmt: &Stmt) {
        walk_stmt(self, stmt);
    }

    fn expr(&mut self, expr: &Expr) {
        walk_expr(self, expr);
    }
}

pub fn walk_block<V: Visit + ?Sized>(visitor: &mut V, block: &Block) {
    block.stmts.iter().for_each(|stmt| visitor.stmt(stmt));
    block.tail.iter().for_each(|tail| visitor.expr(tail));
}

pub fn walk_stmt<V: Visit + ?Sized>(visitor: &mut V, stmt: &Stmt) {
    match &stmt.kind {
        StmtKind::Let(_, value) | StmtKind::Define(_, value) | StmtKind::Return(value) => {
            value.iter().for_each(|value| visitor.expr(value));
        }
        StmtKind::Assign { target, value } | StmtKind::Update { target, value, .. } => {
            visitor.expr(value);
            visitor.expr(target);
        }
        StmtKind::Repoint(_, value) | StmtKind::Discard(value) => visitor.expr(value),
        StmtKind::While {
            condition,
            body,
            step,
        } => {
            condition
                .iter()
                .for_each(|condition| visitor.expr(condition));
            visitor.block(body);
            step.iter().for_each(|stmt| visitor.stmt(stmt));
        }
        StmtKind::For { source, body, .. } => {
            visitor.expr(source);
            visitor.block(body);
        }
        StmtKind::LetElse {
            subject, otherwise, ..
        } => {
            visitor.expr(subject);
            visitor.block(&otherwise.body);
        }
        StmtKind::Sequence(stmts) => stmts.iter().for_each(|stmt| visitor.stmt(stmt)),
        StmtKind::Break | StmtKind::Continue => {}
    }
}

pub fn walk_expr<V: Visit + ?Sized>(visitor: &mut V, expr: &Expr) {
    match &expr.kind {
        ExprKind::Variable(_) | ExprKind::Literal(_) => {}
        ExprKind::Temporary(inner)
        | ExprKind::Field(inner, _)
        | ExprKind::Pointee(inner)
        | ExprKind::Guard(inner, ..)
        | ExprKind::Use(_, inner)
        | ExprKind::Bind(inner, _) => visitor.expr(inner),
        ExprKind::Element(first, _, second)
        | ExprKind::And(first, second)
        | ExprKind::Or(first, second)
        | ExprKind::Coalesce(first, _, second) => {
            visitor.expr(first);
            visitor.expr(second);
        }
        ExprKind::Operation(_, operands) => {
            operands.iter().for_each(|operand| visitor.expr(operand))
        }
        ExprKind::Closure(closure) => closure
            .captures
            .iter()
            .for_each(|(_, value)| visitor.expr(value)),
        ExprKind::If(condition, then, otherwise) => {
            visitor.expr(condition);
            visitor.block(then);
            otherwise
                .iter()
                .for_each(|otherwise| visitor.block(otherwise));
        }
        ExprKind::Switch(subject, cases) => {
            visitor.expr(subject);
            cases.iter().for_each(|(_, body)| visitor.block(body));
        }
        ExprKind::Match(subject, arms) => {
            visitor.expr(subject);
            arms.iter().for_each(|arm| visitor.block(&arm.body));
        }
        ExprKind::Block(block) => visitor.block(block),
    }
}

impl Expr {
    /// Whether this expression, or one inside it, passes the test.
    pub fn any(&self, test: impl Fn(&Expr) -> bool) -> bool {
        struct Finder<F>(F, bool);

        impl<F: Fn(&Expr) -> bool> Visit for Finder<F> {
            fn expr(&mut self, expr: &Expr) {
                self.1 |= (self.0)(expr);
                walk_expr(self, expr);
            }
        }

        let mut finder = Finder(test, false);
        finder.expr(self);
        finder.1
    }
}
