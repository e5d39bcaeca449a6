//! Adapts a table with rows to its changed model. The caller's transaction undoes it all if anything is refused.

use super::catalog;
use super::convert::{Conversion, no_zero_value};
use super::problem::{Outcome, Problem};
use super::session::Session;
use super::sql;
use super::value::Value;
use crate::schema::{Column, Index, Names, Storage, Table, quoted};

pub(super) fn adapt(session: &mut Session, table: Table, wanted: &Table) -> Outcome<Table> {
    let action = format!("the model no longer fits its rows in {}", session.label());
    let mut migration = Migration { session, table };
    migration.run(wanted).map_err(|problem| problem.during(action))?;
    Ok(migration.table)
}

struct Migration<'a> {
    session: &'a mut Session,
    /// As it stands after the steps so far.
    table: Table,
}

impl Migration<'_> {
    fn run(&mut self, wanted: &Table) -> Outcome<()> {
        for new in &wanted.columns {
            self.follow_rename(new)?;
        }
        self.check_key(wanted)?;
        for position in 0..self.table.columns.len() {
            if wanted.column(&self.table.columns[position].field).is_none() {
                // New rows will all have the same default, which a unique index would refuse.
                self.drop_index(position)?;
                self.table.columns[position].retired = true;
            }
        }
        wanted.columns.iter().try_for_each(|new| self.provide(new).map_err(|problem| problem.in_field(&new.field)))
    }

    fn position(&self, field: &str) -> Option<usize> {
        self.table.columns.iter().position(|column| column.field == field)
    }

    fn follow_rename(&mut self, new: &Column) -> Outcome<()> {
        let old = new.was.as_ref().and_then(|was| self.position(was));
        let (Some(position), None) = (old, self.position(&new.field)) else { return Ok(()) };
        let others = self.table.columns.iter().enumerate().filter(|(other, _)| *other != position);
        let name = Names::in_table(others.map(|(_, column)| &column.name)).claim(&new.field);
        let column = &mut self.table.columns[position];
        column.field.clone_from(&new.field);
        let old_name = std::mem::replace(&mut column.name, name.clone());
        if old_name == name {
            return Ok(());
        }
        self.alter(&format!("RENAME COLUMN {} TO {}", quoted(&old_name), quoted(&name)))
    }

    fn check_key(&self, wanted: &Table) -> Outcome<()> {
        let key = |table: &Table| {
            let mut parts: Vec<_> = table.keys().map(|column| format!("{}: {}", column.field, column.ty)).collect();
            parts.sort();
            parts.join(", ")
        };
        let (old, new) = (key(&self.table), key(wanted));
        if old == new {
            return Ok(());
        }
        Err(Problem::new(format_args!(
            "the key was ({old}) and is now ({new}); change it back, or declare a new model and copy the rows to it"
        )))
    }

    /// Makes the table hold the field `new`.
    fn provide(&mut self, new: &Column) -> Outcome<()> {
        let position = match self.position(&new.field) {
            Some(position) => self.change(position, new).map(|()| position)?,
            None => self.add(new)?,
        };
        if self.table.columns[position].uniqueness() == new.uniqueness() {
            return Ok(());
        }
        self.drop_index(position)?;
        let column = &mut self.table.columns[position];
        column.index.clone_from(&new.index);
        column.name_index(&self.table.name, &mut catalog::names_in_use(self.session)?);
        let Some(creation) = column.index_creation(&self.table.name) else { return Ok(()) };
        self.session.batch(&creation).map_err(|problem| {
            let advice = "it is now unique, but several rows have the same value; \
                          leave @unique off until they differ, or make a new field optional";
            if problem.is_duplicate() { Problem::new(advice) } else { problem }
        })
    }

    fn add(&mut self, new: &Column) -> Outcome<usize> {
        Value::zero(&new.ty).ok_or_else(|| no_zero_value(&new.ty))?;
        let column = Column { name: self.free_name(&new.field), index: None, ..new.clone() };
        self.alter(&format!("ADD COLUMN {}", column.definition(self.session.dialect)))?;
        self.table.columns.push(column);
        Ok(self.table.columns.len() - 1)
    }

    fn change(&mut self, position: usize, new: &Column) -> Outcome<()> {
        let old = self.table.columns[position].clone();
        // Rows added while a field was away have no value for it.
        if old.retired || (&old.ty, &old.definitions) != (&new.ty, &new.definitions) {
            let conversion = Conversion { from: &old.definitions, to: &new.definitions };
            conversion.check(&old.ty, &new.ty)?;
            let dialect = self.session.dialect;
            if old.declared_type(dialect) == new.declared_type(dialect) {
                self.rewrite(&old, &Column { name: old.name.clone(), ..new.clone() })?;
            } else {
                self.drop_index(position)?;
                self.replace(&old, new)?;
            }
        }
        let column = &mut self.table.columns[position];
        *column = Column { name: old.name, index: column.index.take(), ..new.clone() };
        Ok(())
    }

    /// SQLite cannot change a column's type, so the values move to a new column that then takes the old one's name.
    fn replace(&mut self, old: &Column, new: &Column) -> Outcome<()> {
        let spare = Column { name: self.free_name(&new.field), ..new.clone() };
        self.alter(&format!("ADD COLUMN {}", spare.definition(self.session.dialect)))?;
        self.rewrite(old, &spare)?;
        self.alter(&format!("DROP COLUMN {}", quoted(&old.name)))?;
        self.alter(&format!("RENAME COLUMN {} TO {}", quoted(&spare.name), quoted(&old.name)))
    }

    /// Writes each value of `old` to `new`, which may be the same column.
    fn rewrite(&mut self, old: &Column, new: &Column) -> Outcome<()> {
        let (dialect, table) = (self.session.dialect, quoted(&self.table.name));
        let (source, target) = (quoted(&old.name), quoted(&new.name));
        let is_plain = |column: &Column| column.storage() != Storage::Document && column.definitions.is_empty();
        if is_plain(old) && is_plain(new) {
            if source == target {
                return Ok(());
            }
            let ty = dialect.type_name(new.storage());
            return self.session.batch(&format!("UPDATE {table} SET {target} = CAST({source} AS {ty})"));
        }
        let parameter = dialect.parameter(self.table.keys().count(), new.storage());
        let update = format!("UPDATE {table} SET {target} = {parameter} WHERE {}", sql::by_key(dialect, &self.table));
        let select = format!("SELECT {}, {source} FROM {table}", sql::names(self.table.keys(), ""));
        for mut row in self.session.rows(&select, &[])? {
            let before = row.pop().unwrap_or_default();
            let after = converted(before.clone(), old, new)?;
            if source != target || !before.equals(&after) {
                row.push(after);
                self.session.execute(&update, &row)?;
            }
        }
        Ok(())
    }

    fn drop_index(&mut self, position: usize) -> Outcome<()> {
        match self.table.columns[position].index.take() {
            Some(Index { name, .. }) => self.session.batch(&format!("DROP INDEX IF EXISTS {}", quoted(&name))),
            None => Ok(()),
        }
    }

    fn free_name(&self, field: &str) -> String {
        Names::in_table(self.table.columns.iter().map(|column| &column.name)).claim(field)
    }

    fn alter(&mut self, change: &str) -> Outcome<()> {
        self.session.batch(&format!("ALTER TABLE {} {change}", quoted(&self.table.name)))
    }
}

/// What `new` holds for what `old` held.
fn converted(mut value: Value, old: &Column, new: &Column) -> Outcome<Value> {
    value.decode(old.storage())?;
    let mut value = if value.is_null() && !old.ty.is_nullable() {
        Value::zero(&new.ty).ok_or_else(|| no_zero_value(&new.ty))?
    } else {
        Conversion { from: &old.definitions, to: &new.definitions }.convert(value, &old.ty, &new.ty)?
    };
    value.encode(new.storage()).map(|()| value)
}
