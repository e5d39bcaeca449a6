//! Method calls: which method a receiver has.
//!
//! ```text
//! stops.length()    a built-in for an array, a function of the script for a model
//! ```

use crate::builtins::{self, Builtin};
use crate::check::arguments::Call;
use crate::check::declarations::Meaning;
use crate::check::node::{Typed, builtin};
use crate::check::types::{Kind, Ty};
use crate::check::{Checked, Checker, Halt, Want};
use crate::diagnostic::Diagnostic;
use crate::ir::Expr;
use crate::span::Span;
use crate::syntax;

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
                let error = Diagnostic::error(
                    call.span,
                    format!("`{module}.{}` is a constant, not a function", name.text),
                );
                return self.refuse_call(error, call);
            }
            _ => {}
        }
        if optional {
            return self.unless_null(base, call.want, call.span, |checker, receiver| {
                checker.method(receiver, name, call)
            });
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
                let values = builtin(
                    Builtin::EnumValues,
                    Vec::new(),
                    self.types.array_of(ty),
                    call.span,
                );
                Ok(self.fresh(values))
            }
            (Kind::Enum(id), "fromValue") => {
                self.check_count("fromValue", 1, 1, call)?;
                let underlying = self.enum_value_type(id);
                let value = self.argument_as(&call.arguments[0], underlying)?;
                Ok(builtin(
                    Builtin::EnumFromValue,
                    vec![value],
                    self.types.or(ty, Ty::ERROR),
                    call.span,
                ))
            }
            (kind, _) => {
                let error = Diagnostic::error(
                    name.span,
                    format!("{} itself has no method `{}`", self.quoted(ty), name.text),
                );
                let help = match kind {
                    Kind::Enum(_) => "an enum has `values()` and `fromValue(…)`",
                    _ => "methods belong to an instance, which a call of the model makes",
                };
                self.refuse_call(error.help(help), call)
            }
        }
    }

    pub fn method(
        &mut self,
        receiver: Expr,
        name: &'a syntax::Name,
        call: Call<'a, '_>,
    ) -> Checked {
        let has_method = |checker: &mut Self, member| {
            checker.own_method(member, &name.text).is_some()
                || checker.methods_named(member, &name.text).next().is_some()
                || checker.may_hold_function(member, &name.text)
        };
        self.each_suitable(receiver, has_method, |checker, receiver| {
            checker.method_of_member(receiver, name, call)
        })
    }

    fn method_of_member(
        &mut self,
        receiver: Expr,
        name: &'a syntax::Name,
        call: Call<'a, '_>,
    ) -> Checked {
        let ty = receiver.ty();
        if let Some(method) = self.own_method(ty, &name.text) {
            return self.call_named(method, Some(receiver), call);
        }
        let mut overloads: Vec<Builtin> = self.methods_named(ty, &name.text).collect();
        // JSON's own method wins over that of a string or an array.
        let mut receivers = overloads.iter().map(|which| which.row().params[0].ty);
        let Some(taken) = receivers
            .clone()
            .find(|taken| *taken == builtins::Ty::Json)
            .or(receivers.next())
        else {
            if self.may_hold_function(ty, &name.text) {
                let function = self.member_of(
                    receiver.clone(),
                    name,
                    Span {
                        start: receiver.span.start.min(name.span.start),
                        ..name.span
                    },
                )?;
                return self.call_value(function, call);
            }
            let error = self.unknown_member(ty, name, true);
            return self.refuse_call(error, call);
        };
        overloads.retain(|which| which.row().params[0].ty == taken);
        let receiver = if taken == builtins::Ty::Str {
            self.convert(receiver, Ty::STR)?
        } else {
            receiver
        };
        self.call_builtin(&overloads, Some(receiver), call)
    }
}
