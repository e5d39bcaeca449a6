//! What only a server has: connections and passwords; and moving a file's rows to it.

use tsl_runtime::prelude::*;

use crate::interpreter::{assert_old_rows_are_there, write_old_rows};
use crate::processes::{be, ending, program};
use crate::scratch::Scratch;
use crate::transactions::{Tally, add, ids};
use crate::values::{assert_surveys_are_stored, surveys};
use crate::{assert_mentions, fault_of};

/// The test's own connections to the server, but for the one that asks.
pub const OWN: &str = "FROM pg_stat_activity JOIN pg_stat_ssl USING (pid) \
                   WHERE application_name = current_setting('application_name') AND pid <> pg_backend_pid()";

#[test]
fn a_lost_connection_fails_its_transaction_and_is_replaced() {
    let Some(scratch) = Scratch::postgres() else {
        return;
    };
    add(1);
    let message = fault_of(|| {
        db::transaction(|| {
            add(2);
            scratch.sql(&format!(
                "SELECT pg_terminate_backend(pid, 20000)::TEXT {OWN}"
            ));
            add(3);
        });
    });
    assert_mentions(&message, &["cannot save Tally", "connection was lost"]);
    add(4);
    assert_eq!(ids(), [1, 4]);
}

#[test]
fn no_message_shows_the_password() {
    let Some(scratch) = Scratch::postgres() else {
        return;
    };
    let (_, place) = scratch.name.split_once('@').unwrap();
    for password in [
        "hunter2",
        "x@hunter2",
        "hunter2?x",
        "x/hunter2",
        "%ffhunter2",
    ] {
        for options in ["", "&sslmode=odd", "&odd=1"] {
            let message = fault_of(|| {
                db::configure(&format!("postgres://nobody:{password}@{place}{options}"));
                add(1);
            });
            assert!(
                message.to_lowercase().contains("postgres") && !message.contains("hunter2"),
                "{message}"
            );
        }
    }
}

#[test]
fn a_read_gets_a_connection_while_saves_wait_for_a_transaction() {
    const WAITING: &str = "AND wait_event = 'advisory'";
    let Some(scratch) = Scratch::postgres() else {
        return;
    };
    add(0);
    std::thread::scope(|scope| {
        db::transaction(|| {
            for id in 1..=30 {
                scope.spawn(move || add(id));
            }
            let waiting = || {
                scratch
                    .sql(&format!("SELECT pid::TEXT {OWN} {WAITING}"))
                    .len()
            };
            while waiting() < 7 {
                std::thread::yield_now();
            }
            assert_eq!(scope.spawn(ids).join().unwrap(), [0]);
            assert_eq!(waiting(), 7);
        });
    });
    assert_eq!(ids().len(), 31);
}

#[test]
fn it_works_inside_a_hosts_async_runtime() {
    let Some(_scratch) = Scratch::postgres() else {
        return;
    };
    tokio::runtime::Builder::new_current_thread()
        .build()
        .unwrap()
        .block_on(async { add(1) });
    assert_eq!(ids(), [1]);
}

#[test]
fn an_import_copies_every_model_or_none() {
    be(|| fault("the script must not run"));
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("data.db");
    {
        let source = Scratch::sqlite();
        write_old_rows(&source);
        db::save_all(surveys());
        add(1);
        db::close();
        std::fs::copy(&source.name, &file).unwrap();
    }
    let Some(scratch) = Scratch::postgres() else {
        return;
    };
    let import = || {
        ending(
            program(&scratch.name)
                .arg(format!("--db-import={}", file.display()))
                .spawn()
                .unwrap(),
        )
    };

    add(9);
    let (status, said) = import();
    assert_eq!(status, Some(1));
    assert_mentions(&said, &["nothing was imported", "Tally already has rows"]);
    assert_eq!(scratch.sql("SELECT model FROM tsl_models"), ["Tally"]);

    query!(Tally, "").delete();
    let (status, said) = import();
    assert_eq!(status, Some(0), "{said}");
    assert_mentions(&said, &["Survey: 2 rows\nTally: 1 row\nDive: 1 row\n"]);
    assert_eq!(ids(), [1]);
    assert_surveys_are_stored();
    assert_old_rows_are_there();
}

#[test]
fn an_import_leaves_its_source_as_it_was() {
    be(|| fault("the script must not run"));
    for mode in ["DELETE", "WAL"] {
        let source = Scratch::sqlite();
        add(1);
        db::close();
        source.sql(&format!("PRAGMA journal_mode = {mode}"));
        let before = std::fs::read(&source.name).unwrap();
        let mut import = program(source.file("copy.db").to_str().unwrap());
        let (status, said) = ending(
            import
                .arg(format!("--db-import={}", source.name))
                .spawn()
                .unwrap(),
        );
        assert_eq!(status, Some(0), "{said}");
        assert_mentions(&said, &["Tally: 1 row"]);
        assert!(std::fs::read(&source.name).unwrap() == before);
        assert!(!source.file("test.db-wal").exists());
    }
}
