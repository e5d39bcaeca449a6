//! The checker's jobs depend on one another in one direction, by their imports and by the methods
//! that they call.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

/// Where the language itself is recursive: an operand is any expression, a call needs its callee's
/// body, and a conversion may be a call of the library's.
const RECURSIVE: [&str; 3] = ["expr", "body", "apply"];

/// As the architecture page lists them.
fn jobs() -> Vec<String> {
    let page = std::fs::read_to_string(
        Path::new(env!("CARGO_MANIFEST_DIR")).join("../docs/architecture.md"),
    )
    .expect("the page is there");
    let section = page
        .split("\n## ")
        .find(|section| section.starts_with("The checker"))
        .expect("it has this section");
    section
        .lines()
        .filter_map(|line| Some(line.strip_prefix("| `")?.split_once('`')?.0.to_owned()))
        .collect()
}

fn entries(folder: &Path) -> impl Iterator<Item = PathBuf> {
    folder
        .read_dir()
        .expect("it is a folder")
        .map(|entry| entry.expect("it can be listed").path())
}

fn code_under(path: &Path) -> String {
    if path.is_file() {
        let text = std::fs::read_to_string(path).expect("the file is text");
        return text
            .lines()
            .filter(|line| !line.trim_start().starts_with("//"))
            .collect::<Vec<_>>()
            .join("\n");
    }
    entries(path).map(|path| code_under(&path) + "\n").collect()
}

fn code_by_job() -> BTreeMap<String, String> {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("src/check");
    let named = |path: PathBuf| Some((path.file_stem()?.to_str()?.to_owned(), code_under(&path)));
    entries(&folder)
        .filter_map(named)
        .filter(|(name, _)| name != "mod")
        .collect()
}

/// The names that follow each `prefix`.
fn names_after<'c>(code: &'c str, prefix: &str) -> Vec<&'c str> {
    let name = |rest: &'c str| {
        rest.split(|c: char| !c.is_alphanumeric() && c != '_')
            .next()
    };
    code.split(prefix).skip(1).filter_map(name).collect()
}

fn methods(code: &str) -> Vec<&str> {
    let blocks = code.split("\nimpl").filter(|block| {
        block
            .lines()
            .next()
            .is_some_and(|head| head.contains(" Checker<"))
    });
    blocks
        .flat_map(|block| names_after(block.split("\n}").next().unwrap_or(block), "fn "))
        .collect()
}

/// Each use of a job by one that stands before it.
fn uses_against(order: &[String], code: &BTreeMap<String, String>) -> Vec<String> {
    let mut found = Vec::new();
    for (position, job) in order.iter().enumerate() {
        let dense: String = code[job].split_whitespace().collect();
        let imports = [
            names_after(&dense, "check::"),
            names_after(&dense, "super::super::"),
        ]
        .concat();
        for later in &order[position + 1..] {
            found.extend(
                imports
                    .contains(&later.as_str())
                    .then(|| format!("{job} imports {later}")),
            );
            for method in methods(&code[later])
                .into_iter()
                .filter(|method| !RECURSIVE.contains(method))
            {
                let calls = [
                    format!("self.{method}("),
                    format!("checker.{method}("),
                    format!("Self::{method},"),
                ];
                let is_own = code[job].contains(&format!("fn {method}("));
                if !is_own && calls.iter().any(|call| dense.contains(call)) {
                    found.push(format!("{job} calls {method} of {later}"));
                }
            }
        }
    }
    found
}

#[test]
fn each_job_uses_only_those_before_it() {
    let code = code_by_job();
    let mut listed = jobs();
    assert_eq!(uses_against(&listed, &code), [""; 0]);
    listed.sort();
    assert!(
        listed.iter().eq(code.keys()),
        "docs/architecture.md lists other jobs than src/check has"
    );
}

#[test]
fn a_use_in_the_wrong_direction_is_found() {
    let found = uses_against(
        &["calls".into(), "convert".into(), "types".into()],
        &code_by_job(),
    );
    assert!(
        found.contains(&"calls calls convert of convert".into()),
        "{found:?}"
    );
    assert!(found.contains(&"convert imports types".into()), "{found:?}");
}
