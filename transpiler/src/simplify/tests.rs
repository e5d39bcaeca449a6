//! Each rewrite, by the Rust that comes of it. `tests/cases/rewrites` runs them, with the cases
//! where they must not apply.

use crate::options::Options;
use crate::pipeline::{Translation, on_big_stack};
use crate::print;

/// The script's Rust has this in it, however it is broken into lines.
#[track_caller]
fn writes(script: &str, expected: &str) {
    let rust = on_big_stack(|| {
        let mut translation = Translation::default();
        let loaded = translation.load_text("case.tsl", script, ".".as_ref());
        let planned = loaded.and_then(|loaded| translation.plan(&loaded, &Options::default()));
        let planned = planned.unwrap_or_else(|| panic!("{}", translation.report(false)));
        print::text(print::syntax(
            planned.emit("tsl_runtime").files.remove(0).tokens,
        ))
        .text
    });
    let rust = rust.unwrap_or_else(|bug| panic!("{bug}"));
    assert!(
        rust.split_whitespace()
            .collect::<Vec<_>>()
            .join(" ")
            .contains(expected),
        "no `{expected}` in:\n{rust}"
    );
}

#[test]
fn narrowing_becomes_patterns() {
    writes(
        "const f = function(a: integer?, b: integer?): integer { if a == null || b == null { return 0 } return a + b }",
        "let Some(a) = a else { return 0; }; let Some(b) = b else { return 0; }; a + b",
    );
    writes(
        "const Cat = model { lives: integer }\nconst Dog = model { tricks: integer }\nconst Pet = Cat | Dog
        const f = function(pet: Pet): integer { if pet is Cat { return pet.lives } return pet.tricks }",
        "match pet { Pet::Cat(cat) => cat.lives, Pet::Dog(dog) => dog.tricks, }",
    );
    writes(
        "const f = function(n: integer?) { if n == null { n = 3 } println(n * 2) }",
        "let n = n.unwrap_or(3);",
    );
}

#[test]
fn a_fallback_is_one_call() {
    writes(
        "const f = function(text: string): integer { var n = integer(text) if n is Error { return 0 } return n }",
        "{ parse_integer(text).unwrap_or(0) }",
    );
}

#[test]
fn an_error_that_is_returned_is_a_question_mark() {
    writes(
        "const f = function(text: string): integer | Error {
          var n = integer(text)
          if n is Error { return n }
          while n > 9 { n = n - 9 }
          return n
        }",
        "let mut n = parse_integer(text)?; while n > 9 { n -= 9; } Ok(n)",
    );
}

#[test]
fn loops_take_rusts_forms() {
    writes(
        "const f = function(n: integer) { for var i = 0; i <= n - 1; i += 1 { println(i) } }",
        "for i in 0..n {",
    );
    writes(
        "var all = [1]\nall.each(function(n) { println(n) })",
        "for &n in &all {",
    );
    writes(
        "var all = [1]\nwhile all.length() > 0 { var top = all.pop() println(top) }",
        "while let Some(top) = all.pop() {",
    );
    writes(
        "import os\nvar line = os.readLine()\nwhile line != null { println(line.upper()) line = os.readLine() }",
        "while let Some(line) = os::read_line() {",
    );
}

#[test]
fn idioms_become_one_call() {
    writes(
        "const f = function(seen: map<string, integer>, word: string) {
          if seen.contains(word) { seen[word] = seen[word] + 1 } else { seen[word] = 1 }
        }",
        "*seen.entry_or(word, 0) += 1;",
    );
    writes(
        "const f = function(all: array<string>) { var held = all[0] all[0] = all[1] all[1] = held }",
        "fn f(all: &mut [String]) { all.swap_at(0, 1); }",
    );
}

#[test]
fn a_value_that_is_used_untested_is_narrowed_once() {
    writes(
        "const f = function(all: map<string, array<integer>>) { const one = all[\"a\"] one.push(1) one.push(2) }",
        "let one = all.at_mut(\"a\"); one.push(1); one.push(2);",
    );
}

#[test]
fn a_value_that_is_given_late_is_given_once() {
    writes(
        "const f = function(big: boolean) { var n = 0 if big { n = 9 } else { n = 1 } println(n) }",
        "let n: i64 = if big { 9 } else { 1 };",
    );
}

#[test]
fn a_test_declares_only_what_it_needs() {
    writes(
        "var unit = [2]\nvar noise = [3]\nprintln(noise, unit)\ntest \"unit\" { println(unit) }",
        "|| { let unit: Vec<i64> = vec![2]; println!",
    );
}
