//! What the runtime needs from a database engine.

#[cfg(feature = "postgres")]
pub(super) mod postgres;
#[cfg(feature = "postgres")]
mod server;
pub(super) mod sqlite;
#[cfg(feature = "postgres")]
mod tls;
mod watch;

use std::time::Duration;

use super::problem::Outcome;
use super::value::Value;
pub(super) use watch::Files;

/// How long an operation waits for other writers.
pub(super) const PATIENCE: Duration = Duration::from_secs(30);

pub(super) fn waited_too_long() -> String {
    format!(
        "another transaction kept the database for more than {} seconds",
        PATIENCE.as_secs()
    )
}

/// Explains an engine's complaint about a column that it does not have.
pub(super) fn column_is_gone(complaint: &str) -> String {
    format!(
        "{complaint}; the field has been renamed or its table changed since this program started"
    )
}

/// Whom a writer keeps out. In SQLite every writer keeps out every other.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Lock {
    /// Only those that take it exclusively.
    Shared,
    Exclusive,
}

pub(super) type OnRow<'a> = &'a mut dyn FnMut(Vec<Value>) -> Outcome<()>;

/// Parameters and the values of rows are null, booleans, numbers and text. SQLite gives a boolean
/// as an integer.
pub(super) trait Connection: Send {
    /// The database as a message names it.
    fn label(&self) -> &str;

    /// Whether it is open and outside any transaction, as far as is known without asking.
    fn is_usable(&self) -> bool;

    /// Opens a transaction and waits for the lock. If that fails, none is open.
    fn begin(&mut self, lock: Lock) -> Outcome<()>;

    fn commit(&mut self) -> Outcome<()>;

    /// Runs a frequent statement of transaction control, in the cheapest way.
    fn control(&mut self, sql: &str) -> Outcome<()>;

    fn query(&mut self, sql: &str, parameters: &[Value], on_row: OnRow) -> Outcome<()>;

    fn execute(&mut self, sql: &str, parameters: &[Value]) -> Outcome<u64>;

    fn batch(&mut self, sql: &str) -> Outcome<()>;
}
