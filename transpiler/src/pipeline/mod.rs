//! Runs the stages in order. The command, the macros and build scripts all translate through here.

mod analysis;

use std::path::Path;

pub use analysis::Analysis;

use crate::diagnostic::{Diagnostic, Diagnostics};
use crate::load::{self, Script};
use crate::options::Options;
use crate::source::Sources;
pub use crate::stack::{Bug, on_big_stack};
use crate::{check, emit, ir, ownership, resolve, simplify};

/// One script on its way to Rust: the files read so far, and what there is to say about them.
///
/// A step that gives nothing has reported an error. The steps recurse over the script, so they
/// belong inside [`on_big_stack`].
#[derive(Debug, Default)]
pub struct Translation {
    pub sources: Sources,
    pub diagnostics: Diagnostics,
}

/// A script that is known to be right, with the representation of each of its values chosen.
pub struct Planned {
    program: ownership::program::Program,
    explanations: Vec<Diagnostic>,
    options: Options,
}

impl Translation {
    /// Reads a script and its modules, and finds all their errors.
    pub fn plan_file(&mut self, path: &Path, options: &Options) -> Option<Planned> {
        let script = self.load_file(path)?;
        self.plan(&script, options)
    }

    pub fn load_file(&mut self, path: &Path) -> Option<Script> {
        load::from_path(path, &mut self.sources, &mut self.diagnostics)
    }

    /// For a script in memory, whose imports are relative to `base_dir`.
    pub fn load_text(&mut self, name: &str, text: &str, base_dir: &Path) -> Option<Script> {
        load::from_text(
            name,
            text,
            base_dir,
            &mut self.sources,
            &mut self.diagnostics,
        )
    }

    /// The typed program, as the script has it.
    pub fn check(&mut self, script: &Script, options: &Options) -> Option<ir::Program> {
        let names = resolve::resolve(script, &mut self.diagnostics);
        let program = check::check(
            script,
            &names,
            &self.sources,
            options,
            &mut self.diagnostics,
        );
        (!self.diagnostics.has_errors()).then_some(program)
    }

    pub fn plan(&mut self, script: &Script, options: &Options) -> Option<Planned> {
        let mut program = self.check(script, options)?;
        self.diagnostics
            .extend(simplify::simplify(&mut program, options));
        match ownership::decide(program, options) {
            Ok(ownership::Outcome {
                program,
                warnings,
                explanations,
            }) => {
                self.diagnostics.extend(warnings);
                (!self.diagnostics.has_errors()).then(|| Planned {
                    program,
                    explanations,
                    options: options.clone(),
                })
            }
            Err(conflict) => {
                self.diagnostics.extend([conflict.diagnostic()]);
                None
            }
        }
    }

    /// The diagnostics so far, with their source lines.
    pub fn report(&self, color: bool) -> String {
        self.diagnostics.render(&self.sources, color)
    }
}

impl Planned {
    /// The Rust, naming the runtime by the given path.
    pub fn emit(&self, runtime: &str) -> emit::Output {
        emit::emit(
            &self.program,
            &self.options,
            &emit::Settings {
                runtime: runtime.to_owned(),
            },
        )
    }

    /// Each value that needs a shared cell, with the places that made it so.
    pub fn explain(&self) -> Vec<Diagnostic> {
        self.explanations.clone()
    }
}
