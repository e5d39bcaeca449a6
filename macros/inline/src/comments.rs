//! Tells Rust's comments in the token form from TotalScript's `//`, which divides.

/// The text with each Rust comment made a TotalScript comment or white space, of the same length.
pub fn convert(text: &str) -> String {
    let mut converted = String::with_capacity(text.len());
    let mut rest = text;
    while let Some(first) = rest.chars().next() {
        let line = rest.split('\n').next().unwrap_or_default();
        let before = converted.rsplit('\n').next().unwrap_or_default();
        let piece = if rest.starts_with("//") && !may_divide(before.trim_end()) {
            let words = line.trim_start_matches(['/', '!']);
            format!("#{}{words}", " ".repeat(line.len() - words.len() - 1))
        } else if rest.starts_with("/*") {
            rest[..block_comment_length(rest)]
                .bytes()
                .map(|byte| if byte == b'\n' { '\n' } else { ' ' })
                .collect()
        } else if let Some(inside) = rest.strip_prefix("###") {
            rest[..inside.find("###").map_or(rest.len(), |end| end + 6)].to_owned()
        } else if first == '#' {
            line.to_owned()
        } else if first == '"' || rest.starts_with("$\"") {
            rest[..string_length(rest)].to_owned()
        } else {
            first.to_string()
        };
        rest = &rest[piece.len()..];
        converted += &piece;
    }
    converted
}

/// Whether a `//` that follows this text on its line is the operator.
pub fn may_divide(before: &str) -> bool {
    before.ends_with(|last: char| {
        last.is_alphanumeric() || !last.is_ascii() || "_\")]}".contains(last)
    })
}

fn block_comment_length(text: &str) -> usize {
    let mut depth = 0;
    let mut length = 0;
    while length < text.len() {
        match &text.as_bytes()[length..] {
            [b'/', b'*', ..] => {
                depth += 1;
                length += 2;
            }
            [b'*', b'/', ..] if depth == 1 => return length + 2,
            [b'*', b'/', ..] => {
                depth -= 1;
                length += 2;
            }
            _ => length += 1,
        }
    }
    text.len()
}

/// Of the string that the text starts with, and of those interpolated in it.
fn string_length(text: &str) -> usize {
    let interpolates = text.starts_with('$');
    let mut depth = 0;
    let mut length = if interpolates { 2 } else { 1 };
    while length < text.len() {
        length += match (&text.as_bytes()[length..], depth) {
            ([b'"', ..], 0) => return length + 1,
            ([b'\\', b'"' | b'\\', ..] | [b'{', b'{', ..], 0) => 2,
            ([b'"', ..] | [b'$', b'"', ..], 1..) => string_length(&text[length..]),
            ([b'{', ..], _) if interpolates => {
                depth += 1;
                1
            }
            ([b'}', ..], 1..) => {
                depth -= 1;
                1
            }
            _ => 1,
        };
    }
    text.len()
}

#[cfg(test)]
mod tests {
    use super::convert;

    #[test]
    fn slashes_divide_only_after_an_operand() {
        assert_eq!(
            convert("  // é\nx = a[1] // 2\n/// b\nf(1, // c\n2)"),
            "  #  é\nx = a[1] // 2\n#   b\nf(1, #  c\n2)"
        );
        assert_eq!(convert("1 /* a /* é */\n*/ + 2"), "1              \n   + 2");
    }

    #[test]
    fn strings_and_script_comments_are_left_alone() {
        for text in [
            "\"a, // b\\\" /* c\"",
            "# \"a, // b\nx",
            "$\"{f(\"a, // b\")}{{, // c\"",
            "###\n// a\n###",
        ] {
            assert_eq!(convert(text), text);
        }
    }
}
