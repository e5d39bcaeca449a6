//! Lines, which end in `\n`, `\r\n` or a lone `\r`.

use super::characters::find_either;

/// What [`Characters::split_lines`](super::Characters::split_lines) gives.
#[derive(Debug, Clone)]
pub struct Lines<'a>(pub(super) &'a str);

impl<'a> Iterator for Lines<'a> {
    type Item = &'a str;

    #[inline]
    fn next(&mut self) -> Option<&'a str> {
        if self.0.is_empty() {
            return None;
        }
        let (line, rest) = self
            .0
            .split_at(find_line_end(self.0.as_bytes()).unwrap_or(self.0.len()));
        self.0 = match rest.as_bytes() {
            [] => rest,
            [b'\r', b'\n', ..] => &rest[2..],
            _ => &rest[1..],
        };
        Some(line)
    }
}

#[inline]
pub(crate) fn find_line_end(bytes: &[u8]) -> Option<usize> {
    find_either(bytes, b'\n', b'\r')
}
