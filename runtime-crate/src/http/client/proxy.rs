//! The proxy that the environment names for an address. ureq would take one for all schemes, and
//! pass over SOCKS.

use std::net::IpAddr;

use super::address::Address;

pub(super) struct Proxy {
    pub address: Address,
    /// The variable that names it. Messages give this, as its value may hold a password.
    pub variable: String,
}

impl Proxy {
    pub fn for_address(target: &Address) -> Result<Option<Self>, String> {
        Self::chosen(target, |name| {
            Some(std::env::var_os(name)?.to_string_lossy().into_owned())
        })
    }

    fn chosen(
        target: &Address,
        environment: impl Fn(&str) -> Option<String>,
    ) -> Result<Option<Self>, String> {
        if target.is_loopback() {
            return Ok(None);
        }
        let setting = |name: &str| {
            [name.to_owned(), name.to_ascii_lowercase()]
                .into_iter()
                .find_map(|name| {
                    let value = environment(&name).filter(|value| !value.trim().is_empty())?;
                    Some((name, value))
                })
        };
        let for_scheme = if target.is_secure() {
            "HTTPS_PROXY"
        } else {
            "HTTP_PROXY"
        };
        let Some((variable, url)) = setting(for_scheme).or_else(|| setting("ALL_PROXY")) else {
            return Ok(None);
        };
        let (_, exempt) = setting("NO_PROXY").unwrap_or_default();
        if exempt
            .to_ascii_lowercase()
            .split([',', ' ', '\t'])
            .any(|entry| exempts(entry, target))
        {
            return Ok(None);
        }
        let url = url.trim();
        if url.contains("://") && url.to_ascii_lowercase().starts_with("socks") {
            return Err(format!(
                "{variable} names a SOCKS proxy, and only HTTP and HTTPS proxies are supported"
            ));
        }
        let scheme = if url.contains("://") { "" } else { "http://" };
        match Address::parse(&format!("{scheme}{url}")) {
            Ok(address) => Ok(Some(Self { address, variable })),
            Err(cause) => Err(format!("{variable} is not the URL of a proxy: {cause}")),
        }
    }
}

/// Whether an entry of `NO_PROXY` covers the address.
fn exempts(entry: &str, target: &Address) -> bool {
    let host = target.host().trim_matches(['[', ']']).to_ascii_lowercase();
    let is_bare_ip = entry.parse::<IpAddr>().is_ok();
    let entry = entry
        .strip_suffix(&format!(":{}", target.port()))
        .filter(|_| !is_bare_ip)
        .unwrap_or(entry);
    if let (Some(network), Ok(ip)) = (Network::parse(entry), host.parse()) {
        return network.contains(ip);
    }
    if let Some(end) = entry.strip_prefix('*') {
        return host.ends_with(end);
    }
    if entry.ends_with(['*', '.']) {
        return host.starts_with(entry.trim_end_matches('*'));
    }
    let domain = entry.trim_start_matches('.');
    !domain.is_empty() && (host == domain || host.ends_with(&format!(".{domain}")))
}

/// An IP address, or a block of them such as `10.0.0.0/8`.
struct Network {
    start: IpAddr,
    fixed_bits: u32,
}

impl Network {
    fn parse(entry: &str) -> Option<Self> {
        let (start, bits) = entry.split_once('/').unwrap_or((entry, "128"));
        Some(Self {
            start: start.trim_matches(['[', ']']).parse().ok()?,
            fixed_bits: bits.parse().ok()?,
        })
    }

    fn contains(&self, ip: IpAddr) -> bool {
        let common_bits = match (self.start, ip) {
            (IpAddr::V4(start), IpAddr::V4(ip)) => (start.to_bits() ^ ip.to_bits()).leading_zeros(),
            (IpAddr::V6(start), IpAddr::V6(ip)) => (start.to_bits() ^ ip.to_bits()).leading_zeros(),
            _ => return false,
        };
        ip == self.start || common_bits >= self.fixed_bits
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The proxy's URL, "direct", or the problem.
    fn route(url: &str, settings: &[(&str, &str)]) -> String {
        let environment =
            |name: &str| Some(settings.iter().find(|(set, _)| *set == name)?.1.to_owned());
        match Proxy::chosen(&Address::parse(url).unwrap(), environment) {
            Ok(proxy) => proxy.map_or("direct".to_owned(), |proxy| proxy.address.to_string()),
            Err(problem) => problem,
        }
    }

    #[test]
    fn each_scheme_has_its_own_variable_before_the_common_one() {
        let all = [
            ("http_proxy", "plain:81"),
            ("HTTPS_PROXY", "https://secure"),
            ("ALL_PROXY", "http://any"),
        ];
        assert_eq!(route("http://shop.test", &all), "http://plain:81/");
        assert_eq!(route("https://shop.test", &all), "https://secure/");
        assert_eq!(route("http://shop.test", &all[1..]), "http://any/");
        assert_eq!(route("http://shop.test", &all[1..2]), "direct");
        assert_eq!(route("https://shop.test", &all[..1]), "direct");
        assert_eq!(
            route("http://shop.test", &[("HTTP_PROXY", ""), all[2]]),
            "http://any/"
        );
        assert_eq!(route("http://localhost:81", &all), "direct");
    }

    #[test]
    fn a_proxy_that_cannot_be_used_is_an_error_without_its_password() {
        for (url, problem) in [
            ("socks5h://me:hush@gate", "names a SOCKS proxy"),
            ("me:hush@gate:x", "is not the URL"),
        ] {
            let message = route("http://shop.test", &[("all_proxy", url)]);
            assert!(
                message.starts_with(&format!("all_proxy {problem}")) && !message.contains("hush"),
                "{message}"
            );
            assert_eq!(
                route(
                    "http://shop.test",
                    &[("all_proxy", url), ("no_proxy", "shop.test")]
                ),
                "direct"
            );
        }
    }

    #[test]
    fn no_proxy_lists_domains_ports_patterns_and_networks() {
        for (list, exempt, proxied) in [
            ("a.test, Shop.test ,", "SHOP.test", "workshop.test"),
            ("shop.test", "cdn.shop.test", "shop.test.example"),
            (".shop.test", "shop.test", "workshop.test"),
            ("*.shop.test", "cdn.shop.test", "shop.test"),
            ("shop.test:81", "shop.test:81", "shop.test"),
            ("192.0.2.*", "192.0.2.7", "198.51.100.7"),
            ("192.0.2.1", "192.0.2.1", "192.0.2.11"),
            ("192.0.2.0/25", "192.0.2.127", "192.0.2.128"),
            ("2001:db8::80", "[2001:db8:0::80]", "[2001:db8::]"),
            ("[2001:db8::1]:81", "[2001:db8::1]:81", "[2001:db8::1]"),
            ("2001:db8:a::/48", "[2001:db8:a::1]", "[2001:db8:b::1]"),
        ] {
            let route_to = |host| {
                route(
                    &format!("http://{host}"),
                    &[("HTTP_PROXY", "gate"), ("NO_PROXY", list)],
                )
            };
            assert_eq!(
                [exempt, proxied].map(route_to),
                ["direct", "http://gate/"],
                "{list}"
            );
        }
        assert_eq!(
            route(
                "http://shop.test",
                &[("HTTP_PROXY", "gate"), ("NO_PROXY", "*")]
            ),
            "direct"
        );
    }
}
