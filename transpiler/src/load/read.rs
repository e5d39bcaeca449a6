//! Reads one file, and says in a line why it cannot be read.

use std::io::{self, ErrorKind};
use std::path::Path;

use super::{Files, paths};
use crate::diagnostic::Diagnostic;
use crate::limits::FILE_BYTES;
use crate::source::Sources;
use crate::source::decode::{Undecodable, decode};
use crate::span::{FileId, Span};

pub enum Failure {
    Missing,
    Unreadable(String),
    /// What could be made of the file is among the sources, and the span is its first bad
    /// character.
    Encoding(Span, String),
}

pub fn read(path: &Path, files: &dyn Files, sources: &mut Sources) -> Result<FileId, Failure> {
    let bytes = files.read(path)?;
    if bytes.len() > FILE_BYTES {
        return Err(Failure::Unreadable(too_large()));
    }
    let mut add = |text| sources.add(paths::display(path), Some(path.to_owned()), text);
    match decode(&bytes) {
        Ok(text) => Ok(add(text)),
        Err(Undecodable::Binary) => Err(Failure::Unreadable(
            "it is a binary file, not a script".into(),
        )),
        Err(Undecodable::Encoding {
            cause,
            readable,
            offset,
        }) => {
            let end = readable.ceil_char_boundary(offset + 1);
            Err(Failure::Encoding(
                Span {
                    file: add(readable),
                    start: offset as u32,
                    end: end as u32,
                },
                cause,
            ))
        }
    }
}

pub fn too_large() -> String {
    format!("it is larger than {} MiB", FILE_BYTES >> 20)
}

impl Failure {
    /// `import` is the place that asked for the file, unless the user did.
    pub fn report(self, path: &Path, files: &dyn Files, import: Option<Span>) -> Diagnostic {
        let unreadable = |cause: &str| Diagnostic {
            span: import,
            ..Diagnostic::unplaced(format!("cannot read `{}`: {cause}", paths::display(path)))
        };
        match self {
            Failure::Missing if import.is_none() => unreadable("there is no such file"),
            Failure::Missing => {
                let name = path.file_name().unwrap_or_default().to_string_lossy();
                let neighbours = files.names_in(&Path::new(".").join(path).with_file_name(""));
                unreadable("there is no such file").suggest(
                    name.trim_end_matches(".tsl"),
                    neighbours
                        .iter()
                        .filter_map(|name| name.strip_suffix(".tsl")),
                )
            }
            Failure::Unreadable(cause) => unreadable(&cause),
            Failure::Encoding(span, cause) => {
                Diagnostic::error(span, cause).help("save the file as UTF-8")
            }
        }
    }
}

impl From<io::Error> for Failure {
    fn from(error: io::Error) -> Failure {
        match error.kind() {
            ErrorKind::NotFound | ErrorKind::NotADirectory => Failure::Missing,
            ErrorKind::IsADirectory => Failure::Unreadable("it is a folder, not a script".into()),
            ErrorKind::PermissionDenied => Failure::Unreadable("permission is denied".into()),
            _ => Failure::Unreadable(error.to_string()),
        }
    }
}
