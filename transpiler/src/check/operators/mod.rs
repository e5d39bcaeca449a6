//! Arithmetic, on each pair of members that it suits.
//!
//! ```text
//! count / 2    Divide(IntToFloat(count), 2.0)
//! ```

mod compare;
mod type_tests;

pub use self::type_tests::{Sought, Test};
use crate::builtins::Builtin;
use crate::check::node::{self, Typed, builtin, to_float, wrap};
use crate::check::types::{Kind, Ty};
use crate::check::units::OccurrenceRole;
use crate::check::{Checked, Checker};
use crate::diagnostic::Diagnostic;
use crate::ir::{Arithmetic, Expr, ExprKind};
use crate::span::Span;

impl Checker<'_> {
    pub fn arithmetic(
        &mut self,
        operator: Arithmetic,
        left: Expr,
        right: Expr,
        span: Span,
    ) -> Checked {
        let suits = |checker: &mut Self, left: Ty, right: Ty| {
            if checker
                .declared_operator(symbol(operator), &[left, right])
                .is_some()
            {
                return true;
            }
            let both = |test: fn(Kind) -> bool| {
                [left, right]
                    .iter()
                    .all(|&side| side == Ty::JSON || test(checker.types.kind(side)))
            };
            both(|kind| matches!(kind, Kind::Int | Kind::Float))
                || (operator == Arithmetic::Add
                    && (both(|kind| kind == Kind::Str)
                        || both(|kind| matches!(kind, Kind::Array(_)))))
        };
        let types = (left.ty(), right.ty());
        let gives_float =
            operator == Arithmetic::Divide || types.0 == Ty::FLOAT || types.1 == Ty::FLOAT;
        let numbers = self.types.or(Ty::INT, Ty::FLOAT);
        let [left, right] = [left, right].map(|side| {
            if gives_float && side.ty() == numbers {
                self.convert(side, Ty::FLOAT)
            } else {
                Ok(side)
            }
        });
        let result = self.each_pair(left?, right?, suits, |checker, left, right| {
            checker.calculate(operator, left, right, span)
        });
        result.unwrap_or_else(|| {
            let message = format!(
                "`{}` does not work on {} and {}",
                symbol(operator),
                self.quoted(types.0),
                self.quoted(types.1)
            );
            let mut error = Diagnostic::error(span, message);
            match operator {
                Arithmetic::Add
                    if self.types.has(types.0, Ty::STR) || self.types.has(types.1, Ty::STR) =>
                {
                    error = error.help(
                        "convert the other side with `string(…)`, or write `$\"text {value}\"`",
                    );
                }
                Arithmetic::Multiply if types == (Ty::STR, Ty::INT) => {
                    error = error.help("use `.repeat(…)`")
                }
                _ => {}
            }
            self.fail(error)
        })
    }

    fn calculate(&mut self, operator: Arithmetic, left: Expr, right: Expr, span: Span) -> Checked {
        let types = [left.ty(), right.ty()];
        if let Some(which) = self.declared_operator(symbol(operator), &types) {
            return self.apply(which, vec![left, right], span);
        }
        if types.iter().any(|&ty| self.types.is_compound(ty)) {
            return self.concatenate(left, right, span);
        }
        let (left, right) = if types.contains(&Ty::JSON) {
            let ty = match operator {
                _ if types.contains(&Ty::STR) => Ty::STR,
                Arithmetic::Divide => Ty::FLOAT,
                _ if types.contains(&Ty::FLOAT) => Ty::FLOAT,
                _ => return Ok(self.calculate_on_json(operator, left, right, span)),
            };
            (self.convert(left, ty)?, self.convert(right, ty)?)
        } else if operator == Arithmetic::Divide {
            (to_float(left), to_float(right))
        } else {
            Self::balanced(left, right)
        };
        let ty = if operator == Arithmetic::Quotient {
            Ty::INT
        } else {
            left.ty()
        };
        Ok(node::node(
            ExprKind::Arithmetic(operator, Box::new(left), Box::new(right)),
            ty,
            span,
        ))
    }

    fn calculate_on_json(
        &mut self,
        operator: Arithmetic,
        left: Expr,
        right: Expr,
        span: Span,
    ) -> Expr {
        let (which, ty) = match operator {
            Arithmetic::Add => (Builtin::JsonAdd, Ty::JSON),
            Arithmetic::Subtract => (Builtin::JsonSubtract, Ty::JSON),
            Arithmetic::Multiply => (Builtin::JsonMultiply, Ty::JSON),
            Arithmetic::Remainder => (Builtin::JsonRemainder, Ty::JSON),
            Arithmetic::Power => (Builtin::JsonPower, Ty::JSON),
            Arithmetic::Quotient | Arithmetic::Divide => (Builtin::JsonQuotient, Ty::INT),
        };
        builtin(
            which,
            vec![self.as_json(left), self.as_json(right)],
            ty,
            span,
        )
    }

    fn concatenate(&mut self, left: Expr, right: Expr, span: Span) -> Checked {
        let sides = [left, right].map(|side| {
            if side.ty() == Ty::JSON {
                self.json_elements(side)
            } else {
                side
            }
        });
        let slot = self.slot(span, OccurrenceRole::Element);
        for side in &sides {
            let element = self.element_type(side.ty());
            self.types.flow(slot, element);
        }
        let ty = self.types.intern(Kind::Array(slot));
        let sides = sides.map(|side| {
            if self.element_type(side.ty()) == Ty::NEVER {
                self.types.unify(side.ty(), ty);
            }
            self.with_elements(side, slot)
        });
        Ok(builtin(Builtin::Concat, sides.into(), ty, span))
    }

    pub fn negate(&mut self, operand: Expr, span: Span) -> Checked {
        let is_number = |checker: &mut Self, member: Ty| {
            member.is_number()
                || member == Ty::JSON
                || checker.declared_operator("-", &[member]).is_some()
        };
        self.each_suitable(operand, is_number, |checker, operand| match operand.ty() {
            Ty::JSON => Ok(builtin(Builtin::JsonNegate, vec![operand], Ty::JSON, span)),
            ty if let Some(which) = checker.declared_operator("-", &[ty]) => {
                checker.apply(which, vec![operand], span)
            }
            ty if ty.is_number() => Ok(Expr {
                span,
                ..wrap(ExprKind::Negate, operand, ty)
            }),
            ty => {
                let message = format!("`-` does not work on {}", checker.quoted(ty));
                checker.refuse(span, message)
            }
        })
    }
}

pub fn symbol(operator: Arithmetic) -> &'static str {
    match operator {
        Arithmetic::Add => "+",
        Arithmetic::Subtract => "-",
        Arithmetic::Multiply => "*",
        Arithmetic::Divide => "/",
        Arithmetic::Quotient => "//",
        Arithmetic::Remainder => "%",
        Arithmetic::Power => "**",
    }
}
