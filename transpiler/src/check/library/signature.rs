//! Types a call of a built-in by its declared parameters and result alone.

use crate::builtins::{self, Builtin, Given, Omitted, Param, Row, Sense, Var};
use crate::check::body::Gives;
use crate::check::call::{Argument, Call};
use crate::check::closure::Callback;
use crate::check::node::{self, Typed, builtin};
use crate::check::types::{Kind, Slot, Ty};
use crate::check::unit::Role;
use crate::check::{Checked, Checker, Halt, Want};
use crate::diagnostic::Diagnostic;
use crate::ir::{Expr, ExprKind, Literal};
use crate::span::Span;

/// What the variables of a signature stand for in one call.
pub(super) struct Bindings {
    span: Span,
    receiver: Ty,
    /// For each `Var`, the slot in the receiver's type.
    of_receiver: [Option<Slot>; 3],
    /// The variable whose slot is that of the array which the call makes.
    element_of_result: Option<Var>,
    /// What `Ty::Named` stands for.
    named: Ty,
}

impl Bindings {
    /// For a type that has no variables.
    pub(super) fn none(span: Span) -> Bindings {
        Bindings { span, receiver: Ty::NEVER, of_receiver: [None; 3], element_of_result: None, named: Ty::NEVER }
    }
}

impl<'a> Checker<'a> {
    /// The call has a number of arguments that the row takes.
    pub(in crate::check) fn call_by_signature(
        &mut self,
        which: Builtin,
        receiver: Option<Expr>,
        call: Call<'a, '_>,
    ) -> Checked {
        let row = which.row();
        let mut bindings = self.bindings(row, receiver.as_ref().map_or(Ty::NEVER, Typed::ty), call.span);
        let callback = row.params.last().filter(|param| param.is_callback());
        let params = &row.params[usize::from(receiver.is_some())..row.params.len() - usize::from(callback.is_some())];
        let last_count = usize::from(callback.is_some() || row.takes_type());
        let (mut arguments, last) = call.arguments.split_at(call.arguments.len() - last_count);

        let values = self.gather(params, |checker, param| checker.operand(param, &mut arguments, &bindings));
        let mut operands = values.map_err(|halt| halt.after_values(receiver.clone()))?;
        operands.splice(0..0, receiver);
        self.check_regex(row, &operands)?;
        if row.takes_type() {
            bindings.named = self.type_read_from_json(&last[0])?;
        }
        let Some(Param { ty: builtins::Ty::Function(params, result), .. }) = callback else {
            return self.called(which, operands, &bindings, call);
        };
        let params: Vec<Ty> = params.iter().map(|param| self.instantiate(param, &bindings)).collect();
        let (result, gives) = self.callback_result(result, &bindings);
        self.with_callback(operands, &last[0], Callback { params: &params, result, gives }, |checker, operands| {
            checker.called(which, operands, &bindings, call)
        })
    }

    /// The overload whose parameters are nearest to operands of these types, if any can take them.
    pub(super) fn nearest(&mut self, overloads: impl Iterator<Item = Builtin>, operands: &[Ty]) -> Option<Builtin> {
        let ranked = overloads.filter_map(|which| {
            let params = which.row().params.iter().filter(|param| !matches!(param.given, Given::ByName(_)));
            let distances = params.zip(operands).map(|(param, &given)| match param.ty {
                builtins::Ty::Any | builtins::Ty::Var(_) => Some(8),
                ty if Var::ALL.into_iter().any(|var| ty.mentions(var)) => self.is_taken_as(given, &ty).then_some(0),
                ty => {
                    let wanted = self.declared_type(&ty);
                    self.distance(given, wanted)
                }
            });
            Some((distances.sum::<Option<u32>>()?, which))
        });
        ranked.min_by_key(|(distance, _)| *distance).map(|(_, which)| which)
    }

    fn bindings(&self, row: &Row, receiver: Ty, span: Span) -> Bindings {
        let mut bindings = Bindings { receiver, ..Bindings::none(span) };
        let (keys, contents) = match self.types.kind(receiver) {
            Kind::Array(contents) => (None, Some(contents)),
            Kind::Map(keys, contents) => (Some(keys), Some(contents)),
            Kind::Library(_, argument) => (None, argument),
            _ => (None, None),
        };
        bindings.of_receiver[Var::K as usize] = keys;
        bindings.of_receiver[Var::T as usize] = contents;
        if let builtins::Ty::Array(&builtins::Ty::Var(var)) = row.result
            && bindings.of_receiver[var as usize].is_none()
        {
            bindings.element_of_result = Some(var);
        }
        bindings
    }

    fn slot_of_variable(&mut self, var: Var, bindings: &Bindings) -> Slot {
        let role = match var {
            _ if bindings.element_of_result == Some(var) => Role::Element,
            Var::T => Role::Value,
            Var::K => Role::Key,
            Var::U => Role::Conversion,
        };
        bindings.of_receiver[var as usize].unwrap_or_else(|| self.slot(bindings.span, role))
    }

