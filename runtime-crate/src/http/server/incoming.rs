//! Reads a request off the wire, within the limits, or says why it is refused.

use std::future::poll_fn;
use std::pin::Pin;
use std::time::Duration;

use axum::body::{Bytes, HttpBody};
use axum::http::Uri;
use axum::http::header::EXPECT;
use axum::http::request::Parts;
use percent_encoding::percent_decode_str;
use tokio::time::timeout;

use crate::http::Response;

const DEFAULT_MAX_BODY: usize = 8 << 20;
/// How long a body that is too large is read and thrown away. Most clients look at no answer until
/// they have sent it.
const DRAIN_TIME: Duration = Duration::from_secs(5);

/// What a client may take for one request.
#[derive(Clone, Copy)]
pub(super) struct Limits {
    pub head_bytes: usize,
    /// Also how long an idle connection is kept.
    pub head_time: Duration,
    pub body_bytes: usize,
    pub body_time: Duration,
    /// How long it may take none of its answer.
    pub stall_time: Duration,
}

impl Limits {
    pub fn from_environment() -> Result<Self, String> {
        Ok(Self {
            head_bytes: 64 << 10,
            head_time: Duration::from_secs(30),
            body_bytes: max_body()?,
            body_time: Duration::from_secs(60),
            stall_time: Duration::from_secs(30),
        })
    }
}

fn max_body() -> Result<usize, String> {
    let setting = std::env::var_os("TSL_MAX_BODY").unwrap_or_default();
    let setting = setting.to_string_lossy();
    if setting.is_empty() {
        return Ok(DEFAULT_MAX_BODY);
    }
    parse_size(&setting).ok_or_else(|| {
        format!(
            "TSL_MAX_BODY must be a number of bytes, such as 65536, 64K or 20M, not {setting:?}"
        )
    })
}

fn parse_size(text: &str) -> Option<usize> {
    let (digits, unit) = text.split_at(
        text.find(|c: char| !c.is_ascii_digit())
            .unwrap_or(text.len()),
    );
    let power = ["", "K", "M", "G"]
        .iter()
        .position(|known| known.eq_ignore_ascii_case(unit))?;
    digits.parse::<usize>().ok()?.checked_mul(1 << (10 * power))
}

/// Gives the body.
pub(super) async fn read<B>(head: &Parts, body: B, limits: Limits) -> Result<String, Response>
where
    B: HttpBody<Data = Bytes> + Unpin,
{
    check_address(&head.uri)?;
    if body.is_end_stream() {
        return Ok(String::new());
    }
    // Boxed, so that the many requests without a body need no room for its timers.
    let bytes = Box::pin(read_body(body, limits, head.headers.contains_key(EXPECT))).await?;
    String::from_utf8(bytes).map_err(|_| Response::text(400, "The body is not UTF-8"))
}

pub(super) fn check_address(uri: &Uri) -> Result<(), Response> {
    for (part, text) in [
        ("path", uri.path()),
        ("query", uri.query().unwrap_or_default()),
    ] {
        if text.contains('%') && percent_decode_str(text).decode_utf8().is_err() {
            return Err(Response::text(400, format!("The {part} is not UTF-8")));
        }
    }
    Ok(())
}

async fn read_body<B>(
    mut body: B,
    limits: Limits,
    awaits_consent: bool,
) -> Result<Vec<u8>, Response>
where
    B: HttpBody<Data = Bytes> + Unpin,
{
    let limit = limits.body_bytes;
    let too_large = || Response::text(413, format!("The body is larger than {limit} bytes"));
    let announced_too_large = body.size_hint().lower() > limit as u64;
    if announced_too_large && awaits_consent {
        return Err(too_large());
    }
    if !announced_too_large {
        let collected = timeout(limits.body_time, collect(&mut body, limit)).await;
        if let Some(bytes) =
            collected.map_err(|_| Response::text(408, "The body took too long to arrive"))??
        {
            return Ok(bytes);
        }
    }
    timeout(DRAIN_TIME, async {
        while let Ok(Some(_)) = next_chunk(&mut body).await {}
    })
    .await
    .ok();
    Err(too_large())
}

/// Gives `None` once the body passes the limit.
async fn collect<B>(body: &mut B, limit: usize) -> Result<Option<Vec<u8>>, Response>
where
    B: HttpBody<Data = Bytes> + Unpin,
{
    let mut bytes = Vec::new();
    while let Some(chunk) = next_chunk(body).await? {
        if chunk.len() > limit - bytes.len() {
            return Ok(None);
        }
        bytes.extend_from_slice(&chunk);
    }
    Ok(Some(bytes))
}

async fn next_chunk<B>(body: &mut B) -> Result<Option<Bytes>, Response>
where
    B: HttpBody<Data = Bytes> + Unpin,
{
    match poll_fn(|context| Pin::new(&mut *body).poll_frame(context)).await {
        Some(Ok(frame)) => Ok(Some(frame.into_data().unwrap_or_default())),
        Some(Err(_)) => Err(Response::text(400, "The body is incomplete or malformed")),
        None => Ok(None),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn sizes_take_a_binary_unit() {
        assert_eq!(
            ["0", "10", "2k", "3M"].map(parse_size),
            [0, 10, 2048, 3 << 20].map(Some)
        );
        assert_eq!(
            ["M", "-1", "1.5M", "2 K", "1T", "99999999999999G"].map(parse_size),
            [None; 6]
        );
    }
}
