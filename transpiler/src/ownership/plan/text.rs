//! Which strings are a `Text`, and which are parts of one.

use super::Plan;
use super::captures::Storage;
use super::classes::Hold;
use super::places::{base, is_same_place};
use crate::builtins::{Builtin, Effect};
use crate::ir::{Expr, ExprKind, Type, VariableId};

impl Plan {
    pub fn is_text_place(&self, expr: &Expr) -> bool {
        match &expr.kind {
            ExprKind::Variable(variable) => self.is_text(*variable),
            ExprKind::Field(base, position) => {
                matches!(base.ty, Type::Model(id) if self.is_text_field(id, *position))
            }
            _ => false,
        }
    }

    /// The walked string that this is a part of, if it can be named a second time.
    pub fn text_around<'e>(&self, part: &'e Expr) -> Option<&'e Expr> {
        cut_from(part).filter(|whole| {
            self.is_text_place(whole)
                && is_same_place(whole, whole)
                && open_root(self, whole).is_some()
        })
    }
}

/// The string that slicing and trimming start from.
pub fn cut_from(part: &Expr) -> Option<&Expr> {
    let ExprKind::Builtin(builtin, operands) = &part.kind else {
        return None;
    };
    let is_character = matches!(builtin, Builtin::CharAt | Builtin::CharOrNull);
    if !builtin.row().has(Effect::Part) || operands[0].ty != Type::Str || is_character {
        return None;
    }
    cut_from(&operands[0]).or(operands.first())
}

/// The variable that the place lies in, with no cell on the way.
pub fn open_root(plan: &Plan, place: &Expr) -> Option<VariableId> {
    match place.kind {
        ExprKind::Variable(variable) if plan.is_bare(variable) => Some(variable),
        _ if plan.classes.hold(plan.classes.of(place)) == Hold::Shared
            || place.ty == Type::Json =>
        {
            None
        }
        ExprKind::Variable(variable) => {
            (plan.storage(variable) == Storage::Local).then_some(variable)
        }
        ExprKind::Widen(_) => None,
        _ => open_root(plan, base(place)?),
    }
}
