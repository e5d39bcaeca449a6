//! The record, inside each database, of its format's version and of every model's table.

use super::engine::Lock;
use super::problem::{Outcome, Problem};
use super::session::Session;
use super::value::Value;
use super::{changes, interpreter, migrate, namesakes, renames, sql};
use crate::schema::{Column, Dialect, Names, Storage, Table, quoted};

/// Raise it with any change that an earlier release would misread.
const FORMAT_VERSION: i64 = 1;

/// A table that fits its model.
pub(super) struct Ready {
    /// As the model declares it, without names.
    pub wanted: Table,
    /// The model's columns in the order of its fields, under their stored names.
    pub table: Table,
    pub save: String,
    pub insert: String,
    pub delete: String,
}

/// Creates or adapts the model's table. A table that fits already is only read about, with no lock.
pub(super) fn make_ready(session: &mut Session, wanted: Table) -> Outcome<Ready> {
    let stored = match entry(session, &wanted.model)? {
        Some(stored) if serves(&stored, &wanted) => stored,
        // Another process may get the lock first, so the entry is read again under it.
        _ => session.atomically(Lock::Exclusive, |session| {
            match entry(session, &wanted.model)? {
                Some(stored) if serves(&stored, &wanted) => Ok(stored),
                Some(stored)
                    if namesakes::has_other_owner(&wanted, |other| serves(&stored, other)) =>
                {
                    Err(namesakes::clash(&wanted.model))
                }
                Some(stored) => change(session, stored, &wanted),
                None => {
                    let table = create(session, wanted.clone())?;
                    interpreter::bring_over(session, &table).map(|()| table)
                }
            }
        })?,
    };
    let columns = wanted
        .columns
        .iter()
        .filter_map(|column| stored.column(&column.field))
        .cloned()
        .collect();
    let table = Table { columns, ..stored };
    let save = sql::upsert(session.dialect, &table);
    let insert = sql::insertion_if_new(session.dialect, &table);
    let delete = format!(
        "DELETE FROM {} WHERE {}",
        quoted(&table.name),
        sql::by_key(session.dialect, &table)
    );
    Ok(Ready {
        wanted,
        table,
        save,
        insert,
        delete,
    })
}

/// Adapts the table, and has each change said once it is committed.
fn change(session: &mut Session, stored: Table, wanted: &Table) -> Outcome<Table> {
    let action = format!("the model no longer fits its rows in {}", session.label());
    renames::check(&stored, wanted).map_err(|problem| problem.during(&action))?;
    let renames = renames::after(&stored, wanted);
    let is_empty = !has_rows(session, &stored)?;
    // An empty table is adapted too if it can be, since other processes may still use its columns.
    let adapted = session.atomically(Lock::Exclusive, |session| {
        migrate::adapt(session, stored.clone(), wanted)
    });
    let (table, said) = match adapted {
        Ok((table, remarks)) => (table, [changes::between(&stored, wanted), remarks].concat()),
        Err(_) if is_empty => {
            let table = recreate(session, &stored, wanted.clone())?;
            (
                table,
                vec!["the table had no rows, and was made anew for the changed model".to_owned()],
            )
        }
        Err(problem) => return Err(problem.during(action)),
    };
    for change in said {
        session.announce(format!(
            "note: {} in {}: {change}\n",
            table.model,
            session.label()
        ));
    }
    let table = Table { renames, ..table };
    record(session, &table).map(|()| table)
}

fn serves(stored: &Table, wanted: &Table) -> bool {
    let is_same = |old: &Column, new: &Column| {
        (
            &old.ty,
            &old.definitions,
            old.key,
            old.generated,
            old.retired,
            old.uniqueness(),
        ) == (
            &new.ty,
            &new.definitions,
            new.key,
            new.generated,
            false,
            new.uniqueness(),
        )
    };
    stored
        .columns
        .iter()
        .filter(|column| !column.retired)
        .count()
        == wanted.columns.len()
        && wanted.columns.iter().all(|new| {
            stored
                .column(&new.field)
                .is_some_and(|old| is_same(old, new))
        })
        && wanted
            .columns
            .iter()
            .all(|new| migrate::late_source(stored, wanted, new).is_none())
}

fn entry(session: &mut Session, model: &str) -> Outcome<Option<Table>> {
    Ok(entries(session)?
        .into_iter()
        .find(|table| table.model == model))
}

