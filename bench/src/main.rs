//! `cargo compare`: times what tsl2rs generates against Rust written directly. See `docs/performance.md`.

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
    outcome.inspect_err(|error| eprintln!("{error}")).map_or(ExitCode::FAILURE, |()| ExitCode::SUCCESS)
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
    cargo.current_dir(folder).env("CARGO_TARGET_DIR", work_folder()).args(arguments).arg("--quiet");
    cargo
}

fn executable(folder: &str, name: &str) -> PathBuf {
    work_folder().join(folder).join(name).with_extension(std::env::consts::EXE_EXTENSION)
}

fn build_tsl2rs() -> Outcome<PathBuf> {
    eprintln!("building tsl2rs");
    measure::run(&mut cargo(bench_folder(), &["build", "--release", "--package", "tsl2rs"]))?;
    Ok(executable("release", "tsl2rs"))
}

/// Gives the folder of the project.
fn translate(tsl2rs: &Path, script: &Path) -> Outcome<PathBuf> {
    let project = work_folder().join("projects").join(script.file_stem().unwrap_or_default());
    measure::run(Command::new(tsl2rs).arg(script).arg("--force").arg("-o").arg(&project))?;
    Ok(project)
}
