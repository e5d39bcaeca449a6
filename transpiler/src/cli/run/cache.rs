//! The user's cache of built scripts.
//!
//! Every script is built in one project there, in turn, so that dependencies compile once. Its
//! executable is then copied to a folder named for its Rust, where a later run finds it without
//! cargo.

use std::fs::{self, File, TryLockError};
use std::hash::{DefaultHasher, Hash, Hasher};
use std::path::{Path, PathBuf};
use std::time::{Duration, SystemTime};
use std::{env, io};

use tsl2rs::project::{Code, Names, Project};

use super::cargo::{self, Goal};
use crate::cli::report::{self, Failure};

const PROGRAMS: &str = "programs";
/// How long an unused executable stays.
const KEPT_FOR: Duration = Duration::from_secs(30 * 24 * 60 * 60);
/// The same for one whose script has changed: another run may be about to start it.
const OUTDATED_KEPT_FOR: Duration = Duration::from_secs(10 * 60);

pub fn executable(script: &Path, code: &Code, goal: Goal) -> Result<PathBuf, Failure> {
    let cache = folder()?;
    let mut project = Project::binary(&Names::of(Path::new(cargo::PACKAGE)), code);
    project.manifest = project.manifest.as_deref().map(cargo::with_quick_profile);
    let script_key = script_key(script, goal);
    let programs = cache.join(PROGRAMS);
    let home = programs.join(format!(
        "{script_key}-{}",
        hash((&project.generated, &project.manifest, &project.seeds))
    ));
    let executable = home.join(Names::of(script).binary + env::consts::EXE_SUFFIX);
    if keep(&executable) {
        return Ok(executable);
    }

    let unusable = |error: io::Error| {
        Failure::new(format!(
            "cannot use {} as a cache: {error}; set TSL2RS_CACHE to another folder",
            cache.display()
        ))
    };
    let _turn = take_turn(&cache).map_err(unusable)?;
    if !executable.exists() {
        let workshop = cache.join("project");
        // The last script's lock file has lost the versions of the features that it did not use.
        let _ = fs::remove_file(workshop.join("Cargo.lock"));
        project.write(&workshop, true)?;
        let target = cache.join("target");
        discard_if_ahead(&target).map_err(unusable)?;
        let built = cargo::build(&workshop, &target, goal)?;
        prune(&programs, &script_key);
        let draft = home.join(".draft");
        let copy = || {
            fs::create_dir_all(&home)
                .and(fs::copy(&built, &draft))
                .and(fs::rename(&draft, &executable))
        };
        copy().map_err(unusable)?;
    }
    Ok(executable)
}

/// Whether an executable is still there. If so, it counts as used now.
pub fn keep(executable: &Path) -> bool {
    let is_there = executable.exists();
    if is_there && let Some(home) = executable.parent() {
        let _ = File::open(home).and_then(|home| home.set_modified(SystemTime::now()));
    }
    is_there
}

/// The file that leads from a script to its last executable.
pub fn shortcut(script: &Path, goal: Goal) -> Option<PathBuf> {
    Some(folder().ok()?.join(PROGRAMS).join(script_key(script, goal)))
}

fn script_key(script: &Path, goal: Goal) -> String {
    hash((script.canonicalize().ok(), goal))
}

fn folder() -> Result<PathBuf, Failure> {
    let variable = |name: &str| {
        env::var_os(name)
            .filter(|value| !value.is_empty())
            .map(PathBuf::from)
    };
    let platform = || match env::consts::OS {
        "windows" => variable("LOCALAPPDATA"),
        "macos" => Some(env::home_dir()?.join("Library/Caches")),
        _ => Some(env::home_dir()?.join(".cache")),
    };
    variable("TSL2RS_CACHE")
        .or_else(|| Some(variable("XDG_CACHE_HOME").or_else(platform)?.join("tsl2rs")))
        .and_then(|folder| std::path::absolute(folder).ok())
        .ok_or_else(|| {
            Failure::new("there is no home folder for a cache; set TSL2RS_CACHE to a folder")
        })
}

/// The turn lasts until the file is closed, also if this process is killed.
fn take_turn(cache: &Path) -> io::Result<File> {
    fs::create_dir_all(cache)?;
    let lock = File::create(cache.join("lock"))?;
    match lock.try_lock() {
        Ok(()) => {}
        Err(TryLockError::WouldBlock) => {
            if io::IsTerminal::is_terminal(&io::stderr()) {
                report::note("Waiting for the build of another script.");
            }
            lock.lock()?;
        }
        Err(TryLockError::Error(error)) => return Err(error),
    }
    Ok(lock)
}

/// cargo takes a source that is no newer than its last build for unchanged. So nothing in `target`
/// can be trusted after the clock was set back, or if it came from a machine whose clock is ahead.
fn discard_if_ahead(target: &Path) -> io::Result<()> {
    let stamp = target.join("last-build");
    let last_build = fs::metadata(&stamp).and_then(|stamp| stamp.modified()).ok();
    // The time is read from a file, as a network drive has a clock of its own.
    let renew = || {
        fs::create_dir_all(target)?;
        fs::write(&stamp, "\n")?;
        fs::metadata(&stamp)?.modified()
    };
    if last_build > Some(renew()?) {
        fs::remove_dir_all(target)?;
        renew()?;
    }
    Ok(())
}

fn prune(programs: &Path, script_key: &str) {
    for entry in fs::read_dir(programs).into_iter().flatten().flatten() {
        let is_outdated = entry.file_name().to_string_lossy().starts_with(script_key);
        let idle = entry
            .metadata()
            .and_then(|metadata| metadata.modified())
            .ok()
            .and_then(|used| used.elapsed().ok());
        if idle.is_some_and(|idle| {
            idle > if is_outdated {
                OUTDATED_KEPT_FOR
            } else {
                KEPT_FOR
            }
        }) {
            let _ = fs::remove_dir_all(entry.path()).or_else(|_| fs::remove_file(entry.path()));
        }
    }
}

pub fn hash(value: impl Hash) -> String {
    let mut hasher = DefaultHasher::new();
    value.hash(&mut hasher);
    format!("{:016x}", hasher.finish())
}
