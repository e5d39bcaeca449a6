//! The database, on SQLite and also on the PostgreSQL server that `TSL_TEST_POSTGRES` names (see
//! `.ci/postgres`).
#![cfg(test)]
#![cfg(feature = "db")]

mod batches;
mod changes;
mod conditions;
mod files;
mod format;
mod interpreter;
mod limits;
#[cfg(unix)]
mod moved;
mod namesakes;
mod nested_changes;
#[cfg(unix)]
mod own_files;
#[cfg(feature = "postgres")]
mod postgres;
mod processes;
mod queries;
mod releases;
mod renames;
mod scratch;
#[cfg(feature = "postgres")]
mod tls;
mod transactions;
mod values;

#[test]
fn mistakes_in_models_and_queries_do_not_compile() {
    trybuild::TestCases::new().compile_fail("tests/db/refused/*.rs");
}

/// The message of the fault that `body` raises.
fn fault_of<T>(body: impl FnOnce() -> T) -> String {
    tsl_runtime::catch(body)
        .err()
        .expect("a fault")
        .message()
        .to_owned()
}

#[track_caller]
fn assert_mentions(message: &str, parts: &[&str]) {
    for part in parts {
        assert!(message.contains(part), "{part:?} is not in {message:?}");
    }
}

/// Declares a model, or a type stored in one, under a name that other versions of it share.
macro_rules! version {
    ($derive:ident $name:literal $keyword:ident $type:ident $body:tt) => {
        #[derive(Debug, Clone, PartialEq, $derive)]
        #[model(rename = $name)]
        $keyword $type $body
    };
}
use version;
