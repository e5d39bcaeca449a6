//! What the derives and `query!` expand to. Nothing here is promised to later releases.

pub use linkme;
pub use tsl_derive::checked_query;

pub use super::describe::{Constant, Describer, describe_id};
pub use super::namesakes::HOSTED;
pub use super::problem::Outcome;
pub use super::query::{Argument, argument, query};
pub use super::record::{Declaration, DeclaredField, Reader, Writer};
pub use super::sql::{Clauses, Node, Operator};
pub use super::stored::{Model, Param, Stored, is_member, load_member, misfit, store_member};
pub use super::value::Value;
pub use crate::schema::Type;

pub mod check {
    pub use crate::db::check::*;
}
