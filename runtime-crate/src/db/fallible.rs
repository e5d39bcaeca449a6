//! The operations of [`db`](super) with every failure as an [`Error`] rather than a fault.

use super::{Model, write};
use crate::Error;

/// See [`db::configure`](super::configure).
pub fn configure(database: &str) -> Result<(), Error> {
    Ok(super::choose(database)?)
}

/// See [`db::save`](super::save).
pub fn save(model: &impl Model) -> Result<(), Error> {
    Ok(write::save(model)?)
}

/// See [`db::insert`](super::insert).
pub fn insert(model: &impl Model) -> Result<(), Error> {
    Ok(write::insert(model)?)
}

/// See [`db::save_all`](super::save_all).
pub fn save_all(models: impl IntoIterator<Item: Model>) -> Result<(), Error> {
    Ok(write::save_all(models)?)
}

/// See [`db::delete`](super::delete).
pub fn delete(model: &impl Model) -> Result<(), Error> {
    Ok(write::delete(model)?)
}

/// See [`db::try_transaction`](super::try_transaction).
pub fn transaction<T, E: From<Error>>(body: impl FnOnce() -> Result<T, E>) -> Result<T, E> {
    super::transaction::run(body, Result::is_ok).map_err(Error::from)?
}
