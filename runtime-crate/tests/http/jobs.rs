//! Functions that run on a schedule.

use tsl_runtime::prelude::*;
use tsl_runtime::{Places, println};

use crate::program::Program;
use crate::{fault_of, wire};

static RUNS: sync::Global<i64> = sync::Global::lazy(|| 0);

fn count_run() -> i64 {
    RUNS.set(RUNS.get() + 1);
    RUNS.get()
}

#[test]
fn a_job_waits_for_the_top_level_and_outlives_its_own_failures() {
    let mut program = Program::start(&[], || {
        jobs::every(10, || {
            match count_run() {
                1 => fault("no wind"),
                2 => return Err(Error::new("no tide")),
                run => println!("run {run}"),
            }
            Ok(())
        })
        .changes_state();
        std::thread::sleep(std::time::Duration::from_millis(100));
        println!("{} runs", RUNS.get());
    });
    assert_eq!(
        [program.line(), program.line(), program.line()],
        ["0 runs", "run 3", "run 4"]
    );
    let ending = program.stop();
    assert_eq!(ending.status, Some(0));
    assert!(
        ending
            .errors
            .starts_with("error in time.every: no wind\n  at "),
        "{}",
        ending.errors
    );
    assert!(
        ending
            .errors
            .contains("error in time.every: no tide\n  at "),
        "{}",
        ending.errors
    );
}

#[test]
fn a_signal_lets_the_running_job_finish() {
    let mut program = Program::start(&[], || {
        jobs::every(1, || {
            println!("begun");
            time::sleep(200);
            println!("ended");
        });
        std::thread::sleep(std::time::Duration::from_millis(50));
        println!("set up");
    });
    assert_eq!(program.line(), "set up");
    assert_eq!(program.line(), "begun");
    let ending = program.stop();
    assert_eq!(
        (ending.status, ending.output.lines().last()),
        (Some(0), Some("ended"))
    );
}

#[test]
fn a_cron_job_runs_beside_the_server() {
    let (mut program, port) = Program::serve(|| {
        jobs::cron("* * * * * *", || println!("run {}", count_run())).changes_state();
        let server = http::Server::new();
        server
            .get("/", |_| Response::new(200, &(RUNS.get() > 0)))
            .reads_state();
        server.start(0);
    });
    while !program.line().starts_with("run") {}
    assert_eq!(wire::get(port, "/").summary(), (200, "true"));
}

#[test]
fn no_job_runs_in_a_test_of_the_script() {
    let program = Program::start(&[], || {
        tsl_runtime::test(|| drop(jobs::every(1, || println!("ran"))), &Places::NONE);
        time::sleep(50);
    });
    let ending = program.wait();
    assert_eq!((ending.status, ending.output.as_str()), (Some(0), ""));
}

#[test]
fn a_schedule_that_cannot_be_kept_is_a_fault() {
    assert!(fault_of(|| jobs::every(0, || ())).contains("at least 1 millisecond"));
    for expression in ["daily", "61 * * * *", "0 0 31 2 *"] {
        assert!(fault_of(|| jobs::cron(expression, || ())).contains(expression));
    }
}
