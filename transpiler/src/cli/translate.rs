//! Runs the pipeline for a command, showing its warnings and failing with its errors.

use std::path::Path;

use tsl2rs::options::Options;
use tsl2rs::pipeline::Translation;
use tsl2rs::project::{Code, Root};

use super::report::{self, Failure};

/// The script as the text of Rust files. `translation` is left with the files that were read.
pub fn to_code(
    translation: &mut Translation,
    script: &Path,
    options: &Options,
    root: Root,
    postgres: bool,
) -> Result<Code, Failure> {
    let planned = translation.plan_file(script, options);
    let output = conclude(translation, planned)?.emit(root.runtime());
    let mut code = Code::print(&output, &translation.sources, root);
    if postgres && code.features.contains("db") {
        code.features.insert("postgres");
    } else if postgres {
        report::note("`--postgres` has no effect, since the script does not use `db`");
    }
    Ok(code)
}

/// What a step of the pipeline gave, once its diagnostics are dealt with.
pub fn conclude<T>(translation: &Translation, outcome: Option<T>) -> Result<T, Failure> {
    let diagnostics = translation.report(report::uses_color());
    let Some(outcome) = outcome else {
        return Err(Failure(diagnostics));
    };
    report::raw(&diagnostics);
    Ok(outcome)
}
