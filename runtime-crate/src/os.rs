//! The process: its environment, arguments, input and exit.

use std::ffi::OsString;
use std::io::{self, BufRead};
use std::sync::{Mutex, PoisonError};

use crate::fault::fault;
use crate::output;
use crate::role::{self, Role};
use crate::text::decode::BYTE_ORDER_MARK;
use crate::text::lines::find_line_end;

/// The environment variable, if it is set.
#[track_caller]
pub fn env(name: &str) -> Option<String> {
    Some(text_of(
        std::env::var_os(name)?,
        format_args!("the environment variable {name}"),
    ))
}

/// The program's name and its arguments, without `--db=…`.
#[track_caller]
pub fn args() -> Vec<String> {
    let mut given = std::env::args_os();
    let mut arguments =
        Vec::from_iter(given.next().map(|name| name.to_string_lossy().into_owned()));
    for argument in given.filter(|argument| !argument.as_encoded_bytes().starts_with(b"--db=")) {
        arguments.push(text_of(
            argument,
            format_args!("argument {}", arguments.len()),
        ));
    }
    arguments
}

#[track_caller]
fn text_of(value: OsString, what: std::fmt::Arguments<'_>) -> String {
    match value.into_string() {
        Ok(text) => text,
        Err(_) => fault(format_args!("{what} is not UTF-8 text")),
    }
}

/// Ends the process. In a test or in a hosted script it is a fault, so that the other tests or the
/// host go on.
#[track_caller]
pub fn exit(status: i64) -> ! {
    match role::current() {
        Role::Test => fault(format_args!("the test called os.exit({status})")),
        Role::Guest => fault(format_args!(
            "the script called os.exit({status}), but the process is its host's"
        )),
        Role::TopLevel | Role::Other => {
            // A generated program does this at every end, but a `tsl!` block only here.
            #[cfg(feature = "db")]
            crate::db::abandon();
            crate::exit::now(status as i32)
        }
    }
}

/// The next line of standard input without its line end, or nothing once the input has ended.
///
/// Bytes that are not UTF-8 become U+FFFD, and the first line with such bytes is named in a
/// warning.
#[track_caller]
pub fn read_line() -> Option<String> {
    static INPUT: Mutex<Input> = Mutex::new(Input {
        lines_read: 0,
        has_read_ahead: false,
        is_after_return: false,
        has_warned: false,
    });
    let line = INPUT
        .lock()
        .unwrap_or_else(PoisonError::into_inner)
        .next_line();
    match line {
        Ok(line) => line,
        Err(error) => fault(format_args!("cannot read the input: {error}")),
    }
}

struct Input {
    lines_read: u64,
    has_read_ahead: bool,
    /// The last line ended in `\r`, so a `\n` that comes next belongs to it. Looking at once might
    /// mean waiting.
    is_after_return: bool,
    has_warned: bool,
}

impl Input {
    fn next_line(&mut self) -> io::Result<Option<String>> {
        let Some(bytes) = self.next_bytes()? else {
            return Ok(None);
        };
        self.lines_read += 1;
        let mut line = String::from_utf8(bytes).unwrap_or_else(|error| self.mend(error.as_bytes()));
        if self.lines_read == 1 && line.starts_with(BYTE_ORDER_MARK) {
            line.remove(0);
        }
        Ok(Some(line))
    }

    fn mend(&mut self, bytes: &[u8]) -> String {
        if !std::mem::replace(&mut self.has_warned, true) {
            output::write_error(&format!(
                "warning: line {} of the input is not UTF-8 text; bad bytes, here and later, are read as U+FFFD\n",
                self.lines_read
            ));
        }
        String::from_utf8_lossy(bytes).into_owned()
    }

    /// Output is flushed only before a read that may wait: a prompt is seen, and a filter stays
    /// buffered.
    fn next_bytes(&mut self) -> io::Result<Option<Vec<u8>>> {
        let mut input = io::stdin().lock();
        let mut line = Vec::new();
        loop {
            if !self.has_read_ahead {
                output::flush();
            }
            let available = match input.fill_buf() {
                Err(error) if error.kind() == io::ErrorKind::Interrupted => continue,
                other => other?,
            };
            if available.is_empty() {
                return Ok(Some(line).filter(|line| !line.is_empty()));
            }
            let start = usize::from(self.is_after_return && available[0] == b'\n');
            let end = find_line_end(&available[start..]).map(|length| start + length);
            line.extend_from_slice(&available[start..end.unwrap_or(available.len())]);
            let taken = end.map_or(available.len(), |end| end + 1);
            self.is_after_return = end.is_some_and(|end| available[end] == b'\r');
            self.has_read_ahead = taken < available.len();
            input.consume(taken);
            if end.is_some() {
                return Ok(Some(line));
            }
        }
    }
}
