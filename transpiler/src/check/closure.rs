//! Function values. Each is a closure with a unit of its own, whose parameters and result are those of a signature.

use super::body::Gives;
use super::call::{Argument, Call};
use super::declare::{DefinitionId, Meaning};
use super::describe::argument_count;
use super::node::{self, Typed, fault, preceded, sequence};
use super::types::{Kind, Shape, Signature, Slot, Ty};
use super::unit::{Role, Site, Source, UnitId};
use super::{Checked, Checker, Halt, Want};
use crate::diagnostic::Diagnostic;
use crate::ir::{Expr, ExprKind, FunctionId, Stmt, StmtKind, VariableId, VariableKind};
use crate::span::Span;
use crate::syntax;

/// What a closure that the script did not write does with its arguments.
#[derive(Clone, Copy, PartialEq)]
pub enum Callee<'a> {
    Meaning(Meaning<'a>),
    Value(VariableId),
    Method(VariableId, &'a syntax::Name),
    /// Gives its one argument back, converted to its result type.
    Identity,
    /// Saves each element of an array.
    SaveEach(VariableId),
}

/// What a built-in passes to its callback, and what it takes from it.
pub struct Callback<'c> {
    pub params: &'c [Ty],
    pub result: Slot,
    pub gives: Gives,
}

impl<'a> Checker<'a> {
    pub(super) fn function_literal(&mut self, function: &'a syntax::Function, span: Span) -> Checked {
        let site = self.site(span, Role::Value);
        let signature = self.signature_at(site, |checker| checker.written_shape(function, span))?;
        Ok(self.closure(site, Source::Literal(function), signature, Gives::Value))
    }

    /// A named function, a model or a built-in, used as a value.
    pub(super) fn function_value(&mut self, meaning: Meaning<'a>, span: Span) -> Checked {
        if let Meaning::Function(id) = meaning
            && self.types.is_raised(self.definition(id).has_identity)
        {
            let variable = self.variable_named(self.definition(id).name)?;
            return self.variable(variable, span);
        }
        self.wrapped_function(meaning, span)
    }

    /// The one value of a named function that is compared, if `name` is where that is declared.
    pub(super) fn declare_identity(
        &mut self,
        id: DefinitionId,
        name: &syntax::Name,
        span: Span,
    ) -> Checked<Option<Stmt>> {
        if self.definition(id).name.span != name.span || !self.types.is_raised(self.definition(id).has_identity) {
            return Ok(None);
        }
        let (variable, value) = (self.variable_named(name)?, self.wrapped_function(Meaning::Function(id), name.span)?);
        self.initialise(variable, value, span).map(Some)
    }

    /// Functions are equal only to themselves, so each mention of one that gets here must give the same value.
    pub(super) fn note_compared(&mut self, ty: Ty) {
        for member in self.types.members(ty) {
            let Kind::Function(signature) = self.types.kind(member) else { continue };
            self.types.shape(signature);
            for body in self.types.bodies(signature) {
                if let Source::Forward(Callee::Meaning(Meaning::Function(id))) = self.units[body.index()].source {
                    self.types.raise(self.definition(id).has_identity);
                }
            }
        }
    }

    fn wrapped_function(&mut self, meaning: Meaning<'a>, span: Span) -> Checked {
        let site = self.site(span, Role::Value);
        let signature = self.signature_at(site, |checker| match meaning {
            Meaning::Function(id) => checker.written_shape(checker.definition(id).function, span),
            _ => Ok(Shape { params: None, required: 0, result: checker.types.open(Some(span)), used: false }),
        })?;
        Ok(self.closure(site, Source::Forward(Callee::Meaning(meaning)), signature, Gives::Value))
    }

    /// `value.method` without a call.
    pub(super) fn bound_method(
        &mut self,
        receiver: Expr,
        name: &'a syntax::Name,
        method: &'a syntax::Function,
    ) -> Checked {
        let (site, mut stmts) = (self.site(name.span, Role::Value), Vec::new());
        let receiver = self.hold(site, "receiver", receiver, &mut stmts);
        let signature = self.signature_at(site, |checker| checker.written_shape(method, name.span))?;
        Ok(sequence(
            stmts,
            self.closure(site, Source::Forward(Callee::Method(receiver, name)), signature, Gives::Value),
        ))
    }

