//! Calls that the table of built-ins describes, and the functions of the standard modules.

use super::body::Gives;
use super::call::{Argument, Call};
use super::closure::Callback;
use super::describe::wrong_count;
use super::node::{self, Typed, builtin, text};
use super::types::{Kind, Ty};
use super::unit::Role;
use super::{Checked, Checker, Halt, Want};
use crate::builtins::{self, Builtin, Owner};
use crate::diagnostic::Diagnostic;
use crate::ir::{Expr, ExprKind, Literal};
use crate::span::Span;

impl<'a> Checker<'a> {
    pub(super) fn call_library(
        &mut self,
        namespace: &'static str,
        name: &str,
        at: Span,
        call: Call<'a, '_>,
    ) -> Checked {
        if let ("db", "deleteAll") = (namespace, name) {
            return self.delete_all(call);
        }
        let Ok(rows) = self.library_rows(namespace, name, at) else { return self.abandon(call) };
        match rows[0] {
            Builtin::AbsInt | Builtin::Floor | Builtin::Ceil | Builtin::Round => self.unary_math(rows[0], call),
            Builtin::MinInt => self.extreme([Builtin::MinInt, Builtin::MinFloat], call),
            Builtin::MaxInt => self.extreme([Builtin::MaxInt, Builtin::MaxFloat], call),
            Builtin::ParseJson if call.arguments.len() == 2 => {
                let source = self.argument_as(&call.arguments[0], Ty::STR)?;
                self.parse_json_as(source, &call.arguments[1], call.span)
            }
            Builtin::Save | Builtin::SaveAll | Builtin::InsertRow | Builtin::Delete | Builtin::Transaction => {
                self.call_database(rows[0], call)
            }
            _ => self.call_rows(&rows, None, call),
        }
    }

    /// The overloads of a module's function, of which there is at least one.
    pub(super) fn library_rows(&mut self, namespace: &'static str, name: &str, at: Span) -> Checked<Vec<Builtin>> {
        let members = || {
            Builtin::ALL
                .iter()
                .filter(|which| [Owner::Module(namespace), Owner::Constant(namespace)].contains(&which.row().owner))
        };
        let rows: Vec<Builtin> = members().filter(|which| which.row().name == name).copied().collect();
        if !rows.is_empty() {
            return Ok(rows);
        }
        let mut names: Vec<&str> = members().map(|which| which.row().name).collect();
        names.extend(match namespace {
            "db" => &["find", "deleteAll"][..],
            "http" => &["client", "Request"],
            _ => &[],
        });
        names.dedup();
        let mut error =
            Diagnostic::error(at, format!("`{namespace}` has no `{name}`")).suggest(name, names.iter().copied());
        if error.help.is_empty() {
            error = error.help(format!("it has `{}`", names.join("`, `")));
        }
        self.fail(error)
    }

    /// Calls the overload that takes as many arguments as are given.
    pub(super) fn call_rows(&mut self, rows: &[Builtin], receiver: Option<Expr>, call: Call<'a, '_>) -> Checked {
        let (skipped, given) = (usize::from(receiver.is_some()), call.arguments.len());
        let most = |which: &Builtin| which.row().params.len() - skipped;
        let least = |which: &Builtin| most(which) - optional_count(*which);
        let Some(&which) = rows.iter().find(|which| (least(which)..=most(which)).contains(&given)) else {
            let (least, most) = (rows.iter().map(least).min().unwrap_or(0), rows.iter().map(most).max().unwrap_or(0));
            return self
                .refuse_call(Diagnostic::error(call.span, wrong_count(rows[0].row().name, least, most, given)), call);
        };
        let receiver_type = receiver.as_ref().map_or(Ty::NEVER, Typed::ty);
        let mut params = &which.row().params[skipped..];
        let takes_callback = matches!(params.last(), Some((builtins::Pass::Store, _)));
        params = &params[..params.len() - usize::from(takes_callback)];
        let values =
            self.gather(params.iter().enumerate(), |checker, (position, (_, ty))| match call.arguments.get(position) {
                Some(argument) => checker.table_argument(argument, *ty, receiver_type),
                None => Ok(checker.omitted_argument(*ty, call.span)),
            });
        let mut operands = values.map_err(|halt| halt.after_values(receiver.clone()))?;
        operands.splice(0..0, receiver);
        if let Some(callback) = call.arguments.last().filter(|_| takes_callback) {
            return self.call_with_handler(which, operands, callback, call.span);
        }
        self.check_pattern(which, &operands)?;
        let result = self.table_type(which.row().result, receiver_type);
        let made = builtin(which, operands, result, call.span);
        if result == Ty::NEVER { Err(Halt::diverges(made)) } else { Ok(self.fresh(made)) }
    }

