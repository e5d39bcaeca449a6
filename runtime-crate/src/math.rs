//! The functions of `math` that are not methods of Rust's numbers.

use crate::number::truncate;

#[inline]
#[track_caller]
pub fn floor(number: f64) -> i64 {
    // `f64::floor` is a library call on plain x86-64.
    let whole = truncate(number);
    whole - i64::from(whole as f64 > number)
}

#[inline]
#[track_caller]
pub fn ceil(number: f64) -> i64 {
    let whole = truncate(number);
    whole + i64::from((whole as f64) < number)
}

/// Halves go away from zero.
#[inline]
#[track_caller]
pub fn round(number: f64) -> i64 {
    let whole = truncate(number);
    let fraction = number - whole as f64;
    whole + i64::from(fraction >= 0.5) - i64::from(fraction <= -0.5)
}
