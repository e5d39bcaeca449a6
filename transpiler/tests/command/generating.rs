//! Writing a project, and the commands that only read.

use crate::folder::Folder;

const HELLO: &str = "println(\"hello\")\n";
const LOOSE: &str = "var stock = {\"nails\": 3}\nprintln(stock[\"nails\"] + 1)\n";

#[test]
fn a_project_builds_inside_another_workspace_and_names_a_faults_line() {
    let script = "import ./parts/list\nprintln(list.nth(1))\nprintln(list.nth(5))\n";
    let module = "const nth = function(n: integer): integer {\n  return [4, 5][n]\n}\n";
    let folder = Folder::with(&[
        ("Cargo.toml", "[workspace]\n"),
        ("1st try.tsl", script),
        ("parts/list.tsl", module),
    ]);
    folder
        .tsl2rs(&["1st try.tsl", "-o", "out"])
        .ends_with(0)
        .says("cd out && cargo run");
    let run = folder
        .cargo("out", &["run", "--locked", "--bin", "1st-try"])
        .ends_with(1)
        .says("parts/list.tsl:2:");
    assert!(
        run.stdout == "5\n" && !run.stderr.contains("warning"),
        "{run:#?}"
    );

    folder.write(
        "out/src/parts/list.rs",
        format!("// Mine now.\n{}", folder.read("out/src/parts/list.rs")),
    );
    folder.cargo("out", &["run"]).ends_with(1).says("list.rs:");
    folder
        .tsl2rs(&["1st try.tsl", "-o", "out"])
        .ends_with(1)
        .says("list.rs was edited")
        .says("--force");
    folder
        .tsl2rs(&["1st try.tsl", "-o", "out", "--force"])
        .ends_with(0);
}

#[test]
fn the_output_is_the_same_from_any_folder_and_is_not_rewritten() {
    let folder = Folder::with(&[("scripts/app.tsl", "var days = [1, 2]\nprintln(days[2])\n")]);
    folder
        .tsl2rs(&["scripts/app.tsl", "-o", "one"])
        .ends_with(0);
    folder
        .tsl2rs(&[
            &folder.path("scripts/app.tsl").to_string_lossy(),
            "-o",
            "two",
        ])
        .ends_with(0);
    assert_eq!(folder.read("one/.tsl2rs"), folder.read("two/.tsl2rs"));
    folder
        .tsl2rs(&["scripts/app.tsl", "-o", "one"])
        .ends_with(0)
        .says("up to date");
}

#[test]
fn extern_functions_stay_the_users() {
    let script = "extern const shout: function(string): string\nprintln(shout(\"hi\"))\n";
    let folder = Folder::with(&[("loud.tsl", script)]);
    folder
        .tsl2rs(&["run", "loud.tsl"])
        .ends_with(1)
        .says("src/externs.rs");
    folder
        .tsl2rs(&["loud.tsl"])
        .ends_with(0)
        .says("Write the body of `shout`");
    folder.cargo(".", &["build"]).prints("");
    let own = "pub fn shout(text: &str) -> String { text.to_uppercase() }\n";
    folder.write("src/externs.rs", own);
    folder.tsl2rs(&["loud.tsl", "--force"]).ends_with(0);
    folder.cargo(".", &["run"]).prints("HI\n");
    folder.write(
        "loud.tsl",
        format!("{script}extern const roll: function(): integer\nprintln(roll())\n"),
    );
    folder
        .tsl2rs(&["loud.tsl"])
        .ends_with(0)
        .says("pub fn roll() -> i64");
    assert_eq!(folder.read("src/externs.rs"), own);
}

