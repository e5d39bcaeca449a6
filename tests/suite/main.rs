//! The end-to-end tests. To add one, add a file under `tests/cases`.

mod aliases;
mod generated;
#[cfg(test)]
mod growth;
#[cfg(test)]
mod memory;
mod random;
mod scripts;
#[cfg(test)]
#[cfg(unix)]
mod service;
mod sizes;
mod snapshots;
