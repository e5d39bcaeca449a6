//! Adapts a table to its changed model. The caller's transaction undoes it all if anything is
//! refused.

use super::catalog;
use super::convert::{Conversion, no_zero_value};
use super::problem::{Outcome, Problem};
use super::session::Session;
use super::sql;
use super::value::Value;
use crate::schema::{Column, Index, Names, Storage, Table, quoted};

/// Gives the table as it now is, and remarks on what was done with the rows.
pub(super) fn adapt(
    session: &mut Session,
    table: Table,
    wanted: &Table,
) -> Outcome<(Table, Vec<String>)> {
    let mut migration = Migration {
        session,
        table,
        remarks: Vec::new(),
    };
    migration.run(wanted)?;
    Ok((migration.table, migration.remarks))
}

/// The position of the column that `new` is marked to take over, if `new` has had a column of its
/// own meanwhile.
pub(super) fn late_source(stored: &Table, wanted: &Table, new: &Column) -> Option<usize> {
    let was = new
        .was
        .as_ref()
        .filter(|was| !new.key && wanted.column(was).is_none())?;
    let position = |field: &str| {
        stored
            .columns
            .iter()
            .position(|column| column.field == field)
    };
    let source = position(was)?;
    let target = position(&new.field)?;
    // A column that was added beside the marked field is a different field, which only reused the
    // name.
    let is_earlier = source < target || stored.columns[target].retired;
    (is_earlier && fits(&stored.columns[source], new).is_ok()).then_some(source)
}

struct Migration<'a> {
    session: &'a mut Session,
    /// As it stands after the steps so far.
    table: Table,
    remarks: Vec<String>,
}

