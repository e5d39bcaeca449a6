//! Writes several files so that a failure leaves none of them changed.

use std::path::{Path, PathBuf};
use std::{fs, io, process};

use super::Error;

/// Files that are written beside their places and not yet moved in. Dropping it takes them away
/// again.
#[derive(Default)]
pub(super) struct Staging {
    moves: Vec<(PathBuf, PathBuf)>,
    new_folders: Vec<PathBuf>,
}

impl Staging {
    pub(super) fn add(&mut self, path: PathBuf, text: &str) -> Result<(), Error> {
        self.stage(&path, text)
            .map_err(|error| Error::Io(path, error))
    }

    fn stage(&mut self, path: &Path, text: &str) -> io::Result<()> {
        let is_missing = |folder: &&Path| !folder.as_os_str().is_empty() && !folder.exists();
        let missing: Vec<&Path> = path.ancestors().skip(1).take_while(is_missing).collect();
        for folder in missing.into_iter().rev() {
            fs::create_dir_all(folder)?;
            self.new_folders.push(folder.to_owned());
        }
        // A link stays a link.
        let path = path.canonicalize().unwrap_or_else(|_| path.to_owned());
        let draft = path.with_added_extension(format!("{}.new", process::id()));
        self.moves.push((draft.clone(), path));
        fs::write(draft, text)
    }

    pub(super) fn commit(mut self) -> Result<(), Error> {
        for (draft, path) in &self.moves {
            fs::rename(draft, path).map_err(|error| Error::Io(path.clone(), error))?;
        }
        self.moves.clear();
        self.new_folders.clear();
        Ok(())
    }
}

impl Drop for Staging {
    fn drop(&mut self) {
        for (draft, _) in &self.moves {
            let _ = fs::remove_file(draft);
        }
        for folder in self.new_folders.iter().rev() {
            let _ = fs::remove_dir(folder);
        }
    }
}
