//! How text is grouped into statements and expressions.

use crate::{outline, parse};

#[track_caller]
fn check(text: &str, expected: &str) {
    assert_eq!(
        outline::statements(&parse(text).body),
        expected,
        "for {text:?}"
    );
}

#[track_caller]
fn check_query(text: &str, expected: &str) {
    check(
        &format!("import db\n{text}"),
        &format!("import db as db; {expected}"),
    );
}

#[test]
fn precedence() {
    check(
        "a || b && c == d < e is T",
        "(a || (b && (c == (d < (e is T)))))",
    );
    check(
        "a ?? b .. c + d * e ** -f.g",
        "(a ?? (b..(c + (d * (e ** (-f.g))))))",
    );
    check(
        "a ?? b is T < c != d && e || f",
        "((((((a ?? b) is T) < c) != d) && e) || f)",
    );
    check("a - b - c // d % e / f", "((a - b) - (((c // d) % e) / f))");
    check("-3 ** 2 ** n", "((-3 ** 2) ** n)");
    check("!a is T", "((!a) is T)");
    check("try f(x).y + 1", "((try f(x).y) + 1)");
    check("a?.b?.c(1)[2]", "a?.b?.c(1)[2]");
    check("x = a --b", "x = (a - (-b))");
}

#[test]
fn line_breaks() {
    check("a\n+ b\n.c()\n&& d", "((a + b.c()) && d)");
    check("x = a\n- b", "x = (a - b)");
    check("x = a\n// b", "x = (a // b)");
    check("f\n(a)\n[b]", "f; a; [b]");
    check(
        "var a = 1 var b = 2 f(a) b += 1; ; g()",
        "var a = 1; var b = 2; f(a); b += 1; g()",
    );
    check("x = a // b c.f()", "x = (a // b); c.f()");
    check("return\nx", "return; x");
    check("return x +\n1", "return (x + 1)");
    check(
        "if a { b }\n\nelse\nif c\n{ d }",
        "if a {b} else {if c {d}}",
    );
    check("if a { return }\n-1", "if a {return}; -1");
    check("var x =\n  [\n1,\n2,\n]", "var x = [1, 2]");
    check("f(\n(a),\n[b],\n)", "f(a, [b])");
}

#[test]
fn maps_and_blocks() {
    check(
        "for k, v in {\"a\": 1} { f(k) }",
        "for k, v in map[\"a\": 1] {f(k)}",
    );
    check("if m == {} {}", "if (m == map[]) {}");
    check(
        "x = if a { {} } else { {1: 2,} }",
        "x = if a {map[]} else {map[1: 2]}",
    );
    check("if if a { b } else { c } { d }", "if if a {b} else {c} {d}");
    check(
        "x = {\"f\": function(): T { 1 }, k: v}",
        "x = map[\"f\": function(): T {1}, k: v]",
    );
    check(
        "while xs.any(function(x) { x }) { break }",
        "while xs.any(function(x) {x}) {break}",
    );
}

#[test]
fn loops_and_switches() {
    check(
        "for var i = 0; i < n; i += 2 { continue }",
        "for (var i = 0; (i < n); i += 2) {continue}",
    );
    check("for ;; {}", "for (; ; ) {}");
    check("for i in 0..=n - 1 {}", "for i in (0..=(n - 1)) {}");
    check(
        "switch v { default { 0 } case 1, -2..5 { a } case is T, is array<T> { b } }",
        "switch v [case 1, (-2..5) {a} case is T, is array<T> {b} default {0}]",
    );
    check(
        "a[1..] a[..=2] a[..] a[-2..n]",
        "a[(1..)]; a[(..=2)]; a[(..)]; a[(-2..n)]",
    );
}

