//! Ten times the script is at most twelve times the work, and twelve times the Rust.
//!
//! Valgrind counts the instructions, which do not depend on how busy the machine is.

use std::process::Command;

use crate::folder::{Folder, Outcome};

const TSL2RS: &str = env!("CARGO_BIN_EXE_tsl2rs");

fn lines(count: usize, line: impl Fn(usize) -> String) -> String {
    (0..count).map(|number| line(number) + "\n").collect()
}

fn instructions(command: &str, folder: &Folder) -> u64 {
    let mut valgrind = Command::new("valgrind");
    valgrind.args([
        "--quiet",
        "--tool=cachegrind",
        "--cache-sim=no",
        "--cachegrind-out-file=counts",
    ]);
    Outcome::of(
        valgrind
            .args([TSL2RS, command, "app.tsl"])
            .current_dir(folder.path("")),
    )
    .ends_with(0);
    let counts =
        std::fs::read_to_string(folder.path("counts")).expect("valgrind writes its counts");
    counts
        .lines()
        .find_map(|line| line.strip_prefix("summary:")?.trim().parse().ok())
        .expect("they have a sum")
}

fn rust_bytes(folder: &Folder) -> usize {
    let output = Command::new(TSL2RS)
        .args(["app.tsl", "--stdout"])
        .current_dir(folder.path(""))
        .output()
        .expect("tsl2rs starts");
    assert!(output.status.success());
    output.stdout.len()
}

#[track_caller]
fn grows_in_proportion(command: &str, size: usize, script: impl Fn(usize) -> String) {
    let [small, large] = [size, 10 * size].map(|size| Folder::with(&[("app.tsl", &script(size))]));
    assert!(rust_bytes(&large) <= 12 * rust_bytes(&small));
    if Command::new("valgrind").arg("--version").output().is_err() {
        assert!(
            std::env::var_os("CI").is_none(),
            "the growth tests need valgrind, which is not installed"
        );
        return eprintln!("Skipped counting instructions: valgrind is not installed.");
    }
    let start = instructions(command, &Folder::with(&[("app.tsl", "")]));
    let [small, large] = [small, large].map(|folder| instructions(command, &folder) - start);
    println!("{small} then {large} instructions");
    assert!(
        (5 * small..=12 * small).contains(&large),
        "{small} then {large} instructions"
    );
}

#[test]
fn with_the_members_of_a_union_and_the_functions_that_take_it() {
    grows_in_proportion("check", 15, |count| {
        let models = lines(count, |n| {
            format!("const Part{n} = model {{ weight: integer, code{n}: string }}")
        });
        let names: Vec<String> = (0..count).map(|n| format!("Part{n}")).collect();
        let functions = lines(count, |n| {
            format!(
                "const load{n} = function(part: Part): integer {{
                  if part is Part{n} {{ part.code{n}.length() }} else {{ part.weight }}
                }}
                println(load{n}(Part{n}({n}, \"a\")))"
            )
        });
        format!("{models}const Part = {}\n{functions}", names.join(" | "))
    });
}

#[test]
fn with_the_records_of_one_literal() {
    grows_in_proportion("check", 100, |count| {
        let rows = lines(count, |n| {
            format!("{{\"port\": \"p{n}\", \"tide\": {{\"high\": {n}.5, \"days\": [1]}}}},")
        });
        format!("for row in [\n{rows}] {{ println(row[\"tide\"]) }}")
    });
}

#[test]
fn with_tests_for_null_in_a_row() {
    // This command ends after the checker. `simplify` looks 200 statements ahead, so it is linear
    // only beyond those.
    grows_in_proportion("schema", 60, |count| {
        let tests = lines(count, |n| {
            format!("const key{n} = os.env(\"K\")\nif key{n} == null {{ os.exit(1) }}")
        });
        format!("import os\n{tests}println(key0.upper())")
    });
}

#[test]
fn with_the_calls_of_one_helper() {
    grows_in_proportion("check", 50, |count| {
        let calls = lines(count, |n| {
            format!("println(apply(function(x) {{ x + {n} }}, [{n}]))")
        });
        format!("const apply = function(step, xs) {{ step(xs[0]) }}\n{calls}")
    });
}
