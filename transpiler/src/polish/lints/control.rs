//! Branches, loops and runs of statements for which clippy knows another form.

use super::super::chains::makes_empty;
use super::super::conditions::is_constant;
use super::super::forms::*;
use super::super::options::{Choice, passes_on_none};
use super::super::statements::as_swap;
use super::Lints;
use syn::{BinOp, Block, Expr, ExprForLoop, ExprIf, Ident, Pat, Stmt};

pub fn check(lints: &mut Lints, expr: &Expr) {
    if let Some(Choice {
        name,
        present,
        missing,
        ..
    }) = Choice::of(expr)
    {
        let gives_name =
            |value: &Expr| as_name(value).is_some() && as_name(value) == declared(name);
        let kept = wrapped(present, "Some").filter(|_| is_named(missing, "None"));
        lints.note(
            "clippy::manual_map",
            kept.is_some_and(|value| !jumps(value)),
        );
        lints.note("clippy::needless_match", kept.is_some_and(gives_name));
        let is_empty = matches!(missing, Expr::Call(call) if makes_empty(&call.func))
            || as_number(missing) == Some(0.0);
        lints.note(
            "clippy::manual_unwrap_or",
            gives_name(present) && is_constant(missing),
        );
        lints.note(
            "clippy::manual_unwrap_or_default",
            gives_name(present) && is_empty,
        );
    }
    match expr {
        Expr::If(choice) => branches(lints, choice),
        Expr::Match(choice) => {
            let ends_idle = choice
                .arms
                .last()
                .is_some_and(|arm| as_block(&arm.body).is_some_and(|body| code(body).is_empty()));
            lints.note("clippy::single_match", choice.arms.len() == 2 && ends_idle);
            for arm in &choice.arms {
                let inner = as_block(&arm.body)
                    .map_or(Some(&*arm.body), |body| only_stmt(body).and_then(stmt_expr));
                let is_guard = ends_idle
                    && matches!(inner, Some(Expr::If(inner)) if inner.else_branch.is_none());
                lints.note(
                    "clippy::collapsible_match",
                    is_guard || inner.is_some_and(|inner| matches_again(&arm.pat, inner)),
                );
            }
            let drops_error = choice.arms.iter().any(|arm| is_named(&arm.body, "None"))
                && choice.arms.iter().any(|arm| {
                    unwrapped(&arm.pat, "Ok").is_some()
                        && wrapped(&arm.body, "Some").and_then(as_name).is_some()
                });
            lints.note("clippy::manual_ok_err", drops_error);
        }
        Expr::ForLoop(each) => for_loop(lints, each),
        Expr::While(repeat) => {
            lints.note("clippy::never_loop", never_repeats(&repeat.body));
            lints.note(
                "clippy::while_immutable_condition",
                is_stuck(&repeat.cond, &repeat.body),
            );
        }
        Expr::Loop(repeat) => {
            lints.note("clippy::never_loop", never_repeats(&repeat.body));
            lints.note("clippy::empty_loop", code(&repeat.body).is_empty());
            lints.note(
                "clippy::while_let_loop",
                code(&repeat.body)
                    .first()
                    .is_some_and(|first| breaks_unless_matched(first)),
            );
        }
        _ => {}
    }
}

fn same_code(a: &Block, b: &Block) -> bool {
    let a = code(a);
    let b = code(b);
    !a.is_empty() && a.len() == b.len() && a.iter().zip(b).all(|(a, b)| alike(a, &b))
}

fn branches(lints: &mut Lints, choice: &ExprIf) {
    let otherwise = choice
        .else_branch
        .as_ref()
        .map(|(_, otherwise)| &**otherwise);
    let next = match otherwise {
        Some(Expr::If(next)) => Some(&next.then_branch).filter(|_| !has_pattern(&next.cond)),
        other => other.and_then(as_block),
    };
    lints.note(
        "clippy::if_same_then_else",
        !has_pattern(&choice.cond) && next.is_some_and(|next| same_code(&choice.then_branch, next)),
    );
    let mut later = otherwise;
    while let Some(Expr::If(next)) = later {
        lints.note("clippy::ifs_same_cond", next.cond == choice.cond);
        later = next.else_branch.as_ref().map(|(_, otherwise)| &**otherwise);
    }
    lints.note(
        "clippy::blocks_in_conditions",
        as_block(&choice.cond).is_some(),
    );
    let only = only_stmt(&choice.then_branch).and_then(stmt_expr);
    match &*choice.cond {
        Expr::Let(test) => {
            lints.note(
                "clippy::collapsible_match",
                only.is_some_and(|inner| matches_again(&test.pat, inner)),
            );
            let keeps = only
                .and_then(|value| wrapped(value, "Some"))
                .and_then(as_name)
                .is_some();
            lints.note(
                "clippy::manual_ok_err",
                keeps && unwrapped(&test.pat, "Ok").is_some(),
            );
        }
        Expr::MethodCall(test) if test.method == "is_none" => {
            let gives_none = matches!(only, Some(Expr::Return(leave)) if leave.expr.as_ref().is_some_and(|value| is_named(value, "None")));
            lints.note("clippy::question_mark", gives_none && otherwise.is_none());
        }
        _ => {}
    }
}

