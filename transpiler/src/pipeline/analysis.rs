//! What an editor asks of a script: its tree, names and types, also while it is half typed.

use std::path::Path;

use crate::check::{self, TypeTable};
use crate::diagnostic::Diagnostics;
use crate::load::{self, Files, Script};
use crate::options::Options;
use crate::resolve::{self, Names};
use crate::source::Sources;

/// All that is known of a script, whatever errors it has.
#[derive(Debug, Default)]
pub struct Analysis {
    pub sources: Sources,
    /// What [`Translation::check`](super::Translation::check) would have said.
    pub diagnostics: Diagnostics,
    /// Has no module if the script itself cannot be read.
    pub script: Script,
    pub names: Names,
    pub types: TypeTable,
}

impl Analysis {
    /// It recurses over the script, so it belongs inside [`on_big_stack`](super::on_big_stack).
    pub fn of(path: &Path, files: &dyn Files, options: &Options) -> Analysis {
        let mut sources = Sources::default();
        let mut diagnostics = Diagnostics::default();
        let Some(script) = load::despite_errors(path, files, &mut sources, &mut diagnostics) else {
            return Analysis {
                sources,
                diagnostics,
                ..Analysis::default()
            };
        };
        // After a syntax error, most errors in names and types would be its echoes.
        let syntax_errors = diagnostics.has_errors().then(|| diagnostics.clone());
        let names = resolve::resolve(&script, &mut diagnostics);
        let types = check::type_table(&script, &names, &sources, options, &mut diagnostics);
        Analysis {
            sources,
            diagnostics: syntax_errors.unwrap_or(diagnostics),
            script,
            names,
            types,
        }
    }
}
