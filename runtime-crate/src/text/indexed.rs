//! A string in which any position is found in constant time.

use std::borrow::Borrow;
use std::cmp::Ordering;
use std::fmt;
use std::hash::{Hash, Hasher};
use std::ops::{Add, AddAssign, Deref, Range, RangeBounds};
use std::sync::{Arc, OnceLock};

use super::characters::{Characters, byte_offset};
use crate::array::{clamp, outside, position};

/// How many characters lie between two recorded offsets.
const STRIDE: usize = 16;

/// From this many bytes on, copies of a string share it.
const LONG: usize = 256;

/// An owned string that knows its length in characters. ASCII is indexed directly; other text gets a sparse table of
/// offsets when it is first indexed. A long one is cheap to clone.
#[derive(Clone)]
pub struct Text {
    body: Body,
    length: usize,
}

#[derive(Clone)]
enum Body {
    Own(Buffer),
    Shared(Arc<Buffer>),
}

#[derive(Clone, Default)]
struct Buffer {
    string: String,
    offsets: OnceLock<Vec<usize>>,
}

impl Text {
    pub const fn new() -> Self {
        Self { body: Body::Own(Buffer { string: String::new(), offsets: OnceLock::new() }), length: 0 }
    }

    #[inline]
    pub fn as_str(&self) -> &str {
        &self.buffer().string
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

    /// The code point of [`Text::char_at`], which is quicker to compare than its string.
    #[inline]
    #[track_caller]
    pub fn code_at(&self, index: i64) -> i64 {
        match position(index, self.length) {
            Some(start) if self.length == self.len() => i64::from(self.as_bytes()[start]),
            Some(start) => self.wide_part(start..start + 1).code(),
            None => outside(index, "a string", self.length),
        }
    }

    #[inline]
    pub fn get_char(&self, index: i64) -> Option<&str> {
        // Saying that it is not empty lets a comparison with one character be that of two bytes.
        position(index, self.length).map(|start| self.part(start..start + 1)).filter(|part| !part.is_empty())
    }

    #[inline]
    pub fn push_str(&mut self, more: &str) {
        let Body::Own(Buffer { string, offsets }) = &mut self.body else { return self.push_to_shared(more) };
        if let Some(offsets) = offsets.get_mut() {
            let before_next = offsets.len() * STRIDE - self.length;
            let starts = more.char_indices().map(|(offset, _)| string.len() + offset);
            offsets.extend(starts.skip(before_next).step_by(STRIDE));
        }
        self.length += more.length() as usize;
        string.push_str(more);
    }

    #[cold]
    fn push_to_shared(&mut self, more: &str) {
        let Text { body, length } = std::mem::take(self);
        *self = Text { body: Body::Own(body.into_buffer()), length };
        self.push_str(more);
    }

    #[inline]
    fn buffer(&self) -> &Buffer {
        match &self.body {
            Body::Own(buffer) => buffer,
            Body::Shared(buffer) => buffer,
        }
    }

    #[inline]
    fn part(&self, range: Range<usize>) -> &str {
        if self.length == self.len() { &self[range] } else { self.wide_part(range) }
    }

    #[cold]
    fn wide_part(&self, range: Range<usize>) -> &str {
        let start = self.offset_of(range.start);
        let rest = &self[start..];
        &rest[..if range.len() < STRIDE { byte_offset(rest, range.len()) } else { self.offset_of(range.end) - start }]
    }

    fn offset_of(&self, index: usize) -> usize {
        if index < STRIDE {
            return byte_offset(self, index);
        }
        let starts = || self.char_indices().step_by(STRIDE).map(|(start, _)| start).collect();
        match self.buffer().offsets.get_or_init(starts).get(index / STRIDE) {
            Some(&known) => known + byte_offset(&self[known..], index % STRIDE),
            None => self.len(),
        }
    }
}

impl Body {
    fn into_buffer(self) -> Buffer {
        match self {
            Body::Own(buffer) => buffer,
            Body::Shared(buffer) => Arc::unwrap_or_clone(buffer),
        }
    }
}

impl Default for Text {
    fn default() -> Self {
        Self::new()
    }
}

impl Deref for Text {
    type Target = str;

    #[inline]
    fn deref(&self) -> &str {
        self.as_str()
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
        let (length, buffer) = (string.length() as usize, Buffer { string, offsets: OnceLock::new() });
        Self { length, body: if buffer.string.len() < LONG { Body::Own(buffer) } else { Body::Shared(buffer.into()) } }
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
        text.body.into_buffer().string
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
        fmt::Debug::fmt(self.as_str(), f)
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
        self.as_str().cmp(other)
    }
}

impl Hash for Text {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.as_str().hash(state);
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
