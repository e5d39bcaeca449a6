//! Orders a string against a single character.

use std::cmp::Ordering;

/// A string of one character. `text >= Char('0')` is `text >= "0"` without a call of `memcmp`.
#[derive(Debug, Clone, Copy)]
pub struct Char(pub char);

impl PartialEq<Char> for &str {
    #[inline]
    fn eq(&self, other: &Char) -> bool {
        self.partial_cmp(other) == Some(Ordering::Equal)
    }
}

impl PartialOrd<Char> for &str {
    #[inline]
    fn partial_cmp(&self, other: &Char) -> Option<Ordering> {
        Some(match self.as_bytes() {
            [] => Ordering::Less,
            [first, rest @ ..] if other.0.is_ascii() => {
                first.cmp(&(other.0 as u8)).then(rest.len().cmp(&0))
            }
            _ => (**self).cmp(other.0.encode_utf8(&mut [0; 4])),
        })
    }
}

impl PartialEq<&str> for Char {
    #[inline]
    fn eq(&self, other: &&str) -> bool {
        other == self
    }
}

impl PartialOrd<&str> for Char {
    #[inline]
    fn partial_cmp(&self, other: &&str) -> Option<Ordering> {
        other.partial_cmp(self).map(Ordering::reverse)
    }
}
