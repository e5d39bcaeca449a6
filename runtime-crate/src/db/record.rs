//! What the derives say about a struct, and how its fields are written and read.

use super::convert::kept_value;
use super::describe::Describer;
use super::problem::{Outcome, Problem};
use super::stored::{Param, Stored, type_of};
use super::value::{ID_KEY, Value, check_depth, take_entry};
use crate::schema::{Column, Index, Table, Type};

#[derive(Debug)]
pub struct Declaration {
    pub name: &'static str,
    pub fields: &'static [DeclaredField],
}

#[derive(Debug)]
pub struct DeclaredField {
    pub name: &'static str,
    pub was: Option<&'static str>,
    pub key: bool,
    pub generated: bool,
    pub index: bool,
    pub unique: bool,
    pub describe: fn(&mut Describer) -> Type,
}

impl Declaration {
    /// Each is a static, so its address tells it from the others.
    pub(super) fn identity(&'static self) -> usize {
        std::ptr::from_ref(self).addr()
    }

    pub(super) fn table(&self) -> Outcome<Table> {
        let columns = self.fields.iter().map(|field| {
            field
                .column()
                .map_err(|problem| problem.in_field(field.name))
        });
        Ok(Table::unnamed(self.name, columns.collect::<Outcome<_>>()?))
    }
}

impl DeclaredField {
    pub(super) fn key_in_document(&self) -> &'static str {
        if self.generated { ID_KEY } else { self.name }
    }

    fn column(&self) -> Outcome<Column> {
        let (ty, definitions) = Describer::in_full(self.describe);
        if self.key && ty.is_nullable() {
            return Err(Problem::new("a key cannot be optional"));
        }
        let nested = definitions.models.values().flatten().map(|field| &field.ty);
        if let Some(ambiguous) = nested.chain([&ty]).find(|ty| ty.mentions(&has_namesakes)) {
            return Err(Problem::new(format_args!(
                "two members of {ambiguous} have one name; rename one of them"
            )));
        }
        Ok(Column {
            definitions,
            key: self.key,
            generated: self.generated,
            index: Index::asked(self.index, self.unique),
            was: self.was.map(str::to_owned),
            ..Column::new(self.name, ty)
        })
    }
}

/// A union marks its members by name, so two with one name would be read back as the same.
fn has_namesakes(ty: &Type) -> bool {
    let tags: Vec<_> = ty.members().iter().filter_map(Type::tag).collect();
    tags.iter()
        .enumerate()
        .any(|(position, tag)| tags[..position].contains(tag))
}

/// Collects a struct's fields, in order.
pub struct Writer {
    declaration: &'static Declaration,
    values: Vec<Value>,
}

impl Writer {
    #[inline]
    pub fn new(declaration: &'static Declaration) -> Writer {
        Writer {
            declaration,
            values: Vec::with_capacity(declaration.fields.len()),
        }
    }

    #[inline]
    pub fn put(&mut self, position: usize, field: &impl Param) -> Outcome<()> {
        let value = check_depth().and_then(|()| field.store());
        self.values.push(
            value.map_err(|problem| problem.in_field(self.declaration.fields[position].name))?,
        );
        Ok(())
    }

    #[inline]
    pub fn finish(self) -> Value {
        Value::Record(self.declaration, self.values)
    }
}

/// Hands out the fields of a row or of a nested model.
pub struct Reader {
    declaration: &'static Declaration,
    source: Value,
}

impl Reader {
    #[inline]
    pub fn new(declaration: &'static Declaration, source: Value) -> Outcome<Reader> {
        match source {
            Value::Record(..) | Value::Object(_) => check_depth().map(|()| Reader {
                declaration,
                source,
            }),
            _ => Err(source.misfit(&Type::Model(declaration.name.to_owned()))),
        }
    }

    #[inline]
    pub fn take<T: Stored>(&mut self, position: usize) -> Outcome<T> {
        let value = match &mut self.source {
            Value::Record(_, values) => std::mem::take(&mut values[position]),
            _ => self.take_nested(position, type_of::<T>),
        };
        T::load(value).map_err(|problem| problem.in_field(self.declaration.fields[position].name))
    }

    fn take_nested(&mut self, position: usize, ty: fn() -> Type) -> Value {
        let Value::Object(entries) = &mut self.source else {
            return Value::Null;
        };
        let key = self.declaration.fields[position].key_in_document();
        let value = take_entry(entries, key).or_else(|| kept_value(entries, key, &ty()));
        // A process that still runs with an older model leaves newer fields out.
        value.or_else(|| Value::zero(&ty())).unwrap_or_default()
    }
}
