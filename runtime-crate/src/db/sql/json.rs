//! How each engine reaches into a stored document. A document is JSON text in SQLite and `jsonb` in
//! PostgreSQL.

use crate::db::document::FLOAT_KEY;
use crate::schema::{Dialect, Storage, Type};

/// Matches the entries of a document's text that comparisons skip. They are strings, and last in
/// their object.
const SKIPPED_ENTRIES: &str = r#",?(?<!\\)"\$_(id|kept)":"([^"\\]|\\.)*""#;

/// The kinds of JSON value.
#[derive(Clone, Copy)]
pub(super) enum Kind {
    Boolean,
    Number,
    Text,
    Array,
}

impl Dialect {
    /// A name from the program as a string constant. Values never go this way.
    pub(super) fn string(self, text: &str) -> String {
        let text = text.replace('\'', "''");
        match self {
            Dialect::Postgres if text.contains('\\') => {
                format!("E'{}'", text.replace('\\', "\\\\"))
            }
            _ => format!("'{text}'"),
        }
    }

    /// The document in a column or a parameter. `compares_models` says that models in it will be
    /// tested for equality.
    pub(super) fn document(self, text: &str, compares_models: bool) -> String {
        match self {
            Dialect::Sqlite => text.to_owned(),
            Dialect::Postgres if compares_models => {
                format!(
                    "regexp_replace({text}, {}, '', 'g')::jsonb",
                    self.string(SKIPPED_ENTRIES)
                )
            }
            Dialect::Postgres => format!("{text}::jsonb"),
        }
    }

    /// A document that may be deeper than the engine's JSON functions allow, in a form that they
    /// take.
    pub(super) fn within_reach(self, document: String) -> String {
        match self {
            Dialect::Sqlite => format!("coalesce(folded({document}), {document})"),
            Dialect::Postgres => document,
        }
    }

    /// The document under a key, or SQL's null.
    pub(super) fn entry(self, document: &str, key: &str) -> String {
        match self {
            Dialect::Sqlite => format!(
                "({document} -> {})",
                self.string(&format!("$.{}", serde_json::json!(key)))
            ),
            Dialect::Postgres => format!("({document} -> {})", self.string(key)),
        }
    }

    /// A part of a document as a column of that type would hold it.
    pub(super) fn extracted(self, document: &str, ty: &Type) -> String {
        let storage = Storage::of(ty);
        let is_direct = self == Dialect::Sqlite && storage != Storage::Document;
        let document = if ty.is_nullable() && !is_direct {
            &format!("NULLIF({document}, 'null')")
        } else {
            document
        };
        match (self, storage) {
            (_, Storage::Document) => document.to_owned(),
            (_, Storage::Float) => self.as_float(&self.number(document)),
            (Dialect::Sqlite, _) => format!("({document} ->> '$')"),
            (Dialect::Postgres, Storage::Text) => {
                format!("(({document} #>> '{{}}'){})", self.collation())
            }
            (Dialect::Postgres, _) => format!("{document}::{}", self.type_name(storage)),
        }
    }

    /// The document if it is of this kind, and otherwise null.
    pub(super) fn only(self, document: &str, kind: Kind) -> String {
        format!(
            "(CASE WHEN {} THEN {document} END)",
            self.is_kind(document, kind)
        )
    }

    /// The integer or float that the document is, and otherwise null.
    pub(super) fn number(self, document: &str) -> String {
        let (finite, infinity) = match self {
            Dialect::Sqlite => (format!("{document} ->> '$'"), "9e999"),
            Dialect::Postgres => (format!("{document}::NUMERIC"), "'Infinity'::NUMERIC"),
        };
        let is_number = self.is_kind(document, Kind::Number);
        let spelling = self.entry(document, FLOAT_KEY);
        format!(
            "(CASE WHEN {is_number} THEN {finite} \
             WHEN {spelling} = '\"inf\"' THEN {infinity} WHEN {spelling} = '\"-inf\"' THEN -{infinity} END)"
        )
    }

    pub(super) fn as_float(self, number: &str) -> String {
        format!("CAST({number} AS {})", self.type_name(Storage::Float))
    }

    /// A `FROM` item with a row for each element of an array, and that element.
    pub(super) fn elements(self, array: &str, element: &Type) -> (String, String) {
        if self == Dialect::Postgres {
            return (
                format!("jsonb_array_elements({array}) AS e"),
                self.extracted("e.value", element),
            );
        }
        let value = match Storage::of(element) {
            Storage::Boolean | Storage::Integer | Storage::Text => "e.value".to_owned(),
            Storage::Float => format!(
                "iif(e.type = 'object', {}, e.value)",
                self.number("e.value")
            ),
            Storage::Document if matches!(element.present(), Type::Union(_) | Type::Json) => {
                self.extracted(&format!("({array} -> e.fullkey)"), element)
            }
            Storage::Document => "e.value".to_owned(),
        };
        (format!("json_each({array}) AS e"), value)
    }

    pub(super) fn same_document(self, left: &str, right: &str) -> String {
        match self {
            Dialect::Sqlite => format!("same_value({left}, {right})"),
            Dialect::Postgres => format!("{left} = {right}"),
        }
    }

    fn is_kind(self, document: &str, kind: Kind) -> String {
        let (sqlite, postgres) = match kind {
            Kind::Boolean => ("IN ('true', 'false')", "boolean"),
            Kind::Number => ("IN ('integer', 'real')", "number"),
            Kind::Text => ("= 'text'", "string"),
            Kind::Array => ("= 'array'", "array"),
        };
        match self {
            Dialect::Sqlite => format!("json_type({document}) {sqlite}"),
            Dialect::Postgres => format!("jsonb_typeof({document}) = '{postgres}'"),
        }
    }
}
