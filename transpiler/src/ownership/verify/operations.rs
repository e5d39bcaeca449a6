//! Checks values: that each operand is still valid when its operation runs, and what the result
//! goes on borrowing.

use super::facts::Facts;
use super::{Borrowers, Checked, Verifier};
use crate::ir::Type;
use crate::ownership::conflict::Breach;
use crate::ownership::plan::classes::may_hold_cells;
use crate::ownership::program::{
    Adapter, Closure, Effects, Expr, ExprKind, Fallback, Form, Function, Lender, Operation,
    ParamKind,
};

impl Verifier<'_> {
    pub(super) fn value(&mut self, expr: &Expr) -> Checked<Borrowers> {
        let mut borrowers = Borrowers::new();
        match &expr.kind {
            ExprKind::Variable(_)
            | ExprKind::Temporary(_)
            | ExprKind::Field(..)
            | ExprKind::Element(..)
            | ExprKind::Pointee(_)
            | ExprKind::Guard(..)
            | ExprKind::Bind(..) => self.require(false, Breach::WrongOperand, expr.span)?,
            ExprKind::Literal(_) => {}
            ExprKind::Use(how, place) => borrowers = self.use_place(*how, place)?,
            ExprKind::Operation(Operation::Parameter, operands) => {
                self.statement(|verifier| verifier.last_value(&operands[0]))?;
            }
            ExprKind::Operation(operation, operands) => {
                borrowers = self.operation(expr, operation, operands)?
            }
            ExprKind::Closure(closure) => borrowers = self.closure(closure)?,
            ExprKind::And(left, right) | ExprKind::Or(left, right) => {
                self.statement(|verifier| verifier.last_value(left))?;
                self.perhaps(right)?;
            }
            ExprKind::Coalesce(value, timing, fallback) => {
                self.last_value(value)?;
                if *timing == Fallback::Eager {
                    self.last_value(fallback)
                } else {
                    self.perhaps(fallback)
                }?;
            }
            ExprKind::If(condition, then, otherwise) => {
                self.choose(condition, then, otherwise.as_ref())?
            }
            ExprKind::Switch(subject, cases) => {
                self.last_value(subject)?;
                self.one_of(cases, |verifier, (_, body)| verifier.block(body))?;
            }
            ExprKind::Match(subject, arms) => {
                let subject = self.value(subject)?;
                self.one_of(arms, |verifier, arm| verifier.arm(arm, &subject))?;
            }
            ExprKind::Block(block) => self.block(block)?,
        }
        if expr.ty == Type::Never {
            self.facts = Facts::default();
        }
        Ok(borrowers)
    }

    /// A value that is used at once, and no more.
    pub(super) fn last_value(&mut self, expr: &Expr) -> Checked {
        let borrowers = self.value(expr)?;
        self.use_up(&borrowers, expr.span)
    }

    fn perhaps(&mut self, expr: &Expr) -> Checked {
        let skipped = self.facts.clone();
        self.statement(|verifier| verifier.last_value(expr))?;
        self.facts.join(&skipped);
        Ok(())
    }

    fn closure(&mut self, closure: &Closure) -> Checked<Borrowers> {
        let mut borrowers = Borrowers::new();
        for (_, value) in &closure.captures {
            self.require(
                value.repr.borrows() == closure.kind.borrows(),
                Breach::WrongOperand,
                value.span,
            )?;
            borrowers.extend(self.value(value)?);
        }
        self.closure_body(closure)?;
        Ok(borrowers)
    }

    fn operation(
        &mut self,
        whole: &Expr,
        operation: &Operation,
        operands: &[Expr],
    ) -> Checked<Borrowers> {
        let values: Vec<Borrowers> = operands
            .iter()
            .map(|operand| self.value(operand))
            .collect::<Checked<_>>()?;
        if let Some(&receiver) = values.first().and_then(|borrowers| borrowers.first()) {
            self.facts.activate(receiver);
        }
        values
            .iter()
            .zip(operands)
            .try_for_each(|(borrowers, operand)| self.use_value(borrowers, operand.span))?;
        self.run(whole, operation, operands)?;

        let lender = match operation {
            // A walk over JSON has its own handle of the array or object.
            Operation::Iterate(Adapter::Json { .. }) => None,
            Operation::Iterate(_) | Operation::Object(_) => return Ok(values.concat()),
            Operation::Call(callee) => match self.program.functions[callee].lender {
                Some(Lender::Param(position)) => Some(position),
                Some(Lender::Static) | None => None,
            },
            _ => whole.repr.borrows().then_some(0),
        };
        let mut kept = Borrowers::new();
        for (position, borrowers) in values.into_iter().enumerate() {
            if lender == Some(position) {
                kept = borrowers;
            } else {
                borrowers
                    .into_iter()
                    .for_each(|borrower| self.facts.forget(borrower));
            }
        }
        Ok(kept)
    }

    /// Checks what the operation itself does, once it has its operands.
    fn run(&self, whole: &Expr, operation: &Operation, operands: &[Expr]) -> Checked {
        let span = whole.span;
        for operand in operands {
            if let ExprKind::Closure(closure) = &operand.kind
                && closure.kind.borrows()
            {
                self.perform(&closure.function.effects, span)?;
            }
        }
        match operation {
            Operation::Call(callee) => {
                let callee = &self.program.functions[callee];
                self.require(fit(callee, operands), Breach::WrongOperand, span)?;
                self.perform(&callee.effects, span)
            }
            Operation::CallValue(effects) => self.perform(effects, span),
            Operation::Builtin(builtin) if !self.guards.is_empty() => {
                self.perform(&Effects::of_builtin(*builtin), span)
            }
            Operation::GetCell(cell) => self.touch(*cell, false, span),
            Operation::SetCell(cell) => self.touch(*cell, true, span),
            Operation::Format(_) | Operation::AppendFormat(_) | Operation::Compare(_)
                if operands.iter().any(|operand| may_hold_cells(&operand.ty)) =>
            {
                self.perform(&Effects::of_deep_read(), span)
            }
            _ => Ok(()),
        }
    }
}

/// Whether each operand is given, lent or lent to be changed, as its parameter wants.
fn fit(callee: &Function, operands: &[Expr]) -> bool {
    let fits = |wanted: Form, given: Form| match wanted {
        Form::Value | Form::Place => given.is_owned(),
        Form::Ref | Form::OptionRef => !given.is_owned(),
        Form::Mut | Form::OptionMut => given == wanted,
    };
    let mut pairs = callee
        .params
        .iter()
        .zip(operands)
        .filter(|(param, _)| param.kind != ParamKind::Generic);
    callee.params.len() == operands.len()
        && pairs.all(|(param, operand)| fits(param.repr.form, operand.repr.form))
}
