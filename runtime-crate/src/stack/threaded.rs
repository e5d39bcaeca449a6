//! The large stack where we cannot switch stacks: a thread of its own. An overflow that no check
//! sees first is reported by the standard library.

use std::ops::Range;
use std::{panic, thread};

use super::{FLOOR, LARGE, RESERVE, position};
use crate::fault::fault;

pub(crate) fn on_large_stack<T: Send>(body: impl FnOnce() -> T + Send) -> T {
    thread::scope(|scope| {
        let started = thread::Builder::new().name("script".into()).stack_size(LARGE).spawn_scoped(scope, || {
            FLOOR.set(position().saturating_sub(LARGE - RESERVE));
            body()
        });
        match started {
            Ok(thread) => thread.join().unwrap_or_else(|payload| panic::resume_unwind(payload)),
            Err(error) => fault(format_args!("cannot start the script's thread: {error}")),
        }
    })
}

#[cfg(feature = "jobs")]
pub(crate) fn on_task_stack<T>(body: impl FnOnce() -> T) -> T {
    body()
}

pub(super) fn on_further_stack(body: &mut dyn FnMut()) {
    body();
}

pub(super) fn thread_stack() -> Option<Range<usize>> {
    None
}
