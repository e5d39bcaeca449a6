//! Arithmetic and comparison.

use proc_macro2::{Punct, Spacing};
use quote::quote;

use super::Expectation;
use super::code::{Code, Level};
use super::inference::is_vague;
use crate::emit::Emitter;
use crate::emit::naming::ident;
use crate::ir::{Arithmetic, Comparison, Literal, Type};
use crate::ownership::program::{Expr, ExprKind, Flavor, Form, Operation, Repr, Use};
use crate::span::Span;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Operator {
    Infix(char, Level),
    Method(&'static str),
    Square,
    /// Of the runtime; it may fault.
    Function(&'static str),
}

impl Emitter<'_> {
    pub(super) fn negate(&mut self, operand: &Expr, expectation: Expectation) -> Code {
        if self.options.wrapping && operand.ty == Type::Int {
            return self.open(operand).dot(quote!(wrapping_neg()));
        }
        let operand = self.value(operand, expectation);
        let is_negative = quote!(#operand).to_string().starts_with('-');
        let operand = if is_negative {
            quote!((#operand))
        } else {
            operand.at(Level::Prefix)
        };
        Code::new(quote!(-#operand), Level::Prefix)
    }

    pub(super) fn arithmetic(
        &mut self,
        whole: &Expr,
        op: Arithmetic,
        sides: &[Expr],
        expectation: Expectation,
    ) -> Code {
        let operator = self.operator_of(op, &sides[0].ty, &sides[1]);
        let is_open = match operator {
            Operator::Infix(..) => expectation == Expectation::Open && is_vague(&sides[1]),
            Operator::Method(_) | Operator::Square => true,
            Operator::Function(_) => false,
        };
        let left = self.value(&sides[0], Expectation::open_if(is_open));
        let right = self.typed(&sides[1]);
        self.apply(operator, &left, &right, whole.span)
    }

    pub(super) fn apply(
        &mut self,
        operator: Operator,
        left: &Code,
        right: &Code,
        span: Span,
    ) -> Code {
        match operator {
            Operator::Infix(sign, level) => {
                let sign = Punct::new(sign, Spacing::Alone);
                let left = left.at(level);
                let right = right.at(if level == Level::Sum {
                    Level::Product
                } else {
                    Level::Cast
                });
                Code::new(quote!(#left #sign #right), level)
            }
            Operator::Method(name) => {
                let name = ident(name);
                left.dot(quote!(#name(#right)))
            }
            Operator::Square => left.dot(quote!(powi(2))),
            Operator::Function(name) => {
                let function = self.runtime_at(name, span);
                Code::atom(quote!(#function(#left, #right)))
            }
        }
    }

    pub(super) fn operator(&self, op: Arithmetic, right: &Expr) -> Operator {
        self.operator_of(op, &right.ty, right)
    }

    fn operator_of(&self, op: Arithmetic, ty: &Type, right: &Expr) -> Operator {
        let is_int = *ty == Type::Int;
        let wraps = is_int && self.options.wrapping;
        // Neither zero, nor the -1 that the smallest integer cannot be divided by.
        let is_safe = match self.constant(right) {
            Some(Literal::Int(divisor)) => *divisor > 0,
            Some(Literal::Float(divisor)) => *divisor != 0.0,
            _ => false,
        };
        match op {
            Arithmetic::Add if wraps => Operator::Method("wrapping_add"),
            Arithmetic::Subtract if wraps => Operator::Method("wrapping_sub"),
            Arithmetic::Multiply if wraps => Operator::Method("wrapping_mul"),
            Arithmetic::Add => Operator::Infix('+', Level::Sum),
            Arithmetic::Subtract => Operator::Infix('-', Level::Sum),
            Arithmetic::Multiply => Operator::Infix('*', Level::Product),
            Arithmetic::Divide if is_safe => Operator::Infix('/', Level::Product),
            Arithmetic::Divide => Operator::Function("divide"),
            Arithmetic::Quotient if is_safe && is_int => Operator::Infix('/', Level::Product),
            Arithmetic::Quotient => {
                Operator::Function(if is_int { "quotient" } else { "float_quotient" })
            }
            Arithmetic::Remainder if is_safe => Operator::Infix('%', Level::Product),
            Arithmetic::Remainder => Operator::Function(if is_int {
                "remainder"
            } else {
                "float_remainder"
            }),
            Arithmetic::Power if is_int => Operator::Function("power"),
            Arithmetic::Power if right.literal() == Some(&Literal::Float(2.0)) => Operator::Square,
            Arithmetic::Power => Operator::Method("powf"),
        }
    }

    fn constant<'e>(&'e self, expr: &'e Expr) -> Option<&'e Literal> {
        match &expr.kind {
            ExprKind::Literal(literal) => Some(literal),
            ExprKind::Variable(variable) => self.lowered.variable(*variable).literal.as_ref(),
            ExprKind::Use(Use::Copy, place) => self.constant(place),
            ExprKind::Operation(Operation::IntToFloat, operands) => self.constant(&operands[0]),
            _ => None,
        }
    }

    pub(super) fn compare(&mut self, op: Comparison, left: &Expr, right: &Expr) -> Code {
        let [first, second] = self.sides(
            matches!(op, Comparison::Equal | Comparison::NotEqual),
            left,
            right,
        );
        // `x as f64 < y` would start a list of generic arguments.
        let is_cut_short = op == Comparison::Less && quote!(#first).to_string().ends_with("as f64");
        let first = if is_cut_short {
            quote!((#first))
        } else {
            first.at(Level::Sum)
        };
        let second = second.at(Level::Sum);
        let sign = match op {
            Comparison::Equal => quote!(==),
            Comparison::NotEqual => quote!(!=),
            Comparison::Less => quote!(<),
            Comparison::LessOrEqual => quote!(<=),
            Comparison::Greater => quote!(>),
            Comparison::GreaterOrEqual => quote!(>=),
        };
        Code::new(quote!(#first #sign #second), Level::Comparison)
    }

    /// The two sides, as types that Rust compares.
    fn sides(&mut self, is_equality: bool, left: &Expr, right: &Expr) -> [Code; 2] {
        if !left.repr.borrows() || left.ty.is_optional() {
            return [
                self.value(
                    left,
                    Expectation::open_if(is_vague(left) && is_vague(right)),
                ),
                self.typed(right),
            ];
        }
        if !is_equality && only_character(left).is_some() != only_character(right).is_some() {
            return [self.ordered(left), self.ordered(right)];
        }
        let first = self.receiver(left);
        let second = self.receiver(right);
        let is_shared_reference = |side: &Code| side.is_reference() && side.repr.form == Form::Ref;
        match (&left.ty, &right.ty) {
            (Type::Str, _) => strings(is_equality, first, second),
            (Type::Json, Type::Str) => [first.place(), second.as_str()],
            (Type::Json, Type::Int | Type::Float | Type::Bool) => [first.place(), second.place()],
            _ if is_shared_reference(&first) && is_shared_reference(&second) => [first, second],
            _ => [first.place(), second.place()],
        }
    }

    /// One side of an ordering between a string and a single character.
    fn ordered(&mut self, side: &Expr) -> Code {
        let Some(character) = only_character(side) else {
            return self.string(side);
        };
        let wrapper = self.runtime("Char");
        Code::atom(quote!(#wrapper(#character)))
    }
}

/// Rust tests a `String` and a `&str` for equality, but orders only two of a kind.
fn strings(is_equality: bool, first: Code, second: Code) -> [Code; 2] {
    let is_owned = |side: &Code| side.is_direct() && side.repr.flavor == Flavor::Plain;
    let is_str = |side: &Code| side.is_reference() && side.repr == Repr::STR;
    let are_owned = is_owned(&first) && is_owned(&second);
    let are_mixed = (is_str(&first) && is_owned(&second))
        || ((is_owned(&first) || first.is_reference()) && is_str(&second));
    if are_owned || (is_equality && are_mixed) {
        [first, second]
    } else {
        [first.as_str(), second.as_str()]
    }
}

fn only_character(side: &Expr) -> Option<char> {
    side.text()?.parse().ok()
}
