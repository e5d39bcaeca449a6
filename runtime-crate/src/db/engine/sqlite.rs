//! SQLite, through rusqlite.

use std::path::Path;
use std::time::Duration;

use rusqlite::config::DbConfig;
use rusqlite::functions::{Context, FunctionFlags};
use rusqlite::types::ValueRef;
use rusqlite::{CachedStatement, ErrorCode, OpenFlags};

use super::{Connection, Lock, OnRow, PATIENCE, waited_too_long};
use crate::db::problem::{Cause, Outcome, Problem};
use crate::db::value::Value;

/// SQLite's own wait grows to 100 ms, in which a busy process takes the lock again and again.
const PAUSE: Duration = Duration::from_millis(1);
const CACHED_STATEMENTS: usize = 256;

pub(in crate::db) struct Sqlite {
    connection: rusqlite::Connection,
    label: String,
}

impl Sqlite {
    /// Opens the file, or a database in memory.
    pub fn open(path: Option<&Path>) -> Outcome<Sqlite> {
        let label = path.map_or_else(|| ":memory:".to_owned(), |path| path.display().to_string());
        let flags = OpenFlags::SQLITE_OPEN_READ_WRITE | OpenFlags::SQLITE_OPEN_CREATE | OpenFlags::SQLITE_OPEN_NO_MUTEX;
        let opened = rusqlite::Connection::open_with_flags(path.unwrap_or(":memory:".as_ref()), flags);
        let mut connection = opened.map_err(|error| match path.and_then(obstacle) {
            Some(obstacle) => Problem::new(format_args!("database {label}: {obstacle}")),
            None => problem(&label, &error),
        })?;
        set_up(&mut connection).map_err(|error| problem(&label, &error))?;
        Ok(Sqlite { connection, label })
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
                Value::Array(_) | Value::Object(_) | Value::Record(..) => unreachable!("a document is bound as text"),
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
                Err(_) => return Err(Problem::new(format_args!("database {}: a value is not UTF-8", self.label))),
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
        let changed = self.bound(sql, parameters).and_then(|mut statement| statement.raw_execute());
        changed.map(|count| count as u64).map_err(|error| problem(&self.label, &error))
    }

    fn batch(&mut self, sql: &str) -> Outcome<()> {
        self.connection.execute_batch(sql).map_err(|error| problem(&self.label, &error))
    }
}

fn set_up(connection: &mut rusqlite::Connection) -> rusqlite::Result<()> {
    connection.busy_handler(Some(pause))?;
    use_write_ahead_log(connection)?;
    connection.execute_batch("PRAGMA synchronous = NORMAL")?;
    // Otherwise a statement with a parameter for its LIMIT is compiled again each time that it runs.
    connection.set_db_config(DbConfig::SQLITE_DBCONFIG_ENABLE_QPSG, true)?;
    connection.set_prepared_statement_cache_capacity(CACHED_STATEMENTS);
    define(connection, "starts_with", |text, part| Ok(text.starts_with(part)))?;
    define(connection, "ends_with", |text, part| Ok(text.ends_with(part)))?;
    define(
        connection,
        "same_value",
        |left, right| Ok(Value::from_document(left)?.equals(&Value::from_document(right)?)),
    )
}

/// Waits a moment, unless the attempts so far have used up the time.
fn pause(attempts: i32) -> bool {
    std::thread::sleep(PAUSE);
    PAUSE * attempts.unsigned_abs() < PATIENCE
}

fn use_write_ahead_log(connection: &rusqlite::Connection) -> rusqlite::Result<()> {
    let deadline = std::time::Instant::now() + PATIENCE;
    loop {
        let Err(error) = connection.execute_batch("PRAGMA journal_mode = WAL") else { return Ok(()) };
        match error.sqlite_error_code() {
            // When two connections switch a new file at once, SQLite fails one without calling its busy handler.
            Some(ErrorCode::DatabaseBusy) if std::time::Instant::now() < deadline => std::thread::sleep(PAUSE),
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
    let flags = FunctionFlags::SQLITE_UTF8 | FunctionFlags::SQLITE_DETERMINISTIC;
    connection.create_scalar_function(name, 2, flags, move |context: &mut Context<'_>| {
        let (Ok(left), Ok(right)) = (context.get_raw(0).as_str(), context.get_raw(1).as_str()) else { return Ok(None) };
        test(left, right).map(Some).map_err(|problem| rusqlite::Error::UserFunctionError(problem.to_string().into()))
    })
}

/// Why a file could not be opened. SQLite says only that it could not.
fn obstacle(path: &Path) -> Option<String> {
    match path.parent() {
        _ if path.is_dir() => Some("it is a folder".to_owned()),
        Some(folder) if !folder.is_dir() => Some(format!("the folder {} does not exist", folder.display())),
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
        Some(ErrorCode::CannotOpen) => "the file cannot be opened; check its permissions and its folder's".to_owned(),
        Some(ErrorCode::DiskFull) => "the disk is full".to_owned(),
        Some(ErrorCode::SystemIoFailure) => format!("{message} (the disk may be full or failing, or a quota reached)"),
        _ => message,
    };
    Problem::caused(cause, format_args!("database {label}: {message}"))
}
