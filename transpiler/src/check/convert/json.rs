//! Conversions between parsed JSON and the script's own types.
//!
//! ```text
//! var port: integer = config["port"]    FromJson(config["port"]), a fault if it is no integer
//! ```

use crate::builtins::Builtin;
use crate::check::node::{self, Typed, builtin};
use crate::check::types::{Kind, Ty};
use crate::check::{Checked, Checker};
use crate::ir::{Expr, ExprKind};

impl Checker<'_> {
    /// The members that JSON can become.
    pub fn json_members(&mut self, ty: Ty) -> Ty {
        self.types.filter(ty, |_, kind| match kind {
            Kind::Function(_) => false,
            Kind::Library(which, _) => which.row().json,
            Kind::Model(model) => model.record().is_none_or(|which| which.row().json),
            _ => true,
        })
    }

    pub fn json_as(&mut self, json: Expr, ty: Ty) -> Expr {
        self.expect_json_in(ty);
        let span = json.span;
        builtin(Builtin::FromJson, vec![json], ty, span)
    }

    pub fn as_json(&mut self, value: Expr) -> Expr {
        let span = value.span;
        match value.kind {
            // It is a read that a test has narrowed.
            ExprKind::Builtin(Builtin::FromJson, mut operands) if node::is_place(&operands[0]) => {
                operands.remove(0)
            }
            _ if value.ty() == Ty::JSON => value,
            _ => builtin(Builtin::ToJson, vec![value], Ty::JSON, span),
        }
    }

    /// A literal becomes JSON part by part if it holds a value that has a name elsewhere.
    pub(super) fn literal_as_json(&mut self, value: Expr) -> Checked {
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
                let entries = entries
                    .into_iter()
                    .map(|(key, value)| Ok((key, part(value)?)))
                    .collect::<Checked<_>>()?;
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
        let is_named_object = |part: &Expr| {
            let part = if let ExprKind::Widen(member) = &part.kind {
                member
            } else {
                part
            };
            match part.kind {
                ExprKind::Array(_) | ExprKind::Map(_) => self.holds_named_object(part),
                _ => self.types.members(part.ty()).into_iter().any(|member| {
                    matches!(
                        self.types.kind(member),
                        Kind::Array(_) | Kind::Map(..) | Kind::Model(_)
                    )
                }),
            }
        };
        parts.into_iter().any(is_named_object) && self.json_members(element) == element
    }

    /// A type is about to be read from JSON, so whatever it leaves open holds JSON.
    pub fn expect_json_in(&mut self, ty: Ty) {
        let mut pending = self.types.members(ty);
        let mut seen = rustc_hash::FxHashSet::default();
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

    pub fn json_elements(&mut self, json: Expr) -> Expr {
        let span = json.span;
        builtin(
            Builtin::JsonElements,
            vec![json],
            self.types.array_of(Ty::JSON),
            span,
        )
    }
}

fn unwidened(value: Expr) -> Expr {
    if let ExprKind::Widen(member) = value.kind {
        *member
    } else {
        value
    }
}
