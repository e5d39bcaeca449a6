//! The items of a crate: functions, models, enums, unions and statics, and the files that they
//! stand in.

mod declarations;
mod externs;
mod files;
mod functions;
mod handlers;
mod router;
mod state;
mod unions;