    fn table_argument(&mut self, argument: &Argument<'a>, ty: builtins::Ty, receiver: Ty) -> Checked {
        match (ty, self.types.kind(receiver)) {
            (builtins::Ty::Element, Kind::Array(contents)) => {
                let want = self.want_for(contents);
                let value = self.argument(argument, want)?;
                self.convert_into(value, contents)
            }
            (builtins::Ty::Key, Kind::Map(keys, _)) => {
                let key = self.argument(argument, Want::Value)?;
                self.note_sought(receiver, &key);
                self.map_key(key, keys)
            }
            (builtins::Ty::Any, Kind::Json) => {
                let key = self.argument(argument, Want::Value)?;
                self.json_key(key)
            }
            (builtins::Ty::Any, _) => self.argument(argument, Want::Value),
            (builtins::Ty::Headers, _) => {
                let headers = self.argument(argument, Want::Value)?;
                self.headers(headers)
            }
            _ => {
                let ty = self.table_type(ty, receiver);
                self.argument_as(argument, ty)
            }
        }
    }

    fn omitted_argument(&mut self, ty: builtins::Ty, span: Span) -> Expr {
        match ty {
            builtins::Ty::Headers => node::node(ExprKind::Map(Vec::new()), self.headers_type(), span),
            builtins::Ty::Any => text("", span),
            _ => text(" ", span),
        }
    }

    /// A map from names to strings, arrays of them, or either.
    fn headers(&mut self, headers: Expr) -> Checked {
        let list = self.types.array_of(Ty::STR);
        let either = self.types.or(Ty::STR, list);
        let mut values = either;
        for member in self.types.members(headers.ty()) {
            let Kind::Map(_, contents) = self.types.kind(member) else { continue };
            let given = self.types.read(contents);
            let has_text = self.types.has(given, Ty::STR) || self.types.has(given, Ty::JSON);
            let has_list = self.types.filter(given, |_, kind| matches!(kind, Kind::Array(_))) != Ty::NEVER;
            values = match (has_text, has_list) {
                _ if given == Ty::JSON => either,
                (true, true) => either,
                (true, false) => Ty::STR,
                (false, _) => list,
            };
        }
        let ty = self.types.map_of(Ty::STR, values);
        self.convert(headers, ty)
    }

    fn table_type(&mut self, ty: builtins::Ty, receiver: Ty) -> Ty {
        use builtins::Ty as Written;
        match ty {
            Written::Never | Written::Any | Written::Rule => Ty::NEVER,
            Written::Null => Ty::NULL,
            Written::Bool => Ty::BOOL,
            Written::Int => Ty::INT,
            Written::Float => Ty::FLOAT,
            Written::Str => Ty::STR,
            Written::Json => Ty::JSON,
            Written::Server => Ty::SERVER,
            Written::Request => Ty::REQUEST,
            Written::Response => Ty::RESPONSE,
            Written::Headers => self.headers_type(),
            Written::Element => self.element_type(receiver),
            Written::Key => match self.types.kind(receiver) {
                Kind::Map(keys, _) => self.types.read(keys),
                _ => Ty::NEVER,
            },
            Written::Entries => receiver,
            Written::Elements => self.table_type(Written::Array(&Written::Element), receiver),
            Written::Array(&Written::Key) if self.table_type(Written::Key, receiver) == Ty::NEVER => {
                self.types.array_of(Ty::STR)
            }
            Written::Array(element) => {
                let element = self.table_type(*element, receiver);
                self.types.array_of(element)
            }
            Written::Optional(inner) | Written::Fallible(inner) => {
                let inner = self.table_type(*inner, receiver);
                self.types.or(inner, if matches!(ty, Written::Optional(_)) { Ty::NULL } else { Ty::ERROR })
            }
        }
    }

