//! Finds a string that has `{name}` in it and no `$` before it.
//!
//! Braces are also those of templates, patterns and other languages. So a string counts only if a
//! `$` would make it valid, and if nothing in the program looks for its placeholders.

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Binding, DeclarationKind, Predeclared, Resolver};
use crate::builtins::LibraryType;
use crate::diagnostic::Diagnostic;
use crate::span::Span;
use crate::syntax::{Expr, ExprKind, Piece};

const SEARCHES: [&str; 6] = [
    "replace",
    "split",
    "contains",
    "indexOf",
    "startsWith",
    "endsWith",
];
const ROUTES: [&str; 5] = ["get", "post", "put", "patch", "delete"];

/// What the strings of all files show.
#[derive(Default)]
pub struct Holes<'a> {
    /// The strings whose holes could all be filled, with the text inside each hole.
    suspects: Vec<(Span, Vec<&'a str>)>,
    purposes: FxHashMap<Span, Purpose>,
    /// The names that the program fills in itself.
    placeholders: FxHashSet<&'a str>,
    /// The program takes strings apart at their braces, so any plain name may be a placeholder.
    has_templates: bool,
}

#[derive(Clone, Copy, PartialEq)]
enum Purpose {
    Printed,
    /// If it is one hole and no more, it is a placeholder.
    Sought,
    /// A regular expression, its replacement, or a route, where braces mean something else.
    Pattern,
}

impl<'a> Holes<'a> {
    pub fn warnings(&self) -> impl Iterator<Item = Diagnostic> {
        let is_template = |span: &Span, holes: &[&str]| {
            let is_printed = self.purposes.get(span) == Some(&Purpose::Printed);
            holes.iter().any(|hole| self.placeholders.contains(hole))
                || self.has_templates && !is_printed && holes.iter().all(|hole| is_path(hole))
        };
        self.suspects.iter().filter(move |(span, holes)| !is_template(span, holes)).map(|(span, holes)| {
            let hole = holes[0];
            Diagnostic::warning(*span, format!("`{{{hole}}}` stays as it is, because this string has no `$` before it"))
                .help(format!("write `$\"…{{{hole}}}…\"` to put the value in, or `$\"…{{{{{hole}}}}}…\"` for braces"))
        })
    }

    pub fn note_key(&mut self, key: &Expr) {
        self.purposes.insert(key.span, Purpose::Sought);
    }

    /// `$"{{{key}}}"` makes a placeholder.
    pub fn note_interpolation(&mut self, pieces: &[Piece]) {
        self.has_templates |=
            matches!(pieces, [Piece::Text(open), Piece::Value(..), _] if opens_placeholder(open));
    }

    fn note_text(&mut self, text: &'a str) {
        self.has_templates |=
            opens_placeholder(text) || text.contains("\\{") || text.contains("[{]");
        let groups = text
            .split("(?")
            .skip(1)
            .filter_map(|rest| rest.trim_start_matches('P').strip_prefix('<'));
        self.placeholders
            .extend(groups.filter_map(|rest| rest.split('>').next()));
    }
}

