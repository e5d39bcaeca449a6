//! The table that leads from the place of a fault in printed Rust back to the script.
//!
//! It is laid out here, since a formatter would give each of its numbers a line.

use std::fmt::Write;
use std::path::Path;

use proc_macro2::Literal;

use super::Mark;
use crate::source::Sources;
use crate::span::Span;

pub struct PlaceTable<'a> {
    places: &'a [Span],
    sources: &'a Sources,
    runtime: &'a str,
    files: String,
}

impl<'a> PlaceTable<'a> {
    pub fn new(places: &'a [Span], sources: &'a Sources, runtime: &'a str) -> PlaceTable<'a> {
        PlaceTable {
            places,
            sources,
            runtime,
            files: String::new(),
        }
    }

    /// `path` starts from the table's folder. A file that someone may edit has the fingerprint of
    /// its text.
    pub fn add(&mut self, path: &str, marks: &[Mark], fingerprint: Option<u64>) {
        if marks.is_empty() {
            return;
        }
        let mut rows = String::new();
        for marks in marks.chunks(4) {
            rows += "               ";
            for mark in marks {
                let span = self.places[mark.place];
                let position = self.sources.position(span);
                let _ = write!(
                    rows,
                    " {:?},",
                    [
                        mark.line,
                        mark.column,
                        span.file.0,
                        position.line,
                        position.column
                    ]
                );
            }
            rows.push('\n');
        }
        let runtime = self.runtime;
        let path = Literal::string(path);
        let is_unedited = |fingerprint| {
            format!("Places::fingerprint(include_bytes!({path})) == {fingerprint:#x}")
        };
        let unedited = fingerprint.map_or("true".to_owned(), is_unedited);
        self.files += &format!(
            "        {runtime}::PlacedFile {{
            path: {path},
            unedited: {unedited},
            rows: &[
{rows}            ],
        }},
"
        );
    }

    /// The items of the module `places`.
    pub fn text(&self) -> String {
        let PlaceTable { runtime, files, .. } = self;
        let scripts: Vec<String> = script_names(self.sources)
            .map(|name| Literal::string(&name).to_string())
            .collect();
        let scripts = scripts.join(", ");
        format!(
            "use {runtime}::Places;

#[rustfmt::skip]
pub static TABLE: Places = Places {{
    anchor: file!(),
    scripts: &[{scripts}],
    files: &[
{files}    ],
}};
"
        )
    }
}

/// From the script's own folder, so that the output does not depend on where the command ran.
fn script_names(sources: &Sources) -> impl Iterator<Item = String> {
    let folder = sources
        .files()
        .first()
        .and_then(|script| Path::new(&script.name).parent())
        .unwrap_or(Path::new(""));
    sources.files().iter().map(move |source| {
        let path = Path::new(&source.name);
        let within = |(steps, base)| Some((steps, path.strip_prefix(base).ok()?));
        let (steps, rest) = folder
            .ancestors()
            .enumerate()
            .find_map(within)
            .unwrap_or((0, path));
        "../".repeat(steps) + &rest.to_string_lossy().replace('\\', "/")
    })
}
