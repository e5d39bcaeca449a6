//! Printing and building text: the arguments of `format!` and its kin.

use proc_macro2::TokenStream;
use quote::quote;

use super::code::Code;
use crate::emit::Emitter;
use crate::emit::types::Ability;
use crate::ir::Type;
use crate::ownership::program::{Expr, ExprKind, Flavor, Form, Operation, Piece};

impl Emitter<'_> {
    pub(super) fn format(&mut self, pieces: &[Piece], operands: &[Expr]) -> Code {
        if let [Piece::Operand(None)] = pieces {
            return self.displayed(&operands[0], false).dot(quote!(to_string()));
        }
        let arguments = self.format_arguments(pieces, operands);
        Code::atom(quote!(format!(#arguments)))
    }

    /// The arguments of a macro that prints the string.
    pub(super) fn line(&mut self, text: &Expr) -> TokenStream {
        let ExprKind::Operation(Operation::Format(pieces), operands) = &text.kind else {
            unreachable!("what is printed is lowered to a `Format`")
        };
        if pieces.is_empty() {
            quote!()
        } else {
            self.format_arguments(pieces, operands)
        }
    }

    pub(super) fn append(&mut self, operands: &[Expr]) -> Code {
        let takes_characters = operands[0].repr.flavor == Flavor::Plain;
        match operands[1]
            .text()
            .and_then(|text| text.parse::<char>().ok())
            .filter(|_| takes_characters)
        {
            Some(only) => self.receiver(&operands[0]).dot(quote!(push(#only))),
            None => self.method(operands, quote!(push_str)),
        }
    }

    pub(super) fn append_format(
        &mut self,
        whole: &Expr,
        pieces: &[Piece],
        operands: &[Expr],
    ) -> Code {
        let string = self.receiver(&operands[0]);
        let push = self.extension("push_fmt", whole.span);
        let arguments = self.format_arguments(pieces, &operands[1..]);
        string.dot(quote!(#push(format_args!(#arguments))))
    }

    fn format_arguments(&mut self, pieces: &[Piece], operands: &[Expr]) -> TokenStream {
        let mut template = String::new();
        let mut arguments = Vec::new();
        let mut operands = operands.iter();
        for piece in pieces {
            let spec = match piece {
                Piece::Text(text) => {
                    template.push_str(&text.replace('{', "{{").replace('}', "}}"));
                    continue;
                }
                Piece::Operand(spec) => spec.as_deref().unwrap_or_default(),
            };
            let value = operands.next().expect("each such piece has its operand");
            let is_float = value.ty == Type::Float;
            let code = self.displayed(value, is_float);
            // `{:?}` is the shortest form that reads back, with a `.0` where it is whole.
            let spec = if is_float && !spec.contains(['.', 'e', 'E']) {
                format!("{spec}?")
            } else {
                spec.to_owned()
            };
            let name = quote!(#code).to_string();
            let is_inline = code.is_name() && !matches!(name.as_str(), "self" | "true" | "false");
            let separator = if spec.is_empty() { "" } else { ":" };
            template.push_str(&format!(
                "{{{}{separator}{spec}}}",
                if is_inline { &name } else { "" }
            ));
            arguments.extend((!is_inline).then_some(code));
        }
        quote!(#template #(, #arguments)*)
    }

    /// Something whose `Display` is the value's printed form.
    fn displayed(&mut self, value: &Expr, as_it_is: bool) -> Code {
        let code = self.receiver(value);
        if as_it_is || matches!(value.ty, Type::Str | Type::Int | Type::Bool) {
            return if code.is_reference() || code.repr.form == Form::Value {
                code
            } else {
                code.place()
            };
        }
        self.require(&value.ty, Ability::Show);
        let show = self.extension("show", value.span);
        code.dot(quote!(#show()))
    }
}
