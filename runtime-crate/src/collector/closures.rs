//! Closures as parts of cycles.
//!
//! Nothing can look into a closure, but what it has captured never changes. So its links are noted
//! once, as it is made, and it becomes a suspect together with the values that they lead to.

use std::rc::{self, Rc};
use std::sync::{self, Arc};

use super::graph::{Node, Pinned};
use super::local::{self, LocalSuspect};
use super::threaded::{self, ThreadedSuspect};
use super::trace::{Purpose, Trace, Tracer};

/// The addresses that a closure links to.
pub struct Links(Arc<[usize]>);

/// The links in the variables that a closure is about to capture. It must take each of them whole.
pub fn links(captured: &[&dyn Trace]) -> Links {
    let mut addresses = Vec::new();
    let mut tracer = Tracer(Purpose::Closure(&mut addresses));
    captured
        .iter()
        .for_each(|variable| variable.trace(&mut tracer));
    Links(addresses.into())
}

impl<F: ?Sized + 'static> crate::Function<F> {
    /// A function through which the [collector](crate::collector) can find cycles.
    pub fn tracked(links: Links, closure: Rc<F>) -> Self {
        local::add(LocalSuspect::Closure(Box::new(Linking {
            closure: Rc::downgrade(&closure),
            links,
        })));
        Self(closure)
    }
}

impl<F: ?Sized + Send + Sync + 'static> crate::sync::Function<F> {
    /// A function through which the [collector](crate::collector) can find cycles.
    pub fn tracked(links: Links, closure: Arc<F>) -> Self {
        threaded::add(ThreadedSuspect::Closure(Box::new(Linking {
            closure: Arc::downgrade(&closure),
            links,
        })));
        Self(closure)
    }
}

/// A weak or a strong name for a closure, and its links.
struct Linking<C> {
    closure: C,
    links: Links,
}

pub(super) trait WeakClosure {
    /// Its address and its node, unless it has been dropped.
    fn node(&self) -> Option<(usize, Node)>;
}

trait Counted {
    fn names(&self) -> usize;
}

impl<F: ?Sized> Counted for Rc<F> {
    fn names(&self) -> usize {
        Rc::strong_count(self)
    }
}

impl<F: ?Sized> Counted for Arc<F> {
    fn names(&self) -> usize {
        threaded::names_of(self)
    }
}

impl<C> Linking<C> {
    fn node_for(&self, closure: impl Counted + 'static) -> Node {
        Node::Other(Box::new(Linking {
            closure,
            links: Links(Arc::clone(&self.links.0)),
        }))
    }
}

impl<F: ?Sized + 'static> WeakClosure for Linking<rc::Weak<F>> {
    fn node(&self) -> Option<(usize, Node)> {
        Some((
            self.closure.as_ptr().addr(),
            self.node_for(self.closure.upgrade()?),
        ))
    }
}

impl<F: ?Sized + 'static> WeakClosure for Linking<sync::Weak<F>> {
    fn node(&self) -> Option<(usize, Node)> {
        Some((
            self.closure.as_ptr().addr(),
            self.node_for(self.closure.upgrade()?),
        ))
    }
}

impl<C: Counted> Pinned for Linking<C> {
    fn names(&self) -> usize {
        self.closure.names()
    }

    fn trace(&self, tracer: &mut Tracer<'_>) {
        self.links
            .0
            .iter()
            .for_each(|&address| trace_suspect(address, tracer));
    }

    fn is_open(&self) -> bool {
        true
    }
}

impl<F: ?Sized> Trace for crate::Function<F> {
    fn trace(&self, tracer: &mut Tracer<'_>) {
        trace_suspect(Rc::as_ptr(&self.0).addr(), tracer);
    }
}

impl<F: ?Sized> Trace for crate::sync::Function<F> {
    fn trace(&self, tracer: &mut Tracer<'_>) {
        trace_suspect(Arc::as_ptr(&self.0).addr(), tracer);
    }
}

/// Traces a link to a value that, if it can be on a cycle at all, is a suspect.
fn trace_suspect(address: usize, tracer: &mut Tracer<'_>) {
    match &mut tracer.0 {
        Purpose::LocalCollection(graph) | Purpose::ThreadedCollection(graph) => {
            graph.link_if_known(address)
        }
        Purpose::Closure(addresses) => addresses.push(address),
    }
}
