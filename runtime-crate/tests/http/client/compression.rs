//! Replies that reach the client compressed.

use std::io::Read;

use flate2::Compression;
use flate2::bufread::{DeflateEncoder, GzEncoder, ZlibEncoder};
use tsl_runtime::http::client;
use tsl_runtime::prelude::*;

use super::{accept_one, get_reply, reflect};

const TEXT: &str = "high water at Åland";

fn packed(mut encoder: impl Read) -> Vec<u8> {
    let mut bytes = Vec::new();
    encoder.read_to_end(&mut bytes).unwrap();
    bytes
}

fn gzip(bytes: impl AsRef<[u8]>) -> Vec<u8> {
    packed(GzEncoder::new(bytes.as_ref(), Compression::fast()))
}

fn get_encoded(encoding: &str, body: &[u8]) -> Result<Response, Error> {
    let length = body.len();
    let head = format!(
        "HTTP/1.0 200 OK\r\nContent-Encoding: {encoding}\r\nContent-Length: {length}\r\n\r\n"
    );
    get_reply(&[head.as_bytes(), body].concat())
}

#[test]
fn gzip_is_asked_for_unless_the_script_wants_a_range_or_another_encoding() {
    for (name, value, expected) in [
        ("Accept", "*/*", "gzip"),
        ("Range", "bytes=4-", "identity"),
        ("accept-encoding", "deflate", "deflate"),
    ] {
        let port = accept_one(|mut stream| reflect(&mut stream));
        let head = client::get(&format!("http://127.0.0.1:{port}"))
            .header(name, value)
            .send()
            .unwrap()
            .body;
        let asked: Vec<&str> = head
            .lines()
            .filter_map(|line| line.strip_prefix("accept-encoding: "))
            .collect();
        assert_eq!(asked, [expected]);
    }
}

#[test]
fn a_compressed_reply_arrives_as_text_without_the_headers_of_its_packed_form() {
    let zlib = packed(ZlibEncoder::new(TEXT.as_bytes(), Compression::fast()));
    for (encoding, body) in [
        ("gzip", gzip(TEXT)),
        ("X-GZIP", gzip(TEXT)),
        ("gzip", [gzip(&TEXT[..5]), gzip(&TEXT[5..])].concat()),
        ("deflate, identity, gzip", gzip(&zlib)),
        ("deflate", zlib),
        (
            "deflate",
            packed(DeflateEncoder::new(TEXT.as_bytes(), Compression::fast())),
        ),
    ] {
        let response = get_encoded(encoding, &body).unwrap();
        assert_eq!(
            (response.body.as_str(), response.headers.length()),
            (TEXT, 0),
            "{encoding}"
        );
    }
}

#[test]
fn a_body_that_only_claims_an_encoding_is_left_as_it_is() {
    for (encoding, body) in [
        ("gzip", ""),
        ("deflate", ""),
        ("gzip", TEXT),
        ("UTF-8", TEXT),
    ] {
        assert_eq!(get_encoded(encoding, body.as_bytes()).unwrap().body, body);
    }
}

#[test]
fn a_reply_that_cannot_be_unpacked_is_an_error() {
    let whole = gzip(TEXT);
    let mut damaged = whole.clone();
    damaged[whole.len() - 6] ^= 1;
    let deflated = packed(DeflateEncoder::new(TEXT.as_bytes(), Compression::fast()));
    for (encoding, body, cause) in [
        ("gzip", &whole[..whole.len() - 9], "not valid gzip"),
        ("gzip", &damaged, "not valid gzip"),
        (
            "deflate",
            &deflated[..deflated.len() - 4],
            "not valid deflate",
        ),
        ("br", b"\x8b\xff", "compressed with br"),
        ("gzip,gzip,gzip,gzip,gzip", &whole, "more than 4 encodings"),
    ] {
        let error = get_encoded(encoding, body).unwrap_err();
        assert!(error.message.contains(cause), "{error}");
    }
}

#[test]
fn the_limit_holds_for_the_unpacked_reply() {
    let error = get_encoded("gzip", &gzip(vec![b'a'; 1 << 20]).repeat(65)).unwrap_err();
    assert!(error.message.ends_with("larger than 64 MiB"), "{error}");
}
