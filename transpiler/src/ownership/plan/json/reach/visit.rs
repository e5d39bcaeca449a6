//! What each statement and call stores, passes on, or does to the objects that are followed.

use super::{Action, Keeper, Key, Reach, callback, key_of};
use crate::builtins::{Builtin, Effect, Pass};
use crate::ir::{
    Expr, ExprKind, Iterable, Piece, Stmt, StmtKind, Type, Visit, walk_expr, walk_stmt,
};
use crate::ownership::plan::classes::has_identity;

impl Visit for Reach<'_> {
    fn stmt(&mut self, stmt: &Stmt) {
        walk_stmt(self, stmt);
        if let StmtKind::Assign { target, .. } | StmtKind::Update { target, .. } = &stmt.kind
            && let Some(container) = container_of(target)
        {
            self.uses
                .push((self.value(container), Action::ChangeTyped, stmt.span));
        }
        match &stmt.kind {
            StmtKind::Let(variable, Some(value)) => {
                self.hold(Keeper::Variable(*variable), self.value(value))
            }
            StmtKind::Assign { target, value } => match &target.kind {
                ExprKind::Variable(variable) => {
                    self.hold(Keeper::Variable(*variable), self.value(value))
                }
                ExprKind::Field(base, position) => {
                    self.store(
                        &self.value(base),
                        &self.field(&base.ty, *position),
                        &self.value(value),
                    );
                }
                ExprKind::Index(base, key) => {
                    self.store(&self.value(base), &key_of(key), &self.value(value))
                }
                _ => {}
            },
            StmtKind::For {
                item,
                source: Iterable::Each(source),
                ..
            } => {
                self.hold(
                    Keeper::Variable(*item),
                    self.elements(&self.value(source), &Key::Unknown),
                );
            }
            StmtKind::Return(Some(value)) => {
                self.hold(Keeper::Result(self.function), self.value(value))
            }
            StmtKind::LetElse {
                subject,
                case,
                otherwise,
            } => {
                self.bind(subject, case);
                self.bind(subject, &otherwise.case);
            }
            _ => {}
        }
    }

    fn expr(&mut self, expr: &Expr) {
        walk_expr(self, expr);
        match &expr.kind {
            ExprKind::Call(callee, arguments) => {
                for (param, argument) in self.program[*callee].params.iter().zip(arguments) {
                    self.hold(Keeper::Variable(*param), self.value(argument));
                }
            }
            ExprKind::CallValue(_, arguments) => {
                arguments
                    .iter()
                    .for_each(|argument| self.hold(Keeper::Arguments, self.value(argument)));
            }
            ExprKind::Closure(closure) => {
                for param in &self.program[*closure].params {
                    self.hold(Keeper::Variable(*param), self.held(Keeper::Arguments));
                }
                self.hold(Keeper::Results, self.held(Keeper::Result(*closure)));
            }
            ExprKind::Builtin(builtin, operands) => self.perform(expr, *builtin, operands),
            ExprKind::Is(subject, case) => self.bind(subject, case),
            ExprKind::Match(subject, arms) => {
                arms.iter().for_each(|arm| self.bind(subject, &arm.case))
            }
            ExprKind::Format(pieces) => {
                for piece in pieces {
                    if let Piece::Value(value, _) = piece {
                        self.uses.push((
                            self.everything_within(self.value(value)),
                            Action::Show,
                            value.span,
                        ));
                    }
                }
            }
            _ => {}
        }
        if self.may_hold_json(&expr.ty) {
            let objects = self.evaluate(expr);
            self.hold(Keeper::Value(expr.id), objects);
        }
    }
}

impl Reach<'_> {
    /// What a built-in stores, passes to its callback, or does to JSON.
    fn perform(&mut self, expr: &Expr, builtin: Builtin, operands: &[Expr]) {
        let Some(receiver) = operands.first() else {
            return;
        };
        let receivers = self.value(receiver);
        let key = match builtin {
            Builtin::JsonSet | Builtin::JsonRemove => key_of(&operands[1]),
            _ => Key::Position,
        };
        let stored = match builtin {
            Builtin::JsonSet
            | Builtin::JsonPush
            | Builtin::JsonInsert
            | Builtin::Push
            | Builtin::Insert => operands.last(),
            _ => None,
        };
        if let Some(value) = stored {
            self.store(&receivers, &key, &self.value(value));
        }
        if receiver.ty == Type::Json && builtin.row().has(Effect::ChangesJson) {
            self.uses.push((
                receivers.clone(),
                Action::Change(key, stored.map(type_before_json)),
                expr.span,
            ));
        }
        if builtin.row().takes(Pass::Change) {
            self.uses
                .push((receivers.clone(), Action::ChangeTyped, expr.span));
        }
        if builtin == Builtin::FromJson
            && has_identity(&expr.ty.core())
            && !self.copies(receiver).is_empty()
            && self.copy_types.insert(expr.ty.core())
        {
            self.holds_json.clear();
            self.has_grown = true;
        }
        if matches!(builtin, Builtin::JsonTypeName) {
            self.uses.push((receivers.clone(), Action::Show, expr.span));
        }
        let is_called = |position: usize| {
            builtin
                .row()
                .params
                .get(position)
                .is_some_and(|param| param.pass == Pass::Call)
        };
        let called = operands
            .iter()
            .enumerate()
            .filter(|(position, _)| is_called(*position));
        for closure in called.filter_map(|(_, operand)| callback(operand)) {
            let params = &self.program[closure].params;
            if let Some(item) = params.last() {
                self.hold(
                    Keeper::Variable(*item),
                    self.elements(&receivers, &Key::Position),
                );
            }
            if builtin == Builtin::Reduce {
                self.hold(
                    Keeper::Variable(params[0]),
                    &self.value(&operands[1]) | &self.held(Keeper::Result(closure)),
                );
            }
        }
    }
}

/// What an assignment to the target changes, unless that is a variable.
fn container_of(target: &Expr) -> Option<&Expr> {
    match &target.kind {
        ExprKind::Field(base, _) | ExprKind::Index(base, _) | ExprKind::Lookup(base, _) => {
            Some(base)
        }
        ExprKind::Narrow(inner) => container_of(inner),
        _ => None,
    }
}

fn type_before_json(value: &Expr) -> Type {
    match &value.kind {
        ExprKind::Builtin(Builtin::ToJson, operands) => operands[0].ty.clone(),
        _ => value.ty.clone(),
    }
}
