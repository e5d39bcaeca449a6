//! Diagnostics as text for a terminal or a log.

use annotate_snippets::{AnnotationKind, Group, Level, Renderer, Snippet};

use super::{Diagnostic, Diagnostics, Severity};
use crate::limits::SHOWN_DIAGNOSTICS;
use crate::source::Sources;
use crate::span::{FileId, Span};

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
        let mut parts: Vec<String> = shown.iter().map(|diagnostic| diagnostic.render(sources, color) + "\n").collect();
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
        let primary = self.span.map(|span| (AnnotationKind::Primary, span, self.label.as_deref()));
        let related = self.related.iter().map(|(span, text)| (AnnotationKind::Context, *span, Some(text.as_str())));
        let marks: Vec<(AnnotationKind, Span, Option<&str>)> = primary.into_iter().chain(related).collect();
        let mut files: Vec<FileId> = Vec::new();
        for (_, span, _) in &marks {
            if !files.contains(&span.file) {
                files.push(span.file);
            }
        }
        let snippets = files.into_iter().map(|file| {
            let annotations = marks
                .iter()
                .filter(|(_, span, _)| span.file == file)
                .map(|&(kind, span, label)| kind.span(span.start as usize..span.end as usize).label(label));
            Snippet::source(sources[file].text.as_str()).path(sources[file].name.as_str()).annotations(annotations)
        });
        let group = Group::with_title(level.primary_title(self.message.as_str()))
            .elements(snippets)
            .elements(self.help.iter().map(|help| Level::HELP.message(help.as_str())));
        let renderer = if color { Renderer::styled() } else { Renderer::plain() };
        renderer.render(&[group])
    }
}
