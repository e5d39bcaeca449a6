//! The thread that translations run on: it has a stack for the deepest script, and turns a panic
//! into a value.

use std::fmt;
use std::thread;

use crate::limits::STACK_BYTES;

/// The transpiler panicked.
#[derive(Debug, Clone)]
pub struct Bug {
    pub cause: String,
}

/// Runs `work` on a thread with a big stack, and waits for it.
pub fn on_big_stack<T: Send>(work: impl FnOnce() -> T + Send) -> Result<T, Bug> {
    let builder = || thread::Builder::new().name("tsl2rs".to_owned());
    let work = std::sync::Mutex::new(Some(work));
    let run = || {
        work.lock()
            .ok()
            .and_then(|mut work| work.take())
            .expect("only one thread starts")()
    };
    thread::scope(|scope| {
        // Under a cap on address space, a smaller stack still serves all but the deepest scripts.
        // It leaves the heap as much as it takes.
        let mut sizes = (0..7)
            .map(|halvings| STACK_BYTES >> halvings)
            .filter(|bytes| has_room(2 * bytes));
        let worker =
            sizes.find_map(|bytes| builder().stack_size(bytes).spawn_scoped(scope, run).ok());
        worker
            .map_or_else(|| Ok(run()), |worker| worker.join())
            .map_err(|payload| {
                let text = payload.downcast_ref::<String>().map(String::as_str);
                Bug {
                    cause: text
                        .or(payload.downcast_ref::<&str>().copied())
                        .unwrap_or("a panic")
                        .to_owned(),
                }
            })
    })
}

/// A place on the stack of the current thread.
#[derive(Clone, Copy)]
pub struct StackMark(usize);

impl StackMark {
    pub fn here() -> StackMark {
        let local = 0u8;
        StackMark(std::ptr::from_ref(std::hint::black_box(&local)).addr())
    }

    /// Whether so much has been used since the mark that a recursion without a bound should move to
    /// a new stack.
    pub fn is_far_behind(self) -> bool {
        self.0.abs_diff(StackMark::here().0) > STACK_BYTES / 8
    }
}

fn has_room(bytes: usize) -> bool {
    let mut untouched = Vec::<u8>::new();
    std::hint::black_box(&mut untouched)
        .try_reserve_exact(bytes)
        .is_ok()
}

impl fmt::Display for Bug {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(
            f,
            "tsl2rs failed. This is a bug in tsl2rs, not in your script."
        )?;
        writeln!(f, "Please report it with the script and these two lines:")?;
        writeln!(f, "  version: {}", env!("CARGO_PKG_VERSION"))?;
        write!(f, "  cause: {}", self.cause)
    }
}

impl std::error::Error for Bug {}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_panic_is_reported_as_our_bug() {
        let message = on_big_stack(|| panic!("no row {}", 7))
            .unwrap_err()
            .to_string();
        assert!(
            message.contains("a bug in tsl2rs") && message.ends_with("cause: no row 7"),
            "{message}"
        );
    }
}
