//! Expressions that are no places.
//!
//! Script: `Point(x, y + 1)`, where points are in cells.
//! Result: `Hold(Construct(Copy(x), Add(Copy(y), 1)))`.

use super::Lowering;
use crate::ir::{self, Literal, ModelId, Type};
use crate::ownership::plan::effects::has_calls;
use crate::ownership::plan::places::root;
use crate::ownership::plan::route::{Purpose, Route};
use crate::ownership::program::{
    Block, Expr, ExprKind, Fallback, Hold, Operation, Repr, Site, Stmt, StmtKind,
};

impl Lowering<'_> {
    /// The result is owned, unless it is that of a function or a built-in which gives a borrow.
    pub(super) fn evaluate(&mut self, expr: &ir::Expr) -> Expr {
        use ir::ExprKind as Typed;
        let kind = match &expr.kind {
            Typed::Variable(_) | Typed::Field(..) | Typed::Index(..) | Typed::Lookup(..) => {
                return self.value(expr);
            }
            Typed::Literal(literal) => ExprKind::Literal(literal.clone()),
            Typed::Extern(name) => {
                return self.adapt(self.operation(Operation::Extern(name.clone()), vec![], expr));
            }
            Typed::Array(items) => {
                let items = self.values(items);
                return self.made(Operation::Array, items, expr);
            }
            Typed::Map(entries) => {
                let parts = entries
                    .iter()
                    .flat_map(|(key, value)| [key, value])
                    .map(|part| self.value(part))
                    .collect();
                return self.made(Operation::Map, parts, expr);
            }
            Typed::Construct(model, values) => return self.construct(expr, *model, values),
            Typed::Closure(closure) => return self.function_value(expr, *closure),
            Typed::Call(callee, arguments) => return self.result_of(expr, *callee, arguments),
            Typed::CallValue(callee, arguments) => return self.call_value(expr, callee, arguments),
            Typed::Builtin(builtin, operands) => return self.builtin(expr, *builtin, operands),
            Typed::Query(query) => return self.query(expr, query),
            Typed::Format(pieces) => return self.format(expr, pieces),
            Typed::Arithmetic(_, left, right) if expr.ty == Type::Str => {
                return self.joined(expr, left, right);
            }
            Typed::Arithmetic(op, left, right) => ExprKind::Operation(
                Operation::Arithmetic(*op),
                vec![self.value(left), self.value(right)],
            ),
            Typed::Compare(op, left, right) => return self.compare(expr, *op, left, right),
            Typed::Negate(operand) => self.unary(Operation::Negate, operand),
            Typed::Not(operand) => self.unary(Operation::Not, operand),
            Typed::IntToFloat(operand) => self.unary(Operation::IntToFloat, operand),
            Typed::Narrow(operand) => self.unary(Operation::Narrow, operand),
            Typed::Try(operand) => self.unary(Operation::Try, operand),
            Typed::Widen(operand) => self.widen(expr, operand),
            Typed::Is(subject, case) => {
                let subject = self.locate(subject, Purpose::Read).inspected();
                ExprKind::Operation(Operation::Is(case.members.clone()), vec![subject])
            }
            Typed::And(left, right) => ExprKind::And(self.boxed(left), self.boxed(right)),
            Typed::Or(left, right) => ExprKind::Or(self.boxed(left), self.boxed(right)),
            Typed::Coalesce(value, fallback) => ExprKind::Coalesce(
                self.boxed(value),
                timing_of(fallback, self.hold_of(fallback)),
                self.boxed(fallback),
            ),
            Typed::If(condition, then, otherwise) => {
                self.choose(condition, then, otherwise.as_ref())
            }
            Typed::Switch {
                subject,
                cases,
                default,
            } => self.switch(subject, cases, default.as_ref()),
            Typed::Match(subject, arms) => self.arms(subject, arms),
            Typed::Block(block) => ExprKind::Block(self.block(block)),
        };
        self.node(kind, expr)
    }

    fn boxed(&mut self, expr: &ir::Expr) -> Box<Expr> {
        Box::new(self.value(expr))
    }

    fn unary(&mut self, operation: Operation, operand: &ir::Expr) -> ExprKind {
        ExprKind::Operation(operation, vec![self.value(operand)])
    }

    /// A new array, map or model, in the hold of its class.
    pub(super) fn made(&self, operation: Operation, operands: Vec<Expr>, whole: &ir::Expr) -> Expr {
        self.operation(operation, operands, whole)
            .in_hold(self.hold_of(whole))
    }

    /// An array literal that needs no heap, since it is only read or walked.
    pub(super) fn items(&mut self, array: &ir::Expr) -> Expr {
        let ir::ExprKind::Array(items) = &array.kind else {
            unreachable!("only a literal has items")
        };
        let items = self.values(items);
        self.operation(Operation::Items, items, array)
            .with_repr(Repr::PLAIN)
    }

    fn construct(&mut self, whole: &ir::Expr, model: ModelId, values: &[ir::Expr]) -> Expr {
        let fields = values.iter().enumerate().map(|(position, value)| {
            if model == ModelId::ERROR && matches!(value.kind, ir::ExprKind::Literal(_)) {
                return self.borrow(value);
            }
            let class = self.plan.classes.at(&Site::Field(model, position));
            let repr = self
                .plan
                .classes
                .value_repr(&self.program[model].fields[position].ty, class);
            self.value_as(
                value,
                repr.text_if(self.plan.is_text_field(model, position)),
            )
        });
        let fields = fields.collect();
        self.made(Operation::Construct(model), fields, whole)
    }

    fn widen(&mut self, whole: &ir::Expr, operand: &ir::Expr) -> ExprKind {
        if operand.ty != Type::Null || matches!(operand.kind, ir::ExprKind::Literal(_)) {
            return self.unary(Operation::Widen, operand);
        }
        // Only its effects matter.
        let effect = Stmt::new(StmtKind::Discard(self.unused(operand)), operand.span);
        let null = self.node(ExprKind::Literal(Literal::Null), operand);
        let widened = self.operation(Operation::Widen, vec![null], whole);
        ExprKind::Block(Block {
            stmts: vec![effect],
            tail: Some(Box::new(widened)),
        })
    }
}

fn timing_of(fallback: &ir::Expr, hold: Hold) -> Fallback {
    use ir::ExprKind::{Block, Construct, If, Literal, Match, Switch, Try, Variable};
    let is_free =
        |value: &ir::Expr| value.ty.is_copy() && matches!(value.kind, Literal(_) | Variable(_));
    let is_free_instance = match &fallback.kind {
        Construct(_, fields) => hold == Hold::Owned && fields.iter().all(is_free),
        _ => false,
    };
    if is_free(fallback) || is_free_instance {
        return Fallback::Eager;
    }
    let mut may_leave = false;
    fallback.each(|inner| {
        may_leave |= matches!(
            inner.kind,
            Try(_) | Block(_) | If(..) | Match(..) | Switch { .. }
        )
    });
    // A closure would borrow its variables before the value is known.
    if may_leave || has_calls(fallback) || root(fallback).is_some() {
        Fallback::Branch
    } else {
        Fallback::Closure
    }
}
