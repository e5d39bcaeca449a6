//! An `if` that settles a subject's members for the rest of its block becomes `?`, `let … else`,
//! `??` or a `match`.
//!
//! ```text
//! script: if name == null { return 0 }
//! Rust:   let Some(name) = name else { return 0; };
//! ```

use super::Context;
use super::facts::Uses;
use super::flow::{block_diverges, stmt_diverges};
use super::narrow::disjuncts;
use super::nodes::*;
use super::rebind::{Region, bind, wants_binding};
use super::retype::retype;
use super::shape::*;
use crate::ir::*;

/// The statements after the last test of a subject that still read well as one more arm.
const SHORT_ARM: usize = 2;

pub fn rewrite(context: &mut Context, block: &mut Block, at: usize, is_function_body: bool) {
    split_alternatives(context, block, at);
    if !nest_dispatch(context, block, at)
        && leave_unless(context, block, at, is_function_body).is_none()
    {
        supply_default(context, block, at, is_function_body);
    }
}

fn as_guard(stmt: &Stmt) -> Option<(&Expr, Type)> {
    let (condition, _) = as_when(stmt).filter(|(_, body)| block_diverges(body))?;
    as_test(condition).filter(|(subject, _)| is_repeatable(subject))
}

fn parts(stmt: &mut Stmt) -> Option<(&mut Expr, &mut Block, &mut Option<Block>)> {
    match &mut stmt.kind {
        StmtKind::Expr(Expr {
            kind: ExprKind::If(condition, then, otherwise),
            ..
        }) => Some((condition, then, otherwise)),
        _ => None,
    }
}

/// `if a == null || b == null { return }` is one guard for each.
fn split_alternatives(context: &mut Context, block: &mut Block, at: usize) -> Option<()> {
    let (condition, body) = as_when(&block.stmts[at])?;
    if !matches!(condition.kind, ExprKind::Or(..))
        || !block_diverges(body)
        || !is_worth_repeating(body)
    {
        return None;
    }
    let mut later = disjuncts(condition.clone());
    let body = body.clone();
    let first = later.remove(0);
    let (subject, members) = as_test(&first)?;
    let mut region = Region {
        conditions: &mut later,
        ..Region::from(block, at + 1)
    };
    if wants_binding(context, subject, &subject.ty.without(&members), &mut region) {
        block
            .stmts
            .insert(at + 1, when(later.into_iter().reduce(or)?, body.stmts));
        *parts(&mut block.stmts[at])?.0 = first;
    }
    Some(())
}

fn is_worth_repeating(body: &Block) -> bool {
    let mut nodes = 0;
    let mut plain = true;
    body.each_expr(|expr| {
        nodes += 1;
        plain &= !matches!(expr.kind, ExprKind::Closure(_));
    });
    plain && nodes <= 8 && matches!(&body.stmts[..], [only] if Uses::of(only).declared.is_empty())
}

/// Makes a run of `if shape is … { return … }` one chain of `else if`, which then becomes a
/// `Match`.
fn nest_dispatch(context: &mut Context, block: &mut Block, at: usize) -> bool {
    let Some((subject, _)) = as_guard(&block.stmts[at]) else {
        return false;
    };
    let subject = subject.clone();
    let core = subject.ty.core();
    let mut left = subject.ty.clone();
    let mut end = at;
    while let Some((tested, members)) = block.stmts.get(end).and_then(as_guard)
        && same(tested, &subject)
        && members != core
        && core.includes(&members)
        && (end == at || block.stmts[end].notes.above.is_empty())
    {
        left = left.without(&members);
        end += 1;
    }
    let rest = &block.stmts[end..];
    let can_move =
        end > at && block.tail.is_none() && rest.iter().all(|stmt| may_be_nested(context, stmt));
    let is_short = rest.len() <= SHORT_ARM && rest.last().is_some_and(stmt_diverges);
    let several = end - at > 1;
    let takes_rest = can_move
        && ((several && is_short)
            || ((several || is_short)
                && wants_binding(context, &subject, &left, &mut Region::from(block, end))));
    if !several && !takes_rest {
        return false;
    }
    let mut chain = takes_rest.then(|| doing(block.stmts.split_off(end)));
    for mut guard in block.stmts.drain(at..end).rev() {
        if let Some((_, _, otherwise)) = parts(&mut guard) {
            *otherwise = chain.take();
        }
        chain = Some(doing(vec![guard]));
    }
    block.stmts.splice(at..at, chain.unwrap_or_default().stmts);
    true
}

fn may_be_nested(context: &Context, stmt: &Stmt) -> bool {
    match stmt.kind {
        StmtKind::Let(variable, _) => {
            context.is_private(variable)
                && !matches!(context.program[variable].kind, VariableKind::Global(_))
        }
        StmtKind::Functions(_) => false,
        _ => true,
    }
}

