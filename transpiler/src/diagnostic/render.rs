//! Diagnostics as text for a terminal or a log.

use annotate_snippets::{AnnotationKind, Element, Group, Level, Origin, Renderer, Snippet};

use super::{Diagnostic, Diagnostics, Severity};
use crate::limits::SHOWN_DIAGNOSTICS;
use crate::source::{Position, Source, Sources};
use crate::span::{FileId, Span};

/// Longer lines are made by programs, and are slow to lay out.
const LONGEST_SHOWN_LINE: usize = 4_000;

type Mark<'a> = (AnnotationKind, Span, Option<&'a str>);

impl Diagnostics {
    /// Each diagnostic with its source lines. Empty, or ends in a line break.
    pub fn render(&self, sources: &Sources, color: bool) -> String {
        let mut shown: Vec<&Diagnostic> = self.iter().collect();
        let hidden = shown.len().saturating_sub(SHOWN_DIAGNOSTICS);
        if hidden > 0 {
            // Warnings must not crowd out the errors.
            shown.sort_by_key(|diagnostic| !diagnostic.is_error());
            shown.truncate(SHOWN_DIAGNOSTICS);
        }
        let mut parts: Vec<String> = shown
            .iter()
            .map(|diagnostic| diagnostic.render(sources, color) + "\n")
            .collect();
        if hidden > 0 {
            parts.push(format!("… and {hidden} more\n"));
        }
        parts.join("\n")
    }
}

impl Diagnostic {
    pub fn render(&self, sources: &Sources, color: bool) -> String {
        let level = match self.severity {
            Severity::Error => Level::ERROR,
            Severity::Warning => Level::WARNING,
        };
        let primary = self
            .span
            .map(|span| (AnnotationKind::Primary, span, self.label.as_deref()));
        let related = self
            .related
            .iter()
            .map(|(span, text)| (AnnotationKind::Context, *span, Some(text.as_str())));
        let marks: Vec<Mark> = primary.into_iter().chain(related).collect();
        let mut files: Vec<FileId> = Vec::new();
        for (_, span, _) in &marks {
            if !files.contains(&span.file) {
                files.push(span.file);
            }
        }
        let snippets = files.into_iter().map(|file| {
            let marks: Vec<Mark> = marks
                .iter()
                .copied()
                .filter(|(_, span, _)| span.file == file)
                .collect();
            excerpt(&sources[file], &marks)
        });
        let group = Group::with_title(level.primary_title(self.message.as_str()))
            .elements(snippets)
            .elements(
                self.help
                    .iter()
                    .map(|help| Level::HELP.message(help.as_str())),
            );
        let renderer = if color {
            Renderer::styled()
        } else {
            Renderer::plain()
        };
        renderer.render(&[group])
    }
}

/// The lines that hold the marks, of which there is at least one.
fn excerpt<'a>(source: &'a Source, marks: &[Mark<'a>]) -> Element<'a> {
    let (_, first, _) = marks[0];
    let (start, end) = marks
        .iter()
        .fold((first.start, first.end), |(start, end), (_, span, _)| {
            (start.min(span.start), end.max(span.end))
        });
    let lines = source.lines_around(start, end);
    let text = &source.text[lines.clone()];
    if text.split('\n').any(|line| line.len() > LONGEST_SHOWN_LINE) {
        let Position { line, column } = source.position(first.start);
        return Origin::path(source.name.as_str())
            .line(line as usize)
            .char_column(column as usize)
            .into();
    }
    let annotations = marks.iter().map(|&(kind, span, label)| {
        kind.span(span.start as usize - lines.start..span.end as usize - lines.start)
            .label(label)
    });
    let first_line = source.position(start).line as usize;
    Snippet::source(text)
        .line_start(first_line)
        .path(source.name.as_str())
        .annotations(annotations)
        .into()
}
