//! Reads a reply: unpacks its body within the limit, and decodes it as text.

use std::io::{self, Read};

use flate2::bufread::{DeflateDecoder, MultiGzDecoder, ZlibDecoder};
use ureq::http::header::LOCATION;

use super::transport::{Reply, describe};
use crate::http::Response;
use crate::http::headers::{self, Headers};

const MAX_REPLY_MIB: usize = 64;
/// Each may unpack to the limit, so their number bounds the work.
const MAX_ENCODINGS: usize = 4;
const GZIP_START: [u8; 2] = [0x1f, 0x8b];

/// The status and the location, if the reply is a redirect.
pub(super) fn redirect(reply: &Reply) -> Option<(u16, String)> {
    let status = reply.status().as_u16();
    let location = reply
        .headers()
        .get(LOCATION)
        .filter(|_| matches!(status, 301..=303 | 307 | 308))?;
    Some((status, headers::decode_value(location.as_bytes())))
}

/// Reads a short body to its end, which lets the connection be used again. Failing only closes it.
pub(super) fn discard(reply: Reply) {
    io::copy(
        &mut reply.into_body().into_reader().take(1 << 16),
        &mut io::sink(),
    )
    .ok();
}

pub(super) fn read(reply: Reply) -> Result<Response, String> {
    let (head, body) = reply.into_parts();
    let mut received = Headers::ignoring_case();
    for (name, value) in &head.headers {
        headers::append(
            &mut received,
            name.as_str(),
            headers::decode_value(value.as_bytes()),
        );
    }
    let bytes = read_within_limit(body.into_reader(), |error| describe(error.into()))?;
    let bytes = unpack(bytes, &mut received)?;
    let status = head.status.as_u16();
    Ok(Response {
        status: status.into(),
        body: text(bytes, status, &received)?,
        headers: received,
    })
}

fn read_within_limit(
    source: impl Read,
    describe: impl FnOnce(io::Error) -> String,
) -> Result<Vec<u8>, String> {
    let limit = MAX_REPLY_MIB << 20;
    let mut bytes = Vec::new();
    source
        .take(limit as u64 + 1)
        .read_to_end(&mut bytes)
        .map_err(describe)?;
    if bytes.len() > limit {
        Err(format!("the reply is larger than {MAX_REPLY_MIB} MiB"))
    } else {
        Ok(bytes)
    }
}

/// Undoes the encodings that it knows, last first, and leaves the headers describing what remains.
fn unpack(mut bytes: Vec<u8>, received: &mut Headers) -> Result<Vec<u8>, String> {
    let Some(listed) = received.get("Content-Encoding") else {
        return Ok(bytes);
    };
    let listed = listed.join(",").to_ascii_lowercase();
    let mut encodings: Vec<&str> = listed.split(',').map(str::trim).collect();
    encodings.retain(|encoding| !matches!(*encoding, "" | "identity"));
    if encodings.len() > MAX_ENCODINGS {
        return Err(format!("the reply has more than {MAX_ENCODINGS} encodings"));
    }
    while let Some(encoding) = encodings.pop() {
        let Some(decoder) = decoder(encoding, &bytes) else {
            break;
        };
        bytes = read_within_limit(decoder, |error| {
            format!("the reply is not valid {encoding}: {error}")
        })?;
        received.delete("Content-Length");
        if encodings.is_empty() {
            received.delete("Content-Encoding");
        } else {
            received.insert("Content-Encoding".to_owned(), vec![encodings.join(", ")]);
        }
    }
    Ok(bytes)
}

/// There is none for an unknown encoding, an empty body, or text that its server has wrongly called
/// gzip.
fn decoder<'a>(encoding: &str, bytes: &'a [u8]) -> Option<Box<dyn Read + 'a>> {
    let start = *bytes.first_chunk()?;
    let starts_as_zlib = start[0] & 0x0f == 8 && u16::from_be_bytes(start).is_multiple_of(31);
    match encoding {
        "gzip" | "x-gzip" if start == GZIP_START => Some(Box::new(MultiGzDecoder::new(bytes))),
        "deflate" if starts_as_zlib => Some(Box::new(ZlibDecoder::new(bytes))),
        // Some servers leave out the zlib wrapper (RFC 9110, 8.4.1.2).
        "deflate" => Some(Box::new(DeflateDecoder::new(bytes))),
        _ => None,
    }
}

fn text(bytes: Vec<u8>, status: u16, received: &Headers) -> Result<String, String> {
    let bytes = match String::from_utf8(bytes) {
        Ok(text) => return Ok(text),
        Err(error) => error.into_bytes(),
    };
    let first = |name: &str| received.get(name).and_then(|values| values.first());
    let mut content_type = first("Content-Type")
        .map_or("no content type", String::as_str)
        .split(';')
        .map(str::trim);
    let kind = content_type.next().unwrap_or_default();
    let is_latin = content_type.any(|parameter| {
        parameter
            .replace('"', "")
            .eq_ignore_ascii_case("charset=iso-8859-1")
    });
    let compression = first("Content-Encoding")
        .filter(|name| matches!(name.as_str(), "br" | "zstd" | "compress"));
    match compression {
        Some(name) => Err(format!(
            "the reply is compressed with {name}, and the client reads only gzip and deflate"
        )),
        None if is_latin => Ok(headers::decode_value(&bytes)),
        None => Err(format!(
            "the reply (status {status}, {kind}) is not UTF-8 text"
        )),
    }
}
