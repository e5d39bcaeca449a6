//! Which database an operation uses: that of the handle which the thread has entered, or else its
//! instance's.

use std::cell::RefCell;
use std::ffi::{OsStr, OsString};
use std::fmt;
use std::sync::{Arc, LazyLock, Mutex, MutexGuard, OnceLock, PoisonError};

use super::database::Database;
use super::namesakes::Reservations;
use super::problem::Outcome;
use super::target::Target;
use crate::Error;
use crate::instance::{self, Instance};
use crate::role::{self, Role};

const DEFAULT_FILE: &str = "data.db";

/// What whoever started the process asked for, which wins over the program. A host's arguments are
/// its own.
pub(super) static OVERRIDE: LazyLock<Option<OsString>> = LazyLock::new(|| {
    let argument = role::is_program().then(|| option("--db=")).flatten();
    argument.or_else(|| std::env::var_os("TSL_DB").filter(|name| !name.is_empty()))
});

thread_local! {
    /// The handle, and the instance that the thread was in. A script that is called meanwhile keeps
    /// its own database.
    static ENTERED: RefCell<Option<(Db, Arc<Instance>)>> = const { RefCell::new(None) };
}

/// A handle on one database and its connections. Clones share them.
#[derive(Clone)]
pub struct Db(Arc<Mutex<Selection>>);

#[derive(Default)]
struct Selection {
    database: Option<Arc<Database>>,
    chosen_by: Chooser,
    reservations: Reservations,
}

/// Each may replace its own choice, and that of those before it.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
enum Chooser {
    #[default]
    Guest,
    Program,
    /// A test, or whoever made a handle.
    Owner,
}

/// The part of an instance that is its database.
#[derive(Default)]
struct OwnDb(OnceLock<Db>);

impl Db {
    /// Connects to a file, which is created if need be, to `:memory:`, or to a `postgres://` URL.
    pub fn open(database: impl AsRef<OsStr>) -> Result<Self, Error> {
        let db = Self::at(Target::parse(database.as_ref())?);
        db.database()?.lease(None)?;
        Ok(db)
    }

    /// A new, empty database, which lasts as long as its handles do.
    pub fn memory() -> Self {
        Self::at(Target::Memory)
    }

    /// Runs `work` on this thread. The operations and queries in it use this database.
    pub fn enter<T>(&self, work: impl FnOnce() -> T) -> T {
        let outer = ENTERED.replace(Some((self.clone(), instance::current())));
        let _leave = crate::defer(|| drop(ENTERED.replace(outer)));
        work()
    }

    fn at(target: Target) -> Self {
        Self(Arc::new(Mutex::new(Selection::owned(target))))
    }

    /// Makes it the database of a new instance.
    pub(crate) fn serve(self, instance: &Instance) {
        instance.part::<OwnDb>().0.get_or_init(|| self);
    }

    pub(crate) fn of(instance: &Instance) -> Self {
        Self::own(instance).clone()
    }

    fn own(instance: &Instance) -> &Self {
        instance
            .part::<OwnDb>()
            .0
            .get_or_init(|| Self(Arc::default()))
    }

    /// The same for all clones of a handle.
    pub(super) fn identity(&self) -> usize {
        Arc::as_ptr(&self.0).addr()
    }

    pub(super) fn database(&self) -> Outcome<Arc<Database>> {
        let mut selection = self.selection();
        if let Some(database) = &selection.database {
            return Ok(Arc::clone(database));
        }
        let target = Target::parse(OVERRIDE.as_deref().unwrap_or(DEFAULT_FILE.as_ref()))?;
        Ok(Arc::clone(selection.database.insert(Database::new(target))))
    }

    pub(super) fn with_reservations<T>(&self, work: impl FnOnce(&mut Reservations) -> T) -> T {
        work(&mut self.selection().reservations)
    }

    fn selection(&self) -> MutexGuard<'_, Selection> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

/// It shows no name, as a URL may hold a password.
impl fmt::Debug for Db {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Db").finish_non_exhaustive()
    }
}

impl Selection {
    fn owned(target: Target) -> Self {
        Self {
            database: Some(Database::new(target)),
            chosen_by: Chooser::Owner,
            ..Self::default()
        }
    }
}

#[inline]
pub(super) fn with_handle<T>(look: impl FnOnce(&Db) -> T) -> T {
    instance::with_current(|instance| {
        ENTERED.with_borrow(|entered| match entered {
            Some((db, within)) if Arc::ptr_eq(within, instance) => look(db),
            _ => look(Db::own(instance)),
        })
    })
}

pub(super) fn current() -> Outcome<Arc<Database>> {
    with_handle(Db::database)
}

pub(super) fn configure(name: &str) -> Outcome<()> {
    let chooser = if role::current() == Role::Guest {
        Chooser::Guest
    } else {
        Chooser::Program
    };
    let db = with_handle(Db::clone);
    let mut selection = db.selection();
    if selection.chosen_by <= chooser && OVERRIDE.is_none() {
        let target = Target::parse(name.as_ref())?;
        selection.chosen_by = chooser;
        if selection
            .database
            .as_ref()
            .is_none_or(|database| database.target != target)
        {
            selection.database = Some(Database::new(target));
        }
    }
    Ok(())
}

/// Puts an empty database in the real one's place while the guard lives.
pub(crate) fn isolate() -> impl Sized {
    let db = with_handle(Db::clone);
    let outer = std::mem::replace(&mut *db.selection(), Selection::owned(Target::Memory));
    crate::defer(move || *db.selection() = outer)
}

/// Whether a read neither waits for another thread's transaction or connection, nor goes over a
/// network.
#[cfg(feature = "server")]
pub(crate) fn reads_are_quick(instance: &Instance) -> bool {
    let database = Db::own(instance).database();
    database.is_ok_and(|database| {
        matches!(database.target, Target::File(_)) && database.has_spare_connections()
    })
}

pub(super) fn close_idle() {
    let database = with_handle(|db| db.selection().database.clone());
    if let Some(database) = database.filter(|database| database.target != Target::Memory) {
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
