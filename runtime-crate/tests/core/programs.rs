//! Whole programs under `run`. Each test starts this binary again, to be that program.

use std::hint::black_box;
use std::io::{BufRead, BufReader, Read, Write};
use std::process::{Child, ChildStdout, Command, Stdio};

use tsl_runtime::prelude::*;
use tsl_runtime::{Places, eprintln, println};

const BE_THE_PROGRAM: &str = "TSL_RUNTIME_TEST_PROGRAM";
const START: &str = "-- start\n";

/// The program, and its output from where the test harness's own ends.
fn start(script: fn()) -> (Child, BufReader<ChildStdout>) {
    if std::env::var_os(BE_THE_PROGRAM).is_some() {
        print!("\n{START}");
        tsl_runtime::run(script, &Places::NONE);
        std::process::exit(0);
    }
    let mut command = Command::new(std::env::current_exe().expect("this binary's path"));
    command.args([
        "--exact",
        std::thread::current().name().expect("the test's name"),
        "--nocapture",
    ]);
    command
        .env(BE_THE_PROGRAM, "1")
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped());
    let mut child = command.spawn().expect("a process");
    let mut output = BufReader::new(child.stdout.take().expect("a pipe"));
    while next_line(&mut output) != START {}
    (child, output)
}

fn next_line(output: &mut impl BufRead) -> String {
    let mut line = String::new();
    assert_ne!(
        output.read_line(&mut line).expect("text"),
        0,
        "the output has ended"
    );
    line
}

/// The status, the rest of the output, and standard error.
fn finish(child: Child, mut output: impl Read) -> (Option<i32>, String, String) {
    let mut printed = String::new();
    output.read_to_string(&mut printed).expect("text");
    let ended = child.wait_with_output().expect("an exit");
    (
        ended.status.code(),
        printed,
        String::from_utf8_lossy(&ended.stderr).into_owned(),
    )
}

fn outcome(script: fn()) -> (Option<i32>, String, String) {
    let (child, output) = start(script);
    finish(child, output)
}

#[test]
fn all_output_arrives_in_order() {
    let (status, printed, errors) = outcome(|| {
        (0..20_000).for_each(|line| println!("{line}"));
        println!("{}", "wide".repeat(20_000));
        eprintln!("aside");
        println!();
    });
    let lines: String = (0..20_000).map(|line| format!("{line}\n")).collect();
    assert!(printed == lines + &"wide".repeat(20_000) + "\n\n");
    assert_eq!((status, errors.as_str()), (Some(0), "aside\n"));
}

#[test]
fn a_fault_ends_the_program_after_its_output() {
    let (status, printed, errors) = outcome(|| {
        let _skipped = defer(|| println!("deferred"));
        println!("before");
        println!("half {}", std::fmt::from_fn(|_| fault("no more")));
    });
    assert_eq!((status, printed.as_str()), (Some(1), "before\n"));
    assert!(
        errors.starts_with(&format!("error: no more\n  at {}:", file!())),
        "{errors}"
    );
}

#[test]
fn a_panic_reads_as_a_fault() {
    let (status, printed, errors) = outcome(|| {
        println!("before");
        panic!("from Rust");
    });
    assert_eq!(
        (status, printed.as_str(), errors.lines().count()),
        (Some(1), "before\n", 2)
    );
    assert!(
        errors.starts_with(&format!("error: from Rust\n  at {}:", file!())),
        "{errors}"
    );
}

#[test]
fn exit_keeps_the_output() {
    let ended = outcome(|| {
        println!("bye");
        os::exit(7)
    });
    assert_eq!(ended, (Some(7), "bye\n".into(), String::new()));
}

fn descend(depth: i64, limit: i64) -> i64 {
    let frame = black_box([depth; 256]);
    if depth == limit {
        0
    } else {
        descend(depth + 1, limit) + black_box(frame)[0] - depth + 1
    }
}

