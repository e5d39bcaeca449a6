//! Scripts that nobody wrote: random programs with known behaviour, and random changes to real
//! ones.

mod evaluate;
mod generate;
mod mutate;
mod query;
mod shrink;
mod tree;
mod trial;
mod types;
mod write;

pub use evaluate::Behaviour;
pub use generate::{Themes, generate};
pub use mutate::mutants;
pub use shrink::shrink;
pub use tree::Program as RandomProgram;
pub use trial::{Failure, HANGS, Subject, Verdict, by_interpreter, by_rust, by_translation};
pub use write::Script;
