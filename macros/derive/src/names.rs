//! Names that the derives and `query!` must agree on.

use proc_macro2::{Ident, Span, TokenStream};
use quote::quote;
use std::path::Path;

/// The field that stands for a column in the struct of typed columns.
pub fn column(name: &str, span: Span) -> Ident {
    let is_word = name.chars().all(|c| c.is_ascii_alphanumeric() || c == '_')
        && name.starts_with(|c: char| !c.is_ascii_digit())
        && !matches!(name, "_" | "self" | "Self" | "super" | "crate");
    if is_word {
        return Ident::new_raw(name, span);
    }
    let spell = |c: char| {
        if c.is_ascii_alphanumeric() {
            c.to_string()
        } else {
            format!("_{:x}_", u32::from(c))
        }
    };
    Ident::new(
        &format!("__column_{}", name.chars().map(spell).collect::<String>()),
        span,
    )
}

/// The runtime's path in the crate being compiled: its own name if the manifest mentions it, else
/// the facade's.
pub fn runtime() -> TokenStream {
    let manifest = std::env::var_os("CARGO_MANIFEST_DIR")
        .and_then(|folder| std::fs::read_to_string(Path::new(&folder).join("Cargo.toml")).ok());
    let is_direct = manifest.is_none_or(|manifest| {
        manifest
            .lines()
            .filter_map(|line| line.split('#').next())
            .any(|line| line.contains("tsl-runtime"))
    });
    if is_direct {
        quote!(::tsl_runtime)
    } else {
        quote!(::tsl)
    }
}
