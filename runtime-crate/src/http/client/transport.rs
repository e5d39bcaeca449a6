//! One round trip through ureq, and its failures in plain words.

use std::io::{self, Read};
use std::sync::{Arc, LazyLock};
use std::time::Instant;

use ureq::http::header::LOCATION;
use ureq::tls::{Certificate, RootCerts, TlsConfig};
use ureq::{Agent, AsSendBody, Body};

use super::address::Address;
use super::{Call, TIME_LIMIT};
use crate::http::Response;
use crate::http::headers::{self, Headers};

const MAX_REPLY_MIB: u64 = 64;

type Reply = ureq::http::Response<Body>;

/// There are two, so that only a program that speaks HTTPS pays for loading certificates.
static PLAIN: LazyLock<Agent> = LazyLock::new(|| agent(RootCerts::WebPki));
static SECURE: LazyLock<Agent> = LazyLock::new(|| agent(trusted_roots()));

pub(super) fn send(call: &Call, address: &Address, deadline: Instant) -> Result<Reply, String> {
    match call.body.as_deref() {
        Some(body) => send_with(call, address, deadline, body),
        None if matches!(call.method, "GET" | "DELETE") => send_with(call, address, deadline, ()),
        None => send_with(call, address, deadline, ""),
    }
}

fn send_with(call: &Call, address: &Address, deadline: Instant, body: impl AsSendBody) -> Result<Reply, String> {
    let mut request = ureq::http::Request::builder().method(call.method).uri(address.uri());
    for (name, values) in call.headers.iter().filter(|(name, _)| !headers::is_framing(name)) {
        for value in values {
            request = request.header(name, value.as_bytes());
        }
    }
    let request = request.body(body).map_err(|error| error.to_string())?;
    let agent = if address.is_secure() { &*SECURE } else { &*PLAIN };
    let time_left = deadline.saturating_duration_since(Instant::now());
    let mut settings = agent.configure_request(request).timeout_global(Some(time_left));
    if address.is_loopback() {
        settings = settings.proxy(None);
    }
    agent.run(settings.build()).map_err(describe)
}

/// The status and the location, if the reply is a redirect.
pub(super) fn redirect(reply: &Reply) -> Option<(u16, String)> {
    let status = reply.status().as_u16();
    let location = reply.headers().get(LOCATION).filter(|_| matches!(status, 301..=303 | 307 | 308))?;
    Some((status, headers::decode_value(location.as_bytes())))
}

/// Reads a short body to its end, which lets the connection be used again. Failing only closes it.
pub(super) fn discard(reply: Reply) {
    io::copy(&mut reply.into_body().into_reader().take(1 << 16), &mut io::sink()).ok();
}

pub(super) fn read(reply: Reply) -> Result<Response, String> {
    let (head, mut body) = reply.into_parts();
    let too_large = || format!("the reply is larger than {MAX_REPLY_MIB} MiB");
    let limit = MAX_REPLY_MIB << 20;
    let mut bytes = Vec::new();
    body.as_reader().take(limit + 1).read_to_end(&mut bytes).map_err(|error| describe(error.into()))?;
    if bytes.len() as u64 > limit {
        return Err(too_large());
    }
    let status = head.status.as_u16();
    let is_latin = body.charset().is_some_and(|name| name.trim_matches('"').eq_ignore_ascii_case("iso-8859-1"));
    let text = match String::from_utf8(bytes) {
        Ok(text) => text,
        Err(error) if is_latin => headers::decode_value(error.as_bytes()),
        Err(_) => {
            let kind = body.mime_type().unwrap_or("no content type");
            return Err(format!("the reply (status {status}, {kind}) is not UTF-8 text"));
        }
    };
    let mut received = Headers::ignoring_case();
    for (name, value) in &head.headers {
        headers::append(&mut received, name.as_str(), headers::decode_value(value.as_bytes()));
    }
    Ok(Response { status: status.into(), body: text, headers: received })
}

fn agent(roots: RootCerts) -> Agent {
    #[allow(deprecated, reason = "ring has no post-quantum key exchange, but builds far sooner than aws-lc")]
    let provider = Arc::new(rustls::crypto::ring::default_provider());
    Agent::config_builder()
        .tls_config(TlsConfig::builder().unversioned_rustls_crypto_provider(provider).root_certs(roots).build())
        .http_status_as_error(false)
        // ureq would neither repeat a body after a 307 nor hold back a custom credential.
        .max_redirects(0)
        .max_idle_connections(128)
        .max_idle_connections_per_host(32)
        .user_agent(concat!("tsl/", env!("CARGO_PKG_VERSION")))
        .build()
        .new_agent()
}

/// The system's certificates, or Mozilla's on a system that has none, such as a bare container.
fn trusted_roots() -> RootCerts {
    let found = rustls_native_certs::load_native_certs().certs;
    let chosen_by_user = ["SSL_CERT_FILE", "SSL_CERT_DIR"].iter().any(|name| std::env::var_os(name).is_some());
    if found.is_empty() && !chosen_by_user {
        return RootCerts::WebPki;
    }
    found.iter().map(|certificate| Certificate::from_der(certificate).to_owned()).into()
}

fn describe(error: ureq::Error) -> String {
    match error {
        ureq::Error::Timeout(_) => format!("timed out after {} s", TIME_LIMIT.as_secs()),
        ureq::Error::Io(error) => error.to_string(),
        other => other.to_string(),
    }
}
