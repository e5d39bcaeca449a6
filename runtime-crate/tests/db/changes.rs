//! A changed model opens its old rows, or is refused and leaves them alone.

use tsl_runtime::prelude::*;

use crate::scratch::{Scratch, on_each_engine};
use crate::values::{Buoy, Reading, Tide};
use crate::{assert_mentions, fault_of, version};

version!(Model "Crate" struct Old { #[model(id)] id: i64, #[model(index)] size: i64, label: String, tide: Tide });

fn olds() -> [Old; 2] {
    [1, 2].map(|id| Old {
        id,
        size: id * 10,
        label: "tea".into(),
        tide: Tide::Ebb,
    })
}

fn with_olds(test: impl Fn(&Scratch)) {
    on_each_engine(|scratch| {
        db::save_all(olds());
        scratch.reopen();
        test(scratch);
    });
}

#[test]
fn new_fields_read_as_zero_values() {
    version!(Model "Crate" struct New {
        note: Option<Buoy>, #[model(id)] id: i64, count: i64, cost: f64, name: String, shut: bool,
        list: Vec<Tide>, table: Map<i64, i64>
    });
    with_olds(|_| {
        let (name, list, table) = Default::default();
        let zeros = New {
            note: None,
            id: 1,
            count: 0,
            cost: 0.0,
            name,
            shut: false,
            list,
            table,
        };
        let found = query!(
            New,
            "WHERE note IS NULL AND count = 0 AND cost = 0 AND name = '' AND NOT shut"
        );
        assert_eq!(found.first(), Some(zeros));
    });
}

#[test]
fn wider_types_keep_the_values() {
    version!(Model "Crate" struct Wider {
        #[model(id)] id: i64, #[model(index)] size: f64, label: Option<String>, tide: Option<Tide>
    });
    version!(Model "Crate" struct Widest {
        #[model(id)] id: i64, size: Reading, label: Option<Reading>, tide: Option<Reading>
    });
    with_olds(|scratch| {
        let wider = Wider {
            id: 2,
            size: 20.0,
            label: Some("tea".into()),
            tide: Some(Tide::Ebb),
        };
        assert_eq!(query!(Wider, "WHERE size > 10.5").all(), [wider]);
        db::save(&Wider {
            id: 1,
            size: 0.5,
            label: None,
            tide: None,
        });
        scratch.reopen();
        let label = Some(Reading::Word("tea".into()));
        let tide = Some(Reading::Tide(Tide::Ebb));
        let first = Widest {
            id: 1,
            size: Reading::Exact(0.5),
            label: None,
            tide: None,
        };
        assert_eq!(
            query!(Widest, "").all(),
            [
                first,
                Widest {
                    id: 2,
                    size: Reading::Exact(20.0),
                    label,
                    tide
                }
            ]
        );
    });
}

#[test]
fn a_dropped_field_keeps_its_data() {
    version!(Model "Crate" struct Fewer { #[model(id)] id: i64, tide: Tide });
    with_olds(|scratch| {
        db::save_all([1, 3].map(|id| Fewer {
            id,
            tide: Tide::Ebb,
        }));
        scratch.reopen();
        let added = Old {
            id: 3,
            size: 0,
            label: String::new(),
            tide: Tide::Ebb,
        };
        assert_eq!(query!(Old, "").all(), [&olds()[..], &[added]].concat());
    });
}

#[test]
fn a_field_without_a_zero_value_cannot_come_back_to_rows_that_lack_it() {
    version!(Model "Crate" struct Fewer { #[model(id)] id: i64 });
    version!(Model "Crate" struct Back { #[model(id)] id: i64, tide: Option<Tide> });
    with_olds(|scratch| {
        db::save(&Fewer { id: 3 });
        scratch.reopen();
        assert_mentions(
            &fault_of(|| query!(Old, "").count()),
            &["field tide", "make it optional"],
        );
        assert_eq!(
            query!(Back, "WHERE tide IS NULL").all(),
            [Back { id: 3, tide: None }]
        );
    });
}

#[test]
fn a_renamed_field_keeps_its_column() {
    version!(Model "Crate" struct Renamed {
        #[model(id, was = "id")] number: i64, #[model(was = "size")] volume: f64, size: String,
        #[model(was = "label")] title: String
    });
    with_olds(|scratch| {
        for _ in 0..2 {
            let renamed = Renamed {
                number: 1,
                volume: 10.0,
                size: String::new(),
                title: "tea".into(),
            };
            assert_eq!(query!(Renamed, "").first(), Some(renamed));
            scratch.reopen();
        }
        assert_eq!(scratch.sql(r#"SELECT title FROM "Crate""#), ["tea", "tea"]);
    });
}

#[test]
fn unique_comes_and_goes_with_its_mark() {
    version!(Model "Crate" struct Strict { #[model(id)] id: i64, #[model(unique)] size: i64, tide: Tide });
    with_olds(|scratch| {
        assert!(
            db::save_unique(&Strict {
                id: 3,
                size: 10,
                tide: Tide::Ebb
            })
            .is_err()
        );
        scratch.reopen();
        db::save(&Old {
            id: 3,
            ..olds()[0].clone()
        });
        assert_eq!(query!(Old, "WHERE size = 10").count(), 2);
    });
}

#[test]
fn any_other_change_is_refused_and_changes_nothing() {
    version!(Stored "Tide" enum OnlyFlood { Flood });
    version!(Model "Crate" struct OtherKey { id: i64, #[model(id)] size: i64 });
    version!(Model "Crate" struct OtherType { #[model(id)] id: i64, size: f64, extra: i64, label: i64 });
    version!(Model "Crate" struct Required { #[model(id)] id: i64, buoy: Buoy });
    version!(Model "Crate" struct MemberGone { #[model(id)] id: i64, tide: OnlyFlood });
    version!(Model "Crate" struct NotUnique { #[model(id)] id: i64, #[model(unique)] label: String });
    with_olds(|scratch| {
        let layout = scratch.sql("SELECT layout FROM tsl_models");
        assert_mentions(
            &fault_of(|| query!(OtherKey, "").all()),
            &["Crate", "key was (id: integer)", "copy"],
        );
        assert_mentions(
            &fault_of(|| query!(OtherType, "").all()),
            &["Crate", "label", "string and is now integer"],
        );
        assert_mentions(
            &fault_of(|| query!(Required, "").all()),
            &["Crate", "buoy", "make it optional"],
        );
        assert_mentions(
            &fault_of(|| query!(MemberGone, "").all()),
            &["Crate", "tide", "Tide.EBB", "put it back"],
        );
        let duplicate = NotUnique {
            id: 3,
            label: "new".into(),
        };
        assert_mentions(
            &fault_of(|| db::save_unique(&duplicate)),
            &["Crate", "label", "several rows"],
        );
        assert_eq!(scratch.sql("SELECT layout FROM tsl_models"), layout);
        assert_eq!(query!(Old, "").all(), olds());
    });
}

#[test]
fn a_table_without_rows_takes_any_change() {
    version!(Model "Crate" struct Other { #[model(id)] label: i64, #[model(index)] size: String });
    with_olds(|scratch| {
        query!(Old, "").delete();
        scratch.reopen();
        db::save(&Other {
            label: 1,
            size: "big".into(),
        });
        assert_eq!(scratch.sql(r#"SELECT size FROM "Crate""#), ["big"]);
    });
}
