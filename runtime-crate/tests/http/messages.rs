//! The forms of a response, and what may never be sent.

use std::io::Write;
use std::net::TcpStream;

use tsl_runtime::prelude::*;

use crate::program::Program;
use crate::{fault_of, wire};

const TEXT: &str = "text/plain; charset=utf-8";
const JSON: &str = "application/json";

#[derive(Clone, Copy, PartialEq)]
enum Side {
    Port,
}

impl Side {
    const ALL: [Self; 1] = [Self::Port];

    fn value(self) -> &'static str {
        "left"
    }
}

serde_by_value!(Side);

#[test]
fn a_string_is_text_and_anything_else_is_json() {
    for (response, body, content_type) in [
        (Response::new(200, "a \"b\""), "a \"b\"", TEXT),
        (Response::new(200, &Some("a")), "a", TEXT),
        (Response::new(200, &Json::from("a")), "a", TEXT),
        (
            Response::new(200, &Shared::new(String::from("a"))),
            "a",
            TEXT,
        ),
        (Response::new(200, &Side::Port), "\"left\"", JSON),
        (Response::new(200, &None::<String>), "null", JSON),
        (Response::new(200, &2.0), "2.0", JSON),
        (
            Response::new(200, &Map::from([("z", ["é"]), ("a", [""])])),
            r#"{"z":["é"],"a":[""]}"#,
            JSON,
        ),
    ] {
        assert_eq!(
            (
                response.body.as_str(),
                response.headers["Content-Type"][0].as_str()
            ),
            (body, content_type)
        );
    }
    assert!(Response::empty(204).headers.is_empty());
}

#[test]
fn given_headers_replace_the_default_and_take_one_value_or_several() {
    let given =
        json::parse(r#"{"content-TYPE": "text/csv", "set-cookie": ["a=1", "b=2"]}"#).unwrap();
    let response = Response::text(200, "").with_headers(&given);
    assert_eq!(
        response.headers.show().to_string(),
        "{Content-Type: [text/csv], Set-Cookie: [a=1, b=2]}"
    );
    let one_by_one = Response::text(200, "").with_header("content-TYPE", "text/csv");
    assert_eq!(
        one_by_one.with_header("set-cookie", ["a=1", "b=2"]),
        response
    );
    assert!(fault_of(|| Response::empty(200).with_header("X-Note", "a\nb")).contains("line break"));
}

#[test]
fn headers_are_found_in_any_case_however_many_there_are() {
    let mut headers = http::headers(
        (0..30)
            .map(|n| (format!("x-N{n}"), vec![n.to_string()]))
            .collect(),
    );
    headers.insert("X-n29".into(), vec!["last".into()]);
    headers.delete("x-n0");
    assert_eq!(
        (headers.len(), headers.keys().next().unwrap().as_str()),
        (29, "X-N1")
    );
    assert_eq!(headers.clone()["x-n29"], ["last"]);
    assert!(!headers.contains_key("x-n") && !headers.contains_key(""));
    assert!(!Map::from([("X-N1".to_owned(), 1)]).contains_key("x-n1"));
}

#[test]
fn a_bad_status_or_header_is_a_fault() {
    for status in [-1, 0, 101, 600, 65_736] {
        assert!(fault_of(|| Response::empty(status)).ends_with(&format!("not {status}")));
    }
    let with =
        |name, value| fault_of(|| Response::empty(200).with_headers(&Map::from([(name, value)])));
    assert!(with("X-Note", "hush\r\nX-Other: 1").contains("X-Note holds a line break"));
    assert!(!with("X-Note", "hush\n").contains("hush"));
    assert!(with("X Note", "a").contains("not a valid header name"));
    assert!(
        fault_of(|| Response::empty(200).with_headers(&Map::from([("X-Count", 1)])))
            .contains("strings")
    );
}

#[test]
fn the_wire_holds_only_what_is_valid() {
    let (program, port) = Program::serve(|| {
        let server = http::Server::new();
        server.get("/status", |_| Response {
            status: 1000,
            ..Response::empty(200)
        });
        server.get("/header", |_| {
            let mut response = Response::empty(200);
            response
                .headers
                .insert("X-Note".into(), vec!["a\r\nX-Other: 1".into()]);
            response
        });
        server.get("/length", |_| {
            let headers = Map::from([
                ("Content-Length", vec!["1"]),
                ("Set-Cookie", vec!["a=1", "b=2"]),
            ]);
            Response::text(200, "four").with_headers(&headers)
        });
        server.start(0);
    });
    assert_eq!(wire::get(port, "/status").status, 500);
    let refused = wire::get(port, "/header");
    assert_eq!(
        (
            refused.status,
            refused.header("X-Note"),
            refused.header("X-Other")
        ),
        (500, None, None)
    );
    let sent = wire::get(port, "/length");
    assert_eq!(
        (sent.summary(), sent.header("Content-Length")),
        ((200, "four"), Some("4"))
    );
    assert!(
        sent.head.contains("Set-Cookie: a=1\r\nSet-Cookie: b=2"),
        "{}",
        sent.head
    );
    let errors = program.stop().errors;
    assert!(
        errors.contains("not 1000") && errors.contains("X-Note holds a line break"),
        "{errors}"
    );
}

#[test]
fn a_header_beyond_ascii_is_sent_as_utf8() {
    let (_program, port) = Program::serve(|| {
        let server = http::Server::new();
        server.get("/", |_| {
            Response::empty(303).with_header("Location", "/häfen/東京")
        });
        server.start(0);
    });
    assert_eq!(wire::get(port, "/").header("Location"), Some("/häfen/東京"));
}

#[test]
fn a_205_has_no_body() {
    let (_program, port) = Program::serve(|| {
        let server = http::Server::new();
        server.get("/", |_| Response::text(205, "cleared"));
        server.start(0);
    });
    let answer = wire::get(port, "/");
    assert_eq!(
        (answer.summary(), answer.header("Content-Length")),
        ((205, ""), Some("0"))
    );
}

#[test]
fn a_request_names_one_host_unless_it_is_of_the_old_protocol() {
    let (_program, port) = Program::serve(|| http::Server::new().start(0));
    for (rest, status) in [
        ("1.1", 400),
        ("1.1\r\nHost: a\r\nHost: b", 400),
        ("1.1\r\nHost: a", 404),
        ("1.0", 404),
    ] {
        let mut stream = TcpStream::connect(("127.0.0.1", port)).unwrap();
        stream
            .write_all(format!("GET / HTTP/{rest}\r\nConnection: close\r\n\r\n").as_bytes())
            .unwrap();
        assert_eq!(wire::Answer::read(stream).status, status, "{rest}");
    }
}
