//! PostgreSQL, through tokio-postgres.
//!
//! One thread drives every connection, and callers only block on its answers. So a call works from
//! any thread, inside an async runtime or not, and a connection that the server closed is known to
//! be dead before it is used.

use std::collections::HashMap;
use std::error::Error as _;
use std::sync::LazyLock;

use pollster::block_on;
use tokio::runtime::{Builder, Handle};
use tokio_postgres::config::SslMode;
use tokio_postgres::error::SqlState;
use tokio_postgres::types::{ToSql, Type};
use tokio_postgres::{Client, Row, Statement};

pub(in crate::db) use super::server::Server;
use super::{Connection, Lock, OnRow, PATIENCE, column_is_gone, tls, waited_too_long};
use crate::db::problem::{Cause, Outcome, Problem};
use crate::db::value::Value;

/// The advisory lock of all writers: "tsl" in ASCII, then the schema, so that programs in other
/// schemas are not held up.
const LOCK_KEY: &str = "7631724, quote_ident(current_schema())::regnamespace::oid::int";

static DRIVER: LazyLock<std::io::Result<Handle>> = LazyLock::new(|| {
    let runtime = Builder::new_current_thread().enable_all().build()?;
    let handle = runtime.handle().clone();
    std::thread::Builder::new()
        .name("postgres".into())
        .spawn(move || runtime.block_on(std::future::pending::<()>()))?;
    Ok(handle)
});

pub(in crate::db) struct Postgres {
    client: Client,
    label: String,
    statements: HashMap<String, Statement>,
    /// After an error that may concern the connection or its prepared statements, it is not used
    /// again.
    is_suspect: bool,
}

impl Postgres {
    pub fn open(server: &Server) -> Outcome<Postgres> {
        let label = server.label();
        let failed = |why: &dyn std::fmt::Display| {
            Problem::new(format_args!("cannot connect to {label}: {why}"))
        };
        let driver = DRIVER.as_ref().map_err(|error| failed(error))?;
        let mut config = server.config.clone();
        let tls = tls::connector(&server.trust).map_err(|why| failed(&why))?;
        let (answer, answered) = std::sync::mpsc::channel();
        driver.spawn(async move {
            let mut outcome = config.connect(tls.clone()).await;
            if config.get_ssl_mode() == SslMode::Prefer
                && outcome.as_ref().is_err_and(may_be_about_tls)
            {
                outcome = config
                    .ssl_mode(SslMode::Disable)
                    .connect(tls)
                    .await
                    .or(outcome);
            }
            match outcome {
                Ok((client, connection)) => {
                    // The connection ends when its client is dropped, also by a caller that has
                    // given up.
                    drop(answer.send(Ok(client)));
                    drop(connection.await);
                }
                Err(error) => drop(answer.send(Err(error))),
            }
        });
        let client = answered
            .recv_timeout(PATIENCE)
            .map_err(|_| failed(&"the server does not answer"))?;
        let client = client.map_err(|error| failed(&explanation(&error)))?;
        let mut postgres = Postgres {
            client,
            label,
            statements: HashMap::new(),
            is_suspect: false,
        };
        postgres.batch(&format!("SET lock_timeout = {}", PATIENCE.as_millis()))?;
        Ok(postgres)
    }

    fn prepared(&mut self, sql: &str) -> Outcome<Statement> {
        if let Some(statement) = self.statements.get(sql) {
            return Ok(statement.clone());
        }
        let statement = block_on(self.client.prepare(sql)).map_err(|error| self.problem(&error))?;
        self.statements.insert(sql.to_owned(), statement.clone());
        Ok(statement)
    }

    #[cold]
    fn problem(&mut self, error: &tokio_postgres::Error) -> Problem {
        let code = error.code();
        let why = explanation(error);
        let is_lost =
            code.is_none_or(|code| code.code().starts_with("08") || code.code().starts_with("57P"));
        let (cause, message) = match error.as_db_error() {
            Some(error) if code == Some(&SqlState::UNIQUE_VIOLATION) => (
                Cause::Duplicate(error.constraint().unwrap_or_default().to_owned()),
                why,
            ),
            _ if code == Some(&SqlState::LOCK_NOT_AVAILABLE) => (Cause::Engine, waited_too_long()),
            _ if code == Some(&SqlState::UNDEFINED_COLUMN) => (Cause::Engine, column_is_gone(&why)),
            _ if is_lost => (Cause::Engine, format!("the connection was lost ({why})")),
            _ => (Cause::Engine, why),
        };
        self.is_suspect |= cause == Cause::Engine;
        Problem::caused(cause, format_args!("database {}: {message}", self.label))
    }
}

