//! The life of a generated program or test, from its start to its exit status.

use std::sync::{Mutex, PoisonError};

use crate::fault::{self, Places};
use crate::role::{self, Role};
use crate::{exit, output, set_up, stack, turn};

/// Runs a script's top level as the whole program: on a large stack, with buffered output, and with
/// a fault ending the process with status 1. It returns once the script and its jobs are done.
pub fn run(script: fn(), places: &'static Places) {
    places.install();
    fault::silence_panics();
    output::start_buffering();
    role::become_program();
    exit::before(output::flush);
    #[cfg(feature = "db")]
    exit::before(crate::db::abandon);
    let top_level = || {
        #[cfg(feature = "allocator")]
        crate::allocator::recycle_on_this_thread();
        #[cfg(feature = "postgres")]
        crate::db::copy_if_asked();
        if let Err(fault) = fault::catch_panic(script) {
            fault.raise();
        }
        output::stop_buffering();
        turn::leave_top_level();
    };
    stack::on_large_stack(|| role::play(Role::TopLevel, top_level));
    #[cfg(feature = "jobs")]
    crate::jobs::wait();
    #[cfg(feature = "db")]
    crate::db::close();
}

/// Runs the body of a `#[test]`, which a fault fails. Tests take turns, since they share the
/// script's variables.
#[track_caller]
pub fn test(body: fn(), places: &'static Places) {
    static ONE_AT_A_TIME: Mutex<()> = Mutex::new(());
    places.install();
    fault::silence_panics();
    let _alone = ONE_AT_A_TIME.lock().unwrap_or_else(PoisonError::into_inner);
    let outcome = stack::on_large_stack(|| {
        role::play(Role::Test, || fault::catch(|| with_own_database(body)))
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
