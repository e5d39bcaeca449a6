//! The lock around one shared value.

use std::sync::{RwLock, RwLockReadGuard, RwLockWriteGuard, TryLockError, TryLockResult};
use std::thread;
use std::time::{Duration, Instant};

use crate::fault::fault;

const PATIENCE: Duration = Duration::from_secs(60);

/// A reader-writer lock that a thread can read twice, and that a fault does not poison.
///
/// A writer that queued would block a thread's second read, and so itself. Here nobody queues: they
/// try again. That is rare, since handlers wait for their [turn](crate::turn) before they get this
/// far.
pub(crate) struct Lock<T>(RwLock<T>);

impl<T> Lock<T> {
    pub(super) const fn new(value: T) -> Self {
        Self(RwLock::new(value))
    }

    #[inline]
    #[track_caller]
    pub(super) fn read(&self) -> RwLockReadGuard<'_, T> {
        acquire(|| self.0.try_read())
    }

    #[inline]
    #[track_caller]
    pub(super) fn write(&self) -> RwLockWriteGuard<'_, T> {
        acquire(|| self.0.try_write())
    }

    #[inline]
    pub(crate) fn try_write(&self) -> Option<RwLockWriteGuard<'_, T>> {
        match self.0.try_write() {
            Ok(guard) => Some(guard),
            Err(TryLockError::Poisoned(poisoned)) => Some(poisoned.into_inner()),
            Err(TryLockError::WouldBlock) => None,
        }
    }
}

#[inline]
#[track_caller]
fn acquire<G>(attempt: impl Fn() -> TryLockResult<G>) -> G {
    let mut started = None;
    loop {
        match attempt() {
            Ok(guard) => return guard,
            Err(TryLockError::Poisoned(poisoned)) => return poisoned.into_inner(),
            Err(TryLockError::WouldBlock) => pause(&mut started),
        }
    }
}

#[cold]
#[track_caller]
fn pause(started: &mut Option<Instant>) {
    let waited = started.get_or_insert_with(Instant::now).elapsed();
    if waited > PATIENCE {
        fault(
            "a shared value has been borrowed for a minute, and is probably waited for by its own borrower",
        );
    } else if waited > Duration::from_micros(100) {
        thread::sleep((waited / 4).min(Duration::from_millis(5)));
    } else {
        thread::yield_now();
    }
}
