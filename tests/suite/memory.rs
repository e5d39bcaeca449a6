//! Cycles give their memory back, by a count of live allocations. `tests/memory/shapes.tsl` makes
//! 20,000 of each shape.

use std::fs;

use tsl_tests::{Batch, Mode, Program, repository};

const SHAPES: usize = 8;
/// A shape that leaked would leave at least two allocations in each round.
const WAITING: i64 = 20_000;
/// The collector keeps its lists.
const KEPT: i64 = 4;

#[test]
fn cycles_are_freed() {
    assert_freed("top_level", Mode::Plain);
}

#[test]
fn cycles_are_freed_with_everything_shared() {
    assert_freed("top_level", Mode::Shared);
}

#[test]
fn cycles_that_other_threads_reach_are_freed() {
    assert_freed("job", Mode::Plain);
}

#[test]
fn a_script_without_cycles_has_nothing_of_the_collector() {
    let translated = Program::translate(
        &repository().join("tests/memory/no_cycles.tsl"),
        Mode::Plain,
    )
    .unwrap();
    let rust = &translated.program.unwrap().files[0].1;
    assert!(
        rust.contains("borrow_mut()") && rust.contains("Function"),
        "{rust}"
    );
    assert!(
        !rust.contains("collector") && !rust.contains("tracked"),
        "{rust}"
    );
}

fn assert_freed(script: &str, mode: Mode) {
    let folder = repository().join("tests/memory");
    let translated = Program::translate(&folder.join(script).with_extension("tsl"), mode).unwrap();
    let mut program = translated
        .program
        .unwrap_or_else(|| panic!("{}", translated.report));
    program.files.push((
        "externs.rs".to_owned(),
        fs::read_to_string(folder.join("externs.rs")).unwrap(),
    ));
    let mut batch =
        Batch::new(&format!("memory-{script}-{mode:?}").to_lowercase()).without_allocator();
    let key = batch.add(script, program);
    let built = &batch.build()[&key];
    assert!(
        built.complaints.is_empty(),
        "{}\n{}",
        built.folder.display(),
        built.complaints.join("\n")
    );

    let finished = built.command().unwrap().output().unwrap();
    assert!(
        finished.status.success(),
        "{}",
        String::from_utf8_lossy(&finished.stderr)
    );
    let output = String::from_utf8(finished.stdout).unwrap();
    assert_eq!(output.lines().count(), SHAPES, "{output}");
    for line in output.lines() {
        let counts: Vec<i64> = line
            .split(':')
            .skip(1)
            .map(|count| count.parse().unwrap())
            .collect();
        assert!(counts[0] < WAITING && counts[1] <= KEPT, "{output}");
    }
}
