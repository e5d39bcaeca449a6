//! Libraries and modules in a Rust project.

use crate::folder::Folder;

const COUNTER: &str = "var count = 10
println(\"ready\")
const bump = function(): integer {
  count += 1
  return count
}
const pick = function(from: array<integer>, index: integer): integer { return from[index] }
";

const HOST: &str = r#"pub mod words;

fn main() {
    left::init();
    left::init();
    right_hand::init();
    words::init();
    println!("{} {} {}", left::bump(), left::bump(), right_hand::bump());
    let apart = left::App::without_database();
    println!("{} {}", apart.enter(left::bump), left::bump());
    println!("{}", words::initial("tide"));
    let fault = tsl::catch(|| right_hand::pick(&[1], 3)).unwrap_err();
    println!("{}", fault.place().unwrap().rsplit_once(':').unwrap().0);
}
"#;

#[test]
fn two_libraries_and_a_module_share_a_host() {
    let words =
        "const initial = function(word: string): string { return word.substring(0, 1).upper() }\n";
    let folder = Folder::with(&[
        ("left.tsl", COUNTER),
        ("RightHand.tsl", COUNTER),
        ("words.tsl", words),
    ]);
    folder.write("host/src/main.rs", HOST);
    let package = "[package]\nname = \"host\"\nedition = \"2021\"\n\n[dependencies]\n";
    folder.write("host/Cargo.toml", package);
    folder
        .tsl2rs(&["left.tsl", "--lib", "-o", "left"])
        .ends_with(0)
        .says("left::init()");
    folder
        .tsl2rs(&["RightHand.tsl", "--lib", "-o", "right"])
        .ends_with(0)
        .says("right_hand::init()");
    let line = folder
        .tsl2rs(&["words.tsl", "--module", "host/src"])
        .ends_with(0)
        .says("pub mod words;")
        .stdout;
    assert_eq!(
        (
            folder.read("host/src/main.rs"),
            folder.read("host/Cargo.toml")
        ),
        (HOST.into(), package.into())
    );

    // Without the macros, which would take a build of the transpiler.
    let line = line.replace(" }", ", default-features = false }");
    let libraries = "left = { path = \"../left\" }\nRightHand = { path = \"../right\" }\n";
    folder.write("host/Cargo.toml", format!("{package}{line}{libraries}"));
    folder.write("host/Cargo.lock", folder.read("left/Cargo.lock"));
    folder
        .cargo("host", &["run"])
        .prints("ready\nready\n11 12 11\nready\n11 13\nT\nRightHand.tsl:7\n");
}

#[test]
fn a_library_keeps_the_source_of_tsl_that_it_was_given() {
    let folder = Folder::with(&[("left.tsl", COUNTER)]);
    folder
        .tsl2rs(&["left.tsl", "--lib", "--tsl", "file:///srv/tsl2rs"])
        .ends_with(0);
    folder.edit(
        "Cargo.toml",
        "[dependencies]\n",
        "[dependencies]\nslug = \"1\"\n",
    );
    folder.tsl2rs(&["left.tsl", "--lib"]).ends_with(0);
    assert!(
        folder
            .read("Cargo.toml")
            .contains("slug = \"1\"\ntsl = { git = \"file:///srv/tsl2rs\"")
    );
    folder
        .tsl2rs(&["left.tsl", "--lib", "--tsl", "nowhere"])
        .ends_with(2);
}

#[test]
fn modules_never_replace_the_hosts_own() {
    let folder = Folder::with(&[
        ("left.tsl", COUNTER),
        ("src/one/mod.rs", "// mine"),
        ("src/two.rs", "// mine"),
    ]);
    folder
        .tsl2rs(&["left.tsl", "--module", "src/one"])
        .ends_with(1)
        .says("was not written by tsl2rs");
    folder
        .tsl2rs(&["left.tsl", "--module", "src/two"])
        .ends_with(1)
        .says("is already the module");
    folder
        .tsl2rs(&["left.tsl", "--module", "src/no good"])
        .ends_with(1)
        .says("cannot be a Rust module");
    assert_eq!(folder.read("src/one/mod.rs"), "// mine");
}
