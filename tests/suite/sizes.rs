//! Scripts of awkward sizes, within the limits, go all the way: rustc has limits of its own.

use std::fs;

use tsl_tests::{Case, Mode, check};

fn each(count: usize, separator: &str, part: impl Fn(usize) -> String) -> String {
    (0..count).map(part).collect::<Vec<_>>().join(separator)
}

/// The name, script and output of each case.
fn scripts() -> Vec<(&'static str, String, String)> {
    let branches = each(500, " else ", |n| {
        format!("if n < {} {{ \"b{n}\" }}", 2 * n)
    });
    let cases = each(500, "\n", |n| format!("case {n} {{ {} }}", n * n));
    let fields = each(100, "\n", |n| {
        format!(
            "field{n}: {}",
            if n % 2 == 0 { "integer" } else { "string" }
        )
    });
    let values = each(100, ", ", |n| {
        if n % 2 == 0 {
            n.to_string()
        } else {
            format!("\"s{n}\"")
        }
    });
    let calls = each(300, "\n", |n| {
        format!(
            "const step{n} = function(all) {{ all.push({n})\nstep{}(all) }}",
            n + 1
        )
    });
    let cases = [
        (
            "branches",
            format!("const f = function(n) {{ {branches} else {{ \"\" }} }}\nprintln(f(997))"),
            "b499",
        ),
        (
            "switch",
            format!("const f = function(n) {{ switch n {{\n{cases}\n}} }}\nprintln(f(499))"),
            "249001",
        ),
        (
            "sum",
            format!(
                "const f = function(n) {{ {} }}\nprintln(f(3))",
                each(1000, " + ", |_| "n".into())
            ),
            "3000",
        ),
        (
            "text",
            format!(
                "var s = \"ab\"\nvar t = {}\nprintln(t.length())",
                each(1000, " + ", |_| "s".into())
            ),
            "2000",
        ),
        (
            "numbers",
            format!(
                "var all = [{}]\nprintln(all[-1])",
                each(10_000, ", ", |n| n.to_string())
            ),
            "9999",
        ),
        (
            "words",
            format!(
                "var all = [{}]\nprintln(all[-1])",
                each(10_000, ", ", |n| format!("\"w{n}\""))
            ),
            "w9999",
        ),
        (
            "table",
            format!(
                "var all = {{{}}}\nprintln(all.k999)",
                each(1000, ", ", |n| format!("\"k{n}\": {n}"))
            ),
            "999",
        ),
        (
            "calls",
            format!(
                "{calls}\nconst step300 = function(all) {{ println(all.length()) }}\nstep0([0])"
            ),
            "301",
        ),
        (
            "fields",
            format!(
                "const Wide = model {{\n{fields}\n}}\nvar w = Wide({values})\nprintln(w.field99, [w].contains(w))"
            ),
            "s99 true",
        ),
    ];
    cases
        .into_iter()
        .map(|(name, script, output)| (name, script, format!("{output}\n")))
        .collect()
}

#[test]
fn large_scripts_build_and_run() {
    let folder = tempfile::tempdir().unwrap();
    let write = |name: &str, text: &str| fs::write(folder.path().join(name), text).unwrap();
    for (name, script, output) in scripts() {
        write(&format!("{name}.tsl"), &script);
        write(&format!("{name}.out"), &output);
    }
    fs::create_dir(folder.path().join("modules")).unwrap();
    write(
        "modules/part0.tsl",
        "const depth = function(): integer { 0 }",
    );
    for n in 1..200 {
        let script = format!(
            "import ./part{} as inner\nconst depth = function(): integer {{ inner.depth() + 1 }}",
            n - 1
        );
        write(&format!("modules/part{n}.tsl"), &script);
    }
    write(
        "modules/main.tsl",
        "import ./part199\nprintln(part199.depth())",
    );
    write("modules/main.out", "199\n");
    check("sizes", &Case::find(folder.path()), &[Mode::Plain]).assert_passed();
}
