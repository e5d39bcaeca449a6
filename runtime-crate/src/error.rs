//! The script's built-in `Error` model.

use std::fmt;

use crate::fault::Fault;
use crate::show::{AsShown, Show, show_model};

/// A failure that the script can test and handle: the `Err` of every `T | Error`.
#[derive(Debug, Clone, Default, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "json", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "db", derive(tsl_derive::Stored), model(crate = "crate"))]
pub struct Error {
    pub message: String,
}

impl Error {
    pub fn new(message: impl Into<String>) -> Self {
        Self {
            message: message.into(),
        }
    }

    /// What an array's `indexOf` gives. The message leaves the value out, which may be large or
    /// contain itself.
    pub fn not_found<T: ?Sized>(_sought: &T) -> Self {
        Self::new("value not found in array")
    }

    /// What an enum's `fromValue` gives.
    pub fn no_member(enum_name: &str, value: &(impl Show + ?Sized)) -> Self {
        Self::new(format!("no enum value for {} in {enum_name}", value.show()))
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&self.message)
    }
}

impl std::error::Error for Error {}

/// For `?` in a handler. The fault's place is that of the `?`.
impl From<Error> for Fault {
    #[track_caller]
    fn from(error: Error) -> Self {
        Self::at(error, std::panic::Location::caller())
    }
}

impl Show for Error {
    fn write_to(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        show_model(f, "Error", &[("message", &self.message)])
    }
}
