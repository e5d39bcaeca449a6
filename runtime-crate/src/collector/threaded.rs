//! The suspects and the collections of values that threads share: `sync::Shared`, `Arc` and
//! `sync::Function`.
//!
//! A collection runs on the thread that finds it due, while the others go on. It locks each cell
//! that it traces until it has read all counts, and never waits for one: a cell that is borrowed is
//! in use.

use std::sync::atomic::{Ordering, fence};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError, Weak};

use super::closures::WeakClosure;
use super::graph::{Node, Pinned, Realm};
use super::suspects::{self, Suspect, Suspects};
use super::trace::{Purpose, Trace, Tracer};
use crate::slot::{Locked, Slot};
use crate::sync::{Lock, Shared};

static SUSPECTS: Mutex<Suspects<ThreadedSuspect>> = Mutex::new(Suspects::new());
static ONE_AT_A_TIME: Mutex<()> = Mutex::new(());

pub(super) enum ThreadedSuspect {
    Value(Weak<dyn Contents>),
    Closure(Box<dyn WeakClosure + Send>),
}

/// What an `Arc` holds: a cell, or a value that never changes.
pub(super) trait Contents: Send + Sync + 'static {
    fn pin(self: Arc<Self>) -> Box<dyn Pinned>;
}

impl<T: Trace + Send + Sync + 'static> Shared<T> {
    /// Has the [collector](crate::collector) watch this cell. Call it before a change that may
    /// close a cycle.
    #[inline]
    pub fn tracked(&self) -> &Self {
        track(&self.0);
        self
    }
}

/// Only the list of suspects has a weak name for a cell.
#[inline]
fn track<C: Contents>(value: &Arc<C>) {
    if Arc::weak_count(value) == 0 {
        add(ThreadedSuspect::Value(Arc::<C>::downgrade(value)));
    }
}

pub(super) fn add(suspect: ThreadedSuspect) {
    let mut suspects = lock(&SUSPECTS);
    suspects.add(suspect);
    if suspects.is_collection_due() {
        drop(suspects);
        // Another thread may do it first.
        collect_if(Suspects::is_collection_due);
    }
}

pub(super) fn collect() {
    collect_if(|_| true);
}

#[cold]
fn collect_if(is_wanted: fn(&Suspects<ThreadedSuspect>) -> bool) {
    let alone = lock(&ONE_AT_A_TIME);
    let mut suspects = lock(&SUSPECTS);
    if !is_wanted(&suspects) {
        return;
    }
    let list = suspects.take();
    drop(suspects);
    let (survivors, garbage) = suspects::examine(list);
    lock(&SUSPECTS).take_back(survivors);
    drop(alone);
    drop(garbage);
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// A thread that has given up a name may have made another first, which the counts that are read
/// later must show.
pub(super) fn names_of<T: ?Sized>(value: &Arc<T>) -> usize {
    let names = Arc::strong_count(value);
    fence(Ordering::Acquire);
    names
}

impl Suspect for ThreadedSuspect {
    const REALM: Realm = Realm::Threaded;

    fn node(&self) -> Option<(usize, Node)> {
        match self {
            Self::Value(value) => {
                Some((value.as_ptr().addr(), Node::Other(value.upgrade()?.pin())))
            }
            Self::Closure(closure) => closure.node(),
        }
    }
}

impl<T: Trace + Send + Sync + 'static> Contents for Slot<Lock<T>> {
    fn pin(self: Arc<Self>) -> Box<dyn Pinned> {
        Box::new(Locked::new(self))
    }
}

impl<T: Trace> Pinned for Locked<T> {
    fn names(&self) -> usize {
        if self.value().is_some() {
            names_of(self.name())
        } else {
            usize::MAX
        }
    }

    fn trace(&self, tracer: &mut Tracer<'_>) {
        if let Some(value) = self.value() {
            value.trace(tracer);
        }
    }

    fn is_open(&self) -> bool {
        false
    }

    fn empty(&mut self) {
        Locked::empty(self);
    }
}

struct Unchanging<T>(Arc<T>);

impl<T: Trace + Send + Sync + 'static> Contents for T {
    fn pin(self: Arc<Self>) -> Box<dyn Pinned> {
        Box::new(Unchanging(self))
    }
}

impl<T: Trace> Pinned for Unchanging<T> {
    fn names(&self) -> usize {
        names_of(&self.0)
    }

    fn trace(&self, tracer: &mut Tracer<'_>) {
        T::trace(&self.0, tracer);
    }

    fn is_open(&self) -> bool {
        true
    }
}

impl<T: Trace + Send + Sync + 'static> Trace for Shared<T> {
    #[inline]
    fn trace(&self, tracer: &mut Tracer<'_>) {
        trace_link(&self.0, tracer);
    }
}

impl<T: Trace + Send + Sync + 'static> Trace for Arc<T> {
    #[inline]
    fn trace(&self, tracer: &mut Tracer<'_>) {
        trace_link(self, tracer);
    }
}

#[inline]
fn trace_link<C: Contents>(target: &Arc<C>, tracer: &mut Tracer<'_>) {
    let address = Arc::as_ptr(target).addr();
    match &mut tracer.0 {
        Purpose::LocalCollection(_) => {}
        Purpose::ThreadedCollection(graph) => {
            graph.link(address, || Node::Other(Arc::clone(target).pin()))
        }
        Purpose::Closure(addresses) => {
            track(target);
            addresses.push(address);
        }
    }
}
