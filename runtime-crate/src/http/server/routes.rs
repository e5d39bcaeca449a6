//! Finds the route for a method and a path, among routes that are registered while the program
//! runs.
//!
//! It uses axum's matcher directly, since the route must be known before the middleware takes the
//! turn. There is one for each method, so that a literal segment that lacks the method gives way to
//! a parameter.

use std::borrow::Cow;
use std::collections::HashMap;
use std::sync::Arc;

use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, percent_decode_str, utf8_percent_encode};

use super::handler::{Answer, Handler};
use crate::Map;

/// In the order in which `Allow` lists them.
pub(super) const METHODS: [&str; 6] = ["GET", "HEAD", "POST", "PUT", "PATCH", "DELETE"];
const ESCAPED: &AsciiSet = &NON_ALPHANUMERIC
    .remove(b'-')
    .remove(b'.')
    .remove(b'_')
    .remove(b'~');

#[derive(Clone, Default)]
pub(super) struct Routes {
    /// Each leads to a position in `all`.
    matchers: [matchit::Router<usize>; METHODS.len()],
    positions: HashMap<(&'static str, String), usize>,
    all: Vec<Arc<Route>>,
}

pub(super) struct Route {
    /// The position and the name of each.
    parameters: Vec<(usize, String)>,
    pub handler: Handler<Answer>,
}

impl Routes {
    pub fn add(&mut self, method: &'static str, pattern: &str, handler: Handler<Answer>) {
        let mut parameters = Vec::new();
        let mut shape = String::new();
        for (position, segment) in pattern
            .split('/')
            .filter(|segment| !segment.is_empty())
            .enumerate()
        {
            match segment.strip_prefix(':').filter(|name| !name.is_empty()) {
                Some(name) => {
                    parameters.push((position, name.to_owned()));
                    shape += "/{_}";
                }
                None => shape += &spelled([decode(segment)]),
            }
        }
        let shape = if shape.is_empty() {
            "/".to_owned()
        } else {
            shape
        };
        let route = Arc::new(Route {
            parameters,
            handler,
        });
        let position = *self
            .positions
            .entry((method, shape.clone()))
            .or_insert(self.all.len());
        if position < self.all.len() {
            self.all[position] = route;
            return;
        }
        self.all.push(route);
        let matcher =
            &mut self.matchers[matcher_for(method).expect("a route has one of the methods")];
        matcher
            .insert(shape, position)
            .expect("the shape is new, and its parameters are whole segments");
    }

    /// From the left, a literal segment is tried before a parameter.
    pub fn find(&self, method: &str, segments: &[Cow<'_, str>]) -> Option<&Arc<Route>> {
        if segments.iter().any(|segment| segment.is_empty()) {
            return None;
        }
        Some(
            &self.all[*self.matchers[matcher_for(method)?]
                .at(&spelled(segments))
                .ok()?
                .value],
        )
    }

    /// The methods that the path has a route for.
    pub fn methods(&self, segments: &[Cow<'_, str>]) -> Vec<&'static str> {
        METHODS
            .into_iter()
            .filter(|method| self.find(method, segments).is_some())
            .collect()
    }
}

fn matcher_for(method: &str) -> Option<usize> {
    let method = if method == "HEAD" { "GET" } else { method };
    METHODS.iter().position(|known| *known == method)
}

/// The one spelling of a path that is matched: all but letters, digits and `-._~` is
/// percent-encoded.
pub(super) fn spelled(segments: impl IntoIterator<Item: AsRef<str>>) -> String {
    let mut path = String::with_capacity(64);
    for segment in segments {
        path.push('/');
        path.extend(utf8_percent_encode(segment.as_ref(), ESCAPED));
    }
    if path.is_empty() {
        "/".to_owned()
    } else {
        path
    }
}

impl Route {
    pub fn params(&self, segments: &[Cow<'_, str>]) -> Map<String, String> {
        self.parameters
            .iter()
            .map(|(position, name)| (name.clone(), segments[*position].to_string()))
            .collect()
    }
}

/// The decoded segments of a path as it was sent, so `%2F` stays inside its segment.
pub(super) fn decoded_segments(path: &str) -> Vec<Cow<'_, str>> {
    segments(path).map(decode).collect()
}

/// A doubled slash gives an empty segment, which nothing matches. Skipping it would let `//admin`
/// past middleware that guards `/admin`.
pub(super) fn segments(path: &str) -> impl Iterator<Item = &str> {
    path.strip_prefix('/').unwrap_or(path).split_terminator('/')
}

fn decode(segment: &str) -> Cow<'_, str> {
    percent_decode_str(segment).decode_utf8_lossy()
}
