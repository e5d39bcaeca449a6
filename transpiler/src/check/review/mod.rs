//! Warnings that need the whole typed program, because they follow a value from where it is made to
//! where it is used.

mod dates;
mod literals;
mod posted;
mod routes;

use crate::builtins::Sense;
use crate::diagnostic::Diagnostics;
use crate::ir::Program;
use literals::Literals;

pub fn review(program: &Program, diagnostics: &mut Diagnostics) {
    let literals = Literals::of(program);
    diagnostics.extend(
        literals
            .given_as(Sense::Route)
            .iter()
            .filter_map(routes::foreign_route),
    );
    diagnostics.extend(
        literals
            .given_as(Sense::RoutePrefix)
            .iter()
            .filter_map(routes::foreign_prefix),
    );
    diagnostics.extend(
        literals
            .given_as(Sense::TimePattern)
            .iter()
            .filter_map(dates::foreign_pattern),
    );
    diagnostics.extend(posted::replacing_saves(program));
}
