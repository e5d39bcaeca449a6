//! Errors and warnings, in the forms that a macro can give on stable Rust.

use proc_macro2::TokenStream;
use quote::quote;
use tsl2rs::diagnostic::Diagnostic;
use tsl2rs::source::Sources;
use tsl2rs::span::{FileId, Span};

use crate::anchors::at;
use crate::input::Form;

pub struct Message {
    pub text: String,
    /// The first and the last byte of the script's text to point at.
    pub range: Option<(usize, usize)>,
}

impl Message {
    pub fn unplaced(text: impl Into<String>) -> Message {
        Message {
            text: text.into(),
            range: None,
        }
    }

    /// The compiler can show the place only where that is a token. Elsewhere the message shows the
    /// source itself.
    pub fn of(diagnostic: &Diagnostic, sources: &Sources, form: &Form) -> Message {
        match diagnostic.span {
            Some(span) if span.file == FileId(0) && matches!(form, Form::Tokens(_)) => {
                let mut text = diagnostic.plain();
                for (place, note) in &diagnostic.related {
                    text += &format!("\nnote: {}: {note}", sources.place(*place));
                }
                if diagnostic.is_error() && !text.contains("`//`") && follows_slashes(span, sources)
                {
                    text += "\nhelp: after a value `//` divides; a comment there starts with `#`";
                }
                let start = span.start as usize;
                let end = span.end as usize;
                Message {
                    text,
                    range: Some((start, end.saturating_sub(1).max(start))),
                }
            }
            _ => {
                let shown = diagnostic.render(sources, false);
                let text = shown
                    .split_once(": ")
                    .map_or(&*shown, |(_severity, text)| text)
                    .to_owned();
                Message {
                    text,
                    range: (!matches!(form, Form::Tokens(_))).then_some((0, 0)),
                }
            }
        }
    }
}

fn follows_slashes(span: Span, sources: &Sources) -> bool {
    let before = &sources[span.file].text[..span.end as usize];
    before
        .rsplit('\n')
        .next()
        .is_some_and(|line| line.contains(" //"))
}

/// One macro call, so that it can stand for items and for a value alike. `concat!` reports each
/// error in it.
pub fn errors(messages: &[Message]) -> TokenStream {
    let calls = messages.iter().map(|Message { text, range }| {
        let (first, last) = range.unzip();
        let name = at(first, quote!(::core::compile_error!));
        let argument = at(last, quote!({ #text }));
        quote!(#name #argument)
    });
    quote!(::core::compile_error! { ::core::concat!(#(#calls),*) })
}

/// Items whose use of something deprecated makes the compiler show each message at its token. A
/// string or a file has no tokens to point at, so its warnings go to the build's log as they are.
pub fn warnings(messages: &[Message], form: &Form) -> TokenStream {
    if !matches!(form, Form::Tokens(_)) {
        messages
            .iter()
            .for_each(|message| eprintln!("TotalScript warning: {}\n", message.text));
        return TokenStream::new();
    }
    let items = messages.iter().map(|Message { text, range }| {
        let name = at(range.map(|(first, _)| first), quote!(TotalScript));
        quote! {
            const _: () = {
                #[deprecated(note = #text)]
                struct TotalScript;
                let _ = #name;
            };
        }
    });
    items.collect()
}
