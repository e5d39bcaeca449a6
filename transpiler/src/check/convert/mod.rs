//! Turns a value into the type that its place requires.
//!
//! ```text
//! var ratio: float? = count    Widen(IntToFloat(count))
//! ```

mod closures;
mod containers;
mod dispatch;
mod foreign_keys;
mod json;
mod overloads;

pub use self::closures::Callback;
pub use self::foreign_keys::KeyUses;
use crate::builtins::Builtin;
use crate::check::facts::{Change, Path};
use crate::check::node::{self, Typed, to_float};
use crate::check::types::{Kind, Slot, Ty};
use crate::check::{Checked, Checker, Want};
use crate::diagnostic::Diagnostic;
use crate::ir::{Expr, ExprKind, Literal, Stmt, StmtKind, VariableId};
use crate::span::Span;
use crate::syntax;

/// How one member of a value's type becomes a member of another type.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Step {
    /// It is this member, once the two are unified.
    Keep(Ty),
    ToFloat,
    ToJson,
    FromJson,
    /// A function that is wrapped in one of this type.
    Adapt(Ty),
    /// To a library type, by a conversion that it declares.
    Declared(Builtin),
}

impl<'a> Checker<'a> {
    pub fn expr_as(&mut self, expr: &'a syntax::Expr, target: Ty) -> Checked {
        let value = self.expr(expr, Want::Declared(target))?;
        self.convert(value, target)
    }

    /// Lets a value flow into a slot, and converts it to what the slot then holds.
    pub fn convert_into(&mut self, value: Expr, slot: Slot) -> Checked {
        self.types.flow(slot, value.ty());
        self.pass_spare_members(&value, slot);
        let target = self.types.read(slot);
        self.convert(value, target)
    }

    pub fn want_for(&mut self, slot: Slot) -> Want {
        if self.types.is_open(slot) {
            Want::Value
        } else {
            Want::Declared(self.types.read(slot))
        }
    }

    pub fn convert(&mut self, value: Expr, target: Ty) -> Checked {
        if value.ty() == target {
            return Ok(value);
        }
        let value = match &value.kind {
            ExprKind::Narrow(inner) if self.types.includes(target, inner.ty()) => {
                self.unnarrowed(value)
            }
            _ => value,
        };
        let mut kept = Vec::new();
        let mut changed = Vec::new();
        for member in self.types.members(value.ty()) {
            match self.step(member, target) {
                Some(Step::Keep(partner)) => {
                    self.types.unify(member, partner);
                    kept.push(member);
                }
                Some(step) => changed.push((member, step)),
                None => {}
            }
        }
        let fitting = self.types.union(
            kept.iter()
                .copied()
                .chain(changed.iter().map(|(member, _)| *member)),
        );
        if fitting == Ty::NEVER {
            self.excuse_null(&value)?;
            let error = self.mismatch(&value, target);
            return self.fail(error);
        }
        self.allow_partial(&value, fitting);
        if changed.is_empty() {
            let value = self.narrow(value, fitting);
            return Ok(self.widen(value, target));
        }
        // An array or a map goes on its own, since the JSON may become another name for it.
        let (as_json, others): (Vec<_>, Vec<_>) = changed
            .into_iter()
            .partition(|&(member, step)| step == Step::ToJson && !self.types.is_compound(member));
        let as_json = self
            .types
            .union(as_json.into_iter().map(|(member, _)| member));
        let mut groups: Vec<(Ty, Option<Step>)> = others
            .into_iter()
            .map(|(ty, step)| (ty, Some(step)))
            .collect();
        groups.push((as_json, Some(Step::ToJson)));
        groups.extend(
            kept.into_iter()
                .map(|member| (self.types.canonical(member), None)),
        );
        groups.retain(|(ty, _)| *ty != Ty::NEVER);
        let members: Vec<Ty> = groups.iter().map(|(ty, _)| *ty).collect();
        let mut steps = groups.into_iter().map(|(_, step)| step);
        self.split(value, &members, |checker, part| {
            let converted = checker.take_step(part, steps.next().flatten(), target)?;
            Ok(checker.widen(converted, target))
        })
    }

    fn step(&mut self, member: Ty, target: Ty) -> Option<Step> {
        if !self.types.is_compound(member) && self.types.has(target, member) {
            return Some(Step::Keep(member));
        }
        let candidates = self.types.members(target);
        if candidates.contains(&member) {
            return Some(Step::Keep(member));
        }
        let is_function = |checker: &Self, ty| matches!(checker.types.kind(ty), Kind::Function(_));
        if member == Ty::JSON {
            return (self.json_members(target) != Ty::NEVER).then_some(Step::FromJson);
        }
        let has_own_place = |checker: &mut Self| {
            candidates
                .iter()
                .any(|&other| checker.types.is_compound(other))
                && checker.types.stays_beside_json(member)
        };
        if candidates.contains(&Ty::JSON) && !has_own_place(self) {
            return (member != Ty::ERROR && self.json_members(member) != Ty::NEVER)
                .then_some(Step::ToJson);
        }
        if member == Ty::INT && candidates.contains(&Ty::FLOAT) {
            return Some(Step::ToFloat);
        }
        if let Some(which) = self.declared_conversion(member, &candidates) {
            return Some(Step::Declared(which));
        }
        if let Some(partner) = self.types.partner(member, &candidates) {
            return Some(Step::Keep(partner));
        }
        if !is_function(self, member) {
            return (candidates.contains(&Ty::JSON) && member != Ty::ERROR).then_some(Step::ToJson);
        }
        let adapted = candidates
            .into_iter()
            .find(|&candidate| is_function(self, candidate));
        adapted
            .filter(|&adapted| self.can_adapt(member, adapted))
            .map(Step::Adapt)
    }

