//! Operators on values of library types, and the conversions to such types that a script need not write.

use crate::builtins::{self, Builtin, Owner};
use crate::check::call::{Argument, Call};
use crate::check::types::{Kind, Ty};
use crate::check::{Checked, Checker, Want};
use crate::ir::Expr;
use crate::span::Span;

impl Checker<'_> {
    /// What the operator means for operands of these types, if one of them is the library's.
    pub(in crate::check) fn declared_operator(&mut self, symbol: &str, operands: &[Ty]) -> Option<Builtin> {
        if !operands.iter().any(|&operand| matches!(self.types.kind(operand), Kind::Library(..))) {
            return None;
        }
        let overloads = Builtin::named(Owner::Operator, symbol);
        self.nearest(overloads.filter(|which| which.row().params.len() == operands.len()), operands)
    }

    /// Whether the type has `[]`, `[..]` or `[..=]` for some keys.
    pub(in crate::check) fn has_subscript(&self, member: Ty, symbol: &str) -> bool {
        matches!(self.types.kind(member), Kind::Library(..))
            && Builtin::named(Owner::Operator, symbol).any(|which| self.is_taken_as(member, &which.row().params[0].ty))
    }

    /// The conversion from a member of a value's type to one of the candidates.
    pub(in crate::check) fn declared_conversion(&mut self, member: Ty, candidates: &[Ty]) -> Option<Builtin> {
        let mut targets = candidates.iter().filter_map(|&candidate| match self.types.kind(candidate) {
            Kind::Library(which, None) => Some(builtins::Ty::Library(which)),
            _ => None,
        });
        targets.find_map(|target| {
            Builtin::owned_by(Owner::Conversion)
                .find(|which| which.row().result == target && self.is_taken_as(member, &which.row().params[0].ty))
        })
    }

    /// The library type that one of the two is, if the other is that too or has a conversion to it.
    pub(in crate::check) fn common_library_type(&mut self, left: Ty, right: Ty) -> Option<Ty> {
        [(left, right), (right, left)].into_iter().find_map(|(ty, other)| {
            let is_common = matches!(self.types.kind(ty), Kind::Library(..))
                && (ty == other || self.declared_conversion(other, &[ty]).is_some());
            is_common.then_some(ty)
        })
    }

    /// Applies an operator or a conversion.
    pub(in crate::check) fn apply(&mut self, which: Builtin, operands: Vec<Expr>, span: Span) -> Checked {
        let arguments: Vec<Argument> = operands.into_iter().map(Argument::Ready).collect();
        self.call_by_signature(which, None, Call { arguments: &arguments, span, want: Want::Value })
    }
}
