//! Parsed JSON that a script makes contain itself, for the collector.

use super::value::{Json, Value};
use crate::collector::{Trace, Tracer};

/// Most new parts are smaller than this, and so are seen to close no cycle.
const SEARCHED_VALUES: usize = 32;

impl Json {
    /// Has the collector watch this array or object, if it may be inside the part that it is about
    /// to get.
    #[inline]
    pub(super) fn track_for(&self, part: &Json) {
        let may_hold = |address| part.may_hold(address, &mut { SEARCHED_VALUES });
        match &self.0 {
            Value::Array(items) if items.has_other_names() && may_hold(items.address()) => {
                _ = items.tracked()
            }
            Value::Object(entries) if entries.has_other_names() && may_hold(entries.address()) => {
                _ = entries.tracked()
            }
            _ => {}
        }
    }

    fn may_hold(&self, address: usize, budget: &mut usize) -> bool {
        let Some(left) = budget.checked_sub(1) else {
            return true;
        };
        *budget = left;
        let may_hold = |part: &Json| part.may_hold(address, budget);
        match &self.0 {
            Value::Array(items) => {
                items.address() == address || items.borrow().iter().any(may_hold)
            }
            Value::Object(entries) => {
                entries.address() == address || entries.borrow().values().any(may_hold)
            }
            _ => false,
        }
    }
}

impl Trace for Json {
    #[inline]
    fn trace(&self, tracer: &mut Tracer<'_>) {
        match &self.0 {
            Value::Array(items) => items.trace(tracer),
            Value::Object(entries) => entries.trace(tracer),
            _ => {}
        }
    }
}
