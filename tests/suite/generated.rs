//! What the generated Rust looks like: the docs show the real thing, and cells appear only where
//! they are needed.

use std::fs;
use std::path::Path;

use tsl_tests::{Mode, Program, doc_samples, repository};

fn rust(script: &Path) -> String {
    let translated =
        Program::translate(script, Mode::Plain).expect("the transpiler does not panic");
    translated
        .program
        .unwrap_or_else(|| panic!("{}", translated.report))
        .files
        .swap_remove(0)
        .1
}

#[test]
fn the_docs_show_rust_that_is_generated() {
    let samples = fs::read_dir(doc_samples(""))
        .unwrap()
        .map(|entry| entry.unwrap().path());
    let shown: Vec<_> = samples
        .filter(|path| {
            path.extension()
                .is_some_and(|extension| extension == "shown")
        })
        .collect();
    assert!(!shown.is_empty());
    for path in shown {
        let generated = rust(&path.with_extension("tsl"));
        for excerpt in fs::read_to_string(&path).unwrap().split("\n\n") {
            assert!(
                generated.contains(excerpt.trim_end()),
                "{} lacks\n{excerpt}\nin\n{generated}",
                path.display()
            );
        }
    }
}

/// A case says what its Rust must not have in a line such as `# without: Shared Rc`.
#[test]
fn cases_do_without_what_they_do_not_need() {
    let mut checked = 0;
    for entry in fs::read_dir(repository().join("tests/cases/ownership")).unwrap() {
        let script = entry.unwrap().path();
        let text = fs::read_to_string(&script).unwrap();
        let Some(unwanted) = text
            .lines()
            .find_map(|line| line.strip_prefix("# without: "))
        else {
            continue;
        };
        let generated = rust(&script).replace(unwanted, "");
        for name in unwanted.split(' ') {
            assert!(
                !generated.contains(name),
                "{} has {name}:\n{generated}",
                script.display()
            );
        }
        checked += 1;
    }
    assert!(checked > 0);
}

#[test]
fn comments_are_kept_wherever_they_stand() {
    let script = repository().join("tests/cases/rewrites/comments.tsl");
    let text = fs::read_to_string(&script).unwrap();
    let generated = rust(&script);
    let comments: Vec<_> = text
        .lines()
        .filter_map(|line| line.split_once("# keep: "))
        .collect();
    assert_eq!(comments.len(), 6);
    for (_, comment) in comments {
        assert_eq!(
            generated.matches(comment).count(),
            1,
            "{comment}\n{generated}"
        );
    }
}
