//! The body of a unit: its parameters, and how results leave it.

use super::node::{self, Typed, builtin, effects, fault, null, statement, statements};
use super::specialise::Key;
use super::types::{Kind, Slot, Ty};
use super::unit::{Role, Source};
use super::{Checked, Checker, Halt, Want};
use crate::builtins::Builtin;
use crate::diagnostic::Diagnostic;
use crate::ir::{Block, Expr, ExprKind, FunctionKind, Stmt, StmtKind, VariableId, VariableKind};
use crate::options::Target;
use crate::span::Span;
use crate::syntax;

/// What a built-in makes of the result of its callback.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub enum Gives {
    #[default]
    Value,
    Truth,
    SortKey,
    /// A handler's answer on every path, or also an `Error` once it is seen to return one.
    Reply,
    /// Null, or also an `Error` once the job is seen to return one.
    Outcome,
}

/// Where the results of the current unit go.
#[derive(Debug, Clone, Copy, Default)]
pub struct Outlet {
    pub declared: Option<Ty>,
    /// Absent if they are dropped.
    pub slot: Option<Slot>,
}

impl<'a> Checker<'a> {
    pub(super) fn body(&mut self) -> (Vec<VariableId>, Block) {
        let (mut params, mut stmts) = (Vec::new(), Vec::new());
        let span = self.unit().span;
        let checked = match self.unit().source {
            Source::Nothing => Ok(()),
            Source::TopLevel(block) => {
                let gives_value = self.options.target == Target::Block && self.frame.unit == self.top_levels[0];
                self.frame.outlet.slot = gives_value.then_some(self.unit().result);
                self.run_to_end(block, None, &mut stmts)
            }
            Source::Test(_, _, block) | Source::Deferred(block) => self.run_to_end(block, None, &mut stmts),
            Source::Named(definition) => self.named_body(definition, &mut params, &mut stmts),
            Source::Literal(function) => self.closure_body(function, &mut params, &mut stmts),
            Source::Forward(callee) => self.forwarding_body(callee, &mut params, &mut stmts),
            Source::Extern(_, _, signature) => {
                let shape = self.types.shape(signature);
                let types: Vec<Ty> = shape.params.into_iter().flatten().map(|slot| self.types.read(slot)).collect();
                params = types.into_iter().map(|ty| self.temporary("value", ty, span)).collect();
                self.frame.outlet.slot = Some(shape.result);
                Ok(())
            }
        };
        self.absorb(checked, &mut stmts);
        (params, statements(stmts))
    }

    fn named_body(
        &mut self,
        definition: super::declare::DefinitionId,
        params: &mut Vec<VariableId>,
        stmts: &mut Vec<Stmt>,
    ) -> Checked<()> {
        let (unit, result) = (self.frame.unit, self.unit().result);
        let &super::declare::Definition { function, kind, used, name, .. } = self.definition(definition);
        if let FunctionKind::Method(model) = kind {
            let ty = self.types.intern(Kind::Model(model));
            let this = self.site_variable(self.site(name.span, Role::Value), "this", VariableKind::Local, ty);
            self.units[unit.index()].this = Some(this);
            params.push(this);
        }
        for (param, key) in function.params.iter().zip(self.unit().keys.clone()) {
            let incoming = match (key, &param.annotation) {
                (Key::Type(_), _) => continue,
                (Key::Value(ty), None) => Ok(ty),
                (_, annotation) => self.annotation(annotation.as_ref().ok_or(Halt::Failed)?, unit),
            };
            let received = incoming.and_then(|incoming| self.receive(param, incoming, params, stmts));
            self.absorb(received, stmts);
        }
        self.frame.outlet.declared = function.result.as_ref().map(|ty| self.annotation(ty, unit)).transpose()?;
        if let Some(declared) = self.frame.outlet.declared {
            self.types.dictate(result, declared);
        }
        if function.result.is_some() || super::contract::ensures(function).next().is_some() {
            self.types.raise(used);
        }
        self.frame.outlet.slot = self.types.is_raised(used).then_some(result);
        self.run_to_end(&function.body, Some(function), stmts)
    }

