//! Reads and parses a script and the files that it imports. The only stage that reads files.

use std::path::Path;

use rustc_hash::FxHashMap;

use crate::diagnostic::{Diagnostic, Diagnostics};
use crate::source::Sources;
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
pub fn from_path(_path: &Path, _sources: &mut Sources, diagnostics: &mut Diagnostics) -> Option<Script> {
    diagnostics.push(Diagnostic::unplaced("the parser is not built yet"));
    None
}

/// As [`from_path`], for a script in memory whose imports are relative to `base_dir`. Spans are offsets into `text`
/// unless it has a byte-order mark or carriage returns.
pub fn from_text(
    _name: &str,
    _text: &str,
    _base_dir: &Path,
    _sources: &mut Sources,
    diagnostics: &mut Diagnostics,
) -> Option<Script> {
    diagnostics.push(Diagnostic::unplaced("the parser is not built yet"));
    None
}
