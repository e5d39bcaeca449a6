//! Strings count characters, as `str` and as `Text`.

use tsl_runtime::prelude::*;

use crate::fault_of;

const SAMPLES: [&str; 5] =
    ["", "plain words", "é", "añ𝄞 b", "sixteen of ascii, тогда кириллица, 漢字 and a 🦀 at the end"];

#[test]
fn positions_agree_with_an_array_of_characters() {
    for sample in SAMPLES {
        let (text, characters) = (Text::from(sample), Vec::from_iter(sample.chars().map(String::from)));
        let length = characters.length();
        assert_eq!((sample.length(), text.length()), (length, length));
        let bounds = || (-length - 2..length + 2).chain([i64::MIN, i64::MAX]);
        for start in bounds() {
            let character = characters.get_at(start).map(String::as_str);
            assert_eq!((sample.get_char(start), text.get_char(start)), (character, character));
            assert_eq!(sample.slice(start..), characters.slice(start..).concat());
            for end in bounds() {
                let part = characters.slice(start.max(0)..end.max(0)).concat();
                assert_eq!([sample.substring(start, end), text.substring(start, end)], [&part; 2]);
                let part = characters.slice(start..=end).concat();
                assert_eq!([sample.slice(start..=end), text.slice(start..=end)], [&part; 2]);
            }
        }
    }
}

#[test]
fn text_stays_right_while_it_grows_between_reads() {
    let (mut text, mut characters) = (Text::new(), Vec::new());
    for piece in SAMPLES.iter().cycle().take(40) {
        text.push_str(piece);
        characters.extend(piece.characters());
        assert_eq!(Vec::from_iter((0..text.length()).map(|index| text.char_at(index))), characters);
    }
}

#[test]
fn pieces_agree_with_split() {
    for sample in SAMPLES.into_iter().chain([",", "a,,b,", "1234567,12345678,123456789,-,"]) {
        for separator in [",", " ", "ñ", ", "] {
            assert!(sample.pieces(separator).eq(sample.split(separator)), "{sample:?} at {separator:?}");
        }
        assert!(sample.pieces("").eq(sample.chars().map(String::from)));
    }
}

#[test]
fn searching_and_padding_count_characters() {
    assert_eq!("çà et là".index_of("là"), Ok(6));
    assert!("abc".index_of("d").is_err());
    assert_eq!("é".pad_start(6, "→-"), "→-→-→é");
    assert_eq!(
        ("é".pad_end(3, " "), "long".pad_end(2, " "), "x".pad_start(3, "")),
        ("é  ".into(), "long".into(), "x".into())
    );
    assert_eq!(from_code("🦀!".code()), "🦀");
}

#[test]
fn bad_uses_are_faults() {
    assert_eq!(fault_of(|| "né".char_at(2)), "index 2 is outside a string of length 2");
    assert_eq!(fault_of(|| Text::from("né").char_at(-3).len()), "index -3 is outside a string of length 2");
    assert_eq!(fault_of(|| "".code()), "an empty string has no code");
    assert_eq!(fault_of(|| from_code(0xd800)), "55296 is not the code of a character");
    assert_eq!(fault_of(|| "ab".repeated(-1)), "cannot repeat a string -1 times");
    assert!(fault_of(|| "ab".pad_start(i64::MAX, " ")).contains("not enough memory"));
}
