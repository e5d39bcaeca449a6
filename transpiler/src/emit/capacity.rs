//! Gives a new array room for what the loop after it is sure to push, which saves regrowing it and the spare room.

use proc_macro2::TokenStream;
use quote::quote;

use super::Emitter;
use super::code::{Form, Level, Shape};
use super::exprs::Context;
use super::places::Purpose;
use crate::builtins::Builtin;
use crate::ir::{
    Arithmetic, Block, Expr, ExprKind, Iterable, Literal, Stmt, StmtKind, Type, VariableId, Visit, walk_stmt,
};
use crate::ownership::{Hold, Storage};

impl Emitter<'_> {
    /// The first of the statements, if it declares an empty array that the second fills.
    pub(super) fn declare_with_room(&mut self, stmts: &[Stmt]) -> Option<TokenStream> {
        let [declaration, Stmt { kind: StmtKind::For { source, body, .. }, .. }, ..] = stmts else { return None };
        let StmtKind::Let(array, Some(value)) = &declaration.kind else { return None };
        let (array, node) = (*array, self.plan.shapes.variable(*array));
        let is_plain = self.plan.storage(array) == Storage::Local
            && !self.plan.is_borrowed(array)
            && self.hold_of(value) == Hold::Owned
            && !self.is_queue(node);
        let is_empty = matches!(&value.kind, ExprKind::Array(items) if items.is_empty());
        if !is_empty || !is_plain || !pushes_once_a_pass(body, array) {
            return None;
        }
        let (room, shape) = (self.passes(source, array)?, Shape { form: Form::Value, ..self.owned_shape(array) });
        let (ty, vec) = (self.shaped_type(&value.ty, node, shape), self.standard("std::vec::Vec"));
        let name = self.bind(array, shape);
        Some(quote!(let #name: #ty = #vec::with_capacity(#room);))
    }

    /// About how many times the loop runs, as a `usize`.
    fn passes(&mut self, source: &Iterable, array: VariableId) -> Option<TokenStream> {
        match source {
            Iterable::Each(items) if matches!(items.ty, Type::Array(_)) && self.is_at_hand(items, array) => {
                let length = self.open(items, Purpose::Read).dot(quote!(len()));
                Some(quote!(#length))
            }
            Iterable::Range { start, end, inclusive } if self.is_at_hand(end, array) => {
                let ExprKind::Literal(Literal::Int(start @ 0..=2)) = start.kind else { return None };
                let extra = i64::from(*inclusive) - start;
                let count = match end.kind {
                    ExprKind::Literal(Literal::Int(end @ 2..=10_000_000)) => {
                        self.literal(&Literal::Int(end + extra), Context::Typed).at(Level::Loose)
                    }
                    ExprKind::Literal(_) => return None,
                    // The end may be the largest integer, which nothing can be added to.
                    _ => {
                        let (room, end) = (self.runtime("room_for"), self.typed(end));
                        if extra > 0 { quote!(#room(#end) + 1) } else { quote!(#room(#end)) }
                    }
                };
                Some(count)
            }
            _ => None,
        }
    }

    /// Whether it is quick to evaluate a second time, before the array exists, and cannot fault.
    fn is_at_hand(&self, expr: &Expr, array: VariableId) -> bool {
        match &expr.kind {
            ExprKind::Literal(_) => true,
            ExprKind::Variable(variable) => {
                *variable != array && matches!(self.plan.storage(*variable), Storage::Local | Storage::Const)
            }
            ExprKind::Field(owner, _) => self.is_at_hand(owner, array),
            ExprKind::Builtin(Builtin::Length | Builtin::StrLength, operands) => self.is_at_hand(&operands[0], array),
            ExprKind::Arithmetic(Arithmetic::Add | Arithmetic::Subtract | Arithmetic::Multiply, left, right) => {
                self.is_at_hand(left, array) && self.is_at_hand(right, array)
            }
            _ => false,
        }
    }
}

fn pushes_once_a_pass(body: &Block, array: VariableId) -> bool {
    let is_push = |stmt: &&Stmt| match &stmt.kind {
        StmtKind::Expr(Expr { kind: ExprKind::Builtin(Builtin::Push, operands), .. }) => {
            matches!(operands[0].kind, ExprKind::Variable(target) if target == array)
        }
        _ => false,
    };
    body.stmts.iter().filter(is_push).count() == 1 && !may_end_early(body)
}

/// Whether a pass of the loop with this body can be cut short.
pub(super) fn may_end_early(body: &Block) -> bool {
    let mut exits = Exits::default();
    exits.block(body);
    body.each_expr(|expr| exits.found |= matches!(expr.kind, ExprKind::Try(_)) || expr.ty == Type::Never);
    exits.found
}

#[derive(Default)]
struct Exits {
    inner_loops: usize,
    found: bool,
}

impl Visit for Exits {
    fn stmt(&mut self, stmt: &Stmt) {
        let is_loop = usize::from(matches!(stmt.kind, StmtKind::For { .. } | StmtKind::While { .. }));
        self.found |= match stmt.kind {
            StmtKind::Break | StmtKind::Continue => self.inner_loops == 0,
            StmtKind::Return(_) => true,
            _ => false,
        };
        self.inner_loops += is_loop;
        walk_stmt(self, stmt);
        self.inner_loops -= is_loop;
    }
}
