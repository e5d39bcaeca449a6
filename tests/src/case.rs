//! Finds cases on disk, and gives each run a scratch copy of its files.

use std::path::{Path, PathBuf};
use std::{fs, io};

use crate::script::Script;

/// One script, or a folder of scripts that run in turn.
#[derive(Debug, Clone)]
pub struct Case {
    /// `group/name`
    pub name: String,
    /// Whether a script that expects nothing is only built, rather than run to see that it
    /// succeeds.
    pub build_only: bool,
    pub(crate) scripts: Vec<Script>,
    path: PathBuf,
}

impl Case {
    /// The cases in a folder, in order of name; or the one case that a script is.
    pub fn find(path: &Path) -> Vec<Case> {
        let path = std::path::absolute(path).expect("the path is not empty");
        let paths = if path.is_dir() {
            entries(&path)
        } else {
            vec![path]
        };
        paths.iter().filter_map(|path| Case::at(path)).collect()
    }

    fn at(path: &Path) -> Option<Case> {
        let mut scripts = if path.join("Cargo.toml").exists() {
            Vec::new()
        } else {
            scripts_under(path)
        };
        if path.is_dir() && scripts.iter().any(Script::expects_something) {
            scripts.retain(Script::expects_something);
        } else if path.is_dir() {
            scripts.retain(|script| {
                script.path.ends_with("main.tsl") || script.path.file_stem() == path.file_name()
            });
        }
        let name = format!(
            "{}/{}",
            path.parent()?.file_name()?.display(),
            path.file_stem()?.display()
        );
        (!scripts.is_empty()).then(|| Case {
            name,
            build_only: false,
            scripts,
            path: path.to_owned(),
        })
    }

    pub(crate) fn is_one_file(&self) -> bool {
        self.path.is_file()
    }

    pub(crate) fn copy_into(&self, scratch: &Path) -> io::Result<()> {
        if self.path.is_dir() {
            return copy(&self.path, scratch);
        }
        let belongs =
            |file: &PathBuf| file.is_file() && file.file_prefix() == self.path.file_prefix();
        let files = entries(self.path.parent().unwrap_or(&self.path))
            .into_iter()
            .filter(belongs);
        files
            .into_iter()
            .try_for_each(|file| copy(&file, &scratch.join(file.file_name().unwrap_or_default())))
    }

    /// Where in the scratch copy a script runs.
    pub(crate) fn folder_of(&self, script: &Script, scratch: &Path) -> PathBuf {
        let within = script
            .path
            .parent()
            .and_then(|folder| folder.strip_prefix(&self.path).ok());
        scratch.join(within.unwrap_or(Path::new("")))
    }
}

fn scripts_under(path: &Path) -> Vec<Script> {
    if path.is_dir() {
        entries(path)
            .iter()
            .flat_map(|entry| scripts_under(entry))
            .collect()
    } else if path.is_file() && path.extension().is_some_and(|extension| extension == "tsl") {
        vec![Script::read(path)]
    } else {
        Vec::new()
    }
}

pub(crate) fn entries(folder: &Path) -> Vec<PathBuf> {
    let mut paths: Vec<PathBuf> = fs::read_dir(folder)
        .into_iter()
        .flatten()
        .flatten()
        .map(|entry| entry.path())
        .collect();
    paths.sort();
    paths
}

/// The copies can be written to even if the originals cannot.
fn copy(from: &Path, to: &Path) -> io::Result<()> {
    if from.is_file() {
        return fs::write(to, fs::read(from)?);
    }
    fs::create_dir_all(to)?;
    entries(from)
        .iter()
        .try_for_each(|entry| copy(entry, &to.join(entry.file_name().unwrap_or_default())))
}
