//! Files and folders. An `Error`'s message starts with the path.

pub(crate) mod guard;

use std::fmt::Display;
use std::fs::{self, File, OpenOptions};
use std::io::{self, Read, Write};
use std::path::Path;

use crate::text::decode::decode;
use crate::{Error, output};
use guard::Guarded;

/// Takes UTF-8, and UTF-16 with a byte-order mark. The mark is not part of the text.
pub fn read_file(path: &str) -> Result<String, Error> {
    let mut bytes = Vec::new();
    with_file(path, OpenOptions::new().read(true), |mut file| {
        file.read_to_end(&mut bytes).map(drop)
    })?;
    decode(bytes).map_err(|cause| about(path, cause))
}

/// Replaces the file or makes it, but makes no folder.
pub fn write_file(path: &str, text: &str) -> Result<(), Error> {
    // The file may be where the output goes.
    output::flush();
    with_file(
        path,
        OpenOptions::new().write(true).create(true).truncate(false),
        |mut file| {
            // A pipe or a device has no length to set.
            if file
                .metadata()
                .is_ok_and(|file| file.is_file() && file.len() > 0)
            {
                file.set_len(0)?;
            }
            file.write_all(text.as_bytes())
        },
    )
}

/// Makes the file if there is none.
pub fn append_file(path: &str, text: &str) -> Result<(), Error> {
    output::flush();
    with_file(
        path,
        OpenOptions::new().append(true).create(true),
        |mut file| file.write_all(text.as_bytes()),
    )
}

fn with_file(
    path: &str,
    options: &OpenOptions,
    work: impl FnOnce(&File) -> io::Result<()>,
) -> Result<(), Error> {
    Guarded::open(path.as_ref(), options)
        .and_then(|file| work(&file))
        .map_err(|error| failed(path, &error))
}

pub fn exists(path: &str) -> bool {
    Path::new(path).exists()
}

/// The names in a folder, sorted.
pub fn list_dir(path: &str) -> Result<Vec<String>, Error> {
    let mut names = Vec::new();
    for entry in fs::read_dir(path).map_err(|error| failed(path, &error))? {
        let name = entry.map_err(|error| failed(path, &error))?.file_name();
        names.push(
            name.into_string()
                .map_err(|name| about(path, format!("the name {name:?} is not UTF-8 text")))?,
        );
    }
    names.sort_unstable();
    Ok(names)
}

/// Makes the folder and any that lead to it. One that is there already is no error.
pub fn make_dir(path: &str) -> Result<(), Error> {
    fs::create_dir_all(path).map_err(|error| failed(path, &error))
}

/// Removes a file, a link or an empty folder.
pub fn remove(path: &str) -> Result<(), Error> {
    let is_folder = fs::symlink_metadata(path).is_ok_and(|metadata| metadata.is_dir());
    if is_folder {
        fs::remove_dir(path)
    } else {
        fs::remove_file(path)
    }
    .map_err(|error| failed(path, &error))
}

fn failed(path: &str, error: &io::Error) -> Error {
    let text = error.to_string();
    about(
        path,
        text.split_once(" (os error")
            .map_or(text.as_str(), |(cause, _)| cause),
    )
}

fn about(path: &str, cause: impl Display) -> Error {
    Error::new(format!("{path}: {cause}"))
}
