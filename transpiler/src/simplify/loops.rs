//! Gives each loop the form that Rust has for it: `for` over elements or a range, or `while let`.
//!
//! ```text
//! script: for var i = 0; i < n; i += 1 { … }
//! Rust:   for i in 0..n { … }
//! ```

use super::Context;
use super::collections::is_plain;
use super::facts::{Facts, Slot, Uses, slots_read};
use super::flow::Jumps;
use super::nodes::*;
use super::shape::*;
use crate::builtins::Builtin;
use crate::ir::*;
use rustc_hash::{FxHashMap, FxHashSet};

/// `items.each(function(item) { … })` as a statement.
pub fn inline_each(context: &mut Context, body: &mut Block) {
    let declared = |stmt: &Stmt| {
        if let StmtKind::Let(variable, _) = stmt.kind {
            Some(variable)
        } else {
            None
        }
    };
    let later = body.stmts.iter().filter_map(declared).collect();
    InlineEach {
        program: context.program,
        facts: context.facts,
        later,
    }
    .block(body);
}

struct InlineEach<'a> {
    program: &'a mut Program,
    facts: &'a Facts,
    /// The outermost variables whose declarations are still to come. A callback may name one, but a
    /// loop may not.
    later: FxHashSet<VariableId>,
}

impl VisitMut for InlineEach<'_> {
    fn stmt(&mut self, stmt: &mut Stmt) {
        if let StmtKind::Expr(Expr {
            kind: ExprKind::Builtin(Builtin::Each, operands),
            ..
        }) = &mut stmt.kind
            && let [
                source,
                Expr {
                    kind: ExprKind::Closure(closure),
                    ..
                },
            ] = &mut operands[..]
            && let [item] = self.program[*closure].params[..]
            && source.ty.element() == Some(&self.program[item].ty)
            && !Jumps::of(&self.program[*closure].body).returns_from_inner_loop
            && !self
                .facts
                .free_variables(*closure)
                .any(|variable| self.later.contains(&variable))
        {
            let mut body = std::mem::take(&mut self.program[*closure].body);
            each_block_mut(&mut body, |block| {
                block.stmts = block.stmts.drain(..).flat_map(return_as_continue).collect()
            });
            stmt.kind = StmtKind::For {
                key: None,
                item,
                source: Iterable::Each(take(source)),
                body,
            };
        }
        walk_stmt_mut(self, stmt);
        if let StmtKind::Let(variable, _) = &stmt.kind {
            self.later.remove(variable);
        }
    }
}

fn return_as_continue(mut stmt: Stmt) -> Vec<Stmt> {
    let StmtKind::Return(value) = &mut stmt.kind else {
        return vec![stmt];
    };
    let next = Stmt::new(StmtKind::Continue, stmt.span);
    match value.take() {
        Some(value) => vec![
            Stmt {
                kind: StmtKind::Expr(value),
                ..stmt
            },
            next,
        ],
        None => vec![Stmt {
            notes: stmt.notes,
            ..next
        }],
    }
}

pub fn rewrite(context: &mut Context, body: &mut Block) {
    let counts = mention_counts(body);
    each_block_mut(body, |block| {
        for at in (0..block.stmts.len()).rev() {
            if let StmtKind::While { body, .. } | StmtKind::For { body, .. } =
                &mut block.stmts[at].kind
            {
                drop_last_continue(body);
            }
            leading_test(&mut block.stmts[at]);
            draining(context, &mut block.stmts[at]);
            if drives_loop(context, &counts, &block.stmts[at..])
                && counting(context, block, at)
                    .or_else(|| primed(context, block, at))
                    .is_some()
            {
                merge_into_next(&mut block.stmts, at);
            }
        }
    });
}

fn drop_last_continue(body: &mut Block) {
    body.stmts
        .pop_if(|last| matches!(last.kind, StmtKind::Continue) && last.notes.above.is_empty());
    if let Some(Stmt {
        kind: StmtKind::Expr(last),
        ..
    }) = body.stmts.last_mut()
    {
        branches(last).into_iter().for_each(drop_last_continue);
    }
}

/// `while true { let Some(x) = next() else { break }; … }`
fn leading_test(stmt: &mut Stmt) -> Option<()> {
    let StmtKind::While {
        condition, body, ..
    } = &mut stmt.kind
    else {
        return None;
    };
    let StmtKind::LetElse {
        subject,
        case,
        otherwise,
    } = &mut body.stmts.first_mut()?.kind
    else {
        return None;
    };
    if as_bool(condition)?
        && matches!(only_stmt(&otherwise.body)?, StmtKind::Break)
        && !holds_jumps(subject)
    {
        *condition = is(take(subject), case.members.clone(), case.binding);
        merge_into_next(&mut body.stmts, 0);
    }
    Some(())
}

fn holds_jumps(expr: &Expr) -> bool {
    let mut jumps = Jumps::default();
    jumps.expr(expr);
    jumps.breaks || jumps.continues
}

