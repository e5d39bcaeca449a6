//! Builds numbers, strings and interpolations.

use super::Builder;
use crate::diagnostic::Diagnostic;
use crate::lexer::{Kind, Token};
use crate::span::Span;
use crate::syntax::*;

impl Builder<'_> {
    pub fn literal(&mut self, token: Token) -> Expr {
        let kind = match (token.kind, self.word(token)) {
            (Kind::Number, written) => self.number(written, token.span),
            (Kind::Str, written) => ExprKind::Str(unquote(written)),
            (_, "true") => ExprKind::Bool(true),
            (_, "false") => ExprKind::Bool(false),
            (_, "this") => ExprKind::This,
            _ => ExprKind::Null,
        };
        self.expr(token.span, kind)
    }

    fn number(&mut self, written: &str, span: Span) -> ExprKind {
        let digits = written.replace('_', "");
        if digits.contains(['.', 'e', 'E']) {
            let value = digits.parse().unwrap_or(f64::INFINITY);
            if value.is_infinite() {
                self.report(Diagnostic::error(
                    span,
                    "this number is too large for a float",
                ));
            }
            return ExprKind::Float(value);
        }
        match digits.parse::<i64>() {
            Ok(value) => ExprKind::Int(value),
            // The least integer has no positive counterpart; wrapping negation leaves it as it is.
            Err(_) if digits.parse() == Ok(i64::MIN.unsigned_abs()) => {
                self.awaiting_minus.push(span);
                ExprKind::Int(i64::MIN)
            }
            Err(_) => {
                self.refuse_integer(span);
                ExprKind::Int(0)
            }
        }
    }

    pub(super) fn refuse_integer(&mut self, span: Span) {
        let error = Diagnostic::error(span, "this number is too large for an integer");
        self.report(error.help(format!("the largest is {}; add `.0` for a float", i64::MAX)));
    }

    pub fn negate(&mut self, sign: Token, value: Expr) -> Expr {
        let span = sign.span.to(value.span);
        self.awaiting_minus.pop_if(|number| *number == value.span);
        let kind = match value.kind {
            ExprKind::Int(number) => ExprKind::Int(number.wrapping_neg()),
            ExprKind::Float(number) => ExprKind::Float(-number),
            _ => ExprKind::Negate(Box::new(value)),
        };
        self.expr(span, kind)
    }

    pub fn interpolation(&mut self, open: Token, pieces: Vec<Piece>, close: Token) -> Expr {
        self.expr(open.span.to(close.span), ExprKind::Interpolation(pieces))
    }

    pub fn text_piece(&self, mut pieces: Vec<Piece>, text: Token) -> Vec<Piece> {
        let text = unescape(self.word(text));
        match pieces.last_mut() {
            Some(Piece::Text(last)) => last.push_str(&text),
            Some(Piece::Value(..)) | None => pieces.push(Piece::Text(text)),
        }
        pieces
    }

    pub fn value_piece(
        &mut self,
        mut pieces: Vec<Piece>,
        value: Expr,
        format: Option<Token>,
    ) -> Vec<Piece> {
        let format = format
            .filter(|token| !self.word(*token).is_empty())
            .and_then(|token| {
                let written = self.word(token);
                let format = parse_format(written, token.span);
                if format.is_none() {
                    let error =
                        Diagnostic::error(token.span, format!("`{written}` is not a format"));
                    self.report(error.help(
                        "give alignment, width and precision, as in `>8`, `*^12`, `05` or `8.2`",
                    ));
                }
                format
            });
        pieces.push(Piece::Value(value, format));
        pieces
    }
}

fn parse_format(written: &str, span: Span) -> Option<Format> {
    const ALIGNMENTS: [char; 3] = ['<', '^', '>'];
    let after_fill = written
        .strip_prefix(|fill| fill != '{')
        .and_then(|rest| rest.strip_prefix(ALIGNMENTS));
    let aligned = after_fill
        .or(written.strip_prefix(ALIGNMENTS))
        .unwrap_or(written);
    let size = aligned.strip_prefix('+').unwrap_or(aligned);
    let (width, precision) = size
        .split_once('.')
        .map_or((size, None), |(width, precision)| (width, Some(precision)));
    // Rust's own bound on both is that of a `u16`.
    let is_count = |digits: &str| !digits.starts_with('+') && digits.parse::<u16>().is_ok();
    ((width.is_empty() || is_count(width)) && precision.is_none_or(is_count)).then(|| Format {
        text: written.to_owned(),
        numeric: aligned.starts_with(['+', '0']),
        has_precision: precision.is_some(),
        span,
    })
}

/// The value of a string that is written with its quotes.
pub fn unquote(written: &str) -> String {
    unescape(&written[1..written.len() - 1])
}

fn unescape(written: &str) -> String {
    let mut value = String::with_capacity(written.len());
    let mut rest = written;
    while let Some((plain, after)) = rest.split_once('\\') {
        let (character, length) = match after.as_bytes().first() {
            Some(b'n') => ('\n', 1),
            Some(b't') => ('\t', 1),
            Some(b'r') => ('\r', 1),
            Some(b'"') => ('"', 1),
            Some(b'\\') => ('\\', 1),
            Some(_) | None => ('\\', 0),
        };
        value.push_str(plain);
        value.push(character);
        rest = &after[length..];
    }
    value + rest
}
