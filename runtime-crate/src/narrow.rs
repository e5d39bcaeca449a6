//! Checked uses of an optional or a union as one of its members.

use std::borrow::Borrow;

use crate::Error;
use crate::fault::fault;

pub trait Present<T> {
    /// The value; null is a fault.
    #[track_caller]
    fn present(self) -> T;
}

impl<T> Present<T> for Option<T> {
    #[inline]
    fn present(self) -> T {
        match self {
            Some(value) => value,
            None => fault("expected a value, found null"),
        }
    }
}

pub trait Outcome<T, E> {
    /// The value; an `Error` is a fault with its message.
    #[track_caller]
    fn or_fault(self) -> T;

    /// The `Error`; a value is a fault.
    #[track_caller]
    fn failure(self) -> E;
}

impl<T, E: Borrow<Error>> Outcome<T, E> for Result<T, E> {
    #[inline]
    fn or_fault(self) -> T {
        match self {
            Ok(value) => value,
            Err(error) => fault(error.borrow()),
        }
    }

    #[inline]
    fn failure(self) -> E {
        match self {
            Ok(_) => wrong_member("Error"),
            Err(error) => error,
        }
    }
}

/// The fault for a union that holds another member than the one that is used.
#[cold]
#[track_caller]
pub fn wrong_member(expected: &str) -> ! {
    fault(format_args!(
        "expected {expected}, found a value of another type"
    ))
}
