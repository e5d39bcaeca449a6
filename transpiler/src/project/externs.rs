//! The Rust file in which the user supplies a script's `extern` functions.

use proc_macro2::{TokenStream, TokenTree};
use quote::quote;
use syn::{FnArg, ItemFn, parse_quote};

use crate::print;

#[derive(Debug, Clone)]
pub struct Extern {
    pub name: String,
    /// A definition that compiles, and stops the program when it is called.
    pub stub: String,
}

impl Extern {
    pub(super) fn new(signature: &TokenStream) -> Extern {
        let mut function: ItemFn = parse_quote!(#signature {});
        let name = function.sig.ident.to_string();
        let parameters = function.sig.inputs.iter().filter_map(|input| match input {
            FnArg::Typed(parameter) => Some(&parameter.pat),
            FnArg::Receiver(_) => None,
        });
        let message = format!("write `{name}` in externs.rs");
        *function.block = parse_quote!({ #(let _ = #parameters;)* todo!(#message) });
        Extern {
            name,
            stub: print::text(print::syntax(quote!(#function))).text,
        }
    }

    /// Whether the user's file mentions it, as a definition or in a `use`. A file that cannot be
    /// read is left to rustc.
    pub fn is_in(&self, text: &str) -> bool {
        text.parse()
            .map_or(true, |tokens: TokenStream| mentions(tokens, &self.name))
    }
}

fn mentions(tokens: TokenStream, name: &str) -> bool {
    tokens.into_iter().any(|token| match token {
        TokenTree::Ident(ident) => ident == name,
        TokenTree::Group(group) => mentions(group.stream(), name),
        TokenTree::Punct(_) | TokenTree::Literal(_) => false,
    })
}

/// The first version of the file.
pub(super) fn stubs(externs: &[Extern]) -> Option<String> {
    const HEAD: &str =
        "//! The functions that the script declares `extern`. This file is yours: tsl2rs never changes it.

#[allow(unused_imports)]
use super::*;
";
    let functions: String = externs
        .iter()
        .map(|function| format!("\n{}", function.stub))
        .collect();
    (!externs.is_empty()).then(|| format!("{HEAD}{functions}"))
}