    /// Binds a parameter to a value of the type that callers pass.
    pub(super) fn receive(
        &mut self,
        param: &'a syntax::Param,
        incoming: Ty,
        params: &mut Vec<VariableId>,
        stmts: &mut Vec<Stmt>,
    ) -> Checked<()> {
        self.consider_default(param);
        let (variable, span) = (self.variable_named(&param.name)?, param.name.span);
        let slot = self.slot_of(variable);
        if let Some(annotation) = &param.annotation {
            let declared = self.annotation(annotation, self.frame.unit)?;
            self.types.dictate(slot, declared);
        }
        self.bind_incoming(variable, incoming, span, stmts).map(|variable| params.push(variable))
    }

    /// The variable that takes a value of type `incoming` for a parameter or a loop: the script's own, unless
    /// that has another type.
    pub(super) fn bind_incoming(
        &mut self,
        variable: VariableId,
        incoming: Ty,
        span: Span,
        stmts: &mut Vec<Stmt>,
    ) -> Checked<VariableId> {
        let slot = self.slot_of(variable);
        self.types.flow(slot, incoming);
        let ty = self.types.read(slot);
        self.frame.flow.forget(&super::facts::Path::of_variable(variable));
        if self.types.same(ty, incoming) {
            return Ok(variable);
        }
        let given = self.temporary(&self.program[variable].name.clone(), incoming, span);
        let declaration = self.initialise(variable, node::node(ExprKind::Variable(given), incoming, span), span)?;
        if matches!(&declaration.kind, StmtKind::Let(_, Some(Expr { kind: ExprKind::Variable(_), .. }))) {
            return Ok(variable);
        }
        stmts.push(declaration);
        Ok(given)
    }

    pub(super) fn run_to_end(
        &mut self,
        block: &'a syntax::Block,
        function: Option<&'a syntax::Function>,
        stmts: &mut Vec<Stmt>,
    ) -> Checked<()> {
        let want = if self.returns_value() { Want::Result } else { Want::Nothing };
        stmts.extend(self.block(block, want).block.stmts);
        if self.frame.flow.is_dead {
            return Ok(());
        }
        let end = Span { start: block.span.end.saturating_sub(1), ..block.span };
        let end = if function.is_some() { end } else { Span { start: 0, end: 0, ..self.unit().span } };
        if let (Some(declared), Some(syntax::Function { result: Some(written), .. })) =
            (self.frame.outlet.declared, function)
            && !self.allows_null(declared)
        {
            let message = format!("this function must return {} on every path", self.quoted(declared));
            let error = Diagnostic::error(written.span, message).related(end, "it can get here without a `return`");
            return self.fail(error.help("return a value at the end, or add `?` to the result type"));
        }
        if self.unit().gives == Gives::Reply {
            let warning = Diagnostic::warning(end, "this handler can end without a response");
            self.frame.diagnostics.push(warning.label("the request then gets a 500"));
            return Err(Halt::diverges(fault("the handler gave no response", end)));
        }
        let mut ending = self.give(null(end), end)?;
        if matches!(ending.last(), Some(Stmt { kind: StmtKind::Return(None), .. })) {
            ending.pop();
        }
        stmts.extend(ending);
        Ok(())
    }

    /// Whether anything looks at what the unit returns.
    fn returns_value(&mut self) -> bool {
        match self.frame.outlet {
            Outlet { declared: Some(declared), .. } => declared != Ty::NULL,
            Outlet { slot: Some(slot), .. } => {
                self.unit().gives != Gives::Value || self.types.is_open(slot) || self.types.read(slot) != Ty::NULL
            }
            Outlet { slot: None, .. } => false,
        }
    }

    pub(super) fn outlet_type(&mut self) -> Ty {
        self.frame.outlet.slot.map_or(Ty::NULL, |slot| self.types.read(slot))
    }

