//! Names things from the current module: briefly where it can, and in full where the script has
//! taken the name.

use std::collections::{BTreeMap, BTreeSet};

use proc_macro2::{Ident, TokenStream};
use quote::{format_ident, quote};
use rustc_hash::{FxHashMap, FxHashSet};

use super::names::{Names, ident};
use crate::emit::Emitter;
use crate::ir::ModuleId;
use crate::span::Span;

/// The prelude's traits, which an item of the same name would hide.
const TRAITS: &[&str] = &[
    "Append",
    "AsShown",
    "Characters",
    "Elements",
    "Outcome",
    "Present",
    "Resize",
    "Totals",
    "Sort",
];

/// Which Rust module is being written, and what each has to import.
pub struct Paths {
    here: Vec<String>,
    imports: FxHashMap<Vec<String>, Imports>,
    /// Any of these may hide a function of the prelude.
    local_names: FxHashSet<String>,
}

impl Paths {
    pub fn new(names: &Names) -> Paths {
        let local_names = names.variables.values().cloned().collect();
        Paths {
            here: Vec::new(),
            imports: FxHashMap::default(),
            local_names,
        }
    }

    pub fn here(&self) -> &[String] {
        &self.here
    }

    pub fn move_to(&mut self, module_path: &[String]) {
        self.here = module_path.to_vec();
    }
}

#[derive(Debug, Default)]
struct Imports {
    prelude: bool,
    standard: BTreeSet<&'static str>,
    macros: BTreeSet<&'static str>,
    serde: BTreeSet<&'static str>,
    /// Items of the runtime's modules, under the path of each module.
    of_modules: BTreeMap<String, BTreeSet<String>>,
}

