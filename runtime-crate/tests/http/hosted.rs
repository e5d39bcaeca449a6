//! A script's server inside a Rust program's own axum app.

use tokio::runtime::{Builder, Runtime};
use tsl_runtime::prelude::*;

use crate::wire;

/// An axum app on a free port, which ends when it is dropped.
pub struct Host {
    pub port: u16,
    _runtime: Runtime,
}

impl Host {
    pub fn of(server: &http::Server) -> Self {
        Self::serve(http::hosted(|| server.start(0)))
    }

    pub fn serve(app: http::Router) -> Self {
        let runtime = Builder::new_multi_thread()
            .worker_threads(1)
            .enable_all()
            .build()
            .unwrap();
        let listener = runtime
            .block_on(tokio::net::TcpListener::bind("127.0.0.1:0"))
            .unwrap();
        let port = listener.local_addr().unwrap().port();
        runtime.spawn(async { axum::serve(listener, app).await });
        Self {
            port,
            _runtime: runtime,
        }
    }
}

#[test]
fn a_script_is_mounted_beside_rust_routes() {
    let mut went_on = false;
    let script = http::hosted(|| {
        let server = http::Server::new();
        server.post("/boats/:id", |request| {
            Response::text(200, format!("{} {}", request.path, request.body))
        });
        server.get("/fault", |_| -> Response { fault("adrift") });
        server.start(80);
        went_on = true;
    });
    assert!(went_on);
    let app = http::Router::new()
        .route("/", axum::routing::get(async || "Rust"))
        .nest_service("/script", script);
    let host = Host::serve(app);
    assert_eq!(wire::get(host.port, "/script/fault").status, 500);
    assert_eq!(
        wire::post(host.port, "/script/boats/4", b"oars").summary(),
        (200, "/boats/4 oars")
    );
    assert_eq!(wire::get(host.port, "/").summary(), (200, "Rust"));
}

#[test]
fn a_script_that_starts_no_server_gives_an_empty_router() {
    assert_eq!(
        wire::get(Host::serve(http::hosted(|| ())).port, "/").status,
        404
    );
}
