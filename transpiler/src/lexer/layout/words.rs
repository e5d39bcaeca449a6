//! Words: keywords used as the names of members, names used as keywords, and other languages'
//! keywords.

use super::{Contents, Group, Layout};
use crate::diagnostic::Diagnostic;
use crate::lexer::{Kind, Token, declared, habits};

impl Layout<'_> {
    pub(super) fn name_or_keyword(&mut self, token: Token, group: &mut Group, complete: bool) {
        let is_member =
            matches!(group.contents, Contents::Model | Contents::Enum) && self.is_member_name();
        if self.previous() == Some(Kind::Dot) || is_member {
            self.emit(Kind::Name);
            group.complete = true;
            return;
        }
        match token.kind {
            Kind::Name => self.name(token, group, complete),
            Kind::Import => {
                self.import();
                group.complete = true;
            }
            Kind::Is => {
                self.emit(Kind::Is);
                self.foreign_keyword();
                group.complete = self.annotated_type();
            }
            kind => {
                self.misused_keyword(token, group);
                if matches!(
                    kind,
                    Kind::If | Kind::While | Kind::For | Kind::Switch | Kind::Case | Kind::Function
                ) {
                    group.headers.push(kind);
                }
                self.emit(kind);
                group.complete = matches!(kind, Kind::Null | Kind::Constant | Kind::Jump);
            }
        }
    }

    /// Whether the next token, even if it is a keyword, names a field, a method or a member of an
    /// enum.
    pub(super) fn is_member_name(&self) -> bool {
        self.peek(0)
            .is_some_and(|token| token.kind == Kind::Name || token.kind.is_keyword())
            && (self.next_is(1, Kind::Colon) || self.next_is(1, Kind::Assign))
    }

    fn name(&mut self, token: Token, group: &mut Group, complete: bool) {
        group.complete = true;
        if self.starts_query() {
            return self.query();
        }
        let word = token.text(self.text);
        let starts_statement = group.contents == Contents::Block && group.item == self.output.len();
        let keyword = match word {
            "try" => Some(Kind::Try),
            "test" if starts_statement => Some(Kind::Test),
            "defer" if starts_statement => Some(Kind::Defer),
            "extern" if starts_statement => Some(Kind::Extern),
            "assert" | "require" | "ensure" if starts_statement => Some(Kind::Claim),
            _ => None,
        };
        match keyword {
            Some(_) if self.declared.names.contains(word) => {
                self.hidden_keyword(token, group, complete)
            }
            Some(Kind::Try) if self.next_is(1, Kind::BraceOpen) => {
                let error = Diagnostic::error(token.span, "`try` takes an expression, not a block");
                self.insert_mistake(
                    error
                        .help("write `try step()` to pass an error on, or test it with `is Error`"),
                );
            }
            // An assignment to such a word is one to an undeclared variable.
            Some(kind) if !self.next_is(1, Kind::Assign) => {
                group
                    .headers
                    .extend(Some(kind).filter(|kind| *kind == Kind::Test));
                group.complete = false;
                return self.emit(kind);
            }
            Some(_) | None => self.foreign_keyword(),
        }
        self.emit(Kind::Name);
    }

    /// `assert done` is two harmless statements where `assert` is a name, which must not pass for a
    /// check.
    fn hidden_keyword(&mut self, token: Token, group: &Group, complete: bool) {
        let word = token.text(self.text);
        let is_declaration = self.previous() == Some(Kind::Declare);
        let has_operand = self.peek_on_line(1).is_some_and(|next| {
            next.kind.begins() && !next.kind.only_starts_statement()
                || matches!(
                    (word, next.kind),
                    ("defer", Kind::BraceOpen) | ("extern", Kind::Declare)
                )
        });
        if has_operand && !complete && !is_declaration && group.headers.is_empty() {
            let message =
                format!("`{word}` is an ordinary name here, because this file declares it");
            let help = format!("to use the keyword, rename what the file calls `{word}`");
            self.diagnostics
                .push(Diagnostic::warning(token.span, message).help(help));
        }
    }

    fn foreign_keyword(&mut self) {
        let Some(token) = self.peek(0) else { return };
        let word = token.text(self.text);
        let Some(help) = habits::keyword(word).filter(|_| !self.declared.names.contains(word))
        else {
            return;
        };
        let is_operator = matches!(
            word,
            "and" | "or" | "not" | "elif" | "elsif" | "elseif" | "catch"
        );
        let has_operand = self
            .peek_on_line(1)
            .is_some_and(|next| next.kind.begins() || next.kind == Kind::BraceOpen);
        if is_operator || has_operand {
            self.insert_mistake(
                Diagnostic::error(token.span, format!("there is no `{word}` keyword")).help(help),
            );
        }
    }

    fn misused_keyword(&mut self, token: Token, group: &Group) {
        let Some(next) = self.peek_on_line(1) else {
            return;
        };
        let word = token.text(self.text);
        let following = next.text(self.text);
        if next.kind == Kind::Name {
            if let Some(help) =
                habits::named_literal(token.kind, following, group.contents == Contents::Model)
            {
                let error = Diagnostic::error(
                    token.span.to(next.span),
                    format!("a name does not follow `{word}`"),
                );
                self.insert_mistake(error.help(help));
            }
        } else if token.kind == Kind::For && next.kind == Kind::ParenOpen {
            let error = Diagnostic::error(next.span, "the head of a `for` has no parentheses");
            self.insert_mistake(
                error.help(
                    "write `for item in items { … }` or `for var i = 0; i < n; i += 1 { … }`",
                ),
            );
        }
    }

    fn import(&mut self) {
        self.emit(Kind::Import);
        if !self
            .peek(0)
            .is_some_and(|path| matches!(path.kind, Kind::Name | Kind::Str | Kind::Path))
        {
            return;
        }
        self.emit(Kind::Path);
        if declared::alias(&self.input[self.at..], self.text).is_some() {
            self.emit(Kind::As);
            if self.next_is(0, Kind::Name) {
                self.copy();
            }
        }
    }
}
