//! A string in which any position is found in constant time.
#![allow(
    unsafe_code,
    reason = "a safe text could not point into a string that it may share"
)]

use std::ops::{Range, RangeBounds};
use std::ptr::NonNull;
use std::sync::Arc;

use super::buffer::Buffer;
use super::characters::Characters;
use crate::array::{clamp, outside, position};

/// From this many bytes on, copies of a string share it.
const LONG: usize = 256;

/// An owned string that knows its length in characters, and finds any of them in constant time. A
/// long one is cheap to clone.
pub struct Text {
    /// Points into the body's string. A read needs no look at the body, so a loop keeps this in
    /// registers.
    view: NonNull<str>,
    length: usize,
    body: Body,
}

enum Body {
    Own(Buffer),
    /// The text is the part that starts at the character `first`.
    Shared {
        buffer: Arc<Buffer>,
        first: usize,
    },
}

// SAFETY: the view is only read, and what it points to belongs to the body, which is `Send` and
// `Sync`.
unsafe impl Send for Text {}
unsafe impl Sync for Text {}

impl Text {
    pub const fn new() -> Self {
        Self {
            view: NonNull::from_ref(""),
            length: 0,
            body: Body::Own(Buffer::new()),
        }
    }

    #[inline]
    pub fn as_str(&self) -> &str {
        // SAFETY: the body keeps the bytes alive and in place. Only `push_str` changes them, and it
        // renews the view.
        unsafe { self.view.as_ref() }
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
        match self.ascii_at(index) {
            Some(byte) => i64::from(*byte),
            None => match self.other_char(index) {
                Some(character) => character.code(),
                None => outside(index, "a string", self.length),
            },
        }
    }

    #[inline]
    pub fn get_char(&self, index: i64) -> Option<&str> {
        match self.ascii_at(index) {
            // SAFETY: an ASCII byte is a character.
            Some(byte) => Some(unsafe { str::from_utf8_unchecked(std::slice::from_ref(byte)) }),
            None => self.other_char(index),
        }
    }

    /// A part of this text as a text of its own. A large part is not copied, so a loop can drop a
    /// text's start bit by bit in linear time. A small one is, so that it does not keep the whole
    /// alive.
    pub fn share(&self, part: &str) -> Self {
        let start = part.as_ptr().addr().wrapping_sub(self.as_ptr().addr());
        let Some((before, rest)) = self.split_at_checked(start) else {
            return part.into();
        };
        match (&self.body, rest.split_at_checked(part.len())) {
            (Body::Shared { buffer, first }, Some((part, after)))
                if part.len() * 2 >= buffer.as_str().len() =>
            {
                let before = before.length() as usize;
                let after = after.length() as usize;
                let body = Body::Shared {
                    buffer: Arc::clone(buffer),
                    first: first + before,
                };
                Self {
                    view: part.into(),
                    length: self.length - before - after,
                    body,
                }
            }
            _ => part.into(),
        }
    }

    #[inline]
    pub fn push_str(&mut self, more: &str) {
        let Body::Own(buffer) = &mut self.body else {
            return self.push_to_shared(more);
        };
        self.length += more.length() as usize;
        // Should growing unwind, the old view may no longer be used.
        self.view = "".into();
        buffer.push_str(more, self.length);
        self.view = buffer.as_str().into();
    }

    #[cold]
    fn push_to_shared(&mut self, more: &str) {
        *self = Self::owning(self.length, std::mem::take(self).into_buffer());
        self.push_str(more);
    }

    #[inline]
    fn owning(length: usize, buffer: Buffer) -> Self {
        Self {
            view: buffer.as_str().into(),
            length,
            body: Body::Own(buffer),
        }
    }

    fn into_buffer(self) -> Buffer {
        let bytes = self.len();
        match self.body {
            Body::Own(buffer) => buffer,
            Body::Shared { buffer, .. } if buffer.as_str().len() == bytes => {
                Arc::unwrap_or_clone(buffer)
            }
            Body::Shared { .. } => Buffer::of(self.to_string(), self.length),
        }
    }

    #[inline]
    fn ascii_at(&self, index: i64) -> Option<&u8> {
        // One comparison for both tests, once a loop has worked out the bound.
        let ascii = if self.length == self.len() {
            self.as_bytes()
        } else {
            &[]
        };
        ascii.get(usize::try_from(index as u64).ok()?)
    }

    /// A character that is counted from the end, or in a text that is not all ASCII.
    #[cold]
    fn other_char(&self, index: i64) -> Option<&str> {
        position(index, self.length).map(|start| self.part(start..start + 1))
    }

    #[inline]
    fn part(&self, range: Range<usize>) -> &str {
        if self.length == self.len() {
            &self[range]
        } else {
            self.wide_part(range)
        }
    }

    #[cold]
    fn wide_part(&self, range: Range<usize>) -> &str {
        match &self.body {
            Body::Own(buffer) => buffer.part(range),
            Body::Shared { buffer, first } => buffer.part(first + range.start..first + range.end),
        }
    }
}

impl Clone for Text {
    #[inline]
    fn clone(&self) -> Self {
        match &self.body {
            Body::Own(buffer) => Self::owning(self.length, buffer.clone()),
            Body::Shared { buffer, first } => Self {
                body: Body::Shared {
                    buffer: Arc::clone(buffer),
                    first: *first,
                },
                ..*self
            },
        }
    }
}

impl From<String> for Text {
    #[inline]
    fn from(string: String) -> Self {
        let length = string.length() as usize;
        let buffer = Buffer::of(string, length);
        if buffer.as_str().len() < LONG {
            return Self::owning(length, buffer);
        }
        let buffer = Arc::new(buffer);
        Self {
            view: buffer.as_str().into(),
            length,
            body: Body::Shared { buffer, first: 0 },
        }
    }
}

impl From<Text> for String {
    #[inline]
    fn from(text: Text) -> Self {
        text.into_buffer().into_string()
    }
}
