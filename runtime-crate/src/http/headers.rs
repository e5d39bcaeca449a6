//! Header maps: one spelling for each name, and only what can be sent as it is.

use serde::{Deserialize, Deserializer, Serialize};

use super::body;
use crate::{Map, fault, json};

pub(super) type Headers = Map<String, Vec<String>>;

/// The map with keys that are found in any letter case, as those of a request's or a response's
/// headers are.
pub fn headers(entries: Map<String, Vec<String>>) -> Map<String, Vec<String>> {
    let mut headers = Headers::ignoring_case();
    for (name, values) in entries {
        headers
            .entry_or(&header_name(&name), Vec::new())
            .extend(values);
    }
    headers
}

pub(super) fn deserialize<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Headers, D::Error> {
    Headers::deserialize(deserializer).map(headers)
}

/// The spelling in which a header is listed: `x-api-KEY` becomes `X-Api-Key`.
fn header_name(name: &str) -> String {
    let mut spelled = String::with_capacity(name.len());
    let mut starts_word = true;
    for character in name.chars() {
        spelled.push(if starts_word {
            character.to_ascii_uppercase()
        } else {
            character.to_ascii_lowercase()
        });
        starts_word = character == '-';
    }
    spelled
}

/// Whether the name has the spelling in which it would be listed.
#[cfg(feature = "server")]
pub(super) fn is_spelled(name: &str) -> bool {
    name.split('-').all(|word| {
        word.bytes()
            .enumerate()
            .all(|(at, byte)| !byte.is_ascii_alphabetic() || byte.is_ascii_uppercase() == (at == 0))
    })
}

pub(super) fn append(headers: &mut Headers, name: &str, value: String) {
    match headers.get_mut(name) {
        Some(values) => values.push(value),
        None => headers.insert(header_name(name), vec![value]),
    }
}

/// Sets a header to a string or an array of them, in place of any earlier one of that name.
#[track_caller]
pub(super) fn set(headers: &mut Headers, name: &str, given: &(impl Serialize + ?Sized)) {
    let values = match body::text_of(given) {
        Some(value) => Ok(vec![value]),
        None => serde_json::from_str(&json::stringify(given)),
    };
    let Ok(values) = values else {
        fault(format_args!(
            "the header {name} must be a string or an array of strings"
        ))
    };
    headers.insert(header_name(name), values);
    if let Err(problem) = check(headers) {
        fault(problem);
    }
}

/// Sets every header of a script's map, in place of any earlier one of that name.
#[track_caller]
pub(super) fn set_all(headers: &mut Headers, given: &(impl Serialize + ?Sized)) {
    set_all_from_json(headers, &json::stringify(given));
}

#[track_caller]
fn set_all_from_json(headers: &mut Headers, given: &str) {
    #[derive(Deserialize)]
    #[serde(untagged)]
    enum Values {
        One(String),
        Many(Vec<String>),
    }

    let Ok(given) = serde_json::from_str::<Map<String, Values>>(given) else {
        fault("headers must be a map whose values are strings or arrays of strings")
    };
    for name in given.keys() {
        headers.delete(name);
    }
    for (name, values) in given {
        match values {
            Values::One(value) => append(headers, &name, value),
            Values::Many(values) => values
                .into_iter()
                .for_each(|value| append(headers, &name, value)),
        }
    }
    if let Err(problem) = check(headers) {
        fault(problem);
    }
}

/// Refuses what would change the message around it. A value may be a secret, so the problem never
/// quotes one.
pub(super) fn check(headers: &Headers) -> Result<(), String> {
    for (name, values) in headers {
        if !is_token(name) {
            return Err(format!("{name:?} is not a valid header name"));
        }
        if values.iter().any(|value| {
            value
                .bytes()
                .any(|byte| byte.is_ascii_control() && byte != b'\t')
        }) {
            return Err(format!(
                "the value of the header {name} holds a line break or another control character"
            ));
        }
    }
    Ok(())
}

/// Whether this can be a header's name or a method.
pub(super) fn is_token(text: &str) -> bool {
    let allowed = |byte: u8| byte.is_ascii_alphanumeric() || b"-_!#$%&'*+.^`|~".contains(&byte);
    (1..=usize::from(u16::MAX)).contains(&text.len()) && text.bytes().all(allowed)
}

/// Whether the header says where the body ends, which is worked out from the body that is really
/// sent.
#[cfg(any(feature = "server", feature = "client"))]
pub(super) fn is_framing(name: &str) -> bool {
    name.eq_ignore_ascii_case("content-length") || name.eq_ignore_ascii_case("transfer-encoding")
}

/// A received value: UTF-8 if it is that, and otherwise Latin-1, which HTTP once prescribed.
#[cfg(any(feature = "server", feature = "client"))]
pub(super) fn decode_value(bytes: &[u8]) -> String {
    str::from_utf8(bytes).map_or_else(
        |_| bytes.iter().copied().map(char::from).collect(),
        str::to_owned,
    )
}
