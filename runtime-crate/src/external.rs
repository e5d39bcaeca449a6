//! Takes what an extern function gives: its value, or a future of it; and an error of any type that
//! can be printed.

use std::fmt::Display;

use crate::Error;

/// These tell apart the implementations below, of which Rust finds the one that fits.
pub enum Now {}
pub enum Awaited {}

/// For an extern whose result is a `T`.
#[diagnostic::on_unimplemented(
    message = "the script wants `{T}` of this extern function, but it gives `{Self}`"
)]
pub trait Settled<T, When> {
    /// The value. For a future, this thread waits.
    fn settled(self) -> T;
}

impl<T> Settled<T, Now> for T {
    #[inline]
    fn settled(self) -> T {
        self
    }
}

impl<T, F: Future<Output = T>> Settled<T, Awaited> for F {
    fn settled(self) -> T {
        wait_for(self)
    }
}

/// For an extern whose result is a `T | Error`.
#[diagnostic::on_unimplemented(
    message = "the script wants `Result<{T}, impl Display>` of this extern function, but it gives `{Self}`"
)]
pub trait SettledResult<T, When> {
    /// As [`Settled::settled`]. An error's printed form becomes the message.
    fn settled_result(self) -> Result<T, Error>;
}

impl<T, E: Display> SettledResult<T, Now> for Result<T, E> {
    #[inline]
    fn settled_result(self) -> Result<T, Error> {
        self.map_err(|error| Error::new(error.to_string()))
    }
}

impl<T, E: Display, F: Future<Output = Result<T, E>>> SettledResult<T, Awaited> for F {
    fn settled_result(self) -> Result<T, Error> {
        wait_for(self).settled_result()
    }
}

fn wait_for<T>(future: impl Future<Output = T>) -> T {
    cfg_select! {
        feature = "server" => { crate::http::scope::drive(future) }
        _ => { crate::wait::on_this_thread(future, std::thread::park) }
    }
}
