//! The items of a crate: functions, models, enums, unions and statics, and the files that they
//! stand in.

mod declarations;
mod files;
mod functions;
mod unions;
