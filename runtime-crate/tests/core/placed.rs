//! Stands in for generated Rust: a table of places refers to this file's lines.

pub fn fail() {
    tsl_runtime::fault("sold out");
}
