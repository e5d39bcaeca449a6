//! Says in words how a model differs from the one that its table was last adapted to.

use super::renames::{self, Naming, has};
use crate::schema::{Column, Table, Type};

/// One sentence for each change.
pub(super) fn between(stored: &Table, wanted: &Table) -> Vec<String> {
    let mut changes = of_fields(stored, wanted, None);
    for new in &wanted.columns {
        let old = stored
            .column(&new.field)
            .or_else(|| stored.column(new.was.as_ref()?));
        changes.extend(old.map(|old| of_column(old, new)).unwrap_or_default());
    }
    let known = renames::nested_models(stored);
    for model in renames::nested_models(wanted)
        .into_iter()
        .filter(|model| known.contains(model))
    {
        changes.extend(of_fields(stored, wanted, Some(model)));
    }
    changes.dedup();
    changes
}

/// The fields that came, went, were renamed or have another type.
fn of_fields(stored: &Table, wanted: &Table, within: Option<&str>) -> Vec<String> {
    let old = renames::fields(stored, within);
    let new = renames::fields(wanted, within);
    if old.is_empty() && within.is_some() {
        return Vec::new();
    }
    let owner = within
        .map(|model| format!(" of {}", Type::Model(model.to_owned())))
        .unwrap_or_default();
    let is_stored =
        |name: &str| has(&old, name) || (within.is_none() && stored.column(name).is_some());
    let source = |&(name, was): &Naming| {
        was.filter(|was| !is_stored(name) && is_stored(was))
            .map(str::to_owned)
    };
    let mut changes = Vec::new();
    let mut added = Vec::new();
    for field @ (name, _) in &new {
        let source = source(field);
        match &source {
            Some(was) => changes.push(format!("the field {was}{owner} is now called {name}")),
            None if has(&old, name) => {}
            None if is_stored(name) => changes.push(format!(
                "the field {name}{owner} is back, with the data it had"
            )),
            None => {
                changes.push(format!("the field {name}{owner} was added"));
                added.push(*name);
            }
        }
        let types = type_of(stored, within, source.as_deref().unwrap_or(name))
            .zip(type_of(wanted, within, name));
        if let Some((from, to)) = types.filter(|(from, to)| from != to) {
            changes.push(format!(
                "the field {name}{owner} was of type {from} and is now of type {to}"
            ));
        }
    }
    let is_gone = |name: &str| !has(&new, name) && !new.iter().any(|(_, was)| *was == Some(name));
    for (name, _) in old.iter().filter(|(name, _)| is_gone(name)) {
        let hint = if added.is_empty() {
            String::new()
        } else {
            format!(
                "; if it is now called {}, mark that field @was(\"{name}\")",
                added.join(" or ")
            )
        };
        changes.push(format!(
            "the field {name}{owner} was removed, and its data is kept{hint}"
        ));
    }
    if within.is_some() {
        let is_late =
            |field: &&Naming| field.1.is_some() && has(&old, field.0) && !old.contains(field);
        changes.extend(new.iter().filter(is_late).filter_map(|(name, was)| {
            Some(format!(
                "the field {name}{owner} takes what is kept of {}, where it has its default",
                (*was)?
            ))
        }));
    }
    changes
}

fn type_of<'a>(table: &'a Table, within: Option<&str>, name: &str) -> Option<&'a Type> {
    let Some(model) = within else {
        return table.column(name).map(|column| &column.ty);
    };
    let fields = table
        .columns
        .iter()
        .filter(|column| !column.retired)
        .flat_map(|column| column.definitions.fields(model));
    fields
        .into_iter()
        .find(|field| field.name == name)
        .map(|field| &field.ty)
}

/// Its marks, and the members of its enums.
fn of_column(old: &Column, new: &Column) -> Vec<String> {
    let mut changes = Vec::new();
    if old.uniqueness() != new.uniqueness() && !old.retired {
        let state = match new.uniqueness() {
            Some(true) => "is now unique",
            _ if old.uniqueness() == Some(true) => "is no longer unique",
            Some(false) => "now has an index",
            None => "no longer has an index",
        };
        changes.push(format!("the field {} {state}", new.field));
    }
    for (name, members) in &new.definitions.enums {
        if old
            .definitions
            .enums
            .get(name)
            .is_some_and(|before| before != members)
        {
            changes.push(format!(
                "the enum {} has other members, or another order",
                Type::Enum(name.clone())
            ));
        }
    }
    changes
}
