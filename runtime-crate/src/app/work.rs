//! How async code runs a script's code, which may block, and which may need the turn.

use super::App;
use crate::http::scope;
use crate::turn::Access;

impl<S: Send + Sync + 'static> App<S> {
    /// Runs `work` in this instance, on a thread that may block. A fault in it goes on in the
    /// caller.
    pub async fn blocking<T: Send + 'static>(
        &self,
        work: impl FnOnce(&Self) -> T + Send + 'static,
    ) -> T {
        self.with_turn(Access::None).blocking(work).await
    }

    /// As [`blocking`](Self::blocking) for work that takes microseconds, such as finding one row by
    /// its key. It stays on the async worker unless it might have to wait there for the turn or the
    /// database.
    pub async fn briefly<T: Send + 'static>(
        &self,
        work: impl FnOnce(&Self) -> T + Send + 'static,
    ) -> T {
        self.with_turn(Access::None).briefly(work).await
    }

    /// For work that reads variables which something else changes. It runs beside other readers.
    pub fn read(&self) -> WithTurn<'_, S> {
        self.with_turn(Access::Read)
    }

    /// For work that changes variables. It runs apart from all that reads or changes any.
    pub fn write(&self) -> WithTurn<'_, S> {
        self.with_turn(Access::Write)
    }

    fn with_turn(&self, access: Access) -> WithTurn<'_, S> {
        WithTurn { app: self, access }
    }
}

/// An [`App`] whose next piece of work holds the turn from its start to its end.
#[must_use = "nothing happens before `blocking` or `briefly`"]
pub struct WithTurn<'a, S> {
    app: &'a App<S>,
    access: Access,
}

impl<S: Send + Sync + 'static> WithTurn<'_, S> {
    /// See [`App::blocking`].
    pub async fn blocking<T: Send + 'static>(
        self,
        work: impl FnOnce(&App<S>) -> T + Send + 'static,
    ) -> T {
        let Self { app, access } = self;
        let app = app.clone();
        scope::off_the_workers(move || {
            let _turn = access.take(&app.instance);
            app.enter(|| work(&app))
        })
        .await
    }

    /// See [`App::briefly`].
    pub async fn briefly<T: Send + 'static>(
        self,
        work: impl FnOnce(&App<S>) -> T + Send + 'static,
    ) -> T {
        if let Some(_turn) = scope::turn_on_worker(&self.app.instance, self.access) {
            return scope::briefly(|| self.app.enter(|| work(self.app)));
        }
        self.blocking(work).await
    }
}
