//! Short ways to make nodes.

use super::Lowering;
use crate::ir::{self, Type};
use crate::ownership::program::{
    Adapter, ClassId, Expr, ExprKind, Form, Hold, Mode, Operation, Repr, Use,
};
use crate::span::Span;

impl Lowering<'_> {
    /// A node that gives the typed expression's value.
    pub(super) fn node(&self, kind: ExprKind, source: &ir::Expr) -> Expr {
        let class = self.class_of(source);
        let repr = self.plan.classes.value_repr(&source.ty, class);
        Expr {
            kind,
            ty: source.ty.clone(),
            class,
            repr,
            span: source.span,
        }
    }

    pub(super) fn operation(
        &self,
        operation: Operation,
        operands: Vec<Expr>,
        source: &ir::Expr,
    ) -> Expr {
        self.node(ExprKind::Operation(operation, operands), source)
    }

    /// Gives what the runtime makes, a plain value perhaps inside an `Option` or a `Result`, the
    /// form of its class.
    pub(super) fn adapt(&self, made: Expr) -> Expr {
        let hold = made.repr.hold;
        if self.plan.classes.is_queue(made.class) {
            return made
                .with_repr(Repr::PLAIN)
                .then(Operation::Queue, Repr::PLAIN)
                .in_hold(hold);
        }
        made.in_hold(hold)
    }
}

/// An operation that no typed expression stands for, and whose result has no class.
pub(super) fn plain(operation: Operation, operands: Vec<Expr>, ty: Type, span: Span) -> Expr {
    Expr {
        kind: ExprKind::Operation(operation, operands),
        ty,
        class: ClassId::PLAIN,
        repr: Repr::PLAIN,
        span,
    }
}

impl Expr {
    pub(super) fn with_repr(self, repr: Repr) -> Expr {
        Expr { repr, ..self }
    }

    /// A node around this one, with its type, class and span.
    pub(super) fn wrapped(self, repr: Repr, kind: impl FnOnce(Box<Expr>) -> ExprKind) -> Expr {
        let Expr { class, span, .. } = self;
        Expr {
            ty: self.ty.clone(),
            kind: kind(Box::new(self)),
            class,
            repr,
            span,
        }
    }

    /// An operation on this one operand, with its type, class and span.
    pub(super) fn then(self, operation: Operation, repr: Repr) -> Expr {
        self.wrapped(repr, |operand| {
            ExprKind::Operation(operation, vec![*operand])
        })
    }

    pub(super) fn iterated(self, adapter: Adapter) -> Expr {
        self.then(Operation::Iterate(adapter), Repr::PLAIN)
    }

    /// Puts a new value, which is in no hold yet, in this one.
    pub(super) fn in_hold(self, hold: Hold) -> Expr {
        let repr = self.repr;
        let bare = self.with_repr(repr.with_hold(Hold::Owned));
        if hold == Hold::Owned {
            bare
        } else {
            bare.then(Operation::Hold(hold), repr.with_hold(hold))
        }
    }

    /// Something that can be used or gone into. A value has to be kept somewhere for that.
    pub(super) fn into_place(self) -> Expr {
        if self.is_place() || !self.repr.form.is_owned() {
            return self;
        }
        let repr = self.repr;
        self.wrapped(repr, ExprKind::Temporary)
    }

    pub(super) fn used(self, how: Use, repr: Repr) -> Expr {
        self.into_place()
            .wrapped(repr, |place| ExprKind::Use(how, place))
    }

    pub(super) fn borrowed(self, mode: Mode) -> Expr {
        let is_optional = self.repr.form.is_optional_reference();
        let repr = if is_optional {
            self.repr
        } else {
            self.repr.with_form(Form::reference(mode.is_mutable()))
        };
        self.used(Use::Borrow(mode), repr)
    }

    pub(super) fn inspected(self) -> Expr {
        let repr = self.repr;
        self.used(Use::Inspect, repr)
    }

    /// The value itself, of a place that is free to be moved or holds a number.
    pub(super) fn moved(self) -> Expr {
        if !self.is_place() && self.repr.form.is_owned() {
            return self;
        }
        let how = if self.ty.is_copy() {
            Use::Copy
        } else {
            Use::Move
        };
        let repr = self.repr.with_form(Form::Value);
        self.used(how, repr)
    }

    /// Whether it is an owned value that no pointer or guard leads to, and that is free to be
    /// moved.
    pub(super) fn is_movable(&self) -> bool {
        self.repr.form == Form::Value && !matches!(self.kind, ExprKind::Pointee(_))
    }
}
