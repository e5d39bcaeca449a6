//! Renders whole statements: a query with its order and window, and those that write one row.

use super::operand::{Binding, Operand, Renderer};
use super::tree::{Clauses, Node};
use crate::db::value::Value;
use crate::schema::{Column, Definitions, Dialect, Storage, Table, Type, quoted};

/// What is done with the rows that a query selects.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(in crate::db) enum Finish {
    All,
    First,
    Count,
    Delete,
}

/// A query as one statement.
pub(in crate::db) struct Plan {
    pub sql: String,
    pub bindings: Vec<Binding>,
}

impl Plan {
    pub fn new(
        dialect: Dialect,
        table: &Table,
        clauses: &Clauses,
        arguments: &[Type],
        finish: Finish,
    ) -> Plan {
        let mut renderer = Renderer {
            dialect,
            table,
            arguments,
            bindings: Vec::new(),
        };
        let from = format!("FROM {} AS r", quoted(&table.name));
        let source = match &clauses.condition {
            Some(condition) => format!("{from} WHERE {}", renderer.condition(condition)),
            None => from.clone(),
        };
        let order = renderer.sort_order(clauses);
        let window = renderer.window(clauses, finish == Finish::First);
        let sql = match finish {
            Finish::All | Finish::First => {
                format!(
                    "SELECT {} {source} ORDER BY {order}{window}",
                    names(&table.columns, "r.")
                )
            }
            Finish::Count if window.is_empty() => format!("SELECT count(*) {source}"),
            Finish::Count => format!("SELECT count(*) FROM (SELECT 1 {source}{window}) AS page"),
            Finish::Delete if window.is_empty() => format!("DELETE {source}"),
            Finish::Delete => {
                let keys = names(table.keys(), "r.");
                format!(
                    "DELETE {from} WHERE ({keys}) IN (SELECT {keys} {source} ORDER BY {order}{window})"
                )
            }
        };
        let (sql, bindings) = renderer.finish(&sql);
        Plan { sql, bindings }
    }
}

impl Renderer<'_> {
    /// The order asked for, then the key's.
    fn sort_order(&self, clauses: &Clauses) -> String {
        let mut terms = Vec::new();
        for (node, descends) in clauses.order {
            if let Node::Column(path) = node {
                let (operand, definitions) = self.column(path);
                let direction = match (descends, matches!(operand.ty, Type::Union(_) | Type::Json))
                {
                    (false, false) => "",
                    (false, true) => " NULLS FIRST",
                    (true, false) => " DESC",
                    (true, true) => " DESC NULLS LAST",
                };
                terms.extend(
                    self.sort_keys(&operand, definitions)
                        .iter()
                        .map(|key| format!("{key}{direction}")),
                );
            }
        }
        for column in self.table.keys() {
            let (operand, definitions) = self.column(&[&column.field]);
            let nulls = if operand.is_mixed() {
                " NULLS FIRST"
            } else {
                ""
            };
            terms.extend(
                self.sort_keys(&operand, definitions)
                    .iter()
                    .map(|key| format!("{key}{nulls}")),
            );
            // Members of an enum can share a value, and documents have no order but that of their
            // text.
            let stored = format!("r.{}", quoted(&column.name));
            if !terms.contains(&stored) {
                terms.push(stored);
            }
        }
        terms.join(", ")
    }

    /// With nulls first, a union sorts as null, booleans, numbers, text, then enums.
    fn sort_keys(&self, operand: &Operand, definitions: &Definitions) -> Vec<String> {
        let rank = |member: Operand| {
            let Type::Enum(name) = &member.ty else {
                return None;
            };
            let ranks = definitions.enums.get(name)?.iter();
            let cases: String = ranks
                .map(|(name, rank)| format!(" WHEN {} THEN {rank}", self.dialect.string(name)))
                .collect();
            Some(format!("CASE {}{cases} END", member.sql))
        };
        let scalars = [
            self.text(operand),
            self.number(operand).map(|number| number.sql),
            self.boolean(operand),
        ];
        self.tagged_members(operand)
            .into_iter()
            .filter_map(rank)
            .chain(scalars.into_iter().flatten())
            .collect()
    }

    fn window(&mut self, clauses: &Clauses, takes_one: bool) -> String {
        let limit = match &clauses.limit {
            Some(limit) => self.amount(limit, "limit", if takes_one { 1 } else { i64::MAX }),
            None if takes_one => "1".to_owned(),
            None if clauses.offset.is_none() => return String::new(),
            None if self.dialect == Dialect::Sqlite => "-1".to_owned(),
            None => "ALL".to_owned(),
        };
        match &clauses.offset {
            Some(offset) => format!(
                " LIMIT {limit} OFFSET {}",
                self.amount(offset, "offset", i64::MAX)
            ),
            None => format!(" LIMIT {limit}"),
        }
    }

    fn amount(&mut self, node: &Node, clause: &'static str, most: i64) -> String {
        let binding = match *node {
            Node::Parameter(position) => Binding::Amount(position, clause, most),
            Node::Integer(number) => Binding::Constant(Value::Integer(number.min(most))),
            _ => unreachable!("`query!` takes only an integer or a parameter here"),
        };
        self.bind(binding, Storage::Integer)
    }
}

/// Adds a row, given a parameter for each column.
pub(in crate::db) fn insertion(dialect: Dialect, table: &Table) -> String {
    let values = table
        .columns
        .iter()
        .enumerate()
        .map(|(position, column)| dialect.parameter(position, column.storage()));
    let values = values.collect::<Vec<_>>().join(", ");
    format!(
        "INSERT INTO {} ({}) VALUES ({values})",
        quoted(&table.name),
        names(&table.columns, "")
    )
}

/// Adds a row, unless there is one with its key.
pub(in crate::db) fn insertion_if_new(dialect: Dialect, table: &Table) -> String {
    format!(
        "{} ON CONFLICT ({}) DO NOTHING",
        insertion(dialect, table),
        names(table.keys(), "")
    )
}

/// Adds a row or changes the one with its key. Columns that `table` leaves out keep their data.
pub(in crate::db) fn upsert(dialect: Dialect, table: &Table) -> String {
    let others = table
        .columns
        .iter()
        .filter(|column| !column.key)
        .map(|column| quoted(&column.name));
    let changes = others
        .map(|name| format!("{name} = excluded.{name}"))
        .collect::<Vec<_>>()
        .join(", ");
    let action = if changes.is_empty() {
        "NOTHING".to_owned()
    } else {
        format!("UPDATE SET {changes}")
    };
    format!(
        "{} ON CONFLICT ({}) DO {action}",
        insertion(dialect, table),
        names(table.keys(), "")
    )
}

/// A condition that picks one row, whose key is in the first parameters.
pub(in crate::db) fn by_key(dialect: Dialect, table: &Table) -> String {
    let test = |(position, key): (usize, &Column)| {
        format!(
            "{} = {}",
            quoted(&key.name),
            dialect.parameter(position, key.storage())
        )
    };
    table
        .keys()
        .enumerate()
        .map(test)
        .collect::<Vec<_>>()
        .join(" AND ")
}

pub(in crate::db) fn names<'a>(
    columns: impl IntoIterator<Item = &'a Column>,
    prefix: &str,
) -> String {
    columns
        .into_iter()
        .map(|column| format!("{prefix}{}", quoted(&column.name)))
        .collect::<Vec<_>>()
        .join(", ")
}
