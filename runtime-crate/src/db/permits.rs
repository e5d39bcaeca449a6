//! Lets a limited number of threads in, in the order in which they came.

use std::collections::VecDeque;
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::thread::{self, Thread};
use std::time::{Duration, Instant};

pub(super) struct Permits(Mutex<State>);

struct State {
    free: usize,
    waiting: VecDeque<Thread>,
}

impl Permits {
    pub fn new(count: usize) -> Permits {
        Permits(Mutex::new(State {
            free: count,
            waiting: VecDeque::new(),
        }))
    }

    /// Whether a permit was had within `patience`.
    pub fn acquire(&self, patience: Duration) -> bool {
        let mut state = self.state();
        if state.free > 0 {
            state.free -= 1;
            return true;
        }
        let this = thread::current();
        let deadline = Instant::now() + patience;
        state.waiting.push_back(this.clone());
        // `release` hands its permit over by taking a thread out of the queue.
        while let Some(place) = state
            .waiting
            .iter()
            .position(|waiting| waiting.id() == this.id())
        {
            let Some(left) = deadline.checked_duration_since(Instant::now()) else {
                state.waiting.remove(place);
                return false;
            };
            drop(state);
            thread::park_timeout(left);
            state = self.state();
        }
        true
    }

    #[cfg(feature = "server")]
    pub fn free(&self) -> usize {
        self.state().free
    }

    pub fn release(&self) {
        let mut state = self.state();
        match state.waiting.pop_front() {
            Some(next) => next.unpark(),
            None => state.free += 1,
        }
    }

    fn state(&self) -> MutexGuard<'_, State> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_thread_that_gave_up_is_not_handed_the_permit() {
        let permits = Permits::new(1);
        assert!(permits.acquire(Duration::ZERO));
        assert!(!permits.acquire(Duration::from_millis(1)));
        permits.release();
        assert!(permits.acquire(Duration::ZERO));
    }
}
