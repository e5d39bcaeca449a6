//! Arithmetic and conversions.

use tsl_runtime::prelude::*;

use crate::fault_of;

#[test]
fn integers_truncate_and_wrap() {
    assert_eq!((quotient(-9, 4), remainder(-9, 4)), (-2, -1));
    assert_eq!(
        (quotient(i64::MIN, -1), remainder(i64::MIN, -1)),
        (i64::MIN, 0)
    );
    assert_eq!(
        (float_quotient(-7.5, 2.0), float_remainder(-7.5, 2.0)),
        (-3, -1.5)
    );
    assert_eq!((power(2, 63), power(2, 64), power(0, 0)), (i64::MIN, 0, 1));
    assert_eq!(
        power(3, (1 << 40) + 5),
        power(power(3, 1 << 20), 1 << 20).wrapping_mul(243)
    );
}

#[test]
fn impossible_arithmetic_is_a_fault() {
    assert_eq!(fault_of(|| divide(1.0, -0.0)), "division by zero");
    assert_eq!(fault_of(|| quotient(1, 0)), "division by zero");
    assert_eq!(fault_of(|| remainder(1, 0)), "division by zero");
    assert_eq!(fault_of(|| float_quotient(1.0, 0.0)), "division by zero");
    assert_eq!(fault_of(|| float_remainder(1.0, 0.0)), "division by zero");
    assert!(fault_of(|| power(3, -2)).contains("negative power -2"));
    assert_eq!(
        fault_of(|| truncate(f64::NAN)),
        "NaN does not fit in an integer"
    );
    assert_eq!(
        fault_of(|| math::round(1e19)),
        "1e19 does not fit in an integer"
    );
}

#[test]
fn rounding_agrees_with_the_standard_library() {
    let edges = [
        0.0,
        0.25,
        0.499_999_999_999_999_94,
        0.5,
        1.0,
        1.5,
        2.5,
        2.75,
        4_503_599_627_370_495.5,
        9e18,
    ];
    for number in edges.into_iter().flat_map(|edge: f64| [edge, -edge]) {
        assert_eq!(math::floor(number), number.floor() as i64, "{number}");
        assert_eq!(math::ceil(number), number.ceil() as i64, "{number}");
        assert_eq!(math::round(number), number.round() as i64, "{number}");
    }
}

#[test]
fn parsing_takes_the_whole_string() {
    assert_eq!(
        (parse_integer("+12"), parse_float("-.5e1")),
        (Ok(12), Ok(-5.0))
    );
    for text in ["", " 1", "1.0", "1_000", "9223372036854775808"] {
        assert_eq!(
            parse_integer(text),
            Err(Error::new(format!("cannot convert '{text}' to integer")))
        );
    }
    assert_eq!(
        parse_float("1,5"),
        Err(Error::new("cannot convert '1,5' to float"))
    );
}

#[cfg(feature = "random")]
#[test]
fn random_integers_cover_their_range_and_no_more() {
    let seen: std::collections::BTreeSet<i64> = (0..1000).map(|_| random::integer(-1, 2)).collect();
    assert_eq!(Vec::from_iter(seen), [-1, 0, 1]);
    assert_eq!(
        fault_of(|| random::integer(3, 3)),
        "there is no integer from 3 up to 3 to choose"
    );
}
