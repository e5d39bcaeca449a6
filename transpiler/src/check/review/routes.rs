//! Paths that are written for another framework's router.

use super::literals::{COMPUTED, Text};
use crate::diagnostic::Diagnostic;

const FOR_FILES: &str =
    "there are no wildcards: `:name` matches one segment, and `static` serves a whole folder";

pub fn foreign_route(path: &Text) -> Option<Diagnostic> {
    let (message, help) = path.text.split('/').find_map(foreign_segment)?;
    Some(
        Diagnostic::warning(path.span, message.replace(COMPUTED, "…"))
            .help(help.replace(COMPUTED, "…")),
    )
}

/// The path of `static` is plain text throughout.
pub fn foreign_prefix(path: &Text) -> Option<Diagnostic> {
    let segment = path
        .text
        .split('/')
        .find(|segment| segment.contains(['*', '{', '<']) || segment.starts_with(':'))?;
    let warning = Diagnostic::warning(path.span, taken_literally(segment).replace(COMPUTED, "…"));
    Some(warning.help(
        "give only the start of the path, as in `\"/assets\"`; all that lies below it is served",
    ))
}

fn foreign_segment(segment: &str) -> Option<(String, String)> {
    if let Some(parameter) = segment.strip_prefix(':') {
        let name = &parameter[..parameter.find(['?', '*', '+', '(', '<', '{', '.', ':'])?];
        let name = name.trim_end_matches('-');
        let help =
            format!("a parameter is a whole segment, with no pattern or option: write `:{name}`");
        return Some((
            format!("this route's parameter is named `{parameter}`"),
            help,
        ));
    }
    let help = if segment.contains('*') || segment.contains("...") {
        FOR_FILES.into()
    } else if let Some(name) = bracketed_name(segment) {
        format!("write `:{name}` as a whole segment, and read it from `req.params[\"{name}\"]`")
    } else if segment.contains('?') {
        "a route has no query: leave it out, and read it from `req.query`".into()
    } else if segment.contains(['(', '^', '\\']) {
        "a route is not a regular expression: write `:name` for a segment that varies".into()
    } else if segment.contains("-:") || segment.contains(".:") || segment.starts_with("@:") {
        "a parameter is a whole segment: write `:name`, and take its value apart in the handler"
            .into()
    } else {
        return None;
    };
    Some((taken_literally(segment), help))
}

fn taken_literally(segment: &str) -> String {
    format!("`{segment}` in a path matches only that very text")
}

/// The name in `{id}`, `{id:int}`, `[id]`, `<id>` or `<int:id>`.
fn bracketed_name(segment: &str) -> Option<&str> {
    let inside = |open, close| Some(segment.split_once(open)?.1.split_once(close)?.0);
    let in_braces = inside('{', '}')
        .or_else(|| inside('[', ']'))
        .and_then(|inside| inside.split(':').next());
    let name = in_braces.or_else(|| inside('<', '>')?.rsplit(':').next())?;
    Some(if name.is_empty() { "name" } else { name })
}
