//! Runs scripts as Rust or in an interpreter, and names the kind of each failure.

use std::path::Path;
use std::process::Command;
use std::sync::mpsc;
use std::thread;
use std::time::Duration;

use super::evaluate::{Behaviour, evaluate};
use super::tree;
use super::write::{Script, write};
use crate::parallel::in_parallel;
use crate::script::compare;
use crate::{Batch, Built, Finished, Mode, Program, run};

/// For each thousand lines that are translated.
const PATIENCE: Duration = Duration::from_secs(60);
/// The runtime's features that random programs use. Those that need a database or a server all get
/// the whole set, so that the runtime is built for one.
const FEATURES: [&str; 4] = ["db", "http", "json", "server"];
const WRONG_OUTPUT: &str = "wrong output";
/// The kind of failure that is too slow to shrink.
pub const HANGS: &str = "the translation does not end";

#[derive(Debug, Clone)]
pub struct Subject {
    pub script: Script,
    /// Without it, the script may be refused, and is built but not run.
    pub expected: Option<Behaviour>,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Verdict {
    Passed,
    /// It was refused, as it may be, or it needs Rust of its own or parts of the runtime that are
    /// slow to build.
    NotBuilt,
    /// It does something else than expected, after a warning that JSON gets a copy of a value.
    Warned,
    Failed(Failure),
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Failure {
    /// The same for failures that probably have one cause.
    pub kind: String,
    pub detail: String,
}

impl tree::Program {
    /// Nothing if shrinking has broken the program.
    pub fn subject(&self) -> Option<Subject> {
        Some(Subject {
            script: write(self)?,
            expected: Some(evaluate(self)?),
        })
    }
}

impl Verdict {
    pub fn failure(&self) -> Option<&Failure> {
        if let Self::Failed(failure) = self {
            Some(failure)
        } else {
            None
        }
    }
}

/// Translates the scripts, builds them in the batch of this name, and runs them.
pub fn by_rust(name: &str, subjects: &[Subject], mode: Mode) -> Vec<Verdict> {
    let mut batch = Batch::new(name).without_clippy();
    let mut trials = Vec::new();
    for (subject, translated) in subjects
        .iter()
        .zip(in_parallel(subjects, |subject| translate(subject, mode)))
    {
        trials.push(translated.and_then(|(mut program, report)| {
            // A mutant is one file, so it lacks the Rust that its `extern` functions need.
            if subject.script.contains("extern const") {
                return Err(Verdict::NotBuilt);
            }
            if program.features.iter().any(|feature| *feature != "json") {
                subject.expected.as_ref().ok_or(Verdict::NotBuilt)?;
                program.features.extend(FEATURES);
            }
            Ok((subject, batch.add("p", program), warns_of_copy(&report)))
        }));
    }
    let built = batch.build();
    in_parallel(&trials, |trial| match trial {
        Ok((subject, key, is_warned)) => judge(subject, &built[key], *is_warned),
        Err(verdict) => verdict.clone(),
    })
}

/// Only translates the scripts, which is many times quicker.
pub fn by_translation(subjects: &[Subject], mode: Mode) -> Vec<Verdict> {
    in_parallel(subjects, |subject| {
        translate(subject, mode).err().unwrap_or(Verdict::Passed)
    })
}

/// Runs each script as the one argument of `interpreter`.
pub fn by_interpreter(interpreter: &Path, subjects: &[Subject]) -> Vec<Verdict> {
    in_parallel(subjects, |subject| {
        let Some(expected) = &subject.expected else {
            return Verdict::NotBuilt;
        };
        let outcome = in_files(subject, |path| {
            check_run(expected, Command::new(interpreter).arg(path))
        });
        outcome.map_or_else(Verdict::Failed, |()| Verdict::Passed)
    })
}

/// Gives the Rust and the warnings.
fn translate(subject: &Subject, mode: Mode) -> Result<(Program, String), Verdict> {
    let (sender, receiver) = mpsc::channel();
    let copy = subject.clone();
    // A thread that hangs cannot be stopped, and is left to the end of the process.
    thread::spawn(move || sender.send(in_files(&copy, |path| Program::translate(path, mode))));
    let patience = PATIENCE * (1 + subject.script.lines() as u32 / 1_000);
    let outcome = receiver
        .recv_timeout(patience)
        .unwrap_or_else(|_| Err(HANGS.to_owned()));
    let translated = outcome.map_err(|why| Verdict::Failed(failed("", why)))?;
    match (translated.program, translated.report.find("error: ")) {
        (Some(program), _) => Ok((program, translated.report)),
        (None, None) => Err(Verdict::Failed(failed(
            "",
            "refused without a reason".into(),
        ))),
        (None, Some(_)) if subject.expected.is_none() => Err(Verdict::NotBuilt),
        (None, Some(start)) => Err(Verdict::Failed(failed(
            "refused: ",
            translated.report[start..].into(),
        ))),
    }
}

fn warns_of_copy(report: &str) -> bool {
    // The second is for an instance or a member of an enum, which JSON cannot hold as it is.
    [
        "warning: the parsed JSON may get a copy",
        "warning: in parsed JSON, a ",
    ]
    .iter()
    .any(|text| report.contains(text))
}

/// A change that is lost can give other output or a fault, but no crash and no hang.
fn may_follow_from_copy(failure: &Failure) -> bool {
    [WRONG_OUTPUT, "status Some(0)", "status Some(1)"]
        .iter()
        .any(|kind| failure.kind.starts_with(kind))
}

fn in_files<T>(subject: &Subject, work: impl FnOnce(&Path) -> T) -> T {
    let folder = tempfile::tempdir().expect("a scratch folder");
    work(
        &subject
            .script
            .save(folder.path())
            .expect("the scratch folder can be written"),
    )
}

fn judge(subject: &Subject, built: &Built, is_warned: bool) -> Verdict {
    let outcome = match (&subject.expected, built.command()) {
        (Some(expected), Some(mut command)) => {
            check_run(expected, &mut command).and_then(|()| check_tests(expected, built))
        }
        _ => Ok(()),
    };
    match (outcome, built.complaints.first()) {
        (Err(failure), _) if !(is_warned && may_follow_from_copy(&failure)) => {
            Verdict::Failed(failure)
        }
        (_, Some(complaint)) => Verdict::Failed(failed("rustc: ", complaint.clone())),
        (Err(_), None) => Verdict::Warned,
        (Ok(()), None) => Verdict::Passed,
    }
}

fn check_run(expected: &Behaviour, command: &mut Command) -> Result<(), Failure> {
    let Finished {
        status,
        stdout,
        stderr,
    } = run(command).map_err(|why| failed("", why))?;
    if status != Some(expected.ends_in_fault.into()) {
        return Err(failed(&format!("status {status:?}: "), stderr));
    }
    compare(&expected.output, &stdout).map_err(|detail| Failure {
        kind: WRONG_OUTPUT.into(),
        detail,
    })
}

fn check_tests(expected: &Behaviour, built: &Built) -> Result<(), Failure> {
    let mut outputs = Vec::new();
    if let Some(mut command) = built.test_command() {
        let finished = run(command.args(["--nocapture", "--test-threads=1"]))
            .map_err(|why| failed("a test: ", why))?;
        if finished.status != Some(0) {
            return Err(failed("a test fails: ", finished.stderr));
        }
        // What a test prints stands between `test NAME ... ` and `ok`.
        let reports = finished.stdout.split(" ... ").skip(1);
        outputs.extend(
            reports.map(|report| report.rsplit_once("ok\n").unwrap_or_default().0.to_owned()),
        );
    }
    let joined = |outputs: &[String]| {
        outputs
            .iter()
            .map(|output| format!("{output}(end of a test)\n"))
            .collect::<String>()
    };
    compare(&joined(&expected.tests), &joined(&outputs)).map_err(|detail| Failure {
        kind: format!("{WRONG_OUTPUT} of a test"),
        detail,
    })
}

/// The kind is the detail's first line, without the names and numbers in it.
fn failed(stage: &str, detail: String) -> Failure {
    let first = detail.lines().next().unwrap_or_default();
    let first = first
        .rsplit_once(".tsl:")
        .map_or(first, |(_, after_path)| after_path);
    let (code, message) = first.split_at(first.find("]: ").unwrap_or(0));
    let unquoted = message.split('`').step_by(2).collect::<Vec<_>>().join("_");
    let message: String = unquoted
        .chars()
        .filter(|character| !character.is_ascii_digit())
        .take(70)
        .collect();
    Failure {
        kind: format!("{stage}{code}{message}"),
        detail,
    }
}
