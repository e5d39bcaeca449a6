//! An orderly end on SIGINT or SIGTERM: nothing new begins, what is running finishes, and the
//! status is 0. A second signal ends the process at once.

use std::io;
use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};

static STATE: Mutex<State> = Mutex::new(State {
    watching: false,
    requested: false,
    activities: 0,
    listeners: Vec::new(),
});
static ACTIVITY_ENDED: Condvar = Condvar::new();

struct State {
    watching: bool,
    requested: bool,
    activities: usize,
    listeners: Vec<Box<dyn FnOnce() + Send>>,
}

fn state() -> MutexGuard<'static, State> {
    STATE.lock().unwrap_or_else(PoisonError::into_inner)
}

/// A listening server or a running job, for which the end waits.
pub(crate) struct Activity(());

/// Gives `None` once the end has been requested.
pub(crate) fn begin_activity() -> Option<Activity> {
    let mut state = state();
    if state.requested {
        return None;
    }
    state.activities += 1;
    Some(Activity(()))
}

impl Drop for Activity {
    fn drop(&mut self) {
        state().activities -= 1;
        ACTIVITY_ENDED.notify_all();
    }
}

/// Calls `listener` when the end is requested, or now if it has been.
#[cfg(feature = "server")]
pub(crate) fn on_request(listener: impl FnOnce() + Send + 'static) {
    let mut state = state();
    if state.requested {
        listener()
    } else {
        state.listeners.push(Box::new(listener))
    }
}

/// Sleeps until another thread ends the process.
pub(crate) fn wait_for_exit() -> ! {
    loop {
        std::thread::park();
    }
}

pub(crate) fn watch_signals() -> io::Result<()> {
    if std::mem::replace(&mut state().watching, true) {
        return Ok(());
    }
    let wait = catch_signals()?;
    std::thread::Builder::new()
        .name("signals".to_owned())
        .spawn(|| {
            wait();
            finish();
        })?;
    Ok(())
}

/// Takes over both signals, and gives a function that waits for the first.
fn catch_signals() -> io::Result<impl FnOnce() + Send> {
    use std::sync::Arc;
    use std::sync::atomic::AtomicBool;

    use signal_hook::consts::{SIGINT, SIGTERM};

    let seen = Arc::new(AtomicBool::new(false));
    #[cfg(unix)]
    let mut signals = signal_hook::iterator::Signals::new([SIGINT, SIGTERM])?;
    // `tsl2rs run --watch` passes on a signal that may have come here too, and does the forcing
    // itself.
    let is_watched = std::env::var_os("TSL_WATCHED").is_some();
    for signal in [SIGINT, SIGTERM] {
        // Actions run in this order, so the first one finds the flag set only at a second signal.
        if !is_watched {
            signal_hook::flag::register_conditional_default(signal, Arc::clone(&seen))?;
        }
        signal_hook::flag::register(signal, Arc::clone(&seen))?;
    }
    Ok(move || {
        #[cfg(unix)]
        signals.forever().next();
        #[cfg(not(unix))]
        while !seen.load(std::sync::atomic::Ordering::Relaxed) {
            std::thread::sleep(std::time::Duration::from_millis(50));
        }
    })
}

fn finish() -> ! {
    let mut state = state();
    state.requested = true;
    state.listeners.drain(..).for_each(|listener| listener());
    drop(ACTIVITY_ENDED.wait_while(state, |state| state.activities > 0));
    crate::exit::now(0)
}