#[test]
fn literals() {
    check(
        "[1_000, 2.5e3, 1e-3, 007, -9223372036854775808]",
        "[1000, 2500.0, 0.001, 7, -9223372036854775808]",
    );
    check(r#""\t\"\\ \d {x} # y""#, r#""\t\"\\ \\d {x} # y""#);
    check("\"two\nlines\"", r#""two\nlines""#);
    check("cafe\u{301}", "caf\u{e9}");
    check("größe + 数 + _x1", "((größe + 数) + _x1)");
    check(
        r#"$"{{{a}}} {m["k"]:*>8.2}\n{$"{b:03}"}""#,
        r#"$["{", a, "} ", m["k"]:*>8.2, "\n", $[b:03]]"#,
    );
    check(
        r#"$"{if a { 1 } else { {"k": 2}.k }}""#,
        r#"$[if a {1} else {map["k": 2].k}]"#,
    );
}

#[test]
fn types() {
    check(
        "var a: map<string, array<T?>>= {}",
        "var a: map<string, array<T?>> = map[]",
    );
    check("var a: (A | m.B)? | null", "var a: ((A | m.B)? | null)");
    check(
        "var f: function(A, B): C | D",
        "var f: (function(A, B): (C | D))",
    );
    check("var f: function\n(g)()", "var f: function; g()");
    check(
        "const S = A | B\nconst L = array<A>",
        "const S = type (A | B); const L = type array<A>",
    );
    check(
        "const S = A\n  | B\n  | C\nf()",
        "const S = type (A | B | C); f()",
    );
    check(
        "json.parse(s, array<T>) f(a < b, c > d)",
        "json.parse(s, type array<T>); f((a < b), (c > d))",
    );
    check("f(function(x): T { x })", "f(function(x): T {x})");
    check(
        "const A: model = B f(function(m: model, e: enum) {})",
        "const A = B; f(function(m, e) {})",
    );
    check("if x is T? { a }", "if (x is T?) {a}");
    check("x is integer && x < 3", "((x is integer) && (x < 3))");
}

#[test]
fn models_and_enums() {
    check(
        "const P = model { x: A y: B, z: C; }",
        "const P = model[x: A, y: B, z: C]",
    );
    check(
        "const P = model {\n@id a: A\nb: B @id @was(\"c\")\n@index\n@unique d: D\n}",
        "const P = model[a: A @id, b: B @id @was c, d: D @index @unique]",
    );
    check(
        "const P = model { @id a: A @id b: B }",
        "const P = model[a: A @id, b: B @id]",
    );
    check(
        "const P = model { constructor = function(n = 1) {} model: A default = function() { this.model } }",
        "const P = model[model: A, default() {this.model}, new(n = 1) {}]",
    );
    check(
        "const E = enum { A = 1, B = -2\nC = 3 D = 4 }",
        "const E = enum[A = 1, B = -2, C = 3, D = 4]",
    );
}

#[test]
fn imports() {
    check(
        "import math as m import ./a/b",
        "import math as m; import ./a/b as b",
    );
    check(
        "import\n./a\nas\nb import os\nas = 1",
        "import ./a as b; import os as os; as = 1",
    );
    check(
        "import ../x.tsl; import \"./my file\" as f",
        "import ../x.tsl as x; import ./my file as f",
    );
}

#[test]
fn queries() {
    check_query(
        "db.find(T) { this.a = 1\n(this.b) > 2, c }",
        "<All T [(this.a == 1), (this.b > 2), c]>",
    );
    check_query(
        "db.find(T) {}\n  orderBy a.b desc, c\n  offset n * 2\n  limit 3 first",
        "<First T [] Descending a.b Ascending c limit 3 offset (n * 2)>",
    );
    check_query(
        "db.find(T) {} orderBy count limit limit count",
        "<Count T [] Ascending count limit limit>",
    );
    check_query(
        "db.find(T) {} orderBy desc desc",
        "<All T [] Descending desc>",
    );
    check_query(
        "db.find(T) {}\nfirst = 1\nlimit = 2",
        "<All T []>; first = 1; limit = 2",
    );
    check_query("db.find(T) {}\nlimit += 2", "<All T []>; limit += 2");
    check_query(
        "f(db.find(T) {} orderBy a, g(b))",
        "f(<All T [] Ascending a>, g(b))",
    );
    check_query(
        "for t in db.find(m.T) {} limit n { f(t) }",
        "for t in <All m.T [] limit n> {f(t)}",
    );
    check_query(
        "if db.find(T) {} count > 0 { a }",
        "if (<Count T []> > 0) {a}",
    );
    check_query(
        "db.find(T) {} first?.name ?? b",
        "(<First T []>?.name ?? b)",
    );
    check_query(
        "db.find(T) {} offset a ?? b ?? 0 limit c ?? 1 + d",
        "<All T [] limit (c ?? (1 + d)) offset ((a ?? b) ?? 0)>",
    );
    check_query(
        "db.find(T) {} limit a ?? 2 first ?? b",
        "(<First T [] limit (a ?? 2)> ?? b)",
    );
    check_query(
        "db.find(T) {} limit a ?? 2 == b",
        "(<All T [] limit (a ?? 2)> == b)",
    );
    check_query("db.find(T) {} limit a ?? []", "(<All T [] limit a> ?? [])");
    check_query("if xs.find(f) { a }", "if xs.find(f) {a}");
    check(
        "import db as store\nstore.find(T) {} delete",
        "import db as store; <Delete T []>",
    );
}

#[test]
fn added_words_are_keywords() {
    check("extern const f: function(A)", "extern f: (function(A))");
    check(
        "test \"it\" { defer { a } assert (b) == c }",
        "test \"it\" {defer {a}; assert (b == c)}",
    );
    check(
        "function() { require a\nensure result }",
        "function() {require a; ensure result}",
    );
    check("a.try.test(b.assert)", "a.try.test(b.assert)");
}

#[test]
fn added_words_are_names_in_a_file_that_declares_them() {
    for word in [
        "try", "test", "assert", "defer", "require", "ensure", "extern", "result", "as",
    ] {
        check(
            &format!("{word}(1)\nconst {word} = f"),
            &format!("{word}(1); const {word} = f"),
        );
        check(
            &format!("function({word}) {{ {word}[0] }}"),
            &format!("function({word}) {{{word}[0]}}"),
        );
        check(
            &format!("for i, {word} in a {{ {word} - 1 }}"),
            &format!("for i, {word} in a {{({word} - 1)}}"),
        );
    }
}
