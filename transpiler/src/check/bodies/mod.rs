//! The body of each kind of unit: binds its parameters, and checks its statements.
//!
//! ```text
//! function(rate: float) { … }    called with an integer, starts by converting it
//! ```

mod defaults;

pub use self::defaults::Defaults;
use crate::check::arguments::{Argument, Call};
use crate::check::declarations::{Definition, DefinitionId, Meaning};
use crate::check::node::{self, fault, statements};
use crate::check::statements::ensures;
use crate::check::types::{Kind, Ty};
use crate::check::units::{ArgumentKey, Callee, Gives, OccurrenceRole, Source};
use crate::check::{Checked, Checker, Halt, Want};
use crate::ir::{Block, ExprKind, FunctionKind, Stmt, StmtKind, VariableId, VariableKind};
use crate::options::Target;
use crate::syntax;

impl<'a> Checker<'a> {
    pub fn body(&mut self) -> (Vec<VariableId>, Block) {
        let mut params = Vec::new();
        let mut stmts = Vec::new();
        let span = self.unit().span;
        let checked = match self.unit().source {
            Source::Nothing => Ok(()),
            Source::TopLevel(block) => {
                let gives_value = self.options.target == Target::Block
                    && self.frame.unit == self.units.top_levels[0];
                self.frame.outlet.slot = gives_value.then_some(self.unit().result);
                self.run_to_end(block, None, &mut stmts)
            }
            Source::Test(_, _, block) | Source::Deferred(block) => {
                self.run_to_end(block, None, &mut stmts)
            }
            Source::Named(definition) => self.named_body(definition, &mut params, &mut stmts),
            Source::Literal(function) => self.closure_body(function, &mut params, &mut stmts),
            Source::Forward(callee) => self.forwarding_body(callee, &mut params, &mut stmts),
            Source::Getter(name) => self.getter_body(name, &mut params, &mut stmts),
            Source::Extern(_, _, signature) => {
                let shape = self.types.shape(signature);
                let types: Vec<Ty> = shape
                    .params
                    .into_iter()
                    .flatten()
                    .map(|slot| self.types.read(slot))
                    .collect();
                params = types
                    .into_iter()
                    .map(|ty| self.temporary("value", ty, span))
                    .collect();
                self.frame.outlet.slot = Some(shape.result);
                Ok(())
            }
        };
        self.absorb(checked, &mut stmts);
        (params, statements(stmts))
    }

    fn named_body(
        &mut self,
        definition: DefinitionId,
        params: &mut Vec<VariableId>,
        stmts: &mut Vec<Stmt>,
    ) -> Checked<()> {
        let unit = self.frame.unit;
        let result = self.unit().result;
        let &Definition {
            function,
            kind,
            used,
            name,
            ..
        } = self.definition(definition);
        if let FunctionKind::Method(model) = kind {
            let ty = self.types.intern(Kind::Model(model));
            let this = self.occurrence_variable(
                self.occurrence(name.span, OccurrenceRole::Value),
                "this",
                VariableKind::Local,
                ty,
            );
            self.units[unit].this = Some(this);
            params.push(this);
        }
        for (param, key) in function.params.iter().zip(self.unit().keys.clone()) {
            let incoming = match (key, &param.annotation) {
                (ArgumentKey::Type(_), _) => continue,
                (ArgumentKey::Value(ty), None) => Ok(ty),
                (_, annotation) => self.annotation(annotation.as_ref().ok_or(Halt::Failed)?, unit),
            };
            let received =
                incoming.and_then(|incoming| self.receive(param, incoming, params, stmts));
            self.absorb(received, stmts);
        }
        self.frame.outlet.declared = function
            .result
            .as_ref()
            .map(|ty| self.annotation(ty, unit))
            .transpose()?;
        if let Some(declared) = self.frame.outlet.declared {
            self.types.dictate(result, declared);
        }
        if function.result.is_some() || ensures(function).next().is_some() {
            self.types.raise(used);
        }
        self.frame.outlet.slot = self.types.is_raised(used).then_some(result);
        self.run_to_end(&function.body, Some(function), stmts)
    }

