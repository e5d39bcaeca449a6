//! Has cargo build a project, silently unless it takes long or fails.

use std::io::{self, BufRead, BufReader, Read};
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::{Duration, Instant};
use std::{env, thread};

use toml_edit::{DocumentMut, value};

use crate::cli::report::{self, Failure};

/// The name under which every script is built.
pub const PACKAGE: &str = "script";
const QUIET_FOR: Duration = Duration::from_secs(2);
/// Integers wrap around, and a fault in a handler unwinds.
const PROFILE_SETTINGS: [&str; 5] = [
    "profile.dev.overflow-checks=false",
    "profile.test.overflow-checks=false",
    "profile.release.overflow-checks=false",
    "profile.dev.panic='unwind'",
    "profile.release.panic='unwind'",
];
/// The same for rustc, whose flags win over a profile.
const RUSTC_FLAGS: [&str; 2] = ["-Coverflow-checks=off", "-Cpanic=unwind"];

#[derive(Debug, Clone, Copy, Hash)]
pub struct Goal {
    pub release: bool,
    pub tests: bool,
}

struct Artifact {
    executable: PathBuf,
    /// cargo found nothing to do.
    is_reused: bool,
}

/// Makes the default profile one that is optimised, and still quick to build again after an edit.
///
/// Optimising for size inlines less than the other levels, which is most of their time, and its
/// programs are as fast.
pub fn with_quick_profile(manifest: &str) -> String {
    let mut manifest: DocumentMut = manifest.parse().expect("tsl2rs wrote this manifest");
    let profile = &mut manifest["profile"]["dev"];
    profile["opt-level"] = value("s");
    profile["debug-assertions"] = value(false);
    // By default, an optimised build optimises once more across a crate's parts.
    profile["lto"] = value("off");
    manifest.to_string()
}

/// Gives the executable.
pub fn build(project: &Path, target: &Path, goal: Goal) -> Result<PathBuf, Failure> {
    let mut artifact = compile(project, target, goal)?;
    // cargo goes by the times of files, so what it reuses may be another script.
    if artifact.is_reused {
        let _ = command(&["clean", "--package", PACKAGE], project, target, goal).output();
        artifact = compile(project, target, goal)?;
    }
    if artifact.is_reused {
        return Err(Failure::new(format!(
            "cargo does not build the script anew; delete {}",
            target.display()
        )));
    }
    Ok(artifact.executable)
}

/// The user's settings for cargo win over the manifest. Those that would change what a script means
/// are overruled here.
fn command(action: &[&str], project: &Path, target: &Path, goal: Goal) -> Command {
    let mut cargo = Command::new("cargo");
    cargo.args(action).args(goal.release.then_some("--release"));
    cargo
        .args(["--target", "host-tuple", "--target-dir"])
        .arg(target);
    for setting in PROFILE_SETTINGS {
        cargo.args(["--config", setting]);
    }
    let (variable, flags) = rustc_flags();
    cargo
        .env(variable, flags)
        .env("CARGO_PROFILE_DEV_DEBUG", "false")
        .current_dir(project)
        .stdin(Stdio::null());
    cargo
}

/// The variable that cargo will heed, with our flags after the user's, since rustc takes the last.
fn rustc_flags() -> (&'static str, String) {
    let (variable, separator) = [("CARGO_ENCODED_RUSTFLAGS", "\x1f"), ("RUSTFLAGS", " ")]
        .into_iter()
        .find(|(variable, _)| env::var(variable).is_ok())
        // This one adds to `build.rustflags`, where the others replace it.
        .unwrap_or(("CARGO_BUILD_RUSTFLAGS", " "));
    let given = env::var(variable).ok().filter(|flags| !flags.is_empty());
    let flags: Vec<&str> = given.as_deref().into_iter().chain(RUSTC_FLAGS).collect();
    (variable, flags.join(separator))
}

fn compile(project: &Path, target: &Path, goal: Goal) -> Result<Artifact, Failure> {
    let action = if goal.tests {
        &["test", "--no-run"][..]
    } else {
        &["build"]
    };
    let mut cargo = command(action, project, target, goal)
        .args(["--message-format=json-render-diagnostics", "--color"])
        .arg(if report::uses_color() {
            "always"
        } else {
            "never"
        })
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .map_err(|error| match error.kind() {
            io::ErrorKind::NotFound => {
                Failure::new("cannot find `cargo`; install Rust from https://rustup.rs")
            }
            _ => Failure::new(format!("cannot start `cargo`: {error}")),
        })?;
    let (messages, progress) = cargo
        .stdout
        .take()
        .zip(cargo.stderr.take())
        .expect("both are piped");
    let artifact = thread::spawn(|| find_artifact(messages));
    let (log, shown) = follow(progress);
    let succeeded = cargo.wait().is_ok_and(|status| status.success());
    artifact.join().ok().flatten().filter(|_| succeeded).ok_or_else(|| {
        report::raw(&log[shown..]);
        Failure::new(if log.contains(&format!("could not compile `{PACKAGE}`")) && !log.contains("linker") {
            "the Rust for this script does not compile. This is a bug in tsl2rs: please report it with the script"
        } else {
            "cargo could not build the script"
        })
    })
}

fn find_artifact(messages: impl Read) -> Option<Artifact> {
    let artifact = |line: String| {
        let message: serde_json::Value = serde_json::from_str(&line).ok()?;
        Some(Artifact {
            executable: message["executable"].as_str()?.into(),
            is_reused: message["fresh"] == true,
        })
    };
    BufReader::new(messages)
        .lines()
        .map_while(Result::ok)
        .filter_map(artifact)
        .last()
}

/// Gives all that cargo said, and how much of it was shown. With only the script to compile, it
/// stays quiet longer.
fn follow(progress: impl Read + Send + 'static) -> (String, usize) {
    let (sender, lines) = mpsc::channel();
    thread::spawn(move || {
        BufReader::new(progress)
            .lines()
            .map_while(Result::ok)
            .try_for_each(|line| sender.send(line))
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
