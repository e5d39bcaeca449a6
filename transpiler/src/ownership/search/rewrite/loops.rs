//! Loops that hold no borrow between their passes, for bodies that change what they walk.
//!
//! Script: `for job in jobs { jobs.push(follow(job)) }`.
//! Result: `for index in 0..length { const job = jobs[index] … }`, with the length taken
//! beforehand.

use super::build::{Builder, block};
use crate::builtins::{Builtin, Effect, Loop, Pass};
use crate::ir::{Block, Expr, ExprKind, FunctionKind, Iterable, Literal, Stmt, StmtKind, Type};

/// Turns `for item in items` into a loop over the indexes or keys that `items` has at the start.
pub fn index(builder: &mut Builder, stmt: &mut Stmt) {
    let span = stmt.span;
    let StmtKind::For {
        key,
        item,
        source: Iterable::Each(mut items),
        body,
    } = std::mem::replace(&mut stmt.kind, StmtKind::Break)
    else {
        return;
    };
    let mut stmts = Vec::new();
    if !builder.is_fixed(&items) {
        builder.hoist(&mut items, "items", &mut stmts);
    }
    let (key_type, all, test, skip) = match &items.ty {
        Type::Map(key_type, _) => (
            (**key_type).clone(),
            Builtin::Keys,
            Builtin::HasKey,
            StmtKind::Continue,
        ),
        _ => (
            Type::Int,
            Builtin::Length,
            Builtin::HasIndex,
            StmtKind::Break,
        ),
    };
    let position = match key {
        Some(key) if !builder.plan.is_assigned(key) => key,
        _ => builder.variable(
            if all == Builtin::Keys { "key" } else { "index" },
            key_type.clone(),
            span,
        ),
    };
    builder.plan.aliases.remove(&position);
    let operand = vec![builder.copy_of(&items)];
    let mut whole = builder.builtin(
        all,
        operand,
        if all == Builtin::Keys {
            Type::array(key_type)
        } else {
            Type::Int
        },
        span,
    );
    builder.plan.collected.insert(whole.id);
    builder.hoist(&mut whole, "keys", &mut stmts);
    let source = match all {
        Builtin::Keys => Iterable::Each(whole),
        _ => Iterable::Range {
            start: builder.literal(Literal::Int(0), Type::Int, span),
            end: whole,
            inclusive: false,
        },
    };
    let operands = vec![builder.copy_of(&items), builder.read(position, span)];
    let is_there = builder.builtin(test, operands, Type::Bool, span);
    let is_gone = builder.not(is_there);
    let element = ExprKind::Index(Box::new(items), Box::new(builder.read(position, span)));
    let element = builder.expr(element, builder.program[item].ty.clone(), span);
    builder.plan.aliases.remove(&item);
    let check = may_shrink(&body).then(|| builder.when(is_gone, vec![skip]));
    let mut start: Vec<StmtKind> = check
        .into_iter()
        .chain([StmtKind::Let(item, Some(element))])
        .collect();
    start.extend(
        key.filter(|key| *key != position)
            .map(|key| StmtKind::Let(key, Some(builder.read(position, span)))),
    );
    let mut pass = block(start, span);
    pass.stmts.extend(body.stmts);
    stmts.push(Stmt::new(
        StmtKind::For {
            key: None,
            item: position,
            source,
            body: pass,
        },
        span,
    ));
    stmt.kind = StmtKind::Expr(builder.expr(
        ExprKind::Block(Block { stmts, tail: None }),
        Type::Null,
        span,
    ));
    builder.changed = true;
}

/// Whether the block may take elements out of some collection.
fn may_shrink(body: &Block) -> bool {
    let mut found = false;
    body.each_expr(|expr| {
        found |= match &expr.kind {
            ExprKind::Call(..) | ExprKind::CallValue(..) | ExprKind::Closure(_) => true,
            ExprKind::Builtin(builtin, _) => {
                builtin.row().has(Effect::Shrinks) || builtin.row().has(Effect::Yields)
            }
            _ => false,
        }
    });
    found
}

