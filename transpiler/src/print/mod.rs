//! Turns the emitter's tokens into the text of Rust files.
//!
//! Tokens cannot hold comments or script positions, so the emitter leaves markers, which end here:
//!
//! | marker | becomes |
//! | --- | --- |
//! | `__tsl_comment!("text");` | a comment on its own line |
//! | `__tsl_beside!("text");` | a comment at the end of the line before |
//! | `__tsl_blank!();` | an empty line |
//! | `__tsl_at_N_name` | `name`, and a [`Mark`] for the script's Nth place |

mod arms;
mod docs;
mod handlers;
mod hug;
mod layout;
mod marks;
mod modules;
mod spacing;
mod table;

pub use layout::is_layout_marker;
pub use marks::{Mark, split_marked};
pub use modules::{declares_module, nest, remove_crate_lints, replace_module};
use proc_macro2::TokenStream;
use quote::ToTokens;
pub use table::PlaceTable;

use crate::polish;

/// The text of one file, and where in it the calls that can fault are.
#[derive(Debug, Clone)]
pub struct Printed {
    pub text: String,
    pub marks: Vec<Mark>,
}

/// Parses and tidies one emitted file. Its markers stay.
pub fn syntax(tokens: TokenStream) -> syn::File {
    let mut file =
        syn::parse2(tokens.clone()).unwrap_or_else(|_| panic!("{}", describe_invalid(&tokens)));
    polish::polish(&mut file);
    docs::make_inert(&mut file);
    file
}

/// Prints a file, replacing its markers.
pub fn text(mut file: syn::File) -> Printed {
    spacing::separate_items(&mut file);
    arms::parenthesise_starts(&mut file);
    let tokens = file.to_token_stream();
    let layout = layout::Layout::extract(&mut file, &tokens);
    let text = layout.restore(&hug::hug(&prettyplease::unparse(&file)));
    let marks = marks::locate(tokens, &text);
    Printed { text, marks }
}

/// Emitted tokens have no positions, so they are read again from text to find where they go wrong.
fn describe_invalid(tokens: &TokenStream) -> String {
    let text = tokens.to_string();
    let Err(error) = syn::parse_str::<syn::File>(&text) else {
        return "the emitted tokens are not valid Rust".to_owned();
    };
    let (before, after) = text.split_at(text.floor_char_boundary(error.span().byte_range().start));
    let before = &before[before.floor_char_boundary(before.len().saturating_sub(300))..];
    let after = &after[..after.floor_char_boundary(150)];
    format!("the emitted tokens are not valid Rust ({error}): {before} <<<HERE>>> {after}")
}

#[cfg(test)]
mod tests;
