//! Makes a node of each step on the way to a place.
//!
//! Script: `order.lines[i]`, where `order` is in a cell.
//! Result: `Element(Field(Guard(order), lines), i)`.

use super::Lowering;
use crate::ir::{self, Literal, Type, VariableId};
use crate::ownership::plan::Plan;
use crate::ownership::plan::route::{Purpose, Route};
use crate::ownership::program::{
    Cell, Expr, ExprKind, Flavor, Form, Hold, Mode, Operation, Repr, Storage, Use,
};
use crate::span::Span;

impl Lowering<'_> {
    /// The variable itself, which may be a cell that holds its value.
    pub(super) fn handle(&self, variable: VariableId, span: Span) -> Expr {
        let ty = self.program[variable].ty.clone();
        let repr = match self.variables.get(&variable) {
            Some(repr) => *repr,
            None if self.plan.storage(variable) == Storage::Const && ty == Type::Str => Repr::STR,
            None => self.whole.owned_repr(variable).named(),
        };
        Expr {
            kind: ExprKind::Variable(variable),
            ty,
            class: self.plan.classes.variable(variable),
            repr,
            span,
        }
    }

    /// The part of a sum that has the narrow type, by reference unless the sum is free to be moved.
    fn member(&self, mut sum: Expr, mutable: bool, narrow: &ir::Expr) -> Expr {
        while sum.ty != narrow.ty {
            let form = sum.repr.form;
            let by_value =
                form == Form::Value || (sum.ty.is_copy() && !mutable && form != Form::OptionRef);
            let form = if by_value {
                Form::Value
            } else {
                Form::reference(mutable)
            };
            let (ty, repr) = match sum.ty.payload() {
                Some(payload) if narrow.ty != Type::ERROR || !sum.ty.is_fallible() => {
                    (payload, sum.repr)
                }
                _ => (narrow.ty.clone(), self.repr_of(narrow)),
            };
            let operand = if by_value {
                sum.moved()
            } else {
                sum.borrowed(Mode::of(mutable))
            };
            let member = self.operation(Operation::Member, vec![operand], narrow);
            sum = Expr {
                ty,
                repr: repr.with_form(form),
                ..member
            };
        }
        sum
    }

    /// `Some` of the value, or of a reference to it.
    fn present(&self, value: Expr, mutable: bool, whole: &ir::Expr) -> Expr {
        if value.repr.form == Form::Value {
            return self.operation(Operation::Widen, vec![self.own(value)], whole);
        }
        let repr = value.repr.with_form(Form::optional_reference(mutable));
        self.operation(
            Operation::Present,
            vec![value.borrowed(Mode::of(mutable))],
            whole,
        )
        .with_repr(repr)
    }

    fn array_element(
        &mut self,
        array: Expr,
        index: &ir::Expr,
        mutable: bool,
        whole: &ir::Expr,
    ) -> Expr {
        let repr = if array.repr.flavor == Flavor::Pieces {
            Repr::STR
        } else {
            self.repr_of(whole).named()
        };
        let index = self.value(index);
        self.node(
            ExprKind::Element(
                Box::new(array.into_place()),
                Mode::of(mutable),
                Box::new(index),
            ),
            whole,
        )
        .with_repr(repr)
    }
}

