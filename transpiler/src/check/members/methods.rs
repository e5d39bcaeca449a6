//! What a type's methods are, and what to say of a member that it lacks.
//!
//! ```text
//! stops.append(1)    error: did you mean `push`?
//! ```

use crate::builtins::{self, Builtin, Owner};
use crate::check::Checker;
use crate::check::declarations::DefinitionId;
use crate::check::types::{Kind, Ty};
use crate::diagnostic::Diagnostic;
use crate::syntax;

/// Names from other languages, and ours for the same thing.
const HABITS: [(&[&str], &str); 14] = [
    (&["append", "add"], "push"),
    (&["len", "size", "count"], "length"),
    (&["includes", "has", "containsKey", "hasKey"], "contains"),
    (&["toUpperCase", "uppercase", "toUpper"], "upper"),
    (&["toLowerCase", "lowercase", "toLower"], "lower"),
    (&["strip"], "trim"),
    (&["forEach"], "each"),
    (&["some"], "any"),
    (&["every"], "all"),
    (&["fold"], "reduce"),
    (&["delete", "removeAt", "splice"], "remove"),
    (&["substr", "slice"], "substring"),
    (&["replaceAll"], "replace"),
    (&["listen", "run"], "start"),
];

impl Checker<'_> {
    pub fn own_method(&self, member: Ty, name: &str) -> Option<DefinitionId> {
        let Kind::Model(model) = self.types.kind(member) else {
            return None;
        };
        let methods = &self.declared.models[model.0 as usize].methods;
        methods
            .iter()
            .copied()
            .find(|&method| self.definition(method).name.text == name)
    }

    pub fn methods_named(&self, member: Ty, name: &str) -> impl Iterator<Item = Builtin> {
        Builtin::named(Owner::Method, name).filter(move |&which| self.has_method(member, which))
    }

    /// JSON has its own methods, and those of the strings and arrays that it may be.
    pub fn has_method(&self, member: Ty, which: Builtin) -> bool {
        match &which.row().params[0].ty {
            builtins::Ty::Str | builtins::Ty::Array(_) if member == Ty::JSON => true,
            declared => self.is_taken_as(member, declared),
        }
    }

    pub fn may_hold_function(&mut self, member: Ty, name: &str) -> bool {
        match self.types.kind(member) {
            Kind::Map(_, values) => {
                let values = self.types.read(values);
                self.types
                    .filter(values, |_, kind| matches!(kind, Kind::Function(_)))
                    != Ty::NEVER
            }
            Kind::Model(model) => self.program[model]
                .fields
                .iter()
                .any(|field| field.name == name),
            _ => false,
        }
    }

    pub fn unknown_member(&mut self, ty: Ty, name: &syntax::Name, is_called: bool) -> Diagnostic {
        let written = name.text.as_str();
        let what = if is_called { "method" } else { "field" };
        let error = Diagnostic::error(
            name.span,
            format!("{} has no {what} `{written}`", self.quoted(ty)),
        );
        let mut known: Vec<&str> = Builtin::owned_by(Owner::Method)
            .filter(|&which| self.has_method(ty, which))
            .map(|which| which.row().name)
            .collect();
        if known.contains(&written) {
            return error.help(format!("it is a method, so call it: `.{written}()`"));
        }
        if is_called
            && self.has_field(ty, written)
            && !matches!(self.types.kind(ty), Kind::Map(..) | Kind::Json)
        {
            return error.help(format!("it is read without parentheses: `.{written}`"));
        }
        if let Some((_, ours)) = HABITS
            .iter()
            .find(|(theirs, ours)| theirs.contains(&written) && known.contains(ours))
        {
            return error.help(format!("did you mean `{ours}`?"));
        }
        match (self.types.kind(ty), written) {
            (_, "toString") => return error.help("write `string(value)`"),
            (Kind::Array(_), "slice") => return error.help("write `items[start..end]`"),
            (Kind::Map(..), "get" | "set" | "put") => {
                return error.help("write `map[key]`, and assign to that");
            }
            (Kind::Model(model), _) => {
                known.extend(
                    self.program[model]
                        .fields
                        .iter()
                        .map(|field| field.name.as_str()),
                );
                let methods = &self.declared.models[model.0 as usize].methods;
                known.extend(
                    methods
                        .iter()
                        .map(|&method| self.definition(method).name.text.as_str()),
                );
            }
            (Kind::Enum(_), _) => known.push("value"),
            _ => {}
        }
        known.extend(self.properties(ty).map(|which| which.row().name));
        error.suggest(written, known)
    }
}
