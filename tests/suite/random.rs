//! Random programs and mutants with fixed seeds. `cargo random` tries more, and shrinks what fails.

use tsl_tests::Mode;
use tsl_tests::random::{Subject, Verdict, by_rust, generate, mutants, shrink};

#[test]
fn random_programs_behave_with_and_without_sharing() {
    let subjects: Vec<_> = (0..200).map(|seed| generate(seed).subject().unwrap()).collect();
    for mode in [Mode::Plain, Mode::Shared] {
        assert_eq!(count_passed(&subjects, &by_rust("random", &subjects, mode)), 200, "{mode:?}");
    }
}

#[test]
fn mutants_are_refused_or_build() {
    let subjects = mutants(0..600);
    let passed = count_passed(&subjects, &by_rust("mutants", &subjects, Mode::Plain));
    assert!(passed >= 20, "only {passed} mutants were accepted");
}

#[test]
fn a_wrong_expectation_is_noticed() {
    let mut subjects = [1, 1].map(|seed| generate(seed).subject().unwrap());
    subjects[0].expected.as_mut().unwrap().output.insert(0, '!');
    subjects[1].expected.as_mut().unwrap().ends_in_fault = true;
    let verdicts = by_rust("misjudged", &subjects, Mode::Plain);
    let kinds: Vec<_> = verdicts.iter().map(|verdict| verdict.failure().unwrap().kind.as_str()).collect();
    assert_eq!(kinds, ["wrong output", "status Some(0): "]);
}

#[test]
fn shrinking_keeps_the_cause_and_little_else() {
    let has_cause = |subject: &Subject| subject.script.contains("while ");
    let program = (0..).map(generate).find(|program| has_cause(&program.subject().unwrap())).unwrap();
    let before = program.subject().unwrap();
    let after = shrink(program, |subjects| subjects.iter().map(has_cause).collect()).subject().unwrap();
    assert!(has_cause(&after) && after.script.len() * 3 < before.script.len(), "{}", after.script);
}

/// Panics if any failed.
fn count_passed(subjects: &[Subject], verdicts: &[Verdict]) -> usize {
    let failures: Vec<_> = (0..).zip(verdicts).filter_map(|(seed, it)| Some((seed, it.failure()?))).collect();
    if let Some((seed, failure)) = failures.first() {
        let seeds: Vec<usize> = failures.iter().map(|failure| failure.0).collect();
        panic!("the seeds {seeds:?} fail; the first is\n{}\n{}", subjects[*seed].script, failure.detail);
    }
    verdicts.iter().filter(|verdict| **verdict == Verdict::Passed).count()
}
