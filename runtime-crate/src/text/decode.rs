//! Turns the bytes of a file into text, or says why they are not text.

use super::Characters;

pub(crate) const BYTE_ORDER_MARK: char = '\u{feff}';

/// Takes UTF-8, with or without a byte-order mark, and UTF-16 with one.
pub(crate) fn decode(mut bytes: Vec<u8>) -> Result<String, String> {
    match bytes.as_slice() {
        [0xff, 0xfe, 0, 0, ..] | [0, 0, 0xfe, 0xff, ..] => {
            return Err("the text is UTF-32; save it as UTF-8".into());
        }
        [0xff, 0xfe, rest @ ..] => return decode_utf16(rest, u16::from_le_bytes),
        [0xfe, 0xff, rest @ ..] => return decode_utf16(rest, u16::from_be_bytes),
        [0xef, 0xbb, 0xbf, ..] => drop(bytes.drain(..3)),
        _ => {}
    }
    if looks_like_utf16(&bytes) {
        return Err(
            "the text seems to be UTF-16 without a byte-order mark; save it as UTF-8".into(),
        );
    }
    String::from_utf8(bytes).map_err(|error| {
        let (valid, rest) = error.as_bytes().split_at(error.utf8_error().valid_up_to());
        // The bad byte gets a stand-in, so that its line counts also if it is the first there.
        let line = (String::from_utf8_lossy(valid) + "?").split_lines().count();
        format!(
            "not UTF-8 text: line {line} has the byte 0x{:02X}; if it is text, save it as UTF-8",
            rest[0]
        )
    })
}

fn decode_utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> Result<String, String> {
    let (pairs, []) = bytes.as_chunks() else {
        return Err("the UTF-16 text is cut off in a character".into());
    };
    let text: Result<String, _> = char::decode_utf16(pairs.iter().copied().map(unit)).collect();
    text.map_err(|_| "the UTF-16 text has half of a surrogate pair".into())
}

/// Latin text in UTF-16 has a zero in every other byte, and would pass for UTF-8.
fn looks_like_utf16(bytes: &[u8]) -> bool {
    let (pairs, []) = bytes.as_chunks::<2>() else {
        return false;
    };
    let sample = &pairs[..pairs.len().min(256)];
    [(0, 1), (1, 0)].into_iter().any(|(low, high)| {
        let latin = sample
            .iter()
            .filter(|pair| pair[low] != 0 && pair[high] == 0)
            .count();
        sample.len() >= 2 && latin * 4 > sample.len() * 3
    })
}
