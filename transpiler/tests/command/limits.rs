//! Past a limit comes an error that names it, also with little memory and time.
#![cfg(target_os = "linux")]

use std::process::Command;

use tsl2rs::limits::*;

use crate::folder::{Folder, Outcome};

const MEMORY_KIB: usize = 1 << 20;
/// Of processor time, and far more than is needed: it only ends a run that would go on for ever.
const SECONDS: usize = 120;

fn check_under_caps(folder: &Folder) -> Outcome {
    let mut shell = Command::new("sh");
    shell.arg("-c").arg(format!(
        r#"ulimit -v {MEMORY_KIB} && ulimit -t {SECONDS} && exec "$0" check app.tsl"#
    ));
    Outcome::of(
        shell
            .arg(env!("CARGO_BIN_EXE_tsl2rs"))
            .current_dir(folder.path("")),
    )
}

fn lines(count: usize, line: impl Fn(usize) -> String) -> String {
    (1..=count).map(|number| line(number) + "\n").collect()
}

#[test]
fn a_script_past_a_limit_is_refused() {
    let many = |part: &str| part.repeat(200_000);
    let calls = lines(SPECIALISATIONS + 1, |n| {
        format!("const M{n} = model {{ a: integer }}\nshow(M{n}(1))")
    });
    let doubling = lines(60, |n| {
        format!(
            "var m{n} = {{\"list\": [m{0}], \"map\": {{1: m{0}}}}}",
            n - 1
        )
    });
    let methods =
        "const A = model { f = function(n) { 1 } }\nconst B = model { f = function(n) { 2 } }";
    let padding = " ".repeat(10_000);
    let fanning = lines(40, |n| {
        format!(
            "const f{n} = function(g) {{ f{0}(function() {{}}){padding}f{0}(function() {{}}) }}",
            n - 1
        )
    });
    let bare_names = lines(60, |n| format!("const T{n} = T{0} | T{0}", n - 1));
    for (script, limit) in [
        (
            format!("const f0 = function(g) {{ g() }}\n{fanning}f40(function() {{}})"),
            "more than 8 MiB",
        ),
        (
            format!("const T0 = array | null\n{bare_names}var x: T60"),
            "more than 100 million steps",
        ),
        (
            "var node = {}\nwhile true {\nnode[1] = {}\nnode = node[1]\n}".into(),
            "more than 4 times",
        ),
        (" ".repeat(FILE_BYTES + 1), "larger than 4 MiB"),
        (format!("{}1{}", many("["), many("]")), "levels deep"),
        (format!("1{}", many(" + 1")), "chains more than"),
        (
            format!("const show = function(x) {{ println(x) }}\n{calls}"),
            "too many different types",
        ),
        (
            "const wrap = function(x) { wrap([x]) wrap({1: x}) }\nwrap(1)".into(),
            "too many different types",
        ),
        (
            "const wrap = function(x) { wrap([x]) }\nwrap(1)".into(),
            "ever new types",
        ),
        (format!("var m0 = 1\n{doubling}"), "more than 2000 parts"),
        (
            format!(
                "{methods}\nvar x = [A(), B()][0]\n{}1{}",
                "x.f(".repeat(60),
                ")".repeat(60)
            ),
            "more than 2000 cases",
        ),
    ] {
        check_under_caps(&Folder::with(&[("app.tsl", &script)]))
            .ends_with(1)
            .says(limit);
    }
}

#[test]
fn too_many_or_too_deep_imports_are_refused() {
    let wide = Folder::with(&[("app.tsl", &lines(MODULES, |n| format!("import ./m{n}")))]);
    (1..=MODULES).for_each(|n| wide.write(&format!("m{n}.tsl"), ""));
    check_under_caps(&wide)
        .ends_with(1)
        .says("more than 2000 files");

    let deep = Folder::with(&[("app.tsl", "import ./m0")]);
    (0..2 * IMPORT_DEPTH)
        .for_each(|n| deep.write(&format!("m{n}.tsl"), format!("import ./m{}", n + 1)));
    check_under_caps(&deep).ends_with(1).says("files deep");
}

#[test]
fn the_deepest_script_fits_under_the_caps() {
    let chain = format!("var n = 1\nprintln(n{})", " + n".repeat(TREE_DEPTH - 10));
    check_under_caps(&Folder::with(&[("app.tsl", &chain)])).ends_with(0);
}