    /// A route, a middleware or a job.
    fn call_with_handler(
        &mut self,
        which: Builtin,
        operands: Vec<Expr>,
        handler: &Argument<'a>,
        span: Span,
    ) -> Checked {
        let (params, usual, gives) = match which {
            Builtin::Every | Builtin::Cron => (Vec::new(), Ty::NULL, Gives::Outcome),
            Builtin::Middleware => {
                let (site, types) = (self.site(span, Role::Key), &mut self.types);
                let next = *self
                    .site_signatures
                    .entry(site)
                    .or_insert_with(|| types.declared_signature(&[Ty::REQUEST], Ty::RESPONSE));
                (vec![Ty::REQUEST, self.types.intern(Kind::Function(next))], Ty::RESPONSE, Gives::Response)
            }
            _ => (vec![Ty::REQUEST], Ty::RESPONSE, Gives::Response),
        };
        let result = self.slot(span, Role::Element);
        if self.types.is_open(result) {
            self.types.dictate(result, usual);
        }
        let callback = Callback { params: &params, result, gives };
        self.with_callback(operands, handler, callback, |_, operands| Ok(builtin(which, operands, Ty::NULL, span)))
    }

    fn check_pattern(&mut self, which: Builtin, operands: &[Expr]) -> Checked<()> {
        if which.row().owner == Owner::Module("regex")
            && let Some(Expr { kind: ExprKind::Literal(Literal::Str(pattern)), span, .. }) = operands.first()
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

    pub(super) fn parse_json_as(&mut self, source: Expr, target: &Argument<'a>, span: Span) -> Checked {
        let ty = if let Argument::Written(expr) = target { self.named_type(expr)? } else { None };
        let Some(ty) = ty.filter(|&ty| self.json_members(ty) == ty) else {
            let error = Diagnostic::error(target.span(), "expected a type that JSON can be read as");
            return self.fail(error.help("for example a model, or `array<Item>`"));
        };
        self.expect_json_in(ty);
        Ok(builtin(Builtin::ParseJsonAs, vec![source], self.types.or(ty, Ty::ERROR), span))
    }

    /// A number that keeps its being an integer or a float.
    fn number(&mut self, argument: &Argument<'a>) -> Checked {
        let value = self.argument(argument, Want::Value)?;
        let numbers = self.types.filter(value.ty(), |member, _| member.is_number() || member == Ty::JSON);
        let ty = match numbers {
            Ty::NEVER => Ty::FLOAT,
            Ty::JSON => self.types.or(Ty::INT, Ty::FLOAT),
            _ => numbers,
        };
        self.convert(value, ty)
    }

    fn unary_math(&mut self, which: Builtin, call: Call<'a, '_>) -> Checked {
        self.check_count(which.row().name, 1, 1, call)?;
        let number = self.number(&call.arguments[0])?;
        let members = self.types.members(number.ty());
        self.split(number, &members, |_, number| {
            Ok(match (which, number.ty()) {
                (Builtin::AbsInt, Ty::FLOAT) => builtin(Builtin::AbsFloat, vec![number], Ty::FLOAT, call.span),
                (Builtin::AbsInt, _) | (_, Ty::FLOAT) => builtin(which, vec![number], Ty::INT, call.span),
                _ => number,
            })
        })
    }

    fn extreme(&mut self, [of_integers, of_floats]: [Builtin; 2], call: Call<'a, '_>) -> Checked {
        let mut numbers = self.gather(call.arguments, Self::number)?.into_iter();
        let Some(first) = numbers.next() else {
            return self.refuse(call.span, format!("`{}` takes at least 1 argument", of_integers.row().name));
        };
        numbers.try_fold(first, |best, next| {
            let chosen = self.each_pair(
                best,
                next,
                |_, _, _| true,
                |_, best, next| {
                    let (best, next) = Self::balanced(best, next);
                    let ty = best.ty();
                    Ok(builtin(if ty == Ty::INT { of_integers } else { of_floats }, vec![best, next], ty, call.span))
                },
            );
            chosen.unwrap_or(Err(Halt::Failed))
        })
    }
}

/// How many of its last parameters a script may leave out.
fn optional_count(which: Builtin) -> usize {
    match which {
        Builtin::LocalRequest => 2,
        Builtin::PadStart | Builtin::PadEnd => 1,
        _ => usize::from(which.row().owner == Owner::Module("http.client")),
    }
}
