//! The end of the process, which first lets the other modules put their things away.

use std::sync::{Mutex, PoisonError};

static STEPS: Mutex<Vec<fn()>> = Mutex::new(Vec::new());

/// Has [`now`] run `step`, after those that were given earlier.
pub(crate) fn before(step: fn()) {
    STEPS
        .lock()
        .unwrap_or_else(PoisonError::into_inner)
        .push(step);
}

pub(crate) fn now(status: i32) -> ! {
    let steps = STEPS.lock().unwrap_or_else(PoisonError::into_inner).clone();
    steps.into_iter().for_each(|step| step());
    std::process::exit(status)
}
