//! Reads a `postgres://` URL. Nothing here may put its password in a message.

use std::path::PathBuf;
use std::time::Duration;

use percent_encoding::percent_decode_str;
use tokio_postgres::Config;
use tokio_postgres::config::{Host, SslMode};

use super::postgres::explanation;
use super::tls::Trust;
use crate::db::problem::{Outcome, Problem};

const DEFAULT_PORT: u16 = 5432;
const CONNECT_TIMEOUT: Duration = Duration::from_secs(10);
/// How long a server that has vanished without a word goes unnoticed.
const SILENCE: Duration = Duration::from_secs(30);

#[derive(PartialEq)]
pub(in crate::db) struct Server {
    pub(super) config: Config,
    pub(super) trust: Trust,
}

impl Server {
    pub fn parse(url: &str) -> Outcome<Server> {
        let invalid = |why: &str| Problem::new(format_args!("the PostgreSQL URL is not valid: {why}"));
        let (address, query) = url.split_once('?').unwrap_or((url, ""));
        // A stray character would move part of the password into the host's name, which messages show.
        if query.contains('@') || address.matches('@').count() > 1 {
            return Err(invalid("write @ as %40 and ? as %3F inside a name or a password"));
        }
        // The driver knows neither the modes that verify the server nor `sslrootcert`.
        let (mut verifies, mut roots, mut passed) = (false, None, Vec::new());
        for setting in query.split('&').filter(|setting| !setting.is_empty()) {
            match setting.split_once('=') {
                Some(("sslmode", "verify-full" | "verify-ca")) => verifies = true,
                Some(("sslrootcert", file)) => roots = Some(percent_decode_str(file).decode_utf8_lossy()),
                _ => passed.push(setting),
            }
        }
        let url = if passed.is_empty() { address.to_owned() } else { format!("{address}?{}", passed.join("&")) };
        let mut config: Config = url.parse().map_err(|error| invalid(&explanation(&error)))?;
        let trust = match roots.as_deref() {
            None if !verifies => Trust::Anyone,
            None | Some("system") => Trust::System,
            Some(file) => Trust::File(PathBuf::from(file)),
        };
        if verifies || (trust != Trust::Anyone && config.get_ssl_mode() == SslMode::Prefer) {
            config.ssl_mode(SslMode::Require);
        }
        add_defaults(&mut config);
        Ok(Server { config, trust })
    }

    /// The host, the port and the database.
    pub(super) fn label(&self) -> String {
        let host = match (self.config.get_hosts().first(), self.config.get_hostaddrs().first()) {
            (Some(Host::Tcp(name)), _) => name.clone(),
            #[cfg(unix)]
            (Some(Host::Unix(folder)), _) => folder.display().to_string(),
            (None, address) => address.map(ToString::to_string).unwrap_or_default(),
        };
        let port = self.config.get_ports().first().unwrap_or(&DEFAULT_PORT);
        format!("postgres://{host}:{port}/{}", self.config.get_dbname().unwrap_or_default())
    }
}

fn add_defaults(config: &mut Config) {
    if let (None, Ok(password)) = (config.get_password(), std::env::var("PGPASSWORD")) {
        config.password(password);
    }
    if config.get_connect_timeout().is_none() {
        config.connect_timeout(CONNECT_TIMEOUT);
    }
    if config.get_tcp_user_timeout().is_none() {
        config.tcp_user_timeout(SILENCE);
    }
    if config.get_keepalives_idle() == Config::new().get_keepalives_idle() {
        config.keepalives_idle(SILENCE);
    }
}
