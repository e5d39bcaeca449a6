//! Encrypts the connection to PostgreSQL, and checks the server's certificate as far as `sslmode`
//! asks.

use std::path::PathBuf;
use std::sync::Arc;

use rustls::client::danger::{HandshakeSignatureValid, ServerCertVerified, ServerCertVerifier};
use rustls::client::{verify_server_cert_signed_by_trust_anchor, verify_server_name};
use rustls::crypto::{self, WebPkiSupportedAlgorithms};
use rustls::pki_types::pem::PemObject;
use rustls::pki_types::{CertificateDer, ServerName, SubjectPublicKeyInfoDer, UnixTime};
use rustls::server::ParsedCertificate;
use rustls::{
    CertificateError, ClientConfig, DigitallySignedStruct, Error, RootCertStore, SignatureScheme,
};
use tokio_postgres_rustls::MakeRustlsConnect;
use x509_cert::TbsCertificate;
use x509_cert::der::oid::db::rfc4519::COMMON_NAME;
use x509_cert::der::{Decode, Encode};
use x509_cert::ext::pkix::SubjectAltName;

/// Whose certificates a server may show.
#[derive(Debug, PartialEq)]
pub(super) enum Trust {
    /// The connection is encrypted, but to whoever answers.
    Anyone,
    /// Those that one of the system's authorities has signed for the server's name.
    System,
    /// Those in this PEM file, and those that they have signed.
    File { path: PathBuf, checks_name: bool },
}

pub(super) fn connector(trust: &Trust) -> Result<MakeRustlsConnect, String> {
    #[allow(
        deprecated,
        reason = "ring has no post-quantum key exchange, but builds far sooner than aws-lc"
    )]
    let provider = Arc::new(crypto::ring::default_provider());
    let algorithms = provider.signature_verification_algorithms;
    let builder =
        ClientConfig::builder_with_provider(provider).with_safe_default_protocol_versions();
    let builder = builder.map_err(|error| error.to_string())?;
    let builder = match trust {
        Trust::Anyone => builder
            .dangerous()
            .with_custom_certificate_verifier(Arc::new(Verifier {
                algorithms,
                known: None,
            })),
        Trust::System => {
            builder.with_root_certificates(roots(rustls_native_certs::load_native_certs().certs)?)
        }
        Trust::File { path, checks_name } => {
            let certificates = CertificateDer::pem_file_iter(path)
                .and_then(Iterator::collect::<Result<Vec<_>, _>>);
            let certificates = certificates.map_err(|why| format!("{}: {why}", path.display()))?;
            let known = Some(Known {
                roots: roots(certificates.clone())?,
                certificates,
                checks_name: *checks_name,
            });
            builder
                .dangerous()
                .with_custom_certificate_verifier(Arc::new(Verifier { algorithms, known }))
        }
    };
    Ok(MakeRustlsConnect::new(builder.with_no_client_auth()))
}

fn roots(certificates: Vec<CertificateDer<'_>>) -> Result<RootCertStore, String> {
    let mut roots = RootCertStore::empty();
    roots.add_parsable_certificates(certificates);
    if roots.is_empty() {
        Err("no root certificate was found; name a file with sslrootcert".into())
    } else {
        Ok(roots)
    }
}

/// Always checks that the server holds the key of its certificate. Unlike rustls's own verifier, it
/// reads X.509 version 1.
#[derive(Debug)]
struct Verifier {
    algorithms: WebPkiSupportedAlgorithms,
    /// Without these, any certificate is taken.
    known: Option<Known>,
}

#[derive(Debug)]
struct Known {
    roots: RootCertStore,
    certificates: Vec<CertificateDer<'static>>,
    checks_name: bool,
}

impl ServerCertVerifier for Verifier {
    fn verify_server_cert(
        &self,
        certificate: &CertificateDer<'_>,
        intermediates: &[CertificateDer<'_>],
        server: &ServerName<'_>,
        _: &[u8],
        now: UnixTime,
    ) -> Result<ServerCertVerified, Error> {
        let Some(Known {
            roots,
            certificates,
            checks_name,
        }) = &self.known
        else {
            return Ok(ServerCertVerified::assertion());
        };
        if certificates.contains(certificate) {
            // A self-signed certificate is marked as an authority's, which rustls does not take
            // from a server.
            check_dates(&contents(certificate)?, now)?;
        } else {
            let parsed = ParsedCertificate::try_from(certificate)?;
            verify_server_cert_signed_by_trust_anchor(
                &parsed,
                roots,
                intermediates,
                now,
                self.algorithms.all,
            )?;
        }
        if *checks_name && !is_named_by_subject(&contents(certificate)?, server) {
            verify_server_name(&ParsedCertificate::try_from(certificate)?, server)?;
        }
        Ok(ServerCertVerified::assertion())
    }

    fn verify_tls12_signature(
        &self,
        message: &[u8],
        certificate: &CertificateDer<'_>,
        signed: &DigitallySignedStruct,
    ) -> Result<HandshakeSignatureValid, Error> {
        let key = contents(certificate)?.subject_public_key_info;
        let schemes = self
            .algorithms
            .mapping
            .iter()
            .filter(|(scheme, _)| *scheme == signed.scheme);
        // In TLS 1.2 a scheme does not name the curve. An algorithm for another curve cannot read
        // the key.
        let is_valid = schemes
            .flat_map(|(_, algorithms)| *algorithms)
            .any(|algorithm| {
                algorithm
                    .verify_signature(
                        key.subject_public_key.raw_bytes(),
                        message,
                        signed.signature(),
                    )
                    .is_ok()
            });
        if is_valid {
            Ok(HandshakeSignatureValid::assertion())
        } else {
            Err(CertificateError::BadSignature.into())
        }
    }

    fn verify_tls13_signature(
        &self,
        message: &[u8],
        certificate: &CertificateDer<'_>,
        signed: &DigitallySignedStruct,
    ) -> Result<HandshakeSignatureValid, Error> {
        let key = contents(certificate)?
            .subject_public_key_info
            .to_der()
            .map_err(|_| CertificateError::BadEncoding)?;
        crypto::verify_tls13_signature_with_raw_key(
            message,
            &SubjectPublicKeyInfoDer::from(key),
            signed,
            &self.algorithms,
        )
    }

    fn supported_verify_schemes(&self) -> Vec<SignatureScheme> {
        self.algorithms.supported_schemes()
    }
}

fn contents(certificate: &CertificateDer<'_>) -> Result<TbsCertificate, CertificateError> {
    let certificate =
        x509_cert::Certificate::from_der(certificate).map_err(|_| CertificateError::BadEncoding)?;
    Ok(certificate.tbs_certificate)
}

fn check_dates(certificate: &TbsCertificate, now: UnixTime) -> Result<(), CertificateError> {
    if now.as_secs() < certificate.validity.not_before.to_unix_duration().as_secs() {
        Err(CertificateError::NotValidYet)
    } else if now.as_secs() > certificate.validity.not_after.to_unix_duration().as_secs() {
        Err(CertificateError::Expired)
    } else {
        Ok(())
    }
}

/// A certificate without alternative names goes by its common name, as in libpq.
fn is_named_by_subject(certificate: &TbsCertificate, server: &ServerName<'_>) -> bool {
    let mut attributes = certificate.subject.0.iter().flat_map(|part| part.0.iter());
    let name = attributes.find(|attribute| attribute.oid == COMMON_NAME);
    matches!(certificate.get::<SubjectAltName>(), Ok(None))
        && name.is_some_and(|name| {
            name.value
                .value()
                .eq_ignore_ascii_case(server.to_str().as_bytes())
        })
}
