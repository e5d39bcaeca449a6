//! Connects a script's `extern` declarations to the Rust names in scope at the macro.

use std::fs;

use heck::ToSnakeCase;
use proc_macro2::{Ident, Span, TokenStream};
use quote::quote;
use syn::{FnArg, Item, Pat, Signature, Type, parse_quote};
use tsl2rs::load::Script;
use tsl2rs::print;
use tsl2rs::syntax::{StmtKind, TypeKind};

use crate::anchors::at;
use crate::input::Input;

pub struct Externs(Vec<Declaration>);

struct Declaration {
    /// The name in snake case, by which the emitter's name for it is recognised.
    key: String,
    rust_name: Ident,
    is_function: bool,
    /// Of its name in the macro's input.
    offset: usize,
}

impl Externs {
    pub fn of(script: &Script, input: &Input) -> Externs {
        let host = || {
            input
                .host_path
                .as_ref()
                .and_then(|path| fs::read_to_string(path).ok())
                .unwrap_or_default()
        };
        let statements = script
            .modules
            .iter()
            .flat_map(|module| &module.syntax.body.stmts);
        let declarations = statements.filter_map(|stmt| match &stmt.kind {
            StmtKind::Extern { name, annotation } => Some(Declaration {
                key: name.text.to_snake_case(),
                rust_name: rust_name(&name.text, host),
                is_function: matches!(annotation.kind, TypeKind::Function { .. }),
                offset: if name.span.file.0 == 0 {
                    name.span.start as usize
                } else {
                    0
                },
            }),
            _ => None,
        });
        Externs(declarations.collect())
    }

    /// What a block's `script` function is called with. A value is lent or copied, never moved.
    pub fn arguments(&self, script: &Signature) -> Vec<TokenStream> {
        let argument = |parameter: &FnArg| {
            let FnArg::Typed(parameter) = parameter else {
                return None;
            };
            let Pat::Ident(name) = &*parameter.pat else {
                return None;
            };
            let declaration = self.find(&name.ident);
            Some(at(
                Some(declaration.offset),
                pass(&declaration.rust_name, &parameter.ty),
            ))
        };
        script.inputs.iter().filter_map(argument).collect()
    }

    /// Makes `externs` a type in the script's module, and gives its `impl`. That stands beside the
    /// module, because only there can it name what is local to the function around the macro.
    pub fn bind(
        &self,
        root: &mut syn::File,
        signatures: &[Signature],
        module: &Ident,
    ) -> TokenStream {
        if !print::declares_module(root, "externs") {
            return TokenStream::new();
        }
        self.hide_values(root);
        let mut aliases = Vec::new();
        let mut constants = Vec::new();
        for signature in signatures {
            let name = &signature.ident;
            let output = &signature.output;
            let types = parameter_types(signature);
            aliases.push(quote!(pub type #name = fn(#(#types),*) #output;));
            let Declaration {
                rust_name,
                is_function,
                offset,
                ..
            } = self.find(name);
            let value = match output {
                syn::ReturnType::Type(_, result) if !is_function => {
                    let value = pass(rust_name, result);
                    quote!(|| #value)
                }
                _ => quote!(#rust_name),
            };
            let value = at(Some(*offset), value);
            constants.push(quote!(pub const #name: #module::__signatures::#name = #value;));
        }
        let holder = parse_quote!(
            #[allow(non_camel_case_types)]
            pub(super) enum externs {}
        );
        print::replace_module(root, "externs", holder);
        root.items.push(parse_quote! {
            #[allow(non_camel_case_types)]
            pub(super) mod __signatures { use super::*; #(#aliases)* }
        });
        quote! {
            #[allow(non_upper_case_globals, dead_code)]
            impl #module::externs { #(#constants)* }
        }
    }

    /// The script's copy of a host's constant must not be exported over the original.
    fn hide_values(&self, root: &mut syn::File) {
        for item in &mut root.items {
            if let Item::Static(copy) = item
                && self
                    .0
                    .iter()
                    .any(|declaration| declaration.key == copy.ident.to_string().to_snake_case())
            {
                copy.vis = syn::Visibility::Inherited;
            }
        }
    }

    /// The emitter may have added a suffix to keep a name distinct.
    fn find(&self, emitted: &Ident) -> &Declaration {
        let name = emitted.to_string().trim_start_matches("r#").to_snake_case();
        let candidates = self
            .0
            .iter()
            .filter(|declaration| name.contains(&declaration.key));
        candidates
            .max_by_key(|declaration| declaration.key.len())
            .expect("each parameter is an extern of the script")
    }
}

pub fn parameter_types(signature: &Signature) -> impl Iterator<Item = &Type> {
    signature.inputs.iter().filter_map(|input| match input {
        FnArg::Typed(parameter) => Some(&*parameter.ty),
        FnArg::Receiver(_) => None,
    })
}

/// A `camelCase` name stands for the `snake_case` one where the Rust file has that.
fn rust_name(written: &str, host: impl Fn() -> String) -> Ident {
    let snake_case = written.to_snake_case();
    let is_camel_case =
        written.starts_with(char::is_lowercase) && written.contains(char::is_uppercase);
    let is_mentioned = || {
        host()
            .split(|it: char| !it.is_alphanumeric() && it != '_')
            .any(|word| word == snake_case)
    };
    let name = if is_camel_case && is_mentioned() {
        &snake_case
    } else {
        written
    };
    let spellings = [name.to_owned(), format!("r#{name}")];
    spellings
        .iter()
        .find_map(|name| syn::parse_str(name).ok())
        .unwrap_or_else(|| Ident::new(name, Span::call_site()))
}

fn pass(name: &Ident, wanted: &Type) -> TokenStream {
    match wanted {
        Type::Reference(reference) if reference.mutability.is_some() => quote!(&mut #name),
        Type::Reference(_) | Type::ImplTrait(_) => quote!(&#name),
        Type::Path(path) => match path
            .path
            .segments
            .last()
            .map(|last| last.ident.to_string())
            .as_deref()
        {
            Some("i64" | "f64" | "bool") => quote!(#name),
            Some("String") => quote!(<str as ::std::borrow::ToOwned>::to_owned(&#name)),
            Some("Vec") => quote!(<[_]>::to_vec(&#name)),
            _ => quote!(::core::clone::Clone::clone(&#name)),
        },
        _ => quote!(#name),
    }
}
