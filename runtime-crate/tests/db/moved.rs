//! A SQLite database whose files are taken away or changed under the program.

use std::fs::{self, File};
use std::time::SystemTime;

use tsl_runtime::prelude::*;

use crate::scratch::Scratch;
use crate::transactions::{Tally, add, ids};
use crate::{assert_mentions, fault_of};

const ROWS: i64 = 3000;

/// A database with most of its rows in the file and row 0 in the log.
fn in_use() -> Scratch {
    let scratch = Scratch::sqlite();
    db::save_all((1..ROWS).map(|id| Tally { id, count: id }));
    db::close();
    add(0);
    scratch
}

#[track_caller]
fn assert_writes_are_refused(cause: &str) {
    assert_mentions(&fault_of(|| add(-1)), &["cannot save Tally", cause]);
    assert_mentions(
        &fault_of(|| db::save_all([Tally { id: -1, count: 0 }])),
        &[cause],
    );
    assert_mentions(&fault_of(|| query!(Tally, "").delete()), &[cause]);
}

#[test]
fn no_write_is_acknowledged_once_a_file_is_deleted() {
    for name in ["test.db", "test.db-wal", "test.db-shm"] {
        let scratch = in_use();
        fs::remove_file(scratch.file(name)).unwrap();
        assert_writes_are_refused(&format!("{name} was deleted or moved"));
    }
}

#[test]
fn no_write_is_acknowledged_once_a_file_is_cut_short() {
    for (name, bytes) in [("test.db", 0), ("test.db", 8192), ("test.db-wal", 0)] {
        let scratch = in_use();
        File::options()
            .write(true)
            .open(scratch.file(name))
            .unwrap()
            .set_len(bytes)
            .unwrap();
        assert_writes_are_refused(&format!("{name} was cut short"));
    }
}

#[test]
fn a_transaction_does_not_commit_to_a_deleted_file_and_no_new_one_is_made() {
    let scratch = in_use();
    let message = fault_of(|| {
        db::transaction(|| {
            add(-1);
            fs::remove_file(&scratch.name).unwrap();
            let other_connection = std::thread::spawn(|| fault_of(ids)).join().unwrap();
            assert_mentions(&other_connection, &["was deleted or moved"]);
        });
    });
    assert_mentions(&message, &["cannot commit", "was deleted or moved"]);
    assert!(!scratch.file("test.db").exists());
}

#[test]
fn a_renamed_file_has_every_acknowledged_row() {
    for is_written_again in [true, false] {
        let scratch = in_use();
        fs::rename(&scratch.name, scratch.file("aside.db")).unwrap();
        if is_written_again {
            assert_writes_are_refused("was deleted or moved");
        }
        db::configure(scratch.file("aside.db").to_str().unwrap());
        assert_eq!(ids(), (0..ROWS).collect::<Vec<_>>());
    }
}

/// The bytes of a database that has more pages than the one in use, and other tables on them.
fn another_database() -> Vec<u8> {
    crate::version!(Model "Page" struct Page { #[model(id)] text: String });
    let scratch = Scratch::sqlite();
    db::save_all((0..200).map(|number| Page {
        text: format!("{number:0500}"),
    }));
    add(7);
    db::close();
    fs::read(&scratch.name).unwrap()
}

#[test]
fn a_file_that_is_moved_into_place_is_neither_written_nor_mixed_with_the_log() {
    let other = another_database();
    let scratch = in_use();
    fs::write(scratch.file("backup.db"), other).unwrap();
    fs::rename(scratch.file("backup.db"), &scratch.name).unwrap();
    assert_writes_are_refused("was replaced");
    scratch.reopen();
    assert_eq!(ids(), [7]);
    assert_eq!(scratch.sql("PRAGMA integrity_check"), ["ok"]);
}

#[test]
fn no_write_is_acknowledged_once_the_file_is_overwritten() {
    let other = another_database();
    let scratch = in_use();
    fs::write(&scratch.name, other).unwrap();
    assert_writes_are_refused("overwritten");
}

#[test]
fn upkeep_by_other_connections_is_no_damage() {
    let scratch = in_use();
    let upkeep = rusqlite::Connection::open(&scratch.name).unwrap();
    let steps = [
        "PRAGMA wal_checkpoint(TRUNCATE)",
        "DELETE FROM Tally WHERE id > 0; VACUUM; PRAGMA wal_checkpoint(TRUNCATE)",
    ];
    for (id, step) in [-1, -2].into_iter().zip(steps) {
        upkeep.execute_batch(step).unwrap();
        add(id);
    }
    File::open(&scratch.name)
        .unwrap()
        .set_modified(SystemTime::UNIX_EPOCH)
        .unwrap();
    add(-3);
    assert_eq!(ids(), [-3, -2, -1, 0]);
}
