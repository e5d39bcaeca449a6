//! The readers of slots, and which of them must read again.

use std::collections::VecDeque;

/// Until the end of checking, the `FunctionId`s in the IR hold these numbers.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct UnitId(pub u32);

impl UnitId {
    /// Owns what belongs to no body, such as the types of fields.
    pub const NONE: UnitId = UnitId(0);

    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// The units that have to be checked, or checked again.
#[derive(Default)]
pub struct Agenda {
    /// The unit on whose behalf slots are read.
    pub reader: UnitId,
    stale: Vec<bool>,
    queue: VecDeque<UnitId>,
}

impl Agenda {
    pub fn wake(&mut self, unit: UnitId) {
        if self.stale.len() <= unit.index() {
            self.stale.resize(unit.index() + 1, false);
        }
        if !std::mem::replace(&mut self.stale[unit.index()], true) {
            self.queue.push_back(unit);
        }
    }

    /// Whether the unit had to be checked. From now on it does not.
    pub fn take(&mut self, unit: UnitId) -> bool {
        self.stale.get_mut(unit.index()).is_some_and(std::mem::take)
    }

    pub fn pop(&mut self) -> Option<UnitId> {
        self.queue.pop_front()
    }
}
