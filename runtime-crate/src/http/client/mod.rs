//! `http.client`: blocking calls over HTTP and HTTPS, on connections that are kept alive.

mod address;
mod connection;
mod proxy;
mod reply;
mod transport;

use std::time::{Duration, Instant};

use serde::Serialize;

use self::address::Address;
use super::headers::{self, Headers};
use super::{Response, body};
use crate::{Error, turn};

/// For the whole of a call, with its redirects.
const TIME_LIMIT: Duration = Duration::from_secs(30);
const MAX_REDIRECTS: usize = 10;
/// The headers that follow a redirect to another origin. Any other may be a credential, like
/// `X-Api-Key`.
const HARMLESS: [&str; 5] = [
    "Accept",
    "Accept-Language",
    "Content-Type",
    "Range",
    "User-Agent",
];

pub fn get(url: &str) -> Call {
    Call::new("GET", url)
}

pub fn post(url: &str) -> Call {
    Call::new("POST", url)
}

pub fn put(url: &str) -> Call {
    Call::new("PUT", url)
}

pub fn patch(url: &str) -> Call {
    Call::new("PATCH", url)
}

pub fn delete(url: &str) -> Call {
    Call::new("DELETE", url)
}

/// A request that is yet to be sent.
#[must_use = "nothing happens before `send`"]
pub struct Call {
    method: &'static str,
    url: String,
    headers: Headers,
    body: Option<String>,
}

impl Call {
    fn new(method: &'static str, url: &str) -> Self {
        Self {
            method,
            url: url.to_owned(),
            headers: Headers::ignoring_case(),
            body: None,
        }
    }

    /// A string is sent as text, and any other value as JSON.
    #[track_caller]
    pub fn body(mut self, body: &(impl Serialize + ?Sized)) -> Self {
        let (body, content_type) = body::encode(body);
        if !self.headers.contains_key("Content-Type") {
            headers::append(&mut self.headers, "Content-Type", content_type.to_owned());
        }
        self.body = Some(body);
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

    /// Any status is a `Response`; an `Error` means that none came. Other handlers may run
    /// meanwhile.
    pub fn send(self) -> Result<Response, Error> {
        turn::released(|| self.follow(Instant::now() + TIME_LIMIT))
    }

    fn follow(mut self, deadline: Instant) -> Result<Response, Error> {
        let method = self.method;
        let mut address = Address::parse(&self.url)
            .map_err(|cause| Error::new(format!("cannot {method} this URL: {cause}")))?;
        let mut redirects = 0;
        loop {
            let failed = |cause: String| Error::new(format!("{method} {address} failed: {cause}"));
            let reply = transport::send(&self, &address, deadline).map_err(failed)?;
            let Some((status, location)) = reply::redirect(&reply) else {
                return reply::read(reply).map_err(failed);
            };
            if redirects == MAX_REDIRECTS {
                return Err(failed(format!("more than {MAX_REDIRECTS} redirects")));
            }
            let next = address
                .join(&location)
                .map_err(|cause| failed(format!("its redirect is invalid: {cause}")))?;
            reply::discard(reply);
            self.redirect(status, address.trusts(&next));
            address = next;
            redirects += 1;
        }
    }

    fn redirect(&mut self, status: u16, trusted: bool) {
        if status == 303 || (status < 303 && self.method == "POST") {
            self.method = "GET";
            self.body = None;
            self.headers.delete("Content-Type");
        }
        if !trusted {
            let all = std::mem::take(&mut self.headers);
            self.headers = all
                .into_iter()
                .filter(|(name, _)| HARMLESS.contains(&name.as_str()))
                .collect();
        }
    }
}

#[cfg(test)]
mod tests {
    use std::net::TcpListener;

    use super::*;

    #[test]
    fn a_server_that_never_answers_is_given_up_on() {
        let silent = TcpListener::bind("127.0.0.1:0").unwrap();
        let call = get(&format!("http://{}/", silent.local_addr().unwrap()));
        let error = call
            .follow(Instant::now() + Duration::from_millis(50))
            .unwrap_err();
        assert!(error.message.contains("timed out"), "{error}");
    }
}
