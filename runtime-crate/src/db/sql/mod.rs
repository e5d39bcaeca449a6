//! Renders a query for an engine, so that it selects the rows that the script's own operators
//! would.

mod condition;
mod json;
mod operand;
mod statement;
mod tree;

pub(super) use operand::Binding;
pub(super) use statement::{Finish, Plan, by_key, insertion, insertion_if_new, names, upsert};
pub use tree::{Clauses, Node, Operator};
