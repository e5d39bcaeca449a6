//! SQLite, through rusqlite.

use std::path::Path;
use std::sync::{Arc, Mutex, PoisonError, Weak};
use std::time::Duration;

use rusqlite::config::DbConfig;
use rusqlite::functions::{Context, FunctionFlags};
use rusqlite::types::ValueRef;
use rusqlite::{CachedStatement, ErrorCode, OpenFlags};

use super::watch::{self, Files, Watch};
use super::{Connection, Lock, OnRow, PATIENCE, column_is_gone, waited_too_long};
use crate::db::document;
use crate::db::problem::{Cause, Outcome, Problem};
use crate::db::value::Value;
use crate::fs::guard::Hold;

/// SQLite's own wait grows to 100 ms, in which a busy process takes the lock again and again.
const PAUSE: Duration = Duration::from_millis(1);
const IN_MEMORY: &str = ":memory:";
const CACHED_STATEMENTS: usize = 256;
const PURE: FunctionFlags = FunctionFlags::SQLITE_UTF8.union(FunctionFlags::SQLITE_DETERMINISTIC);

pub(in crate::db) struct Sqlite {
    connection: rusqlite::Connection,
    label: String,
    watch: Option<Watch>,
    /// After the connection, so that it is dropped after it.
    _hold: Option<Hold>,
}

impl Sqlite {
    pub fn in_memory() -> Outcome<Sqlite> {
        let mut connection = connect(IN_MEMORY.as_ref(), OpenFlags::SQLITE_OPEN_READ_WRITE)?;
        set_up(&mut connection).map_err(|error| problem(IN_MEMORY, &error))?;
        Ok(Sqlite {
            connection,
            label: IN_MEMORY.to_owned(),
            watch: None,
            _hold: None,
        })
    }

    /// Opens or makes the file. `files` are those of the database's other connections, and this one
    /// must find the same.
    pub fn open(path: &Path, files: &Mutex<Weak<Files>>) -> Outcome<Sqlite> {
        let label = path.display().to_string();
        let lost = |loss: String| Problem::new(format_args!("database {label}: {loss}"));
        let mut shared = files.lock().unwrap_or_else(PoisonError::into_inner);
        let known = shared.upgrade();
        let mut flags = OpenFlags::SQLITE_OPEN_READ_WRITE;
        match &known {
            Some(files) => _ = files.check_in_place().map_err(lost)?,
            None => {
                flags |= OpenFlags::SQLITE_OPEN_CREATE;
                restore_permissions(path);
            }
        }
        let mut hold = Hold::all_files();
        let mut connection = connect(path, flags)?;
        set_up(&mut connection).map_err(|error| problem(&label, &error))?;
        let files = known.unwrap_or_else(|| Arc::new(Files::at(path)));
        *shared = Arc::downgrade(&files);
        hold.narrow_to(files.identities());
        let mut watch = Watch::new(files);
        watch.check(&connection).map_err(lost)?;
        Ok(Sqlite {
            connection,
            label,
            watch: Some(watch),
            _hold: Some(hold),
        })
    }

    /// Opens a file that must stay as it is, whatever its journal mode.
    #[cfg(feature = "postgres")]
    pub fn open_to_read(path: &Path) -> Outcome<Sqlite> {
        let label = path.display().to_string();
        // On closing, a connection that may write folds a log into the file, and one that may not
        // leaves an empty log.
        let [log, _] = watch::companions(path);
        let flags = if log.exists() {
            OpenFlags::SQLITE_OPEN_READ_ONLY
        } else {
            OpenFlags::SQLITE_OPEN_READ_WRITE
        };
        let mut connection = connect(path, flags)?;
        connection
            .busy_handler(Some(pause))
            .map_err(|error| problem(&label, &error))?;
        Ok(Sqlite {
            connection,
            label,
            watch: None,
            _hold: None,
        })
    }

    /// Fails if the database's files are no longer those that the next run would open.
    fn check_files(&mut self) -> Outcome<()> {
        let outcome = match &mut self.watch {
            Some(watch) if self.connection.is_autocommit() => watch.check(&self.connection),
            Some(watch) => watch.files.check_in_place().map(drop),
            None => Ok(()),
        };
        outcome.map_err(|loss| {
            Problem::caused(
                Cause::Engine,
                format_args!("database {}: {loss}", self.label),
            )
        })
    }

