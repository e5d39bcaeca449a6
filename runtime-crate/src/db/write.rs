//! Saves and deletes single rows.

use std::sync::Arc;

use super::batch;
use super::catalog::Ready;
use super::engine::Lock;
use super::problem::{Cause, Outcome, Problem};
use super::record::Declaration;
use super::session::Session;
use super::stored::Model;
use super::transaction::with_session;
use super::value::Value;
use crate::schema::{Column, Dialect};

pub(super) fn save<M: Model>(model: &M) -> Outcome<()> {
    let outcome = model
        .store()
        .and_then(|record| save_record(M::DECLARATION, record));
    outcome.map_err(|problem| problem.during(format_args!("cannot save {}", M::DECLARATION.name)))
}

pub(super) fn insert<M: Model>(model: &M) -> Outcome<()> {
    let outcome = model
        .store()
        .and_then(|record| insert_record(M::DECLARATION, record));
    outcome.map_err(|problem| problem.during(format_args!("cannot insert {}", M::DECLARATION.name)))
}

pub(super) fn save_all(models: impl IntoIterator<Item: Model>) -> Outcome<()> {
    batch::run(|| models.into_iter().try_for_each(|model| save(&model)))
}

pub(super) fn delete<M: Model>(model: &M) -> Outcome<()> {
    let outcome = model
        .store()
        .and_then(|record| delete_record(M::DECLARATION, record));
    outcome.map_err(|problem| problem.during(format_args!("cannot delete {}", M::DECLARATION.name)))
}

fn save_record(declaration: &'static Declaration, record: Value) -> Outcome<()> {
    with_row(declaration, record, |session, ready, row| {
        let outcome = put(session, ready, &ready.save, &row).map(drop);
        batch::note(session, ready, row, outcome)
    })
}

fn insert_record(declaration: &'static Declaration, record: Value) -> Outcome<()> {
    with_row(declaration, record, |session, ready, row| {
        if put(session, ready, &ready.insert, &row)? > 0 {
            return Ok(());
        }
        let key = ready
            .table
            .columns
            .iter()
            .zip(&row)
            .filter(|(column, _)| column.key);
        let key: Vec<_> = key
            .map(|(column, value)| format!("{} {}", column.field, value.describe()))
            .collect();
        let cause = Cause::Duplicate(ready.table.name.clone());
        Err(Problem::caused(
            cause,
            format_args!("there is already a row with {}", key.join(" and ")),
        ))
    })
}

/// Gives `work` the record as its table's columns hold it.
fn with_row(
    declaration: &'static Declaration,
    record: Value,
    work: impl FnOnce(&mut Session, &Arc<Ready>, Vec<Value>) -> Outcome<()>,
) -> Outcome<()> {
    let mut row = fields(record);
    // Two saves that run side by side could each wait for the other's unique value.
    let has_unique = declaration.fields.iter().any(|field| field.unique);
    let lock = if has_unique {
        Lock::Exclusive
    } else {
        Lock::Shared
    };
    with_session(Some(lock), |session| {
        let ready = session.table(declaration)?;
        encode(&mut row, &ready.table.columns, session.dialect)?;
        work(session, &ready, row)
    })
}

/// Runs a statement that takes a whole row.
pub(super) fn put(session: &mut Session, ready: &Ready, sql: &str, row: &[Value]) -> Outcome<u64> {
    let has_unique = ready
        .table
        .columns
        .iter()
        .any(|column| column.uniqueness() == Some(true));
    let outcome = if has_unique && session.dialect == Dialect::Postgres {
        // A duplicate would otherwise spoil the whole of an open transaction.
        session.atomically(Lock::Exclusive, |session| session.execute(sql, row))
    } else {
        write(session, Lock::Shared, sql, row)
    };
    outcome.map_err(|problem| explain_duplicate(problem, ready, row))
}

fn delete_record(declaration: &'static Declaration, record: Value) -> Outcome<()> {
    let row = fields(record).into_iter().zip(declaration.fields);
    let mut key: Vec<_> = row
        .filter_map(|(value, field)| field.key.then_some(value))
        .collect();
    with_session(Some(Lock::Shared), |session| {
        let ready = session.table(declaration)?;
        encode(&mut key, ready.table.keys(), session.dialect)?;
        write(session, Lock::Shared, &ready.delete, &key).map(drop)
    })
}

/// Runs one statement that changes rows. SQLite takes its lock by itself.
pub(super) fn write(
    session: &mut Session,
    lock: Lock,
    sql: &str,
    parameters: &[Value],
) -> Outcome<u64> {
    if session.dialect == Dialect::Sqlite || session.is_in_transaction() {
        session.execute(sql, parameters)
    } else {
        session.atomically(lock, |session| session.execute(sql, parameters))
    }
}

/// Turns fields into what their columns hold, or refuses one by name.
pub(super) fn encode<'a>(
    row: &mut [Value],
    columns: impl IntoIterator<Item = &'a Column>,
    dialect: Dialect,
) -> Outcome<()> {
    for (value, column) in row.iter_mut().zip(columns) {
        let outcome = value
            .check_storable(dialect)
            .and_then(|()| value.encode(column.storage()));
        outcome.map_err(|problem| problem.in_field(&column.field))?;
    }
    Ok(())
}

fn fields(record: Value) -> Vec<Value> {
    let Value::Record(_, fields) = record else {
        unreachable!("the derive stores a model as a record")
    };
    fields
}

fn explain_duplicate(problem: Problem, ready: &Ready, row: &[Value]) -> Problem {
    let Cause::Duplicate(named) = problem.cause() else {
        return problem;
    };
    let is_named = |column: &Column| {
        column
            .index
            .as_ref()
            .is_some_and(|index| index.name == *named)
            || format!("{}.{}", ready.table.name, column.name) == *named
    };
    match ready
        .table
        .columns
        .iter()
        .zip(row)
        .find(|(column, _)| is_named(column))
    {
        Some((Column { field, .. }, value)) => Problem::caused(
            problem.cause().clone(),
            format_args!(
                "{field} must be unique, and another row has {}",
                value.describe()
            ),
        ),
        None => problem,
    }
}
