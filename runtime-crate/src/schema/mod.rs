//! How models are laid out as tables. It needs no engine, so the transpiler can print what the
//! runtime would create.

mod dialect;
mod names;
mod table;
mod types;

pub use dialect::{Dialect, Storage, quoted};
pub use names::Names;
pub use table::{Column, Index, Rename, Table};
pub use types::{Definitions, Field, Type};
