//! The script's strings, which count characters where Rust's count bytes.

mod buffer;
mod characters;
pub(crate) mod decode;
mod indexed;
pub(crate) mod lines;
mod order;
mod traits;

pub use characters::{Append, Characters, from_code};
pub use indexed::Text;
pub use order::Char;
