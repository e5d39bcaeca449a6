//! Switches for the statements that a test repeats from the script's top level.

use crate::output::IS_QUIET;

/// While it is on, this thread prints nothing.
pub fn quiet(is_on: bool) {
    IS_QUIET.set(is_on);
}

/// While it is on, an empty database stands in for the test's own, which so gets none of the rows.
#[cfg(feature = "db")]
pub fn scratch_database(is_on: bool) {
    use std::cell::Cell;

    thread_local! {
        static SCRATCH: Cell<Option<Box<dyn std::any::Any>>> = const { Cell::new(None) };
    }
    drop(SCRATCH.take());
    if is_on {
        SCRATCH.set(Some(Box::new(crate::db::isolate())));
    }
}

/// Turns the switches off, also where a fault has cut the set-up short.
pub(crate) fn end() {
    quiet(false);
    #[cfg(feature = "db")]
    scratch_database(false);
}
