//! Starts an unchanged script without translating it again.
//!
//! A shortcut is a file in the cache: a fingerprint of all that the Rust depends on, the
//! executable, and the warnings.

use std::path::{Path, PathBuf};
use std::{env, fs};

use tsl2rs::pipeline::Translation;

use super::cache;
use crate::cli::arguments::Run;
use crate::cli::report;

/// The executable of the last run, if nothing has changed since. It shows that run's warnings
/// again.
pub fn follow(request: &Run) -> Option<PathBuf> {
    let shortcut = fs::read_to_string(place(request)?).ok()?;
    let [remembered, executable, warnings] = serde_json::from_str::<[String; 3]>(&shortcut).ok()?;
    let mut translation = Translation::default();
    translation.load_file(request.script())?;
    let executable = PathBuf::from(executable);
    if fingerprint(request, &translation)? != remembered || !cache::keep(&executable) {
        return None;
    }
    report::raw(&warnings);
    Some(executable)
}

/// Without a shortcut a run is only slower, so a failure is no error.
pub fn remember(request: &Run, translation: &Translation, executable: &Path) -> Option<()> {
    let warnings = translation.report(report::uses_color());
    let shortcut = serde_json::to_string(&[
        &fingerprint(request, translation)?,
        executable.to_str()?,
        &warnings,
    ])
    .ok()?;
    fs::write(place(request)?, shortcut).ok()
}

fn place(request: &Run) -> Option<PathBuf> {
    // A pipe can be read only once.
    cache::shortcut(request.script(), request.goal()).filter(|_| request.script().is_file())
}

fn fingerprint(request: &Run, translation: &Translation) -> Option<String> {
    let tool = env::current_exe().ok()?;
    let build = fs::metadata(&tool).ok()?;
    let files: Vec<_> = translation
        .sources
        .files()
        .iter()
        .map(|file| (&file.name, &file.text))
        .collect();
    let settings = (request.script(), request.translate, report::uses_color());
    Some(cache::hash((
        tool,
        build.len(),
        build.modified().ok()?,
        settings,
        files,
    )))
}