    fn bound(&self, sql: &str, parameters: &[Value]) -> rusqlite::Result<CachedStatement<'_>> {
        let mut statement = self.connection.prepare_cached(sql)?;
        for (position, parameter) in parameters.iter().enumerate() {
            let value = match parameter {
                Value::Null => ValueRef::Null,
                Value::Boolean(truth) => ValueRef::Integer(i64::from(*truth)),
                Value::Integer(number) => ValueRef::Integer(*number),
                Value::Float(number) => ValueRef::Real(*number),
                Value::Text(text) => ValueRef::Text(text.as_bytes()),
                Value::Array(_) | Value::Object(_) | Value::Record(..) => {
                    unreachable!("a document is bound as text")
                }
            };
            statement.raw_bind_parameter(position + 1, value)?;
        }
        Ok(statement)
    }

    fn value(&self, cell: ValueRef<'_>) -> Outcome<Value> {
        Ok(match cell {
            ValueRef::Null => Value::Null,
            ValueRef::Integer(number) => Value::Integer(number),
            ValueRef::Real(number) => Value::Float(number),
            ValueRef::Text(bytes) | ValueRef::Blob(bytes) => match str::from_utf8(bytes) {
                Ok(text) => Value::from(text),
                Err(_) => {
                    return Err(Problem::new(format_args!(
                        "database {}: a value is not UTF-8",
                        self.label
                    )));
                }
            },
        })
    }
}

impl Connection for Sqlite {
    fn label(&self) -> &str {
        &self.label
    }

    fn is_usable(&self) -> bool {
        self.connection.is_autocommit()
    }

    fn begin(&mut self, _: Lock) -> Outcome<()> {
        // A transaction that asked for the lock only at its first write could not wait for it.
        self.control("BEGIN IMMEDIATE")
    }

    fn commit(&mut self) -> Outcome<()> {
        self.check_files()?;
        self.control("COMMIT")?;
        // A large transaction ends with a checkpoint, which would explain away the next change to
        // the file.
        self.check_files()
    }

    fn control(&mut self, sql: &str) -> Outcome<()> {
        self.execute(sql, &[]).map(drop)
    }

    fn query(&mut self, sql: &str, parameters: &[Value], on_row: OnRow) -> Outcome<()> {
        let failed = |error| problem(&self.label, &error);
        let mut statement = self.bound(sql, parameters).map_err(failed)?;
        let width = statement.column_count();
        let mut rows = statement.raw_query();
        while let Some(row) = rows.next().map_err(failed)? {
            let mut values = Vec::with_capacity(width);
            for position in 0..width {
                values.push(self.value(row.get_ref(position).map_err(failed)?)?);
            }
            on_row(values)?;
        }
        Ok(())
    }

    fn execute(&mut self, sql: &str, parameters: &[Value]) -> Outcome<u64> {
        if self.connection.is_autocommit() {
            self.check_files()?;
        }
        let changed = self
            .bound(sql, parameters)
            .and_then(|mut statement| statement.raw_execute());
        let changed = changed.map_err(|error| problem(&self.label, &error))?;
        if self.connection.is_autocommit()
            && self.watch.as_ref().is_some_and(Watch::expects_new_log)
        {
            self.check_files()?;
        }
        Ok(changed as u64)
    }

    fn batch(&mut self, sql: &str) -> Outcome<()> {
        self.connection
            .execute_batch(sql)
            .map_err(|error| problem(&self.label, &error))
    }
}

impl Drop for Sqlite {
    fn drop(&mut self) {
        if let Some(watch) = &self.watch {
            // An open transaction is undone in any case.
            _ = self.connection.execute_batch("ROLLBACK");
            watch.rescue(&self.connection);
        }
    }
}

fn connect(path: &Path, flags: OpenFlags) -> Outcome<rusqlite::Connection> {
    rusqlite::Connection::open_with_flags(path, flags | OpenFlags::SQLITE_OPEN_NO_MUTEX).map_err(
        |error| {
            let label = path.display().to_string();
            match obstacle(path) {
                Some(obstacle) => Problem::new(format_args!("database {label}: {obstacle}")),
                None => problem(&label, &error),
            }
        },
    )
}

/// Reading a read-only database leaves a read-only log and index, which would keep it so after it
/// has been made writable.
fn restore_permissions(path: &Path) {
    let Some(wanted) = path
        .metadata()
        .ok()
        .map(|file| file.permissions())
        .filter(|mode| !mode.readonly())
    else {
        return;
    };
    for companion in watch::companions(path) {
        if companion
            .symlink_metadata()
            .is_ok_and(|file| file.is_file() && file.permissions().readonly())
        {
            // If that is not allowed, a write will say that the database is read-only.
            _ = std::fs::set_permissions(companion, wanted.clone());
        }
    }
}

