//! The script's one lock, which makes each handler and job atomic to the script's variables.
//!
//! Guards nest freely. Asking to write while reading lets others in between the two.

use std::cell::Cell;
use std::marker::PhantomData;
use std::sync::{PoisonError, RwLock, RwLockReadGuard, RwLockWriteGuard, TryLockError, TryLockResult};

use crate::program::{self, Role};

static LOCK: RwLock<()> = RwLock::new(());

thread_local! {
    static CLAIMS: Cell<Claims> = const { Cell::new(Claims::NONE) };
    static HELD: Cell<Held> = const { Cell::new(Held::Nothing) };
}

/// Waits until nobody is changing the script's variables, and keeps it so while the guard lives.
pub fn read() -> Guard {
    Guard::new(|claims| &mut claims.reads)
}

/// Waits until nobody else is using the script's variables, and keeps it so while the guard lives.
pub fn write() -> Guard {
    Guard::new(|claims| &mut claims.writes)
}

/// As [`read`] or [`write()`], but gives nothing rather than wait. The thread must have no turn yet.
#[allow(dead_code, reason = "only the server must not wait")]
pub(crate) fn try_take(to_write: bool) -> Option<Guard> {
    fn unless_taken<G>(attempt: TryLockResult<G>) -> Option<G> {
        match attempt {
            Ok(guard) => Some(guard),
            Err(TryLockError::Poisoned(poisoned)) => Some(poisoned.into_inner()),
            Err(TryLockError::WouldBlock) => None,
        }
    }
    if to_write {
        HELD.set(Held::Write(unless_taken(LOCK.try_write())?));
        Some(write())
    } else {
        HELD.set(Held::Read { _guard: unless_taken(LOCK.try_read())? });
        Some(read())
    }
}

/// While the guard lives, [`released`] keeps the turn.
pub fn pin() -> Guard {
    Guard::new(|claims| &mut claims.pins)
}

/// Gives up this thread's turn while `wait` runs, unless it is pinned.
pub fn released<T>(wait: impl FnOnce() -> T) -> T {
    let claims = CLAIMS.get();
    if claims.pins > 0 {
        return wait();
    }
    update(|now| *now = Claims::NONE);
    let _retake = crate::defer(|| update(|now| *now = claims));
    wait()
}

/// From now to its end, a program's top level has the write turn. On any other thread this does nothing.
#[allow(dead_code, reason = "only jobs and the server start other threads")]
pub(crate) fn hold_top_level() {
    if program::role() == Role::TopLevel {
        update(|claims| claims.top_level = true);
    }
}

pub(crate) fn leave_top_level() {
    update(|claims| claims.top_level = false);
}

/// A claim on the turn, which ends when it is dropped.
#[must_use = "the claim ends when the guard is dropped"]
pub struct Guard {
    count: fn(&mut Claims) -> &mut u32,
    stays_on_its_thread: PhantomData<*const ()>,
}

impl Guard {
    fn new(count: fn(&mut Claims) -> &mut u32) -> Self {
        update(|claims| *count(claims) += 1);
        Self { count, stays_on_its_thread: PhantomData }
    }
}

impl Drop for Guard {
    fn drop(&mut self) {
        update(|claims| *(self.count)(claims) -= 1);
    }
}

/// This thread's live guards.
#[derive(Clone, Copy)]
struct Claims {
    reads: u32,
    writes: u32,
    pins: u32,
    top_level: bool,
}

impl Claims {
    const NONE: Self = Self { reads: 0, writes: 0, pins: 0, top_level: false };
}

enum Held {
    Nothing,
    Read { _guard: RwLockReadGuard<'static, ()> },
    Write(RwLockWriteGuard<'static, ()>),
}

/// Changes this thread's claims, then takes or gives up the lock to match.
fn update(change: impl FnOnce(&mut Claims)) {
    let mut claims = CLAIMS.get();
    change(&mut claims);
    CLAIMS.set(claims);
    let (writes, reads) = (claims.writes > 0 || claims.top_level, claims.reads > 0);
    HELD.set(match HELD.replace(Held::Nothing) {
        held @ Held::Write(_) if writes => held,
        held if writes => {
            drop(held);
            Held::Write(LOCK.write().unwrap_or_else(PoisonError::into_inner))
        }
        _ if !reads => Held::Nothing,
        Held::Write(guard) => Held::Read { _guard: RwLockWriteGuard::downgrade(guard) },
        held @ Held::Read { .. } => held,
        Held::Nothing => Held::Read { _guard: LOCK.read().unwrap_or_else(PoisonError::into_inner) },
    });
}
