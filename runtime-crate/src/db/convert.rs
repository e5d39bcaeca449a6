//! Carries a stored value from the type that it was saved under to the type that its field has now.

use serde::{Deserialize, Serialize};

use super::interpreter::fitted;
use super::problem::{Outcome, Problem};
use super::value::{ID_KEY, KEPT_KEY, Value, check_depth, take_entry};
use crate::schema::{Definitions, Field, Type};

/// What the old and the new type refer to.
#[derive(Clone, Copy)]
pub(super) struct Conversion<'a> {
    pub from: &'a Definitions,
    pub to: &'a Definitions,
}

/// A field that a nested model no longer has, with all that is needed to read it if it comes back.
#[derive(Serialize, Deserialize)]
struct Kept {
    field: String,
    #[serde(rename = "type")]
    ty: Type,
    #[serde(default, skip_serializing_if = "Definitions::is_empty")]
    definitions: Definitions,
    document: String,
}

impl Conversion<'_> {
    /// Refuses a change of type under which some value would be lost. Models are checked when a
    /// value is met.
    pub fn check(self, from: &Type, to: &Type) -> Outcome<()> {
        if widens(from, to) {
            return Ok(());
        }
        Err(Problem::new(format_args!(
            "its type was {from} and is now {to}; change it back, or add a field of the new type and copy the values"
        )))
    }

    pub fn convert(self, value: Value, from: &Type, to: &Type) -> Outcome<Value> {
        check_depth()?;
        self.check(from, to)?;
        if *from == Type::Json && !to.members().contains(from) {
            return fitted(value, to, self.to);
        }
        if value.is_null() {
            return if to.is_nullable() {
                Ok(value)
            } else {
                Value::zero(to).ok_or_else(|| no_zero_value(to))
            };
        }
        let (value, old) = match from.present() {
            Type::Union(members) => {
                let member = members
                    .iter()
                    .find(|member| value.is_member(member))
                    .ok_or_else(|| value.misfit(from))?;
                (value.untagged(member), member)
            }
            only => (value, only),
        };
        let new = successor(old, to).ok_or_else(|| value.misfit(to))?;
        let value = self.convert_member(value, old, new)?;
        Ok(if matches!(to.present(), Type::Union(_)) {
            value.tagged(new)
        } else {
            value
        })
    }

    fn convert_member(self, value: Value, from: &Type, to: &Type) -> Outcome<Value> {
        match (value, from, to) {
            (Value::Integer(number), _, Type::Float) => Ok(Value::Float(number as f64)),
            (Value::Text(name), _, Type::Enum(key)) if !self.to.has_member(key, &name) => {
                Err(Problem::new(format_args!(
                    "a row holds {to}.{name}, which the enum no longer has; put it back until no row uses it"
                )))
            }
            (Value::Array(items), Type::Array(old), Type::Array(new)) => items
                .into_iter()
                .map(|item| self.convert(item, old, new))
                .collect::<Outcome<_>>()
                .map(Value::Array),
            (Value::Object(entries), Type::Map(old_key, old), Type::Map(new_key, new)) => {
                let entry = |(key, value)| {
                    let key = self.convert(Value::from_key(key, old_key)?, old_key, new_key)?;
                    Ok((key.into_key(new_key)?, self.convert(value, old, new)?))
                };
                entries
                    .into_iter()
                    .map(entry)
                    .collect::<Outcome<_>>()
                    .map(Value::Object)
            }
            (Value::Object(entries), Type::Model(old), Type::Model(new)) => {
                self.convert_model(entries, self.from.fields(old), self.to.fields(new))
            }
            (value, ..) => Ok(value),
        }
    }

    fn convert_model(
        self,
        mut entries: Vec<(String, Value)>,
        old: &[Field],
        new: &[Field],
    ) -> Outcome<Value> {
        let id = take_entry(&mut entries, ID_KEY);
        let mut kept: Vec<Kept> = match take_entry(&mut entries, KEPT_KEY) {
            Some(Value::Text(text)) => serde_json::from_str(&text).map_err(Problem::new)?,
            _ => Vec::new(),
        };
        let mut held: Vec<_> = old
            .iter()
            .filter_map(|field| Some((field, take_entry(&mut entries, &field.name)?)))
            .collect();
        // A rename applies once: while the stored model does not know the new name.
        let source = |field: &'_ Field| {
            let is_known = old.iter().any(|old| old.name == field.name);
            field
                .was
                .clone()
                .filter(|was| !is_known && old.iter().any(|old| old.name == *was))
        };
        let renamed: Vec<_> = new.iter().filter_map(source).collect();
        let mut values = Vec::new();
        for field in new.iter().filter(|field| !field.generated) {
            let name = source(field)
                .or_else(|| Some(field.name.clone()).filter(|name| !renamed.contains(name)));
            let value = if let Some(position) = held
                .iter()
                .position(|(old, _)| Some(&old.name) == name.as_ref())
            {
                let (old, value) = held.remove(position);
                self.convert(value, &old.ty, &field.ty).map(Some)
            } else if let Some(value) =
                take_entry(&mut entries, &field.name).filter(|value| value.may_be(&field.ty))
            {
                // A process that has the field saved the row while the recorded model lacked it.
                Ok(Some(value))
            } else {
                self.revive(&mut kept, &field.name, &field.ty)
            };
            values.push((
                field,
                value.map_err(|problem| problem.in_field(&field.name))?,
            ));
        }
        for (field, value) in held {
            let is_named = field
                .ty
                .mentions(&|ty| matches!(ty, Type::Model(_) | Type::Enum(_)));
            let definitions = if is_named {
                self.from.clone()
            } else {
                Definitions::default()
            };
            kept.push(Kept {
                field: field.name.clone(),
                ty: field.ty.clone(),
                definitions,
                document: value.to_document()?,
            });
        }
        let mut converted = Vec::new();
        for (field, value) in values {
            let is_marked = |old: &Field| old.name == field.name && old.was == field.was;
            let value = self.complete(value, field, !old.iter().any(is_marked), &mut kept);
            converted.push((
                field.name.clone(),
                value.map_err(|problem| problem.in_field(&field.name))?,
            ));
        }
        let id = id.or_else(|| {
            new.iter()
                .any(|field| field.generated)
                .then(|| Value::Text(super::new_id()))
        });
        converted.extend(id.map(|id| (ID_KEY.to_owned(), id)));
        if !kept.is_empty() {
            converted.push((
                KEPT_KEY.to_owned(),
                Value::Text(serde_json::to_string(&kept).map_err(Problem::new)?),
            ));
        }
        Ok(Value::Object(converted))
    }

    /// Gives a field that has no value, or only its default, what is kept under the name in its
    /// mark.
    fn complete(
        self,
        value: Option<Value>,
        field: &Field,
        is_mark_new: bool,
        kept: &mut Vec<Kept>,
    ) -> Outcome<Value> {
        let zero = Value::zero(&field.ty);
        let takes_over = |was: &&String| match &value {
            None => true,
            Some(value) => {
                let fits = kept
                    .iter()
                    .any(|kept| kept.field == **was && widens(&kept.ty, &field.ty));
                is_mark_new && fits && zero.as_ref().is_some_and(|zero| zero.equals(value))
            }
        };
        let earlier = match field.was.as_ref().filter(takes_over) {
            Some(was) => self.revive(kept, was, &field.ty)?,
            None => None,
        };
        earlier
            .or(value)
            .or(zero)
            .ok_or_else(|| no_zero_value(&field.ty))
    }

    /// Takes the data of a removed field out of `kept`, as a value of type `to`.
    fn revive(self, kept: &mut Vec<Kept>, field: &str, to: &Type) -> Outcome<Option<Value>> {
        let Some(position) = kept.iter().position(|kept| kept.field == field) else {
            return Ok(None);
        };
        let Kept {
            ty,
            definitions,
            document,
            ..
        } = kept.remove(position);
        Conversion {
            from: &definitions,
            ..self
        }
        .convert(Value::from_document(&document)?, &ty, to)
        .map(Some)
    }
}

