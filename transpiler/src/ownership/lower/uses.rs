//! Makes an operand of an expression: moves, copies, clones or borrows it, as the plan says.
//!
//! Script: `greet(user.name)`, where `greet` only reads its parameter.
//! Result: `Call(greet, Borrow(Field(user, name)))`.

use super::Lowering;
use crate::ir::{self, Literal, Type};
use crate::ownership::plan::places::{is_place, is_whole_place, root};
use crate::ownership::plan::route::{Purpose, Route};
use crate::ownership::program::{
    Cell, Expr, ExprKind, Flavor, Form, Hold, Mode, Operation, Repr, Storage, Use,
};

impl Lowering<'_> {
    /// An owned value, in the hold of its class.
    pub(super) fn value(&mut self, expr: &ir::Expr) -> Expr {
        self.value_as(expr, self.repr_of(expr))
    }

    pub(super) fn values(&mut self, exprs: &[ir::Expr]) -> Vec<Expr> {
        exprs.iter().map(|expr| self.value(expr)).collect()
    }

    pub(super) fn value_as(&mut self, expr: &ir::Expr, wanted: Repr) -> Expr {
        let wants_text = wanted.flavor == Flavor::Text;
        let source = match &expr.kind {
            ir::ExprKind::Widen(_) => self.evaluate(expr),
            ir::ExprKind::Literal(Literal::Str(_)) if wants_text => self.temporary(expr),
            _ if wants_text && self.plan.text_around(expr).is_some() => self.text_of(expr),
            _ if is_place(expr) => self.last_use_or_read(expr),
            _ => self.evaluate(expr),
        };
        if expr.ty == Type::Never {
            source.moved()
        } else {
            source.owned_as(wanted)
        }
    }

    /// A shared borrow of the value with its hold.
    pub(super) fn borrow(&mut self, expr: &ir::Expr) -> Expr {
        self.locate(expr, Purpose::Read).borrowed(Mode::Read)
    }

    /// A borrow of what is inside the value's hold.
    pub(super) fn borrow_inside(&mut self, expr: &ir::Expr, mode: Mode) -> Expr {
        self.open(expr, Purpose::of(mode.is_mutable()))
            .borrowed(mode)
    }

    /// An operand that is only read: a copy of a number, or else a borrow.
    pub(super) fn read(&mut self, expr: &ir::Expr) -> Expr {
        if expr.ty.is_copy() {
            self.value(expr)
        } else {
            self.borrow(expr)
        }
    }

    /// A string for a reader that takes it either way: a new one is given away, and any other lent.
    pub(super) fn give_or_lend(&mut self, expr: &ir::Expr) -> Expr {
        let source = self.locate(expr, Purpose::Read);
        if source.repr.form == Form::Value {
            source.moved()
        } else {
            source.borrowed(Mode::Read)
        }
    }

    /// What has been located, owned in the hold of its class.
    pub(super) fn own(&self, source: Expr) -> Expr {
        let wanted = self.plan.classes.value_repr(&source.ty, source.class);
        source.owned_as(wanted)
    }

    /// Locates a place whose value is wanted. It is free to be moved if the plan found this to be
    /// its last use.
    fn last_use_or_read(&mut self, place: &ir::Expr) -> Expr {
        if self.usage.takes(place.id) {
            let emptied = self.locate(place, Purpose::Change);
            let repr = Repr::new(Form::Value, emptied.repr.hold);
            return emptied.borrowed(Mode::Change).then(Operation::Take, repr);
        }
        if let ir::ExprKind::Variable(variable) = place.kind
            && matches!(self.plan.storage(variable), Storage::Cell | Storage::Global)
        {
            let cell = self.handle(variable, place.span);
            let repr = cell.repr.with_form(Form::Value);
            return cell
                .borrowed(Mode::Read)
                .then(Operation::GetCell(Cell::Variable(variable)), repr);
        }
        let is_moved = root(place).is_some_and(|root| self.usage.moves(place.id, root));
        self.locate(
            place,
            if is_moved {
                Purpose::Move
            } else {
                Purpose::Read
            },
        )
    }

    /// A new `Text` for a string that is only read.
    fn text_of(&mut self, string: &ir::Expr) -> Expr {
        let text = Repr::PLAIN.with_flavor(Flavor::Text);
        let Some(whole) = self.plan.text_around(string) else {
            return self.locate(string, Purpose::Read).owned_as(text);
        };
        let operands = vec![self.borrow(whole), self.borrow(string)];
        self.operation(Operation::ShareText, operands, string)
            .with_repr(text)
    }

    /// An argument, as its parameter takes it.
    pub(super) fn pass(&mut self, argument: &ir::Expr, wanted: Repr) -> Expr {
        let mode = Mode::of(wanted.form == Form::Mut);
        let is_array_literal = matches!(argument.kind, ir::ExprKind::Array(_));
        let source = match wanted.form {
            Form::Value | Form::Place => return self.value_as(argument, wanted),
            Form::OptionRef | Form::OptionMut => return self.option_ref(argument, wanted),
            Form::Mut
                if !is_whole_place(argument)
                    && (wanted.hold == self.hold_of(argument) || argument.ty.is_optional()) =>
            {
                self.value(argument)
            }
            Form::Ref if wanted.flavor == Flavor::Text && !self.plan.is_text_place(argument) => {
                self.text_of(argument)
            }
            Form::Ref if wanted.flavor == Flavor::Slice && is_array_literal => self.items(argument),
            _ if wanted.hold == Hold::Owned && argument.ty.payload().is_none() => {
                self.open(argument, Purpose::of(mode.is_mutable()))
            }
            _ => self.locate(argument, Purpose::of(mode.is_mutable())),
        };
        source.used(Use::Borrow(mode), wanted)
    }

    /// An optional value as `Option<&T>`, with exactly the wanted `T`.
    pub(super) fn option_ref(&mut self, expr: &ir::Expr, wanted: Repr) -> Expr {
        match &expr.kind {
            ir::ExprKind::Widen(inner)
                if matches!(inner.kind, ir::ExprKind::Literal(Literal::Null)) =>
            {
                self.node(ExprKind::Literal(Literal::Null), expr)
                    .with_repr(wanted)
            }
            ir::ExprKind::Widen(inner) if is_place(expr) => {
                let source = match wanted.hold {
                    Hold::Owned => self.open(inner, Purpose::Read),
                    _ => self.locate(inner, Purpose::Read),
                };
                let reference = source.used(Use::Borrow(Mode::Read), wanted.with_form(Form::Ref));
                self.operation(Operation::Present, vec![reference], expr)
                    .with_repr(wanted)
            }
            _ => self
                .locate(expr, Purpose::Read)
                .used(Use::Borrow(Mode::Read), wanted),
        }
    }
}

impl Expr {
    /// The value of what has been located: moved if it is free to be, and otherwise copied or
    /// cloned.
    pub(super) fn owned_as(self, wanted: Repr) -> Expr {
        let found = self.repr;
        let wanted = wanted.with_form(Form::Value);
        if self.ty == Type::Str && (found.flavor == Flavor::Text) != (wanted.flavor == Flavor::Text)
        {
            return match (found.flavor, found.form) {
                (Flavor::Text, _) => self.used(Use::Clone, wanted),
                (_, Form::Value) => self.moved().then(Operation::ToText, wanted),
                _ => self.borrowed(Mode::Read).then(Operation::ToText, wanted),
            };
        }
        let owned = if found.form == Form::Value || self.ty.is_copy() {
            self.moved()
        } else {
            self.used(Use::Clone, wanted.with_hold(found.hold))
        };
        // A reference may have been made past the box that a copy needs.
        if found.hold == wanted.hold {
            owned
        } else {
            owned.in_hold(wanted.hold)
        }
    }
}
