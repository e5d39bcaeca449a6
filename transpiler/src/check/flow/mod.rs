//! Applies and updates the facts as a body is checked from top to bottom.
//!
//! ```text
//! if name != null { println(name.upper()) }    the second `name` is read as a string
//! ```

mod dropped;
mod nodes;
mod other_keys;
mod partial;

pub use self::other_keys::OtherKeys;
use crate::builtins::Builtin;
use crate::check::facts::{Basis, Change, Fact, Facts, Flow, Path};
use crate::check::node::{self, Typed};
use crate::check::types::{Kind, Ty, UnitId};
use crate::check::units::WHAT_CONDITIONS_ALLOW;
use crate::check::{Checked, Checker, Halt};
use crate::diagnostic::Diagnostic;
use crate::ir::{Block, Expr, ExprKind, Literal, Piece};
use crate::span::Span;
use crate::syntax;

impl Checker<'_> {
    pub fn join(&mut self, left: Flow, right: Flow) -> Flow {
        if left.is_dead || right.is_dead {
            return if left.is_dead { right } else { left };
        }
        let facts = left.facts.common(&right.facts, &mut |fact, other| {
            if (fact.basis == Basis::Impossible) != (other.basis == Basis::Impossible) {
                return if fact.basis == Basis::Impossible {
                    other.clone()
                } else {
                    fact.clone()
                };
            }
            let mut members = self.types.members(fact.ty);
            members.extend(self.types.members(other.ty));
            Fact {
                path: fact.path.clone(),
                ty: self.types.listed(members),
                basis: fact.basis.min(other.basis),
            }
        });
        let mut joined = Flow {
            is_dead: false,
            facts,
            unassigned: left.unassigned,
        };
        joined.unassigned.extend(right.unassigned);
        joined.unassigned.sort();
        joined.unassigned.dedup();
        joined
    }

    pub fn path_of(&self, expr: &Expr) -> Option<Path> {
        match &expr.kind {
            ExprKind::Variable(variable) => Some(Path::of_variable(*variable)),
            ExprKind::Narrow(inner) => self.path_of(inner),
            ExprKind::Field(base, position) => {
                let (Kind::Model(model), path) = (self.types.kind(base.ty()), self.path_of(base)?)
                else {
                    return None;
                };
                Some(Path {
                    fields: path
                        .fields
                        .iter()
                        .copied()
                        .chain([(model, *position)])
                        .collect(),
                    ..path
                })
            }
            _ => None,
        }
    }

    /// A variable or a field as the facts have it.
    pub fn narrowed(&mut self, place: Expr) -> Expr {
        let declared = place.ty();
        if self.frame.flow.facts.is_empty()
            || !(declared == Ty::JSON || self.types.is_union(declared))
        {
            return place;
        }
        let fact = self
            .path_of(&place)
            .and_then(|path| self.frame.flow.fact(&path).cloned());
        let Some(Fact {
            ty,
            basis: Basis::Assigned | Basis::Tested,
            ..
        }) = fact
        else {
            return place;
        };
        if self.types.has(declared, Ty::JSON)
            && [Ty::INT, Ty::FLOAT, Ty::STR, Ty::BOOL].contains(&ty)
        {
            let json = self.narrow(place, Ty::JSON);
            return node::builtin(Builtin::FromJson, vec![json.clone()], ty, json.span);
        }
        let is_json = self.types.has(declared, Ty::JSON) && !self.types.includes(declared, ty);
        let ty = if is_json {
            self.types.or(ty, Ty::JSON)
        } else {
            ty
        };
        let known = self.types.common(declared, ty);
        if known == Ty::NEVER {
            place
        } else {
            self.narrow(place, known)
        }
    }

    /// The variable or field without what is known of it, for a use that takes every member anyway.
    pub fn unnarrowed(&self, expr: Expr) -> Expr {
        if self
            .basis_of(&expr)
            .is_none_or(|basis| basis == Basis::Doubtful)
        {
            return expr;
        }
        match expr.kind {
            ExprKind::Narrow(inner) => *inner,
            _ => expr,
        }
    }

    /// What a variable or a field can still be, after the tests that have been made of it.
    pub fn untested_members(&mut self, subject: &Expr) -> Ty {
        match self.fact_about(subject).map(|fact| (fact.basis, fact.ty)) {
            Some((Basis::Impossible, ty)) if self.types.includes(subject.ty(), ty) => ty,
            _ => subject.ty(),
        }
    }

    fn fact_about(&self, expr: &Expr) -> Option<&Fact> {
        self.frame.flow.fact(&self.path_of(expr)?)
    }

    pub fn basis_of(&self, expr: &Expr) -> Option<Basis> {
        Some(self.fact_about(expr)?.basis)
    }

    /// Notes a change for the loops around this point and for the callers of this unit.
    pub fn record(&mut self, change: Change, is_direct: bool) {
        for enclosing in &mut self.frame.loops {
            enclosing.changes.insert((change, is_direct));
        }
        let unit = self.frame.unit;
        let is_own =
            matches!(change, Change::Variable(variable) if self.variables[variable].owner == unit);
        if !is_own && self.units[unit].changes.insert(change) {
            self.types.wake(self.units[unit].signal);
        }
    }

    pub fn after_call(&mut self, callee: UnitId) {
        self.types.watch(self.units[callee].signal);
        let changes: Vec<Change> = self.units[callee].changes.iter().copied().collect();
        for change in changes {
            self.frame.flow.doubt(change);
            self.frame
                .flow
                .unassigned
                .retain(|&variable| change != Change::Variable(variable));
            self.record(change, false);
        }
    }

    /// The facts that still hold whenever a function made here is called.
    pub fn lasting_facts(&self) -> Facts {
        self.frame.flow.facts.lasting(&|fact| {
            if self.program[fact.path.root].name == "this" {
                return Some(Fact {
                    basis: Basis::Doubtful,
                    ..fact.clone()
                });
            }
            let declaration = &self.names[self.variables[fact.path.root].declaration?];
            let is_constant = fact.path.fields.is_empty() && !declaration.reassigned;
            let basis = if is_constant {
                fact.basis
            } else {
                Basis::Doubtful
            };
            declaration.captured.then(|| Fact {
                basis,
                ..fact.clone()
            })
        })
    }

    pub fn read_name(&mut self, name: &syntax::Name, span: Span) -> Checked {
        let id = self.names.declaration(name.span);
        if let Some((_, value)) = self
            .frame
            .aliases
            .iter()
            .rev()
            .find(|(alias, _)| Some(*alias) == id)
        {
            let value = Expr {
                span,
                ..value.clone()
            };
            return Ok(self.narrowed(value));
        }
        let variable = self.variable_named(name)?;
        if self.frame.flow.unassigned.contains(&variable) {
            let error = Diagnostic::error(
                span,
                format!("`{}` may be read before it is assigned", name.text),
            )
            .related(self.program[variable].span, "declared here without a value");
            return self
                .fail(error.help("give it a value on every path, or make its type optional"));
        }
        let value = self.variable(variable, span)?;
        if self.variables[variable].hides_null {
            let assigned = self.types.without(value.ty(), Ty::NULL);
            let value = self.narrowed(value);
            return Ok(if self.types.has(value.ty(), Ty::NULL) {
                self.narrow(value, assigned)
            } else {
                value
            });
        }
        Ok(self.narrowed(value))
    }

    pub fn read_this(&mut self, span: Span) -> Checked {
        if self.frame.is_in_query {
            let error = Diagnostic::error(span, "the database cannot work this out from a row");
            return self.fail(error.help(WHAT_CONDITIONS_ALLOW));
        }
        if let Some(receiver) = &self.frame.this_alias {
            return Ok(Expr {
                span,
                ..receiver.clone()
            });
        }
        let this = self
            .enclosing()
            .find_map(|unit| self.units[unit].this)
            .ok_or(Halt::Failed)?;
        self.variable(this, span)
    }

    /// Remembers which members a place has just been given.
    pub fn note_assigned(&mut self, path: Option<Path>, change: Change, value: &Expr) {
        let given = if self.types.is_union(value.ty()) {
            self.given_members(value, true)
        } else {
            value.ty()
        };
        self.frame.flow.doubt(change);
        let Some(path) = path else { return };
        self.frame.flow.forget(&path);
        if given != Ty::NULL && !self.types.same(given, value.ty()) {
            self.frame.flow.learn(path, given, Basis::Assigned);
        }
    }

    /// The members that a value had before it was widened. The current facts hold for it only if it
    /// `is_direct`.
    fn given_members(&mut self, value: &Expr, is_direct: bool) -> Ty {
        let blocks: Vec<&Block> = match &value.kind {
            ExprKind::Widen(given) => return given.ty(),
            ExprKind::Variable(_) | ExprKind::Field(..)
                if is_direct && !self.types.has(value.ty(), Ty::JSON) =>
            {
                return self.narrowed(value.clone()).ty();
            }
            ExprKind::Block(block) => vec![block],
            ExprKind::If(_, then, otherwise) => std::iter::once(then).chain(otherwise).collect(),
            ExprKind::Switch { cases, default, .. } => {
                cases.iter().map(|(_, body)| body).chain(default).collect()
            }
            _ => return value.ty(),
        };
        let tails = blocks.into_iter().filter_map(|block| block.tail.as_deref());
        let members: Vec<Ty> = tails.map(|tail| self.given_members(tail, false)).collect();
        self.types.union(members)
    }

    pub fn piece(&self, value: Expr) -> Piece {
        match value.kind {
            ExprKind::Literal(Literal::Str(text)) => Piece::Text(text),
            _ if self.basis_of(&value) == Some(Basis::Assigned) => {
                Piece::Value(self.unnarrowed(value), None)
            }
            _ => Piece::Value(value, None),
        }
    }
}
