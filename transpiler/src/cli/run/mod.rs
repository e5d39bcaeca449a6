//! `run` and `test`: build a script in the user's cache, and start what was built.

mod cache;
mod cargo;
mod shortcut;
mod watch;

use std::path::{Path, PathBuf};
use std::process::{Command, ExitCode};

use heck::ToSnakeCase;
use tsl2rs::options::Target;
use tsl2rs::pipeline::Translation;
use tsl2rs::project::{Code, Root};

use self::cargo::Goal;
use super::arguments::{Run, Translate};
use super::report::{self, Failure};
use super::translate;

pub fn run(request: &Run) -> Result<ExitCode, Failure> {
    if request.watch {
        return watch::watch(request);
    }
    let executable = shortcut::follow(request).map_or_else(|| build(request), Ok)?;
    become_program(program(&executable, request))
}

pub fn test(
    script: &Path,
    filter: Option<&str>,
    release: bool,
    flags: Translate,
) -> Result<ExitCode, Failure> {
    let code = runnable_code(&mut Translation::default(), script, flags)?;
    if !code.files.iter().any(|(_, text)| text.contains("#[test]")) {
        report::note(&format!("{} has no tests.", script.display()));
        return Ok(ExitCode::SUCCESS);
    }
    let mut tests = Command::new(cache::executable(
        script,
        &code,
        Goal {
            release,
            tests: true,
        },
    )?);
    // A test's Rust name is its title in snake case.
    let snake_case = filter
        .map(str::to_snake_case)
        .filter(|name| !name.is_empty());
    tests
        .args(["--test-threads=1", "--"])
        .args(filter)
        .args(snake_case);
    let status = tests.status().map_err(cannot_start)?;
    Ok(if status.success() {
        ExitCode::SUCCESS
    } else {
        ExitCode::FAILURE
    })
}

impl Run {
    fn script(&self) -> &Path {
        Path::new(&self.command[0])
    }

    fn goal(&self) -> Goal {
        Goal {
            release: self.release,
            tests: false,
        }
    }
}

fn build(request: &Run) -> Result<PathBuf, Failure> {
    let mut translation = Translation::default();
    let code = runnable_code(&mut translation, request.script(), request.translate)?;
    let executable = cache::executable(request.script(), &code, request.goal())?;
    shortcut::remember(request, &translation, &executable);
    Ok(executable)
}

fn runnable_code(
    translation: &mut Translation,
    script: &Path,
    flags: Translate,
) -> Result<Code, Failure> {
    let code = translate::to_code(
        translation,
        script,
        &flags.options(Target::Binary),
        Root::Main,
        flags.postgres,
    )?;
    match code.externs.first() {
        None => Ok(code),
        Some(function) => Err(Failure::with_help(
            format!("this script needs Rust of your own for `{}`", function.name),
            format!(
                "write a project with `tsl2rs {}`, fill in src/externs.rs, and use cargo",
                script.display()
            ),
        )),
    }
}

fn program(executable: &Path, request: &Run) -> Command {
    let mut program = Command::new(executable);
    program.args(&request.command[1..]);
    #[cfg(unix)]
    std::os::unix::process::CommandExt::arg0(&mut program, &request.command[0]);
    program
}

/// Replaces this process, so that input, signals and the status are the program's own.
#[cfg(unix)]
fn become_program(mut program: Command) -> Result<ExitCode, Failure> {
    Err(cannot_start(std::os::unix::process::CommandExt::exec(
        &mut program,
    )))
}

#[cfg(not(unix))]
fn become_program(mut program: Command) -> Result<ExitCode, Failure> {
    std::process::exit(program.status().map_err(cannot_start)?.code().unwrap_or(1))
}

fn cannot_start(error: std::io::Error) -> Failure {
    Failure::new(format!("cannot start the program: {error}"))
}
