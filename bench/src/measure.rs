//! The time and the memory that a command takes.

use std::process::Command;
use std::time::Instant;

use crate::Outcome;

pub struct Run {
    pub seconds: f64,
    pub output: Vec<u8>,
}

/// Fails unless the command succeeds.
pub fn run(command: &mut Command) -> Outcome<Run> {
    let start = Instant::now();
    let finished = command
        .output()
        .map_err(|error| format!("cannot start {command:?}: {error}"))?;
    let seconds = start.elapsed().as_secs_f64();
    if !finished.status.success() {
        return Err(format!(
            "{command:?} failed:\n{}",
            String::from_utf8_lossy(&finished.stderr)
        )
        .into());
    }
    Ok(Run {
        seconds,
        output: finished.stdout,
    })
}

/// The shortest of several runs, in seconds.
pub fn best_of(runs: usize, command: &mut Command) -> Outcome<f64> {
    (0..runs).try_fold(f64::INFINITY, |best, _| Ok(best.min(run(command)?.seconds)))
}

/// Absent without GNU `time`.
pub fn peak_megabytes(command: &Command) -> Option<f64> {
    let mut timed = Command::new("time");
    let finished = timed
        .args(["-f", "%M"])
        .arg(command.get_program())
        .args(command.get_args())
        .output()
        .ok()?;
    let kilobytes: f64 = String::from_utf8_lossy(&finished.stderr)
        .trim()
        .parse()
        .ok()?;
    Some(kilobytes / 1024.0)
}