/// Whether all that a branch does is to take apart what its pattern has just bound.
fn matches_again(pattern: &Pat, body: &Expr) -> bool {
    let subject = match body {
        Expr::Match(inner)
            if inner.arms.len() == 2 && matches!(inner.arms[1].pat, Pat::Wild(_)) =>
        {
            &inner.expr
        }
        Expr::If(ExprIf { cond, .. }) => match &**cond {
            Expr::Let(test) => &test.expr,
            _ => return false,
        },
        _ => return false,
    };
    as_name(subject).is_some_and(|name| uses(pattern, name) > 0)
}

fn for_loop(lints: &mut Lints, each: &ExprForLoop) {
    lints.note("clippy::never_loop", never_repeats(&each.body));
    let source = match &*each.expr {
        Expr::Reference(borrow) => &borrow.expr,
        source => source,
    };
    lints.note(
        "clippy::single_element_loop",
        matches!(source, Expr::Array(list) if list.elems.len() == 1),
    );
    if let Expr::Range(range) = source {
        let mut ends = range
            .start
            .iter()
            .chain(&range.end)
            .filter_map(|end| as_name(end));
        lints.note(
            "clippy::mut_range_bound",
            ends.any(|end| changes(&each.body, end)),
        );
    }
    let stmts = code(&each.body);
    let pushes: Vec<_> = stmts.iter().filter_map(|stmt| pushed(stmt)).collect();
    if let [(list, value)] = pushes[..] {
        let is_fixed = matches!(value, Expr::Lit(_))
            || as_name(value).is_some_and(|name| {
                name != "None" && uses(&each.pat, name) == 0 && uses(&each.body, name) == 1
            });
        lints.note(
            "clippy::same_item_push",
            is_fixed && as_name(list).is_none_or(|list| uses(&each.body, list) == 1),
        );
    }
    if let [Stmt::Expr(Expr::If(only), _)] = stmts[..]
        && only.else_branch.is_none()
        && let Some(item) = declared(if let Pat::Reference(copied) = &*each.pat {
            &copied.pat
        } else {
            &each.pat
        })
    {
        let unwraps = matches!(&*only.cond, Expr::Let(test) if as_name(&test.expr) == Some(item)
            && unwrapped(&test.pat, "Some").or(unwrapped(&test.pat, "Ok")).is_some());
        lints.note(
            "clippy::manual_flatten",
            unwraps && declared(&each.pat).is_some(),
        );
        let finds = matches!(only_stmt(&only.then_branch).and_then(stmt_expr), Some(Expr::Return(leave))
            if leave.expr.as_ref().and_then(|value| wrapped(value, "Some")).and_then(as_name) == Some(item));
        lints.note("clippy::manual_find", finds);
    }
}

fn pushed(stmt: &Stmt) -> Option<(&Expr, &Expr)> {
    match stmt_expr(stmt)? {
        Expr::MethodCall(call) if call.method == "push" => {
            Some((&call.receiver, call.args.first()?))
        }
        _ => None,
    }
}

fn assigned(expr: &Expr) -> Option<&Expr> {
    match expr {
        Expr::Assign(assignment) => Some(&assignment.left),
        Expr::Binary(update) => matches!(
            update.op,
            BinOp::AddAssign(_)
                | BinOp::SubAssign(_)
                | BinOp::MulAssign(_)
                | BinOp::DivAssign(_)
                | BinOp::RemAssign(_)
        )
        .then_some(&update.left),
        Expr::Reference(borrow) => borrow.mutability.map(|_| &*borrow.expr),
        _ => None,
    }
}

fn changes(body: &Block, name: &Ident) -> bool {
    block_contains(body, |part| assigned(part).and_then(as_name) == Some(name))
}

fn is_stuck(condition: &Expr, body: &Block) -> bool {
    !contains(condition, |part| match part {
        Expr::Path(_) => as_name(part).is_none_or(|name| changes(body, name)),
        Expr::Lit(_) | Expr::Binary(_) | Expr::Paren(_) | Expr::Cast(_) => false,
        Expr::Unary(unary) => matches!(unary.op, syn::UnOp::Deref(_)),
        _ => true,
    })
}

