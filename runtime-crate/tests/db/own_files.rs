//! A program that reads, writes or serves the files of its own database.

use std::os::unix::fs::symlink;

use tsl_runtime::prelude::*;

use crate::assert_mentions;
use crate::processes::{be, run_beside};
use crate::scratch::Scratch;
use crate::transactions::{add, ids};

/// Another process that finds no lock on the database takes itself for the last, and removes the
/// log.
#[track_caller]
fn assert_still_locked(scratch: &Scratch) {
    run_beside(scratch);
    assert!(scratch.file("test.db-wal").exists());
    add(2);
    assert_eq!(ids(), [1, 2]);
}

#[test]
fn no_path_or_link_opens_a_file_of_the_open_database() {
    be(|| drop(ids()));
    let scratch = Scratch::sqlite();
    add(1);
    for name in ["test.db", "test.db-wal", "test.db-shm"] {
        let [soft, hard] = ["soft", "hard"].map(|kind| scratch.file(&format!("{kind}-{name}")));
        symlink(name, &soft).unwrap();
        std::fs::hard_link(scratch.file(name), &hard).unwrap();
        for path in [scratch.file(&format!("./{name}")), soft, hard] {
            let path = path.to_str().unwrap();
            for outcome in [
                fs::read_file(path).map(drop),
                fs::write_file(path, "x"),
                fs::append_file(path, "x"),
            ] {
                assert_mentions(&outcome.unwrap_err().message, &[path, "open database"]);
            }
        }
    }
    assert_still_locked(&scratch);
    db::close();
    assert_eq!(fs::write_file(&scratch.name, ""), Ok(()));
}

#[test]
fn the_log_is_found_beside_the_file_that_a_link_leads_to() {
    let scratch = Scratch::sqlite();
    symlink("test.db", scratch.file("link.db")).unwrap();
    db::configure(scratch.file("link.db").to_str().unwrap());
    add(1);
    let refusal = fs::read_file(scratch.file("test.db-shm").to_str().unwrap()).unwrap_err();
    assert_mentions(&refusal.message, &["open database"]);
}

#[cfg(feature = "server")]
#[test]
fn a_download_that_began_before_the_database_was_opened_costs_it_no_lock() {
    use std::io::{Read, Write};
    use std::net::{TcpListener, TcpStream};

    be(|| drop(ids()));
    let scratch = Scratch::sqlite();
    add(1);
    db::close();
    // More than the sockets hold, so that the file stays open until the client reads on.
    scratch.sql("CREATE TABLE ballast AS SELECT zeroblob(40000000)");
    let folder = scratch.file("");
    let router = http::hosted(move || {
        let server = http::Server::new();
        server.static_files("/", folder.to_str().unwrap());
        server.start(0);
    });
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let address = listener.local_addr().unwrap();
    listener.set_nonblocking(true).unwrap();
    let host = tokio::runtime::Builder::new_multi_thread()
        .worker_threads(1)
        .enable_all()
        .build()
        .unwrap();
    host.spawn(async {
        axum::serve(tokio::net::TcpListener::from_std(listener).unwrap(), router).await
    });
    let get = |name: &str| {
        let mut stream = TcpStream::connect(address).unwrap();
        write!(
            stream,
            "GET /{name} HTTP/1.1\r\nHost: here\r\nConnection: close\r\n\r\n"
        )
        .unwrap();
        let mut start = [0; 12];
        stream.read_exact(&mut start).unwrap();
        (String::from_utf8_lossy(&start[9..]).into_owned(), stream)
    };

    let (status, mut download) = get("test.db");
    assert_eq!(status, "200");
    assert_eq!(ids(), [1]);
    assert!(std::io::copy(&mut download, &mut std::io::sink()).unwrap() > 40_000_000);
    for name in ["test.db", "test.db-wal", "test.db-shm"] {
        assert_eq!(get(name).0, "404");
    }
    drop(host);
    assert_still_locked(&scratch);
}
