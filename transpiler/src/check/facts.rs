//! What is known at a point of a body beyond declared types: narrowing, definite assignment and reachability.

use std::sync::Arc;

use super::Checker;
use super::fact_tree::Facts;
use super::node::Typed;
use super::types::{Kind, Ty};
use super::unit::UnitId;
use crate::builtins::Builtin;
use crate::ir::{Expr, ExprKind, ModelId, VariableId};

#[derive(Debug, Clone, Default)]
pub struct Flow {
    pub is_dead: bool,
    pub facts: Facts,
    /// Declared without a value, and perhaps not assigned since.
    pub unassigned: Vec<VariableId>,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Fact {
    pub path: Path,
    pub ty: Ty,
    pub basis: Basis,
}

/// Weakest first.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Basis {
    /// A call may have changed it since. It only spares the script a warning.
    Doubtful,
    /// It narrows a read, but a test that the script makes anyway is kept.
    Assigned,
    Tested,
    /// Tested, against what an assignment has settled. No run gets here, so any use is let pass.
    Impossible,
}

/// A variable, or fields reached from one.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Path {
    pub root: VariableId,
    pub fields: Arc<[(ModelId, usize)]>,
}

/// Something that an assignment changes and that a fact may rest on.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Change {
    Variable(VariableId),
    Field(ModelId, usize),
}

impl Flow {
    pub fn dead() -> Flow {
        Flow { is_dead: true, ..Flow::default() }
    }

    pub fn fact(&self, path: &Path) -> Option<&Fact> {
        self.facts.get(path)
    }

    pub fn learn(&mut self, path: Path, ty: Ty, basis: Basis) {
        self.facts.edit(path.root, |facts| {
            facts.retain(|fact| fact.path != path);
            facts.push(Fact { path, ty, basis });
        });
    }

    pub fn forget(&mut self, path: &Path) {
        self.facts.edit(path.root, |facts| facts.retain(|fact| !fact.path.fields.starts_with(&path.fields)));
    }

    pub fn doubt(&mut self, change: Change) {
        match change {
            Change::Variable(variable) => self.facts.edit(variable, |facts| facts.iter_mut().for_each(Fact::doubt)),
            Change::Field(model, position) => self.facts = self.facts.doubt_field((model, position)),
        }
    }
}

impl Fact {
    pub fn doubt(&mut self) {
        if self.basis != Basis::Impossible {
            self.basis = Basis::Doubtful;
        }
    }
}

impl Path {
    pub fn of_variable(root: VariableId) -> Path {
        Path { root, fields: Arc::default() }
    }
}

