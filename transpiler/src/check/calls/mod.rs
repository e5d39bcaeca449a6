//! Calls of the script's own functions, constructors and function values.
//!
//! ```text
//! greet("Ida")    Call(the unit of `greet` for a string, ["Ida", each default])
//! ```

mod methods;

use crate::check::arguments::{Argument, Call};
use crate::check::declarations::{Definition, DefinitionId, Meaning, literal, wrong_count};
use crate::check::node::{self, Typed, null, preceded};
use crate::check::types::{Kind, Signature, Ty, UnitId};
use crate::check::units::ArgumentKey;
use crate::check::{Checked, Checker, Halt, Want};
use crate::diagnostic::Diagnostic;
use crate::ir::{Expr, ExprKind, FunctionId, ModelId, Stmt};
use crate::span::Span;
use crate::syntax;

impl<'a> Checker<'a> {
    pub fn call(&mut self, callee: &'a syntax::Expr, call: Call<'a, '_>) -> Checked {
        let called = match (self.meaning(callee), &callee.kind) {
            (Ok(Some(meaning)), _) => return self.call_meaning(meaning, call),
            (
                Ok(None),
                syntax::ExprKind::Member {
                    base,
                    name,
                    optional,
                },
            ) if !self.is_file_module(base) => {
                return self.method_call(base, name, *optional, call);
            }
            (Ok(None), _) => self.expr(callee, Want::Value),
            (Err(halt), _) => Err(halt),
        };
        match called {
            Ok(called) => self.call_value(called, call),
            Err(Halt::Failed) => self.abandon(call),
            Err(halt) => Err(halt),
        }
    }

    pub fn call_meaning(&mut self, meaning: Meaning<'a>, call: Call<'a, '_>) -> Checked {
        match meaning {
            Meaning::Function(definition) => self.call_named(definition, None, call),
            Meaning::Extern(id) => {
                let (unit, signature) = self.extern_unit(id, call.span)?;
                let arguments = self.pass(signature, &self.names[id].name, call)?;
                let result = self.types.result_of(signature);
                Ok(node::node(
                    ExprKind::Call(FunctionId(unit.0), arguments),
                    result,
                    call.span,
                ))
            }
            Meaning::Predeclared(which) => self.call_global(which, call),
            Meaning::Library(namespace, name) => {
                self.call_library(namespace, &name.text, name.span, call)
            }
            Meaning::Type(ty) if let Some(overloads) = self.declared_constructors(ty) => {
                self.call_builtin(&overloads, None, call)
            }
            Meaning::Type(ty) => match self.types.kind(ty) {
                Kind::Model(model) => self.construct(model, call),
                kind => {
                    let mut error = Diagnostic::error(
                        call.span,
                        format!("{} has no constructor", self.quoted(ty)),
                    );
                    let help = "name one of its members, or use `fromValue(…)`";
                    error
                        .help
                        .extend(matches!(kind, Kind::Enum(_)).then(|| help.into()));
                    self.refuse_call(error, call)
                }
            },
            Meaning::Namespace(name) => self.refuse_call(
                Diagnostic::error(call.span, format!("`{name}` is a module, not a function")),
                call,
            ),
        }
    }

    fn call_named(
        &mut self,
        id: DefinitionId,
        receiver: Option<Expr>,
        call: Call<'a, '_>,
    ) -> Checked {
        let &Definition {
            name,
            function,
            used,
            ..
        } = self.definition(id);
        self.declared.definitions[id.0].is_called = true;
        let required = function
            .params
            .iter()
            .take_while(|param| param.default.is_none())
            .count();
        self.check_count(&name.text, required, function.params.len(), call)?;
        let mut keys = Vec::new();
        let given = self.gather(
            function.params.iter().zip(call.arguments),
            |checker, (param, argument)| checker.keyed_argument(param, argument, &mut keys),
        );
        let mut values = given.map_err(|halt| halt.after_values(receiver.clone()))?;
        values.splice(0..0, receiver);
        let mut stmts = Vec::new();
        let filled = self.fill_defaults(function, &mut values, &mut keys, &mut stmts, call.span);
        filled.map_err(|halt| halt.after(stmts.clone()))?;

        let unit = self.specialise(id, keys, call.span)?;
        let mut values = values.into_iter();
        let mut operands: Vec<Expr> = values
            .by_ref()
            .take(usize::from(self.is_method(id)))
            .collect();
        for (position, value) in values.enumerate() {
            let ty = match (
                self.units[unit].keys[position],
                &function.params[position].annotation,
            ) {
                (ArgumentKey::Type(_), _) => continue,
                (ArgumentKey::Value(_), Some(annotation)) => {
                    // Passing JSON changes what a bare annotation means.
                    let declared = self.annotation(annotation, unit)?;
                    if self.types.has(value.ty(), Ty::JSON) {
                        self.convert(value.clone(), declared)?;
                    }
                    self.annotation(annotation, unit)?
                }
                (ArgumentKey::Value(ty), None) => ty,
                (ArgumentKey::Declared, _) => value.ty(),
            };
            operands.push(self.convert(value, ty)?);
        }
        if call.want != Want::Nothing {
            self.types.raise(used);
        }
        self.frame.uses.push((unit, call.span));
        self.run(unit);
        self.after_call(unit);
        let result = match &function.result {
            Some(declared) => self.annotation(declared, unit)?,
            None if self.types.is_raised(used) => self.types.read(self.units[unit].result),
            None => Ty::NULL,
        };
        preceded(
            stmts,
            self.returned(ExprKind::Call(FunctionId(unit.0), operands), result, call),
        )
    }

