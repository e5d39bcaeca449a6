//! Explains a name that is not in scope: declared later, not imported, another language's, or
//! misspelt.

use super::scope::declares_type;
use super::{Binding, Predeclared, Resolver};
use crate::builtins::standard_modules;
use crate::diagnostic::{Diagnostic, closest};
use crate::limits::SHOWN_DIAGNOSTICS;
use crate::syntax::Name;

impl<'a> Resolver<'a, '_> {
    pub(super) fn unknown_value(&mut self, name: &'a Name, hint: Option<&str>) {
        let text = name.text.as_str();
        if self.reported.contains(&text) || self.used_too_early(name) || self.not_imported(name) {
            return;
        }
        let mut error = Diagnostic::error(name.span, format!("`{text}` is not declared"));
        let help = self.member_hint(text).or_else(|| self.field_hint(text));
        let help = help.or_else(|| foreign_value(text).map(String::from));
        error.help.extend(
            help.or_else(|| self.near_value(text))
                .or_else(|| self.export_hint(text)),
        );
        error.help.extend(hint.map(String::from));
        self.diagnostics
            .push(self.with_ended_declaration(error, name));
    }

    pub(super) fn undeclared_target(&mut self, name: &'a Name) {
        let text = name.text.as_str();
        if self.reported.contains(&text) || self.used_too_early(name) {
            return;
        }
        let help = self
            .member_hint(text)
            .or_else(|| self.near_value(text))
            .unwrap_or_else(|| {
                // The script goes on to use it, which is the same mistake.
                self.reveal(text, None);
                format!("declare it: `var {text} = …`")
            });
        let error = Diagnostic::error(name.span, format!("`{text}` is not declared")).help(help);
        self.diagnostics
            .push(self.with_ended_declaration(error, name));
    }

    pub(super) fn unknown_type(&mut self, name: &'a Name, before_dot: bool) {
        let text = name.text.as_str();
        if self.reported.contains(&text) || before_dot && self.not_imported(name) {
            return;
        }
        let wanted = if before_dot { "module" } else { "type" };
        let error = if self.find_value(text).is_some() {
            Diagnostic::error(name.span, format!("`{text}` is not a {wanted}"))
        } else {
            let mut error = Diagnostic::error(name.span, format!("there is no {wanted} `{text}`"));
            let declared = self.candidates(|binding| self.kind(binding).is_none_or(declares_type));
            let builtin = Predeclared::all()
                .filter(|found| found.is_type())
                .map(|found| found.name());
            let near = || {
                closest(text, builtin.chain(declared)).map(|near| format!("did you mean `{near}`?"))
            };
            error.help.extend(
                foreign_type(text)
                    .map(String::from)
                    .or_else(|| self.export_hint(text))
                    .or_else(near),
            );
            error
        };
        self.diagnostics.push(error);
    }

    pub(super) fn unknown_module(&mut self, path: &Name) {
        let error = Diagnostic::error(
            path.span,
            format!("there is no standard module `{}`", path.text),
        );
        self.diagnostics
            .push(match closest(&path.text, standard_modules()) {
                Some(near) => error.help(format!("did you mean `{near}`?")),
                None => error
                    .help(format!(
                        "the standard modules are {}",
                        Vec::from_iter(standard_modules()).join(", ")
                    ))
                    .help(format!(
                        "a file of your own is imported as `./{}`",
                        path.text
                    )),
            });
    }

    fn used_too_early(&mut self, name: &Name) -> bool {
        let upcoming = self
            .scopes
            .iter()
            .rev()
            .find_map(|scope| scope.upcoming.get(name.text.as_str()));
        let error = Diagnostic::error(
            name.span,
            format!("`{}` is used before its declaration", name.text),
        );
        self.diagnostics.push(match upcoming {
            Some(Some(Binding::Declared(id))) => {
                let declaration = &self.names[*id];
                let mut error = error.related(declaration.span, "declared here");
                let is_recursion = declaration.span < name.span
                    && declaration.function != self.surroundings.function;
                error.help.extend(
                    is_recursion
                        .then(|| "a function that calls itself is declared with `const`".into()),
                );
                error
            }
            Some(_) => error.help("move its import to the top of the file"),
            None => return false,
        });
        true
    }

    fn not_imported(&mut self, name: &'a Name) -> bool {
        let text = name.text.as_str();
        let is_module = standard_modules().any(|module| module == text);
        if is_module {
            self.reported.push(text);
            let error =
                Diagnostic::error(name.span, format!("the module `{text}` is not imported"));
            self.diagnostics
                .push(error.help(format!("add `import {text}` at the top of the file")));
        }
        is_module
    }

    fn member_hint(&self, name: &str) -> Option<String> {
        let members = &self.scopes[self
            .surroundings
            .model
            .filter(|_| self.surroundings.has_this)?]
        .members;
        members
            .contains(&name)
            .then(|| format!("write `this.{name}`"))
    }

    fn export_hint(&self, name: &str) -> Option<String> {
        let holders = self.candidates(|binding| match binding {
            Some(Binding::Module(file)) => self.exports[&file].contains_key(name),
            Some(_) | None => false,
        });
        holders
            .into_iter()
            .min()
            .map(|module| format!("write `{module}.{name}`"))
    }

    fn near_value(&self, name: &str) -> Option<String> {
        let builtin = Predeclared::all()
            .map(|found| -> &str { found.name() })
            .chain(["true", "false", "null", "return"]);
        closest(name, builtin.chain(self.candidates(|_| true)))
            .map(|near| format!("did you mean `{near}`?"))
    }

    /// The names of the open scopes; none once errors are no longer shown, since searching them is
    /// slow.
    fn candidates(&self, wanted: impl Fn(Option<Binding>) -> bool) -> Vec<&'a str> {
        let scopes = self
            .scopes
            .iter()
            .filter(|_| self.diagnostics.error_count() < SHOWN_DIAGNOSTICS);
        let entries = scopes.flat_map(|scope| scope.visible.iter().chain(&scope.upcoming));
        entries
            .filter(|(_, binding)| wanted(**binding))
            .map(|(name, _)| *name)
            .collect()
    }

    /// Points at a declaration of the name in a block that has ended.
    fn with_ended_declaration(&self, error: Diagnostic, name: &Name) -> Diagnostic {
        if self.diagnostics.error_count() >= SHOWN_DIAGNOSTICS {
            return error;
        }
        let ended = self.names.declarations.iter().rfind(|declaration| {
            declaration.name == name.text
                && declaration.span.file == name.span.file
                && declaration.function == self.surroundings.function
        });
        match ended {
            Some(declaration) => error.related(
                declaration.span,
                "this one lasts only to the end of its block",
            ),
            None => error,
        }
    }
}

