//! What people bring from other languages or paste from documents, and what to write instead.

use super::Kind;
use super::scan::{line_length, word_length};

/// A mistake at the start of some text.
pub struct Habit {
    pub length: usize,
    pub message: String,
    pub help: String,
}

pub const SLASHES_DIVIDE: &str = "`//` divides; it does not start a comment";
pub const COMMENT_HELP: &str = "a comment starts with `#`, or stands between `###` and `###`";
const FUNCTION_HELP: &str = "write `const name = function(a, b) { … }`";

/// Longer symbols come before those that they start with.
const OPERATORS: &[(&str, &str)] = &[
    ("===", "write `==`"),
    ("!==", "write `!=`"),
    ("<>", "write `!=`"),
    ("++", "write `+= 1`"),
    (
        "=>",
        "a function is written `function(x) { … }`, and a case `case 1 { … }`",
    ),
    (
        "->",
        "a result type follows a colon: `function(x: integer): integer { … }`",
    ),
    (":=", "declare a variable with `var name = value`"),
    ("::", "write `.`"),
    ("**=", "write `x = x ** y`"),
    ("//=", "write `x = x // y`"),
    ("??=", "write `x = x ?? y`"),
    ("...", "a range is `a..b`, or `a..=b` with its end"),
    ("<<", "there are no bit operators: multiply by a power of 2"),
    ("^", "a power is written `**`; there are no bit operators"),
];

pub fn symbols(text: &str, after_operand: bool) -> Option<Habit> {
    let habit = |length, message: String, help: &str| {
        Some(Habit {
            length,
            message,
            help: help.into(),
        })
    };
    if !text.starts_with(|c: char| c.is_ascii_punctuation()) {
        return None;
    }
    if let Some((symbol, help)) = OPERATORS
        .iter()
        .find(|(symbol, _)| text.starts_with(symbol))
    {
        return habit(
            symbol.len(),
            format!("there is no `{symbol}` operator"),
            help,
        );
    }
    match text.as_bytes() {
        [b'/', b'/', ..] if !after_operand || is_prose(&text[2..]) => {
            habit(line_length(text), SLASHES_DIVIDE.into(), COMMENT_HELP)
        }
        [b'/', b'*', ..] => {
            let length = text[2..]
                .find("*/")
                .map_or_else(|| line_length(text), |inside| inside + 4);
            habit(length, "`/*` does not start a comment".into(), COMMENT_HELP)
        }
        [b'-', b'-', ..] if after_operand && ends_statement(&text[2..]) => {
            habit(2, "there is no `--` operator".into(), "write `-= 1`")
        }
        [b'.', b'0'..=b'9', ..] if !after_operand => habit(
            1,
            "a number cannot start with `.`".into(),
            "put a `0` before it",
        ),
        _ => None,
    }
}

/// Two plain words in a row, which no divisor starts with.
fn is_prose(text: &str) -> bool {
    let plain = |word: &str| {
        !word.is_empty()
            && Kind::of_word(word) == Kind::Name
            && !matches!(
                word,
                "try" | "limit" | "offset" | "orderBy" | "first" | "count" | "delete"
            )
            && !matches!(
                word,
                "assert" | "defer" | "test" | "extern" | "require" | "ensure"
            )
    };
    let text = text.trim_start_matches(' ');
    let (first, after) = text.split_at(word_length(text));
    let Some(after) = after.strip_prefix(' ') else {
        return false;
    };
    let (second, after) = after.split_at(word_length(after));
    let starts_statement = after
        .trim_start_matches(' ')
        .starts_with(['(', '[', '=', '+', '-', '*', '/', '%', '?'])
        || after
            .strip_prefix('.')
            .is_some_and(|member| word_length(member) > 0);
    plain(first) && plain(second) && !starts_statement
}

fn ends_statement(text: &str) -> bool {
    text.trim_start_matches([' ', '\t'])
        .chars()
        .next()
        .is_none_or(|next| "\n;){}#".contains(next))
}

