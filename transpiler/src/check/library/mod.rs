//! Calls of built-ins: finds the declaration that a call means, and types the call as its `Typing`
//! says.
//!
//! ```text
//! math.max(count, 2.5)    MaxFloat(IntToFloat(count), 2.5)
//! ```

mod arrays;
mod database;
mod global;
mod headers;
mod numbers;
mod serialised;
mod signature;

pub use self::serialised::unserialisable;
use crate::builtins::{self, Builtin, LibraryType, Owner, Typing};
use crate::check::arguments::{Argument, Call};
use crate::check::declarations::wrong_count;
use crate::check::node::{self, Typed};
use crate::check::types::{Kind, Ty};
use crate::check::{Checked, Checker, Halt, Want};
use crate::diagnostic::Diagnostic;
use crate::ir::{Expr, ExprKind};
use crate::span::Span;

impl<'a> Checker<'a> {
    pub fn call_library(
        &mut self,
        namespace: &str,
        name: &str,
        at: Span,
        call: Call<'a, '_>,
    ) -> Checked {
        let Ok(overloads) = self.library_rows(namespace, name, at) else {
            return self.abandon(call);
        };
        self.call_builtin(&overloads, None, call)
    }

    /// The overloads of a module's function, of which there is at least one.
    pub fn library_rows(&mut self, namespace: &str, name: &str, at: Span) -> Checked<Vec<Builtin>> {
        let overloads: Vec<Builtin> = Builtin::members_of(namespace)
            .filter(|which| which.row().name == name)
            .collect();
        if !overloads.is_empty() {
            return Ok(overloads);
        }
        let functions = Builtin::members_of(namespace).map(|which| which.row().name);
        let submodules = builtins::submodules(namespace).map(|(name, _)| name);
        let types = LibraryType::in_module(namespace).map(|which| which.row().name);
        let mut names = Vec::new();
        for name in functions.chain(submodules).chain(types) {
            if !names.contains(&name) {
                names.push(name);
            }
        }
        let mut error = Diagnostic::error(at, format!("`{namespace}` has no `{name}`"))
            .suggest(name, names.iter().copied());
        if error.help.is_empty() {
            error = error.help(format!("it has `{}`", names.join("`, `")));
        }
        self.fail(error)
    }

    /// Calls one of the overloads, of which there is at least one.
    pub fn call_builtin(
        &mut self,
        overloads: &[Builtin],
        receiver: Option<Expr>,
        call: Call<'a, '_>,
    ) -> Checked {
        let fitting = self.taking_as_many(overloads, call)?;
        let which = fitting[0];
        let receiver = match receiver {
            Some(json) if json.ty() == Ty::JSON && which.row().params[0].ty.is_collection() => {
                return self.json_array_method(overloads, json, call);
            }
            Some(array) if let Some(result) = self.result_without_elements(which, &array, call) => {
                return node::preceded(node::effects(array), result);
            }
            receiver => receiver,
        };
        let required = |receiver: Option<Expr>| receiver.ok_or(Halt::Failed);
        match which.row().typing {
            Typing::Signature if fitting.len() > 1 => self.call_nearest(&fitting, receiver, call),
            Typing::Signature => self.call_by_signature(which, receiver, call),
            Typing::Print => self.print(which, call),
            Typing::Conversion => self.call_global(
                crate::resolve::Predeclared::named(which.row().name).ok_or(Halt::Failed)?,
                call,
            ),
            Typing::Absolute => self.of_either_number(Some(overloads[0]), overloads[1], call),
            Typing::Rounding => self.of_either_number(None, which, call),
            Typing::Extreme => self.extreme(overloads[0], overloads[1], call),
            Typing::Pop => self.pop(which, required(receiver)?, call),
            Typing::Search => self.search(which, required(receiver)?, call),
            Typing::Sum => self.sum(required(receiver)?, call.span),
            Typing::Sort => self.sort(which, required(receiver)?, call),
            Typing::Reduce => self.reduce(required(receiver)?, call),
            Typing::ParseBody => self.parse_body(required(receiver)?, call),
            Typing::WriteRow => {
                let row = self.argument(&call.arguments[0], Want::Value)?;
                self.write_row(which, row, call.span)
            }
            Typing::WriteRows => self.write_rows(call),
            Typing::DeleteAll => self.delete_all(call),
            Typing::Query => {
                let error = Diagnostic::error(call.span, "a query needs its conditions");
                self.refuse_call(
                    error.help("write `db.find(Model) { … }`, with empty braces for every row"),
                    call,
                )
            }
        }
    }

