//! Static files: what is served, and what is out of reach.

use std::fs;
use std::os::unix::fs::symlink;

use tempfile::TempDir;
use tsl_runtime::{Map, Response, http};

use crate::hosted::Host;
use crate::{summary, wire};

const PICTURE: &[u8] = b"\x89PNG\xff\x00\xfe";

/// A server for the `site` folder of a new tree, under `/files`.
fn site() -> (TempDir, http::Server) {
    let tree = TempDir::new().unwrap();
    for (path, content) in [
        ("private.txt", &b"private"[..]),
        ("site/index.html", b"<h1>home</h1>"),
        ("site/two words.css", b"0123456789"),
        ("site/dot.png", PICTURE),
        ("site/.env", b"private"),
        ("site/.git/config", b"private"),
        ("site/charts/index.html", b"charts"),
        ("site/bare/note.txt", b"note"),
    ] {
        let path = tree.path().join(path);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, content).unwrap();
    }
    for (link, target) in [
        ("out.txt", "../private.txt"),
        ("up", ".."),
        ("env", ".env"),
        ("in.txt", "bare/note.txt"),
    ] {
        symlink(target, tree.path().join("site").join(link)).unwrap();
    }
    let server = http::Server::new();
    server.static_files("/files", tree.path().join("site").to_str().unwrap());
    (tree, server)
}

#[test]
fn files_come_with_their_type_and_folders_give_their_index() {
    let (_tree, server) = site();
    let host = Host::of(&server);
    for (path, body, content_type) in [
        ("/files", &b"<h1>home</h1>"[..], "text/html; charset=utf-8"),
        ("/files/charts/", b"charts", "text/html; charset=utf-8"),
        (
            "/files/two%20words.css",
            b"0123456789",
            "text/css; charset=utf-8",
        ),
        ("/files/in.txt", b"note", "text/plain; charset=utf-8"),
        ("/files/dot.png", PICTURE, "image/png"),
    ] {
        let answer = wire::get(host.port, path);
        assert_eq!(
            (
                answer.status,
                &answer.body[..],
                answer.header("Content-Type")
            ),
            (200, body, Some(content_type))
        );
    }
    assert_eq!(
        wire::post(host.port, "/files/dot.png", b"").header("Allow"),
        Some("GET, HEAD")
    );
    let head = wire::ask(host.port, "HEAD /files/dot.png", &[], b"");
    assert_eq!(
        (head.summary(), head.header("Content-Length")),
        ((200, ""), Some("7"))
    );
}

#[test]
fn nothing_hidden_or_outside_is_served() {
    let (tree, server) = site();
    let host = Host::of(&server);
    let absolute = tree.path().join("private.txt").to_str().unwrap().to_owned();
    let escaped = absolute.replace('/', "%2F");
    let outside = [
        "../private.txt",
        "%2e%2e/private.txt",
        "..%2Fprivate.txt",
        "out.txt",
        "up/private.txt",
    ];
    let others = [
        ".env",
        "%2Eenv",
        ".git/config",
        "env",
        "bare",
        "index.html%00",
        &absolute,
        &escaped,
    ];
    for path in outside.into_iter().chain(others) {
        assert_eq!(
            wire::get(host.port, &format!("/files/{path}")).summary(),
            (404, "Not Found"),
            "{path}"
        );
    }
}

#[test]
fn ranges_and_conditions_hold_with_and_without_middleware() {
    let (_tree, server) = site();
    let host = Host::of(&server);
    let ask = |header: &str| wire::ask(host.port, "GET /files/two%20words.css", &[header], b"");
    for _ in 0..2 {
        let part = ask("Range: bytes=2-4");
        assert_eq!(
            (part.summary(), part.header("Content-Range")),
            ((206, "234"), Some("bytes 2-4/10"))
        );
        assert_eq!(ask("Range: bytes=50-").status, 416);
        assert_eq!(
            ask(&format!(
                "If-Modified-Since: {}",
                part.header("Last-Modified").unwrap()
            ))
            .summary(),
            (304, "")
        );
        server.middleware(|request, next| next(request));
    }
}

