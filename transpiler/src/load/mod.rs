//! Reads and parses a script and the files that it imports. The only stage that reads files.

mod imports;
mod paths;
mod read;

use std::path::Path;

use rustc_hash::FxHashMap;

use crate::diagnostic::{Diagnostic, Diagnostics};
use crate::source::{Sources, decode};
use crate::span::{FileId, Span};
use crate::syntax;

/// A program whose files were all found and are free of syntax errors.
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

/// Loads the script at `path` into `sources`, which must be empty. Gives nothing if it reported an error.
pub fn from_path(path: &Path, sources: &mut Sources, diagnostics: &mut Diagnostics) -> Option<Script> {
    match read::read(path, sources) {
        Ok(_) => imports::follow(path, sources, diagnostics),
        Err(failure) => {
            diagnostics.push(failure.report(path, None));
            None
        }
    }
}

/// As [`from_path`], for a script in memory whose imports are relative to `base_dir`. Spans are offsets into `text`
/// unless it has a byte-order mark or carriage returns.
pub fn from_text(
    name: &str,
    text: &str,
    base_dir: &Path,
    sources: &mut Sources,
    diagnostics: &mut Diagnostics,
) -> Option<Script> {
    if text.len() > crate::limits::FILE_BYTES {
        diagnostics.push(Diagnostic::unplaced(format!("cannot read `{name}`: {}", read::too_large())));
        return None;
    }
    sources.add(name.to_owned(), None, decode::normalize(text));
    let file_name = Path::new(name).file_name().unwrap_or("main".as_ref());
    imports::follow(&base_dir.join(file_name), sources, diagnostics)
}
