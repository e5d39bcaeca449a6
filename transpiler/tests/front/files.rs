//! Files as editors save them, and imports between them.

use std::fs;
use std::path::{Path, PathBuf};

use crate::{Front, outline};

/// A fresh folder that holds the files.
pub fn folder(name: &str, files: &[(impl AsRef<Path>, impl AsRef<[u8]>)]) -> PathBuf {
    let root = Path::new(env!("CARGO_TARGET_TMPDIR"))
        .join("front")
        .join(name);
    if root.exists() {
        fs::remove_dir_all(&root).expect("the old folder can be removed");
    }
    for (path, bytes) in files {
        let path = root.join(path);
        fs::create_dir_all(path.with_file_name("")).expect("the folder can be made");
        fs::write(path, bytes).expect("the file can be written");
    }
    root
}

fn load(name: &str, bytes: &[u8]) -> Front {
    Front::of_path(&folder(name, &[("app.tsl", bytes)]).join("app.tsl"))
}

fn utf16(text: &str, bytes: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(bytes).collect()
}

#[test]
fn encodings_and_line_ends_change_nothing() {
    let text = "var café = \"🌊\nsea\" # tide\n\tprintln(café)\n";
    let marked = format!("\u{feff}{}", text.replace('\n', "\r\n"));
    let forms = [
        text.trim_end().into(),
        text.replace('\n', "\r").into(),
        format!("#!/usr/bin/env tsl2rs\n{text}").into(),
        utf16(&marked, u16::to_le_bytes),
        utf16(&marked, u16::to_be_bytes),
        marked.into(),
    ];
    for bytes in forms {
        let (script, _) = load("forms", &bytes).accepted();
        assert_eq!(
            outline::statements(&script.modules[0].syntax.body),
            "var café = \"🌊\\nsea\"; println(café)"
        );
    }
}

#[test]
fn other_encodings_are_named() {
    let report = load("legacy", b"println(1)\r\nprintln(\"caf\xe9\")").refusal();
    assert!(
        report.contains("legacy code page") && report.contains("app.tsl:2:13"),
        "{report}"
    );
    assert!(
        load("unmarked", &utf16("println(1)", u16::to_le_bytes))
            .refusal()
            .contains("without a byte-order mark")
    );
    assert!(
        load("cut", b"\xff\xfea\0b")
            .refusal()
            .contains("middle of a character")
    );
    assert!(
        load("wide", b"\xff\xfe\0\0a\0\0\0")
            .refusal()
            .contains("UTF-32")
    );
}

#[test]
fn colour_codes_from_a_terminal_are_named() {
    assert!(
        load("colour", b"\x1b[1;32mprintln(1)\x1b[0m")
            .refusal()
            .contains("colour code")
    );
}

#[test]
fn what_is_no_script_gets_one_line() {
    let root = folder("unreadable", &[("tool", b"\x7fELF\x02\x01\0\0")]);
    for (name, cause) in [
        ("tool", "a binary file"),
        ("", "a folder"),
        ("gone.tsl", "no such file"),
    ] {
        let report = Front::of_path(&root.join(name)).refusal();
        assert!(
            report.contains(cause) && report.lines().count() == 1,
            "{report}"
        );
    }
}

#[test]
fn a_module_is_loaded_once_and_runs_before_its_importers() {
    let files = [
        (
            "bin/my app.v2.tsl",
            "import ../lib/knots\nimport \"../lib/2 ropes\" as ropes\nprintln(knots.n, ropes.m)",
        ),
        (
            "lib/knots.tsl",
            "import \"./2 ropes.tsl\" as ropes\nconst n = ropes.m",
        ),
        ("lib/2 ropes.tsl", "var m = 1"),
    ];
    let (script, _) = Front::of_path(&folder("diamond", &files).join(files[0].0)).accepted();
    let order: Vec<String> = script
        .run_order
        .iter()
        .map(|file| script.modules[file.0 as usize].path.join("/"))
        .collect();
    assert_eq!(order, ["lib/2 ropes", "lib/knots", "bin/my app.v2"]);
}

#[test]
fn mistakes_with_modules() {
    let cases = [
        ("import ./knot", "did you mean `knots`?"),
        ("import ./app", "imports itself"),
        ("import ./back", "form a cycle"),
        ("import ./sea-chart", "import ./sea-chart as name"),
        ("import ./knots\nknots.tied = 2", "from outside its module"),
        (
            "import ./knots\nprintln(knots.tide)",
            "did you mean `tied`?",
        ),
        ("import ./knots\nprintln(tied)", "write `knots.tied`"),
    ];
    for (app, expected) in cases {
        let files = [
            ("app.tsl", app),
            ("knots.tsl", "var tied = 1"),
            ("back.tsl", "import ./app"),
            ("sea-chart.tsl", ""),
        ];
        let report = Front::of_path(&folder("mistakes", &files).join("app.tsl")).refusal();
        assert!(report.contains(expected), "{report}");
    }
}
