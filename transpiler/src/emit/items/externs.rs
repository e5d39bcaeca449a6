//! The function through which a program or a library calls each of its externs, which may so be
//! `async`.

use proc_macro2::TokenStream;
use quote::quote;

use crate::emit::Emitter;
use crate::emit::naming::ident;
use crate::ir::Type;
use crate::options::Target;
use crate::ownership::program::Function;

impl Emitter<'_> {
    pub(super) fn extern_caller(&mut self, function: &Function) -> Option<TokenStream> {
        let name = ident(self.names.extern_callers.get(&function.id)?);
        let signature = self.signature_named(function, &name);
        let own_name = ident(&self.names.functions[&function.id]);
        let arguments: Vec<_> = function
            .params
            .iter()
            .map(|param| self.locals.name_of(param.variable).cloned())
            .collect();
        let is_fallible = self.program[function.id].result.is_fallible();
        self.import_trait(if is_fallible {
            "external::SettledResult"
        } else {
            "external::Settled"
        });
        let settle = if is_fallible {
            quote!(settled_result)
        } else {
            quote!(settled)
        };
        // Rust code prints past the script's buffer, so that is emptied first.
        let runtime = self.runtime_crate();
        let flush = (self.options.target == Target::Binary).then(|| quote!(#runtime::flush();));
        let allow = self.allowance(function);
        // Only the call shows whether it gives nothing or a future.
        let unit = (self.program[function.id].result == Type::Null)
            .then(|| quote!(#[allow(clippy::unit_arg)]));
        Some(
            quote!(#allow #unit pub #signature { #flush externs::#own_name(#(#arguments),*).#settle() }),
        )
    }
}
