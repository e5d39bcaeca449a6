//! Where Rust can work a type out for itself, and where it has to be told.

use crate::builtins::{Fold, Rule, Rust};
use crate::ir::{Literal, Type};
use crate::ownership::program::{Block, Expr, ExprKind, Operation, Use};

/// Whether Rust knows which type is wanted where an expression stands.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Expectation {
    Typed,
    Open,
}

impl Expectation {
    pub(super) fn open_if(is_open: bool) -> Expectation {
        if is_open {
            Expectation::Open
        } else {
            Expectation::Typed
        }
    }

    /// For the next branch: the first that gives a value says the type of them all.
    pub(super) fn after(self, branch: &Block) -> Expectation {
        if branch.tail.is_some() {
            Expectation::Typed
        } else {
            self
        }
    }
}

/// Whether Rust could not work out the type of the expression, written for a typed place, from it
/// alone.
pub(super) fn is_vague(expr: &Expr) -> bool {
    let is_vague_block = |block: &Block| block.tail.as_deref().is_none_or(is_vague);
    match &expr.kind {
        ExprKind::Literal(literal) => matches!(literal, Literal::Int(_) | Literal::Float(_)),
        ExprKind::Closure(_) => true,
        _ if matches!(expr.ty, Type::Null | Type::Bool | Type::Str) => false,
        ExprKind::Operation(operation, operands) => is_vague_operation(expr, operation, operands),
        ExprKind::If(_, then, otherwise) => {
            is_vague_block(then) && otherwise.as_ref().is_none_or(is_vague_block)
        }
        ExprKind::Switch(_, cases) => cases.iter().all(|(_, body)| is_vague_block(body)),
        ExprKind::Match(_, arms) => arms.iter().all(|arm| is_vague_block(&arm.body)),
        ExprKind::Block(block) => is_vague_block(block),
        _ => false,
    }
}

fn is_vague_operation(whole: &Expr, operation: &Operation, operands: &[Expr]) -> bool {
    use Operation::{
        Arithmetic, Array, ArrayWithRoom, Collect, Hold, Map, Negate, NewCell, Queue, Widen,
    };
    match operation {
        Array | Negate | Arithmetic(_) | Hold(_) | Queue | NewCell(_) => {
            operands.iter().all(is_vague)
        }
        Map => (0..2).any(|side| operands.iter().skip(side).step_by(2).all(is_vague)),
        Widen => {
            let is_variant = matches!(whole.ty.core(), Type::Union(_));
            whole.ty.is_fallible()
                || operands[0].ty == Type::Null
                || (is_vague(&operands[0]) && !is_variant)
        }
        ArrayWithRoom { .. } | Collect | Operation::Fold(Fold::Sum) => true,
        Operation::Builtin(builtin) => {
            let row = builtin.row();
            row.leaves_result_open()
                || row.takes_type()
                || matches!(row.rust, Rust::Rule(Rule::FromJson(_)))
        }
        _ => false,
    }
}

/// Whether a closure's own type could become the value's, unless it is told which to be.
pub(super) fn gives_closure(value: &Expr) -> bool {
    use Operation::{Builtin, Call, Collect, Construct, Contains, Fold, Found, Join};
    let made = value.as_made();
    let made = if let ExprKind::Use(Use::Clone, original) = &made.kind {
        original
    } else {
        made
    };
    let says_its_type = matches!(
        made.operation(),
        Some(Call(_) | Construct(_) | Builtin(_) | Collect | Contains | Fold(_) | Found | Join)
    );
    !says_its_type && value.any(|inner| matches!(inner.kind, ExprKind::Closure(_)))
}
