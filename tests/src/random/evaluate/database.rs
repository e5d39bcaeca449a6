//! The database, as arrays of rows. A query is a filter and a sort in memory.

use std::cmp::Ordering;
use std::collections::BTreeMap;

use super::value::{Value, look_up};
use super::{Machine, Outcome, Stop};
use crate::random::query::{Comparison, Query};

#[derive(Default)]
pub struct Database<'a> {
    /// The rows of each model, in order of key. The script is only ever given copies of them.
    tables: BTreeMap<usize, Vec<Value<'a>>>,
    pub was_read: bool,
    pub open_transactions: usize,
}

impl<'a> Machine<'a> {
    pub(super) fn transaction(&mut self, function: &Value<'a>) -> Outcome<'a> {
        let before = self.database.tables.clone();
        self.database.open_transactions += 1;
        let result = self.call(function, Vec::new())?;
        self.database.open_transactions -= 1;
        if matches!(result, Value::Error(_)) {
            self.database.tables = before;
        }
        Ok(result)
    }
}

impl<'a> Database<'a> {
    /// Does `db.save`, `db.saveAll` or `db.delete`.
    pub fn write(&mut self, name: &str, value: &Value<'a>) -> Outcome<'a> {
        value.check_size()?;
        let instances = if let Value::Array(all) = value {
            all.borrow().clone()
        } else {
            vec![value.clone()]
        };
        for instance in instances {
            let Value::Instance(model, _) = instance else {
                unreachable!("an instance is stored")
            };
            let rows = self.tables.entry(model).or_default();
            rows.retain(|row| order(&key(row), &key(&instance)).is_ne());
            rows.extend((name != "db.delete").then(|| copy(&instance)));
            rows.sort_by(|one, other| order(&key(one), &key(other)));
        }
        Ok(Value::Null)
    }

    pub fn delete_all(&mut self, model: usize) -> Value<'a> {
        self.tables.remove(&model);
        Value::Null
    }

    pub fn find(&mut self, query: &Query, operands: &[Value<'a>]) -> Outcome<'a> {
        self.was_read = true;
        let (compared, paging) = operands.split_at(query.comparisons.len());
        let clause = |name: &str, default: usize| match query
            .paging
            .iter()
            .position(|clause| *clause == name)
        {
            Some(index) => usize::try_from(paging[index].integer()).map_err(|_| Stop::Fault),
            None => Ok(default),
        };
        let rows = self.tables.entry(query.model).or_default();
        let mut found = Vec::new();
        for row in rows.iter() {
            let truths = query
                .comparisons
                .iter()
                .zip(compared)
                .map(|(test, operand)| holds(row, test, operand));
            let truths = truths.collect::<Outcome<Vec<_>>>()?;
            let is_wanted = if query.needs_only_one {
                truths.contains(&true)
            } else {
                !truths.contains(&false)
            };
            found.extend(is_wanted.then(|| copy(row)));
        }
        for (path, descends) in query.order.iter().rev() {
            found.sort_by(|one, other| {
                let (lower, higher) = if *descends {
                    (other, one)
                } else {
                    (one, other)
                };
                order(&field(lower, path), &field(higher, path))
            });
        }
        let found: Vec<_> = found
            .into_iter()
            .skip(clause("offset", 0)?)
            .take(clause("limit", usize::MAX)?)
            .collect();
        if query.ending == Some("delete") {
            rows.retain(|row| {
                found
                    .iter()
                    .all(|gone| order(&key(row), &key(gone)).is_ne())
            });
        }
        Ok(match query.ending {
            None => Value::array(found),
            Some("first") => found.first().cloned().unwrap_or(Value::Null),
            Some(_) => Value::Integer(found.len() as i64),
        })
    }
}

fn holds<'a>(row: &Value<'a>, comparison: &Comparison, operand: &Value<'a>) -> Outcome<'a, bool> {
    let truth = match (field(row, &comparison.field), comparison.relation, operand) {
        (value, "==", _) => value.equals(operand)?,
        (value, "!=", _) => !value.equals(operand)?,
        (Value::Null, ..) => false,
        (value, "<", _) => order(&value, operand).is_lt(),
        (value, ">=", _) => order(&value, operand).is_ge(),
        (Value::String(text), "contains", Value::String(part)) => text.contains(part),
        (Value::String(text), "startsWith", Value::String(part)) => text.starts_with(part),
        (Value::String(text), "endsWith", Value::String(part)) => text.ends_with(part),
        (Value::Array(elements), "contains", _) => elements
            .borrow()
            .iter()
            .map(|one| one.equals(operand))
            .collect::<Outcome<Vec<_>>>()?
            .contains(&true),
        (_, relation, _) => unreachable!("the relation {relation}"),
    };
    Ok(truth != comparison.is_negated)
}

/// A field that is reached through null is null.
fn field<'a>(row: &Value<'a>, path: &[String]) -> Value<'a> {
    path.iter().fold(row.clone(), |owner, name| match owner {
        Value::Instance(_, fields) => look_up(&fields, name).expect("a field of the model"),
        _ => Value::Null,
    })
}

fn key<'a>(row: &Value<'a>) -> Value<'a> {
    let Value::Instance(_, fields) = row else {
        unreachable!("a row is an instance")
    };
    fields.borrow()[0].1.clone()
}

/// Null is lowest.
fn order(left: &Value, right: &Value) -> Ordering {
    match (left, right) {
        (Value::Integer(left), Value::Integer(right)) => left.cmp(right),
        (Value::Float(left), Value::Float(right)) => {
            left.partial_cmp(right).expect("floats are finite")
        }
        (Value::String(left), Value::String(right)) => left.cmp(right),
        (Value::Member(left), Value::Member(right)) => left.cmp(right),
        _ => matches!(right, Value::Null).cmp(&matches!(left, Value::Null)),
    }
}

fn copy<'a>(value: &Value<'a>) -> Value<'a> {
    value.with_each(&copy)
}
