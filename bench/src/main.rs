//! `cargo compare`: times what tsl2rs generates against Rust written directly. See
//! `docs/performance.md`.

mod measure;
mod tool;
mod workloads;

use std::error::Error;
use std::path::{Path, PathBuf};
use std::process::{Command, ExitCode};

type Outcome<T> = Result<T, Box<dyn Error>>;

const USAGE: &str = "usage: cargo compare [WORKLOAD…]   time the workloads, or only those named
       cargo compare --tool        time tsl2rs itself";

fn main() -> ExitCode {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let outcome = match arguments.first().map(String::as_str) {
        Some("--tool") if arguments.len() == 1 => tool::report(),
        Some(flag) if flag.starts_with('-') => Err(USAGE.into()),
        _ => workloads::report(&arguments),
    };
    outcome
        .inspect_err(|error| eprintln!("{error}"))
        .map_or(ExitCode::FAILURE, |()| ExitCode::SUCCESS)
}

fn bench_folder() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR"))
}

/// Holds all that a run writes and builds.
fn work_folder() -> PathBuf {
    bench_folder().with_file_name("target").join("compare")
}

fn cargo(folder: &Path, arguments: &[&str]) -> Command {
    let mut cargo = Command::new(std::env::var_os("CARGO").unwrap_or("cargo".into()));
    cargo
        .current_dir(folder)
        .env("CARGO_TARGET_DIR", work_folder())
        .args(arguments)
        .arg("--quiet");
    cargo
}

fn executable(folder: &str, name: &str) -> PathBuf {
    work_folder()
        .join(folder)
        .join(name)
        .with_extension(std::env::consts::EXE_EXTENSION)
}

/// Gives the folder of the project.
fn translate(script: &Path) -> Outcome<PathBuf> {
    let project = work_folder()
        .join("projects")
        .join(script.file_stem().unwrap_or_default());
    // The checkout's usual build of tsl2rs writes the same Rust as a release build, and is probably
    // there already.
    let mut tsl2rs = cargo(bench_folder(), &["run", "--package", "tsl2rs"]);
    tsl2rs.env_remove("CARGO_TARGET_DIR").arg("--");
    measure::run(tsl2rs.arg(script).arg("--force").arg("-o").arg(&project))?;
    Ok(project)
}
