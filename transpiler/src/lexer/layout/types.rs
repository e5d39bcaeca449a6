//! Finds where a type ends, and tells its `<`, `>` and `:` from those of expressions.

use super::Layout;
use crate::lexer::{Kind, Token, brackets};
use crate::limits::NESTING;
use crate::span::Span;

impl Layout<'_> {
    /// Takes the type that must come next, and says whether there was one. The parser reports it if
    /// not.
    pub(super) fn annotated_type(&mut self) -> bool {
        let at = self.at;
        let length = self.output.len();
        if self.union(0, true).is_some() {
            return true;
        }
        // Keep as much as was understood, so that the error points past it, but leave brackets
        // balanced.
        let taken = &self.output[length..];
        let kept = taken
            .iter()
            .position(|token| token.kind.opens())
            .unwrap_or(taken.len());
        let too_deep = taken
            .last()
            .filter(|token| token.kind == Kind::Mistake)
            .copied();
        if kept < taken.len() {
            self.output.truncate(length);
            self.at = at;
            self.output.extend(too_deep);
        }
        false
    }

    /// Takes an argument that can only be a type.
    pub(super) fn type_argument(&mut self) -> bool {
        self.try_type(|next| matches!(next, Some(Kind::Comma | Kind::ParenClose)))
    }

    /// Takes the value of a declaration if it can only be a type.
    pub(super) fn type_value(&mut self) -> bool {
        self.try_type(|next| {
            next.is_none_or(|kind| {
                kind.begins() || matches!(kind, Kind::Semicolon | Kind::BraceClose)
            })
        })
    }

    fn try_type(&mut self, may_follow: fn(Option<Kind>) -> bool) -> bool {
        let at = self.at;
        let length = self.output.len();
        self.insert(Kind::TypeStart);
        let is_type = self.union(0, false).is_some()
            && self.output[length..]
                .iter()
                .any(|token| only_in_types(token.kind))
            && match self.peek(0) {
                Some(next)
                    if next.starts_line
                        && matches!(next.kind, Kind::ParenOpen | Kind::BracketOpen) =>
                {
                    true
                }
                // As in `ready ? 1 : 2`.
                Some(next)
                    if self.previous() == Some(Kind::Question)
                        && !next.starts_line
                        && next.kind.begins() =>
                {
                    next.kind.only_starts_statement()
                }
                next => may_follow(next.map(|token| token.kind)),
            };
        if !is_type {
            self.output.truncate(length);
            self.at = at;
        }
        is_type
    }

    fn union(&mut self, depth: usize, certain: bool) -> Option<()> {
        if depth > NESTING {
            self.insert_mistake(*brackets::too_deep(self.peek(0)?.span));
            return None;
        }
        loop {
            self.member(depth + 1, certain)?;
            self.take(Kind::Question);
            if self.take(Kind::Pipe).is_none() {
                return Some(());
            }
        }
    }

    fn member(&mut self, depth: usize, certain: bool) -> Option<()> {
        if self.take(Kind::Null).is_some() {
            return Some(());
        }
        if self.take(Kind::ParenOpen).is_some() {
            self.union(depth, certain)?;
            return self.take(Kind::ParenClose);
        }
        if self.take(Kind::Function).is_some() {
            return self.signature(depth, certain);
        }
        let is_generic = matches!(self.word(), "array" | "map");
        self.take(Kind::Name)?;
        if self.word() == "." {
            self.copy();
            self.take(Kind::Name)?;
        }
        // Other names take no arguments, which is for the parser to say where a type is certain.
        if self.word() == "<" && (is_generic || certain && self.has_arguments()) {
            self.emit(Kind::TypeOpen);
            self.list(depth, certain, ">")?;
            return self.close_arguments(certain);
        }
        Some(())
    }

    /// Whether the next `<` is one of a list of types, rather than a comparison.
    fn has_arguments(&self) -> bool {
        self.peek(2).is_some_and(|after| {
            matches!(after.text(self.text), ">" | ">=" | "<" | "," | "?" | "|")
        })
    }

    fn signature(&mut self, depth: usize, certain: bool) -> Option<()> {
        if self.peek_on_line(0).is_none() || self.take(Kind::ParenOpen).is_none() {
            return Some(());
        }
        self.list(depth, certain, ")")?;
        self.take(Kind::ParenClose)?;
        if self.next_is(0, Kind::Colon) {
            self.emit(Kind::TypeColon);
            self.union(depth, certain)?;
        }
        Some(())
    }

    fn list(&mut self, depth: usize, certain: bool, closer: &str) -> Option<()> {
        while self.word() != closer {
            self.union(depth, certain)?;
            if self.take(Kind::Comma).is_none() {
                break;
            }
        }
        Some(())
    }

    fn close_arguments(&mut self, certain: bool) -> Option<()> {
        let token = self.peek(0)?;
        match token.text(self.text) {
            ">" => self.emit(Kind::TypeClose),
            // As in `var all: array<integer>= []`.
            ">=" if certain => {
                let middle = token.span.start + 1;
                self.output.push(Token {
                    kind: Kind::TypeClose,
                    span: Span {
                        end: middle,
                        ..token.span
                    },
                    ..token
                });
                let span = Span {
                    start: middle,
                    ..token.span
                };
                self.input[self.at] = Token {
                    kind: Kind::Assign,
                    span,
                    starts_line: false,
                };
            }
            _ => return None,
        }
        Some(())
    }

    fn take(&mut self, kind: Kind) -> Option<()> {
        self.next_is(0, kind).then(|| self.copy())
    }
}

fn only_in_types(kind: Kind) -> bool {
    matches!(
        kind,
        Kind::Question | Kind::Pipe | Kind::TypeOpen | Kind::TypeColon
    )
}
