//! The forms of shared values, functions and top-level variables that several threads can reach.

mod lock;
mod statics;

use std::sync::{Arc, RwLockReadGuard, RwLockWriteGuard};

pub(crate) use lock::Lock;
pub use statics::{Constant, Global};

use crate::slot::Slot;

/// As [`crate::Shared`], between threads. A thread may hold several `borrow()`s of one value.
pub struct Shared<T>(pub(crate) Arc<Slot<Lock<T>>>);

impl<T> Shared<T> {
    #[inline]
    pub fn new(value: T) -> Self {
        Self(Arc::new(Slot::new(Lock::new(value))))
    }

    #[inline]
    #[track_caller]
    pub fn borrow(&self) -> RwLockReadGuard<'_, T> {
        self.0.read()
    }

    #[inline]
    #[track_caller]
    pub fn borrow_mut(&self) -> RwLockWriteGuard<'_, T> {
        self.0.write()
    }

    pub(crate) fn address(&self) -> usize {
        Arc::as_ptr(&self.0).addr()
    }

    #[cfg(feature = "json")]
    pub(crate) fn has_other_names(&self) -> bool {
        Arc::strong_count(&self.0) > 1
    }
}

crate::shared::behave_as_handle!(Shared);

/// As [`crate::Function`], between threads.
pub struct Function<F: ?Sized>(pub Arc<F>);

crate::function::behave_as_function!(Function, Arc);
