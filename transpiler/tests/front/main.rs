//! Tests of the stages from a file's bytes to resolved names.

mod comments;
mod files;
mod grammar;
mod limits;
mod messages;
mod mutations;
mod names;
mod outline;

use std::path::Path;

use tsl2rs::diagnostic::Diagnostics;
use tsl2rs::load::{self, Script};
use tsl2rs::resolve::{Names, resolve};
use tsl2rs::source::Sources;
use tsl2rs::span::FileId;
use tsl2rs::syntax;

/// What loading and resolving a script gave.
struct Front {
    sources: Sources,
    diagnostics: Diagnostics,
    resolved: Option<(Script, Names)>,
}

impl Front {
    fn of_text(text: &str) -> Front {
        Front::of(|sources, diagnostics| {
            load::from_text("case.tsl", text, Path::new("none"), sources, diagnostics)
        })
    }

    fn of_path(path: &Path) -> Front {
        Front::of(|sources, diagnostics| load::from_path(path, sources, diagnostics))
    }

    fn of(load: impl FnOnce(&mut Sources, &mut Diagnostics) -> Option<Script>) -> Front {
        let mut sources = Sources::default();
        let mut diagnostics = Diagnostics::default();
        let resolved = load(&mut sources, &mut diagnostics).map(|script| {
            let names = resolve(&script, &mut diagnostics);
            (script, names)
        });
        Front {
            sources,
            diagnostics,
            resolved,
        }
    }

    fn report(&self) -> String {
        self.diagnostics.render(&self.sources, false)
    }

    #[track_caller]
    fn accepted(self) -> (Script, Names) {
        assert!(self.diagnostics.is_empty(), "{}", self.report());
        self.resolved.expect("a script without errors is loaded")
    }

    /// The report of the one error that there must be.
    #[track_caller]
    fn refusal(&self) -> String {
        assert_eq!(self.diagnostics.error_count(), 1, "{}", self.report());
        self.report()
    }
}

/// The tree of a text that has no syntax error, whatever its names.
#[track_caller]
fn parse(text: &str) -> syntax::File {
    let mut sources = Sources::default();
    let mut diagnostics = Diagnostics::default();
    sources.add("case.tsl".into(), None, text.into());
    let file = syntax::parse(FileId(0), text, &mut diagnostics);
    assert!(
        !diagnostics.has_errors(),
        "{}",
        diagnostics.render(&sources, false)
    );
    file
}
