//! The IR nodes that need types to be built: narrowing, widening and temporaries.

use crate::check::Checker;
use crate::check::node::{Typed, is_place, node, wrap};
use crate::check::types::Ty;
use crate::ir::{Block, Expr, ExprKind, Stmt, StmtKind};

impl Checker<'_> {
    pub fn narrow(&mut self, value: Expr, members: Ty) -> Expr {
        if self.types.same(value.ty(), members) {
            return value;
        }
        match value.kind {
            ExprKind::Narrow(inner) => node(ExprKind::Narrow(inner), members, value.span),
            _ => wrap(ExprKind::Narrow, value, members),
        }
    }

    pub fn widen(&mut self, value: Expr, union: Ty) -> Expr {
        if self.types.same(value.ty(), union) {
            return value;
        }
        let is_enum = self.types.is_union(value.ty());
        match value.kind {
            ExprKind::Widen(inner) => node(ExprKind::Widen(inner), union, value.span),
            // A union that only passes through would be one more enum in Rust.
            ExprKind::If(condition, then, Some(otherwise)) if is_enum => {
                let kind = ExprKind::If(
                    condition,
                    self.widen_tail(then, union),
                    Some(self.widen_tail(otherwise, union)),
                );
                node(kind, union, value.span)
            }
            ExprKind::Block(block) if is_enum => node(
                ExprKind::Block(self.widen_tail(block, union)),
                union,
                value.span,
            ),

            _ => wrap(ExprKind::Widen, value, union),
        }
    }

    fn widen_tail(&mut self, block: Block, union: Ty) -> Block {
        Block {
            tail: block.tail.map(|tail| Box::new(self.widen(*tail, union))),
            ..block
        }
    }

    /// Takes null and `Error` out of a value's type unless they are among `members`. Any other
    /// member stays, since leaving it out would take one more enum in Rust.
    pub fn unwrapped(&mut self, value: Expr, members: Ty) -> Expr {
        if !self.types.is_union(members) {
            return self.narrow(value, members);
        }
        let core = self.types.filter(value.ty(), |member, _| {
            member != Ty::NULL && member != Ty::ERROR
        });
        let kept = self.types.or(core, members);
        self.narrow(value, kept)
    }

    /// Evaluates a value once, into a temporary that `stmts` declares.
    pub fn bind(&mut self, name: &str, value: Expr, stmts: &mut Vec<Stmt>) -> Expr {
        if matches!(value.kind, ExprKind::Literal(_)) {
            return value;
        }
        let ty = value.ty();
        let span = value.span;
        let variable = self.temporary(name, ty, span);
        stmts.push(Stmt::new(StmtKind::Let(variable, Some(value)), span));
        node(ExprKind::Variable(variable), ty, span)
    }

    /// An expression that may be repeated, as long as nothing is changed meanwhile.
    pub fn repeatable(&mut self, name: &str, value: Expr, stmts: &mut Vec<Stmt>) -> Expr {
        if is_place(&value) {
            value
        } else {
            self.bind(name, value, stmts)
        }
    }
}
