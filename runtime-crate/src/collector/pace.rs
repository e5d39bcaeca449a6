//! When the next collection is due.
//!
//! Tracing what is still in use is wasted work. So the more of it there was, the more suspects must
//! be added before the next collection, which keeps the total in proportion to the program's own
//! work. A suspect may hold any amount of memory, though, so the clock also starts a collection, as
//! often as that stays a small part of the time.

use std::time::{Duration, Instant};

use super::graph::{STEPS_PER_NODE, Work};

/// This many small values still fit into the processor's cache.
const BATCH: usize = 256;
const SHORTEST_WAIT: Duration = Duration::from_millis(5);
/// The wait is this many times the time that was wasted.
const PATIENCE: f64 = 20.0;
const SUSPECTS_PER_LOOK_AT_THE_CLOCK: usize = 32;

pub(super) struct Pace {
    added: usize,
    allowance: usize,
    /// It doubles up to [`BATCH`], so a program's first few cycles do not wait for hundreds more.
    least_allowance: usize,
    deadline: Option<Instant>,
}

impl Pace {
    pub const fn new() -> Self {
        Self {
            added: 0,
            allowance: 1,
            least_allowance: 1,
            deadline: None,
        }
    }

    #[inline]
    pub fn count_suspect(&mut self) {
        self.added += 1;
        let looks = self.added.is_power_of_two()
            || self.added.is_multiple_of(SUSPECTS_PER_LOOK_AT_THE_CLOCK);
        if looks
            && self
                .deadline
                .is_some_and(|deadline| Instant::now() > deadline)
        {
            self.allowance = 0;
        }
    }

    #[inline]
    pub fn is_due(&self) -> bool {
        self.added >= self.allowance
    }

    /// Other threads go on adding suspects during a collection, and wait for it once they have
    /// added another batch.
    pub fn start_collection(&mut self) {
        self.added = 0;
        self.allowance = self.allowance.max(self.least_allowance);
        self.deadline = None;
    }

    pub fn end_collection(&mut self, work: Work, started: Instant) {
        let is_growing = work.all - work.in_use < work.all / 8;
        let in_use = work.in_use / STEPS_PER_NODE;
        self.least_allowance = (self.least_allowance * 2).min(BATCH);
        self.allowance = self
            .least_allowance
            .max(if is_growing { in_use * 2 } else { in_use });
        let now = Instant::now();
        let wasted_share = work.in_use as f64 / work.all.max(1) as f64;
        self.deadline = Some(
            now + (now - started)
                .mul_f64(wasted_share * PATIENCE)
                .max(SHORTEST_WAIT),
        );
    }
}
