//! Printing and building text: the arguments of `format!` and its kin.

use proc_macro2::TokenStream;
use quote::quote;

use super::Emitter;
use super::code::{Code, Form};
use super::places::Purpose;
use super::types::Ability;
use crate::ir::{Expr, ExprKind, Literal, Piece, Type};

impl Emitter<'_> {
    pub(super) fn format(&mut self, pieces: &[Piece]) -> Code {
        match pieces {
            [] => self.literal(&Literal::Str(String::new()), super::exprs::Context::Typed),
            [Piece::Text(text)] => Code::atom(quote!(#text.to_owned())),
            [Piece::Value(value, None)] if value.ty == Type::Str => {
                let code = self.locate(value, Purpose::Read);
                self.own(code, value)
            }
            [Piece::Value(value, None)] => self.displayed(value, false).dot(quote!(to_string())),
            _ => {
                let arguments = self.format_arguments(pieces);
                Code::atom(quote!(format!(#arguments)))
            }
        }
    }

    /// The arguments of a macro that prints the string.
    pub(super) fn line(&mut self, text: &Expr) -> TokenStream {
        match &text.kind {
            ExprKind::Format(pieces) if pieces.is_empty() => quote!(),
            ExprKind::Format(pieces) => self.format_arguments(pieces),
            ExprKind::Literal(Literal::Str(text)) if text.is_empty() => quote!(),
            _ => self.format_arguments(&[Piece::Value(text.clone(), None)]),
        }
    }

    pub(super) fn format_arguments(&mut self, pieces: &[Piece]) -> TokenStream {
        let (mut template, mut arguments) = (String::new(), Vec::new());
        for piece in pieces {
            let (value, spec) = match piece {
                Piece::Text(text) | Piece::Value(Expr { kind: ExprKind::Literal(Literal::Str(text)), .. }, None) => {
                    template.push_str(&text.replace('{', "{{").replace('}', "}}"));
                    continue;
                }
                Piece::Value(value, spec) => (value, spec.as_deref().unwrap_or_default()),
            };
            let is_float = value.ty == Type::Float;
            let code = self.displayed(value, is_float);
            // `{:?}` is the shortest form that reads back, with a `.0` where it is whole.
            let spec = if is_float && !spec.contains(['.', 'e', 'E']) { format!("{spec}?") } else { spec.to_owned() };
            let name = quote!(#code).to_string();
            let is_inline = code.is_name() && !matches!(name.as_str(), "self" | "true" | "false");
            let separator = if spec.is_empty() { "" } else { ":" };
            template.push_str(&format!("{{{}{separator}{spec}}}", if is_inline { &name } else { "" }));
            arguments.extend((!is_inline).then_some(code));
        }
        quote!(#template #(, #arguments)*)
    }

    /// Something whose `Display` is the value's printed form.
    fn displayed(&mut self, value: &Expr, as_it_is: bool) -> Code {
        let code = self.locate(value, Purpose::Read);
        if as_it_is || matches!(value.ty, Type::Str | Type::Int | Type::Bool) {
            return if code.is_reference() || code.shape.form == Form::Value { code } else { code.place() };
        }
        self.require(&value.ty, Ability::Show);
        let show = self.extension("show", value.span);
        code.dot(quote!(#show()))
    }
}
