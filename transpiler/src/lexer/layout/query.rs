//! Finds a query and the end of its tail, in which some ordinary names are keywords.

use super::{Contents, Layout};
use crate::lexer::{Kind, brackets};
use crate::limits::NESTING;

impl Layout<'_> {
    /// Whether `db.find(…) {` comes next.
    pub(super) fn starts_query(&self) -> bool {
        let text = |ahead| self.peek(ahead).map(|token| token.text(self.text));
        if !self.declared.databases.contains(self.word())
            || [1, 2, 3].map(text) != [".", "find", "("].map(Some)
        {
            return false;
        }
        let mut depth = 0;
        let arguments = self.input[self.at + 3..].iter().take_while(|token| {
            depth += i32::from(token.kind.opens()) - i32::from(token.kind.closes());
            depth > 0
        });
        self.next_is(4 + arguments.count(), Kind::BraceOpen)
    }

    pub(super) fn query(&mut self) {
        if let Some(token) = self.peek(0).filter(|_| self.queries >= NESTING) {
            self.insert_mistake(*brackets::too_deep(token.span));
            return self.copy();
        }
        self.queries += 1;
        self.emit(Kind::Find);
        self.at += 2;
        self.group(Kind::ParenOpen, Contents::Other);
        self.group(Kind::ListOpen, Contents::Query);
        loop {
            let has_operand = self.peek_on_line(1).is_some_and(|next| {
                next.kind.begins() && !next.kind.only_starts_statement()
                    || matches!(next.kind, Kind::ParenOpen | Kind::Minus)
            });
            let on_line = self.peek_on_line(0).is_some();
            match self.word() {
                "orderBy" if on_line || has_operand && !self.next_is(1, Kind::ParenOpen) => {
                    self.order()
                }
                "limit" | "offset" if on_line || has_operand && !self.is_call() => self.window(),
                "first" | "count" | "delete" if on_line => self.emit(Kind::Finish),
                _ => break,
            }
        }
        self.insert(Kind::QueryEnd);
        self.queries -= 1;
    }

    /// `limit(…)` that starts a line calls a function of that name, if there can be one.
    fn is_call(&self) -> bool {
        let touches = self
            .peek(0)
            .zip(self.peek(1))
            .is_some_and(|(name, next)| name.span.end == next.span.start);
        touches && self.declared.names.contains(self.word())
    }

    fn order(&mut self) {
        self.emit(Kind::OrderBy);
        loop {
            if self.word() == "this" && self.next_is(1, Kind::Dot) {
                self.at += 2;
            }
            while self.is_word(0) {
                self.emit(Kind::Name);
                if !self.next_is(0, Kind::Dot) {
                    break;
                }
                self.copy();
            }
            match self.word() {
                _ if self.peek_on_line(0).is_none() => {}
                "desc" => self.emit(Kind::Descending),
                "asc" => self.at += 1,
                _ => {}
            }
            // Otherwise the comma is that of the arguments or the map around the query.
            let is_field = self.next_is(1, Kind::Name) && !self.starts_value();
            if !(self.next_is(0, Kind::Comma) && is_field) {
                return;
            }
            self.emit(Kind::OrderComma);
        }
    }

    /// Whether the path after the next token goes on as a call, an index or a map's key.
    fn starts_value(&self) -> bool {
        let mut after = 2;
        while self.next_is(after, Kind::Dot) && self.is_word(after + 1) {
            after += 2;
        }
        self.peek_on_line(after).is_some_and(|next| {
            matches!(next.kind, Kind::ParenOpen | Kind::BracketOpen | Kind::Colon)
        })
    }

    fn is_word(&self, ahead: usize) -> bool {
        self.peek(ahead)
            .is_some_and(|token| token.kind == Kind::Name || token.kind.is_keyword())
    }

    /// The operand is arithmetic, perhaps with `??`: a comparison or anything looser applies to the
    /// whole query.
    fn window(&mut self) {
        self.emit(Kind::Window);
        let mut group = self.new_group(Contents::Other);
        while let Some(token) = self.peek(0) {
            let continues = match token.kind {
                kind if kind.closes() => false,
                _ if !group.headers.is_empty() => true,
                kind if !group.complete => {
                    !kind.only_starts_statement() || self.previous() == Some(Kind::Dot)
                }
                Kind::ParenOpen | Kind::BracketOpen => !token.starts_line,
                // `?? []` can only be meant for the rows.
                Kind::Coalesce => {
                    !(self.next_is(1, Kind::BracketOpen) && self.next_is(2, Kind::BracketClose))
                }
                kind => matches!(
                    kind,
                    Kind::Dot | Kind::Power | Kind::Product | Kind::Plus | Kind::Minus | Kind::Else
                ),
            };
            if !continues {
                break;
            }
            self.step(token, &mut group);
        }
    }
}
