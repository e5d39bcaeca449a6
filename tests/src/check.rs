//! Takes cases all the way, and says which did not behave.

use std::collections::BTreeMap;
use std::fmt;
use std::path::Path;

use crate::batch::{Batch, Built};
use crate::case::Case;
use crate::postgres;
use crate::process::run;
use crate::program::{Mode, Program};
use crate::script::{Script, compare};
use crate::server;

#[derive(Debug, Default)]
pub struct Report {
    pub passed: usize,
    /// Each case that failed in some mode, with why.
    pub failures: Vec<(String, String)>,
    /// What the scripts printed that have no expected output.
    pub outputs: BTreeMap<String, String>,
}

/// Checks each case in each mode that applies to it. `name` is the [`Batch`]'s.
pub fn check(name: &str, cases: &[Case], modes: &[Mode]) -> Report {
    check_in(Batch::new(name), cases, modes)
}

/// As [`check`], in a batch with settings of its own.
pub fn check_in(mut batch: Batch, cases: &[Case], modes: &[Mode]) -> Report {
    let mut trials = Vec::new();
    for case in cases {
        for &mode in modes.iter().filter(|&&mode| applies(mode, case, modes)) {
            let modules = case
                .scripts
                .iter()
                .map(|script| translate(case, script, mode, &mut batch));
            trials.push((case, mode, modules.collect::<Result<Vec<_>, String>>()));
        }
    }
    let built = batch.build();
    let mut report = Report::default();
    let mut failed_for = None;
    for (case, mode, modules) in trials {
        let programs = |modules: Vec<Option<String>>| {
            modules
                .into_iter()
                .map(|module| built.get(&module?))
                .collect()
        };
        match modules
            .and_then(|modules| run_case(case, mode, programs(modules), &mut report.outputs))
        {
            Ok(()) => report.passed += 1,
            Err(why) => {
                let is_repeated = failed_for.replace((&case.name, why.clone()))
                    == Some((&case.name, why.clone()));
                let why = if is_repeated {
                    "the same".to_owned()
                } else {
                    why
                };
                report
                    .failures
                    .push((format!("{} ({mode:?})", case.name), why));
            }
        }
    }
    report
}

fn applies(mode: Mode, case: &Case, modes: &[Mode]) -> bool {
    let script = &case.scripts[0];
    let is_refused = case.scripts.iter().all(|script| script.has_mark("error"));
    match mode {
        Mode::Plain => true,
        Mode::Shared => !is_refused || !modes.contains(&Mode::Plain),
        Mode::Library | Mode::Items => !is_refused && script.setting("not").concat() != "hosted",
        Mode::Postgres => {
            let names_its_file = case
                .scripts
                .iter()
                .any(|script| script.text.contains("--db="));
            let needs_its_file = names_its_file || script.path.with_file_name("data.db").exists();
            postgres::server().is_some()
                && !is_refused
                && script.text.contains("import db")
                && !needs_its_file
        }
        Mode::Macro => {
            let stands_alone = case.is_one_file() && script.beside("externs.rs").is_none();
            stands_alone
                && !is_refused
                && script.beside("out").is_some()
                && script.setting("not").concat() != "hosted"
        }
    }
}

/// Gives the script's key in the batch, or nothing for one that was rightly refused.
fn translate(
    case: &Case,
    script: &Script,
    mode: Mode,
    batch: &mut Batch,
) -> Result<Option<String>, String> {
    let translated = Program::translate(&script.path, mode)?;
    match (translated.program, script.has_mark("error")) {
        (None, true) => script
            .find_marks("error", &translated.report)
            .map(|()| None),
        // Without its statements a script may not say enough about its types.
        (None, false) if mode == Mode::Items => Ok(None),
        (None, false) => Err(format!("it was refused:\n{}", translated.report)),
        (Some(_), true) => Err("it was accepted".to_owned()),
        (Some(program), false) => {
            if mode != Mode::Items {
                script.find_marks("warning", &translated.report)?;
            }
            let stem = script
                .path
                .file_stem()
                .filter(|_| case.scripts.len() > 1)
                .unwrap_or_default();
            Ok(Some(batch.add(
                &format!("{} {}", case.name, stem.display()),
                program,
            )))
        }
    }
}

