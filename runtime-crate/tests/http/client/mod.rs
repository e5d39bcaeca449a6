//! The client, against servers that each test starts.

mod compression;
mod proxies;
mod repeats;

use std::io::{self, BufRead, BufReader, Read, Write};
use std::net::{TcpListener, TcpStream};
use std::sync::Arc;
use std::thread;

use rustls::pki_types::PrivateKeyDer;
use tsl_runtime::http::client;
use tsl_runtime::prelude::*;
use tsl_runtime::println;

use crate::hosted::Host;
use crate::program::Program;
use crate::{fault_of, summary};

/// A server whose `/echo` describes the request, and whose `/move/:status` redirects to the query's
/// `to`.
fn echo() -> (Host, String) {
    let describe = |request: Request| {
        let headers = ["Content-Type", "Authorization", "Cookie", "X-Api-Key"]
            .map(|name| request.headers.get(name));
        let values: Vec<_> = headers.into_iter().flatten().flatten().cloned().collect();
        Response::text(
            200,
            format!("{} {} {}", request.method, values.show(), request.body),
        )
    };
    let redirect = |request: Request| {
        let to = request.query.get("to").map_or("302", |to| &to[0]);
        Response::empty(request.params["status"].parse().unwrap())
            .with_headers(&Map::from([("Location", to)]))
    };
    let server = http::Server::new();
    for add in [
        http::Server::get,
        http::Server::post,
        http::Server::put,
        http::Server::patch,
        http::Server::delete,
    ] {
        add(&server, "/echo", describe);
    }
    server.get("/move/:status", redirect);
    server.post("/move/:status", redirect);
    let host = Host::of(&server);
    let url = format!("http://127.0.0.1:{}", host.port);
    (host, url)
}

/// Serves one connection, and gives its port.
fn accept_one(serve: impl FnOnce(TcpStream) -> io::Result<()> + Send + 'static) -> u16 {
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let port = listener.local_addr().unwrap().port();
    thread::spawn(move || serve(listener.accept()?.0));
    port
}

/// Reads one request, and gives its head in lower case.
fn read_request(stream: &mut impl Read) -> io::Result<String> {
    let mut reader = BufReader::new(stream);
    let mut head = String::new();
    while !head.ends_with("\r\n\r\n") {
        if reader.read_line(&mut head)? == 0 {
            return Err(io::ErrorKind::UnexpectedEof.into());
        }
    }
    let head = head.to_ascii_lowercase();
    let length = head
        .lines()
        .find_map(|line| line.strip_prefix("content-length: "))
        .unwrap_or("0");
    reader.read_exact(&mut vec![0; length.parse().unwrap()])?;
    Ok(head)
}

/// Answers one request with its own head.
fn reflect(stream: &mut (impl Read + Write)) -> io::Result<()> {
    let head = read_request(stream)?;
    write!(
        stream,
        "HTTP/1.1 200 OK\r\nContent-Length: {}\r\n\r\n{head}",
        head.len()
    )?;
    stream.flush()
}

fn answer(stream: &mut (impl Read + Write), reply: &[u8]) -> io::Result<()> {
    read_request(stream)?;
    stream.write_all(reply)?;
    stream.flush()
}

fn get_reply(reply: &[u8]) -> Result<Response, Error> {
    let reply = reply.to_vec();
    let port = accept_one(move |mut stream| answer(&mut stream, &reply));
    client::get(&format!("http://127.0.0.1:{port}")).send()
}

