//! Moves the current thread onto a large stack. A second thread would do that too, but makes the C
//! library's allocator take locks from then on.
#![allow(unsafe_code, reason = "a thread's stack bounds have no safe interface")]

use std::ops::Range;

use corosensei::stack::{DefaultStack, Stack};

use super::overflow::{self, GUARD};
use super::{FLOOR, LARGE, RESERVE, room};

pub(crate) fn on_large_stack<T: Send>(body: impl FnOnce() -> T + Send) -> T {
    room::spare_address_space();
    let Some(stack) = room::for_top_level().find_map(|size| DefaultStack::new(size).ok()) else { return body() };
    overflow::watch();
    run_on(stack, LARGE, body)
}

/// Runs a handler or a job. After a deep recursion, the stack's memory goes back to the system.
#[cfg(feature = "jobs")]
pub(crate) fn on_task_stack<T>(body: impl FnOnce() -> T) -> T {
    use std::cell::Cell;

    use super::task_stack::TaskStack;

    thread_local! {
        static SPARE: Cell<Option<TaskStack>> = const { Cell::new(None) };
    }

    let has_moved_already = GUARD.get().is_some();
    if has_moved_already {
        return body();
    }
    let Some(mut stack) = SPARE.take().or_else(TaskStack::new) else { return body() };
    let outcome = run_on(&mut stack, super::TASK_DEPTH, body);
    if !stack.was_used_deeply() {
        SPARE.set(Some(stack));
    }
    outcome
}

#[cold]
pub(super) fn on_further_stack(body: &mut dyn FnMut()) {
    const BYTES: usize = 8 << 20;
    match DefaultStack::new(BYTES) {
        Ok(stack) => run_on(stack, BYTES, body),
        Err(_) => body(),
    }
}

/// A check of the stack fails at `depth`, or shortly before the stack's end.
fn run_on<T>(stack: impl Stack, depth: usize, body: impl FnOnce() -> T) -> T {
    let guard = stack.limit().get();
    let floor = stack.base().get().saturating_sub(depth).max(guard + RESERVE);
    let outer = (FLOOR.replace(floor), GUARD.replace(Some(guard)));
    let _restore = crate::defer(|| {
        FLOOR.set(outer.0);
        GUARD.set(outer.1);
    });
    corosensei::on_stack(stack, body)
}

/// The addresses of the stack that the current thread was started with.
#[cfg(target_os = "linux")]
pub(super) fn thread_stack() -> Option<Range<usize>> {
    let mut attributes = std::mem::MaybeUninit::uninit();
    let (mut start, mut size) = (std::ptr::null_mut(), 0);
    // SAFETY: the attributes are read and destroyed only after the first call has filled them in.
    let status = unsafe {
        if libc::pthread_getattr_np(libc::pthread_self(), attributes.as_mut_ptr()) != 0 {
            return None;
        }
        let status = libc::pthread_attr_getstack(attributes.as_ptr(), &mut start, &mut size);
        libc::pthread_attr_destroy(attributes.as_mut_ptr());
        status
    };
    (status == 0).then(|| start.addr()..start.addr() + size)
}

/// The addresses of the stack that the current thread was started with.
#[cfg(target_os = "macos")]
pub(super) fn thread_stack() -> Option<Range<usize>> {
    // SAFETY: both only read the current thread's own record.
    let (end, size) = unsafe {
        let thread = libc::pthread_self();
        (libc::pthread_get_stackaddr_np(thread).addr(), libc::pthread_get_stacksize_np(thread))
    };
    Some(end.checked_sub(size)?..end)
}
