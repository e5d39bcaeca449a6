//! Evaluates an operation's operands beforehand, one by one, where their borrows would meet.
//!
//! Script: `names.push(take(names))`, where `take` changes its parameter.
//! Result: `const value = take(names)`, then `names.push(value)`.
//!
//! The first time, each goes into a variable, which may still turn out to be a borrow. Each further
//! time, one more of them is made to own its value.

use super::build::Builder;
use super::loops;
use crate::builtins::{Builtin, Pass};
use crate::ir::{
    Block, Expr, ExprKind, Iterable, Piece, Stmt, StmtKind, Type, VisitMut, walk_expr_mut,
    walk_stmt_mut,
};
use crate::ownership::plan::Culprit;
use crate::ownership::plan::calls::Role;
use crate::ownership::plan::captures::Storage;
use crate::ownership::plan::classes::Hold;
use crate::ownership::plan::effects::has_calls;
use crate::ownership::plan::places::{base, is_place, is_stream};
use crate::ownership::search::trace::Fix;

pub fn separate(builder: &mut Builder, body: &mut Block, fixes: &[Fix]) {
    Separator { builder, fixes }.block(body);
}

struct Separator<'a, 'b> {
    builder: &'a mut Builder<'b>,
    fixes: &'a [Fix],
}

impl VisitMut for Separator<'_, '_> {
    fn stmt(&mut self, stmt: &mut Stmt) {
        let first = match &stmt.kind {
            StmtKind::Let(_, Some(first))
            | StmtKind::Assign { target: first, .. }
            | StmtKind::Update { target: first, .. }
            | StmtKind::LetElse { subject: first, .. }
            | StmtKind::For {
                source: Iterable::Each(first) | Iterable::Range { start: first, .. },
                ..
            } => Some(first.id),
            _ => None,
        };
        // A statement's own rewrite comes alone, since what it does may settle those inside.
        match first
            .map(Culprit::Stmt)
            .filter(|culprit| self.is_wanted(Fix::Separate(*culprit)))
        {
            Some(culprit) => self.statement(stmt, culprit),
            None => walk_stmt_mut(self, stmt),
        }
    }

    fn expr(&mut self, expr: &mut Expr) {
        walk_expr_mut(self, expr);
        if self.is_wanted(Fix::Unroll(expr.id)) {
            loops::unroll(self.builder, expr);
        } else if self.is_wanted(Fix::Separate(Culprit::Expr(expr.id))) {
            self.operation(expr);
        }
    }
}

impl Separator<'_, '_> {
    fn is_wanted(&self, fix: Fix) -> bool {
        self.fixes.binary_search(&fix).is_ok()
    }

    fn statement(&mut self, stmt: &mut Stmt, culprit: Culprit) {
        let again = !self.builder.plan.separated.insert(culprit);
        self.builder.changed |= !again;
        let mut before = Vec::new();
        match &mut stmt.kind {
            StmtKind::Let(_, Some(value)) => {
                self.hoist_keys(value, again, &mut before);
                // As a block, the value could not be borrowed; `flatten` takes the block apart
                // again.
                return self.builder.prepend(value, before);
            }
            StmtKind::LetElse { subject, .. } => return self.detach(subject),
            StmtKind::For {
                source: Iterable::Range { start, end, .. },
                ..
            } => {
                self.hoist_all(vec![start, end], &mut before);
            }
            StmtKind::For {
                source: Iterable::Each(source),
                ..
            } => {
                if self.collect(source) {
                    return;
                } else if matches!(source.ty, Type::Str | Type::Json) {
                    self.builder.hoist_owned(source, "text", &mut before);
                } else if !is_place(source) || self.is_in_cell(source) {
                    self.builder.hoist(source, "items", &mut before);
                } else {
                    return loops::index(self.builder, stmt);
                }
            }
            StmtKind::Assign { target, value } => {
                self.assignment(target, value, again, &mut before)
            }
            StmtKind::Update { target, op, value } => {
                let is_disturbed = has_calls(value) && !again;
                self.hoist_target(target, value, again, &mut before);
                if is_disturbed {
                    let mut old = self.builder.copy_of(target);
                    self.builder.hoist(&mut old, "before", &mut before);
                    self.builder.hoist(value, "value", &mut before);
                    let sum = ExprKind::Arithmetic(*op, Box::new(old), Box::new(value.clone()));
                    let value = self.builder.expr(sum, target.ty.clone(), stmt.span);
                    stmt.kind = StmtKind::Assign {
                        target: target.clone(),
                        value,
                    };
                } else {
                    self.builder.hoist_owned(value, "value", &mut before);
                }
            }
            _ => {}
        }
        let kind = std::mem::replace(&mut stmt.kind, StmtKind::Break);
        before.push(Stmt::new(kind, stmt.span));
        let block = ExprKind::Block(Block {
            stmts: before,
            tail: None,
        });
        stmt.kind = StmtKind::Expr(self.builder.expr(block, Type::Null, stmt.span));
    }

