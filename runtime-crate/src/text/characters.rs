//! The script's string methods, on `str`.

use std::fmt;
use std::ops::{Bound, RangeBounds};

use super::lines::Lines;
use crate::Error;
use crate::array::{clamp, outside};
use crate::fault::fault;

/// A position costs time in proportion to its size; [`Text`](crate::Text) is for strings that are
/// walked by position.
pub trait Characters {
    fn length(&self) -> i64;

    /// Bounds are clamped to the string, so a negative one is 0.
    fn substring(&self, start: i64, end: i64) -> &str;

    /// Bounds are clamped to the string, and a negative one counts from the end.
    fn slice(&self, range: impl RangeBounds<i64>) -> &str;

    /// A negative index counts from the end, and one outside the string is a fault.
    #[track_caller]
    fn char_at(&self, index: i64) -> &str;

    fn get_char(&self, index: i64) -> Option<&str>;

    fn characters(&self) -> impl DoubleEndedIterator<Item = &str> + Clone;

    /// The script's `split`: an empty separator gives the characters.
    fn pieces<'a>(&'a self, separator: &str) -> Pieces<'a>;

    /// The script's `lines`: unlike [`str::lines`], a lone `\r` ends one too.
    #[inline]
    fn split_lines(&self) -> Lines<'_> {
        Lines(self.slice(0..))
    }

    fn index_of(&self, part: &str) -> Result<i64, Error>;

    /// A negative count is a fault.
    #[track_caller]
    fn repeated(&self, count: i64) -> String;

    /// Brings the string up to `width` characters with as much of `filler`, repeated, as fits.
    #[track_caller]
    fn pad_start(&self, width: i64, filler: &str) -> String;

    #[track_caller]
    fn pad_end(&self, width: i64, filler: &str) -> String;

    /// The code point of the first character; an empty string is a fault.
    #[track_caller]
    fn code(&self) -> i64;
}

impl Characters for str {
    #[inline]
    fn length(&self) -> i64 {
        (if self.is_ascii() {
            self.len()
        } else {
            self.chars().count()
        }) as i64
    }

    #[inline]
    fn substring(&self, start: i64, end: i64) -> &str {
        let start = start.clamp(0, self.len() as i64);
        let end = end.clamp(start, self.len() as i64);
        let rest = &self[byte_offset(self, start as usize)..];
        &rest[..byte_offset(rest, (end - start) as usize)]
    }

    #[inline]
    fn slice(&self, range: impl RangeBounds<i64>) -> &str {
        if let Some(rest) = tail(self, &range) {
            return rest;
        }
        let is_negative =
            |bound| matches!(bound, Bound::Included(&(..0)) | Bound::Excluded(&(..0)));
        let from_end = is_negative(range.start_bound()) || is_negative(range.end_bound());
        let kept = clamp(
            range,
            if from_end {
                self.length() as usize
            } else {
                self.len()
            },
        );
        self.substring(kept.start as i64, kept.end as i64)
    }

    #[inline]
    fn char_at(&self, index: i64) -> &str {
        match self.get_char(index) {
            Some(character) => character,
            None => outside(index, "a string", self.length() as usize),
        }
    }

    #[inline]
    fn get_char(&self, index: i64) -> Option<&str> {
        if index < 0 {
            return self.characters().nth_back(usize::try_from(!index).ok()?);
        }
        self[byte_offset(self, usize::try_from(index).ok()?)..]
            .characters()
            .next()
    }

    #[inline]
    fn characters(&self) -> impl DoubleEndedIterator<Item = &str> + Clone {
        self.char_indices()
            .map(|(start, character)| &self[start..start + character.len_utf8()])
    }

    #[inline]
    fn pieces<'a>(&'a self, separator: &str) -> Pieces<'a> {
        let separator = match separator.as_bytes() {
            [] => Separator::Nothing,
            [byte] => Separator::Byte(*byte),
            _ => Separator::Longer(separator.into()),
        };
        Pieces {
            rest: Some(self),
            separator,
        }
    }

    fn index_of(&self, part: &str) -> Result<i64, Error> {
        self.find(part)
            .map(|start| self[..start].length())
            .ok_or_else(|| Error::new("value not found in string"))
    }

    fn repeated(&self, count: i64) -> String {
        if count < 0 {
            fault(format_args!("cannot repeat a string {count} times"));
        }
        let size = usize::try_from(count)
            .unwrap_or(usize::MAX)
            .saturating_mul(self.len());
        // `repeat` aborts where memory runs out, so find out first when that is at all likely.
        if size > 1 << 30 && String::new().try_reserve_exact(size).is_err() {
            fault(format_args!(
                "there is not enough memory to repeat a string {count} times"
            ));
        }
        self.repeat(count as usize)
    }

    fn pad_start(&self, width: i64, filler: &str) -> String {
        padding(self, width, filler) + self
    }

    fn pad_end(&self, width: i64, filler: &str) -> String {
        [self, &padding(self, width, filler)].concat()
    }

    #[inline]
    fn code(&self) -> i64 {
        match self.chars().next() {
            Some(first) => i64::from(u32::from(first)),
            None => fault("an empty string has no code"),
        }
    }
}

