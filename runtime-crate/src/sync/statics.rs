//! Top-level variables that live in a `static`.

use std::ops::Deref;
use std::sync::{OnceLock, RwLockReadGuard, RwLockWriteGuard};

use super::lock::Lock;
use crate::fault::fault;
use crate::role::{self, Role};

/// A top-level variable that changes.
pub struct Global<T> {
    value: OnceLock<Lock<T>>,
    initial: Option<fn() -> T>,
}

impl<T> Global<T> {
    /// One that it is a fault to read before the first [`set`](Self::set).
    pub const fn new() -> Self {
        Self {
            value: OnceLock::new(),
            initial: None,
        }
    }

    /// One that gets its first value when it is first used.
    pub const fn lazy(initial: fn() -> T) -> Self {
        Self {
            value: OnceLock::new(),
            initial: Some(initial),
        }
    }

    #[inline]
    #[track_caller]
    pub fn borrow(&self) -> RwLockReadGuard<'_, T> {
        self.lock().read()
    }

    #[inline]
    #[track_caller]
    pub fn borrow_mut(&self) -> RwLockWriteGuard<'_, T> {
        self.lock().write()
    }

    /// A clone of the value.
    #[inline]
    #[track_caller]
    pub fn get(&self) -> T
    where
        T: Clone,
    {
        T::clone(&self.borrow())
    }

    #[inline]
    #[track_caller]
    pub fn set(&self, value: T) {
        let mut unplaced = Some(value);
        let lock = self
            .value
            .get_or_init(|| Lock::new(unplaced.take().expect("the value is taken only here")));
        if let Some(value) = unplaced {
            let _dropped_after_the_borrow = std::mem::replace(&mut *lock.write(), value);
        }
    }

    #[inline]
    #[track_caller]
    fn lock(&self) -> &Lock<T> {
        match (self.value.get(), self.initial) {
            (Some(lock), _) => lock,
            (None, Some(initial)) => self.value.get_or_init(|| Lock::new(initial())),
            (None, None) => undeclared(),
        }
    }
}

impl<T> Default for Global<T> {
    fn default() -> Self {
        Self::new()
    }
}

/// A top-level variable that is set once, and then read without a lock.
pub struct Constant<T> {
    value: OnceLock<T>,
    initial: Option<fn() -> T>,
    /// The next test's value. The one before stays, since something may still refer to it.
    successor: OnceLock<Box<Constant<T>>>,
}

impl<T> Constant<T> {
    /// One that it is a fault to read before [`set`](Self::set).
    pub const fn new() -> Self {
        Self {
            value: OnceLock::new(),
            initial: None,
            successor: OnceLock::new(),
        }
    }

    /// One that gets its value when it is first used.
    pub const fn lazy(initial: fn() -> T) -> Self {
        Self {
            value: OnceLock::new(),
            initial: Some(initial),
            successor: OnceLock::new(),
        }
    }

    /// Does nothing if it has a value already, except in a script's test, which starts afresh.
    pub fn set(&self, value: T) {
        if let Err(value) = self.value.set(value)
            && role::current() == Role::Test
        {
            self.newest()
                .successor
                .get_or_init(Box::default)
                .value
                .get_or_init(|| value);
        }
    }

    #[inline]
    fn newest(&self) -> &Self {
        let mut newest = self;
        while let Some(successor) = newest.successor.get() {
            newest = successor;
        }
        newest
    }
}

impl<T> Deref for Constant<T> {
    type Target = T;

    #[inline]
    #[track_caller]
    fn deref(&self) -> &T {
        match (self.newest().value.get(), self.initial) {
            (Some(value), _) => value,
            (None, Some(initial)) => self.value.get_or_init(initial),
            (None, None) => undeclared(),
        }
    }
}

impl<T> Default for Constant<T> {
    fn default() -> Self {
        Self::new()
    }
}

#[cold]
#[track_caller]
fn undeclared() -> ! {
    fault("a top-level variable is used before its declaration has run")
}
