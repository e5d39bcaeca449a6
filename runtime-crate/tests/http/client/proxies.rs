//! What a proxy receives. Each is a mock that answers for the server too, so no other name is ever
//! looked up.

use std::io::{self, Write};
use std::net::{TcpListener, TcpStream};
use std::sync::Arc;
use std::thread;

use rustls::{ServerConfig, ServerConnection, StreamOwned};
use tsl_runtime::http::client;
use tsl_runtime::prelude::*;
use tsl_runtime::println;

use super::{accept_one, answer, read_request, reflect, secure_settings};
use crate::program::Program;

/// Calls `CALLED_URL` twice, and prints each body or error on one line.
fn script() {
    let url = os::env("CALLED_URL").unwrap();
    for call in [client::get(&url), client::put(&url).body("a/b")] {
        let outcome = call
            .send()
            .map_or_else(|error| error.message, |response| response.body);
        println!("{}", outcome.replace("\r\n", "|"));
    }
}

fn outcomes(url: &str, variable: &str, proxy: &str, certificate: &str) -> [String; 2] {
    if os::env("CALLED_URL").is_some() {
        Program::start(&[], script);
    }
    let roots = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&roots, certificate).unwrap();
    let mut environment = vec![
        ("NO_PROXY", ""),
        ("no_proxy", ""),
        ("CALLED_URL", url),
        (variable, proxy),
    ];
    environment.push(("SSL_CERT_FILE", roots.path().to_str().unwrap()));
    let mut program = Program::start(&environment, script);
    [program.line(), program.line()]
}

fn assert_holds(head: &str, parts: &[&str]) {
    assert!(parts.iter().all(|part| head.contains(part)), "{head}");
}

fn secured(
    stream: TcpStream,
    settings: &Arc<ServerConfig>,
) -> StreamOwned<ServerConnection, TcpStream> {
    StreamOwned::new(ServerConnection::new(Arc::clone(settings)).unwrap(), stream)
}

#[test]
fn plain_http_is_handed_to_the_proxy_with_its_whole_url() {
    let port = accept_one(|mut stream| (0..2).try_for_each(|_| reflect(&mut stream)));
    let proxy = format!("gate:%2F@127.0.0.1:{port}");
    let [first, second] = outcomes(
        "http://me@shop.invalid:81/a b?c=/d",
        "HTTP_PROXY",
        &proxy,
        "",
    );
    for (head, method) in [(first, "get"), (second, "put")] {
        assert!(
            head.starts_with(&format!(
                "{method} http://shop.invalid:81/a%20b?c=/d http/1.1|"
            )),
            "{head}"
        );
        // In lower case, the credentials `me:` and `gate:/`.
        let credentials = [
            "|authorization: basic bwu6|",
            "|proxy-authorization: basic z2f0ztov|",
        ];
        assert_holds(&head, &credentials);
        assert_holds(&head, &["|host: shop.invalid:81|"]);
    }
}

#[test]
fn a_proxy_may_itself_speak_https() {
    let (settings, certificate) = secure_settings("127.0.0.1");
    let port = accept_one(move |stream| {
        let mut stream = secured(stream, &settings);
        (0..2).try_for_each(|_| reflect(&mut stream))
    });
    let [first, second] = outcomes(
        "http://shop.invalid",
        "HTTP_PROXY",
        &format!("https://127.0.0.1:{port}"),
        &certificate,
    );
    assert_holds(&first, &["get http://shop.invalid/ http/1.1|"]);
    assert_holds(&second, &["put http://shop.invalid/ http/1.1|"]);
}

#[test]
fn https_takes_a_tunnel_and_a_new_one_when_that_was_closed() {
    let (settings, certificate) = secure_settings("shop.invalid");
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let proxy = format!("http://gate:%2F@{}", listener.local_addr().unwrap());
    thread::spawn(move || -> io::Result<()> {
        for stream in listener.incoming().take(2) {
            let mut stream = stream?;
            let head = read_request(&mut stream)?;
            assert_holds(
                &head,
                &[
                    "connect shop.invalid:443 ",
                    "proxy-authorization: basic z2f0ztov",
                ],
            );
            stream.write_all(b"HTTP/1.1 200 OK\r\n\r\n")?;
            let mut tunnel = secured(stream, &settings);
            reflect(&mut tunnel)?;
            read_request(&mut tunnel)?;
        }
        Ok(())
    });
    let [first, second] = outcomes(
        "https://shop.invalid/a",
        "HTTPS_PROXY",
        &proxy,
        &certificate,
    );
    assert!(
        first.starts_with("get /a http/1.1|") && !first.contains("proxy"),
        "{first}"
    );
    assert!(second.starts_with("put /a http/1.1|"), "{second}");
}

#[test]
fn a_failure_names_the_variable_that_chose_the_proxy() {
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let port = listener.local_addr().unwrap().port();
    thread::spawn(move || {
        listener
            .incoming()
            .try_for_each(|stream| answer(&mut stream?, b"HTTP/1.1 403 No\r\n\r\n"))
    });
    let [refused, _] = outcomes(
        "https://shop.invalid",
        "HTTPS_PROXY",
        &format!("127.0.0.1:{port}"),
        "",
    );
    assert_holds(&refused, &["403", "(through the proxy in HTTPS_PROXY)"]);
    let [socks, _] = outcomes(
        "http://shop.invalid",
        "HTTP_PROXY",
        &format!("socks5://127.0.0.1:{port}"),
        "",
    );
    assert_holds(&socks, &["HTTP_PROXY names a SOCKS proxy"]);
}
