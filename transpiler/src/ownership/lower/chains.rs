//! The built-ins that walk an array, as iterator chains.
//!
//! Script: `names.filter(isShort).length()`.
//! Result: `Fold(Count, Iterate(Filter, Iterate(Elements, Borrow(names)), isShort))`, with no array
//! in between.

use super::Lowering;
use super::nodes::plain;
use crate::builtins::{Builtin, Fold, Rule, Rust, Stage};
use crate::ir::{self, Comparison, Literal, Type};
use crate::ownership::plan::places::is_place;
use crate::ownership::plan::route::{Purpose, Route};
use crate::ownership::program::{
    Adapter, Expr, Flavor, Form, Hold, Mode, Operation, Part, Repr, Storage,
};

pub(super) struct Stream {
    pub iterator: Expr,
    /// What the iterator gives.
    pub item: Repr,
}

impl Lowering<'_> {
    /// The array that a stage makes.
    pub(super) fn collected(&mut self, stage: &ir::Expr) -> Expr {
        let stream = self.stream(stage);
        self.collect(stream, stage)
    }

    /// The built-ins that search or add up an array.
    pub(super) fn fold(&mut self, whole: &ir::Expr, fold: Fold, operands: &[ir::Expr]) -> Expr {
        if fold == Fold::Any
            && let Some(test) = self.membership(whole, &operands[0], &operands[1])
        {
            return test;
        }
        let Stream { iterator, item } = self.elements(&operands[0], fold == Fold::Find);
        let mut lowered = vec![iterator];
        match fold {
            Fold::Find => {
                lowered.push(self.callback(&operands[1], &[item], true));
                return self.found(whole, &operands[0], lowered, item);
            }
            Fold::Reduce => {
                lowered.push(self.value(&operands[1]));
                lowered.push(self.callback(&operands[2], &[self.repr_of(whole), item], false));
            }
            Fold::Any | Fold::All => lowered.push(self.callback(&operands[1], &[item], false)),
            Fold::Sum | Fold::Count => {}
        }
        self.operation(Operation::Fold(fold), lowered, whole)
    }

    /// The result of `find`, which is copied out of the array unless the iterator gives values.
    fn found(&self, whole: &ir::Expr, array: &ir::Expr, operands: Vec<Expr>, item: Repr) -> Expr {
        let element = array.ty.element().cloned().unwrap_or(Type::Null);
        let form = if item.form == Form::Value {
            Form::Value
        } else {
            Form::OptionRef
        };
        let search = plain(Operation::Fold(Fold::Find), operands, element, whole.span);
        let owned = search
            .with_repr(item.with_form(form))
            .owned_as(Repr::new(Form::Value, item.hold));
        self.operation(Operation::Found, vec![owned], whole)
    }

    /// `items.any(function(item) { return item == wanted })`, where `wanted` is held just as the
    /// elements are.
    fn membership(&mut self, whole: &ir::Expr, array: &ir::Expr, test: &ir::Expr) -> Option<Expr> {
        use ir::ExprKind::{Closure, Compare, Variable};
        let Closure(closure) = test.kind else {
            return None;
        };
        let closure = &self.program[closure];
        let [
            ir::Stmt {
                kind: ir::StmtKind::Return(Some(result)),
                ..
            },
        ] = &closure.body.stmts[..]
        else {
            return None;
        };
        let Compare(Comparison::Equal, left, right) = &result.kind else {
            return None;
        };
        let (Variable(item), Variable(wanted)) = (&left.kind, &right.kind) else {
            return None;
        };
        let repr = self
            .variables
            .get(wanted)
            .filter(|_| self.plan.storage(*wanted) == Storage::Local)?;
        let is_alike = repr.hold == self.element_repr(array).hold
            && repr.flavor == Flavor::Plain
            && !repr.form.is_optional_reference();
        if closure.params != [*item] || !is_alike || self.usage.is_fused(array.id) {
            return None;
        }
        let items = self.borrow_inside(array, Mode::Read);
        let wanted = self.handle(*wanted, right.span).borrowed(Mode::Read);
        Some(self.operation(Operation::Contains, vec![items, wanted], whole))
    }

    /// The elements of the array that a stage would make.
    pub(super) fn stream(&mut self, stage: &ir::Expr) -> Stream {
        let ir::ExprKind::Builtin(builtin, operands) = &stage.kind else {
            return self.elements(stage, false);
        };
        let Rust::Rule(Rule::Stream(kind)) = builtin.row().rust else {
            return self.elements(stage, false);
        };
        let made = self.element_repr(stage).with_form(Form::Value);
        let link = |adapter, operands, item| Stream {
            iterator: plain(
                Operation::Iterate(adapter),
                operands,
                stage.ty.clone(),
                stage.span,
            ),
            item,
        };
        match kind {
            Stage::Map => {
                let Stream { iterator, item } = self.elements(&operands[0], false);
                link(
                    Adapter::Map,
                    vec![iterator, self.callback(&operands[1], &[item], false)],
                    made,
                )
            }
            Stage::Filter => {
                let Stream { iterator, item } = self.elements(&operands[0], true);
                link(
                    Adapter::Filter,
                    vec![iterator, self.callback(&operands[1], &[item], true)],
                    item,
                )
            }
            Stage::OfMap(method) => {
                let iterator = self
                    .borrow_inside(&operands[0], Mode::Read)
                    .iterated(Adapter::OfMap(method));
                self.references(iterator, stage)
            }
            Stage::Lines => link(Adapter::Lines, self.reads(operands), Repr::STR),
            Stage::Split => match &operands[1].kind {
                ir::ExprKind::Literal(Literal::Str(separator)) if separator.is_empty() => link(
                    Adapter::Characters,
                    vec![self.borrow(&operands[0])],
                    Repr::STR,
                ),
                _ => link(Adapter::Pieces, self.reads(operands), Repr::STR),
            },
            Stage::Range { inclusive } => link(
                Adapter::Range {
                    inclusive,
                    is_used: true,
                },
                self.values(operands),
                made,
            ),
        }
    }

    /// `first + second`
    pub(super) fn concat(&mut self, whole: &ir::Expr, first: &ir::Expr, second: &ir::Expr) -> Expr {
        let start = if only_looks(second) {
            self.piece(first)
        } else {
            self.borrow_inside(first, Mode::Read)
        };
        let parts = vec![
            start.iterated(Adapter::Elements),
            self.piece(second).iterated(Adapter::Elements),
        ];
        let iterator = plain(
            Operation::Iterate(Adapter::Chain),
            parts,
            whole.ty.clone(),
            whole.span,
        );
        self.collect(
            Stream {
                iterator,
                item: self.element_repr(whole),
            },
            whole,
        )
    }

    /// An array that is read at once, so that a slice needs no copy.
    fn piece(&mut self, array: &ir::Expr) -> Expr {
        self.borrowed_slice(array)
            .unwrap_or_else(|| self.borrow_inside(array, Mode::Read))
    }

    fn collect(&self, stream: Stream, array: &ir::Expr) -> Expr {
        let owned = match (stream.item.form, stream.item.flavor) {
            (Form::Value, _) => stream.iterator,
            (_, Flavor::Slice) => stream.iterator.iterated(Adapter::Owned),
            _ if array.ty.element().is_some_and(Type::is_copy) => {
                stream.iterator.iterated(Adapter::Copied)
            }
            _ => stream.iterator.iterated(Adapter::Cloned),
        };
        self.made(Operation::Collect, vec![owned], array)
    }

    /// Walks an array. One that is about to be dropped may be used up.
    fn elements(&mut self, array: &ir::Expr, may_consume: bool) -> Stream {
        if self.usage.is_fused(array.id) {
            return self.stream(array);
        }
        let source = self.open(array, Purpose::Read);
        if may_consume && source.is_movable() {
            let item = self.element_repr(array).with_form(Form::Value);
            return Stream {
                iterator: source.moved().iterated(Adapter::Elements),
                item,
            };
        }
        self.references(
            source.borrowed(Mode::Read).iterated(Adapter::Elements),
            array,
        )
    }

    /// An iterator over references to what would be this array's elements. Numbers are copied out
    /// of them.
    fn references(&self, iterator: Expr, array: &ir::Expr) -> Stream {
        let item = self.element_repr(array);
        if array.ty.element().is_some_and(Type::is_copy) {
            return Stream {
                iterator: iterator.iterated(Adapter::Copied),
                item: item.with_form(Form::Value),
            };
        }
        Stream { iterator, item }
    }

    /// A reference to one of the collection's elements.
    pub(super) fn element_repr(&self, collection: &ir::Expr) -> Repr {
        let class = self
            .plan
            .classes
            .part(self.class_of(collection), Part::Element);
        let hold = collection.ty.element().map_or(Hold::Owned, |ty| {
            self.plan.classes.value_repr(ty, class).hold
        });
        Repr::new(Form::Ref, hold)
    }
}

/// Whether reading the array changes and moves nothing.
fn only_looks(array: &ir::Expr) -> bool {
    let mut only_looks = true;
    array.each(|inner| {
        only_looks &= match &inner.kind {
            ir::ExprKind::Builtin(builtin, _) => {
                matches!(
                    builtin,
                    Builtin::Slice | Builtin::SliceInclusive | Builtin::Length
                )
            }
            ir::ExprKind::Array(items) => items.iter().all(|item| item.ty.is_copy()),
            ir::ExprKind::Literal(_) | ir::ExprKind::Arithmetic(..) => true,
            _ => is_place(inner),
        };
    });
    only_looks
}
