//! Expressions, evaluated for their value.

use proc_macro2::TokenStream;
use quote::quote;

use super::Emitter;
use super::code::{Code, Flavor, Form, Level, Shape};
use super::names::ident;
use crate::builtins::Builtin;
use crate::ir::{Block, Expr, ExprKind, Literal, ModelId, Type};
use crate::ownership::{Site, is_place};

/// Whether Rust knows which type is wanted where an expression stands.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Context {
    Typed,
    Open,
}

impl Emitter<'_> {
    /// An owned value whose type needs nothing around it.
    pub(super) fn value(&mut self, expr: &Expr) -> Code {
        self.evaluate_value(expr, Context::Open)
    }

    /// An owned value, where its type is known.
    pub(super) fn typed(&mut self, expr: &Expr) -> Code {
        self.evaluate_value(expr, Context::Typed)
    }

    pub(super) fn evaluate_value(&mut self, expr: &Expr, context: Context) -> Code {
        self.value_as(expr, Shape::new(Form::Value, self.hold_of(expr)), context)
    }

    pub(super) fn value_as(&mut self, expr: &Expr, wanted: Shape, context: Context) -> Code {
        let code = match &expr.kind {
            ExprKind::Widen(operand) => self.widen(operand, expr, context),
            ExprKind::Literal(Literal::Str(text)) if wanted.flavor == Flavor::Text => {
                Code::atom(quote!(#text)).shaped(Shape::STR)
            }
            _ if wanted.flavor == Flavor::Text && self.plan.text_around(expr).is_some() => self.text_of(expr),
            _ if is_place(expr) => self.take(expr),
            _ => self.evaluate(expr, context),
        };
        if expr.ty == Type::Never { code } else { self.own_as(code, &expr.ty, wanted) }
    }

    /// Anything but a place.
    pub(super) fn evaluate(&mut self, expr: &Expr, context: Context) -> Code {
        let code = match &expr.kind {
            ExprKind::Literal(literal) => self.literal(literal, context),
            ExprKind::Extern(name) => self.extern_value(name, expr),
            ExprKind::Array(_) => self.array(expr, context),
            ExprKind::Map(entries) => self.map(expr, entries, context),
            ExprKind::Construct(model, values) => self.construct(expr, *model, values),
            ExprKind::Closure(closure) => self.function_value(expr, *closure, context),
            ExprKind::Call(callee, arguments) => self.result_of(expr, *callee, arguments),
            ExprKind::CallValue(callee, arguments) => self.call_value(callee, arguments),
            ExprKind::Builtin(builtin, operands) => self.builtin(expr, *builtin, operands, context),
            ExprKind::Format(pieces) => self.format(pieces),
            ExprKind::Query(query) => self.query(expr, query),
            ExprKind::Negate(operand) => self.negate(operand, context),
            ExprKind::Not(operand) => {
                let operand = self.typed(operand).at(Level::Prefix);
                Code::new(quote!(!#operand), Level::Prefix)
            }
            ExprKind::Arithmetic(op, left, right) => self.arithmetic(expr, *op, left, right, context),
            ExprKind::Compare(op, left, right) => self.compare(*op, left, right),
            ExprKind::And(left, right) => {
                let (left, right) = (self.typed(left).at(Level::And), self.typed(right).at(Level::And));
                Code::new(quote!(#left && #right), Level::And)
            }
            ExprKind::Or(left, right) => {
                let (left, right) = (self.typed(left).at(Level::Or), self.typed(right).at(Level::Or));
                Code::new(quote!(#left || #right), Level::Or)
            }
            ExprKind::IntToFloat(operand) => {
                let operand = self.value(operand).at(Level::Prefix);
                Code::new(quote!(#operand as f64), Level::Cast)
            }
            ExprKind::Widen(operand) => self.widen(operand, expr, context),
            ExprKind::Narrow(operand) => self.narrow(operand, expr),
            ExprKind::Is(subject, case) => self.test(subject, &case.members),
            ExprKind::Try(operand) => self.attempt(operand, expr),
            ExprKind::Coalesce(value, fallback) => self.coalesce(value, fallback, expr),
            ExprKind::If(condition, then, otherwise) => self.choose(condition, then, otherwise.as_ref(), context),
            ExprKind::Switch { subject, cases, default } => self.switch(subject, cases, default.as_ref(), context),
            ExprKind::Match(subject, arms) => self.arms(subject, arms, context),
            ExprKind::Block(block) => Code::new(self.block(block, context), Level::Loose),
            ExprKind::Variable(_) | ExprKind::Field(..) | ExprKind::Index(..) | ExprKind::Lookup(..) => {
                self.evaluate_value(expr, context)
            }
        };
        code.held(self.hold_of(expr))
    }

    pub(super) fn literal(&mut self, literal: &Literal, context: Context) -> Code {
        let signed = |negative: bool, digits: String, suffix: &str| {
            let text = if context == Context::Open { format!("{digits}_{suffix}") } else { digits };
            let digits: TokenStream = text.parse().unwrap_or_default();
            if negative { Code::new(quote!(-#digits), Level::Prefix) } else { Code::atom(digits) }
        };
        match literal {
            Literal::Null => Code::atom(quote!(())),
            Literal::Bool(value) => Code::atom(quote!(#value)),
            Literal::Int(i64::MAX) => Code::atom(quote!(i64::MAX)),
            Literal::Int(i64::MIN) => Code::atom(quote!(i64::MIN)),
            Literal::Int(value) => signed(*value < 0, grouped(value.unsigned_abs()), "i64"),
            Literal::Float(value) if value.is_nan() => Code::atom(quote!(f64::NAN)),
            Literal::Float(f64::INFINITY) => Code::atom(quote!(f64::INFINITY)),
            Literal::Float(f64::NEG_INFINITY) => Code::atom(quote!(f64::NEG_INFINITY)),
            Literal::Float(value) => signed(value.is_sign_negative(), format!("{:?}", value.abs()), "f64"),
            Literal::Str(text) if text.is_empty() => {
                let string = self.standard("std::string::String");
                Code::atom(quote!(#string::new()))
            }
            Literal::Str(text) => Code::atom(quote!(#text.to_owned())),
            Literal::Member(id, position) => {
                let (name, members) = &self.names.enums[id];
                let (name, member) = (self.item(self.program[*id].module, name), ident(&members[*position]));
                Code::atom(quote!(#name::#member))
            }
        }
    }

    fn construct(&mut self, expr: &Expr, model: ModelId, values: &[Expr]) -> Code {
        let name = self.model_path(model);
        if model == ModelId::ERROR {
            let message = match &values[0].kind {
                ExprKind::Literal(_) => self.read(&values[0]),
                _ => self.value(&values[0]),
            };
            return Code::atom(quote!(#name::new(#message)));
        }
        let fields = self.program[model].fields.iter().enumerate().map(|(position, declared)| {
            let field = ident(&self.names.fields[&model][position]);
            let value = match values.get(position) {
                Some(value) => {
                    let hold = self.hold(&declared.ty, self.plan.shapes.at(&Site::Field(model, position)));
                    let flavor = if self.plan.is_text_field(model, position) { Flavor::Text } else { Flavor::Plain };
                    self.value_as(value, Shape { form: Form::Value, hold, flavor }, Context::Typed)
                }
                None => {
                    let new_id = self.runtime("db::new_id");
                    Code::atom(quote!(#new_id()))
                }
            };
            if value.is_name() && field == quote!(#value).to_string() { quote!(#field) } else { quote!(#field: #value) }
        });
        let fields: Vec<TokenStream> = fields.collect();
        self.wrap(Code::atom(quote!(#name { #(#fields),* })), self.hold_of(expr))
    }

    /// Gives what the runtime made, a plain `Vec` perhaps inside an `Option` or a `Result`, the shape of its class.
    pub(super) fn adapt(&mut self, code: Code, expr: &Expr) -> Code {
        let (hold, is_queue) = (self.hold_of(expr), self.is_queue(self.node_of(expr)));
        let queue = is_queue.then(|| self.standard("std::collections::VecDeque"));
        if expr.ty.payload().is_none() {
            let code = queue.map_or(code.clone(), |queue| Code::atom(quote!(#queue::from(#code))));
            return self.wrap(code, hold);
        }
        let code = queue.map_or(code.clone(), |queue| code.dot(quote!(map(#queue::from))));
        self.holder(hold).map_or(code.clone(), |holder| code.dot(quote!(map(#holder::new))))
    }

    /// Whether Rust could not work out the type of the expression, written for a typed place, from it alone.
    pub(super) fn is_vague(&self, expr: &Expr) -> bool {
        let is_vague_block = |block: &Block| block.tail.as_ref().is_none_or(|tail| self.is_vague(tail));
        match &expr.kind {
            ExprKind::Literal(literal) => matches!(literal, Literal::Int(_) | Literal::Float(_)),
            ExprKind::Array(items) => items.iter().all(|item| self.is_vague(item)),
            ExprKind::Map(entries) => {
                entries.iter().all(|(key, _)| self.is_vague(key))
                    || entries.iter().all(|(_, value)| self.is_vague(value))
            }
            ExprKind::Closure(_) => true,
            ExprKind::Negate(operand) => self.is_vague(operand),
            ExprKind::Arithmetic(_, left, right) => self.is_vague(left) && self.is_vague(right),
            ExprKind::Widen(operand) => {
                let is_variant = matches!(expr.ty.core(), Type::Union(_));
                expr.ty.is_fallible() || operand.ty == Type::Null || (self.is_vague(operand) && !is_variant)
            }
            _ if matches!(expr.ty, Type::Null | Type::Bool | Type::Str) => false,
            ExprKind::If(_, then, otherwise) => is_vague_block(then) && otherwise.as_ref().is_none_or(is_vague_block),
            ExprKind::Switch { cases, default, .. } => {
                cases.iter().map(|(_, body)| body).chain(default).all(is_vague_block)
            }
            ExprKind::Match(_, arms) => arms.iter().all(|arm| is_vague_block(&arm.body)),
            ExprKind::Block(block) => is_vague_block(block),
            ExprKind::Builtin(builtin, _) => {
                crate::ownership::is_stream(expr)
                    || builtin.row().leaves_result_open()
                    || matches!(
                        builtin,
                        Builtin::Sum | Builtin::FromJson | Builtin::JsonFits | Builtin::ParseJsonAs | Builtin::Concat
                    )
            }
            _ => false,
        }
    }
}

/// Long numbers get underscores, as a person would write them.
fn grouped(number: u64) -> String {
    let digits = number.to_string();
    if digits.len() < 6 {
        return digits;
    }
    let groups: Vec<_> = digits.as_bytes().rchunks(3).rev().map(String::from_utf8_lossy).collect();
    groups.join("_")
}