    /// Whether a wrapper can make a function value one of another type.
    pub(super) fn can_adapt(&mut self, from: Ty, to: Ty) -> bool {
        let (Kind::Function(from), Kind::Function(to)) = (self.types.kind(from), self.types.kind(to)) else {
            return false;
        };
        let (from, to) = (self.types.shape(from), self.types.shape(to));
        let (Some(taken), Some(passed)) = (from.params, to.params) else { return true };
        let count_fits = (from.required..=taken.len()).contains(&passed.len());
        let mut reaches = |source: Slot, target: Slot| {
            let (given, wanted) = (self.types.read(source), self.types.read(target));
            self.types.is_open(target) || given == Ty::NEVER || self.distance(given, wanted).is_some()
        };
        count_fits && passed.into_iter().zip(taken).all(|(passed, taken)| reaches(passed, taken))
    }

    pub(super) fn adapter(&mut self, function: Expr, target: Ty) -> Expr {
        let Kind::Function(signature) = self.types.kind(target) else { return function };
        let (site, mut stmts) = (self.site(function.span, Role::Adapter), Vec::new());
        let site = Site { variant: site.variant ^ u64::from(self.types.canonical(target).0), ..site };
        let callee = Callee::Value(self.hold(site, "function", function, &mut stmts));
        sequence(stmts, self.closure(site, Source::Forward(callee), signature, Gives::Value))
    }

    /// Puts a value into a variable that a closure can capture.
    fn hold(&mut self, site: Site, name: &str, value: Expr, stmts: &mut Vec<Stmt>) -> VariableId {
        if let ExprKind::Variable(variable) = value.kind
            && self.variables[variable.0 as usize].declaration.is_some_and(|id| !self.names[id].reassigned)
        {
            return variable;
        }
        let variable = self.site_variable(site, name, VariableKind::Temporary, value.ty());
        stmts.push(Stmt::new(StmtKind::Let(variable, Some(value)), site.span));
        variable
    }

    /// The closure for an argument of a built-in. If the argument has to be evaluated first, `stmts` does that,
    /// after the `earlier` operands.
    pub(super) fn callback(
        &mut self,
        argument: &Argument<'a>,
        callback: Callback,
        earlier: &mut [Expr],
        stmts: &mut Vec<Stmt>,
    ) -> Checked {
        let site = self.site(argument.span(), Role::Callback);
        let source = match argument {
            Argument::Written(syntax::Expr { kind: syntax::ExprKind::Function(function), span, .. }) => {
                let required = function.params.iter().take_while(|param| param.default.is_none()).count();
                let (passed, most) = (callback.params.len(), function.params.len());
                if !(required..=most).contains(&passed) {
                    let (takes, gets) = (argument_count(required, most), argument_count(passed, passed));
                    let head = Span { end: function.body.span.start, ..*span };
                    return self.refuse(head, format!("this function takes {takes}, but will be given {gets}"));
                }
                Source::Literal(function)
            }
            Argument::Written(expr) if let Some(meaning) = self.meaning(expr)? => {
                Source::Forward(Callee::Meaning(meaning))
            }
            _ => {
                let function = self.argument(argument, Want::Value)?;
                if node::may_change_state(&function) || earlier.iter().any(node::may_change_state) {
                    earlier.iter_mut().for_each(|operand| *operand = self.bind("value", operand.clone(), stmts));
                }
                Source::Forward(Callee::Value(self.hold(site, "function", function, stmts)))
            }
        };
        Ok(self.called_closure(site, source, callback))
    }

    /// A closure that converts each element of an array.
    pub(super) fn conversion(&mut self, callback: Callback, span: Span) -> Expr {
        self.called_closure(self.site(span, Role::Conversion), Source::Forward(Callee::Identity), callback)
    }

