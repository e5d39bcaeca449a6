//! Named functions, and the calls of them and of function values.
//!
//! Script: `const total = function(prices) { … }`, which only reads `prices` and the top level's
//! `rate`. Result: the parameters `prices`, a borrowed slice, and `rate`, which each call then
//! passes.

use super::{Lowering, Whole};
use crate::ir::{self, FunctionId, FunctionKind, VariableId};
use crate::ownership::plan::route::{Purpose, Route};
use crate::ownership::program::{
    Binding, Expr, ExprKind, Flavor, Form, Function, Hold, Mode, Operation, Param, ParamKind,
    Pattern, Repr, Storage, Use,
};
use crate::span::Span;

impl Whole<'_> {
    /// How a named function takes one of the script's parameters.
    pub(super) fn param_repr(&self, function: FunctionId, param: VariableId) -> Repr {
        let owned = self.owned_repr(param);
        if !self.plan.is_borrowed(param) {
            return owned;
        }
        let classes = &self.plan.classes;
        let class = classes.variable(param);
        let hold = if self.plan.is_bare(param) {
            Hold::Owned
        } else {
            owned.hold
        };
        let lent = classes.lent_repr(
            &self.program[param].ty,
            class,
            hold,
            self.plan.changes(function, param),
        );
        let is_slice =
            hold == Hold::Owned && !classes.is_queue(class) && self.fixed_length.contains(&param);
        match owned.flavor {
            Flavor::Text => lent.with_flavor(Flavor::Text),
            _ if is_slice => lent.with_flavor(Flavor::Slice),
            _ => lent,
        }
    }

    /// How a named function takes a variable from outside.
    fn outer_repr(&self, function: FunctionId, variable: VariableId) -> Repr {
        let ty = &self.program[variable].ty;
        let owned = self.owned_repr(variable);
        let is_whole = self.plan.is_assigned(variable) || ty.payload().is_some();
        match (
            self.plan.storage(variable),
            self.plan.changes(function, variable),
        ) {
            (Storage::Cell, _) => owned.with_form(Form::Ref),
            (_, true) if is_whole || owned.hold != Hold::Boxed => owned.with_form(Form::Mut),
            _ if ty.is_copy() => owned,
            _ if owned.flavor == Flavor::Text => owned.with_form(Form::Ref),
            (_, mutable) => self.plan.classes.lent_repr(
                ty,
                self.plan.classes.variable(variable),
                owned.hold,
                mutable,
            ),
        }
    }

    fn param_kind(&self, function: FunctionId, position: usize) -> ParamKind {
        if position == 0 && self.plan.takes_self(self.program, function) {
            ParamKind::Receiver
        } else if self.plan.is_inline(self.program[function].params[position]) {
            ParamKind::Generic
        } else {
            ParamKind::Plain
        }
    }
}

impl Lowering<'_> {
    pub(super) fn named_function(mut self) -> Function {
        let id = self.function;
        let function = &self.program[id];
        let mut params = Vec::new();
        for (position, &variable) in function.params.iter().enumerate() {
            let repr = self.whole.param_repr(id, variable);
            let mut binding = self.bind(variable, repr);
            // The body that reads it is the user's.
            binding.is_read |= function.kind == FunctionKind::Extern;
            let kind = self.whole.param_kind(id, position);
            params.push(Param {
                variable,
                repr,
                pattern: Pattern::Name(binding),
                kind,
            });
        }
        for &variable in self.plan.free(id) {
            let repr = self.whole.outer_repr(id, variable);
            let binding = Binding {
                is_mutable: false,
                is_read: true,
                ..self.bind(variable, repr)
            };
            params.push(Param {
                variable,
                repr,
                pattern: Pattern::Name(binding),
                kind: ParamKind::Outer,
            });
        }
        self.finish(params)
    }

    /// A result that borrows is copied at once, unless the plan has found that it can stay
    /// borrowed.
    pub(super) fn result_of(
        &mut self,
        call: &ir::Expr,
        callee: FunctionId,
        arguments: &[ir::Expr],
    ) -> Expr {
        let result = self.call(call, callee, arguments);
        if result.repr.borrows() && !self.whole.lenders.calls.contains(&call.id) {
            self.own(result)
        } else {
            result
        }
    }

    pub(super) fn call(
        &mut self,
        call: &ir::Expr,
        callee: FunctionId,
        arguments: &[ir::Expr],
    ) -> Expr {
        let lends_slices = self.only_reads(callee, arguments);
        let mut operands = Vec::new();
        for (position, (argument, &param)) in arguments
            .iter()
            .zip(&self.program[callee].params)
            .enumerate()
        {
            let wanted = self.whole.param_repr(callee, param);
            operands.push(
                match (self.whole.param_kind(callee, position), &argument.kind) {
                    (ParamKind::Receiver, _) if wanted.form == Form::Value => self.value(argument),
                    (ParamKind::Receiver, _) => {
                        self.borrow_inside(argument, Mode::of_receiver(wanted.form == Form::Mut))
                    }
                    (ParamKind::Generic, ir::ExprKind::Closure(closure)) => {
                        self.generic_closure(argument, *closure)
                    }
                    (ParamKind::Generic, _) => {
                        let function = self.locate(argument, Purpose::Read);
                        let repr = function.repr;
                        function
                            .into_place()
                            .wrapped(repr, ExprKind::Pointee)
                            .borrowed(Mode::Read)
                    }
                    _ if lends_slices && let Some(slice) = self.borrowed_slice(argument) => slice,
                    _ => self.pass(argument, wanted),
                },
            );
        }
        operands.extend(
            self.plan
                .free(callee)
                .iter()
                .map(|variable| self.lend_outer(callee, *variable, call.span)),
        );
        let result = self.operation(Operation::Call(callee), operands, call);
        if self.whole.lenders.functions.contains_key(&callee) {
            result.with_repr(Repr::STR)
        } else {
            result
        }
    }

    fn lend_outer(&self, callee: FunctionId, variable: VariableId, span: Span) -> Expr {
        let handle = self.handle(variable, span);
        let wanted = self.whole.outer_repr(callee, variable);
        if wanted.form.is_owned() {
            return handle.moved();
        }
        handle.used(Use::Borrow(Mode::of(wanted.form == Form::Mut)), wanted)
    }

    pub(super) fn call_value(
        &mut self,
        call: &ir::Expr,
        callee: &ir::Expr,
        arguments: &[ir::Expr],
    ) -> Expr {
        let class = self.class_of(callee);
        let mut operands = vec![self.borrow(callee)];
        for (position, argument) in arguments.iter().enumerate() {
            operands.push(self.pass(
                argument,
                self.plan.classes.param_repr(class, position, &argument.ty),
            ));
        }
        self.operation(
            Operation::CallValue(Box::new(self.plan.effects_of_calling(callee))),
            operands,
            call,
        )
    }
}
