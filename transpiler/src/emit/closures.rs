//! Closures: callbacks that borrow what they use, and function values that keep it.

use proc_macro2::TokenStream;
use quote::quote;

use super::Emitter;
use super::code::{Code, Form, Level, Shape};
use super::exprs::Context;
use super::names::ident;
use super::places::Purpose;
use crate::ir::{Block, Expr, ExprKind, FunctionId, Stmt, StmtKind, Type, Visit, walk_stmt};
use crate::ownership::{Role, Site, Storage};

impl Emitter<'_> {
    /// A closure that a built-in calls with values of these shapes, or with references to them.
    pub(super) fn callback(&mut self, operand: &Expr, shapes: &[Shape], by_reference: bool) -> TokenStream {
        let ExprKind::Closure(closure) = operand.kind else { return self.value(operand).at(Level::Loose) };
        self.inside(closure, |emitter| {
            let params = emitter.program[closure].params.iter().zip(shapes).map(|(&param, &shape)| match shape.form {
                _ if !by_reference => emitter.item_pattern(param, shape),
                Form::Value => emitter.item_pattern(param, Shape { form: Form::Ref, ..shape }),
                _ if !emitter.usage().read.contains(&param) => quote!(_),
                _ => {
                    let inner = emitter.item_pattern(param, shape);
                    quote!(&#inner)
                }
            });
            let params: Vec<TokenStream> = params.collect();
            emitter.closure(closure, &params)
        })
    }

    /// A closure for a parameter that is generic.
    pub(super) fn inline_closure(&mut self, operand: &Expr, closure: FunctionId) -> TokenStream {
        self.inside(closure, |emitter| {
            let params = emitter.value_params(operand, closure, false);
            emitter.closure(closure, &params)
        })
    }

    pub(super) fn function_value(&mut self, expr: &Expr, closure: FunctionId, context: Context) -> Code {
        let (copies, code) = self.keeping(expr, closure, |emitter| emitter.value_params(expr, closure, true));
        let (function, counter) = (self.threaded_or_not("Function"), self.counter());
        let object = match (&expr.ty, context) {
            (Type::Function(signature), Context::Open) => Some(self.function_object(signature, self.node_of(expr))),
            _ => None,
        };
        let object = object.map(|object| quote!(::<#object>));
        let made = quote!(#function #object(#counter::new(#code)));
        if copies.is_empty() { Code::atom(made) } else { Code::new(quote!({ #copies #made }), Level::Loose) }
    }

    /// A closure that the runtime keeps, and gives its parameters by value.
    pub(super) fn stored_closure(&mut self, operand: &Expr) -> TokenStream {
        let ExprKind::Closure(closure) = operand.kind else { return self.value(operand).at(Level::Loose) };
        let (copies, code) = self.keeping(operand, closure, |emitter| {
            let params = emitter.program[closure].params.iter();
            params
                .map(|&param| emitter.item_pattern(param, Shape { form: Form::Value, ..emitter.owned_shape(param) }))
                .collect()
        });
        if copies.is_empty() { code } else { quote!({ #copies #code }) }
    }

    fn value_params(&mut self, expr: &Expr, closure: FunctionId, with_types: bool) -> Vec<TokenStream> {
        let params = self.program[closure].params.iter().enumerate().map(|(position, &param)| {
            let ty = &self.program[param].ty;
            let shape = self.value_param_shape(self.node_of(expr), position, ty);
            let pattern = self.item_pattern(param, shape);
            let ty = with_types.then(|| self.shaped_type(ty, self.plan.shapes.variable(param), shape)).into_iter();
            quote!(#pattern #(: #ty)*)
        });
        params.collect()
    }

    /// Gives the statements that copy what the closure takes with it, and the closure.
    fn keeping(
        &mut self,
        expr: &Expr,
        closure: FunctionId,
        params: impl FnOnce(&mut Self) -> Vec<TokenStream>,
    ) -> (TokenStream, TokenStream) {
        let (mut copies, mut captured) = (TokenStream::new(), Vec::new());
        for &variable in self.plan.free(closure) {
            let (ty, outer) = (&self.program[variable].ty, self.handle(variable));
            let (name, shape) = (ident(&self.names.variables[&variable]), self.owned_shape(variable));
            let is_cell = self.plan.storage(variable) == Storage::Cell;
            let is_taken = self.usage().moves(expr.id, variable) || (ty.is_copy() && !is_cell);
            let is_own = outer.shape.form == Form::Place && name == quote!(#outer).to_string();
            if !(is_taken && is_own) {
                let copy = match outer.shape.form {
                    Form::Place if is_taken => outer,
                    _ if is_cell => outer.dot(quote!(clone())),
                    _ => self.own_as(outer, ty, shape),
                };
                copies.extend(quote!(let #name = #copy;));
            }
            captured.push((variable, (quote!(#name), shape)));
        }
        let moves = (!captured.is_empty()).then(|| quote!(move));
        let code = self.inside(closure, |emitter| {
            emitter.frame.variables.extend(captured);
            let params = params(emitter);
            emitter.closure(closure, &params)
        });
        (copies, quote!(#moves #code))
    }

    fn inside(&mut self, closure: FunctionId, write: impl FnOnce(&mut Self) -> TokenStream) -> TokenStream {
        let seen = self.plan.free(closure).iter().filter_map(|id| Some((*id, self.frame.variables.get(id)?.clone())));
        let inner = super::Frame { variables: seen.collect(), ..super::Frame::new(closure) };
        let outer = std::mem::replace(&mut self.frame, inner);
        self.has_dead_store |= self.usage().has_dead_store;
        let tokens = write(self);
        self.frame = outer;
        tokens
    }

    fn closure(&mut self, closure: FunctionId, params: &[TokenStream]) -> TokenStream {
        let function = &self.program[closure];
        let check = self.stack_check(closure);
        if let [only] = &function.body.stmts[..]
            && let StmtKind::Return(Some(value)) = &only.kind
            && only.notes.above.is_empty()
            && check.is_none()
            && !(self.is_vague(value) || function.result.is_fallible() || value.ty == Type::Never)
        {
            let code = self.typed(value);
            return self.forwarded(closure, params, value, &code).unwrap_or_else(|| quote!(|#(#params),*| #code));
        }
        let is_plain =
            matches!(function.result, Type::Bool | Type::Str | Type::Model(_)) && returns_a_value(&function.body);
        let node = self.plan.shapes.at(&Site::Result(closure));
        let result = (!is_plain).then(|| self.result_type(&function.result, node)).flatten();
        // Left to itself, Rust would take the result of a closure that always faults to be `!`.
        let always_faults = matches!(function.body.stmts.last().map(|last| &last.kind),
            Some(StmtKind::Expr(last) | StmtKind::Return(Some(last))) if last.ty == Type::Never);
        let is_mapped =
            always_faults && self.plan.is_of_builtin(closure) && self.plan.role(closure) == Some(Role::Callback);
        let result = result.or_else(|| (is_mapped && !is_plain).then(|| quote!(-> ())));
        let body = self.stmts(&function.body.stmts);
        quote!(|#(#params),*| #result { #check #body })
    }

    /// `f` for `|x| f(x)`, where `f` takes exactly what the closure is given.
    fn forwarded(&self, closure: FunctionId, params: &[TokenStream], value: &Expr, code: &Code) -> Option<TokenStream> {
        let Ok(syn::Expr::Call(call)) = syn::parse2(quote!(#code)) else { return None };
        let (function, arguments) = (&call.func, &call.args);
        let path = quote!(#function);
        let given =
            self.program[closure].params.iter().map(|param| self.frame.variables.get(param).map(|(_, shape)| *shape));
        let given: Vec<Shape> = given.collect::<Option<_>>()?;
        let is_exact = match &value.kind {
            ExprKind::Call(callee, _) => given
                .iter()
                .zip(&self.program[*callee].params)
                .all(|(given, param)| given.form == Form::Place || *given == self.param_shape(*callee, *param)),
            ExprKind::CallValue(..) => false,
            _ => given.iter().all(|given| given.form == Form::Place || *given == Shape::STR),
        };
        let forwards = quote!(#arguments).to_string() == quote!(#(#params),*).to_string();
        // A function that is passed by name would report its faults inside the library that calls it.
        let is_plain = matches!(**function, syn::Expr::Path(_)) && !path.to_string().contains("__tsl_at_");
        (is_exact && forwards && is_plain).then_some(path)
    }

    pub(super) fn call_value(&mut self, callee: &Expr, arguments: &[Expr]) -> Code {
        let function = self.locate(callee, Purpose::Read);
        let node = self.node_of(callee);
        let arguments = arguments
            .iter()
            .enumerate()
            .map(|(position, argument)| self.pass(argument, self.value_param_shape(node, position, &argument.ty)));
        let arguments: Vec<Code> = arguments.collect();
        let is_field = matches!(callee.kind, ExprKind::Field(..));
        let function = if is_field { quote!((#function)) } else { function.at(Level::Atom) };
        Code::atom(quote!(#function(#(#arguments),*)))
    }
}

/// Without a `return` that gives a value, Rust has nothing to infer a closure's result from.
fn returns_a_value(body: &Block) -> bool {
    struct Finder(bool);

    impl Visit for Finder {
        fn stmt(&mut self, stmt: &Stmt) {
            self.0 |= matches!(&stmt.kind, StmtKind::Return(Some(value)) if value.ty != Type::Never);
            walk_stmt(self, stmt);
        }
    }

    let mut finder = Finder(false);
    finder.block(body);
    finder.0
}
