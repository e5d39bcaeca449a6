//! `--db-import=FILE`: copies a SQLite file's rows to the program's database, by the layouts that
//! the file records.

use std::ffi::OsStr;
use std::sync::Arc;

use super::engine::Lock;
use super::engine::sqlite::Sqlite;
use super::problem::{Outcome, Problem};
use super::session::Session;
use super::target::Target;
use super::value::Value;
use super::{catalog, interpreter, selection, sql, write};
use crate::schema::{Dialect, Storage, Table, quoted};
use crate::{exit, output};

/// If the command line asks for a copy, makes it in place of running the script.
pub(crate) fn copy_if_asked() {
    let Some(source) = selection::option("--db-import=") else {
        return;
    };
    match copy(&source) {
        Ok(counts) => {
            for (name, count) in counts {
                crate::println!(
                    "{name}: {count} {}",
                    if count == 1 { "row" } else { "rows" }
                );
            }
            exit::now(0)
        }
        Err(problem) => {
            output::write_error(&format!("error: nothing was imported: {problem}\n"));
            exit::now(1)
        }
    }
}

/// Gives the number of rows of each model.
fn copy(file: &OsStr) -> Outcome<Vec<(String, usize)>> {
    if selection::OVERRIDE.is_none() {
        return Err(Problem::new("say where the rows go with --db=… or TSL_DB"));
    }
    let source = Target::parse(file)?;
    let destination = selection::current()?;
    let path = match &source {
        Target::File(path) if !path.is_file() => {
            return Err(Problem::new(format!("there is no file {}", path.display())));
        }
        Target::File(path) if source != destination.target => path,
        _ => {
            return Err(Problem::new(
                "--db-import takes a SQLite file other than the destination",
            ));
        }
    };
    let mut from = Session::new(
        Box::new(Sqlite::open_to_read(path)?),
        Dialect::Sqlite,
        Arc::default(),
    );
    let mut to = destination.lease(Some(Lock::Exclusive))?;
    // One transaction sees one state of the file, though a program may still be writing to it.
    from.batch("BEGIN")?;
    to.session()
        .atomically(Lock::Exclusive, |to| copy_all(&mut from, to))
}

fn copy_all(from: &mut Session, to: &mut Session) -> Outcome<Vec<(String, usize)>> {
    let tables = catalog::entries(from)?;
    let existing = catalog::entries(to)?;
    let mut counts = Vec::new();
    for table in &tables {
        let copy = match existing.iter().find(|other| other.model == table.model) {
            Some(other) if catalog::has_rows(to, other)? => {
                return Err(Problem::new(format_args!(
                    "{} already has rows in {}",
                    table.model,
                    to.label()
                )));
            }
            Some(empty) => catalog::recreate(to, empty, table.clone())?,
            None => catalog::create(to, table.clone())?,
        };
        let count =
            copy_rows(from, table, to, &copy).map_err(|problem| problem.during(&table.model))?;
        counts.push((table.model.clone(), count));
    }
    if interpreter::has_table(from)? {
        counts.extend(copy_interpreter_rows(from, to, &tables, &existing)?);
    }
    if counts.is_empty() {
        return Err(Problem::new(format_args!(
            "{} holds no models",
            from.label()
        )));
    }
    Ok(counts)
}

fn copy_rows(from: &mut Session, table: &Table, to: &mut Session, copy: &Table) -> Outcome<usize> {
    let select = format!(
        "SELECT {} FROM {}",
        sql::names(&table.columns, ""),
        quoted(&table.name)
    );
    let insertion = sql::insertion(to.dialect, copy);
    let mut count = 0;
    from.query(&select, &[], &mut |mut row| {
        for (value, column) in row.iter_mut().zip(&table.columns) {
            value
                .decode(column.storage())
                .map_err(|problem| problem.in_field(&column.field))?;
        }
        write::encode(&mut row, &copy.columns, to.dialect)?;
        count += 1;
        to.execute(&insertion, &row).map(drop)
    })?;
    Ok(count)
}

/// Rows of models that no program has used yet go over in the interpreter's form, to be converted
/// at their first use.
fn copy_interpreter_rows(
    from: &mut Session,
    to: &mut Session,
    converted: &[Table],
    existing: &[Table],
) -> Outcome<Vec<(String, usize)>> {
    let columns = interpreter::COLUMNS.join(", ");
    let parameters: Vec<_> = (0..interpreter::COLUMNS.len())
        .map(|n| to.dialect.parameter(n, Storage::Text))
        .collect();
    let insertion = format!(
        "INSERT INTO data ({columns}) VALUES ({})",
        parameters.join(", ")
    );
    let mut counts = Vec::new();
    for row in from.rows(
        "SELECT model_type, count(DISTINCT entity_id) FROM data GROUP BY 1 ORDER BY 1",
        &[],
    )? {
        let [Value::Text(model), Value::Integer(count)] = &row[..] else {
            continue;
        };
        if converted.iter().any(|table| table.model == *model) {
            continue;
        }
        if existing.iter().any(|table| table.model == *model) {
            return Err(Problem::new(format_args!(
                "{model} is still in the interpreter's form; run the program on the file once, then import it"
            )));
        }
        if counts.is_empty() {
            let declarations = interpreter::COLUMNS.map(|name| format!("{name} TEXT"));
            to.batch(&format!("CREATE TABLE data ({})", declarations.join(", ")))?;
        }
        let select = format!("SELECT {columns} FROM data WHERE model_type = ?1");
        from.query(&select, &row[..1], &mut |cell| {
            to.execute(&insertion, &cell).map(drop)
        })?;
        counts.push((model.clone(), *count as usize));
    }
    Ok(counts)
}
