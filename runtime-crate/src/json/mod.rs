//! JSON: the script's one dynamic value, and the conversions between it, text and typed values.

mod containers;
mod convert;
mod cycles;
mod direct;
mod link;
mod members;
mod object;
mod operators;
mod read;
mod value;
mod write;

pub use containers::JsonKey;
pub use direct::parse_as;
pub use link::Linkable;
#[doc(hidden)]
pub use members::{MemberValue, read_enum, read_union};
pub use object::{Object, object};
pub use read::parse;
pub use value::Json;
pub use write::{indented, stringify, try_stringify};
