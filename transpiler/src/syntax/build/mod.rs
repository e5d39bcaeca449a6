//! The grammar's actions: they build the tree, and refuse what a grammar could only refuse
//! obscurely.

mod expr;
mod invalid;
mod item;
mod literal;
mod query;
mod stmt;
mod types;

pub use item::{Annotation, Item};
pub use query::Clause;

use unicode_normalization::UnicodeNormalization;

use super::comments::Comments;
use super::{Expr, ExprKind, Name};
use crate::diagnostic::{Diagnostic, Diagnostics};
use crate::lexer::{Lexed, Token};
use crate::limits::TREE_DEPTH;
use crate::span::Span;

pub struct Builder<'a> {
    pub text: &'a str,
    tokens: &'a [Token],
    pub comments: Comments<'a>,
    diagnostics: &'a mut Diagnostics,
    /// Recovery has dropped something, so a part that is missing may have been there.
    recovering: bool,
    /// The start and height of each expression of this statement that is not yet part of another.
    heights: Vec<(u32, usize)>,
    too_deep: bool,
    /// Literals that fit an integer only if they are negated.
    awaiting_minus: Vec<Span>,
}

impl<'a> Builder<'a> {
    pub fn new(text: &'a str, lexed: &'a Lexed, diagnostics: &'a mut Diagnostics) -> Builder<'a> {
        Builder {
            text,
            tokens: &lexed.tokens,
            comments: Comments::new(text, &lexed.comments),
            diagnostics,
            recovering: false,
            heights: Vec::new(),
            too_deep: false,
            awaiting_minus: Vec::new(),
        }
    }

    pub fn start_statement(&mut self) {
        self.heights.clear();
        self.too_deep = false;
        self.awaiting_minus.clear();
    }

    pub fn finish_statement(&mut self) {
        while let Some(number) = self.awaiting_minus.pop() {
            self.refuse_integer(number);
        }
    }

    /// Reports an error of the grammar.
    pub fn fail(&mut self, error: Diagnostic) {
        self.recovering = true;
        self.diagnostics.push(error);
    }

    /// Every expression is made here, so no tree grows too tall to walk or to drop.
    pub fn expr(&mut self, span: Span, mut kind: ExprKind) -> Expr {
        let mut height = 1;
        while let Some((_, part)) = self.heights.pop_if(|(start, _)| *start >= span.start) {
            height = height.max(part + 1);
        }
        if height > TREE_DEPTH {
            if !std::mem::replace(&mut self.too_deep, true) {
                let start = Span {
                    end: span.start,
                    ..span
                };
                let message = format!(
                    "this chains more than {TREE_DEPTH} operators, calls or `else if` branches"
                );
                self.report(
                    Diagnostic::error(start, message)
                        .help("split it, or use a loop over an array or a map"),
                );
            }
            kind = ExprKind::Null;
            height = 1;
        }
        self.heights.push((span.start, height));
        Expr {
            kind,
            span,
            parenthesized: false,
        }
    }

    pub fn name(&self, token: Token) -> Name {
        composed_name(self.word(token), token.span)
    }

    fn word(&self, token: Token) -> &'a str {
        token.text(self.text)
    }

    fn report(&mut self, diagnostic: Diagnostic) {
        self.diagnostics.push(diagnostic);
    }
}

/// As in Rust, a letter is the same whether its accent is part of it or follows it.
fn composed_name(text: &str, span: Span) -> Name {
    Name {
        text: if text.is_ascii() {
            text.to_owned()
        } else {
            text.nfc().collect()
        },
        span,
    }
}
