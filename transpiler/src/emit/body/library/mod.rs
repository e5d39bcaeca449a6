//! Built-ins: most by their declaration, and the rest by a rule.

mod database;
mod http;
mod json;
mod regex;
mod sql;

use proc_macro2::{Punct, Spacing, TokenStream};
use quote::quote;

use super::code::{Code, Level};
use crate::builtins::{Builtin, Need, Param, Pass, Rule, Rust, Ty};
use crate::emit::Emitter;
use crate::emit::naming::{ident, path};
use crate::emit::types::Ability;
use crate::ir::{Literal, Type};
use crate::ownership::program::{ClassId, ClosureKind, Expr, ExprKind, Flavor, Turn};

impl Emitter<'_> {
    pub(super) fn builtin(&mut self, whole: &Expr, builtin: Builtin, operands: &[Expr]) -> Code {
        match self.builtin_statement(whole, builtin, operands) {
            Some(statement) => Code::new(quote!({ #statement }), Level::Loose),
            None => self.by_declaration(whole, builtin, operands),
        }
    }

    /// The built-ins that give the runtime a closure to keep, which are statements in Rust.
    pub(super) fn builtin_statement(
        &mut self,
        whole: &Expr,
        builtin: Builtin,
        operands: &[Expr],
    ) -> Option<TokenStream> {
        let ExprKind::Closure(closure) = &operands.last()?.kind else {
            return None;
        };
        let ClosureKind::Stored { is_quick } = closure.kind else {
            return None;
        };
        let registration = self.by_declaration(whole, builtin, operands);
        if builtin == Builtin::Defer {
            return Some(quote!(let _deferred = #registration;));
        }
        let turn = closure.function.turn.map(|turn| match turn {
            Turn::Read => quote!(.reads_state()),
            Turn::Write => quote!(.changes_state()),
        });
        let quick = is_quick.then(|| quote!(.quick()));
        Some(quote!(#registration #turn #quick;))
    }

    fn by_declaration(&mut self, whole: &Expr, builtin: Builtin, operands: &[Expr]) -> Code {
        let row = builtin.row();
        self.output.features.extend(row.features);
        match row.rust {
            Rust::Constant(name) => Code::atom(path(name)),
            Rust::Function(name) => {
                let function = if row.may_fault() {
                    self.runtime_at(name, whole.span)
                } else {
                    self.runtime(name)
                };
                let named = row.takes_type().then(|| self.named_type(whole));
                let arguments = self.arguments(row.params, operands);
                Code::atom(quote!(#function #named (#(#arguments),*)))
            }
            Rust::Method(name) | Rust::Extension(name) | Rust::TextMethod(name) => {
                self.declared_method(whole, builtin, name, operands)
            }
            Rust::Infix => {
                let left = self.typed(&operands[0]).at(Level::Cast);
                let right = self.typed(&operands[1]).at(Level::Cast);
                let sign = row
                    .name
                    .chars()
                    .map(|sign| Punct::new(sign, Spacing::Alone));
                let level = if matches!(row.name, "+" | "-") {
                    Level::Sum
                } else {
                    Level::Product
                };
                Code::new(quote!(#left #(#sign)* #right), level)
            }
            Rust::Rule(rule) => self.by_rule(whole, builtin, rule, operands),
            Rust::Replaced => unreachable!("an earlier stage replaces {builtin:?}"),
        }
    }

    fn by_rule(&mut self, whole: &Expr, builtin: Builtin, rule: Rule, operands: &[Expr]) -> Code {
        match rule {
            Rule::Print(name) => {
                let print = self.runtime_macro(name);
                let line = self.line(&operands[0]);
                Code::atom(quote!(#print!(#line)))
            }
            Rule::Fault => self.called_at(whole, "fault", &operands[0]),
            Rule::Defer => {
                let defer = self.runtime("defer");
                let action = self.typed(&operands[0]);
                Code::atom(quote!(#defer(#action)))
            }
            Rule::Truth => self.truthy(&operands[0]),
            Rule::EnumValue if whole.ty == Type::Str => {
                self.open(&operands[0]).dot(quote!(value().to_owned()))
            }
            Rule::EnumValue => self.method(operands, quote!(value)),
            Rule::EnumValues => {
                let name =
                    self.rust_type(whole.ty.element().unwrap_or(&Type::Null), ClassId::PLAIN);
                Code::atom(quote!(#name::ALL.to_vec()))
            }
            Rule::EnumFromValue => {
                self.require(&whole.ty, Ability::Lookup);
                let name = self.rust_type(&whole.ty.core(), ClassId::PLAIN);
                let value = self.typed(&operands[0]);
                let found = Code::atom(quote!(#name::from_value(#value)));
                if whole.ty.is_fallible() {
                    found
                } else {
                    found.dot(quote!(ok()))
                }
            }
            Rule::Length => self.declared_method(whole, builtin, "length", operands),
            Rule::Join => self.declared_method(whole, builtin, "joined", operands),
            Rule::Slice => self.slice(whole, builtin, operands),
            Rule::Push => self.change_array(operands, quote!(push), quote!(push_back)),
            Rule::PopOrNull => self.change_array(operands, quote!(pop), quote!(pop_back)),
            Rule::Reverse => {
                self.change_array(operands, quote!(reverse), quote!(make_contiguous().reverse))
            }
            Rule::Regex(method) => self.regex(whole, method, operands),
            Rule::ToJson => self.json_of(whole, &operands[0]),
            Rule::FromJson(method) => self.json_to(whole, builtin, method, &operands[0]),
            Rule::JsonIs if operands[1].text() == Some("null") => {
                self.receiver(&operands[0]).dot(quote!(is_null()))
            }
            Rule::JsonIs => self.method(operands, quote!(is)),
            Rule::SaveAll(function) => self.called_at(whole, function, &operands[0]),
            Rule::Transaction => {
                self.called_at(whole, database::transaction_for(&whole.ty), &operands[0])
            }
            Rule::Message { of_text, of_json } => self.message(whole, of_text, of_json, operands),
            Rule::SendLocally(_) | Rule::Send(_) => {
                let send = self.marked("send", whole.span);
                self.method(operands, quote!(#send))
            }
            Rule::Stream(_) | Rule::Fold(_) | Rule::Concat => {
                unreachable!("{builtin:?} is lowered to an iterator")
            }
        }
    }

    /// A function of the runtime's that may fault, and takes a value or exactly a reference.
    fn called_at(&mut self, whole: &Expr, function: &str, operand: &Expr) -> Code {
        let function = self.runtime_at(function, whole.span);
        let argument = self.reference(operand);
        Code::atom(quote!(#function(#argument)))
    }

    /// A rule that comes here calls a method of the prelude's.
    fn declared_method(
        &mut self,
        whole: &Expr,
        builtin: Builtin,
        name: &str,
        operands: &[Expr],
    ) -> Code {
        let row = builtin.row();
        self.require_for(&row.params[0], &operands[0]);
        let receiver = self.receiver(&operands[0]);
        // A static has a `set` of its own.
        let receiver = if name == "set" && !receiver.is_reference() {
            receiver.place()
        } else {
            receiver
        };
        let method = match row.rust {
            Rust::Method(_) if !row.may_fault() => ident(name),
            Rust::Method(_) => self.marked(name, whole.span),
            Rust::TextMethod(_) if receiver.repr.flavor == Flavor::Text => {
                self.marked(name, whole.span)
            }
            _ => self.extension(name, whole.span),
        };
        let named = row.takes_type().then(|| self.named_type(whole));
        let arguments = self.arguments(&row.params[1..], &operands[1..]);
        receiver.dot(quote!(#method #named (#(#arguments),*)))
    }

    /// `::<T>`, for the type that the script names.
    fn named_type(&mut self, call: &Expr) -> TokenStream {
        let named = call.ty.without(&Type::ERROR);
        self.require(&named, Ability::Deserialize);
        let ty = self.rust_type(&named, call.class);
        quote!(::<#ty>)
    }

    fn require_for(&mut self, param: &Param, operand: &Expr) {
        match param.needs {
            Some(Need::Show) => self.require(&operand.ty, Ability::Show),
            Some(Need::Stored) => self.require(&operand.ty, Ability::Stored),
            // `serialised` asks for no more than it has to.
            Some(Need::Serialize | Need::Exact) | None => {}
        }
    }

    fn arguments(&mut self, params: &[Param], operands: &[Expr]) -> Vec<Code> {
        params
            .iter()
            .zip(operands)
            .map(|(param, operand)| self.argument(param, operand))
            .collect()
    }

    fn argument(&mut self, param: &Param, operand: &Expr) -> Code {
        self.require_for(param, operand);
        match (param.pass, param.ty) {
            (Pass::Keep | Pass::Call | Pass::Store, _) => self.typed(operand),
            _ if param.needs == Some(Need::Exact) => self.generic(operand),
            _ if param.needs == Some(Need::Serialize) => self.serialised(operand),
            (_, Ty::Array(_) | Ty::Map(..)) => self.reference(operand),
            (Pass::Refer, Ty::Var(_)) if operand.ty == Type::Str => self.generic(operand),
            (Pass::Refer, _) => self.sized(operand),
            (_, Ty::Any | Ty::JsonKey) if operand.ty.is_copy() => self.open(operand),
            (_, Ty::Any | Ty::JsonKey) if operand.ty == Type::Str => self.string(operand),
            (_, Ty::Any | Ty::JsonKey) => self.generic(operand),
            _ => self.typed(operand),
        }
    }

    fn truthy(&mut self, operand: &Expr) -> Code {
        match operand.ty {
            Type::Int | Type::Float => {
                let number = self.open(operand).at(Level::Sum);
                let zero = if operand.ty == Type::Int {
                    quote!(0)
                } else {
                    quote!(0.0)
                };
                Code::new(quote!(#number != #zero), Level::Comparison)
            }
            Type::Json => self.receiver(operand).dot(quote!(is_truthy())),
            _ => self.receiver(operand).dot(quote!(is_empty())).negated(),
        }
    }

    /// Writes no bound that the script left out.
    fn slice(&mut self, whole: &Expr, builtin: Builtin, operands: &[Expr]) -> Code {
        let inclusive = builtin.row().name == "[..=]";
        let source = self.receiver(&operands[0]);
        let slice = self.extension("slice", whole.span);
        let mut bound = |operand: &Expr, missing: i64| {
            (operand.literal() != Some(&Literal::Int(missing)))
                .then(|| self.typed(operand).at(Level::Or))
        };
        let start = bound(&operands[1], 0);
        let end = bound(&operands[2], i64::MAX);
        let range = if inclusive && end.is_some() {
            quote!(#start..=#end)
        } else {
            quote!(#start..#end)
        };
        source.dot(quote!(#slice(#range)))
    }

    fn change_array(
        &mut self,
        operands: &[Expr],
        of_vector: TokenStream,
        of_queue: TokenStream,
    ) -> Code {
        self.method(
            operands,
            if self.classes.is_queue(operands[0].class) {
                of_queue
            } else {
                of_vector
            },
        )
    }
}
