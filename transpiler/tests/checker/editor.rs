//! What an editor learns of a script that is not saved and not finished.

use std::path::Path;

use tsl2rs::ir::Type;
use tsl2rs::load::Unsaved;
use tsl2rs::options::Options;
use tsl2rs::pipeline::{Analysis, on_big_stack};
use tsl2rs::span::{FileId, Span};
use tsl2rs::syntax::StmtKind;

use crate::Checked;

/// The first file is the script. None is on the disk.
fn analyse(texts: &[(&str, &str)]) -> Analysis {
    let folder = Path::new("nowhere");
    let mut files = Unsaved::default();
    texts
        .iter()
        .for_each(|(name, text)| files.set(&folder.join(name), *text));
    on_big_stack(|| Analysis::of(&folder.join(texts[0].0), &files, &Options::default()))
        .expect("no panic")
}

/// The types at a cursor, which stands for the `^` in a piece of the script.
#[track_caller]
fn types_at(analysis: &Analysis, piece: &str) -> String {
    let start = analysis.sources[FileId(0)]
        .text
        .find(&piece.replace('^', ""))
        .expect("the piece is in the script");
    let offset = (start + piece.find('^').expect("the piece has a cursor")) as u32;
    let found = analysis.types.around(Span {
        file: FileId(0),
        start: offset,
        end: offset,
    });
    let mut texts: Vec<&str> = found
        .iter()
        .flat_map(|(_, types)| *types)
        .map(|known| known.text.as_str())
        .collect();
    texts.sort();
    texts.join(" & ")
}

fn messages(analysis: &Analysis) -> Vec<&str> {
    analysis
        .diagnostics
        .iter()
        .map(|diagnostic| diagnostic.message.as_str())
        .collect()
}

