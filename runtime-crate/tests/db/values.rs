//! What is saved comes back equal, or is refused.

use std::collections::VecDeque;
use std::rc::Rc;

use tsl_runtime::prelude::*;

use crate::scratch::{Scratch, on_each_engine};
use crate::{assert_mentions, fault_of, version};

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, Stored)]
pub enum Tide {
    #[model(value = 9)]
    Flood,
    #[model(rename = "EBB", value = -2)]
    Ebb,
}

#[derive(Debug, Clone, PartialEq, Stored)]
pub struct Buoy {
    pub depth: f64,
    pub next: Option<Box<Buoy>>,
}

#[derive(Debug, Clone, PartialEq, Stored)]
pub enum Reading {
    Whole(i64),
    Exact(f64),
    Word(String),
    Flag(bool),
    Tide(Tide),
    Buoy(Buoy),
    Tides(Vec<Tide>),
    Words(Vec<String>),
}

#[derive(Debug, Clone, PartialEq, Eq, Hash, Stored)]
pub enum Label {
    Number(i64),
    Word(String),
    Tide(Tide),
}

#[derive(Debug, Clone, PartialEq, Model)]
pub struct Survey {
    #[model(id)]
    pub number: i64,
    #[model(unique)]
    pub title: String,
    #[model(index)]
    pub ratio: f64,
    pub done: bool,
    pub remark: Option<String>,
    pub tide: Tide,
    pub buoy: Option<Buoy>,
    pub readings: Vec<Option<Reading>>,
    pub by_word: Map<String, f64>,
    pub by_label: Map<Label, Map<bool, i64>>,
    pub outcome: Result<Option<Tide>, Error>,
    pub failure: Result<(), Error>,
    pub raw: Json,
}

