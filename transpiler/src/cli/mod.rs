//! Carries out a command line, and turns the outcome into an exit status.

mod arguments;
mod generate;
mod inspect;
mod report;
mod run;
mod translate;

use std::panic;
use std::process::ExitCode;
use std::sync::OnceLock;

use tsl2rs::pipeline::on_big_stack;

use self::arguments::{Arguments, Command};
use self::report::Failure;

/// The status of a Rust program that panicked.
const BUG_STATUS: u8 = 101;

pub fn main() -> ExitCode {
    static PANIC_PLACE: OnceLock<String> = OnceLock::new();
    let arguments = Arguments::read();
    panic::set_hook(Box::new(|panic| {
        PANIC_PLACE.get_or_init(|| {
            panic
                .location()
                .map(|place| format!(" (at {place})"))
                .unwrap_or_default()
        });
        if std::env::var_os("TSL2RS_BACKTRACE").is_some() {
            report::raw(&std::backtrace::Backtrace::force_capture().to_string());
        }
    }));
    match on_big_stack(|| execute(arguments)) {
        Ok(Ok(status)) => status,
        Ok(Err(failure)) => {
            failure.show();
            ExitCode::FAILURE
        }
        Err(bug) => {
            Failure::new(format!(
                "{bug}{}",
                PANIC_PLACE.get().map_or("", String::as_str)
            ))
            .show();
            ExitCode::from(BUG_STATUS)
        }
    }
}

fn execute(arguments: Arguments) -> Result<ExitCode, Failure> {
    match arguments.command {
        None => generate::generate(&arguments.generate)?,
        Some(Command::Check {
            script,
            explain,
            lib,
            translate,
        }) => inspect::check(&script, explain, lib, translate)?,
        Some(Command::Schema { script, postgres }) => inspect::schema(&script, postgres)?,
        Some(Command::Run(request)) => return run::run(&request),
        Some(Command::Test {
            script,
            filter,
            release,
            translate,
        }) => {
            return run::test(&script, filter.as_deref(), release, translate);
        }
    }
    Ok(ExitCode::SUCCESS)
}
