//! What the emitter is given and what it gives back.

use std::collections::BTreeSet;

use proc_macro2::TokenStream;

use crate::span::Span;

#[derive(Debug, Clone)]
pub struct Settings {
    /// The path by which generated code names the runtime: `tsl_runtime`, `tsl` or `::tsl`.
    pub runtime: String,
}

#[derive(Debug, Clone, Default)]
pub struct Output {
    pub files: Vec<File>,
    /// The runtime's cargo features that the code needs.
    pub features: BTreeSet<&'static str>,
    /// A binary needs `serde`, with `derive`, among its own dependencies.
    pub uses_serde: bool,
    /// The script's places that can fault. An identifier `__tsl_at_N_name` in a file refers to the
    /// Nth.
    pub places: Vec<Span>,
    /// The signature, without a body, of each function that the user's `externs` module must have.
    pub externs: Vec<TokenStream>,
}

/// One Rust module, with the `mod` lines of its children.
#[derive(Debug, Clone, Default)]
pub struct File {
    /// Empty for the root.
    pub module_path: Vec<String>,
    /// Items, with the markers that [`crate::print`] describes.
    pub tokens: TokenStream,
}
