//! Names and text that mean something to cargo, rustc, rustdoc or SQL stay the user's text.

use crate::folder::Folder;

#[test]
fn a_script_of_any_name_builds_and_names_itself_in_a_fault() {
    for name in [
        "my app.v2",
        "test",
        "build",
        "2nd",
        "été",
        "fn",
        "tsl-runtime",
        "a'{b}$c",
    ] {
        let place = format!("3 façons.d/{name}.tsl");
        let folder = Folder::with(&[(
            &place,
            "var none: array<integer> = []\nprintln(\"ran\")\nprintln(none[0])\n",
        )]);
        folder.tsl2rs(&[&place, "-o", "out dir"]).ends_with(0);
        let outcome = folder
            .cargo("out dir", &["run"])
            .ends_with(1)
            .says(&format!("{name}.tsl:3"));
        assert!(
            outcome.stdout == "ran\n" && !outcome.stderr.contains("warning"),
            "{outcome:#?}"
        );
    }
}

#[test]
fn comments_and_strings_do_not_become_code() {
    let script = "\
# Ends a comment */ and starts one /* with a reversal \u{202e} in it.
# ```
# panic!(\"fenced\")
# ```
#
#     panic!(\"indented\")
#
# ~~~
# panic!(\"tildes\")
# ~~~
# See [nothing], <b> and http://example.invalid.
const quoted = function(): string {
  #! inner
  #/ outer
  return \"*/ {} {0} \\\"# \\\\n \u{202e}\"
}
";
    let folder = Folder::with(&[("notes.tsl", script)]);
    folder
        .tsl2rs(&["notes.tsl", "--lib", "-o", "notes"])
        .ends_with(0);
    let test =
        r##"#[test] fn text() { assert_eq!(notes::quoted(), "*/ {} {0} \"# \\n \u{202e}"); }"##;
    folder.write("notes/tests/text.rs", test);
    let tested = folder.cargo("notes", &["test"]).ends_with(0);
    assert!(
        tested.stdout.contains("1 passed") && !tested.stderr.contains("warning"),
        "{tested:#?}"
    );
    folder.cargo("notes", &["doc", "--no-deps"]).prints("");
}