    fn assignment(
        &mut self,
        target: &mut Expr,
        value: &mut Expr,
        again: bool,
        before: &mut Vec<Stmt>,
    ) {
        self.hoist_target(target, value, again, before);
        if !self.builder.is_fixed(value) || again {
            self.builder.hoist_owned(value, "value", before);
        }
    }

    /// Evaluates the object that the target is a part of, and its key.
    fn hoist_target(
        &mut self,
        target: &mut Expr,
        value: &Expr,
        again: bool,
        before: &mut Vec<Stmt>,
    ) {
        let target = if let ExprKind::Narrow(inner) = &mut target.kind {
            inner
        } else {
            target
        };
        let (owner, key) = match &mut target.kind {
            ExprKind::Field(owner, _) => (owner, None),
            ExprKind::Index(owner, key) | ExprKind::Lookup(owner, key) => (owner, Some(key)),
            _ => return,
        };
        self.hoist_keys(owner, again, before);
        let may_move = has_calls(value) || again;
        if !self.builder.is_fixed(owner) && (may_move || !is_place(owner)) {
            self.builder.hoist(owner, "target", before);
        }
        if let Some(key) =
            key.filter(|key| !self.builder.is_fixed(key) || (again && !key.ty.is_copy()))
        {
            self.builder.hoist_owned(
                key,
                if key.ty == Type::Int { "index" } else { "key" },
                before,
            );
        }
    }

    /// Evaluates what a place depends on.
    fn hoist_keys(&mut self, place: &mut Expr, again: bool, before: &mut Vec<Stmt>) {
        if !is_place(place) {
            return;
        }
        let (base, keys) = match &mut place.kind {
            ExprKind::Field(base, _) | ExprKind::Narrow(base) | ExprKind::Widen(base) => {
                (&mut **base, Vec::new())
            }
            ExprKind::Index(base, key) | ExprKind::Lookup(base, key) => {
                (&mut **base, vec![&mut **key])
            }
            ExprKind::Builtin(_, operands) => match operands.split_first_mut() {
                Some((base, keys)) => (base, keys.iter_mut().collect()),
                None => return,
            },
            _ => return,
        };
        self.hoist_keys(base, again, before);
        let is_cell = again
            && self
                .builder
                .plan
                .classes
                .hold(self.builder.plan.classes.of(base))
                == Hold::Shared;
        let may_move = keys.iter().any(|key| has_calls(key));
        if !self.builder.is_fixed(base) && (may_move || is_cell || !is_place(base)) {
            self.builder.hoist(base, "owner", before);
        }
        for key in keys {
            if !self.builder.is_fixed(key) || (again && !key.ty.is_copy()) {
                self.builder.hoist_owned(
                    key,
                    if key.ty == Type::Int { "index" } else { "key" },
                    before,
                );
            }
        }
    }

    fn operation(&mut self, expr: &mut Expr) {
        let again = !self.builder.plan.separated.insert(Culprit::Expr(expr.id));
        self.builder.changed |= !again;
        let mut before = Vec::new();
        let has_callback = matches!(&expr.kind, ExprKind::Builtin(builtin, _)
            if builtin.row().takes(Pass::Call));
        if is_place(expr) {
            self.hoist_keys(expr, again, &mut before);
            return self.builder.prepend(expr, before);
        }
        match &mut expr.kind {
            ExprKind::Is(subject, _) | ExprKind::Coalesce(subject, _) => {
                return self.detach(subject);
            }
            ExprKind::Match(subject, _) | ExprKind::Switch { subject, .. } => {
                self.builder.hoist_owned(subject, "value", &mut before);
            }
            ExprKind::Builtin(_, operands)
                if operands.first().is_some_and(|source| self.collect(source)) =>
            {
                return;
            }
            ExprKind::Builtin(..) if has_callback && again => {
                return loops::unroll(self.builder, expr);
            }
            _ if !again => self.hoist_all(operands(expr), &mut before),
            _ => self.own_one(expr, &mut before),
        }
        self.builder.prepend(expr, before);
    }

    /// Whether the place can only be reached under a guard.
    fn is_in_cell(&self, place: &Expr) -> bool {
        let plan = &self.builder.plan;
        match (&place.kind, base(place)) {
            (ExprKind::Variable(variable), _) => {
                matches!(plan.storage(*variable), Storage::Cell | Storage::Global)
            }
            (ExprKind::Narrow(_) | ExprKind::Widen(_), Some(base)) => self.is_in_cell(base),
            (_, base) => base.is_some_and(|base| {
                plan.classes.hold(plan.classes.of(base)) == Hold::Shared || self.is_in_cell(base)
            }),
        }
    }

