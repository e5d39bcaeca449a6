//! Inference ends on hostile scripts, and what it makes grows in proportion to the script.

use crate::{Checked, numbered};

#[test]
fn calls_that_fan_out_give_one_function_for_each_type() {
    let levels = numbered(40, |n| {
        format!(
            "const f{n} = function(xs) {{ return f{0}([xs[0]]) + f{0}([xs[0], 1]) }}",
            n - 1
        )
    });
    let checked = Checked::new(&format!(
        "const f0 = function(xs) {{ return xs[0] }}\n{levels}println(f40([1]))"
    ));
    assert_eq!(checked.accepted().functions.len(), 42);
}

#[test]
fn a_long_chain_of_untyped_calls_is_inferred() {
    let links = numbered(3000, |n| {
        format!("const f{n} = function(x) {{ return f{}(x) + 1 }}", n - 1)
    });
    let checked = Checked::new(&format!(
        "const f0 = function(x) {{ return x }}\nvar last = f3000(0.5)\n{links}"
    ));
    assert!(
        checked.report().contains("f3000"),
        "a top-level statement cannot call ahead"
    );
    let checked = Checked::new(&format!(
        "const f0 = function(x) {{ return x }}\n{links}var last = f3000(0.5)"
    ));
    assert_eq!(checked.types_on(3002), "float");
}

/// Each check of a body leaves its temporaries behind, so their number counts the work.
#[test]
fn ten_times_the_script_is_about_ten_times_the_work() {
    let work = |count| {
        let section = |n| {
            format!(
                "var seen{n} = []\nvar best{n} = null\nconst note{n} = function(x) {{ seen{n}.push(x) }}
                for i in 0..3 {{ if seen{n}.length() > 0 {{ best{n} = seen{n}[0] }} note{n}(i / 2) }}
                println(typeof(seen{n}.find(function(x) {{ return x > 0 }})), best{n})"
            )
        };
        Checked::new(&numbered(count, section))
            .accepted()
            .variables
            .len()
    };
    assert!(
        work(300) <= 11 * work(30),
        "{} against {}",
        work(300),
        work(30)
    );
}

#[test]
fn unions_that_multiply_are_refused() {
    let models =
        "const A = model { f = function(n) { 1 } }\nconst B = model { f = function(n) { 2 } }";
    let nested = |depth| {
        format!(
            "{models}\nvar x = [A(), B()][0]\nprintln({}1{})",
            "x.f(".repeat(depth),
            ")".repeat(depth)
        )
    };
    assert_eq!(Checked::new(&nested(5)).report(), "");
    assert!(
        Checked::new(&nested(40))
            .report()
            .contains("more than 2000 cases")
    );
}

#[test]
fn types_that_keep_growing_are_refused() {
    let nesting = "const wrap = function(x, n) { if n > 0 { wrap([x], n - 1) } }\nwrap(1, 3)";
    assert!(
        Checked::new(nesting)
            .report()
            .contains("calls itself with ever new types")
    );
    let doubling = numbered(40, |n| {
        format!(
            "var m{n} = {{\"list\": [m{0}], \"map\": {{1: m{0}}}}}",
            n - 1
        )
    });
    assert!(
        Checked::new(&format!("var m0 = 1\n{doubling}"))
            .report()
            .contains("more than 2000 parts")
    );
}

#[test]
fn a_posted_instance_is_followed_through_calls_that_fan_out() {
    let levels = numbered(300, |n| {
        format!(
            "const f{n} = function(x: Note): Note {{ f{0}(f{0}(x)) }}",
            n - 1
        )
    });
    let text = format!(
        "import db\nimport http\nconst Note = model {{ text: string }}
        const f0 = function(x: Note): Note {{ x }}\n{levels}
        http.Server().post(\"/\", function(req) {{
          db.save(f300(try req.json(Note))) # warning: a client can replace
          db.save(f300(Note(\"own\")))
          http.Response(201)
        }})"
    );
    assert_eq!(Checked::new(&text).differences(&text), [""; 0]);
}
