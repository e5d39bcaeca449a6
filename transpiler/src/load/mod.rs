//! Reads and parses a script and the files that it imports. The only stage that reads files.

mod files;
mod imports;
mod paths;
mod read;

use std::path::Path;

pub use files::{Disk, Files, Unsaved};
use rustc_hash::FxHashMap;

use crate::diagnostic::{Diagnostic, Diagnostics};
use crate::source::{Sources, decode};
use crate::span::{FileId, Span};
use crate::syntax;

/// The files of a program. Only [`despite_errors`] gives one that lacks a file or has a syntax
/// error.
#[derive(Debug, Clone, Default)]
pub struct Script {
    /// In the order of their file ids: the root is first.
    pub modules: Vec<Module>,
    /// Each module after those that it imports. The root is last.
    pub run_order: Vec<FileId>,
}

#[derive(Debug, Clone)]
pub struct Module {
    pub file: FileId,
    /// Folders, then the file's stem, from the deepest folder that holds every module.
    pub path: Vec<String>,
    pub syntax: syntax::File,
    /// The file of each import that is not of a standard module, by the span of its path.
    pub imports: FxHashMap<Span, FileId>,
}

/// Loads the script at `path` into `sources`, which must be empty. Gives nothing if it reported an
/// error.
pub fn from_path(
    path: &Path,
    sources: &mut Sources,
    diagnostics: &mut Diagnostics,
) -> Option<Script> {
    unless_wrong(diagnostics, |diagnostics| {
        despite_errors(path, &Disk, sources, diagnostics)
    })
}

/// As [`from_path`], but gives all that can be made of the script, unless its own file cannot be
/// read.
pub fn despite_errors(
    path: &Path,
    files: &dyn Files,
    sources: &mut Sources,
    diagnostics: &mut Diagnostics,
) -> Option<Script> {
    match read::read(path, files, sources) {
        Ok(_) => Some(imports::follow(path, files, sources, diagnostics)),
        Err(failure) => {
            diagnostics.push(failure.report(path, files, None));
            None
        }
    }
}

/// As [`from_path`], for a script in memory whose imports are relative to `base_dir`. Spans are
/// offsets into `text` unless it has a byte-order mark or carriage returns.
pub fn from_text(
    name: &str,
    text: &str,
    base_dir: &Path,
    sources: &mut Sources,
    diagnostics: &mut Diagnostics,
) -> Option<Script> {
    if text.len() > crate::limits::FILE_BYTES {
        diagnostics.push(Diagnostic::unplaced(format!(
            "cannot read `{name}`: {}",
            read::too_large()
        )));
        return None;
    }
    sources.add(name.to_owned(), None, decode::normalize(text));
    let file_name = Path::new(name).file_name().unwrap_or("main".as_ref());
    let path = base_dir.join(file_name);
    unless_wrong(diagnostics, |diagnostics| {
        Some(imports::follow(&path, &Disk, sources, diagnostics))
    })
}

fn unless_wrong(
    diagnostics: &mut Diagnostics,
    load: impl FnOnce(&mut Diagnostics) -> Option<Script>,
) -> Option<Script> {
    let errors_before = diagnostics.error_count();
    load(diagnostics).filter(|_| diagnostics.error_count() == errors_before)
}
