//! Gives faults their places in the script. All of an expansion has one place in the Rust, so no
//! table can: each call that can fault notes its place first, once nothing else that can is left to
//! evaluate.

use proc_macro2::{Group, Ident, TokenStream, TokenTree};
use quote::{ToTokens, quote};
use syn::punctuated::Punctuated;
use syn::visit_mut::{self, VisitMut};
use syn::{Expr, Token, parse_quote};
use tsl2rs::print::{is_layout_marker, split_marked};
use tsl2rs::source::Sources;
use tsl2rs::span::Span;

pub fn mark(file: &mut syn::File, places: &[Span], sources: &Sources) {
    Marker { places, sources }.visit_file_mut(file);
}

/// Without the markers of comments and empty lines, and with every name plain.
pub fn without_markers(tokens: TokenStream) -> TokenStream {
    let mut kept = TokenStream::new();
    let mut tokens = tokens.into_iter().peekable();
    while let Some(token) = tokens.next() {
        match token {
            TokenTree::Ident(name) if is_layout_marker(&name) => {
                tokens.nth(1);
                tokens.next_if(|next| next.to_string() == ";");
            }
            TokenTree::Ident(name) => split_marked(&name)
                .map_or(name, |(_, plain)| plain)
                .to_tokens(&mut kept),
            TokenTree::Group(group) => {
                Group::new(group.delimiter(), without_markers(group.stream())).to_tokens(&mut kept)
            }
            other => other.to_tokens(&mut kept),
        }
    }
    kept
}

struct Marker<'a> {
    places: &'a [Span],
    sources: &'a Sources,
}

impl Marker<'_> {
    fn place_of(&self, name: &Ident) -> Option<String> {
        split_marked(name).map(|(index, _)| self.sources.place(self.places[index]))
    }
}

impl VisitMut for Marker<'_> {
    fn visit_expr_mut(&mut self, expr: &mut Expr) {
        visit_mut::visit_expr_mut(self, expr);
        let (place, operands): (_, Vec<&mut Expr>) = match expr {
            Expr::Call(call) => {
                let Expr::Path(function) = &*call.func else {
                    return;
                };
                (
                    function
                        .path
                        .segments
                        .last()
                        .and_then(|last| self.place_of(&last.ident)),
                    call.args.iter_mut().collect(),
                )
            }
            Expr::MethodCall(call) => {
                // Passing a receiver through a function would move it out of its place.
                let receiver = Some(&mut *call.receiver).filter(|receiver| is_call(receiver));
                (
                    self.place_of(&call.method),
                    receiver.into_iter().chain(&mut call.args).collect(),
                )
            }
            _ => return,
        };
        let Some(place) = place else { return };
        match operands
            .into_iter()
            .rfind(|operand| may_note_a_place(operand))
        {
            Some(operand) => *operand = parse_quote!(::tsl::marked(#operand, &#place)),
            None => *expr = parse_quote!((::tsl::marked((), &#place), #expr).1),
        }
    }

    fn visit_macro_mut(&mut self, call: &mut syn::Macro) {
        if let Ok(mut arguments) =
            call.parse_body_with(Punctuated::<Expr, Token![,]>::parse_terminated)
        {
            arguments
                .iter_mut()
                .for_each(|argument| self.visit_expr_mut(argument));
            call.tokens = quote!(#arguments);
        }
    }
}

fn is_call(expr: &Expr) -> bool {
    match expr {
        Expr::Call(_) | Expr::MethodCall(_) | Expr::Macro(_) => true,
        // A call that was marked as a whole.
        Expr::Field(field) => matches!(*field.base, Expr::Tuple(_)),
        _ => false,
    }
}

/// Anything with brackets in it may call something. A closure does so only later.
fn may_note_a_place(expr: &Expr) -> bool {
    let has_brackets = expr
        .to_token_stream()
        .into_iter()
        .any(|token| matches!(token, TokenTree::Group(_)));
    has_brackets && !matches!(expr, Expr::Closure(_))
}