/// The committed database of each format version holds these, so they must not change.
pub fn surveys() -> [Survey; 2] {
    let buoy = Buoy {
        depth: 0.1 + 0.2,
        next: Some(Box::new(Buoy {
            depth: f64::NEG_INFINITY,
            next: None,
        })),
    };
    let readings = [
        Reading::Whole(2),
        Reading::Exact(2.0),
        Reading::Exact(f64::INFINITY),
        Reading::Word("Flood".into()),
        Reading::Flag(false),
        Reading::Tide(Tide::Flood),
        Reading::Buoy(buoy.clone()),
        Reading::Tides(vec![]),
        Reading::Words(vec![]),
    ];
    let labels = [
        Label::Word("7".into()),
        Label::Number(7),
        Label::Tide(Tide::Ebb),
    ];
    let bare = Survey {
        number: i64::MIN,
        title: String::new(),
        ratio: 5e-324,
        done: false,
        remark: None,
        tide: Tide::Ebb,
        buoy: None,
        readings: vec![],
        by_word: Map::new(),
        by_label: Map::new(),
        outcome: Err(Error::new("fog")),
        failure: Ok(()),
        raw: Json::NULL,
    };
    let full = Survey {
        number: i64::MAX,
        title: "Ægir's \"list\" \\ 海 🌊\n".into(),
        ratio: f64::INFINITY,
        done: true,
        remark: Some("null".into()),
        tide: Tide::Flood,
        buoy: Some(buoy),
        readings: readings.into_iter().map(Some).chain([None]).collect(),
        by_word: ["z", "$float", "$$", "", "$_id", "a"]
            .into_iter()
            .map(|key| (key.to_owned(), 1e21))
            .collect(),
        by_label: labels
            .into_iter()
            .map(|label| (label, Map::from([(true, 1), (false, 0)])))
            .collect(),
        outcome: Ok(Some(Tide::Ebb)),
        failure: Err(Error::new("ice")),
        raw: json::parse(r#"{"b": [1, 1.0, null], "a": {"$float": "inf"}}"#).unwrap(),
    };
    [bare, full]
}

/// By their `Debug` text, which also shows the order of maps and tells 1 from 1.0.
#[track_caller]
pub fn assert_surveys_are_stored() {
    assert_eq!(
        format!("{:?}", query!(Survey, "").all()),
        format!("{:?}", surveys())
    );
}

#[test]
fn every_type_comes_back_as_it_was() {
    on_each_engine(|scratch| {
        db::save_all(surveys());
        scratch.reopen();
        assert_surveys_are_stored();
        assert_eq!(
            query!(
                Survey,
                "WHERE failure.message = 'ice' AND outcome = ?1",
                Tide::Ebb
            )
            .count(),
            1
        );
    });
}

#[test]
fn wrappers_do_not_change_what_is_stored() {
    version!(Model "Route" struct Plain { #[model(id)] name: String, stops: Vec<i64>, end: Option<String> });
    version!(Model "Route" struct Wrapped {
        #[model(id)] name: Text, stops: Shared<VecDeque<Rc<i64>>>, end: Option<sync::Shared<Rc<str>>>
    });
    on_each_engine(|_| {
        db::save(&Plain {
            name: "north".into(),
            stops: vec![4, 1],
            end: Some("pier".into()),
        });
        let found = query!(Shared<Wrapped>, "WHERE 4 IN stops").first().unwrap();
        found.borrow().stops.borrow_mut().push_front(Rc::new(8));
        db::save(&found);
        assert_eq!(query!(Plain, "").first().unwrap().stops, [8, 4, 1]);
    });
}

#[test]
fn nan_is_refused_by_its_field() {
    on_each_engine(|_| {
        let [bare, _] = surveys();
        let flat = Survey {
            ratio: f64::NAN,
            ..bare.clone()
        };
        assert_eq!(
            fault_of(|| db::save(&flat)),
            "cannot save Survey: field ratio: NaN cannot be stored"
        );
        let nested = Survey {
            buoy: Some(Buoy {
                depth: f64::NAN,
                next: None,
            }),
            ..bare
        };
        assert_mentions(
            &db::fallible::save(&nested).unwrap_err().message,
            &["buoy.depth", "NaN"],
        );
        assert_eq!(query!(Survey, "").count(), 0);
    });
}

#[test]
fn a_nul_is_kept_by_sqlite_and_refused_for_postgres() {
    version!(Model "Memo" struct Memo { #[model(id)] text: String, lines: Vec<String> });
    on_each_engine(|scratch| {
        let memo = Memo {
            text: "a\0b".into(),
            lines: vec!["c\0d".into()],
        };
        if scratch.is_postgres() {
            assert_mentions(&fault_of(|| db::save(&memo)), &["field text", "NUL"]);
            assert_mentions(
                &fault_of(|| {
                    db::save(&Memo {
                        text: "a".into(),
                        ..memo
                    })
                }),
                &["field lines", "NUL"],
            );
        } else {
            db::save(&memo);
            let found = query!(
                Memo,
                "WHERE contains(text, ?1) AND ?2 IN lines AND NOT 'c' IN lines",
                "\0b",
                "c\0d"
            );
            assert_eq!(found.all(), [memo]);
        }
    });
}

#[test]
fn a_cycle_is_refused() {
    version!(Model "Link" struct Link { #[model(id)] id: i64, next: Option<Shared<Link>> });
    let _scratch = Scratch::sqlite();
    let link = Shared::new(Link { id: 1, next: None });
    link.borrow_mut().next = Some(link.clone());
    assert_mentions(&fault_of(|| db::save(&link)), &["Link", "contains itself"]);
    link.borrow_mut().next = None;
}

#[test]
fn generated_ids_keep_the_order_of_making() {
    version!(Model "Ping" struct Ping { turn: i64, #[model(generated, rename = "_id")] id: String });
    on_each_engine(|_| {
        let pings: Vec<_> = (0..200)
            .map(|turn| Ping {
                turn,
                id: db::new_id(),
            })
            .collect();
        db::save_all(pings.iter().rev());
        db::save(&pings[3]);
        assert_eq!(query!(Ping, "").all(), pings);
    });
}

#[test]
fn names_that_clash_get_a_suffix_that_stays() {
    version!(Model "Data" struct First { #[model(id)] order: i64, name: String, #[model(rename = "Name")] other: String });
    version!(Model "Data" struct Second {
        #[model(rename = "NAME")] third: String, #[model(rename = "Name")] other: String, #[model(id)] order: i64,
        name: String, xmin: i64, r#true: bool
    });
    version!(Model "DATA" struct Loud { #[model(id)] id: i64 });
    version!(Model "sqlite_log" struct Log { #[model(id)] id: i64 });
    on_each_engine(|scratch| {
        db::save(&First {
            order: 1,
            name: "small".into(),
            other: "capital".into(),
        });
        scratch.reopen();
        db::save(&Loud { id: 5 });
        db::save(&Log { id: 6 });
        assert_eq!(
            query!(
                Second,
                r#"WHERE Name = 'capital' AND NOT "true" AND NOT xmin > 0"#
            )
            .count(),
            1
        );
        assert_eq!(
            scratch.sql(r#"SELECT name || "Name_2" || "NAME_3" FROM "Data_2""#),
            ["smallcapital"]
        );
        assert_eq!(
            scratch.sql(r#"SELECT CAST(id AS TEXT) FROM "DATA_3""#),
            ["5"]
        );
    });
}

#[test]
fn two_models_cannot_share_a_table_or_a_place_in_a_union() {
    version!(Model "Twin" struct Left { #[model(id)] id: i64 });
    version!(Model "Twin" struct Right { #[model(id)] id: i64, extra: bool });
    version!(Stored "Either" enum Either { Left(Left), Right(Right) });
    version!(Model "Pair" struct Pair { #[model(id)] id: i64, left: Left, right: Right });
    version!(Model "Choice" struct Choice { #[model(id)] id: i64, either: Either });
    let _scratch = Scratch::sqlite();
    db::save(&Left { id: 1 });
    assert_mentions(
        &fault_of(|| query!(Right, "").count()),
        &["Twin", "share a table"],
    );
    assert_mentions(
        &fault_of(|| query!(Choice, "").count()),
        &["field either", "rename"],
    );
    db::save(&Pair {
        id: 1,
        left: Left { id: 2 },
        right: Right { id: 3, extra: true },
    });
    assert_eq!(query!(Pair, "WHERE right.extra AND left.id = 2").count(), 1);
}
