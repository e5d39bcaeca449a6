//! Which servers a connection to PostgreSQL accepts.

use std::fs;
use std::io::{Read, Write};
use std::net::TcpListener;
use std::path::Path;
use std::process::Command;
use std::sync::Arc;

use rustls::pki_types::pem::PemObject;
use rustls::pki_types::{CertificateDer, PrivateKeyDer};
use rustls::sign::{CertifiedKey, SingleCertAndKey};
use rustls::version::{TLS12, TLS13};
use rustls::{ServerConfig, ServerConnection, SupportedProtocolVersion};
use tsl_runtime::prelude::*;

use crate::assert_mentions;
use crate::postgres::OWN;
use crate::processes::{be, ending, program};
use crate::scratch::Scratch;
use crate::transactions::{Tally, add};

fn authority() -> String {
    std::env::var("TSL_TEST_POSTGRES_CA").expect(".ci/postgres names the server's authority")
}

#[test]
fn tls_is_used_and_verified_as_asked() {
    let Some(scratch) = Scratch::postgres() else {
        return;
    };
    let count_with = |options: &str| {
        db::configure(&format!("{}&{options}", scratch.name));
        query!(Tally, "").try_count()
    };
    add(1);
    assert_eq!(
        scratch.sql(&format!("SELECT bool_or(ssl)::TEXT {OWN}")),
        ["true"]
    );
    for mode in ["allow", "require", "disable"] {
        assert_eq!(count_with(&format!("sslmode={mode}")), Ok(1));
    }
    assert_eq!(
        count_with(&format!("sslmode=verify-full&sslrootcert={}", authority())),
        Ok(1)
    );
    assert_mentions(
        &count_with("sslmode=verify-full").unwrap_err().message,
        &["cannot connect", "certificate"],
    );
}

#[test]
fn the_variables_of_libpq_count_where_the_url_is_silent() {
    be(|| add(1));
    let Some(scratch) = Scratch::postgres() else {
        return;
    };
    let stranger = scratch.file("stranger.crt");
    fs::write(
        &stranger,
        rcgen::generate_simple_self_signed([]).unwrap().cert.pem(),
    )
    .unwrap();
    let run = |options: &str, mode: &str, roots: &Path| {
        let mut command = program(&format!("{}{options}", scratch.name));
        ending(
            command
                .env("PGSSLMODE", mode)
                .env("PGSSLROOTCERT", roots)
                .spawn()
                .unwrap(),
        )
    };
    assert_eq!(run("", "verify-full", authority().as_ref()).0, Some(0));
    assert_mentions(
        &run("", "verify-full", &stranger).1,
        &["cannot connect", "certificate"],
    );
    assert_mentions(
        &run("", "require", &stranger).1,
        &["cannot connect", "certificate"],
    );
    assert_mentions(&run("", "strict", &stranger).1, &["PGSSLMODE"]);
    assert_eq!(run("&sslmode=disable", "verify-full", &stranger).0, Some(0));
}

/// Makes `root`, an authority; `old`, which it signed with no extensions; and `own`, which signed
/// itself.
fn make_certificates(scratch: &Scratch) {
    const NEW: &str = "req -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes";
    for arguments in [
        format!("{NEW} -x509 -subj /CN=root -keyout root.key -out root.crt"),
        format!("{NEW} -x509 -subj /CN=127.0.0.1 -keyout own.key -out own.crt"),
        format!("{NEW} -subj /CN=127.0.0.1 -keyout old.key -out old.csr"),
        "x509 -req -in old.csr -CA root.crt -CAkey root.key -set_serial 2 -out old.crt".to_owned(),
    ] {
        let made = Command::new("openssl")
            .args(arguments.split(' '))
            .current_dir(scratch.file(""))
            .output()
            .unwrap();
        assert!(made.status.success(), "{made:?}");
    }
}

/// How a client greets a stand-in for a server, which shows the certificate and signs with the key.
fn greeting(
    scratch: &Scratch,
    [certificate, key]: [&str; 2],
    version: &'static SupportedProtocolVersion,
    options: &str,
) -> &'static str {
    #[allow(
        deprecated,
        reason = "it is the provider that the runtime is built with"
    )]
    let provider = Arc::new(rustls::crypto::ring::default_provider());
    let key = PrivateKeyDer::from_pem_file(scratch.file(&format!("{key}.key"))).unwrap();
    let chain =
        vec![CertificateDer::from_pem_file(scratch.file(&format!("{certificate}.crt"))).unwrap()];
    let shown = SingleCertAndKey::from(CertifiedKey::new(
        chain,
        provider.key_provider.load_private_key(key).unwrap(),
    ));
    let config = ServerConfig::builder_with_provider(provider)
        .with_protocol_versions(&[version])
        .unwrap();
    let config = Arc::new(
        config
            .with_no_client_auth()
            .with_cert_resolver(Arc::new(shown)),
    );

    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let address = listener.local_addr().unwrap();
    let server = std::thread::spawn(move || {
        let mut request = [0; 8];
        let mut socket = listener.accept().unwrap().0;
        socket.read_exact(&mut request).unwrap();
        socket.write_all(b"S").unwrap();
        let mut session = ServerConnection::new(config).unwrap();
        if rustls::Stream::new(&mut session, &mut socket)
            .read_exact(&mut request)
            .is_ok()
        {
            return "encrypted";
        }
        if listener
            .accept()
            .unwrap()
            .0
            .read_exact(&mut request)
            .is_ok()
        {
            "plain"
        } else {
            "none"
        }
    });
    let options = options.replace("cert=", &format!("cert={}", scratch.file("").display()));
    db::configure(&format!("postgres://app@{address}/app?{options}"));
    assert!(query!(Tally, "").try_count().is_err());
    // Ends the wait for a second attempt, if there was none.
    drop(std::net::TcpStream::connect(address));
    server.join().unwrap()
}

#[test]
fn plain_certificates_are_taken_and_false_ones_are_not() {
    let Some(scratch) = Scratch::postgres() else {
        return;
    };
    make_certificates(&scratch);
    for version in [&TLS12, &TLS13] {
        for (shown, options, expected) in [
            (["old", "old"], "", "encrypted"),
            (["old", "old"], "sslmode=require", "encrypted"),
            (["old", "own"], "sslmode=require", "none"),
            (["old", "own"], "sslmode=prefer", "plain"),
            (
                ["own", "own"],
                "sslmode=verify-full&sslrootcert=own.crt",
                "encrypted",
            ),
            (
                ["own", "old"],
                "sslmode=verify-full&sslrootcert=own.crt",
                "none",
            ),
            (
                ["own", "own"],
                "sslmode=verify-ca&sslrootcert=root.crt",
                "none",
            ),
            (["own", "own"], "sslrootcert=root.crt", "none"),
            (
                ["root", "root"],
                "sslmode=verify-ca&sslrootcert=root.crt",
                "encrypted",
            ),
            (
                ["root", "root"],
                "sslmode=verify-full&sslrootcert=root.crt",
                "none",
            ),
        ] {
            assert_eq!(
                greeting(&scratch, shown, version, options),
                expected,
                "{shown:?} with {options}, {version:?}"
            );
        }
    }
}