fn foreign_value(name: &str) -> Option<&'static str> {
    Some(match name {
        "print" | "printf" | "puts" | "echo" | "console" | "fmt" => "write `println(…)`",
        "len" => "write `value.length()`",
        "nil" | "None" | "undefined" => "write `null`",
        "self" => "write `this`",
        "int" | "parseInt" => "write `integer(…)`",
        "parseFloat" | "Number" => "write `float(…)`",
        "str" | "toString" => "write `string(…)`",
        "bool" => "write `boolean(…)`",
        "type" => "write `typeof(…)`",
        "range" => "a range is written `0..n`",
        "append" => "write `items.push(…)`",
        "input" => "`import os`, then write `os.readLine()`",
        "exit" => "`import os`, then write `os.exit(…)`",
        "Math" | "abs" | "min" | "max" | "sqrt" | "floor" | "ceil" | "round" | "pow" => {
            "`import math`, then write `math.abs(…)`, `math.max(…)` and so on"
        }
        "JSON" => "`import json`, then write `json.parse(…)` or `json.stringify(…)`",
        "f" => "to put values into a string, write `$\"text {value}\"`",
        "pass" => "a block may be empty: `{}`",
        "result" => "`result` is a function's value only in its `ensure`",
        _ => return None,
    })
}

fn foreign_type(name: &str) -> Option<&'static str> {
    Some(match name {
        "int" | "Int" | "i32" | "i64" | "long" | "usize" => "write `integer`",
        "double" | "f32" | "f64" => "write `float`",
        "number" => "write `integer` or `float`",
        "bool" | "Bool" => "write `boolean`",
        "str" | "char" => "write `string`",
        "list" | "List" | "Vec" => "write `array<T>`",
        "dict" | "Dict" | "object" | "HashMap" => "write `map<Key, Value>`",
        "void" | "nil" | "None" => "write `null`, or leave the type out",
        "any" | "Any" => {
            "leave the type out to have it inferred, or write a union such as `integer | string`"
        }
        _ => return None,
    })
}