    /// The overloads that take as many arguments as are given, of which there is at least one.
    fn taking_as_many(
        &mut self,
        overloads: &[Builtin],
        call: Call<'a, '_>,
    ) -> Checked<Vec<Builtin>> {
        let given = call.arguments.len();
        let takes_as_many = |which: &Builtin| {
            let (least, most) = which.row().argument_counts();
            (least..=most).contains(&given)
        };
        let fitting: Vec<Builtin> = overloads.iter().copied().filter(takes_as_many).collect();
        if !fitting.is_empty() {
            return Ok(fitting);
        }
        let counts = || overloads.iter().map(|which| which.row().argument_counts());
        let least = counts().map(|(least, _)| least).min().unwrap_or(0);
        let most = counts().map(|(_, most)| most).max().unwrap_or(0);
        let error = Diagnostic::error(
            call.span,
            wrong_count(overloads[0].row().name, least, most, given),
        );
        self.refuse_call(error, call).map(|_| fitting)
    }

    /// Calls the overload whose parameters are nearest to the arguments' types.
    fn call_nearest(
        &mut self,
        overloads: &[Builtin],
        receiver: Option<Expr>,
        call: Call<'a, '_>,
    ) -> Checked {
        let values = self
            .values(call.arguments)
            .map_err(|halt| halt.after_values(receiver.clone()))?;
        let types: Vec<Ty> = receiver.iter().chain(&values).map(Typed::ty).collect();
        let Some(nearest) = self.nearest(overloads.iter().copied(), &types) else {
            let given: Vec<String> = values
                .iter()
                .map(|value| self.describe(value.ty()))
                .collect();
            let message = format!(
                "`{}` does not take `({})`",
                overloads[0].row().name,
                given.join(", ")
            );
            let forms: Vec<String> = overloads
                .iter()
                .map(|which| which.row().signature())
                .collect();
            return self.fail(
                Diagnostic::error(call.span, message)
                    .help(format!("there are `{}`", forms.join("`, `"))),
            );
        };
        let arguments: Vec<Argument> = values.into_iter().map(Argument::Ready).collect();
        self.call_by_signature(
            nearest,
            receiver,
            Call {
                arguments: &arguments,
                ..call
            },
        )
    }

    /// `message.json(T)` is `json.parse(message.body, T)`.
    fn parse_body(&mut self, message: Expr, call: Call<'a, '_>) -> Checked {
        let Kind::Model(model) = self.types.kind(message.ty()) else {
            return Err(Halt::Failed);
        };
        let position = self.program[model]
            .fields
            .iter()
            .position(|field| field.name == "body")
            .ok_or(Halt::Failed)?;
        let body = node::node(
            ExprKind::Field(Box::new(message), position),
            Ty::STR,
            call.span,
        );
        let arguments = [Argument::Ready(body), call.arguments[0].clone()];
        self.call_by_signature(
            Builtin::ParseJsonAs,
            None,
            Call {
                arguments: &arguments,
                ..call
            },
        )
    }

    pub fn constant(&mut self, module: &'static str, name: &str, span: Span) -> Checked {
        let which = Builtin::named(Owner::Constant(module), name)
            .next()
            .ok_or(Halt::Failed)?;
        self.call_by_signature(
            which,
            None,
            Call {
                arguments: &[],
                span,
                want: Want::Value,
            },
        )
    }

    pub fn read_property(&mut self, which: Builtin, base: Expr, span: Span) -> Checked {
        self.call_by_signature(
            which,
            Some(base),
            Call {
                arguments: &[],
                span,
                want: Want::Value,
            },
        )
    }

    /// Applies an operator or a conversion.
    pub fn apply(&mut self, which: Builtin, operands: Vec<Expr>, span: Span) -> Checked {
        let arguments: Vec<Argument> = operands.into_iter().map(Argument::Ready).collect();
        self.call_by_signature(
            which,
            None,
            Call {
                arguments: &arguments,
                span,
                want: Want::Value,
            },
        )
    }
}
