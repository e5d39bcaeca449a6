//! Room for deep recursion, and a clear end when it runs out.

use std::cell::Cell;

use crate::fault::fault;

cfg_select! {
    all(any(target_os = "linux", target_os = "macos"), any(target_arch = "x86_64", target_arch = "aarch64")) => {
        mod overflow;
        mod room;
        mod switched;
        #[cfg(feature = "jobs")]
        mod task_stack;
        use switched as platform;

        /// For a thread that runs handlers or jobs, which move to a stack of their own.
        #[cfg(feature = "jobs")]
        pub(crate) const THREAD_BYTES: usize = 2 << 20;
    }
    _ => {
        mod threaded;
        use threaded as platform;

        /// For a thread that runs handlers or jobs.
        #[cfg(feature = "jobs")]
        pub(crate) const THREAD_BYTES: usize = TASK_DEPTH;
    }
}

pub(crate) use platform::on_large_stack;
#[cfg(feature = "jobs")]
pub(crate) use platform::on_task_stack;

/// Address space only: a page costs memory once recursion reaches it.
pub(crate) const LARGE: usize = if usize::BITS >= 64 { 1 << 30 } else { 1 << 28 };
/// How deep a handler or job may recurse. Less than the top level, as a thousand of them may do so
/// at once.
#[cfg(feature = "jobs")]
const TASK_DEPTH: usize = if usize::BITS >= 64 { 1 << 27 } else { 1 << 22 };
/// What is kept free for the calls between two checks, and for reporting the fault.
const RESERVE: usize = 256 * 1024;
const UNKNOWN: usize = usize::MAX;

pub(crate) const EXHAUSTED: &str = "stack overflow: the recursion is endless, or too deep";

thread_local! {
    /// The address below which this thread's stack counts as used up.
    static FLOOR: Cell<usize> = const { Cell::new(UNKNOWN) };
}

/// Faults if the stack is nearly used up. Recursive functions call it where an overflow must not
/// end the process.
#[inline]
#[track_caller]
pub fn check_stack() {
    if is_low() {
        fault(EXHAUSTED);
    }
}

/// Takes one step of a recursion that must not fail, on a further stack if this one is nearly used
/// up.
#[inline]
pub(crate) fn with_room(mut step: impl FnMut()) {
    if is_low() {
        platform::on_further_stack(&mut step)
    } else {
        step()
    }
}

#[inline]
pub(crate) fn is_low() -> bool {
    position() < FLOOR.get() && is_really_low()
}

#[cold]
fn is_really_low() -> bool {
    if FLOOR.get() == UNKNOWN {
        FLOOR.set(
            platform::thread_stack().map_or(0, |stack| stack.start + RESERVE.min(stack.len() / 4)),
        );
    }
    position() < FLOOR.get()
}

#[inline(always)]
fn position() -> usize {
    let local = 0_u8;
    (&raw const local).addr()
}