pub trait Append: fmt::Write {
    /// `write!` with no result to handle, since writing to a string cannot fail.
    #[inline]
    fn push_fmt(&mut self, arguments: fmt::Arguments<'_>) {
        let _ = self.write_fmt(arguments);
    }
}

impl Append for String {}
impl Append for super::Text {}

/// The string of the one character with this code point.
#[track_caller]
pub fn from_code(code: i64) -> String {
    match u32::try_from(code).ok().and_then(char::from_u32) {
        Some(character) => character.to_string(),
        None => fault(format_args!("{code} is not the code of a character")),
    }
}

/// The slice `n..` or `-n..`, found without reading the rest of the string.
#[inline]
fn tail<'a>(text: &'a str, range: &impl RangeBounds<i64>) -> Option<&'a str> {
    let (Bound::Included(&start), Bound::Unbounded) = (range.start_bound(), range.end_bound())
    else {
        return None;
    };
    let offset = if start < 0 {
        text.char_indices()
            .nth_back(usize::try_from(!start).ok()?)
            .map_or(0, |(offset, _)| offset)
    } else {
        byte_offset(text, usize::try_from(start).ok()?)
    };
    Some(&text[offset..])
}

/// Where the character with this index starts, or the end if there is none.
#[inline]
pub(super) fn byte_offset(text: &str, index: usize) -> usize {
    if index >= text.len() {
        text.len()
    } else if text.as_bytes()[..index].is_ascii() {
        index
    } else {
        let mut rest = text.chars();
        rest.nth(index - 1);
        text.len() - rest.as_str().len()
    }
}

#[track_caller]
fn padding(text: &str, width: i64, filler: &str) -> String {
    let missing = width.saturating_sub(text.length());
    if missing <= 0 || filler.is_empty() {
        return String::new();
    }
    filler.repeated(missing / filler.length()) + filler.substring(0, missing % filler.length())
}

/// What [`Characters::pieces`] gives. It does not borrow the separator.
#[derive(Debug, Clone)]
pub struct Pieces<'a> {
    rest: Option<&'a str>,
    separator: Separator,
}

#[derive(Debug, Clone)]
enum Separator {
    Nothing,
    Byte(u8),
    Longer(Box<str>),
}

impl<'a> Iterator for Pieces<'a> {
    type Item = &'a str;

    #[inline]
    fn next(&mut self) -> Option<&'a str> {
        let rest = self.rest?;
        let found = match &self.separator {
            Separator::Nothing => Some((rest.chars().next()?.len_utf8(), 0)),
            Separator::Byte(byte) => find_either(rest.as_bytes(), *byte, *byte).map(|end| (end, 1)),
            Separator::Longer(separator) => {
                rest.find(&**separator).map(|end| (end, separator.len()))
            }
        };
        self.rest = found.map(|(end, skipped)| &rest[end + skipped..]);
        Some(found.map_or(rest, |(end, _)| &rest[..end]))
    }
}

/// Eight bytes at a time with no set-up, which suits pieces as short as words.
#[inline(always)]
pub(super) fn find_either(bytes: &[u8], first: u8, second: u8) -> Option<usize> {
    const ONES: u64 = u64::from_le_bytes([0x01; 8]);
    const HIGH_BITS: u64 = u64::from_le_bytes([0x80; 8]);
    let firsts = ONES * u64::from(first);
    let seconds = ONES * u64::from(second);
    let (words, remainder) = bytes.as_chunks::<8>();
    for (index, word) in words.iter().enumerate() {
        let word = u64::from_le_bytes(*word);
        let from_first = word ^ firsts;
        let from_second = word ^ seconds;
        let zero_bytes = (from_first.wrapping_sub(ONES) & !from_first)
            | (from_second.wrapping_sub(ONES) & !from_second);
        if zero_bytes & HIGH_BITS != 0 {
            return Some(index * 8 + (zero_bytes & HIGH_BITS).trailing_zeros() as usize / 8);
        }
    }
    remainder
        .iter()
        .position(|&byte| byte == first || byte == second)
        .map(|index| words.len() * 8 + index)
}
