//! Every script in the repository does what is expected of it: the cases, the examples and the
//! docs' samples.

use std::fs;

use tsl_tests::{Case, Mode, Program, check, doc_samples, repository};

/// All in one batch, since building is what takes the time. `TSL_ONLY` selects by a part of the
/// name.
#[test]
fn scripts_behave_with_and_without_sharing() {
    let examples = ["examples", "bench/workloads", "bench/scripts"]
        .into_iter()
        .flat_map(|folder| Case::find(&repository().join(folder)))
        .map(|mut case| {
            case.build_only = true;
            case
        });
    let samples = Case::find(&doc_samples(""));
    assert!(
        !samples.is_empty(),
        "the docs have no sample fenced as `tsl`"
    );
    let mut all: Vec<Case> = cases().into_iter().chain(examples).chain(samples).collect();
    all.retain(|case| {
        case.name
            .contains(&std::env::var("TSL_ONLY").unwrap_or_default())
    });
    assert!(!all.is_empty(), "TSL_ONLY selects no script");
    check("suite", &all, &[Mode::Plain, Mode::Shared, Mode::Postgres]).assert_passed();
}

#[test]
fn samples_that_are_not_run_are_refused_or_accepted_as_marked() {
    for (suffix, is_valid) in [(",error", false), (",check", true)] {
        let samples: Vec<_> = fs::read_dir(doc_samples(suffix))
            .unwrap()
            .map(|entry| entry.unwrap().path())
            .collect();
        assert!(
            !samples.is_empty(),
            "the docs have no sample fenced as `tsl{suffix}`"
        );
        for sample in samples {
            let translated = Program::translate(&sample, Mode::Plain).unwrap();
            assert_eq!(
                translated.program.is_some(),
                is_valid,
                "{}\n{}",
                sample.display(),
                translated.report
            );
        }
    }
}

fn cases() -> Vec<Case> {
    let groups = fs::read_dir(repository().join("tests/cases")).expect("the cases are there");
    let mut cases: Vec<Case> = groups
        .flatten()
        .flat_map(|group| Case::find(&group.path()))
        .collect();
    cases.sort_by(|one, other| one.name.cmp(&other.name));
    cases
}
