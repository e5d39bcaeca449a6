//! The runtime without its database, server and jobs.

mod arrays;
#[cfg(feature = "dates")]
mod dates;
mod faults;
mod files;
#[cfg(feature = "json")]
mod json;
mod maps;
mod numbers;
#[cfg(feature = "regex")]
mod patterns;
mod placed;
mod printing;
mod programs;
mod sharing;
mod strings;

/// The message of the fault that `body` raises, which must name the line that this is called on.
#[track_caller]
fn fault_of<T>(body: impl FnOnce() -> T) -> String {
    let caller = std::panic::Location::caller();
    let fault = tsl_runtime::catch(body).err().expect("a fault");
    let line = format!("{}:{}:", caller.file(), caller.line());
    assert!(
        fault.place().is_some_and(|place| place.starts_with(&line)),
        "{fault}\nis not at {line}"
    );
    fault.message().to_owned()
}
