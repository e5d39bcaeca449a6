//! The script's strings, which count characters where Rust's count bytes.

mod characters;
pub(crate) mod decode;
mod indexed;

pub use characters::{Characters, from_code};
pub use indexed::Text;
