//! Built-ins: most by their row in the table, and the rest by a rule here.

use proc_macro2::TokenStream;
use quote::quote;

use super::Emitter;
use super::code::{Code, Flavor, Form, Level, Shape};
use super::exprs::Context;
use super::names::ident;
use super::places::Purpose;
use super::types::Ability;
use crate::builtins::{Builtin, Pass, Rust, Ty};
use crate::ir::{Expr, ExprKind, Literal, Type};
use crate::ownership::Hold;

impl Emitter<'_> {
    pub(super) fn builtin(&mut self, expr: &Expr, builtin: Builtin, operands: &[Expr], context: Context) -> Code {
        use Builtin::*;
        match builtin {
            Println | Eprintln => {
                let print = self.runtime_macro(if builtin == Println { "println" } else { "eprintln" });
                let line = self.line(&operands[0]);
                Code::atom(quote!(#print!(#line)))
            }
            Fault => {
                let (fault, message) = (self.runtime_at("fault", expr.span), self.locate(&operands[0], Purpose::Read));
                let message = if message.shape.form == Form::Value { message } else { message.reference(false) };
                Code::atom(quote!(#fault(#message)))
            }
            Truthy => self.truthy(&operands[0]),
            EnumValue if expr.ty == Type::Str => self.value(&operands[0]).dot(quote!(value().to_owned())),
            EnumValues => {
                let name = self.rust_type(expr.ty.element().unwrap_or(&Type::Null), crate::ownership::Node::PLAIN);
                self.adapt(Code::atom(quote!(#name::ALL.to_vec())), expr)
            }
            EnumFromValue => {
                self.require(&expr.ty, Ability::Lookup);
                let (name, value) =
                    (self.rust_type(&expr.ty.core(), crate::ownership::Node::PLAIN), self.read(&operands[0]));
                let found = Code::atom(quote!(#name::from_value(#value)));
                if expr.ty.is_fallible() { found } else { found.dot(quote!(ok())) }
            }
            Length if self.usage().is_fused(operands[0].id) => self.chain(expr, builtin, operands, context),
            RangeArray | RangeArrayInclusive | Split | Lines | Keys | Values | MapEach | Filter | Find | AnyOf
            | AllOf | Reduce | Sum => self.chain(expr, builtin, operands, context),
            Join if operands[0].ty.element() == Some(&Type::Str) && !self.is_queue(self.node_of(&operands[0])) => {
                let strings = match &operands[0].kind {
                    ExprKind::Array(items) if !items.is_empty() => self.array_literal(&operands[0], Context::Open),
                    _ => self.open(&operands[0], Purpose::Read),
                };
                let separator = self.locate(&operands[1], Purpose::Read);
                let separator = self.as_str(separator);
                strings.dot(quote!(join(#separator)))
            }
            Concat => self.concat(expr, operands, context),
            StrSlice | StrSliceInclusive | Slice | SliceInclusive | JsonSlice | JsonSliceInclusive => {
                let part = self.slice(expr, builtin, operands);
                match expr.ty {
                    Type::Array(_) if self.is_queue(self.node_of(&operands[0])) => self.adapt(part, expr),
                    Type::Array(_) => self.adapt(part.dot(quote!(to_vec())), expr),
                    _ => part,
                }
            }
            Push | PopOrNull | Sort | Reverse | SortBy => self.change_array(expr, builtin, operands),
            RegexMatches | RegexFind | RegexFindAll | RegexCaptures | RegexReplace => {
                self.regex(expr, builtin, operands)
            }
            ToJson | FromJson | JsonFits | JsonIs | ParseJsonAs => self.json(expr, builtin, operands),
            _ if super::services::registers(builtin) || builtin == Defer => {
                let statement = self.stmts(&[crate::ir::Stmt::new(crate::ir::StmtKind::Expr(expr.clone()), expr.span)]);
                Code::new(quote!({ #statement }), Level::Loose)
            }
            _ if builtin.row().rust == Rust::Rule => self.service(expr, builtin, operands),
            _ => self.by_row(expr, builtin, operands),
        }
    }

    fn by_row(&mut self, expr: &Expr, builtin: Builtin, operands: &[Expr]) -> Code {
        let row = builtin.row();
        self.require_for(builtin, operands);
        let code = match row.rust {
            Rust::Constant(name) => {
                let name = ident(name);
                Code::atom(quote!(std::f64::consts::#name))
            }
            Rust::Function(path) => {
                let (function, arguments) = (self.runtime_at(path, expr.span), self.operands(builtin, operands, 0));
                Code::atom(quote!(#function(#(#arguments),*)))
            }
            Rust::Method(name) | Rust::Extension(name) => {
                let receiver = match row.params[0].0 {
                    Pass::Keep => self.value(&operands[0]),
                    _ if operands[0].ty.is_copy() => self.value(&operands[0]),
                    pass => self.open(&operands[0], Purpose::of(pass == Pass::Change)),
                };
                // A static has a `set` of its own.
                let receiver = if name == "set" && !receiver.is_reference() { receiver.place() } else { receiver };
                let is_inherent = receiver.shape.flavor == Flavor::Text
                    && matches!(name, "length" | "substring" | "char_at" | "get_char");
                let is_extension = matches!(row.rust, Rust::Extension(_)) && !is_inherent;
                let may_fault = is_extension || is_inherent || matches!(row.params[0].1, Ty::Json | Ty::Server);
                if is_extension {
                    self.use_prelude();
                }
                let method = if may_fault { self.marked(name, expr.span) } else { ident(name) };
                let arguments = self.operands(builtin, operands, 1);
                receiver.dot(quote!(#method(#(#arguments),*)))
            }
            Rust::Rule => Code::atom(quote!(())),
        };
        let makes_array = matches!(row.result, Ty::Array(_) | Ty::Optional(Ty::Array(_)) | Ty::Fallible(Ty::Array(_)));
        if makes_array { self.adapt(code, expr) } else { code }
    }

    fn require_for(&mut self, builtin: Builtin, operands: &[Expr]) {
        use Builtin::{Delete, IndexOf, InsertRow, Join, NotFound, Save, SaveUnique};
        match builtin {
            Join | IndexOf | NotFound => self.require(&operands[0].ty, Ability::Show),
            Save | SaveUnique | InsertRow | Delete => self.require(&operands[0].ty, Ability::Stored),
            Builtin::NewServer => drop(self.output.features.insert("server")),
            _ => {}
        }
    }

    fn operands(&mut self, builtin: Builtin, operands: &[Expr], from: usize) -> Vec<TokenStream> {
        use Builtin::{EndsWith, Replace, StartsWith, StrContains, Stringify, StringifyIndented};
        let written =
            operands.iter().zip(builtin.row().params).enumerate().skip(from).map(|(position, (operand, param))| {
                let is_pattern = position == 1 && matches!(builtin, StrContains | StartsWith | EndsWith | Replace);
                let code = match param {
                    (Pass::Keep, Ty::Array(_)) => self.plain_array(operand),
                    (Pass::Keep, _) => self.typed(operand),
                    (_, Ty::Key) => self.exact(operand),
                    (Pass::Refer, Ty::Element) if operand.ty == Type::Str => self.exact(operand),
                    (Pass::Refer, _) if matches!(builtin, Stringify | StringifyIndented) => self.serialised(operand),
                    (Pass::Refer, _) => self.referred(operand),
                    (_, Ty::Any) if operand.ty.is_copy() => self.value(operand),
                    (_, Ty::Any) if operand.ty == Type::Str => {
                        let code = self.locate(operand, Purpose::Read);
                        self.as_str(code)
                    }
                    (_, Ty::Any) => self.exact(operand),
                    _ if is_pattern => self.exact(operand),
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

    fn change_array(&mut self, expr: &Expr, builtin: Builtin, operands: &[Expr]) -> Code {
        let (array, is_queue) = (self.open(&operands[0], Purpose::Change), self.is_queue(self.node_of(&operands[0])));
        let call = match builtin {
            Builtin::Push
                if !is_queue
                    && operands[1].ty == Type::Float
                    && matches!(operands[1].kind, ExprKind::Variable(total) if self.plan.is_assigned(total)) =>
            {
                let (push, total) = (self.extension("push_total", expr.span), self.typed(&operands[1]));
                quote!(#push(#total))
            }
            Builtin::Push => {
                let (push, item) = (ident(if is_queue { "push_back" } else { "push" }), self.typed(&operands[1]));
                quote!(#push(#item))
            }
            Builtin::PopOrNull if is_queue => quote!(pop_back()),
            Builtin::PopOrNull => quote!(pop()),
            Builtin::Reverse if is_queue => quote!(make_contiguous().reverse()),
            Builtin::Reverse => quote!(reverse()),
            Builtin::SortBy => {
                let sort = self.extension("sort_on", expr.span);
                let key = self.callback(&operands[1], &[self.element_shape(&operands[0])], false);
                quote!(#sort(#key))
            }
            _ => {
                let sort = self.extension("sort_values", expr.span);
                quote!(#sort())
            }
        };
        array.dot(call)
    }

    fn regex(&mut self, expr: &Expr, builtin: Builtin, operands: &[Expr]) -> Code {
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
        let method = ident(&heck::ToSnakeCase::to_snake_case(builtin.row().name));
        let arguments: Vec<Code> = operands[1..].iter().map(|operand| self.read(operand)).collect();
        self.adapt(Code::atom(quote!(#pattern.#method(#(#arguments),*))), expr)
    }

    fn json(&mut self, expr: &Expr, builtin: Builtin, operands: &[Expr]) -> Code {
        let operand = &operands[0];
        match builtin {
            Builtin::ToJson => self.json_of(expr, operand),
            Builtin::JsonIs if matches!(&operands[1].kind, ExprKind::Literal(Literal::Str(name)) if name == "null") => {
                self.locate(operand, Purpose::Read).dot(quote!(is_null()))
            }
            Builtin::JsonIs => {
                let (value, name) = (self.locate(operand, Purpose::Read), self.read(&operands[1]));
                value.dot(quote!(is(#name)))
            }
            _ => {
                let wanted = if builtin == Builtin::FromJson { expr.ty.clone() } else { expr.ty.without(&Type::ERROR) };
                self.require(&wanted, Ability::Deserialize);
                let ty = self.rust_type(&wanted, self.node_of(expr));
                if builtin == Builtin::ParseJsonAs {
                    let (parse, text) = (self.runtime("json::parse_as"), self.read(operand));
                    return Code::atom(quote!(#parse::<#ty>(#text)));
                }
                let method = self.marked(if builtin == Builtin::FromJson { "to" } else { "try_to" }, expr.span);
                self.locate(operand, Purpose::Read).dot(quote!(#method::<#ty>()))
            }
        }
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