impl Route for Lowering<'_> {
    type Found = Expr;

    fn plan(&self) -> &Plan {
        self.plan
    }

    /// What goes on to use the value puts it in a `Temporary`, unless it takes the value whole.
    fn temporary(&mut self, value: &ir::Expr) -> Expr {
        match &value.kind {
            ir::ExprKind::Literal(text @ Literal::Str(_)) => self
                .node(ExprKind::Literal(text.clone()), value)
                .with_repr(Repr::STR),
            _ => self.evaluate(value),
        }
    }

    fn variable(&mut self, variable: VariableId, purpose: Purpose, whole: &ir::Expr) -> Expr {
        let handle = self.handle(variable, whole.span);
        let repr = handle.repr;
        match (self.plan.storage(variable), repr.form) {
            (Storage::Local, Form::Place) if purpose == Purpose::Move => {
                handle.with_repr(repr.with_form(Form::Value))
            }
            (Storage::Local, Form::OptionMut) => {
                let form = Form::optional_reference(purpose.changes());
                handle
                    .borrowed(Mode::of(purpose.changes()))
                    .then(Operation::Reborrow, repr.with_form(form))
            }
            (Storage::Constant, _) => handle.wrapped(repr, ExprKind::Pointee),
            _ => handle,
        }
    }

    fn guard(&mut self, handle: Expr, cell: Cell, purpose: Purpose) -> Expr {
        let inside = match cell {
            Cell::Variable(_) => handle.repr.with_form(Form::Place),
            // An alias of a parameter that was lent from inside its cell.
            _ if handle.repr.hold != Hold::Shared => return handle,
            _ => Repr::new(Form::Place, Hold::Owned),
        };
        handle.into_place().wrapped(inside, |handle| {
            ExprKind::Guard(handle, Mode::of(purpose.changes()), cell)
        })
    }

    /// A reference may have been made past the class's box already, so the node says whether one is
    /// left.
    fn pointee(&mut self, pointer: Expr, _: Hold, purpose: Purpose) -> Expr {
        let inside = pointer.repr.with_hold(Hold::Owned);
        match pointer.repr.hold {
            Hold::Owned | Hold::Shared => pointer,
            Hold::Boxed => pointer.into_place().wrapped(inside, ExprKind::Pointee),
            Hold::Counted if purpose.changes() => pointer
                .borrowed(Mode::Change)
                .then(Operation::Unique, Repr::new(Form::Mut, Hold::Owned)),
            Hold::Counted => pointer
                .into_place()
                .wrapped(inside.named(), ExprKind::Pointee),
        }
    }

    fn field(&mut self, owner: Expr, position: usize, whole: &ir::Expr) -> Expr {
        let is_text =
            matches!(owner.ty, Type::Model(model) if self.plan.is_text_field(model, position));
        let repr = self.repr_of(whole).text_if(is_text);
        let repr = if owner.repr.form == Form::Value {
            repr
        } else {
            repr.named()
        };
        self.node(
            ExprKind::Field(Box::new(owner.into_place()), position),
            whole,
        )
        .with_repr(repr)
    }

    fn element(
        &mut self,
        collection: Expr,
        key: &ir::Expr,
        purpose: Purpose,
        whole: &ir::Expr,
    ) -> Expr {
        let mutable = purpose.changes();
        let is_array = matches!(collection.ty, Type::Array(_));
        let is_lookup = matches!(whole.kind, ir::ExprKind::Lookup(..));
        if is_array && !is_lookup {
            return self.array_element(collection, key, mutable, whole);
        }
        let key = if is_array {
            self.value(key)
        } else {
            self.borrow(key)
        };
        let operands = vec![collection.borrowed(Mode::of_receiver(mutable)), key];
        let repr = self.repr_of(whole);
        if !is_lookup {
            return self
                .operation(Operation::Entry, operands, whole)
                .with_repr(repr.with_form(Form::reference(mutable)));
        }
        let found = self.operation(Operation::Lookup, operands, whole);
        let found = found.with_repr(repr.with_form(Form::optional_reference(mutable)));
        if whole.ty.is_copy() && !mutable {
            found.used(Use::Copy, repr)
        } else {
            found
        }
    }

    fn retyped(&mut self, value: Expr, purpose: Purpose, whole: &ir::Expr) -> Expr {
        match whole.kind {
            ir::ExprKind::Narrow(_) => self.member(value, purpose.changes(), whole),
            _ => self.present(value, purpose.changes(), whole),
        }
    }

    fn part(&mut self, _: &[ir::Expr], whole: &ir::Expr) -> Expr {
        let form = if whole.ty.is_optional() {
            Form::OptionRef
        } else {
            Form::Ref
        };
        self.evaluate(whole).with_repr(Repr::STR.with_form(form))
    }
}
