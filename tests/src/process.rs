//! Runs a program with a time limit.

use std::fs::{self, File};
use std::process::{Child, Command, Stdio};
use std::thread;
use std::time::{Duration, Instant};

use tempfile::TempDir;

/// Only a program that hangs takes this long, also on a loaded machine.
const PATIENCE: Duration = Duration::from_secs(60);
const MOST_OUTPUT: u64 = 64 << 20;

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Finished {
    /// Absent if a signal ended it.
    pub status: Option<i32>,
    pub stdout: String,
    pub stderr: String,
}

/// Runs it to its end, with no input.
pub fn run(command: &mut Command) -> Result<Finished, String> {
    Process::start(command.stdin(Stdio::null()))?.finish()
}

/// A running program whose output goes to files. Dropping it kills it.
pub struct Process {
    child: Child,
    logs: TempDir,
}

impl Process {
    pub fn start(command: &mut Command) -> Result<Process, String> {
        let mut start = || {
            let logs = tempfile::tempdir()?;
            command
                .stdout(File::create(logs.path().join("out"))?)
                .stderr(File::create(logs.path().join("err"))?);
            Ok(Process {
                child: command.env_remove("RUST_BACKTRACE").spawn()?,
                logs,
            })
        };
        start().map_err(|error: std::io::Error| format!("cannot start the program: {error}"))
    }

    pub fn id(&self) -> u32 {
        self.child.id()
    }

    /// Waits until a server says where it listens.
    pub fn wait_for_port(&mut self) -> Result<u16, String> {
        self.wait_for(|output| {
            output
                .split_once("Server listening on http://localhost:")?
                .1
                .split_once('\n')?
                .0
                .parse()
                .ok()
        })
    }

    /// Waits until `find` finds something in the output so far.
    pub(crate) fn wait_for<T>(&mut self, find: impl Fn(&str) -> Option<T>) -> Result<T, String> {
        let found = self.poll(|process| {
            find(&process.log("out"))
                .map(Some)
                .or(process.has_ended().then_some(None))
        })?;
        found.ok_or_else(|| format!("it ended early:\n{}", self.log("err")))
    }

    pub fn finish(mut self) -> Result<Finished, String> {
        let status = self.poll(|process| process.child.try_wait().ok().flatten())?;
        Ok(Finished {
            status: status.code(),
            stdout: self.log("out"),
            stderr: self.log("err"),
        })
    }

    /// Asks it to stop, as a service manager does.
    pub fn terminate(&mut self) {
        #[cfg(unix)]
        let _ = rustix::process::kill_process(
            rustix::process::Pid::from_child(&self.child),
            rustix::process::Signal::TERM,
        );
        #[cfg(not(unix))]
        let _ = self.child.kill();
    }

    pub(crate) fn log(&self, name: &str) -> String {
        String::from_utf8_lossy(&fs::read(self.logs.path().join(name)).unwrap_or_default())
            .into_owned()
    }

    fn has_ended(&mut self) -> bool {
        !matches!(self.child.try_wait(), Ok(None))
    }

    fn poll<T>(&mut self, mut look: impl FnMut(&mut Process) -> Option<T>) -> Result<T, String> {
        let start = Instant::now();
        while start.elapsed() < PATIENCE {
            if let Some(found) = look(self) {
                return Ok(found);
            }
            if fs::metadata(self.logs.path().join("out")).is_ok_and(|log| log.len() > MOST_OUTPUT) {
                return Err("it prints without end".to_owned());
            }
            thread::sleep(Duration::from_millis(3));
        }
        Err(format!("it took over {} s", PATIENCE.as_secs()))
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}
