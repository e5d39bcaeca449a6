//! A script's one lock, which makes each handler and job atomic to the script's variables.
//!
//! Each instance of a script has its own. The functions here take that of the default instance,
//! which also guards the variables that are statics. Guards nest freely. Asking to write while
//! reading lets others in between the two.

use std::cell::RefCell;
use std::marker::PhantomData;
use std::sync::{
    Mutex, PoisonError, RwLock, RwLockReadGuard, RwLockWriteGuard, TryLockError, TryLockResult,
};

use crate::instance::{self, Instance};
use crate::role::{self, Role};

type Lock = &'static RwLock<()>;

/// A guard of the standard library borrows its lock, so locks are never freed. A later instance
/// uses them again.
static SPARE_LOCKS: Mutex<Vec<Lock>> = Mutex::new(Vec::new());

thread_local! {
    static THREAD: RefCell<Thread> = const { RefCell::new(Thread { turns: Vec::new(), pins: 0 }) };
}

/// Waits until nobody is changing the script's variables, and keeps it so while the guard lives.
pub fn read() -> Guard {
    Access::Read.take(&instance::DEFAULT)
}

/// Waits until nobody else is using the script's variables, and keeps it so while the guard lives.
pub fn write() -> Guard {
    Access::Write.take(&instance::DEFAULT)
}

/// While the guard lives, [`released`] keeps the turn.
pub fn pin() -> Guard {
    Guard::new(Claim::Pin)
}

/// Gives up this thread's turns while `wait` runs, unless they are pinned.
pub fn released<T>(wait: impl FnOnce() -> T) -> T {
    struct Retake(Vec<Turn>);

    impl Drop for Retake {
        fn drop(&mut self) {
            self.0.iter_mut().for_each(Turn::settle);
            THREAD.with_borrow_mut(|thread| thread.turns = std::mem::take(&mut self.0));
        }
    }

    let turns = THREAD
        .with_borrow_mut(|thread| (thread.pins == 0).then(|| std::mem::take(&mut thread.turns)));
    let Some(mut turns) = turns else {
        return wait();
    };
    turns.iter_mut().for_each(|turn| turn.held = Held::Nothing);
    let _retake = Retake(turns);
    wait()
}

/// From now to its end, a program's top level has the write turn. On any other thread this does
/// nothing.
#[cfg(feature = "jobs")]
pub(crate) fn hold_top_level() {
    if role::current() == Role::TopLevel {
        update(lock_of(&instance::DEFAULT), |turn| turn.is_top_level = true);
    }
}

pub(crate) fn leave_top_level() {
    debug_assert!(role::current() == Role::TopLevel);
    update(lock_of(&instance::DEFAULT), |turn| {
        turn.is_top_level = false
    });
}

/// What a function does with variables that are shared and changed.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Access {
    #[default]
    None,
    Read,
    Write,
}

impl Access {
    /// Waits for the instance's turn, if one is needed.
    pub fn take(self, instance: &Instance) -> Guard {
        Guard::new(match self {
            Self::None => Claim::Nothing,
            Self::Read => Claim::Read(lock_of(instance)),
            Self::Write => Claim::Write(lock_of(instance)),
        })
    }

    /// As `take`, but gives `None` instead of waiting. The thread must have no turn yet.
    #[allow(dead_code, reason = "only the server must not wait")]
    pub fn try_take(self, instance: &Instance) -> Option<Guard> {
        let held = match self {
            Self::None => return Some(Guard::new(Claim::Nothing)),
            Self::Read => Held::Read {
                _guard: unless_taken(lock_of(instance).try_read())?,
            },
            Self::Write => Held::Write(unless_taken(lock_of(instance).try_write())?),
        };
        THREAD.with_borrow_mut(|thread| {
            thread.turns.push(Turn {
                held,
                ..Turn::unclaimed(lock_of(instance))
            })
        });
        Some(self.take(instance))
    }
}

