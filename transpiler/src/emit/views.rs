//! Strings that the plan keeps as `&str`: results of functions, and the pieces of a split.

use proc_macro2::TokenStream;
use quote::quote;

use super::Emitter;
use super::code::{Code, Form, Shape};
use super::places::Purpose;
use crate::ir::{Expr, ExprKind, FunctionId, Type, VariableId};
use crate::ownership::View;

impl Emitter<'_> {
    /// The result type of a function that gives a `&str`.
    pub(super) fn view_type(&self, function: FunctionId) -> Option<TokenStream> {
        self.plan.views.functions.get(&function).map(|view| match view {
            View::Literal => quote!(-> &'static str),
            View::Param(_) => quote!(-> &str),
        })
    }

    pub(super) fn returned(&mut self, value: &Expr) -> Code {
        if self.plan.views.functions.contains_key(&self.frame.function) {
            self.pass(value, Shape::STR)
        } else {
            self.typed(value)
        }
    }

    pub(super) fn result_of(&mut self, call: &Expr, callee: FunctionId, arguments: &[Expr]) -> Code {
        let code = self.call(callee, arguments);
        match self.plan.views.functions.get(&callee) {
            Some(_) if self.plan.views.calls.contains(&call.id) => code.shaped(Shape::STR),
            Some(_) => code.dot(quote!(to_owned())),
            None => code,
        }
    }

    pub(super) fn declare_view(&mut self, variable: VariableId, value: &Expr) -> TokenStream {
        if value.ty == Type::Str {
            let (code, name) = (self.locate(value, Purpose::Read), self.bind(variable, Shape::STR));
            return quote!(let #name = #code;);
        }
        let (pieces, array) = (self.stream(value).0.dot(quote!(collect())), self.standard("std::vec::Vec"));
        let name = self.bind(variable, Shape { form: Form::Value, ..self.owned_shape(variable) });
        quote!(let #name: #array<&str> = #pieces;)
    }

    /// Whether the array's elements are `&str`.
    pub(super) fn holds_views(&self, array: &Expr) -> bool {
        matches!(array.kind, ExprKind::Variable(variable) if self.plan.views.variables.contains(&variable))
    }
}