pub fn path(text: &str) -> TokenStream {
    let segments = text.trim_start_matches("::").split("::").map(ident);
    let start = text.starts_with("::").then(|| quote!(::));
    quote!(#start #(#segments)::*)
}

impl Emitter<'_> {
    pub fn runtime_crate(&self) -> TokenStream {
        path(&self.settings.runtime)
    }

    /// An item of the runtime's prelude, or a path that starts with one.
    pub fn runtime(&mut self, item: &str) -> TokenStream {
        let first = item.split("::").next().unwrap_or(item);
        self.require_feature_of(first);
        let written = path(item);
        let runtime = self.runtime_crate();
        if self.is_taken(first) || (first == item && self.paths.local_names.contains(item)) {
            return quote!(#runtime::#written);
        }
        self.use_prelude();
        written
    }

    /// A function of the runtime that reports this place if it faults.
    pub fn runtime_at(&mut self, item: &str, span: Span) -> TokenStream {
        let mut trees: Vec<_> = self.runtime(item).into_iter().collect();
        let last = trees.pop().map(|last| self.marked(&last.to_string(), span));
        quote!(#(#trees)* #last)
    }

    /// A method of one of the prelude's traits.
    pub fn extension(&mut self, method: &str, span: Span) -> Ident {
        self.use_prelude();
        self.marked(method, span)
    }

    pub fn marked(&mut self, name: &str, span: Span) -> Ident {
        self.output.places.push(span);
        format_ident!("__tsl_at_{}_{name}", self.output.places.len() - 1)
    }

    pub fn use_prelude(&mut self) {
        self.imports().prelude = true;
    }

    pub fn runtime_macro(&mut self, name: &'static str) -> TokenStream {
        // The host of a macro may have imported the standard one by name.
        if self.settings.runtime.starts_with("::") {
            let runtime = self.runtime_crate();
            let name = ident(name);
            return quote!(#runtime::#name);
        }
        self.imports().macros.insert(name);
        path(name)
    }

    pub fn serde(&mut self, name: &'static str) -> TokenStream {
        self.output.features.insert("json");
        let runtime = self.runtime_crate();
        let item = ident(name);
        if self.is_taken(name) || self.settings.runtime.starts_with("::") {
            return quote!(#runtime::serde::#item);
        }
        self.imports().serde.insert(name);
        quote!(#item)
    }

    /// An item of one of the runtime's modules, such as `axum::routing::get`. It is imported if its
    /// name is free.
    pub fn imported(&mut self, item: &str) -> TokenStream {
        let (module, name) = item.rsplit_once("::").expect("the item is in a module");
        if self.is_taken(name) {
            return path(&format!("{}::{item}", self.settings.runtime));
        }
        self.imports()
            .of_modules
            .entry(module.to_owned())
            .or_default()
            .insert(name.to_owned());
        path(name)
    }

    /// Makes the methods of such a trait callable.
    pub fn import_trait(&mut self, item: &str) {
        let (module, name) = item.rsplit_once("::").expect("the trait is in a module");
        let name = if self.is_taken(name) {
            format!("{name} as _")
        } else {
            name.to_owned()
        };
        self.imports()
            .of_modules
            .entry(module.to_owned())
            .or_default()
            .insert(name);
    }

    /// An item of the standard library, by its full path. Those outside Rust's prelude are
    /// imported.
    pub fn standard(&mut self, full: &'static str) -> TokenStream {
        let name = full.rsplit("::").next().unwrap_or(full);
        let is_in_prelude = matches!(
            name,
            "Box"
                | "Fn"
                | "FnMut"
                | "From"
                | "Option"
                | "PartialEq"
                | "Result"
                | "Send"
                | "String"
                | "Sync"
                | "Vec"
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
    pub fn item(&self, module: ModuleId, name: &str) -> TokenStream {
        let target = &self.names.modules[&module];
        let shared = self
            .paths
            .here
            .iter()
            .zip(target)
            .take_while(|(here, there)| here == there)
            .count();
        let up = std::iter::repeat_n(quote!(super), self.paths.here.len() - shared);
        let down = target[shared..].iter().map(|segment| ident(segment));
        let name = ident(name);
        quote!(#(#up::)* #(#down::)* #name)
    }

    /// The `use` lines for all that has been named from the current module.
    pub fn use_lines(&mut self) -> TokenStream {
        let imports = self
            .paths
            .imports
            .remove(&self.paths.here)
            .unwrap_or_default();
        let runtime = self.runtime_crate();
        let standard = imports.standard.iter().map(|item| path(item));
        let prelude = imports.prelude.then(|| quote!(use #runtime::prelude::*;));
        let hidden = TRAITS
            .iter()
            .filter(|name| imports.prelude && self.is_taken(name))
            .map(|name| ident(name));
        let group = |prefix: TokenStream, names: &BTreeSet<&str>| match names
            .iter()
            .map(|name| ident(name))
            .collect::<Vec<_>>()[..]
        {
            [] => quote!(),
            [ref only] => quote!(use #prefix::#only;),
            ref all => quote!(use #prefix::{#(#all),*};),
        };
        let serde = group(quote!(#runtime::serde), &imports.serde);
        let macros = group(runtime.clone(), &imports.macros);
        let of_modules = imports.of_modules.iter().map(|(module, names)| {
            let module = path(module);
            let names: Vec<TokenStream> =
                names.iter().filter_map(|name| name.parse().ok()).collect();
            match &names[..] {
                [only] => quote!(use #runtime::#module::#only;),
                all => quote!(use #runtime::#module::{#(#all),*};),
            }
        });
        quote!(#(use #standard;)* #(#of_modules)* #prelude #(#[allow(unused_imports)] use #runtime::#hidden as _;)* #serde #macros)
    }

    fn imports(&mut self) -> &mut Imports {
        self.paths
            .imports
            .entry(self.paths.here.clone())
            .or_default()
    }

    fn is_taken(&self, name: &str) -> bool {
        self.names
            .items
            .get(&self.paths.here)
            .is_some_and(|items| items.has(name))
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