/// Turns an array operation into a loop, and its callback into a function that the loop calls.
pub fn unroll(builder: &mut Builder, expr: &mut Expr) {
    let ty = expr.ty.clone();
    let span = expr.span;
    let ExprKind::Builtin(builtin, operands) = &mut expr.kind else {
        return;
    };
    let (builtin, Some(ExprKind::Closure(callback))) =
        (*builtin, operands.last().map(|last| last.kind.clone()))
    else {
        return;
    };
    let Some(element) = operands[0].ty.element().cloned() else {
        return;
    };
    if builder.plan.sorted_copies.contains(&expr.id) {
        return;
    }
    let mut items = operands.remove(0);
    let mut stmts = Vec::new();
    if !builder.is_fixed(&items) {
        builder.hoist(&mut items, "items", &mut stmts);
    }
    let Some(form) = builtin.row().as_loop else {
        return run_on_a_copy(builder, expr, items, stmts);
    };
    let function = &mut builder.program[callback];
    function.kind = FunctionKind::Local;
    function.name = "visit".to_owned();
    let given = function.result.clone();

    builder.far_reaching = true;

    let start = match form {
        Loop::Map | Loop::Filter => builder.expr(ExprKind::Array(Vec::new()), ty.clone(), span),
        Loop::Until(decisive) => builder.literal(Literal::Bool(!decisive), Type::Bool, span),
        Loop::Reduce => operands.remove(0),
        Loop::Find | Loop::Each => {
            let null = builder.literal(Literal::Null, Type::Null, span);
            widen(builder, null, &ty)
        }
    };
    let result = builder.variable("result", ty.clone(), span);
    let item = builder.variable("item", element, span);
    let mut arguments = vec![builder.read(item, span)];
    if form == Loop::Reduce {
        arguments.insert(0, builder.read(result, span));
    }
    let call = builder.expr(ExprKind::Call(callback, arguments), given, span);
    let target = builder.read(result, span);
    let the_item = builder.read(item, span);
    let pass = match form {
        Loop::Map => {
            StmtKind::Expr(builder.builtin(Builtin::Push, vec![target, call], Type::Null, span))
        }
        Loop::Filter => {
            let push = builder.builtin(Builtin::Push, vec![target, the_item], Type::Null, span);
            builder.when(call, vec![StmtKind::Expr(push)])
        }
        Loop::Find => {
            let value = widen(builder, the_item, &ty);
            builder.when(
                call,
                vec![StmtKind::Assign { target, value }, StmtKind::Break],
            )
        }
        Loop::Until(decisive) => {
            let value = builder.literal(Literal::Bool(decisive), Type::Bool, span);
            let decides = if decisive { call } else { builder.not(call) };
            builder.when(
                decides,
                vec![StmtKind::Assign { target, value }, StmtKind::Break],
            )
        }
        Loop::Reduce => StmtKind::Assign {
            target,
            value: call,
        },
        Loop::Each => StmtKind::Expr(call),
    };
    let each = StmtKind::For {
        key: None,
        item,
        source: Iterable::Each(items),
        body: block(vec![pass], span),
    };
    let has_result = form != Loop::Each;
    let rest = [StmtKind::Functions(vec![callback])]
        .into_iter()
        .chain(has_result.then_some(StmtKind::Let(result, Some(start))));
    stmts.extend(block(rest.chain([each]).collect(), span).stmts);
    let tail = has_result.then(|| Box::new(builder.read(result, span)));
    *expr = builder.expr(ExprKind::Block(Block { stmts, tail }), ty, span);
}

/// Runs a method that has no loop on a copy, so that its callback may use the array itself. If the
/// method reorders the copy, the elements are written back.
fn run_on_a_copy(builder: &mut Builder, expr: &mut Expr, items: Expr, mut stmts: Vec<Stmt>) {
    let span = expr.span;
    let (ExprKind::Builtin(builtin, operands), Some(element)) =
        (&mut expr.kind, items.ty.element().cloned())
    else {
        return;
    };
    let bounds = [0, i64::MAX].map(|bound| builder.literal(Literal::Int(bound), Type::Int, span));
    let all = [builder.copy_of(&items)]
        .into_iter()
        .chain(bounds)
        .collect();
    let mut sorted = builder.builtin(Builtin::Slice, all, items.ty.clone(), span);
    let reorders = builtin.row().takes(Pass::Change);
    builder.hoist(
        &mut sorted,
        if reorders { "sorted" } else { "items" },
        &mut stmts,
    );
    let sorting = std::iter::once(builder.copy_of(&sorted))
        .chain(operands.drain(..))
        .collect();
    let sort = builder.builtin(*builtin, sorting, expr.ty.clone(), span);
    builder.plan.sorted_copies.insert(sort.id);
    if !reorders {
        *expr = builder.expr(
            ExprKind::Block(Block {
                stmts,
                tail: Some(Box::new(sort)),
            }),
            expr.ty.clone(),
            span,
        );
        return;
    }
    let key = builder.variable("index", Type::Int, span);
    let item = builder.variable("item", element.clone(), span);
    let target = ExprKind::Index(Box::new(items), Box::new(builder.read(key, span)));
    let put = StmtKind::Assign {
        target: builder.expr(target, element, span),
        value: builder.read(item, span),
    };
    let back = StmtKind::For {
        key: Some(key),
        item,
        source: Iterable::Each(sorted),
        body: block(vec![put], span),
    };
    stmts.extend(block(vec![StmtKind::Expr(sort), back], span).stmts);
    *expr = builder.expr(
        ExprKind::Block(Block { stmts, tail: None }),
        Type::Null,
        span,
    );
}

fn widen(builder: &mut Builder, value: Expr, ty: &Type) -> Expr {
    let span = value.span;
    if value.ty == *ty {
        value
    } else {
        builder.expr(ExprKind::Widen(Box::new(value)), ty.clone(), span)
    }
}
