//! From text to the tokens that the grammar reads. Line breaks, words that are keywords only in
//! places, and all else that one token of lookahead cannot settle are dealt with here.

mod brackets;
mod declared;
mod habits;
mod layout;
mod repair;
mod ruling;
mod scan;
mod strings;
mod token;

use std::collections::BTreeMap;

pub use habits::{COMMENT_HELP, SLASHES_DIVIDE};
pub use token::{Kind, Token};

use crate::diagnostic::{Diagnostic, Diagnostics};
use crate::span::{FileId, Span};

#[derive(Debug, Default)]
pub struct Lexed {
    /// Brackets are balanced.
    pub tokens: Vec<Token>,
    pub comments: Vec<Span>,
    /// What is wrong with each [`Kind::Mistake`], by its start.
    pub mistakes: BTreeMap<u32, Diagnostic>,
    /// An error has left the structure in doubt, so the brackets are a guess, and further errors
    /// may be echoes.
    pub is_repaired: bool,
}

pub fn lex(file: FileId, text: &str, diagnostics: &mut Diagnostics) -> Lexed {
    let (mut lexed, outcome) = scan::scan(file, text);
    let balanced = outcome.and_then(|()| brackets::check(&lexed.tokens, text));
    let Err(fatal) = balanced else {
        diagnostics.extend(
            lexed
                .comments
                .iter()
                .filter_map(|&comment| ruling::hidden_code(comment, text)),
        );
        layout::arrange(&mut lexed, text, diagnostics);
        return lexed;
    };
    // An earlier mistake may well be the cause, and a later one is most likely an effect.
    let earlier = lexed
        .mistakes
        .values()
        .filter(|mistake| mistake.span < fatal.span)
        .cloned();
    diagnostics.extend(earlier);
    diagnostics.push(*fatal);
    lexed.tokens = repair::balanced(&lexed.tokens, text).unwrap_or_default();
    lexed.is_repaired = true;
    layout::arrange(&mut lexed, text, &mut Diagnostics::default());
    lexed
}

/// An error after which scanning cannot go on.
type Fatal = Box<Diagnostic>;

impl Token {
    pub fn text(self, source: &str) -> &str {
        &source[self.span.start as usize..self.span.end as usize]
    }
}

/// Whether the text could be declared as a name.
pub fn is_name(text: &str) -> bool {
    !text.is_empty() && scan::word_length(text) == text.len() && Kind::of_word(text) == Kind::Name
}

/// The name that an import without an alias declares.
pub fn import_name(path: &str) -> &str {
    let last = path.rsplit('/').next().unwrap_or(path);
    last.strip_suffix(".tsl").unwrap_or(last)
}
