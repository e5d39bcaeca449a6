//! Marks where statements end, tells a block's `{` from a map's, and decides which words are
//! keywords.

mod query;
mod types;
mod words;

use std::collections::BTreeMap;

use super::declared::{self, Declared};
use super::{Kind, Lexed, Token};
use crate::diagnostic::{Diagnostic, Diagnostics};
use crate::span::Span;

/// The tokens' brackets must be balanced.
pub fn arrange(lexed: &mut Lexed, text: &str, diagnostics: &mut Diagnostics) {
    let input = std::mem::take(&mut lexed.tokens);
    let declared = declared::find(&input, text);
    let mistakes = &mut lexed.mistakes;
    let mut layout = Layout {
        text,
        input,
        at: 0,
        output: Vec::new(),
        declared,
        queries: 0,
        mistakes,
        diagnostics,
    };
    layout.contents(Contents::Block);
    lexed.tokens = layout.output;
}

struct Layout<'a> {
    text: &'a str,
    input: Vec<Token>,
    at: usize,
    output: Vec<Token>,
    declared: Declared<'a>,
    /// How many queries are open. One can hold another without brackets, in its `limit`.
    queries: usize,
    mistakes: &'a mut BTreeMap<u32, Diagnostic>,
    diagnostics: &'a mut Diagnostics,
}

/// What a pair of brackets holds.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Contents {
    Block,
    Model,
    Enum,
    Switch,
    Query,
    Map,
    Parentheses,
    /// Parentheses among a query's conditions.
    Condition,
    Other,
}

impl Contents {
    fn is_list(self) -> bool {
        matches!(
            self,
            Contents::Block | Contents::Model | Contents::Enum | Contents::Switch | Contents::Query
        )
    }
}

/// The state between one pair of brackets.
struct Group {
    contents: Contents,
    /// The keywords that still wait for their `{`.
    headers: Vec<Kind>,
    /// The tokens so far could be a whole expression or statement.
    complete: bool,
    /// Where the current item of a list starts in the output.
    item: usize,
    /// The last token closed the block of an `if`, rather than of an `else`.
    after_if: bool,
}

