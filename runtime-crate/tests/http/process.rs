//! A server outlives deep recursion, long chains of values, a limit on address space and the loss
//! of its log.

use std::hint::black_box;

use tsl_runtime::prelude::*;
use tsl_runtime::println;

use crate::program::Program;
use crate::wire::{self, Answer};

/// Each link holds the next in another of the ways that generated code has.
#[derive(Clone, PartialEq)]
enum Link {
    End,
    Boxed(Box<Link>),
    Listed(Vec<Link>),
    Keyed(Box<Map<i64, Link>>),
    Shared(Shared<Link>),
    Captured(Function<dyn Fn()>),
}

fn mixed_chain(length: usize) -> Link {
    (0..length).fold(Link::End, |next, position| match position % 16 {
        0 => Link::Keyed(Box::new(Map::from_iter([(0, next)]))),
        1 => Link::Shared(Shared::new(next)),
        2 => Link::Captured(Function(std::rc::Rc::new(move || _ = black_box(&next)))),
        3..10 => Link::Listed(vec![next]),
        _ => Link::Boxed(Box::new(next)),
    })
}

/// Calls `work` with nearly all the stack used up that a script's recursion may use.
fn at_the_limit(work: &dyn Fn()) {
    let frame = black_box([0_u8; 16 * 1024]);
    if catch(check_stack).is_ok() {
        at_the_limit(work)
    } else {
        work()
    }
    black_box(&frame);
}

fn endless(depth: i64) -> i64 {
    check_stack();
    let frame = black_box([depth; 128]);
    if depth < 0 {
        0
    } else {
        endless(depth + 1) + black_box(frame)[0]
    }
}

#[test]
fn a_long_chain_is_dropped_cloned_and_compared_however_little_stack_is_left() {
    fn use_chains() {
        drop(mixed_chain(300_000));
        let owned = (0..100_000).fold(Link::End, |next, _| Link::Boxed(Box::new(next)));
        assert!(owned.clone() == owned);
    }
    let (mut program, port) = Program::serve(|| {
        let server = http::Server::new();
        server.get("/", |_| {
            at_the_limit(&use_chains);
            jobs::every(1, || {
                at_the_limit(&use_chains);
                println!("a job did too");
            });
            Response::text(200, "done")
        });
        server.start(0);
    });
    assert_eq!(wire::get(port, "/").summary(), (200, "done"));
    assert_eq!(program.line(), "a job did too");
}

#[cfg(target_os = "linux")]
#[test]
fn the_memory_of_an_endless_recursion_is_given_back() {
    let (program, port) = Program::serve(|| {
        let server = http::Server::new();
        server.get("/slow", |_| Response::new(200, &endless(0)));
        server
            .get("/quick", |_| Response::new(200, &endless(0)))
            .quick();
        server.start(0);
    });
    let before = program.resident_mib();
    for path in ["/slow", "/quick", "/slow"] {
        assert_eq!(wire::get(port, path).status, 500);
        assert!(
            program.resident_mib() < before + 32,
            "{before} MiB became {}",
            program.resident_mib()
        );
    }
    assert_eq!(program.stop().errors.matches("stack overflow").count(), 3);
}

#[cfg(target_os = "linux")]
#[test]
fn handlers_run_under_a_limit_on_address_space() {
    const AT_ONCE: usize = 40;
    static ALL_ARRIVED: std::sync::Barrier = std::sync::Barrier::new(AT_ONCE);
    for mib in [512, 1400] {
        let mut program = Program::start_after(&format!("ulimit -v {}", mib * 1024), &[], || {
            let server = http::Server::new();
            server.get("/endless", |_| Response::new(200, &endless(0)));
            server.get("/meet", |_| {
                ALL_ARRIVED.wait();
                Response::text(200, "met")
            });
            server.start(0);
        });
        let port = program.port();
        let open = Vec::from_iter((0..AT_ONCE).map(|_| wire::send(port, "GET /meet", &[], b"")));
        open.into_iter()
            .for_each(|stream| assert_eq!(Answer::read(stream).summary(), (200, "met")));
        assert_eq!(wire::get(port, "/endless").status, 500);
        assert_eq!(program.stop().status, Some(0));
    }
}

#[test]
fn a_server_goes_on_when_the_reader_of_its_log_has_left() {
    let (mut program, port) = Program::serve(|| {
        let server = http::Server::new();
        server.get("/", |_| {
            println!("asked");
            Response::text(200, "logged")
        });
        server.start(0);
    });
    program.close_output();
    for _ in 0..3 {
        assert_eq!(wire::get(port, "/").summary(), (200, "logged"));
    }
    let ending = program.stop();
    assert_eq!(
        ending.errors,
        "warning: the output has been closed; the server goes on without it\n"
    );
}
