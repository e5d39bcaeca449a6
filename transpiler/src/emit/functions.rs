//! Named functions, methods and tests, and the calls of them.

use proc_macro2::TokenStream;
use quote::quote;

use super::code::{Code, Flavor, Form, Shape};
use super::names::ident;
use super::places::Purpose;
use super::{Emitter, Frame};
use crate::ir::{Expr, ExprKind, FunctionId, FunctionKind, Type, VariableId};
use crate::options::Target;
use crate::ownership::{Hold, Site, Storage};

impl Emitter<'_> {
    pub(super) fn function(&mut self, id: FunctionId) -> TokenStream {
        let function = &self.program[id];
        let (signature, docs) = (self.signature(id), super::declarations::docs(&function.docs));
        let (check, turn) = (self.stack_check(id), self.host_turn(id));
        let (cells, body) = (self.enclose(&function.params), self.stmts(&function.body.stmts));
        let allow = self.allowance();
        // Outside `cargo test`, rustc would call a test's private function dead.
        let is_public = function.kind != FunctionKind::Local || self.is_inside_test(id);
        let visibility = is_public.then(|| quote!(pub));
        quote!(#docs #allow #visibility #signature { #check #turn #cells #body })
    }

    fn is_inside_test(&self, local: FunctionId) -> bool {
        let is_test = |id: &FunctionId| self.program[*id].kind == FunctionKind::Test;
        let mut found: Vec<FunctionId> = self.plan.functions().iter().copied().filter(is_test).collect();
        let mut searched = 0;
        while let Some(&outer) = found.get(searched) {
            searched += 1;
            self.program[outer].body.each_expr(|expr| {
                if let ExprKind::Call(inner, _) | ExprKind::Closure(inner) = expr.kind
                    && matches!(self.program[inner].kind, FunctionKind::Local | FunctionKind::Closure)
                    && !found.contains(&inner)
                {
                    found.push(inner);
                }
            });
        }
        found.contains(&local)
    }

    pub(super) fn enter(&mut self, id: FunctionId) {
        self.frame = Frame::new(id);
        (self.has_dead_store, self.reborrows_option) = (self.usage().has_dead_store, false);
    }

    /// The lints that only the plan can foresee, such as a value that the script stores and never reads.
    pub(super) fn allowance(&self) -> Option<TokenStream> {
        let stores = self.has_dead_store.then(|| quote!(unused_assignments));
        let reborrows = self.reborrows_option.then(|| quote!(clippy::needless_option_as_deref));
        // The promised signature has `&mut Vec`, even where a slice would do.
        let id = self.frame.function;
        let is_array =
            |param: &VariableId| matches!(self.program[*param].ty, Type::Array(_)) && self.plan.changes(id, *param);
        let vectors = (self.plan.is_exported(id) && self.program[id].params.iter().any(is_array))
            .then(|| quote!(clippy::ptr_arg));
        let lints: Vec<_> = [stores, reborrows, vectors].into_iter().flatten().collect();
        (!lints.is_empty()).then(|| quote!(#[allow(#(#lints),*)]))
    }

    pub(super) fn signature(&mut self, id: FunctionId) -> TokenStream {
        self.enter(id);
        let function = &self.program[id];
        let own = function.params.iter().enumerate().map(|(position, &param)| match position {
            0 if self.plan.takes_self(self.program, id) => self.receiver(id, param),
            _ => self.param(id, param),
        });
        let mut params: Vec<TokenStream> = own.collect();
        params.extend(self.plan.free(id).iter().map(|variable| self.outer_param(id, *variable)));
        let name = ident(&self.names.functions[&id]);
        let node = self.plan.shapes.at(&Site::Result(id));
        let result = self.view_type(id).or_else(|| self.result_type(&function.result, node));
        quote!(fn #name(#(#params),*) #result)
    }

    fn receiver(&mut self, id: FunctionId, this: VariableId) -> TokenStream {
        let shape = self.param_shape(id, this);
        let form = if shape.form == Form::Value { Form::Place } else { shape.form };
        self.frame.variables.insert(this, (quote!(self), Shape { form, ..shape }));
        match shape.form {
            Form::Ref => quote!(&self),
            Form::Mut => quote!(&mut self),
            _ if self.usage().mutable.contains(&this) => quote!(mut self),
            _ => quote!(self),
        }
    }

    fn param(&mut self, id: FunctionId, param: VariableId) -> TokenStream {
        let (ty, node, shape) =
            (&self.program[param].ty, self.plan.shapes.variable(param), self.param_shape(id, param));
        let ty = match ty {
            Type::Function(signature) if self.plan.is_inline(param) => {
                let (callable, arrow) = (self.standard("std::ops::FnMut"), self.arrow(signature, node));
                quote!(impl #callable #arrow)
            }
            _ => self.shaped_type(ty, node, shape),
        };
        let pattern = match self.program[id].kind {
            FunctionKind::Extern => {
                let name = ident(&self.names.variables[&param]);
                quote!(#name)
            }
            _ => self.bind(param, shape),
        };
        quote!(#pattern: #ty)
    }

    pub(super) fn param_shape(&self, function: FunctionId, param: VariableId) -> Shape {
        let owned = Shape { form: Form::Value, ..self.owned_shape(param) };
        if !self.plan.is_borrowed(param) {
            return owned;
        }
        let hold = if self.plan.is_bare(param) { Hold::Owned } else { owned.hold };
        let (ty, node) = (&self.program[param].ty, self.plan.shapes.variable(param));
        let shape = self.lent_shape(ty, node, hold, self.plan.changes(function, param));
        match owned.flavor {
            Flavor::Text => Shape { flavor: Flavor::Text, ..shape },
            _ if hold == Hold::Owned && !self.is_queue(node) && self.fixed_length.contains(&param) => {
                Shape { flavor: Flavor::Slice, ..shape }
            }
            _ => shape,
        }
    }

    /// A variable from outside that the function is lent.
    fn outer_param(&mut self, id: FunctionId, variable: VariableId) -> TokenStream {
        let (ty, node) = (&self.program[variable].ty, self.plan.shapes.variable(variable));
        let (shape, name) = (self.outer_shape(id, variable), ident(&self.names.variables[&variable]));
        let ty = if self.plan.storage(variable) == Storage::Cell {
            let (cell, inner) =
                (self.threaded_or_not("Shared"), self.shaped_type(ty, node, self.owned_shape(variable)));
            quote!(&#cell<#inner>)
        } else {
            self.shaped_type(ty, node, shape)
        };
        let form = if shape.form == Form::Value { Form::Place } else { shape.form };
        self.frame.variables.insert(variable, (quote!(#name), Shape { form, ..shape }));
        quote!(#name: #ty)
    }

    fn outer_shape(&self, function: FunctionId, variable: VariableId) -> Shape {
        let (ty, owned) = (&self.program[variable].ty, self.owned_shape(variable));
        let is_whole = self.plan.is_assigned(variable) || ty.payload().is_some();
        match (self.plan.storage(variable), self.plan.changes(function, variable)) {
            (Storage::Cell, _) => Shape { form: Form::Ref, ..owned },
            (_, true) if is_whole || owned.hold != Hold::Boxed => Shape { form: Form::Mut, ..owned },
            _ if ty.is_copy() => Shape { form: Form::Value, ..owned },
            _ if owned.flavor == Flavor::Text => Shape { form: Form::Ref, ..owned },
            (_, mutable) => self.lent_shape(ty, self.plan.shapes.variable(variable), owned.hold, mutable),
        }
    }

    pub(super) fn call(&mut self, callee: FunctionId, arguments: &[Expr]) -> Code {
        let function = &self.program[callee];
        let mut pairs = arguments.iter().zip(&function.params);
        let receiver =
            self.plan.takes_self(self.program, callee).then(|| pairs.next()).flatten().map(|(this, param)| match self
                .param_shape(callee, *param)
                .form
            {
                Form::Value => self.value(this),
                form => self.open(this, Purpose::of(form == Form::Mut)),
            });
        let only_reads = self.only_reads(callee, arguments);
        let passed = pairs.map(|(argument, param)| {
            let slice = only_reads.then(|| self.borrowed_slice(argument)).flatten();
            slice.map_or_else(|| self.argument(callee, *param, argument), |slice| quote!(#slice))
        });
        let mut passed: Vec<TokenStream> = passed.collect();
        passed.extend(self.plan.free(callee).iter().map(|variable| self.lend_outer(callee, *variable)));
        let name = self.names.functions[&callee].clone();
        let path = match (function.kind, receiver) {
            (_, Some(receiver)) => {
                let name = ident(&name);
                return receiver.dot(quote!(#name(#(#passed),*)));
            }
            (FunctionKind::Method(model) | FunctionKind::Constructor(model), _) => {
                let (model, name) = (self.model_path(model), ident(&name));
                quote!(#model::#name)
            }
            (FunctionKind::Extern, _) => return self.call_extern(&name, &passed),
            _ => self.item(function.module, &name),
        };
        Code::atom(quote!(#path(#(#passed),*)))
    }

    fn argument(&mut self, callee: FunctionId, param: VariableId, argument: &Expr) -> TokenStream {
        let code = match argument.kind {
            ExprKind::Closure(closure) if self.plan.is_inline(param) => return self.inline_closure(argument, closure),
            _ if self.plan.is_inline(param) => self.locate(argument, Purpose::Read).pointee().reference(false),
            _ => self.pass(argument, self.param_shape(callee, param)),
        };
        quote!(#code)
    }

    fn lend_outer(&mut self, callee: FunctionId, variable: VariableId) -> TokenStream {
        let (handle, wanted) = (self.handle(variable), self.outer_shape(callee, variable));
        let code = match wanted.form {
            Form::Value | Form::Place => handle.place(),
            Form::OptionRef | Form::OptionMut => self.as_option_ref(handle, wanted),
            Form::Ref | Form::Mut => handle.lent(wanted.form == Form::Mut),
        };
        quote!(#code)
    }

    /// Rust code prints past the script's buffer, so that is emptied first.
    fn call_extern(&mut self, name: &str, arguments: &[TokenStream]) -> Code {
        let (externs, name) = (self.item(crate::ir::ModuleId::ROOT, "externs"), ident(name));
        let call = quote!(#externs::#name(#(#arguments),*));
        if self.options.target != Target::Binary {
            return Code::atom(call);
        }
        let runtime = self.runtime_crate();
        Code::atom(quote!(#runtime::flushed(#externs::#name)(#(#arguments),*)))
    }

    /// A block takes the host's variable as a parameter; anywhere else it comes from a function.
    pub(super) fn extern_value(&mut self, name: &str, expr: &Expr) -> Code {
        let name = ident(&super::names::legal(name, super::names::Case::Snake));
        let ty = self.shaped_type(&expr.ty, crate::ownership::Node::PLAIN, Shape::new(Form::Value, Hold::Owned));
        let code = if self.options.target == Target::Block {
            self.host_params.push(quote!(#name: #ty));
            quote!(#name)
        } else {
            let externs = self.item(crate::ir::ModuleId::ROOT, "externs");
            self.output.externs.push(quote!(pub fn #name() -> #ty));
            quote!(#externs::#name())
        };
        self.adapt(Code::atom(code), expr)
    }
}
