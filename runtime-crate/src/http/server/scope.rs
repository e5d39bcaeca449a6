//! What goes with a request from thread to thread, and the moves between async code and code that
//! may block.

use std::cell::{Cell, RefCell};
use std::io;
use std::sync::{Arc, LazyLock};
use std::thread;

use axum::http::Extensions;
use tokio::runtime::{Builder, Handle, Runtime, RuntimeFlavor};

use crate::instance::Instance;
use crate::jobs::task;
use crate::turn::{Access, Guard};
use crate::{Fault, defer, wait};

/// Gives timers and sockets to handlers and externs that are driven outside any runtime.
static SPARE_RUNTIME: LazyLock<io::Result<Runtime>> = LazyLock::new(|| {
    Builder::new_multi_thread()
        .worker_threads(1)
        .enable_all()
        .build()
});

thread_local! {
    static CURRENT: RefCell<Scope> = const { RefCell::new(Scope(None)) };
    /// This thread is inside [`drive`], so it may block.
    static IS_DRIVING: Cell<bool> = const { Cell::new(false) };
    /// It is an async worker all the same.
    static IS_BRIEF: Cell<bool> = const { Cell::new(false) };
}

/// What a layer of the host has put among the extensions of the request that this thread is
/// answering.
///
/// An extern function that a handler calls can so learn, say, which user the host has signed in.
pub fn extension<T: Clone + Send + Sync + 'static>() -> Option<T> {
    CURRENT.with_borrow(|scope| scope.0.as_ref()?.get().cloned())
}

/// The extensions that a request came with.
#[derive(Clone)]
pub(super) struct Scope(Option<Arc<Extensions>>);

impl Scope {
    pub fn of(extensions: &Extensions) -> Self {
        Self((!extensions.is_empty()).then(|| Arc::new(extensions.clone())))
    }

    pub fn enter<T>(&self, work: impl FnOnce() -> T) -> T {
        if self.0.is_none() {
            return work();
        }
        let outer = CURRENT.replace(self.clone());
        let _leave = defer(|| CURRENT.set(outer));
        work()
    }

    /// Runs `work` on tokio's blocking pool, in this scope and in the caller's span.
    pub async fn spawn_blocking<T: Send + 'static>(
        self,
        work: impl FnOnce() -> T + Send + 'static,
    ) -> Result<T, Fault> {
        #[cfg(feature = "tracing")]
        let work = {
            let span = tracing::Span::current();
            let subscriber = tracing::dispatcher::get_default(Clone::clone);
            move || tracing::dispatcher::with_default(&subscriber, || span.in_scope(work))
        };
        let finished =
            tokio::task::spawn_blocking(move || self.enter(|| task::guarded(work))).await;
        finished.unwrap_or_else(|_| Err(Fault::unplaced("the runtime is shutting down")))
    }
}

/// Runs `work` on a thread that may block. A fault in it goes on in the caller.
pub(crate) async fn off_the_workers<T: Send + 'static>(
    work: impl FnOnce() -> T + Send + 'static,
) -> T {
    // The turn and the transaction of whoever is driving belong to this thread, so the work must
    // stay on it.
    if IS_DRIVING.get() {
        return in_place(work);
    }
    match CURRENT.with_borrow(Scope::clone).spawn_blocking(work).await {
        Ok(value) => value,
        Err(fault) => fault.raise(),
    }
}

/// Brief middleware drives its route on an async worker, whose other tasks must move on if that
/// route does block.
fn in_place<T>(work: impl FnOnce() -> T) -> T {
    let may_be_worker = IS_BRIEF.get() && has_several_workers();
    if may_be_worker {
        tokio::task::block_in_place(work)
    } else {
        work()
    }
}

pub(super) fn has_several_workers() -> bool {
    Handle::try_current()
        .is_ok_and(|runtime| runtime.runtime_flavor() == RuntimeFlavor::MultiThread)
}

/// Runs brief work where it was asked for, which may be on an async worker.
pub(crate) fn briefly<T>(work: impl FnOnce() -> T) -> T {
    let outer = IS_BRIEF.get();
    IS_BRIEF.set(outer || !IS_DRIVING.get());
    let _restore = defer(|| IS_BRIEF.set(outer));
    work()
}

/// The turn, unless an async worker would have to wait for that or for a read of the database.
pub(crate) fn turn_on_worker(instance: &Instance, access: Access) -> Option<Guard> {
    if IS_DRIVING.get() {
        return Some(access.take(instance));
    }
    #[cfg(feature = "db")]
    if !crate::db::reads_are_quick(instance) {
        return None;
    }
    access.try_take(instance)
}

/// Runs a future to its end on this thread, with all the blocking work in it.
pub(crate) fn drive<T>(future: impl Future<Output = T>) -> T {
    let spare = Handle::try_current()
        .err()
        .and_then(|_| SPARE_RUNTIME.as_ref().ok());
    let _inside = spare.map(Runtime::enter);
    let outer = IS_DRIVING.replace(true);
    let _restore = defer(|| IS_DRIVING.set(outer));
    wait::on_this_thread(future, || in_place(thread::park))
}
