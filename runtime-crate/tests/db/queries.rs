//! Order, windows, deletion and unique fields.

use tsl_runtime::prelude::*;

use crate::scratch::on_each_engine;
use crate::values::{Reading, Tide};
use crate::{assert_mentions, fault_of, version};

#[derive(Debug, Clone, PartialEq, Model)]
struct Ferry {
    #[model(id)]
    port: String,
    #[model(id)]
    slot: i64,
    seats: Option<i64>,
    tide: Tide,
}

fn save_ferries() {
    let rows = [
        ("a", 10, Some(5)),
        ("Z", 1, None),
        ("a", 9, Some(5)),
        ("é", 2, Some(-1)),
        ("f", 3, Some(70)),
    ];
    for (port, slot, seats) in rows {
        db::save(&Ferry {
            port: port.into(),
            slot,
            seats,
            tide: if slot < 3 { Tide::Flood } else { Tide::Ebb },
        });
    }
}

fn slots(query: db::Query<Ferry>) -> Vec<i64> {
    query.all().iter().map(|ferry| ferry.slot).collect()
}

#[test]
fn rows_come_in_the_order_asked_and_then_by_key() {
    on_each_engine(|_| {
        save_ferries();
        assert_eq!(slots(query!(Ferry, "")), [1, 9, 10, 3, 2]);
        assert_eq!(slots(query!(Ferry, "ORDER BY seats")), [1, 2, 9, 10, 3]);
        assert_eq!(
            slots(query!(Ferry, "ORDER BY seats DESC")),
            [3, 9, 10, 2, 1]
        );
        assert_eq!(
            slots(query!(Ferry, "ORDER BY tide, slot DESC")),
            [10, 9, 3, 2, 1]
        );
    });
}

#[test]
fn enum_keys_unions_and_nested_fields_sort_by_value() {
    version!(Stored "Sign" struct Sign { text: String });
    version!(Model "Gauge" struct Gauge { #[model(id)] tide: Tide, #[model(id)] at: i64, last: Option<Reading>, sign: Sign });
    on_each_engine(|_| {
        let rows = [
            (Tide::Flood, Some(Reading::Whole(10)), "b"),
            (Tide::Ebb, Some(Reading::Word("1".into())), "B"),
            (Tide::Flood, Some(Reading::Exact(9.5)), "ä"),
            (Tide::Ebb, None, "a"),
        ];
        for (at, (tide, last, text)) in (0..).zip(rows) {
            db::save(&Gauge {
                tide,
                at,
                last,
                sign: Sign { text: text.into() },
            });
        }
        let places =
            |query: db::Query<Gauge>| query.all().iter().map(|gauge| gauge.at).collect::<Vec<_>>();
        assert_eq!(places(query!(Gauge, "")), [1, 3, 0, 2]);
        assert_eq!(places(query!(Gauge, "ORDER BY last")), [3, 2, 0, 1]);
        assert_eq!(places(query!(Gauge, "ORDER BY last DESC")), [1, 0, 2, 3]);
        assert_eq!(places(query!(Gauge, "ORDER BY sign.text")), [1, 3, 0, 2]);
    });
}

#[test]
fn first_count_and_delete_apply_after_the_window() {
    on_each_engine(|_| {
        save_ferries();
        assert_eq!(slots(query!(Ferry, "LIMIT ?1 OFFSET ?2", 2, 1)), [9, 10]);
        assert_eq!(query!(Ferry, "OFFSET 3").first().unwrap().slot, 3);
        assert_eq!(query!(Ferry, "LIMIT ?1", 0).first(), None);
        assert_eq!(query!(Ferry, "LIMIT 4 OFFSET 2").count(), 3);
        assert_mentions(
            &fault_of(|| query!(Ferry, "LIMIT ?1", -1).all()),
            &["Ferry", "limit is -1"],
        );
        assert_mentions(
            &query!(Ferry, "OFFSET ?1", -4)
                .try_delete()
                .unwrap_err()
                .message,
            &["offset is -4"],
        );
        assert_eq!(
            query!(Ferry, "WHERE seats > 0 ORDER BY seats DESC LIMIT 2").delete(),
            2
        );
        db::delete(&Ferry {
            port: "Z".into(),
            slot: 1,
            seats: Some(0),
            tide: Tide::Ebb,
        });
        assert_eq!(slots(query!(Ferry, "")), [10, 2]);
        assert_eq!(query!(Ferry, "").delete(), 2);
    });
}

#[test]
fn a_list_may_be_longer_than_any_limit_on_parameters() {
    on_each_engine(|_| {
        save_ferries();
        assert_eq!(
            slots(query!(Ferry, "WHERE slot IN ?1", Vec::from_iter(9..70_000))),
            [9, 10]
        );
    });
}

#[test]
fn a_broken_unique_is_an_error_that_spoils_nothing() {
    version!(Model "Member" struct Member { #[model(id)] id: i64, #[model(unique)] mail: Option<String> });
    let member = |id, mail: &str| Member {
        id,
        mail: Some(mail.to_owned()).filter(|mail| !mail.is_empty()),
    };
    on_each_engine(|_| {
        db::save_all([member(1, "a"), member(1, "a"), member(2, ""), member(3, "")]);
        let message = "cannot save Member: mail must be unique, and another row has \"a\"";
        assert_eq!(fault_of(|| db::save(&member(4, "a"))), message);
        db::transaction(|| {
            assert_eq!(db::save_unique(&member(2, "a")), Err(Error::new(message)));
            assert_eq!(
                db::save_all_unique([member(5, "b"), member(6, "a")]),
                Err(Error::new(message))
            );
            db::save(&member(7, "b"));
        });
        assert_eq!(
            query!(Member, "").all(),
            [member(1, "a"), member(2, ""), member(3, ""), member(7, "b")]
        );
    });
}