    fn take_step(&mut self, value: Expr, step: Option<Step>, target: Ty) -> Checked {
        Ok(match step {
            None | Some(Step::Keep(_)) => value,
            Some(Step::ToFloat) => to_float(value),
            Some(Step::ToJson) => self.literal_as_json(value)?,
            Some(Step::FromJson) => {
                for member in self.types.members(target) {
                    if let Kind::Array(contents) | Kind::Map(_, contents) = self.types.kind(member)
                        && let Some(flag) = self.types.json_flag(contents)
                    {
                        self.types.raise(flag);
                    }
                }
                let ty = self.json_members(target);
                self.json_as(value, ty)
            }
            Some(Step::Adapt(ty)) => self.adapter(value, ty),
            Some(Step::Declared(which)) => {
                let span = value.span;
                self.apply(which, vec![value], span)?
            }
        })
    }

    /// How far a value of one type is from another, if it can get there at all. Changes nothing.
    pub fn distance(&mut self, from: Ty, to: Ty) -> Option<u32> {
        let steps: Vec<Option<Step>> = self
            .types
            .members(from)
            .into_iter()
            .map(|member| self.step(member, to))
            .collect();
        let cost = |step: &Option<Step>| match step {
            Some(Step::Keep(_)) => 0,
            Some(Step::ToFloat | Step::Adapt(_) | Step::Declared(_)) => 4,
            Some(Step::ToJson | Step::FromJson) => 16,
            None => 64,
        };
        let widening = u32::from(self.types.members(to).len() > steps.len());
        steps
            .iter()
            .any(Option::is_some)
            .then(|| steps.iter().map(cost).sum::<u32>() + widening)
    }

    fn mismatch(&mut self, value: &Expr, target: Ty) -> Diagnostic {
        let found = self.types.without(value.ty(), Ty::NULL);
        let message = format!(
            "expected {}, found {}",
            self.quoted(target),
            self.quoted(value.ty())
        );
        let error = Diagnostic::error(value.span, message);
        let core = self.types.without(target, Ty::NULL);
        let help = match (self.types.kind(found), self.types.kind(core)) {
            (Kind::Never, _) => "to allow null, add `?` to the type",
            (Kind::Float, Kind::Int) => {
                "convert it with `integer(…)` or `math.round(…)`; `//` divides to an integer"
            }
            (Kind::Str, Kind::Int) => "read the number with `integer(…)`",
            (Kind::Str, Kind::Float) => "read the number with `float(…)`",
            (Kind::Int | Kind::Float | Kind::Bool, Kind::Str) => "convert it with `string(…)`",
            (Kind::Array(_), Kind::Array(_)) => {
                "an array keeps its element type; make a new one with `.map(function(item) { return item })`"
            }
            (Kind::Enum(id), _) if self.enum_value_type(id) == core => {
                "an enum's underlying value is its `.value`"
            }
            (_, Kind::Enum(id)) if self.enum_value_type(id) == found => {
                "`fromValue(…)` gives the member with a value"
            }
            _ if let Some(hint) = self.hint_for(target) => hint,
            _ => return error,
        };
        error.help(help)
    }

    pub fn initialise(&mut self, variable: VariableId, value: Expr, span: Span) -> Checked<Stmt> {
        let value = self.convert_into(value, self.slot_of(variable))?;
        self.note_assigned(
            Some(Path::of_variable(variable)),
            Change::Variable(variable),
            &value,
        );
        Ok(Stmt::new(StmtKind::Let(variable, Some(value)), span))
    }

    pub fn zero_value(&mut self, ty: Ty, span: Span) -> Option<Expr> {
        let kind = match self.types.kind(ty) {
            Kind::Bool => ExprKind::Literal(Literal::Bool(false)),
            Kind::Int => ExprKind::Literal(Literal::Int(0)),
            Kind::Float => ExprKind::Literal(Literal::Float(0.0)),
            Kind::Str => ExprKind::Literal(Literal::Str(String::new())),
            Kind::Array(_) => ExprKind::Array(Vec::new()),
            Kind::Map(..) => ExprKind::Map(Vec::new()),
            _ if self.allows_null(ty) => return self.convert(node::null(span), ty).ok(),
            _ => return None,
        };
        Some(node::node(kind, ty, span))
    }
}
