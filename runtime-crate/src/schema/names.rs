//! Picks names for tables, indexes and columns that both engines take and tell apart.

use std::collections::HashSet;

/// PostgreSQL cuts a name at 63 bytes. This leaves room for a suffix.
const LONGEST_STEM: usize = 56;

/// The names in use in one namespace.
pub struct Names {
    /// In lower case, as SQLite compares them.
    taken: HashSet<String>,
    reserved_prefixes: &'static [&'static str],
}

impl Names {
    /// For tables and indexes. `data` is the Go interpreter's table.
    pub fn in_database<S: AsRef<str>>(taken: impl IntoIterator<Item = S>) -> Names {
        Names::new(
            &["data", "excluded", "json_each", "tsl_format", "tsl_models"],
            &["sqlite_", "pg_"],
            taken,
        )
    }

    /// For columns. PostgreSQL has six of its own, and SQLite would read `TRUE` as a column of that
    /// name.
    pub fn in_table<S: AsRef<str>>(taken: impl IntoIterator<Item = S>) -> Names {
        Names::new(
            &[
                "tableoid", "xmin", "cmin", "xmax", "cmax", "ctid", "true", "false",
            ],
            &[],
            taken,
        )
    }

    fn new<S: AsRef<str>>(
        reserved: &[&str],
        reserved_prefixes: &'static [&'static str],
        taken: impl IntoIterator<Item = S>,
    ) -> Names {
        let taken = taken
            .into_iter()
            .map(|name| name.as_ref().to_ascii_lowercase());
        Names {
            taken: taken
                .chain(reserved.iter().map(|&name| name.to_owned()))
                .collect(),
            reserved_prefixes,
        }
    }

    /// Takes `wanted` if it is free, and otherwise the first of `wanted_2`, `wanted_3`, … that is.
    pub fn claim(&mut self, wanted: &str) -> String {
        let lower = wanted.to_ascii_lowercase();
        let guard = if self
            .reserved_prefixes
            .iter()
            .any(|prefix| lower.starts_with(prefix))
        {
            "_"
        } else {
            ""
        };
        let stem = format!(
            "{guard}{}",
            &wanted[..wanted.floor_char_boundary(LONGEST_STEM)]
        );
        let mut name = stem.clone();
        let mut number = 1;
        while !self.taken.insert(name.to_ascii_lowercase()) {
            number += 1;
            name = format!("{stem}_{number}");
        }
        name
    }
}
