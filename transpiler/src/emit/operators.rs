//! Arithmetic and comparison.

use quote::quote;

use super::Emitter;
use super::code::{Code, Flavor, Form, Level, Shape};
use super::exprs::Context;
use super::names::ident;
use super::places::Purpose;
use crate::builtins::Builtin;
use crate::ir::{Arithmetic, Comparison, Expr, ExprKind, Literal, Piece, Type};
use crate::ownership::Hold;
use crate::span::Span;

impl Emitter<'_> {
    pub(super) fn negate(&mut self, operand: &Expr, context: Context) -> Code {
        if self.options.wrapping && operand.ty == Type::Int {
            return self.value(operand).dot(quote!(wrapping_neg()));
        }
        let operand = self.evaluate_value(operand, context);
        let operand =
            if quote!(#operand).to_string().starts_with('-') { quote!((#operand)) } else { operand.at(Level::Prefix) };
        Code::new(quote!(-#operand), Level::Prefix)
    }

    pub(super) fn arithmetic(
        &mut self,
        whole: &Expr,
        op: Arithmetic,
        left: &Expr,
        right: &Expr,
        context: Context,
    ) -> Code {
        if whole.ty == Type::Str {
            return self.format(&[Piece::Value(left.clone(), None), Piece::Value(right.clone(), None)]);
        }
        let is_open = match self.operator(op, &left.ty, right) {
            Operator::Infix(..) => context == Context::Open && self.is_vague(right),
            Operator::Method(_) | Operator::Square => true,
            Operator::Function(_) => false,
        };
        let first = self.evaluate_value(left, if is_open { Context::Open } else { Context::Typed });
        self.apply(op, first, &left.ty, right, whole.span)
    }

    pub(super) fn apply(&mut self, op: Arithmetic, left: Code, ty: &Type, right: &Expr, span: Span) -> Code {
        let code = self.typed(right);
        self.apply_to(op, left, ty, (right, code), span)
    }

    pub(super) fn apply_to(&mut self, op: Arithmetic, left: Code, ty: &Type, right: (&Expr, Code), span: Span) -> Code {
        let (operator, right) = (self.operator(op, ty, right.0), right.1);
        match operator {
            Operator::Infix(sign, level) => {
                let tighter = if level == Level::Sum { Level::Product } else { Level::Cast };
                let (left, right) = (left.at(level), right.at(tighter));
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

    pub(super) fn operator(&self, op: Arithmetic, ty: &Type, right: &Expr) -> Operator {
        let (is_int, wraps) = (*ty == Type::Int, *ty == Type::Int && self.options.wrapping);
        let divisor = self.constant(right);
        // Neither zero, nor the -1 that the smallest integer cannot be divided by.
        let is_safe = matches!(divisor, Some(Literal::Int(1..)))
            || matches!(divisor, Some(Literal::Float(value)) if *value != 0.0);
        match op {
            Arithmetic::Add if wraps => Operator::Method("wrapping_add"),
            Arithmetic::Subtract if wraps => Operator::Method("wrapping_sub"),
            Arithmetic::Multiply if wraps => Operator::Method("wrapping_mul"),
            Arithmetic::Add => Operator::Infix(sign('+'), Level::Sum),
            Arithmetic::Subtract => Operator::Infix(sign('-'), Level::Sum),
            Arithmetic::Multiply => Operator::Infix(sign('*'), Level::Product),
            Arithmetic::Divide if is_safe => Operator::Infix(sign('/'), Level::Product),
            Arithmetic::Divide => Operator::Function("divide"),
            Arithmetic::Quotient if is_safe && is_int => Operator::Infix(sign('/'), Level::Product),
            Arithmetic::Quotient => Operator::Function(if is_int { "quotient" } else { "float_quotient" }),
            Arithmetic::Remainder if is_safe => Operator::Infix(sign('%'), Level::Product),
            Arithmetic::Remainder => Operator::Function(if is_int { "remainder" } else { "float_remainder" }),
            Arithmetic::Power if is_int => Operator::Function("power"),
            Arithmetic::Power if matches!(right.kind, ExprKind::Literal(Literal::Float(2.0))) => Operator::Square,
            Arithmetic::Power => Operator::Method("powf"),
        }
    }

    fn constant<'e>(&'e self, expr: &'e Expr) -> Option<&'e Literal> {
        match &expr.kind {
            ExprKind::Literal(literal) => Some(literal),
            ExprKind::Variable(variable) => self.plan.constant(*variable),
            ExprKind::IntToFloat(operand) => self.constant(operand),
            _ => None,
        }
    }

    pub(super) fn compare(&mut self, op: Comparison, left: &Expr, right: &Expr) -> Code {
        let is_equality = matches!(op, Comparison::Equal | Comparison::NotEqual);
        if let Some(test) = self.emptiness(op, left, right) {
            return test;
        }
        let (first, second) = if is_equality && let Some(scalar) = json_scalar(right) {
            let json = self.locate(left, Purpose::Read).place();
            let (scalar_is_text, scalar) = (scalar.ty == Type::Str, self.locate(scalar, Purpose::Read));
            (json, if scalar_is_text { self.as_str(scalar) } else { scalar.place() })
        } else if left.ty.is_copy() {
            let both_vague = self.is_vague(left) && self.is_vague(right);
            (self.evaluate_value(left, if both_vague { Context::Open } else { Context::Typed }), self.typed(right))
        } else if left.ty.is_optional() {
            let wanted = self.lent_shape(&left.ty, self.node_of(left), self.hold_of(left), false);
            (self.option_ref(left, wanted), self.option_ref(right, wanted))
        } else if let (Some(first), Some(second)) = (self.character_of(left), self.character_of(right)) {
            (self.code_at(left, first), self.code_at(right, second))
        } else if !is_equality && let [None, Some(_)] | [Some(_), None] = [left, right].map(only_character) {
            (self.ordered(left), self.ordered(right))
        } else if left.ty == Type::Str {
            let (first, second) = (self.locate(left, Purpose::Read), self.locate(right, Purpose::Read));
            let is_owned = |code: &Code| code.is_direct() && code.shape.flavor == Flavor::Plain;
            let is_str = |code: &Code| code.is_reference() && code.shape == Shape::STR;
            match [&first, &second].map(|side| (is_owned(side), is_str(side))) {
                [(true, _), (true, _)] => (first, second),
                [(true, _) | (_, true), (true, _) | (_, true)] if is_equality => (first, second),
                [(false, false), (_, true)] if is_equality && first.is_reference() => (first, second),
                _ => (self.as_str(first), self.as_str(second)),
            }
        } else {
            let (first, second) = (self.comparable(left), self.comparable(right));
            let are_references =
                [&first, &second].iter().all(|side| side.is_reference() && side.shape.form == Form::Ref);
            if are_references { (first, second) } else { (first.place(), second.place()) }
        };
        // `x as f64 < y` would start a list of generic arguments.
        let is_cut_short = matches!(op, Comparison::Less) && quote!(#first).to_string().ends_with("as f64");
        let (first, second) =
            (if is_cut_short { quote!((#first)) } else { first.at(Level::Sum) }, second.at(Level::Sum));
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

    /// `text == ""`, `items.length() > 0` and their kin.
    fn emptiness(&mut self, op: Comparison, left: &Expr, right: &Expr) -> Option<Code> {
        use Comparison::*;
        let (whole, if_empty) = match (&left.kind, op, &right.kind) {
            (_, Equal | NotEqual, ExprKind::Literal(Literal::Str(text))) if text.is_empty() => (left, op == Equal),
            (ExprKind::Literal(Literal::Str(text)), Equal | NotEqual, _) if text.is_empty() => (right, op == Equal),
            (
                ExprKind::Builtin(Builtin::Length | Builtin::MapLength | Builtin::StrLength, operands),
                _,
                ExprKind::Literal(Literal::Int(bound)),
            ) if !self.usage().is_fused(operands[0].id) => match (op, bound) {
                (Equal | LessOrEqual, 0) | (Less, 1) => (&operands[0], true),
                (NotEqual | Greater, 0) | (GreaterOrEqual, 1) => (&operands[0], false),
                _ => return None,
            },
            _ => return None,
        };
        let is_empty = self.open(whole, Purpose::Read).dot(quote!(is_empty()));
        Some(if if_empty { is_empty } else { Code::new(quote!(!#is_empty), Level::Prefix) })
    }

    /// The string and the index, where a character is read from a string that is walked.
    fn character_of<'e>(&self, expr: &'e Expr) -> Option<&'e [Expr]> {
        let ExprKind::Builtin(Builtin::CharAt, operands) = &expr.kind else { return None };
        self.plan.is_text_place(&operands[0]).then_some(operands)
    }

    fn code_at(&mut self, character: &Expr, operands: &[Expr]) -> Code {
        let (text, method) = (self.locate(&operands[0], Purpose::Read), self.marked("code_at", character.span));
        let index = self.typed(&operands[1]);
        text.dot(quote!(#method(#index)))
    }

    /// One side of an ordering between a string and a single character.
    fn ordered(&mut self, side: &Expr) -> Code {
        if let Some(character) = only_character(side) {
            let wrapper = self.runtime("Char");
            return Code::atom(quote!(#wrapper(#character)));
        }
        let string = self.locate(side, Purpose::Read);
        self.as_str(string)
    }

    /// Both sides are of one class, but one may have been lent from inside its box.
    fn comparable(&mut self, side: &Expr) -> Code {
        let is_boxed = self.hold_of(side) == Hold::Boxed && side.ty.payload().is_none();
        if is_boxed { self.open(side, Purpose::Read) } else { self.locate(side, Purpose::Read) }
    }
}

fn only_character(side: &Expr) -> Option<char> {
    if let ExprKind::Literal(Literal::Str(text)) = &side.kind { text.parse().ok() } else { None }
}

/// A number, a boolean or a text that JSON is compared with, which needs no `Json` of its own.
fn json_scalar(side: &Expr) -> Option<&Expr> {
    let ExprKind::Builtin(Builtin::ToJson, operands) = &side.kind else { return None };
    operands.first().filter(|scalar| matches!(scalar.ty, Type::Int | Type::Float | Type::Bool | Type::Str))
}

pub enum Operator {
    Infix(proc_macro2::Punct, Level),
    Method(&'static str),
    Square,
    /// Of the runtime; it may fault.
    Function(&'static str),
}

fn sign(character: char) -> proc_macro2::Punct {
    proc_macro2::Punct::new(character, proc_macro2::Spacing::Alone)
}
