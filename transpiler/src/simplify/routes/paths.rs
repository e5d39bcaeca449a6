//! Whether axum's router, given a script's paths as they are, chooses the routes that the script
//! would.

use rustc_hash::FxHashSet;

use super::fixed::Registration;
use crate::builtins::Builtin;
use crate::ir::Segment;

/// axum takes no more parameters in one path, nor does a tuple of them stay readable.
const MOST_PARAMETERS: usize = 12;

pub fn suit_axum(registrations: &[Registration]) -> bool {
    let routes = registrations.iter().filter(|it| it.handler.is_some());
    let routes: Vec<(Builtin, Vec<Segment>)> = routes
        .filter_map(|it| Some((it.builtin, Segment::all_of(it.path?).collect())))
        .collect();
    let has = |method: Builtin, path: &[Segment]| {
        routes
            .iter()
            .any(|other| other.0 == method && other.1 == path)
    };
    let mut seen = FxHashSet::default();
    routes.iter().all(|route @ (method, path)| {
        // axum stops at the path that fits best, even if that lacks the method.
        let is_hidden_by =
            |other: &[Segment]| other != path && fits_as_well(other, path) && !has(*method, other);
        let is_renamed_in = |other: &[Segment]| {
            other != path && fits_as_well(other, path) && fits_as_well(path, other)
        };
        is_plain(path)
            && seen.insert(route)
            && !routes
                .iter()
                .any(|(_, other)| is_hidden_by(other) || is_renamed_in(other))
    })
}

/// It needs no escapes, and each parameter has a name of its own.
fn is_plain(path: &[Segment]) -> bool {
    let mut names = FxHashSet::default();
    let is_made_of = |text: &str, signs: &str| {
        text.chars()
            .all(|it| it.is_ascii_alphanumeric() || signs.contains(it))
    };
    let is_plain = |segment: &Segment<'_>| match *segment {
        Segment::Literal(text) => is_made_of(text, "-._~"),
        Segment::Parameter(name) => {
            is_made_of(name, "-_") && !name.starts_with("__") && names.insert(name.to_owned())
        }
    };
    path.iter().all(is_plain) && names.len() <= MOST_PARAMETERS
}

/// Whether some request matches both paths, and `first` is not tried after `second`.
fn fits_as_well(first: &[Segment], second: &[Segment]) -> bool {
    let is_parameter = |segment: &Segment| matches!(segment, Segment::Parameter(_));
    let overlap = |(one, other): (&Segment, &Segment)| {
        is_parameter(one) || is_parameter(other) || one == other
    };
    first.len() == second.len()
        && first.iter().zip(second).all(overlap)
        && first
            .iter()
            .map(is_parameter)
            .le(second.iter().map(is_parameter))
}
