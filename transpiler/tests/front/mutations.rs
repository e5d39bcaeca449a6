//! Scripts with random changes to their tokens: none may panic, and each is either loaded or
//! refused with a reason.
//!
//! `TSL_MUTATIONS` sets how many are tried.

use crate::{Front, messages};

const FRAGMENTS: [&str; 16] = [
    "$\"{",
    "\"",
    "###",
    "\n",
    "?.",
    "??",
    "..=",
    ">=",
    "@",
    ";",
    "é",
    "\\",
    "try ",
    " limit ",
    "db.find(T) {}",
    "()",
];

#[test]
fn changed_scripts_are_loaded_or_refused() {
    let rounds =
        std::env::var("TSL_MUTATIONS").map_or(3_000, |count| count.parse().expect("a number"));
    let scripts = messages::scripts();
    let lines = scripts
        .iter()
        .flat_map(|script| script.lines())
        .filter_map(|line| line.split('#').next());
    let lines: Vec<Vec<&str>> = lines.map(pieces).filter(|line| !line.is_empty()).collect();
    let mut random = fastrand::Rng::with_seed(1);
    for _ in 0..rounds {
        let mut text = vec!["import db\n"];
        for line in lines
            .iter()
            .skip(random.usize(..lines.len()))
            .take(random.usize(1..8))
        {
            text.extend(line.iter().chain(&["\n"]));
        }
        for _ in 0..random.usize(1..4) {
            let at = random.usize(..text.len());
            let other = &lines[random.usize(..lines.len())];
            match random.u8(..4) {
                0 => text[at] = "",
                1 => text[at] = other[random.usize(..other.len())],
                2 => text.insert(at, FRAGMENTS[random.usize(..FRAGMENTS.len())]),
                _ => drop(text.splice(at..at, other.iter().copied())),
            }
        }
        let text = text.concat();
        let explained = std::panic::catch_unwind(|| {
            let front = Front::of_text(&text);
            front.report().contains("error: ") || front.resolved.is_some()
        });
        assert!(explained.is_ok_and(|explained| explained), "for {text:?}");
    }
}

/// Words, and single characters between them.
fn pieces(line: &str) -> Vec<&str> {
    let is_mark = |c: char| !c.is_alphanumeric();
    let parts = line.split_inclusive(is_mark).flat_map(|part| {
        let (word, mark) = part.split_at(part.find(is_mark).unwrap_or(part.len()));
        [word, mark]
    });
    parts.filter(|part| !part.is_empty()).collect()
}
