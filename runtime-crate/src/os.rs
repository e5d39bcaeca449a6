//! The process: its environment, arguments, input and exit.

use std::ffi::OsString;
use std::io::{self, BufRead};
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use crate::fault::fault;
use crate::output;
use crate::program::{self, Role};
use crate::text::decode::BYTE_ORDER_MARK;

/// The environment variable, if it is set.
#[track_caller]
pub fn env(name: &str) -> Option<String> {
    Some(text_of(std::env::var_os(name)?, format_args!("the environment variable {name}")))
}

/// The program's name and its arguments, without `--db=…`.
#[track_caller]
pub fn args() -> Vec<String> {
    let mut given = std::env::args_os();
    let mut arguments = Vec::from_iter(given.next().map(|name| name.to_string_lossy().into_owned()));
    for argument in given.filter(|argument| !argument.as_encoded_bytes().starts_with(b"--db=")) {
        arguments.push(text_of(argument, format_args!("argument {}", arguments.len())));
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

/// Ends the process. In a test it is a fault, so that the other tests still run.
#[track_caller]
pub fn exit(status: i64) -> ! {
    if program::role() == Role::Test {
        fault(format_args!("the test called os.exit({status})"));
    }
    program::end(status as i32)
}

/// The next line of standard input without its line end, or nothing once the input has ended.
#[track_caller]
pub fn read_line() -> Option<String> {
    static STARTED: AtomicBool = AtomicBool::new(false);
    let mut line = match read_line_bytes().map(String::from_utf8) {
        Ok(Ok(line)) if line.is_empty() => return None,
        Ok(Ok(line)) => line,
        Ok(Err(_)) => fault("the input is not UTF-8 text"),
        Err(error) => fault(format_args!("cannot read the input: {error}")),
    };
    if !STARTED.swap(true, Relaxed) && line.starts_with(BYTE_ORDER_MARK) {
        line.remove(0);
    }
    if let Some(text) = line.strip_suffix('\n') {
        line.truncate(text.strip_suffix('\r').unwrap_or(text).len());
    }
    Some(line)
}

/// Output is flushed only before a read that may wait: a prompt is seen, and a filter stays buffered.
fn read_line_bytes() -> io::Result<Vec<u8>> {
    static HAS_READ_AHEAD: AtomicBool = AtomicBool::new(false);
    let mut input = io::stdin().lock();
    let mut line = Vec::new();
    loop {
        if !HAS_READ_AHEAD.load(Relaxed) {
            output::flush();
        }
        let mut available = match input.fill_buf() {
            Err(error) if error.kind() == io::ErrorKind::Interrupted => continue,
            other => other?,
        };
        let taken = available.read_until(b'\n', &mut line)?;
        HAS_READ_AHEAD.store(!available.is_empty(), Relaxed);
        input.consume(taken);
        if taken == 0 || line.ends_with(b"\n") {
            return Ok(line);
        }
    }
}
