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
    assert_eq!(fs::read_to_string(&letter).unwrap(), "Dear harbour master,\n".repeat(40));
    assert_refused(&scratch.file("missing/app.db"), "does not exist");
    assert_refused(&scratch.file(""), "is a folder");
}

#[test]
fn a_read_only_file_is_read_but_not_written() {
    let scratch = Scratch::sqlite();
    add(7);
    db::close();
    // Permissions do not stop root. SQLite also treats a file as read-only if this byte of its header is above 2.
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
    assert_mentions(&db::fallible::configure("").unwrap_err().message, &["empty"]);
    assert!(!fault_of(|| db::configure("mysql://me:hunter2@127.0.0.1/shop")).contains("hunter2"));
    #[cfg(not(feature = "postgres"))]
    assert_mentions(&fault_of(|| db::configure("postgres://127.0.0.1/shop")), &["--postgres"]);
}
