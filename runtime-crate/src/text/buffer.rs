//! A string with a sparse table of where its characters start.

use std::ops::Range;

use super::characters::byte_offset;

/// How many characters lie between two recorded offsets.
const STRIDE: usize = 16;

#[derive(Clone)]
pub(super) struct Buffer {
    string: String,
    /// Where each stride but the first starts. Empty while the string is all ASCII.
    offsets: Vec<usize>,
}

impl Buffer {
    pub const fn new() -> Self {
        Self {
            string: String::new(),
            offsets: Vec::new(),
        }
    }

    /// `length` is the string's, in characters.
    #[inline]
    pub fn of(string: String, length: usize) -> Self {
        let mut buffer = Self {
            string,
            offsets: Vec::new(),
        };
        buffer.record_offsets(length);
        buffer
    }

    #[inline]
    pub fn as_str(&self) -> &str {
        &self.string
    }

    pub fn into_string(self) -> String {
        self.string
    }

    /// `length` is that of the whole, afterwards.
    #[inline]
    pub fn push_str(&mut self, more: &str, length: usize) {
        self.string.push_str(more);
        self.record_offsets(length);
    }

    /// The characters in this range of a string that is not all ASCII.
    pub fn part(&self, range: Range<usize>) -> &str {
        let start = self.offset_of(range.start);
        let rest = &self.string[start..];
        &rest[..if range.len() < STRIDE {
            byte_offset(rest, range.len())
        } else {
            self.offset_of(range.end) - start
        }]
    }

    #[inline]
    fn record_offsets(&mut self, length: usize) {
        while length != self.string.len() && self.offsets.len() < length / STRIDE {
            let last = self.offsets.last().copied().unwrap_or(0);
            self.offsets
                .push(last + byte_offset(&self.string[last..], STRIDE));
        }
    }

    fn offset_of(&self, index: usize) -> usize {
        let known = (index / STRIDE)
            .checked_sub(1)
            .map_or(0, |stride| self.offsets[stride]);
        known + byte_offset(&self.string[known..], index % STRIDE)
    }
}
