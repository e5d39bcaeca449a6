//! Times as text.

use tsl_runtime::dates::{format, format_in, parse, parse_in};

use crate::fault_of;

const LEAP_DAY: i64 = 1_709_164_800_000;
const HOUR: i64 = 3_600_000;

#[test]
fn times_are_written_in_utc_unless_a_zone_is_given() {
    assert_eq!(
        format(LEAP_DAY + 1500, "%a %F %T%.3f %Z"),
        "Thu 2024-02-29 00:00:01.500 UTC"
    );
    assert_eq!(format(-1, "%F %T"), "1969-12-31 23:59:59");
    assert_eq!(
        format_in(LEAP_DAY, "%d %R %:z", "-03:30"),
        "28 20:30 -03:30"
    );
}

#[test]
fn what_a_pattern_leaves_out_is_the_earliest() {
    assert_eq!(parse("2024-02-29", "%F"), Ok(LEAP_DAY));
    assert_eq!(parse("2024/02", "%Y/%m"), Ok(LEAP_DAY - 28 * 24 * HOUR));
    assert_eq!(parse("02:00", "%H:%M"), Ok(2 * HOUR));
    assert_eq!(parse("2024 060", "%Y %j"), Ok(LEAP_DAY));
    assert_eq!(parse("1709164800", "%s"), Ok(LEAP_DAY));
}

#[test]
fn an_offset_in_the_text_wins_over_the_zone() {
    assert_eq!(
        parse_in("2024-02-29", "%F", "+02:00"),
        Ok(LEAP_DAY - 2 * HOUR)
    );
    assert_eq!(
        parse_in("2024-02-29 05:00 +0100", "%F %R %z", "+02:00"),
        Ok(LEAP_DAY + 4 * HOUR)
    );
}

#[test]
fn an_offset_is_read_in_each_spelling() {
    assert_eq!(parse("2024-02-29 00:00+01", "%F %R%z"), Ok(LEAP_DAY - HOUR));
    let offsets = [
        ("-0330", 7 * HOUR / 2),
        ("-03:30", 7 * HOUR / 2),
        ("+0100", -HOUR),
        ("Z", 0),
        ("z", 0),
    ];
    for pattern in ["%%z %F %R%z.", "%%z %F %R%:z."] {
        for (offset, later) in offsets {
            let text = std::format!("%z 2024-02-29 00:00{offset}.");
            assert_eq!(
                parse_in(&text, pattern, "+09:00"),
                Ok(LEAP_DAY + later),
                "{text} as {pattern}"
            );
        }
        for offset in ["", "Y", "+1", "+01:", "+01:3", "+01:75"] {
            assert!(
                parse(&std::format!("%z 2024-02-29 00:00{offset}."), pattern).is_err(),
                "{offset} as {pattern}"
            );
        }
    }
}

#[test]
fn bad_text_is_an_error_and_a_bad_request_a_fault() {
    assert!(
        parse("2023-02-29", "%F")
            .unwrap_err()
            .message
            .starts_with("cannot read '2023-02-29'")
    );
    assert!(parse("2024-02-29 and more", "%F").is_err());
    assert_eq!(
        fault_of(|| format_in(0, "%F", "Moon/Tycho")),
        "unknown time zone 'Moon/Tycho'"
    );
    assert!(fault_of(|| format(0, "%")).contains("not a pattern"));
    assert!(fault_of(|| format(i64::MAX, "%F")).contains("outside the years"));
}
