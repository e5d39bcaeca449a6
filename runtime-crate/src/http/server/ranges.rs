//! Which part of a file a request asks for (RFC 9110, 13.1.5 and 14).
//!
//! tower-http does not look at `If-Range`, and refuses ranges that a server should shorten or
//! ignore.

use axum::http::HeaderMap;
use axum::http::header::{ETAG, LAST_MODIFIED};

use crate::http::Request;

/// The `Range` header to act on, in its plainest form. With `None` the whole file is sent.
pub(super) fn wanted(request: &Request, file_length: u64) -> Option<String> {
    let [range] = &request.headers.get("Range")?[..] else {
        return None;
    };
    if request.method != "GET" || file_length == 0 {
        return None;
    }
    let (unit, bounds) = range.split_once('=')?;
    let (first, last) = bounds
        .trim()
        .split_once('-')
        .filter(|_| unit.eq_ignore_ascii_case("bytes"))?;
    match (first, last) {
        ("", suffix) => Some(format!(
            "bytes={}-",
            file_length.saturating_sub(number(suffix)?)
        )),
        (first, "") => Some(format!("bytes={}-", number(first)?)),
        (first, last) => {
            let first = number(first)?;
            let last = number(last)?;
            (first <= last).then(|| format!("bytes={first}-{last}"))
        }
    }
}

/// One that is too large to hold lies beyond the end of any file.
fn number(digits: &str) -> Option<u64> {
    let is_number = !digits.is_empty() && digits.bytes().all(|byte| byte.is_ascii_digit());
    is_number.then(|| digits.parse().unwrap_or(u64::MAX))
}

/// Whether the client holds the rest of another version than the one that these headers describe.
pub(super) fn is_outdated(request: &Request, file_headers: &HeaderMap) -> bool {
    let names_this_version = |version: &String| {
        [ETAG, LAST_MODIFIED]
            .iter()
            .any(|name| file_headers.get(name).is_some_and(|own| own == version))
    };
    request
        .headers
        .get("If-Range")
        .is_some_and(|versions| !versions.iter().all(names_this_version))
}
