//! Starting a server, and ending it.

use std::net::{TcpListener, TcpStream};
use std::time::Duration;

use tempfile::TempDir;
use tsl_runtime::prelude::*;
use tsl_runtime::{Places, println};

use crate::program::Program;
use crate::wire::{self, Answer};

/// Its one route answers once the file named in `GO` exists.
fn wait_for_file() {
    let server = http::Server::new();
    server.get("/", |_| {
        println!("working");
        while !std::path::Path::new(&os::env("GO").unwrap()).exists() {
            time::sleep(5);
        }
        Response::text(200, "done")
    });
    server.start(0);
}

fn wait_until_closed(port: u16) {
    while TcpStream::connect(("127.0.0.1", port)).is_ok() {
        std::thread::sleep(Duration::from_millis(5));
    }
}

/// Keeps the folder from being made again, and left behind, in the program.
fn go_file() -> (Option<TempDir>, String) {
    let folder = os::env("GO").is_none().then(|| TempDir::new().unwrap());
    let path = folder
        .as_ref()
        .map(|folder| folder.path().join("go").to_str().unwrap().to_owned());
    (folder, path.unwrap_or_default())
}

#[test]
fn a_signal_lets_open_requests_finish_and_the_status_is_0() {
    for signal in ["INT", "TERM"] {
        let (_folder, go) = go_file();
        let mut program = Program::start(&[("GO", &go)], wait_for_file);
        let port = program.port();
        let _idle = TcpStream::connect(("127.0.0.1", port)).unwrap();
        let open = wire::send(port, "GET /", &[], b"");
        assert_eq!(program.line(), "working");
        program.signal(signal);
        wait_until_closed(port);
        std::fs::write(go, "").unwrap();
        assert_eq!(Answer::read(open).summary(), (200, "done"));
        let ending = program.wait();
        assert_eq!((ending.status, ending.errors.as_str()), (Some(0), ""));
    }
}

#[test]
fn a_second_signal_ends_the_program_at_once() {
    let (_folder, go) = go_file();
    let mut program = Program::start(&[("GO", &go)], wait_for_file);
    let port = program.port();
    let _open = wire::send(port, "GET /", &[], b"");
    assert_eq!(program.line(), "working");
    program.signal("TERM");
    wait_until_closed(port);
    assert_eq!(program.stop().status, None);
}

#[test]
fn a_port_that_cannot_be_had_is_a_fault_that_says_why() {
    let taken = TcpListener::bind("127.0.0.1:0").unwrap();
    let port = taken.local_addr().unwrap().port().to_string();
    for (port, problem) in [
        (port.as_str(), "is already in use"),
        ("65536", "from 0 to 65535"),
    ] {
        let script = || http::Server::new().start(os::env("PORT").unwrap().parse().unwrap());
        let ending = Program::start(&[("PORT", port)], script).wait();
        assert_eq!((ending.status, ending.output.as_str()), (Some(1), ""));
        assert!(
            [port, problem, "lifecycle.rs:"]
                .iter()
                .all(|part| ending.errors.contains(part)),
            "{}",
            ending.errors
        );
    }
}

/// Linux has all of 127.0.0.0/8 on loopback, and lets two sockets share a port only if their
/// addresses differ.
#[cfg(target_os = "linux")]
#[test]
fn only_the_address_asked_for_is_bound() {
    for (host, bound, free) in [
        ("", "127.0.0.1", "127.0.0.2"),
        ("127.0.0.2", "127.0.0.2", "127.0.0.3"),
    ] {
        let mut program = Program::start(&[("TSL_HOST", host)], || http::Server::new().start(0));
        let port = program.port();
        assert!(TcpStream::connect((bound, port)).is_ok());
        assert!(TcpListener::bind((free, port)).is_ok());
    }
}

#[test]
fn start_returns_at_once_in_a_test_of_the_script() {
    let mut program = Program::start(&[], || {
        tsl_runtime::test(|| http::Server::new().start(0), &Places::NONE);
        println!("went on");
    });
    assert_eq!(program.line(), "went on");
}
