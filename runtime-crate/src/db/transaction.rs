//! Ties a connection to the thread whose transaction is open on it.

use std::cell::RefCell;

use super::database::Lease;
use super::engine::Lock;
use super::problem::{Outcome, Problem};
use super::selection::{self, Db};
use super::session::Session;
use crate::turn;

thread_local! {
    /// The connections with an open transaction, each after the identity of its handle.
    static OPEN: RefCell<Vec<(usize, Lease)>> = const { RefCell::new(Vec::new()) };
}

/// Runs `work` in this thread's transaction, or else on a connection of its own. `lock` is what
/// `work` would take.
#[inline]
pub(super) fn with_session<T>(
    lock: Option<Lock>,
    work: impl FnOnce(&mut Session) -> Outcome<T>,
) -> Outcome<T> {
    let handle = selection::with_handle(Db::identity);
    let mut lease = match take_open(handle) {
        Some(lease) => lease,
        None => selection::current()?.lease(lock)?,
    };
    let outcome = work(lease.session());
    keep_if_open(handle, lease);
    outcome
}

#[inline]
fn take_open(handle: usize) -> Option<Lease> {
    OPEN.with_borrow_mut(|open| {
        open.iter()
            .position(|(other, _)| *other == handle)
            .map(|at| open.swap_remove(at).1)
    })
}

#[inline]
fn keep_if_open(handle: usize, mut lease: Lease) {
    if lease.session().is_in_transaction() {
        OPEN.with_borrow_mut(|open| open.push((handle, lease)));
    }
}

/// Runs `body` in a transaction, which is kept if `keeps` says so of its result.
pub(super) fn run<T>(body: impl FnOnce() -> T, keeps: impl FnOnce(&T) -> bool) -> Outcome<T> {
    // Whoever got the script's turn meanwhile might wait for this transaction, which would wait for
    // the turn.
    let _pinned = turn::pin();
    with_session(Some(Lock::Exclusive), |session| {
        session.begin(Lock::Exclusive)
    })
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
    if is_open() {
        with_session(None, Session::commit)
    } else {
        Err(Problem::new("its connection was closed"))
    }
}

/// Rolls back the innermost transaction when it is dropped.
struct Undo;

impl Drop for Undo {
    fn drop(&mut self) {
        let handle = selection::with_handle(Db::identity);
        if let Some(mut lease) = take_open(handle) {
            lease.session().roll_back();
            keep_if_open(handle, lease);
        }
    }
}

pub(super) fn is_open() -> bool {
    let handle = selection::with_handle(Db::identity);
    OPEN.with_borrow(|open| open.iter().any(|(other, _)| *other == handle))
}

/// Closing its connection undoes a transaction.
pub(super) fn abandon() {
    drop(OPEN.take());
}
