//! Turns a test of members, and the narrowed reads that follow it, into a pattern with a binding.
//!
//! ```text
//! script: if name != null { println(name.length()) }
//! Rust:   if let Some(name) = name { println!("{}", name.length()); }
//! ```

use super::nodes::*;
use super::rebind::{self, Region, wants_binding};
use super::shape::*;
use super::{Context, flow::Jumps, guards};
use crate::ir::*;
use rustc_hash::FxHashSet;

pub fn bind(context: &mut Context, body: &mut Block) {
    Bind {
        context,
        depth: 0,
        in_condition: false,
    }
    .block(body);
}

struct Bind<'a, 'b> {
    context: &'a mut Context<'b>,
    depth: usize,
    in_condition: bool,
}

impl VisitMut for Bind<'_, '_> {
    fn block(&mut self, block: &mut Block) {
        self.depth += 1;
        let mut at = 0;
        while at < block.stmts.len() {
            guards::rewrite(self.context, block, at, self.depth == 1);
            self.stmt(&mut block.stmts[at]);
            at += 1;
        }
        block.tail.iter_mut().for_each(|tail| self.expr(tail));
        self.depth -= 1;
    }

    fn stmt(&mut self, stmt: &mut Stmt) {
        let StmtKind::While {
            condition,
            body,
            step,
        } = &mut stmt.kind
        else {
            return walk_stmt_mut(self, stmt);
        };
        let tests = conjuncts(condition.clone())
            .iter()
            .any(|conjunct| as_test(conjunct).is_some());
        if tests && !Jumps::of(body).continues && !defers(&body.stmts) {
            body.stmts.append(step);
        }
        self.bind_conjuncts(condition, body);
        self.condition(condition);
        self.block(body);
        step.iter_mut().for_each(|stmt| self.stmt(stmt));
    }

    fn expr(&mut self, expr: &mut Expr) {
        if !self.in_condition {
            self.and_as_choice(expr);
        }
        self.swap_branches(expr);
        if let Some(arms) = self.arms(expr) {
            recompose(expr, arms);
        } else if let ExprKind::If(condition, then, _) = &mut expr.kind {
            self.bind_conjuncts(condition, then);
        }
        if let ExprKind::If(condition, ..) = &mut expr.kind {
            self.condition(condition);
            branches(expr)
                .into_iter()
                .for_each(|branch| self.block(branch));
        } else {
            walk_expr_mut(self, expr);
        }
    }
}

impl Bind<'_, '_> {
    fn condition(&mut self, condition: &mut Expr) {
        let outer = std::mem::replace(&mut self.in_condition, true);
        self.expr(condition);
        self.in_condition = outer;
    }

    fn bind_conjuncts(&mut self, condition: &mut Expr, body: &mut Block) {
        let mut all = conjuncts(take(condition));
        for at in 0..all.len() {
            let (tested, later) = all.split_at_mut(at + 1);
            let Some((subject, members)) = as_test(&tested[at]) else {
                continue;
            };
            let mut region = Region {
                conditions: later,
                ..Region::of(body)
            };
            if let Some(binding) = rebind::bind(self.context, subject, &members, &mut region) {
                tested[at] = is(subject.clone(), members, Some(binding));
            }
        }
        *condition = conjunction(all, condition);
    }

    /// `x != null && x.n > 0` as a value has no condition to bind in, so it gets one.
    fn and_as_choice(&mut self, expr: &mut Expr) {
        if !matches!(expr.kind, ExprKind::And(..)) {
            return;
        }
        let mut all = conjuncts(take(expr));
        let last_test = (1..all.len()).rev().find(|&after| {
            let (tested, later) = all.split_at_mut(after);
            let mut region = Region {
                conditions: later,
                ..Region::default()
            };
            as_test(&tested[after - 1]).is_some_and(|(subject, members)| {
                wants_binding(self.context, subject, &members, &mut region)
            })
        });
        *expr = match last_test {
            Some(after) => {
                let then = conjunction(all.split_off(after), expr);
                choice(conjunction(all, expr), then, boolean(false, expr.span))
            }
            None => conjunction(all, expr),
        };
    }

