//! `server.request`: a request that needs no port. It runs on the caller's thread, so it sees a
//! test's own database.

use axum::http::{HeaderMap, Method, Uri};
use percent_encoding::{AsciiSet, CONTROLS, utf8_percent_encode};
use serde::Serialize;

use super::exchange::Exchange;
use super::{Server, convert, entrance, incoming, scope};
use crate::http::headers::{self, Headers};
use crate::http::{Request, Response, body};
use crate::{fault, instance};

const ESCAPED: &AsciiSet = &CONTROLS.add(b' ').add(b'"').add(b'<').add(b'>').add(b'`');

/// A request that is yet to be made.
#[must_use = "nothing happens before `send`"]
pub struct LocalRequest {
    server: Server,
    method: Method,
    uri: Uri,
    headers: Headers,
    body: String,
}

impl LocalRequest {
    #[track_caller]
    pub(super) fn new(server: &Server, method: &str, path: &str) -> Self {
        let Ok(method) = Method::from_bytes(method.to_ascii_uppercase().as_bytes()) else {
            fault(format_args!("{method:?} is not an HTTP method"))
        };
        let uri = utf8_percent_encode(path, ESCAPED)
            .to_string()
            .parse()
            .ok()
            .filter(|_| path.starts_with('/'));
        let Some(uri) = uri else {
            fault(format_args!(
                "{path:?} is not a path that starts with a slash"
            ))
        };
        Self {
            server: server.clone(),
            method,
            uri,
            headers: Headers::ignoring_case(),
            body: String::new(),
        }
    }

    /// A string is sent as text, and any other value as JSON.
    #[track_caller]
    pub fn body(mut self, body: &(impl Serialize + ?Sized)) -> Self {
        let (body, content_type) = body::encode(body);
        if !body.is_empty() && !self.headers.contains_key("Content-Type") {
            headers::append(&mut self.headers, "Content-Type", content_type.to_owned());
        }
        self.body = body;
        self
    }

    /// Sets a header to a string or an array of them.
    #[track_caller]
    pub fn header(mut self, name: &str, value: impl Serialize) -> Self {
        headers::set(&mut self.headers, name, &value);
        self
    }

    /// Sets the headers in a map whose values are strings or arrays of them.
    #[track_caller]
    pub fn headers(mut self, headers: &(impl Serialize + ?Sized)) -> Self {
        headers::set_all(&mut self.headers, headers);
        self
    }

    /// Gives what a client would receive. The body of a file that is not text is left empty.
    pub fn send(mut self) -> Response {
        self.headers.entry_or("Host", vec!["localhost".to_owned()]);
        if let Err(refusal) = incoming::check_address(&self.uri) {
            return refusal;
        }
        let site = self.server.site();
        let (mut response, file) = if let Some(router) = &site.router {
            let (mut head, ()) = axum::http::Request::new(()).into_parts();
            head.method = self.method.clone();
            head.uri = self.uri;
            head.headers = convert::header_map(&self.headers);
            scope::drive(async {
                convert::decode(entrance::answer(router.clone(), head, self.body).await).await
            })
        } else {
            let request = convert::request(&self.method, &self.uri, &HeaderMap::new(), self.body);
            let mut request = Request {
                headers: self.headers,
                ..request
            };
            let exchange = Exchange::new(site, self.uri, &mut request);
            let _turn = exchange.needs.access.take(&instance::current());
            exchange.run(request, false)
        };
        if self.method == "HEAD" {
            response.body.clear();
        } else if let Some(file) = file {
            response.body = file.into_text().unwrap_or_default();
        }
        response
    }
}
