//! Named functions and methods.

use proc_macro2::{Ident, TokenStream};
use quote::quote;

use super::declarations::docs;
use crate::emit::Emitter;
use crate::emit::body::{Lints, Locals};
use crate::emit::naming::ident;
use crate::ir::{FunctionKind, Type};
use crate::ownership::program::{Form, Function, Lender, Param, ParamKind, Turn};

impl Emitter<'_> {
    pub(super) fn function(&mut self, function: &Function) -> TokenStream {
        let declared = &self.program[function.id];
        let docs = docs(&declared.docs);
        let signature = self.signature(function);
        let check = self.stack_check(function);
        let body = self.with_app(function, |this| {
            let turn = function.turn.map(|turn| this.take_turn(function, turn));
            let stmts = this.stmts(&function.body.stmts);
            quote!(#turn #stmts)
        });
        let allow = self.allowance(function);
        // Outside `cargo test`, rustc would call a test's private function dead.
        let visibility =
            (declared.kind != FunctionKind::Local || function.is_in_test).then(|| quote!(pub));
        quote!(#docs #allow #visibility #signature { #check #body })
    }

    fn take_turn(&mut self, function: &Function, turn: Turn) -> TokenStream {
        if self.app.is_used_by(function.id) {
            let handle = &self.app.handle;
            let take = if turn == Turn::Write {
                quote!(write_turn)
            } else {
                quote!(read_turn)
            };
            return quote!(let _turn = #handle.#take(););
        }
        let take = self.runtime(if turn == Turn::Write {
            "turn::write"
        } else {
            "turn::read"
        });
        quote!(let _turn = #take();)
    }

    pub(super) fn enter(&mut self, function: &Function) {
        self.locals = Locals::default();
        self.wants.lints = Lints {
            has_dead_store: function.has_dead_store,
            reborrows_option: false,
        };
    }

    /// The lints that `polish` cannot foresee, such as a value that the script stores and never
    /// reads.
    pub(super) fn allowance(&self, function: &Function) -> Option<TokenStream> {
        let stores = self
            .wants
            .lints
            .has_dead_store
            .then(|| quote!(unused_assignments));
        let reborrows = self
            .wants
            .lints
            .reborrows_option
            .then(|| quote!(clippy::needless_option_as_deref));
        // The promised signature has `&mut Vec`, even where a slice would do.
        let is_changed_array = |param: &Param| {
            let is_changed = param.repr.form == Form::Mut
                || param.pattern.bindings().iter().any(|it| it.is_mutable);
            is_changed && matches!(self.program[param.variable].ty, Type::Array(_))
        };
        let has_vectors = function.is_exported && function.params.iter().any(is_changed_array);
        let vectors = has_vectors.then(|| quote!(clippy::ptr_arg));
        let lints: Vec<_> = [stores, reborrows, vectors].into_iter().flatten().collect();
        (!lints.is_empty()).then(|| quote!(#[allow(#(#lints),*)]))
    }

    pub(super) fn signature(&mut self, function: &Function) -> TokenStream {
        self.signature_named(function, &ident(&self.names.functions[&function.id]))
    }

    pub(super) fn signature_named(&mut self, function: &Function, name: &Ident) -> TokenStream {
        self.enter(function);
        let mut params: Vec<TokenStream> = function
            .params
            .iter()
            .map(|param| self.param(param))
            .collect();
        if self.takes_app(function) {
            let handle = &self.app.handle;
            let app = self.app_type();
            params.insert(usize::from(function.takes_self()), quote!(#handle: &#app));
        }
        let result = match function.lender {
            None => self.result_of(function),
            Some(Lender::Static) => Some(quote!(-> &'static str)),
            Some(Lender::Param(_)) => Some(quote!(-> &str)),
        };
        quote!(fn #name(#(#params),*) #result)
    }

    fn param(&mut self, param: &Param) -> TokenStream {
        let ty = match (param.kind, &self.program[param.variable].ty) {
            (ParamKind::Receiver, _) => return self.this(param),
            (ParamKind::Generic, Type::Function(signature)) => {
                let callable = self.standard("std::ops::FnMut");
                let arrow = self.arrow(signature, self.lowered.variable(param.variable).class);
                quote!(impl #callable #arrow)
            }
            (ParamKind::Outer, _) => self.variable_type(param.variable, param.repr),
            _ => self.value_type(param.variable, param.repr),
        };
        let pattern = self.pattern(&param.pattern);
        quote!(#pattern: #ty)
    }

    fn this(&mut self, param: &Param) -> TokenStream {
        self.locals.declare(param.variable, quote!(self));
        match param.repr.form {
            Form::Ref => quote!(&self),
            Form::Mut => quote!(&mut self),
            _ if param
                .pattern
                .bindings()
                .iter()
                .any(|binding| binding.is_mutable) =>
            {
                quote!(mut self)
            }
            _ => quote!(self),
        }
    }
}
