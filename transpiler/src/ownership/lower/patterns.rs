//! Branches, and the patterns that bind what they test.
//!
//! Script: `if parcel.note != null { println(parcel.note) }`.
//! Result: `If(Bind(Borrow(Field(parcel, note)), note), …)`, where `note` is a reference.

use super::Lowering;
use crate::ir::{self, Type, VariableId};
use crate::ownership::plan::places::is_place;
use crate::ownership::plan::route::{Purpose, Route};
use crate::ownership::program::{
    Arm, Case, Expr, ExprKind, Flavor, Form, Mode, Pattern, Repr, Stmt, StmtKind,
};

/// What patterns are matched against.
struct Subject {
    expr: Expr,
    /// What a binding of the subject's core is.
    bound: Repr,
}

impl Lowering<'_> {
    pub(super) fn choose(
        &mut self,
        condition: &ir::Expr,
        then: &ir::Block,
        otherwise: Option<&ir::Block>,
    ) -> ExprKind {
        let mut bound = Vec::new();
        let condition = self.condition(condition, &mut bound);
        let then = self.bound_block(&bound, then);
        ExprKind::If(
            Box::new(condition),
            then,
            otherwise.map(|otherwise| self.block(otherwise)),
        )
    }

    /// Adds the variables that the condition binds to `bound`.
    pub(super) fn condition(&mut self, condition: &ir::Expr, bound: &mut Vec<VariableId>) -> Expr {
        let kind = match &condition.kind {
            ir::ExprKind::And(left, right) => {
                let left = self.condition(left, bound);
                let right = self.condition(right, bound);
                ExprKind::And(Box::new(left), Box::new(right))
            }
            ir::ExprKind::Is(subject, case) if case.binding.is_some() => {
                bound.extend(case.binding);
                let subject = self.subject(subject, case.binding.as_slice());
                let case = self.case(&subject, case);
                ExprKind::Bind(Box::new(subject.expr), case)
            }
            _ => return self.value(condition),
        };
        self.node(kind, condition)
    }

    pub(super) fn switch(
        &mut self,
        subject: &ir::Expr,
        cases: &[(Vec<ir::Pattern>, ir::Block)],
        default: Option<&ir::Block>,
    ) -> ExprKind {
        let subject = if subject.ty == Type::Str {
            self.borrow(subject)
        } else {
            self.value(subject)
        };
        let mut cases: Vec<_> = cases
            .iter()
            .map(|(patterns, body)| (patterns.clone(), self.block(body)))
            .collect();
        cases.extend(default.map(|body| (Vec::new(), self.block(body))));
        ExprKind::Switch(Box::new(subject), cases)
    }

    pub(super) fn arms(&mut self, subject: &ir::Expr, arms: &[ir::Arm]) -> ExprKind {
        let bindings: Vec<VariableId> = arms.iter().filter_map(|arm| arm.case.binding).collect();
        let subject = self.subject(subject, &bindings);
        let arms = arms.iter().map(|arm| self.arm(&subject, arm)).collect();
        ExprKind::Match(Box::new(subject.expr), arms)
    }

    pub(super) fn let_else(
        &mut self,
        subject: &ir::Expr,
        case: &ir::Case,
        otherwise: &ir::Arm,
    ) -> StmtKind {
        let span = subject.span;
        let bindings: Vec<VariableId> = case
            .binding
            .into_iter()
            .chain(otherwise.case.binding)
            .collect();
        let subject = self.subject(subject, &bindings);
        let otherwise = Box::new(self.arm(&subject, otherwise));
        let declaration = StmtKind::LetElse {
            case: self.case(&subject, case),
            subject: subject.expr,
            otherwise,
        };
        let mut stmts = vec![Stmt::new(declaration, span)];
        stmts.extend(self.enclose(case.binding.as_slice()));
        StmtKind::Sequence(stmts)
    }

    /// The bindings all borrow, or all own.
    fn subject(&mut self, subject: &ir::Expr, bindings: &[VariableId]) -> Subject {
        let owned = self.repr_of(subject).named();
        if !is_place(subject) {
            return Subject {
                expr: self.evaluate(subject),
                bound: owned,
            };
        }
        if bindings
            .iter()
            .all(|binding| self.program[*binding].ty.is_copy())
        {
            return Subject {
                expr: self.locate(subject, Purpose::Read).inspected(),
                bound: owned,
            };
        }
        if !bindings
            .iter()
            .any(|binding| self.plan.is_borrowed(*binding))
        {
            return Subject {
                expr: self.value(subject),
                bound: owned,
            };
        }
        let mutable = bindings
            .iter()
            .any(|binding| self.usage.changed.contains(binding));
        let expr = self
            .locate(subject, Purpose::of(mutable))
            .borrowed(Mode::of(mutable));
        Subject {
            bound: expr.repr.with_form(Form::reference(mutable)),
            expr,
        }
    }

    fn arm(&mut self, subject: &Subject, arm: &ir::Arm) -> Arm {
        let case = self.case(subject, &arm.case);
        Arm {
            case,
            body: self.bound_block(arm.case.binding.as_slice(), &arm.body),
        }
    }

    fn case(&mut self, subject: &Subject, case: &ir::Case) -> Case {
        let pattern = case.binding.map_or(Pattern::Ignored, |binding| {
            let is_core = case.members.core() == subject.expr.ty.core();
            let member = self
                .whole
                .owned_repr(binding)
                .with_form(subject.bound.form)
                .with_flavor(Flavor::Plain);
            Pattern::Name(self.bind(binding, if is_core { subject.bound } else { member }))
        });
        Case {
            members: case.members.clone(),
            pattern,
        }
    }

    /// Declares a loop's variable or a closure's parameter, which is given so. A number is copied
    /// out of its reference.
    pub(super) fn item_pattern(&mut self, variable: VariableId, given: Repr) -> Pattern {
        if !self.is_used(variable) {
            return Pattern::Ignored;
        }
        if self.program[variable].ty.is_copy() && given.form == Form::Ref {
            let copy = self.bind(variable, given.with_form(Form::Value));
            return Pattern::Referent(Box::new(Pattern::Name(copy)));
        }
        Pattern::Name(self.bind(variable, given))
    }
}