fn run_case(
    case: &Case,
    mode: Mode,
    programs: Vec<Option<&Built>>,
    outputs: &mut BTreeMap<String, String>,
) -> Result<(), String> {
    let scratch = tempfile::tempdir().map_err(|error| error.to_string())?;
    case.copy_into(scratch.path())
        .map_err(|error| error.to_string())?;
    let database = (mode == Mode::Postgres)
        .then(postgres::Schema::create)
        .transpose()?;
    for (script, built) in case.scripts.iter().zip(programs) {
        let Some(built) = built else { continue };
        let folder = case.folder_of(script, scratch.path());
        let outcome = run_script(case, script, built, mode, &folder, database.as_ref());
        let mut faults: Vec<String> = Vec::new();
        match outcome {
            Ok(Some(output)) => {
                let first = outputs
                    .entry(case.name.clone())
                    .or_insert_with(|| output.clone());
                faults.extend(
                    compare(first, &output)
                        .err()
                        .map(|why| format!("the modes differ in {why}")),
                );
            }
            Ok(None) => {}
            Err(why) => faults.push(why),
        }
        faults.extend(built.complaints.iter().cloned());
        if !faults.is_empty() {
            return Err(format!("{}\n{}", built.folder.display(), faults.join("\n")));
        }
    }
    Ok(())
}

/// Gives the output of a script that has no expected one.
fn run_script(
    case: &Case,
    script: &Script,
    built: &Built,
    mode: Mode,
    folder: &Path,
    database: Option<&postgres::Schema>,
) -> Result<Option<String>, String> {
    // A library's server is the host's to start.
    let is_inert =
        mode == Mode::Items || (mode == Mode::Library && script.beside("requests.json").is_some());
    let Some(mut command) = built.command().filter(|_| !is_inert) else {
        return Ok(None);
    };
    if let Some(mut tests) = built.test_command() {
        let finished = run(tests.current_dir(folder))?;
        if finished.status != Some(0) {
            return Err(format!(
                "its tests fail:\n{}{}",
                finished.stdout, finished.stderr
            ));
        }
    }
    command.current_dir(folder).args(script.setting("args"));
    command.envs(database.map(|schema| ("TSL_DB", schema.url())));
    command.envs(
        script
            .setting("env")
            .iter()
            .filter_map(|pair| pair.split_once('=')),
    );
    if let Some(requests) = script.beside("requests.json") {
        return server::check(&mut command, &requests).map(|()| None);
    }
    let never_ends = [".start(", "time.every(", "time.cron("]
        .iter()
        .any(|call| script.text.contains(call));
    if !script.expects_something() && (case.build_only || never_ends) {
        return Ok(None);
    }
    let finished = run(&mut command)?;
    script.judge(
        &finished,
        if matches!(mode, Mode::Macro | Mode::Library) {
            101
        } else {
            1
        },
    )?;
    Ok(Some(finished.stdout).filter(|_| !script.expects_something()))
}

impl Report {
    /// Panics unless there were cases and all passed.
    #[track_caller]
    pub fn assert_passed(&self) {
        assert!(self.passed > 0 && self.failures.is_empty(), "{self}");
    }
}

/// The precision limits the lines shown for each failure.
impl fmt::Display for Report {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for (name, why) in &self.failures {
            let lines: Vec<&str> = why.lines().filter(|line| !line.is_empty()).collect();
            let shown = lines.len().min(f.precision().unwrap_or(40));
            writeln!(f, "FAIL {name}: {}", lines[..shown].join("\n    "))?;
        }
        write!(f, "{} passed, {} failed", self.passed, self.failures.len())
    }
}