#[test]
fn names_and_expressions_have_their_types() {
    let text = "const twice = function(x) { x + x }
        var note: string? = [\"a\"].find(function(word) { word != \"\" })
        if note != null { println(twice(note), twice(2)) }";
    let analysis = analyse(&[("app.tsl", text)]);
    assert_eq!(messages(&analysis), [""; 0]);
    assert_eq!(
        types_at(&analysis, "const tw^ice"),
        "function(integer): integer & function(string): string"
    );
    assert_eq!(types_at(&analysis, "x ^+ x"), "integer & string");
    assert_eq!(types_at(&analysis, "var no^te"), "string?");
    assert_eq!(types_at(&analysis, "twice(no^te)"), "string");
    assert_eq!(types_at(&analysis, "function(wo^rd)"), "string");
}

#[test]
fn modules_come_from_unsaved_texts() {
    let module = ("lib/tide.tsl", "const height = function() { 1.5 }");
    let analysis = analyse(&[
        (
            "app.tsl",
            "import ./lib/../lib/tide\nvar level = tide.height()",
        ),
        module,
    ]);
    assert_eq!(messages(&analysis), [""; 0]);
    assert_eq!(types_at(&analysis, "le^vel"), "float");

    let analysis = analyse(&[
        (
            "app.tsl",
            "import ./lib/tid\nvar level = tid.height()\nvar depth = 2",
        ),
        module,
    ]);
    assert!(
        analysis
            .diagnostics
            .iter()
            .next()
            .unwrap()
            .plain()
            .contains("did you mean `tide`")
    );
    assert_eq!(types_at(&analysis, "de^pth"), "integer");

    let analysis = analyse(&[
        ("app.tsl", "import ./other\nvar depth = 2"),
        ("other.tsl", "import ./app\napp.depth"),
    ]);
    assert!(messages(&analysis)[0].contains("cycle"));
    assert_eq!(types_at(&analysis, "de^pth"), "integer");
}

#[test]
fn types_survive_errors_in_names_and_types() {
    let text = "var miles = [1.5]\nvar wrong = miles.upper(unknown)\nvar first = miles[0]\nprintln(wrong, first * 2)";
    let analysis = analyse(&[("app.tsl", text)]);
    assert_eq!(
        analysis
            .diagnostics
            .render(&analysis.sources, false)
            .replace("nowhere/app", "case"),
        Checked::new(text).report()
    );
    assert_eq!(types_at(&analysis, "mi^les.upper"), "array<float>");
    assert_eq!(types_at(&analysis, "first ^* 2"), "float");
    assert_eq!(types_at(&analysis, "var wr^ong"), "");
}

#[test]
fn a_statement_with_a_syntax_error_leaves_a_node() {
    let text = "const Walk = model { stops: array<string> }
const plan = function(walk: Walk) {
  var count = 2
  var half = count / / 2
  println(half)
  var last = count - 1
  walk.stops.
}
var lost = * 3
var after = true";
    let analysis = analyse(&[("app.tsl", text)]);
    assert_eq!(messages(&analysis).len(), 3, "{:?}", messages(&analysis));
    let stmts = &analysis.script.modules[0].syntax.body.stmts;
    assert!(
        matches!(&stmts[2].kind, StmtKind::Invalid { declares: Some(name), .. } if name.text == "lost")
    );
    assert_eq!(analysis.sources.text(stmts[2].span), "var lost = * 3");
    assert_eq!(types_at(&analysis, "var la^st"), "integer");
    assert_eq!(types_at(&analysis, "walk.stops^."), "array<string>");
    assert_eq!(types_at(&analysis, "af^ter"), "boolean");

    let start = text.find("walk.stops").unwrap() as u32;
    let [known] = analysis.types.of(Span {
        file: FileId(0),
        start,
        end: start + 4,
    }) else {
        panic!("one type")
    };
    let Type::Model(walk) = known.ty else {
        panic!("a model")
    };
    assert_eq!(
        analysis.types.models[walk.0 as usize].fields[0].ty,
        Type::array(Type::Str)
    );
}

#[test]
fn types_survive_a_bracket_that_is_still_open() {
    for unfinished in [
        "if pace > 1 {",
        "println(pace,",
        "println([pace)",
        "println(pace))",
    ] {
        let text = format!(
            "const run = function(pace: float) {{\n  {unfinished}\n  var far = pace * 2\n}}\nvar laps = 3"
        );
        let analysis = analyse(&[("app.tsl", &text)]);
        assert_eq!(messages(&analysis).len(), 1, "{unfinished}");
        assert_eq!(types_at(&analysis, "f^ar"), "float", "{unfinished}");
        assert_eq!(types_at(&analysis, "la^ps"), "integer", "{unfinished}");
    }
}

#[test]
fn a_function_that_nothing_calls_has_types_and_changes_none() {
    let text = "var log = [1]\nconst later = function(x, n: integer) {\nprintln(x)\nvar half = n / 2\nlog.push(\"a\")\n}";
    let analysis = analyse(&[("app.tsl", text)]);
    assert_eq!(messages(&analysis), [""; 0]);
    assert_eq!(types_at(&analysis, "ha^lf"), "float");
    assert_eq!(types_at(&analysis, "var l^og"), "array<integer>");
}

#[test]
fn an_error_changes_no_map_elsewhere() {
    let right = "var pet = {\"name\": \"Rex\", \"age\": 1}
        var age = pet[\"age\"] ?? 0
        var shelf = {\"best\": pet, \"byName\": {}}
        shelf[\"byName\"]?.remove(\"Rex\")
        var other = {\"name\": \"Tom\", \"age\": 2}";
    let expected: Vec<_> = analyse(&[("app.tsl", right)])
        .types
        .iter()
        .map(|(span, types)| (span, types.to_vec()))
        .collect();
    for wrong in [
        "other[\"name\"] * 2",
        "other[\"name\"].nothing()",
        "1 + true",
        "unknown",
        "var = 1",
    ] {
        let analysis = analyse(&[("app.tsl", &format!("{right}\n{wrong}"))]);
        assert!(
            expected
                .iter()
                .all(|(span, types)| analysis.types.of(*span) == types),
            "{wrong}"
        );
        assert!(
            analysis
                .diagnostics
                .iter()
                .all(|found| found.span.unwrap().start as usize > right.len()),
            "{wrong}"
        );
        assert!(!analysis.diagnostics.is_empty(), "{wrong}");
    }
}

/// As it is typed from the top, and with a piece cut out.
#[test]
fn no_unfinished_script_ends_the_analysis() {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/checker/cases");
    let mut random = fastrand::Rng::with_seed(1);
    let mut paths: Vec<_> = folder
        .read_dir()
        .unwrap()
        .map(|entry| entry.unwrap().path())
        .collect();
    paths.sort();
    for path in paths {
        let text = std::fs::read_to_string(path).unwrap();
        for _ in 0..20 {
            let cut = text.floor_char_boundary(random.usize(..text.len()));
            let resumed = text.floor_char_boundary(cut + random.usize(..30));
            for damaged in [
                text[..cut].to_owned(),
                format!("{}{}", &text[..cut], &text[resumed..]),
            ] {
                let analysis = analyse(&[("app.tsl", &damaged)]);
                let report = analysis.diagnostics.render(&analysis.sources, false);
                assert_eq!(
                    report.replace("nowhere/app", "case"),
                    Checked::new(&damaged).report()
                );
            }
        }
    }
}
