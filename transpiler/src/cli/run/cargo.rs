//! Has cargo build a project, silently unless it takes long or fails.

use std::io::{self, BufRead, BufReader, Read};
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::thread;
use std::time::{Duration, Instant};

use crate::cli::report::{self, Failure};

/// The name under which every script is built.
pub const PACKAGE: &str = "script";
const QUIET_FOR: Duration = Duration::from_secs(2);

#[derive(Debug, Clone, Copy, Hash)]
pub struct Goal {
    pub release: bool,
    pub tests: bool,
}

/// Gives the executable.
pub fn build(project: &Path, target: &Path, goal: Goal) -> Result<PathBuf, Failure> {
    let mut cargo = Command::new("cargo")
        .args(if goal.tests { &["test", "--no-run"][..] } else { &["build"] })
        .args(goal.release.then_some("--release"))
        .args(["--message-format=json-render-diagnostics", "--color"])
        .arg(if report::uses_color() { "always" } else { "never" })
        .arg("--target-dir")
        .arg(target)
        .env("CARGO_PROFILE_DEV_DEBUG", "false")
        .current_dir(project)
        .stdin(Stdio::null())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .map_err(|error| match error.kind() {
            io::ErrorKind::NotFound => Failure::new("cannot find `cargo`; install Rust from https://rustup.rs"),
            _ => Failure::new(format!("cannot start `cargo`: {error}")),
        })?;
    let (messages, progress) = cargo.stdout.take().zip(cargo.stderr.take()).expect("both are piped");
    let executable = thread::spawn(|| find_executable(messages));
    let (log, shown) = follow(progress);
    let succeeded = cargo.wait().is_ok_and(|status| status.success());
    executable.join().ok().flatten().filter(|_| succeeded).ok_or_else(|| {
        report::raw(&log[shown..]);
        Failure::new(if log.contains(&format!("could not compile `{PACKAGE}`")) && !log.contains("linker") {
            "the Rust for this script does not compile. This is a bug in tsl2rs: please report it with the script"
        } else {
            "cargo could not build the script"
        })
    })
}

fn find_executable(messages: impl Read) -> Option<PathBuf> {
    let executable = |line: String| {
        let message: serde_json::Value = serde_json::from_str(&line).ok()?;
        message["executable"].as_str().map(PathBuf::from)
    };
    BufReader::new(messages).lines().map_while(Result::ok).filter_map(executable).last()
}

/// Gives all that cargo said, and how much of it was shown. With only the script to compile, it stays quiet longer.
fn follow(progress: impl Read + Send + 'static) -> (String, usize) {
    let (sender, lines) = mpsc::channel();
    thread::spawn(move || {
        BufReader::new(progress).lines().map_while(Result::ok).try_for_each(|line| sender.send(line))
    });
    let start = Instant::now();
    let (mut log, mut shown) = (String::new(), 0);
    loop {
        match lines.recv_timeout(QUIET_FOR / 10) {
            Ok(line) => log += &(line + "\n"),
            Err(RecvTimeoutError::Timeout) => {}
            Err(RecvTimeoutError::Disconnected) => return (log, shown),
        }
        let has_dependencies = || log.matches("Compiling").count() != 1 || log.contains("Download");
        if start.elapsed() > QUIET_FOR && (has_dependencies() || start.elapsed() > 5 * QUIET_FOR) {
            report::raw(&log[shown..]);
            shown = log.len();
        }
    }
}
