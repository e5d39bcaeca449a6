//! Moves the current thread onto a large stack. A second thread would do that too, but makes the C library's
//! allocator take locks from then on.
#![allow(unsafe_code, reason = "signal handlers and a thread's stack bounds have no safe interface")]

use std::cell::Cell;
use std::ffi::{c_int, c_void};
use std::ops::Range;
use std::sync::OnceLock;
use std::{mem, ptr};

use corosensei::stack::{DefaultStack, Stack};

use super::{EXHAUSTED, FLOOR, LARGE, RESERVE};
use crate::output;

const SMALLEST: usize = 16 << 20;
const SIGNAL: c_int = if cfg!(target_os = "macos") { libc::SIGBUS } else { libc::SIGSEGV };

static EARLIER_HANDLER: OnceLock<libc::sigaction> = OnceLock::new();

thread_local! {
    /// The start of the large stack's guard page, while the thread is on that stack.
    static GUARD: Cell<Option<usize>> = const { Cell::new(None) };
}

pub(crate) fn on_large_stack<T: Send>(body: impl FnOnce() -> T + Send) -> T {
    // Under a limit on address space, take a quarter of what would fit and leave the rest to the heap.
    let mut sizes = std::iter::successors(Some(LARGE / 2), |size| (*size > SMALLEST).then_some(size / 2));
    let stack = DefaultStack::new(LARGE).or_else(|error| {
        let largest = sizes.find(|&size| DefaultStack::new(size).is_ok()).ok_or(error)?;
        DefaultStack::new((largest / 4).max(SMALLEST))
    });
    let Ok(stack) = stack else { return body() };
    EARLIER_HANDLER.get_or_init(install_handler);
    let guard = stack.limit().get();
    let outer = (FLOOR.replace(guard + RESERVE), GUARD.replace(Some(guard)));
    let _restore = crate::defer(|| {
        FLOOR.set(outer.0);
        GUARD.set(outer.1);
    });
    corosensei::on_stack(stack, body)
}

fn install_handler() -> libc::sigaction {
    // SAFETY: zeroes are a valid `sigaction`, and the handler has the signature that `SA_SIGINFO` calls for. It runs
    // on the alternate stack that the standard library gives each of its threads.
    unsafe {
        let mut action: libc::sigaction = mem::zeroed();
        let mut earlier: libc::sigaction = mem::zeroed();
        action.sa_sigaction = on_bad_access as *const () as usize;
        action.sa_flags = libc::SA_SIGINFO | libc::SA_ONSTACK;
        libc::sigaction(SIGNAL, &action, &mut earlier);
        earlier
    }
}

extern "C" fn on_bad_access(signal: c_int, info: *mut libc::siginfo_t, _context: *mut c_void) {
    // SAFETY: the kernel passes a valid `siginfo_t`, which for this signal holds an address.
    let address = unsafe { (*info).si_addr() }.addr();
    if GUARD.get().is_some_and(|guard| address.abs_diff(guard) < RESERVE) {
        output::try_flush();
        for part in ["error: ", EXHAUSTED, "\n"] {
            // SAFETY: the pointer and the length are those of one string.
            unsafe { libc::write(libc::STDERR_FILENO, part.as_ptr().cast(), part.len()) };
        }
        // SAFETY: it ends the process at once, which a signal handler may do.
        unsafe { libc::_exit(1) }
    }
    // Not ours: the access is tried again on return, and reaches the earlier handler.
    if let Some(earlier) = EARLIER_HANDLER.get() {
        // SAFETY: `earlier` is what `sigaction` gave for this signal.
        unsafe { libc::sigaction(signal, earlier, ptr::null_mut()) };
    }
}

/// The addresses of the stack that the current thread was started with.
#[cfg(target_os = "linux")]
pub(super) fn thread_stack() -> Option<Range<usize>> {
    let mut attributes = mem::MaybeUninit::uninit();
    let (mut start, mut size) = (ptr::null_mut(), 0);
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