impl Connection for Postgres {
    fn label(&self) -> &str {
        &self.label
    }

    fn is_usable(&self) -> bool {
        !self.is_suspect && !self.client.is_closed()
    }

    fn begin(&mut self, lock: Lock) -> Outcome<()> {
        // At any stricter level the snapshot would be taken before the lock, and miss what its last
        // holder wrote.
        let function = if lock == Lock::Shared {
            "pg_advisory_xact_lock_shared"
        } else {
            "pg_advisory_xact_lock"
        };
        self.batch(&format!(
            "BEGIN ISOLATION LEVEL READ COMMITTED; SELECT {function}({LOCK_KEY})"
        ))
    }

    fn commit(&mut self) -> Outcome<()> {
        self.batch("COMMIT")
    }

    fn control(&mut self, sql: &str) -> Outcome<()> {
        self.batch(sql)
    }

    fn query(&mut self, sql: &str, parameters: &[Value], on_row: OnRow) -> Outcome<()> {
        let statement = self.prepared(sql)?;
        let rows = block_on(
            self.client
                .query(&statement, &bound(&statement, parameters)),
        );
        for row in rows.map_err(|error| self.problem(&error))? {
            on_row(values(&row).map_err(|error| Problem::new(explanation(&error)))?)?;
        }
        Ok(())
    }

    fn execute(&mut self, sql: &str, parameters: &[Value]) -> Outcome<u64> {
        let statement = self.prepared(sql)?;
        block_on(
            self.client
                .execute(&statement, &bound(&statement, parameters)),
        )
        .map_err(|error| self.problem(&error))
    }

    fn batch(&mut self, sql: &str) -> Outcome<()> {
        // These statements change tables, and with them what a prepared statement would give.
        if sql.starts_with("ALTER") || sql.starts_with("DROP") {
            self.statements.clear();
        }
        block_on(self.client.batch_execute(sql)).map_err(|error| self.problem(&error))
    }
}

/// Whether the handshake failed, or the server's rules have no place for this client, perhaps
/// because it is encrypted.
fn may_be_about_tls(error: &tokio_postgres::Error) -> bool {
    // The driver tells the kinds of its own errors apart in words only.
    error.to_string().contains("TLS handshake")
        || error.code() == Some(&SqlState::INVALID_AUTHORIZATION_SPECIFICATION)
}

fn bound<'a>(statement: &Statement, parameters: &'a [Value]) -> Vec<&'a (dyn ToSql + Sync)> {
    let bind = |(parameter, ty): (&'a Value, &Type)| -> &'a (dyn ToSql + Sync) {
        match parameter {
            Value::Null if *ty == Type::BOOL => &None::<bool>,
            Value::Null if *ty == Type::INT8 => &None::<i64>,
            Value::Null if *ty == Type::FLOAT8 => &None::<f64>,
            Value::Null => &None::<&str>,
            Value::Boolean(truth) => truth,
            Value::Integer(number) => number,
            Value::Float(number) => number,
            Value::Text(text) => text,
            Value::Array(_) | Value::Object(_) | Value::Record(..) => {
                unreachable!("a document is bound as text")
            }
        }
    };
    parameters
        .iter()
        .zip(statement.params())
        .map(bind)
        .collect()
}

fn values(row: &Row) -> Result<Vec<Value>, tokio_postgres::Error> {
    let value = |(position, column): (usize, &tokio_postgres::Column)| {
        let value = match *column.type_() {
            Type::BOOL => row.try_get::<_, Option<_>>(position)?.map(Value::Boolean),
            Type::INT8 => row.try_get::<_, Option<_>>(position)?.map(Value::Integer),
            Type::FLOAT8 => row.try_get::<_, Option<_>>(position)?.map(Value::Float),
            _ => row.try_get::<_, Option<_>>(position)?.map(Value::Text),
        };
        Ok(value.unwrap_or_default())
    };
    row.columns().iter().enumerate().map(value).collect()
}

/// The server's own words, or the driver's with their cause.
pub(super) fn explanation(error: &tokio_postgres::Error) -> String {
    match (error.as_db_error(), error.source()) {
        (Some(error), _) => error.message().to_owned(),
        (None, Some(cause)) => format!("{error}: {cause}"),
        (None, None) => error.to_string(),
    }
}
