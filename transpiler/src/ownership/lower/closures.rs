//! Closures: callbacks that borrow what they use, and function values that keep it.
//!
//! Script: `return function() { return greeting + name }`, where `name` is used again afterwards.
//! Result: a closure that captures `Move(greeting)` and `Clone(name)`.

use super::Lowering;
use crate::ir::{self, FunctionId, VariableId};
use crate::ownership::program::{
    Closure, ClosureKind, Expr, ExprKind, Form, Mode, Param, ParamKind, Pattern, Repr, Storage, Use,
};

impl Lowering<'_> {
    /// A closure that a built-in calls with these values, or with references to them.
    pub(super) fn callback(
        &mut self,
        operand: &ir::Expr,
        given: &[Repr],
        by_reference: bool,
    ) -> Expr {
        let ir::ExprKind::Closure(id) = operand.kind else {
            return self.value(operand);
        };
        self.closure(
            operand,
            id,
            ClosureKind::Callback,
            given,
            |inner, param, given| match given.form {
                _ if !by_reference => inner.item_pattern(param, given),
                Form::Value => inner.item_pattern(param, given.with_form(Form::Ref)),
                _ if !inner.usage.read.contains(&param) => Pattern::Ignored,
                _ => Pattern::Referent(Box::new(inner.item_pattern(param, given))),
            },
        )
    }

    pub(super) fn generic_closure(&mut self, operand: &ir::Expr, id: FunctionId) -> Expr {
        self.closure(
            operand,
            id,
            ClosureKind::Generic,
            &self.value_params(operand, id),
            Lowering::item_pattern,
        )
    }

    pub(super) fn function_value(&mut self, expr: &ir::Expr, id: FunctionId) -> Expr {
        self.closure(
            expr,
            id,
            ClosureKind::Value,
            &self.value_params(expr, id),
            Lowering::item_pattern,
        )
    }

    /// A closure that the runtime keeps, and gives its parameters by value.
    pub(super) fn stored_closure(&mut self, operand: &ir::Expr) -> Expr {
        let ir::ExprKind::Closure(id) = operand.kind else {
            return self.value(operand);
        };
        let given: Vec<Repr> = self.program[id]
            .params
            .iter()
            .map(|param| self.whole.owned_repr(*param))
            .collect();
        let kind = ClosureKind::Stored {
            is_quick: self.whole.handlers.is_quick(id),
        };
        self.closure(operand, id, kind, &given, Lowering::item_pattern)
    }

    /// All function values of a class take their parameters alike.
    fn value_params(&self, expr: &ir::Expr, id: FunctionId) -> Vec<Repr> {
        let class = self.class_of(expr);
        let params = self.program[id].params.iter().enumerate();
        params
            .map(|(position, param)| {
                self.plan
                    .classes
                    .param_repr(class, position, &self.program[*param].ty)
            })
            .collect()
    }

    fn closure(
        &self,
        expr: &ir::Expr,
        id: FunctionId,
        kind: ClosureKind,
        given: &[Repr],
        declare: impl Fn(&mut Self, VariableId, Repr) -> Pattern,
    ) -> Expr {
        let mut inner = Lowering::new(self.whole, id);
        let mut captures = Vec::new();
        for &variable in self.plan.free(id) {
            let handle = self.handle(variable, expr.span);
            if kind.borrows() {
                inner.variables.insert(variable, handle.repr);
                captures.push((
                    variable,
                    handle.borrowed(Mode::of(self.plan.changes(id, variable))),
                ));
            } else {
                inner
                    .variables
                    .insert(variable, self.whole.owned_repr(variable).named());
                captures.push((variable, self.kept(variable, handle, expr)));
            }
        }
        let params = self.program[id]
            .params
            .iter()
            .zip(given)
            .map(|(&variable, &repr)| {
                let pattern = declare(&mut inner, variable, repr);
                Param {
                    variable,
                    repr,
                    pattern,
                    kind: ParamKind::Plain,
                }
            });
        let params = params.collect();
        let function = inner.finish(params);
        self.node(
            ExprKind::Closure(Box::new(Closure {
                kind,
                captures,
                function,
            })),
            expr,
        )
    }

    /// What a closure that outlives the statement takes with it of a variable.
    fn kept(&self, variable: VariableId, handle: Expr, closure: &ir::Expr) -> Expr {
        let owned = self.whole.owned_repr(variable);
        let is_last_use = self.usage.moves(closure.id, variable) && handle.repr.form == Form::Place;
        let is_cell = self.plan.storage(variable) == Storage::Cell;
        match (is_last_use, is_cell) {
            (true, _) => handle.used(Use::Move, owned),
            (false, true) => handle.used(Use::Clone, owned),
            (false, false) => handle.owned_as(owned),
        }
    }
}
