//! Decides what must change in a destination, and what may not.

use std::path::{Path, PathBuf};
use std::{fs, io};

use toml_edit::DocumentMut;

use super::record::{self, Record, checksum};
use super::staging::Staging;
use super::{Error, Project, merge};

const FOREIGN: &str = "was not written by tsl2rs";
const EDITED: &str = "was edited after tsl2rs wrote it";

/// What writing a project did, by paths within it.
#[derive(Debug, Default)]
pub struct Summary {
    pub written: Vec<String>,
    pub removed: Vec<String>,
    /// No longer needed, but left because the user has edited them.
    pub abandoned: Vec<String>,
}

pub(super) fn write(project: &Project, folder: &Path, force: bool) -> Result<Summary, Error> {
    let mut update = Update {
        folder,
        force,
        before: Record::read(folder),
        writes: Vec::new(),
        occupied: Vec::new(),
    };
    if let Some(manifest) = &project.manifest {
        update.manifest(manifest)?;
    }
    for (path, text) in &project.generated {
        update.generated(path, text)?;
    }
    if !update.occupied.is_empty() {
        return Err(Error::Occupied(update.occupied));
    }
    let seeds = project
        .seeds
        .iter()
        .filter(|(path, _)| folder.join(path).symlink_metadata().is_err());
    update.writes.extend(seeds.cloned());

    let files = project
        .generated
        .iter()
        .map(|(path, text)| (path.clone(), checksum(text.as_bytes())))
        .collect();
    let after = Record {
        files,
        manifest: project.manifest.clone(),
    };
    let mut summary = Summary::default();
    for (path, recorded) in update
        .before
        .files
        .iter()
        .filter(|(path, _)| !after.files.contains_key(*path))
    {
        match update.read(path)? {
            Some(contents) if checksum(&contents) == *recorded => {
                summary.removed.push(path.clone())
            }
            Some(_) => summary.abandoned.push(path.clone()),
            None => {}
        }
    }

    let mut staging = Staging::default();
    for (path, text) in &update.writes {
        staging.add(folder.join(path), text)?;
        summary.written.push(path.clone());
    }
    let record = after.text();
    if update
        .read(record::FILE_NAME)?
        .is_none_or(|contents| contents != record.as_bytes())
    {
        staging.add(folder.join(record::FILE_NAME), &record)?;
    }
    staging.commit()?;
    for path in &summary.removed {
        remove(folder, Path::new(path))?;
    }
    Ok(summary)
}

struct Update<'a> {
    folder: &'a Path,
    force: bool,
    before: Record,
    writes: Vec<(String, String)>,
    occupied: Vec<(PathBuf, &'static str)>,
}

impl Update<'_> {
    fn generated(&mut self, path: &str, text: &str) -> Result<(), Error> {
        let obstacle = match self.read(path)? {
            None => None,
            Some(contents) if contents == text.as_bytes() => return Ok(()),
            Some(contents) => match self.before.files.get(path) {
                Some(recorded) => (*recorded != checksum(&contents)).then_some(EDITED),
                None => Some(FOREIGN),
            },
        };
        self.replace(path, text, obstacle);
        Ok(())
    }

    fn manifest(&mut self, text: &str) -> Result<(), Error> {
        const PATH: &str = "Cargo.toml";
        let Some(contents) = self.read(PATH)? else {
            self.replace(PATH, text, None);
            return Ok(());
        };
        match self.merged(&String::from_utf8_lossy(&contents), text) {
            Ok(Some(merged)) if merged.as_bytes() == contents => {}
            Ok(Some(merged)) => self.replace(PATH, &merged, None),
            Err(cause) if !self.force => return Err(Error::Manifest(self.shown(PATH), cause)),
            Ok(None) | Err(_) => self.replace(PATH, text, Some(FOREIGN)),
        }
        Ok(())
    }

    /// Nothing if the manifest in the folder is not ours.
    fn merged(&self, theirs: &str, after: &str) -> Result<Option<String>, String> {
        let Some(before) = self
            .before
            .manifest
            .as_deref()
            .filter(|before| *before != theirs && after != theirs)
        else {
            return Ok(
                (self.before.manifest.is_some() || after == theirs).then(|| after.to_owned())
            );
        };
        let parse = |text: &str| {
            text.parse::<DocumentMut>().map_err(|error| {
                let line = error
                    .span()
                    .map_or(1, |span| text[..span.start].matches('\n').count() + 1);
                format!("line {line} is not valid TOML ({})", error.message().trim())
            })
        };
        let mut theirs = parse(theirs)?;
        let depends_on = |name: &str| {
            theirs
                .get("dependencies")
                .is_some_and(|table| table.get(name).is_some())
        };
        if !depends_on("tsl-runtime") && !depends_on("tsl") {
            return Ok(None);
        }
        merge::merge(&mut theirs, &parse(before)?, &parse(after)?);
        Ok(Some(theirs.to_string()))
    }

    fn replace(&mut self, path: &str, text: &str, obstacle: Option<&'static str>) {
        match obstacle.filter(|_| !self.force) {
            Some(why) => self.occupied.push((self.shown(path), why)),
            None => self.writes.push((path.to_owned(), text.to_owned())),
        }
    }

    fn read(&self, path: &str) -> Result<Option<Vec<u8>>, Error> {
        match fs::read(self.folder.join(path)) {
            Ok(contents) => Ok(Some(contents)),
            Err(error) if error.kind() == io::ErrorKind::NotFound => Ok(None),
            Err(error) => Err(Error::Io(self.shown(path), error)),
        }
    }

    fn shown(&self, path: &str) -> PathBuf {
        if self.folder == Path::new(".") {
            path.into()
        } else {
            self.folder.join(path)
        }
    }
}

/// Removes a file, and the folders that this leaves empty.
fn remove(folder: &Path, path: &Path) -> Result<(), Error> {
    fs::remove_file(folder.join(path)).map_err(|error| Error::Io(folder.join(path), error))?;
    for parent in path
        .ancestors()
        .skip(1)
        .filter(|parent| !parent.as_os_str().is_empty())
    {
        if fs::remove_dir(folder.join(parent)).is_err() {
            break;
        }
    }
    Ok(())
}
