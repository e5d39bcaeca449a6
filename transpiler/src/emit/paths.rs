//! Names things from the current module: briefly where it can, and in full where the script has taken the name.

use std::collections::BTreeSet;

use proc_macro2::{Ident, TokenStream};
use quote::{format_ident, quote};

use super::Emitter;
use super::names::ident;
use crate::ir::ModuleId;
use crate::span::Span;

/// The prelude's traits, which an item of the same name would hide.
const TRAITS: &[&str] =
    &["Append", "AsShown", "Characters", "Elements", "Outcome", "Present", "Resize", "Totals", "Sort"];

#[derive(Debug, Default)]
pub struct Imports {
    prelude: bool,
    standard: BTreeSet<&'static str>,
    macros: BTreeSet<&'static str>,
    serde: BTreeSet<&'static str>,
}

pub(super) fn path(text: &str) -> TokenStream {
    let segments = text.trim_start_matches("::").split("::").map(ident);
    let start = text.starts_with("::").then(|| quote!(::));
    quote!(#start #(#segments)::*)
}

impl Emitter<'_> {
    pub(super) fn runtime_crate(&self) -> TokenStream {
        path(&self.settings.runtime)
    }

    /// An item of the runtime's prelude, or a path that starts with one.
    pub(super) fn runtime(&mut self, item: &str) -> TokenStream {
        let first = item.split("::").next().unwrap_or(item);
        self.require_feature_of(first);
        let (written, runtime) = (path(item), self.runtime_crate());
        if self.is_taken(first) || (first == item && self.local_names.contains(item)) {
            return quote!(#runtime::#written);
        }
        self.use_prelude();
        written
    }

    /// A function of the runtime that reports this place if it faults.
    pub(super) fn runtime_at(&mut self, item: &str, span: Span) -> TokenStream {
        let mut trees: Vec<_> = self.runtime(item).into_iter().collect();
        let last = trees.pop().map(|last| self.marked(&last.to_string(), span));
        quote!(#(#trees)* #last)
    }

    /// A method of one of the prelude's traits.
    pub(super) fn extension(&mut self, method: &str, span: Span) -> Ident {
        self.use_prelude();
        self.marked(method, span)
    }

    pub(super) fn marked(&mut self, name: &str, span: Span) -> Ident {
        self.output.places.push(span);
        format_ident!("__tsl_at_{}_{name}", self.output.places.len() - 1)
    }

    pub(super) fn use_prelude(&mut self) {
        self.imports().prelude = true;
    }

    pub(super) fn runtime_macro(&mut self, name: &'static str) -> TokenStream {
        // The host of a macro may have imported the standard one by name.
        if self.settings.runtime.starts_with("::") {
            let (runtime, name) = (self.runtime_crate(), ident(name));
            return quote!(#runtime::#name);
        }
        self.imports().macros.insert(name);
        path(name)
    }

    pub(super) fn serde(&mut self, name: &'static str) -> TokenStream {
        self.output.features.insert("json");
        let (runtime, item) = (self.runtime_crate(), ident(name));
        if self.is_taken(name) || self.settings.runtime.starts_with("::") {
            return quote!(#runtime::serde::#item);
        }
        self.imports().serde.insert(name);
        quote!(#item)
    }

    /// An item of the standard library, by its full path. Those outside Rust's prelude are imported.
    pub(super) fn standard(&mut self, full: &'static str) -> TokenStream {
        let name = full.rsplit("::").next().unwrap_or(full);
        let is_in_prelude = matches!(
            name,
            "Box" | "Fn" | "FnMut" | "From" | "Option" | "PartialEq" | "Result" | "Send" | "String" | "Sync" | "Vec"
        );
        if self.is_taken(name) || (!is_in_prelude && self.settings.runtime.starts_with("::")) {
            return path(full);
        }
        if !is_in_prelude {
            self.imports().standard.insert(full);
        }
        path(name)
    }

    /// An item of one of the script's modules.
    pub(super) fn item(&self, module: ModuleId, name: &str) -> TokenStream {
        let target = &self.names.modules[&module];
        let shared = self.path.iter().zip(target).take_while(|(here, there)| here == there).count();
        let up = std::iter::repeat_n(quote!(super), self.path.len() - shared);
        let (down, name) = (target[shared..].iter().map(|segment| ident(segment)), ident(name));
        quote!(#(#up::)* #(#down::)* #name)
    }

    /// The `use` lines for all that has been named from the current module.
    pub(super) fn use_lines(&mut self) -> TokenStream {
        let (imports, runtime) = (self.imports.remove(&self.path).unwrap_or_default(), self.runtime_crate());
        let standard = imports.standard.iter().map(|item| path(item));
        let prelude = imports.prelude.then(|| quote!(use #runtime::prelude::*;));
        let hidden = TRAITS.iter().filter(|name| imports.prelude && self.is_taken(name)).map(|name| ident(name));
        let group = |prefix: TokenStream, names: &BTreeSet<&str>| match names
            .iter()
            .map(|name| ident(name))
            .collect::<Vec<_>>()[..]
        {
            [] => quote!(),
            [ref only] => quote!(use #prefix::#only;),
            ref all => quote!(use #prefix::{#(#all),*};),
        };
        let (serde, macros) = (group(quote!(#runtime::serde), &imports.serde), group(runtime.clone(), &imports.macros));
        quote!(#(use #standard;)* #prelude #(#[allow(unused_imports)] use #runtime::#hidden as _;)* #serde #macros)
    }

    fn imports(&mut self) -> &mut Imports {
        self.imports.entry(self.path.clone()).or_default()
    }

    fn is_taken(&self, name: &str) -> bool {
        self.names.items.get(&self.path).is_some_and(|items| items.has(name))
    }

    /// For what the language's own types and statements need. A built-in declares its features.
    fn require_feature_of(&mut self, item: &str) {
        let feature = match item {
            "json" | "Json" | "serde_by_value" | "deserialize_members" => "json",
            "db" | "query" | "Model" | "Stored" => "db",
            _ => return,
        };
        self.output.features.insert(feature);
    }
}
