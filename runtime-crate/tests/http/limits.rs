//! What a server refuses before any handler sees it.

use tsl_runtime::prelude::*;

use crate::program::Program;
use crate::wire;

fn measure() {
    let server = http::Server::new();
    server.post("/", |request| Response::new(200, &request.body.len()));
    server
        .post("/json", |request| {
            Response::empty(if request.json().is_ok() { 204 } else { 422 })
        })
        .quick();
    server.start(0);
}

#[test]
fn a_body_may_have_8_mib() {
    let (_program, port) = Program::serve(measure);
    assert_eq!(
        wire::post(port, "/", &vec![b'a'; 8 << 20]).summary(),
        (200, "8388608")
    );
    assert_eq!(
        wire::post(port, "/", &vec![b'a'; (8 << 20) + 1]).status,
        413
    );
}

#[test]
fn the_limit_on_a_body_can_be_set_and_holds_however_it_is_sent() {
    let mut program = Program::start(&[("TSL_MAX_BODY", "10")], measure);
    let port = program.port();
    let chunked =
        |chunks: &[u8]| wire::ask(port, "POST /", &["Transfer-Encoding: chunked"], chunks);
    assert_eq!(
        chunked(b"5\r\naaaaa\r\n5\r\nbbbbb\r\n0\r\n\r\n").summary(),
        (200, "10")
    );
    assert_eq!(
        chunked(b"5\r\naaaaa\r\n6\r\nbbbbbb\r\n0\r\n\r\n").status,
        413
    );
    assert_eq!(
        wire::ask(
            port,
            "POST /",
            &["Content-Length: 11", "Expect: 100-continue"],
            b""
        )
        .status,
        413
    );
}

#[test]
fn a_limit_that_is_no_size_is_a_fault() {
    let ending = Program::start(&[("TSL_MAX_BODY", "lots")], measure).wait();
    assert_eq!(ending.status, Some(1));
    assert!(
        ending
            .errors
            .contains("TSL_MAX_BODY must be a number of bytes"),
        "{}",
        ending.errors
    );
}

#[test]
fn malformed_requests_are_refused_and_the_server_goes_on() {
    let (_program, port) = Program::serve(measure);
    assert_eq!(
        wire::post(port, "/", b"caf\xe9").summary(),
        (400, "The body is not UTF-8")
    );
    assert_eq!(
        wire::post(port, "/%ff", b"").summary(),
        (400, "The path is not UTF-8")
    );
    assert_eq!(
        wire::post(port, "/?q=%ff", b"").summary(),
        (400, "The query is not UTF-8")
    );
    let with_header = |bytes| {
        wire::ask(
            port,
            "POST /",
            &[&format!("X-Pad: {}", "a".repeat(bytes))],
            b"",
        )
        .status
    };
    assert_eq!((with_header(60_000), with_header(70_000)), (200, 431));
    let nested = |depth| {
        wire::post(
            port,
            "/json",
            ("[".repeat(depth) + &"]".repeat(depth)).as_bytes(),
        )
        .status
    };
    assert_eq!(
        (nested(2000), nested(2001), nested(1_000_000)),
        (204, 422, 422)
    );
}
