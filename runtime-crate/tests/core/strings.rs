//! Strings count characters, as `str` and as `Text`.

use std::cmp::Ordering;

use tsl_runtime::prelude::*;

use crate::fault_of;

const SAMPLES: [&str; 5] = [
    "",
    "plain words",
    "é",
    "añ𝄞 b",
    "sixteen of ascii, тогда кириллица, 漢字 and a 🦀 at the end",
];

#[test]
fn positions_agree_with_an_array_of_characters() {
    for sample in SAMPLES {
        let text = Text::from(sample);
        let characters = Vec::from_iter(sample.chars().map(String::from));
        let length = characters.length();
        assert_eq!((sample.length(), text.length()), (length, length));
        let bounds = || (-length - 2..length + 2).chain([i64::MIN, i64::MAX]);
        for start in bounds() {
            let character = characters.get_at(start).map(String::as_str);
            assert_eq!(
                (sample.get_char(start), text.get_char(start)),
                (character, character)
            );
            assert_eq!(sample.slice(start..), characters.slice(start..).concat());
            for end in bounds() {
                let part = characters.slice(start.max(0)..end.max(0)).concat();
                assert_eq!(
                    [sample.substring(start, end), text.substring(start, end)],
                    [&part; 2]
                );
                let part = characters.slice(start..=end).concat();
                assert_eq!(
                    [sample.slice(start..=end), text.slice(start..=end)],
                    [&part; 2]
                );
            }
        }
    }
}

#[test]
fn text_stays_right_while_it_grows_between_reads() {
    let mut text = Text::new();
    let mut characters = Vec::new();
    for piece in SAMPLES.iter().cycle().take(40) {
        text.push_str(piece);
        characters.extend(piece.characters());
        assert_eq!(
            Vec::from_iter((0..text.length()).map(|index| text.char_at(index))),
            characters
        );
    }
}

#[test]
#[allow(
    clippy::reversed_empty_ranges,
    reason = "a negative bound counts from the end"
)]
fn a_shared_part_is_a_text_like_any_other() {
    for sample in SAMPLES {
        let mut text = Text::from(sample.repeat(30) + "!");
        let mut characters = Vec::from_iter(text.chars().map(String::from));
        while !text.is_empty() {
            let whole = text.clone();
            text = text.share(text.slice(7..-2));
            characters = characters.slice(7..-2).to_vec();
            assert_eq!(
                Vec::from_iter((0..text.length()).map(|index| text.char_at(index))),
                characters
            );
            assert_eq!(text.clone() + "é", characters.concat() + "é");
            assert_eq!(String::from(text.clone()), characters.concat());
            assert_eq!(whole.slice(7..-2), text);
        }
    }
}

#[test]
fn sharing_copies_what_is_small_or_from_elsewhere() {
    let text = Text::from("ab".repeat(200));
    let is_inside = |part: &Text| text.as_bytes().as_ptr_range().contains(&part.as_ptr());
    assert!(is_inside(&text.share(&text[200..])));
    assert!(!is_inside(&text.share(&text[201..])));
    let other = "é".repeat(300);
    assert_eq!(
        (text.share(&other).length(), text.share("").length()),
        (300, 0)
    );
}

#[test]
fn a_character_is_ordered_as_its_string() {
    for text in [
        "", "0", "5", "5x", "9", "9 ", "e", "é", "éa", "\u{7f}", "🦀",
    ] {
        for character in ['\0', '0', '5', '9', 'é', '🦀'] {
            let order = text.partial_cmp(character.to_string().as_str());
            assert_eq!(PartialOrd::partial_cmp(&text, &Char(character)), order);
            assert_eq!(
                Char(character).partial_cmp(&text),
                order.map(Ordering::reverse)
            );
            assert_eq!(Char(character) == text, order == Some(Ordering::Equal));
        }
    }
}

#[test]
fn pieces_agree_with_split() {
    for sample in SAMPLES
        .into_iter()
        .chain([",", "a,,b,", "1234567,12345678,123456789,-,"])
    {
        for separator in [",", " ", "ñ", ", "] {
            assert!(
                sample.pieces(separator).eq(sample.split(separator)),
                "{sample:?} at {separator:?}"
            );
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
        (
            "é".pad_end(3, " "),
            "long".pad_end(2, " "),
            "x".pad_start(3, "")
        ),
        ("é  ".into(), "long".into(), "x".into())
    );
    assert_eq!(from_code("🦀!".code()), "🦀");
}

#[test]
fn bad_uses_are_faults() {
    assert_eq!(
        fault_of(|| "né".char_at(2)),
        "index 2 is outside a string of length 2"
    );
    assert_eq!(
        fault_of(|| Text::from("né").char_at(-3).len()),
        "index -3 is outside a string of length 2"
    );
    assert_eq!(fault_of(|| "".code()), "an empty string has no code");
    assert_eq!(
        fault_of(|| from_code(0xd800)),
        "55296 is not the code of a character"
    );
    assert_eq!(
        fault_of(|| "ab".repeated(-1)),
        "cannot repeat a string -1 times"
    );
    assert!(fault_of(|| "ab".pad_start(i64::MAX, " ")).contains("not enough memory"));
}

#[test]
fn each_kind_of_line_end_ends_one_line() {
    let parts = ["", "\n", "\r", "é", "longer than a word"];
    for choice in 0..parts.len().pow(5) {
        let text: String = (0..5)
            .map(|place| parts[choice / parts.len().pow(place) % parts.len()])
            .collect();
        let plain = text.replace("\r\n", "\n").replace('\r', "\n");
        assert_eq!(
            Vec::from_iter(text.split_lines()),
            Vec::from_iter(plain.lines()),
            "{text:?}"
        );
    }
}
