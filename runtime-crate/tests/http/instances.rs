//! A script as a value: what two instances keep apart, and what a host can give to one.
#![cfg(feature = "db")]

use std::sync::mpsc::{self, RecvTimeoutError, Sender};
use std::time::Duration;

use axum::extract::{Path, State};
use axum::routing::get;
use tsl_runtime::http::Router;
use tsl_runtime::prelude::*;
use tsl_runtime::{App, Db, Script};

use crate::hosted::Host;
use crate::{fault_of, wire};

#[derive(Model)]
struct Visit {
    #[model(id)]
    name: String,
}

#[derive(Default)]
struct Lodge {
    visits: sync::Global<i64>,
}

#[derive(Clone)]
struct Guide(&'static str);

impl Script for Lodge {
    fn top_level(app: &App<Self>) {
        db::configure("/no/such/folder/lodge.db");
        app.visits.set(0);
        let router = Router::new()
            .route("/visit/{name}", get(visit))
            .route("/quit", get(quit));
        http::Server::of(router.with_state(app.clone())).start(80);
    }
}

async fn visit(State(app): State<App<Lodge>>, Path(name): Path<String>) -> Response {
    let work = move |app: &App<Lodge>| {
        db::save(&Visit { name });
        *app.visits.borrow_mut() += 1;
        let guide = http::extension().map_or("nobody", |Guide(name)| name);
        Response::text(
            200,
            format!("{} {} {guide}", app.visits.get(), query!(Visit, "").count()),
        )
    };
    app.write().blocking(work).await
}

async fn quit() -> Response {
    os::exit(3)
}

#[test]
fn two_instances_share_no_variable_row_or_lock() {
    let east = App::<Lodge>::new(Db::memory());
    let west = App::<Lodge>::new(Db::memory());
    let host = Host::serve(
        Router::new()
            .nest_service("/east", east.router())
            .nest_service("/west", west.router()),
    );
    assert_eq!(
        wire::get(host.port, "/east/visit/ines").summary(),
        (200, "1 1 nobody")
    );
    assert_eq!(
        wire::get(host.port, "/east/visit/omar").summary(),
        (200, "2 2 nobody")
    );
    let _held = east.write_turn();
    assert_eq!(
        wire::get(host.port, "/west/visit/ines").summary(),
        (200, "1 1 nobody")
    );
    assert_eq!(east.db().enter(|| query!(Visit, "").count()), 2);
}

#[test]
fn a_handler_sees_what_the_hosts_layers_add_and_cannot_end_the_host() {
    let lodge = App::<Lodge>::without_database();
    let host = Host::serve(
        Router::new()
            .nest_service("/{site}", lodge.router())
            .layer(axum::Extension(Guide("Tove"))),
    );
    assert_eq!(wire::get(host.port, "/north/quit").status, 500);
    assert_eq!(
        wire::get(host.port, "/north/visit/ines").summary(),
        (200, "1 1 Tove")
    );
}

#[test]
fn a_transaction_covers_its_own_database_only() {
    let first = Db::memory();
    let second = Db::memory();
    let save = |name: &str| {
        db::save(&Visit {
            name: name.to_owned(),
        })
    };
    let lodge = App::<Lodge>::new(first.clone());
    first.enter(|| {
        db::dry_run(|| {
            lodge.enter(|| save("undone"));
            second.enter(|| save("kept"));
            assert_eq!(query!(Visit, "").count(), 1);
        });
    });
    assert_eq!(
        [first, second].map(|db| db.enter(|| query!(Visit, "").count())),
        [0, 1]
    );
}

#[test]
fn a_database_that_cannot_be_opened_is_an_error_at_once() {
    let folder = tempfile::tempdir().unwrap();
    let message = Db::open(folder.path().join("missing/lodge.db"))
        .unwrap_err()
        .message;
    assert!(message.contains("lodge.db"), "{message}");
}

#[test]
fn a_fault_of_blocking_work_reaches_its_caller() {
    let lodge = App::<Lodge>::without_database();
    let runtime = tokio::runtime::Builder::new_current_thread()
        .build()
        .unwrap();
    assert_eq!(
        fault_of(|| runtime.block_on(lodge.blocking(|_| -> () { fault("snowed in") }))),
        "snowed in"
    );
}

#[derive(Default)]
struct Bell {
    rope: sync::Global<Option<Sender<()>>>,
}

impl Script for Bell {
    fn top_level(app: &App<Self>) {
        app.rope.set(None);
        jobs::every(1, || {
            App::<Self>::current()
                .rope
                .get()
                .into_iter()
                .for_each(|rope| _ = rope.send(()))
        });
    }
}

#[test]
fn jobs_run_in_their_instance_and_end_with_it() {
    let (rope, rings) = mpsc::channel();
    let bell = App::<Bell>::without_database();
    bell.rope.set(Some(rope));
    rings.recv().unwrap();
    drop(bell);
    let end = (0..10_000).find_map(|_| rings.recv_timeout(Duration::from_secs(20)).err());
    assert_eq!(end, Some(RecvTimeoutError::Disconnected));
}

#[cfg(feature = "tracing")]
#[test]
fn a_fault_is_an_event_in_the_span_of_its_request() {
    use tower::Service;

    let log = tempfile::NamedTempFile::new().unwrap();
    let subscriber = tracing_subscriber::fmt()
        .with_writer(log.reopen().unwrap())
        .finish();
    let _installed = tracing::subscriber::set_default(subscriber);
    let mut router = http::hosted(|| {
        let server = http::Server::new();
        server.get("/", |_| -> Response { fault("snowed in") });
        server.start(80);
    });
    let runtime = tokio::runtime::Builder::new_current_thread()
        .build()
        .unwrap();
    let request = axum::extract::Request::new(axum::body::Body::empty());
    let answer =
        tracing::info_span!("request", id = 7).in_scope(|| runtime.block_on(router.call(request)));
    assert_eq!(answer.unwrap().status(), 500);
    let log = std::fs::read_to_string(log.path()).unwrap();
    assert!(
        log.contains("ERROR request{id=7}: tsl: snowed in task=GET /"),
        "{log}"
    );
}
