//! Drives the parser. After an error it puts one token in place of the innermost statement around
//! it and parses the rest again, so that independent errors are all reported and none has echoes.

use std::ops::Range;

use lalrpop_util::ParseError;

use super::build::Builder;
use super::grammar::StmtParser;
use super::{Stmt, unexpected};
use crate::lexer::{Kind, Lexed, Token};
use crate::limits::SHOWN_DIAGNOSTICS;

pub fn statements(lexed: &Lexed, builder: &mut Builder) -> Vec<Stmt> {
    let tokens = lexed.tokens.as_slice();
    let mut stmts = Vec::new();
    let mut failures = 0;
    let mut start = 0;
    while start < tokens.len() && failures < SHOWN_DIAGNOSTICS {
        let mut end = item_end(tokens, start);
        let mut statement = tokens[start..end].to_vec();
        while !statement.is_empty() && failures < SHOWN_DIAGNOSTICS {
            builder.start_statement();
            let terminator = Token {
                kind: Kind::End,
                ..statement[0]
            };
            let terminated = statement.iter().copied().chain([terminator]);
            let numbered = terminated
                .enumerate()
                .map(|(index, token)| (index, token, index));
            let (at, expected) = match StmtParser::new().parse(builder, numbered) {
                Ok(stmt) => {
                    builder.finish_statement();
                    stmts.push(stmt);
                    break;
                }
                Err(ParseError::UnrecognizedToken {
                    token: (at, ..),
                    expected,
                }) => (at, expected),
                Err(ParseError::UnrecognizedEof { expected, .. }) => (statement.len(), expected),
                Err(
                    ParseError::ExtraToken { token: (at, ..) }
                    | ParseError::InvalidToken { location: at },
                ) => (at, Vec::new()),
            };
            // Only a block has a place for it. A list of fields, members, cases or conditions does
            // without the item.
            if statement
                .get(at)
                .is_some_and(|token| token.kind == Kind::Invalid)
            {
                statement.remove(at);
                continue;
            }
            failures += 1;
            let mistake = statement
                .get(at)
                .filter(|token| token.kind == Kind::Mistake);
            let error = unexpected::slashes_as_comment(&statement, at, builder.text)
                .or_else(|| lexed.mistakes.get(&mistake?.span.start).cloned())
                .unwrap_or_else(|| unexpected::describe(&statement, at, &expected, builder.text));
            builder.fail(error);
            let spoilt = spoilt_by(&statement, at);
            if spoilt.start == 0 || spoilt.is_empty() {
                end = line_end(tokens, start);
                stmts.push(builder.invalid(in_place_of(&tokens[start..end]).span));
                break;
            }
            let invalid = in_place_of(&statement[spoilt.clone()]);
            statement.splice(spoilt, [invalid]);
        }
        start = end + 1;
    }
    stmts
}

/// There is at least one token.
fn in_place_of(tokens: &[Token]) -> Token {
    Token {
        kind: Kind::Invalid,
        span: tokens[0].span.to(tokens[tokens.len() - 1].span),
        ..tokens[0]
    }
}

/// The innermost item of a list that holds the token at `at` or ends before it.
fn spoilt_by(tokens: &[Token], at: usize) -> Range<usize> {
    let mut depth = 0usize;
    let before = tokens[..at].iter().rposition(|token| {
        let is_boundary = depth == 0 && matches!(token.kind, Kind::End | Kind::ListOpen);
        depth = (depth + usize::from(token.kind.closes()))
            .saturating_sub(usize::from(token.kind.opens()));
        is_boundary
    });
    let start = before.map_or(0, |boundary| boundary + 1);
    start..line_end(tokens, start)
}

/// The position of the `End` or the closing brace after the item that starts at `start`.
fn item_end(tokens: &[Token], start: usize) -> usize {
    let mut depth = 0usize;
    let length = tokens[start..].iter().position(|token| {
        let is_boundary = depth == 0 && (token.kind == Kind::End || token.kind.closes());
        depth = (depth + usize::from(token.kind.opens()))
            .saturating_sub(usize::from(token.kind.closes()));
        is_boundary
    });
    length.map_or(tokens.len(), |length| start + length)
}

/// As [`item_end`], but takes along the items that follow on the same line: after an error they are
/// most likely pieces of the same statement.
fn line_end(tokens: &[Token], start: usize) -> usize {
    let mut end = item_end(tokens, start);
    while let [separator, next, ..] = tokens[end..]
        && separator.kind == Kind::End
        && !next.starts_line
    {
        end = item_end(tokens, end + 1);
    }
    end
}
