//! Keeps two scripts of one host from sharing a table because their models have one name.

use super::problem::{Outcome, Problem};
use super::record::Declaration;
use crate::schema::Table;

/// The models that this program's scripts store. The linker lists them, so each is known before its
/// script has run.
#[linkme::distributed_slice]
pub static HOSTED: [&'static Declaration];

/// The tables that scripts have claimed in one database.
#[derive(Default)]
pub(super) struct Reservations(Vec<Table>);

impl Reservations {
    /// Models that are alike may share their table, as when two scripts import one module.
    pub fn add(&mut self, declaration: &'static Declaration) -> Outcome<()> {
        // A model that cannot have a table is refused when it is used.
        let Ok(wanted) = declaration.table() else {
            return Ok(());
        };
        match self.0.iter().find(|table| table.model == wanted.model) {
            Some(table) if *table != wanted => return Err(clash(&wanted.model)),
            Some(_) => {}
            None => self.0.push(wanted),
        }
        Ok(())
    }
}

/// Whether the table that `wanted` would change is that of another script's model, as `owns` tells.
pub(super) fn has_other_owner(wanted: &Table, owns: impl Fn(&Table) -> bool) -> bool {
    let namesakes = HOSTED.iter().filter(|hosted| hosted.name == wanted.model);
    namesakes
        .filter_map(|hosted| hosted.table().ok())
        .any(|other| owns(&other))
}

pub(super) fn clash(model: &str) -> Problem {
    Problem::new(format_args!(
        "two different models are named {model}, and would share a table; rename one"
    ))
}
