//! What `--strict` and the targets change.

use tsl2rs::ir::{ModuleId, Type};
use tsl2rs::options::{Options, Target};

use crate::Checked;

fn for_target(text: &str, target: Target) -> Checked {
    Checked::with(
        text,
        &Options {
            target,
            ..Options::default()
        },
    )
}

#[test]
fn strict_refuses_a_union_that_is_not_narrowed() {
    let text = "var ages = {\"ida\": 9}\nprintln(ages[\"ida\"] + 1)";
    assert!(Checked::new(text).program.is_some());
    let strict = Checked::with(
        text,
        &Options {
            strict: true,
            ..Options::default()
        },
    );
    assert!(
        strict.program.is_none() && strict.report().contains("may be null"),
        "{}",
        strict.report()
    );
}

#[test]
fn a_block_gives_its_last_value() {
    let checked = for_target("var n = 3\nif n > 5 { return 0 }\nn / 2", Target::Block);
    let program = checked.accepted();
    assert_eq!(
        program[program[ModuleId::ROOT].top_level].result,
        Type::Float
    );
}

#[test]
fn an_export_keeps_a_result_that_the_script_drops() {
    let text = "const half = function(n: integer) { return n / 2 }\nhalf(1)";
    assert_eq!(Checked::new(text).types_on(1), "(integer): null");
    assert_eq!(
        for_target(text, Target::Library).types_on(1),
        "(integer): float"
    );
}

#[test]
fn an_export_without_annotations_gets_a_warning() {
    let text = "const idle = function(x) {} # warning: left out
const echo = function(x) { println(x) } # warning: 2 Rust functions
echo(1)
echo(true)";
    assert_eq!(for_target(text, Target::Library).differences(text), [""; 0]);
}

#[test]
fn exported_models_are_stored_if_they_can_be() {
    let checked = for_target(
        "import db\nconst Note = model { text: string }\nconst Hook = model { run: function() }",
        Target::Items,
    );
    let stored = checked
        .accepted()
        .models
        .iter()
        .filter(|model| model.stored);
    let fields: Vec<_> = stored
        .flat_map(|model| &model.fields)
        .map(|field| (field.name.as_str(), &field.ty))
        .collect();
    assert_eq!(fields, [("text", &Type::Str), ("_id", &Type::Str)]);
}
