//! Which calls the client repeats when the server closes a connection.

use std::io::Write;
use std::net::TcpListener;
use std::thread;

use tsl_runtime::http::client::{self, Call};

use super::{answer, read_request};

const KEPT: &str = "HTTP/1.1 200 OK\r\nContent-Length: 4\r\n\r\nkept";
const LAST: &str = "HTTP/1.0 200 OK\r\nContent-Length: 4\r\n\r\nlast";
const SILENCE: &str = "";

/// Gives the URL of a server that sends these replies on each connection in turn, and closes it
/// after the last.
fn server(connections: &'static [&'static [&'static str]]) -> String {
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let url = format!("http://{}", listener.local_addr().unwrap());
    thread::spawn(move || {
        for replies in connections {
            let (mut stream, _) = listener.accept().unwrap();
            replies
                .iter()
                .for_each(|reply| answer(&mut stream, reply.as_bytes()).unwrap());
        }
    });
    url
}

fn outcome(call: Call) -> String {
    call.send()
        .map_or_else(|error| error.message, |response| response.body)
}

#[test]
fn get_put_and_delete_are_repeated_when_a_kept_connection_was_closed() {
    for method in [
        client::get,
        |url: &str| client::put(url).body("again"),
        client::delete,
    ] {
        let url = server(&[&[KEPT, SILENCE], &[LAST]]);
        assert_eq!(
            [outcome(client::get(&url)), outcome(method(&url))],
            ["kept", "last"]
        );
    }
}

#[test]
fn post_and_patch_are_never_repeated() {
    for method in [client::post, client::patch] {
        let url = server(&[&[KEPT, SILENCE], &[LAST]]);
        assert_eq!(outcome(client::get(&url)), "kept");
        assert!(outcome(method(&url)).contains("closed a kept connection without a reply"));
        assert_eq!(outcome(client::get(&url)), "last");
    }
}

#[test]
fn nothing_is_repeated_twice_or_on_a_new_connection_or_after_part_of_a_reply() {
    for (url, successes) in [
        (server(&[&[KEPT, SILENCE], &[SILENCE], &[LAST]]), 1),
        (server(&[&[SILENCE], &[LAST]]), 0),
        (server(&[&[KEPT, "HTTP/1.1 2"], &[LAST]]), 1),
    ] {
        (0..successes).for_each(|_| assert_eq!(outcome(client::get(&url)), "kept"));
        assert!(client::get(&url).send().is_err());
        assert_eq!(outcome(client::get(&url)), "last");
    }
}

#[test]
fn a_repeat_passes_over_other_kept_connections() {
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let url = format!("http://{}", listener.local_addr().unwrap());
    thread::spawn(move || {
        // Neither is answered before both are open, so the client keeps two.
        for mut stream in [(); 2].map(|()| listener.accept().unwrap().0) {
            read_request(&mut stream).unwrap();
            stream.write_all(KEPT.as_bytes()).unwrap();
            thread::spawn(move || read_request(&mut stream));
        }
        answer(&mut listener.accept().unwrap().0, LAST.as_bytes()).unwrap();
    });
    thread::scope(|scope| {
        for _ in 0..2 {
            scope.spawn(|| assert_eq!(outcome(client::get(&url)), "kept"));
        }
    });
    assert_eq!(outcome(client::get(&url)), "last");
}