#[test]
fn a_range_is_shortened_to_the_file_or_ignored_where_it_cannot_be_used() {
    let (tree, server) = site();
    fs::write(tree.path().join("site/empty.txt"), "").unwrap();
    let host = Host::of(&server);
    let ask = |target: &str, range: &str| {
        wire::ask(host.port, target, &[&format!("Range: {range}")], b"")
    };
    for (range, expected) in [
        ("bytes=-3", (206, "789")),
        ("bytes=-25", (206, "0123456789")),
        ("BYTES=8-", (206, "89")),
        ("bytes=08-400", (206, "89")),
        ("bytes=9-99999999999999999999999", (206, "9")),
        ("bytes=10-", (416, "")),
        ("bytes=10-12", (416, "")),
        ("bytes=-0", (416, "")),
    ] {
        assert_eq!(
            ask("GET /files/two%20words.css", range).summary(),
            expected,
            "{range}"
        );
    }
    for range in [
        "bytes=0-1,4-5",
        "lines=0-1",
        "bytes=5-2",
        "bytes=-",
        "bytes=a-b",
        "bytes=+1-2",
        "é",
    ] {
        assert_eq!(
            ask("GET /files/two%20words.css", range).summary(),
            (200, "0123456789"),
            "{range}"
        );
    }
    assert_eq!(ask("GET /files/empty.txt", "bytes=0-").summary(), (200, ""));
    let head = ask("HEAD /files/two%20words.css", "bytes=2-4");
    assert_eq!(
        (head.status, head.header("Content-Length")),
        (200, Some("10"))
    );
}

#[test]
fn a_download_is_resumed_only_from_the_same_version() {
    let (tree, server) = site();
    let host = Host::of(&server);
    let resume = |from: u8, version: &str| {
        let headers = [
            &*format!("Range: bytes={from}-"),
            &format!("If-Range: {version}"),
        ];
        wire::ask(host.port, "GET /files/two%20words.css", &headers, b"")
    };
    let first = wire::get(host.port, "/files/two%20words.css");
    let tag = first.header("ETag").unwrap();
    let date = first.header("Last-Modified").unwrap();
    for version in [tag, date] {
        assert_eq!(resume(7, version).summary(), (206, "789"));
        assert_eq!(resume(10, version).status, 416);
    }
    for version in [&format!("W/{tag}"), "\"été\""] {
        assert_eq!(resume(7, version).summary(), (200, "0123456789"));
    }
    let path = tree.path().join("site/two words.css");
    fs::write(&path, "abcde").unwrap();
    fs::File::options()
        .write(true)
        .open(path)
        .unwrap()
        .set_modified(std::time::UNIX_EPOCH)
        .unwrap();
    for version in [tag, date] {
        assert_eq!(resume(2, version).summary(), (200, "abcde"));
        assert_eq!(resume(7, version).summary(), (200, "abcde"));
    }
}

#[test]
fn middleware_may_change_text_and_mark_or_withhold_other_files() {
    let (_tree, server) = site();
    server.middleware(|request, next| {
        let withhold = request.query.contains_key("withhold");
        let mut response = next(request).with_headers(&Map::from([("X-Seen", "yes")]));
        response.body = response.body.replace("home", "harbour");
        if withhold {
            Response::empty(403)
        } else {
            response
        }
    });
    let host = Host::of(&server);
    assert_eq!(
        wire::get(host.port, "/files/").summary(),
        (200, "<h1>harbour</h1>")
    );
    let picture = wire::get(host.port, "/files/dot.png");
    assert_eq!(
        (&picture.body[..], picture.header("X-Seen")),
        (PICTURE, Some("yes"))
    );
    assert_eq!(
        wire::get(host.port, "/files/dot.png?withhold").summary(),
        (403, "")
    );
}

#[test]
fn a_large_file_arrives_whole() {
    let (tree, server) = site();
    let content = "seven b".repeat(500_000);
    fs::write(tree.path().join("site/log.txt"), &content).unwrap();
    server.middleware(|request, next| next(request));
    assert!(wire::get(Host::of(&server).port, "/files/log.txt").body == content.as_bytes());
    assert!(server.request("GET", "/files/log.txt").send().body == content);
}

#[test]
fn a_route_wins_over_a_file() {
    let (_tree, server) = site();
    server.get("/files/in.txt", |_| Response::text(200, "route"));
    assert_eq!(
        summary(&server.request("GET", "/files/in.txt").send()),
        (200, "route")
    );
}

#[test]
fn a_browser_is_sent_to_the_folder_with_its_slash() {
    let (_tree, server) = site();
    let moved = server
        .request("GET", "/files/charts?x=1")
        .headers(&Map::from([("Accept", "text/html")]))
        .send();
    assert_eq!(
        (moved.status, moved.headers["Location"][0].as_str()),
        (307, "./charts/?x=1")
    );
}
