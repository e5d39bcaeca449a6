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
        let invalid =
            |why: &str| Problem::new(format_args!("the PostgreSQL URL is not valid: {why}"));
        let (address, query) = url.split_once('?').unwrap_or((url, ""));
        // A stray character would move part of the password into the host's name, which messages
        // show.
        if query.contains('@') || address.matches('@').count() > 1 {
            return Err(invalid(
                "write @ as %40 and ? as %3F inside a name or a password",
            ));
        }
        // The driver knows neither all the modes nor `sslrootcert`.
        let mut mode = None;
        let mut roots = None;
        let mut passed = Vec::new();
        for setting in query.split('&').filter(|setting| !setting.is_empty()) {
            match setting.split_once('=') {
                Some(("sslmode", name)) => mode = Some(name.to_owned()),
                Some(("sslrootcert", file)) => {
                    roots = Some(percent_decode_str(file).decode_utf8_lossy().into_owned())
                }
                _ => passed.push(setting),
            }
        }
        let url = if passed.is_empty() {
            address.to_owned()
        } else {
            format!("{address}?{}", passed.join("&"))
        };
        let mut config: Config = url.parse().map_err(|error| invalid(&explanation(&error)))?;
        let (mode, trust) = security(mode, roots)?;
        config.ssl_mode(mode);
        add_defaults(&mut config);
        Ok(Server { config, trust })
    }

    /// The host, the port and the database.
    pub(super) fn label(&self) -> String {
        let host = match (
            self.config.get_hosts().first(),
            self.config.get_hostaddrs().first(),
        ) {
            (Some(Host::Tcp(name)), _) => name.clone(),
            #[cfg(unix)]
            (Some(Host::Unix(folder)), _) => folder.display().to_string(),
            (None, address) => address.map(ToString::to_string).unwrap_or_default(),
        };
        let port = self.config.get_ports().first().unwrap_or(&DEFAULT_PORT);
        format!(
            "postgres://{host}:{port}/{}",
            self.config.get_dbname().unwrap_or_default()
        )
    }
}

/// What `sslmode` and `sslrootcert` ask for. The URL's settings win over libpq's variables.
fn security(mode: Option<String>, roots: Option<String>) -> Outcome<(SslMode, Trust)> {
    let variable = |name| {
        Some(std::env::var_os(name)?.to_string_lossy().into_owned()).filter(|text| !text.is_empty())
    };
    let mode = mode.or_else(|| variable("PGSSLMODE"));
    // Whoever names an authority in the URL wants the server checked, and no way round that.
    let insists = roots.is_some();
    let roots = roots.or_else(|| variable("PGSSLROOTCERT"));
    let checks_name = match mode.as_deref() {
        Some("disable") => return Ok((SslMode::Disable, Trust::Anyone)),
        None | Some("allow" | "prefer") if insists || roots.as_deref() == Some("system") => true,
        None | Some("allow" | "prefer") => return Ok((SslMode::Prefer, Trust::Anyone)),
        Some("require") if roots.is_none() => return Ok((SslMode::Require, Trust::Anyone)),
        Some("require" | "verify-ca") => false,
        Some("verify-full") => true,
        Some(_) => {
            return Err(Problem::new(
                "PostgreSQL's sslmode, or PGSSLMODE, is one of disable, allow, prefer, require, verify-ca and verify-full",
            ));
        }
    };
    match roots {
        Some(file) if file != "system" => Ok((
            SslMode::Require,
            Trust::File {
                path: PathBuf::from(file),
                checks_name,
            },
        )),
        _ => Ok((SslMode::Require, Trust::System)),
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
