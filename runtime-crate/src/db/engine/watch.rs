//! Notices that a SQLite database was deleted, moved, replaced or cut short while it is open.
//!
//! SQLite would go on writing to the files that it has open, and report success for rows that no
//! later run can find.

use std::fs::{self, File, Metadata};
use std::io::Read;
use std::path::{Path, PathBuf};
use std::sync::{Arc, OnceLock};
use std::time::SystemTime;

use rusqlite::{Connection, ErrorCode};

use crate::fs::guard::Identity;

/// With this many pages in the log, any writer starts a checkpoint.
const CHECKPOINT_PAGES: i64 = 1000;
const LOG_HEADER_BYTES: usize = 32;
const FRAME_HEADER_BYTES: i64 = 24;

const DAMAGED: &str = "was cut short or overwritten";

/// The files that a database's first connection found, which all its connections share.
pub(in crate::db) struct Files {
    database: Watched,
    log: Watched,
    index: Watched,
    damage: OnceLock<String>,
}

struct Watched {
    path: PathBuf,
    /// None if there was no such file, as beside a read-only database.
    identity: Option<Identity>,
}

impl Watched {
    fn new(path: PathBuf) -> Watched {
        Watched {
            identity: path.metadata().ok().and_then(|file| Identity::of(&file)),
            path,
        }
    }

    fn look(&self) -> Result<Option<Metadata>, String> {
        let Some(identity) = self.identity else {
            return Ok(None);
        };
        match self.path.metadata() {
            Ok(file) if Identity::of(&file) == Some(identity) => Ok(Some(file)),
            Ok(_) => Err(self.lost("was replaced")),
            Err(error) if error.kind() == std::io::ErrorKind::NotFound => {
                Err(self.lost("was deleted or moved"))
            }
            Err(error) => Err(self.lost(&format!("went out of reach ({error})"))),
        }
    }

    fn lost(&self, what: &str) -> String {
        let name = self.path.file_name().unwrap_or_default().display();
        format!("{name} {what} while the program was running; start the program again")
    }
}

/// The log (`-wal`) and its index (`-shm`), which lie beside the file that the path finally leads
/// to.
pub(super) fn companions(path: &Path) -> [PathBuf; 2] {
    let real = fs::canonicalize(path).unwrap_or_else(|_| path.to_owned());
    ["-wal", "-shm"].map(|suffix| {
        let mut name = real.clone().into_os_string();
        name.push(suffix);
        name.into()
    })
}

impl Files {
    /// For a connection that has just read from the database, so that all its files exist.
    pub(super) fn at(path: &Path) -> Files {
        let [log, index] = companions(path).map(Watched::new);
        Files {
            database: Watched::new(path.to_owned()),
            log,
            index,
            damage: OnceLock::new(),
        }
    }

    pub fn identities(&self) -> Vec<Identity> {
        [&self.database, &self.log, &self.index]
            .iter()
            .filter_map(|file| file.identity)
            .collect()
    }

    /// Fails unless each path still leads to its file. Gives the state of the database and of its
    /// log, if it has one.
    pub fn check_in_place(&self) -> Result<Option<(Metadata, Metadata)>, String> {
        if let Some(damage) = self.damage.get() {
            return Err(damage.clone());
        }
        let database = self.database.look()?;
        let log = self.log.look()?;
        let index = self.index.look()?;
        for (watched, file) in [(&self.database, &database), (&self.index, &index)] {
            if log.is_some() && file.as_ref().is_some_and(|file| file.len() == 0) {
                return Err(self.damaged(watched));
            }
        }
        Ok(database.zip(log))
    }

    fn damaged(&self, file: &Watched) -> String {
        self.damage.get_or_init(|| file.lost(DAMAGED)).clone()
    }
}

/// One connection's view of the files.
pub(super) struct Watch {
    pub files: Arc<Files>,
    seen: Option<Seen>,
    log_bytes: u64,
}

/// The database file at the last look.
struct Seen {
    bytes: u64,
    modified: Option<SystemTime>,
    progress: Progress,
    /// All of the log had been copied, so the next write starts it anew.
    is_log_spent: bool,
}

impl Seen {
    fn is_as(&self, database: &Metadata) -> bool {
        self.bytes == database.len() && self.modified == database.modified().ok()
    }
}

/// How far the log has been copied into the database. SQLite writes to that file for nothing else.
#[derive(PartialEq)]
struct Progress {
    /// It changes each time that the log starts anew.
    log_header: Vec<u8>,
    copied_pages: i64,
}

impl Watch {
    pub fn new(files: Arc<Files>) -> Watch {
        Watch {
            files,
            seen: None,
            log_bytes: 0,
        }
    }

