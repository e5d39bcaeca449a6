//! Blocks, statements and the declaration of variables.

use proc_macro2::TokenStream;
use quote::quote;

use super::Emitter;
use super::code::{Code, Flavor, Form, Level, Shape};
use super::exprs::Context;
use super::names::ident;
use super::places::Purpose;
use crate::builtins::Builtin;
use crate::ir::{Arm, Block, Case, Expr, ExprKind, Literal, Stmt, StmtKind, Type, VariableId};
use crate::ownership::{Storage, is_place};

impl Emitter<'_> {
    pub(super) fn block(&mut self, block: &Block, context: Context) -> TokenStream {
        self.bound_block(&[], block, context)
    }

    /// A block that starts with variables which a pattern or a call has just given values.
    pub(super) fn bound_block(&mut self, bound: &[VariableId], block: &Block, context: Context) -> TokenStream {
        let (cells, stmts) = (self.enclose(bound), self.stmts(&block.stmts));
        let tail = block.tail.as_ref().map(|tail| self.evaluate_value(tail, context));
        quote!({ #cells #stmts #tail })
    }

    /// Moves those of the variables that closures share into their cells.
    pub(super) fn enclose(&mut self, variables: &[VariableId]) -> TokenStream {
        let mut tokens = TokenStream::new();
        for &variable in variables.iter().filter(|variable| self.plan.storage(**variable) == Storage::Cell) {
            let (given, cell) = (self.handle(variable), self.threaded_or_not("Shared"));
            let name = self.bind(variable, self.owned_shape(variable));
            tokens.extend(quote!(let #name = #cell::new(#given);));
        }
        tokens
    }

    pub(super) fn stmts(&mut self, stmts: &[Stmt]) -> TokenStream {
        let mut tokens = TokenStream::new();
        for (position, stmt) in stmts.iter().enumerate() {
            let is_elsewhere =
                matches!(stmt.kind, StmtKind::Let(variable, _) if self.plan.storage(variable) == Storage::Const);
            if is_elsewhere {
                continue;
            }
            let code = self.declare_with_room(&stmts[position..]).unwrap_or_else(|| self.stmt(stmt));
            let above = &stmt.notes.above;
            if stmt.notes.blank_before && !tokens.is_empty() {
                tokens.extend(quote!(__tsl_blank!();));
            }
            let beside = stmt.notes.beside.iter().filter(|_| !code.is_empty());
            tokens.extend(quote!(#(__tsl_comment!(#above);)* #code #(__tsl_beside!(#beside);)*));
            tokens.extend(stmt.notes.below.iter().map(|line| quote!(__tsl_comment!(#line);)));
        }
        tokens
    }

    fn stmt(&mut self, stmt: &Stmt) -> TokenStream {
        match &stmt.kind {
            StmtKind::Let(variable, value) => self.declare(*variable, value.as_ref()),
            StmtKind::Assign { target, value } => self.assign(target, value),
            StmtKind::Update { target, op, value } => self.update(target, *op, value, stmt.span),
            StmtKind::Expr(expr) => self.discard(expr),
            StmtKind::While { condition, body, step } => self.repeat(condition, body, step),
            StmtKind::For { key, item, source, body } => self.for_each(*key, *item, source, body),
            StmtKind::Return(None | Some(Expr { kind: ExprKind::Literal(Literal::Null), .. })) => quote!(return;),
            StmtKind::Return(Some(value)) if value.ty == Type::Never => self.discard(value),
            StmtKind::Return(Some(value)) if value.ty == Type::Null => {
                let effect = self.discard(value);
                quote!(#effect return;)
            }
            StmtKind::Return(Some(value)) => {
                let value = self.returned(value);
                quote!(return #value;)
            }
            StmtKind::Break => quote!(break;),
            StmtKind::Continue => {
                let step = self.frame.steps.last().cloned().unwrap_or_default();
                let step = self.stmts(&step);
                quote!(#step continue;)
            }
            StmtKind::Functions(_) => quote!(),
            StmtKind::LetElse { subject, case, otherwise } => self.let_else(subject, case, otherwise),
        }
    }

    pub(super) fn discard(&mut self, expr: &Expr) -> TokenStream {
        let gives_nothing = matches!(expr.ty, Type::Null | Type::Never);
        match &expr.kind {
            ExprKind::Call(callee, arguments) if self.plan.views.functions.contains_key(callee) => {
                let call = self.call(*callee, arguments);
                quote!(#call;)
            }
            ExprKind::Builtin(Builtin::Defer, operands) => {
                let (defer, action) = (self.runtime("defer"), self.stored_closure(&operands[0]));
                quote!(let _deferred = #defer(#action);)
            }
            ExprKind::Builtin(builtin, operands) if super::services::registers(*builtin) => {
                let registration = self.register(expr, *builtin, operands);
                quote!(#registration;)
            }
            _ if is_place(expr) => {
                let place = self.locate(expr, Purpose::Read).place();
                quote!(let _ = #place;)
            }
            _ => {
                let code = self.value(expr);
                let is_call = matches!(
                    expr.kind,
                    ExprKind::Call(..)
                        | ExprKind::CallValue(..)
                        | ExprKind::Try(_)
                        | ExprKind::Query(_)
                        | ExprKind::Builtin(Builtin::Pop, _)
                );
                match code.level() {
                    Level::Loose if gives_nothing => quote!(#code),
                    _ if gives_nothing || (is_call && !expr.ty.is_fallible()) => quote!(#code;),
                    _ => quote!(let _ = #code;),
                }
            }
        }
    }

    /// Declares a variable of this shape from here on, and gives its pattern.
    pub(super) fn bind(&mut self, variable: VariableId, shape: Shape) -> TokenStream {
        let usage = self.usage();
        let is_cell = self.plan.storage(variable) == Storage::Cell;
        let is_used = usage.read.contains(&variable);
        let name = &self.names.variables[&variable];
        let name = ident(&if is_used { name.clone() } else { format!("_{name}") });
        let form = if shape.form == Form::Value { Form::Place } else { shape.form };
        self.frame.variables.insert(variable, (quote!(#name), Shape { form, ..shape }));
        // A loop may give by value what the plan takes to be a reference.
        let is_mutable = usage.mutable.contains(&variable)
            || form == Form::OptionMut
            || (form == Form::Place && self.plan.is_borrowed(variable) && usage.changed.contains(&variable));
        if is_mutable && !is_cell { quote!(mut #name) } else { quote!(#name) }
    }

    fn declare(&mut self, variable: VariableId, value: Option<&Expr>) -> TokenStream {
        let (ty, node) = (&self.program[variable].ty, self.plan.shapes.variable(variable));
        let shape = Shape { form: Form::Value, ..self.owned_shape(variable) };
        let Some(value) = value else {
            if !matches!(self.plan.storage(variable), Storage::Local) {
                return quote!();
            }
            let (ty, name) = (self.shaped_type(ty, node, shape), self.bind(variable, shape));
            return quote!(let #name: #ty;);
        };
        if self.plan.is_borrowed(variable) {
            return self.alias(variable, value);
        }
        if self.plan.views.variables.contains(&variable) {
            return self.declare_view(variable, value);
        }
        match self.plan.storage(variable) {
            Storage::Local | Storage::Const => {
                let code = self.value_as(value, shape, Context::Typed);
                let ty = self.is_vague(value).then(|| self.shaped_type(ty, node, shape)).map(|ty| quote!(: #ty));
                let name = self.bind(variable, shape);
                quote!(let #name #ty = #code;)
            }
            Storage::Cell => {
                let (code, cell) = (self.value_as(value, shape, Context::Typed), self.threaded_or_not("Shared"));
                let ty = self.is_vague(value).then(|| self.shaped_type(ty, node, shape)).map(|ty| quote!(: #cell<#ty>));
                let name = self.bind(variable, shape);
                quote!(let #name #ty = #cell::new(#code);)
            }
            Storage::Constant | Storage::Global => {
                let (code, name) = (self.value_as(value, shape, Context::Typed), self.handle(variable));
                quote!(#name.set(#code);)
            }
        }
    }

    fn alias(&mut self, variable: VariableId, value: &Expr) -> TokenStream {
        let (ty, node) = (&self.program[variable].ty, self.plan.shapes.variable(variable));
        let code = self.point(variable, value);
        let ty =
            self.plan.is_assigned(variable).then(|| self.shaped_type(ty, node, code.shape)).map(|ty| quote!(: #ty));
        let name = self.bind(variable, code.shape);
        quote!(let #name #ty = #code;)
    }

    /// The reference that an alias holds.
    pub(super) fn point(&mut self, alias: VariableId, value: &Expr) -> Code {
        let (ty, node) = (&self.program[alias].ty, self.plan.shapes.variable(alias));
        if self.plan.is_assigned(alias) {
            let mut shape = self.lent_shape(ty, node, self.hold(ty, node), false);
            shape.flavor = if self.plan.is_text(alias) { Flavor::Text } else { shape.flavor };
            return self.pass(value, shape).shaped(shape);
        }
        let mutable = self.usage().changed.contains(&alias);
        let code = self.locate(value, Purpose::of(mutable));
        if matches!(code.shape.form, Form::OptionRef | Form::OptionMut) { code } else { code.reference(mutable) }
    }

    fn let_else(&mut self, subject: &Expr, case: &Case, otherwise: &Arm) -> TokenStream {
        let bindings: Vec<VariableId> = case.binding.into_iter().chain(otherwise.case.binding).collect();
        let subject = self.subject(subject, &bindings);
        let other = self.case(&subject, &otherwise.case);
        let leave = self.bound_block(otherwise.case.binding.as_slice(), &otherwise.body, Context::Typed);
        let (pattern, code) = (self.case(&subject, case), &subject.code);
        let declared = match (case.binding, otherwise.case.binding) {
            (_, None) => {
                let ends_in_brace = quote!(#code).to_string().ends_with('}');
                let code = if ends_in_brace { quote!((#code)) } else { code.at(Level::Comparison) };
                let pattern = if case.members.members().len() > 1 && case.binding.is_none() {
                    quote!((#pattern))
                } else {
                    pattern
                };
                quote!(let #pattern = #code else #leave;)
            }
            (None, Some(_)) => {
                let code = code.before_block(Level::Loose);
                quote!(if let #other = #code #leave)
            }
            (Some(binding), Some(_)) => {
                let (shape, code) = (self.frame.variables[&binding].1, code.before_block(Level::Loose));
                let (name, inner) = (self.bind(binding, shape), self.frame.variables[&binding].0.clone());
                let pattern = self.case_with(&subject, &case.members, &inner);
                quote!(let #name = match #code { #pattern => #inner, #other => #leave };)
            }
        };
        let cells = self.enclose(case.binding.as_slice());
        quote!(#declared #cells)
    }
}
