//! That each declaration is one which the stages can serve, and that they serve a new one without a
//! change of theirs.

use super::{Builtin, Effect, Given, LibraryType, Loop, Owner, Param, Pass, Row, Rust, Ty, Typing};
use crate::options::Options;
use crate::pipeline::{Translation, on_big_stack};
use crate::print;

#[track_caller]
fn every_row(holds: impl Fn(&Row) -> bool) {
    let broken: Vec<&Builtin> = Builtin::ALL
        .iter()
        .filter(|which| !holds(which.row()))
        .collect();
    assert!(broken.is_empty(), "it does not hold for {broken:?}");
}

fn is_gated(path: &str) -> bool {
    let first = path.split("::").next().unwrap_or(path);
    include_str!("../../../runtime-crate/src/lib.rs").contains(&format!("\")]\npub mod {first};"))
}

#[test]
fn error_is_the_first_record() {
    assert_eq!(LibraryType::records().next(), Some(LibraryType::Error));
}

#[test]
fn features_are_the_runtimes_and_none_is_forgotten() {
    let manifest = include_str!("../../../runtime-crate/Cargo.toml");
    let exist = |features: &[&str]| {
        features
            .iter()
            .all(|feature| manifest.contains(&format!("\n{feature} = [")))
    };
    assert!(is_gated("dates::format") && !is_gated("fs::exists"));
    every_row(|row| exist(row.features));
    every_row(
        |row| !matches!(row.rust, Rust::Function(path) if is_gated(path) && row.features.is_empty()),
    );
    for row in LibraryType::ALL.iter().map(|which| which.row()) {
        assert!(exist(row.features) && !row.rust.is_empty(), "{row:?}");
        assert!(!is_gated(row.rust) || !row.features.is_empty(), "{row:?}");
    }
}

#[test]
fn an_effect_on_files_or_the_network_names_a_parameter_and_touches_the_world() {
    every_row(|row| {
        row.effects.iter().all(|effect| match effect {
            Effect::Reads(name)
            | Effect::Writes(name)
            | Effect::Connects(name)
            | Effect::Environment(name) => {
                row.touches_world() && row.params.iter().any(|param| param.name == *name)
            }
            _ => true,
        })
    });
}

#[test]
fn parameters_come_in_an_order_that_a_call_can_fill() {
    every_row(|row| {
        row.params
            .iter()
            .rev()
            .skip(1)
            .all(|param| !param.is_callback() && param.given != Given::Rest)
    });
    every_row(|row| {
        row.params
            .iter()
            .all(|param| param.is_callback() == matches!(param.ty, Ty::Function(..)))
    });
    every_row(|row| !(row.takes_type() && row.params.iter().any(Param::is_callback)));
    every_row(|row| {
        let mut optional = row
            .params
            .iter()
            .skip_while(|param| !matches!(param.given, Given::Maybe(_)));
        optional.all(|param| param.given != Given::Always || param.is_callback())
    });
    every_row(|row| {
        let mut rest = row.params.iter().filter(|param| param.given == Given::Rest);
        row.typing != Typing::Signature || rest.all(|param| matches!(param.ty, Ty::Array(_)))
    });
}

#[test]
fn only_an_array_or_a_map_that_is_the_receiver_is_changed() {
    every_row(|row| {
        let mut changed = row
            .params
            .iter()
            .enumerate()
            .filter(|(_, param)| param.pass == Pass::Change);
        changed.all(|(position, param)| position == 0 && param.ty.is_collection())
    });
}

/// The ownership pass may put an inner container in a cell, and only the outer one is converted for
/// the runtime.
#[test]
fn no_signature_has_a_container_inside_a_container() {
    let is_nested = |ty: &Ty| matches!(ty, Ty::Array(inner) | Ty::Map(_, inner) if inner.contains(&Ty::is_collection));
    every_row(|row| {
        !row.params
            .iter()
            .map(|param| &param.ty)
            .chain([&row.result])
            .any(|ty| ty.contains(&is_nested))
    });
}

#[test]
fn a_row_has_rust_unless_a_stage_replaces_it() {
    every_row(|row| {
        row.rust != Rust::Replaced
            || row.typing != Typing::Signature
            || row.as_loop == Some(Loop::Each)
    });
    every_row(|row| {
        row.rust != Rust::Infix || (row.owner == Owner::Operator && row.params.len() == 2)
    });
}

