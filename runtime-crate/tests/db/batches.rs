//! `insert`, and what `save_all` does about unique fields.

use tsl_runtime::prelude::*;

use crate::scratch::on_each_engine;
use crate::{assert_mentions, version};

version!(Model "Berth" struct Berth { #[model(id)] id: i64, #[model(unique)] place: i64 });

fn berths<const N: usize>(pairs: [(i64, i64); N]) -> [Berth; N] {
    pairs.map(|(id, place)| Berth { id, place })
}

#[test]
fn insert_refuses_a_taken_key_or_value_and_spoils_no_transaction() {
    on_each_engine(|_| {
        db::transaction(|| {
            let [first, same_key, same_place, second] =
                berths([(1, 10), (1, 11), (2, 10), (2, 20)]);
            assert_eq!(db::insert(&first), Ok(()));
            assert_mentions(
                &db::insert(&same_key).unwrap_err().message,
                &["Berth", "already a row with id 1"],
            );
            assert_mentions(
                &db::insert(&same_place).unwrap_err().message,
                &["place must be unique"],
            );
            assert_eq!(db::insert(&second), Ok(()));
        });
        assert_eq!(query!(Berth, "").all(), berths([(1, 10), (2, 20)]));
    });
}

#[test]
fn two_rows_trade_values_of_every_type_and_keep_their_removed_fields() {
    version!(Model "Flag" struct Earlier { #[model(id)] id: i64, note: String });
    version!(Model "Flag" struct Flag {
        #[model(id)] id: i64, #[model(unique)] whole: i64, #[model(unique)] part: f64, #[model(unique)] up: bool,
        #[model(unique)] word: String, #[model(unique)] list: Vec<i64>, #[model(unique)] maybe: Option<i64>
    });
    let flag = |id, n: i64| Flag {
        id,
        whole: n,
        part: n as f64,
        up: n == 1,
        word: n.to_string(),
        list: vec![n],
        maybe: Some(n),
    };
    on_each_engine(|scratch| {
        db::save(&Earlier {
            id: 1,
            note: "torn".into(),
        });
        scratch.reopen();
        db::save_all([flag(1, 1), flag(2, 2)]);
        assert_eq!(db::save_all_unique([flag(1, 2), flag(2, 1)]), Ok(()));
        assert!(
            db::save_all_unique([Flag {
                up: true,
                ..flag(1, 2)
            }])
            .is_err()
        );
        assert!(
            db::save_unique(&Flag {
                up: true,
                ..flag(1, 2)
            })
            .is_err()
        );
        assert_eq!(query!(Flag, "").all(), [flag(1, 2), flag(2, 1)]);
        assert_eq!(
            scratch.sql(r#"SELECT note FROM "Flag" ORDER BY id"#),
            ["torn", ""]
        );
    });
}

#[test]
fn only_the_end_of_a_batch_has_to_be_unique() {
    on_each_engine(|_| {
        db::save_all(berths([(1, 1), (2, 2), (3, 3)]));
        db::save_all(berths([(4, 1), (1, 2), (2, 3), (3, 4)]));
        db::save_all(berths([(1, 3), (1, 9)]));
        let expected = berths([(1, 9), (2, 3), (3, 4), (4, 1)]);
        assert_eq!(query!(Berth, "").all(), expected);
        db::transaction(|| {
            let refusal = db::save_all_unique(berths([(1, 3), (2, 4)])).unwrap_err();
            assert_mentions(
                &refusal.message,
                &["cannot save Berth", "place must be unique", "has 4"],
            );
            assert!(db::save_unique(&Berth { id: 5, place: 9 }).is_err());
        });
        assert_eq!(query!(Berth, "").all(), expected);
    });
}