#[test]
fn recursion_and_drops_go_deep() {
    struct Link {
        _next: Option<Shared<Link>>,
    }
    let ended = outcome(|| {
        println!("{}", descend(0, 100_000));
        drop((0..1_000_000).fold(None, |next, _| Some(Shared::new(Link { _next: next }))));
    });
    assert_eq!(ended, (Some(0), "100000\n".into(), String::new()));
}

#[cfg(any(target_os = "linux", target_os = "macos"))]
#[test]
fn endless_recursion_ends_with_a_message() {
    let (status, printed, errors) = outcome(|| {
        println!("before");
        descend(0, -1);
    });
    assert_eq!((status, printed.as_str()), (Some(1), "before\n"));
    assert_eq!(
        errors,
        "error: stack overflow: the recursion is endless, or too deep\n"
    );
}

#[test]
fn a_closed_pipe_ends_the_program_quietly() {
    let (child, output) = start(|| {
        loop {
            println!("again");
        }
    });
    drop(output);
    assert_eq!(
        finish(child, std::io::empty()),
        (Some(0), String::new(), String::new())
    );
}

#[test]
fn a_prompt_is_seen_before_the_program_waits() {
    let (mut child, mut output) = start(|| {
        println!("name?");
        while let Some(line) = os::read_line() {
            println!("[{line}]");
        }
    });
    assert_eq!(next_line(&mut output), "name?\n");
    let mut input = child.stdin.take().unwrap();
    input.write_all("\u{feff}Zoë\r\n\nla".as_bytes()).unwrap();
    assert_eq!(
        [next_line(&mut output), next_line(&mut output)],
        ["[Zoë]\n", "[]\n"]
    );
    input.write_all(b"st").unwrap();
    drop(input);
    assert_eq!(
        finish(child, output),
        (Some(0), "[last]\n".into(), String::new())
    );
}

#[test]
fn input_is_split_at_each_kind_of_line_end_and_mended() {
    let (mut child, mut output) = start(|| {
        while let Some(line) = os::read_line() {
            println!("[{line}]");
        }
    });
    let mut input = child.stdin.take().unwrap();
    input.write_all(b"one\r").unwrap();
    assert_eq!(next_line(&mut output), "[one]\n");
    input.write_all(b"\ntwo\r\rcaf\xe9\r\n\n\xff\r").unwrap();
    drop(input);
    let (status, printed, errors) = finish(child, output);
    assert_eq!(
        (status, printed.as_str()),
        (Some(0), "[two]\n[]\n[caf\u{fffd}]\n[]\n[\u{fffd}]\n")
    );
    assert!(
        errors.starts_with("warning: line 4 of the input") && errors.lines().count() == 1,
        "{errors}"
    );
}

#[test]
fn a_closed_pipe_does_not_hide_a_failure() {
    let script = || {
        let ending = os::read_line();
        println!("unread");
        match ending.as_deref() {
            Some("fault") => fault("broken"),
            Some("overflow") => drop(descend(0, -1)),
            Some("complaint") => eprintln!("refused"),
            _ => {}
        }
        os::exit(3)
    };
    let mut endings = vec![
        ("fault", 1, "error: broken"),
        ("exit", 3, ""),
        ("complaint", 3, "refused"),
    ];
    if cfg!(any(target_os = "linux", target_os = "macos")) {
        endings.push(("overflow", 1, "error: stack overflow"));
    }
    for (ending, expected, message) in endings {
        let (mut child, output) = start(script);
        drop(output);
        child
            .stdin
            .take()
            .unwrap()
            .write_all(ending.as_bytes())
            .unwrap();
        let (status, _, errors) = finish(child, std::io::empty());
        assert!(
            status == Some(expected) && errors.starts_with(message),
            "{ending}: {status:?}, {errors}"
        );
    }
}

#[test]
fn a_closed_pipe_ends_a_program_that_prints_slowly() {
    let (child, output) = start(|| {
        for _ in 0..2_000 {
            println!("again");
            time::sleep(10);
        }
        os::exit(3)
    });
    drop(output);
    assert_eq!(
        finish(child, std::io::empty()),
        (Some(0), String::new(), String::new())
    );
}
