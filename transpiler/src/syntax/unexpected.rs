//! Words a syntax error: what was wanted, what came, and the habit that probably led to it.

use crate::diagnostic::Diagnostic;
use crate::lexer::{COMMENT_HELP, Kind, SLASHES_DIVIDE, Token};
use crate::span::Span;

/// `at` is the position of the offending token, or the length of `tokens`, which is not empty.
pub fn describe(tokens: &[Token], at: usize, expected: &[String], text: &str) -> Diagnostic {
    let before = &tokens[..at];
    let found = tokens
        .get(at)
        .copied()
        .filter(|token| token.span.start < token.span.end);
    let span = match (found, before.last()) {
        (Some(token), _) => token.span,
        (None, Some(last)) => Span {
            start: last.span.end,
            ..last.span
        },
        (None, None) => tokens[0].span,
    };
    let wanted = wanted(expected);
    let description = match found {
        Some(token) if token.kind == Kind::Str => "a string".into(),
        Some(token) if token.kind.is_keyword() => format!("the keyword `{}`", token.text(text)),
        Some(token) => format!("`{}`", token.text(text)),
        None => match text[span.end as usize..]
            .trim_start_matches([' ', '\t'])
            .split_whitespace()
            .next()
        {
            Some(next) if on_same_line(&text[span.end as usize..]) => {
                format!("`{}`", first_token(next))
            }
            Some(_) | None => "the end of the line".into(),
        },
    };
    let message = match &wanted {
        Some(wanted) => format!("expected {wanted}, found {description}"),
        None => format!("did not expect {description} here"),
    };
    let mut error = Diagnostic::error(span, message);
    error
        .help
        .extend(hint(before, found, wanted.as_deref().unwrap_or_default(), text).map(String::from));
    error
}

/// An error among the words that follow `//` on a line shows that they were meant as a comment.
pub fn slashes_as_comment(tokens: &[Token], at: usize, text: &str) -> Option<Diagnostic> {
    let words = tokens[..at]
        .iter()
        .rev()
        .take_while(|word| word.kind == Kind::Name || word.kind.is_keyword());
    let slashes = at.checked_sub(words.count() + 1)?;
    let rest = tokens.get(slashes + 1..=at)?;
    let is_prose = rest[0].text(text).starts_with(char::is_alphabetic)
        && !rest.iter().any(|token| token.starts_line);
    (tokens[slashes].text(text) == "//" && is_prose)
        .then(|| Diagnostic::error(tokens[slashes].span, SLASHES_DIVIDE).help(COMMENT_HELP))
}

fn on_same_line(rest: &str) -> bool {
    !rest
        .trim_start_matches([' ', '\t', '\r'])
        .starts_with(['\n', '#'])
}

fn first_token(text: &str) -> &str {
    let word = text
        .find(|c: char| !c.is_alphanumeric() && c != '_')
        .unwrap_or(text.len());
    &text[..word.max(text.ceil_char_boundary(1))]
}

/// Sums up the terminals that the parser would have taken, leaving out those that merely continue
/// an expression.
fn wanted(expected: &[String]) -> Option<String> {
    let has = |terminal: &str| {
        expected
            .iter()
            .any(|quoted| quoted.trim_matches('"') == terminal)
    };
    let summary = match () {
        () if has("while") => "a statement",
        () if has("number") => "an expression",
        () if has("null") => "a type",
        () if has("case") => "`case` or `default`",
        () if has("path") => "a module",
        () if has("name") && has("@") => "a field or a method",
        () if has("name") => "a name",
        () if has("string") => "a string",
        () if has("hole end") => "`}`",
        () if has("list") => "`{`",
        // Where the statement could have ended, the token is simply out of place.
        () if has("end") || has("update") && !has(";") => return None,
        () => {
            let closing = [",", ":", ";", "in", ")", "]", "}", ">"];
            let mut listed: Vec<&str> = closing
                .into_iter()
                .filter(|terminal| has(terminal))
                .collect();
            if !has("+") && !has(")") {
                listed.extend(["=", "("].into_iter().filter(|terminal| has(terminal)));
            }
            let listed: Vec<String> = listed
                .iter()
                .map(|terminal| format!("`{terminal}`"))
                .collect();
            return (!listed.is_empty()).then(|| listed.join(" or "));
        }
    };
    Some(summary.into())
}