    /// Fails if what is written now might not be found again. No transaction may be open.
    pub fn check(&mut self, connection: &Connection) -> Result<(), String> {
        let (database, log) = match self.files.check_in_place() {
            Ok(Some(files)) => files,
            Ok(None) => return Ok(()),
            Err(loss) => {
                self.rescue(connection);
                return Err(loss);
            }
        };
        if log.len() < self.log_bytes.max(1)
            && self
                .is_log_cut(connection)
                .map_err(|error| error.to_string())?
        {
            return Err(self.files.damaged(&self.files.log));
        }
        self.log_bytes = log.len();
        if self
            .seen
            .as_ref()
            .is_some_and(|seen| seen.is_as(&database) && !seen.is_log_spent)
        {
            return Ok(());
        }
        match self.survives_change(connection, &database) {
            Ok(true) => Ok(()),
            Ok(false) => Err(self.files.damaged(&self.files.database)),
            Err(error) if is_corruption(&error) => Err(self.files.damaged(&self.files.database)),
            Err(error) => Err(error.to_string()),
        }
    }

    /// Whether to check again after a write. A new log would otherwise pass for a sign of a later
    /// checkpoint.
    pub fn expects_new_log(&self) -> bool {
        self.seen.as_ref().is_some_and(|seen| seen.is_log_spent)
    }

    /// If the database file has changed and no checkpoint explains that, all its pages are
    /// examined.
    fn survives_change(
        &mut self,
        connection: &Connection,
        database: &Metadata,
    ) -> rusqlite::Result<bool> {
        let (logged_pages, copied_pages) = log_pages(connection)?;
        let progress = Progress {
            log_header: self.log_header(),
            copied_pages,
        };
        let may_be_copying = logged_pages >= CHECKPOINT_PAGES && copied_pages < logged_pages;
        let is_unexplained = |seen: &Seen| {
            database.len() < seen.bytes || (seen.progress == progress && !may_be_copying)
        };
        if self
            .seen
            .as_ref()
            .filter(|seen| !seen.is_as(database))
            .is_some_and(is_unexplained)
        {
            // The pages in memory may be those of the earlier file.
            connection.execute_batch("PRAGMA shrink_memory")?;
            if connection.query_row("PRAGMA quick_check(1)", [], |row| row.get::<_, String>(0))?
                != "ok"
            {
                return Ok(false);
            }
        }
        let is_log_spent = copied_pages == logged_pages;
        self.seen = Some(Seen {
            bytes: database.len(),
            modified: database.modified().ok(),
            progress,
            is_log_spent,
        });
        Ok(true)
    }

    /// SQLite takes no lock on the log itself, so it is safe to open and close.
    fn log_header(&self) -> Vec<u8> {
        let mut header = vec![0; LOG_HEADER_BYTES];
        let outcome =
            File::open(&self.files.log.path).and_then(|mut log| log.read_exact(&mut header));
        outcome.map_or(Vec::new(), |()| header)
    }

    /// Whether the log lacks pages that its index lists. Another process may empty both, so one
    /// look is not enough.
    fn is_log_cut(&self, connection: &Connection) -> rusqlite::Result<bool> {
        let page_bytes: i64 = connection.query_row("PRAGMA page_size", [], |row| row.get(0))?;
        for _ in 0..3 {
            let needed = log_pages(connection)?.0.max(0) * (page_bytes + FRAME_HEADER_BYTES);
            if self
                .files
                .log
                .path
                .metadata()
                .is_ok_and(|log| log.len() >= needed.unsigned_abs())
            {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// Folds the log into a database that has moved. SQLite would leave it behind: the moved file
    /// would lack its last rows, and a file put in its place would be mixed with them.
    pub fn rescue(&self, connection: &Connection) {
        let Files {
            database,
            log,
            index,
            damage,
        } = &*self.files;
        let has_moved = [database, log, index]
            .iter()
            .any(|file| file.look().is_err());
        // A new log means that another process has taken over the name, and perhaps the index.
        let is_taken_over = log.look().is_err() && log.path.exists();
        if has_moved && !is_taken_over && damage.get().is_none() && connection.is_autocommit() {
            // The caller reports the move, and can do no more if this fails too.
            _ = connection.execute_batch("PRAGMA wal_checkpoint(TRUNCATE)");
        }
    }
}

/// How many pages the log holds, and how many of them are in the database too.
fn log_pages(connection: &Connection) -> rusqlite::Result<(i64, i64)> {
    connection.query_row("PRAGMA wal_checkpoint(NOOP)", [], |row| {
        Ok((row.get(1)?, row.get(2)?))
    })
}

fn is_corruption(error: &rusqlite::Error) -> bool {
    matches!(
        error.sqlite_error_code(),
        Some(ErrorCode::DatabaseCorrupt | ErrorCode::NotADatabase)
    )
}
