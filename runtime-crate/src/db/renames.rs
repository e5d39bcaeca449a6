//! Remembers the fields that `@was` has renamed, so that a program with an old name is not given an
//! empty field.

use super::problem::{Outcome, Problem};
use crate::schema::{Rename, Table};

/// A field's name, and the one that its mark says it had.
pub(super) type Naming<'a> = (&'a str, Option<&'a str>);

/// The fields of the table's model, or of a model inside it.
pub(super) fn fields<'a>(table: &'a Table, within: Option<&str>) -> Vec<Naming<'a>> {
    let mut columns = table.columns.iter().filter(|column| !column.retired);
    let Some(model) = within else {
        return columns
            .map(|column| (column.field.as_str(), column.was.as_deref()))
            .collect();
    };
    let fields = columns
        .find_map(|column| column.definitions.models.get(model))
        .into_iter()
        .flatten();
    fields
        .filter(|field| !field.generated)
        .map(|field| (field.name.as_str(), field.was.as_deref()))
        .collect()
}

/// The models inside the table's rows.
pub(super) fn nested_models(table: &Table) -> Vec<&str> {
    let mut models: Vec<&str> = table
        .columns
        .iter()
        .flat_map(|column| column.definitions.models.keys())
        .map(String::as_str)
        .collect();
    models.sort_unstable();
    models.dedup();
    models
}

pub(super) fn has(fields: &[Naming], name: &str) -> bool {
    fields.iter().any(|(field, _)| *field == name)
}

/// Refuses a model from before a rename. One that knows the new name may use the old one for
/// something else.
pub(super) fn check(stored: &Table, wanted: &Table) -> Outcome<()> {
    for rename in &stored.renames {
        let Rename { within, from, to } = rename;
        let fields = fields(wanted, within.as_deref());
        if has(&fields, from)
            && !has(&fields, to)
            && !fields.iter().any(|(_, was)| *was == Some(to))
        {
            let owner = within
                .as_ref()
                .map(|model| format!(" of {model}"))
                .unwrap_or_default();
            return Err(Problem::new(format_args!(
                "the field {from}{owner} has been renamed to {to}; \
                 use the program that has the new name, or go back with @was(\"{to}\") on {from}"
            )));
        }
    }
    Ok(())
}

/// The renames to remember once `stored` has been adapted to `wanted`.
pub(super) fn after(stored: &Table, wanted: &Table) -> Vec<Rename> {
    let mut renames = stored.renames.clone();
    for within in nested_models(wanted).into_iter().map(Some).chain([None]) {
        let known = fields(stored, within);
        let is_here = |rename: &Rename| rename.within.as_deref() == within;
        let fields = fields(wanted, within);
        for (to, from) in fields
            .iter()
            .filter_map(|(name, was)| Some((*name, (*was)?)))
        {
            // Old programs have a name only if the table has had it. Rows keep a nested model's
            // removed fields unlisted.
            let was_stored = if within.is_some() {
                !known.is_empty()
            } else {
                stored.column(from).is_some()
            };
            let is_remembered = renames
                .iter()
                .any(|rename| is_here(rename) && rename.from == from);
            if was_stored && !is_remembered {
                let earlier = renames
                    .iter_mut()
                    .filter(|rename| is_here(rename) && rename.to == from);
                earlier.for_each(|rename| to.clone_into(&mut rename.to));
                renames.push(Rename {
                    within: within.map(str::to_owned),
                    from: from.to_owned(),
                    to: to.to_owned(),
                });
            }
        }
        renames.retain(|rename| !is_here(rename) || !has(&fields, &rename.from));
    }
    renames
}
