//! Transactions within one process.

use std::sync::mpsc;
use std::thread;

use tsl_runtime::Places;
use tsl_runtime::prelude::*;

use crate::scratch::{Scratch, on_each_engine};
use crate::{assert_mentions, fault_of};

#[derive(Debug, PartialEq, Model)]
pub struct Tally {
    #[model(id)]
    pub id: i64,
    pub count: i64,
}

pub fn add(id: i64) {
    db::save(&Tally { id, count: 0 });
}

pub fn ids() -> Vec<i64> {
    query!(Tally, "")
        .all()
        .iter()
        .map(|tally| tally.id)
        .collect()
}

pub fn increment() {
    db::transaction(|| {
        let count = query!(Tally, "WHERE id = 0")
            .first()
            .map_or(0, |tally| tally.count);
        db::save(&Tally {
            id: 0,
            count: count + 1,
        });
    });
}

fn add_and_fail(id: i64) {
    let undone = db::try_transaction(|| {
        add(id);
        Err::<(), _>(Error::new("no"))
    });
    assert_eq!(undone, Err(Error::new("no")));
}

#[test]
fn an_error_or_a_fault_undoes_its_own_level() {
    on_each_engine(|_| {
        // The first use of a model creates its table, which each of these takes back.
        add_and_fail(1);
        db::transaction(|| {
            add_and_fail(2);
            add(3);
            let message = fault_of(|| {
                db::transaction(|| {
                    db::transaction(|| add(4));
                    fault("stop")
                })
            });
            assert_eq!(message, "stop");
            add(5);
        });
        assert_eq!(ids(), [3, 5]);
    });
}

#[test]
fn the_fallible_form_takes_the_hosts_error_type() {
    on_each_engine(|_| {
        let outcome: Result<i64, Box<dyn std::error::Error>> = db::fallible::transaction(|| {
            db::fallible::save_all([Tally { id: 1, count: 1 }])?;
            Ok("many".parse()?)
        });
        assert!(outcome.unwrap_err().is::<std::num::ParseIntError>());
        assert_eq!(query!(Tally, "").try_count(), Ok(0));
    });
}

#[test]
fn a_statement_that_failed_keeps_its_transaction_from_committing() {
    crate::version!(Model "Lost" struct Lost { #[model(id)] id: i64 });
    on_each_engine(|scratch| {
        add(1);
        db::save(&Lost { id: 1 });
        scratch.sql(r#"DROP TABLE "Lost""#);
        let message = fault_of(|| {
            db::transaction(|| {
                add(2);
                db::fallible::delete(&Lost { id: 1 }).unwrap_err();
            });
        });
        assert_mentions(&message, &["cannot commit", "Lost"]);
        assert_eq!(ids(), [1]);
    });
}

#[test]
fn threads_lose_no_update() {
    let count_up = |_: &Scratch| {
        thread::scope(|scope| {
            for _ in 0..16 {
                scope.spawn(|| (0..20).for_each(|_| increment()));
            }
        });
        assert_eq!(query!(Tally, "").all(), [Tally { id: 0, count: 320 }]);
    };
    on_each_engine(count_up);
    let scratch = Scratch::sqlite();
    db::configure(":memory:");
    count_up(&scratch);
}

#[test]
fn a_reader_neither_waits_for_a_transaction_nor_sees_it() {
    on_each_engine(|_| {
        add(1);
        let (ask, asked) = mpsc::channel();
        let reader = thread::spawn(move || asked.recv().map(|()| ids()));
        db::transaction(|| {
            add(2);
            ask.send(()).unwrap();
            assert_eq!(reader.join().unwrap(), Ok(vec![1]));
        });
    });
}

#[test]
fn the_database_cannot_be_switched_inside_one() {
    let _scratch = Scratch::sqlite();
    assert_mentions(
        &fault_of(|| db::transaction(|| db::configure(":memory:"))),
        &["inside a transaction"],
    );
}

#[test]
fn a_scripts_test_has_a_database_of_its_own() {
    let _scratch = Scratch::sqlite();
    add(1);
    let body = || {
        add(2);
        db::configure("/no/such/folder/real.db");
        assert_eq!(query!(Tally, "").delete(), 1);
        add(3);
    };
    tsl_runtime::test(body, &Places::NONE);
    tsl_runtime::test(body, &Places::NONE);
    assert_eq!(ids(), [1]);
}
