//! Small random changes to the tokens of the repository's own scripts.

use std::ops::Range;

use fastrand::Rng;

use super::trial::Subject;
use super::write::Script;
use crate::case::entries;
use crate::{Case, repository};

/// Tokens that can stand for one another, so that many mutants still parse and some pass the
/// checker.
const ALIKE: [&str; 8] = [
    "+ - * / // % ** ?? == != < >= && || ..",
    "= += -= *= /= %=",
    "var const",
    "integer float string boolean array map Error null function",
    "0 1 -1 2.5 9223372036854775807 true false null \"\" [] {}",
    "break continue return",
    "if while",
    "push pop insert remove length contains map filter each keys values join sort find",
];
const LONGEST_SCRIPT: usize = 4_000;

/// One mutant for each seed. They depend on the scripts that the repository holds.
pub fn mutants(seeds: Range<u64>) -> Vec<Subject> {
    let folders = entries(&repository().join("tests/cases")).into_iter();
    let folders = folders.chain([repository().join("examples")]);
    let scripts = folders
        .flat_map(|folder| Case::find(&folder))
        .flat_map(|case| case.scripts);
    let texts: Vec<_> = scripts
        .map(|script| script.text)
        .filter(|text| text.len() < LONGEST_SCRIPT)
        .collect();
    let mutant = |seed| {
        let mut random = Rng::with_seed(seed);
        let mut tokens = tokens(&texts[random.usize(..texts.len())]);
        for _ in 0..random.usize(1..3) {
            change(&mut tokens, &mut random);
        }
        Subject {
            script: Script {
                main: tokens.concat(),
                modules: Vec::new(),
            },
            expected: None,
        }
    };
    seeds.map(mutant).collect()
}

fn change(tokens: &mut Vec<&str>, random: &mut Rng) {
    let is_code = |token: &str| !token.starts_with('#') && !token.trim().is_empty();
    let places: Vec<_> = (0..tokens.len())
        .filter(|&place| is_code(tokens[place]))
        .collect();
    let (Some(&place), Some(&other)) = (random.choice(&places), random.choice(&places)) else {
        return;
    };
    match random.u8(..8) {
        0 => tokens[place] = "",
        1 => tokens.insert(place, tokens[other]),
        2 => drop(tokens.drain(line_of(tokens, place))),
        3 => {
            let line = tokens[line_of(tokens, other)].to_vec();
            let start = line_of(tokens, place).start;
            tokens.splice(start..start, line);
        }
        _ => {
            let mut groups = ALIKE
                .iter()
                .map(|group| group.split(' ').collect::<Vec<_>>());
            let is_word = |token: &&str| {
                token.starts_with(|first: char| first.is_alphanumeric() || first == '"')
            };
            let nearby = tokens[place.saturating_sub(60)..]
                .iter()
                .take(120)
                .copied()
                .filter(is_word);
            let alike = groups
                .find(|group| group.contains(&tokens[place]))
                .unwrap_or_else(|| nearby.collect());
            tokens[place] = random.choice(alike).unwrap_or_default();
        }
    }
}

fn line_of(tokens: &[&str], place: usize) -> Range<usize> {
    let start = tokens[..place]
        .iter()
        .rposition(|token| *token == "\n")
        .map_or(0, |end| end + 1);
    start
        ..tokens[place..]
            .iter()
            .position(|token| *token == "\n")
            .map_or(tokens.len(), |end| place + end + 1)
}

/// Words, strings, comments, runs of operators and single other characters. Together they are the
/// text.
fn tokens(mut text: &str) -> Vec<&str> {
    let is_word = |character: char| character.is_alphanumeric() || character == '_';
    let is_operator = |character: char| "+-*/%=<>!&|?.".contains(character);
    let mut tokens = Vec::new();
    while let Some(first) = text.chars().next() {
        let end = match first {
            '#' => text.find('\n'),
            '"' => text[1..].find('"').map(|end| end + 2),
            _ if is_word(first) => text.find(|character| !is_word(character)),
            _ if is_operator(first) => text.find(|character| !is_operator(character)),
            _ => Some(first.len_utf8()),
        };
        let (token, rest) = text.split_at(end.unwrap_or(text.len()));
        tokens.push(token);
        text = rest;
    }
    tokens
}