    pub(super) fn saving_closure(&mut self, rows: Expr, callback: Callback, stmts: &mut Vec<Stmt>) -> Expr {
        let site = self.site(rows.span, Role::Callback);
        let rows = self.hold(site, "rows", rows, stmts);
        self.called_closure(site, Source::Forward(Callee::SaveEach(rows)), callback)
    }

    /// `defer { … }`
    pub(super) fn deferred(&mut self, block: &'a syntax::Block) -> Expr {
        let callback = Callback { params: &[], result: self.types.fixed(Ty::NULL), gives: Gives::Value };
        self.called_closure(self.site(block.span, Role::Callback), Source::Deferred(block), callback)
    }

    fn called_closure(&mut self, site: Site, source: Source<'a>, callback: Callback) -> Expr {
        let Callback { params, result, gives } = callback;
        let types = &mut self.types;
        let signature = *self.site_signatures.entry(site).or_insert_with(|| {
            let slots = params.iter().map(|_| types.open(Some(site.span))).collect();
            types.signature(Shape { params: Some(slots), required: params.len(), result, used: true })
        });
        for (slot, &ty) in self.types.shape(signature).params.into_iter().flatten().zip(params) {
            self.types.dictate(slot, ty);
        }
        let closure = self.closure(site, source, signature, gives);
        let unit = self.site_units[&site];
        self.run(unit);
        self.after_call(unit);
        closure
    }

    fn signature_at(&mut self, site: Site, shape: impl FnOnce(&mut Self) -> Checked<Shape>) -> Checked<Signature> {
        if !self.site_signatures.contains_key(&site) {
            let shape = shape(self)?;
            let signature = self.types.signature(shape);
            self.site_signatures.insert(site, signature);
        }
        Ok(self.site_signatures[&site])
    }

    fn written_shape(&mut self, function: &'a syntax::Function, span: Span) -> Checked<Shape> {
        let mut params = Vec::new();
        for param in &function.params {
            params.push(match param.annotation.as_ref().filter(|annotation| self.is_complete(annotation)) {
                Some(annotation) => {
                    let ty = self.annotation(annotation, UnitId::NONE)?;
                    self.types.fixed(ty)
                }
                None => self.types.open_parameter(param.name.span),
            });
        }
        let result = self.types.open(Some(span));
        if let Some(declared) = function.result.as_ref().filter(|declared| self.is_complete(declared)) {
            let declared = self.annotation(declared, UnitId::NONE)?;
            self.types.flow(result, declared);
        }
        let required = function.params.iter().take_while(|param| param.default.is_none()).count();
        Ok(Shape { params: Some(params), required, result, used: function.result.is_some() })
    }

    fn closure(&mut self, site: Site, source: Source<'a>, signature: Signature, gives: Gives) -> Expr {
        if !self.site_units.contains_key(&site) {
            let span = if let Source::Literal(function) = source { function.span } else { site.span };
            let id = self.add_unit(source, span, Some(self.frame.unit));
            let unit = &mut self.units[id.index()];
            (unit.signature, unit.gives) = (Some(signature), gives);
            self.types.add_body(signature, id);
            self.site_units.insert(site, id);
        }
        let (id, facts) = (self.site_units[&site], self.lasting_facts());
        let unit = &mut self.units[id.index()];
        let is_redirected = matches!((unit.source, source), (Source::Forward(old), Source::Forward(new)) if old != new);
        if unit.inherited != facts || is_redirected {
            (unit.inherited, unit.source) = (facts, source);
            self.types.agenda.wake(id);
        }
        self.frame.uses.push((id, site.span));
        node::node(ExprKind::Closure(FunctionId(id.0)), self.types.intern(Kind::Function(signature)), site.span)
    }

