//! Ends the program with a message when a recursion that nothing checks runs into a stack's guard
//! page.
//!
//! The handler interrupts any code, so it neither waits, allocates nor enters the standard
//! library's streams.
#![allow(unsafe_code, reason = "signal handlers have no safe interface")]

use std::cell::Cell;
use std::ffi::{c_int, c_void};
use std::sync::OnceLock;
use std::{io, mem, ptr};

use super::{EXHAUSTED, RESERVE};
use crate::output;

const SIGNAL: c_int = if cfg!(target_os = "macos") { libc::SIGBUS } else { libc::SIGSEGV };

static EARLIER_HANDLER: OnceLock<libc::sigaction> = OnceLock::new();

thread_local! {
    /// The start of the guard page of the stack that this thread has moved to.
    pub(super) static GUARD: Cell<Option<usize>> = const { Cell::new(None) };
}

pub(super) fn watch() {
    EARLIER_HANDLER.get_or_init(install_handler);
}

fn install_handler() -> libc::sigaction {
    // SAFETY: zeroes are a valid `sigaction`, and the handler has the signature that `SA_SIGINFO`
    // calls for. It runs on the alternate stack that the standard library gives each of its
    // threads.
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
        output::salvage(|lines| write_directly(libc::STDOUT_FILENO, lines));
        for part in ["error: ", EXHAUSTED, "\n"] {
            write_directly(libc::STDERR_FILENO, part.as_bytes());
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

/// Writes as much as the descriptor takes.
fn write_directly(descriptor: c_int, mut bytes: &[u8]) {
    while !bytes.is_empty() {
        // SAFETY: the pointer and the length are those of one slice.
        let written = unsafe { libc::write(descriptor, bytes.as_ptr().cast(), bytes.len()) };
        match usize::try_from(written) {
            Ok(count @ 1..) => bytes = &bytes[count..],
            Err(_) if io::Error::last_os_error().raw_os_error() == Some(libc::EINTR) => {}
            _ => return,
        }
    }
}