#[test]
fn every_method_sends_its_body_and_headers() {
    let (_host, base) = echo();
    let url = &format!("{base}/echo");
    for (call, expected) in [
        (
            client::get(url).headers(&Map::from([("cookie", ["a", "b"])])),
            "GET [a, b] ",
        ),
        (
            client::post(url).body("rå"),
            "POST [text/plain; charset=utf-8] rå",
        ),
        (
            client::put(url).body(&Map::from([("knots", 2.0)])),
            r#"PUT [application/json] {"knots":2.0}"#,
        ),
        (
            client::patch(url)
                .body("a,b")
                .headers(&Map::from([("content-type", "text/csv")])),
            "PATCH [text/csv] a,b",
        ),
        (client::delete(url), "DELETE [] "),
    ] {
        assert_eq!(summary(&call.send().unwrap()), (200, expected));
    }
    let missing = client::get(&base).send().unwrap();
    assert_eq!((missing.status, missing.ok()), (404, false));
    assert!(
        fault_of(|| client::get(url).headers(&Map::from([("X-Api-Key", "a\nb")])))
            .contains("line break")
    );
}

#[test]
fn a_redirect_keeps_the_body_only_if_its_status_says_so() {
    let (_host, base) = echo();
    for (status, expected) in [
        (302, "GET [] "),
        (303, "GET [] "),
        (307, "POST [application/json] 7"),
    ] {
        let response = client::post(&format!("{base}/move/{status}?to=../echo"))
            .body(&7)
            .send()
            .unwrap();
        assert_eq!(summary(&response), (200, expected));
    }
    let error = client::get(&format!("{base}/move/302")).send().unwrap_err();
    assert!(error.message.ends_with("more than 10 redirects"), "{error}");
}

#[test]
fn credentials_do_not_follow_a_redirect_to_another_origin() {
    let (_first, base) = echo();
    let (_second, other) = echo();
    let secrets = Map::from([("Authorization", "a"), ("Cookie", "b"), ("X-Api-Key", "c")]);
    let moved = |to: &str| {
        client::get(&format!("{base}/move/302?to={to}/echo"))
            .headers(&secrets)
            .send()
            .unwrap()
            .body
    };
    assert_eq!(moved(&base), "GET [a, b, c] ");
    assert_eq!(moved(&other), "GET [] ");
    assert_eq!(moved(&base.replace("127.0.0.1", "localhost")), "GET [] ");
}

#[test]
fn the_user_and_password_of_a_url_are_sent_decoded() {
    let (_host, base) = echo();
    let call = |user: &str| {
        client::get(&format!(
            "{}/echo",
            base.replace("//", &format!("//{user}@"))
        ))
    };
    // They stand for `me@sea:a/b` and `me:`.
    assert_eq!(
        call("me%40sea:a%2Fb").send().unwrap().body,
        "GET [Basic bWVAc2VhOmEvYg==] "
    );
    assert_eq!(call("me").send().unwrap().body, "GET [Basic bWU6] ");
    assert_eq!(
        call("me:a")
            .header("Authorization", "own")
            .send()
            .unwrap()
            .body,
        "GET [own] "
    );
}

#[test]
fn a_connection_is_used_again() {
    let port = accept_one(|mut stream| {
        (0..3).try_for_each(|_| {
            answer(
                &mut stream,
                b"HTTP/1.1 200 OK\r\nContent-Length: 2\r\n\r\nok",
            )
        })
    });
    for _ in 0..3 {
        assert_eq!(
            client::get(&format!("http://127.0.0.1:{port}"))
                .send()
                .unwrap()
                .body,
            "ok"
        );
    }
}

#[test]
fn a_failure_names_its_cause_and_no_secret() {
    // Bound, so that nobody else has the port, but not listening.
    let closed = tokio::net::TcpSocket::new_v4().unwrap();
    closed.bind(([127, 0, 0, 1], 0).into()).unwrap();
    let address = closed.local_addr().unwrap();
    let refused = client::get(&format!("http://me:hush@{address}/a?key=hush"))
        .send()
        .unwrap_err()
        .message;
    assert!(
        refused.starts_with(&format!("GET http://{address}/a failed: "))
            && refused.contains("refused"),
        "{refused}"
    );
    assert!(!refused.contains("hush"));
    assert!(
        client::get("harbour")
            .send()
            .unwrap_err()
            .message
            .contains("http://")
    );
    assert!(get_reply(b"HTTP/1.1 200 OK\r\nContent-Length: 9\r\n\r\nhalf").is_err());
}