    /// Takes the parameter's arguments from the front of `arguments`.
    fn operand(&mut self, param: &Param, arguments: &mut &[Argument<'a>], bindings: &Bindings) -> Checked {
        let omitted = match (param.given, param.ty) {
            (Given::Rest, builtins::Ty::Array(each)) => {
                let items = self.gather(std::mem::take(arguments), |checker, argument| {
                    checker.argument_for(each, argument, bindings)
                })?;
                return Ok(node::node(ExprKind::Array(items), self.instantiate(&param.ty, bindings), bindings.span));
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
                return Ok(node::node(ExprKind::Map(Vec::new()), self.instantiate(param.ty.core(), bindings), span));
            }
        };
        self.argument_for(&param.ty, &Argument::Ready(value), bindings)
    }

    fn argument_for(&mut self, ty: &builtins::Ty, argument: &Argument<'a>, bindings: &Bindings) -> Checked {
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
            builtins::Ty::SortKey => return (self.slot(bindings.span, Role::Key), Gives::SortKey),
            builtins::Ty::Reply(reply) => (self.instantiate(reply, bindings), Gives::Reply),
            builtins::Ty::Outcome => (Ty::NULL, Gives::Outcome),
            _ => {
                let ty = self.instantiate(result, bindings);
                return (self.types.fixed(ty), Gives::Value);
            }
        };
        // It also takes `Error`, once the callback is seen to return one.
        let slot = self.slot(bindings.span, Role::Element);
        if self.types.is_open(slot) {
            self.types.dictate(slot, usual);
        }
        (slot, gives)
    }

    fn called(&mut self, which: Builtin, operands: Vec<Expr>, bindings: &Bindings, call: Call<'a, '_>) -> Checked {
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

    pub(super) fn instantiate(&mut self, ty: &builtins::Ty, bindings: &Bindings) -> Ty {
        use builtins::Ty as Declared;
        match *ty {
            // These say how an argument or a result is treated, and stand for no one type.
            Declared::Any | Declared::JsonKey | Declared::Inferred | Declared::SortKey => Ty::NEVER,
            Declared::Never => Ty::NEVER,
            Declared::Null | Declared::Outcome => Ty::NULL,
            Declared::Bool | Declared::Truth => Ty::BOOL,
            Declared::Int => Ty::INT,
            Declared::Float => Ty::FLOAT,
            Declared::Str => Ty::STR,
            Declared::Json => Ty::JSON,
            Declared::Named => bindings.named,
            Declared::Headers => self.headers_type(),
            Declared::Library(which) => self.library_type(which),
            Declared::Generic(which, argument) => {
                let argument = match *argument {
                    Declared::Var(var) => self.slot_of_variable(var, bindings),
                    _ => self.part_slot(argument, bindings),
                };
                self.types.intern(Kind::Library(which, Some(argument)))
            }
            Declared::Var(var) => {
                let slot = self.slot_of_variable(var, bindings);
                self.types.read(slot)
            }
            // The keys of a map that nothing fills are strings.
            Declared::Array(keys @ Declared::Var(Var::K)) if self.instantiate(keys, bindings) == Ty::NEVER => {
                self.types.array_of(Ty::STR)
            }
            Declared::Array(element) => {
                let element = self.part_slot(element, bindings);
                self.types.intern(Kind::Array(element))
            }
            Declared::Map(key, value) => {
                let kind = Kind::Map(self.part_slot(key, bindings), self.part_slot(value, bindings));
                self.types.intern(kind)
            }
            Declared::Optional(inner) => {
                let inner = self.instantiate(inner, bindings);
                self.types.or(inner, Ty::NULL)
            }
            Declared::Fallible(inner) | Declared::Reply(inner) => {
                let inner = self.instantiate(inner, bindings);
                self.types.or(inner, Ty::ERROR)
            }
            Declared::Function(params, result) => {
                let params: Vec<Ty> = params.iter().map(|param| self.instantiate(param, bindings)).collect();
                let result = self.instantiate(result, bindings);
                let site = self.site(bindings.span, Role::Key);
                let types = &mut self.types;
                let declared = || types.declared_signature(&params, result);
                let signature = *self.site_signatures.entry(site).or_insert_with(declared);
                self.types.intern(Kind::Function(signature))
            }
        }
    }

    /// The slot for what a container holds. It is open only for a variable that this call infers.
    fn part_slot(&mut self, part: &builtins::Ty, bindings: &Bindings) -> Slot {
        match *part {
            builtins::Ty::Var(var) if bindings.of_receiver[var as usize].is_none() => {
                self.slot_of_variable(var, bindings)
            }
            _ => {
                let ty = self.instantiate(part, bindings);
                self.types.fixed(ty)
            }
        }
    }

    fn type_read_from_json(&mut self, argument: &Argument<'a>) -> Checked<Ty> {
        let ty = if let Argument::Written(expr) = argument { self.named_type(expr)? } else { None };
        let Some(ty) = ty.filter(|&ty| self.json_members(ty) == ty) else {
            let error = Diagnostic::error(argument.span(), "expected a type that JSON can be read as");
            return self.fail(error.help("for example a model, or `array<Item>`"));
        };
        self.expect_json_in(ty);
        Ok(ty)
    }

    fn check_regex(&mut self, row: &Row, operands: &[Expr]) -> Checked<()> {
        if let Some(position) = row.position_of(Sense::Regex)
            && let Expr { kind: ExprKind::Literal(Literal::Str(pattern)), span, .. } = &operands[position]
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
