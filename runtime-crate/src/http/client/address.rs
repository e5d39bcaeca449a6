//! The URL of a call, and where a redirect leads from it.
//!
//! The `url` crate would bring Unicode tables that take longer to build than the whole client.

use std::fmt;
use std::net::IpAddr;

use base64::prelude::{BASE64_STANDARD, Engine};
use percent_encoding::{AsciiSet, CONTROLS, percent_decode_str, utf8_percent_encode};
use ureq::http::Uri;

/// What people type in a path or a query, and the wire does not take. Non-ASCII text is always
/// escaped.
const ESCAPED: &AsciiSet = &CONTROLS
    .add(b' ')
    .add(b'"')
    .add(b'<')
    .add(b'>')
    .add(b'`')
    .add(b'{')
    .add(b'}')
    .add(b'\\');

/// An absolute `http` or `https` URL.
#[derive(Debug)]
pub(super) struct Address(Uri);

impl Address {
    pub fn parse(url: &str) -> Result<Self, String> {
        let url = without_fragment(url.trim());
        let (scheme, rest) = url.split_once("://").unwrap_or_default();
        let scheme = scheme.to_ascii_lowercase();
        if scheme != "http" && scheme != "https" {
            return Err("it does not start with http:// or https://".into());
        }
        let (authority, target) = rest.split_at(rest.find(['/', '?']).unwrap_or(rest.len()));
        let slash = if target.starts_with('/') { "" } else { "/" };
        let uri: Uri = format!(
            "{scheme}://{authority}{slash}{}",
            utf8_percent_encode(target, ESCAPED)
        )
        .parse()
        .map_err(|error| format!("{error}"))?;
        let host = uri
            .host()
            .filter(|host| !host.is_empty())
            .ok_or("it has no host")?;
        // `Uri` reads a bad port as none, which would send the call to port 80.
        if uri.port().is_none() && !authority.trim_end_matches(':').ends_with(host) {
            return Err("its port is not a number up to 65535".into());
        }
        Ok(Self(uri))
    }

    /// Resolves a `Location` header against this address.
    pub fn join(&self, location: &str) -> Result<Self, String> {
        let location = without_fragment(location.trim());
        let scheme = self.scheme();
        if location
            .find([':', '/', '?'])
            .is_some_and(|end| location[end..].starts_with(':'))
        {
            return Self::parse(location);
        }
        if location.starts_with("//") {
            return Self::parse(&format!("{scheme}:{location}"));
        }
        let (path, query) = location.split_at(location.find('?').unwrap_or(location.len()));
        let base = self.0.path();
        let path = match path.chars().next() {
            None => base.to_owned(),
            Some('/') => without_dots(path),
            Some(_) => without_dots(&format!(
                "{}/{path}",
                base.rsplit_once('/').unwrap_or_default().0
            )),
        };
        let authority = self
            .0
            .authority()
            .map_or("", |authority| authority.as_str());
        Self::parse(&format!("{scheme}://{authority}{path}{query}"))
    }

    /// Whether credentials meant for this address may go to the other: the same origin, or its
    /// HTTPS twin.
    pub fn trusts(&self, other: &Self) -> bool {
        let from = (self.is_secure(), self.port());
        let to = (other.is_secure(), other.port());
        self.host().eq_ignore_ascii_case(other.host())
            && (from == to || (from, to) == ((false, 80), (true, 443)))
    }

    pub fn is_secure(&self) -> bool {
        self.scheme() == "https"
    }

    pub fn is_loopback(&self) -> bool {
        let host = self.host().trim_matches(['[', ']']);
        host.eq_ignore_ascii_case("localhost")
            || host.parse().is_ok_and(|ip: IpAddr| ip.is_loopback())
    }

    pub fn uri(&self) -> &Uri {
        &self.0
    }

    /// The URL's user and password, as the value of an `Authorization` header.
    pub fn credentials(&self) -> Option<String> {
        let (written, _) = self.0.authority()?.as_str().rsplit_once('@')?;
        let mut pair: Vec<u8> = percent_decode_str(written).collect();
        if !written.contains(':') {
            pair.push(b':');
        }
        Some(format!("Basic {}", BASE64_STANDARD.encode(pair)))
    }

    /// What comes before the path, without the user and password.
    pub fn origin(&self) -> String {
        format!("{}://{}", self.scheme(), self.host_and_port())
    }

    /// The port is there if the URL has one.
    pub fn host_and_port(&self) -> String {
        self.0.port().map_or_else(
            || self.host().to_owned(),
            |port| format!("{}:{port}", self.host()),
        )
    }

    /// The path and the query.
    pub fn target(&self) -> &str {
        self.0
            .path_and_query()
            .map_or("/", |target| target.as_str())
    }

    fn scheme(&self) -> &str {
        self.0.scheme_str().unwrap_or_default()
    }

    pub fn host(&self) -> &str {
        self.0.host().unwrap_or_default()
    }

    pub fn port(&self) -> u16 {
        self.0
            .port_u16()
            .unwrap_or(if self.is_secure() { 443 } else { 80 })
    }
}

/// For messages, so without the password and the query, where keys travel.
impl fmt::Display for Address {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}{}", self.origin(), self.0.path())
    }
}

fn without_fragment(url: &str) -> &str {
    url.split_once('#').map_or(url, |(before, _)| before)
}

/// Resolves the `.` and `..` of a path that starts with a slash.
fn without_dots(path: &str) -> String {
    let mut kept = Vec::new();
    for segment in path.split('/').skip(1) {
        match segment {
            "." => {}
            ".." => drop(kept.pop()),
            name => kept.push(name),
        }
    }
    if path.ends_with("/.") || path.ends_with("/..") {
        kept.push("");
    }
    format!("/{}", kept.join("/"))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn address(url: &str) -> Address {
        Address::parse(url).unwrap()
    }

    #[test]
    fn locations_resolve_against_the_address() {
        let base = address("http://shop.test:81/a/b/c?old");
        for (location, expected) in [
            ("d", "http://shop.test:81/a/b/d"),
            ("./d/?x=1#top", "http://shop.test:81/a/b/d/?x=1"),
            ("..", "http://shop.test:81/a/"),
            ("../../../d", "http://shop.test:81/d"),
            (
                "/d?next=http://b.test/",
                "http://shop.test:81/d?next=http://b.test/",
            ),
            ("?new", "http://shop.test:81/a/b/c?new"),
            ("//other.test", "http://other.test/"),
            (
                "HTTPS://other.test?q=é f",
                "https://other.test/?q=%C3%A9%20f",
            ),
        ] {
            assert_eq!(base.join(location).unwrap().uri().to_string(), expected);
        }
        assert!(base.join("ftp://other.test/").is_err());
    }

    #[test]
    fn malformed_urls_are_refused() {
        for url in [
            "",
            "shop.test",
            "http://",
            "http://:80/",
            "http://a b/",
            "http://a.test:99999",
            "http://a.test:x",
        ] {
            assert!(Address::parse(url).is_err(), "{url}");
        }
    }

    #[test]
    fn only_the_same_origin_or_its_upgrade_is_trusted() {
        let trusts = |from, to| address(from).trusts(&address(to));
        assert!(trusts("http://shop.test/a", "http://SHOP.test:80/b"));
        assert!(trusts("http://shop.test", "https://shop.test"));
        assert!(!trusts("https://shop.test", "http://shop.test"));
        assert!(!trusts("http://shop.test", "http://shop.test:81"));
        assert!(!trusts("http://shop.test", "http://cdn.shop.test"));
    }
}
