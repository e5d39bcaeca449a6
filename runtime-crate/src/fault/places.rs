//! Finds the place in the script that a place in generated Rust came from.

use std::cell::Cell;
use std::panic::Location;
use std::sync::{Mutex, PoisonError};

static INSTALLED: Mutex<Vec<&'static Places>> = Mutex::new(Vec::new());

thread_local! {
    static MARK: Cell<Option<(&'static Location<'static>, &'static &'static str)>> = const { Cell::new(None) };
}

/// The generated table from places in the Rust to places in the script.
#[derive(Debug)]
pub struct Places {
    /// `file!()` of the file that holds the table.
    pub anchor: &'static str,
    /// The names of the script's files.
    pub scripts: &'static [&'static str],
    pub files: &'static [PlacedFile],
}

/// The part of [`Places`] for one Rust file.
#[derive(Debug)]
pub struct PlacedFile {
    /// Relative to the anchor's folder, with `/` between names.
    pub path: &'static str,
    /// Whether the file still has the [fingerprint](Places::fingerprint) that it was generated
    /// with.
    pub unedited: bool,
    /// Rust line, Rust column, index into `scripts`, line, column; sorted. A row applies up to the
    /// next.
    pub rows: &'static [[u32; 5]],
}

impl Places {
    /// The empty table, with which faults name their place in the Rust.
    pub const NONE: Self = Self {
        anchor: "",
        scripts: &[],
        files: &[],
    };

    /// Makes faults use this table. [`run`](crate::run) and [`test`](crate::test) do it themselves.
    pub fn install(&'static self) {
        let mut installed = INSTALLED.lock().unwrap_or_else(PoisonError::into_inner);
        if !installed.iter().any(|&other| std::ptr::eq(other, self)) {
            installed.push(self);
        }
    }

    /// A checksum of a Rust file, taken while compiling to tell whether the file was edited.
    pub const fn fingerprint(mut bytes: &[u8]) -> u64 {
        // Eight bytes a step and no calls, since the compiler interprets this and limits its steps.
        const PRIME: u128 = (1 << 61) - 1;
        const BASE: u128 = 0x0d6e_8feb_8666_59fd;
        let mut sum = bytes.len() as u128;
        while let [a, b, c, d, e, f, g, h, rest @ ..] = bytes {
            let low = *a as u128 | (*b as u128) << 8 | (*c as u128) << 16 | (*d as u128) << 24;
            let high = *e as u128 | (*f as u128) << 8 | (*g as u128) << 16 | (*h as u128) << 24;
            sum = (sum * BASE + (high << 32 | low)) % PRIME;
            bytes = rest;
        }
        while let [byte, rest @ ..] = bytes {
            sum = (sum * BASE + *byte as u128) % PRIME;
            bytes = rest;
        }
        sum as u64
    }

    fn find(&self, location: &Location<'_>) -> Option<String> {
        let folder = &self.anchor[..self.anchor.rfind(['/', '\\']).map_or(0, |slash| slash + 1)];
        let path = location.file().strip_prefix(folder)?.replace('\\', "/");
        let file = self
            .files
            .iter()
            .find(|file| file.unedited && file.path == path)?;
        let after = file
            .rows
            .partition_point(|row| (row[0], row[1]) <= (location.line(), location.column()));
        let [_, _, script, line, column] = *file.rows[..after].last()?;
        Some(format!(
            "{}:{line}:{column}",
            self.scripts.get(script as usize)?
        ))
    }
}

/// Gives `value` back, and notes that a fault from here on is at `place` in the script. This stands
/// in for a table in a macro's expansion, all of which has one place in the Rust.
#[inline]
#[track_caller]
pub fn marked<T>(value: T, place: &'static &'static str) -> T {
    MARK.set(Some((Location::caller(), place)));
    value
}

/// `file:line:column` in the script, or failing that in the Rust.
pub(super) fn describe(location: &Location<'_>) -> String {
    if let Some((expansion, place)) = MARK.get()
        && expansion == location
    {
        return (*place).to_owned();
    }
    let installed = INSTALLED.lock().unwrap_or_else(PoisonError::into_inner);
    installed
        .iter()
        .find_map(|places| places.find(location))
        .unwrap_or_else(|| location.to_string())
}
