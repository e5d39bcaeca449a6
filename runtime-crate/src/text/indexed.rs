//! A string in which any position is found in constant time.

use std::borrow::Borrow;
use std::cmp::Ordering;
use std::fmt;
use std::hash::{Hash, Hasher};
use std::ops::{Add, AddAssign, Deref, Range, RangeBounds};
use std::sync::OnceLock;

use super::characters::{Characters, byte_offset};
use crate::array::{clamp, outside, position};

/// How many characters lie between two recorded offsets.
const STRIDE: usize = 16;

/// An owned string that knows its length in characters. ASCII is indexed directly; other text gets a sparse table of
/// offsets when it is first indexed.
#[derive(Clone, Default)]
pub struct Text {
    string: String,
    length: usize,
    offsets: OnceLock<Vec<usize>>,
}

impl Text {
    pub const fn new() -> Self {
        Self { string: String::new(), length: 0, offsets: OnceLock::new() }
    }

    #[inline]
    pub fn as_str(&self) -> &str {
        &self.string
    }

    #[inline]
    pub fn length(&self) -> i64 {
        self.length as i64
    }

    /// As [`Characters::substring`].
    #[inline]
    pub fn substring(&self, start: i64, end: i64) -> &str {
        let start = start.clamp(0, self.length());
        self.part(start as usize..end.clamp(start, self.length()) as usize)
    }

    /// As [`Characters::slice`].
    #[inline]
    pub fn slice(&self, range: impl RangeBounds<i64>) -> &str {
        self.part(clamp(range, self.length))
    }

    /// As [`Characters::char_at`].
    #[inline]
    #[track_caller]
    pub fn char_at(&self, index: i64) -> &str {
        match self.get_char(index) {
            Some(character) => character,
            None => outside(index, "a string", self.length),
        }
    }

    #[inline]
    pub fn get_char(&self, index: i64) -> Option<&str> {
        position(index, self.length).map(|start| self.part(start..start + 1))
    }

    #[inline]
    pub fn push_str(&mut self, more: &str) {
        if let Some(offsets) = self.offsets.get_mut() {
            let before_next = offsets.len() * STRIDE - self.length;
            let starts = more.char_indices().map(|(offset, _)| self.string.len() + offset);
            offsets.extend(starts.skip(before_next).step_by(STRIDE));
        }
        self.length += more.length() as usize;
        self.string.push_str(more);
    }

    #[inline]
    fn part(&self, range: Range<usize>) -> &str {
        if self.length == self.string.len() { &self.string[range] } else { self.wide_part(range) }
    }

    fn wide_part(&self, range: Range<usize>) -> &str {
        let start = self.offset_of(range.start);
        let rest = &self.string[start..];
        &rest[..if range.len() < STRIDE { byte_offset(rest, range.len()) } else { self.offset_of(range.end) - start }]
    }

    fn offset_of(&self, index: usize) -> usize {
        if index < STRIDE {
            return byte_offset(&self.string, index);
        }
        let offsets =
            self.offsets.get_or_init(|| self.char_indices().step_by(STRIDE).map(|(start, _)| start).collect());
        match offsets.get(index / STRIDE) {
            Some(&known) => known + byte_offset(&self.string[known..], index % STRIDE),
            None => self.string.len(),
        }
    }
}

impl Deref for Text {
    type Target = str;

    #[inline]
    fn deref(&self) -> &str {
        &self.string
    }
}

impl AsRef<str> for Text {
    fn as_ref(&self) -> &str {
        self
    }
}

impl Borrow<str> for Text {
    fn borrow(&self) -> &str {
        self
    }
}

impl From<String> for Text {
    #[inline]
    fn from(string: String) -> Self {
        Self { length: string.length() as usize, string, offsets: OnceLock::new() }
    }
}

impl From<&str> for Text {
    #[inline]
    fn from(text: &str) -> Self {
        text.to_owned().into()
    }
}

impl From<Text> for String {
    #[inline]
    fn from(text: Text) -> Self {
        text.string
    }
}

impl AddAssign<&str> for Text {
    #[inline]
    fn add_assign(&mut self, more: &str) {
        self.push_str(more);
    }
}

impl Add<&str> for Text {
    type Output = Self;

    fn add(mut self, more: &str) -> Self {
        self.push_str(more);
        self
    }
}

impl fmt::Write for Text {
    fn write_str(&mut self, more: &str) -> fmt::Result {
        self.push_str(more);
        Ok(())
    }
}

impl fmt::Display for Text {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self)
    }
}

impl fmt::Debug for Text {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Debug::fmt(&self.string, f)
    }
}

macro_rules! equal_as_str {
    ($($left:ty, $right:ty;)*) => {$(
        impl PartialEq<$right> for $left {
            #[inline]
            fn eq(&self, other: &$right) -> bool {
                self[..] == other[..]
            }
        }
    )*};
}

equal_as_str! {
    Text, Text;
    Text, str;
    Text, &str;
    Text, String;
    str, Text;
    &str, Text;
    String, Text;
}

impl Eq for Text {}

impl PartialOrd for Text {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl Ord for Text {
    fn cmp(&self, other: &Self) -> Ordering {
        self.string.cmp(&other.string)
    }
}

impl Hash for Text {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.string.hash(state);
    }
}

#[cfg(feature = "json")]
impl serde::Serialize for Text {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_str(self)
    }
}

#[cfg(feature = "json")]
impl<'de> serde::Deserialize<'de> for Text {
    fn deserialize<D: serde::Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        String::deserialize(deserializer).map(Self::from)
    }
}
