//! A server that is an axum router, with handlers and middleware as the transpiler writes them.

use std::sync::Barrier;
use std::thread;

use axum::extract::{Path, State};
use axum::routing::{get, post};
use tsl_runtime::App;
use tsl_runtime::http::{Rest, Router, Unrouted, middleware, middleware_with_state};
use tsl_runtime::prelude::*;

use crate::hosted::Host;
use crate::program::Program;
use crate::{fault_of, summary, wire};

async fn boat(Path(id): Path<String>) -> Response {
    Response::text(200, id)
}

async fn whole(request: Request) -> Response {
    Response::text(
        200,
        format!(
            "{} {} {}",
            request.path,
            request.params.show(),
            request.body.len()
        ),
    )
}

async fn broken() -> Response {
    fault("the mast broke")
}

async fn refusing() -> Result<Response, Fault> {
    Err(Error::new("the keel is loose"))?
}

async fn bracket(request: Request, next: Rest) -> Response {
    let mut response = next.run(request).await;
    response.body = format!("[{}]", response.body);
    response
}

fn harbour() -> Router {
    Router::new()
        .route("/boats/{id}", get(boat).delete(whole))
        .route("/cargo", post(whole))
        .route("/broken", get(broken))
        .route("/refusing", get(refusing))
}

#[test]
fn paths_follow_the_rules_of_a_script() {
    let server = http::Server::of(harbour().or_not_found());
    let ask = |method, path| server.request(method, path).send();
    assert_eq!(summary(&ask("GET", "/boats/7/")), (200, "7"));
    assert_eq!(summary(&ask("GET", "/%62oats/x%2Fy+z")), (200, "x/y+z"));
    assert_eq!(
        summary(&ask("DELETE", "/boats/a%20b/")),
        (200, "/boats/a b/ {id: a b} 0")
    );
    assert_eq!(summary(&ask("HEAD", "/boats/7")), (200, ""));
    assert_eq!(
        summary(&ask("GET", "/boats/%ff")),
        (400, "The path is not UTF-8")
    );
    for path in [
        "//boats/7",
        "/boats//",
        "/boats/7//",
        "/boats//7",
        "/boats/",
        "//",
    ] {
        assert_eq!(summary(&ask("GET", path)), (404, "Not Found"), "{path}");
    }
    let refusal = ask("PUT", "/boats/7");
    assert_eq!(
        (summary(&refusal), &*refusal.headers["Allow"][0]),
        ((405, "Method Not Allowed"), "GET, HEAD, DELETE")
    );
    assert!(
        fault_of(|| server.get("/late", |_| Response::empty(204))).contains("made of a Router")
    );
}

#[test]
fn layers_run_around_every_answer_and_each_failure_is_logged_once() {
    let (program, port) = Program::serve(|| {
        http::Server::of(
            harbour()
                .or_not_found()
                .layer(middleware(bracket))
                .layer(middleware(bracket)),
        )
        .start(0);
    });
    assert_eq!(wire::get(port, "/boats/7").summary(), (200, "[[7]]"));
    assert_eq!(wire::get(port, "/none").summary(), (404, "[[Not Found]]"));
    assert_eq!(
        wire::get(port, "/cargo").summary(),
        (405, "[[Method Not Allowed]]")
    );
    assert_eq!(
        wire::get(port, "/broken").summary(),
        (500, "[[Internal Server Error]]")
    );
    assert_eq!(
        wire::get(port, "/refusing").summary(),
        (500, "[[Internal Server Error]]")
    );
    assert_eq!(
        wire::post(port, "/cargo", &vec![b'x'; 3 << 20]).summary(),
        (200, "[[/cargo {} 3145728]]")
    );
    assert_eq!(
        wire::post(port, "/cargo", &[0xff]).summary(),
        (400, "The body is not UTF-8")
    );
    let head = wire::ask(port, "HEAD /boats/7", &[], b"");
    assert_eq!(
        (head.summary(), head.header("Content-Length")),
        ((200, ""), Some("5"))
    );
    let errors = program.stop().errors;
    assert!(
        errors.contains("error in GET /broken: the mast broke\n  at "),
        "{errors}"
    );
    assert!(
        errors.contains("error in GET /refusing: the keel is loose\n  at "),
        "{errors}"
    );
    assert_eq!(errors.matches("routers.rs:").count(), 2, "{errors}");
}

#[test]
fn a_changed_header_or_body_goes_on() {
    async fn sign(mut request: Request, next: Rest) -> Response {
        request
            .headers
            .insert("x-crew".to_owned(), vec![request.params["id"].clone()]);
        request.body.push('!');
        next.run(request).await
    }
    async fn echo(headers: axum::http::HeaderMap, body: String) -> String {
        format!("{:?} {body}", headers["x-crew"])
    }
    let router = Router::new()
        .route("/{id}", post(echo))
        .layer(middleware(bracket))
        .layer(middleware(sign));
    let answer = http::Server::of(router)
        .request("POST", "/ines")
        .body("ahoy")
        .send();
    assert_eq!(summary(&answer), (200, "[\"ines\" ahoy!]"));
}

