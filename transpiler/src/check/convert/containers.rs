//! Keys and elements on their way into and out of arrays and maps.

use super::closures::Callback;
use crate::builtins::Builtin;
use crate::check::node::{self, Typed, builtin, effects, fault, sequence, statement};
use crate::check::types::{Kind, Slot, Ty};
use crate::check::units::{Gives, OccurrenceRole};
use crate::check::{Checked, Checker, Want};
use crate::ir::{Expr, ExprKind};
use crate::span::Span;

impl Checker<'_> {
    /// An array that a built-in has just made has no other name, so it may take a wider type than
    /// its source.
    pub fn fresh(&mut self, made: Expr) -> Expr {
        if !matches!(self.types.kind(made.ty()), Kind::Array(_)) {
            return made;
        }
        let slot = self.slot(made.span, OccurrenceRole::Element);
        let element = self.element_type(made.ty());
        self.types.flow(slot, element);
        self.with_elements(made, slot)
    }

    /// The array, or a copy of it, with elements of the slot's type.
    pub fn with_elements(&mut self, array: Expr, slot: Slot) -> Expr {
        let element = self.element_type(array.ty());
        let wanted = self.types.read(slot);
        let span = array.span;
        let ty = self.types.intern(Kind::Array(slot));
        if self.types.same(element, wanted) {
            return node::node(array.kind, ty, span);
        }
        if element == Ty::NEVER {
            return sequence(
                effects(array),
                node::node(ExprKind::Array(Vec::new()), ty, span),
            );
        }
        let convert = self.conversion(
            Callback {
                params: &[element],
                result: slot,
                gives: Gives::Value,
            },
            span,
        );
        builtin(Builtin::MapEach, vec![array, convert], ty, span)
    }

    pub fn expects_null(&mut self, want: Want) -> bool {
        want == Want::Nullable || matches!(want, Want::Declared(ty) if self.types.has(ty, Ty::NULL))
    }

    /// An element that is taken from an array, which is a fault if nothing ever fills that.
    pub fn taken(&mut self, kind: ExprKind, element: Ty, span: Span) -> Checked {
        if element != Ty::NEVER {
            return Ok(node::node(kind, element, span));
        }
        Err(self.vacant(sequence(
            vec![statement(node::node(kind, Ty::NULL, span))],
            fault("the array is empty", span),
        )))
    }

    pub fn map_key(&mut self, key: Expr, keys: Slot) -> Checked {
        if self.types.is_open(keys) {
            let mut usable = self.key_members(key.ty());
            if self.types.has(key.ty(), Ty::JSON) {
                let known = self.types.read(keys);
                usable = if known == Ty::NEVER {
                    self.types.or(Ty::STR, Ty::INT)
                } else {
                    known
                };
            }
            if usable == Ty::NEVER {
                let error = self.invalid_key(key.ty(), key.span);
                return self.fail(error);
            }
            self.types.flow(keys, usable);
        }
        let ty = self.types.read(keys);
        self.convert(key, ty)
    }

    pub fn json_key(&mut self, key: Expr) -> Checked {
        let usable = self.types.filter(key.ty(), |member, _| {
            [Ty::INT, Ty::STR, Ty::JSON].contains(&member)
        });
        let key = self.convert(key, if usable == Ty::NEVER { Ty::STR } else { usable })?;
        Ok(if self.types.is_union(usable) {
            self.as_json(key)
        } else {
            key
        })
    }

    pub fn has_elements(&mut self, member: Ty) -> bool {
        matches!(
            self.types.kind(member),
            Kind::Array(_) | Kind::Map(..) | Kind::Str | Kind::Json
        )
    }
}
