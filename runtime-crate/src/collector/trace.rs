//! How the collector finds the links in a value.

use std::collections::VecDeque;

use super::graph::Graph;
use crate::{Error, Map, stack};

/// A type whose values may link to shared ones. [`traced!`](super::traced) implements it.
pub trait Trace {
    /// Traces each part that the value owns at most once. A cycle through a part that is left out
    /// is never freed.
    fn trace(&self, tracer: &mut Tracer<'_>);
}

/// What the links of a value are reported to.
pub struct Tracer<'a>(pub(super) Purpose<'a>);

/// A value that threads share cannot link to one that they do not, so no cycle has both kinds.
pub(super) enum Purpose<'a> {
    LocalCollection(&'a mut Graph),
    ThreadedCollection(&'a mut Graph),
    /// Noting the addresses that a new closure links to.
    Closure(&'a mut Vec<usize>),
}

impl Tracer<'_> {
    fn elements<'e, T: Trace + 'e>(&mut self, mut elements: impl ExactSizeIterator<Item = &'e T>) {
        if let Purpose::LocalCollection(graph) | Purpose::ThreadedCollection(graph) = &mut self.0 {
            graph.count_steps(elements.len());
        }
        stack::with_room(|| elements.by_ref().for_each(|element| element.trace(self)));
    }
}

/// Implements [`Trace`], given the fields or the variants that may lead to a cycle.
///
/// For a struct it is `traced!(Folder { parent, children })`, and for a union
/// `traced!(enum Entry { Folder, Link })`.
#[doc(hidden)]
#[macro_export]
macro_rules! __traced {
    (enum $union:ty { $($variant:ident),+ $(,)? }) => {
        impl $crate::collector::Trace for $union {
            fn trace(&self, tracer: &mut $crate::collector::Tracer<'_>) {
                #[allow(unreachable_patterns)]
                match self {
                    $(Self::$variant(member) => $crate::collector::Trace::trace(member, tracer),)+
                    _ => {}
                }
            }
        }
    };
    ($model:ty { $($field:tt),+ $(,)? }) => {
        impl $crate::collector::Trace for $model {
            fn trace(&self, tracer: &mut $crate::collector::Tracer<'_>) {
                $($crate::collector::Trace::trace(&self.$field, tracer);)+
            }
        }
    };
}

impl<T: Trace> Trace for Option<T> {
    #[inline]
    fn trace(&self, tracer: &mut Tracer<'_>) {
        if let Some(value) = self {
            value.trace(tracer);
        }
    }
}

impl<T: Trace> Trace for Result<T, Error> {
    fn trace(&self, tracer: &mut Tracer<'_>) {
        if let Ok(value) = self {
            value.trace(tracer);
        }
    }
}

impl<T: Trace> Trace for Box<T> {
    fn trace(&self, tracer: &mut Tracer<'_>) {
        stack::with_room(|| T::trace(self, tracer));
    }
}

impl<T: Trace> Trace for Vec<T> {
    fn trace(&self, tracer: &mut Tracer<'_>) {
        tracer.elements(self.iter());
    }
}

impl<T: Trace> Trace for VecDeque<T> {
    fn trace(&self, tracer: &mut Tracer<'_>) {
        tracer.elements(self.iter());
    }
}

impl<K, V: Trace> Trace for Map<K, V> {
    fn trace(&self, tracer: &mut Tracer<'_>) {
        tracer.elements(self.values());
    }
}