#[test]
fn files_pass_through_layers_and_give_way_to_routes() {
    async fn stamp(request: Request, next: Rest) -> Response {
        let response = next.run(request).await;
        let seen = response.body.len().to_string();
        response.with_header("X-Seen", seen)
    }
    let folder = tempfile::tempdir().unwrap();
    let large = "x".repeat(2 << 20);
    for (name, text) in [
        ("cargo", "manifest"),
        ("broken", "hidden by the route"),
        ("large.txt", &large),
    ] {
        std::fs::write(folder.path().join(name), text).unwrap();
    }
    let router = harbour()
        .or_files(&[("/", folder.path().to_str().unwrap())])
        .layer(middleware(stamp));
    let server = http::Server::of(router);
    let host = Host::of(&server);
    let small = wire::get(host.port, "/cargo");
    assert_eq!(
        (small.summary(), small.header("X-Seen")),
        ((200, "manifest"), Some("8"))
    );
    let streamed = wire::get(host.port, "/large.txt");
    assert_eq!(
        (streamed.header("Content-Length"), streamed.header("X-Seen")),
        (Some("2097152"), Some("0"))
    );
    assert!(streamed.summary() == (200, &large));
    assert!(server.request("GET", "/large.txt").send().body == large);
    assert_eq!(wire::get(host.port, "/broken").status, 500);
    assert_eq!(
        wire::ask(host.port, "PUT /cargo", &[], b"").header("Allow"),
        Some("GET, HEAD, POST")
    );
}

#[derive(Default)]
struct Tally {
    count: sync::Global<i64>,
}

#[test]
fn a_request_is_atomic_from_middleware_that_holds_the_turn_to_its_route() {
    async fn count(State(app): State<App<Tally>>, request: Request, next: Rest) -> Response {
        let next = next.blocking();
        let around = move |app: &App<Tally>| {
            let before = app.count.get();
            let response = next(request);
            Response::new(response.status, &(app.count.get() - before))
        };
        app.write().blocking(around).await
    }
    async fn add(State(app): State<App<Tally>>) -> Response {
        let add = |app: &App<Tally>| {
            thread::yield_now();
            *app.count.borrow_mut() += 1;
            Response::empty(200)
        };
        app.write().briefly(add).await
    }
    let (_program, port) = Program::serve(|| {
        let app = App::<Tally>::current();
        app.count.set(0);
        let router = Router::new().route("/", get(add)).with_state(app.clone());
        http::Server::of(router.layer(middleware_with_state(app, count))).start(0);
    });
    thread::scope(|scope| {
        for _ in 0..8 {
            scope.spawn(|| {
                (0..25).for_each(|_| assert_eq!(wire::get(port, "/").summary(), (200, "1")))
            });
        }
    });
}

#[test]
fn blocking_handlers_and_large_bodies_leave_the_only_worker_free() {
    static ALL_HERE: Barrier = Barrier::new(3);
    async fn meet(State(app): State<App>) -> Response {
        app.read()
            .blocking(|_| Response::new(200, &ALL_HERE.wait().is_leader()))
            .await
    }
    async fn digest(_body: String) -> Response {
        Response::new(200, &ALL_HERE.wait().is_leader())
    }
    let host = Host::of(&http::Server::of(
        Router::new()
            .route("/", get(meet).post(digest))
            .with_state(App::current()),
    ));
    let waiting = [
        wire::send(
            host.port,
            "POST /",
            &["Content-Length: 100000"],
            &vec![b'x'; 100_000],
        ),
        wire::send(host.port, "GET /", &[], b""),
        wire::send(host.port, "GET /", &[], b""),
    ];
    assert!(
        waiting
            .into_iter()
            .all(|stream| wire::Answer::read(stream).status == 200)
    );
}

#[test]
fn brief_middleware_gives_its_worker_up_for_a_route_that_blocks() {
    static BOTH_HERE: Barrier = Barrier::new(2);
    async fn pass(State(app): State<App>, request: Request, next: Rest) -> Response {
        let next = next.blocking();
        app.briefly(move |_| next(request)).await
    }
    async fn meet(State(app): State<App>) -> Response {
        app.blocking(|_| Response::new(200, &BOTH_HERE.wait().is_leader()))
            .await
    }
    let router = Router::new()
        .route("/", get(meet))
        .with_state(App::current());
    let host = Host::of(&http::Server::of(
        router.layer(middleware_with_state(App::current(), pass)),
    ));
    let waiting = [(); 2].map(|()| wire::send(host.port, "GET /", &[], b""));
    assert!(
        waiting
            .into_iter()
            .all(|stream| wire::Answer::read(stream).status == 200)
    );
}

#[test]
fn a_layer_that_changes_the_path_is_refused() {
    async fn divert(mut request: Request, next: Rest) -> Response {
        request.path = "/boats/8".to_owned();
        next.run(request).await
    }
    let server = http::Server::of(harbour().layer(middleware(divert)));
    assert_eq!(server.request("GET", "/boats/7").send().status, 500);
}

#[test]
fn a_local_request_reaches_a_handler_that_awaits_a_timer() {
    async fn late() -> &'static str {
        tokio::time::sleep(std::time::Duration::from_millis(1)).await;
        "late"
    }
    let server = http::Server::of(Router::new().route("/", get(late)));
    assert_eq!(summary(&server.request("GET", "/").send()), (200, "late"));
}
