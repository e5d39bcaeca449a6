//! The suspects and the collections of one thread: `Shared`, `Rc` and `Function`.

use std::cell::{Cell, RefCell};
use std::rc::{Rc, Weak};

use super::closures::WeakClosure;
use super::graph::{Node, Realm};
use super::suspects::{self, Suspect, Suspects};
use super::trace::{Purpose, Trace, Tracer};
use crate::Shared;
use crate::role::{self, Role};
use crate::slot::Slot;

thread_local! {
    static SUSPECTS: OfThread = const { OfThread { suspects: RefCell::new(Suspects::new()), ends_with_process: Cell::new(false) } };
}

struct OfThread {
    suspects: RefCell<Suspects<LocalSuspect>>,
    ends_with_process: Cell<bool>,
}

pub(super) enum LocalSuspect {
    Value(Weak<dyn Contents>),
    Closure(Box<dyn WeakClosure>),
}

/// What an `Rc` holds: a cell, or a value that never changes.
pub(super) trait Contents {
    fn trace_contents(&self, tracer: &mut Tracer<'_>);

    fn empty(&self) {}
}

impl<T: Trace + 'static> Shared<T> {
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
fn track<C: Contents + 'static>(value: &Rc<C>) {
    if Rc::weak_count(value) == 0 {
        add(LocalSuspect::Value(Rc::<C>::downgrade(value)));
    }
}

pub(super) fn add(suspect: LocalSuspect) {
    // A thread that is ending has no list any more.
    let _ = SUSPECTS.try_with(|own| {
        own.suspects.borrow_mut().add(suspect);
        if own.suspects.borrow().is_collection_due() {
            own.collect();
        }
    });
}

pub(super) fn collect() {
    let _ = SUSPECTS.try_with(OfThread::collect);
}

impl OfThread {
    #[cold]
    fn collect(&self) {
        self.ends_with_process
            .set(role::current() == Role::TopLevel);
        let list = self.suspects.borrow_mut().take();
        let (survivors, garbage) = suspects::examine(list);
        self.suspects.borrow_mut().take_back(survivors);
        drop(garbage);
    }
}

impl Drop for OfThread {
    fn drop(&mut self) {
        if !self.ends_with_process.get() {
            self.collect();
        }
    }
}

impl Suspect for LocalSuspect {
    const REALM: Realm = Realm::Local;

    #[inline]
    fn node(&self) -> Option<(usize, Node)> {
        match self {
            Self::Value(value) => Some((value.as_ptr().addr(), Node::Local(value.upgrade()?))),
            Self::Closure(closure) => closure.node(),
        }
    }
}

impl<T: Trace> Contents for Slot<RefCell<T>> {
    /// A cell that is being changed is in use, and so is all that it links to: those links count as
    /// outside names.
    fn trace_contents(&self, tracer: &mut Tracer<'_>) {
        if let Ok(value) = self.try_borrow() {
            value.trace(tracer);
        }
    }

    fn empty(&self) {
        Slot::<RefCell<T>>::empty(self);
    }
}

impl<T: Trace> Contents for T {
    fn trace_contents(&self, tracer: &mut Tracer<'_>) {
        self.trace(tracer);
    }
}

impl<T: Trace + 'static> Trace for Shared<T> {
    #[inline]
    fn trace(&self, tracer: &mut Tracer<'_>) {
        trace_link(&self.0, tracer);
    }
}

impl<T: Trace + 'static> Trace for Rc<T> {
    #[inline]
    fn trace(&self, tracer: &mut Tracer<'_>) {
        trace_link(self, tracer);
    }
}

#[inline]
fn trace_link<C: Contents + 'static>(target: &Rc<C>, tracer: &mut Tracer<'_>) {
    let address = Rc::as_ptr(target).addr();
    match &mut tracer.0 {
        Purpose::LocalCollection(graph) => {
            graph.link(address, || Node::Local(Rc::<C>::clone(target)))
        }
        Purpose::ThreadedCollection(_) => {}
        Purpose::Closure(addresses) => {
            track(target);
            addresses.push(address);
        }
    }
}