#[test]
fn a_reply_must_be_text() {
    let latin = get_reply(
        b"HTTP/1.0 200 OK\r\nContent-Type: text/plain; charset=ISO-8859-1\r\n\r\ncaf\xe9",
    );
    assert_eq!(latin.unwrap().body, "café");
    let quoted =
        get_reply(b"HTTP/1.0 200 OK\r\nContent-Type: text/csv;header=absent; CharSet=\"iso-8859-1\"\r\n\r\n\xe5");
    assert_eq!(quoted.unwrap().body, "å");
    let error =
        get_reply(b"HTTP/1.0 200 OK\r\nContent-Type: image/png\r\n\r\n\x89\xff").unwrap_err();
    assert!(
        error
            .message
            .ends_with("(status 200, image/png) is not UTF-8 text"),
        "{error}"
    );
}

#[test]
fn a_reply_may_have_64_mib() {
    let port = accept_one(|mut stream| {
        answer(&mut stream, b"HTTP/1.0 200 OK\r\n\r\n")?;
        stream.write_all(&vec![b'a'; 65 << 20])
    });
    let error = client::get(&format!("http://127.0.0.1:{port}"))
        .send()
        .unwrap_err();
    assert!(error.message.ends_with("larger than 64 MiB"), "{error}");
}

/// The settings of an HTTPS server with a new certificate for `name`, and that certificate.
fn secure_settings(name: &str) -> (Arc<rustls::ServerConfig>, String) {
    let identity = rcgen::generate_simple_self_signed([name.to_owned()]).unwrap();
    let key = PrivateKeyDer::Pkcs8(identity.signing_key.serialize_der().into());
    #[allow(
        deprecated,
        reason = "it is the provider that the client is built with"
    )]
    let provider = Arc::new(rustls::crypto::ring::default_provider());
    let settings = rustls::ServerConfig::builder_with_provider(provider)
        .with_safe_default_protocol_versions()
        .unwrap();
    let settings = settings
        .with_no_client_auth()
        .with_single_cert(vec![identity.cert.der().clone()], key)
        .unwrap();
    (settings.into(), identity.cert.pem())
}

/// Serves HTTPS once with a new certificate for `name`, and gives the port and the certificate.
fn secure_server(name: &str) -> (u16, String) {
    let (settings, certificate) = secure_settings(name);
    let port = accept_one(|stream| {
        let mut stream =
            rustls::StreamOwned::new(rustls::ServerConnection::new(settings).unwrap(), stream);
        answer(
            &mut stream,
            b"HTTP/1.1 200 OK\r\nContent-Length: 6\r\n\r\nsealed",
        )
    });
    (port, certificate)
}

#[test]
fn https_needs_a_trusted_certificate_for_the_name() {
    let script = || {
        let url = format!("https://127.0.0.1:{}", os::env("PORT").unwrap());
        println!(
            "{}",
            client::get(&url)
                .send()
                .map_or_else(|error| error.message, |response| response.body)
        );
    };
    if os::env("PORT").is_some() {
        Program::start(&[], script);
    }
    for (name, trusted, expected) in [
        ("127.0.0.1", true, "sealed"),
        ("127.0.0.1", false, "certificate"),
        ("other.test", true, "not valid for name"),
    ] {
        let (port, certificate) = secure_server(name);
        let another = rcgen::generate_simple_self_signed([name.to_owned()])
            .unwrap()
            .cert
            .pem();
        let roots = tempfile::NamedTempFile::new().unwrap();
        std::fs::write(&roots, if trusted { certificate } else { another }).unwrap();
        let environment = [
            ("PORT", &*port.to_string()),
            ("SSL_CERT_FILE", roots.path().to_str().unwrap()),
        ];
        let line = Program::start(&environment, script).line();
        assert!(line.contains(expected), "{line}");
    }
}
