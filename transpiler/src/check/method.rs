//! Method calls: which method a receiver has, and what to say if it has none.

use super::call::Call;
use super::declare::{DefinitionId, Meaning};
use super::node::{self, Typed, builtin};
use super::types::{Kind, Ty};
use super::{Checked, Checker, Halt, Want};
use crate::builtins::{self, Builtin, Owner};
use crate::diagnostic::Diagnostic;
use crate::ir::{Expr, ExprKind};
use crate::span::Span;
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

impl<'a> Checker<'a> {
    pub(super) fn method_call(
        &mut self,
        base: &'a syntax::Expr,
        name: &'a syntax::Name,
        optional: bool,
        call: Call<'a, '_>,
    ) -> Checked {
        match self.meaning(base)? {
            Some(Meaning::Type(ty)) => return self.call_on_type(ty, name, call),
            Some(Meaning::Namespace(module)) => {
                let error =
                    Diagnostic::error(call.span, format!("`{module}.{}` is a number, not a function", name.text));
                return self.refuse_call(error, call);
            }
            _ => {}
        }
        if optional {
            return self
                .unless_null(base, call.want, call.span, |checker, receiver| checker.method(receiver, name, call));
        }
        match self.expr(base, Want::Value) {
            Ok(receiver) => self.method(receiver, name, call),
            Err(Halt::Failed) => self.abandon(call),
            Err(halt) => Err(halt),
        }
    }

    fn call_on_type(&mut self, ty: Ty, name: &syntax::Name, call: Call<'a, '_>) -> Checked {
        match (self.types.kind(ty), name.text.as_str()) {
            (Kind::Enum(_), "values") => {
                self.check_count("values", 0, 0, call)?;
                let values = builtin(Builtin::EnumValues, Vec::new(), self.types.array_of(ty), call.span);
                Ok(self.fresh(values))
            }
            (Kind::Enum(id), "fromValue") => {
                self.check_count("fromValue", 1, 1, call)?;
                let underlying = self.enum_value_type(id);
                let value = self.argument_as(&call.arguments[0], underlying)?;
                Ok(builtin(Builtin::EnumFromValue, vec![value], self.types.or(ty, Ty::ERROR), call.span))
            }
            (kind, _) => {
                let error =
                    Diagnostic::error(name.span, format!("{} itself has no method `{}`", self.quoted(ty), name.text));
                let help = match kind {
                    Kind::Enum(_) => "an enum has `values()` and `fromValue(…)`",
                    _ => "methods belong to an instance, which a call of the model makes",
                };
                self.refuse_call(error.help(help), call)
            }
        }
    }

    pub(super) fn method(&mut self, receiver: Expr, name: &'a syntax::Name, call: Call<'a, '_>) -> Checked {
        let has_method = |checker: &mut Self, member| {
            checker.own_method(member, &name.text).is_some()
                || checker.table_methods(member).any(|which| which.row().name == name.text)
                || checker.may_hold_function(member, &name.text)
        };
        self.each_suitable(receiver, has_method, |checker, receiver| checker.method_of_member(receiver, name, call))
    }

    fn method_of_member(&mut self, receiver: Expr, name: &'a syntax::Name, call: Call<'a, '_>) -> Checked {
        let ty = receiver.ty();
        if let Some(method) = self.own_method(ty, &name.text) {
            return self.call_named(method, Some(receiver), call);
        }
        let mut rows: Vec<Builtin> = self.table_methods(ty).filter(|which| which.row().name == name.text).collect();
        let Some(first) = rows.iter().copied().min_by_key(|which| which.row().params[0].1 != builtins::Ty::Json) else {
            if self.may_hold_function(ty, &name.text) {
                let function = self.member_of(
                    receiver.clone(),
                    name,
                    Span { start: receiver.span.start.min(name.span.start), ..name.span },
                )?;
                return self.call_value(function, call);
            }
            let error = self.unknown_member(ty, name, true);
            return self.refuse_call(error, call);
        };
        let taken = first.row().params[0].1;
        rows.retain(|which| which.row().params[0].1 == taken);
        match (first, taken) {
            (_, builtins::Ty::Elements) => self.array_method(first, receiver, call),
            (_, builtins::Ty::Str) => {
                let receiver = self.convert(receiver, Ty::STR)?;
                self.call_rows(&rows, Some(receiver), call)
            }
            (Builtin::JsonPop, _) if self.expects_null(call.want) => {
                self.call_rows(&[Builtin::JsonPopOrNull], Some(receiver), call)
            }
            (Builtin::RequestJson | Builtin::ResponseJson, _) if call.arguments.len() == 1 => {
                let Kind::Model(model) = self.types.kind(ty) else { return Err(Halt::Failed) };
                let position = self.program[model].fields.iter().position(|field| field.name == "body").unwrap_or(0);
                let body = node::node(ExprKind::Field(Box::new(receiver), position), Ty::STR, call.span);
                self.parse_json_as(body, &call.arguments[0], call.span)
            }
            _ => self.call_rows(&rows, Some(receiver), call),
        }
    }

