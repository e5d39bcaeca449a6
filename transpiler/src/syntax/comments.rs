//! Hands each comment to the statement or member that it belongs to.
//!
//! Inner blocks are built first and take theirs, so what remains inside a statement stood in one of
//! its expressions.

use std::collections::BTreeMap;

use super::Notes;
use crate::span::Span;

pub struct Comments<'a> {
    text: &'a str,
    /// The end of each comment that nothing has taken yet, by its start.
    left: BTreeMap<u32, u32>,
}

impl<'a> Comments<'a> {
    pub fn new(text: &'a str, spans: &[Span]) -> Comments<'a> {
        Comments {
            text,
            left: spans.iter().map(|span| (span.start, span.end)).collect(),
        }
    }

    /// The opening paragraph of a file whose first token is at `first`, unless it describes the
    /// first statement.
    pub fn header(&mut self, first: u32, opens_with_import: bool) -> Vec<String> {
        let mut starts = self
            .left
            .range(..first)
            .skip(1)
            .map(|(&start, _)| start)
            .chain([first]);
        let end = starts.find(|&start| self.follows_blank_line(start));
        match end.or((opens_with_import || first as usize == self.text.len()).then_some(first)) {
            Some(end) => self.take(0, end),
            None => Vec::new(),
        }
    }

    /// The notes of each item in a list, and the comments after the last.
    pub fn distribute(&mut self, items: &[Span], list: Span) -> (Vec<Notes>, Vec<String>) {
        let mut notes = Vec::with_capacity(items.len());
        for (index, item) in items.iter().enumerate() {
            let opening = self
                .left
                .range(list.start..item.start)
                .next()
                .map_or(item.start, |(&start, _)| start);
            let blank_before = index > 0 && self.follows_blank_line(opening);
            let mut above = self.take(list.start, item.end);
            let mut beside = self.take_beside(
                item.end,
                items.get(index + 1).map_or(list.end, |next| next.start),
            );
            if beside.len() > 1 {
                above.append(&mut beside);
            }
            notes.push(Notes {
                blank_before,
                above,
                beside: beside.pop(),
                below: Vec::new(),
            });
        }
        (notes, self.take(list.start, list.end))
    }

    /// The lines of the comments that start in a range, with an empty one between paragraphs.
    pub fn take(&mut self, from: u32, to: u32) -> Vec<String> {
        let mut lines = Vec::new();
        while let Some((&start, &end)) = self.left.range(from..to).next() {
            self.left.remove(&start);
            if !lines.is_empty() && self.follows_blank_line(start) {
                lines.push(String::new());
            }
            lines.extend(lines_of(&self.text[start as usize..end as usize]));
        }
        lines
    }

    fn take_beside(&mut self, from: u32, to: u32) -> Vec<String> {
        match self.left.range(from..to).next() {
            Some((&start, _)) if !self.text[from as usize..start as usize].contains('\n') => {
                self.take(from, start + 1)
            }
            Some(_) | None => Vec::new(),
        }
    }

    fn follows_blank_line(&self, offset: u32) -> bool {
        let before = &self.text[..offset as usize];
        before[before.trim_ascii_end().len()..]
            .matches('\n')
            .count()
            > 1
    }
}

fn lines_of(comment: &str) -> Vec<String> {
    let Some(block) = comment
        .strip_prefix("###")
        .and_then(|rest| rest.strip_suffix("###"))
    else {
        let line = comment.trim_start_matches('#');
        return vec![printable(line.strip_prefix(' ').unwrap_or(line))];
    };
    let (opening, rest) = block.split_once('\n').unwrap_or((block, ""));
    let indentation = |line: &str| line.len() - line.trim_ascii_start().len();
    let margin = rest
        .lines()
        .filter(|line| !line.trim_ascii().is_empty())
        .map(indentation)
        .min()
        .unwrap_or(0);
    let lines = std::iter::once(opening.trim())
        .chain(rest.lines().map(|line| line.get(margin..).unwrap_or("")));
    let mut lines: Vec<String> = lines.map(printable).skip_while(String::is_empty).collect();
    while lines.pop_if(|line| line.is_empty()).is_some() {}
    lines
}

/// Without what rustc refuses in a comment: carriage returns and marks that reorder text.
fn printable(line: &str) -> String {
    let is_hidden =
        |c: char| c.is_control() || matches!(c, '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}');
    line.replace('\t', "    ")
        .replace(is_hidden, "")
        .trim_end()
        .to_owned()
}
