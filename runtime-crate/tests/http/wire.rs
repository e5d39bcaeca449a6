//! HTTP written and read by hand, to see exactly what is on the wire.

use std::io::{Read, Write};
use std::net::TcpStream;
use std::time::Duration;

#[derive(Debug)]
pub struct Answer {
    pub status: u16,
    pub head: String,
    pub body: Vec<u8>,
}

impl Answer {
    pub fn read(mut stream: TcpStream) -> Self {
        let mut bytes = Vec::new();
        // A server that refuses a request half-way may reset the connection after its answer.
        let ending = stream.read_to_end(&mut bytes);
        let end = bytes.windows(4).position(|four| four == b"\r\n\r\n");
        let end = end.unwrap_or_else(|| panic!("no answer: {ending:?}"));
        let head = String::from_utf8_lossy(&bytes[..end]).into_owned();
        Self {
            status: head[9..12].parse().unwrap(),
            head,
            body: bytes[end + 4..].to_vec(),
        }
    }

    pub fn header(&self, name: &str) -> Option<&str> {
        let mut fields = self.head.lines().filter_map(|line| line.split_once(": "));
        fields
            .find(|(found, _)| found.eq_ignore_ascii_case(name))
            .map(|(_, value)| value)
    }

    pub fn summary(&self) -> (u16, &str) {
        (self.status, str::from_utf8(&self.body).unwrap())
    }
}

pub fn get(port: u16, path: &str) -> Answer {
    ask(port, &format!("GET {path}"), &[], b"")
}

pub fn post(port: u16, path: &str, body: &[u8]) -> Answer {
    ask(
        port,
        &format!("POST {path}"),
        &[&format!("Content-Length: {}", body.len())],
        body,
    )
}

pub fn ask(port: u16, method_and_path: &str, headers: &[&str], body: &[u8]) -> Answer {
    Answer::read(send(port, method_and_path, headers, body))
}

/// Sends a request and leaves its answer unread.
pub fn send(port: u16, method_and_path: &str, headers: &[&str], body: &[u8]) -> TcpStream {
    let mut stream = TcpStream::connect(("127.0.0.1", port)).unwrap();
    stream
        .set_read_timeout(Some(Duration::from_secs(60)))
        .unwrap();
    let mut head =
        format!("{method_and_path} HTTP/1.1\r\nHost: 127.0.0.1:{port}\r\nConnection: close\r\n");
    head.extend(headers.iter().flat_map(|header| [*header, "\r\n"]));
    head.push_str("\r\n");
    // If the server has stopped reading, its answer says why.
    stream.write_all(&[head.as_bytes(), body].concat()).ok();
    stream
}