impl<'a> Resolver<'a, '_> {
    /// Comes before the arguments are resolved.
    pub(super) fn note_arguments(&mut self, callee: &Expr, arguments: &[Expr]) {
        let starts_with_path = matches!(arguments, [Expr { kind: ExprKind::Str(path), .. }, _] if path.starts_with('/'));
        let (purpose, count) = match &callee.kind {
            ExprKind::Name(name) => match self.names.binding(name) {
                Some(Binding::Predeclared(
                    Predeclared::Function(_) | Predeclared::Type(LibraryType::Error),
                )) => (Purpose::Printed, arguments.len()),
                _ if arguments.len() > 2 => (Purpose::Sought, arguments.len()),
                _ => return,
            },
            ExprKind::Member { base, .. } if self.is_regex_module(base) => {
                (Purpose::Pattern, arguments.len())
            }
            ExprKind::Member { name, .. } if SEARCHES.contains(&name.text.as_str()) => {
                (Purpose::Sought, 1)
            }
            ExprKind::Member { name, .. }
                if ROUTES.contains(&name.text.as_str()) && starts_with_path =>
            {
                (Purpose::Pattern, 1)
            }
            _ => return,
        };
        let strings = arguments
            .iter()
            .take(count)
            .filter(|argument| matches!(argument.kind, ExprKind::Str(_)));
        self.holes
            .purposes
            .extend(strings.map(|string| (string.span, purpose)));
    }

    fn is_regex_module(&self, expr: &Expr) -> bool {
        matches!(&expr.kind, ExprKind::Name(name) if self.names.binding(name) == Some(Binding::Standard("regex")))
    }

    pub(super) fn string(&mut self, text: &'a str, span: Span) {
        self.holes.note_text(text);
        let Some(holes) = holes_in(text).filter(|holes| !holes.is_empty()) else {
            return;
        };
        let is_lone_hole = text.trim_start_matches('$').len() == holes[0].len() + 2;
        match self.holes.purposes.get(&span) {
            Some(Purpose::Sought) if is_lone_hole => self.holes.placeholders.extend(holes),
            Some(Purpose::Pattern) => {}
            _ if holes.iter().all(|hole| self.could_fill(hole)) => {
                self.holes.suspects.push((span, holes))
            }
            _ => {}
        }
    }

    /// Whether the text starts as an expression does, with a name that is in scope.
    fn could_fill(&self, hole: &str) -> bool {
        let (name, rest) = hole.split_at(hole.find(|c| !is_in_name(c)).unwrap_or(hole.len()));
        let has_member = rest
            .strip_prefix('.')
            .is_some_and(|member| member.starts_with(is_in_name));
        if name == "this" {
            return self.surroundings.has_this && (has_member || rest.is_empty());
        }
        let Some(binding) = self.find_value(name) else {
            return false;
        };
        match self.kind(binding) {
            Some(DeclarationKind::Function | DeclarationKind::Model) => rest.starts_with('('),
            Some(DeclarationKind::Enum | DeclarationKind::Type) | None => {
                has_member || rest.starts_with('(')
            }
            Some(_) => has_member || rest.is_empty() || continues_value(rest),
        }
    }
}

/// What stands between each pair of braces. Nothing if they could not be those of a `$"…"` string.
fn holes_in(text: &str) -> Option<Vec<&str>> {
    let mut holes = Vec::new();
    let mut rest = text;
    while let Some(at) = rest.find(['{', '}']) {
        let (before, braces) = rest.split_at(at);
        if braces.starts_with("{{") || braces.starts_with("}}") {
            rest = &braces[2..];
            continue;
        }
        let (hole, after) = braces.strip_prefix('{')?.split_once('}')?;
        // As in `\p{L}` and `\frac{a}{b}`.
        let follows_command = before.trim_end_matches(char::is_alphabetic).ends_with('\\');
        if follows_command || hole.contains(['{', '\n', ';']) {
            return None;
        }
        holes.push(hole);
        rest = after;
    }
    Some(holes)
}

fn continues_value(rest: &str) -> bool {
    let is_format = |format: &str| {
        format.starts_with(['0', '+'])
            || format.contains(['.', '<', '^', '>'])
                && format.ends_with(|c: char| c.is_ascii_digit())
    };
    rest.starts_with(['(', '['])
        || rest
            .trim_start()
            .starts_with(['+', '*', '/', '%', '?', '<', '>'])
        || [" - ", " == ", " != "]
            .iter()
            .any(|operator| rest.starts_with(operator))
        || rest
            .strip_prefix(':')
            .is_some_and(|format| !format.contains([' ', ',']) && is_format(format))
}

fn opens_placeholder(text: &str) -> bool {
    matches!(text, "{" | "${")
}

fn is_path(hole: &str) -> bool {
    hole.chars().all(|c| is_in_name(c) || c == '.')
}

fn is_in_name(c: char) -> bool {
    c.is_alphanumeric() || c == '_'
}