    /// Makes the subject a value of its own, with no guard left over.
    fn detach(&mut self, subject: &mut Expr) {
        let mut before = Vec::new();
        self.builder.hoist_owned(subject, "value", &mut before);
        self.builder.prepend(subject, before);
    }

    fn collect(&mut self, source: &Expr) -> bool {
        let is_new = is_stream(source) && self.builder.plan.collected.insert(source.id);
        self.builder.changed |= is_new;
        is_new
    }

    fn hoist_all(&mut self, operands: Vec<&mut Expr>, before: &mut Vec<Stmt>) {
        for operand in operands {
            if !self.builder.is_fixed(operand) {
                self.hoist_keys(operand, false, before);
                self.builder.hoist(operand, "value", before);
            }
        }
    }

    /// Gives up the borrow that costs least.
    fn own_one(&mut self, expr: &mut Expr, before: &mut Vec<Stmt>) {
        let program = &*self.builder.program;
        let plan = &*self.builder.plan;
        let callee = if let ExprKind::Call(callee, _) = expr.kind {
            Some(callee)
        } else {
            None
        };
        let id = expr.id;
        let changes_first = matches!(&expr.kind, ExprKind::Builtin(builtin, _) if *builtin != Builtin::Fault
            && builtin.row().takes(Pass::Change));
        let param = |position: usize| callee.map(|callee| program[callee].params[position]);
        let is_lent_from_cell = |position: usize, operand: &Expr| {
            param(position).is_some_and(|param| plan.is_bare(param))
                && plan.classes.hold(plan.classes.of(operand)) == Hold::Shared
        };
        let mut operands = operands(expr);
        let cost = |(position, operand): &(usize, &&mut Expr)| {
            let is_own = matches!(operand.kind, ExprKind::Variable(variable)
                if plan.owned.contains(&variable) && plan.own_operands.contains(&(id, *position)));
            let is_lent =
                param(*position).is_none_or(|param| plan.is_borrowed(param)) || callee.is_none();
            let is_changed = match callee.zip(param(*position)) {
                Some((callee, param)) => plan.changes(callee, param),
                None => changes_first && *position == 0,
            };
            match &operand.kind {
                ExprKind::Closure(closure) => {
                    (plan.role(*closure) == Some(Role::Callback)).then_some(3)
                }
                ExprKind::Literal(_) => None,
                _ if is_lent_from_cell(*position, operand) => Some(0),
                _ if is_own => None,
                _ if operand.ty.is_copy() || operand.ty == Type::Str => Some(0),
                _ if !is_lent => (!matches!(operand.kind, ExprKind::Variable(_))).then_some(1),
                _ => Some(if is_changed { 4 } else { 2 }),
            }
        };
        let costs = operands
            .iter()
            .enumerate()
            .filter_map(|operand| Some((cost(&operand)?, operand.0)));
        let Some((cost, position)) = costs.min() else {
            return;
        };
        let joins = is_lent_from_cell(position, operands[position]);
        match param(position) {
            Some(param) if cost == 3 => drop(self.builder.plan.owned.insert(param)),
            Some(param) if joins => drop(self.builder.plan.joined.insert(param)),
            _ => {
                self.builder.plan.own_operands.insert((id, position));
                return self
                    .builder
                    .hoist_owned(operands[position], "value", before);
            }
        }
        self.builder.changed = true;
        self.builder.far_reaching = true;
    }
}

fn operands(expr: &mut Expr) -> Vec<&mut Expr> {
    match &mut expr.kind {
        ExprKind::Array(operands)
        | ExprKind::Construct(_, operands)
        | ExprKind::Call(_, operands)
        | ExprKind::Builtin(_, operands) => operands.iter_mut().collect(),
        ExprKind::Query(query) => query.params.iter_mut().collect(),
        ExprKind::Map(entries) => entries
            .iter_mut()
            .flat_map(|(key, value)| [key, value])
            .collect(),
        ExprKind::CallValue(callee, arguments) => {
            [&mut **callee].into_iter().chain(arguments).collect()
        }
        ExprKind::Format(pieces) => pieces
            .iter_mut()
            .filter_map(|piece| {
                if let Piece::Value(value, _) = piece {
                    Some(value)
                } else {
                    None
                }
            })
            .collect(),
        ExprKind::Arithmetic(_, left, right) | ExprKind::Compare(_, left, right) => {
            vec![left, right]
        }
        ExprKind::Negate(operand)
        | ExprKind::Not(operand)
        | ExprKind::IntToFloat(operand)
        | ExprKind::Widen(operand)
        | ExprKind::Narrow(operand)
        | ExprKind::Try(operand) => vec![operand],
        _ => Vec::new(),
    }
}
