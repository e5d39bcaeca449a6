//! Types a call of a built-in by its declared parameters and result alone.

use crate::builtins::{self, Builtin, Given, Omitted, Param, Row, Sense, Var};
use crate::check::arguments::{Argument, Call};
use crate::check::convert::Callback;
use crate::check::names::Bindings;
use crate::check::node::{self, Typed, builtin};
use crate::check::types::{Slot, Ty};
use crate::check::units::{Gives, OccurrenceRole};
use crate::check::{Checked, Checker, Halt, Want};
use crate::diagnostic::Diagnostic;
use crate::ir::{Expr, ExprKind, Literal};

impl<'a> Checker<'a> {
    /// The call has a number of arguments that the row takes.
    pub(super) fn call_by_signature(
        &mut self,
        which: Builtin,
        receiver: Option<Expr>,
        call: Call<'a, '_>,
    ) -> Checked {
        let row = which.row();
        let mut bindings = self.bindings(
            row,
            receiver.as_ref().map_or(Ty::NEVER, Typed::ty),
            call.span,
        );
        let callback = row.params.last().filter(|param| param.is_callback());
        let params = &row.params
            [usize::from(receiver.is_some())..row.params.len() - usize::from(callback.is_some())];
        let last_count = usize::from(callback.is_some() || row.takes_type());
        let (mut arguments, last) = call.arguments.split_at(call.arguments.len() - last_count);

        let values = self.gather(params, |checker, param| {
            checker.operand(param, &mut arguments, &bindings)
        });
        let mut operands = values.map_err(|halt| halt.after_values(receiver.clone()))?;
        operands.splice(0..0, receiver);
        self.check_regex(row, &operands)?;
        if row.takes_type() {
            bindings.named = self.type_read_from_json(&last[0])?;
        }
        let Some(Param {
            ty: builtins::Ty::Function(params, result),
            ..
        }) = callback
        else {
            return self.called(which, operands, &bindings, call);
        };
        let params: Vec<Ty> = params
            .iter()
            .map(|param| self.instantiate(param, &bindings))
            .collect();
        let (result, gives) = self.callback_result(result, &bindings);
        self.with_callback(
            operands,
            &last[0],
            Callback {
                params: &params,
                result,
                gives,
            },
            |checker, operands| checker.called(which, operands, &bindings, call),
        )
    }

