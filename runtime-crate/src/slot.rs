//! What a shared value's reference count holds: its cell, which the collector may empty before the
//! count is zero.
#![allow(
    unsafe_code,
    reason = "a value is dropped while its cell still has names"
)]

use std::cell::RefCell;
use std::mem::{self, ManuallyDrop};
use std::ops::{Deref, DerefMut};
use std::sync::{Arc, RwLockWriteGuard};

use crate::stack;
use crate::sync::Lock;

/// An emptied cell stays borrowed for good, so nothing can reach what it held, and it needs no flag
/// of its own.
pub(crate) struct Slot<C: Cell>(ManuallyDrop<C>);

pub(crate) trait Cell {
    fn is_borrowed(&self) -> bool;
}

impl<T> Cell for RefCell<T> {
    #[inline]
    fn is_borrowed(&self) -> bool {
        self.try_borrow_mut().is_err()
    }
}

impl<T> Cell for Lock<T> {
    #[inline]
    fn is_borrowed(&self) -> bool {
        self.try_write().is_none()
    }
}

impl<C: Cell> Slot<C> {
    #[inline]
    pub fn new(cell: C) -> Self {
        Self(ManuallyDrop::new(cell))
    }
}

impl<C: Cell> Deref for Slot<C> {
    type Target = C;

    #[inline]
    fn deref(&self) -> &C {
        &self.0
    }
}

impl<C: Cell> Drop for Slot<C> {
    #[inline]
    fn drop(&mut self) {
        if mem::needs_drop::<C>() && !self.0.is_borrowed() {
            // A chain of cells is dropped by recursion, and may be of any length.
            // SAFETY: the cell has not been emptied, and is not used again.
            stack::with_room(|| unsafe { ManuallyDrop::drop(&mut self.0) });
        }
    }
}

impl<T> Slot<RefCell<T>> {
    /// Drops the value, unless it is borrowed.
    pub fn empty(&self) {
        if let Ok(guard) = self.try_borrow_mut() {
            // SAFETY: it is the guard of this slot's cell.
            unsafe { empty(guard) }
        }
    }
}

/// A name for a cell that threads share, with the cell's lock if that was free.
pub(crate) struct Locked<T: 'static> {
    /// It stands first, so that it is dropped before the name.
    guard: Option<RwLockWriteGuard<'static, T>>,
    name: Arc<Slot<Lock<T>>>,
}

impl<T> Locked<T> {
    pub fn new(name: Arc<Slot<Lock<T>>>) -> Self {
        // SAFETY: the name keeps the lock where it is, and outlives the guard, which is never
        // handed out.
        let slot: &'static Slot<Lock<T>> = unsafe { &*Arc::as_ptr(&name) };
        Self {
            guard: slot.try_write(),
            name,
        }
    }

    pub fn name(&self) -> &Arc<Slot<Lock<T>>> {
        &self.name
    }

    pub fn value(&self) -> Option<&T> {
        self.guard.as_deref()
    }

    /// Drops the value, unless someone else has borrowed it.
    pub fn empty(&mut self) {
        if let Some(guard) = self.guard.take() {
            // SAFETY: it is the guard of this slot's cell.
            unsafe { empty(guard) }
        }
    }
}

/// # Safety
/// The guard is the sole access to the cell of a [`Slot`].
unsafe fn empty(guard: impl DerefMut) {
    let mut never_released = ManuallyDrop::new(guard);
    // SAFETY: nobody can borrow the cell again, and its slot does not drop a cell that is borrowed.
    unsafe { std::ptr::drop_in_place(&raw mut **never_released) }
}
