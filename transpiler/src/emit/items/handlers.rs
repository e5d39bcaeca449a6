//! The routes and the middleware of a router, each as an `async fn` with extractors.

use proc_macro2::TokenStream;
use quote::quote;

use super::declarations::docs;
use crate::builtins::Builtin;
use crate::emit::Emitter;
use crate::emit::app::{Handler, Style, any_in};
use crate::ir::Segment;
use crate::ownership::program::{
    Binding, ExprKind, Function, Operation, Param, Stmt, StmtKind, Turn,
};

/// The parts of its request that a handler's first statements name, which extractors give it
/// instead.
#[derive(Default)]
struct Parts<'f> {
    parameters: Vec<(&'f str, Binding)>,
    body: Option<Binding>,
}

impl<'f> Parts<'f> {
    /// Also gives the statements that are left, unless one of those needs the whole request.
    fn of(handler: &'f Function) -> Option<(Parts<'f>, &'f [Stmt])> {
        let mut parts = Parts::default();
        let mut rest = &handler.body.stmts[..];
        while let [
            Stmt {
                kind: StmtKind::Let(binding, Some(value)),
                ..
            },
            after @ ..,
        ] = rest
        {
            match &value.kind {
                ExprKind::Operation(Operation::Builtin(Builtin::RouteParameter), operands) => {
                    parts.parameters.push((operands[1].text()?, *binding));
                }
                ExprKind::Operation(Operation::Builtin(Builtin::RequestBody), _) => {
                    parts.body = Some(*binding)
                }
                _ => break,
            }
            rest = after;
        }
        let request = handler.params.first()?.variable;
        let needs_request = any_in(
            rest,
            |expr| matches!(expr.kind, ExprKind::Variable(named) if named == request),
        );
        (!needs_request).then_some((parts, rest))
    }
}

impl Emitter<'_> {
    pub(super) fn route_handler(&mut self, handler: &Handler, path: &str) -> TokenStream {
        let function = handler.function;
        self.enter(function);
        let Some((parts, stmts)) = Parts::of(function) else {
            let request = function
                .params
                .first()
                .map(|request| self.request_param(request));
            return self.async_function(
                handler,
                request.into_iter().collect(),
                None,
                &function.body.stmts,
            );
        };
        let string = self.standard("std::string::String");
        let mut params = Vec::new();
        if !parts.parameters.is_empty() {
            let mut patterns = Vec::new();
            for segment in Segment::all_of(path) {
                let Segment::Parameter(name) = segment else {
                    continue;
                };
                let binding = parts.parameters.iter().find(|(other, _)| *other == name);
                patterns
                    .push(binding.map_or_else(|| quote!(_), |(_, binding)| self.bind(*binding)));
            }
            let extractor = self.imported("axum::extract::Path");
            let types = patterns.iter().map(|_| &string);
            params.push(match &patterns[..] {
                [only] => quote!(#extractor(#only): #extractor<#string>),
                all => quote!(#extractor((#(#all),*)): #extractor<(#(#types),*)>),
            });
        }
        if let Some(body) = parts.body {
            let body = self.bind(body);
            params.push(quote!(#body: #string));
        }
        self.async_function(handler, params, None, stmts)
    }

    pub(super) fn middleware(&mut self, handler: &Handler) -> TokenStream {
        let function = handler.function;
        let [request, next] = &function.params[..] else {
            unreachable!("middleware has two parameters")
        };
        self.enter(function);
        let request = self.request_param(request);
        let rest = self.imported("http::Rest");
        let name = self.pattern(&next.pattern);
        let is_called = next
            .pattern
            .bindings()
            .iter()
            .any(|binding| binding.is_read);
        let first = (handler.style != Style::Direct && is_called)
            .then(|| quote!(let #name = #name.blocking();));
        self.app.awaited = (handler.style == Style::Direct).then_some(next.variable);
        let written = self.async_function(
            handler,
            vec![request, quote!(#name: #rest)],
            first,
            &function.body.stmts,
        );
        self.app.awaited = None;
        written
    }

    fn request_param(&mut self, request: &Param) -> TokenStream {
        let ty = self.value_type(request.variable, request.repr);
        let pattern = self.pattern(&request.pattern);
        quote!(#pattern: #ty)
    }

    fn async_function(
        &mut self,
        handler: &Handler,
        mut params: Vec<TokenStream>,
        first: Option<TokenStream>,
        stmts: &[Stmt],
    ) -> TokenStream {
        let function = handler.function;
        let declared = &self.program[function.id];
        if handler.takes_state() {
            let state = self.imported("axum::extract::State");
            let app = self.app_type();
            let handle = &self.app.handle;
            params.insert(0, quote!(#state(#handle): #state<#app>));
        }
        self.app.is_owned = handler.style == Style::Direct;
        let check = self.stack_check(function);
        let stmts = self.stmts(stmts);
        let response = self.runtime("Response");
        let (result, body) = if handler.style == Style::Direct {
            (response, quote!(#check #stmts))
        } else if declared.result.is_fallible() {
            let result = self.standard("std::result::Result");
            let fault = self.runtime("Fault");
            self.import_trait("http::Placed");
            let work = self.in_app(handler, quote!(#check #stmts));
            let placed = self.marked("placed", declared.span);
            (quote!(#result<#response, #fault>), quote!(#work.#placed()))
        } else {
            (response, self.in_app(handler, quote!(#check #stmts)))
        };
        let notes = handler.notes;
        let lines = [
            &notes.above[..],
            notes.beside.as_slice(),
            &notes.below,
            &declared.docs,
        ]
        .concat();
        let docs = docs(&lines);
        let allow = self.allowance(function);
        let name = &handler.name;
        quote!(#docs #allow async fn #name(#(#params),*) -> #result { #first #body })
    }

    /// `app.write().blocking(move |app| { … }).await`
    fn in_app(&mut self, handler: &Handler, stmts: TokenStream) -> TokenStream {
        let function = handler.function;
        let declared = &self.program[function.id];
        let handle = self.app.handle.clone();
        let turn = handler.turn.map(|turn| {
            if turn == Turn::Write {
                quote!(.write())
            } else {
                quote!(.read())
            }
        });
        let method = if handler.style == Style::Brief {
            quote!(briefly)
        } else {
            quote!(blocking)
        };
        let param = if handler.uses_app {
            quote!(#handle)
        } else {
            quote!(_)
        };
        let is_vague = declared.result.is_fallible() || !function.body.returns_a_value();
        let result = is_vague.then(|| self.result_of(function));
        quote!(#handle #turn.#method(move |#param| #result { #stmts }).await)
    }
}
