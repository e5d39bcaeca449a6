//! The headers of HTTP messages, where a string stands for an array of one.

use crate::check::node::{self, Typed};
use crate::check::types::{Kind, Ty};
use crate::check::{Checked, Checker, Want};
use crate::ir::{Expr, ExprKind, ModelId};
use crate::{builtins, syntax};

impl<'a> Checker<'a> {
    pub fn is_headers_field(&self, model: ModelId, position: usize) -> bool {
        model
            .declared_field(position)
            .is_some_and(|field| field.ty == builtins::Ty::Headers)
    }

    /// A map from names to strings, arrays of them, or either.
    pub(super) fn headers_argument(&mut self, headers: Expr) -> Checked {
        let list = self.types.array_of(Ty::STR);
        let either = self.types.or(Ty::STR, list);
        let mut values = either;
        for member in self.types.members(headers.ty()) {
            let Kind::Map(_, contents) = self.types.kind(member) else {
                continue;
            };
            let given = self.types.read(contents);
            let has_text = self.types.has(given, Ty::STR) || self.types.has(given, Ty::JSON);
            let has_list = self
                .types
                .filter(given, |_, kind| matches!(kind, Kind::Array(_)))
                != Ty::NEVER;
            values = match (has_text, has_list) {
                _ if given == Ty::JSON => either,
                (true, true) => either,
                (true, false) => Ty::STR,
                (false, _) => list,
            };
        }
        let ty = self.types.map_of(Ty::STR, values);
        self.convert(headers, ty)
    }

    /// Whether this is `message.headers`.
    pub fn is_headers(&mut self, map: &Expr) -> bool {
        let ExprKind::Field(owner, position) = &map.kind else {
            return false;
        };
        matches!(self.types.kind(owner.ty()), Kind::Model(model) if self.is_headers_field(model, *position))
    }

    /// The value in `message.headers[name] = value`, as an array.
    pub fn header_values(&mut self, written: &'a syntax::Expr) -> Checked {
        let list = self.types.array_of(Ty::STR);
        let want = if matches!(written.kind, syntax::ExprKind::Array(_)) {
            Want::Declared(list)
        } else {
            Want::Value
        };
        let value = self.expr(written, want)?;
        let may_be_text =
            self.types.has(value.ty(), Ty::STR) || self.types.has(value.ty(), Ty::JSON);
        if !may_be_text {
            return self.convert(value, list);
        }
        let may_be_list = self.distance(value.ty(), list).is_some();
        let forms = if may_be_list {
            vec![Ty::STR, list]
        } else {
            vec![Ty::STR]
        };
        let either = self.types.union(forms.iter().copied());
        let value = self.convert(value, either)?;
        self.split(value, &forms, |_, part| {
            let span = part.span;
            Ok(if part.ty() == Ty::STR {
                node::node(ExprKind::Array(vec![part]), list, span)
            } else {
                part
            })
        })
    }

    /// The value in `message.headers = value`.
    pub fn all_headers(&mut self, written: &'a syntax::Expr) -> Checked {
        let ty = self.headers_type();
        let syntax::ExprKind::Map(entries) = &written.kind else {
            return self.expr(written, Want::Declared(ty));
        };
        let parts = entries
            .iter()
            .flat_map(|(name, values)| [(name, true), (values, false)]);
        let parts = self.gather(parts, |checker, (part, is_name)| {
            if is_name {
                checker.expr_as(part, Ty::STR)
            } else {
                checker.header_values(part)
            }
        })?;
        let mut parts = parts.into_iter();
        let entries = std::iter::from_fn(|| parts.next().zip(parts.next())).collect();
        Ok(node::node(ExprKind::Map(entries), ty, written.span))
    }
}
