//! Middleware around routes, refusals and failures.

use tsl_runtime::prelude::*;

use crate::program::Program;
use crate::{summary, wire};

/// Adds middleware that wraps the body in its name.
fn wrap(server: &http::Server, name: &'static str) {
    server.middleware(move |request, next| {
        let mut response = next(request);
        response.body = format!("{name}({})", response.body);
        response
    });
}

#[test]
fn it_runs_in_the_order_added_around_every_answer() {
    let server = http::Server::new();
    wrap(&server, "outer");
    server.get("/fine", |_| Response::text(200, "fine"));
    server.get("/fault", |_| -> Response { fault("the mast broke") });
    wrap(&server, "inner");
    for (method, path, status, body) in [
        ("GET", "/fine", 200, "fine"),
        ("GET", "/none", 404, "Not Found"),
        ("PUT", "/fine", 405, "Method Not Allowed"),
        ("GET", "/fault", 500, "Internal Server Error"),
    ] {
        assert_eq!(
            summary(&server.request(method, path).send()),
            (status, &*format!("outer(inner({body}))"))
        );
    }
}

#[test]
fn it_may_answer_alone_or_call_next_twice() {
    let server = http::Server::new();
    server.middleware(|request, next| match request.params["times"].as_str() {
        "0" => Response::text(403, "no"),
        _ => Response::text(200, next(request.clone()).body + &next(request).body),
    });
    server.get("/:times", |_| Response::text(200, "ahoy"));
    assert_eq!(summary(&server.request("GET", "/0").send()), (403, "no"));
    assert_eq!(
        summary(&server.request("GET", "/2").send()),
        (200, "ahoyahoy")
    );
}

#[test]
fn a_changed_path_or_method_chooses_another_route() {
    let (_program, port) = Program::serve(|| {
        let server = http::Server::new();
        server
            .middleware(|mut request, next| {
                request.path = request.path.replace("/v1", "");
                request.method = request
                    .query
                    .get("as")
                    .map_or(request.method, |methods| methods[0].clone());
                next(request)
            })
            .quick();
        server
            .delete("/boats/:id", |request| {
                Response::text(200, request.params["id"].clone())
            })
            .changes_state();
        server.start(0);
    });
    assert_eq!(
        wire::get(port, "/v1/boats/8?as=DELETE").summary(),
        (200, "8")
    );
    assert_eq!(wire::get(port, "/v1/boats/8").status, 405);
}

#[test]
fn a_failure_is_logged_with_its_place_and_tells_the_client_nothing() {
    let (program, port) = Program::serve(|| {
        let server = http::Server::new();
        server
            .get("/fault", |_| Response::empty([200][at(3)]))
            .quick()
            .changes_state();
        server.get("/error", |_| Err(Error::new("the keel is loose")));
        server.get("/endless", |_| Response::empty(descend(0)));
        server
            .get("/fine", |_| Response::empty(204))
            .changes_state();
        server.start(0);
    });
    for path in ["/fault", "/error", "/endless"] {
        assert_eq!(
            wire::get(port, path).summary(),
            (500, "Internal Server Error")
        );
        assert_eq!(wire::get(port, "/fine").status, 204);
    }
    let errors = program.stop().errors;
    assert!(
        errors.contains("error in GET /error: the keel is loose\n  at "),
        "{errors}"
    );
    assert!(
        errors.contains("error in GET /endless: stack overflow"),
        "{errors}"
    );
    assert_eq!(errors.matches("middleware.rs:").count(), 3, "{errors}");
    assert!(!errors.contains("panicked"), "{errors}");
}

fn descend(depth: i64) -> i64 {
    check_stack();
    if depth < 0 {
        0
    } else {
        std::hint::black_box(descend(depth + 1)) + 1
    }
}
