//! Where a database is.

use std::ffi::OsStr;
use std::path::PathBuf;
use std::sync::{Mutex, Weak};

#[cfg(feature = "postgres")]
use super::engine::postgres;
use super::engine::{Connection, Files, sqlite};
use super::problem::{Outcome, Problem};
use crate::schema::Dialect;

#[derive(PartialEq)]
pub(super) enum Target {
    Memory,
    /// Absolute, so that every connection opens the same file whatever the working directory has
    /// become.
    File(PathBuf),
    #[cfg(feature = "postgres")]
    Postgres(Box<postgres::Server>),
}

impl Target {
    /// No message quotes a URL, which may hold a password.
    pub fn parse(name: &OsStr) -> Outcome<Target> {
        let text = name.to_string_lossy();
        match text.split_once("://") {
            #[cfg(feature = "postgres")]
            Some(("postgres" | "postgresql", _)) => {
                Ok(Target::Postgres(Box::new(postgres::Server::parse(&text)?)))
            }
            #[cfg(not(feature = "postgres"))]
            Some(("postgres" | "postgresql", _)) => Err(Problem::new(
                "this program was built without PostgreSQL; \
                 run tsl2rs with --postgres (or turn on the cargo feature `postgres`) and build it again",
            )),
            Some(_) => Err(Problem::new(
                "a database is a file's path, :memory:, or a URL that starts with postgres://",
            )),
            None if text.is_empty() => Err(Problem::new("the database's name is empty")),
            None if text == ":memory:" => Ok(Target::Memory),
            None => std::path::absolute(name)
                .map(Target::File)
                .map_err(|error| Problem::new(format_args!("database {text}: {error}"))),
        }
    }

    pub fn dialect(&self) -> Dialect {
        match self {
            Target::Memory | Target::File(_) => Dialect::Sqlite,
            #[cfg(feature = "postgres")]
            Target::Postgres(_) => Dialect::Postgres,
        }
    }

    pub fn most_connections(&self) -> usize {
        match self {
            // The connection is the database.
            Target::Memory => 1,
            Target::File(_) => 64,
            #[cfg(feature = "postgres")]
            Target::Postgres(_) => 10,
        }
    }

    pub fn connect(&self, files: &Mutex<Weak<Files>>) -> Outcome<Box<dyn Connection>> {
        Ok(match self {
            Target::Memory => Box::new(sqlite::Sqlite::in_memory()?),
            Target::File(path) => Box::new(sqlite::Sqlite::open(path, files)?),
            #[cfg(feature = "postgres")]
            Target::Postgres(server) => Box::new(postgres::Postgres::open(server)?),
        })
    }
}
