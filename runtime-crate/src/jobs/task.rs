//! The rule that jobs and handlers share: they outlive a failure, which is logged.

use std::fmt::Display;
use std::panic::Location;

use crate::{Error, Fault, catch, output, role, stack};

/// For a thread that calls [`attempt`].
pub(crate) const STACK_BYTES: usize = stack::THREAD_BYTES;

/// Runs `work`, which was registered at `place`. If it faults or gives an `Error`, logs that and
/// gives `None`.
pub(crate) fn attempt<T>(
    name: &str,
    place: &'static Location<'static>,
    work: impl FnOnce() -> Result<T, Error>,
) -> Option<T> {
    let outcome = guarded(work).and_then(|result| result.map_err(|error| Fault::at(error, place)));
    outcome.inspect_err(|failure| report(name, failure)).ok()
}

/// Runs a script's code with room for its recursion, and gives its fault as a value.
pub(crate) fn guarded<T>(work: impl FnOnce() -> T) -> Result<T, Fault> {
    stack::on_task_stack(|| role::as_script(|| catch(work)))
}

/// Writes to standard error, unless a `tracing` subscriber takes the event.
pub(crate) fn report(name: impl Display, failure: &Fault) {
    #[cfg(feature = "tracing")]
    if tracing::event_enabled!(target: "tsl", tracing::Level::ERROR) {
        tracing::error!(target: "tsl", task = %name, place = failure.place(), "{}", failure.message());
        return;
    }
    output::write_error(&format!("error in {name}: {failure}\n"));
}
