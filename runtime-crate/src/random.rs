//! Random numbers, seeded anew in each run. They are not fit for secrets.

use crate::fault::fault;

/// From 0 up to, but never, 1.
#[inline]
pub fn float() -> f64 {
    fastrand::f64()
}

/// From `low` up to, but never, `high`. A range with nothing in it is a fault.
#[inline]
#[track_caller]
pub fn integer(low: i64, high: i64) -> i64 {
    if low >= high {
        fault(format_args!(
            "there is no integer from {low} up to {high} to choose"
        ));
    }
    fastrand::i64(low..high)
}
