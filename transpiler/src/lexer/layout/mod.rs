//! Marks where statements end, tells a block's `{` from a map's, and decides which words are keywords.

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
    let mut layout = Layout { text, input, at: 0, output: Vec::new(), declared, queries: 0, mistakes, diagnostics };
    layout.contents(Context::Block);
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
enum Context {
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

impl Context {
    fn is_list(self) -> bool {
        matches!(self, Context::Block | Context::Model | Context::Enum | Context::Switch | Context::Query)
    }
}

/// The state between one pair of brackets.
struct Frame {
    context: Context,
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
    fn contents(&mut self, context: Context) {
        let mut frame = self.frame(context);
        while let Some(token) = self.peek(0).filter(|token| !token.kind.closes()) {
            if self.separates(token, &frame) {
                self.emit(Kind::End);
                frame = self.frame(context);
                continue;
            }
            if self.starts_item(token, &frame) {
                self.insert(Kind::End);
                frame = self.frame(context);
            }
            self.step(token, &mut frame);
        }
    }

    fn frame(&self, context: Context) -> Frame {
        Frame { context, headers: Vec::new(), complete: false, item: self.output.len(), after_if: false }
    }

    fn separates(&self, token: Token, frame: &Frame) -> bool {
        match token.kind {
            Kind::Semicolon => frame.context.is_list() && !frame.headers.contains(&Kind::For),
            Kind::Comma => {
                matches!(frame.context, Context::Model | Context::Enum | Context::Query) && frame.headers.is_empty()
            }
            _ => false,
        }
    }

    fn starts_item(&self, token: Token, frame: &Frame) -> bool {
        let item = &self.output[frame.item..];
        let (Some(first), Some(last)) = (item.first(), item.last()) else { return false };
        if !frame.context.is_list() || last.kind == Kind::Dot {
            return false;
        }
        if last.kind == Kind::Return && token.starts_line {
            return true;
        }
        if token.kind.only_starts_statement() && token.starts_line && frame.context == Context::Block {
            return last.kind != Kind::For;
        }
        if !frame.complete {
            return false;
        }
        if !frame.headers.is_empty() {
            return token.starts_line && token.kind.begins();
        }
        match token.kind {
            Kind::ParenOpen | Kind::BracketOpen | Kind::Mistake => token.starts_line,
            Kind::BraceOpen => true,
            Kind::At => token.starts_line || self.repeats_annotation(item),
            // An `if` without `else` has no number to subtract from, and a loop has no value at all.
            Kind::Minus => token.starts_line && first.kind == Kind::If && frame.after_if || is_loop(first.kind),
            kind => kind.begins() || frame.context != Context::Block && self.is_member_name(),
        }
    }

    /// In `@id a: string @id b: string` the second `@id` is not another of the first field's.
    fn repeats_annotation(&self, item: &[Token]) -> bool {
        let name = self.peek(1).map(|token| token.text(self.text));
        // Marks stand before a field or after it, and there are few kinds of them.
        let mut ends = item.windows(2).take(16).chain(item.windows(2).rev().take(16));
        ends.any(|pair| pair[0].kind == Kind::At && Some(pair[1].text(self.text)) == name)
    }

    /// Takes one token, or a group that it opens.
    fn step(&mut self, token: Token, frame: &mut Frame) {
        let complete = std::mem::take(&mut frame.complete);
        frame.after_if = false;
        match token.kind {
            Kind::BraceOpen => self.brace(frame, complete),
            kind if kind.opens() => {
                if complete && token.starts_line {
                    let message = format!("a `{}` that starts a line does not continue the line before", self.word());
                    self.insert_mistake(Diagnostic::error(token.span, message).help("is a comma missing before it?"));
                }
                let context = match (kind, frame.context) {
                    (Kind::ParenOpen, Context::Query | Context::Condition) => Context::Condition,
                    (Kind::ParenOpen, _) => Context::Parentheses,
                    _ => Context::Other,
                };
                self.group(kind, context);
                frame.complete = true;
            }
            Kind::At => self.annotation(frame),
            Kind::Colon if frame.context != Context::Map || frame.headers.last() == Some(&Kind::Function) => {
                // `: model` and `: enum` do not say which one, so it is inferred as if they were not there.
                if frame.context != Context::Model && (self.next_is(1, Kind::Model) || self.next_is(1, Kind::Enum)) {
                    self.at += 2;
                    frame.complete = true;
                    return;
                }
                self.emit(Kind::Colon);
                frame.complete = self.annotated_type();
            }
            Kind::Comma if matches!(frame.context, Context::Parentheses | Context::Condition) => {
                self.emit(Kind::Comma);
                frame.complete = self.type_argument();
            }
            Kind::Assign if matches!(frame.context, Context::Query | Context::Condition) => self.emit(Kind::Equality),
            Kind::Assign => {
                let declares = matches!(self.output[frame.item..], [first, _] if first.kind == Kind::Declare);
                self.emit(Kind::Assign);
                frame.complete = declares && self.type_value();
            }
            kind if kind == Kind::Name || kind.is_keyword() => self.name_or_keyword(token, frame, complete),
            kind => {
                self.emit(kind);
                frame.complete = kind.ends_operand() || kind == Kind::Mistake;
            }
        }
    }

    fn brace(&mut self, frame: &mut Frame, complete: bool) {
        let context = match self.previous() {
            Some(Kind::Model) => Context::Model,
            Some(Kind::Enum) => Context::Enum,
            Some(Kind::Else | Kind::Default | Kind::Defer) => Context::Block,
            previous if complete || previous == Some(Kind::Semicolon) => match frame.headers.pop() {
                Some(Kind::Switch) => Context::Switch,
                Some(header) => {
                    frame.after_if = header == Kind::If;
                    Context::Block
                }
                None => Context::Map,
            },
            _ => Context::Map,
        };
        self.group(if context == Context::Map { Kind::BraceOpen } else { Kind::ListOpen }, context);
        frame.complete = true;
    }

    fn group(&mut self, opener: Kind, context: Context) {
        self.emit(opener);
        if context == Context::Parentheses {
            self.type_argument();
        }
        self.contents(context);
        self.copy();
    }

    /// `@name` or `@name("text")`, which completes a field only if it follows its type.
    fn annotation(&mut self, frame: &mut Frame) {
        frame.complete = self.output[frame.item..].iter().take(16).any(|token| token.kind == Kind::Colon);
        self.emit(Kind::At);
        if self.next_is(0, Kind::Name) {
            self.copy();
        }
        if self.next_is(0, Kind::ParenOpen) {
            self.group(Kind::ParenOpen, Context::Other);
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
        self.output.extend(self.peek(0).map(|token| Token { kind, ..token }));
        self.at += 1;
    }

    fn copy(&mut self) {
        self.output.extend(self.peek(0));
        self.at += 1;
    }

    /// Adds a token that takes no room, after the last one.
    fn insert(&mut self, kind: Kind) {
        let span = self.output.last().map(|last| Span { start: last.span.end, ..last.span }).unwrap_or_default();
        self.output.push(Token { kind, span, starts_line: false });
    }

    /// Makes the parser stop before the next token and report this.
    fn insert_mistake(&mut self, error: Diagnostic) {
        if let Some(token) = self.peek(0) {
            self.mistakes.insert(token.span.start, error);
            self.output.push(Token { kind: Kind::Mistake, ..token });
        }
    }
}

fn is_loop(kind: Kind) -> bool {
    matches!(kind, Kind::For | Kind::While)
}
