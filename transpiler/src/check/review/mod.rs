//! Warnings that need the whole typed program, because they follow a value from where it is made to where it is used.

mod dates;
mod literals;
mod posted;
mod routes;

use crate::builtins::Builtin;
use crate::diagnostic::Diagnostics;
use crate::ir::Program;
use literals::Literals;

pub fn review(program: &Program, diagnostics: &mut Diagnostics) {
    let literals = Literals::of(program);
    let paths = literals.given_to(|which| match which {
        Builtin::RouteGet | Builtin::RoutePost | Builtin::RoutePut | Builtin::RoutePatch | Builtin::RouteDelete => {
            Some(1)
        }
        _ => None,
    });
    diagnostics.extend(paths.iter().filter_map(routes::foreign_route));
    let prefixes = literals.given_to(|which| (which == Builtin::StaticFiles).then_some(1));
    diagnostics.extend(prefixes.iter().filter_map(routes::foreign_prefix));
    let patterns = literals.given_to(|which| match which {
        Builtin::FormatTime | Builtin::FormatTimeIn | Builtin::ParseTime | Builtin::ParseTimeIn => Some(1),
        _ => None,
    });
    diagnostics.extend(patterns.iter().filter_map(dates::foreign_pattern));
    diagnostics.extend(posted::replacing_saves(program));
}