    fn is_method(&self, id: DefinitionId) -> bool {
        matches!(self.definition(id).kind, crate::ir::FunctionKind::Method(_))
    }

    fn keyed_argument(
        &mut self,
        param: &'a syntax::Param,
        argument: &Argument<'a>,
        keys: &mut Vec<ArgumentKey>,
    ) -> Checked {
        if let (None, Argument::Written(expr)) = (&param.annotation, argument)
            && let Some(Meaning::Type(ty)) = self.meaning(expr)?
            && self
                .names
                .declaration(param.name.span)
                .is_some_and(|id| !self.names[id].reassigned)
        {
            keys.push(ArgumentKey::Type(ty));
            return Ok(null(expr.span));
        }
        if let Some(annotation) = param
            .annotation
            .as_ref()
            .filter(|annotation| self.is_complete(annotation))
        {
            keys.push(ArgumentKey::Declared);
            let ty = self.annotation(annotation, UnitId::NONE)?;
            return self.argument_as(argument, ty);
        }
        let is_optional = matches!(
            param.annotation,
            Some(syntax::Type {
                kind: syntax::TypeKind::Optional(_),
                ..
            })
        );
        let value = self.argument(
            argument,
            if is_optional {
                Want::Nullable
            } else {
                Want::Value
            },
        )?;
        if matches!(&value.kind, ExprKind::Array(parts) if parts.is_empty())
            || matches!(&value.kind, ExprKind::Map(parts) if parts.is_empty())
        {
            self.specialisations.empty_arguments.insert(value.span);
        }
        keys.push(ArgumentKey::Value(value.ty()));
        Ok(value)
    }

    /// Adds the defaults of the parameters that a call leaves out. They may name the arguments
    /// before them.
    fn fill_defaults(
        &mut self,
        function: &'a syntax::Function,
        values: &mut Vec<Expr>,
        keys: &mut Vec<ArgumentKey>,
        stmts: &mut Vec<Stmt>,
        call: Span,
    ) -> Checked<()> {
        let receivers = values.len() - keys.len();
        let known_aliases = self.frame.aliases.len();
        if keys.len() < function.params.len() && self.frame.filling.contains(&function.span) {
            return self.refuse(call, "this default value needs itself");
        }
        self.frame.filling.push(function.span);
        let outer_this = self.frame.this_alias.clone();
        let mut outcome = Ok(());
        for param in &function.params[keys.len()..] {
            let Some(default) = &param.default else {
                continue;
            };
            if literal(default).is_none() {
                for (position, value) in values.iter_mut().enumerate() {
                    let earlier = position
                        .checked_sub(receivers)
                        .map(|position| &function.params[position].name);
                    if !matches!(value.kind, ExprKind::Variable(variable) if self.program[variable].constant)
                    {
                        *value = self.bind(
                            earlier.map_or("receiver", |name| &name.text),
                            value.clone(),
                            stmts,
                        );
                    }
                    match earlier {
                        Some(name) => self
                            .frame
                            .aliases
                            .extend(self.names.declaration(name.span).zip(Some(value.clone()))),
                        None => self.frame.this_alias = Some(value.clone()),
                    }
                }
            }
            let argument = Argument::Written(default);
            match self.in_variant(call.start ^ call.end.rotate_left(16), |checker| {
                checker.keyed_argument(param, &argument, keys)
            }) {
                Ok(value) => values.push(value),
                Err(halt) => {
                    outcome = Err(halt);
                    break;
                }
            }
        }
        self.frame.aliases.truncate(known_aliases);
        self.frame.this_alias = outer_this;
        self.frame.filling.pop();
        outcome
    }

