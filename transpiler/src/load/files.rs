//! Where the bytes of a script come from: the disk, or an editor's unsaved texts in front of it.

use std::collections::BTreeMap;
use std::fs::{self, File};
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use super::paths;
use crate::limits::FILE_BYTES;

/// All that loading asks of a file system.
pub trait Files {
    /// A file's bytes. It need not give more than one byte beyond [`FILE_BYTES`].
    fn read(&self, path: &Path) -> io::Result<Vec<u8>>;

    /// What all paths to one file have in common, if there is such a file.
    fn identity(&self, path: &Path) -> Option<PathBuf>;

    /// The names of the files in a folder, from which a mistyped import gets a suggestion.
    fn names_in(&self, folder: &Path) -> Vec<String>;
}

pub struct Disk;

impl Files for Disk {
    fn read(&self, path: &Path) -> io::Result<Vec<u8>> {
        if path.is_dir() {
            return Err(io::ErrorKind::IsADirectory.into());
        }
        let mut bytes = Vec::new();
        File::open(path)?
            .take(FILE_BYTES as u64 + 1)
            .read_to_end(&mut bytes)?;
        Ok(bytes)
    }

    fn identity(&self, path: &Path) -> Option<PathBuf> {
        path.canonicalize().ok()
    }

    fn names_in(&self, folder: &Path) -> Vec<String> {
        let entries = fs::read_dir(folder).into_iter().flatten().flatten();
        entries
            .filter_map(|entry| entry.file_name().into_string().ok())
            .collect()
    }
}

/// Texts that stand in for files, which need not exist. Every other file comes from the disk.
#[derive(Debug, Clone, Default)]
pub struct Unsaved {
    texts: BTreeMap<PathBuf, String>,
}

impl Unsaved {
    pub fn set(&mut self, path: &Path, text: impl Into<String>) {
        self.texts.insert(full_name(path), text.into());
    }

    pub fn remove(&mut self, path: &Path) {
        self.texts.remove(&full_name(path));
    }
}

impl Files for Unsaved {
    fn read(&self, path: &Path) -> io::Result<Vec<u8>> {
        self.texts
            .get(&full_name(path))
            .map_or_else(|| Disk.read(path), |text| Ok(text.clone().into_bytes()))
    }

    fn identity(&self, path: &Path) -> Option<PathBuf> {
        Some(full_name(path))
            .filter(|name| self.texts.contains_key(name))
            .or_else(|| Disk.identity(path))
    }

    fn names_in(&self, folder: &Path) -> Vec<String> {
        let folder = full_name(folder);
        let unsaved = self
            .texts
            .keys()
            .filter(|path| path.parent() == Some(&folder));
        let unsaved = unsaved.filter_map(|path| Some(path.file_name()?.to_str()?.to_owned()));
        unsaved.chain(Disk.names_in(&folder)).collect()
    }
}

/// The canonical path of as much as exists, and then the rest. So it is the same before and after a
/// file is saved.
fn full_name(path: &Path) -> PathBuf {
    let absolute = std::path::absolute(path).unwrap_or_else(|_| path.to_owned());
    let resolved = absolute.ancestors().find_map(|existing| {
        Some(
            existing
                .canonicalize()
                .ok()?
                .join(absolute.strip_prefix(existing).ok()?),
        )
    });
    paths::tidy(&resolved.unwrap_or(absolute))
}
