//! Closures: callbacks that borrow what they use, and function values that keep it.

use proc_macro2::{Ident, TokenStream};
use quote::quote;

use super::code::{Code, Level};
use super::inference::is_vague;
use super::{Expectation, Locals};
use crate::emit::Emitter;
use crate::emit::naming::ident;
use crate::ir::Type;
use crate::ownership::program::{
    Closure, ClosureKind, Expr, Form, Function, Operation, Param, Repr, Site, StmtKind,
};

impl Emitter<'_> {
    pub(super) fn closure(
        &mut self,
        whole: &Expr,
        closure: &Closure,
        expectation: Expectation,
    ) -> Code {
        let mut locals = Locals::default();
        let mut copies = TokenStream::new();
        for (variable, value) in &closure.captures {
            if closure.kind.borrows() {
                locals.declare(*variable, self.variable(*variable).at(Level::Loose));
                continue;
            }
            let name = ident(&self.names.variables[variable]);
            let kept = self.typed(value);
            // `move` takes a variable as it is. Anything else is first given that name.
            if !kept.is_named(&name) {
                copies.extend(quote!(let #name = #kept;));
            }
            locals.declare(*variable, quote!(#name));
        }
        let moves = (!closure.kind.borrows() && !closure.captures.is_empty()).then(|| quote!(move));
        let outer = std::mem::replace(&mut self.locals, locals);
        let traced = self.traced_captures(&whole.ty, closure);
        let code = self.closure_itself(closure, &traced);
        self.locals = outer;
        let code = quote!(#moves #code);
        let code = if closure.kind == ClosureKind::Value {
            self.function_value(whole, code, &traced, expectation)
        } else {
            code
        };
        if copies.is_empty() {
            Code::atom(code)
        } else {
            Code::new(quote!({ #copies #code }), Level::Loose)
        }
    }

    fn function_value(
        &mut self,
        whole: &Expr,
        closure: TokenStream,
        traced: &[Ident],
        expectation: Expectation,
    ) -> TokenStream {
        let function = self.threaded_or_not("Function", whole.class);
        let counter = self.counter(whole.class);
        let object = match (&whole.ty, expectation) {
            (Type::Function(signature), Expectation::Open) => {
                Some(self.function_object(signature, whole.class))
            }
            _ => None,
        };
        let object = object.map(|object| quote!(::<#object>));
        if traced.is_empty() {
            return quote!(#function #object(#counter::new(#closure)));
        }
        let links = self.runtime("collector::links");
        quote!(#function #object::tracked(#links(&[#(&#traced),*]), #counter::new(#closure)))
    }

    fn closure_itself(&mut self, closure: &Closure, traced: &[Ident]) -> TokenStream {
        let function = &closure.function;
        let result = &self.program[function.id].result;
        self.wants.lints.has_dead_store |= function.has_dead_store;
        let params: Vec<TokenStream> = function
            .params
            .iter()
            .map(|param| self.closure_param(closure.kind, param))
            .collect();
        if let [only] = &function.body.stmts[..]
            && let StmtKind::Return(Some(value)) = &only.kind
            && traced.is_empty()
            && only.notes.above.is_empty()
            && !self.app.is_used_by(function.id)
            && !(function.checks_stack
                || is_vague(value)
                || result.is_fallible()
                || value.ty == Type::Never)
        {
            let code = self.typed(value);
            return self
                .forwarded(function, &params, value, &code)
                .unwrap_or_else(|| quote!(|#(#params),*| #code));
        }
        let check = self.stack_check(function);
        let result = self.closure_result(closure);
        let body = self.with_app(function, |this| this.stmts(&function.body.stmts));
        // The collector is told that the closure has these variables, so it must not take just
        // their fields.
        quote!(|#(#params),*| #result { #(let _ = &#traced;)* #check #body })
    }

    fn closure_param(&mut self, kind: ClosureKind, param: &Param) -> TokenStream {
        let pattern = self.pattern(&param.pattern);
        if kind != ClosureKind::Value {
            return pattern;
        }
        let ty = self.value_type(param.variable, param.repr);
        quote!(#pattern: #ty)
    }

    /// `-> T`, where Rust would not infer it.
    fn closure_result(&mut self, closure: &Closure) -> Option<TokenStream> {
        let function = &closure.function;
        let result = &self.program[function.id].result;
        if matches!(result, Type::Bool | Type::Str | Type::Model(_))
            && function.body.returns_a_value()
        {
            return None;
        }
        // Left to itself, Rust would take the result of a closure that always faults to be `!`.
        let always_faults = matches!(function.body.stmts.last().map(|last| &last.kind),
            Some(StmtKind::Discard(last) | StmtKind::Return(Some(last))) if last.ty == Type::Never);
        let needs_unit = always_faults && closure.kind == ClosureKind::Callback;
        let written = self.result_type(result, self.classes.at(&Site::Result(function.id)));
        written.or_else(|| needs_unit.then(|| quote!(-> ())))
    }

    pub fn stack_check(&mut self, function: &Function) -> Option<TokenStream> {
        let check = function
            .checks_stack
            .then(|| self.runtime_at("check_stack", self.program[function.id].span))?;
        Some(quote!(#check();))
    }

    /// `f` for `|x| f(x)`, where `f` takes exactly what the closure is given.
    fn forwarded(
        &self,
        closure: &Function,
        params: &[TokenStream],
        value: &Expr,
        code: &Code,
    ) -> Option<TokenStream> {
        let Ok(syn::Expr::Call(call)) = syn::parse2(quote!(#code)) else {
            return None;
        };
        let given = closure
            .params
            .iter()
            .map(|param| param.pattern.bindings().first().map(|binding| binding.repr));
        let given: Vec<Repr> = given.collect::<Option<_>>()?;
        let is_exact = match value.operation() {
            Some(Operation::Call(callee)) => {
                let mut pairs = given.iter().zip(&self.lowered.functions[callee].params);
                pairs.all(|(given, param)| given.form == Form::Place || *given == param.repr)
            }
            Some(Operation::CallValue(_)) => false,
            _ => given
                .iter()
                .all(|given| given.form == Form::Place || *given == Repr::STR),
        };
        let syn::ExprCall { func, args, .. } = call;
        let path = quote!(#func);
        let forwards = quote!(#args).to_string() == quote!(#(#params),*).to_string();
        // A function that is passed by name would report its faults inside the library that calls
        // it.
        let is_plain =
            matches!(*func, syn::Expr::Path(_)) && !path.to_string().contains("__tsl_at_");
        (is_exact && forwards && is_plain).then_some(path)
    }
}
