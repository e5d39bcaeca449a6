//! Builds, lints and runs folders of scripts in one crate: `cargo batch tests/cases/*`.

use std::path::PathBuf;
use std::process::ExitCode;

use clap::Parser;
use tsl_tests::{Batch, Case, Mode, check_in};

/// Translates, builds, lints and runs scripts, and compares what they do with what is expected of
/// them.
#[derive(Parser)]
struct Arguments {
    /// Folders of cases, or single scripts
    #[arg(required = true)]
    paths: Vec<PathBuf>,
    /// Only the cases whose names contain one of these
    #[arg(short, long, value_delimiter = ',')]
    only: Vec<String>,
    /// Any of plain, shared (every value in a shared cell), macro (inside `tsl!`), library, items
    /// and postgres
    #[arg(short, long, value_delimiter = ',', default_value = "plain", value_parser = mode)]
    modes: Vec<Mode>,
    /// How many lines to show of each failure
    #[arg(short, long, default_value_t = 25)]
    lines: usize,
    /// Print the output of the scripts that have no `.out` file
    #[arg(short, long)]
    show: bool,
    /// Count only rustc's own warnings
    #[arg(long)]
    no_clippy: bool,
    /// The crates' name under target/batch
    #[arg(long, default_value = "run")]
    name: String,
}

fn main() -> ExitCode {
    let arguments = Arguments::parse();
    std::panic::set_hook(Box::new(|panic| {
        eprintln!("{:.200}", panic.to_string().replace('\n', " "))
    }));
    let mut cases: Vec<Case> = arguments
        .paths
        .iter()
        .flat_map(|path| Case::find(path))
        .collect();
    cases.retain(|case| {
        arguments.only.is_empty() || arguments.only.iter().any(|part| case.name.contains(part))
    });
    let batch = Batch::new(&arguments.name);
    let report = check_in(
        if arguments.no_clippy {
            batch.without_clippy()
        } else {
            batch
        },
        &cases,
        &arguments.modes,
    );
    for (name, output) in report.outputs.iter().filter(|_| arguments.show) {
        print!("== {name}\n{output}");
    }
    println!("{report:.*}", arguments.lines);
    if report.passed > 0 && report.failures.is_empty() {
        ExitCode::SUCCESS
    } else {
        ExitCode::FAILURE
    }
}

fn mode(name: &str) -> Result<Mode, &'static str> {
    match name {
        "plain" => Ok(Mode::Plain),
        "shared" => Ok(Mode::Shared),
        "macro" => Ok(Mode::Macro),
        "library" => Ok(Mode::Library),
        "items" => Ok(Mode::Items),
        "postgres" => Ok(Mode::Postgres),
        _ => Err("the modes are plain, shared, macro, library, items and postgres"),
    }
}
