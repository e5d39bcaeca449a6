//! Finds code that a ruling line of `#` has turned into a comment.
//!
//! Six `#` are a whole comment, so it depends on a line's length whether its last ones open
//! another.

use super::scan::word_length;
use crate::diagnostic::Diagnostic;
use crate::span::Span;

pub fn hidden_code(comment: Span, text: &str) -> Option<Diagnostic> {
    let before = &text[..comment.start as usize];
    let inside = text[comment.start as usize..comment.end as usize].strip_prefix("###")?;
    let is_ruling = before.ends_with('#') || inside.starts_with('#');
    if !is_ruling || !inside.lines().skip(1).any(is_code) {
        return None;
    }
    let start = before.trim_end_matches('#').len() as u32;
    let end = comment.end - inside.trim_start_matches('#').len() as u32;
    let warning = Diagnostic::warning(
        Span {
            start,
            end,
            ..comment
        },
        "this line of `#` comments out the code below it",
    )
    .label("its last `###` opens a comment")
    .related(
        Span {
            start: comment.end - 3,
            ..comment
        },
        "the comment ends here",
    )
    .help("put a space after the first `#` of each such line, or rule with `# -----`");
    Some(warning)
}

/// Tells a statement from the prose that a banner holds.
fn is_code(line: &str) -> bool {
    let line = line.split(" #").next().unwrap_or(line).trim();
    let (word, rest) = line.split_at(word_length(line));
    let words = rest.split_whitespace().count();
    match word {
        "" => false,
        "var" | "const" => rest.contains(['=', ':']),
        "import" => words == 1 || rest.contains("./") || words == 3 && rest.contains(" as "),
        "break" | "continue" | "return" if words <= 1 => true,
        "if" | "for" | "while" | "switch" | "test" | "defer" => rest.contains('{'),
        "return" | "try" | "assert" => rest.ends_with(')') || rest.contains("=="),
        _ if rest.starts_with(['(', '.', '[']) => {
            rest.ends_with([')', '(', '{', ',', ';']) || rest.contains('=')
        }
        _ => [" = ", " += ", " -= ", " *= ", " /= ", ": "]
            .iter()
            .any(|sign| is_binding(rest, sign)),
    }
}

/// After a colon only a type counts, since a banner has lines such as `Author: Ines`.
fn is_binding(rest: &str, sign: &str) -> bool {
    let Some(value) = rest.strip_prefix(sign) else {
        return false;
    };
    sign != ": "
        || ["integer", "float", "string", "boolean", "array", "map"]
            .contains(&&value[..word_length(value)])
}
