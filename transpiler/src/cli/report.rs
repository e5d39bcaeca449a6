//! What the command says. Results go to standard output and all else to standard error.

use std::env;
use std::io::{self, IsTerminal, Write};

use tsl2rs::diagnostic::Diagnostic;
use tsl2rs::project;
use tsl2rs::source::Sources;

/// Why the command ends with status 1, as the text to show.
#[derive(Debug, PartialEq, Eq)]
pub struct Failure(pub String);

impl Failure {
    pub fn new(message: impl Into<String>) -> Failure {
        Failure::of(&Diagnostic::unplaced(message))
    }

    pub fn with_help(message: impl Into<String>, help: impl Into<String>) -> Failure {
        Failure::of(&Diagnostic::unplaced(message).help(help))
    }

    fn of(diagnostic: &Diagnostic) -> Failure {
        Failure(diagnostic.render(&Sources::default(), uses_color()) + "\n")
    }

    pub fn show(&self) {
        raw(&self.0);
    }
}

impl From<project::Error> for Failure {
    fn from(error: project::Error) -> Failure {
        match error {
            project::Error::Occupied(_) => Failure::with_help(
                error.to_string(),
                "write elsewhere with `-o DIR`, or overwrite with `--force`",
            ),
            project::Error::Manifest(..) | project::Error::Io(..) => {
                Failure::new(error.to_string())
            }
        }
    }
}

pub fn uses_color() -> bool {
    io::stderr().is_terminal()
        && env::var_os("NO_COLOR").is_none_or(|value| value.is_empty())
        && env::var_os("TERM").is_none_or(|name| name != "dumb")
}

pub fn note(line: &str) {
    raw(&format!("{line}\n"));
}

/// With standard error closed there is nobody left to tell.
pub fn raw(text: &str) {
    let _ = io::stderr().write_all(text.as_bytes());
}

/// A reader that has seen enough, such as `head`, is no failure.
pub fn result(text: &str) -> Result<(), Failure> {
    match io::stdout()
        .write_all(text.as_bytes())
        .and_then(|()| io::stdout().flush())
    {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => {
            Err(Failure::new(format!("cannot write the output: {error}")))
        }
        _ => Ok(()),
    }
}
