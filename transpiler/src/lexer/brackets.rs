//! Checks that brackets pair up and do not nest too deeply, which the later passes rely on.

use super::{Fatal, Kind, Token};
use crate::diagnostic::Diagnostic;
use crate::limits::NESTING;
use crate::span::Span;

pub fn check(tokens: &[Token], text: &str) -> Result<(), Fatal> {
    // Each opener, with the indentation of its line.
    let mut open: Vec<(Token, usize)> = Vec::new();
    let mut indentation = 0;
    // The first pair whose closer stands further left than its opener's line: the likely place of a
    // missing brace.
    let mut misaligned: Option<Token> = None;
    for &token in tokens {
        if token.starts_line {
            indentation = indentation_of(token, text);
        }
        if token.kind.opens() {
            if open.len() >= NESTING {
                return Err(too_deep(token.span));
            }
            open.push((token, indentation));
        } else if token.kind.closes() {
            let Some((opener, opener_indentation)) = open.pop() else {
                return Err(unopened(token, text));
            };
            if closer(opener.kind) != token.kind {
                let has_opener = open
                    .iter()
                    .any(|(outer, _)| closer(outer.kind) == token.kind);
                if opener.kind == Kind::BraceOpen && !has_opener {
                    return Err(unopened(token, text));
                }
                let found = format!("`{}` comes first", token.text(text));
                return Err(unclosed(opener, text).related(token.span, found).into());
            }
            if token.starts_line && indentation < opener_indentation {
                misaligned.get_or_insert(opener);
            }
        }
    }
    match open.pop() {
        Some((opener, _)) => {
            let culprit =
                misaligned.filter(|inner| inner.kind == opener.kind && inner.span > opener.span);
            Err(unclosed(culprit.unwrap_or(opener), text).into())
        }
        None => Ok(()),
    }
}

pub fn too_deep(span: Span) -> Fatal {
    Diagnostic::error(
        span,
        format!("this is nested more than {NESTING} levels deep"),
    )
    .help("move the inner part into a variable or a function")
    .into()
}

/// Of a token that starts its line.
pub fn indentation_of(token: Token, text: &str) -> usize {
    let before = &text[..token.span.start as usize];
    before.len() - before.rfind('\n').map_or(0, |line_end| line_end + 1)
}

pub fn closer(opener: Kind) -> Kind {
    match opener {
        Kind::ParenOpen => Kind::ParenClose,
        Kind::BracketOpen => Kind::BracketClose,
        Kind::InterpolationOpen => Kind::InterpolationClose,
        Kind::HoleOpen => Kind::HoleClose,
        _ => Kind::BraceClose,
    }
}

fn unclosed(opener: Token, text: &str) -> Diagnostic {
    Diagnostic::error(
        opener.span,
        format!("this `{}` is never closed", opener.text(text)),
    )
}

fn unopened(closer: Token, text: &str) -> Fatal {
    Diagnostic::error(
        closer.span,
        format!("this `{}` closes nothing", closer.text(text)),
    )
    .into()
}
