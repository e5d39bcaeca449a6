//! Visits the parts of a body in the order of evaluation. A closure's body is a function of its
//! own, and is not entered.

use super::{Block, Expr, ExprKind, Iterable, Piece, Stmt, StmtKind};

macro_rules! visitor {
    ($(#[$doc:meta])* $name:ident, $walk_block:ident, $walk_stmt:ident, $walk_expr:ident $(, $mutable:tt)?) => {
        $(#[$doc])*
        pub trait $name {
            fn block(&mut self, block: &$($mutable)? Block) {
                $walk_block(self, block);
            }

            fn stmt(&mut self, stmt: &$($mutable)? Stmt) {
                $walk_stmt(self, stmt);
            }

            fn expr(&mut self, expr: &$($mutable)? Expr) {
                $walk_expr(self, expr);
            }
        }

        pub fn $walk_block<V: $name + ?Sized>(visitor: &mut V, block: &$($mutable)? Block) {
            for stmt in &$($mutable)? block.stmts {
                visitor.stmt(stmt);
            }
            if let Some(tail) = &$($mutable)? block.tail {
                visitor.expr(tail);
            }
        }

        pub fn $walk_stmt<V: $name + ?Sized>(visitor: &mut V, stmt: &$($mutable)? Stmt) {
            match &$($mutable)? stmt.kind {
                StmtKind::Let(_, value) | StmtKind::Return(value) => {
                    if let Some(value) = value {
                        visitor.expr(value);
                    }
                }
                StmtKind::Assign { target, value } | StmtKind::Update { target, value, .. } => {
                    visitor.expr(target);
                    visitor.expr(value);
                }
                StmtKind::Expr(expr) => visitor.expr(expr),
                StmtKind::While { condition, body, step } => {
                    visitor.expr(condition);
                    visitor.block(body);
                    for stmt in step {
                        visitor.stmt(stmt);
                    }
                }
                StmtKind::For { source, body, .. } => {
                    match source {
                        Iterable::Range { start, end, .. } => {
                            visitor.expr(start);
                            visitor.expr(end);
                        }
                        Iterable::Each(source) => visitor.expr(source),
                    }
                    visitor.block(body);
                }
                StmtKind::LetElse { subject, otherwise, .. } => {
                    visitor.expr(subject);
                    visitor.block(&$($mutable)? otherwise.body);
                }
                StmtKind::Break | StmtKind::Continue | StmtKind::Functions(_) => {}
            }
        }

        pub fn $walk_expr<V: $name + ?Sized>(visitor: &mut V, expr: &$($mutable)? Expr) {
            match &$($mutable)? expr.kind {
                ExprKind::Literal(_) | ExprKind::Variable(_) | ExprKind::Extern(_) | ExprKind::Closure(_) => {}
                ExprKind::Array(operands)
                | ExprKind::Construct(_, operands)
                | ExprKind::Call(_, operands)
                | ExprKind::Builtin(_, operands) => {
                    for operand in operands {
                        visitor.expr(operand);
                    }
                }
                ExprKind::Map(entries) => {
                    for (key, value) in entries {
                        visitor.expr(key);
                        visitor.expr(value);
                    }
                }
                ExprKind::CallValue(callee, arguments) => {
                    visitor.expr(callee);
                    for argument in arguments {
                        visitor.expr(argument);
                    }
                }
                ExprKind::Format(pieces) => {
                    for piece in pieces {
                        if let Piece::Value(value, _) = piece {
                            visitor.expr(value);
                        }
                    }
                }
                ExprKind::Query(query) => {
                    for param in &$($mutable)? query.params {
                        visitor.expr(param);
                    }
                }
                ExprKind::Field(operand, _)
                | ExprKind::Negate(operand)
                | ExprKind::Not(operand)
                | ExprKind::IntToFloat(operand)
                | ExprKind::Widen(operand)
                | ExprKind::Narrow(operand)
                | ExprKind::Is(operand, _)
                | ExprKind::Try(operand) => visitor.expr(operand),
                ExprKind::Index(left, right)
                | ExprKind::Lookup(left, right)
                | ExprKind::Arithmetic(_, left, right)
                | ExprKind::Compare(_, left, right)
                | ExprKind::And(left, right)
                | ExprKind::Or(left, right)
                | ExprKind::Coalesce(left, right) => {
                    visitor.expr(left);
                    visitor.expr(right);
                }
                ExprKind::If(condition, then, otherwise) => {
                    visitor.expr(condition);
                    visitor.block(then);
                    if let Some(otherwise) = otherwise {
                        visitor.block(otherwise);
                    }
                }
                ExprKind::Switch { subject, cases, default } => {
                    visitor.expr(subject);
                    for (_, body) in cases {
                        visitor.block(body);
                    }
                    if let Some(default) = default {
                        visitor.block(default);
                    }
                }
                ExprKind::Match(subject, arms) => {
                    visitor.expr(subject);
                    for arm in arms {
                        visitor.block(&$($mutable)? arm.body);
                    }
                }
                ExprKind::Block(block) => visitor.block(block),
            }
        }
    };
}

visitor!(
    /// Override a method to see those nodes; call its `walk_` function to go on into them.
    Visit, walk_block, walk_stmt, walk_expr
);
visitor!(
    /// As [`Visit`], to change what is visited.
    VisitMut, walk_block_mut, walk_stmt_mut, walk_expr_mut, mut
);

struct EachExpr<F>(F);

impl<F: FnMut(&Expr)> Visit for EachExpr<F> {
    fn expr(&mut self, expr: &Expr) {
        (self.0)(expr);
        walk_expr(self, expr);
    }
}

impl<F: FnMut(&mut Expr)> VisitMut for EachExpr<F> {
    fn expr(&mut self, expr: &mut Expr) {
        walk_expr_mut(self, expr);
        (self.0)(expr);
    }
}

impl Block {
    /// Every expression inside, outermost first.
    pub fn each_expr(&self, visit: impl FnMut(&Expr)) {
        Visit::block(&mut EachExpr(visit), self);
    }

    /// Every expression inside, innermost first.
    pub fn each_expr_mut(&mut self, visit: impl FnMut(&mut Expr)) {
        VisitMut::block(&mut EachExpr(visit), self);
    }
}

impl Expr {
    /// This expression and every one inside it, outermost first.
    pub fn each(&self, visit: impl FnMut(&Expr)) {
        Visit::expr(&mut EachExpr(visit), self);
    }

    /// This expression and every one inside it, innermost first.
    pub fn each_mut(&mut self, visit: impl FnMut(&mut Expr)) {
        VisitMut::expr(&mut EachExpr(visit), self);
    }
}