/// Every model's table, by the model's name.
pub(super) fn entries(session: &mut Session) -> Outcome<Vec<Table>> {
    if !exists(session, "tsl_format")? {
        return Ok(Vec::new());
    }
    let version = session
        .rows("SELECT version FROM tsl_format", &[])?
        .concat();
    let label = session.label().to_owned();
    match version[..] {
        [Value::Integer(FORMAT_VERSION)] => {}
        [Value::Integer(version)] if version > FORMAT_VERSION => {
            return Err(Problem::new(format_args!(
                "database {label} has format version {version}, and this program knows only {FORMAT_VERSION}; \
                 build it with a newer tsl2rs"
            )));
        }
        _ => {
            return Err(Problem::new(format_args!(
                "database {label}: the table tsl_format is damaged"
            )));
        }
    }
    let read = |layout: Value| {
        serde_json::from_str(layout.as_text().unwrap_or_default()).map_err(|error| {
            Problem::new(format_args!(
                "database {label}: the table tsl_models is damaged: {error}"
            ))
        })
    };
    session
        .rows("SELECT layout FROM tsl_models ORDER BY model", &[])?
        .into_iter()
        .flatten()
        .map(read)
        .collect()
}

/// Names, creates and records a table.
pub(super) fn create(session: &mut Session, mut table: Table) -> Outcome<Table> {
    if !exists(session, "tsl_format")? {
        let integer = session.dialect.type_name(Storage::Integer);
        session.batch(&format!(
            "CREATE TABLE tsl_format (version {integer} NOT NULL);
             INSERT INTO tsl_format VALUES ({FORMAT_VERSION});
             CREATE TABLE tsl_models (model TEXT NOT NULL PRIMARY KEY, layout TEXT NOT NULL)"
        ))?;
    }
    table.choose_names(&mut names_in_use(session)?);
    session.batch(&table.creation(session.dialect).join(";\n"))?;
    record(session, &table).map(|()| table)
}

/// Replaces a table without rows, which has nothing to keep.
pub(super) fn recreate(session: &mut Session, empty: &Table, table: Table) -> Outcome<Table> {
    session.batch(&format!("DROP TABLE {}", quoted(&empty.name)))?;
    create(session, table)
}

fn record(session: &mut Session, table: &Table) -> Outcome<()> {
    let layout = serde_json::to_string(table).map_err(Problem::new)?;
    let [model, text] = [0, 1].map(|position| session.dialect.parameter(position, Storage::Text));
    let sql = format!(
        "INSERT INTO tsl_models VALUES ({model}, {text}) ON CONFLICT (model) DO UPDATE SET layout = excluded.layout"
    );
    session
        .execute(&sql, &[Value::from(&*table.model), Value::Text(layout)])
        .map(drop)
}

pub(super) fn has_rows(session: &mut Session, table: &Table) -> Outcome<bool> {
    Ok(!session
        .rows(
            &format!("SELECT 'row' FROM {} LIMIT 1", quoted(&table.name)),
            &[],
        )?
        .is_empty())
}

/// The names of the tables, indexes and views there are, whoever made them.
pub(super) fn names_in_use(session: &mut Session) -> Outcome<Names> {
    let sql = match session.dialect {
        Dialect::Sqlite => "SELECT name FROM sqlite_schema",
        Dialect::Postgres => {
            "WITH own AS (SELECT oid FROM pg_namespace WHERE nspname = current_schema())
             SELECT relname::TEXT FROM pg_class, own WHERE relnamespace = own.oid
             UNION SELECT typname::TEXT FROM pg_type, own WHERE typnamespace = own.oid"
        }
    };
    Ok(Names::in_database(
        session
            .rows(sql, &[])?
            .iter()
            .flatten()
            .filter_map(Value::as_text),
    ))
}

fn exists(session: &mut Session, table: &str) -> Outcome<bool> {
    Ok(!column_names(session, table)?.is_empty())
}

/// None if there is no such table.
pub(super) fn column_names(session: &mut Session, table: &str) -> Outcome<Vec<Value>> {
    let sql = match session.dialect {
        Dialect::Sqlite => "SELECT name FROM pragma_table_info(?1)",
        Dialect::Postgres => {
            "SELECT attname::TEXT FROM pg_attribute JOIN pg_class c ON c.oid = attrelid
             JOIN pg_namespace n ON n.oid = relnamespace
             WHERE relname = $1::TEXT AND nspname = current_schema() AND attnum > 0"
        }
    };
    Ok(session.rows(sql, &[Value::from(table)])?.concat())
}
