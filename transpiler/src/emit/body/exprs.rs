//! Values, each sent on to the file that knows its kind.

use proc_macro2::TokenStream;
use quote::quote;

use super::Expectation;
use super::code::{Code, Level};
use crate::emit::Emitter;
use crate::emit::naming::ident;
use crate::ir::{Literal, ModelId, Type};
use crate::ownership::program::{Cell, Expr, ExprKind, Form, Hold, Holder, Operation};

impl Emitter<'_> {
    /// A value whose type needs nothing around it.
    pub(super) fn open(&mut self, expr: &Expr) -> Code {
        self.value(expr, Expectation::Open)
    }

    /// A value where its type is known.
    pub fn typed(&mut self, expr: &Expr) -> Code {
        self.value(expr, Expectation::Typed)
    }

    pub(super) fn all_typed(&mut self, exprs: &[Expr]) -> Vec<Code> {
        exprs.iter().map(|expr| self.typed(expr)).collect()
    }

    pub(super) fn value(&mut self, expr: &Expr, expectation: Expectation) -> Code {
        let code = match &expr.kind {
            ExprKind::Use(how, place) => self.used(expr, *how, place),
            ExprKind::Literal(Literal::Str(text)) if expr.repr.borrows() => {
                Code::atom(quote!(#text))
            }
            ExprKind::Literal(Literal::Null) if expr.repr.borrows() => Code::atom(quote!(None)),
            ExprKind::Literal(literal) => self.literal(literal, expectation),
            ExprKind::Operation(operation, operands) => {
                self.operation(expr, operation, operands, expectation)
            }
            ExprKind::Closure(closure) => self.closure(expr, closure, expectation),
            ExprKind::And(left, right) => self.logic(left, quote!(&&), right, Level::And),
            ExprKind::Or(left, right) => self.logic(left, quote!(||), right, Level::Or),
            ExprKind::Coalesce(value, timing, fallback) => self.coalesce(value, *timing, fallback),
            ExprKind::If(condition, then, otherwise) => {
                self.choose(condition, then, otherwise.as_ref(), expectation)
            }
            ExprKind::Switch(subject, cases) => self.switch(subject, cases, expectation),
            ExprKind::Match(subject, arms) => self.arms(subject, arms, expectation),
            ExprKind::Block(block) => Code::new(self.block(block, expectation), Level::Loose),
            ExprKind::Variable(_)
            | ExprKind::Temporary(_)
            | ExprKind::Field(..)
            | ExprKind::Element(..)
            | ExprKind::Pointee(_)
            | ExprKind::Guard(..)
            | ExprKind::Bind(..) => unreachable!("the verifier refuses this as a value"),
        };
        code.into_value(expr.repr)
    }

    fn operation(
        &mut self,
        whole: &Expr,
        operation: &Operation,
        operands: &[Expr],
        expectation: Expectation,
    ) -> Code {
        use Operation::*;
        match operation {
            Array => self.array(whole, operands, expectation),
            Items => self.items(operands, expectation),
            ArrayWithRoom { one_more } => self.array_with_room(&operands[0], *one_more),
            Map => self.map(whole, operands, expectation),
            Construct(model) => self.construct(*model, operands),
            Extern(name) => self.extern_value(name, whole),
            Hold(hold) => self.hold(&operands[0], *hold, expectation),
            Queue => {
                let array = self.value(&operands[0], expectation);
                let queue = self.standard("std::collections::VecDeque");
                applied(quote!(#queue::from), &array, &whole.ty)
            }
            NewCell(variable) => {
                let cell = self.variable_cell(*variable);
                let value = self.typed(&operands[0]);
                Code::atom(quote!(#cell::new(#value)))
            }
            GetCell(_) => {
                let get = self.marked("get", whole.span);
                self.receiver(&operands[0]).dot(quote!(#get()))
            }
            SetCell(Cell::Variable(variable))
                if self
                    .lowered
                    .cycles
                    .is_tracked(Holder::Variable(*variable), None) =>
            {
                self.method(operands, quote!(tracked().set))
            }
            SetCell(_) => self.method(operands, quote!(set)),
            Unique => {
                let counter = self.counter(whole.class);
                let handle = self.receiver(&operands[0]).lent(true);
                Code::atom(quote!(#counter::make_mut(#handle)))
            }
            Take if whole.ty.is_optional() => self.method(operands, quote!(take)),
            Take => {
                let place = self.receiver(&operands[0]).lent(true);
                Code::atom(quote!(std::mem::take(#place)))
            }
            Reborrow if whole.repr.form == Form::OptionMut => {
                self.wants.lints.reborrows_option = true;
                self.method(operands, quote!(as_deref_mut))
            }
            Reborrow => self.method(operands, quote!(as_deref)),
            ToText => {
                let text = self.runtime("Text");
                let string = self.string(&operands[0]);
                Code::atom(quote!(#text::from(#string)))
            }
            ShareText => {
                let text = self.receiver(&operands[0]);
                let part = self.receiver(&operands[1]);
                text.dot(quote!(share(#part)))
            }
            Entry => {
                let at = self.marked(
                    if whole.repr.form == Form::Mut {
                        "at_mut"
                    } else {
                        "at"
                    },
                    whole.span,
                );
                self.keyed(operands, quote!(#at))
            }
            EntryOr => self.keyed(operands, quote!(entry_or)),
            Lookup => self.lookup(whole, operands),
            Insert => self.method(operands, quote!(insert)),
            Set => self.keyed(operands, quote!(set)),
            IsEmpty => self.method(operands, quote!(is_empty)),
            Contains => {
                let items = self.receiver(&operands[0]);
                let wanted = self.reference(&operands[1]);
                items.dot(quote!(contains(#wanted)))
            }
            Join => {
                let strings = self.receiver(&operands[0]);
                let separator = self.string(&operands[1]);
                strings.dot(quote!(join(#separator)))
            }
            PushTotal => {
                let push = self.extension("push_total", whole.span);
                self.method(operands, quote!(#push))
            }
            CodeAt => {
                let code_at = self.marked("code_at", whole.span);
                self.method(operands, quote!(#code_at))
            }
            Append => self.append(operands),
            AppendFormat(pieces) => self.append_format(whole, pieces, operands),
            Format(pieces) => self.format(pieces, operands),
            Widen => self.widen(whole, &operands[0], expectation),
            Present => self.present(&operands[0]),
            Member => self.member(whole, &operands[0]),
            Narrow => self.narrow(whole, &operands[0]),
            Found => self.found(whole, &operands[0]),
            Is(members) => self.test(&operands[0], members),
            Try => {
                let value = self.open(&operands[0]).at(Level::Atom);
                Code::atom(quote!(#value?))
            }
            Negate => self.negate(&operands[0], expectation),
            Not => self.typed(&operands[0]).negated(),
            IntToFloat => {
                let number = self.open(&operands[0]).at(Level::Prefix);
                Code::new(quote!(#number as f64), Level::Cast)
            }
            Arithmetic(op) => self.arithmetic(whole, *op, operands, expectation),
            Compare(op) => self.compare(*op, &operands[0], &operands[1]),
            Call(callee) => self.call(*callee, operands),
            CallValue(_) => self.call_value(&operands[0], &operands[1..]),
            Builtin(builtin) => self.builtin(whole, *builtin, operands),
            Iterate(adapter) => self.iterate(whole, *adapter, operands),
            Fold(fold) => self.fold(whole, *fold, operands),
            Collect => self.collect(whole, &operands[0], expectation),
            Query(query) => self.query(whole, query, operands),
            Parameter => self.parameter(&operands[0]),
            Object(keys) => self.object(keys, operands),
            IntoJson => self.json_from(&operands[0]),
            Link(link) => self.json_link(*link, &operands[0]),
            Message(part) => self.message_part(whole, part, operands),
        }
    }

    /// A method of the first operand, with the others as arguments.
    pub(super) fn method(&mut self, operands: &[Expr], name: TokenStream) -> Code {
        let receiver = self.receiver(&operands[0]);
        let arguments = self.all_typed(&operands[1..]);
        receiver.dot(quote!(#name(#(#arguments),*)))
    }

    fn logic(&mut self, left: &Expr, sign: TokenStream, right: &Expr, level: Level) -> Code {
        let left = self.typed(left).at(level);
        let right = self.typed(right).at(level);
        Code::new(quote!(#left #sign #right), level)
    }

    fn hold(&mut self, value: &Expr, hold: Hold, expectation: Expectation) -> Code {
        let code = self.value(value, expectation);
        let holder = self.hold_type(hold, value.class);
        applied(quote!(#holder::new), &code, &value.ty)
    }

    pub fn literal(&mut self, literal: &Literal, expectation: Expectation) -> Code {
        let signed = |negative: bool, digits: String, suffix: &str| {
            let text = if expectation == Expectation::Open {
                format!("{digits}_{suffix}")
            } else {
                digits
            };
            let digits: TokenStream = text.parse().unwrap_or_default();
            if negative {
                Code::new(quote!(-#digits), Level::Prefix)
            } else {
                Code::atom(digits)
            }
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
            Literal::Float(value) => signed(
                value.is_sign_negative(),
                format!("{:?}", value.abs()),
                "f64",
            ),
            Literal::Str(text) if text.is_empty() => {
                let string = self.standard("std::string::String");
                Code::atom(quote!(#string::new()))
            }
            Literal::Str(text) => Code::atom(quote!(#text.to_owned())),
            Literal::Member(id, position) => {
                let (name, members) = &self.names.enums[id];
                let name = self.item(self.program[*id].module, name);
                let member = ident(&members[*position]);
                Code::atom(quote!(#name::#member))
            }
        }
    }

    fn construct(&mut self, model: ModelId, values: &[Expr]) -> Code {
        let name = self.model_path(model);
        if model == ModelId::ERROR {
            let message = self.open(&values[0]);
            return Code::atom(quote!(#name::new(#message)));
        }
        let fields = (0..self.program[model].fields.len()).map(|position| {
            let field = ident(&self.names.fields[&model][position]);
            let value = match values.get(position) {
                Some(value) => self.typed(value),
                None => {
                    let new_id = self.runtime("db::new_id");
                    Code::atom(quote!(#new_id()))
                }
            };
            if value.is_named(&field) {
                quote!(#field)
            } else {
                quote!(#field: #value)
            }
        });
        let fields: Vec<TokenStream> = fields.collect();
        Code::atom(quote!(#name { #(#fields),* }))
    }
}

/// The function's result for the value, or for what an `Option` or a `Result` has of one.
fn applied(function: TokenStream, value: &Code, ty: &Type) -> Code {
    if ty.payload().is_some() {
        value.dot(quote!(map(#function)))
    } else {
        Code::atom(quote!(#function(#value)))
    }
}

/// Long numbers get underscores, as a person would write them.
fn grouped(number: u64) -> String {
    let digits = number.to_string();
    if digits.len() < 6 {
        return digits;
    }
    let groups: Vec<_> = digits
        .as_bytes()
        .rchunks(3)
        .rev()
        .map(String::from_utf8_lossy)
        .collect();
    groups.join("_")
}
