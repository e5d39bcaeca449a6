//! Databases that cannot be opened or written.

use std::fs;
use std::path::Path;

use tsl_runtime::db;

use crate::scratch::Scratch;
use crate::transactions::{add, ids};
use crate::{assert_mentions, fault_of};

#[track_caller]
fn assert_refused(path: &Path, cause: &str) {
    let name = path.to_str().unwrap();
    db::configure(name);
    assert_mentions(&fault_of(|| add(1)), &["cannot save Tally", name, cause]);
}

#[test]
fn a_path_that_is_no_database_is_named_with_the_cause() {
    let scratch = Scratch::sqlite();
    let letter = scratch.file("letter.txt");
    fs::write(&letter, "Dear harbour master,\n".repeat(40)).unwrap();
    assert_refused(&letter, "not a database");
    assert_eq!(
        fs::read_to_string(&letter).unwrap(),
        "Dear harbour master,\n".repeat(40)
    );
    assert_refused(&scratch.file("missing/app.db"), "does not exist");
    assert_refused(&scratch.file(""), "is a folder");
}

#[test]
fn a_read_only_file_is_read_but_not_written() {
    let scratch = Scratch::sqlite();
    add(7);
    db::close();
    // Permissions do not stop root. SQLite also treats a file as read-only if this byte of its
    // header is above 2.
    let mut bytes = fs::read(&scratch.name).unwrap();
    bytes[18] = 3;
    fs::write(&scratch.name, bytes).unwrap();
    scratch.reopen();
    assert_eq!(ids(), [7]);
    assert_refused(scratch.name.as_ref(), "read-only");
}

#[test]
fn a_name_that_is_no_path_is_refused_without_being_shown() {
    let _scratch = Scratch::sqlite();
    assert_mentions(
        &db::fallible::configure("").unwrap_err().message,
        &["empty"],
    );
    assert!(!fault_of(|| db::configure("mysql://me:hunter2@127.0.0.1/shop")).contains("hunter2"));
    #[cfg(not(feature = "postgres"))]
    assert_mentions(
        &fault_of(|| db::configure("postgres://127.0.0.1/shop")),
        &["--postgres"],
    );
}

#[test]
#[cfg(unix)]
fn a_file_that_was_read_while_read_only_can_be_made_writable() {
    use std::os::unix::fs::PermissionsExt;
    let scratch = Scratch::sqlite();
    add(1);
    db::close();
    // As such a read leaves them.
    let index = scratch.file("test.db-shm");
    fs::write(&index, [0; 32768]).unwrap();
    fs::set_permissions(&index, fs::Permissions::from_mode(0o444)).unwrap();
    add(2);
    assert!(!index.metadata().unwrap().permissions().readonly());
}

#[test]
#[cfg(unix)]
fn running_out_of_descriptors_is_not_blamed_on_permissions() {
    use crate::processes::{be, ending, program};
    be(|| {
        let _all: Vec<_> = std::iter::from_fn(|| fs::File::open(".").ok()).collect();
        add(1);
    });
    let scratch = Scratch::sqlite();
    let program = program(&scratch.name);
    let mut limited = std::process::Command::new("sh");
    limited
        .args(["-c", r#"ulimit -n 64 && exec "$@" 2>&1"#, "sh"])
        .arg(program.get_program())
        .args(program.get_args());
    limited.envs(
        program
            .get_envs()
            .filter_map(|(name, value)| Some((name, value?))),
    );
    let (_, said) = ending(
        limited
            .stdout(std::process::Stdio::piped())
            .spawn()
            .unwrap(),
    );
    assert_mentions(&said, &["cannot save Tally", "Too many open files"]);
}
