//! Frees shared values that refer to each other in a cycle, once nothing else refers to them.
//!
//! Only a change can close a cycle. So before a change that might, generated code calls `tracked()`
//! on the cell, which makes it a suspect. Now and then a collection follows the links from all
//! suspects and counts those that arrive at each value. A value with more names than that is in
//! use, with all that it links to. The rest is garbage.
//!
//! ```
//! use tsl_runtime::prelude::*;
//!
//! struct Station {
//!     name: String,
//!     next: Option<Shared<Station>>,
//! }
//!
//! collector::traced!(Station { next });
//!
//! let depot = Shared::new(Station { name: "depot".into(), next: None });
//! depot.tracked().borrow_mut().next = Some(depot.clone());
//! ```

mod closures;
mod graph;
mod local;
mod pace;
mod suspects;
mod threaded;
mod trace;

pub use closures::{Links, links};
pub use trace::{Trace, Tracer};

#[doc(inline)]
pub use crate::__traced as traced;

/// Frees this thread's garbage, and that which threads share, without waiting until a collection is
/// due.
pub fn collect() {
    local::collect();
    threaded::collect();
}