    pub(super) fn result_want(&mut self) -> Want {
        let outlet = self.frame.outlet;
        match outlet {
            Outlet { declared: Some(declared), .. } => Want::Declared(declared),
            _ if !self.returns_value() => Want::Nothing,
            Outlet { slot: Some(slot), .. } if self.unit().gives == Gives::Value => self.want_for(slot),
            _ => Want::Value,
        }
    }

    /// The statements that return a value.
    pub(super) fn give(&mut self, mut value: Expr, span: Span) -> Checked<Vec<Stmt>> {
        let mut stmts = Vec::new();
        let is_builtin_error = self.may_be_builtin_error(&value);
        if let Some(declared) = self.frame.outlet.declared {
            value = self.convert(value, declared)?;
        }
        value = self.check_ensures(value, span, &mut stmts);
        let outlet = self.frame.outlet.slot.filter(|&slot| {
            self.unit().gives != Gives::Value || self.types.is_open(slot) || self.types.read(slot) != Ty::NULL
        });
        let Some(slot) = outlet else {
            stmts.extend(effects(self.dropped(value)));
            stmts.push(Stmt::new(StmtKind::Return(None), span));
            return Ok(stmts);
        };
        if is_builtin_error {
            self.types.raise(self.unit().passes_error);
        }
        let value = self.shape_result(value, slot).and_then(|value| self.convert_into(value, slot));
        let value = value.map_err(|halt| halt.after(stmts.clone()))?;
        if value.ty() == Ty::NULL {
            stmts.extend(effects(value));
            stmts.push(Stmt::new(StmtKind::Return(None), span));
        } else {
            stmts.push(Stmt::new(StmtKind::Return(Some(value)), span));
        }
        Ok(stmts)
    }

    fn shape_result(&mut self, value: Expr, slot: Slot) -> Checked {
        let may_fail = self.types.has(value.ty(), Ty::ERROR);
        if may_fail {
            self.admit_error(slot);
        }
        match self.unit().gives {
            Gives::Value | Gives::Reply => Ok(value),
            Gives::Truth => {
                self.doubt_test(&value, value.span);
                Ok(self.truthy(value))
            }
            Gives::SortKey => self.sort_key(value),
            Gives::Outcome => {
                let groups = [self.types.common(value.ty(), Ty::ERROR), self.types.without(value.ty(), Ty::ERROR)];
                if self.types.without(groups[1], Ty::NULL) == Ty::NEVER {
                    return Ok(value);
                }
                let groups: Vec<Ty> = groups.into_iter().filter(|&group| group != Ty::NEVER).collect();
                self.split(value, &groups, |_, part| {
                    let span = part.span;
                    Ok(if part.ty() == Ty::ERROR { part } else { node::sequence(effects(part), null(span)) })
                })
            }
        }
    }

    fn admit_error(&mut self, slot: Slot) {
        if matches!(self.unit().gives, Gives::Reply | Gives::Outcome) {
            let usual = self.types.peek(slot);
            let fallible = self.types.or(usual, Ty::ERROR);
            self.types.dictate(slot, fallible);
        } else {
            self.types.flow(slot, Ty::ERROR);
        }
    }