fn unless_taken<G>(attempt: TryLockResult<G>) -> Option<G> {
    match attempt {
        Ok(guard) => Some(guard),
        Err(TryLockError::Poisoned(poisoned)) => Some(poisoned.into_inner()),
        Err(TryLockError::WouldBlock) => None,
    }
}

/// The part of an instance that is its lock.
struct OwnLock(Lock);

impl Default for OwnLock {
    fn default() -> Self {
        let spare = SPARE_LOCKS
            .lock()
            .unwrap_or_else(PoisonError::into_inner)
            .pop();
        Self(spare.unwrap_or_else(|| Box::leak(Box::default())))
    }
}

impl Drop for OwnLock {
    fn drop(&mut self) {
        // A guard may outlive its instance.
        if unless_taken(self.0.try_write()).is_some() {
            SPARE_LOCKS
                .lock()
                .unwrap_or_else(PoisonError::into_inner)
                .push(self.0);
        }
    }
}

fn lock_of(instance: &Instance) -> Lock {
    instance.part::<OwnLock>().0
}

/// A claim on the turn, which ends when it is dropped.
#[must_use = "the claim ends when the guard is dropped"]
pub struct Guard {
    claim: Claim,
    stays_on_its_thread: PhantomData<*const ()>,
}

#[derive(Clone, Copy)]
enum Claim {
    Nothing,
    Read(Lock),
    Write(Lock),
    Pin,
}

impl Claim {
    fn count(self, change: i32) {
        match self {
            Self::Nothing => {}
            Self::Read(lock) => update(lock, |turn| turn.reads += change),
            Self::Write(lock) => update(lock, |turn| turn.writes += change),
            Self::Pin => THREAD.with_borrow_mut(|thread| thread.pins += change),
        }
    }
}

impl Guard {
    fn new(claim: Claim) -> Self {
        claim.count(1);
        Self {
            claim,
            stays_on_its_thread: PhantomData,
        }
    }
}

impl Drop for Guard {
    fn drop(&mut self) {
        self.claim.count(-1);
    }
}

/// A thread's live guards. It has turns of several instances where one script calls another through
/// Rust.
struct Thread {
    turns: Vec<Turn>,
    pins: i32,
}

/// A thread's claims on one lock.
struct Turn {
    lock: Lock,
    reads: i32,
    writes: i32,
    is_top_level: bool,
    held: Held,
}

enum Held {
    Nothing,
    Read {
        _guard: RwLockReadGuard<'static, ()>,
    },
    Write(RwLockWriteGuard<'static, ()>),
}

impl Turn {
    fn unclaimed(lock: Lock) -> Self {
        Self {
            lock,
            reads: 0,
            writes: 0,
            is_top_level: false,
            held: Held::Nothing,
        }
    }

    /// Takes or gives up the lock to match the claims.
    fn settle(&mut self) {
        let writes = self.writes > 0 || self.is_top_level;
        self.held = match std::mem::replace(&mut self.held, Held::Nothing) {
            held @ Held::Write(_) if writes => held,
            held if writes => {
                drop(held);
                Held::Write(self.lock.write().unwrap_or_else(PoisonError::into_inner))
            }
            _ if self.reads == 0 => Held::Nothing,
            Held::Write(guard) => Held::Read {
                _guard: RwLockWriteGuard::downgrade(guard),
            },
            held @ Held::Read { .. } => held,
            Held::Nothing => Held::Read {
                _guard: self.lock.read().unwrap_or_else(PoisonError::into_inner),
            },
        };
    }
}

fn update(lock: Lock, change: impl FnOnce(&mut Turn)) {
    THREAD.with_borrow_mut(|Thread { turns, .. }| {
        let position = turns
            .iter()
            .position(|turn| std::ptr::eq(turn.lock, lock))
            .unwrap_or_else(|| {
                turns.push(Turn::unclaimed(lock));
                turns.len() - 1
            });
        change(&mut turns[position]);
        turns[position].settle();
        if matches!(turns[position].held, Held::Nothing) {
            turns.remove(position);
        }
    });
}
