//! Whole programs are pinned: each file in `tests/snapshots` holds a case's script above the Rust
//! that it gives.
//!
//! `TSL_SNAPSHOTS=overwrite` rewrites them. To add one, make an empty `GROUP/NAME.snap` for the
//! case `GROUP/NAME.tsl`.

use std::fs;
use std::path::{Path, PathBuf};

use tsl_tests::{Mode, Program, repository};

#[test]
fn cases_give_the_rust_in_their_snapshots() {
    let overwrites = std::env::var("TSL_SNAPSHOTS").is_ok_and(|value| value == "overwrite");
    let folder = repository().join("tests/snapshots");
    let snapshots: Vec<PathBuf> = entries(&folder)
        .iter()
        .flat_map(|group| entries(group))
        .collect();
    assert!(
        !snapshots.is_empty(),
        "{} has no snapshots",
        folder.display()
    );

    let mut differences = Vec::new();
    for snapshot in snapshots {
        let case = snapshot
            .strip_prefix(&folder)
            .unwrap()
            .with_extension("tsl");
        let actual = script_above_rust(&repository().join("tests/cases").join(case));
        let expected = fs::read_to_string(&snapshot).unwrap();
        if overwrites {
            fs::write(&snapshot, actual).unwrap();
        } else if actual != expected {
            differences.push(first_difference(&snapshot, &expected, &actual));
        }
    }
    assert!(
        differences.is_empty(),
        "{}\nIf this is meant, run with TSL_SNAPSHOTS=overwrite.",
        differences.join("\n")
    );
}

fn entries(folder: &Path) -> Vec<PathBuf> {
    let entries = fs::read_dir(folder).expect("the snapshots are in folders");
    entries
        .map(|entry| entry.expect("the folder can be read").path())
        .collect()
}

fn script_above_rust(script: &Path) -> String {
    let translated =
        Program::translate(script, Mode::Plain).expect("the transpiler does not panic");
    let program = translated
        .program
        .unwrap_or_else(|| panic!("{}", translated.report));
    let mut text = fs::read_to_string(script).expect("the case is there");
    // The table of places is all numbers, and the cases that fault test it.
    for (path, rust) in program.files.iter().filter(|(path, _)| path != "places.rs") {
        text += &format!("\n-------- {path}\n\n{rust}");
    }
    text
}

fn first_difference(snapshot: &Path, expected: &str, actual: &str) -> String {
    let row = expected
        .lines()
        .zip(actual.lines())
        .take_while(|(old, new)| old == new)
        .count();
    let line = |text: &str| text.lines().nth(row).unwrap_or("(the end)").to_owned();
    format!(
        "{}:{}\n  expected: {}\n    actual: {}",
        snapshot.display(),
        row + 1,
        line(expected),
        line(actual)
    )
}