    /// Directs the closure's results, and gives the types of its arguments, if it is ever called.
    fn open_closure(&mut self, params: &mut Vec<VariableId>) -> Checked<Vec<Ty>> {
        let span = self.unit().span;
        let shape = self.types.shape(self.unit().signature.ok_or(Halt::Failed)?);
        self.frame.outlet.slot = shape.used.then_some(shape.result);
        let incoming: Vec<Ty> = shape.params.iter().flatten().map(|&slot| self.types.read(slot)).collect();
        if shape.params.is_none() || incoming.contains(&Ty::NEVER) {
            params.extend(incoming.into_iter().map(|ty| self.temporary("unused", ty, span)));
            return Err(Halt::diverges(fault("this function was not to be called", span)));
        }
        Ok(incoming)
    }

    pub(super) fn closure_body(
        &mut self,
        function: &'a syntax::Function,
        params: &mut Vec<VariableId>,
        stmts: &mut Vec<Stmt>,
    ) -> Checked<()> {
        let incoming = self.open_closure(params)?;
        for (position, param) in function.params.iter().enumerate() {
            let received = match incoming.get(position) {
                Some(&ty) => self.receive(param, ty, params, stmts),
                None => self
                    .declare_variable(&param.name, param.annotation.as_ref(), param.default.as_ref(), param.name.span)
                    .map(|declaration| stmts.push(declaration)),
            };
            self.absorb(received, stmts);
        }
        let declared = function.result.as_ref().map(|ty| self.annotation(ty, self.frame.unit)).transpose()?;
        self.frame.outlet.declared = declared;
        if let (Some(declared), Some(slot), Gives::Value) = (declared, self.frame.outlet.slot, self.unit().gives) {
            self.types.flow(slot, declared);
        }
        self.run_to_end(&function.body, Some(function), stmts)
    }

    pub(super) fn forwarding_body(
        &mut self,
        callee: Callee<'a>,
        params: &mut Vec<VariableId>,
        stmts: &mut Vec<Stmt>,
    ) -> Checked<()> {
        let span = self.unit().span;
        let mut arguments = Vec::new();
        for (position, ty) in self.open_closure(params)?.into_iter().enumerate() {
            let written = match callee {
                Callee::Meaning(Meaning::Function(id)) => self.definition(id).function.params.get(position),
                _ => None,
            };
            let usual = self.declaration_of(ty).map_or("value", |which| which.row().variable);
            let variable = self.temporary(written.map_or(usual, |param| &param.name.text), ty, span);
            params.push(variable);
            arguments.push(Argument::Ready(node::node(ExprKind::Variable(variable), ty, span)));
        }
        let call = Call { arguments: &arguments, span, want: self.result_want() };
        let value = match callee {
            Callee::Meaning(meaning) => self.call_meaning(meaning, call),
            Callee::Value(variable) => self.variable(variable, span).and_then(|value| self.call_value(value, call)),
            Callee::Method(receiver, name) => {
                self.variable(receiver, span).and_then(|value| self.method(value, name, call))
            }
            Callee::SaveEach(rows) => self.variable(rows, span).and_then(|rows| self.save_each(rows)),
            Callee::Identity => self.argument(&arguments[0], Want::Value),
        };
        stmts.extend(self.give(value?, span)?);
        if matches!(stmts.last(), Some(Stmt { kind: StmtKind::Return(None), .. })) {
            stmts.pop();
        }
        Ok(())
    }

    /// A built-in whose last operand is a callback.
    pub(super) fn with_callback(
        &mut self,
        mut operands: Vec<Expr>,
        argument: &Argument<'a>,
        callback: Callback,
        finish: impl FnOnce(&mut Self, Vec<Expr>) -> Checked,
    ) -> Checked {
        let mut stmts = Vec::new();
        let closure = self.callback(argument, callback, &mut operands, &mut stmts);
        operands.push(closure.map_err(|halt| halt.after_values(operands.clone()))?);
        preceded(stmts, finish(self, operands))
    }

    pub(super) fn not_a_value<T>(&mut self, what: &str, span: Span) -> Checked<T> {
        let written = self.sources.text(span);
        self.fail(Diagnostic::error(span, format!("`{written}` is {what}, not a value")))
    }
}
