//! The tables that a program would create in an empty database, laid out by the runtime's own
//! rules.

use tsl_runtime::schema::{self, Column, Dialect, Index, Names, Table};

use crate::builtins;
use crate::ir::{Field, Model, Program, Type};

/// The statements that create every stored model's table and indexes.
pub fn tables(program: &Program, postgres: bool) -> String {
    let dialect = if postgres {
        Dialect::Postgres
    } else {
        Dialect::Sqlite
    };
    let mut names = Names::in_database::<&str>([]);
    let statements = |model: &Model| -> String {
        let mut table = Table::unnamed(
            &model.name,
            model
                .fields
                .iter()
                .map(|field| column(program, field))
                .collect(),
        );
        table.choose_names(&mut names);
        table
            .creation(dialect)
            .iter()
            .map(|statement| format!("{statement};\n"))
            .collect()
    };
    program
        .models
        .iter()
        .filter(|model| model.stored)
        .map(statements)
        .collect::<Vec<_>>()
        .join("\n")
}

fn column(program: &Program, field: &Field) -> Column {
    Column {
        key: field.id || field.generated,
        index: Index::asked(field.index, field.unique),
        ..Column::new(&field.name, stored_type(program, &field.ty))
    }
}

fn stored_type(program: &Program, ty: &Type) -> schema::Type {
    let boxed = |inner: &Type| Box::new(stored_type(program, inner));
    match ty {
        Type::Null => schema::Type::Null,
        Type::Bool => schema::Type::Boolean,
        Type::Int | Type::Position => schema::Type::Integer,
        Type::Float => schema::Type::Float,
        Type::Str => schema::Type::String,
        Type::Json => schema::Type::Json,
        Type::Enum(id) => schema::Type::Enum(program[*id].name.clone()),
        Type::Model(id) => schema::Type::Model(program[*id].name.clone()),
        Type::Array(element) => schema::Type::Array(boxed(element)),
        Type::Map(key, value) => schema::Type::Map(boxed(key), boxed(value)),
        Type::Union(members) => {
            schema::Type::union(members.iter().map(|member| stored_type(program, member)))
        }
        Type::Library(which, _) if let Some(column) = which.row().stored => match column {
            builtins::Column::Integer => schema::Type::Integer,
            builtins::Column::Float => schema::Type::Float,
            builtins::Column::Text => schema::Type::String,
        },
        Type::Never | Type::Function(_) | Type::Library(..) => {
            unreachable!("the checker refuses to store {ty:?}")
        }
    }
}
