//! Puts translated Rust on disk: as a program's project, as a library crate, or as modules of an
//! existing crate.

mod carried;
mod code;
mod externs;
mod manifest;
mod merge;
mod names;
mod record;
mod staging;
mod update;

use std::path::{Path, PathBuf};
use std::{fmt, io};

pub use code::{Code, Root};
pub use externs::Extern;
pub use manifest::{TslSource, dependency_line};
pub use names::Names;
pub use update::Summary;

/// All the files of one destination. Their paths are relative to it, with `/` between names.
#[derive(Debug, Clone, Default)]
pub struct Project {
    /// Ours for as long as the user leaves them alone.
    pub generated: Vec<(String, String)>,
    /// The user's from the moment that they exist.
    pub seeds: Vec<(String, String)>,
    /// Merged with what the user has added.
    pub manifest: Option<String>,
}

#[derive(Debug)]
pub enum Error {
    /// Each file that stands in the way, with why it may not be replaced.
    Occupied(Vec<(PathBuf, &'static str)>),
    Manifest(PathBuf, String),
    Io(PathBuf, io::Error),
}

impl Project {
    /// A program that carries the runtime with it.
    pub fn binary(names: &Names, code: &Code) -> Project {
        let mut project = Project::crate_of(code, manifest::binary(names, code));
        project.generated.extend(carried::files());
        project.seeds.push((
            "Cargo.lock".to_owned(),
            carried::lock_file(&names.package, code),
        ));
        project
    }

    /// A crate for a host, which depends on `tsl`.
    pub fn library(names: &Names, code: &Code, tsl: &TslSource) -> Project {
        let mut project = Project::crate_of(code, manifest::library(names, code, tsl));
        project.seeds.push((
            "Cargo.lock".to_owned(),
            carried::lock_file(&names.package, code),
        ));
        project
    }

    /// One folder of modules.
    pub fn modules(code: &Code) -> Project {
        Project::under("", code)
    }

    fn crate_of(code: &Code, manifest: String) -> Project {
        let mut project = Project {
            manifest: Some(manifest),
            ..Project::under("src/", code)
        };
        project
            .seeds
            .push((".gitignore".to_owned(), "/target\n".to_owned()));
        project
    }

    fn under(folder: &str, code: &Code) -> Project {
        let generated = code
            .files
            .iter()
            .map(|(path, text)| (format!("{folder}{path}"), text.clone()))
            .collect();
        let stubs = externs::stubs(&code.externs).map(|text| (format!("{folder}externs.rs"), text));
        Project {
            generated,
            seeds: Vec::from_iter(stubs),
            manifest: None,
        }
    }

    /// Brings `folder` up to date, or fails without changing it. `force` replaces files that are in
    /// the way.
    pub fn write(&self, folder: &Path, force: bool) -> Result<Summary, Error> {
        update::write(self, folder, force)
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Error::Occupied(files) => {
                let causes: Vec<String> = files
                    .iter()
                    .map(|(path, why)| format!("{} {why}", path.display()))
                    .collect();
                write!(f, "{}; nothing was written", causes.join(", and "))
            }
            Error::Manifest(path, cause) => write!(f, "cannot update {}: {cause}", path.display()),
            Error::Io(path, error) => write!(f, "cannot write {}: {error}", path.display()),
        }
    }
}

impl std::error::Error for Error {}

#[cfg(test)]
mod tests;
