//! Which route answers, and what it learns of the request.

use tsl_runtime::prelude::*;

use crate::program::Program;
use crate::{fault_of, summary, wire};

/// A server whose GET routes answer with their pattern and parameters.
fn with_routes(patterns: &[&'static str]) -> http::Server {
    let server = http::Server::new();
    for &pattern in patterns {
        server.get(pattern, move |request| {
            Response::text(200, format!("{pattern} {}", request.params.show()))
        });
    }
    server
}

fn body_of(server: &http::Server, path: &str) -> String {
    server.request("GET", path).send().body
}

#[test]
fn a_literal_wins_whatever_the_order_and_a_dead_end_falls_back() {
    let server = with_routes(&[
        "/boats/:id",
        "/boats/new",
        "/boats/:name/crew",
        "/:kind/new/:n",
        "/",
    ]);
    assert_eq!(body_of(&server, "/boats/new"), "/boats/new {}");
    assert_eq!(body_of(&server, "/boats/7/"), "/boats/:id {id: 7}");
    assert_eq!(
        body_of(&server, "/boats/new/crew"),
        "/boats/:name/crew {name: new}"
    );
    assert_eq!(
        body_of(&server, "/boats/new/3"),
        "/:kind/new/:n {kind: boats, n: 3}"
    );
    assert_eq!(body_of(&server, "/"), "/ {}");
}

#[test]
fn characters_that_other_routers_reserve_are_text() {
    let server = with_routes(&["/{id}", "/*", "/größe", "/a b"]);
    for (path, pattern) in [
        ("/%7Bid%7D", "/{id}"),
        ("/*", "/*"),
        ("/gr%C3%B6%C3%9Fe", "/größe"),
        ("/a b", "/a b"),
    ] {
        assert_eq!(body_of(&server, path), format!("{pattern} {{}}"));
    }
    assert_eq!(server.request("GET", "/7").send().status, 404);
}

#[test]
fn a_repeated_route_replaces_the_first() {
    assert_eq!(
        body_of(&with_routes(&["/a/:old", "/a/:new/"]), "/a/1"),
        "/a/:new/ {new: 1}"
    );
}

#[test]
fn an_escaped_slash_stays_in_its_parameter_and_a_doubled_one_matches_nothing() {
    let server = with_routes(&["/a/:id"]);
    assert_eq!(body_of(&server, "/a/x%2Fy+z"), "/a/:id {id: x/y+z}");
    for path in ["//a/1", "/a//", "/a//1", "/a"] {
        assert_eq!(server.request("GET", path).send().status, 404, "{path}");
    }
}

#[test]
fn another_method_gets_405_with_the_allowed_ones() {
    let server = with_routes(&["/a/:id"]);
    server.delete("/a/all", |_| Response::empty(204));
    let refusal = server.request("PUT", "/a/all").send();
    assert_eq!(
        (refusal.status, refusal.headers["Allow"][0].as_str()),
        (405, "GET, HEAD, DELETE")
    );
    assert_eq!(body_of(&server, "/a/all"), "/a/:id {id: all}");
}

#[test]
fn a_handler_may_add_routes() {
    let server = http::Server::new();
    let same = server.clone();
    server.post("/pages/:name", move |request| {
        same.get(&format!("/{}", request.params["name"]), move |_| {
            Response::text(200, request.body.clone())
        });
        Response::empty(201)
    });
    assert_eq!(
        server
            .request("post", "/pages/tides")
            .body("high at six")
            .send()
            .status,
        201
    );
    assert_eq!(
        summary(&server.request("GET", "/tides").send()),
        (200, "high at six")
    );
}

#[test]
fn a_local_request_needs_a_method_and_a_path() {
    let server = http::Server::new();
    assert!(fault_of(|| server.request("GET IT", "/")).contains("not an HTTP method"));
    assert!(fault_of(|| server.request("GET", "tides")).contains("starts with a slash"));
}

#[test]
fn a_request_arrives_decoded() {
    let (_program, port) = Program::serve(|| {
        let server = http::Server::new();
        server.patch("/:port", |mut request| {
            request.headers.delete("Host");
            Response::text(200, request.show().to_string())
        });
        server.get("/", |_| Response::text(200, "twelve bytes"));
        server.start(0);
    });
    let headers = ["x-FLAG: red", "X-Flag: é", "Content-Length: 4"];
    let answer = wire::ask(
        port,
        "PATCH /A%20b?t=1&q=a+b%2B&t=&bare&&%3D=%",
        &headers,
        "sjø".as_bytes(),
    );
    let expected = "Request(method: PATCH, path: /A b, params: {port: A b}, \
        query: {t: [1, ], q: [a b+], bare: [], =: [%]}, \
        headers: {Connection: [close], X-Flag: [red, é], Content-Length: [4]}, body: sjø)";
    assert_eq!(answer.summary(), (200, expected));

    let head = wire::ask(port, "HEAD /", &[], b"");
    assert_eq!(
        (head.summary(), head.header("Content-Length")),
        ((200, ""), Some("12"))
    );
}

#[test]
fn among_random_routes_the_one_with_the_earliest_literals_answers() {
    const SEGMENTS: [&str; 4] = ["a", "ab", "b", ":x"];
    let mut random = fastrand::Rng::with_seed(16);
    let mut path_of = |choices: usize| {
        (0..random.usize(..5))
            .map(|_| SEGMENTS[random.usize(..choices)])
            .collect()
    };
    for _ in 0..200 {
        let patterns: Vec<Vec<&str>> = (0..12).map(|_| path_of(4)).collect();
        let server = http::Server::new();
        for pattern in &patterns {
            let pattern = pattern.join("/");
            server.get(&pattern.clone(), move |_| {
                Response::text(200, pattern.clone())
            });
        }
        for _ in 0..30 {
            let path: Vec<&str> = path_of(3);
            let fits = |pattern: &&Vec<&str>| {
                pattern.len() == path.len()
                    && pattern
                        .iter()
                        .zip(&path)
                        .all(|(own, asked)| *own == ":x" || own == asked)
            };
            let best = patterns
                .iter()
                .filter(fits)
                .min_by_key(|it| it.iter().map(|it| *it == ":x").collect::<Vec<_>>());
            let expected = best.map_or("Not Found".to_owned(), |pattern| pattern.join("/"));
            assert_eq!(
                body_of(&server, &format!("/{}", path.join("/"))),
                expected,
                "{path:?} among {patterns:?}"
            );
        }
    }
}
