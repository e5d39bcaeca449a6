//! Built-ins: each as the `Rust` of its declaration says.

use proc_macro2::{Punct, Spacing, TokenStream, TokenTree};
use quote::quote;

use super::Emitter;
use super::code::{Code, Flavor, Form, Level, Shape};
use super::exprs::Context;
use super::names::ident;
use super::places::Purpose;
use super::types::Ability;
use crate::builtins::{Builtin, Fold, Need, Param, Pass, Rule, Rust, Ty, Var};
use crate::ir::{Expr, ExprKind, Literal, Type};
use crate::ownership::Hold;

impl Emitter<'_> {
    pub(super) fn builtin(&mut self, expr: &Expr, builtin: Builtin, operands: &[Expr], context: Context) -> Code {
        let row = builtin.row();
        if super::services::registers(builtin) {
            return self.as_block(expr);
        }
        self.output.features.extend(row.features);
        let code = match row.rust {
            Rust::Constant(name) => Code::atom(super::paths::path(name)),
            Rust::Function(path) => {
                let function = if row.may_fault() { self.runtime_at(path, expr.span) } else { self.runtime(path) };
                let named = row.takes_type().then(|| self.named_type(expr));
                let arguments = self.operands(builtin, operands, 0);
                Code::atom(quote!(#function #named (#(#arguments),*)))
            }
            Rust::Method(name) | Rust::Extension(name) | Rust::TextMethod(name) => {
                self.method(expr, builtin, name, operands)
            }
            Rust::Infix => {
                let sides = operands.iter().map(|operand| self.read(operand).at(Level::Cast));
                let sides: Vec<TokenStream> = sides.collect();
                let sign: TokenStream =
                    row.name.chars().map(|sign| TokenTree::from(Punct::new(sign, Spacing::Alone))).collect();
                let (left, right) = (&sides[0], &sides[1]);
                Code::new(
                    quote!(#left #sign #right),
                    if matches!(row.name, "+" | "-") { Level::Sum } else { Level::Product },
                )
            }
            Rust::Rule(rule) => return self.by_rule(expr, builtin, rule, operands, context),
            Rust::Replaced => unreachable!("an earlier stage replaces {builtin:?}"),
        };
        if row.result.core().is_collection() { self.adapt(code, expr) } else { code }
    }

    fn by_rule(&mut self, expr: &Expr, builtin: Builtin, rule: Rule, operands: &[Expr], context: Context) -> Code {
        match rule {
            Rule::Print(name) => {
                let print = self.runtime_macro(name);
                let line = self.line(&operands[0]);
                Code::atom(quote!(#print!(#line)))
            }
            Rule::Fault => {
                let (fault, message) = (self.runtime_at("fault", expr.span), self.locate(&operands[0], Purpose::Read));
                let message = if message.shape.form == Form::Value { message } else { message.reference(false) };
                Code::atom(quote!(#fault(#message)))
            }
            Rule::Defer => self.as_block(expr),
            Rule::Truth => self.truthy(&operands[0]),
            Rule::EnumValue if expr.ty == Type::Str => self.value(&operands[0]).dot(quote!(value().to_owned())),
            Rule::EnumValue => self.value(&operands[0]).dot(quote!(value())),
            Rule::EnumValues => {
                let name = self.rust_type(expr.ty.element().unwrap_or(&Type::Null), crate::ownership::Node::PLAIN);
                self.adapt(Code::atom(quote!(#name::ALL.to_vec())), expr)
            }
            Rule::EnumFromValue => {
                self.require(&expr.ty, Ability::Lookup);
                let (name, value) =
                    (self.rust_type(&expr.ty.core(), crate::ownership::Node::PLAIN), self.read(&operands[0]));
                let found = Code::atom(quote!(#name::from_value(#value)));
                if expr.ty.is_fallible() { found } else { found.dot(quote!(ok())) }
            }
            Rule::Stream(_) => self.collected(expr, context),
            Rule::Fold(fold) => self.fold(expr, fold, operands),
            Rule::Length if self.usage().is_fused(operands[0].id) => self.fold(expr, Fold::Count, operands),
            Rule::Length => self.method(expr, builtin, "length", operands),
            Rule::Join
                if operands[0].ty.element() == Some(&Type::Str) && !self.is_queue(self.node_of(&operands[0])) =>
            {
                let strings = match &operands[0].kind {
                    ExprKind::Array(items) if !items.is_empty() => self.array_literal(&operands[0], Context::Open),
                    _ => self.open(&operands[0], Purpose::Read),
                };
                let separator = self.locate(&operands[1], Purpose::Read);
                let separator = self.as_str(separator);
                strings.dot(quote!(join(#separator)))
            }
            Rule::Join => self.method(expr, builtin, "joined", operands),
            Rule::Concat => self.concat(expr, operands, context),
            Rule::Slice => {
                let part = self.slice(expr, builtin, operands);
                match expr.ty {
                    Type::Array(_) if self.is_queue(self.node_of(&operands[0])) => self.adapt(part, expr),
                    Type::Array(_) => self.adapt(part.dot(quote!(to_vec())), expr),
                    _ => part,
                }
            }
            Rule::Push => self.push(expr, &operands[0], &operands[1]),
            Rule::PopOrNull => self.change_array(&operands[0], quote!(pop()), quote!(pop_back())),
            Rule::Reverse => self.change_array(&operands[0], quote!(reverse()), quote!(make_contiguous().reverse())),
            Rule::Regex(method) => self.regex(expr, method, operands),
            Rule::ToJson => self.json_of(expr, &operands[0]),
            Rule::FromJson(method) => {
                let wanted =
                    if builtin.row().result == Ty::Named { expr.ty.clone() } else { expr.ty.without(&Type::ERROR) };
                self.require(&wanted, Ability::Deserialize);
                let ty = self.rust_type(&wanted, self.node_of(expr));
                let method = self.marked(method, expr.span);
                self.locate(&operands[0], Purpose::Read).dot(quote!(#method::<#ty>()))
            }
            Rule::JsonIs => {
                let value = self.locate(&operands[0], Purpose::Read);
                if matches!(&operands[1].kind, ExprKind::Literal(Literal::Str(name)) if name == "null") {
                    return value.dot(quote!(is_null()));
                }
                let name = self.read(&operands[1]);
                value.dot(quote!(is(#name)))
            }
            Rule::SaveAll(function) => self.save_all(expr, function, &operands[0]),
            Rule::Transaction => self.transaction(expr, &operands[0]),
            Rule::Message { of_text, of_json } => self.message(expr, of_text, of_json, operands),
            Rule::SendLocally(method) => self.send_locally(expr, method, operands),
            Rule::Send(function) => self.send_away(expr, function, operands),
        }
    }

    /// For a built-in that is a statement in Rust.
    fn as_block(&mut self, expr: &Expr) -> Code {
        let statement = self.stmts(&[crate::ir::Stmt::new(crate::ir::StmtKind::Expr(expr.clone()), expr.span)]);
        Code::new(quote!({ #statement }), Level::Loose)
    }

    /// `::<T>`, for the type that the script names.
    fn named_type(&mut self, call: &Expr) -> TokenStream {
        let named = call.ty.without(&Type::ERROR);
        self.require(&named, Ability::Deserialize);
        let ty = self.rust_type(&named, self.node_of(call));
        quote!(::<#ty>)
    }

    /// A rule that comes here calls a method of the prelude's.
    fn method(&mut self, expr: &Expr, builtin: Builtin, name: &str, operands: &[Expr]) -> Code {
        let row = builtin.row();
        self.require_for(&row.params[0], &operands[0]);
        let receiver = match row.params[0].pass {
            Pass::Keep => self.value(&operands[0]),
            _ if operands[0].ty.is_copy() => self.value(&operands[0]),
            pass => self.open(&operands[0], Purpose::of(pass == Pass::Change)),
        };
        // A static has a `set` of its own.
        let receiver = if name == "set" && !receiver.is_reference() { receiver.place() } else { receiver };
        let method = match row.rust {
            Rust::Method(_) if !row.may_fault() => ident(name),
            Rust::Method(_) => self.marked(name, expr.span),
            Rust::TextMethod(_) if receiver.shape.flavor == Flavor::Text => self.marked(name, expr.span),
            _ => self.extension(name, expr.span),
        };
        let named = row.takes_type().then(|| self.named_type(expr));
        let arguments = self.operands(builtin, operands, 1);
        receiver.dot(quote!(#method #named (#(#arguments),*)))
    }

    fn require_for(&mut self, param: &Param, operand: &Expr) {
        match param.needs {
            Some(Need::Show) => self.require(&operand.ty, Ability::Show),
            Some(Need::Stored) => self.require(&operand.ty, Ability::Stored),
            // `serialised` asks for no more than it has to.
            Some(Need::Serialize | Need::Exact) | None => {}
        }
    }

    fn operands(&mut self, builtin: Builtin, operands: &[Expr], from: usize) -> Vec<TokenStream> {
        let written = operands.iter().zip(builtin.row().params).skip(from).map(|(operand, param)| {
            self.require_for(param, operand);
            let code = match (param.pass, param.ty) {
                (Pass::Call, Ty::Function(params, _)) => {
                    let shapes = params.iter().map(|param| match param {
                        Ty::Var(Var::T) => self.element_shape(&operands[0]),
                        _ => Shape::new(Form::Value, Hold::Owned),
                    });
                    return self.callback(operand, &shapes.collect::<Vec<_>>(), false);
                }
                _ if param.needs == Some(Need::Exact) => self.exact(operand),
                _ if param.needs == Some(Need::Serialize) => self.serialised(operand),
                (Pass::Keep, Ty::Array(_)) => self.plain_array(operand),
                (Pass::Keep, _) => self.typed(operand),
                (_, Ty::Array(_) | Ty::Map(..)) => self.open(operand, Purpose::Read).reference(false),
                (Pass::Refer, Ty::Var(_)) if operand.ty == Type::Str => self.exact(operand),
                (Pass::Refer, _) => self.referred(operand),
                (_, Ty::Any | Ty::JsonKey) if operand.ty.is_copy() => self.value(operand),
                (_, Ty::Any | Ty::JsonKey) if operand.ty == Type::Str => {
                    let code = self.locate(operand, Purpose::Read);
                    self.as_str(code)
                }
                (_, Ty::Any | Ty::JsonKey) => self.exact(operand),
                _ => self.read(operand),
            };
            quote!(#code)
        });
        written.collect()
    }

    /// A reference to a value of a sized type, as a generic parameter needs.
    pub(super) fn referred(&mut self, operand: &Expr) -> Code {
        let code = self.locate(operand, Purpose::Read);
        match code.shape {
            Shape { form: Form::OptionRef, .. } | Shape { flavor: Flavor::Slice, .. } => {
                code.in_form(Form::Value).lent(false)
            }
            _ => code.reference(false),
        }
    }

    fn plain_array(&mut self, array: &Expr) -> Code {
        if self.hold_of(array) == Hold::Owned && !self.is_queue(self.node_of(array)) {
            return self.typed(array);
        }
        self.open(array, Purpose::Read).dot(quote!(iter().cloned().collect()))
    }

    fn truthy(&mut self, operand: &Expr) -> Code {
        match operand.ty {
            Type::Int | Type::Float => {
                let (number, zero) =
                    (self.value(operand).at(Level::Sum), if operand.ty == Type::Int { quote!(0) } else { quote!(0.0) });
                Code::new(quote!(#number != #zero), Level::Comparison)
            }
            Type::Json => self.locate(operand, Purpose::Read).dot(quote!(is_truthy())),
            _ => {
                let is_empty = self.locate(operand, Purpose::Read).dot(quote!(is_empty()));
                Code::new(quote!(!#is_empty), Level::Prefix)
            }
        }
    }

    fn push(&mut self, expr: &Expr, array: &Expr, item: &Expr) -> Code {
        let is_queue = self.is_queue(self.node_of(array));
        let array = self.open(array, Purpose::Change);
        let is_total =
            item.ty == Type::Float && matches!(item.kind, ExprKind::Variable(total) if self.plan.is_assigned(total));
        let push = match (is_queue, is_total) {
            (true, _) => ident("push_back"),
            (false, true) => self.extension("push_total", expr.span),
            (false, false) => ident("push"),
        };
        let item = self.typed(item);
        array.dot(quote!(#push(#item)))
    }

    fn change_array(&mut self, array: &Expr, of_vector: TokenStream, of_queue: TokenStream) -> Code {
        let call = if self.is_queue(self.node_of(array)) { of_queue } else { of_vector };
        self.open(array, Purpose::Change).dot(call)
    }

    fn regex(&mut self, expr: &Expr, method: &str, operands: &[Expr]) -> Code {
        let pattern = match &operands[0].kind {
            ExprKind::Literal(Literal::Str(source)) => {
                let known = self.patterns.iter().find(|(path, known, _)| *path == self.path && known == source);
                let name = known.map(|(.., name)| name.clone()).unwrap_or_else(|| {
                    let items = self.names.items.entry(self.path.clone()).or_default();
                    let name = ident(&items.claim("pattern", super::names::Case::Shouting));
                    self.patterns.push((self.path.clone(), source.clone(), name.clone()));
                    name
                });
                quote!(#name)
            }
            _ => {
                let (new, source) = (self.runtime_at("regex::Pattern::new", expr.span), self.read(&operands[0]));
                quote!(#new(#source))
            }
        };
        let method = ident(method);
        let arguments: Vec<Code> = operands[1..].iter().map(|operand| self.read(operand)).collect();
        self.adapt(Code::atom(quote!(#pattern.#method(#(#arguments),*))), expr)
    }

    /// JSON that is another name for one of the script's own values.
    fn json_link(&mut self, operand: &Expr) -> Code {
        let json = self.runtime("Json");
        self.require(&operand.ty, Ability::Serialize);
        if matches!(operand.ty, Type::Union(_)) {
            let (cell, value) = (self.threaded_or_not("Shared"), self.value(operand));
            return Code::atom(quote!(#json::view(#cell::new(#value))));
        }
        let value = self.value_as(operand, Shape::new(Form::Value, Hold::Shared), Context::Typed);
        match &operand.ty {
            Type::Map(key, _) if **key != Type::Str => Code::atom(quote!(#json::view(#value))),
            Type::Array(_) | Type::Map(..) => {
                self.require(&operand.ty, Ability::Deserialize);
                let link = if self.plan.may_be_outgrown(operand) { quote!(link_or_copy) } else { quote!(link) };
                Code::atom(quote!(#json::#link(#value)))
            }
            _ => Code::atom(quote!(#json::view(#value))),
        }
    }

    fn json_of(&mut self, expr: &Expr, operand: &Expr) -> Code {
        let json = self.runtime("Json");
        let holds_json = operand.ty.element() == Some(&Type::Json)
            && !matches!(&operand.ty, Type::Map(key, _) if **key != Type::Str);
        if self.plan.is_linked(self.program, operand) {
            return self.json_link(operand);
        }
        let source = match &operand.ty {
            Type::Null if matches!(operand.kind, ExprKind::Literal(_)) => return Code::atom(quote!(#json::NULL)),
            Type::Int | Type::Float | Type::Bool => self.value(operand),
            Type::Str => {
                let code = self.locate(operand, Purpose::Read);
                if code.shape.form == Form::Value { code } else { self.as_str(code) }
            }
            _ if holds_json && !self.is_queue(self.node_of(operand)) => {
                let code = self.open(operand, Purpose::Read);
                let code = if code.is_direct() || code.is_reference() { code } else { code.place() };
                self.own_as(code, &operand.ty, Shape::new(Form::Value, Hold::Owned))
            }
            _ => {
                self.require(&operand.ty, Ability::Serialize);
                let (of, value) = (self.runtime_at("Json::of", expr.span), self.referred(operand));
                return Code::atom(quote!(#of(#value)));
            }
        };
        Code::atom(quote!(#json::from(#source)))
    }
}
