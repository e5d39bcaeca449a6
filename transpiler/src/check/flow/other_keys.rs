//! Excuses a use that suits only what a map holds under other keys.
//!
//! `token["value"].upper()` is wrong for `{"kind": "number", "value": 1}`, but a test of
//! `token["kind"]` may well keep that map away from it. So a statement that is wrong is checked
//! once more, as if each key could hold any of the map's values. If it is right then, it gets a
//! warning and a fault, like any union that is not narrowed. No other statement is affected, and no
//! map.

use rustc_hash::FxHashMap;

use crate::check::node::{Typed, written_key};
use crate::check::types::{Kind, Slot, Ty, UnitId};
use crate::check::units::Reading;
use crate::check::{Checked, Checker};
use crate::ir::{Expr, ExprKind, Stmt};

/// Tells the second check of a statement from the copies that are made for the members of a union.
const SECOND_CHECK: u32 = u32::MAX;

#[derive(Default)]
pub struct OtherKeys {
    /// Only an error that stands once the types have settled is excused.
    pub are_tried: bool,
    /// The members that each slot would also have, if keys were not told apart.
    spare: FxHashMap<Slot, Ty>,
}

impl Checker<'_> {
    /// Checks a statement, and again with other keys if that may help.
    pub fn excusing_keys<T>(
        &mut self,
        stmts: &mut Vec<Stmt>,
        mut check: impl FnMut(&mut Self, &mut Vec<Stmt>) -> Checked<T>,
    ) -> Checked<T> {
        if !self.other_keys.are_tried {
            return check(self, stmts);
        }
        let outer = std::mem::take(&mut self.frame.reading);
        let checkpoint = self.checkpoint();
        let entry = self.frame.flow.clone();
        let mut made = Vec::new();
        let mut outcome = check(self, &mut made);
        let first = self.frame.reading;
        if first.has_spare_members && !first.has_wrong_part && self.is_wrong_since(checkpoint) {
            let findings = self.take_back(checkpoint);
            let exit = std::mem::replace(&mut self.frame.flow, entry);
            self.frame.reading.ignores_keys = true;
            let mut remade = Vec::new();
            let second = self.in_variant(SECOND_CHECK, |checker| check(checker, &mut remade));
            if self.is_wrong_since(checkpoint) {
                self.take_back(checkpoint);
                self.put_back(findings);
                self.frame.flow = exit;
            } else {
                made = remade;
                outcome = second;
            }
        }
        stmts.append(&mut made);
        self.frame.reading = Reading {
            has_wrong_part: outer.has_wrong_part || self.has_error_since(checkpoint),
            ..outer
        };
        outcome
    }

    /// A value as the current check of its statement sees it.
    pub fn with_other_keys(&mut self, value: Expr) -> Expr {
        let spare = self.spare_members(&value);
        if spare == Ty::NEVER {
            return value;
        }
        self.frame.reading.has_spare_members = true;
        if !self.frame.reading.ignores_keys {
            return value;
        }
        let whole = self.types.or(value.ty(), spare);
        match value.kind {
            ExprKind::Narrow(found) if self.types.same(found.ty(), whole) => *found,
            _ if self.types.includes(whole, value.ty()) => self.widen(value, whole),
            _ => value,
        }
    }

    /// A value goes into a slot, and takes its spare members along.
    pub fn pass_spare_members(&mut self, value: &Expr, slot: Slot) {
        let spare = self.spare_members(value);
        if spare == Ty::NEVER || !self.types.is_open(slot) {
            return;
        }
        let known = self
            .other_keys
            .spare
            .entry(self.types.root(slot))
            .or_insert(Ty::NEVER);
        if !self.types.includes(*known, spare) {
            let members = [*known, spare]
                .into_iter()
                .flat_map(|ty| self.types.members(ty))
                .collect();
            *known = self.types.listed(members);
            self.types.wake(slot);
        }
    }

    fn spare_members(&mut self, value: &Expr) -> Ty {
        if !self.other_keys.are_tried {
            return Ty::NEVER;
        }
        let slot = match &value.kind {
            ExprKind::Narrow(found) if matches!(&found.kind, ExprKind::Lookup(_, key) if written_key(key).is_some()) =>
            {
                let others = self.types.without(found.ty(), value.ty());
                return self.types.without(others, Ty::NULL);
            }
            ExprKind::Narrow(inner)
            | ExprKind::Widen(inner)
            | ExprKind::Try(inner)
            | ExprKind::Coalesce(inner, _) => {
                return self.spare_members(inner);
            }
            ExprKind::Variable(variable) => self.slot_of(*variable),
            ExprKind::Call(function, _) => self.units[UnitId(function.0)].result,
            ExprKind::Index(base, _) | ExprKind::Lookup(base, _) => {
                match self.types.kind(base.ty()) {
                    Kind::Array(contents) | Kind::Map(_, contents) => contents,
                    _ => return Ty::NEVER,
                }
            }
            _ => return Ty::NEVER,
        };
        let spare = self
            .other_keys
            .spare
            .get(&self.types.root(slot))
            .copied()
            .unwrap_or(Ty::NEVER);
        self.types.without(spare, value.ty())
    }
}
