//! Writing and reading times with `strftime` patterns. A time is in milliseconds since the start of
//! 1970, UTC.
//!
//! A zone is a name such as `Asia/Tokyo`, an offset such as `+05:30`, `UTC` or `local`.

use jiff::Timestamp;
use jiff::fmt::strtime::{self, BrokenDownTime};
use jiff::fmt::temporal::DateTimeParser;
use jiff::tz::{Offset, TimeZone};

use crate::fault::fault;
use crate::{Error, Outcome};

/// In UTC. A bad pattern is a fault, and so is a time outside the years -9999 to 9999.
#[track_caller]
pub fn format(milliseconds: i64, pattern: &str) -> String {
    format_in(milliseconds, pattern, "UTC")
}

/// As [`format()`]. An unknown zone is a fault too.
#[track_caller]
pub fn format_in(milliseconds: i64, pattern: &str, zone: &str) -> String {
    let Ok(instant) = Timestamp::from_millisecond(milliseconds) else {
        fault(format_args!(
            "the time {milliseconds} is outside the years -9999 to 9999"
        ))
    };
    match strtime::format(
        pattern,
        &instant.to_zoned_datetime(find_zone(zone).or_fault()),
    ) {
        Ok(text) => text,
        Err(error) => fault(format_args!(
            "'{pattern}' is not a pattern for a time: {error}"
        )),
    }
}

/// In UTC, unless the text gives an offset or a zone. What the pattern leaves out is as at the
/// start of 1970.
pub fn parse(text: &str, pattern: &str) -> Result<i64, Error> {
    parse_in(text, pattern, "UTC")
}

/// As [`parse`], in this zone.
pub fn parse_in(text: &str, pattern: &str, zone: &str) -> Result<i64, Error> {
    let zone = find_zone(zone)?;
    let instant = read_parts(text, pattern).and_then(|parts| instant_of(parts, zone));
    instant.map(Timestamp::as_millisecond).map_err(|error| {
        Error::new(format!(
            "cannot read '{text}' as a time of the form '{pattern}': {error}"
        ))
    })
}

/// Each of jiff's directives for an offset reads one spelling. Ours read `+0530`, `+05:30`, `Z` and
/// a final `+05` alike.
fn read_parts(text: &str, pattern: &str) -> Result<BrokenDownTime, jiff::Error> {
    strtime::parse(pattern, text).or_else(|error| {
        let Some((before, after)) = around_offset(pattern) else {
            return Err(error);
        };
        let read_as =
            |spelling: &str| strtime::parse([before, spelling, after].concat(), text).ok();
        let with_digits = ["%z", "%:::z"].into_iter().find_map(read_as);
        let in_utc = || {
            let mut parts = ["Z", "z"].into_iter().find_map(read_as)?;
            parts.set_offset(Some(Offset::UTC));
            Some(parts)
        };
        with_digits.or_else(in_utc).ok_or(error)
    })
}

/// The pattern before and after its `%z` or `%:z`.
fn around_offset(pattern: &str) -> Option<(&str, &str)> {
    let mut rest = pattern;
    loop {
        let start = pattern.len() - rest.len() + rest.find('%')?;
        let directive = pattern[start + 1..].trim_start_matches(':');
        if let Some(after) = directive.strip_prefix('z') {
            return Some((&pattern[..start], after));
        }
        rest = directive.strip_prefix('%').unwrap_or(directive);
    }
}

fn instant_of(mut parts: BrokenDownTime, zone: TimeZone) -> Result<Timestamp, jiff::Error> {
    if let Some(instant) = parts.timestamp() {
        return Ok(instant);
    }
    if parts.iso_week_year().is_none() {
        parts.set_year(parts.year().or(Some(1970)))?;
    }
    let by_week = parts
        .iso_week()
        .or(parts.sunday_based_week())
        .or(parts.monday_based_week())
        .is_some();
    if !by_week && parts.day_of_year().is_none() {
        parts.set_month(parts.month().or(Some(1)))?;
        parts.set_day(parts.day().or(Some(1)))?;
    }
    if parts.offset().is_some() || parts.iana_time_zone().is_some() {
        return Ok(parts.to_zoned_datetime()?.timestamp());
    }
    zone.to_timestamp(parts.to_datetime()?)
}

fn find_zone(name: &str) -> Result<TimeZone, Error> {
    match name {
        "UTC" => Ok(TimeZone::UTC),
        "local" => Ok(TimeZone::system()),
        _ => DateTimeParser::new()
            .parse_time_zone(name)
            .map_err(|_| Error::new(format!("unknown time zone '{name}'"))),
    }
}
