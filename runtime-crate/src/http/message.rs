//! `Request` and `Response`, the values that handlers take and give.

use std::fmt;

use serde::{Deserialize, Serialize};

use super::body::{self, TEXT};
use super::headers::{self, Headers};
use crate::{Error, Json, Map, Show, fault, json, show_model};

/// A request as a handler receives it. The path, the parameters and the query are percent-decoded.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "db", derive(tsl_derive::Stored), model(crate = "crate"))]
pub struct Request {
    pub method: String,
    pub path: String,
    pub params: Map<String, String>,
    pub query: Map<String, Vec<String>>,
    /// Found in any letter case. To replace them all, use [`headers`](super::headers()).
    #[serde(deserialize_with = "headers::deserialize")]
    pub headers: Map<String, Vec<String>>,
    pub body: String,
}

impl Request {
    /// The body, parsed.
    pub fn json(&self) -> Result<Json, Error> {
        json::parse(&self.body)
    }

    /// A parameter of the route, or an empty string if it has none of that name.
    pub fn parameter(&self, name: &str) -> String {
        self.params.get(name).cloned().unwrap_or_default()
    }

    /// A copy of the body.
    pub fn text(&self) -> String {
        self.body.clone()
    }
}

/// What a handler answers, or what the client received.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "db", derive(tsl_derive::Stored), model(crate = "crate"))]
pub struct Response {
    pub status: i64,
    pub body: String,
    /// Found in any letter case. To replace them all, use [`headers`](super::headers()).
    #[serde(deserialize_with = "headers::deserialize")]
    pub headers: Map<String, Vec<String>>,
}

impl Response {
    /// A string is sent as text, and any other value as JSON.
    #[track_caller]
    pub fn new(status: i64, body: &(impl Serialize + ?Sized)) -> Self {
        let (body, content_type) = body::encode(body);
        Self::typed(status, body, content_type)
    }

    #[track_caller]
    pub fn text(status: i64, body: impl Into<String>) -> Self {
        Self::typed(status, body.into(), TEXT)
    }

    #[track_caller]
    pub fn empty(status: i64) -> Self {
        if let Err(problem) = check_status(status) {
            fault(problem);
        }
        Self {
            status,
            body: String::new(),
            headers: Headers::ignoring_case(),
        }
    }

    /// Sets a header to a string or an array of them.
    #[must_use]
    #[track_caller]
    pub fn with_header(mut self, name: &str, value: impl Serialize) -> Self {
        headers::set(&mut self.headers, name, &value);
        self
    }

    /// Sets the headers in a map whose values are strings or arrays of them.
    #[must_use]
    #[track_caller]
    pub fn with_headers(mut self, headers: &(impl Serialize + ?Sized)) -> Self {
        headers::set_all(&mut self.headers, headers);
        self
    }

    /// Whether the status is 2xx.
    pub fn ok(&self) -> bool {
        (200..300).contains(&self.status)
    }

    /// The body, parsed.
    pub fn json(&self) -> Result<Json, Error> {
        json::parse(&self.body)
    }

    #[track_caller]
    fn typed(status: i64, body: String, content_type: &str) -> Self {
        let mut response = Self {
            body,
            ..Self::empty(status)
        };
        headers::append(
            &mut response.headers,
            "Content-Type",
            content_type.to_owned(),
        );
        response
    }
}

/// The 1xx statuses are left out because they cannot end an exchange.
pub(super) fn check_status(status: i64) -> Result<(), String> {
    if (200..600).contains(&status) {
        Ok(())
    } else {
        Err(format!(
            "the status of a response must be from 200 to 599, not {status}"
        ))
    }
}

impl Show for Request {
    fn write_to(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self {
            method,
            path,
            params,
            query,
            headers,
            body,
        } = self;
        show_model(
            f,
            "Request",
            &[
                ("method", method),
                ("path", path),
                ("params", params),
                ("query", query),
                ("headers", headers),
                ("body", body),
            ],
        )
    }
}

impl Show for Response {
    fn write_to(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        show_model(
            f,
            "Response",
            &[
                ("status", &self.status),
                ("body", &self.body),
                ("headers", &self.headers),
            ],
        )
    }
}
