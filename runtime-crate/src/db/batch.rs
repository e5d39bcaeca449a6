//! Saves several rows as one change, so that only the end result has to keep each field unique.
//!
//! Both engines check a unique index row by row. So a row that is refused gives up its old unique
//! values at once, which lets the others take them, and is saved again after them.

use std::collections::BTreeMap;
use std::hash::{BuildHasher, RandomState};
use std::sync::Arc;

use super::catalog::Ready;
use super::problem::{Cause, Outcome, Problem};
use super::session::Session;
use super::transaction::{self, with_session};
use super::value::Value;
use super::{sql, write};
use crate::schema::{Column, Dialect, Storage, quoted};

#[derive(Default)]
pub(super) struct Batch {
    /// The rows to save again, by their table and key.
    postponed: BTreeMap<String, (Arc<Ready>, Vec<Value>)>,
    /// The indexes to create again, each with its model and field.
    dropped: BTreeMap<String, (String, String)>,
}

/// Keeps all that `saves` saves, or none of it.
pub(super) fn run(saves: impl FnOnce() -> Outcome<()>) -> Outcome<()> {
    let swap = |batch| {
        with_session(None, |session| {
            Ok(std::mem::replace(&mut session.saving, batch))
        })
    };
    let body = || {
        let outer = swap(Some(Batch::default()))?;
        let _restore = crate::defer(|| drop(transaction::is_open().then(|| swap(outer))));
        saves()?;
        with_session(None, |session| {
            session.saving.take().unwrap_or_default().finish(session)
        })
    };
    transaction::run(body, Result::is_ok)?
}

/// Takes the outcome of a save. Inside a batch, a duplicate is not yet a failure.
pub(super) fn note(
    session: &mut Session,
    ready: &Arc<Ready>,
    row: Vec<Value>,
    outcome: Outcome<()>,
) -> Outcome<()> {
    let Some(batch) = &mut session.saving else {
        return outcome;
    };
    let is_duplicate = outcome.as_ref().is_err_and(Problem::is_duplicate);
    if batch.postponed.is_empty() && !is_duplicate {
        return outcome;
    }
    let key = ready
        .table
        .columns
        .iter()
        .zip(&row)
        .filter(|(column, _)| column.key);
    let key: Vec<Value> = key.map(|(_, value)| value.clone()).collect();
    let identity = format!("{:?}", (&ready.table.name, &key));
    if !is_duplicate {
        // The later of two saves of one row counts.
        batch.postponed.remove(&identity);
        return outcome;
    }
    batch.postponed.insert(identity, (Arc::clone(ready), row));
    let mut unique = ready
        .table
        .columns
        .iter()
        .filter(|column| !column.key && column.uniqueness() == Some(true));
    unique.try_for_each(|column| vacate(session, ready, column, &key))
}

/// Frees the value that the row with `key` has in `column`. The row stays, as it may hold the data
/// of removed fields.
fn vacate(session: &mut Session, ready: &Ready, column: &Column, key: &[Value]) -> Outcome<()> {
    let dialect = session.dialect;
    let table = &ready.table;
    let random = RandomState::new().hash_one(()).cast_signed();
    let stand_in = match column.storage() {
        Storage::Boolean if dialect == Dialect::Postgres => {
            return drop_index(session, ready, column);
        }
        Storage::Boolean | Storage::Integer => Value::Integer(random),
        Storage::Float => Value::Float(random as f64),
        Storage::Text | Storage::Document => Value::Text(super::new_id()),
    };
    let update = format!(
        "UPDATE {} SET {} = {} WHERE {}",
        quoted(&table.name),
        quoted(&column.name),
        dialect.parameter(key.len(), column.storage()),
        sql::by_key(dialect, table)
    );
    session
        .execute(&update, &[key, &[stand_in]].concat())
        .map(drop)
}

/// A boolean has no value to spare.
fn drop_index(session: &mut Session, ready: &Ready, column: &Column) -> Outcome<()> {
    let creation = column.index_creation(&ready.table.name, session.dialect);
    let (Some(batch), Some(index), Some(creation)) = (&mut session.saving, &column.index, creation)
    else {
        return Ok(());
    };
    batch
        .dropped
        .insert(creation, (ready.table.model.clone(), column.field.clone()));
    session.batch(&format!("DROP INDEX IF EXISTS {}", quoted(&index.name)))
}

impl Batch {
    fn finish(self, session: &mut Session) -> Outcome<()> {
        for (ready, row) in self.postponed.into_values() {
            let outcome = write::put(session, &ready, &ready.save, &row);
            outcome.map_err(|problem| {
                problem.during(format_args!("cannot save {}", ready.table.model))
            })?;
        }
        for (creation, (model, field)) in self.dropped {
            session.batch(&creation).map_err(|problem| match problem.cause() {
                Cause::Duplicate(_) => Problem::caused(
                    problem.cause().clone(),
                    format_args!("cannot save {model}: {field} must be unique, and two rows would have the same value"),
                ),
                _ => problem,
            })?;
        }
        Ok(())
    }
}
