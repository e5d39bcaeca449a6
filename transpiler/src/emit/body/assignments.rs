//! `=`, `+=` and the like.

use proc_macro2::{Punct, Spacing, TokenStream, TokenTree};
use quote::quote;

use super::code::{Code, Level};
use super::operators::Operator;
use crate::emit::Emitter;
use crate::ir::{Arithmetic, Type};
use crate::ownership::program::{ClassId, Expr, ExprKind};
use crate::span::Span;

impl Emitter<'_> {
    pub(super) fn assign(&mut self, target: &Expr, value: &Expr) -> TokenStream {
        let place = self.place(target).place();
        let value = self.typed(value);
        if let ExprKind::Field(owner, position) = &target.kind
            && let Type::Model(model) = owner.ty
            && let Some(through) = model
                .declared_field(*position)
                .and_then(|field| field.assigned_through)
        {
            let through = self.runtime(through);
            return quote!(#place = #through(#value););
        }
        quote!(#place = #value;)
    }

    pub(super) fn update(
        &mut self,
        target: &Expr,
        op: Arithmetic,
        value: &Expr,
        span: Span,
    ) -> TokenStream {
        let place = self.place(target);
        let operator = self.operator(op, value);
        let operand = self.typed(value);
        if let Operator::Infix(sign, _) = operator {
            let sign = Punct::new(sign, Spacing::Joint);
            let place = place.place().at(Level::Prefix);
            return quote!(#place #sign= #operand;);
        }
        let can_be_written_twice = quote!(#place)
            .into_iter()
            .all(|tree| !matches!(tree, TokenTree::Group(_)));
        if can_be_written_twice {
            let place = place.place();
            let result = self.apply(operator, &place, &operand, span);
            return quote!(#place = #result;);
        }
        let name = if operator == Operator::Square {
            quote!(_)
        } else {
            quote!(operand)
        };
        let old = Code::new(quote!(*slot), Level::Prefix);
        let result = self.apply(operator, &old, &Code::atom(quote!(operand)), span);
        let slot = place.reference(true);
        let ty = self.rust_type(&value.ty, ClassId::PLAIN);
        // One call, so that every guard on the way to the place lasts until it is written.
        let update_with = self.runtime("update_with");
        quote!(#update_with(#operand, #slot, |slot, #name: #ty| *slot = #result);)
    }
}
