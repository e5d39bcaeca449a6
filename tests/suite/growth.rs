//! No representation changes the order of an algorithm: ten times the data is at most twelve times
//! the work.
//!
//! Each script in `tests/growth` is linear in its size. Valgrind counts the instructions that it
//! runs, which takes in copies and scans that allocate nothing, and does not depend on how busy the
//! machine is.

use std::fs;
use std::process::Command;

use tsl_tests::{Batch, Built, Mode, Program, repository};

const SMALL: u64 = 1000;

/// Gives the others their size, and is what a program costs that does nothing.
const BASELINE: &str = "size";

#[test]
fn work_grows_in_proportion_to_the_data() {
    if Command::new("valgrind").arg("--version").output().is_err() {
        assert!(
            std::env::var_os("CI").is_none(),
            "the growth tests need valgrind, which is not installed"
        );
        return eprintln!("Skipped the growth tests: valgrind is not installed.");
    }
    let mut batch = Batch::new("growth");
    let mut scripts = Vec::new();
    for path in fs::read_dir(repository().join("tests/growth"))
        .unwrap()
        .map(|entry| entry.unwrap().path())
    {
        let name = path.file_stem().unwrap().to_string_lossy().into_owned();
        let translated = Program::translate(&path, Mode::Plain).unwrap();
        let program = translated
            .program
            .unwrap_or_else(|| panic!("{}", translated.report));
        scripts.push((batch.add(&name, program), name));
    }
    let built = batch.build();
    let baseline = scripts
        .iter()
        .find(|(_, name)| name == BASELINE)
        .map(|(key, _)| instructions(&built[key], 0))
        .unwrap();

    let mut failures = Vec::new();
    for (key, name) in scripts.iter().filter(|(_, name)| name != BASELINE) {
        let [small, large] =
            [SMALL, SMALL * 10].map(|size| instructions(&built[key], size) - baseline);
        let line = format!(
            "{name}: {small} then {large} instructions, {:.1} times",
            large as f64 / small as f64
        );
        println!("{line}");
        if !(small * 5..=small * 12).contains(&large) {
            failures.push(line);
        }
    }
    assert!(
        failures.is_empty(),
        "these do not grow in proportion:\n{}",
        failures.join("\n")
    );
}

fn instructions(built: &Built, size: u64) -> u64 {
    assert!(
        built.complaints.is_empty(),
        "{}\n{}",
        built.folder.display(),
        built.complaints.join("\n")
    );
    let program = built.command().unwrap();
    let counts = tempfile::NamedTempFile::new().unwrap();
    let finished = Command::new("valgrind")
        .args(["--quiet", "--tool=cachegrind", "--cache-sim=no"])
        .arg(format!("--cachegrind-out-file={}", counts.path().display()))
        .arg(program.get_program())
        .envs(
            program
                .get_envs()
                .filter_map(|(name, value)| Some((name, value?))),
        )
        .env("N", size.to_string())
        .output()
        .unwrap();
    assert!(
        finished.status.success(),
        "{}\n{}",
        built.folder.display(),
        String::from_utf8_lossy(&finished.stderr)
    );
    let counts = fs::read_to_string(counts.path()).unwrap();
    counts
        .lines()
        .find_map(|line| line.strip_prefix("summary:"))
        .unwrap()
        .trim()
        .parse()
        .unwrap()
}
