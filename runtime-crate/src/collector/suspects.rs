//! The values from which a collection starts. Each stays a suspect for as long as it lives.

use std::time::Instant;

use super::graph::{Garbage, Graph, Node, Realm, Work};
use super::pace::Pace;

/// A weak name for a value.
pub(super) trait Suspect {
    const REALM: Realm;

    /// Its address and its node, unless it has been dropped.
    fn node(&self) -> Option<(usize, Node)>;
}

pub(super) struct Suspects<S> {
    list: Vec<S>,
    pace: Pace,
}

/// The suspects that a collection found to be in use.
pub(super) struct Survivors<S> {
    list: Vec<S>,
    work: Work,
    started: Instant,
}

impl<S> Suspects<S> {
    pub const fn new() -> Self {
        Self {
            list: Vec::new(),
            pace: Pace::new(),
        }
    }

    #[inline]
    pub fn add(&mut self, suspect: S) {
        self.list.push(suspect);
        self.pace.count_suspect();
    }

    #[inline]
    pub fn is_collection_due(&self) -> bool {
        self.pace.is_due()
    }

    pub fn take(&mut self) -> Vec<S> {
        self.pace.start_collection();
        std::mem::take(&mut self.list)
    }

    pub fn take_back(&mut self, mut survivors: Survivors<S>) {
        survivors.list.append(&mut self.list);
        self.list = survivors.list;
        self.pace.end_collection(survivors.work, survivors.started);
    }
}

pub(super) fn examine<S: Suspect>(mut list: Vec<S>) -> (Survivors<S>, Garbage) {
    let started = Instant::now();
    let mut graph = Graph::with_capacity(list.len() * 2);
    // What is left of the list are the graph's first nodes, in order. Two threads may have added
    // the same value.
    let mut entered = 0;
    list.retain(|suspect| {
        let is_new = suspect
            .node()
            .is_some_and(|(address, node)| graph.enter(address, || node) == entered);
        entered += u32::from(is_new);
        is_new
    });
    let is_in_use = graph.survey(S::REALM);
    let mut verdicts = is_in_use.iter();
    list.retain(|_| verdicts.next() == Some(&true));
    let (garbage, work) = graph.into_garbage(&is_in_use);
    (
        Survivors {
            list,
            work,
            started,
        },
        garbage,
    )
}
