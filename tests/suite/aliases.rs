//! Each way to give a value a second name, with each way to change it.
//!
//! A program has one of each and nothing else. In a larger one, some other change would put the
//! value in a cell, and hide a change that the ownership pass has missed.

use std::{env, fs};

use tsl_tests::{Case, Mode, check};

struct Kind {
    ty: &'static str,
    new: &'static str,
    /// What follows the value in a statement that changes it.
    change: &'static str,
    changed: &'static str,
}

const KINDS: [Kind; 4] = [
    Kind {
        ty: "array<integer>",
        new: "[0]",
        change: ".push(1)",
        changed: "[0, 1]",
    },
    Kind {
        ty: "Count",
        new: "Count(0)",
        change: ".n += 1",
        changed: "Count(n: 1)",
    },
    Kind {
        ty: "map<string, integer>",
        new: "{\"a\": 0}",
        change: "[\"a\"] = 1",
        changed: "{a: 1}",
    },
    Kind {
        ty: "Bag",
        new: "Bag([0])",
        change: ".items.push(1)",
        changed: "Bag(items: [0, 1])",
    },
];

const MODELS: &str = "\
const Count = model { n: integer }
const Bag = model { items: array<integer> }
const Holder = model {
  held: TYPE
  get = function(): TYPE { return this.held }
  set = function(x: TYPE) { this.held = x }
}
const Tool = model {
  act: function(TYPE)
  use = function(x: TYPE) { this.act(x) }
}
const Worker = model {
  done: integer
  work = function(x: TYPE) { x@; this.done += 1 }
}";

/// Statements that declare `first`, and the expression that is its second name.
const NAMES: &[(&str, &str)] = &[
    ("var first = NEW; var other = first", "other"),
    ("var other = NEW; var first = other", "other"),
    ("var first = NEW; var all = [first]", "all[0]"),
    ("var first = NEW; var all = {\"k\": first}", "all[\"k\"]"),
    ("var first = NEW; var holder = Holder(first)", "holder.held"),
    (
        "var first = NEW; var holder = Holder(NEW); holder.set(first)",
        "holder.get()",
    ),
    (
        "var first = NEW; var other: TYPE | string = \"\"; if 1.0 > float(0) { other = first }",
        "other",
    ),
    (
        "var first = NEW; var saved: TYPE? = null; const save = function(x: TYPE) { saved = x }; save(first)",
        "saved",
    ),
    (
        "var first = NEW; const same = function(x) { return x }; var other = same(first)",
        "other",
    ),
    (
        "var first = NEW; const keep = function(x: TYPE) { return function() { return x } }; var get = keep(first)",
        "get()",
    ),
    (
        "var first = NEW; var all = [0].map(function(n) { return first })",
        "all[0]",
    ),
    ("var all = [NEW]; var first = all[0]", "all[0]"),
    (
        "var all = [NEW]; var first = (all[0..1] + all).pop()",
        "all[0]",
    ),
    (
        "var all = [NEW]; var first = all.find(function(x) { return true }) ?? NEW",
        "all[0]",
    ),
    (
        "var all = {\"k\": NEW}; var first = all.values()[0]",
        "all[\"k\"]",
    ),
    (
        "var holder = Holder(NEW); var first = holder.get()",
        "holder.held",
    ),
    (
        "var other = NEW; var first = if [other].length() > 0 { other } else { NEW }",
        "other",
    ),
];

const CHANGES: &[&str] = &[
    "first@",
    "const f = function() { first@ }; f()",
    "const g = function(x) { x@ }; const f = function(x: TYPE) { g(x) }; f(first)",
    "const f = function(x: TYPE) { const inner = function() { x@ }; inner() }; f(first)",
    "const f = function(x: TYPE) { var ones = [1].map(function(n) { x@; return n }) }; f(first)",
    "const f = function(x: TYPE) { var ones = [1]; ones.sortBy(function(n) { return n }); defer { x@ } }; f(first)",
    "const f = function(x: TYPE, act: function(TYPE)) { act(x) }; f(first, function(x: TYPE) { x@ })",
    "const acts = [function(x: TYPE) { x@ }]; const f = function(x: TYPE) { acts[0](x) }; f(first)",
    "var tool = Tool(function(x: TYPE) { x@ }); tool.use(first)",
    "var worker = Worker(0); worker.work(first)",
    "const g = function(x: TYPE?) { if x != null { x@ } }; const f = function(x: TYPE) { g(x) }; f(first)",
    "const g = function(x: TYPE | string) { if !(x is string) { x@ } }; const f = function(x: TYPE) { g(x) }; f(first)",
    "const f = function(x: TYPE, n: integer) { if n == 0 { x@ } else { f(x, n - 1) } }; f(first, 2)",
    "const f = function(x: TYPE) { x@; x = NEW }; f(first)",
    "const f = function(x: TYPE) { var y = NEW; y = x; y@ }; f(first)",
    "const f = function(x: TYPE, y: TYPE) { y@ }; f(first, first)",
    "const f = function(xs: array<TYPE>) { for x in xs { x@ } }; f([first])",
    "const f = function(h: Holder) { h.held@ }; f(Holder(first))",
    "const f = function(x: TYPE): TYPE { return x }; f(first)@",
    "const f = function(x: TYPE) { return function() { x@ } }; f(first)()",
    "const f = function(x: TYPE): boolean { x@; return true }; var seen = [first].filter(f)",
    "var sum = [1].reduce(first, function(x, n) { x@; return x })",
    "var some = {\"k\": first}; for key, x in some { x@ }",
    "const f = function(x: TYPE): integer { x@; return 1 }; var shown = string([first]) + string([f(first)] == [1])",
];

/// What else differs between programs: the kind of value, whether `first` is used again, and where
/// the code stands.
const VARIANTS: usize = KINDS.len() * 4;

/// The script and its output.
fn program((naming, second): (&str, &str), change: &str, variant: usize) -> (String, String) {
    let kind = &KINDS[variant % KINDS.len()];
    let shows_first = variant / KINDS.len() % 2 != 1;
    let is_in_function = variant / KINDS.len() / 2 == 1;
    let body = format!(
        "{naming}; {change}; println({second}{})",
        if shows_first { ", first" } else { "" }
    );
    let body = if is_in_function {
        format!("const main = function() {{; {body}; }}; main()")
    } else {
        body
    };
    let script = format!("{MODELS}\n{body}\n")
        .replace("; ", "\n")
        .replace('@', kind.change);
    let output = vec![kind.changed; 1 + usize::from(shows_first)].join(" ");
    (
        script.replace("TYPE", kind.ty).replace("NEW", kind.new),
        output + "\n",
    )
}

#[test]
fn a_change_is_seen_through_the_other_name() {
    let round: usize =
        env::var("TSL_ALIAS_ROUND").map_or(0, |round| round.parse().expect("a number"));
    let folder = tempfile::tempdir().unwrap();
    for (row, naming) in NAMES.iter().enumerate() {
        for (column, change) in CHANGES.iter().enumerate() {
            let (script, output) = program(*naming, change, (row + 5 * column + round) % VARIANTS);
            let path = folder.path().join(format!("name_{row}_change_{column}"));
            fs::write(path.with_extension("tsl"), script).unwrap();
            fs::write(path.with_extension("out"), output).unwrap();
        }
    }
    check("aliases", &Case::find(folder.path()), &[Mode::Plain]).assert_passed();
}
