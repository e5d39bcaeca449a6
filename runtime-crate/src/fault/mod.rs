//! Faults: what stops a script. One ends a program, unwinds to the nearest [`catch`], or panics in
//! a host.

mod places;

use std::any::Any;
use std::cell::Cell;
use std::fmt::{self, Display};
use std::panic::{self, AssertUnwindSafe, Location};
use std::sync::Once;

use crate::{exit, output, role};
pub use places::{PlacedFile, Places, marked};

thread_local! {
    static CATCHING: Cell<bool> = const { Cell::new(false) };
    static WATCHED: Cell<bool> = const { Cell::new(false) };
    static PANIC_PLACE: Cell<Option<String>> = const { Cell::new(None) };
    static CALLER: Cell<Option<&'static Location<'static>>> = const { Cell::new(None) };
}

/// Stops the script with this message, at the caller's place.
#[cold]
#[track_caller]
pub fn fault(message: impl Display) -> ! {
    stop(&message, Location::caller())
}

#[cold]
#[inline(never)]
#[track_caller]
fn stop(message: &dyn Display, location: &Location<'_>) -> ! {
    Fault::at(message, location).raise()
}

/// What went wrong, and where. Its `Display` gives both.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Fault {
    message: String,
    place: Option<String>,
}

impl Fault {
    pub(crate) fn at(message: impl Display, location: &Location<'_>) -> Self {
        Self {
            message: message.to_string(),
            place: Some(places::describe(location)),
        }
    }

    #[cfg(feature = "server")]
    pub(crate) fn unplaced(message: impl Display) -> Self {
        Self {
            message: message.to_string(),
            place: None,
        }
    }

    pub fn message(&self) -> &str {
        &self.message
    }

    /// `file:line:column`, in the script if that is known and otherwise in the Rust.
    pub fn place(&self) -> Option<&str> {
        self.place.as_deref()
    }

    /// Lets a caught fault go on as if it had not been caught.
    #[track_caller]
    pub fn raise(self) -> ! {
        if CATCHING.get() {
            panic::resume_unwind(Box::new(self))
        } else if role::is_program() {
            self.log();
            exit::now(1)
        } else {
            panic!("{self}")
        }
    }

    /// Writes the fault to standard error, after all earlier output.
    pub(crate) fn log(&self) {
        output::write_error(&format!("error: {self}\n"));
    }

    fn from_panic(payload: Box<dyn Any + Send>) -> Self {
        let payload = match payload.downcast::<Self>() {
            Ok(fault) => return *fault,
            Err(other) => other,
        };
        let text = payload
            .downcast_ref::<String>()
            .map(String::as_str)
            .or(payload.downcast_ref::<&str>().copied());
        Self {
            message: text.unwrap_or("Rust code panicked").to_owned(),
            place: PANIC_PLACE.take(),
        }
    }
}

impl Display for Fault {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.place {
            Some(place) => write!(f, "{}\n  at {place}", self.message),
            None => f.write_str(&self.message),
        }
    }
}

impl std::error::Error for Fault {}

/// Runs `body`, and gives a fault or a panic in it as a value. It prints nothing for a fault.
pub fn catch<T>(body: impl FnOnce() -> T) -> Result<T, Fault> {
    let outer = CATCHING.replace(true);
    let outcome = catch_panic(body);
    CATCHING.set(outer);
    outcome
}

/// As [`catch`], except that a fault is not made to unwind: one that ends the program does so from
/// where it is.
pub(crate) fn catch_panic<T>(body: impl FnOnce() -> T) -> Result<T, Fault> {
    let outer = WATCHED.replace(true);
    let outcome = panic::catch_unwind(AssertUnwindSafe(body));
    WATCHED.set(outer);
    outcome.map_err(Fault::from_panic)
}

/// Keeps Rust's own text back for the panics that will be reported as faults. A host's hook is
/// never replaced.
pub(crate) fn silence_panics() {
    static INSTALL: Once = Once::new();
    INSTALL.call_once(|| {
        let earlier = panic::take_hook();
        panic::set_hook(Box::new(move |info| {
            if WATCHED.get() {
                PANIC_PLACE.set(info.location().map(places::describe));
            } else {
                earlier(info);
            }
        }));
    });
}

/// Remembers the place to blame for faults that arise where `#[track_caller]` does not reach: in
/// trait objects and in callbacks of the standard library.
#[inline]
pub(crate) fn note_caller(location: &'static Location<'static>) {
    CALLER.set(Some(location));
}

/// A fault at the place last given to [`note_caller`].
#[cold]
#[track_caller]
pub(crate) fn fault_at_noted(message: impl Display) -> ! {
    stop(&message, CALLER.get().unwrap_or(Location::caller()))
}

/// Runs `action` when the guard is dropped. A fault that ends the program drops nothing.
#[must_use = "the action runs when this guard is dropped"]
pub fn defer(action: impl FnOnce()) -> impl Sized {
    Deferred(Some(action))
}

struct Deferred<F: FnOnce()>(Option<F>);

impl<F: FnOnce()> Drop for Deferred<F> {
    fn drop(&mut self) {
        let Some(action) = self.0.take() else { return };
        if !std::thread::panicking() {
            action();
        } else if let Err(second) = catch(action) {
            // A second panic that left this drop would abort the process.
            second.log();
        }
    }
}
