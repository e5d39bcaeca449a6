//! One round trip through ureq, and its failures in plain words.

use std::sync::{Arc, LazyLock};
use std::time::{Duration, Instant};

use ureq::http::Request;
use ureq::tls::{Certificate, RootCerts, TlsConfig};
use ureq::unversioned::resolver::DefaultResolver;
use ureq::unversioned::transport::{Connector, DefaultConnector};
use ureq::{Agent, AsSendBody, Body};

use super::address::Address;
use super::connection::{Stale, Watcher};
use super::proxy::Proxy;
use super::{Call, TIME_LIMIT};
use crate::http::headers;

pub(super) type Reply = ureq::http::Response<Body>;

/// There are two, so that only a program that speaks HTTPS pays for loading certificates.
static PLAIN: LazyLock<Agents> = LazyLock::new(|| Agents::new(RootCerts::WebPki));
static SECURE: LazyLock<Agents> = LazyLock::new(|| Agents::new(trusted_roots()));

struct Agents {
    /// Speaks to the server, directly or through a proxy's tunnel.
    usual: Agent,
    /// Hands requests to a proxy.
    forwarding: Agent,
}

/// How a request reaches its server.
enum Way<'a> {
    Direct,
    Tunnel(&'a Address),
    /// Plain HTTP takes no tunnel, as proxies commonly open one only to port 443.
    Forwarded(&'a Address),
}

pub(super) fn send(call: &Call, address: &Address, deadline: Instant) -> Result<Reply, String> {
    let proxy = Proxy::for_address(address)?;
    let way = match &proxy {
        None => Way::Direct,
        Some(proxy) if address.is_secure() => Way::Tunnel(&proxy.address),
        Some(proxy) => Way::Forwarded(&proxy.address),
    };
    let mut trip = Trip {
        call,
        address,
        way,
        deadline,
        needs_new_connection: false,
    };
    let mut reply = trip.make();
    // The server may have acted on the request, so only one that does no more the second time is
    // repeated.
    if reply.as_ref().is_err_and(Stale::caused)
        && matches!(call.method, "GET" | "HEAD" | "PUT" | "DELETE")
    {
        trip.needs_new_connection = true;
        reply = trip.make();
    }
    reply.map_err(|error| match &proxy {
        Some(proxy) => format!(
            "{} (through the proxy in {})",
            describe(error),
            proxy.variable
        ),
        None => describe(error),
    })
}

struct Trip<'a> {
    call: &'a Call,
    address: &'a Address,
    way: Way<'a>,
    deadline: Instant,
    needs_new_connection: bool,
}

impl Trip<'_> {
    fn make(&self) -> Result<Reply, ureq::Error> {
        match self.call.body.as_deref() {
            Some(body) => self.make_with(body),
            None if matches!(self.call.method, "GET" | "DELETE") => self.make_with(()),
            None => self.make_with(""),
        }
    }

    fn make_with(&self, body: impl AsSendBody) -> Result<Reply, ureq::Error> {
        let agent = match self.way {
            Way::Direct | Way::Tunnel(_) => &Agents::of(self.address).usual,
            Way::Forwarded(proxy) => &Agents::of(proxy).forwarding,
        };
        let time_left = self.deadline.saturating_duration_since(Instant::now());
        let mut settings = agent
            .configure_request(self.head().body(body)?)
            .timeout_global(Some(time_left));
        if let Way::Tunnel(proxy) = self.way {
            settings = settings.proxy(Some(ureq::Proxy::new(&proxy.uri().to_string())?));
        }
        if self.needs_new_connection {
            settings = settings.max_idle_age(Duration::ZERO);
        }
        agent.run(settings.build())
    }

    fn head(&self) -> ureq::http::request::Builder {
        let address = self.address;
        let given = &self.call.headers;
        // A part of a compressed body cannot be unpacked.
        let encoding = if given.contains_key("Range") {
            "identity"
        } else {
            "gzip"
        };
        let mut defaults = vec![
            ("Accept-Encoding", Some(encoding.to_owned())),
            ("Authorization", address.credentials()),
        ];
        let mut head = Request::builder().method(self.call.method);
        if let Way::Forwarded(proxy) = self.way {
            head = head.uri(format!(
                "{}/{}{}",
                proxy.origin(),
                address.origin(),
                address.target()
            ));
            defaults.extend([
                ("Host", Some(address.host_and_port())),
                ("Proxy-Authorization", proxy.credentials()),
            ]);
        } else {
            head = head.uri(address.uri());
        }
        for (name, value) in defaults {
            if let Some(value) = value.filter(|_| !given.contains_key(name)) {
                head = head.header(name, value);
            }
        }
        for (name, values) in given.iter().filter(|(name, _)| !headers::is_framing(name)) {
            for value in values {
                head = head.header(name, value.as_bytes());
            }
        }
        head
    }
}

impl Agents {
    fn of(peer: &Address) -> &'static Self {
        if peer.is_secure() { &SECURE } else { &PLAIN }
    }

    fn new(roots: RootCerts) -> Self {
        #[allow(
            deprecated,
            reason = "ring has no post-quantum key exchange, but builds far sooner than aws-lc"
        )]
        let provider = Arc::new(rustls::crypto::ring::default_provider());
        let settings = Agent::config_builder()
            .tls_config(
                TlsConfig::builder()
                    .unversioned_rustls_crypto_provider(provider)
                    .root_certs(roots)
                    .build(),
            )
            .http_status_as_error(false)
            // ureq would neither repeat a body after a 307 nor hold back a custom credential.
            .max_redirects(0)
            .proxy(None)
            .max_idle_connections(128)
            .max_idle_connections_per_host(32)
            .user_agent(concat!("tsl/", env!("CARGO_PKG_VERSION")))
            .build();
        let agent = |forwards| {
            let connector = DefaultConnector::new().chain(Watcher { forwards });
            Agent::with_parts(settings.clone(), connector, DefaultResolver::default())
        };
        Self {
            usual: agent(false),
            forwarding: agent(true),
        }
    }
}

/// The system's certificates, or Mozilla's on a system that has none, such as a bare container.
fn trusted_roots() -> RootCerts {
    let found = rustls_native_certs::load_native_certs().certs;
    let chosen_by_user = ["SSL_CERT_FILE", "SSL_CERT_DIR"]
        .iter()
        .any(|name| std::env::var_os(name).is_some());
    if found.is_empty() && !chosen_by_user {
        return RootCerts::WebPki;
    }
    found
        .iter()
        .map(|certificate| Certificate::from_der(certificate).to_owned())
        .into()
}

pub(super) fn describe(error: ureq::Error) -> String {
    match error {
        ureq::Error::Timeout(_) => format!("timed out after {} s", TIME_LIMIT.as_secs()),
        ureq::Error::Io(error) => error.to_string(),
        other => other.to_string(),
    }
}
