//! Lets code that is made without the compiler's tokens point at them, by offsets into the script's
//! text.

use proc_macro::{Group, Span, TokenStream, TokenTree};
use quote::{ToTokens, quote};

/// Where each token of the input starts in the script's text, in order.
#[derive(Default)]
pub struct Anchors(Vec<(usize, Span)>);

/// Asks for `tokens` to be given the span of the input's token at `offset`, or the whole macro's.
pub fn at(offset: Option<usize>, tokens: impl ToTokens) -> proc_macro2::TokenStream {
    match offset.map(proc_macro2::Literal::usize_unsuffixed) {
        Some(offset) => quote!(__tsl_anchor #offset (#tokens)),
        None => tokens.into_token_stream(),
    }
}

impl Anchors {
    pub fn add(&mut self, offset: usize, span: Span) {
        self.0.push((offset, span));
    }

    /// Reads an expansion, and carries out each [`at`] in it.
    pub fn restore(&self, expansion: &str) -> TokenStream {
        self.place(
            expansion
                .parse()
                .expect("an expansion was made from tokens"),
            None,
        )
    }

    fn place(&self, tokens: TokenStream, span: Option<Span>) -> TokenStream {
        let mut placed = Vec::new();
        let mut tokens = tokens.into_iter();
        while let Some(mut token) = tokens.next() {
            match &token {
                TokenTree::Ident(name) if name.to_string() == "__tsl_anchor" => {
                    let offset = tokens
                        .next()
                        .and_then(|offset| offset.to_string().parse().ok())
                        .unwrap_or(0);
                    if let Some(TokenTree::Group(group)) = tokens.next() {
                        placed.extend(self.place(group.stream(), self.find(offset)));
                    }
                    continue;
                }
                TokenTree::Group(group) => {
                    token = Group::new(group.delimiter(), self.place(group.stream(), span)).into()
                }
                _ => {}
            }
            if let Some(span) = span {
                token.set_span(span);
            }
            placed.push(token);
        }
        placed.into_iter().collect()
    }

    fn find(&self, offset: usize) -> Option<Span> {
        let after = self.0.partition_point(|(start, _)| *start <= offset);
        self.0.get(after.saturating_sub(1)).map(|(_, span)| *span)
    }
}