fn never_repeats(body: &Block) -> bool {
    fn leaves(expr: &Expr) -> bool {
        match expr {
            Expr::Return(_) | Expr::Break(_) => true,
            Expr::Call(call) => matches!(&*call.func, Expr::Path(callee)
                if callee.path.segments.last().is_some_and(|last| ["fault", "exit"].contains(&plain(&last.ident).as_str()))),
            Expr::Block(inner) => ends(&inner.block),
            Expr::If(choice) => {
                ends(&choice.then_branch)
                    && choice
                        .else_branch
                        .as_ref()
                        .is_some_and(|(_, other)| leaves(other))
            }
            Expr::Match(choice) => choice.arms.iter().all(|arm| leaves(&arm.body)),
            _ => false,
        }
    }
    fn ends(block: &Block) -> bool {
        code(block)
            .last()
            .and_then(|last| stmt_expr(last))
            .is_some_and(leaves)
    }
    ends(body) && !block_contains(body, |part| matches!(part, Expr::Continue(_)))
}

fn breaks_unless_matched(stmt: &Stmt) -> bool {
    let breaks = |body: &Expr| {
        matches!(
            as_block(body).map_or(Some(body), |block| only_stmt(block).and_then(stmt_expr)),
            Some(Expr::Break(_))
        )
    };
    let choice = match stmt {
        Stmt::Local(syn::Local {
            init: Some(init), ..
        }) => match &init.diverge {
            Some((_, otherwise)) => return breaks(otherwise),
            None => &*init.expr,
        },
        Stmt::Expr(choice, _) => choice,
        _ => return false,
    };
    match choice {
        Expr::If(choice) => {
            matches!(*choice.cond, Expr::Let(_))
                && choice
                    .else_branch
                    .as_ref()
                    .is_some_and(|(_, other)| breaks(other))
        }
        Expr::Match(choice) => choice.arms.len() == 2 && breaks(&choice.arms[1].body),
        _ => false,
    }
}

pub fn sequence(lints: &mut Lints, block: &Block) {
    let stmts = code(block);
    for (at, stmt) in stmts.iter().enumerate() {
        let later = &stmts[at + 1..];
        if let [second, third, ..] = later {
            lints.note(
                "clippy::manual_swap",
                as_swap(stmt, second, third).is_some(),
            );
        }
        if let (Some(Expr::Assign(first)), Some(Expr::Assign(second))) = (
            stmt_expr(stmt),
            later.first().and_then(|next| stmt_expr(next)),
        ) {
            lints.note(
                "clippy::almost_swapped",
                first.left == second.right && first.right == second.left,
            );
        }
        let Stmt::Local(local) = stmt else { continue };
        super::texts::declaration(lints, local, later);
        lints.note("clippy::question_mark", passes_on_none(local).is_some());
        let (Some(name), Some(init)) = (declared(&local.pat), &local.init) else {
            continue;
        };
        let is_plain = matches!(&local.pat, Pat::Ident(binding) if binding.mutability.is_none());
        lints.note(
            "clippy::redundant_locals",
            is_plain && as_name(&init.expr) == Some(name),
        );
        if !is_plain {
            lints.note(
                "clippy::vec_init_then_push",
                is_filled_at_once(name, &init.expr, later),
            );
            lints.note(
                "clippy::explicit_counter_loop",
                as_integer(&init.expr).is_some() && only_counts_passes(name, later),
            );
        }
    }
}

/// clippy lets a few pushes pass if the vector may grow further.
fn is_filled_at_once(name: &Ident, value: &Expr, later: &[&Stmt]) -> bool {
    const FEW: usize = 3;
    let is_new = matches!(value, Expr::Call(call) if matches!(&*call.func, Expr::Path(callee) if callee.path.segments[0].ident == "Vec"));
    if !is_new {
        return false;
    }
    let is_push = |stmt: &Stmt| {
        pushed(stmt)
            .is_some_and(|(list, value)| as_name(list) == Some(name) && uses(value, name) == 0)
    };
    let pushes = later.iter().take_while(|stmt| is_push(stmt)).count();
    let grows = |part: &Expr| matches!(part, Expr::MethodCall(call) if call.method == "push" && as_name(&call.receiver) == Some(name));
    pushes > FEW
        || (pushes > 0
            && !later[pushes..]
                .iter()
                .filter_map(|stmt| stmt_expr(stmt))
                .any(|expr| contains(expr, grows)))
}

fn only_counts_passes(name: &Ident, later: &[&Stmt]) -> bool {
    let mut users = later.iter().filter(|stmt| uses(stmt, name) > 0);
    let Some(Stmt::Expr(Expr::ForLoop(each), _)) = users.next() else {
        return false;
    };
    let counts = |stmt: &&Stmt| {
        matches!(stmt_expr(stmt), Some(Expr::Binary(update))
            if matches!(update.op, BinOp::AddAssign(_)) && as_name(&update.left) == Some(name) && as_integer(&update.right) == Some(1))
    };
    code(&each.body).iter().any(counts) && users.next().is_none()
}
