//! A model's table, and the statements that create it. Its serialised form is part of the stored
//! format.

use super::{Definitions, Dialect, Names, Storage, Type, quoted};

#[derive(Debug, Clone, PartialEq, Eq)]
#[cfg_attr(feature = "db", derive(serde::Serialize, serde::Deserialize))]
pub struct Table {
    pub model: String,
    pub name: String,
    pub columns: Vec<Column>,
    #[cfg_attr(feature = "db", serde(default, skip_serializing_if = "Vec::is_empty"))]
    pub renames: Vec<Rename>,
}

/// A field's earlier name, which no field has now.
#[derive(Debug, Clone, PartialEq, Eq)]
#[cfg_attr(feature = "db", derive(serde::Serialize, serde::Deserialize))]
pub struct Rename {
    /// The nested model that has the field, unless the table's own model has it.
    #[cfg_attr(
        feature = "db",
        serde(default, skip_serializing_if = "Option::is_none")
    )]
    pub within: Option<String>,
    pub from: String,
    pub to: String,
}

#[derive(Debug, Clone, PartialEq, Eq)]
#[cfg_attr(feature = "db", derive(serde::Serialize, serde::Deserialize))]
pub struct Column {
    pub field: String,
    pub name: String,
    #[cfg_attr(feature = "db", serde(rename = "type"))]
    pub ty: Type,
    #[cfg_attr(
        feature = "db",
        serde(default, skip_serializing_if = "Definitions::is_empty")
    )]
    pub definitions: Definitions,
    #[cfg_attr(
        feature = "db",
        serde(default, skip_serializing_if = "std::ops::Not::not")
    )]
    pub key: bool,
    #[cfg_attr(
        feature = "db",
        serde(default, skip_serializing_if = "std::ops::Not::not")
    )]
    pub generated: bool,
    /// The model no longer has the field. Its data stays.
    #[cfg_attr(
        feature = "db",
        serde(default, skip_serializing_if = "std::ops::Not::not")
    )]
    pub retired: bool,
    #[cfg_attr(
        feature = "db",
        serde(default, skip_serializing_if = "Option::is_none")
    )]
    pub index: Option<Index>,
    #[cfg_attr(feature = "db", serde(skip))]
    pub was: Option<String>,
}

#[derive(Debug, Clone, PartialEq, Eq)]
#[cfg_attr(feature = "db", derive(serde::Serialize, serde::Deserialize))]
pub struct Index {
    pub name: String,
    pub unique: bool,
}

impl Table {
    /// A table whose names are still to be given by [`Table::choose_names`].
    pub fn unnamed(model: &str, mut columns: Vec<Column>) -> Table {
        if columns.iter().filter(|column| column.key).count() == 1 {
            // A key of one column is indexed and unique already.
            columns
                .iter_mut()
                .filter(|column| column.key)
                .for_each(|column| column.index = None);
        }
        Table {
            model: model.to_owned(),
            name: String::new(),
            columns,
            renames: Vec::new(),
        }
    }

    pub fn choose_names(&mut self, in_database: &mut Names) {
        self.name = in_database.claim(&self.model);
        let mut in_table = Names::in_table::<&str>([]);
        for column in &mut self.columns {
            column.name = in_table.claim(&column.field);
            column.name_index(&self.name, in_database);
        }
    }

    pub fn keys(&self) -> impl Iterator<Item = &Column> {
        self.columns.iter().filter(|column| column.key)
    }

    pub fn column(&self, field: &str) -> Option<&Column> {
        self.columns.iter().find(|column| column.field == field)
    }

