//! What is said about a change, and a rename that is marked late or that a program does not know
//! of.

use tsl_runtime::prelude::*;

use crate::processes::{be, run_beside};
use crate::scratch::{Scratch, on_each_engine};
use crate::{assert_mentions, fault_of, version};

version!(Model "Skiff" struct First { #[model(id)] id: i64, rent: i64 });
version!(Model "Skiff" struct Unmarked { #[model(id)] id: i64, hourly: f64 });
version!(Model "Skiff" struct Marked { #[model(id)] id: i64, #[model(was = "rent")] hourly: f64 });

version!(Stored "Oar" struct Oar { feet: i64 });
version!(Stored "Oar" struct UnmarkedOar { length: i64 });
version!(Stored "Oar" struct MarkedOar { #[model(was = "feet")] length: i64 });
version!(Model "Rack" struct Rack { #[model(id)] id: i64, oars: Vec<Oar> });
version!(Model "Rack" struct UnmarkedRack { #[model(id)] id: i64, oars: Vec<UnmarkedOar> });
version!(Model "Rack" struct MarkedRack { #[model(id)] id: i64, oars: Vec<MarkedOar> });

fn with_rows(test: impl Fn(&Scratch)) {
    on_each_engine(|scratch| {
        db::save_all([1, 2].map(|id| First { id, rent: id * 10 }));
        db::save_all([1, 2].map(|id| Rack {
            id,
            oars: vec![Oar { feet: 7 }],
        }));
        scratch.reopen();
        test(scratch);
    });
}

fn hourly() -> Vec<f64> {
    query!(Marked, "")
        .all()
        .iter()
        .map(|skiff| skiff.hourly)
        .collect()
}

#[test]
fn each_change_is_said_once_when_it_is_committed() {
    be(|| {
        db::dry_run(|| query!(Unmarked, "").count());
        db::transaction(|| {
            assert_eq!(query!(Unmarked, "").count(), 2);
            db::dry_run(|| ());
        });
        assert_eq!(query!(UnmarkedRack, "").count(), 2);
    });
    with_rows(|scratch| {
        let said = run_beside(scratch);
        let notes = said
            .lines()
            .filter_map(|line| line.strip_prefix("note: ")?.split_once(": "));
        let expected = [
            "the field hourly was added",
            r#"the field rent was removed, and its data is kept; if it is now called hourly, mark that field @was("rent")"#,
            "the field length of Oar was added",
            r#"the field feet of Oar was removed, and its data is kept; if it is now called length, mark that field @was("feet")"#,
        ];
        assert_eq!(
            notes.map(|(_, change)| change).collect::<Vec<_>>(),
            expected
        );
        assert!(!run_beside(scratch).contains("note:"));
    });
}

#[test]
fn a_change_of_name_type_or_mark_is_said() {
    version!(Model "Skiff" struct Strict { #[model(id)] id: i64, #[model(unique, was = "rent")] hourly: f64 });
    be(|| assert_eq!(query!(Strict, "").count(), 2));
    with_rows(|scratch| {
        let changes = [
            "rent is now called hourly",
            "was of type integer and is now of type float",
            "is now unique",
        ];
        assert_mentions(&run_beside(scratch), &changes);
    });
}

#[test]
fn a_late_mark_fills_the_rows_that_have_the_default_once() {
    with_rows(|scratch| {
        db::save_all([
            Unmarked { id: 2, hourly: 2.5 },
            Unmarked { id: 3, hourly: 0.0 },
        ]);
        scratch.reopen();
        assert_eq!(hourly(), [10.0, 2.5, 0.0]);
        db::save(&Marked { id: 1, hourly: 0.0 });
        scratch.reopen();
        assert_eq!(hourly(), [0.0, 2.5, 0.0]);
        assert_eq!(
            scratch.sql(r#"SELECT CAST("$rent" AS TEXT) FROM "Skiff" WHERE id = 2"#),
            ["20"]
        );
    });
}

#[test]
fn a_late_mark_works_after_the_first_program_has_run_again() {
    with_rows(|scratch| {
        db::save(&Unmarked { id: 2, hourly: 2.5 });
        scratch.reopen();
        db::save(&First { id: 3, rent: 30 });
        scratch.reopen();
        assert_eq!(hourly(), [10.0, 2.5, 30.0]);
    });
}

#[test]
fn a_late_mark_works_inside_a_nested_model() {
    with_rows(|scratch| {
        db::save(&UnmarkedRack {
            id: 2,
            oars: vec![UnmarkedOar { length: 9 }],
        });
        scratch.reopen();
        let lengths: Vec<_> = query!(MarkedRack, "")
            .all()
            .iter()
            .map(|rack| rack.oars[0].length)
            .collect();
        assert_eq!(lengths, [7, 9]);
    });
}

#[test]
fn a_field_that_reused_the_old_name_is_not_taken_over_when_it_goes() {
    version!(Model "Skiff" struct Reused { #[model(id)] id: i64, #[model(was = "rent")] hourly: f64, rent: i64 });
    with_rows(|scratch| {
        db::save(&Reused {
            id: 1,
            hourly: 0.0,
            rent: 99,
        });
        for _ in 0..2 {
            scratch.reopen();
            assert_eq!(hourly(), [0.0, 20.0]);
        }
    });
}

#[test]
fn a_program_from_before_a_rename_is_refused() {
    version!(Model "Skiff" struct Again { #[model(id)] id: i64, #[model(was = "hourly")] price: f64 });
    version!(Model "Skiff" struct Back { #[model(id)] id: i64, #[model(was = "price")] rent: f64 });
    with_rows(|scratch| {
        assert_eq!((hourly().len(), query!(MarkedRack, "").count()), (2, 2));
        scratch.reopen();
        assert_eq!(
            (query!(Again, "").count(), query!(UnmarkedRack, "").count()),
            (2, 2)
        );
        scratch.reopen();
        assert_mentions(
            &fault_of(|| query!(First, "").all()),
            &["Skiff", "rent has been renamed to price"],
        );
        assert_mentions(
            &fault_of(|| query!(Unmarked, "").all()),
            &["hourly has been renamed to price"],
        );
        assert_mentions(
            &fault_of(|| query!(Rack, "").all()),
            &["feet of Oar has been renamed to length"],
        );
        assert_eq!(query!(Back, "").first(), Some(Back { id: 1, rent: 10.0 }));
    });
}

#[test]
fn a_program_that_is_running_during_a_rename_is_refused() {
    version!(Model "Skiff" struct OtherKey { #[model(id, was = "id")] number: i64, rent: i64 });
    be(|| assert_eq!(query!(OtherKey, "").count(), 2));
    with_rows(|scratch| {
        let skiff = query!(First, "").first().unwrap();
        run_beside(scratch);
        assert_mentions(&fault_of(|| query!(First, "").all()), &["renamed"]);
        assert_mentions(&fault_of(|| db::save(&skiff)), &["renamed"]);
        assert_mentions(&fault_of(|| db::delete(&skiff)), &["renamed"]);
    });
}