/// For text whose first character starts no token.
pub fn character(text: &str) -> Habit {
    let stray = text.chars().next().unwrap_or_default();
    let width = stray.len_utf8();
    let code = format!("U+{:04X}", u32::from(stray));
    let quoted = |closers: &[char]| {
        let line = &text[width..line_length(text).max(width)];
        line.match_indices(closers)
            .next()
            .map_or(width, |(inside, closer)| width + inside + closer.len())
    };
    let plain_quotes = "put text between plain double quotes: `\"text\"`";
    let (length, message, help) = match stray {
        '\'' => (
            quoted(&['\'']),
            "single quotes do not make a string".into(),
            plain_quotes,
        ),
        '`' => (
            quoted(&['`']),
            "backticks do not make a string".into(),
            "write `\"text\"`, or `$\"text {value}\"`",
        ),
        '“' | '”' | '„' | '«' => (
            quoted(&['”', '“', '»', '"']),
            format!("`{stray}` ({code}) is a curly quote"),
            plain_quotes,
        ),
        '‘' | '’' => (
            quoted(&['’', '\'']),
            format!("`{stray}` ({code}) is a curly quote"),
            plain_quotes,
        ),
        '–' | '—' | '−' => (
            width,
            format!("`{stray}` ({code}) is a typographic dash"),
            "write `-`",
        ),
        '\u{a0}' | '\u{202f}' => (
            width,
            format!("this is a non-breaking space ({code})"),
            "write a plain space",
        ),
        '\u{200b}'..='\u{200f}'
        | '\u{202a}'..='\u{202e}'
        | '\u{2060}'..='\u{2069}'
        | '\u{feff}'
        | '\u{ad}' => (
            width,
            format!("there is an invisible character ({code}) here"),
            "delete it",
        ),
        '\u{1b}' if text[1..].starts_with('[') => {
            let length = text.len()
                - text[2..]
                    .trim_start_matches(|c: char| c.is_ascii_digit() || c == ';')
                    .len();
            (
                length + usize::from(text[length..].starts_with('m')),
                "this is a terminal's colour code".into(),
                "delete it",
            )
        }
        _ if stray.is_whitespace() => (
            width,
            format!("this is a special space ({code})"),
            "write a plain space",
        ),
        _ if stray.is_control() => (
            width,
            format!("there is a control character ({code}) here"),
            "delete it",
        ),
        '&' => (width, "there is no `&` operator".into(), "write `&&`"),
        '\\' => (
            width,
            "unexpected `\\`".into(),
            "a line continues by itself where it starts or ends with an operator",
        ),
        _ if stray.is_ascii() => (width, format!("unexpected `{stray}`"), ""),
        _ => (width, format!("unexpected `{stray}` ({code})"), ""),
    };
    Habit {
        length,
        message,
        help: help.into(),
    }
}

/// What to write for another language's keyword.
pub fn keyword(word: &str) -> Option<&'static str> {
    Some(match word {
        "let" | "val" | "local" | "mut" | "auto" => {
            "declare a variable with `var`, or a constant with `const`"
        }
        "def" | "fn" | "func" | "fun" | "void" => FUNCTION_HELP,
        "lambda" => "write `function(x) { … }`",
        "elif" | "elsif" | "elseif" => "write `else if`",
        "and" => "write `&&`",
        "or" => "write `||`",
        "not" => "write `!`, as in `!done` or `!(x is Error)`",
        "class" | "struct" | "interface" => "write `const Name = model { … }`",
        "new" => "call the model by its name: `Point(1, 2)`",
        "match" | "when" => "write `switch value { case 1 { … } }`",
        "foreach" | "of" => "write `for item in items { … }`",
        "loop" | "do" => "write `while condition { … }`",
        "throw" | "raise" => "write `return Error(\"what went wrong\")`",
        "catch" | "except" => "an error is a value: test it with `is Error`",
        "from" | "use" | "include" => "write `import math` or `import ./file`, then `module.name`",
        "export" | "pub" | "public" => "leave it out: all top-level declarations are exported",
        "async" | "await" => "leave it out: a call returns when it is done",
        "print" | "echo" | "puts" => "write `println(…)`",
        _ => return None,
    })
}

/// What to write for `function name`, `model Name` or `enum Name`.
pub fn named_literal(kind: Kind, name: &str, is_method: bool) -> Option<String> {
    let keyword = if is_method { "" } else { "const " };
    Some(match kind {
        Kind::Function => format!("write `{keyword}{name} = function(…) {{ … }}`"),
        Kind::Model => format!("write `const {name} = model {{ … }}`"),
        Kind::Enum => format!("write `const {name} = enum {{ … }}`"),
        _ => return None,
    })
}
