//! Values that are only written out, as JSON or as headers. A map literal among them needs no map and no union.

use quote::quote;
use rustc_hash::FxHashSet;

use super::Emitter;
use super::code::{Code, Form};
use super::places::Purpose;
use super::types::Ability;
use crate::ir::{Expr, ExprKind, Literal, Type};
use crate::ownership::{self, Hold, Storage};

/// Each entry nests the object's type once more, and rustc bounds that depth.
const MOST_ENTRIES: usize = 24;

impl Emitter<'_> {
    /// A reference to something that serialises as the value does.
    pub(super) fn serialised(&mut self, value: &Expr) -> Code {
        if let Some(object) = self.object(value, true) {
            return object.lent(false);
        }
        self.require(&value.ty, Ability::Serialize);
        if let ExprKind::Literal(Literal::Str(_)) = value.kind { self.read(value) } else { self.referred(value) }
    }

    /// Calls `method` for each header of a literal, or else its plural with the whole map.
    pub(super) fn set_headers(&mut self, mut message: Code, method: &str, headers: &Expr) -> Code {
        let Some(entries) = named_entries(headers, str::to_ascii_lowercase) else {
            let (map, method) = (self.serialised(headers), self.marked(&format!("{method}s"), headers.span));
            return message.dot(quote!(#method(#map)));
        };
        for (position, &(name, value)) in entries.iter().enumerate() {
            let value = match &value.kind {
                ExprKind::Array(items) if items.len() == 1 => &items[0],
                _ => value,
            };
            let may_borrow = entries[position + 1..].iter().all(|(_, later)| self.is_inert(later));
            let (method, value) = (self.marked(method, value.span), self.entry(value, may_borrow));
            message = message.dot(quote!(#method(#name, #value)));
        }
        message
    }

    /// `may_borrow` says that nothing which runs between this and the writing can change or move a variable.
    fn object(&mut self, map: &Expr, may_borrow: bool) -> Option<Code> {
        let entries = named_entries(map, str::to_owned)?;
        let start = self.runtime("json::object");
        let mut object = Code::atom(quote!(#start()));
        for (position, &(key, value)) in entries.iter().enumerate() {
            let may_borrow = may_borrow && entries[position + 1..].iter().all(|(_, later)| self.is_inert(later));
            let value = self.entry(value, may_borrow);
            object = object.dot(quote!(with(#key, #value)));
        }
        Some(object)
    }

    fn entry(&mut self, value: &Expr, may_borrow: bool) -> Code {
        if let Some(object) = self.object(value, may_borrow) {
            return object;
        }
        self.require(&value.ty, Ability::Serialize);
        match &value.kind {
            ExprKind::Literal(Literal::Null) => Code::atom(self.runtime("Json::NULL")),
            ExprKind::Literal(Literal::Str(_) | Literal::Float(_)) => self.read(value),
            ExprKind::Literal(Literal::Int(number)) if i32::try_from(*number).is_ok() => self.typed(value),
            _ if may_borrow && !value.ty.is_copy() && self.is_unguarded_place(value) => {
                let place = self.locate(value, Purpose::Read);
                if place.shape.form == Form::OptionRef { place } else { place.reference(false) }
            }
            _ => self.value(value),
        }
    }

    /// Whether, as an entry, it changes and moves nothing.
    fn is_inert(&self, value: &Expr) -> bool {
        match named_entries(value, str::to_owned) {
            Some(entries) => entries.iter().all(|(_, value)| self.is_inert(value)),
            None => matches!(value.kind, ExprKind::Literal(_)) || self.is_unguarded_place(value),
        }
    }

    /// A variable or a field of one, which is reached without borrowing a cell and is left where it is.
    fn is_unguarded_place(&self, expr: &Expr) -> bool {
        !self.usage().takes(expr.id)
            && !ownership::root(expr).is_some_and(|root| !expr.ty.is_copy() && self.usage().moves(expr.id, root))
            && match &expr.kind {
                ExprKind::Variable(variable) => matches!(self.plan.storage(*variable), Storage::Local | Storage::Const),
                ExprKind::Field(base, _) => self.hold_of(base) != Hold::Shared && self.is_unguarded_place(base),
                _ => false,
            }
    }
}

/// The entries of a map literal whose keys are written out and differ once `identify` has been applied.
fn named_entries(map: &Expr, identify: fn(&str) -> String) -> Option<Vec<(&str, &Expr)>> {
    let ExprKind::Map(entries) = &map.kind else { return None };
    let mut seen = FxHashSet::default();
    let named = entries.iter().map(|(key, value)| match &key.kind {
        ExprKind::Literal(Literal::Str(key)) if seen.insert(identify(key)) => Some((&**key, unwidened(value))),
        _ => None,
    });
    named.collect::<Option<Vec<_>>>().filter(|entries| entries.len() <= MOST_ENTRIES)
}

/// A union serialises as its member does.
fn unwidened(value: &Expr) -> &Expr {
    match &value.kind {
        ExprKind::Widen(member) if member.ty != Type::Null || matches!(member.kind, ExprKind::Literal(_)) => {
            unwidened(member)
        }
        _ => value,
    }
}
