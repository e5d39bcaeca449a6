//! From the bytes of a file, as an editor saved them, to text.

/// Why bytes are not a script's text.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Undecodable {
    /// Not text in any encoding.
    Binary,
    /// Text in an encoding that is not read. `offset` is the first bad place in `readable`, a lossy
    /// decoding.
    Encoding {
        cause: String,
        readable: String,
        offset: usize,
    },
}

pub fn decode(bytes: &[u8]) -> Result<String, Undecodable> {
    match bytes {
        [0xFF, 0xFE, 0, 0, ..] | [0, 0, 0xFE, 0xFF, ..] => Err(unsupported("UTF-32")),
        [0xFF, 0xFE, rest @ ..] => utf16(rest, u16::from_le_bytes),
        [0xFE, 0xFF, rest @ ..] => utf16(rest, u16::from_be_bytes),
        [1..=0x7F, 0, 1..=0x7F, 0, ..] | [0, 1..=0x7F, 0, 1..=0x7F, ..] => {
            Err(unsupported("UTF-16 without a byte-order mark"))
        }
        _ if bytes.contains(&0) => Err(Undecodable::Binary),
        _ => utf8(bytes),
    }
}

/// Drops a byte-order mark and makes each line end `\n`.
pub fn normalize(text: &str) -> String {
    let text = text.strip_prefix('\u{feff}').unwrap_or(text);
    if text.contains('\n') {
        text.replace("\r\n", "\n")
    } else {
        text.replace('\r', "\n")
    }
}

fn utf8(bytes: &[u8]) -> Result<String, Undecodable> {
    str::from_utf8(bytes).map(normalize).map_err(|error| {
        let (good, bad) = bytes.split_at(error.valid_up_to());
        let cause = format!(
            "the file is not UTF-8: the byte 0x{:02X} suggests a legacy code page, such as Latin-1 or Windows-1252",
            bad[0]
        );
        broken(cause, &String::from_utf8_lossy(good), &String::from_utf8_lossy(bad))
    })
}

fn utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> Result<String, Undecodable> {
    let (pairs, odd) = bytes.as_chunks();
    let mut text = String::new();
    for character in char::decode_utf16(pairs.iter().copied().map(unit)) {
        match character {
            Ok(character) => text.push(character),
            Err(_) => {
                return Err(broken(
                    "the file is not valid UTF-16: half of a character is missing",
                    &text,
                    "�",
                ));
            }
        }
    }
    if odd.is_empty() {
        Ok(normalize(&text))
    } else {
        Err(broken(
            "the file is not valid UTF-16: it ends in the middle of a character",
            &text,
            "�",
        ))
    }
}

fn unsupported(encoding: &str) -> Undecodable {
    broken(format!("the file is in {encoding}, not UTF-8"), "", "�")
}

fn broken(cause: impl Into<String>, good: &str, bad: &str) -> Undecodable {
    let good = normalize(good);
    Undecodable::Encoding {
        cause: cause.into(),
        offset: good.len(),
        readable: good + &normalize(bad),
    }
}
