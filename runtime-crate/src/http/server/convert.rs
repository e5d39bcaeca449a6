//! Between a script's requests and responses, which are plain values, and axum's.

use std::convert::Infallible;
use std::sync::Arc;

use axum::body::{Body, HttpBody};
use axum::extract::{FromRequest, FromRequestParts, RawPathParams};
use axum::http::header::{CONTENT_LENGTH, CONTENT_TYPE};
use axum::http::request::Parts;
use axum::http::{HeaderMap, HeaderName, HeaderValue, Method, StatusCode, Uri};
use axum::response::IntoResponse;
use percent_encoding::percent_decode_str;

use super::files::Attachment;
use crate::http::body::TEXT;
use crate::http::headers::{self, Headers};
use crate::http::message::check_status;
use crate::http::{Request, Response};
use crate::{Error, Fault, Map};

/// A response, and the file or stream that is sent in place of its body.
pub(super) type Outcome = (Response, Option<Attachment>);

/// An extension: the address as the client sent it, where the router is given another spelling.
#[derive(Clone)]
pub(super) struct SentAs(pub Uri);

/// An extension: what middleware has passed on. The next function need not read the head again, if
/// that is unchanged.
#[derive(Clone)]
pub(super) struct PassedOn {
    pub uri: Uri,
    /// It has no body.
    pub request: Request,
}

/// An extension: the headers of a script's response, where middleware could not tell them from
/// those that are sent.
#[derive(Clone)]
struct PassedBack {
    written: Headers,
    sent: HeaderMap,
}

/// A request without parameters.
pub(super) fn request(method: &Method, uri: &Uri, headers: &HeaderMap, body: String) -> Request {
    let mut query: Map<String, Vec<String>> = Map::new();
    for pair in uri
        .query()
        .unwrap_or_default()
        .replace('+', " ")
        .split('&')
        .filter(|pair| !pair.is_empty())
    {
        let (name, value) = pair.split_once('=').unwrap_or((pair, ""));
        query
            .entry_or(&unescape(name), Vec::new())
            .push(unescape(value));
    }
    let method = method.as_str().to_owned();
    Request {
        method,
        path: unescape(uri.path()),
        params: Map::new(),
        query,
        headers: list(headers),
        body,
    }
}

fn unescape(text: &str) -> String {
    percent_decode_str(text).decode_utf8_lossy().into_owned()
}

pub(super) fn sent_address(head: &Parts) -> &Uri {
    head.extensions.get().map_or(&head.uri, |SentAs(uri)| uri)
}

/// The request that a router has found a route for, or has not.
pub(super) async fn routed_request(
    head: &mut Parts,
    body: Body,
) -> Result<Request, axum::response::Response> {
    let body = if body.is_end_stream() {
        String::new()
    } else {
        Box::pin(text_of(head, body)).await?
    };
    let passed = head.extensions.remove::<PassedOn>().filter(|passed| {
        passed.uri == head.uri
            && passed.request.method == head.method.as_str()
            && are_same(&passed.request.headers, &head.headers)
    });
    if let Some(passed) = passed {
        return Ok(Request {
            body,
            ..passed.request
        });
    }
    let Ok(found) = <Result<RawPathParams, _>>::from_request_parts(head, &()).await;
    let params = found
        .iter()
        .flatten()
        .map(|(name, value)| (name.to_owned(), value.to_owned()))
        .collect();
    Ok(Request {
        params,
        ..request(&head.method, sent_address(head), &head.headers, body)
    })
}

/// Within the limit that axum's own extractors keep to, which is among the extensions.
async fn text_of(head: &Parts, body: Body) -> Result<String, axum::response::Response> {
    let mut request = axum::extract::Request::new(body);
    *request.extensions_mut() = head.extensions.clone();
    String::from_request(request, &())
        .await
        .map_err(IntoResponse::into_response)
}

impl<S: Sync> FromRequest<S> for Request {
    type Rejection = axum::response::Response;

    async fn from_request(request: axum::extract::Request, _: &S) -> Result<Self, Self::Rejection> {
        let (mut head, body) = request.into_parts();
        routed_request(&mut head, body).await
    }
}

fn list(map: &HeaderMap) -> Headers {
    let mut listed = Headers::ignoring_case();
    for (name, value) in map {
        headers::append(
            &mut listed,
            name.as_str(),
            headers::decode_value(value.as_bytes()),
        );
    }
    listed
}

/// Leaves out what cannot be a header.
pub(super) fn header_map(listed: &Headers) -> HeaderMap {
    let pairs = each_value(listed)
        .map(|(name, value)| (HeaderName::try_from(name), HeaderValue::try_from(value)));
    pairs
        .filter_map(|(name, value)| Some((name.ok()?, value.ok()?)))
        .collect()
}

