//! The dynamic value, and typed values to and from JSON.

use std::fmt::Debug;

use tsl_runtime::prelude::*;
use tsl_runtime::serde::de::DeserializeOwned;
use tsl_runtime::serde::{Deserialize, Serialize};

use crate::fault_of;

#[derive(Debug, PartialEq, Serialize, Deserialize)]
struct Parcel {
    grams: i64,
    note: Option<String>,
    stops: Vec<Stop>,
}

#[derive(Debug, PartialEq, Serialize, Deserialize)]
struct Stop {
    speed: Speed,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
enum Speed {
    Slow,
    Quick,
}

impl Speed {
    const ALL: [Self; 2] = [Self::Slow, Self::Quick];

    fn value(self) -> i64 {
        self as i64 + 1
    }
}

serde_by_value!(Speed);

#[derive(Debug, PartialEq)]
enum Cargo {
    Float(f64),
    Integer(i64),
    Stop(Stop),
    Counts(Vec<i64>),
}

deserialize_members!(Cargo: Float, Integer, Stop, Counts);

fn parsed(text: &str) -> Json {
    json::parse(text).expect("valid JSON")
}

/// Reads by both ways, which must agree.
fn read<T: DeserializeOwned + Debug + PartialEq>(text: &str) -> Result<T, String> {
    let direct = json::parse_as(text);
    assert_eq!(direct, json::parse(text).and_then(|json| json.try_to()));
    direct.map_err(|error| error.message)
}

#[test]
fn text_survives_a_round_trip() {
    let text = r#"{"z":[1,1.0,-9223372036854775808,1e21,1e-5,0.1,2.2250738585072014e-308],"é":"\"🦀\n","a":{"":null}}"#;
    assert_eq!(json::stringify(&parsed(text)), text);
    assert_eq!(parsed("\u{feff} 9223372036854775808").type_name(), "float");
    assert_eq!(
        parsed(r#"{"a":1,"b":2,"a":[true,"x"]}"#).show().to_string(),
        "{a: [true, x], b: 2}"
    );
    assert_eq!(
        json::indented(&parsed(r#"{"a":[1],"b":{}}"#), 1),
        "{\n \"a\": [\n  1\n ],\n \"b\": {}\n}"
    );
}

#[test]
fn only_strict_json_is_read() {
    for text in [
        "",
        "{a:1}",
        "[1,]",
        "1 2",
        "NaN",
        "1e999",
        r#""\ud800""#,
        &"[".repeat(1_000_000),
    ] {
        assert!(
            json::parse(text)
                .unwrap_err()
                .message
                .starts_with("invalid JSON: ")
        );
    }
    assert_eq!(parsed(&("[".repeat(300) + &"]".repeat(300))).length(), 1);
}

#[test]
fn typed_values_are_written_as_the_script_sees_them() {
    let outcomes = Map::from([
        (Speed::Quick, Ok(Some(15.0))),
        (Speed::Slow, Err(Error::new("late"))),
    ]);
    let text = json::stringify(&outcomes);
    assert_eq!(text, r#"{"2":15.0,"1":{"message":"late"}}"#);
    assert_eq!(read(&text), Ok(outcomes));
}

#[test]
fn what_json_cannot_hold_is_a_fault() {
    assert_eq!(
        fault_of(|| json::stringify(&[Some(f64::NAN)])),
        "NaN cannot be written as JSON"
    );
    assert!(fault_of(|| json::indented(&1, -1)).contains("not -1"));
    let ring = parsed("[]");
    ring.push(ring.clone());
    assert!(fault_of(|| json::stringify(&ring)).contains("contains itself"));
    assert!(fault_of(|| ring.show().to_string()).contains("contains itself"));
}

#[test]
fn a_map_becomes_a_model() {
    let parcel = Parcel {
        grams: 40,
        note: None,
        stops: vec![Stop {
            speed: Speed::Quick,
        }],
    };
    assert_eq!(
        read(r#"{"stops":[{"speed":2}],"extra":[{}],"grams":40}"#).as_ref(),
        Ok(&parcel)
    );
    assert_eq!(
        read(r#"{"stops":[{"speed":2.0}],"grams":4e1}"#).as_ref(),
        Ok(&parcel)
    );
    assert_eq!(Json::of(&parcel).to::<Parcel>(), parcel);
}

#[test]
fn a_misfit_names_its_field() {
    let cases = [
        (
            r#"{"grams":1.5,"stops":[]}"#,
            "field grams: expected an integer, found the float 1.5",
        ),
        (
            r#"{"grams":1,"note":7,"stops":[]}"#,
            "field note: expected a string, found the integer 7",
        ),
        (
            r#"{"grams":1,"stops":[{"speed":1},{}]}"#,
            "field stops[1].speed: it is missing",
        ),
        (
            r#"{"grams":1,"stops":[{"speed":3}]}"#,
            "field stops[0].speed: no enum value for 3 in Speed",
        ),
        (
            r#"{"grams":1,"stops":[[1]]}"#,
            "field stops[0]: expected a map for Stop, found an array",
        ),
        ("[1,null,[]]", "expected a map for Parcel, found an array"),
    ];
    for (text, message) in cases {
        assert_eq!(read::<Parcel>(text), Err(message.into()));
    }
    assert_eq!(
        fault_of(|| parsed(r#""7""#).to::<i64>()),
        "expected an integer, found the string \"7\""
    );
}

#[test]
fn a_union_takes_the_member_that_fits_best() {
    let members = [
        Cargo::Integer(2),
        Cargo::Float(2.0),
        Cargo::Counts(vec![1]),
        Cargo::Stop(Stop { speed: Speed::Slow }),
    ];
    assert_eq!(
        read::<Vec<Cargo>>(r#"[2, 2.0, [1], {"speed": 1.0}]"#).unwrap(),
        members
    );
    assert!(
        read::<Cargo>("{}")
            .unwrap_err()
            .contains("field speed: it is missing")
    );
}

#[test]
fn containers_are_references() {
    let document = parsed(r#"{"tags":["b","c"],"n":1}"#);
    let tags = document.at("tags");
    tags.push("a".into());
    tags.sort();
    tags.slice(1..).pop();
    tags.set(-1, Json::NULL);
    document.remove("n");
    document.set(7, tags.at(0));
    assert_eq!(
        json::stringify(&document),
        r#"{"tags":["a","b",null],"7":"a"}"#
    );
    assert!(
        document.at("absent").is_null() && tags.get(3).is_null() && document.contains(&"7".into())
    );
}

#[test]
fn a_loop_sees_changes_but_no_new_entries() {
    let array = parsed("[1,2,3]");
    let map = parsed(r#"{"a":1,"b":2,"c":3}"#);
    let from_array = array.items().inspect(|_| array.insert(0, 0.into()));
    assert_eq!(Vec::from_iter(from_array), [1, 1, 1]);
    let from_map = map.entries().inspect(|_| {
        map.remove("b");
        map.set("c", 9.into());
        map.set("d", 4.into());
    });
    assert_eq!(
        Vec::from_iter(from_map.map(|(key, value)| format!("{}{}", key.show(), value.show()))),
        ["a1", "c9"]
    );
}

#[test]
fn operators_follow_what_is_held() {
    let seven = Json::from(7);
    let two = Json::from(2);
    let half = Json::from(0.5);
    let results = [
        seven.plus(&two),
        seven.minus(&half),
        seven.times(&two),
        seven.remainder(&two),
        two.power(&seven),
    ];
    assert_eq!(results.joined(" "), "9 6.5 14 1 128");
    assert_eq!(parsed("[1]").plus(&parsed("[2]")), parsed("[1.0,2]"));
    assert!(half < two && parsed(r#""a""#) < parsed(r#""b""#));
    assert_eq!(
        (parsed(r#""12""#).to_integer(), half.to_integer()),
        (Ok(12), Ok(0))
    );
}

#[test]
fn the_wrong_kind_is_a_fault() {
    let one = Json::from(1);
    let text = Json::from("a");
    assert_eq!(
        fault_of(|| one.plus(&text)),
        "cannot use + on the integer 1 and the string \"a\""
    );
    assert_eq!(
        fault_of(|| one >= Json::NULL),
        "cannot use >= on the integer 1 and null"
    );
    assert_eq!(
        fault_of(|| Json::NULL.at("id")),
        "expected a map to look up \"id\" in, found null"
    );
    assert_eq!(
        fault_of(|| parsed("[]").at(0)),
        "index 0 is outside an array of length 0"
    );
    assert_eq!(
        fault_of(|| parsed("[]").at("a")),
        "expected an integer as the index, found the string \"a\""
    );
    assert_eq!(
        fault_of(|| one.push(Json::NULL)),
        "expected an array, found the integer 1"
    );
    assert!(fault_of(|| parsed("[1,null]").sort()).starts_with("cannot put"));
}

#[test]
fn a_link_is_another_name_for_its_array() {
    let numbers = tsl_runtime::sync::Shared::new(vec![1_i64]);
    let linked = Json::link(numbers.clone());
    let loose = Json::link_or_copy(numbers.clone());
    linked.push(2_i64.into());
    numbers.borrow_mut().push(3);
    assert_eq!(loose, parsed("[1, 2, 3]"));

    loose.push("four".into());
    assert_eq!(loose, parsed(r#"[1, 2, 3, "four"]"#));
    assert_eq!(linked, parsed("[1, 2, 3]"));
}
