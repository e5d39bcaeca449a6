//! Standard output and error: buffered in a generated program, and the standard library's own in a
//! host or a test.

use std::cell::Cell;
use std::fmt::{self, Write as _};
use std::io::{self, IsTerminal, Write as _};
use std::panic::Location;
use std::sync::{Mutex, MutexGuard, PoisonError};

use crate::{exit, fault, role, stack};

const BUFFER_SIZE: usize = 32 * 1024;

static PENDING: Mutex<Pending> = Mutex::new(Pending {
    bytes: Vec::new(),
    limit: 0,
    reader_left: false,
    is_log: false,
});

thread_local! {
    static LINE: Cell<String> = const { Cell::new(String::new()) };
    pub(crate) static IS_QUIET: Cell<bool> = const { Cell::new(false) };
}

/// As [`std::println!`], but buffered in a generated program whose output is not a terminal.
#[macro_export]
macro_rules! println {
    () => { $crate::print_line(::std::format_args!("")) };
    ($($argument:tt)*) => { $crate::print_line(::std::format_args!($($argument)*)) };
}

/// As [`std::eprintln!`], after all that [`println!`] has buffered.
#[macro_export]
macro_rules! eprintln {
    () => { $crate::print_error_line(::std::format_args!("")) };
    ($($argument:tt)*) => { $crate::print_error_line(::std::format_args!($($argument)*)) };
}

#[track_caller]
pub fn print_line(arguments: fmt::Arguments<'_>) {
    // Running out of stack with the buffer locked would lose what it holds.
    stack::check_stack();
    fault::note_caller(Location::caller());
    // The line is made apart, so that a fault on the way prints none of it and finds the buffer
    // unlocked.
    let mut line = LINE.try_with(Cell::take).unwrap_or_default();
    if line.write_fmt(arguments).is_err() {
        fault::fault("a value could not be printed");
    }
    line.push('\n');
    if role::is_program() {
        let goes_on = pending().append(line.as_bytes());
        if !goes_on {
            exit::now(0);
        }
    } else if !IS_QUIET.get() {
        std::print!("{line}");
    }
    if line.capacity() <= BUFFER_SIZE {
        line.clear();
        _ = LINE.try_with(|spare| spare.set(line));
    }
}

#[track_caller]
pub fn print_error_line(arguments: fmt::Arguments<'_>) {
    fault::note_caller(Location::caller());
    if !IS_QUIET.get() {
        write_error(&format!("{arguments}\n"));
    }
}

pub(crate) fn write_error(text: &str) {
    if role::is_program() {
        flush();
        // There is nowhere left to report that this failed.
        _ = io::stderr().write_all(text.as_bytes());
    } else {
        std::eprint!("{text}");
    }
}

/// Writes out what [`println!`] has buffered. Call it before writing to standard output in any
/// other way.
pub fn flush() {
    pending().flush();
}

/// Gives the function back after a [`flush`], so that what it prints in another way comes in order.
pub fn flushed<F>(function: F) -> F {
    flush();
    function
}

/// Hands what is buffered to a signal handler that is about to end the process, unless that would
/// mean waiting.
#[allow(dead_code, reason = "only some platforms have the handler")]
pub(crate) fn salvage(write: impl FnOnce(&[u8])) {
    if let Ok(pending) = PENDING.try_lock() {
        write(&pending.bytes);
        // Kept locked, so that no other thread writes the same lines.
        std::mem::forget(pending);
    }
}

pub(crate) fn start_buffering() {
    pending().limit = if io::stdout().is_terminal() {
        0
    } else {
        BUFFER_SIZE
    };
}

/// From now on each line is written at once, as the log of a server or of jobs must be.
pub(crate) fn stop_buffering() {
    let mut pending = pending();
    pending.flush();
    pending.limit = 0;
}

/// From now on the output is a server's log, whose loss does not end the program.
#[cfg(feature = "server")]
pub(crate) fn start_logging() {
    stop_buffering();
    pending().is_log = true;
}

fn pending() -> MutexGuard<'static, Pending> {
    PENDING.lock().unwrap_or_else(PoisonError::into_inner)
}

struct Pending {
    bytes: Vec<u8>,
    limit: usize,
    /// The output is a pipe that has been closed. Only printing ends the program for that: a flush
    /// may be on the way to a fault or an exit, whose status must stand.
    reader_left: bool,
    is_log: bool,
}

impl Pending {
    /// Gives whether the program is to go on.
    fn append(&mut self, line: &[u8]) -> bool {
        if self.bytes.len() + line.len() > self.limit {
            self.flush();
        }
        if line.len() > self.limit {
            self.write_out(line);
        } else {
            self.bytes.extend_from_slice(line);
        }
        !self.reader_left || self.is_log
    }

    fn flush(&mut self) {
        if !self.bytes.is_empty() {
            let mut lines = std::mem::take(&mut self.bytes);
            self.write_out(&lines);
            lines.clear();
            self.bytes = lines;
        }
    }

    fn write_out(&mut self, lines: &[u8]) {
        match io::stdout().write_all(lines) {
            Ok(()) => {}
            Err(error) if error.kind() == io::ErrorKind::BrokenPipe => {
                if self.is_log && !self.reader_left {
                    _ = writeln!(
                        io::stderr(),
                        "warning: the output has been closed; the server goes on without it"
                    );
                }
                self.reader_left = true;
            }
            Err(error) => {
                _ = writeln!(io::stderr(), "error: cannot write the output: {error}");
                std::process::exit(1)
            }
        }
    }
}
