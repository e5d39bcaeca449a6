//! The arithmetic that can fault, and conversions to numbers. Integers wrap.

use crate::Error;
use crate::fault::fault;

/// A compound assignment for which Rust has no operator. As with one that has, the operand is
/// evaluated first.
#[inline]
pub fn update_with<T, U>(operand: U, place: &mut T, assign: impl FnOnce(&mut T, U)) {
    assign(place, operand);
}

/// `/`.
#[inline]
#[track_caller]
pub fn divide(dividend: f64, divisor: f64) -> f64 {
    check_divisor(divisor == 0.0);
    dividend / divisor
}

/// `//` of integers, which rounds toward zero.
#[inline]
#[track_caller]
pub fn quotient(dividend: i64, divisor: i64) -> i64 {
    check_divisor(divisor == 0);
    dividend.wrapping_div(divisor)
}

/// `%` of integers, which has the sign of the dividend.
#[inline]
#[track_caller]
pub fn remainder(dividend: i64, divisor: i64) -> i64 {
    check_divisor(divisor == 0);
    dividend.wrapping_rem(divisor)
}

/// `//` of floats.
#[inline]
#[track_caller]
pub fn float_quotient(dividend: f64, divisor: f64) -> i64 {
    truncate(divide(dividend, divisor))
}

/// `%` of floats.
#[inline]
#[track_caller]
pub fn float_remainder(dividend: f64, divisor: f64) -> f64 {
    check_divisor(divisor == 0.0);
    dividend % divisor
}

#[inline]
#[track_caller]
fn check_divisor(is_zero: bool) {
    if is_zero {
        fault("division by zero");
    }
}

/// `**` of integers.
#[inline]
#[track_caller]
pub fn power(base: i64, exponent: i64) -> i64 {
    match u32::try_from(exponent) {
        Ok(small) => base.wrapping_pow(small),
        Err(_) => unusual_power(base, exponent),
    }
}

#[cold]
#[track_caller]
fn unusual_power(base: i64, exponent: i64) -> i64 {
    if exponent < 0 {
        fault(format_args!(
            "cannot raise the integer {base} to the negative power {exponent}; make either a float"
        ));
    }
    let base_to_two_to_32 = base.wrapping_pow(1 << 16).wrapping_pow(1 << 16);
    base_to_two_to_32
        .wrapping_pow((exponent >> 32) as u32)
        .wrapping_mul(base.wrapping_pow(exponent as u32))
}

/// `integer()` of a float. One that no integer is near, such as `NaN` or `1e30`, is a fault.
#[inline]
#[track_caller]
pub fn truncate(number: f64) -> i64 {
    match checked_truncate(number) {
        Some(whole) => whole,
        None => beyond_integers(number),
    }
}

#[cold]
#[inline(never)]
#[track_caller]
fn beyond_integers(number: f64) -> ! {
    fault(format_args!("{number:?} does not fit in an integer"))
}

#[inline]
pub(crate) fn checked_truncate(number: f64) -> Option<i64> {
    const LOWEST: f64 = i64::MIN as f64;
    (LOWEST..-LOWEST).contains(&number).then_some(number as i64)
}

/// `integer()` of a string, which must be digits with or without a sign.
#[inline]
pub fn parse_integer(text: &str) -> Result<i64, Error> {
    text.parse().map_err(|_| cannot_convert(text, "integer"))
}

/// `float()` of a string.
#[inline]
pub fn parse_float(text: &str) -> Result<f64, Error> {
    text.parse().map_err(|_| cannot_convert(text, "float"))
}

#[cold]
pub(crate) fn cannot_convert(text: &str, type_name: &str) -> Error {
    Error::new(format!("cannot convert '{text}' to {type_name}"))
}