    /// `try value`
    pub(super) fn propagate(&mut self, value: Expr, span: Span) -> Checked {
        if !self.types.has(value.ty(), Ty::ERROR) {
            return Ok(value);
        }
        let rest = self.types.without(value.ty(), Ty::ERROR);
        match self.unit().source {
            Source::Named(definition) => self.types.raise(self.definition(definition).used),
            Source::Literal(_) => self.unit().signature.into_iter().for_each(|own| self.types.use_result(own)),
            _ if rest == Ty::NEVER => {
                let message = node::node(ExprKind::Field(Box::new(value), 0), Ty::STR, span);
                return Err(Halt::diverges(builtin(Builtin::Fault, vec![message], Ty::NEVER, span)));
            }
            _ => return Ok(builtin(Builtin::OrFault, vec![value], rest, span)),
        }
        if self.may_be_builtin_error(&value) {
            self.types.raise(self.unit().passes_error);
        }
        self.frame.outlet.slot.into_iter().for_each(|slot| self.admit_error(slot));
        let result = self.outlet_type();
        if let Some(lacking) =
            self.frame.outlet.declared.into_iter().chain([result]).find(|&ty| !self.types.has(ty, Ty::ERROR))
        {
            let message = format!("`try` returns an `Error`, but this function gives {}", self.quoted(lacking));
            let help = "add `| Error` to its result type, or deal with the error here by `is Error` or `??`";
            self.frame.diagnostics.push(Diagnostic::error(span, message).help(help));
        }
        if rest == Ty::NEVER || result == Ty::ERROR {
            return self.propagate_by_hand(value, rest, span);
        }
        Ok(node::node(ExprKind::Try(Box::new(value)), rest, span))
    }

    /// For the two cases in which a side of `try` is not a union.
    fn propagate_by_hand(&mut self, value: Expr, rest: Ty, span: Span) -> Checked {
        let groups: Vec<Ty> = [Ty::ERROR, rest].into_iter().filter(|&group| group != Ty::NEVER).collect();
        self.split(value, &groups, |checker, part| {
            if part.ty() != Ty::ERROR {
                return Ok(part);
            }
            let stmts = checker.give(part, span)?;
            Err(Halt::diverges(node::node(ExprKind::Block(statements(stmts)), Ty::NEVER, span)))
        })
    }

    /// A value that the script throws away. A built-in's `Error` must not get lost that way.
    pub(super) fn dropped(&mut self, value: Expr) -> Expr {
        if !self.may_be_builtin_error(&value) {
            return value;
        }
        let (rest, span) = (self.types.without(value.ty(), Ty::ERROR), value.span);
        builtin(Builtin::OrFault, vec![value], rest, span)
    }

    fn may_be_builtin_error(&mut self, value: &Expr) -> bool {
        if !self.types.has(value.ty(), Ty::ERROR) || value.ty() == Ty::ERROR {
            return false;
        }
        self.comes_from_builtin(value)
    }

    fn comes_from_builtin(&mut self, value: &Expr) -> bool {
        let units = match &value.kind {
            ExprKind::Builtin(Builtin::Transaction, operands) => return self.calls_builtin(operands[0].ty()),
            ExprKind::CallValue(callee, _) => return self.calls_builtin(callee.ty()),
            ExprKind::Builtin(which, _) => {
                return !which.row().passes_on() && self.types.has(value.ty(), Ty::ERROR);
            }
            ExprKind::Widen(inner) => return self.comes_from_builtin(inner),
            ExprKind::Block(block) => return block.tail.as_ref().is_some_and(|tail| self.comes_from_builtin(tail)),
            ExprKind::If(_, then, otherwise) => {
                let mut tails = std::iter::once(then).chain(otherwise).filter_map(|block| block.tail.as_ref());
                return tails.any(|tail| self.comes_from_builtin(tail));
            }
            ExprKind::Call(function, _) => function.0 as usize,
            _ => return false,
        };
        self.types.is_raised(self.units[units].passes_error)
    }

    fn calls_builtin(&mut self, function: Ty) -> bool {
        let Kind::Function(signature) = self.types.kind(function) else { return false };
        self.types.bodies(signature).into_iter().any(|body| self.types.is_raised(self.units[body.index()].passes_error))
    }

    /// Takes the outcome of a statement into its block.
    pub(super) fn absorb(&mut self, outcome: Checked<()>, stmts: &mut Vec<Stmt>) {
        match outcome {
            Ok(()) => {}
            Err(Halt::Failed) => self.frame.is_partial = true,
            Err(Halt::Diverges(expr)) => {
                stmts.push(statement(*expr));
                self.frame.flow = super::facts::Flow::dead();
            }
        }
    }
}
