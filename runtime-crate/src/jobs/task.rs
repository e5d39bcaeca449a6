//! The rules that jobs and handlers share: take the script's turn, and outlive a failure.

use std::panic::Location;

use crate::{Error, Fault, catch, output, stack, turn};

/// For a thread that calls [`attempt`].
pub(crate) const STACK_BYTES: usize = stack::THREAD_BYTES;

/// What a function does with variables that are shared and changed.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Access {
    #[default]
    None,
    Read,
    Write,
}

impl Access {
    /// Waits for the turn, if one is needed.
    pub fn take(self) -> Option<turn::Guard> {
        match self {
            Self::None => None,
            Self::Read => Some(turn::read()),
            Self::Write => Some(turn::write()),
        }
    }

    /// As `take`, but gives `None` instead of waiting.
    #[cfg(feature = "server")]
    pub fn try_take(self) -> Option<Option<turn::Guard>> {
        match self {
            Self::None => Some(None),
            Self::Read => turn::try_take(false).map(Some),
            Self::Write => turn::try_take(true).map(Some),
        }
    }

    #[cfg(feature = "server")]
    pub fn during<T>(self, work: impl FnOnce() -> T) -> T {
        let _turn = self.take();
        work()
    }
}

/// Runs `work`, which was registered at `place`. If it faults or gives an `Error`, logs that and gives `None`.
pub(crate) fn attempt<T>(
    name: &str,
    place: &'static Location<'static>,
    work: impl FnOnce() -> Result<T, Error>,
) -> Option<T> {
    let failure = match stack::on_task_stack(|| catch(work)) {
        Ok(Ok(value)) => return Some(value),
        Ok(Err(error)) => Fault::at(error, place),
        Err(fault) => fault,
    };
    output::write_error(&format!("error in {name}: {failure}\n"));
    None
}
