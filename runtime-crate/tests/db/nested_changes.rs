//! Changes to the models and collections inside a row.

use tsl_runtime::prelude::*;

use crate::scratch::{Scratch, on_each_engine};
use crate::values::{Label, Reading, Tide};
use crate::{assert_mentions, fault_of, version};

version!(Stored "Lamp" struct Lamp { watts: i64, tide: Tide, name: String });
version!(Model "Pier" struct Pier { #[model(id)] id: i64, lamp: Lamp, spares: Map<String, Vec<Lamp>> });

fn pier(id: i64) -> Pier {
    let lamp = Lamp {
        watts: 40,
        tide: Tide::Ebb,
        name: "end \"lamp\"".into(),
    };
    Pier {
        id,
        lamp: lamp.clone(),
        spares: Map::from([("$shed".into(), vec![lamp])]),
    }
}

fn with_piers(test: impl Fn(&Scratch)) {
    on_each_engine(|scratch| {
        db::save_all([pier(1), pier(2)]);
        scratch.reopen();
        test(scratch);
    });
}

#[test]
fn nested_fields_are_added_widened_and_renamed() {
    version!(Stored "Lamp" struct NewLamp { watts: f64, tide: Reading, #[model(was = "name")] title: String, hours: i64 });
    version!(Model "Pier" struct NewPier { #[model(id)] id: i64, lamp: Option<NewLamp>, spares: Map<Label, Vec<NewLamp>> });
    with_piers(|_| {
        let lamp = NewLamp {
            watts: 40.0,
            tide: Reading::Tide(Tide::Ebb),
            title: pier(1).lamp.name,
            hours: 0,
        };
        let spares = Map::from([(Label::Word("$shed".into()), vec![lamp.clone()])]);
        let found = query!(
            NewPier,
            "WHERE lamp.hours = 0 AND lamp.tide = ?1",
            Tide::Ebb
        )
        .first();
        assert_eq!(
            found,
            Some(NewPier {
                id: 1,
                lamp: Some(lamp),
                spares
            })
        );
    });
}

#[test]
fn a_dropped_nested_field_is_kept_until_its_row_is_saved() {
    version!(Stored "Lamp" struct BareLamp { tide: Tide });
    version!(Model "Pier" struct BarePier { #[model(id)] id: i64, lamp: BareLamp });
    with_piers(|scratch| {
        let found = query!(BarePier, "WHERE lamp = ?1", BareLamp { tide: Tide::Ebb }).all();
        db::save(&found[1]);
        scratch.reopen();
        let saved_again = Pier {
            lamp: Lamp {
                watts: 0,
                tide: Tide::Ebb,
                name: String::new(),
            },
            ..pier(2)
        };
        assert_eq!(query!(Pier, "").all(), [pier(1), saved_again]);
    });
}

#[test]
fn a_nested_change_that_would_lose_data_is_refused() {
    version!(Stored "Lamp" struct WordyLamp { watts: String });
    version!(Model "Pier" struct Wordy { #[model(id)] id: i64, spares: Map<String, Vec<WordyLamp>> });
    with_piers(|_| {
        assert_mentions(
            &fault_of(|| query!(Wordy, "").all()),
            &["Pier", "spares.watts", "integer and is now string"],
        );
        assert_eq!(query!(Pier, "").all(), [pier(1), pier(2)]);
    });
}

#[test]
fn a_nested_model_that_gets_a_table_gets_an_id() {
    version!(Model "Lamp" struct OwnLamp { watts: i64, #[model(generated, rename = "_id")] id: String });
    version!(Model "Pier" struct Owner { #[model(id)] id: i64, lamp: OwnLamp });
    with_piers(|_| {
        let id = query!(Owner, "").first().unwrap().lamp.id;
        assert_eq!(query!(Owner, "WHERE lamp._id = ?1", id).count(), 1);
    });
}

#[test]
fn a_program_that_sees_json_shares_rows_with_one_that_knows_the_type() {
    version!(Model "Log" struct Typed { #[model(id)] id: i64, laps: Map<String, Vec<Option<i64>>> });
    version!(Model "Log" struct Loose { #[model(id)] id: i64, laps: Map<String, Json> });
    on_each_engine(|scratch| {
        let typed = Typed {
            id: 1,
            laps: Map::from([("$a".into(), vec![Some(3), None])]),
        };
        db::save(&typed);
        scratch.reopen();
        assert_eq!(
            json::stringify(&query!(Loose, "").first().unwrap().laps),
            r#"{"$a":[3,null]}"#
        );
        db::save(&Loose {
            id: 2,
            laps: Map::from([("b".into(), Json::from("fast"))]),
        });
        scratch.reopen();
        assert_mentions(
            &fault_of(|| query!(Typed, "").all()),
            &["field laps", "fast"],
        );
        query!(Loose, "WHERE id = 2").delete();
        scratch.reopen();
        assert_eq!(query!(Typed, "").all(), [typed]);
    });
}
