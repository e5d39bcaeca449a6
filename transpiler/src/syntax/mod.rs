//! From a file's text to its syntax tree. Knows nothing of other files, or of what a name refers to.

mod tree;

pub use tree::*;
