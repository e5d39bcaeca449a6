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
        let mut passed: Vec<Code> = passed.collect();
        if self.takes_app(lowered) {
            passed.insert(
                usize::from(lowered.takes_self()),
                Code::atom(self.app.lent()),
            );
        }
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
            FunctionKind::Extern if let Some(caller) = self.names.extern_callers.get(&callee) => {
                self.item(ModuleId::ROOT, caller)
            }
            FunctionKind::Extern => {
                let externs = self.item(ModuleId::ROOT, "externs");
                quote!(#externs::#name)
            }
            _ => self.item(function.module, &self.names.functions[&callee]),
        };
        if self.app.is_router(callee) {
            let serve = self.runtime("http::Server::of");
            return Code::atom(quote!(#serve(#path(#(#passed),*))));
        }
        Code::atom(quote!(#path(#(#passed),*)))
    }

    pub(super) fn call_value(&mut self, callee: &Expr, arguments: &[Expr]) -> Code {
        let function = self.receiver(callee);
        let arguments = self.all_typed(arguments);
        if matches!(callee.source().kind, ExprKind::Variable(next) if self.app.awaited == Some(next))
        {
            return function.dot(quote!(run(#(#arguments),*).await));
        }
        // Without parentheses, Rust would look for a method.
        let is_field = match &callee.source().kind {
            ExprKind::Pointee(held) => {
                matches!(held.kind, ExprKind::Variable(name) if self.app.field(name).is_some())
            }
            kind => matches!(kind, ExprKind::Field(..)),
        };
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
