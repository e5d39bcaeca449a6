//! Regular expressions. One that is written out is compiled once, in a static.

use proc_macro2::Ident;
use quote::quote;

use crate::emit::Emitter;
use crate::emit::body::StaticPattern;
use crate::emit::body::code::Code;
use crate::emit::naming::{Convention, ident};
use crate::ownership::program::Expr;

impl Emitter<'_> {
    pub(super) fn regex(&mut self, whole: &Expr, method: &str, operands: &[Expr]) -> Code {
        let pattern = match operands[0].text() {
            Some(source) => {
                let name = self.static_pattern(source);
                quote!(#name)
            }
            None => {
                let new = self.runtime_at("regex::Pattern::new", whole.span);
                let source = self.typed(&operands[0]);
                quote!(#new(#source))
            }
        };
        let method = ident(method);
        let arguments = self.all_typed(&operands[1..]);
        Code::atom(quote!(#pattern.#method(#(#arguments),*)))
    }

    fn static_pattern(&mut self, source: &str) -> Ident {
        let here = self.paths.here();
        let known = self
            .wants
            .patterns
            .iter()
            .find(|known| known.module_path == here && known.source == source);
        if let Some(known) = known {
            return known.name.clone();
        }
        let name = ident(
            &self
                .names
                .items
                .entry(here.to_vec())
                .or_default()
                .claim("pattern", Convention::Shouting),
        );
        let pattern = StaticPattern {
            module_path: here.to_vec(),
            source: source.to_owned(),
            name: name.clone(),
        };
        self.wants.patterns.push(pattern);
        name
    }
}
