//! `time.every` and `time.cron`: functions that run on a schedule, each on a thread of its own.

#[cfg(feature = "cron")]
mod cron;
pub(crate) mod shutdown;
pub(crate) mod task;

use std::panic::Location;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Weak};
use std::thread;
use std::time::{Duration, Instant};

use crate::instance::{self, Instance};
use crate::role::{self, Role};
use crate::turn::Access;
use crate::{Error, fault, output, turn};

static ANY_STARTED: AtomicBool = AtomicBool::new(false);

/// Runs `work` every so many milliseconds, first after one period. A run that is due during another
/// is left out.
#[track_caller]
pub fn every<R: JobResult>(milliseconds: i64, work: impl Fn() -> R + Send + 'static) -> Job {
    if milliseconds < 1 {
        fault(format_args!(
            "time.every needs a period of at least 1 millisecond, not {milliseconds}"
        ));
    }
    let period = Duration::from_millis(milliseconds.unsigned_abs());
    let start = Instant::now();
    let wait = move || {
        let into_period = start.elapsed().as_nanos() % period.as_nanos();
        thread::sleep(period - Duration::from_nanos_u128(into_period));
    };
    Job::new(
        "time.every",
        Box::new(wait),
        Box::new(move || work().into_result()),
    )
}

/// Runs `work` at the times, in UTC, that a cron expression names.
#[cfg(feature = "cron")]
#[track_caller]
pub fn cron<R: JobResult>(expression: &str, work: impl Fn() -> R + Send + 'static) -> Job {
    let mut schedule = match cron::Schedule::parse(expression) {
        Ok(schedule) => schedule,
        Err(problem) => fault(format_args!(
            "cannot use the cron expression {expression:?}: {problem}"
        )),
    };
    Job::new(
        "time.cron",
        Box::new(move || schedule.wait()),
        Box::new(move || work().into_result()),
    )
}

/// What a job may return.
pub trait JobResult {
    fn into_result(self) -> Result<(), Error>;
}

impl JobResult for () {
    fn into_result(self) -> Result<(), Error> {
        Ok(())
    }
}

impl JobResult for Result<(), Error> {
    fn into_result(self) -> Self {
        self
    }
}

/// For a job that always ends the program or faults.
impl JobResult for never::Never {
    fn into_result(self) -> Result<(), Error> {
        self
    }
}

/// Stable Rust lets `!` be written only as a function's result.
mod never {
    pub type Never = <fn() -> ! as Function>::Output;

    pub trait Function {
        type Output;
    }

    impl<T> Function for fn() -> T {
        type Output = T;
    }
}

/// A job that starts at the end of its statement, once the methods here have described it.
pub struct Job(Option<Plan>);

struct Plan {
    name: &'static str,
    place: &'static Location<'static>,
    access: Access,
    /// Sleeps until the next run is due.
    wait: Box<dyn FnMut() + Send>,
    work: Box<dyn Fn() -> Result<(), Error> + Send>,
}

impl Job {
    #[track_caller]
    fn new(
        name: &'static str,
        wait: Box<dyn FnMut() + Send>,
        work: Box<dyn Fn() -> Result<(), Error> + Send>,
    ) -> Self {
        Self(Some(Plan {
            name,
            place: Location::caller(),
            access: Access::None,
            wait,
            work,
        }))
    }

    /// The job reads variables that something else changes, so it runs beside other readers only.
    pub fn reads_state(self) -> Self {
        self.needing(Access::Read)
    }

    /// The job changes shared variables, so it runs apart from all that use any.
    pub fn changes_state(self) -> Self {
        self.needing(Access::Write)
    }

    /// Changes nothing, as a job has its own thread; it lets jobs and routes be described alike.
    pub fn quick(self) -> Self {
        self
    }

    fn needing(mut self, access: Access) -> Self {
        if let Some(plan) = &mut self.0 {
            plan.access = plan.access.max(access);
        }
        self
    }
}

impl Drop for Job {
    fn drop(&mut self) {
        if let Some(plan) = self.0.take()
            && !thread::panicking()
            && role::current() != Role::Test
            && let Err(error) = plan.start()
        {
            fault(format_args!("cannot start a job: {error}"));
        }
    }
}

impl Plan {
    fn start(self) -> std::io::Result<()> {
        // Inside a Rust program, signals and the process's end are the host's business.
        if role::is_program() {
            turn::hold_top_level();
            output::stop_buffering();
            shutdown::watch_signals()?;
            ANY_STARTED.store(true, Ordering::Relaxed);
        }
        let instance = instance::with_current(Arc::downgrade);
        let thread = thread::Builder::new()
            .name(self.name.to_owned())
            .stack_size(task::STACK_BYTES);
        thread.spawn(move || self.repeat(&instance))?;
        Ok(())
    }

    /// Ends when a run is due and the instance is gone.
    fn repeat(mut self, instance: &Weak<Instance>) {
        loop {
            (self.wait)();
            let Some(instance) = instance.upgrade() else {
                return;
            };
            // Also a job that shares nothing waits until the top level has ended, or is waiting
            // itself.
            drop(Access::Read.take(&instance));
            let _turn = self.access.take(&instance);
            let Some(_activity) = shutdown::begin_activity() else {
                return;
            };
            instance.enter(|| task::attempt(self.name, self.place, &self.work));
        }
    }
}

/// Once the top level has ended: keeps the program alive until a signal comes, if it has any jobs.
pub(crate) fn wait() {
    if ANY_STARTED.load(Ordering::Relaxed) {
        shutdown::wait_for_exit();
    }
}
