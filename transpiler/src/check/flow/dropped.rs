//! An `Error` from a built-in is a fault where the script throws it away.
//!
//! ```text
//! fs.writeFile(path, text)    as a statement, stops the program if the write fails
//! ```

use crate::builtins::Builtin;
use crate::check::Checker;
use crate::check::node::{Typed, builtin};
use crate::check::types::{Kind, Ty, UnitId};
use crate::ir::{Expr, ExprKind};

impl Checker<'_> {
    /// A value that the script throws away. A built-in's `Error` must not get lost that way.
    pub fn dropped(&mut self, value: Expr) -> Expr {
        if !self.may_be_builtin_error(&value) {
            return value;
        }
        let rest = self.types.without(value.ty(), Ty::ERROR);
        let span = value.span;
        builtin(Builtin::OrFault, vec![value], rest, span)
    }

    pub fn may_be_builtin_error(&mut self, value: &Expr) -> bool {
        if !self.types.has(value.ty(), Ty::ERROR) || value.ty() == Ty::ERROR {
            return false;
        }
        self.comes_from_builtin(value)
    }

    fn comes_from_builtin(&mut self, value: &Expr) -> bool {
        let callee = match &value.kind {
            ExprKind::Builtin(Builtin::Transaction, operands) => {
                return self.calls_builtin(operands[0].ty());
            }
            ExprKind::CallValue(callee, _) => return self.calls_builtin(callee.ty()),
            ExprKind::Builtin(which, _) => {
                return !which.row().passes_on() && self.types.has(value.ty(), Ty::ERROR);
            }
            ExprKind::Widen(inner) => return self.comes_from_builtin(inner),
            ExprKind::Block(block) => {
                return block
                    .tail
                    .as_ref()
                    .is_some_and(|tail| self.comes_from_builtin(tail));
            }
            ExprKind::If(_, then, otherwise) => {
                let mut tails = std::iter::once(then)
                    .chain(otherwise)
                    .filter_map(|block| block.tail.as_ref());
                return tails.any(|tail| self.comes_from_builtin(tail));
            }
            ExprKind::Call(function, _) => UnitId(function.0),
            _ => return false,
        };
        self.types.is_raised(self.units[callee].passes_error)
    }

    fn calls_builtin(&mut self, function: Ty) -> bool {
        let Kind::Function(signature) = self.types.kind(function) else {
            return false;
        };
        self.types
            .bodies(signature)
            .into_iter()
            .any(|body| self.types.is_raised(self.units[body].passes_error))
    }
}
