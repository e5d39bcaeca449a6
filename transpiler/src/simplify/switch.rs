//! Makes the cases of a `switch` disjoint and complete, as Rust wants those of a `match`.
//!
//! ```text
//! script: switch n { case 1, 2 { … } case 2, 3 { … } }
//! Rust:   match n { 1 | 2 => …, 3 => …, _ => {} }
//! ```

use super::fold::fold;
use super::nodes::{after, literal, statement, take};
use super::shape::{as_literal, is_empty};
use crate::ir::*;
use std::ops::RangeInclusive;

pub fn settle(program: &Program, expr: &mut Expr) {
    let ExprKind::Switch {
        subject,
        cases,
        default,
    } = &mut expr.kind
    else {
        return;
    };
    let mut covered = Covered::default();
    cases.retain_mut(|(patterns, _)| {
        *patterns = patterns
            .drain(..)
            .flat_map(|pattern| covered.add(pattern))
            .collect();
        !patterns.is_empty()
    });
    cases
        .iter_mut()
        .flat_map(|(patterns, _)| patterns)
        .for_each(|pattern| covered.close_before_gap(pattern));

    match subject.ty {
        Type::Bool if covered.values.len() == 2 => *default = None,
        Type::Enum(id) if covered.values.len() == program[id].members.len() => *default = None,
        Type::Int if covered.missing(i64::MIN..=i64::MAX).is_empty() => {
            *default = cases.pop().map(|(_, body)| body)
        }
        _ => *default = Some(default.take().unwrap_or_default()),
    }

    if let Some(value) = as_literal(subject).filter(|value| !matches!(value, Literal::Member(..))) {
        let chosen = cases
            .drain(..)
            .find(|(patterns, _)| patterns.iter().any(|pattern| fits(pattern, value)));
        expr.kind = ExprKind::Block(
            chosen
                .map(|(_, body)| body)
                .or(default.take())
                .unwrap_or_default(),
        );
    } else if cases.is_empty() {
        let body = Expr::new(
            ExprKind::Block(default.take().unwrap_or_default()),
            expr.ty.clone(),
            expr.span,
        );
        *expr = after(vec![statement(take(subject))], body);
    } else if let [(patterns, body)] = &mut cases[..]
        && let ([Pattern::Value(value)], Some(_)) = (&patterns[..], &default)
    {
        let sides = (
            Box::new(take(subject)),
            Box::new(literal(value.clone(), expr.span)),
        );
        let mut condition = Expr::new(
            ExprKind::Compare(Comparison::Equal, sides.0, sides.1),
            Type::Bool,
            expr.span,
        );
        fold(&mut condition);
        let otherwise = default.take().filter(|otherwise| !is_empty(otherwise));
        expr.kind = ExprKind::If(Box::new(condition), std::mem::take(body), otherwise);
    }
}

fn fits(pattern: &Pattern, value: &Literal) -> bool {
    match (integers(pattern), value) {
        (Some(range), Literal::Int(value)) => range.contains(value),
        _ => matches!(pattern, Pattern::Value(own) if own == value),
    }
}

fn integers(pattern: &Pattern) -> Option<RangeInclusive<i64>> {
    match *pattern {
        Pattern::Value(Literal::Int(value)) => Some(value..=value),
        Pattern::Value(_) => None,
        Pattern::Range {
            start,
            end,
            inclusive: true,
        } => Some(start..=end),
        Pattern::Range { start, end, .. } => Some(
            end.checked_sub(1)
                .map_or(RangeInclusive::new(1, 0), |last| start..=last),
        ),
    }
}

#[derive(Default)]
struct Covered {
    values: Vec<Literal>,
    /// Disjoint and in order.
    ranges: Vec<RangeInclusive<i64>>,
}

impl Covered {
    /// Gives the parts of the pattern that are new.
    fn add(&mut self, pattern: Pattern) -> Vec<Pattern> {
        let Some(range) = integers(&pattern) else {
            let Pattern::Value(value) = &pattern else {
                return Vec::new();
            };
            if self.values.contains(value) {
                return Vec::new();
            }
            self.values.push(value.clone());
            return vec![pattern];
        };
        let parts = self.missing(range.clone());
        self.ranges.extend(parts.iter().cloned());
        self.ranges.sort_by_key(|range| *range.start());
        let part_pattern = |part: RangeInclusive<i64>| match part.clone().into_inner() {
            (start, end) if start == end => Pattern::Value(Literal::Int(start)),
            _ if part == range => pattern.clone(),
            (start, end) => Pattern::Range {
                start,
                end,
                inclusive: true,
            },
        };
        parts.into_iter().map(part_pattern).collect()
    }

    fn missing(&self, range: RangeInclusive<i64>) -> Vec<RangeInclusive<i64>> {
        let (mut next, last) = range.into_inner();
        let mut parts = Vec::new();
        for taken in self.ranges.iter().filter(|taken| *taken.start() <= last) {
            if *taken.start() > next {
                parts.push(next..=taken.start() - 1);
            }
            let Some(beyond) = taken.end().checked_add(1) else {
                return parts;
            };
            next = next.max(beyond);
        }
        parts.extend((next <= last).then_some(next..=last));
        parts
    }

    /// rustc takes `1..5` before `6..9` for a slip, and `1..=4` for what was meant.
    fn close_before_gap(&self, pattern: &mut Pattern) {
        if let Pattern::Range {
            end,
            inclusive: inclusive @ false,
            ..
        } = pattern
            && end
                .checked_add(1)
                .is_none_or(|next| self.ranges.iter().any(|range| *range.start() == next))
        {
            *end -= 1;
            *inclusive = true;
        }
    }
}
