use std::fs;

use tempfile::{TempDir, tempdir};

use super::*;

fn program(name: &str, files: &[(&str, &str)], features: &[&'static str]) -> Project {
    let files = files
        .iter()
        .map(|(path, text)| (path.to_string(), text.to_string()))
        .collect();
    let code = Code {
        files,
        features: features.iter().copied().collect(),
        ..Code::default()
    };
    Project::binary(&Names::of(Path::new(name)), &code)
}

fn written(project: &Project) -> TempDir {
    let folder = tempdir().unwrap();
    project.write(folder.path(), false).unwrap();
    folder
}

fn read(folder: &TempDir, path: &str) -> String {
    fs::read_to_string(folder.path().join(path)).unwrap()
}

#[test]
fn only_what_changed_is_written_and_what_is_unneeded_goes() {
    let folder = written(&program(
        "app",
        &[
            ("main.rs", "1"),
            ("a/b.rs", "2"),
            ("c.rs", "3"),
            ("d.rs", "4"),
        ],
        &[],
    ));
    fs::write(folder.path().join("src/c.rs"), "mine").unwrap();
    let summary = program("app", &[("main.rs", "5"), ("d.rs", "4")], &[])
        .write(folder.path(), false)
        .unwrap();
    assert_eq!(summary.written, ["src/main.rs"]);
    assert_eq!(summary.removed, ["src/a/b.rs"]);
    assert_eq!(summary.abandoned, ["src/c.rs"]);
    assert!(!folder.path().join("src/a").exists());
    assert_eq!(read(&folder, "src/c.rs"), "mine");
}

#[test]
fn an_edited_file_stops_everything_unless_forced() {
    let folder = written(&program("app", &[("main.rs", "1"), ("a.rs", "2")], &[]));
    fs::write(folder.path().join("src/a.rs"), "mine").unwrap();
    let next = program("app", &[("main.rs", "3"), ("a.rs", "2")], &[]);
    assert!(
        next.write(folder.path(), false)
            .unwrap_err()
            .to_string()
            .contains("a.rs was edited")
    );
    assert_eq!(read(&folder, "src/main.rs"), "1");
    next.write(folder.path(), true).unwrap();
    assert_eq!(read(&folder, "src/a.rs"), "2");
}

#[test]
fn another_project_is_left_alone() {
    let folder = tempdir().unwrap();
    fs::write(
        folder.path().join("Cargo.toml"),
        "[package]\nname = \"mine\"\n",
    )
    .unwrap();
    let error = program("app", &[("main.rs", "1")], &[])
        .write(folder.path(), false)
        .unwrap_err();
    assert!(
        error
            .to_string()
            .contains("Cargo.toml was not written by tsl2rs")
    );
    assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 1);
}

#[test]
fn the_manifest_keeps_the_users_additions() {
    let folder = written(&program("app", &[("main.rs", "")], &["json", "regex"]));
    let edited = read(&folder, "Cargo.toml")
        .replace("[dependencies]\n", "[dependencies]\nslug = \"1\" # mine\n")
        .replace("\"regex\"", "\"regex\", \"random\"")
        .replace("\"fat\"", "\"thin\"");
    fs::write(folder.path().join("Cargo.toml"), edited).unwrap();
    fs::write(folder.path().join("Cargo.lock"), "mine").unwrap();
    program("9 lives", &[("main.rs", "")], &["db", "json"])
        .write(folder.path(), false)
        .unwrap();
    let manifest = read(&folder, "Cargo.toml");
    for kept in [
        "slug = \"1\" # mine",
        r#"["json", "random", "db"]"#,
        "\"thin\"",
        "name = \"9-lives\"",
    ] {
        assert!(manifest.contains(kept), "{kept} is not in {manifest}");
    }
    assert_eq!(read(&folder, "Cargo.lock"), "mine");
}

#[test]
fn a_broken_manifest_is_named_with_its_line() {
    let project = program("app", &[("main.rs", "")], &[]);
    let folder = written(&project);
    fs::write(folder.path().join("Cargo.toml"), "[package]\nname = \n").unwrap();
    assert!(
        project
            .write(folder.path(), false)
            .unwrap_err()
            .to_string()
            .contains("line 2 is not valid TOML")
    );
}

#[test]
fn a_failed_write_leaves_nothing() {
    let folder = tempdir().unwrap();
    let too_long = format!("a/{}.rs", "x".repeat(250));
    let project = program("app", &[("main.rs", "1"), (&too_long, "2")], &[]);
    assert!(matches!(
        project.write(&folder.path().join("out"), false),
        Err(Error::Io(..))
    ));
    assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 0);
}

#[test]
fn the_record_cannot_name_a_file_outside_the_project() {
    let folder = tempdir().unwrap();
    fs::create_dir(folder.path().join("out")).unwrap();
    fs::write(folder.path().join("outside.rs"), "mine").unwrap();
    let record = format!(
        "[files]\n\"../outside.rs\" = \"{}\"\n",
        record::checksum(b"mine")
    );
    fs::write(folder.path().join("out/.tsl2rs"), record).unwrap();
    program("app", &[("main.rs", "")], &[])
        .write(&folder.path().join("out"), false)
        .unwrap();
    assert_eq!(read(&folder, "outside.rs"), "mine");
}

#[test]
fn the_lock_file_pins_what_the_features_reach() {
    let lock = |features| read(&written(&program("app", &[], features)), "Cargo.lock");
    assert!(lock(&["regex"]).contains("name = \"regex-syntax\""));
    assert!(!lock(&[]).contains("name = \"regex-syntax\""));
    assert!(!lock(&["regex"]).contains("name = \"lalrpop\""));
}
