//! Assignments to variables, fields, elements and keys.
//!
//! Script: `counts[word] = (counts[word] ?? 0) + 1`.
//! Result: `Update(EntryOr(Reserve(counts), Borrow(word), 0), +, 1)`, which looks the key up once.

use super::Lowering;
use super::nodes::plain;
use super::text::pushed;
use crate::ir::{self, Literal, Type};
use crate::ownership::plan::effects::has_calls;
use crate::ownership::plan::places::{is_place, is_same_place, root};
use crate::ownership::plan::route::{Purpose, Route};
use crate::ownership::program::{Cell, Expr, Form, Mode, Operation, Repr, StmtKind, Storage};

impl Lowering<'_> {
    pub(super) fn assign(&mut self, target: &ir::Expr, value: &ir::Expr) -> StmtKind {
        match &target.kind {
            ir::ExprKind::Variable(alias) if self.plan.is_alias(*alias) && !target.ty.is_copy() => {
                StmtKind::Repoint(*alias, self.point(*alias, value))
            }
            ir::ExprKind::Variable(name)
                if matches!(self.plan.storage(*name), Storage::Cell | Storage::Global) =>
            {
                let cell = self.handle(*name, target.span);
                let value = self.value_as(value, cell.repr);
                let operands = vec![cell.borrowed(Mode::Read), value];
                StmtKind::Discard(plain(
                    Operation::SetCell(Cell::Variable(*name)),
                    operands,
                    Type::Null,
                    target.span,
                ))
            }
            ir::ExprKind::Index(map, key) if matches!(map.ty, Type::Map(..)) => {
                self.put(map, key, value)
            }
            _ => {
                let target = self.locate(target, Purpose::Change).into_place();
                let value = self.value_as(value, target.repr);
                StmtKind::Assign { target, value }
            }
        }
    }

    fn put(&mut self, map: &ir::Expr, key: &ir::Expr, value: &ir::Expr) -> StmtKind {
        if let ir::ExprKind::Arithmetic(op, old, change) = &value.kind
            && let Some(initial) = default_of(old, map, key)
            && value.ty.is_copy()
            && self.is_quiet(change)
        {
            let target = self.entry_or(map, key, initial, value);
            return StmtKind::Update {
                target,
                op: *op,
                value: self.value(change),
                span: value.span,
            };
        }
        if let Some((initial, more)) = self.lengthening(map, key, value) {
            let string = self
                .entry_or(map, key, initial, value)
                .borrowed(Mode::Reserve);
            return pushed(string, self.pass(&more, Repr::STR));
        }
        let entries = self.borrow_inside(map, Mode::Reserve);
        let lends_key = value.ty.is_copy() && is_place(key) && !key.ty.is_copy();
        let operation = if lends_key {
            Operation::Set
        } else {
            Operation::Insert
        };
        let key = if lends_key {
            self.borrow(key)
        } else {
            self.value(key)
        };
        StmtKind::Discard(plain(
            operation,
            vec![entries, key, self.value(value)],
            Type::Null,
            value.span,
        ))
    }

    fn entry_or(
        &mut self,
        map: &ir::Expr,
        key: &ir::Expr,
        initial: &ir::Expr,
        value: &ir::Expr,
    ) -> Expr {
        let operands = vec![
            self.borrow_inside(map, Mode::Reserve),
            self.borrow(key),
            self.value(initial),
        ];
        self.operation(Operation::EntryOr, operands, value)
            .with_repr(Repr::PLAIN.with_form(Form::Mut))
    }

    /// Whether it can be worked out while a map is being changed, as far as calls and cells go.
    fn is_quiet(&self, operand: &ir::Expr) -> bool {
        !has_calls(operand) && !self.usage.effects.writes_cells()
    }

    /// The `""` and what is added to it in `map[key] = (map[key] ?? "") + …`, if that can be added
    /// in place.
    fn lengthening<'e>(
        &self,
        map: &ir::Expr,
        key: &ir::Expr,
        value: &'e ir::Expr,
    ) -> Option<(&'e ir::Expr, ir::Expr)> {
        let ir::ExprKind::Format(pieces) = &value.kind else {
            return None;
        };
        let [ir::Piece::Value(old, None), rest @ ..] = &pieces[..] else {
            return None;
        };
        let initial = default_of(old, map, key)?;
        let kind = match rest {
            [ir::Piece::Text(text)] => ir::ExprKind::Literal(Literal::Str(text.clone())),
            [ir::Piece::Value(only, None)] if only.ty == Type::Str => only.kind.clone(),
            _ => ir::ExprKind::Format(rest.to_vec()),
        };
        let more = ir::Expr {
            kind,
            ty: Type::Str,
            span: value.span,
            id: value.id,
        };
        let owner = root(map)?;
        let may_be_it = |name| name == owner || self.plan.is_alias(name);
        let mut is_apart = self.is_quiet(&more);
        for operand in [key, &more] {
            operand.each(|inner| is_apart &= !root(inner).is_some_and(may_be_it));
        }
        let starts_empty =
            matches!(&initial.kind, ir::ExprKind::Literal(Literal::Str(text)) if text.is_empty());
        (is_apart && starts_empty).then_some((initial, more))
    }
}

/// The literal in `map[key] ?? literal`, if the expression is that.
fn default_of<'e>(expr: &'e ir::Expr, map: &ir::Expr, key: &ir::Expr) -> Option<&'e ir::Expr> {
    let ir::ExprKind::Coalesce(found, initial) = &expr.kind else {
        return None;
    };
    let ir::ExprKind::Lookup(same_map, same_key) = &found.kind else {
        return None;
    };
    let is_same = is_same_place(map, same_map) && is_same_place(key, same_key);
    (is_same && matches!(initial.kind, ir::ExprKind::Literal(_))).then_some(initial)
}
