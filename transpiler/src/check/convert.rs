//! Turns a value into the type that its place requires.

use super::node::{self, Typed, builtin, wrap};
use super::types::{Kind, Slot, Ty};
use super::{Checked, Checker, Want};
use crate::builtins::Builtin;
use crate::diagnostic::Diagnostic;
use crate::ir::{Expr, ExprKind, Literal};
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
    pub(super) fn expr_as(&mut self, expr: &'a syntax::Expr, target: Ty) -> Checked {
        let value = self.expr(expr, Want::Declared(target))?;
        self.convert(value, target)
    }

    /// Lets a value flow into a slot, and converts it to what the slot then holds.
    pub(super) fn convert_into(&mut self, value: Expr, slot: Slot) -> Checked {
        self.types.flow(slot, value.ty());
        let target = self.types.read(slot);
        self.convert(value, target)
    }

    pub(super) fn want_for(&mut self, slot: Slot) -> Want {
        if self.types.is_open(slot) { Want::Value } else { Want::Declared(self.types.read(slot)) }
    }

    pub(super) fn convert(&mut self, value: Expr, target: Ty) -> Checked {
        if value.ty() == target {
            return Ok(value);
        }
        let value = match &value.kind {
            ExprKind::Narrow(inner) if self.types.includes(target, inner.ty()) => self.unnarrowed(value),
            _ => value,
        };
        let (mut kept, mut changed) = (Vec::new(), Vec::new());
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
        let fitting = self.types.union(kept.iter().copied().chain(changed.iter().map(|(member, _)| *member)));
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
        let (as_json, others): (Vec<_>, Vec<_>) =
            changed.into_iter().partition(|&(member, step)| step == Step::ToJson && !self.types.is_compound(member));
        let as_json = self.types.union(as_json.into_iter().map(|(member, _)| member));
        let mut groups: Vec<(Ty, Option<Step>)> = others.into_iter().map(|(ty, step)| (ty, Some(step))).collect();
        groups.push((as_json, Some(Step::ToJson)));
        groups.extend(kept.into_iter().map(|member| (self.types.canonical(member), None)));
        groups.retain(|(ty, _)| *ty != Ty::NEVER);
        let members: Vec<Ty> = groups.iter().map(|(ty, _)| *ty).collect();
        let mut steps = groups.into_iter().map(|(_, step)| step);
        self.split(value, &members, |checker, part| {
            let converted = checker.take_step(part, steps.next().flatten(), target)?;
            Ok(checker.widen(converted, target))
        })
    }

    fn step(&mut self, member: Ty, target: Ty) -> Option<Step> {
        let candidates = self.types.members(target);
        if candidates.contains(&member) {
            return Some(Step::Keep(member));
        }
        let is_function = |checker: &Self, ty| matches!(checker.types.kind(ty), Kind::Function(_));
        if member == Ty::JSON {
            return (self.json_members(target) != Ty::NEVER).then_some(Step::FromJson);
        }
        let has_own_place = |checker: &mut Self| {
            candidates.iter().any(|&other| checker.types.is_compound(other)) && checker.types.stays_beside_json(member)
        };
        if candidates.contains(&Ty::JSON) && !has_own_place(self) {
            return (member != Ty::ERROR && self.json_members(member) != Ty::NEVER).then_some(Step::ToJson);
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
        let adapted = candidates.into_iter().find(|&candidate| is_function(self, candidate));
        adapted.filter(|&adapted| self.can_adapt(member, adapted)).map(Step::Adapt)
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

    /// The members that JSON can become.
    pub(super) fn json_members(&mut self, ty: Ty) -> Ty {
        self.types.filter(ty, |_, kind| match kind {
            Kind::Function(_) => false,
            Kind::Library(which, _) => which.row().json,
            Kind::Model(model) => model.record().is_none_or(|which| which.row().json),
            _ => true,
        })
    }

    pub(super) fn json_as(&mut self, json: Expr, ty: Ty) -> Expr {
        self.expect_json_in(ty);
        let span = json.span;
        builtin(Builtin::FromJson, vec![json], ty, span)
    }

    pub(super) fn as_json(&mut self, value: Expr) -> Expr {
        let span = value.span;
        match value.kind {
            // It is a read that a test has narrowed.
            ExprKind::Builtin(Builtin::FromJson, mut operands) if node::is_place(&operands[0]) => operands.remove(0),
            _ if value.ty() == Ty::JSON => value,
            _ => builtin(Builtin::ToJson, vec![value], Ty::JSON, span),
        }
    }

    /// A literal becomes JSON part by part if it holds a value that has a name elsewhere.
    fn literal_as_json(&mut self, value: Expr) -> Checked {
        if !self.holds_named_object(&value) {
            return Ok(self.as_json(value));
        }
        let mut part = |part: Expr| self.convert(unwidened(part), Ty::JSON);
        let (kind, ty) = match value.kind {
            ExprKind::Array(items) => {
                let items = items.into_iter().map(part).collect::<Checked<_>>()?;
                (ExprKind::Array(items), self.types.array_of(Ty::JSON))
            }
            ExprKind::Map(entries) => {
                let entries =
                    entries.into_iter().map(|(key, value)| Ok((key, part(value)?))).collect::<Checked<_>>()?;
                (ExprKind::Map(entries), self.types.map_of(Ty::STR, Ty::JSON))
            }
            _ => return Ok(self.as_json(value)),
        };
        Ok(self.as_json(node::node(kind, ty, value.span)))
    }

    fn holds_named_object(&mut self, literal: &Expr) -> bool {
        let parts: Vec<&Expr> = match &literal.kind {
            ExprKind::Array(items) => items.iter().collect(),
            ExprKind::Map(entries) if entries.iter().all(|(key, _)| key.ty() == Ty::STR) => {
                entries.iter().map(|(_, value)| value).collect()
            }
            _ => return false,
        };
        let element = self.element_type(literal.ty());
        let is_named_object =
            |part: &Expr| {
                let part = if let ExprKind::Widen(member) = &part.kind { member } else { part };
                match part.kind {
                    ExprKind::Array(_) | ExprKind::Map(_) => self.holds_named_object(part),
                    _ => self.types.members(part.ty()).into_iter().any(|member| {
                        matches!(self.types.kind(member), Kind::Array(_) | Kind::Map(..) | Kind::Model(_))
                    }),
                }
            };
        parts.into_iter().any(is_named_object) && self.json_members(element) == element
    }

    /// A type is about to be read from JSON, so whatever it leaves open holds JSON.
    pub(super) fn expect_json_in(&mut self, ty: Ty) {
        let (mut pending, mut seen) = (self.types.members(ty), rustc_hash::FxHashSet::default());
        while let Some(member) = pending.pop() {
            if !seen.insert(member) {
                continue;
            }
            match self.types.kind(member) {
                Kind::Array(contents) | Kind::Map(_, contents) => {
                    if let Kind::Map(key, _) = self.types.kind(member) {
                        self.types.flow(key, Ty::STR);
                    }
                    self.types.make_all_json(contents);
                    self.types.flow(contents, Ty::JSON);
                    let contents = self.types.read(contents);
                    pending.extend(self.types.members(contents));
                }
                Kind::Model(model) => {
                    for position in 0..self.declared.models[model.0 as usize].fields.len() {
                        let field = self.field_type(model, position).unwrap_or(Ty::NEVER);
                        pending.extend(self.types.members(field));
                    }
                }
                _ => {}
            }
        }
    }

    /// How far a value of one type is from another, if it can get there at all. Changes nothing.
    pub(super) fn distance(&mut self, from: Ty, to: Ty) -> Option<u32> {
        let steps: Vec<Option<Step>> =
            self.types.members(from).into_iter().map(|member| self.step(member, to)).collect();
        let cost = |step: &Option<Step>| match step {
            Some(Step::Keep(_)) => 0,
            Some(Step::ToFloat | Step::Adapt(_) | Step::Declared(_)) => 4,
            Some(Step::ToJson | Step::FromJson) => 16,
            None => 64,
        };
        let widening = u32::from(self.types.members(to).len() > steps.len());
        steps.iter().any(Option::is_some).then(|| steps.iter().map(cost).sum::<u32>() + widening)
    }

    /// The expression as it is written, if that is short.
    pub(super) fn excerpt(&self, value: &Expr) -> String {
        let written = self.sources.text(value.span);
        if written.len() <= 40 && !written.contains('\n') { format!("`{written}`") } else { "this value".into() }
    }

    pub(super) fn mismatch(&mut self, value: &Expr, target: Ty) -> Diagnostic {
        let found = self.types.without(value.ty(), Ty::NULL);
        let message = format!("expected {}, found {}", self.quoted(target), self.quoted(value.ty()));
        let error = Diagnostic::error(value.span, message);
        let core = self.types.without(target, Ty::NULL);
        let help = match (self.types.kind(found), self.types.kind(core)) {
            (Kind::Never, _) => "to allow null, add `?` to the type",
            (Kind::Float, Kind::Int) => "convert it with `integer(…)` or `math.round(…)`; `//` divides to an integer",
            (Kind::Str, Kind::Int) => "read the number with `integer(…)`",
            (Kind::Str, Kind::Float) => "read the number with `float(…)`",
            (Kind::Int | Kind::Float | Kind::Bool, Kind::Str) => "convert it with `string(…)`",
            (Kind::Array(_), Kind::Array(_)) => {
                "an array keeps its element type; make a new one with `.map(function(item) { return item })`"
            }
            (Kind::Enum(id), _) if self.enum_value_type(id) == core => "an enum's underlying value is its `.value`",
            (_, Kind::Enum(id)) if self.enum_value_type(id) == found => "`fromValue(…)` gives the member with a value",
            _ if let Some(hint) = self.hint_for(target) => hint,
            _ => return error,
        };
        error.help(help)
    }
}

fn unwidened(value: Expr) -> Expr {
    if let ExprKind::Widen(member) = value.kind { *member } else { value }
}

pub fn to_float(value: Expr) -> Expr {
    match value.kind {
        ExprKind::Literal(Literal::Int(number)) => {
            node::node(ExprKind::Literal(Literal::Float(number as f64)), Ty::FLOAT, value.span)
        }
        _ if value.ty() == Ty::FLOAT => value,
        _ => wrap(ExprKind::IntToFloat, value, Ty::FLOAT),
    }
}
