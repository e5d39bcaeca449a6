//! Finds the route for a method and a path.
//!
//! axum's router refuses routes that a script may have side by side, such as `/a/:id` and `/a/:name/x`, and would
//! not look past a literal segment that lacks the method.

use std::borrow::Cow;
use std::collections::BTreeMap;
use std::sync::Arc;

use percent_encoding::percent_decode_str;

use super::handler::{Answer, Handler};
use crate::Map;

const METHODS: [&str; 6] = ["GET", "HEAD", "POST", "PUT", "PATCH", "DELETE"];

/// A tree with one level for each segment.
#[derive(Clone, Default)]
pub(super) struct Routes {
    literal: BTreeMap<String, Routes>,
    parameter: Option<Box<Routes>>,
    here: Vec<Arc<Route>>,
}

pub(super) struct Route {
    method: &'static str,
    /// The position and the name of each.
    parameters: Vec<(usize, String)>,
    pub handler: Handler<Answer>,
}

impl Routes {
    pub fn add(&mut self, method: &'static str, pattern: &str, handler: Handler<Answer>) {
        let mut node = self;
        let mut parameters = Vec::new();
        for (position, segment) in pattern.split('/').filter(|segment| !segment.is_empty()).enumerate() {
            node = match segment.strip_prefix(':').filter(|name| !name.is_empty()) {
                Some(name) => {
                    parameters.push((position, name.to_owned()));
                    node.parameter.get_or_insert_default()
                }
                None => node.literal.entry(decode(segment).into_owned()).or_default(),
            };
        }
        node.here.retain(|route| route.method != method);
        node.here.push(Arc::new(Route { method, parameters, handler }));
    }

    /// From the left, a literal segment is tried before a parameter.
    pub fn find(&self, method: &str, segments: &[Cow<'_, str>]) -> Option<&Arc<Route>> {
        let Some((first, rest)) = segments.split_first() else {
            let method = if method == "HEAD" { "GET" } else { method };
            return self.here.iter().find(|route| route.method == method);
        };
        let by_literal = self.literal.get(first.as_ref()).and_then(|node| node.find(method, rest));
        by_literal.or_else(|| self.parameter.as_ref().filter(|_| !first.is_empty())?.find(method, rest))
    }

    /// The methods that the path has a route for.
    pub fn methods(&self, segments: &[Cow<'_, str>]) -> Vec<&'static str> {
        METHODS.into_iter().filter(|method| self.find(method, segments).is_some()).collect()
    }
}

impl Route {
    pub fn params(&self, segments: &[Cow<'_, str>]) -> Map<String, String> {
        self.parameters.iter().map(|(position, name)| (name.clone(), segments[*position].to_string())).collect()
    }
}

/// The decoded segments of a path as it was sent, so `%2F` stays inside its segment.
pub(super) fn decoded_segments(path: &str) -> Vec<Cow<'_, str>> {
    segments(path).map(decode).collect()
}

/// A doubled slash gives an empty segment, which nothing matches. Skipping it would let `//admin` past middleware that
/// guards `/admin`.
pub(super) fn segments(path: &str) -> impl Iterator<Item = &str> {
    path.strip_prefix('/').unwrap_or(path).split_terminator('/')
}

fn decode(segment: &str) -> Cow<'_, str> {
    percent_decode_str(segment).decode_utf8_lossy()
}