/// `while stack.length() > 0 { var top = stack.pop(); … }`
fn draining(context: &Context, stmt: &mut Stmt) -> Option<()> {
    let StmtKind::While {
        condition, body, ..
    } = &mut stmt.kind
    else {
        return None;
    };
    let ExprKind::Compare(Comparison::Greater | Comparison::NotEqual, length, zero) =
        &condition.kind
    else {
        return None;
    };
    let ExprKind::Builtin(Builtin::Length, measured) = &length.kind else {
        return None;
    };
    let StmtKind::Let(top, Some(popped)) = &body.stmts.first()?.kind else {
        return None;
    };
    let ExprKind::Builtin(Builtin::Pop, stack) = &popped.kind else {
        return None;
    };
    if *as_literal(zero)? == Literal::Int(0)
        && same(&measured[0], &stack[0])
        && is_repeatable(&stack[0])
        && is_plain(&popped.ty)
        && !context.facts.assigned.contains(top)
    {
        let next = builtin(
            Builtin::PopOrNull,
            stack.clone(),
            popped.ty.or(&Type::Null),
            popped.span,
        );
        *condition = is(next, popped.ty.clone(), Some(*top));
        merge_into_next(&mut body.stmts, 0);
    }
    Some(())
}

/// Whether the statements start with a variable that is declared for the loop that follows and for
/// nothing else.
fn drives_loop(context: &Context, counts: &FxHashMap<VariableId, usize>, stmts: &[Stmt]) -> bool {
    let [
        Stmt {
            kind: StmtKind::Let(variable, _),
            ..
        },
        Stmt {
            kind: StmtKind::While { .. },
            ..
        },
        ..,
    ] = stmts
    else {
        return false;
    };
    context.is_private(*variable)
        && counts.get(variable) == Some(&mentions(&stmts[1..2], None, *variable))
}

/// Such a variable, and its loop.
struct Driven<'a> {
    variable: VariableId,
    start: &'a mut Expr,
    condition: &'a mut Expr,
    body: &'a mut Block,
    step: &'a mut Vec<Stmt>,
}

impl<'a> Driven<'a> {
    fn at(block: &'a mut Block, at: usize) -> Option<Driven<'a>> {
        let [declaration, next, ..] = &mut block.stmts[at..] else {
            return None;
        };
        let StmtKind::Let(variable, Some(start)) = &mut declaration.kind else {
            return None;
        };
        let StmtKind::While {
            condition,
            body,
            step,
        } = &mut next.kind
        else {
            return None;
        };
        Some(Driven {
            variable: *variable,
            start,
            condition,
            body,
            step,
        })
    }

    /// The statement that ends every pass, and those that come before it.
    fn advance(&self) -> Option<(&Stmt, &[Stmt])> {
        match &self.step[..] {
            [only] => Some((only, &self.body.stmts)),
            [] if !Jumps::of(self.body).continues => self.body.stmts.split_last(),
            _ => None,
        }
    }

    fn remove_advance(&mut self) {
        self.step.pop().or_else(|| self.body.stmts.pop());
    }
}

/// `for var i = start; i < end; i += 1`, where the body changes neither `i` nor `end`.
fn counting(context: &mut Context, block: &mut Block, at: usize) -> Option<()> {
    let mut driven = Driven::at(block, at)?;
    let item = driven.variable;
    let (advance, pass) = driven.advance()?;
    let StmtKind::Update {
        target,
        op: Arithmetic::Add,
        value,
    } = &advance.kind
    else {
        return None;
    };
    let ExprKind::Compare(op @ (Comparison::Less | Comparison::LessOrEqual), counter, end) =
        &driven.condition.kind
    else {
        return None;
    };
    let mut uses = Uses::default();
    pass.iter().for_each(|stmt| uses.stmt(stmt));
    let mut slots = slots_read(end);
    let fits = slots.insert(Slot::Variable(item))
        && [target, counter]
            .iter()
            .all(|read| as_variable(read) == Some(item))
        && *as_literal(value)? == Literal::Int(1)
        && advance.notes.above.is_empty()
        && is_repeatable(end)
        && !context.facts.changes(&uses, &slots);
    if !fits {
        return None;
    }
    let (end, inclusive) = match &end.kind {
        ExprKind::Arithmetic(Arithmetic::Subtract, beyond, one)
            if *op == Comparison::LessOrEqual && as_literal(one) == Some(&Literal::Int(1)) =>
        {
            (beyond, false)
        }
        _ => (end, *op == Comparison::LessOrEqual),
    };
    let source = Iterable::Range {
        start: take(driven.start),
        end: (**end).clone(),
        inclusive,
    };
    driven.remove_advance();
    let body = std::mem::take(driven.body);
    context.program[item].kind = VariableKind::Local;
    block.stmts[at + 1].kind = StmtKind::For {
        key: None,
        item,
        source,
        body,
    };
    Some(())
}

/// `var line = next(); while line != null { …; line = next() }`
fn primed(context: &mut Context, block: &mut Block, at: usize) -> Option<()> {
    let mut driven = Driven::at(block, at)?;
    let (advance, pass) = driven.advance()?;
    let StmtKind::Assign { target, value } = &advance.kind else {
        return None;
    };
    let ExprKind::Is(subject, case) = &driven.condition.kind else {
        return None;
    };
    let fits = [target, subject]
        .iter()
        .all(|read| as_variable(read) == Some(driven.variable))
        && same(value, driven.start)
        && mentions(pass, None, driven.variable) == 0
        && !defers(pass);
    if !fits {
        return None;
    }
    if let Some(binding) = case.binding {
        context.program[binding].name = context.program[driven.variable].name.clone();
    }
    driven.remove_advance();
    *operands(driven.condition).swap_remove(0) = take(driven.start);
    Some(())
}
