//! A script as a value: one instance of it, with its own variables, lock, jobs and database.

#[cfg(feature = "server")]
mod work;

use std::any::Any;
use std::fmt;
use std::ops::Deref;
use std::sync::Arc;

#[cfg(feature = "db")]
use crate::db::Db;
use crate::instance::{self, Instance};
use crate::role;
use crate::turn::{Access, Guard};
#[cfg(feature = "server")]
pub use work::WithTurn;

/// The struct that holds a script's top-level variables.
pub trait Script: Any + Default + Send + Sync {
    /// Runs the script's statements.
    fn top_level(app: &App<Self>);
}

/// A handle on one instance of a script, which dereferences to its variables. Clones are the same
/// instance.
///
/// Its jobs stop and its database closes once the last handle and the last of its routers are
/// dropped.
pub struct App<S = ()> {
    instance: Arc<Instance>,
    state: Arc<S>,
    /// The server that the top level started. The instance cannot hold it, as its handlers hold the
    /// instance.
    #[cfg(feature = "server")]
    router: Option<axum::Router>,
}

impl<S: Script> App<S> {
    /// Runs the script's top level in a new instance, which uses `db` whatever the script asks for.
    ///
    /// A fault there is a panic, or what [`catch`](crate::catch) gives.
    #[cfg(feature = "db")]
    #[track_caller]
    pub fn new(db: Db) -> Self {
        let instance = Arc::default();
        db.serve(&instance);
        Self::start(instance)
    }

    /// As `new`, for a script that stores nothing. If it does, its rows are in memory.
    #[track_caller]
    pub fn without_database() -> Self {
        let instance = Arc::default();
        #[cfg(feature = "db")]
        Db::memory().serve(&instance);
        Self::start(instance)
    }

    /// Runs the script's top level in the default instance, whose lock and database all such
    /// scripts share.
    #[track_caller]
    pub fn in_default_instance() -> Self {
        Self::start(Arc::clone(&instance::DEFAULT))
    }

    #[track_caller]
    fn start(instance: Arc<Instance>) -> Self {
        let app = Self::of(instance);
        let top_level = || {
            // No job runs before the variables are set up.
            let _turn = app.write_turn();
            app.enter(|| S::top_level(&app));
        };
        cfg_select! {
            feature = "server" => {
                let router = Some(crate::http::hosted_in(&app.instance, top_level));
                Self { router, ..app }
            }
            _ => {
                top_level();
                app
            }
        }
    }
}

impl<S: Any + Default + Send + Sync> App<S> {
    /// The instance that this thread has entered, or else the default one.
    pub fn current() -> Self {
        Self::of(instance::current())
    }

    /// Gives [`current`](Self::current) to `work`, whose last expression may borrow from it in
    /// every edition of Rust.
    pub fn with_current<T>(work: impl FnOnce(&Self) -> T) -> T {
        work(&Self::current())
    }

    fn of(instance: Arc<Instance>) -> Self {
        Self {
            state: Arc::clone(instance.part()),
            instance,
            #[cfg(feature = "server")]
            router: None,
        }
    }
}

impl<S> App<S> {
    /// Runs `work` on this thread. The script's functions and the database's operations in it use
    /// this instance.
    pub fn enter<T>(&self, work: impl FnOnce() -> T) -> T {
        self.instance.enter(|| role::as_script(work))
    }

    /// Waits until nobody is changing the variables, and keeps it so while the guard lives.
    pub fn read_turn(&self) -> Guard {
        Access::Read.take(&self.instance)
    }

    /// Waits until nobody else is using the variables, and keeps it so while the guard lives.
    pub fn write_turn(&self) -> Guard {
        Access::Write.take(&self.instance)
    }

    #[cfg(feature = "db")]
    pub fn db(&self) -> Db {
        Db::of(&self.instance)
    }

    /// The server that the script started, or an empty router. It takes every path, so mount it
    /// with `nest_service` or `fallback_service`.
    #[cfg(feature = "server")]
    pub fn router(&self) -> axum::Router {
        self.router.clone().unwrap_or_default()
    }
}

impl<S> Clone for App<S> {
    fn clone(&self) -> Self {
        Self {
            instance: Arc::clone(&self.instance),
            state: Arc::clone(&self.state),
            #[cfg(feature = "server")]
            router: self.router.clone(),
        }
    }
}

impl<S> Deref for App<S> {
    type Target = S;

    #[inline]
    fn deref(&self) -> &S {
        &self.state
    }
}

impl<S> fmt::Debug for App<S> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("App").finish_non_exhaustive()
    }
}