    fn construct(&mut self, model: ModelId, call: Call<'a, '_>) -> Checked {
        let given = call.arguments.len();
        let name = self.program[model].name.clone();
        let fields = self.program[model]
            .fields
            .iter()
            .filter(|field| !field.generated)
            .count();
        let customs = self.declared.models[model.0 as usize].constructors.clone();
        let takes_as_many = |constructor: &DefinitionId| {
            let params = &self.definition(*constructor).function.params;
            params.len() >= given && params[given..].iter().all(|param| param.default.is_some())
        };
        let mut candidates: Vec<Option<DefinitionId>> =
            (fields == given).then_some(None).into_iter().collect();
        candidates.extend(customs.iter().copied().filter(takes_as_many).map(Some));
        match candidates[..] {
            [] if customs.is_empty() => {
                let names: Vec<&str> = self.program[model].fields[..fields]
                    .iter()
                    .map(|field| &*field.name)
                    .collect();
                let error = Diagnostic::error(call.span, wrong_count(&name, fields, fields, given));
                self.refuse_call(
                    error.help(format!("write `{name}({})`", names.join(", "))),
                    call,
                )
            }
            [only] => self.call_constructor(model, only, call),
            _ => {
                let values = self.values(call.arguments)?;
                let ranked = candidates.into_iter().filter_map(|candidate| {
                    Some((
                        self.constructor_distance(model, candidate, &values)?,
                        candidate,
                    ))
                });
                let Some((_, best)) = ranked.min_by_key(|(distance, _)| *distance) else {
                    let types: Vec<String> = values
                        .iter()
                        .map(|value| self.describe(value.ty()))
                        .collect();
                    return self.refuse(
                        call.span,
                        format!("no constructor of `{name}` takes `({})`", types.join(", ")),
                    );
                };
                let arguments: Vec<Argument> = values.into_iter().map(Argument::Ready).collect();
                self.call_constructor(
                    model,
                    best,
                    Call {
                        arguments: &arguments,
                        ..call
                    },
                )
            }
        }
    }

    fn constructor_distance(
        &mut self,
        model: ModelId,
        custom: Option<DefinitionId>,
        values: &[Expr],
    ) -> Option<u32> {
        let distances = values.iter().enumerate().map(|(position, value)| {
            let ty = match custom
                .map(|custom| &self.definition(custom).function.params[position].annotation)
            {
                None => self.field_type(model, position),
                Some(Some(annotation)) => self.annotation(annotation, UnitId::NONE),
                Some(None) => return Some(8),
            };
            self.distance(value.ty(), ty.ok()?)
        });
        distances.sum()
    }

    fn call_constructor(
        &mut self,
        model: ModelId,
        custom: Option<DefinitionId>,
        call: Call<'a, '_>,
    ) -> Checked {
        if let Some(custom) = custom {
            return self.call_named(custom, None, call);
        }
        let fields = self.gather(
            call.arguments.iter().enumerate(),
            |checker, (position, argument)| {
                let ty = checker.field_type(model, position)?;
                checker.argument_as(argument, ty)
            },
        )?;
        Ok(node::node(
            ExprKind::Construct(model, fields),
            self.types.intern(Kind::Model(model)),
            call.span,
        ))
    }

    pub fn call_value(&mut self, callee: Expr, call: Call<'a, '_>) -> Checked {
        let is_function =
            |checker: &mut Self, member| matches!(checker.types.kind(member), Kind::Function(_));
        self.each_suitable(callee, is_function, |checker, callee| {
            let Kind::Function(signature) = checker.types.kind(callee.ty()) else {
                let message = format!(
                    "{} is {}, not a function",
                    checker.excerpt(&callee),
                    checker.quoted(callee.ty())
                );
                return checker.refuse_call(Diagnostic::error(callee.span, message), call);
            };
            let name = checker
                .sources
                .text(callee.span)
                .lines()
                .next()
                .unwrap_or_default();
            let arguments = checker
                .pass(signature, name, call)
                .map_err(|halt| halt.after_values([callee.clone()]))?;
            if call.want != Want::Nothing {
                checker.types.use_result(signature);
            }
            for body in checker.types.bodies(signature) {
                checker.run(body);
                checker.after_call(body);
            }
            let result = checker.types.result_of(signature);
            checker.returned(
                ExprKind::CallValue(Box::new(callee), arguments),
                result,
                call,
            )
        })
    }

    fn pass(&mut self, signature: Signature, name: &str, call: Call<'a, '_>) -> Checked<Vec<Expr>> {
        self.types
            .settle_count(signature, call.arguments.len(), call.span);
        let params = self.types.shape(signature).params.unwrap_or_default();
        self.check_count(name, params.len(), params.len(), call)?;
        self.gather(
            params.into_iter().zip(call.arguments),
            |checker, (slot, argument)| {
                let want = checker.want_for(slot);
                let value = checker.argument(argument, want)?;
                checker.convert_into(value, slot)
            },
        )
    }
}