    /// `if a == null || b == null { … } else { … }` can bind only the other way round.
    fn swap_branches(&mut self, expr: &mut Expr) {
        let ExprKind::If(condition, then, Some(otherwise)) = &mut expr.kind else {
            return;
        };
        if !matches!(condition.kind, ExprKind::Or(..)) {
            return;
        }
        let opposites: Vec<Expr> = disjuncts((**condition).clone())
            .into_iter()
            .map(not)
            .collect();
        let mut tests = opposites.iter().filter_map(as_test);
        if tests.any(|(subject, members)| {
            wants_binding(self.context, subject, &members, &mut Region::of(otherwise))
        }) {
            **condition = conjunction(opposites, condition);
            std::mem::swap(then, otherwise);
        }
    }

    /// Takes the branches out of a chain of tests of one subject, and binds in each.
    fn arms(&mut self, expr: &mut Expr) -> Option<Vec<Arm>> {
        let ExprKind::If(condition, then, otherwise) = &mut expr.kind else {
            return None;
        };
        let (subject, members) =
            as_test(condition).filter(|(subject, _)| is_repeatable(subject))?;
        let mut left = subject.ty.without(&members);
        let mut arms = vec![(members, std::mem::take(then))];
        let mut rest = otherwise.take().unwrap_or_default();
        while left != Type::Never
            && let Some(ExprKind::If(condition, then, otherwise)) =
                only_expr(&mut rest).map(|only| &mut only.kind)
            && let Some((_, members)) =
                as_test(condition).filter(|(tested, _)| same(tested, subject))
        {
            let others = left.without(&members);
            arms.push((left.without(&others), std::mem::take(then)));
            left = others;
            rest = otherwise.take().unwrap_or_default();
        }
        arms.push((left, rest));
        let possible = arms
            .into_iter()
            .filter(|(members, _)| *members != Type::Never);
        let bound = possible.map(|(members, mut body)| {
            let binding = rebind::bind(self.context, subject, &members, &mut Region::of(&mut body));
            Arm {
                case: Case { members, binding },
                body,
            }
        });
        Some(bound.collect())
    }
}

/// Puts arms back into the `If` that they came from, as a `Match` unless an `if let` says it all.
fn recompose(expr: &mut Expr, mut arms: Vec<Arm>) {
    let ExprKind::If(condition, then, otherwise) = &mut expr.kind else {
        return;
    };
    let Some((subject, _)) = as_test(condition) else {
        return;
    };
    match &mut arms[..] {
        [first, second] if second.case.binding.is_none() => {
            if first.case.binding.is_some() {
                **condition = is(
                    subject.clone(),
                    first.case.members.clone(),
                    first.case.binding,
                );
            }
            *then = std::mem::take(&mut first.body);
            *otherwise = Some(std::mem::take(&mut second.body)).filter(|body| !is_empty(body));
        }
        _ => expr.kind = ExprKind::Match(Box::new(subject.clone()), arms),
    }
}

fn only_expr(block: &mut Block) -> Option<&mut Expr> {
    match (&mut block.stmts[..], &mut block.tail) {
        ([], Some(tail)) => Some(tail),
        (
            [
                Stmt {
                    kind: StmtKind::Expr(expr),
                    notes,
                    ..
                },
            ],
            None,
        ) if notes.above.is_empty() => Some(expr),
        _ => None,
    }
}

fn conjuncts(condition: Expr) -> Vec<Expr> {
    let ExprKind::And(left, right) = condition.kind else {
        return vec![condition];
    };
    let mut all = conjuncts(*left);
    all.extend(conjuncts(*right));
    all
}