impl Checker<'_> {
    pub(super) fn join(&mut self, left: Flow, right: Flow) -> Flow {
        if left.is_dead || right.is_dead {
            return if left.is_dead { right } else { left };
        }
        let facts = left.facts.common(&right.facts, &mut |fact, other| {
            if (fact.basis == Basis::Impossible) != (other.basis == Basis::Impossible) {
                return if fact.basis == Basis::Impossible { other.clone() } else { fact.clone() };
            }
            let mut members = self.types.members(fact.ty);
            members.extend(self.types.members(other.ty));
            Fact { path: fact.path.clone(), ty: self.types.listed(members), basis: fact.basis.min(other.basis) }
        });
        let mut joined = Flow { is_dead: false, facts, unassigned: left.unassigned };
        joined.unassigned.extend(right.unassigned);
        joined.unassigned.sort();
        joined.unassigned.dedup();
        joined
    }

    pub(super) fn path_of(&self, expr: &Expr) -> Option<Path> {
        match &expr.kind {
            ExprKind::Variable(variable) => Some(Path::of_variable(*variable)),
            ExprKind::Narrow(inner) => self.path_of(inner),
            ExprKind::Field(base, position) => {
                let (Kind::Model(model), path) = (self.types.kind(base.ty()), self.path_of(base)?) else { return None };
                Some(Path { fields: path.fields.iter().copied().chain([(model, *position)]).collect(), ..path })
            }
            _ => None,
        }
    }

    /// A variable or a field as the facts have it.
    pub(super) fn narrowed(&mut self, place: Expr) -> Expr {
        let declared = place.ty();
        if self.frame.flow.facts.is_empty() || !(declared == Ty::JSON || self.types.is_union(declared)) {
            return place;
        }
        let fact = self.path_of(&place).and_then(|path| self.frame.flow.fact(&path).cloned());
        let Some(Fact { ty, basis: Basis::Assigned | Basis::Tested, .. }) = fact else { return place };
        if self.types.has(declared, Ty::JSON) && [Ty::INT, Ty::FLOAT, Ty::STR, Ty::BOOL].contains(&ty) {
            let json = self.narrow(place, Ty::JSON);
            return super::node::builtin(Builtin::FromJson, vec![json.clone()], ty, json.span);
        }
        let is_json = self.types.has(declared, Ty::JSON) && !self.types.includes(declared, ty);
        let ty = if is_json { self.types.or(ty, Ty::JSON) } else { ty };
        let known = self.types.common(declared, ty);
        if known == Ty::NEVER { place } else { self.narrow(place, known) }
    }

    /// The variable or field without what is known of it, for a use that takes every member anyway.
    pub(super) fn unnarrowed(&self, expr: Expr) -> Expr {
        if self.basis_of(&expr).is_none_or(|basis| basis == Basis::Doubtful) {
            return expr;
        }
        match expr.kind {
            ExprKind::Narrow(inner) => *inner,
            _ => expr,
        }
    }

    /// What a variable or a field can still be, after the tests that have been made of it.
    pub(super) fn untested_members(&mut self, subject: &Expr) -> Ty {
        match self.fact_about(subject).map(|fact| (fact.basis, fact.ty)) {
            Some((Basis::Impossible, ty)) if self.types.includes(subject.ty(), ty) => ty,
            _ => subject.ty(),
        }
    }

    pub(super) fn fact_about(&self, expr: &Expr) -> Option<&Fact> {
        self.frame.flow.fact(&self.path_of(expr)?)
    }

    pub(super) fn basis_of(&self, expr: &Expr) -> Option<Basis> {
        Some(self.fact_about(expr)?.basis)
    }

    /// Notes a change for the loops around this point and for the callers of this unit.
    pub(super) fn record(&mut self, change: Change, is_direct: bool) {
        for enclosing in &mut self.frame.loops {
            enclosing.changes.insert((change, is_direct));
        }
        let unit = self.frame.unit;
        let is_own = matches!(change, Change::Variable(variable) if self.variables[variable.0 as usize].owner == unit);
        if !is_own && self.units[unit.index()].changes.insert(change) {
            self.types.wake(self.units[unit.index()].signal);
        }
    }

    pub(super) fn after_call(&mut self, callee: UnitId) {
        self.types.watch(self.units[callee.index()].signal);
        let changes: Vec<Change> = self.units[callee.index()].changes.iter().copied().collect();
        for change in changes {
            self.frame.flow.doubt(change);
            self.frame.flow.unassigned.retain(|&variable| change != Change::Variable(variable));
            self.record(change, false);
        }
    }

    /// The facts that still hold whenever a function made here is called.
    pub(super) fn lasting_facts(&self) -> Facts {
        self.frame.flow.facts.lasting(&|fact| {
            if self.program[fact.path.root].name == "this" {
                return Some(Fact { basis: Basis::Doubtful, ..fact.clone() });
            }
            let declaration = &self.names[self.variables[fact.path.root.0 as usize].declaration?];
            let is_constant = fact.path.fields.is_empty() && !declaration.reassigned;
            let basis = if is_constant { fact.basis } else { Basis::Doubtful };
            declaration.captured.then(|| Fact { basis, ..fact.clone() })
        })
    }
}
