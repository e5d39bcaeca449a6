//! Binds each name to its declaration, and refuses what is wrong whatever the types: an unknown or repeated name,
//! a use before the declaration, assigning to a constant, and `this`, `break` or `import` out of place.

mod names;

pub use names::*;

use crate::diagnostic::{Diagnostic, Diagnostics};
use crate::load::Script;

/// The result can be checked even after errors, so that one run reports type errors too.
pub fn resolve(_script: &Script, diagnostics: &mut Diagnostics) -> Names {
    diagnostics.push(Diagnostic::unplaced("name resolution is not built yet"));
    Names::default()
}
