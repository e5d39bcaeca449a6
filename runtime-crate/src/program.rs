//! The life of a generated program or test, from its start to its exit status.

use std::cell::Cell;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Mutex, PoisonError};

use crate::fault::{self, Places};
use crate::{output, set_up, stack, turn};

static RUNNING: AtomicBool = AtomicBool::new(false);

/// What a thread was started to run.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Role {
    TopLevel,
    Test,
    Other,
}

thread_local! {
    static ROLE: Cell<Role> = const { Cell::new(Role::Other) };
}

/// Runs a script's top level as the whole program: on a large stack, with buffered output, and with a fault ending
/// the process with status 1. It returns once the script and its jobs are done.
pub fn run(script: fn(), places: &'static Places) {
    places.install();
    fault::silence_panics();
    output::start_buffering();
    RUNNING.store(true, Ordering::Relaxed);
    stack::on_large_stack(|| {
        ROLE.set(Role::TopLevel);
        #[cfg(feature = "allocator")]
        crate::allocator::recycle_on_this_thread();
        #[cfg(feature = "postgres")]
        crate::db::copy_if_asked();
        if let Err(fault) = fault::catch_panic(script) {
            fault.raise();
        }
        output::stop_buffering();
        turn::leave_top_level();
    });
    #[cfg(feature = "jobs")]
    crate::jobs::wait();
    #[cfg(feature = "db")]
    crate::db::close();
}

/// Runs the body of a `#[test]`, which a fault fails. Tests take turns, since they share the script's variables.
#[track_caller]
pub fn test(body: fn(), places: &'static Places) {
    static ONE_AT_A_TIME: Mutex<()> = Mutex::new(());
    places.install();
    fault::silence_panics();
    let _alone = ONE_AT_A_TIME.lock().unwrap_or_else(PoisonError::into_inner);
    let outcome = stack::on_large_stack(|| {
        let outer = ROLE.replace(Role::Test);
        let outcome = fault::catch(|| with_own_database(body));
        ROLE.set(outer);
        outcome
    });
    if let Err(fault) = outcome {
        fault.log();
        // Unlike `panic!`, this adds no Rust place to the report.
        std::panic::resume_unwind(Box::new(fault.to_string()));
    }
}

fn with_own_database(body: fn()) {
    #[cfg(feature = "db")]
    let _own = crate::db::isolate();
    let _switches = crate::defer(set_up::end);
    body();
}

/// Whether the process is a generated program, rather than a host or a test.
#[inline]
pub(crate) fn is_running() -> bool {
    RUNNING.load(Ordering::Relaxed)
}

pub(crate) fn role() -> Role {
    ROLE.get()
}

/// Ends the process once its output is written.
pub(crate) fn end(status: i32) -> ! {
    output::flush();
    #[cfg(feature = "db")]
    crate::db::abandon();
    std::process::exit(status)
}
