//! What is assigned to the headers of a request or a response, where a string stands for an array of one.

use super::node::{self, Typed};
use super::types::{Kind, Ty};
use super::{Checked, Checker, Want};
use crate::ir::{Expr, ExprKind, ModelId};
use crate::syntax;

impl<'a> Checker<'a> {
    pub(super) fn is_headers_field(&self, model: ModelId, position: usize) -> bool {
        model.is_builtin() && self.program[model].fields[position].name == "headers"
    }

    /// Whether this is `message.headers`.
    pub(super) fn is_headers(&mut self, map: &Expr) -> bool {
        let ExprKind::Field(owner, position) = &map.kind else { return false };
        matches!(self.types.kind(owner.ty()), Kind::Model(model) if self.is_headers_field(model, *position))
    }

    /// The value in `message.headers[name] = value`, as an array.
    pub(super) fn header_values(&mut self, written: &'a syntax::Expr) -> Checked {
        let list = self.types.array_of(Ty::STR);
        let want = if matches!(written.kind, syntax::ExprKind::Array(_)) { Want::Declared(list) } else { Want::Value };
        let value = self.expr(written, want)?;
        let may_be_text = self.types.has(value.ty(), Ty::STR) || self.types.has(value.ty(), Ty::JSON);
        if !may_be_text {
            return self.convert(value, list);
        }
        let may_be_list = self.distance(value.ty(), list).is_some();
        let forms = if may_be_list { vec![Ty::STR, list] } else { vec![Ty::STR] };
        let either = self.types.union(forms.iter().copied());
        let value = self.convert(value, either)?;
        self.split(value, &forms, |_, part| {
            let span = part.span;
            Ok(if part.ty() == Ty::STR { node::node(ExprKind::Array(vec![part]), list, span) } else { part })
        })
    }

    /// The value in `message.headers = value`.
    pub(super) fn all_headers(&mut self, written: &'a syntax::Expr) -> Checked {
        let ty = self.headers_type();
        let syntax::ExprKind::Map(entries) = &written.kind else { return self.expr(written, Want::Declared(ty)) };
        let parts = entries.iter().flat_map(|(name, values)| [(name, true), (values, false)]);
        let parts =
            self.gather(
                parts,
                |checker, (part, is_name)| {
                    if is_name { checker.expr_as(part, Ty::STR) } else { checker.header_values(part) }
                },
            )?;
        let mut parts = parts.into_iter();
        let entries = std::iter::from_fn(|| parts.next().zip(parts.next())).collect();
        Ok(node::node(ExprKind::Map(entries), ty, written.span))
    }
}
