//! Runs the files in `messages/`. Each holds scripts, divided by `# ---` lines.
//!
//! `# error: TEXT` or `# warning: TEXT` at the end of a line expects a diagnostic there whose
//! message or help holds TEXT. Any other diagnostic fails the test.

use std::fs;
use std::path::Path;

use crate::Front;

#[test]
fn each_script_gets_exactly_the_marked_diagnostics() {
    let failures: Vec<String> = scripts()
        .iter()
        .filter_map(|script| mismatch(script))
        .collect();
    assert!(failures.is_empty(), "{}", failures.join("\n"));
}

#[test]
fn a_report_shows_the_lines_and_the_fix() {
    let report = Front::of_text("println(0)\nconst größe = 1\ngröße = 2\nprintln(3)\n").refusal();
    let expected = "\
error: cannot assign to the constant `größe`
 --> case.tsl:3:1
  |
2 | const größe = 1
  |       ----- declared here
3 | größe = 2
  | ^^^^^
  |
  = help: declare it with `var`
";
    assert_eq!(report, expected);
}

pub fn scripts() -> Vec<String> {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/front/messages");
    let entries = fs::read_dir(folder).expect("the folder of cases exists");
    let mut paths: Vec<_> = entries
        .map(|entry| entry.expect("the folder can be listed").path())
        .collect();
    paths.sort();
    let texts = paths
        .iter()
        .map(|path| fs::read_to_string(path).expect("a case is UTF-8"));
    let scripts: Vec<String> = texts
        .flat_map(|text| text.split("# ---\n").map(String::from).collect::<Vec<_>>())
        .collect();
    assert!(!scripts.is_empty());
    scripts
}

fn mismatch(script: &str) -> Option<String> {
    let expected: Vec<(u32, bool, &str)> = (1..)
        .zip(script.lines())
        .filter_map(|(number, line)| {
            let mark = |label, is_error| {
                line.split_once(label)
                    .map(|(_, text)| (number, is_error, text))
            };
            mark("# error: ", true).or(mark("# warning: ", false))
        })
        .collect();
    let front = Front::of_text(script);
    let fits = front.diagnostics.iter().count() == expected.len()
        && front
            .diagnostics
            .iter()
            .zip(&expected)
            .all(|(found, &(line, is_error, text))| {
                found
                    .span
                    .is_some_and(|span| front.sources.position(span).line == line)
                    && found.is_error() == is_error
                    && found.plain().contains(text)
            });
    let summary = front.diagnostics.iter().map(|found| {
        format!(
            "{}: {}\n",
            found
                .span
                .map(|span| front.sources.place(span))
                .unwrap_or_default(),
            found.plain()
        )
    });
    (!fits).then(|| {
        format!(
            "this script:\n{script}\ngot:\n{}",
            summary.collect::<String>()
        )
    })
}