    /// Binds a parameter to a value of the type that callers pass.
    fn receive(
        &mut self,
        param: &'a syntax::Param,
        incoming: Ty,
        params: &mut Vec<VariableId>,
        stmts: &mut Vec<Stmt>,
    ) -> Checked<()> {
        self.consider_default(param);
        let variable = self.variable_named(&param.name)?;
        let span = param.name.span;
        let slot = self.slot_of(variable);
        if let Some(annotation) = &param.annotation {
            let declared = self.annotation(annotation, self.frame.unit)?;
            self.types.dictate(slot, declared);
        }
        self.bind_incoming(variable, incoming, span, stmts)
            .map(|variable| params.push(variable))
    }

    /// Directs the closure's results, and gives the types of its arguments, if it is ever called.
    fn open_closure(&mut self, params: &mut Vec<VariableId>) -> Checked<Vec<Ty>> {
        let span = self.unit().span;
        let shape = self.types.shape(self.unit().signature.ok_or(Halt::Failed)?);
        self.frame.outlet.slot = shape.used.then_some(shape.result);
        let incoming: Vec<Ty> = shape
            .params
            .iter()
            .flatten()
            .map(|&slot| self.types.read(slot))
            .collect();
        if shape.params.is_none() || incoming.contains(&Ty::NEVER) {
            params.extend(
                incoming
                    .into_iter()
                    .map(|ty| self.temporary("unused", ty, span)),
            );
            return Err(Halt::diverges(fault(
                "this function was not to be called",
                span,
            )));
        }
        Ok(incoming)
    }

    fn closure_body(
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
                    .declare_variable(
                        &param.name,
                        param.annotation.as_ref(),
                        param.default.as_ref(),
                        param.name.span,
                    )
                    .map(|declaration| stmts.push(declaration)),
            };
            self.absorb(received, stmts);
        }
        let declared = function
            .result
            .as_ref()
            .map(|ty| self.annotation(ty, self.frame.unit))
            .transpose()?;
        self.frame.outlet.declared = declared;
        if let (Some(declared), Some(slot), Gives::Value) =
            (declared, self.frame.outlet.slot, self.unit().gives)
        {
            self.types.flow(slot, declared);
        }
        self.run_to_end(&function.body, Some(function), stmts)
    }

    fn forwarding_body(
        &mut self,
        callee: Callee<'a>,
        params: &mut Vec<VariableId>,
        stmts: &mut Vec<Stmt>,
    ) -> Checked<()> {
        let span = self.unit().span;
        let mut arguments = Vec::new();
        for (position, ty) in self.open_closure(params)?.into_iter().enumerate() {
            let written = match callee {
                Callee::Meaning(Meaning::Function(id)) => {
                    self.definition(id).function.params.get(position)
                }
                _ => None,
            };
            let usual = self
                .declaration_of(ty)
                .map_or("value", |which| which.row().variable);
            let variable =
                self.temporary(written.map_or(usual, |param| &param.name.text), ty, span);
            params.push(variable);
            arguments.push(Argument::Ready(node::node(
                ExprKind::Variable(variable),
                ty,
                span,
            )));
        }
        let call = Call {
            arguments: &arguments,
            span,
            want: self.result_want(),
        };
        let value = match callee {
            Callee::Meaning(meaning) => self.call_meaning(meaning, call),
            Callee::Value(variable) => self
                .variable(variable, span)
                .and_then(|value| self.call_value(value, call)),
            Callee::Method(receiver, name) => self
                .variable(receiver, span)
                .and_then(|value| self.method(value, name, call)),
            Callee::SaveEach(rows) => self
                .variable(rows, span)
                .and_then(|rows| self.save_each(rows)),
            Callee::Identity => self.argument(&arguments[0], Want::Value),
        };
        stmts.extend(self.give(value?, span)?);
        if matches!(
            stmts.last(),
            Some(Stmt {
                kind: StmtKind::Return(None),
                ..
            })
        ) {
            stmts.pop();
        }
        Ok(())
    }

    fn getter_body(
        &mut self,
        name: &'a syntax::Name,
        params: &mut Vec<VariableId>,
        stmts: &mut Vec<Stmt>,
    ) -> Checked<()> {
        let [ArgumentKey::Value(union), ArgumentKey::Type(owners)] = self.unit().keys[..] else {
            return Err(Halt::Failed);
        };
        let param = self.temporary("value", union, name.span);
        params.push(param);
        self.frame.outlet.slot = Some(self.unit().result);
        let subject = node::node(ExprKind::Variable(param), union, name.span);
        let owners = self.types.members(owners);
        let field = self.split(subject, &owners, |checker, owner| {
            checker.member_of(owner, name, name.span)
        })?;
        stmts.extend(self.give(field, name.span)?);
        Ok(())
    }
}