impl Layout<'_> {
    /// Up to the closing bracket or the end of the file.
    fn contents(&mut self, contents: Contents) {
        let mut group = self.new_group(contents);
        while let Some(token) = self.peek(0).filter(|token| !token.kind.closes()) {
            if self.separates(token, &group) {
                self.emit(Kind::End);
                group = self.new_group(contents);
                continue;
            }
            if self.starts_item(token, &group) {
                self.insert(Kind::End);
                group = self.new_group(contents);
            }
            self.step(token, &mut group);
        }
    }

    fn new_group(&self, contents: Contents) -> Group {
        Group {
            contents,
            headers: Vec::new(),
            complete: false,
            item: self.output.len(),
            after_if: false,
        }
    }

    fn separates(&self, token: Token, group: &Group) -> bool {
        match token.kind {
            Kind::Semicolon => group.contents.is_list() && !group.headers.contains(&Kind::For),
            Kind::Comma => {
                matches!(
                    group.contents,
                    Contents::Model | Contents::Enum | Contents::Query
                ) && group.headers.is_empty()
            }
            _ => false,
        }
    }

    fn starts_item(&self, token: Token, group: &Group) -> bool {
        let item = &self.output[group.item..];
        let (Some(first), Some(last)) = (item.first(), item.last()) else {
            return false;
        };
        if !group.contents.is_list() || last.kind == Kind::Dot {
            return false;
        }
        if last.kind == Kind::Return && token.starts_line {
            return true;
        }
        if token.kind.only_starts_statement()
            && token.starts_line
            && group.contents == Contents::Block
        {
            return last.kind != Kind::For;
        }
        if !group.complete {
            return false;
        }
        if !group.headers.is_empty() {
            return token.starts_line && token.kind.begins();
        }
        match token.kind {
            Kind::ParenOpen | Kind::BracketOpen | Kind::Mistake => token.starts_line,
            Kind::BraceOpen => true,
            Kind::At => token.starts_line || self.repeats_annotation(item),
            // An `if` without `else` has no number to subtract from, and a loop has no value at
            // all.
            Kind::Minus => {
                token.starts_line && first.kind == Kind::If && group.after_if || is_loop(first.kind)
            }
            kind => kind.begins() || group.contents != Contents::Block && self.is_member_name(),
        }
    }

    /// In `@id a: string @id b: string` the second `@id` is not another of the first field's.
    fn repeats_annotation(&self, item: &[Token]) -> bool {
        let name = self.peek(1).map(|token| token.text(self.text));
        // Marks stand before a field or after it, and there are few kinds of them.
        let mut ends = item
            .windows(2)
            .take(16)
            .chain(item.windows(2).rev().take(16));
        ends.any(|pair| pair[0].kind == Kind::At && Some(pair[1].text(self.text)) == name)
    }

    /// Takes one token, or a group that it opens.
    fn step(&mut self, token: Token, group: &mut Group) {
        let complete = std::mem::take(&mut group.complete);
        group.after_if = false;
        match token.kind {
            Kind::BraceOpen => self.brace(group, complete),
            kind if kind.opens() => {
                if complete && token.starts_line {
                    let message = format!(
                        "a `{}` that starts a line does not continue the line before",
                        self.word()
                    );
                    self.insert_mistake(
                        Diagnostic::error(token.span, message)
                            .help("is a comma missing before it?"),
                    );
                }
                let contents = match (kind, group.contents) {
                    (Kind::ParenOpen, Contents::Query | Contents::Condition) => Contents::Condition,
                    (Kind::ParenOpen, _) => Contents::Parentheses,
                    _ => Contents::Other,
                };
                self.group(kind, contents);
                group.complete = true;
            }
            Kind::At => self.annotation(group),
            Kind::Colon
                if group.contents != Contents::Map
                    || group.headers.last() == Some(&Kind::Function) =>
            {
                // `: model` and `: enum` do not say which one, so it is inferred as if they were
                // not there.
                if group.contents != Contents::Model
                    && (self.next_is(1, Kind::Model) || self.next_is(1, Kind::Enum))
                {
                    self.at += 2;
                    group.complete = true;
                    return;
                }
                self.emit(Kind::Colon);
                group.complete = self.annotated_type();
            }
            Kind::Comma
                if matches!(group.contents, Contents::Parentheses | Contents::Condition) =>
            {
                self.emit(Kind::Comma);
                group.complete = self.type_argument();
            }
            Kind::Assign if matches!(group.contents, Contents::Query | Contents::Condition) => {
                self.emit(Kind::Equality)
            }
            Kind::Assign => {
                let declares =
                    matches!(self.output[group.item..], [first, _] if first.kind == Kind::Declare);
                self.emit(Kind::Assign);
                group.complete = declares && self.type_value();
            }
            kind if kind == Kind::Name || kind.is_keyword() => {
                self.name_or_keyword(token, group, complete)
            }
            kind => {
                self.emit(kind);
                group.complete = kind.ends_operand() || kind == Kind::Mistake;
            }
        }
    }

    fn brace(&mut self, group: &mut Group, complete: bool) {
        let contents = match self.previous() {
            Some(Kind::Model) => Contents::Model,
            Some(Kind::Enum) => Contents::Enum,
            Some(Kind::Else | Kind::Default | Kind::Defer) => Contents::Block,
            previous if complete || previous == Some(Kind::Semicolon) => {
                match group.headers.pop() {
                    Some(Kind::Switch) => Contents::Switch,
                    Some(header) => {
                        group.after_if = header == Kind::If;
                        Contents::Block
                    }
                    None => Contents::Map,
                }
            }
            _ => Contents::Map,
        };
        self.group(
            if contents == Contents::Map {
                Kind::BraceOpen
            } else {
                Kind::ListOpen
            },
            contents,
        );
        group.complete = true;
    }

    fn group(&mut self, opener: Kind, contents: Contents) {
        self.emit(opener);
        if contents == Contents::Parentheses {
            self.type_argument();
        }
        self.contents(contents);
        self.copy();
    }

    /// `@name` or `@name("text")`, which completes a field only if it follows its type.
    fn annotation(&mut self, group: &mut Group) {
        group.complete = self.output[group.item..]
            .iter()
            .take(16)
            .any(|token| token.kind == Kind::Colon);
        self.emit(Kind::At);
        if self.next_is(0, Kind::Name) {
            self.copy();
        }
        if self.next_is(0, Kind::ParenOpen) {
            self.group(Kind::ParenOpen, Contents::Other);
        }
    }

    fn peek(&self, ahead: usize) -> Option<Token> {
        self.input.get(self.at + ahead).copied()
    }

    fn next_is(&self, ahead: usize, kind: Kind) -> bool {
        self.peek(ahead).is_some_and(|token| token.kind == kind)
    }

    /// The next token but `ahead`, unless a line break comes before it.
    fn peek_on_line(&self, ahead: usize) -> Option<Token> {
        self.peek(ahead).filter(|token| !token.starts_line)
    }

    /// The text of the next token.
    fn word(&self) -> &str {
        self.peek(0).map_or("", |token| token.text(self.text))
    }

    fn previous(&self) -> Option<Kind> {
        self.output.last().map(|token| token.kind)
    }

    /// Passes on the next token as one of the given kind.
    fn emit(&mut self, kind: Kind) {
        self.output
            .extend(self.peek(0).map(|token| Token { kind, ..token }));
        self.at += 1;
    }

    fn copy(&mut self) {
        self.output.extend(self.peek(0));
        self.at += 1;
    }

    /// Adds a token that takes no room, after the last one.
    fn insert(&mut self, kind: Kind) {
        let span = self
            .output
            .last()
            .map(|last| Span {
                start: last.span.end,
                ..last.span
            })
            .unwrap_or_default();
        self.output.push(Token {
            kind,
            span,
            starts_line: false,
        });
    }

    /// Makes the parser stop before the next token and report this.
    fn insert_mistake(&mut self, error: Diagnostic) {
        if let Some(token) = self.peek(0) {
            self.mistakes.insert(token.span.start, error);
            self.output.push(Token {
                kind: Kind::Mistake,
                ..token
            });
        }
    }
}

fn is_loop(kind: Kind) -> bool {
    matches!(kind, Kind::For | Kind::While)
}
