//! Tests of the checker.
//!
//! Each file under `cases` is a script whose lines end in what must be said about them:
//! `# error: TEXT`, `# warning: TEXT`, or `# type: T` for what the line declares, with ` & `
//! between specialisations. Anything else that is reported fails the case.

mod caps;
mod editor;
mod growth;
mod layers;
mod library;
mod options;
mod verify;

use std::path::Path;

use tsl2rs::diagnostic::Diagnostic;
use tsl2rs::ir::{FunctionKind, Program, Type, VariableKind};
use tsl2rs::options::Options;
use tsl2rs::pipeline::{Translation, on_big_stack};
use tsl2rs::span::Span;

struct Checked {
    translation: Translation,
    program: Option<Program>,
}

impl Checked {
    fn new(text: &str) -> Checked {
        Checked::with(text, &Options::default())
    }

    fn with(text: &str, options: &Options) -> Checked {
        let check = || {
            let mut translation = Translation::default();
            let script = translation.load_text("case.tsl", text, Path::new("none"));
            let program = script.and_then(|script| translation.check(&script, options));
            Checked {
                translation,
                program,
            }
        };
        on_big_stack(check).expect("the checker does not panic")
    }

    fn report(&self) -> String {
        self.translation.report(false)
    }

    #[track_caller]
    fn accepted(&self) -> &Program {
        self.program
            .as_ref()
            .unwrap_or_else(|| panic!("{}", self.report()))
    }

    fn line(&self, span: Span) -> usize {
        self.translation.sources.position(span).line as usize
    }

    /// The types of the named functions that start on a line, or else of the variables that it
    /// declares.
    fn types_on(&self, line: usize) -> String {
        let Some(program) = &self.program else {
            return "nothing, for the script is refused".into();
        };
        let is_named = |kind| !matches!(kind, FunctionKind::TopLevel | FunctionKind::Closure);
        let functions = program
            .functions
            .iter()
            .filter(|function| is_named(function.kind) && self.line(function.span) == line);
        let mut types: Vec<Type> = functions
            .map(|function| {
                Type::function(
                    function
                        .params
                        .iter()
                        .map(|&param| program[param].ty.clone())
                        .collect(),
                    function.result.clone(),
                )
            })
            .collect();
        if types.is_empty() {
            let variables = program
                .variables
                .iter()
                .filter(|variable| variable.kind != VariableKind::Temporary);
            let first = variables
                .filter(|variable| self.line(variable.span) == line)
                .min_by_key(|variable| variable.span);
            types.extend(first.map(|variable| variable.ty.clone()));
        }
        let mut names: Vec<String> = types.iter().map(|ty| describe(program, ty)).collect();
        names.sort();
        names.join(" & ")
    }

    fn differences(&self, text: &str) -> Vec<String> {
        let mut unexpected: Vec<&Diagnostic> = self.translation.diagnostics.iter().collect();
        let mut differences = Vec::new();
        for (line, source) in (1..).zip(text.lines()) {
            for (kind, expected) in source
                .split(" # ")
                .skip(1)
                .filter_map(|note| note.split_once(": "))
            {
                let is_it = |found: &&Diagnostic| {
                    found.span.map(|span| self.line(span)) == Some(line)
                        && found.is_error() == (kind == "error")
                        && found.plain().contains(expected)
                };
                match (kind, unexpected.iter().position(is_it)) {
                    ("type", _) if self.types_on(line) == expected => {}
                    ("type", _) => differences.push(format!(
                        "{line}: {} instead of {expected}",
                        self.types_on(line)
                    )),
                    (_, Some(position)) => drop(unexpected.remove(position)),
                    (_, None) => differences.push(format!("{line}: no {kind} says {expected}")),
                }
            }
        }
        let place = |found: &Diagnostic| found.span.map_or(0, |span| self.line(span));
        differences.extend(
            unexpected
                .into_iter()
                .map(|found| format!("{}: unexpected: {}", place(found), found.plain())),
        );
        differences
    }
}

fn numbered(count: usize, line: impl Fn(usize) -> String) -> String {
    (1..=count).map(|number| line(number) + "\n").collect()
}

fn describe(program: &Program, ty: &Type) -> String {
    let list = |types: &[Type], between: &str| {
        types
            .iter()
            .map(|ty| describe(program, ty))
            .collect::<Vec<_>>()
            .join(between)
    };
    match ty {
        Type::Bool => "boolean".into(),
        Type::Int => "integer".into(),
        Type::Str => "string".into(),
        Type::Enum(id) => program[*id].name.clone(),
        Type::Model(id) => program[*id].name.clone(),
        Type::Array(element) => format!("array<{}>", describe(program, element)),
        Type::Map(key, value) => format!(
            "map<{}, {}>",
            describe(program, key),
            describe(program, value)
        ),
        Type::Function(signature) => {
            format!(
                "({}): {}",
                list(&signature.params, ", "),
                describe(program, &signature.result)
            )
        }
        Type::Union(members) => list(members, " | "),
        Type::Never
        | Type::Null
        | Type::Float
        | Type::Json
        | Type::Library(..)
        | Type::Position => format!("{ty:?}").to_lowercase(),
    }
}

#[test]
fn each_case_gets_what_its_comments_say() {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/checker/cases");
    let mut failures = Vec::new();
    for entry in folder.read_dir().unwrap() {
        let path = entry.unwrap().path();
        let name = path.file_name().unwrap().to_string_lossy();
        let text = std::fs::read_to_string(&path).unwrap();
        failures.extend(
            Checked::new(&text)
                .differences(&text)
                .iter()
                .map(|difference| format!("{name}:{difference}")),
        );
    }
    assert!(failures.is_empty(), "\n{}", failures.join("\n"));
}

#[test]
fn a_case_fails_if_its_comments_are_wrong() {
    for text in [
        "var n = 1 # type: float",
        "var n = 1 # error: expected",
        "var n: string = 1",
        "println(1 == \"1\")",
    ] {
        assert_eq!(Checked::new(text).differences(text).len(), 1, "{text}");
    }
}

#[test]
fn an_error_in_a_specialisation_shows_the_calls_that_led_there() {
    let text = "const shout = function(word) { return word.upper() }
const relay = function(message) { return shout(message) }
relay(\"fine\")
relay(42)";
    let report = Checked::new(text).report();
    assert!(
        report.contains("`shout` is called here with `word: integer`"),
        "{report}"
    );
    assert!(
        report.contains("`relay` is called here with `message: integer`"),
        "{report}"
    );
    assert!(!report.contains("string"), "{report}");
}
