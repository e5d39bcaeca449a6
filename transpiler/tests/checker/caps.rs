//! No count of calls or tests changes a type, and inference that would not end gives an error.

use tsl2rs::options::Options;

use crate::{Checked, numbered};

#[track_caller]
fn as_commented(text: &str) {
    assert_eq!(Checked::new(text).differences(text), [""; 0]);
}

/// On both sides of each number at which the checker changes how it works.
const CALLS: [usize; 4] = [60, 199, 260, 1_100];

#[test]
fn a_helper_that_is_called_often_keeps_its_arguments_apart() {
    for count in CALLS {
        let calls = numbered(count, |n| format!("println(size([{n}]))"));
        as_commented(&format!(
            "const size = function(xs) {{ xs.length() }}\n{calls}
            var ids = [7] # type: array<integer>
            var prices = [2] # type: array<float>
            println(size(ids), size(prices))
            prices.push(0.5)"
        ));
    }
}

#[test]
fn a_helper_that_is_called_often_keeps_its_results_apart() {
    for count in CALLS {
        let calls = numbered(count, |n| format!("println(twice([{n}]))"));
        as_commented(&format!(
            "const twice = function(xs) {{ xs + xs }}\n{calls}
            var ids = twice([7]) # type: array<integer>
            var mixed = twice([2]) # type: array<integer | string>
            mixed.push(\"two\")"
        ));
    }
}

#[test]
fn a_helper_that_is_called_often_keeps_records_and_closures_apart() {
    let calls = numbered(1_100, |n| {
        format!(
            "println(first({{\"a\": 1, \"b{n}\": \"x\"}}) + 1, apply(function(x) {{ x + {n} }}))"
        )
    });
    as_commented(&format!(
        "const first = function(row) {{ row[\"a\"] ?? 0 }}
        const apply = function(f) {{ f(1) }}\n{calls}
        var word = apply(function(x) {{ \"one\" }}) # type: string"
    ));
}

#[test]
fn a_long_chain_of_calls_fills_an_array_before_its_caller_goes_on() {
    for depth in [3, 3_000] {
        let links = numbered(depth, |n| {
            format!("const f{n} = function(xs) {{ f{}(xs) }}", n - 1)
        });
        as_commented(&format!(
            "const f0 = function(xs) {{ xs.push(\"a\") }}\n{links}
            var words = [] # type: array<string>
            var numbers = [1] # type: array<integer>
            f{depth}(words)
            var either = words
            either = numbers"
        ));
    }
}

#[test]
fn every_test_for_null_is_remembered() {
    let tests = numbered(1_000, |n| {
        format!(
            "const v{n} = os.env(\"V\")\nif v{n} == null {{ return }}
            const b{n} = Box(os.env(\"B\"))\nif b{n}.text == null {{ return }}"
        )
    });
    let uses = numbered(1_000, |n| {
        format!("println(b{n}.text.length(), function() {{ v{n}.length() }}())")
    });
    let text = format!("import os\nconst Box = model {{ text: string? }}\n{tests}{uses}");
    assert_eq!(
        Checked::with(
            &text,
            &Options {
                strict: true,
                ..Options::default()
            }
        )
        .report(),
        ""
    );
}

#[test]
fn a_type_that_grows_in_a_loop_is_refused() {
    for (start, step) in [
        ("{}", "node[part] = {}\nnode = node[part]"),
        ("[]", "node.push([])\nnode = node[0]"),
        (
            "{}",
            "if !node.contains(part) { node[part] = {\"end\": false} }\nnode = node[part]",
        ),
        (
            "{}",
            "node[part] = {}\nnode[\"list\"] = [1]\nnode[\"n\"] = {1: 2}\nnode = node[part]",
        ),
        ("[1]", "node = boxed(node)"),
        ("[1]", "node = [boxed(node)] + [node]"),
        ("{}", "node = below(node, part)"),
    ] {
        let report = Checked::new(&format!(
            "const boxed = function(x) {{ [x] }}
            const below = function(x, key) {{ x[key] = {{}}\nreturn x[key] }}
            var tree = {start}\nvar node = tree\nfor part in [\"a\", \"b\"] {{\n{step}\n}}\nprintln(tree)"
        ))
        .report();
        assert!(
            report.contains("contains itself") && report.contains("only a model"),
            "{step}\n{report}"
        );
    }
}

#[test]
fn a_long_pipeline_is_not_taken_for_a_growing_type() {
    let stages = numbered(40, |n| format!("var s{n} = stage(s{})", n - 1));
    as_commented(&format!(
        "const doubled = function(xs) {{ xs.map(function(x) {{ x * 2 }}) }}
        const stage = function(xs) {{ doubled(xs.filter(function(x) {{ x > 0 }})) }}
        var s0 = [1]\n{stages}while s40.length() > 1 {{ s40 = stage(s40) }}"
    ));
}

#[test]
fn a_limit_inside_one_member_of_a_union_is_an_error() {
    as_commented(
        "const wrap = function(x) { wrap([x]) } # error: more than 16 in a row
        const A = model { f = function(x) { wrap(x) } }
        const B = model { f = function(x) { } }
        [A(), B()][0].f(1)",
    );
}

#[test]
fn named_types_that_double_are_worked_out_once() {
    let names = numbered(60, |n| format!("const T{n} = T{0} | T{0}", n - 1));
    as_commented(&format!(
        "const T0 = integer | string\n{names}const f = function(x: T60) {{}}\nf(1)"
    ));
    let cycle = "const T = array<T> | map<string, T>\nconst f = function(x: T) {}\nf([])";
    assert!(Checked::new(cycle).report().contains("defined by itself"));
}
