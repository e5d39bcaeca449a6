//! Which handlers run together. Nothing is timed: handlers that should overlap wait for each other.

use std::sync::Barrier;
use std::sync::atomic::{AtomicBool, Ordering};
use std::thread;

use tsl_runtime::prelude::*;
use tsl_runtime::println;

use crate::program::Program;
use crate::wire::{self, Answer};

#[test]
fn a_counter_loses_no_update() {
    let (_program, port) = Program::serve(|| {
        static COUNT: sync::Global<i64> = sync::Global::lazy(|| 0);
        let count = |_| {
            let before = COUNT.get();
            thread::yield_now();
            COUNT.set(before + 1);
            Response::empty(204)
        };
        let server = http::Server::new();
        server.get("/0", count).changes_state();
        server.get("/1", count).changes_state().quick();
        server
            .get("/", |_| Response::new(200, &COUNT.get()))
            .reads_state()
            .quick();
        server.start(0);
    });
    thread::scope(|scope| {
        for client in 0..16 {
            scope.spawn(move || {
                (0..25).for_each(|_| drop(wire::get(port, &format!("/{}", client % 2))))
            });
        }
    });
    assert_eq!(wire::get(port, "/").summary(), (200, "400"));
}

#[test]
fn handlers_that_change_nothing_run_together() {
    const CALLERS: usize = 40;
    let (_program, port) = Program::serve(|| {
        static ALL_HERE: Barrier = Barrier::new(CALLERS);
        let meet = |_| Response::new(200, &ALL_HERE.wait().is_leader());
        let server = http::Server::new();
        server.get("/0", meet);
        server.get("/1", meet).reads_state();
        server.start(0);
    });
    let waiting: Vec<_> = (0..CALLERS)
        .map(|n| wire::send(port, &format!("GET /{}", n % 2), &[], b""))
        .collect();
    assert!(
        waiting
            .into_iter()
            .all(|stream| Answer::read(stream).status == 200)
    );
}

#[test]
fn handlers_that_wait_for_the_turn_do_not_hold_up_those_that_need_none() {
    let (mut program, port) = Program::serve(|| {
        static RELEASED: Barrier = Barrier::new(2);
        let server = http::Server::new();
        server
            .get("/hold", |_| {
                println!("holding");
                RELEASED.wait();
                Response::empty(204)
            })
            .changes_state();
        server
            .get("/read", |_| Response::empty(204))
            .reads_state()
            .quick();
        server.get("/free", |_| Response::empty(204)).quick();
        server.get("/release", |_| {
            Response::new(200, &RELEASED.wait().is_leader())
        });
        server.start(0);
    });
    let mut waiting = vec![wire::send(port, "GET /hold", &[], b"")];
    assert_eq!(program.line(), "holding");
    waiting.extend((0..64).map(|_| wire::send(port, "GET /read", &[], b"")));
    assert_eq!(wire::get(port, "/free").status, 204);
    assert_eq!(wire::get(port, "/release").status, 200);
    assert!(
        waiting
            .into_iter()
            .all(|stream| Answer::read(stream).status == 204)
    );
}

#[test]
fn quick_handlers_of_large_bodies_do_not_hold_up_other_requests() {
    let mut program = Program::start(&[("TOKIO_WORKER_THREADS", "1")], || {
        static RELEASED: Barrier = Barrier::new(2);
        let server = http::Server::new();
        server
            .post("/digest", |_| {
                println!("digesting");
                RELEASED.wait();
                Response::empty(204)
            })
            .quick();
        server.get("/release", |_| {
            Response::new(200, &RELEASED.wait().is_leader())
        });
        server.start(0);
    });
    let port = program.port();
    let large = wire::send(
        port,
        "POST /digest",
        &["Content-Length: 100000"],
        &vec![b'x'; 100_000],
    );
    assert_eq!(program.line(), "digesting");
    assert_eq!(wire::get(port, "/release").status, 200);
    assert_eq!(Answer::read(large).status, 204);
}

#[test]
fn others_run_while_a_handler_sleeps_or_calls_its_own_server() {
    let (mut program, port) = Program::serve(|| {
        static WOKEN: AtomicBool = AtomicBool::new(false);
        let server = http::Server::new();
        server
            .get("/sleep", |_| {
                println!("asleep");
                while !WOKEN.load(Ordering::Relaxed) {
                    time::sleep(5);
                }
                Response::empty(204)
            })
            .changes_state();
        server
            .get("/wake", |_| {
                Response::new(200, &WOKEN.swap(true, Ordering::Relaxed))
            })
            .changes_state();
        server
            .get("/relay", |request| {
                http::client::get(&format!("http://{}/wake", request.headers["Host"][0])).send()
            })
            .changes_state();
        server.start(0);
    });
    let sleeper = wire::send(port, "GET /sleep", &[], b"");
    assert_eq!(program.line(), "asleep");
    assert_eq!(wire::get(port, "/relay").summary(), (200, "false"));
    assert_eq!(Answer::read(sleeper).status, 204);
}

#[test]
fn a_handler_may_recurse_100_000_calls_deep() {
    fn depth(left: i64) -> i64 {
        check_stack();
        if left == 0 {
            0
        } else {
            std::hint::black_box([depth(left - 1); 32])[0] + 1
        }
    }
    let (_program, port) = Program::serve(|| {
        let server = http::Server::new();
        server.get("/", |_| Response::new(200, &depth(100_000)));
        server.start(0);
    });
    assert_eq!(wire::get(port, "/").summary(), (200, "100000"));
}
