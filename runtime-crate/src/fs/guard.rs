//! Keeps the program's own reading and writing away from the files of its open database.
//!
//! When a process closes any descriptor of a file, it loses all its POSIX locks on that file, and
//! SQLite does not notice. Another process then takes the database for unused, and removes its log.
//! So such a file is not opened, and a descriptor that is open already is not closed before the
//! database is.

use std::fs::{File, Metadata, OpenOptions};
use std::io;
use std::ops::Deref;
use std::path::Path;
use std::sync::{Mutex, MutexGuard, PoisonError};

/// What a file is, by whichever path or link it is reached.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) struct Identity {
    device: u64,
    inode: u64,
}

impl Identity {
    /// Windows ties a lock to its handle, and lets no one move a file that SQLite has open, so it
    /// needs none.
    pub fn of(metadata: &Metadata) -> Option<Identity> {
        cfg_select! {
            unix => {
                use std::os::unix::fs::MetadataExt;
                metadata.is_file().then(|| Identity { device: metadata.dev(), inode: metadata.ino() })
            }
            _ => {
                _ = metadata;
                None
            }
        }
    }
}

static STATE: Mutex<State> = Mutex::new(State {
    held: Vec::new(),
    opening: 0,
    parked: Vec::new(),
});

struct State {
    /// Each file, as many times as connections hold it.
    held: Vec<Identity>,
    /// How many connections are being opened. They may have locks on files that are not yet in
    /// `held`.
    opening: usize,
    /// Descriptors that wait to be closed.
    parked: Vec<(Identity, File)>,
}

fn state() -> MutexGuard<'static, State> {
    STATE.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Whether the path leads to a file of an open database.
pub(crate) fn is_held(path: &Path) -> bool {
    let is_any_held = !state().held.is_empty();
    is_any_held
        && path
            .metadata()
            .ok()
            .and_then(|file| Identity::of(&file))
            .is_some_and(is_among_held)
}

fn is_among_held(identity: Identity) -> bool {
    state().held.contains(&identity)
}

/// An open file whose closing costs no database its locks.
pub(crate) struct Guarded {
    file: Option<File>,
    identity: Option<Identity>,
}

impl Guarded {
    /// `options` must not truncate: which file the path leads to is certain only once it is open.
    pub fn open(path: &Path, options: &OpenOptions) -> io::Result<Guarded> {
        let refusal = || {
            io::Error::new(
                io::ErrorKind::PermissionDenied,
                "it is a file of the open database",
            )
        };
        if is_held(path) {
            return Err(refusal());
        }
        let file = options.open(path)?;
        let guarded = Guarded {
            identity: Identity::of(&file.metadata()?),
            file: Some(file),
        };
        if guarded.identity.is_some_and(is_among_held) {
            Err(refusal())
        } else {
            Ok(guarded)
        }
    }
}

impl Deref for Guarded {
    type Target = File;

    fn deref(&self) -> &File {
        self.file
            .as_ref()
            .expect("the file is there until this is dropped")
    }
}

impl Drop for Guarded {
    fn drop(&mut self) {
        let (Some(identity), Some(file)) = (self.identity, self.file.take()) else {
            return;
        };
        let mut state = state();
        if state.opening > 0 || state.held.contains(&identity) {
            state.parked.push((identity, file));
        } else {
            // Under the lock, so that no connection starts to open meanwhile.
            drop(file);
        }
    }
}

/// Guards the files of one connection. It is taken before the connection opens, and dropped after
/// that has closed.
#[cfg(feature = "db")]
pub(crate) struct Hold {
    /// None while the connection is being opened.
    files: Option<Vec<Identity>>,
}

#[cfg(feature = "db")]
impl Hold {
    pub fn all_files() -> Hold {
        state().opening += 1;
        Hold { files: None }
    }

    pub fn narrow_to(&mut self, files: Vec<Identity>) {
        let mut state = state();
        state.held.extend(&files);
        match self.files.replace(files) {
            None => state.opening -= 1,
            Some(earlier) => {
                for file in earlier {
                    let position = state.held.iter().position(|held| *held == file);
                    state
                        .held
                        .swap_remove(position.expect("each hold adds its own entries"));
                }
            }
        }
        let State {
            held,
            opening,
            parked,
        } = &mut *state;
        parked.retain(|(identity, _)| *opening > 0 || held.contains(identity));
    }
}

#[cfg(feature = "db")]
impl Drop for Hold {
    fn drop(&mut self) {
        self.narrow_to(Vec::new());
    }
}
