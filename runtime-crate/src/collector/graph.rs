//! One collection: the values that the suspects lead to, the links between them, and which are
//! still in use.

use std::collections::hash_map::Entry;
use std::collections::{HashMap, VecDeque};
use std::rc::Rc;

use foldhash::fast::FixedState;

use super::local::Contents;
use super::trace::{Purpose, Tracer};

/// The collection's own name for a counted value.
pub(super) enum Node {
    /// The usual case, which needs no allocation.
    Local(Rc<dyn Contents>),
    Other(Box<dyn Pinned>),
}

/// A counted value whose links cannot change while this lasts.
pub(super) trait Pinned {
    /// Its reference count, this name included.
    fn names(&self) -> usize;

    fn trace(&self, tracer: &mut Tracer<'_>);

    /// Whether other threads can follow its links in the meantime.
    fn is_open(&self) -> bool;

    /// Drops what a cell holds, which breaks the cycles through it.
    fn empty(&mut self) {}
}

/// Which kind of values a collection looks at.
#[derive(Clone, Copy)]
pub(super) enum Realm {
    Local,
    Threaded,
}

pub(super) struct Graph {
    /// The nodes are numbered in the order in which they are found.
    numbers: HashMap<usize, u32, FixedState>,
    untraced: VecDeque<Node>,
    traced: Vec<Traced>,
    /// The number of each link's target. Those of one node lie together.
    links: Vec<u32>,
    steps: usize,
}

struct Traced {
    node: Node,
    links_end: usize,
    /// How much work it was to trace.
    steps: usize,
}

/// How much work a collection was, and how much of that went into values that are still in use.
#[derive(Clone, Copy, Default)]
pub(super) struct Work {
    pub all: usize,
    pub in_use: usize,
}

/// Tracing a node costs about as much as looking at this many elements.
pub(super) const STEPS_PER_NODE: usize = 8;

/// Nodes that only link to each other. Dropping it frees them.
pub(super) struct Garbage(Vec<Traced>);

impl Graph {
    pub fn with_capacity(nodes: usize) -> Self {
        Self {
            numbers: HashMap::with_capacity_and_hasher(nodes, FixedState::default()),
            untraced: VecDeque::with_capacity(nodes),
            traced: Vec::with_capacity(nodes),
            links: Vec::with_capacity(nodes * 2),
            steps: 0,
        }
    }

    /// Gives the number of the value at this address, which is added if it is new.
    #[inline]
    pub fn enter(&mut self, address: usize, node: impl FnOnce() -> Node) -> u32 {
        let next = self.numbers.len();
        match self.numbers.entry(address) {
            Entry::Occupied(known) => *known.get(),
            Entry::Vacant(place) => {
                self.untraced.push_back(node());
                *place
                    .insert(u32::try_from(next).expect("fewer than four billion values are linked"))
            }
        }
    }

    /// Records a link from the node that is being traced.
    #[inline]
    pub fn link(&mut self, address: usize, node: impl FnOnce() -> Node) {
        let target = self.enter(address, node);
        self.links.push(target);
    }

    /// As [`link`](Self::link), for a value that can be a node only as a suspect.
    pub fn link_if_known(&mut self, address: usize) {
        self.links.extend(self.numbers.get(&address));
    }

    #[inline]
    pub fn count_steps(&mut self, steps: usize) {
        self.steps += steps;
    }

    /// Follows all links, and says of each node whether it is in use.
    pub fn survey(&mut self, realm: Realm) -> Vec<bool> {
        while let Some(node) = self.untraced.pop_front() {
            self.steps = STEPS_PER_NODE;
            node.trace(&mut Tracer(match realm {
                Realm::Local => Purpose::LocalCollection(self),
                Realm::Threaded => Purpose::ThreadedCollection(self),
            }));
            self.traced.push(Traced {
                node,
                links_end: self.links.len(),
                steps: self.steps,
            });
        }
        let mut due = match realm {
            Realm::Local => self.named_from_outside(0..self.traced.len()),
            Realm::Threaded => {
                self.named_from_outside(self.open_nodes_before_their_targets().into_iter())
            }
        };
        let mut is_in_use = vec![false; self.traced.len()];
        due.iter().for_each(|&number| is_in_use[number] = true);
        while let Some(number) = due.pop() {
            due.extend(
                self.targets(number)
                    .filter(|&target| !std::mem::replace(&mut is_in_use[target], true)),
            );
        }
        is_in_use
    }

    /// Lets go of the nodes that are in use.
    pub fn into_garbage(mut self, is_in_use: &[bool]) -> (Garbage, Work) {
        let mut work = Work::default();
        let mut verdicts = is_in_use.iter();
        self.traced.retain(|traced| {
            let is_garbage = verdicts.next() == Some(&false);
            work.all += traced.steps;
            work.in_use += if is_garbage { 0 } else { traced.steps };
            is_garbage
        });
        (Garbage(self.traced), work)
    }

    fn targets(&self, number: usize) -> impl Iterator<Item = usize> {
        let start = number
            .checked_sub(1)
            .map_or(0, |previous| self.traced[previous].links_end);
        self.links[start..self.traced[number].links_end]
            .iter()
            .map(|&target| target as usize)
    }

    fn named_from_outside(&self, order: impl Iterator<Item = usize>) -> Vec<usize> {
        // Each node is also the collection's name for its value.
        let mut inside = vec![1; self.traced.len()];
        self.links
            .iter()
            .for_each(|&target| inside[target as usize] += 1);
        order
            .filter(|&number| self.traced[number].node.names() != inside[number])
            .collect()
    }

    /// Another thread may take a link out of an open node and then let go of that node. If the
    /// counts are read in this order, one of the two shows its name. Open nodes never change, so
    /// they form no cycle by themselves.
    fn open_nodes_before_their_targets(&self) -> Vec<usize> {
        let open_links = |number: usize| {
            self.targets(number)
                .filter(move |_| self.traced[number].node.is_open())
        };
        let mut awaited = vec![0_usize; self.traced.len()];
        (0..self.traced.len())
            .flat_map(open_links)
            .for_each(|target| awaited[target] += 1);
        let mut order: Vec<usize> = (0..self.traced.len())
            .filter(|&number| awaited[number] == 0)
            .collect();
        let mut done = 0;
        while let Some(&number) = order.get(done) {
            done += 1;
            for target in open_links(number) {
                awaited[target] -= 1;
                order.extend((awaited[target] == 0).then_some(target));
            }
        }
        // Rust written by hand can make such a cycle all the same.
        order.extend((0..self.traced.len()).filter(|&number| awaited[number] > 0));
        order
    }
}

impl Node {
    #[inline]
    fn names(&self) -> usize {
        match self {
            Node::Local(value) => Rc::strong_count(value),
            Node::Other(value) => value.names(),
        }
    }

    #[inline]
    fn trace(&self, tracer: &mut Tracer<'_>) {
        match self {
            Node::Local(value) => value.trace_contents(tracer),
            Node::Other(value) => value.trace(tracer),
        }
    }

    fn is_open(&self) -> bool {
        matches!(self, Node::Other(value) if value.is_open())
    }
}

impl Drop for Garbage {
    /// Every node keeps its name here until all cells are empty, so freeing one never leads on to
    /// the next.
    fn drop(&mut self) {
        for traced in &mut self.0 {
            match &mut traced.node {
                Node::Local(value) => value.empty(),
                Node::Other(value) => value.empty(),
            }
        }
    }
}
