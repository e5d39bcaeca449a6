//! Runs scripts as Rust or in an interpreter, and names the kind of each failure.

use std::path::Path;
use std::process::Command;
use std::sync::mpsc;
use std::time::Duration;
use std::{fs, thread};

use super::evaluate::{Behaviour, evaluate};
use super::tree;
use super::write::write;
use crate::script::compare;
use crate::{Batch, Built, Mode, Program, run};

const PATIENCE: Duration = Duration::from_secs(60);
/// The kind of failure that is too slow to shrink.
pub const HANGS: &str = "the translation does not end";

#[derive(Debug, Clone)]
pub struct Subject {
    pub script: String,
    /// Without it, the script may be refused, and is built but not run.
    pub expected: Option<Behaviour>,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Verdict {
    Passed,
    /// It was refused, as it may be, or it needs parts of the runtime that are slow to build.
    NotBuilt,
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
        Some(Subject { script: write(self)?, expected: Some(evaluate(self)?) })
    }
}

impl Verdict {
    pub fn failure(&self) -> Option<&Failure> {
        if let Self::Failed(failure) = self { Some(failure) } else { None }
    }
}

/// Translates the scripts, builds them in the batch of this name, and runs them.
pub fn by_rust(name: &str, subjects: &[Subject], mode: Mode) -> Vec<Verdict> {
    let mut batch = Batch::new(name).without_clippy();
    let mut add = |program: Program| {
        let is_quick = program.features.iter().all(|feature| *feature == "json");
        if is_quick { Ok(batch.add("p", program)) } else { Err(Verdict::NotBuilt) }
    };
    let keys: Vec<_> = subjects.iter().map(|subject| translate(subject, mode).and_then(&mut add)).collect();
    let built = batch.build();
    let verdict = |(subject, key): (_, Result<String, _>)| key.map_or_else(|it| it, |key| judge(subject, &built[&key]));
    subjects.iter().zip(keys).map(verdict).collect()
}

/// Only translates the scripts, which is many times quicker.
pub fn by_translation(subjects: &[Subject], mode: Mode) -> Vec<Verdict> {
    subjects.iter().map(|subject| translate(subject, mode).err().unwrap_or(Verdict::Passed)).collect()
}

/// Runs each script as the one argument of `interpreter`.
pub fn by_interpreter(interpreter: &Path, subjects: &[Subject]) -> Vec<Verdict> {
    let verdict = |subject| in_file(subject, |path| judge_run(subject, Command::new(interpreter).arg(path)));
    subjects.iter().map(verdict).collect()
}

fn translate(subject: &Subject, mode: Mode) -> Result<Program, Verdict> {
    let (sender, receiver) = mpsc::channel();
    let copy = subject.clone();
    // A thread that hangs cannot be stopped, and is left to the end of the process.
    thread::spawn(move || sender.send(in_file(&copy, |path| Program::translate(path, mode))));
    let outcome = receiver.recv_timeout(PATIENCE).unwrap_or_else(|_| Err(HANGS.to_owned()));
    let translated = outcome.map_err(|why| failed("", why))?;
    translated.program.ok_or_else(|| match translated.report.find("error: ") {
        None => failed("", "refused without a reason".into()),
        Some(start) if subject.expected.is_some() => failed("refused: ", translated.report[start..].into()),
        Some(_) => Verdict::NotBuilt,
    })
}

fn in_file<T>(subject: &Subject, work: impl FnOnce(&Path) -> T) -> T {
    let folder = tempfile::tempdir().expect("a scratch folder");
    let path = folder.path().join("random.tsl");
    fs::write(&path, &subject.script).expect("the scratch folder can be written");
    work(&path)
}

fn judge(subject: &Subject, built: &Built) -> Verdict {
    let ran = built.command().map(|mut command| judge_run(subject, &mut command));
    match (ran, built.complaints.first()) {
        (Some(verdict @ Verdict::Failed(_)), _) | (Some(verdict), None) => verdict,
        (_, complaint) => failed("rustc: ", complaint.cloned().unwrap_or_default()),
    }
}

fn judge_run(subject: &Subject, command: &mut Command) -> Verdict {
    let Some(expected) = &subject.expected else { return Verdict::Passed };
    let finished = match run(command) {
        Ok(finished) => finished,
        Err(why) => return failed("", why),
    };
    if finished.status != Some(expected.ends_in_fault.into()) {
        return failed(&format!("status {:?}: ", finished.status), finished.stderr);
    }
    match compare(&expected.output, &finished.stdout) {
        Ok(()) => Verdict::Passed,
        Err(detail) => Verdict::Failed(Failure { kind: "wrong output".into(), detail }),
    }
}

/// The kind is the detail's first line, without the names and numbers in it.
fn failed(stage: &str, detail: String) -> Verdict {
    let first = detail.lines().next().unwrap_or_default();
    let first = first.rsplit_once(".tsl:").map_or(first, |(_, after_path)| after_path);
    let (code, message) = first.split_at(first.find("]: ").unwrap_or(0));
    let unquoted = message.split('`').step_by(2).collect::<Vec<_>>().join("_");
    let message: String = unquoted.chars().filter(|character| !character.is_ascii_digit()).take(70).collect();
    Verdict::Failed(Failure { kind: format!("{stage}{code}{message}"), detail })
}
