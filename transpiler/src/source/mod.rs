//! The text of each file of a script, and lines and columns in it.

pub(crate) mod decode;

use std::ops::{Index, Range};
use std::path::PathBuf;

use crate::span::{FileId, Span};

/// Every file that was read, also when it has errors.
#[derive(Debug, Clone, Default)]
pub struct Sources {
    files: Vec<Source>,
}

#[derive(Debug, Clone)]
pub struct Source {
    /// What diagnostics call it: the path as the user gave it, or as reached from there.
    pub name: String,
    /// Absent for text that came from no file.
    pub path: Option<PathBuf>,
    /// Decoded, without a byte-order mark, and with `\n` for each line end.
    pub text: String,
    line_starts: Vec<u32>,
}

/// Counted from 1; the column counts characters.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Position {
    pub line: u32,
    pub column: u32,
}

impl Sources {
    pub fn add(&mut self, name: String, path: Option<PathBuf>, text: String) -> FileId {
        let after_breaks = text
            .match_indices('\n')
            .map(|(offset, _)| offset as u32 + 1);
        let line_starts = std::iter::once(0).chain(after_breaks).collect();
        self.files.push(Source {
            name,
            path,
            text,
            line_starts,
        });
        FileId(self.files.len() as u32 - 1)
    }

    /// In the order of their ids.
    pub fn files(&self) -> &[Source] {
        &self.files
    }

    pub fn text(&self, span: Span) -> &str {
        &self[span.file].text[span.start as usize..span.end as usize]
    }

    /// Where the span starts.
    pub fn position(&self, span: Span) -> Position {
        self[span.file].position(span.start)
    }

    /// `file:line:column` of the span's start.
    pub fn place(&self, span: Span) -> String {
        let Position { line, column } = self.position(span);
        format!("{}:{line}:{column}", self[span.file].name)
    }
}

impl Index<FileId> for Sources {
    type Output = Source;

    fn index(&self, file: FileId) -> &Source {
        &self.files[file.0 as usize]
    }
}

impl Source {
    /// The whole lines that hold both offsets, without the last line end.
    pub fn lines_around(&self, start: u32, end: u32) -> Range<usize> {
        let lines_up_to = |offset| {
            self.line_starts
                .partition_point(|&line_start| line_start <= offset)
        };
        let end = self
            .line_starts
            .get(lines_up_to(end))
            .map_or(self.text.len(), |&next| next as usize - 1);
        self.line_starts[lines_up_to(start) - 1] as usize..end
    }

    pub fn position(&self, offset: u32) -> Position {
        let line = self.line_starts.partition_point(|&start| start <= offset);
        let before = &self.text[self.line_starts[line - 1] as usize..offset as usize];
        Position {
            line: line as u32,
            column: before.chars().count() as u32 + 1,
        }
    }
}
