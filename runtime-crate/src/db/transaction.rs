//! Ties a connection to the thread whose transaction is open on it.

use std::cell::Cell;

use super::database::Lease;
use super::engine::Lock;
use super::problem::{Outcome, Problem};
use super::selection;
use super::session::Session;
use crate::turn;

thread_local! {
    static OPEN: Cell<Option<Lease>> = const { Cell::new(None) };
}

/// Runs `work` in this thread's transaction, or else on a connection of its own. `lock` is what `work` would take.
#[inline]
pub(super) fn with_session<T>(lock: Option<Lock>, work: impl FnOnce(&mut Session) -> Outcome<T>) -> Outcome<T> {
    let mut lease = match OPEN.take() {
        Some(lease) => lease,
        None => selection::current()?.lease(lock)?,
    };
    let outcome = work(lease.session());
    if lease.session().is_in_transaction() {
        OPEN.set(Some(lease));
    }
    outcome
}

/// Runs `body` in a transaction, which is kept if `keeps` says so of its result.
pub(super) fn run<T>(body: impl FnOnce() -> T, keeps: impl FnOnce(&T) -> bool) -> Outcome<T> {
    // Whoever got the script's turn meanwhile might wait for this transaction, which would wait for the turn.
    let _pinned = turn::pin();
    with_session(Some(Lock::Exclusive), |session| session.begin(Lock::Exclusive))
        .map_err(|problem| problem.during("cannot start the transaction"))?;
    let undo = Undo;
    let result = body();
    if keeps(&result) {
        std::mem::forget(undo);
        commit().map_err(|problem| problem.during("cannot commit the transaction"))?;
    }
    Ok(result)
}

fn commit() -> Outcome<()> {
    if is_open() { with_session(None, Session::commit) } else { Err(Problem::new("its connection was closed")) }
}

/// Rolls back the innermost transaction when it is dropped.
struct Undo;

impl Drop for Undo {
    fn drop(&mut self) {
        if let Some(mut lease) = OPEN.take() {
            lease.session().roll_back();
            OPEN.set(lease.session().is_in_transaction().then_some(lease));
        }
    }
}

pub(super) fn is_open() -> bool {
    let lease = OPEN.take();
    let is_open = lease.is_some();
    OPEN.set(lease);
    is_open
}

/// Closing its connection undoes a transaction.
pub(super) fn abandon() {
    drop(OPEN.take());
}
