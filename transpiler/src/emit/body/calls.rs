//! Calls of the script's functions, of function values and of the host's.

use quote::quote;

use super::code::{Code, Level};
use crate::emit::Emitter;
use crate::emit::naming::{Convention, ident, legal};
use crate::ir::{FunctionId, FunctionKind, ModuleId};
use crate::options::Target;
use crate::ownership::program::{ClassId, Expr, ExprKind, ParamKind, Repr};

impl Emitter<'_> {
    pub(super) fn call(&mut self, callee: FunctionId, operands: &[Expr]) -> Code {
        let lowered = &self.lowered.functions[&callee];
        let passed = lowered
            .params
            .iter()
            .zip(operands)
            .map(|(param, operand)| match param.kind {
                ParamKind::Receiver => self.receiver(operand),
                ParamKind::Generic => self.reference(operand),
                ParamKind::Plain | ParamKind::Outer => self.typed(operand),
            });
        let passed: Vec<Code> = passed.collect();
        let name = ident(&self.names.functions[&callee]);
        if lowered.takes_self() {
            let arguments = &passed[1..];
            return passed[0].dot(quote!(#name(#(#arguments),*)));
        }
        let function = &self.program[callee];
        let path = match function.kind {
            FunctionKind::Method(model) | FunctionKind::Constructor(model) => {
                let model = self.model_path(model);
                quote!(#model::#name)
            }
            FunctionKind::Extern => {
                let externs = self.item(ModuleId::ROOT, "externs");
                let runtime = self.runtime_crate();
                // Rust code prints past the script's buffer, so that is emptied first.
                let is_buffered = self.options.target == Target::Binary;
                if is_buffered {
                    quote!(#runtime::flushed(#externs::#name))
                } else {
                    quote!(#externs::#name)
                }
            }
            _ => self.item(function.module, &self.names.functions[&callee]),
        };
        Code::atom(quote!(#path(#(#passed),*)))
    }

    pub(super) fn call_value(&mut self, callee: &Expr, arguments: &[Expr]) -> Code {
        let function = self.receiver(callee);
        let arguments = self.all_typed(arguments);
        // Without parentheses, Rust would look for a method.
        let is_field = matches!(callee.source().kind, ExprKind::Field(..));
        let function = if is_field {
            quote!((#function))
        } else {
            function.at(Level::Atom)
        };
        Code::atom(quote!(#function(#(#arguments),*)))
    }

    /// A block takes the host's variable as a parameter; anywhere else it comes from a function.
    pub(super) fn extern_value(&mut self, name: &str, whole: &Expr) -> Code {
        let name = ident(&legal(name, Convention::Snake));
        let ty = self.repr_type(&whole.ty, ClassId::PLAIN, Repr::PLAIN);
        if self.options.target == Target::Block {
            self.wants.host_params.push(quote!(#name: #ty));
            return Code::atom(quote!(#name));
        }
        let externs = self.item(ModuleId::ROOT, "externs");
        self.output.externs.push(quote!(pub fn #name() -> #ty));
        Code::atom(quote!(#externs::#name()))
    }
}
