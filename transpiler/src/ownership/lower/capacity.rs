//! Gives a new array room for what the loop after it is sure to push, which saves regrowing it and
//! the spare room.
//!
//! Script: `var squares = []`, then `for n in 0..count { squares.push(n * n) }`.
//! Result: `Let(squares, ArrayWithRoom(Copy(count)))`.

use super::Lowering;
use crate::builtins::Builtin;
use crate::ir::{
    Arithmetic, Block, Expr, ExprKind, Iterable, Literal, Stmt, StmtKind, Type, VariableId, Visit,
    walk_stmt,
};
use crate::ownership::program::{self, Mode, Operation, Storage};

impl Lowering<'_> {
    /// The first of the statements, if it declares an empty array that the second fills.
    pub(super) fn declare_with_room(&mut self, stmts: &[Stmt]) -> Option<program::StmtKind> {
        let [
            declaration,
            Stmt {
                kind: StmtKind::For { source, body, .. },
                ..
            },
            ..,
        ] = stmts
        else {
            return None;
        };
        let StmtKind::Let(array, Some(value)) = &declaration.kind else {
            return None;
        };
        let array = *array;
        let is_own = self.plan.storage(array) == Storage::Local && !self.plan.is_borrowed(array);
        let is_empty = matches!(&value.kind, ExprKind::Array(items) if items.is_empty());
        if !is_empty || !is_own || !self.is_plain(value) || !pushes_once_a_pass(body, array) {
            return None;
        }
        let (passes, one_more) = self.passes(source, array)?;
        let made = self.operation(Operation::ArrayWithRoom { one_more }, vec![passes], value);
        Some(program::StmtKind::Let(
            self.bind(array, made.repr),
            Some(made),
        ))
    }

    /// About how many times the loop runs, as a count or as an array of that length, and whether it
    /// is once more.
    fn passes(&mut self, source: &Iterable, array: VariableId) -> Option<(program::Expr, bool)> {
        match source {
            Iterable::Each(items)
                if matches!(items.ty, Type::Array(_)) && self.is_at_hand(items, array) =>
            {
                Some((self.borrow_inside(items, Mode::Read), false))
            }
            Iterable::Range {
                start,
                end,
                inclusive,
            } if self.is_at_hand(end, array) => {
                let ExprKind::Literal(Literal::Int(start @ 0..=2)) = start.kind else {
                    return None;
                };
                let extra = i64::from(*inclusive) - start;
                match end.kind {
                    ExprKind::Literal(Literal::Int(last @ 2..=10_000_000)) => Some((
                        self.node(program::ExprKind::Literal(Literal::Int(last + extra)), end),
                        false,
                    )),
                    ExprKind::Literal(_) => None,
                    // The end may be the largest integer, which nothing can be added to here.
                    _ => Some((self.value(end), extra > 0)),
                }
            }
            _ => None,
        }
    }

    /// Whether it is quick to evaluate a second time, before the array exists, and cannot fault.
    fn is_at_hand(&self, expr: &Expr, array: VariableId) -> bool {
        match &expr.kind {
            ExprKind::Literal(_) => true,
            ExprKind::Variable(variable) => {
                *variable != array
                    && matches!(
                        self.plan.storage(*variable),
                        Storage::Local | Storage::Const
                    )
            }
            ExprKind::Field(owner, _) => self.is_at_hand(owner, array),
            ExprKind::Builtin(Builtin::Length | Builtin::StrLength, operands) => {
                self.is_at_hand(&operands[0], array)
            }
            ExprKind::Arithmetic(
                Arithmetic::Add | Arithmetic::Subtract | Arithmetic::Multiply,
                left,
                right,
            ) => self.is_at_hand(left, array) && self.is_at_hand(right, array),
            _ => false,
        }
    }
}

fn pushes_once_a_pass(body: &Block, array: VariableId) -> bool {
    let is_push = |stmt: &&Stmt| match &stmt.kind {
        StmtKind::Expr(Expr {
            kind: ExprKind::Builtin(Builtin::Push, operands),
            ..
        }) => {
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
    body.each_expr(|expr| {
        exits.found |= matches!(expr.kind, ExprKind::Try(_)) || expr.ty == Type::Never
    });
    exits.found
}

#[derive(Default)]
struct Exits {
    inner_loops: usize,
    found: bool,
}

impl Visit for Exits {
    fn stmt(&mut self, stmt: &Stmt) {
        let is_loop = usize::from(matches!(
            stmt.kind,
            StmtKind::For { .. } | StmtKind::While { .. }
        ));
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