/// What a nested model keeps of a field that another process, with an older model, has taken for
/// removed.
#[cold]
pub(super) fn kept_value(entries: &[(String, Value)], field: &str, ty: &Type) -> Option<Value> {
    let (_, kept) = entries.iter().find(|(key, _)| key == KEPT_KEY)?;
    let kept: Vec<Kept> = serde_json::from_str(kept.as_text()?).ok()?;
    Value::from_document(
        &kept
            .iter()
            .find(|kept| kept.field == field && kept.ty == *ty)?
            .document,
    )
    .ok()
}

pub(super) fn no_zero_value(ty: &Type) -> Problem {
    Problem::new(format_args!(
        "stored rows lack it, and its type {ty} has no zero value; make it optional"
    ))
}

fn widens(from: &Type, to: &Type) -> bool {
    from.members()
        .iter()
        .all(|member| successor(member, to).is_some())
}

/// The member of `to` that takes the values of `member`: the same type if it is there, or else a
/// wider one.
fn successor<'a>(member: &Type, to: &'a Type) -> Option<&'a Type> {
    let is_same =
        |new: &&Type| *new == member || (member.tag().is_some() && new.tag() == member.tag());
    let is_wider = |new: &&Type| match (member, new) {
        (Type::Integer, Type::Float) => true,
        // A program that never says what a bare array or map holds takes it as JSON, and may share
        // its database with one that does. Each value is checked on the way back.
        (Type::Json, _) => true,
        (_, Type::Json) => !member.mentions(&has_own_form),
        // Null is the element of a collection that the program never filled.
        (Type::Array(old), Type::Array(new)) => **old == Type::Null || widens(old, new),
        (Type::Map(old_key, old), Type::Map(new_key, new)) => {
            **old == Type::Null || (widens(old_key, new_key) && widens(old, new))
        }
        _ => false,
    };
    to.members()
        .iter()
        .find(is_same)
        .or_else(|| to.members().iter().find(is_wider))
}

/// Whether values of the type are stored otherwise than as the JSON that a script would see.
fn has_own_form(ty: &Type) -> bool {
    match ty.present() {
        Type::Union(members) => members.iter().any(|member| member.tag().is_some()),
        Type::Map(key, _) => **key != Type::String,
        other => matches!(other, Type::Enum(_) | Type::Model(_)),
    }
}
