//! HTTP messages, and other values that are only written out. A map literal among them needs no map
//! and no union.
//!
//! Script: `json.stringify({"name": user.name, "age": 7})`.
//! Result: `Builtin(Stringify, Object(name: Borrow(Field(user, name)), age: 7))`.

use rustc_hash::FxHashSet;

use super::Lowering;
use crate::builtins::Builtin;
use crate::ir::{self, Literal, Type};
use crate::ownership::plan::places::root;
use crate::ownership::program::{Expr, Hold, Message, Operation, Repr, Storage};

/// Each entry nests the object's type once more, and rustc bounds that depth.
const MOST_ENTRIES: usize = 24;

impl Lowering<'_> {
    /// The operands are the status, the body and perhaps the headers.
    pub(super) fn message(
        &mut self,
        whole: &ir::Expr,
        builtin: Builtin,
        operands: &[ir::Expr],
    ) -> Expr {
        let status = self.value(&operands[0]);
        let body = &operands[1];
        let body = if body.ty == Type::Str {
            self.give_or_lend(body)
        } else {
            self.serialised(body)
        };
        let message = self.operation(Operation::Builtin(builtin), vec![status, body], whole);
        let Some(headers) = operands.get(2) else {
            return message;
        };
        self.with_headers(message, headers)
    }

    pub(super) fn start(&mut self, whole: &ir::Expr, start: Message, address: &[ir::Expr]) -> Expr {
        let address = self.reads(address);
        self.operation(Operation::Message(start), address, whole)
    }

    /// The last of the contents is the headers, and one before it the body.
    pub(super) fn send(
        &mut self,
        whole: &ir::Expr,
        builtin: Builtin,
        mut request: Expr,
        contents: &[ir::Expr],
    ) -> Expr {
        if let [body, _] = contents
            && !matches!(&body.kind, ir::ExprKind::Literal(Literal::Str(text)) if text.is_empty())
        {
            request = added(request, Message::Body, self.serialised(body));
        }
        if let Some(headers) = contents.last() {
            request = self.with_headers(request, headers);
        }
        self.operation(Operation::Builtin(builtin), vec![request], whole)
    }

    /// Adds each header of a literal, or else the whole map.
    fn with_headers(&mut self, mut message: Expr, headers: &ir::Expr) -> Expr {
        let Some(entries) = named_entries(headers, str::to_ascii_lowercase) else {
            return added(message, Message::Headers, self.serialised(headers));
        };
        for (position, &(name, value)) in entries.iter().enumerate() {
            let value = match &value.kind {
                ir::ExprKind::Array(items) if items.len() == 1 => &items[0],
                _ => value,
            };
            let may_borrow = self.are_inert(&entries[position + 1..]);
            message = added(
                message,
                Message::Header(name.to_owned()),
                self.entry(value, may_borrow),
            );
        }
        message
    }

    /// Something that serialises as the value does: an object, or else a borrow.
    pub(super) fn serialised(&mut self, value: &ir::Expr) -> Expr {
        self.object(value, true)
            .unwrap_or_else(|| self.borrow(value))
    }

    /// `may_borrow` says that nothing which runs between this and the writing can change or move a
    /// variable.
    fn object(&mut self, map: &ir::Expr, may_borrow: bool) -> Option<Expr> {
        let entries = named_entries(map, str::to_owned)?;
        let mut values = Vec::new();
        for (position, &(_, value)) in entries.iter().enumerate() {
            values.push(self.entry(
                value,
                may_borrow && self.are_inert(&entries[position + 1..]),
            ));
        }
        let keys = entries.iter().map(|(key, _)| (*key).to_owned()).collect();
        Some(
            self.operation(Operation::Object(keys), values, map)
                .with_repr(Repr::PLAIN),
        )
    }

    fn entry(&mut self, value: &ir::Expr, may_borrow: bool) -> Expr {
        if let Some(object) = self.object(value, may_borrow) {
            return object;
        }
        let is_text = matches!(value.kind, ir::ExprKind::Literal(Literal::Str(_)));
        let can_lend = may_borrow && !value.ty.is_copy() && self.is_unguarded_place(value);
        if is_text || can_lend {
            self.borrow(value)
        } else {
            self.value(value)
        }
    }

    /// Whether evaluating these entries changes and moves nothing.
    fn are_inert(&self, entries: &[(&str, &ir::Expr)]) -> bool {
        entries
            .iter()
            .all(|(_, value)| match named_entries(value, str::to_owned) {
                Some(inner) => self.are_inert(&inner),
                None => {
                    matches!(value.kind, ir::ExprKind::Literal(_)) || self.is_unguarded_place(value)
                }
            })
    }

    /// A variable or a field of one, which is reached without borrowing a cell and is left where it
    /// is.
    fn is_unguarded_place(&self, expr: &ir::Expr) -> bool {
        let is_moved =
            !expr.ty.is_copy() && root(expr).is_some_and(|root| self.usage.moves(expr.id, root));
        if is_moved || self.usage.takes(expr.id) {
            return false;
        }
        match &expr.kind {
            ir::ExprKind::Variable(variable) => matches!(
                self.plan.storage(*variable),
                Storage::Local | Storage::Const
            ),
            ir::ExprKind::Field(base, _) => {
                self.hold_of(base) != Hold::Shared && self.is_unguarded_place(base)
            }
            _ => false,
        }
    }
}

fn added(message: Expr, part: Message, value: Expr) -> Expr {
    let ty = message.ty.clone();
    let span = value.span;
    super::nodes::plain(Operation::Message(part), vec![message, value], ty, span)
}

/// The entries of a map literal whose keys are written out and differ once `identify` has been
/// applied.
fn named_entries(map: &ir::Expr, identify: fn(&str) -> String) -> Option<Vec<(&str, &ir::Expr)>> {
    let ir::ExprKind::Map(entries) = &map.kind else {
        return None;
    };
    let mut seen = FxHashSet::default();
    let named = entries.iter().map(|(key, value)| match &key.kind {
        ir::ExprKind::Literal(Literal::Str(key)) if seen.insert(identify(key)) => {
            Some((&**key, unwidened(value)))
        }
        _ => None,
    });
    named
        .collect::<Option<Vec<_>>>()
        .filter(|entries| entries.len() <= MOST_ENTRIES)
}

/// A union serialises as its member does.
fn unwidened(value: &ir::Expr) -> &ir::Expr {
    match &value.kind {
        ir::ExprKind::Widen(member)
            if member.ty != Type::Null || matches!(member.kind, ir::ExprKind::Literal(_)) =>
        {
            unwidened(member)
        }
        _ => value,
    }
}
