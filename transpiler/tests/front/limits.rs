//! Awkward sizes are accepted, and past a limit comes one clear error.

use tsl2rs::limits::*;

use crate::Front;
use crate::files::folder;

/// On a stack of the size that the command uses.
fn on_large_stack(test: fn()) {
    let thread = std::thread::Builder::new()
        .stack_size(STACK_BYTES)
        .spawn(test);
    thread
        .expect("a thread starts")
        .join()
        .unwrap_or_else(|panic| std::panic::resume_unwind(panic));
}

#[test]
fn large_scripts_are_accepted() {
    on_large_stack(|| {
        let fields: String = (0..100)
            .map(|index| format!("field{index}: float\n"))
            .collect();
        for text in [
            format!(
                "if true {{}}{}",
                " else if false { println(1) }".repeat(TREE_DEPTH - 10)
            ),
            format!("println(1{})", " + 1".repeat(TREE_DEPTH - 10)),
            format!("println([{}])", "1, ".repeat(10_000)),
            format!("const Wide = model {{ {fields} }}"),
            format!("{}1{}", "[".repeat(NESTING), "]".repeat(NESTING)),
        ] {
            Front::of_text(&text).accepted();
        }
    });
}

#[test]
fn depth_is_bounded() {
    on_large_stack(|| {
        let many = |part: &str| part.repeat(20_000);
        for (text, expected) in [
            (format!("{}1{}", many("("), many(")")), "levels deep"),
            (many("$\"{"), "levels deep"),
            (
                format!("var a: {}float{}", many("array<"), many(">")),
                "levels deep",
            ),
            (
                format!("var a: {}float", many("function(): ")),
                "levels deep",
            ),
            (
                format!("import db\n{}1", many("db.find(T) {} limit ")),
                "levels deep",
            ),
            (format!("1{}", many(" + 1")), "chains more than"),
            (format!("{}true", many("!")), "chains more than"),
            (format!("f{}", many(".g()")), "chains more than"),
            (
                format!("if a {{}}{}", many(" else if a {}")),
                "chains more than",
            ),
        ] {
            let report = Front::of_text(&text).refusal();
            assert!(
                report.contains(expected) && report.len() < 2_000,
                "{report}"
            );
        }
    });
}

#[test]
fn a_file_is_bounded() {
    let root = folder("huge", &[("app.tsl", " ".repeat(FILE_BYTES + 1))]);
    assert!(
        Front::of_path(&root.join("app.tsl"))
            .refusal()
            .contains("larger than 4 MiB")
    );
}

#[test]
fn imports_are_bounded() {
    on_large_stack(|| {
        let link = |index: usize| (format!("m{index}.tsl"), format!("import ./m{}", index + 1));
        let mut files: Vec<_> = (0..=IMPORT_DEPTH).map(link).collect();
        files.push((format!("m{}.tsl", IMPORT_DEPTH + 1), String::new()));
        let root = folder("chain", &files);
        Front::of_path(&root.join("m1.tsl")).accepted();
        assert!(
            Front::of_path(&root.join("m0.tsl"))
                .refusal()
                .contains("files deep")
        );
    });
}

#[test]
fn a_flood_of_errors_is_cut_short() {
    let report = Front::of_text(&"println(unknown)\n".repeat(SHOWN_DIAGNOSTICS + 7)).report();
    assert_eq!(report.matches("error: ").count(), SHOWN_DIAGNOSTICS);
    assert!(report.ends_with("and 7 more\n"), "{report}");
}

#[test]
fn an_error_on_a_very_long_line_keeps_its_place() {
    let report = Front::of_text(&format!("\n{}unknown", " ".repeat(50_000))).refusal();
    assert!(
        report.contains("case.tsl:2:50001") && report.len() < 200,
        "{report}"
    );
}
