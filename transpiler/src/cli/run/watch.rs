//! `run --watch`: restarts a program when its script changes, but only once the new one has built.

use std::path::PathBuf;
use std::process::{Child, ExitCode};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};
use std::{fs, thread};

use signal_hook::consts::TERM_SIGNALS;
use tsl2rs::pipeline::Translation;

use super::{build, cannot_start, program};
use crate::cli::arguments::Run;
use crate::cli::report::{self, Failure};

/// Reading a few files this often costs nothing, and works on every file system and with every
/// editor.
const POLL: Duration = Duration::from_millis(200);
/// How long a program has to finish its open requests.
const GRACE: Duration = Duration::from_secs(10);
/// Ctrl-C reaches the program as well as us. This variable keeps it from taking our SIGTERM for a
/// second signal.
const WATCHED: &str = "TSL_WATCHED";

pub fn watch(request: &Run) -> Result<ExitCode, Failure> {
    let stopping = Arc::new(AtomicBool::new(false));
    for signal in TERM_SIGNALS {
        signal_hook::flag::register(*signal, Arc::clone(&stopping))
            .map_err(|error| Failure::new(format!("cannot listen for signals: {error}")))?;
    }
    let mut running: Option<Running> = None;
    let mut is_first = true;
    while !stopping.load(Ordering::Relaxed) {
        // Taken before the build, so that an edit during it is seen.
        let snapshot = Snapshot::take(request);
        match build(request) {
            _ if stopping.load(Ordering::Relaxed) => break,
            Ok(executable) => {
                if let Some(outdated) = running.take() {
                    outdated.stop(|| false);
                }
                let mut program = program(&executable, request);
                running = Some(Running(
                    program.env(WATCHED, "1").spawn().map_err(cannot_start)?,
                ));
            }
            Err(failure) if is_first && !request.script().is_file() => return Err(failure),
            Err(failure) => {
                failure.show();
                let kept = if running.is_some() {
                    "The last good version keeps running. "
                } else {
                    ""
                };
                report::note(&format!("{kept}Waiting for a change."));
            }
        }
        is_first = false;
        while !stopping.load(Ordering::Relaxed) && snapshot.is_current(request) {
            if let Some(status) = running
                .as_mut()
                .and_then(|program| program.0.try_wait().ok().flatten())
            {
                report::note(&format!(
                    "The program ended ({status}). Waiting for a change."
                ));
                running = None;
            }
            thread::sleep(POLL);
        }
        // An editor may save in several steps.
        thread::sleep(POLL / 2);
    }
    if let Some(last) = running {
        // From here on, the flag stands for a second signal.
        stopping.store(false, Ordering::Relaxed);
        last.stop(|| stopping.load(Ordering::Relaxed));
    }
    Ok(ExitCode::SUCCESS)
}

/// The files of a script, with their contents.
#[derive(PartialEq)]
struct Snapshot {
    files: Vec<(PathBuf, Option<Vec<u8>>)>,
    /// Otherwise an import may be waiting for a file that is not in the list.
    is_complete: bool,
}

impl Snapshot {
    fn take(request: &Run) -> Snapshot {
        let script = request.script().to_owned();
        let mut translation = Translation::default();
        let is_complete = translation.load_file(&script).is_some();
        let modules = translation
            .sources
            .files()
            .iter()
            .filter_map(|source| source.path.clone());
        let files = modules
            .chain([script])
            .map(|path| (path.clone(), fs::read(path).ok()))
            .collect();
        Snapshot { files, is_complete }
    }

    fn is_current(&self, request: &Run) -> bool {
        if self.is_complete {
            self.files
                .iter()
                .all(|(path, contents)| fs::read(path).ok() == *contents)
        } else {
            Snapshot::take(request) == *self
        }
    }
}

/// A program that is killed when this is dropped.
struct Running(Child);

impl Running {
    fn stop(mut self, is_urgent: impl Fn() -> bool) {
        let is_alive = |child: &mut Child| matches!(child.try_wait(), Ok(None));
        if is_alive(&mut self.0) && ask_to_stop(&self.0) {
            let deadline = Instant::now() + GRACE;
            while is_alive(&mut self.0) && Instant::now() < deadline && !is_urgent() {
                thread::sleep(POLL / 10);
            }
        }
    }
}

impl Drop for Running {
    fn drop(&mut self) {
        let _ = self.0.kill();
        let _ = self.0.wait();
    }
}

#[cfg(unix)]
fn ask_to_stop(child: &Child) -> bool {
    use rustix::process::{Pid, Signal, kill_process};
    kill_process(Pid::from_child(child), Signal::TERM).is_ok()
}

#[cfg(not(unix))]
fn ask_to_stop(_: &Child) -> bool {
    false
}