#[test]
fn bad_input_gets_one_line_and_leaves_nothing() {
    let folder = Folder::with(&[("app.tsl", HELLO), ("folder/file", "")]);
    folder.write("image.tsl", b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR");
    for arguments in [
        &["missing.tsl"][..],
        &["folder"],
        &["image.tsl"],
        &["app.tsl", "-o", "app.tsl/out"],
    ] {
        let outcome = folder.tsl2rs(arguments).ends_with(1).says("error: cannot ");
        assert_eq!(outcome.stderr.lines().count(), 1, "{outcome:#?}");
    }
    assert_eq!(folder.entries(), 3);
}

#[test]
fn errors_come_together_without_colour_and_nothing_is_written() {
    let folder = Folder::with(&[(
        "app.tsl",
        "var total = 1\nprintln(totl)\nprintln(\"a\" + 1)\n",
    )]);
    let outcome = folder
        .tsl2rs(&["app.tsl"])
        .ends_with(1)
        .says("app.tsl:2:9")
        .says("app.tsl:3:")
        .says("`total`");
    assert!(!outcome.stderr.contains('\x1b'));
    assert_eq!(folder.entries(), 1);
}

#[test]
fn wrong_usage_ends_with_status_2() {
    let folder = Folder::with(&[]);
    for arguments in [
        &[][..],
        &["a.tsl", "--what"],
        &["chekc", "a.tsl"],
        &["a.tsl", "--lib", "--module", "m"],
        &["run"],
    ] {
        folder.tsl2rs(arguments).ends_with(2).says("Usage");
    }
    folder
        .tsl2rs(&["--version"])
        .prints(concat!("tsl2rs ", env!("CARGO_PKG_VERSION"), "\n"));
}

#[test]
fn strict_makes_a_warning_an_error() {
    let folder = Folder::with(&[("app.tsl", LOOSE)]);
    folder
        .tsl2rs(&["check", "app.tsl"])
        .ends_with(0)
        .says("warning");
    folder
        .tsl2rs(&["check", "--strict", "app.tsl"])
        .ends_with(1)
        .says("app.tsl:2:");
    assert_eq!(folder.entries(), 1);
}

#[test]
fn stdout_shows_the_rust_and_wrapping_changes_it() {
    let folder = Folder::with(&[(
        "app.tsl",
        "const next = function(n: integer): integer { return n + 1 }\n",
    )]);
    let rust = |flags: &[&str]| {
        folder
            .tsl2rs(&[&["app.tsl", "--lib", "--stdout"], flags].concat())
            .ends_with(0)
            .stdout
    };
    assert!(
        rust(&[]).contains("pub fn next(n: i64) -> i64 {\n    n + 1\n}"),
        "{}",
        rust(&[])
    );
    assert!(rust(&["--wrapping"]).contains("wrapping_add"));
    assert_eq!(folder.entries(), 1);
}

#[test]
fn a_librarys_signatures_are_the_promised_ones_or_get_a_warning() {
    let script = r#"
const Shelf = model { name: string, books: array<string> }
const Chain = model { rest: Chain? }
const order = function(pages: array<integer>) { pages.sort() }
const drain = function(pages: array<integer>) { while pages.length() > 0 { pages.remove(0) } }
const shelf = function(name: string, books: array<string>): Shelf { return Shelf(name, books) }
const booksOn = function(shelf: Shelf): array<string> { return shelf.books }
const isNamed = function(shelf: Shelf?, name: string?): boolean { return shelf != null && shelf.name == name }
const vowels = function(text: string): integer {
  var count = 0
  for i in 0..text.length() { if "aeiou".contains(text[i]) { count += 1 } }
  return count
}
const longer = function(chain: Chain): Chain { return Chain(chain) }
"#;
    let outcome = Folder::with(&[("app.tsl", script)])
        .tsl2rs(&["app.tsl", "--lib", "--stdout"])
        .ends_with(0);
    for promised in [
        "pub books: Vec<String>",
        "pub fn order(pages: &mut Vec<i64>)",
        "pub fn drain(pages: &mut Vec<i64>)",
        "pub fn shelf(name: String, books: Vec<String>) -> Shelf",
        "pub fn books_on(shelf: &Shelf) -> Vec<String>",
        "pub fn is_named(shelf: Option<&Shelf>, name: Option<&str>) -> bool",
        "pub fn vowels(text: &str) -> i64",
    ] {
        assert!(
            outcome.stdout.contains(promised),
            "{promised}\n{}",
            outcome.stdout
        );
    }
    assert_eq!(
        outcome
            .stderr
            .matches("its Rust signature may change")
            .count(),
        1,
        "{}",
        outcome.stderr
    );
    outcome.says("`longer` needs a box");
}

#[test]
fn json_gets_a_link_only_where_a_copy_would_differ() {
    let script = |last: &str| {
        format!(
            "import json\nvar all = try json.parse(\"[]\")\nvar one = [1]\none.push(2)\nall.push(one)\n{last}\n"
        )
    };
    let late = script("one.push(3)\nprintln(all)");
    let folder = Folder::with(&[
        ("late.tsl", &late),
        ("early.tsl", &script("all.push(3)\nprintln(all, one)")),
    ]);
    let explanation = folder
        .tsl2rs(&["check", "--explain", "late.tsl"])
        .ends_with(0)
        .stdout;
    assert!(
        explanation.contains("this array lives in a shared cell"),
        "{explanation}"
    );
    folder
        .tsl2rs(&["check", "--explain", "early.tsl"])
        .prints("No value needs a shared cell.\n");
}

#[test]
fn explain_names_the_places_that_share_a_value() {
    let shared = "var row = [0]\nvar rows = [row, row]\nrow.push(1)\nprintln(rows)\n";
    let folder = Folder::with(&[("plain.tsl", HELLO), ("shared.tsl", shared)]);
    folder
        .tsl2rs(&["check", "--explain", "plain.tsl"])
        .prints("No value needs a shared cell.\n");
    let explanation = folder
        .tsl2rs(&["check", "--explain", "shared.tsl"])
        .ends_with(0)
        .stdout;
    assert!(
        explanation.contains("[row, row]") && explanation.contains("row.push(1)"),
        "{explanation}"
    );
}

#[test]
fn a_script_with_a_database_has_a_schema_and_may_use_postgres() {
    let script = "import db\nconst Key = model {\n  @id door: string\n  copies: integer\n}\ndb.save(Key(\"shed\", 2))\n";
    let folder = Folder::with(&[("keys.tsl", script), ("plain.tsl", HELLO)]);
    let schema = folder.tsl2rs(&["schema", "keys.tsl"]).ends_with(0).stdout;
    assert!(
        schema.contains("CREATE TABLE") && schema.contains("copies"),
        "{schema}"
    );
    folder
        .tsl2rs(&["schema", "plain.tsl"])
        .ends_with(0)
        .says("stores no model");
    folder.tsl2rs(&["keys.tsl", "--postgres"]).ends_with(0);
    assert!(folder.read("Cargo.toml").contains("\"postgres\""));
    folder.tsl2rs(&["keys.tsl"]).ends_with(0);
    assert!(!folder.read("Cargo.toml").contains("\"postgres\""));
}

#[test]
fn a_copy_out_of_json_that_goes_stale_gets_a_warning() {
    let script = |rest: &str| {
        format!(
            "import json\nconst box = {{\"raw\": try json.parse(\"1\"), \"tags\": [1]}}\n{rest}\n"
        )
    };
    let copy = "const tags: array<integer> = box[\"tags\"]";
    let change = "box[\"tags\"].push(2)";
    let folder = Folder::with(&[
        (
            "stale.tsl",
            &script(&format!("{copy}\n{change}\nprintln(tags)")),
        ),
        (
            "fresh.tsl",
            &script(&format!("{change}\n{copy}\nprintln(tags)")),
        ),
        (
            "walk.tsl",
            &script(&format!(
                "println(box[\"tags\"].any(function(tag) {{\n{change}\nreturn tag == 2 }}))"
            )),
        ),
    ]);
    folder
        .tsl2rs(&["check", "stale.tsl"])
        .says("a value comes back as a copy");
    folder
        .tsl2rs(&["check", "walk.tsl"])
        .says("a method walks a copy of its array");
    assert_eq!(
        folder.tsl2rs(&["check", "fresh.tsl"]).ends_with(0).stderr,
        ""
    );
}

#[test]
fn a_test_copies_no_constant_that_it_would_not_use() {
    let folder = Folder::with(&[
        (
            "main.tsl",
            "import ./unit\nprintln(unit.first)\ntest \"name\" { println(unit.name()) }\n",
        ),
        (
            "unit.tsl",
            "var first = \"a\"\nvar second = first\nconst name = function(): string { second }\n",
        ),
    ]);
    let rust = folder.tsl2rs(&["main.tsl", "--stdout"]).ends_with(0).stdout;
    assert!(
        rust.contains("const FIRST") && !rust.contains("let first"),
        "{rust}"
    );
}