fn set_up(connection: &mut rusqlite::Connection) -> rusqlite::Result<()> {
    connection.busy_handler(Some(pause))?;
    use_write_ahead_log(connection)?;
    // The first read makes the log and its index.
    connection.execute_batch("PRAGMA synchronous = NORMAL; PRAGMA schema_version")?;
    // Otherwise the quoted name of a column that has been renamed is taken for a string.
    connection.set_db_config(DbConfig::SQLITE_DBCONFIG_DQS_DML, false)?;
    // Otherwise a statement with a parameter for its LIMIT is compiled again each time that it
    // runs.
    connection.set_db_config(DbConfig::SQLITE_DBCONFIG_ENABLE_QPSG, true)?;
    connection.set_prepared_statement_cache_capacity(CACHED_STATEMENTS);
    connection.create_scalar_function("folded", 1, PURE, |context: &mut Context<'_>| {
        Ok(context
            .get_raw(0)
            .as_bytes()
            .ok()
            .and_then(document::folded))
    })?;
    define(connection, "starts_with", |text, part| {
        Ok(text.starts_with(part))
    })?;
    define(connection, "ends_with", |text, part| {
        Ok(text.ends_with(part))
    })?;
    define(connection, "same_value", |left, right| {
        Ok(Value::from_document(left)?.equals(&Value::from_document(right)?))
    })
}

/// Waits a moment, unless the attempts so far have used up the time.
fn pause(attempts: i32) -> bool {
    std::thread::sleep(PAUSE);
    PAUSE * attempts.unsigned_abs() < PATIENCE
}

fn use_write_ahead_log(connection: &rusqlite::Connection) -> rusqlite::Result<()> {
    let deadline = std::time::Instant::now() + PATIENCE;
    loop {
        let Err(error) = connection.execute_batch("PRAGMA journal_mode = WAL") else {
            return Ok(());
        };
        match error.sqlite_error_code() {
            // When two connections switch a new file at once, SQLite fails one without calling its
            // busy handler.
            Some(ErrorCode::DatabaseBusy) if std::time::Instant::now() < deadline => {
                std::thread::sleep(PAUSE)
            }
            // It can still be read as it is, and a write will say what is wrong.
            Some(ErrorCode::ReadOnly) => return Ok(()),
            _ => return Err(error),
        }
    }
}

/// Adds a test on two texts, which gives null if either is null.
fn define(
    connection: &rusqlite::Connection,
    name: &str,
    test: fn(&str, &str) -> Outcome<bool>,
) -> rusqlite::Result<()> {
    connection.create_scalar_function(name, 2, PURE, move |context: &mut Context<'_>| {
        let (Ok(left), Ok(right)) = (context.get_raw(0).as_str(), context.get_raw(1).as_str())
        else {
            return Ok(None);
        };
        test(left, right)
            .map(Some)
            .map_err(|problem| rusqlite::Error::UserFunctionError(problem.to_string().into()))
    })
}

/// Why a file could not be opened. SQLite says only that it could not.
fn obstacle(path: &Path) -> Option<String> {
    match path.parent() {
        _ if path.is_dir() => Some("it is a folder".to_owned()),
        Some(folder) if !folder.is_dir() => {
            Some(format!("the folder {} does not exist", folder.display()))
        }
        _ => None,
    }
}

#[cold]
fn problem(label: &str, error: &rusqlite::Error) -> Problem {
    let (code, message) = match error {
        rusqlite::Error::SqlInputError { error, msg, .. } => (Some(error.code), msg.clone()),
        _ => (error.sqlite_error_code(), error.to_string()),
    };
    let cause = match message.strip_prefix("UNIQUE constraint failed: ") {
        Some(column) => Cause::Duplicate(column.to_owned()),
        None => Cause::Engine,
    };
    let message = match code {
        Some(ErrorCode::DatabaseBusy) => waited_too_long(),
        Some(ErrorCode::NotADatabase) => "the file is not a database".to_owned(),
        Some(ErrorCode::ReadOnly) => "the file or its folder is read-only".to_owned(),
        // SQLite does not say when it has run out of descriptors. A pipe needs nothing else.
        Some(ErrorCode::CannotOpen) => match std::io::pipe() {
            Ok(_) => "the file cannot be opened; check its permissions and its folder's".to_owned(),
            Err(error) => format!("the file cannot be opened: {error}"),
        },
        Some(ErrorCode::DiskFull) => "the disk is full".to_owned(),
        Some(ErrorCode::SystemIoFailure) => {
            format!("{message} (the disk may be full or failing, or a quota reached)")
        }
        _ if message.starts_with("no such column") || message.contains("has no column named") => {
            column_is_gone(&message)
        }
        _ => message,
    };
    Problem::caused(cause, format_args!("database {label}: {message}"))
}
