//! Brings a model's rows over from the Go interpreter's table, which has a row of text for each
//! field of each instance.

use std::collections::BTreeMap;

use super::problem::{Outcome, Problem};
use super::session::Session;
use super::value::{ID_KEY, Value, take_entry, unescaped};
use super::{catalog, sql, write};
use crate::schema::{Definitions, Storage, Table, Type};

pub(super) const COLUMNS: [&str; 5] = [
    "entity_id",
    "model_type",
    "field_name",
    "field_value",
    "field_type",
];

pub(super) fn has_table(session: &mut Session) -> Outcome<bool> {
    let found = catalog::column_names(session, "data")?;
    Ok(COLUMNS
        .iter()
        .all(|wanted| found.iter().any(|name| name.as_text() == Some(wanted))))
}

/// Fills a table that has just been created. The old rows stay as they are.
pub(super) fn bring_over(session: &mut Session, table: &Table) -> Outcome<()> {
    if !has_table(session)? {
        return Ok(());
    }
    let select = format!(
        "SELECT entity_id, field_name, field_value, field_type FROM data WHERE model_type = {}",
        session.dialect.parameter(0, Storage::Text)
    );
    let mut instances: BTreeMap<String, Vec<Cell>> = BTreeMap::new();
    for row in session.rows(&select, &[Value::from(&*table.model)])? {
        let [id, field, text, kind] =
            [0, 1, 2, 3].map(|position| row[position].as_text().unwrap_or_default().to_owned());
        instances
            .entry(id)
            .or_default()
            .push(Cell { field, text, kind });
    }
    let insertion = sql::insertion(session.dialect, table);
    for (id, cells) in &instances {
        let outcome = row(table, id, cells).and_then(|mut row| {
            write::encode(&mut row, &table.columns, session.dialect)?;
            session.execute(&insertion, &row)
        });
        outcome.map_err(|problem| {
            let why = if problem.is_duplicate() {
                &"another has the same key or unique value"
            } else {
                &problem as &dyn std::fmt::Display
            };
            Problem::new(format_args!(
                "the interpreter's row with entity_id {id} in {} does not fit: {why}; \
                 change the model, or correct the row in the table `data`",
                session.label()
            ))
        })?;
    }
    Ok(())
}

struct Cell {
    field: String,
    text: String,
    kind: String,
}

impl Cell {
    fn value(&self) -> Outcome<Value> {
        let Cell { text, kind, .. } = self;
        let value = match kind.as_str() {
            "null" => Some(Value::Null),
            "string" => Some(Value::from(text.as_str())),
            "boolean" => text.parse().ok().map(Value::Boolean),
            "integer" => text.parse().ok().map(Value::Integer),
            "float" => text.parse().ok().map(Value::Float),
            "json" => return Value::from_foreign_json(text),
            _ => None,
        };
        value.ok_or_else(|| {
            Problem::new(format_args!(
                "{text:?} is not a value of the field_type {kind:?}"
            ))
        })
    }
}

fn row(table: &Table, id: &str, cells: &[Cell]) -> Outcome<Vec<Value>> {
    let cell = |name: &String| cells.iter().find(|cell| cell.field == *name);
    let values = table.columns.iter().map(|column| {
        let value = match cell(&column.field).or_else(|| cell(column.was.as_ref()?)) {
            _ if column.generated => Ok(Value::from(id)),
            Some(cell) => cell
                .value()
                .and_then(|value| fitted(value, &column.ty, &column.definitions)),
            None if column.key => Err(Problem::new("it has no value")),
            None => missing(&column.ty),
        };
        value.map_err(|problem| problem.in_field(&column.field))
    });
    values.collect()
}

fn missing(ty: &Type) -> Outcome<Value> {
    Value::zero(ty).ok_or_else(|| Problem::new("it has no value"))
}

/// The stored form of a value that was written without its type.
pub(super) fn fitted(value: Value, ty: &Type, definitions: &Definitions) -> Outcome<Value> {
    match (value, ty.present()) {
        (Value::Null, _) if ty.is_nullable() => Ok(Value::Null),
        (value, Type::Union(members)) => {
            let mut members: Vec<_> = members.iter().collect();
            members.sort_by_key(|member| distance(&value, member, definitions));
            let fit = |member: &&Type| {
                Some(
                    fitted(value.clone(), member, definitions)
                        .ok()?
                        .tagged(member),
                )
            };
            members.iter().find_map(fit).ok_or_else(|| value.misfit(ty))
        }
        (value, member) if value.is_member(member) && member.tag().is_none() => Ok(value),
        (Value::Integer(number), Type::Float) => Ok(Value::Float(number as f64)),
        (Value::Float(number), Type::Integer) if (number as i64) as f64 == number => {
            Ok(Value::Integer(number as i64))
        }
        (Value::Text(text), member @ Type::Enum(key)) => {
            let name = text.strip_prefix(&format!("{member}.")).unwrap_or(&text);
            if definitions.has_member(key, name) {
                Ok(Value::from(name))
            } else {
                Err(Value::Text(text).misfit(ty))
            }
        }
        (Value::Array(items), Type::Array(element)) => items
            .into_iter()
            .map(|item| fitted(item, element, definitions))
            .collect::<Outcome<_>>()
            .map(Value::Array),
        (Value::Object(entries), Type::Map(key_type, element)) => {
            let entry = |(key, value): (String, Value)| {
                let as_json = Value::from_foreign_json(&key);
                let key = fitted(Value::Text(unescaped(key)), key_type, definitions).or_else(
                    |problem| fitted(as_json.map_err(|_| problem)?, key_type, definitions),
                )?;
                Ok((
                    key.into_key(key_type)?,
                    fitted(value, element, definitions)?,
                ))
            };
            entries
                .into_iter()
                .map(entry)
                .collect::<Outcome<_>>()
                .map(Value::Object)
        }
        (Value::Object(entries), Type::Model(key)) => fitted_model(entries, key, definitions),
        (value, _) => Err(value.misfit(ty)),
    }
}

fn fitted_model(
    mut entries: Vec<(String, Value)>,
    model: &str,
    definitions: &Definitions,
) -> Outcome<Value> {
    let fields = definitions.fields(model);
    let mut record = Vec::new();
    for field in fields.iter().filter(|field| !field.generated) {
        let value = match take_entry(&mut entries, &field.name)
            .or_else(|| take_entry(&mut entries, field.was.as_ref()?))
        {
            Some(value) => fitted(value, &field.ty, definitions),
            None => missing(&field.ty),
        };
        record.push((
            field.name.clone(),
            value.map_err(|problem| problem.in_field(&field.name))?,
        ));
    }
    if fields.iter().any(|field| field.generated) {
        record.push((
            ID_KEY.to_owned(),
            take_entry(&mut entries, "_id").unwrap_or_else(|| Value::Text(super::new_id())),
        ));
    }
    Ok(Value::Object(record))
}

/// How unlikely it is that the value was of this member of a union. For a model, that is how many
/// fields differ.
fn distance(value: &Value, member: &Type, definitions: &Definitions) -> usize {
    match (value, member) {
        (Value::Object(entries), Type::Model(key)) => {
            let fields: Vec<_> = definitions
                .fields(key)
                .iter()
                .filter(|field| !field.generated)
                .collect();
            let shared = fields
                .iter()
                .filter(|field| entries.iter().any(|(key, _)| *key == field.name))
                .count();
            fields.len() + entries.len() - 2 * shared
        }
        _ => usize::from(!value.is_member(member)),
    }
}
