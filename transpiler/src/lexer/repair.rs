//! Balances the brackets of a file that is half typed, so that the rest of it still gives a tree.
//!
//! A bracket that is left open closes before the next line that is not indented further than its
//! own. A closer that closes nothing is dropped.

use super::brackets::{closer, indentation_of};
use super::{Kind, Token};
use crate::limits::NESTING;
use crate::span::Span;

/// Nothing if they nest too deeply.
pub fn balanced(tokens: &[Token], text: &str) -> Option<Vec<Token>> {
    let mut repair = Repair::default();
    let mut indentation = 0;
    for &token in tokens {
        if token.starts_line {
            indentation = indentation_of(token, text);
            while repair.is_left_behind(token, indentation) {
                repair.close();
            }
        }
        if token.kind.closes() {
            let Some(depth) = repair
                .open
                .iter()
                .rposition(|open| open.closer == token.kind)
            else {
                continue;
            };
            while repair.open.len() > depth + 1 {
                repair.close();
            }
            repair.open.pop();
        } else if token.kind.opens() {
            if repair.open.len() >= NESTING {
                return None;
            }
            repair.open.push(Open {
                closer: closer(token.kind),
                indentation,
            });
        }
        repair.tokens.push(token);
    }
    while !repair.open.is_empty() {
        repair.close();
    }
    Some(repair.tokens)
}

#[derive(Default)]
struct Repair {
    tokens: Vec<Token>,
    open: Vec<Open>,
}

struct Open {
    closer: Kind,
    /// Of the line that opened it.
    indentation: usize,
}

impl Repair {
    /// Whether a line that starts with this token cannot be inside the innermost bracket.
    fn is_left_behind(&self, first: Token, indentation: usize) -> bool {
        self.open.last().is_some_and(|open| {
            indentation < open.indentation
                || (indentation == open.indentation && !first.kind.closes())
        })
    }

    /// Adds a closer that takes no room.
    fn close(&mut self) {
        if let (Some(open), Some(last)) = (self.open.pop(), self.tokens.last()) {
            let span = Span {
                start: last.span.end,
                ..last.span
            };
            self.tokens.push(Token {
                kind: open.closer,
                span,
                starts_line: false,
            });
        }
    }
}
