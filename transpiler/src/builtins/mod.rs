//! The library that comes with the language. Each function, method, field, constant and type is
//! declared once, in `modules`, and the stages, the docs and an editor read that declaration.
//! CONTRIBUTING.md shows how to add one.

#[macro_use]
mod declare;
mod lookup;
mod modules;
mod row;
mod rules;
mod signature;
#[cfg(test)]
mod tests;
mod types;

pub use lookup::{standard_modules, submodules};
pub use modules::{Builtin, LibraryType};
pub use row::{Effect, Given, Need, Omitted, Owner, Param, Pass, Row, Sense};
pub use rules::{Fold, Loop, Rule, Rust, Stage, Typing};
pub use types::{Column, Field, Nature, Ty, TypeRow, Var};