    pub(super) fn own_method(&self, member: Ty, name: &str) -> Option<DefinitionId> {
        let Kind::Model(model) = self.types.kind(member) else { return None };
        let methods = &self.declared.models[model.0 as usize].methods;
        methods.iter().copied().find(|&method| self.definition(method).name.text == name)
    }

    /// JSON has its own methods, and those of the strings and arrays that it may be.
    fn table_methods(&self, member: Ty) -> impl Iterator<Item = Builtin> + use<> {
        use builtins::Ty as Taken;
        let taken: &[Taken] = match self.types.kind(member) {
            Kind::Str => &[Taken::Str],
            Kind::Array(_) => &[Taken::Elements],
            Kind::Map(..) => &[Taken::Entries],
            Kind::Json => &[Taken::Json, Taken::Str, Taken::Elements],
            Kind::Server => &[Taken::Server],
            _ if member == Ty::REQUEST => &[Taken::Request],
            _ if member == Ty::RESPONSE => &[Taken::Response],
            _ => &[],
        };
        Builtin::ALL
            .iter()
            .copied()
            .filter(|which| which.row().owner == Owner::Method && taken.contains(&which.row().params[0].1))
    }

    fn may_hold_function(&mut self, member: Ty, name: &str) -> bool {
        match self.types.kind(member) {
            Kind::Map(_, values) => {
                let values = self.types.read(values);
                self.types.filter(values, |_, kind| matches!(kind, Kind::Function(_))) != Ty::NEVER
            }
            Kind::Model(model) => self.program[model].fields.iter().any(|field| field.name == name),
            _ => false,
        }
    }

    pub(super) fn unknown_member(&mut self, ty: Ty, name: &syntax::Name, is_called: bool) -> Diagnostic {
        let (written, what) = (name.text.as_str(), if is_called { "method" } else { "field" });
        let error = Diagnostic::error(name.span, format!("{} has no {what} `{written}`", self.quoted(ty)));
        let mut known: Vec<&str> = self.table_methods(ty).map(|which| which.row().name).collect();
        if known.contains(&written) {
            return error.help(format!("it is a method, so call it: `.{written}()`"));
        }
        if is_called && self.has_field(ty, written) && !matches!(self.types.kind(ty), Kind::Map(..) | Kind::Json) {
            return error.help(format!("it is read without parentheses: `.{written}`"));
        }
        if let Some((_, ours)) = HABITS.iter().find(|(theirs, ours)| theirs.contains(&written) && known.contains(ours))
        {
            return error.help(format!("did you mean `{ours}`?"));
        }
        match (self.types.kind(ty), written) {
            (_, "toString") => return error.help("write `string(value)`"),
            (Kind::Array(_), "slice") => return error.help("write `items[start..end]`"),
            (Kind::Map(..), "get" | "set" | "put") => return error.help("write `map[key]`, and assign to that"),
            (Kind::Model(model), _) => {
                known.extend(self.program[model].fields.iter().map(|field| field.name.as_str()));
                let methods = &self.declared.models[model.0 as usize].methods;
                known.extend(methods.iter().map(|&method| self.definition(method).name.text.as_str()));
            }
            (Kind::Enum(_), _) => known.push("value"),
            _ => {}
        }
        error.suggest(written, known)
    }
}
