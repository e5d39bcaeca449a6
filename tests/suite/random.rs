//! Random programs and mutants with fixed seeds. `cargo random` tries more, and shrinks what fails.

use std::sync::LazyLock;

use tsl_tests::random::{Behaviour, Script, Subject, Verdict, by_rust, generate, mutants, shrink};
use tsl_tests::{Mode, in_parallel};

static SUBJECTS: LazyLock<Vec<Subject>> = LazyLock::new(|| {
    in_parallel(&Vec::from_iter(0..150), |seed| {
        generate(*seed).subject().expect("it is valid")
    })
});

#[test]
fn random_programs_behave_with_and_without_sharing() {
    for mode in [Mode::Plain, Mode::Shared] {
        let passed = count_passed(&SUBJECTS, &by_rust("random", &SUBJECTS, mode));
        // A warning that JSON gets a copy excuses other output, so it must stay rare.
        assert!(
            passed + 4 >= SUBJECTS.len(),
            "only {passed} passed in the mode {mode:?}"
        );
    }
}

#[test]
fn random_programs_use_each_theme() {
    let signs = [
        "import ./",
        "import ../",
        "json.parse(",
        "db.find(",
        "db.transaction(",
        ".post(",
        ".use(",
        "test \"case",
    ];
    for sign in signs {
        assert!(
            SUBJECTS.iter().any(|subject| subject.script.contains(sign)),
            "no program has `{sign}`"
        );
    }
    assert!(
        SUBJECTS
            .iter()
            .any(|subject| subject.script.lines() >= 2_000)
    );
}

#[test]
fn mutants_are_refused_or_build() {
    let subjects = mutants(0..600);
    let passed = count_passed(&subjects, &by_rust("mutants", &subjects, Mode::Plain));
    assert!(passed >= 20, "only {passed} mutants were accepted");
}

#[test]
fn a_wrong_expectation_is_noticed() {
    let script = Script {
        main: "println(1)\ntest \"one\" { println(2) }\n".into(),
        modules: Vec::new(),
    };
    let expected = Behaviour {
        output: "1\n".into(),
        ends_in_fault: false,
        tests: vec!["2\n".into()],
    };
    let mut subjects = vec![
        Subject {
            script,
            expected: Some(expected)
        };
        4
    ];
    subjects[0].expected.as_mut().unwrap().output.insert(0, '!');
    subjects[1].expected.as_mut().unwrap().ends_in_fault = true;
    subjects[2].expected.as_mut().unwrap().tests[0].insert(0, '!');
    let verdicts = by_rust("misjudged", &subjects, Mode::Plain);
    let kinds: Vec<_> = verdicts
        .iter()
        .map(|verdict| verdict.failure().map(|failure| failure.kind.as_str()))
        .collect();
    assert_eq!(
        kinds,
        [
            Some("wrong output"),
            Some("status Some(0): "),
            Some("wrong output of a test"),
            None
        ]
    );
}

#[test]
fn shrinking_keeps_the_cause_and_little_else() {
    let has_cause = |subject: &Subject| subject.script.contains("while ");
    let program = (0..)
        .map(generate)
        .find(|program| has_cause(&program.subject().unwrap()))
        .unwrap();
    let before = program.subject().unwrap();
    let after = shrink(program, |subjects| subjects.iter().map(has_cause).collect())
        .subject()
        .unwrap();
    assert!(
        has_cause(&after) && after.script.lines() * 3 < before.script.lines(),
        "{}",
        after.script
    );
}

/// Panics if any failed.
fn count_passed(subjects: &[Subject], verdicts: &[Verdict]) -> usize {
    let failures: Vec<_> = (0..)
        .zip(verdicts)
        .filter_map(|(seed, it)| Some((seed, it.failure()?)))
        .collect();
    if let Some((seed, failure)) = failures.first() {
        let seeds: Vec<usize> = failures.iter().map(|failure| failure.0).collect();
        panic!(
            "the seeds {seeds:?} fail; the first is\n{}\n{}",
            subjects[*seed].script, failure.detail
        );
    }
    verdicts
        .iter()
        .filter(|verdict| **verdict == Verdict::Passed)
        .count()
}
