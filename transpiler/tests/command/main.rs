//! The `tsl2rs` command, used as its users do.
#![cfg(feature = "cli")]

mod awkward;
mod folder;
mod generating;
mod growth;
mod hosting;
mod limits;
mod running;
