//! `check` and `schema`: the commands that only read a script.

use std::io::{self, IsTerminal};
use std::path::Path;

use tsl2rs::options::{Options, Target};
use tsl2rs::pipeline::Translation;

use super::arguments::Translate;
use super::report::{self, Failure};
use super::translate::conclude;

pub fn check(script: &Path, explain: bool, lib: bool, translate: Translate) -> Result<(), Failure> {
    let mut translation = Translation::default();
    let planned = translation.plan_file(
        script,
        &translate.options(if lib { Target::Library } else { Target::Binary }),
    );
    let planned = conclude(&translation, planned)?;
    if !explain {
        return Ok(());
    }
    let color = report::uses_color() && io::stdout().is_terminal();
    let render = |shared: &tsl2rs::diagnostic::Diagnostic| {
        // An explanation has the shape of a warning, but nothing is wrong.
        shared
            .render(&translation.sources, color)
            .replacen("warning", "shared", 1)
            + "\n"
    };
    let explanations: Vec<String> = planned.explain().iter().map(render).collect();
    report::result(&if explanations.is_empty() {
        "No value needs a shared cell.\n".into()
    } else {
        explanations.join("\n")
    })
}

pub fn schema(script: &Path, postgres: bool) -> Result<(), Failure> {
    let mut translation = Translation::default();
    let program = translation
        .load_file(script)
        .and_then(|script| translation.check(&script, &Options::default()));
    let tables = tsl2rs::schema::tables(&conclude(&translation, program)?, postgres);
    if tables.is_empty() {
        report::note(&format!("{} stores no model.", script.display()));
    }
    report::result(&tables)
}
