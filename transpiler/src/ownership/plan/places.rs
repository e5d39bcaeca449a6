//! Which expressions name a place, and when two places overlap.

use crate::builtins::{Effect, Rule, Rust};
use crate::ir::{Expr, ExprKind, Type, VariableId};

/// Whether the expression can be borrowed, or gives a borrow, without making a new value.
pub fn is_place(expr: &Expr) -> bool {
    match &expr.kind {
        ExprKind::Variable(_)
        | ExprKind::Field(..)
        | ExprKind::Index(..)
        | ExprKind::Lookup(..) => true,
        ExprKind::Narrow(operand) => is_projection(&operand.ty, &expr.ty),
        ExprKind::Widen(operand) => {
            expr.ty.is_optional() && expr.ty.core() == operand.ty && !expr.ty.is_copy()
        }
        ExprKind::Builtin(builtin, _) => builtin.row().has(Effect::Part),
        _ => false,
    }
}

/// Whether it is a place that holds a value of its own type, so that it can be lent to be changed.
pub fn is_whole_place(expr: &Expr) -> bool {
    is_place(expr)
        && !matches!(
            expr.kind,
            ExprKind::Lookup(..) | ExprKind::Widen(_) | ExprKind::Builtin(..)
        )
}

/// Whether a value of the narrow type lies as it is inside one of the wide type.
pub fn is_projection(wide: &Type, narrow: &Type) -> bool {
    *narrow != Type::Null
        && (!matches!(narrow, Type::Union(_))
            || wide.payload().as_ref() == Some(narrow)
            || wide.core() == *narrow)
}

/// Whether the expression's array can be an iterator instead.
pub fn is_stream(expr: &Expr) -> bool {
    matches!(expr.kind, ExprKind::Builtin(builtin, _) if matches!(builtin.row().rust, Rust::Rule(Rule::Stream(_))))
}

/// The place that this one is part of.
pub fn base(expr: &Expr) -> Option<&Expr> {
    match &expr.kind {
        _ if !is_place(expr) => None,
        ExprKind::Field(base, _) | ExprKind::Index(base, _) | ExprKind::Lookup(base, _) => {
            Some(base)
        }
        ExprKind::Narrow(base) | ExprKind::Widen(base) => Some(base),
        ExprKind::Builtin(_, operands) => operands.first(),
        _ => None,
    }
}

pub fn root(expr: &Expr) -> Option<VariableId> {
    match expr.kind {
        ExprKind::Variable(variable) => Some(variable),
        _ => root(base(expr)?),
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Step {
    Field(usize),
    /// Some element.
    Element,
    /// The same value, seen through a call that borrows all of it.
    Through,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Place {
    pub root: VariableId,
    pub path: Vec<Step>,
}

impl Place {
    pub fn whole(root: VariableId) -> Place {
        Place {
            root,
            path: Vec::new(),
        }
    }

    /// Whether Rust takes a borrow of one to concern the other.
    pub fn overlaps(&self, other: &Place) -> bool {
        let mut fields = self
            .path
            .iter()
            .zip(&other.path)
            .map_while(|steps| match steps {
                (Step::Field(one), Step::Field(other)) => Some(one == other),
                _ => None,
            });
        self.root == other.root && fields.all(|same| same)
    }

    /// How many steps lead from here to a place that may lie inside this one.
    pub fn depth_to(&self, inner: &Place) -> Option<usize> {
        let outer_steps = self.steps();
        let inner_steps = inner.steps();
        (self.root == inner.root && inner_steps.starts_with(&outer_steps))
            .then(|| inner_steps.len() - outer_steps.len())
    }

    /// Whether it names the same object as its variable.
    pub fn is_root_object(&self) -> bool {
        self.steps().is_empty()
    }

    pub fn has_only_fields(&self) -> bool {
        self.path.iter().all(|step| matches!(step, Step::Field(_)))
    }

    pub fn steps(&self) -> Vec<Step> {
        self.path
            .iter()
            .copied()
            .filter(|step| *step != Step::Through)
            .collect()
    }
}

/// Whether both are written alike, and evaluating either has no effect.
pub fn is_same_place(one: &Expr, other: &Expr) -> bool {
    use ExprKind::{Field, Index, Literal, Narrow, Variable};
    match (&one.kind, &other.kind) {
        (Variable(one), Variable(other)) => one == other,
        (Literal(one), Literal(other)) => one == other,
        (Field(one, first), Field(other, second)) => first == second && is_same_place(one, other),
        (Index(one, first), Index(other, second)) => {
            is_same_place(one, other) && is_same_place(first, second)
        }
        (Narrow(first), Narrow(second)) => one.ty == other.ty && is_same_place(first, second),
        _ => false,
    }
}
