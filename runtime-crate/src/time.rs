//! The clock, and waiting.

use std::time::{Duration, SystemTime, UNIX_EPOCH};

use crate::{output, turn};

/// Milliseconds since the start of 1970, UTC.
pub fn now() -> i64 {
    match SystemTime::now().duration_since(UNIX_EPOCH) {
        Ok(since) => since.as_millis() as i64,
        Err(before) => -(before.duration().as_millis() as i64),
    }
}

/// Writes out buffered output and waits, letting handlers and jobs run. A negative time is none.
pub fn sleep(milliseconds: i64) {
    output::flush();
    turn::released(|| {
        std::thread::sleep(Duration::from_millis(milliseconds.try_into().unwrap_or(0)))
    });
}
