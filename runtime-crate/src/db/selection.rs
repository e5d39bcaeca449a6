//! Which database the process uses.

use std::ffi::OsString;
use std::sync::{Arc, LazyLock, Mutex, MutexGuard, PoisonError};

use super::database::Database;
use super::problem::{Outcome, Problem};
use super::target::Target;
use super::transaction;

const DEFAULT_FILE: &str = "data.db";

static SELECTION: Mutex<Selection> = Mutex::new(Selection { database: None, is_isolated: false });

/// What whoever started the process asked for, which wins over the program.
pub(super) static OVERRIDE: LazyLock<Option<OsString>> =
    LazyLock::new(|| option("--db=").or_else(|| std::env::var_os("TSL_DB").filter(|name| !name.is_empty())));

struct Selection {
    database: Option<Arc<Database>>,
    /// A test is running, and must never reach a real database.
    is_isolated: bool,
}

fn selection() -> MutexGuard<'static, Selection> {
    SELECTION.lock().unwrap_or_else(PoisonError::into_inner)
}

pub(super) fn current() -> Outcome<Arc<Database>> {
    let mut selection = selection();
    if let Some(database) = &selection.database {
        return Ok(Arc::clone(database));
    }
    let target = Target::parse(OVERRIDE.as_deref().unwrap_or(DEFAULT_FILE.as_ref()))?;
    Ok(Arc::clone(selection.database.insert(Database::new(target))))
}

pub(super) fn configure(name: &str) -> Outcome<()> {
    if transaction::is_open() {
        return Err(Problem::new("db.configure cannot be called inside a transaction"));
    }
    let mut selection = selection();
    if OVERRIDE.is_none() && !selection.is_isolated {
        let target = Target::parse(name.as_ref())?;
        if selection.database.as_ref().is_none_or(|database| database.target != target) {
            selection.database = Some(Database::new(target));
        }
    }
    Ok(())
}

/// Puts an empty database in the real one's place while the guard lives.
pub(crate) fn isolate() -> impl Sized {
    let own = Selection { database: Some(Database::new(Target::Memory)), is_isolated: true };
    let outer = std::mem::replace(&mut *selection(), own);
    crate::defer(|| *selection() = outer)
}

/// Whether a read neither waits for another thread's transaction or connection, nor goes over a network.
#[cfg(feature = "server")]
pub(crate) fn reads_are_quick() -> bool {
    current().is_ok_and(|database| matches!(database.target, Target::File(_)) && database.has_spare_connections())
}

pub(super) fn close_idle() {
    if let Some(database) = selection().database.as_ref().filter(|database| database.target != Target::Memory) {
        database.close_idle();
    }
}

/// The rest of the last argument that starts with `prefix`.
pub(super) fn option(prefix: &str) -> Option<OsString> {
    let is_it = |argument: &OsString| argument.as_encoded_bytes().starts_with(prefix.as_bytes());
    let argument = std::env::args_os().skip(1).rfind(is_it)?;
    cfg_select! {
        unix => {
            use std::os::unix::ffi::OsStringExt;
            Some(OsString::from_vec(argument.into_vec().split_off(prefix.len())))
        }
        _ => { Some(argument.to_string_lossy()[prefix.len()..].into()) }
    }
}
