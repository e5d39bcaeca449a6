//! Who started the code that is running: a generated `main`, a generated test, or a Rust program
//! that hosts it.

use std::cell::Cell;
use std::sync::atomic::{AtomicBool, Ordering};

static IS_PROGRAM: AtomicBool = AtomicBool::new(false);

/// What a thread is running.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Role {
    TopLevel,
    Test,
    /// A script inside a Rust program, whose process and database are not the script's to decide
    /// on.
    Guest,
    Other,
}

thread_local! {
    static ROLE: Cell<Role> = const { Cell::new(Role::Other) };
}

/// Whether the process is a generated program, rather than a host or a test.
#[inline]
pub(crate) fn is_program() -> bool {
    IS_PROGRAM.load(Ordering::Relaxed)
}

pub(crate) fn become_program() {
    IS_PROGRAM.store(true, Ordering::Relaxed);
}

pub(crate) fn current() -> Role {
    ROLE.get()
}

/// Gives the thread this role while `work` runs.
pub(crate) fn play<T>(role: Role, work: impl FnOnce() -> T) -> T {
    struct Restore(Role);

    impl Drop for Restore {
        fn drop(&mut self) {
            ROLE.set(self.0);
        }
    }

    let _restore = Restore(ROLE.replace(role));
    work()
}

/// Runs a script's code, which is a guest unless a generated program or test has started it.
pub(crate) fn as_script<T>(work: impl FnOnce() -> T) -> T {
    if is_program() || current() != Role::Other {
        work()
    } else {
        play(Role::Guest, work)
    }
}
