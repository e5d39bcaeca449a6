//! The async side of a request: reads it, chooses the thread for its handlers, and encodes their answer.

use axum::body::{Body, Bytes, HttpBody};
use axum::http::header::{CONTENT_TYPE, HOST};
use axum::http::{HeaderName, HeaderValue, StatusCode, Version};
use hyper::body::Incoming;
use tokio::runtime::{Handle, RuntimeFlavor};

use super::Server;
use super::exchange::{Exchange, Outcome};
use super::incoming::{self, Limits};
use crate::http::body::TEXT;
use crate::http::{Request, Response, headers};

/// A handler without a loop still takes time in proportion to the body that it parses or splits.
const MAX_QUICK_BODY: usize = 16 << 10;

#[derive(Clone)]
pub(super) struct Service {
    server: Server,
    pub limits: Limits,
}

impl Service {
    pub fn new(server: &Server) -> Result<Self, String> {
        let limits = Limits::from_environment()?;
        for folder in server.site().folders.missing() {
            crate::eprintln!("warning: there is no folder {} to serve static files from", folder.display());
        }
        Ok(Self { server: server.clone(), limits })
    }

    /// As `respond`, with the check of `Host` that is up to whoever owns the port.
    pub async fn respond_on_own_port(&self, request: axum::http::Request<Incoming>) -> axum::response::Response {
        let hosts = request.headers().get_all(HOST).iter().count();
        if hosts > 1 || (hosts == 0 && request.version() == Version::HTTP_11) {
            return encode((Response::text(400, "The request must have one Host header"), None));
        }
        self.respond(request).await
    }

    pub async fn respond<B>(&self, request: axum::http::Request<B>) -> axum::response::Response
    where
        B: HttpBody<Data = Bytes> + Unpin,
    {
        let (head, body) = request.into_parts();
        encode(match incoming::read(&head, body, self.limits).await {
            Ok(mut request) => run(Exchange::new(self.server.site(), head.uri, &mut request), request).await,
            Err(refusal) => (refusal, None),
        })
    }
}

async fn run(exchange: Exchange, request: Request) -> Outcome {
    let access = exchange.needs.access;
    if request.body.len() <= MAX_QUICK_BODY
        && may_run_on_worker(&exchange)
        && let Some(_turn) = access.try_take()
    {
        return exchange.run(request, true);
    }
    let finished = tokio::task::spawn_blocking(move || access.during(|| exchange.run(request, false))).await;
    finished.unwrap_or_else(|_| (Response::text(500, "Internal Server Error"), None))
}

fn may_run_on_worker(exchange: &Exchange) -> bool {
    #[cfg(feature = "db")]
    if !crate::db::reads_are_quick() {
        return false;
    }
    // Middleware can send the request on to a slow route, and only a runtime with several threads can then stand in.
    exchange.needs.quick
        && (!exchange.has_middleware() || Handle::current().runtime_flavor() == RuntimeFlavor::MultiThread)
}

/// The handler's checks have passed, so no conversion here fails.
fn encode((mut response, mut file): Outcome) -> axum::response::Response {
    // hyper leaves out the body of a 204 or a 304, but not of a 205.
    if response.status == 205 {
        response.body.clear();
        file = None;
    }
    let has_text = !response.body.is_empty();
    let mut encoded = match file {
        Some(file) => file.into_response(),
        None => axum::response::Response::new(Body::from(response.body)),
    };
    let status = u16::try_from(response.status).ok().and_then(|status| StatusCode::from_u16(status).ok());
    *encoded.status_mut() = status.unwrap_or(StatusCode::INTERNAL_SERVER_ERROR);
    for (name, values) in response.headers.into_iter().filter(|(name, _)| !headers::is_framing(name)) {
        for value in values {
            if let (Ok(name), Ok(value)) = (HeaderName::try_from(&name), HeaderValue::try_from(value.into_bytes())) {
                encoded.headers_mut().append(name, value);
            }
        }
    }
    if has_text {
        encoded.headers_mut().entry(CONTENT_TYPE).or_insert(const { HeaderValue::from_static(TEXT) });
    }
    encoded
}
