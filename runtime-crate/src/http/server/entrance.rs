//! The way into an axum router: gives it the spelling of a path that its routes have, and makes a
//! fault a 500.

use std::fmt::Display;
use std::future::poll_fn;
use std::pin::pin;
use std::task::Poll;

use axum::Router;
use axum::body::Body;
use axum::extract::{DefaultBodyLimit, FromRequestParts, RawPathParams, Request};
use axum::http::Uri;
use axum::http::request::Parts;
use axum::response::Response;
use tower::Service;

use super::convert::{self, SentAs, Unreported};
use super::routes;
use crate::jobs::task;

/// axum's extractors refuse a larger body, unless they are told not to.
const AXUM_MAX_BODY: usize = 2 << 20;

/// The body is within the server's limit.
pub(super) async fn answer(mut router: Router, mut head: Parts, body: String) -> Response {
    if let Some(spelled) = respelled(&head.uri) {
        let sent = std::mem::replace(&mut head.uri, spelled);
        head.extensions.insert(SentAs(sent));
    }
    let name = Name::of(&head);
    let is_beyond_axum = body.len() > AXUM_MAX_BODY;
    let mut request = Request::from_parts(
        head,
        if body.is_empty() {
            Body::empty()
        } else {
            Body::from(body)
        },
    );
    if is_beyond_axum {
        DefaultBodyLimit::disable().apply(&mut request);
    }
    recovered(name, async {
        convert::infallible(router.call(request).await)
    })
    .await
}

/// The address without a trailing slash or needless escapes, unless it has none.
fn respelled(uri: &Uri) -> Option<Uri> {
    let path = uri.path();
    let has_trailing_slash = path.len() > 1 && path.ends_with('/');
    // No route has a doubled slash, and none may be found by taking one of the two away.
    if !(has_trailing_slash || path.contains('%')) || path.contains("//") {
        return None;
    }
    let mut address = routes::spelled(routes::decoded_segments(path));
    if let Some(query) = uri.query() {
        address = format!("{address}?{query}");
    }
    address.parse().ok()
}

/// Where the host has mounted the router under a path with parameters, `Path` would find those too.
pub(super) async fn hide_outer_parameters(head: &mut Parts) {
    if !head.extensions.is_empty()
        && RawPathParams::from_request_parts(head, &())
            .await
            .is_ok_and(has_any)
    {
        head.extensions.clear();
    }
}

fn has_any(parameters: RawPathParams) -> bool {
    parameters.iter().next().is_some()
}

/// Gives the answer, or a bare 500 if there is a fault on the way. Either way a failure is logged,
/// once.
pub(super) async fn recovered(
    name: impl Display,
    answer: impl Future<Output = Response>,
) -> Response {
    let mut answer = pin!(answer);
    let mut response = poll_fn(|context| {
        task::guarded(|| answer.as_mut().poll(context))
            .unwrap_or_else(|fault| Poll::Ready(convert::failure(fault)))
    })
    .await;
    if let Some(Unreported(fault)) = response.extensions_mut().remove() {
        task::report(name, &fault);
    }
    response
}

/// What the log calls a request. The path keeps its escapes, so it cannot hold a line break.
pub(super) struct Name(axum::http::Method, Uri);

impl Name {
    pub fn of(head: &Parts) -> Self {
        Self(head.method.clone(), head.uri.clone())
    }
}

impl Display for Name {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "{} {}", self.0, self.1.path())
    }
}