pub fn disjuncts(condition: Expr) -> Vec<Expr> {
    let ExprKind::Or(left, right) = condition.kind else {
        return vec![condition];
    };
    let mut all = disjuncts(*left);
    all.extend(disjuncts(*right));
    all
}

fn conjunction(all: Vec<Expr>, like: &Expr) -> Expr {
    all.into_iter()
        .reduce(and)
        .unwrap_or_else(|| boolean(true, like.span))
}

/// Drops the bindings that later rewrites have left unused, and writes `??` for a pattern that only
/// supplies a default.
pub fn tidy(context: &mut Context, body: &mut Block) {
    let mut used = FxHashSet::default();
    body.each_expr(|expr| used.extend(as_variable(expr)));
    let unbind = |case: &mut Case| {
        case.binding
            .take_if(|binding| !used.contains(binding) && context.is_private(*binding));
    };
    body.each_expr_mut(|expr| {
        match &mut expr.kind {
            ExprKind::Is(_, case) => unbind(case),
            ExprKind::Match(_, arms) => arms.iter_mut().for_each(|arm| unbind(&mut arm.case)),
            _ => {}
        }
        if let Some(coalesce) = as_coalesce(expr, only_tail) {
            *expr = coalesce;
        }
    });
    each_block_mut(body, |block| {
        return_or_default(context, block);
        for stmt in &mut block.stmts {
            match &mut stmt.kind {
                StmtKind::Expr(expr) => {
                    if let Some(coalesce) = as_coalesce(expr, only_result) {
                        stmt.kind = StmtKind::Return(Some(coalesce));
                    }
                }
                StmtKind::LetElse {
                    case, otherwise, ..
                } => [case, &mut otherwise.case].into_iter().for_each(unbind),
                _ => {}
            }
        }
    });
}

/// `let Some(x) = subject else { return fallback }; return x`
fn return_or_default(context: &Context, block: &mut Block) -> Option<()> {
    let [
        ..,
        guard,
        Stmt {
            kind: StmtKind::Return(Some(result)),
            ..
        },
    ] = &mut block.stmts[..]
    else {
        return None;
    };
    let StmtKind::LetElse {
        subject,
        case,
        otherwise,
    } = &mut guard.kind
    else {
        return None;
    };
    let binding = as_variable(result)
        .filter(|variable| case.binding == Some(*variable) && context.is_private(*variable))?;
    let fallback = only_result(&otherwise.body)
        .filter(|fallback| otherwise.case.binding.is_none() && is_pure(fallback))?;
    if context.program[binding].ty == subject.ty.core()
        && (fallback.ty.is_copy() || as_literal(fallback).is_some())
    {
        result.kind = ExprKind::Coalesce(Box::new(take(subject)), Box::new(fallback.clone()));
        let at = block.stmts.len() - 2;
        merge_into_next(&mut block.stmts, at);
    }
    Some(())
}

fn only_result(block: &Block) -> Option<&Expr> {
    match only_stmt(block)? {
        StmtKind::Return(value) => value.as_ref(),
        _ => None,
    }
}

fn as_coalesce(expr: &Expr, value_of: fn(&Block) -> Option<&Expr>) -> Option<Expr> {
    let (subject, case, held, missing) = match &expr.kind {
        ExprKind::If(condition, then, Some(otherwise)) => match &condition.kind {
            ExprKind::Is(subject, case) => (subject, case, then, otherwise),
            _ => return None,
        },
        ExprKind::Match(subject, arms) => match &arms[..] {
            [missing, held] if missing.case.binding.is_none() => {
                (subject, &held.case, &held.body, &missing.body)
            }
            _ => return None,
        },
        _ => return None,
    };
    let held = value_of(held)?;
    let missing = value_of(missing)?;
    (as_variable(held) == Some(case.binding?) && case.members == subject.ty.core()).then(|| {
        Expr::new(
            ExprKind::Coalesce(subject.clone(), Box::new(missing.clone())),
            held.ty.clone(),
            expr.span,
        )
    })
}
