//! Scans strings, and interpolations with the expressions in them.

use super::scan::Scanner;
use super::{Fatal, Kind, brackets};
use crate::diagnostic::Diagnostic;
use crate::limits::NESTING;

impl Scanner<'_> {
    pub fn string(&mut self) -> Result<(), Fatal> {
        let rest = self.rest();
        let Some(inside) = text_length(&rest[1..], b"\"") else {
            return Err(self.unterminated(self.at));
        };
        let (string, after) = rest.split_at(inside + 2);
        if string.contains('\n')
            && (after.starts_with(char::is_alphanumeric) || ends_like_code(string))
        {
            self.suspect_string.get_or_insert(self.at);
        }
        self.push(Kind::Str, string.len());
        Ok(())
    }

    pub fn interpolation(&mut self) -> Result<(), Fatal> {
        let start = self.at;
        self.push(Kind::InterpolationOpen, 2);
        loop {
            match text_length(self.rest(), b"\"{}").ok_or_else(|| self.unterminated(start))? {
                0 => {}
                length => self.push(Kind::Text, length),
            }
            match self.rest().as_bytes() {
                [b'{', b'{', ..] | [b'}', b'}', ..] => {
                    self.push(Kind::Text, 1);
                    self.at += 1;
                }
                [b'{', ..] => self.hole()?,
                [b'}', ..] => {
                    let error = Diagnostic::error(self.span(self.at, 1), "this `}` closes nothing");
                    return Err(error
                        .help("in a `$\"…\"` string, write `}}` for a brace")
                        .into());
                }
                _ => {
                    self.push(Kind::InterpolationClose, 1);
                    return Ok(());
                }
            }
        }
    }

    fn hole(&mut self) -> Result<(), Fatal> {
        let opening = self.span(self.at, 1);
        let unclosed = || {
            let error = Diagnostic::error(opening, "this `{` is never closed");
            Fatal::from(error.help("in a `$\"…\"` string, write `{{` for a brace"))
        };
        if self.holes >= NESTING {
            return Err(brackets::too_deep(opening));
        }
        self.holes += 1;
        self.push(Kind::HoleOpen, 1);
        let mut depth = 0usize;
        loop {
            match self.skip_space().ok_or_else(unclosed)? {
                '}' if depth == 0 => break,
                ':' if depth == 0 => {
                    self.at += 1;
                    let rest = self.rest();
                    let length = rest
                        .find(['}', '"', '\n'])
                        .filter(|&end| rest[end..].starts_with('}'));
                    self.push(Kind::Format, length.ok_or_else(unclosed)?);
                    break;
                }
                '\\' if self.rest().starts_with("\\\"") => {
                    let error = Diagnostic::error(
                        self.span(self.at, 2),
                        "a quote inside `{…}` takes no backslash",
                    );
                    return Err(error
                        .help("write it as in any expression: `$\"{ages[\"Ann\"]}\"`")
                        .into());
                }
                // A string here that leaves its line is the closing quote of the interpolation.
                '"' if self.string_leaves_line() => return Err(unclosed()),
                '(' | '[' | '{' => depth += 1,
                ')' | ']' | '}' => depth = depth.checked_sub(1).ok_or_else(unclosed)?,
                _ => {}
            }
            self.token()?;
        }
        self.push(Kind::HoleClose, 1);
        self.holes -= 1;
        Ok(())
    }

    fn string_leaves_line(&self) -> bool {
        let inside = &self.rest()[1..];
        text_length(inside, b"\"").is_none_or(|length| inside[..length].contains('\n'))
    }

    /// One missing quote turns the rest of the file inside out, so the last string is often not the
    /// one to blame.
    fn unterminated(&self, last: usize) -> Fatal {
        let start = self.suspect_string.unwrap_or(last);
        Diagnostic::error(self.span(start, 1), "this string never ends")
            .help("close it with `\"`")
            .into()
    }
}

/// Up to the first of `stops` that no backslash escapes.
fn text_length(text: &str, stops: &[u8]) -> Option<usize> {
    let bytes = text.as_bytes();
    let mut at = 0;
    while !stops.contains(bytes.get(at)?) {
        at += if matches!(bytes[at..], [b'\\', b'\\' | b'"', ..]) {
            2
        } else {
            1
        };
    }
    Some(at)
}

fn ends_like_code(string: &str) -> bool {
    ["(\"", "[\"", "= \"", ", \"", "+ \""]
        .iter()
        .any(|ending| string.ends_with(ending))
}