pub(super) fn are_same(listed: &Headers, map: &HeaderMap) -> bool {
    let mut others = map.iter();
    let is_next = |(name, value): (&String, &String)| {
        others
            .next()
            .is_some_and(|other| name.eq_ignore_ascii_case(other.0.as_str()) && value == other.1)
    };
    each_value(listed).all(is_next) && others.next().is_none()
}

fn each_value(listed: &Headers) -> impl Iterator<Item = (&String, &String)> {
    listed
        .iter()
        .flat_map(|(name, values)| values.iter().map(move |value| (name, value)))
}

/// The fields are public, so the checks of the constructors may have been undone.
pub(super) fn check(response: &Response) -> Result<(), String> {
    check_status(response.status).and_then(|()| headers::check(&response.headers))
}

/// The response has passed its [`check`], so no conversion here fails.
pub(super) fn encode((mut response, mut file): Outcome) -> axum::response::Response {
    // hyper leaves out the body of a 204 or a 304, but not of a 205.
    if response.status == 205 {
        response.body.clear();
        file = None;
    }
    let has_text = !response.body.is_empty();
    let is_usual = |(name, values): (&String, &Vec<String>)| {
        headers::is_spelled(name) && !headers::is_framing(name) && !values.is_empty()
    };
    let has_type = !has_text || response.headers.contains_key("Content-Type");
    let written =
        (!has_type || !response.headers.iter().all(is_usual)).then(|| response.headers.clone());
    let mut encoded = match file {
        Some(file) => file.into_response(),
        None => axum::response::Response::new(Body::from(response.body)),
    };
    let status = u16::try_from(response.status)
        .ok()
        .and_then(|status| StatusCode::from_u16(status).ok());
    *encoded.status_mut() = status.unwrap_or(StatusCode::INTERNAL_SERVER_ERROR);
    for (name, values) in response
        .headers
        .into_iter()
        .filter(|(name, _)| !headers::is_framing(name))
    {
        for value in values {
            if let (Ok(name), Ok(value)) = (
                HeaderName::try_from(&name),
                HeaderValue::try_from(value.into_bytes()),
            ) {
                encoded.headers_mut().append(name, value);
            }
        }
    }
    if has_text {
        encoded
            .headers_mut()
            .entry(CONTENT_TYPE)
            .or_insert(const { HeaderValue::from_static(TEXT) });
    }
    if let Some(written) = written {
        let mut sent = encoded.headers().clone();
        sent.remove(CONTENT_LENGTH);
        encoded
            .extensions_mut()
            .insert(PassedBack { written, sent });
    }
    encoded
}

/// A body that is not text, or that is yet to be made, becomes the attachment.
pub(super) async fn decode(encoded: axum::response::Response) -> Outcome {
    let (mut head, mut body) = encoded.into_parts();
    let status = head.status.as_u16().into();
    let announced = head.headers.remove(CONTENT_LENGTH);
    let passed = head
        .extensions
        .remove::<PassedBack>()
        .filter(|passed| passed.sent == head.headers);
    let headers = passed.map_or_else(|| list(&head.headers), |passed| passed.written);
    let mut response = Response {
        status,
        body: String::new(),
        headers,
    };
    if body.size_hint().exact().is_some() {
        let Ok(bytes) = axum::body::to_bytes(body, usize::MAX).await else {
            return (Response::text(500, "Internal Server Error"), None);
        };
        match String::from_utf8(bytes.into()) {
            Ok(text) => {
                return (
                    Response {
                        body: text,
                        ..response
                    },
                    None,
                );
            }
            Err(not_text) => body = not_text.into_bytes().into(),
        }
    }
    let length: Option<usize> = announced.and_then(|length| length.to_str().ok()?.parse().ok());
    if let Some(length) = length {
        response
            .headers
            .entry_or("Content-Length", vec![length.to_string()]);
    }
    (
        response,
        Some(Attachment {
            status,
            length,
            body,
        }),
    )
}

/// An extension: a fault that nobody has logged yet.
#[derive(Clone)]
pub(super) struct Unreported(pub Arc<Fault>);

pub(super) fn failure(fault: Fault) -> axum::response::Response {
    let mut response = (StatusCode::INTERNAL_SERVER_ERROR, "Internal Server Error").into_response();
    response
        .extensions_mut()
        .insert(Unreported(Arc::new(fault)));
    response
}

impl IntoResponse for Response {
    fn into_response(self) -> axum::response::Response {
        match check(&self) {
            Ok(()) => encode((self, None)),
            Err(problem) => failure(Fault::unplaced(problem)),
        }
    }
}

/// A 500 with no details. A script's server logs the fault.
impl IntoResponse for Fault {
    fn into_response(self) -> axum::response::Response {
        failure(self)
    }
}

/// As a [`Fault`] without a place.
impl IntoResponse for Error {
    fn into_response(self) -> axum::response::Response {
        failure(Fault::unplaced(self))
    }
}

pub(super) fn infallible<T>(result: Result<T, Infallible>) -> T {
    let Ok(value) = result;
    value
}