/// The script's Rust on one line, with the features that it needs, or else its errors.
fn translated(script: &str) -> String {
    let translate = || {
        let mut translation = Translation::default();
        let loaded = translation.load_text(
            "case.tsl",
            &format!("import sample\n{script}"),
            ".".as_ref(),
        );
        let Some(planned) =
            loaded.and_then(|loaded| translation.plan(&loaded, &Options::default()))
        else {
            return format!("refused: {}", translation.report(false));
        };
        let mut output = planned.emit("tsl_runtime");
        format!(
            "{} features {:?}",
            print::text(print::syntax(output.files.remove(0).tokens)).text,
            output.features
        )
    };
    let text = on_big_stack(translate).unwrap_or_else(|bug| panic!("{bug}"));
    text.split_whitespace().collect::<Vec<_>>().join(" ")
}

#[track_caller]
fn gives(script: &str, expected: &[&str]) {
    let text = translated(script);
    for part in expected {
        assert!(text.contains(part), "no `{part}` in:\n{text}");
    }
}

#[test]
fn overloads_are_chosen_by_type() {
    gives(
        "println(coins(5), coins(\"5\"), coins.one())",
        &["Coins::new(5)", "Coins::parse(\"5\")", "Coins::one()"],
    );
    gives(
        "println(coins(true))",
        &[
            "`coins` does not take `(boolean)`",
            "`coins(text: string): coins | Error`",
        ],
    );
}

#[test]
fn a_type_brings_its_operators_conversions_and_properties() {
    gives(
        "const f = function(a: coins, b: coins) { println((a + b).cents, -a, a < b, a + 1, b == 2) }\nf(1, coins(2))",
        &[
            "a: sample::Coins",
            "(a + b).cents()",
            "a.negated()",
            "a < b",
            "a + sample::Coins::from(1)",
        ],
    );
    gives(
        "println(coins(1) * coins(2))",
        &["`*` does not work on `coins` and `coins`"],
    );
    gives(
        "println(sample.label() < sample.label())",
        &["have no order"],
    );
    gives(
        "var label = sample.label(\"a\")\nprintln(label[0])",
        &["label.at(0)"],
    );
}

#[test]
fn a_type_says_whether_it_is_sorted_a_key_serialised_and_stored() {
    gives(
        "var all = [coins(2), coins(1)]\nall.sort()\nprintln(all)",
        &["all.sort_values()"],
    );
    gives(
        "var names: map<coins, string> = {}\nprintln(names)",
        &["Map<sample::Coins, String>"],
    );
    gives(
        "var names: map<sample.Label, string> = {}",
        &["cannot be the key"],
    );
    gives(
        "import json\nprintln(json.stringify([coins(1)]))",
        &["json::stringify("],
    );
    gives(
        "import json\nprintln(json.stringify([sample.label()]))",
        &["`Label` has no form in JSON"],
    );
    gives(
        "import db\nconst Row = model { price: coins }\ndb.save(Row(1))",
        &["price: sample::Coins"],
    );
    gives(
        "import db\nconst Row = model { label: sample.Label }\ndb.deleteAll(Row)",
        &["holds a `Label`"],
    );
}

#[test]
fn remaining_arguments_are_an_array_and_named_ones_have_their_default() {
    gives(
        "println(sample.label(\"a\", \"b\"))",
        &["sample::label(false, &", "\"b\"", "features {\"regex\"}"],
    );
    gives(
        "println(sample.label(\"a\", 1))",
        &["expected `string`, found `integer`"],
    );
}

#[test]
fn what_a_generic_type_holds_is_inferred_and_keeps_its_identity() {
    gives(
        "const fill = function(tray: sample.Tray) { tray.put(4) }\nvar tray = sample.tray()\nfill(tray)
        println((tray.take() ?? 0) + 1)",
        &["tray: &sample::Tray<i64>", "tray.put(4)"],
    );
    gives(
        "var tray = sample.tray()\nvar items = [1]\ntray.put(items)\nitems.push(2)\nprintln(tray.take())",
        &["sample::Tray<Shared<Vec<i64>>>", "tray.put(items.clone())"],
    );
}

#[test]
fn a_callback_that_changes_the_array_makes_its_method_walk_a_copy() {
    gives(
        "println([1].mapTwice(function(n) { return n > 0 }))",
        &["map_twice(|"],
    );
    gives(
        "var all = [1]\nprintln(all.mapTwice(function(n) { all.push(n)\nreturn n }))",
        &["let items = all.slice(..).to_vec();", "items.map_twice(|"],
    );
}