    /// Takes the parameter's arguments from the front of `arguments`.
    fn operand(
        &mut self,
        param: &Param,
        arguments: &mut &[Argument<'a>],
        bindings: &Bindings,
    ) -> Checked {
        let omitted = match (param.given, param.ty) {
            (Given::Rest, builtins::Ty::Array(each)) => {
                let items = self.gather(std::mem::take(arguments), |checker, argument| {
                    checker.argument_for(each, argument, bindings)
                })?;
                return Ok(node::node(
                    ExprKind::Array(items),
                    self.instantiate(&param.ty, bindings),
                    bindings.span,
                ));
            }
            (Given::ByName(omitted), _) => omitted,
            (Given::Maybe(omitted), _) if arguments.is_empty() => omitted,
            _ => {
                let argument = arguments.split_off_first().ok_or(Halt::Failed)?;
                return self.argument_for(&param.ty, argument, bindings);
            }
        };
        let span = bindings.span;
        let value = match omitted {
            Omitted::Null => node::null(span),
            Omitted::Bool(value) => node::boolean(value, span),
            Omitted::Int(value) => node::integer(value, span),
            Omitted::Text(text) => node::text(text, span),
            Omitted::EmptyMap => {
                return Ok(node::node(
                    ExprKind::Map(Vec::new()),
                    self.instantiate(param.ty.core(), bindings),
                    span,
                ));
            }
        };
        self.argument_for(&param.ty, &Argument::Ready(value), bindings)
    }

    fn argument_for(
        &mut self,
        ty: &builtins::Ty,
        argument: &Argument<'a>,
        bindings: &Bindings,
    ) -> Checked {
        match *ty {
            builtins::Ty::Var(Var::K) => {
                let keys = self.slot_of_variable(Var::K, bindings);
                let key = self.argument(argument, Want::Value)?;
                self.note_sought(bindings.receiver, &key);
                self.map_key(key, keys)
            }
            builtins::Ty::Var(var) => {
                let slot = self.slot_of_variable(var, bindings);
                let want = self.want_for(slot);
                let value = self.argument(argument, want)?;
                self.convert_into(value, slot)
            }
            builtins::Ty::Any => self.argument(argument, Want::Value),
            builtins::Ty::JsonKey => {
                let key = self.argument(argument, Want::Value)?;
                self.json_key(key)
            }
            builtins::Ty::Headers => {
                let headers = self.argument(argument, Want::Value)?;
                self.headers_argument(headers)
            }
            _ => {
                let ty = self.instantiate(ty, bindings);
                self.argument_as(argument, ty)
            }
        }
    }

    /// Where a callback's results go, and what becomes of them on the way.
    fn callback_result(&mut self, result: &builtins::Ty, bindings: &Bindings) -> (Slot, Gives) {
        let (usual, gives) = match *result {
            builtins::Ty::Var(var) => return (self.slot_of_variable(var, bindings), Gives::Value),
            builtins::Ty::Truth => return (self.types.fixed(Ty::BOOL), Gives::Truth),
            builtins::Ty::SortKey => {
                return (
                    self.slot(bindings.span, OccurrenceRole::Key),
                    Gives::SortKey,
                );
            }
            builtins::Ty::Reply(reply) => (self.instantiate(reply, bindings), Gives::Reply),
            builtins::Ty::Outcome => (Ty::NULL, Gives::Outcome),
            _ => {
                let ty = self.instantiate(result, bindings);
                return (self.types.fixed(ty), Gives::Value);
            }
        };
        // It also takes `Error`, once the callback is seen to return one.
        let slot = self.slot(bindings.span, OccurrenceRole::Element);
        if self.types.is_open(slot) {
            self.types.dictate(slot, usual);
        }
        (slot, gives)
    }

    fn called(
        &mut self,
        which: Builtin,
        operands: Vec<Expr>,
        bindings: &Bindings,
        call: Call<'a, '_>,
    ) -> Checked {
        let declared = &which.row().result;
        let result = self.instantiate(declared, bindings);
        if let builtins::Ty::Var(_) = declared {
            return self.returned(ExprKind::Builtin(which, operands), result, call);
        }
        let made = builtin(which, operands, result, call.span);
        match declared {
            builtins::Ty::Never => Err(Halt::diverges(made)),
            builtins::Ty::Array(_) if bindings.element_of_result.is_none() => Ok(self.fresh(made)),
            _ => Ok(made),
        }
    }

    fn type_read_from_json(&mut self, argument: &Argument<'a>) -> Checked<Ty> {
        let ty = if let Argument::Written(expr) = argument {
            self.named_type(expr)?
        } else {
            None
        };
        let Some(ty) = ty.filter(|&ty| self.json_members(ty) == ty) else {
            let error =
                Diagnostic::error(argument.span(), "expected a type that JSON can be read as");
            return self.fail(error.help("for example a model, or `array<Item>`"));
        };
        self.expect_json_in(ty);
        Ok(ty)
    }

    fn check_regex(&mut self, row: &Row, operands: &[Expr]) -> Checked<()> {
        if let Some(position) = row.position_of(Sense::Regex)
            && let Expr {
                kind: ExprKind::Literal(Literal::Str(pattern)),
                span,
                ..
            } = &operands[position]
            && let Err(error) = regex_syntax::parse(pattern)
        {
            let cause = match &error {
                regex_syntax::Error::Parse(error) => error.kind().to_string(),
                regex_syntax::Error::Translate(error) => error.kind().to_string(),
                other => other.to_string(),
            };
            return self.refuse(*span, format!("this pattern is not valid: {cause}"));
        }
        Ok(())
    }
}