    /// The statements that create the table and its indexes.
    pub fn creation(&self, dialect: Dialect) -> Vec<String> {
        let columns: String = self
            .columns
            .iter()
            .map(|column| format!("  {},\n", column.definition(dialect)))
            .collect();
        let keys = self
            .keys()
            .map(|column| quoted(&column.name))
            .collect::<Vec<_>>()
            .join(", ");
        let strict = if dialect == Dialect::Sqlite {
            " STRICT"
        } else {
            ""
        };
        let table = format!(
            "CREATE TABLE {} (\n{columns}  PRIMARY KEY ({keys})\n){strict}",
            quoted(&self.name)
        );
        let indexes = self
            .columns
            .iter()
            .filter_map(|column| column.index_creation(&self.name, dialect));
        std::iter::once(table).chain(indexes).collect()
    }
}

impl Column {
    pub fn new(field: &str, ty: Type) -> Column {
        Column {
            field: field.to_owned(),
            name: String::new(),
            ty,
            definitions: Definitions::default(),
            key: false,
            generated: false,
            retired: false,
            index: None,
            was: None,
        }
    }

    pub fn storage(&self) -> Storage {
        Storage::of(&self.ty)
    }

    /// Whether it has an index, and then whether that is unique.
    pub fn uniqueness(&self) -> Option<bool> {
        self.index.as_ref().map(|index| index.unique)
    }

    pub fn name_index(&mut self, table: &str, in_database: &mut Names) {
        if let Some(index) = &mut self.index {
            let kind = if index.unique { "unique" } else { "index" };
            index.name = in_database.claim(&format!("{table}_{}_{kind}", self.name));
        }
    }

    pub fn definition(&self, dialect: Dialect) -> String {
        format!("{} {}", quoted(&self.name), self.declared_type(dialect))
    }

    /// The default lets a program whose model lacks the field add rows. A type without a zero value
    /// takes null then.
    pub fn declared_type(&self, dialect: Dialect) -> String {
        let storage = self.storage();
        let collation = if matches!(storage, Storage::Text | Storage::Document) {
            dialect.collation()
        } else {
            ""
        };
        let constraint = match self.default(dialect) {
            _ if self.key => " NOT NULL".to_owned(),
            Some(default) => format!(" NOT NULL DEFAULT {default}"),
            None => String::new(),
        };
        format!("{}{collation}{constraint}", dialect.type_name(storage))
    }

    fn default(&self, dialect: Dialect) -> Option<&'static str> {
        match self.ty {
            Type::Boolean if dialect == Dialect::Postgres => Some("FALSE"),
            Type::Boolean | Type::Integer => Some("0"),
            Type::Float => Some("0.0"),
            Type::String => Some("''"),
            Type::Array(_) => Some("'[]'"),
            Type::Map(..) => Some("'{}'"),
            Type::Null | Type::Json | Type::Enum(_) | Type::Model(_) | Type::Union(_) => None,
        }
    }

    /// A condition on rows: that the column holds what it gets when a program without the field
    /// adds a row.
    pub fn is_unset(&self, dialect: Dialect) -> String {
        match self.default(dialect) {
            Some(default) => format!("{} = {default}", quoted(&self.name)),
            None => format!("{} IS NULL", quoted(&self.name)),
        }
    }

    /// Whether its index leaves out the default, which every row gets that is added while the field
    /// is away.
    pub fn has_partial_index(&self, dialect: Dialect) -> bool {
        self.retired && self.index.is_some() && self.default(dialect).is_some()
    }

    pub fn index_creation(&self, table: &str, dialect: Dialect) -> Option<String> {
        let Index { name, unique } = self.index.as_ref()?;
        let unique = if *unique { "UNIQUE " } else { "" };
        let creation = format!(
            "CREATE {unique}INDEX {} ON {} ({})",
            quoted(name),
            quoted(table),
            quoted(&self.name)
        );
        Some(if self.has_partial_index(dialect) {
            format!("{creation} WHERE NOT ({})", self.is_unset(dialect))
        } else {
            creation
        })
    }
}

impl Index {
    /// The index that a field's marks ask for, still without a name.
    pub fn asked(index: bool, unique: bool) -> Option<Index> {
        (index || unique).then(|| Index {
            name: String::new(),
            unique,
        })
    }
}