impl Migration<'_> {
    fn run(&mut self, wanted: &Table) -> Outcome<()> {
        for new in &wanted.columns {
            self.follow_rename(new)?;
        }
        self.check_key(wanted)?;
        let late: Vec<_> = wanted
            .columns
            .iter()
            .map(|new| late_source(&self.table, wanted, new))
            .collect();
        for position in 0..self.table.columns.len() {
            if wanted.column(&self.table.columns[position].field).is_none() {
                self.retire(position)?;
            }
        }
        for (new, source) in wanted.columns.iter().zip(late) {
            self.provide(new, source)
                .map_err(|problem| problem.in_field(&new.field))?;
        }
        Ok(())
    }

    /// A unique index stays, as a newer program that still runs may rely on it.
    fn retire(&mut self, position: usize) -> Outcome<()> {
        let column = &mut self.table.columns[position];
        if std::mem::replace(&mut column.retired, true) {
            return Ok(());
        }
        match column.index.clone().filter(|index| index.unique) {
            Some(_) if !column.has_partial_index(self.session.dialect) => Ok(()),
            unique => self.set_index(position, unique),
        }
    }

    fn position(&self, field: &str) -> Option<usize> {
        self.table
            .columns
            .iter()
            .position(|column| column.field == field)
    }

    fn follow_rename(&mut self, new: &Column) -> Outcome<()> {
        let old = new.was.as_ref().and_then(|was| self.position(was));
        let (Some(position), None) = (old, self.position(&new.field)) else {
            return Ok(());
        };
        let others = self
            .table
            .columns
            .iter()
            .enumerate()
            .filter(|(other, _)| *other != position);
        let name = Names::in_table(others.map(|(_, column)| &column.name)).claim(&new.field);
        let column = &mut self.table.columns[position];
        column.field.clone_from(&new.field);
        let old_name = std::mem::replace(&mut column.name, name.clone());
        if old_name == name {
            return Ok(());
        }
        self.alter(&format!(
            "RENAME COLUMN {} TO {}",
            quoted(&old_name),
            quoted(&name)
        ))
    }

    fn check_key(&self, wanted: &Table) -> Outcome<()> {
        let key = |table: &Table| {
            let mut parts: Vec<_> = table
                .keys()
                .map(|column| format!("{}: {}", column.field, column.ty))
                .collect();
            parts.sort();
            parts.join(", ")
        };
        let old = key(&self.table);
        let new = key(wanted);
        if old == new {
            return Ok(());
        }
        Err(Problem::new(format_args!(
            "the key was ({old}) and is now ({new}); change it back, or declare a new model and copy the rows to it"
        )))
    }

    /// Makes the table hold the field `new`, with the data of the column at `source` in the rows
    /// that have none.
    fn provide(&mut self, new: &Column, source: Option<usize>) -> Outcome<()> {
        let position = match self.position(&new.field) {
            Some(position) if self.is_in_the_way(position, new)? => {
                self.set_aside(position).and_then(|()| self.add(new))?
            }
            Some(position) => self.change(position, new).map(|()| position)?,
            None => self.add(new)?,
        };
        if let Some(source) = source {
            self.drop_index(position)?;
            self.take_over(source, position)?;
        }
        if self.table.columns[position].uniqueness() == new.uniqueness() {
            return Ok(());
        }
        self.set_index(position, new.index.clone())
            .map_err(|problem| {
                let advice = "it is now unique, but several rows have the same value; \
                          leave @unique off until they differ, or make a new field optional";
                if problem.is_duplicate() {
                    Problem::new(advice)
                } else {
                    problem
                }
            })
    }

    /// Whether the column is that of a removed field of another type, and holds no data.
    fn is_in_the_way(&mut self, position: usize, new: &Column) -> Outcome<bool> {
        let old = &self.table.columns[position];
        if !old.retired || fits(old, new).is_ok() {
            return Ok(false);
        }
        let table = quoted(&self.table.name);
        let is_unset = old.is_unset(self.session.dialect);
        Ok(self
            .session
            .rows(
                &format!("SELECT 'row' FROM {table} WHERE NOT ({is_unset}) LIMIT 1"),
                &[],
            )?
            .is_empty())
    }

    /// Keeps a column and its data under names that no field can have, and that no running program
    /// knows.
    fn set_aside(&mut self, position: usize) -> Outcome<()> {
        self.drop_index(position)?;
        let field = format!("${}", self.table.columns[position].field);
        let name = self.free_name(&field);
        let column = &mut self.table.columns[position];
        column.field.clone_from(&name);
        let old_name = std::mem::replace(&mut column.name, name.clone());
        self.alter(&format!(
            "RENAME COLUMN {} TO {}",
            quoted(&old_name),
            quoted(&name)
        ))
    }

    /// Follows a `@was` that came after its field. It is done once, so a default that is saved
    /// later stays.
    fn take_over(&mut self, source: usize, target: usize) -> Outcome<()> {
        let old = self.table.columns[source].clone();
        let new = self.table.columns[target].clone();
        let dialect = self.session.dialect;
        let condition = format!(
            "{} AND {} IS NOT NULL",
            new.is_unset(dialect),
            quoted(&old.name)
        );
        let count = self.convert_rows(&old, &new, &condition)?;
        let rows = if count == 1 { "row" } else { "rows" };
        self.remarks.push(format!(
            "the field {} took the data of {} in {count} {rows} that still had its default",
            new.field, old.field
        ));
        self.set_aside(source)
    }

    fn add(&mut self, new: &Column) -> Outcome<usize> {
        if Value::zero(&new.ty).is_none() && catalog::has_rows(self.session, &self.table)? {
            return Err(no_zero_value(&new.ty));
        }
        let column = Column {
            name: self.free_name(&new.field),
            index: None,
            ..new.clone()
        };
        self.alter(&format!(
            "ADD COLUMN {}",
            column.definition(self.session.dialect)
        ))?;
        self.table.columns.push(column);
        Ok(self.table.columns.len() - 1)
    }

    fn change(&mut self, position: usize, new: &Column) -> Outcome<()> {
        let old = self.table.columns[position].clone();
        // Rows added while a field was away have no value for it.
        if old.retired || (&old.ty, &old.definitions) != (&new.ty, &new.definitions) {
            fits(&old, new)?;
            let dialect = self.session.dialect;
            if old.has_partial_index(dialect) {
                self.drop_index(position)?;
            }
            if old.declared_type(dialect) == new.declared_type(dialect) {
                self.rewrite(
                    &old,
                    &Column {
                        name: old.name.clone(),
                        ..new.clone()
                    },
                )?;
            } else {
                self.drop_index(position)?;
                self.replace(&old, new)?;
            }
        }
        let column = &mut self.table.columns[position];
        *column = Column {
            name: old.name,
            index: column.index.take(),
            ..new.clone()
        };
        Ok(())
    }

    /// SQLite cannot change a column's type, so the values move to a new column that then takes the
    /// old one's name.
    fn replace(&mut self, old: &Column, new: &Column) -> Outcome<()> {
        let spare = Column {
            name: self.free_name(&new.field),
            ..new.clone()
        };
        self.alter(&format!(
            "ADD COLUMN {}",
            spare.definition(self.session.dialect)
        ))?;
        self.rewrite(old, &spare)?;
        self.alter(&format!("DROP COLUMN {}", quoted(&old.name)))?;
        self.alter(&format!(
            "RENAME COLUMN {} TO {}",
            quoted(&spare.name),
            quoted(&old.name)
        ))
    }

    /// Writes each value of `old` to `new`, which may be the same column.
    fn rewrite(&mut self, old: &Column, new: &Column) -> Outcome<()> {
        let dialect = self.session.dialect;
        let table = quoted(&self.table.name);
        let source = quoted(&old.name);
        let target = quoted(&new.name);
        let is_plain = |column: &Column| {
            column.storage() != Storage::Document && column.definitions.is_empty()
        };
        if is_plain(old) && is_plain(new) {
            if source == target {
                return Ok(());
            }
            let ty = dialect.type_name(new.storage());
            return self.session.batch(&format!(
                "UPDATE {table} SET {target} = CAST({source} AS {ty})"
            ));
        }
        self.convert_rows(old, new, "TRUE").map(drop)
    }

    /// As `rewrite`, one by one for the rows that meet the condition. Gives their number.
    fn convert_rows(&mut self, old: &Column, new: &Column, condition: &str) -> Outcome<usize> {
        let dialect = self.session.dialect;
        let table = quoted(&self.table.name);
        let source = quoted(&old.name);
        let target = quoted(&new.name);
        let parameter = dialect.parameter(self.table.keys().count(), new.storage());
        let update = format!(
            "UPDATE {table} SET {target} = {parameter} WHERE {}",
            sql::by_key(dialect, &self.table)
        );
        let select = format!(
            "SELECT {}, {source} FROM {table} WHERE {condition}",
            sql::names(self.table.keys(), "")
        );
        let rows = self.session.rows(&select, &[])?;
        let count = rows.len();
        for mut row in rows {
            let before = row.pop().unwrap_or_default();
            let after = converted(before.clone(), old, new)?;
            if source != target || !before.equals(&after) {
                row.push(after);
                self.session.execute(&update, &row)?;
            }
        }
        Ok(count)
    }

    fn set_index(&mut self, position: usize, index: Option<Index>) -> Outcome<()> {
        self.drop_index(position)?;
        let column = &mut self.table.columns[position];
        column.index = index;
        column.name_index(&self.table.name, &mut catalog::names_in_use(self.session)?);
        let creation = column.index_creation(&self.table.name, self.session.dialect);
        creation.map_or(Ok(()), |creation| self.session.batch(&creation))
    }

    fn drop_index(&mut self, position: usize) -> Outcome<()> {
        match self.table.columns[position].index.take() {
            Some(Index { name, .. }) => self
                .session
                .batch(&format!("DROP INDEX IF EXISTS {}", quoted(&name))),
            None => Ok(()),
        }
    }

    fn free_name(&self, field: &str) -> String {
        Names::in_table(self.table.columns.iter().map(|column| &column.name)).claim(field)
    }

    fn alter(&mut self, change: &str) -> Outcome<()> {
        self.session.batch(&format!(
            "ALTER TABLE {} {change}",
            quoted(&self.table.name)
        ))
    }
}

fn fits(old: &Column, new: &Column) -> Outcome<()> {
    Conversion {
        from: &old.definitions,
        to: &new.definitions,
    }
    .check(&old.ty, &new.ty)
}

/// What `new` holds for what `old` held.
fn converted(mut value: Value, old: &Column, new: &Column) -> Outcome<Value> {
    value.decode(old.storage())?;
    let mut value = if value.is_null() && !old.ty.is_nullable() {
        Value::zero(&new.ty).ok_or_else(|| no_zero_value(&new.ty))?
    } else {
        Conversion {
            from: &old.definitions,
            to: &new.definitions,
        }
        .convert(value, &old.ty, &new.ty)?
    };
    value.encode(new.storage()).map(|()| value)
}
