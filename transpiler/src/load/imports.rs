//! Parses a script and, depth first, each file that it imports.

use std::path::{Path, PathBuf};

use rustc_hash::FxHashMap;

use super::{Files, Module, Script, paths, read};
use crate::diagnostic::{Diagnostic, Diagnostics};
use crate::limits::{IMPORT_DEPTH, MODULES};
use crate::source::Sources;
use crate::span::FileId;
use crate::syntax::{self, Name, StmtKind};

/// The root's text is the first of `sources`, and its imports are relative to `root`.
pub fn follow(
    root: &Path,
    files: &dyn Files,
    sources: &mut Sources,
    diagnostics: &mut Diagnostics,
) -> Script {
    let file = FileId(0);
    let identity = sources[file]
        .path
        .as_ref()
        .and_then(|path| files.identity(path));
    let known = identity
        .map(|identity| (identity, Some(file)))
        .into_iter()
        .collect();
    let mut loader = Loader {
        files,
        sources,
        diagnostics,
        known,
        chain: Vec::new(),
        loaded: Vec::new(),
    };
    loader.load(file, root);
    let run_order = loader
        .loaded
        .iter()
        .map(|(module, _)| module.file)
        .collect();
    loader.loaded.sort_by_key(|(module, _)| module.file);
    let (mut modules, files): (Vec<Module>, Vec<PathBuf>) = loader.loaded.into_iter().unzip();
    for (module, path) in modules.iter_mut().zip(paths::module_paths(&files)) {
        module.path = path;
    }
    Script { modules, run_order }
}

struct Loader<'a> {
    files: &'a dyn Files,
    sources: &'a mut Sources,
    diagnostics: &'a mut Diagnostics,
    /// Each file that was tried, by its canonical path.
    known: FxHashMap<PathBuf, Option<FileId>>,
    /// The files being loaded, each imported by the one before.
    chain: Vec<FileId>,
    /// In the order in which they were finished.
    loaded: Vec<(Module, PathBuf)>,
}

impl Loader<'_> {
    fn load(&mut self, file: FileId, path: &Path) {
        let syntax = syntax::parse(file, &self.sources[file].text, self.diagnostics);
        let mut imports = FxHashMap::default();
        self.chain.push(file);
        for stmt in &syntax.body.stmts {
            if let StmtKind::Import(import) = &stmt.kind
                && import.is_file()
                && let Some(imported) = self.import(path, &import.path)
            {
                imports.insert(import.path.span, imported);
            }
        }
        self.chain.pop();
        self.loaded.push((
            Module {
                file,
                path: Vec::new(),
                syntax,
                imports,
            },
            path.to_owned(),
        ));
    }

    fn import(&mut self, importer: &Path, written: &Name) -> Option<FileId> {
        let path = paths::imported(importer, &written.text, self.files);
        let identity = self.files.identity(&path);
        if let Some(&known) = identity
            .as_ref()
            .and_then(|identity| self.known.get(identity))
        {
            return known.filter(|&file| !self.refuse_cycle(file, written));
        }
        let excess = match () {
            () if self.chain.len() > IMPORT_DEPTH => {
                Some(format!("imports go more than {IMPORT_DEPTH} files deep"))
            }
            () if self.known.len() >= MODULES => {
                Some(format!("the script has more than {MODULES} files"))
            }
            () => None,
        };
        if let Some(message) = excess {
            self.diagnostics
                .push(Diagnostic::error(written.span, message));
            return None;
        }
        let file = read::read(&path, self.files, self.sources)
            .map_err(|failure| self.refuse(failure, &path, written))
            .ok();
        self.known.extend(identity.map(|identity| (identity, file)));
        self.load(file?, &path);
        file
    }

    fn refuse(&mut self, failure: read::Failure, path: &Path, written: &Name) {
        // Each of the sources has a module.
        if let read::Failure::Encoding(span, _) = failure {
            let module = Module {
                file: span.file,
                path: Vec::new(),
                syntax: syntax::File::default(),
                imports: FxHashMap::default(),
            };
            self.loaded.push((module, path.to_owned()));
        }
        self.diagnostics
            .push(failure.report(path, self.files, Some(written.span)));
    }

    /// Gives whether there is one.
    fn refuse_cycle(&mut self, imported: FileId, written: &Name) -> bool {
        let Some(start) = self.chain.iter().position(|file| *file == imported) else {
            return false;
        };
        let cycle = self.chain[start..].iter().chain([&imported]);
        let names: Vec<&str> = cycle
            .map(|file| self.sources[*file].name.as_str())
            .collect();
        let error = match names.as_slice() {
            [name, _] => Diagnostic::error(written.span, format!("`{name}` imports itself")),
            _ => Diagnostic::error(
                written.span,
                format!("these imports form a cycle: {}", names.join(" → ")),
            )
            .help("move what the files share into a file of its own"),
        };
        self.diagnostics.push(error);
        true
    }
}