fn leave_unless(
    context: &mut Context,
    block: &mut Block,
    at: usize,
    is_function_body: bool,
) -> Option<()> {
    let (subject, refused) =
        as_guard(&block.stmts[at]).map(|(subject, members)| (subject.clone(), members))?;
    let members = subject.ty.without(&refused);
    let successor = retype(context, block, at, &subject, &members, is_function_body);
    let binding = successor.or_else(|| {
        bind(
            context,
            &subject,
            &members,
            &mut Region::from(block, at + 1),
        )
    });
    let stmt = &mut block.stmts[at];
    let (_, body, _) = parts(stmt)?;
    if refused == Type::ERROR
        && context.program[context.function].result.is_fallible()
        && returns(body, &subject)
    {
        let tried = Expr::new(ExprKind::Try(Box::new(subject)), members, stmt.span);
        stmt.kind = match binding {
            Some(binding) => StmtKind::Let(binding, Some(tried)),
            None => StmtKind::Expr(tried),
        };
        return Some(());
    }
    let mut binding = binding?;
    let mut copy = None;
    if successor.is_some() && assigns(block, at + 1, binding) {
        // A pattern's binding is never assigned.
        let Variable { name, span, .. } = context.program[binding].clone();
        let bound = new_variable(
            context.program,
            &name,
            members.clone(),
            VariableKind::Local,
            span,
        );
        copy = Some(Stmt::new(
            StmtKind::Let(binding, Some(read(context.program, bound, span))),
            span,
        ));
        binding = bound;
    }
    let stmt = &mut block.stmts[at];
    let (_, body, _) = parts(stmt)?;
    let case = Case {
        binding: bind(context, &subject, &refused, &mut Region::of(body)),
        members: refused,
    };
    let otherwise = Arm {
        case,
        body: std::mem::take(body),
    };
    stmt.kind = StmtKind::LetElse {
        subject,
        case: Case {
            members,
            binding: Some(binding),
        },
        otherwise,
    };
    block.stmts.splice(at + 1..at + 1, copy);
    Some(())
}

fn assigns(block: &Block, first: usize, variable: VariableId) -> bool {
    let mut uses = Uses::default();
    block.stmts[first..].iter().for_each(|stmt| uses.stmt(stmt));
    block.tail.iter().for_each(|tail| uses.expr(tail));
    uses.assigned().any(|assigned| assigned == variable)
}

fn returns(body: &Block, subject: &Expr) -> bool {
    matches!(only_stmt(body), Some(StmtKind::Return(Some(value))) if same(unconverted(value), subject))
}

/// `if x == null { x = fallback }`, where `x` is never null again.
fn supply_default(
    context: &mut Context,
    block: &mut Block,
    at: usize,
    is_function_body: bool,
) -> Option<()> {
    let (condition, body) = as_when(&block.stmts[at])?;
    let (subject, missing) = as_test(condition)?;
    let StmtKind::Assign { target, value } = only_stmt(body)? else {
        return None;
    };
    let ExprKind::Widen(fallback) = &value.kind else {
        return None;
    };
    let variable = as_variable(subject).filter(|_| same(subject, target))?;
    let core = subject.ty.core();
    if subject.ty.without(&missing) != core
        || !core.includes(&fallback.ty)
        || mentions(&[], Some(fallback), variable) > 0
    {
        return None;
    }
    let subject = subject.clone();
    let fallback = convert((**fallback).clone(), &core);
    let binding = retype(context, block, at, &subject, &core, is_function_body)?;
    let stmt = &mut block.stmts[at];
    let value = Expr::new(
        ExprKind::Coalesce(Box::new(subject), Box::new(fallback)),
        core,
        stmt.span,
    );
    stmt.kind = StmtKind::Let(binding, Some(value));
    Some(())
}

/// A variable that is used again for another outcome becomes another variable, so that each can
/// have its own pattern.
pub fn split_reused(context: &mut Context, body: &mut Block) {
    each_block_mut(body, |block| {
        let mut declared = Vec::new();
        for at in 0..block.stmts.len() {
            let (earlier, later) = block.stmts.split_at_mut(at + 1);
            let stmt = &mut earlier[at];
            match &mut stmt.kind {
                StmtKind::Let(variable, Some(_)) if context.program[*variable].ty.is_fallible() => {
                    declared.push(*variable)
                }
                StmtKind::Assign { target, value } => {
                    let Some(old) = as_variable(target)
                        .filter(|old| declared.contains(old) && context.is_private(*old))
                    else {
                        continue;
                    };
                    let Variable { name, ty, .. } = context.program[old].clone();
                    let new =
                        new_variable(context.program, &name, ty, VariableKind::Local, target.span);
                    stmt.kind = StmtKind::Let(new, Some(take(value)));
                    declared.push(new);
                    substitute(
                        later,
                        block.tail.as_deref_mut(),
                        old,
                        &ExprKind::Variable(new),
                    );
                }
                _ => {}
            }
        }
    });
}
