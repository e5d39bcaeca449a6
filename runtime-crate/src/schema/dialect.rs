//! What the engines call their column types and parameters.

use super::Type;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Dialect {
    Sqlite,
    Postgres,
}

/// How a column holds its values.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Storage {
    Boolean,
    Integer,
    Float,
    Text,
    /// JSON text.
    Document,
}

impl Storage {
    pub fn of(ty: &Type) -> Storage {
        match ty.present() {
            Type::Boolean => Storage::Boolean,
            Type::Integer => Storage::Integer,
            Type::Float => Storage::Float,
            Type::String | Type::Enum(_) => Storage::Text,
            Type::Null
            | Type::Json
            | Type::Model(_)
            | Type::Array(_)
            | Type::Map(..)
            | Type::Union(_) => Storage::Document,
        }
    }
}

impl Dialect {
    pub fn type_name(self, storage: Storage) -> &'static str {
        match (self, storage) {
            (_, Storage::Text | Storage::Document) => "TEXT",
            (Dialect::Sqlite, Storage::Boolean | Storage::Integer) => "INTEGER",
            (Dialect::Sqlite, Storage::Float) => "REAL",
            (Dialect::Postgres, Storage::Boolean) => "BOOLEAN",
            (Dialect::Postgres, Storage::Integer) => "BIGINT",
            (Dialect::Postgres, Storage::Float) => "DOUBLE PRECISION",
        }
    }

    /// What follows text so that it is ordered by code point.
    pub fn collation(self) -> &'static str {
        match self {
            Dialect::Sqlite => "",
            Dialect::Postgres => " COLLATE \"C\"",
        }
    }

    /// The parameter at `position`, counted from zero.
    pub fn parameter(self, position: usize, storage: Storage) -> String {
        match self {
            Dialect::Sqlite => format!("?{}", position + 1),
            Dialect::Postgres => format!("${}::{}", position + 1, self.type_name(storage)),
        }
    }
}

/// An identifier as SQL writes it.
pub fn quoted(name: &str) -> String {
    format!("\"{}\"", name.replace('"', "\"\""))
}