fn hint(before: &[Token], found: Option<Token>, wanted: &str, text: &str) -> Option<&'static str> {
    let previous = before.last().map(|token| token.kind);
    let Some(found) = found else {
        return match wanted {
            "`=`" => Some("each member of an enum has a value, as in `Red = \"red\"`"),
            "`:` or `=`" => {
                Some("a field is written `name: type`, and a method `name = function() { … }`")
            }
            "`{`" => Some("a body stands in braces, even if it is one statement"),
            _ => None,
        };
    };
    let prefix = before
        .last()
        .filter(|name| name.kind == Kind::Name && name.span.end == found.span.start);
    match prefix
        .filter(|_| found.kind == Kind::Str)
        .map(|name| name.text(text))
    {
        Some("f" | "F" | "s" | "rf" | "fr") => {
            return Some("to put values into a string, write `$\"text {value}\"`");
        }
        Some("r" | "R" | "u" | "b") => {
            return Some("leave the letter out; in `\"\\d\"` the backslash is kept");
        }
        Some(_) | None => {}
    }
    let after_type = before
        .iter()
        .nth_back(1)
        .is_some_and(|token| token.kind == Kind::Colon);
    Some(match (found.kind, wanted) {
        (kind, "a name") if kind.is_keyword() => "a keyword cannot be the name of a variable",
        (_, "a module") => "write `import math` or `import ./file`, then `module.name`",
        (_, "`=`") => "each member of an enum has a value, as in `Red = \"red\"`",
        (_, "`:` or `=`") => {
            "a field is written `name: type`, and a method `name = function() { … }`"
        }
        (Kind::Declare, "a field or a method") => "a field is written `name: type`, without `var`",
        (Kind::BracketOpen, _) if after_type || wanted == "a type" => {
            "the type of an array is written `array<T>`"
        }
        (Kind::Colon, "`{`") => "a body stands in braces, with no colon before it",
        (Kind::Colon, "`]`") => "a slice is written `items[1..3]`",
        (Kind::Colon, "`,` or `)`") => "arguments have no names: give them in order",
        (Kind::Assign, "`{`") => "to compare, write `==`",
        (Kind::Assign, "`,` or `)`") => {
            "arguments have no names: give them in order; to compare, write `==`"
        }
        (Kind::Assign, "") if after_type => {
            "a field has no default value: give the model a `constructor`"
        }
        (Kind::Assign | Kind::Update, _) if !wanted.starts_with('a') => {
            "an assignment is a statement of its own"
        }
        (Kind::Question, _) => "to choose between values, write `if condition { a } else { b }`",
        (Kind::Pipe, _) => "write `||`",
        (Kind::In, _) => "to test for an element or a key, write `items.contains(x)`",
        (Kind::Else, _) => "`else` follows the `}` of an `if`",
        (Kind::Case | Kind::Default, "a statement") => "a case belongs directly inside a `switch`",
        (Kind::HoleClose, "an expression") => {
            "in a `$\"…\"` string, write `{{` and `}}` for braces"
        }
        (Kind::Range, _) if found.text(text) == ".." => {
            "a range has both its bounds, except in a slice"
        }
        (kind, _) if kind.begins() && wanted.starts_with("`,`") => "is a comma missing before it?",
        (_, "a name")
            if previous == Some(Kind::Dot) && before.iter().nth_back(1)?.kind == Kind::Number =>
        {
            "a float has digits after its point: `1.0`"
        }
        _ => return None,
    })
}
