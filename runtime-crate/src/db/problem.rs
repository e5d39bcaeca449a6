//! Why a database operation failed.

use std::fmt::{self, Display};

use crate::{Error, fault};

pub type Outcome<T> = Result<T, Problem>;

/// Boxed, so that an `Outcome` is no larger than its value.
#[derive(Debug)]
pub struct Problem(Box<Details>);

#[derive(Debug)]
struct Details {
    cause: Cause,
    message: String,
    /// The fields that lead to the value at fault, innermost first.
    path: Vec<String>,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub(super) enum Cause {
    /// The runtime refused something. The engine knows nothing of it.
    Refusal,
    /// A statement failed, which may have spoilt the open transaction.
    Engine,
    /// A unique index was broken. SQLite names it as `table.column`, PostgreSQL by its own name.
    Duplicate(String),
}

/// A recursive model can make a path of any length.
const LONGEST_PATH: usize = 8;

impl Problem {
    pub(super) fn new(message: impl Display) -> Problem {
        Problem::caused(Cause::Refusal, message)
    }

    pub(super) fn caused(cause: Cause, message: impl Display) -> Problem {
        Problem(Box::new(Details {
            cause,
            message: message.to_string(),
            path: Vec::new(),
        }))
    }

    pub(super) fn cause(&self) -> &Cause {
        &self.0.cause
    }

    pub(super) fn is_duplicate(&self) -> bool {
        matches!(self.0.cause, Cause::Duplicate(_))
    }

    pub(super) fn in_field(mut self, name: &str) -> Problem {
        if self.0.path.len() == LONGEST_PATH {
            self.0.path.remove(0);
        }
        self.0.path.push(name.to_owned());
        self
    }

    /// Puts what was being done before the message.
    pub(super) fn during(self, action: impl Display) -> Problem {
        Problem::caused(self.0.cause.clone(), format_args!("{action}: {self}"))
    }
}

impl Display for Problem {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Details { message, path, .. } = &*self.0;
        if !path.is_empty() {
            write!(
                f,
                "field {}: ",
                path.iter()
                    .rev()
                    .map(String::as_str)
                    .collect::<Vec<_>>()
                    .join(".")
            )?;
        }
        f.write_str(message)
    }
}

impl From<Problem> for Error {
    fn from(problem: Problem) -> Error {
        Error::new(problem.to_string())
    }
}

#[inline]
#[track_caller]
pub(super) fn or_fault<T>(outcome: Outcome<T>) -> T {
    match outcome {
        Ok(value) => value,
        Err(problem) => fault(problem),
    }
}
