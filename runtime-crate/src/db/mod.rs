//! Models in SQLite or PostgreSQL.
//!
//! Derive `Model` on a struct to give it a table, and `Stored` on the types of its fields. [`save`]
//! and [`delete`] write rows, [`query!`](crate::query) selects them, and [`transaction`] groups
//! writes. The table is created, or adapted to a changed struct, when the model is first used. A
//! failure is a fault; [`fallible`] and the `try_` methods of [`Query`] give it as an [`Error`]
//! instead.
//!
//! ```
//! use tsl_runtime::prelude::*;
//!
//! #[derive(Model)]
//! struct Parcel {
//!     #[model(id)]
//!     code: String,
//!     grams: i64,
//! }
//!
//! db::configure(":memory:");
//! db::save(&Parcel { code: "A7".to_owned(), grams: 950 });
//! assert_eq!(query!(Parcel, "WHERE grams > ?1", 500).count(), 1);
//! ```

mod batch;
mod catalog;
mod changes;
mod check;
mod convert;
#[cfg(feature = "postgres")]
mod copy;
mod database;
mod describe;
mod document;
mod engine;
#[doc(hidden)]
pub mod expansion;
pub mod fallible;
mod interpreter;
mod migrate;
mod namesakes;
mod permits;
mod problem;
mod query;
mod record;
mod renames;
mod selection;
mod session;
mod sql;
mod stored;
mod target;
mod transaction;
mod value;
mod write;

use crate::Error;
#[cfg(feature = "postgres")]
pub(crate) use copy::copy_if_asked;
use problem::{Outcome, Problem, or_fault};
pub use query::Query;
pub use selection::Db;
pub(crate) use selection::isolate;
#[cfg(feature = "server")]
pub(crate) use selection::reads_are_quick;
pub use stored::{Model, Param, Stored};

/// Chooses the database: a file's path, `:memory:`, or a `postgres://` URL. `--db=…` and `TSL_DB`
/// override it.
///
/// It changes nothing where a [`Db`] was given, nor in a script whose host has called it.
#[track_caller]
pub fn configure(database: &str) {
    or_fault(choose(database));
}

fn choose(database: &str) -> Outcome<()> {
    if transaction::is_open() {
        return Err(Problem::new(
            "db.configure cannot be called inside a transaction",
        ));
    }
    selection::configure(database)
}

/// Adds the model's row, or replaces the one with its key.
#[track_caller]
pub fn save(model: &impl Model) {
    or_fault(write::save(model));
}

/// Adds the model's row. A row with its key, or with the same value in a `unique` field, is an
/// `Error` and stays.
#[track_caller]
pub fn insert(model: &impl Model) -> Result<(), Error> {
    unless_duplicate(write::insert(model))
}

/// Saves every model, or none. A `unique` value may pass from one of them to another.
#[track_caller]
pub fn save_all(models: impl IntoIterator<Item: Model>) {
    or_fault(write::save_all(models));
}

/// As [`save_all`] for rows of several models, each of which `saves` saves. It must do nothing else
/// with them.
#[track_caller]
pub fn save_together(saves: impl FnOnce()) {
    or_fault(batch::run(|| {
        saves();
        Ok(())
    }));
}

/// As [`save`], but another row with the same value in a `unique` field is an `Error`.
#[track_caller]
pub fn save_unique(model: &impl Model) -> Result<(), Error> {
    unless_duplicate(write::save(model))
}

/// As [`save_all`], but another row with the same value in a `unique` field is an `Error`.
#[track_caller]
pub fn save_all_unique(models: impl IntoIterator<Item: Model>) -> Result<(), Error> {
    unless_duplicate(write::save_all(models))
}

#[track_caller]
fn unless_duplicate(outcome: Outcome<()>) -> Result<(), Error> {
    match outcome {
        Err(problem) if !problem.is_duplicate() => crate::fault(problem),
        _ => Ok(outcome?),
    }
}

/// Removes the row with the model's key, if there is one.
#[track_caller]
pub fn delete(model: &impl Model) {
    or_fault(write::delete(model));
}

/// Runs `body` once, alone among writers. What it wrote on this thread is kept unless it faults or
/// panics.
#[track_caller]
pub fn transaction<T>(body: impl FnOnce() -> T) -> T {
    or_fault(transaction::run(body, |_| true))
}

/// As [`transaction`], and what `body` wrote is also undone if it gives an `Err`.
#[track_caller]
pub fn try_transaction<T>(body: impl FnOnce() -> Result<T, Error>) -> Result<T, Error> {
    or_fault(transaction::run(body, Result::is_ok))
}

/// As [`transaction`], but what `body` wrote is always undone.
#[track_caller]
pub fn dry_run<T>(body: impl FnOnce() -> T) -> T {
    or_fault(transaction::run(body, |_| false))
}

/// Keeps the model's name for it. A hosted script starts with this, and so faults if another has
/// taken the name.
#[track_caller]
pub fn reserve<M: Model>() {
    or_fault(selection::with_handle(|db| {
        db.with_reservations(|reserved| reserved.add(M::DECLARATION))
    }));
}

/// A value for a `generated` field: a UUID that sorts after every earlier one of this process.
pub fn new_id() -> String {
    uuid::Uuid::now_v7()
        .hyphenated()
        .encode_lower(&mut uuid::Uuid::encode_buffer())
        .to_owned()
}

/// Closes the idle connections, which folds SQLite's log back into its file. The next operation
/// opens one again.
pub fn close() {
    selection::close_idle();
}

/// Undoes this thread's open transaction and closes the database, as the process is about to end.
pub(crate) fn abandon() {
    transaction::abandon();
    close();
}
