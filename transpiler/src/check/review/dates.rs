//! Patterns for a time that are written in another notation than that of `strftime`.

use super::literals::{COMPUTED, Text};
use crate::diagnostic::Diagnostic;

type Notation = &'static [(&'static str, &'static str)];

/// As in Java, .NET and JavaScript's libraries. In each notation, a field comes before those that
/// it starts with.
#[rustfmt::skip]
const LETTERS: Notation = &[
    ("YYYY", "%Y"), ("yyyy", "%Y"), ("YY", "%y"), ("yy", "%y"), ("MMMM", "%B"), ("MMM", "%b"), ("MM", "%m"),
    ("dddd", "%A"), ("EEEE", "%A"), ("ddd", "%a"), ("EEE", "%a"), ("DD", "%d"), ("dd", "%d"), ("HH", "%H"),
    ("hh", "%I"), ("mm", "%M"), ("SSS", "%3f"), ("ss", "%S"),
];
#[rustfmt::skip]
const GO: Notation = &[
    ("2006", "%Y"), ("January", "%B"), ("Jan", "%b"), ("Monday", "%A"), ("Mon", "%a"), ("01", "%m"), ("02", "%d"),
    ("15", "%H"), ("03", "%I"), ("04", "%M"), ("05", "%S"), ("PM", "%p"),
];
const PHP: Notation = &[
    ("Y", "%Y"),
    ("m", "%m"),
    ("d", "%d"),
    ("H", "%H"),
    ("i", "%M"),
    ("s", "%S"),
];

pub fn foreign_pattern(pattern: &Text) -> Option<Diagnostic> {
    let text = pattern.text.as_str();
    let message = match foreign_field(text) {
        Some(field) => format!("`{field}` in this pattern does not stand for a part of the time"),
        None if !text.contains(['%', COMPUTED]) && text.contains(char::is_alphanumeric) => {
            "nothing in this pattern stands for a part of the time".into()
        }
        None => return None,
    };
    let help = match [LETTERS, GO, PHP]
        .into_iter()
        .find_map(|notation| translated(text, notation))
    {
        Some(ours) => format!("write `\"{ours}\"`"),
        None => "a pattern is written as for `strftime`: `\"%Y-%m-%d %H:%M:%S\"`".into(),
    };
    Some(Diagnostic::warning(pattern.span, message).help(help))
}

/// A word of another notation, with or without a `%` before it.
fn foreign_field(pattern: &str) -> Option<&str> {
    let is_separator = |c: char| matches!(c, '-' | '/' | ':' | '.');
    let mut rest = pattern;
    while let Some(start) = rest.find(|c: char| c.is_ascii_alphabetic()) {
        let (before, from_word) = rest.split_at(start);
        let length = from_word
            .find(|c: char| !c.is_alphabetic())
            .unwrap_or(from_word.len());
        let (word, after) = from_word.split_at(length);
        let is_field = LETTERS.iter().any(|(field, _)| *field == word);
        // `%dd` is a day and a unit, and so is the `mm` of `%d mm`.
        let is_foreign = match before
            .trim_end_matches(['-', '_', '0', '^', '#'])
            .ends_with('%')
        {
            true => word.starts_with(char::is_uppercase),
            false => {
                word.len() > 2 || before.ends_with(is_separator) || after.starts_with(is_separator)
            }
        };
        if is_field && is_foreign {
            return Some(word);
        }
        rest = after;
    }
    None
}

/// Nothing unless the notation explains every letter and digit.
fn translated(pattern: &str, notation: Notation) -> Option<String> {
    let mut ours = String::new();
    let mut rest = pattern;
    while let Some(next) = rest.chars().next() {
        if let Some((theirs, field)) = notation.iter().find(|(theirs, _)| rest.starts_with(theirs))
        {
            if ours.contains(field) {
                return None;
            }
            ours.push_str(field);
            rest = &rest[theirs.len()..];
        } else if " -/:.,_T".contains(next) {
            ours.push(next);
            rest = &rest[1..];
        } else {
            return None;
        }
    }
    // `mm` beside a year or a day is meant as the month, and `MM` after an hour as the minute.
    let is_confused =
        ours.contains("%M") && !ours.contains(':') && !ours.contains("%H") || ours.contains(":%m");
    (!is_confused).then_some(ours)
}
