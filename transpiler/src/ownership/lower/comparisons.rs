//! Comparisons, which copy numbers and borrow all else.
//!
//! Script: `name == ""`.
//! Result: `IsEmpty(Borrow(name))`.

use super::Lowering;
use super::nodes::plain;
use crate::builtins::Builtin;
use crate::ir::{self, Comparison, Literal, Type};
use crate::ownership::program::{Expr, Hold, Mode, Operation, Repr};

impl Lowering<'_> {
    pub(super) fn compare(
        &mut self,
        whole: &ir::Expr,
        op: Comparison,
        left: &ir::Expr,
        right: &ir::Expr,
    ) -> Expr {
        if let Some((tested, if_empty)) = self.emptiness(op, left, right) {
            let tested = self.borrow_inside(tested, Mode::Read);
            let is_empty = self.operation(Operation::IsEmpty, vec![tested], whole);
            return if if_empty {
                is_empty
            } else {
                is_empty.then(Operation::Not, Repr::PLAIN)
            };
        }
        let is_equality = matches!(op, Comparison::Equal | Comparison::NotEqual);
        let sides = if is_equality && let Some(scalar) = json_scalar(right) {
            vec![self.borrow(left), self.borrow(scalar)]
        } else if left.ty.is_copy() {
            vec![self.value(left), self.value(right)]
        } else if left.ty.is_optional() {
            let wanted = self.plan.classes.lent_repr(
                &left.ty,
                self.class_of(left),
                self.hold_of(left),
                false,
            );
            vec![
                self.option_ref(left, wanted),
                self.option_ref(right, wanted),
            ]
        } else if let (Some(first), Some(second)) =
            (self.character_of(left), self.character_of(right))
        {
            vec![self.code_at(left, first), self.code_at(right, second)]
        } else {
            vec![self.comparable(left), self.comparable(right)]
        };
        self.operation(Operation::Compare(op), sides, whole)
    }

    /// For `text == ""`, `items.length() > 0` and their kin: what is tested, and whether it holds
    /// if that is empty.
    fn emptiness<'e>(
        &self,
        op: Comparison,
        left: &'e ir::Expr,
        right: &'e ir::Expr,
    ) -> Option<(&'e ir::Expr, bool)> {
        use Comparison::{Equal, Greater, GreaterOrEqual, Less, LessOrEqual, NotEqual};
        use ir::ExprKind as Typed;
        match (&left.kind, op, &right.kind) {
            (_, Equal | NotEqual, Typed::Literal(Literal::Str(text))) if text.is_empty() => {
                Some((left, op == Equal))
            }
            (Typed::Literal(Literal::Str(text)), Equal | NotEqual, _) if text.is_empty() => {
                Some((right, op == Equal))
            }
            (
                Typed::Builtin(Builtin::Length | Builtin::MapLength | Builtin::StrLength, operands),
                _,
                Typed::Literal(Literal::Int(bound)),
            ) if !self.usage.is_fused(operands[0].id) => match (op, bound) {
                (Equal | LessOrEqual, 0) | (Less, 1) => Some((&operands[0], true)),
                (NotEqual | Greater, 0) | (GreaterOrEqual, 1) => Some((&operands[0], false)),
                _ => None,
            },
            _ => None,
        }
    }

    /// The string and the index, where a character is read from a string that is walked.
    fn character_of<'e>(&self, expr: &'e ir::Expr) -> Option<&'e [ir::Expr]> {
        let ir::ExprKind::Builtin(Builtin::CharAt, operands) = &expr.kind else {
            return None;
        };
        self.plan.is_text_place(&operands[0]).then_some(operands)
    }

    fn code_at(&mut self, character: &ir::Expr, operands: &[ir::Expr]) -> Expr {
        let operands = vec![self.borrow(&operands[0]), self.value(&operands[1])];
        plain(Operation::CodeAt, operands, Type::Int, character.span)
    }

    /// Both sides are of one class, but one may have been lent from inside its box.
    fn comparable(&mut self, side: &ir::Expr) -> Expr {
        let is_boxed = self.hold_of(side) == Hold::Boxed && side.ty.payload().is_none();
        if is_boxed {
            self.borrow_inside(side, Mode::Read)
        } else {
            self.borrow(side)
        }
    }
}

/// A number, a boolean or a text that JSON is compared with, which needs no `Json` of its own.
fn json_scalar(side: &ir::Expr) -> Option<&ir::Expr> {
    let ir::ExprKind::Builtin(Builtin::ToJson, operands) = &side.kind else {
        return None;
    };
    operands
        .first()
        .filter(|scalar| matches!(scalar.ty, Type::Int | Type::Float | Type::Bool | Type::Str))
}
