//! An operation on a union becomes a chain of tests, with the operation once for each member that
//! it suits.
//!
//! ```text
//! shape.area()    if shape is Circle { Circle.area(shape) } else { Square.area(shape) }
//! ```

use crate::check::facts::Flow;
use crate::check::node::{self, Typed, choice, is, preceded};
use crate::check::types::Ty;
use crate::check::{Checked, Checker, Halt};
use crate::diagnostic::Diagnostic;
use crate::ir::Expr;
use crate::limits;

impl Checker<'_> {
    /// Applies an operation to whichever of `candidates` a value is. Members on which it fails are
    /// faults when the program runs; if it fails on all, that is an error.
    pub fn each_member(
        &mut self,
        subject: Expr,
        candidates: Ty,
        mut operation: impl FnMut(&mut Self, Expr) -> Checked,
    ) -> Checked {
        let mut members = self.types.members(candidates);
        if members.len() == 1 {
            return operation(self, subject);
        }
        members.sort_by_key(|&member| (member == Ty::NULL, member == Ty::ERROR));
        let earlier_copies = self.frame.copies;
        self.frame.copies = if self.frame.variant == 0 {
            0
        } else {
            earlier_copies + members.len()
        };
        if self.frame.copies > limits::UNION_CASES {
            if earlier_copies > limits::UNION_CASES {
                return Err(Halt::Failed);
            }
            let message = format!(
                "the unions here combine to more than {} cases",
                limits::UNION_CASES
            );
            let error = Diagnostic::error(subject.span, message);
            return self.overrun(error.help("put the inner results into variables first"));
        }
        let mut stmts = Vec::new();
        let whole = subject.clone();
        let span = subject.span;
        let subject = self.repeatable("value", subject, &mut stmts);
        let entry = self.frame.flow.clone();
        let mut exit = Flow::dead();
        let mut arms = Vec::new();
        let mut first_refusal = None;
        for member in members {
            let checkpoint = self.checkpoint();
            self.frame.flow = entry.clone();
            let part = self.narrow(subject.clone(), member);
            let arm = self.in_copy(span, &[member], |checker| operation(checker, part));
            let has_error = self.is_wrong_since(checkpoint);
            if has_error || matches!(arm, Err(Halt::Failed)) {
                let refusal = self.take_back(checkpoint);
                // Without an error of its own, it failed for one that stands whatever the member.
                self.frame.is_partial |= !has_error;
                // A string is the least likely to be meant by code that also takes containers.
                if first_refusal.as_ref().is_none_or(|(earlier, _)| {
                    *earlier == Ty::STR && self.types.is_compound(member)
                }) {
                    first_refusal = Some((member, refusal));
                }
                continue;
            }
            if arm.is_ok() {
                let flow = std::mem::take(&mut self.frame.flow);
                exit = self.join(exit, flow);
            }
            arms.push((member, arm));
        }
        self.frame.flow = if exit.is_dead { entry } else { exit };
        if self.frame.copies > limits::UNION_CASES {
            return Err(Halt::Failed);
        }
        if arms.is_empty() {
            if let Some((_, refusal)) = first_refusal {
                self.put_back(refusal);
            }
            return Err(Halt::Failed);
        }
        let fitting = self.types.union(arms.iter().map(|(member, _)| *member));
        let whole = self.narrow(whole, candidates);
        self.allow_partial(&whole, fitting);
        preceded(stmts, self.chain(&subject, arms, span))
    }

    /// As `each_member`, for the members that `suits` picks. If it picks none, the operation says
    /// why on one of them.
    pub fn each_suitable(
        &mut self,
        subject: Expr,
        mut suits: impl FnMut(&mut Self, Ty) -> bool,
        mut operation: impl FnMut(&mut Self, Expr) -> Checked,
    ) -> Checked {
        let mut members = self.types.members(subject.ty());
        if members.len() == 1 {
            self.excuse_null(&subject)?;
            return operation(self, subject);
        }
        members.sort_by_key(|&member| (member == Ty::NULL, member == Ty::ERROR));
        let suitable: Vec<Ty> = members
            .iter()
            .copied()
            .filter(|&member| suits(self, member))
            .collect();
        if suitable.is_empty() {
            let part = self.narrow(subject, members[0]);
            return operation(self, part);
        }
        let suitable = self.types.listed(suitable);
        self.allow_partial(&subject, suitable);
        let subject = self.unwrapped(subject, suitable);
        self.each_member(subject, suitable, operation)
    }

    /// Applies an operation to each of some groups of members, in order. Any other member is a
    /// fault.
    pub fn split(
        &mut self,
        subject: Expr,
        groups: &[Ty],
        mut operation: impl FnMut(&mut Self, Expr) -> Checked,
    ) -> Checked {
        if let [only] = groups {
            let part = self.narrow(subject, *only);
            return operation(self, part);
        }
        let mut stmts = Vec::new();
        let mut arms = Vec::new();
        let span = subject.span;
        let subject = self.repeatable("value", subject, &mut stmts);
        for &group in groups {
            let part = self.narrow(subject.clone(), group);
            match operation(self, part) {
                Err(Halt::Failed) => return Err(Halt::Failed),
                arm => arms.push((group, arm)),
            }
        }
        preceded(stmts, self.chain(&subject, arms, span))
    }

    fn chain(
        &mut self,
        subject: &Expr,
        arms: Vec<(Ty, Checked)>,
        span: crate::span::Span,
    ) -> Checked {
        let ty = self.types.union(
            arms.iter()
                .filter_map(|(_, arm)| Some(arm.as_ref().ok()?.ty())),
        );
        let span = arms
            .iter()
            .find_map(|(_, arm)| Some(arm.as_ref().ok()?.span))
            .unwrap_or(span);
        let covered = self.types.union(arms.iter().map(|(members, _)| *members));
        let is_total = self.types.includes(covered, subject.ty());
        let mut chain: Option<Expr> = None;
        for (members, arm) in arms.into_iter().rev() {
            let mut arm = match arm.and_then(|value| self.convert(value, ty)) {
                Ok(value) => value,
                Err(Halt::Diverges(expr)) => *expr,
                Err(Halt::Failed) => return Err(Halt::Failed),
            };
            if chain.is_none() && !is_total && !mentions_narrowing(&arm) {
                // The last arm does not look at the value, so nothing else would refuse the
                // remaining members.
                let check = node::statement(self.narrow(subject.clone(), members));
                arm = node::sequence(vec![check], arm);
            }
            chain = Some(match chain {
                Some(rest) => choice(is(subject.clone(), members), arm, rest, ty, span),
                None => arm,
            });
        }
        let chain = chain.ok_or(Halt::Failed)?;
        if ty == Ty::NEVER {
            Err(Halt::diverges(chain))
        } else {
            Ok(chain)
        }
    }

    /// Applies an operation to whichever members two values are. Nothing if no pair of them suits
    /// it.
    pub fn each_pair(
        &mut self,
        left: Expr,
        right: Expr,
        suits: impl Fn(&mut Self, Ty, Ty) -> bool,
        mut operation: impl FnMut(&mut Self, Expr, Expr) -> Checked,
    ) -> Option<Checked> {
        let mut rows: Vec<(Ty, Vec<Ty>)> = Vec::new();
        for ours in self.types.members(left.ty()) {
            let mut partners = self.types.members(right.ty());
            partners.retain(|&theirs| suits(self, ours, theirs));
            rows.extend((!partners.is_empty()).then_some((ours, partners)));
        }
        if rows.is_empty() {
            let excused = self.excuse_null(&left).and_then(|()| {
                self.excuse_null(&right)
                    .map_err(|halt| halt.after_values([left]))
            });
            return excused.err().map(Err);
        }
        let lefts: Vec<Ty> = rows.iter().map(|(ours, _)| *ours).collect();
        let rights = rows
            .iter()
            .flat_map(|(_, partners)| partners.iter().copied())
            .collect();
        let fitting_left = self.types.listed(lefts.clone());
        let fitting_right = self.types.listed(rights);
        self.allow_partial(&left, fitting_left);
        self.allow_partial(&right, fitting_right);
        let mut left = self.unwrapped(left, fitting_left);
        let mut right = self.unwrapped(right, fitting_right);
        if lefts.len() == 1 && rows[0].1.len() == 1 {
            return Some(operation(self, left, right));
        }
        let mut stmts = Vec::new();
        if node::may_change_state(&right) || !node::is_place(&left) {
            left = self.bind("left", left, &mut stmts);
        }
        right = self.repeatable("right", right, &mut stmts);
        let mut rows = rows.into_iter();
        let result = self.split(left, &lefts, |checker, left| {
            let partners = rows
                .next()
                .map(|(_, partners)| partners)
                .unwrap_or_default();
            checker.split(right.clone(), &partners, |checker, right| {
                let members = [left.ty(), right.ty()];
                checker.in_copy(left.span, &members, |checker| {
                    operation(checker, left.clone(), right)
                })
            })
        });
        Some(preceded(stmts, result))
    }
}

fn mentions_narrowing(expr: &Expr) -> bool {
    let mut found = false;
    expr.each(|part| found |= matches!(part.kind, crate::ir::ExprKind::Narrow(_)));
    found
}
