//! The stack on which a thread runs handlers and jobs.
//!
//! A script's recursion may use only its upper part. The rest is for the recursion that Rust writes
//! and nothing can check: dropping, cloning and comparing a long chain of values.
#![allow(unsafe_code, reason = "mapping memory has no safe interface")]

use std::sync::LazyLock;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::{ptr, slice};

use corosensei::stack::{Stack, StackPointer};

use super::{TASK_DEPTH, THREAD_BYTES, position, room};

/// A multiple of every page size.
const GUARD_BYTES: usize = 64 * 1024;
/// How deep a task may go and still leave its stack, with the memory that it touched, to the next.
const KEPT_DEPTH: usize = 1 << 20;
/// It lies at that depth. Rust writes to each 4 KiB of the stack that it passes, so no recursion
/// skips it.
static MARK: [u8; 4096] = [0xa5; 4096];

/// A thousand stacks of this size still leave most of a 47-bit address space free.
const LARGEST: usize = 16 << 30;
static FULL_SIZE: LazyLock<usize> =
    LazyLock::new(|| if mapping_is_free() { (memory() / 2).clamp(TASK_DEPTH, LARGEST) } else { TASK_DEPTH });
/// The address space of all such stacks.
static TAKEN: AtomicUsize = AtomicUsize::new(0);

pub(super) struct TaskStack {
    start: *mut u8,
    size: usize,
}

impl TaskStack {
    /// Gives nothing if there is no room for more than the thread's own stack has.
    pub fn new() -> Option<Self> {
        let sizes = std::iter::successors(Some(next_size(TAKEN.load(Relaxed))), |size| Some(size / 8));
        sizes.take_while(|size| *size > THREAD_BYTES).find_map(|size| Self::map(size.next_multiple_of(GUARD_BYTES)))
    }

    fn map(size: usize) -> Option<Self> {
        #[cfg(target_os = "linux")]
        let flags = libc::MAP_PRIVATE | libc::MAP_ANON | libc::MAP_NORESERVE | libc::MAP_STACK;
        #[cfg(target_os = "macos")]
        let flags = libc::MAP_PRIVATE | libc::MAP_ANON;
        // SAFETY: the system chooses the addresses, so nothing else is at them.
        let start = unsafe { libc::mmap(ptr::null_mut(), size, libc::PROT_READ | libc::PROT_WRITE, flags, -1, 0) };
        if start == libc::MAP_FAILED {
            return None;
        }
        TAKEN.fetch_add(size, Relaxed);
        let stack = Self { start: start.cast(), size };
        // SAFETY: the guard and the mark lie apart in the new mapping, which is larger than
        // `THREAD_BYTES`.
        unsafe {
            // With huge pages, the first call would cost 2 MiB.
            #[cfg(target_os = "linux")]
            libc::madvise(start, size, libc::MADV_NOHUGEPAGE);
            stack.mark().copy_from_nonoverlapping(MARK.as_ptr(), MARK.len());
            (libc::mprotect(start, GUARD_BYTES, libc::PROT_NONE) == 0).then_some(stack)
        }
    }

    pub fn was_used_deeply(&self) -> bool {
        // SAFETY: the mark is inside the mapping. Nothing runs on that while it is borrowed here.
        unsafe { slice::from_raw_parts(self.mark(), MARK.len()) != MARK }
    }

    fn mark(&self) -> *mut u8 {
        self.start.wrapping_add(self.size - KEPT_DEPTH)
    }
}

// SAFETY: the mapping starts with a guard, and both of its ends are aligned to pages.
unsafe impl Stack for TaskStack {
    fn base(&self) -> StackPointer {
        self.limit().saturating_add(self.size)
    }

    fn limit(&self) -> StackPointer {
        StackPointer::new(self.start.expose_provenance()).expect("no mapping starts at 0")
    }
}

impl Drop for TaskStack {
    fn drop(&mut self) {
        // SAFETY: this is the whole mapping, and whoever ran on it has returned.
        unsafe { libc::munmap(self.start.cast(), self.size) };
        TAKEN.fetch_sub(self.size, Relaxed);
    }
}

/// The size for one more stack of a handler or job, when the others have `taken` this much.
///
/// Under a limit they share a quarter of it, and each gets an eighth of what is left.
fn next_size(taken: usize) -> usize {
    match *room::LIMIT {
        Some(limit) => ((limit / 4).saturating_sub(taken) / 8).min(*FULL_SIZE),
        None => *FULL_SIZE,
    }
}

/// Not so where Linux charges for untouched pages, or has only 39 bits of addresses, as on some
/// small boards.
fn mapping_is_free() -> bool {
    let is_strict = || std::fs::read("/proc/sys/vm/overcommit_memory").is_ok_and(|mode| mode.starts_with(b"2"));
    !cfg!(target_os = "linux") || (position() > 1 << 46 && !is_strict())
}

fn memory() -> usize {
    // SAFETY: it only reads a setting of the system.
    let setting = |name| usize::try_from(unsafe { libc::sysconf(name) }).unwrap_or(0);
    setting(libc::_SC_PHYS_PAGES).saturating_mul(setting(libc::_SC_PAGESIZE))
}
