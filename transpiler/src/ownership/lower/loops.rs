//! `while` and `for`.
//!
//! Script: `for ball in balls { ball.x += 1 }`.
//! Result: `For(ball, Borrow(balls) to change, …)`, where `ball` is a `&mut`.

use super::Lowering;
use super::capacity::may_end_early;
use super::chains::Stream;
use super::nodes::plain;
use crate::builtins::Builtin;
use crate::ir::{self, Iterable, Literal, Type, VariableId};
use crate::ownership::plan::places::is_place;
use crate::ownership::program::{
    Adapter, Expr, Form, Hold, Mode, Operation, Pattern, Repr, StmtKind, Storage,
};
use crate::simplify::block_diverges;

impl Lowering<'_> {
    pub(super) fn repeat(
        &mut self,
        condition: &ir::Expr,
        body: &ir::Block,
        step: &[ir::Stmt],
    ) -> StmtKind {
        let mut bound = Vec::new();
        let is_endless = matches!(condition.kind, ir::ExprKind::Literal(Literal::Bool(true)));
        let condition = (!is_endless).then(|| self.condition(condition, &mut bound));
        self.steps.push(step.to_vec());
        let lowered = self.bound_block(&bound, body);
        self.steps.pop();
        let step = if block_diverges(body) {
            Vec::new()
        } else {
            self.stmts(step)
        };
        StmtKind::While {
            condition,
            body: lowered,
            step,
        }
    }

    pub(super) fn for_each(
        &mut self,
        key: Option<VariableId>,
        item: VariableId,
        source: &Iterable,
        body: &ir::Block,
    ) -> StmtKind {
        let key = key.filter(|key| self.is_used(*key));
        let (source, pattern) = match (source, key) {
            (Iterable::Each(source), Some(key))
                if matches!(source.ty, Type::Map(..) | Type::Json) =>
            {
                self.keyed(key, item, source)
            }
            (_, Some(key)) => {
                let Stream {
                    iterator,
                    item: given,
                } = self.items_of(item, source, body);
                let item = self.item_pattern(item, given);
                let key = self.item_pattern(key, Repr::PLAIN);
                (
                    iterator.iterated(Adapter::Numbered),
                    Pattern::Pair(Box::new(key), Box::new(item)),
                )
            }
            (_, None) => {
                let Stream {
                    iterator,
                    item: given,
                } = self.items_of(item, source, body);
                (iterator, self.item_pattern(item, given))
            }
        };
        self.steps.push(Vec::new());
        let body = self.block(body);
        self.steps.pop();
        StmtKind::For {
            pattern,
            source,
            body,
        }
    }

    /// What a loop walks that has no keys, or does not use them.
    fn items_of(&mut self, item: VariableId, source: &Iterable, body: &ir::Block) -> Stream {
        match source {
            Iterable::Each(source) => self.walk(item, source),
            Iterable::Range {
                start,
                end,
                inclusive,
            } => {
                let adapter = if *inclusive && self.may_be_half_open(start, end, body) {
                    Adapter::RangePast
                } else {
                    Adapter::Range {
                        inclusive: *inclusive,
                        is_used: self.usage.read.contains(&item),
                    }
                };
                let bounds = vec![self.value(start), self.value(end)];
                Stream {
                    iterator: plain(Operation::Iterate(adapter), bounds, Type::Int, start.span),
                    item: Repr::PLAIN,
                }
            }
        }
    }

    /// A loop over `a..b + 1` compiles to tighter code than one over `a..=b`, which counts where it
    /// works on arrays. They differ only if `b` is the largest integer, and a loop from near zero
    /// with no way out would then never end.
    fn may_be_half_open(&self, start: &ir::Expr, end: &ir::Expr, body: &ir::Block) -> bool {
        use ir::ExprKind as Typed;
        let mut uses_arrays = false;
        body.each_expr(|expr| {
            uses_arrays |= matches!(
                expr.kind,
                Typed::Index(..) | Typed::Builtin(Builtin::Push, _)
            )
        });
        let is_computed = match &end.kind {
            Typed::Variable(variable) => self.plan.storage(*variable) != Storage::Const,
            kind => matches!(
                kind,
                Typed::Field(..) | Typed::Builtin(Builtin::Length | Builtin::StrLength, _)
            ),
        };
        let starts_low = matches!(start.kind, Typed::Literal(Literal::Int(0..=1000)));
        uses_arrays
            && is_computed
            && starts_low
            && !self.whole.options.wrapping
            && !may_end_early(body)
    }

    fn walk(&mut self, item: VariableId, source: &ir::Expr) -> Stream {
        let mutable = self.changes_item(item);
        let owned = Repr::new(Form::Value, self.whole.owned_repr(item).hold);
        let borrowed = owned.with_form(Form::reference(mutable));
        if self.usage.is_fused(source.id) {
            let ir::ExprKind::Builtin(Builtin::Values, operands) = &source.kind else {
                return self.stream(source);
            };
            if !mutable {
                return self.stream(source);
            }
            let iterator = self
                .borrow_inside(&operands[0], Mode::Change)
                .iterated(Adapter::Values);
            return Stream {
                iterator,
                item: borrowed,
            };
        }
        let is_copy = self.program[item].ty.is_copy();
        if is_copy
            && self.slices_lent_parameter(source)
            && let Some(slice) = self.borrowed_slice(source)
        {
            return Stream {
                iterator: slice,
                item: borrowed,
            };
        }
        let consumes = self.consumes(source, item, !is_copy);
        let iterator = match (&source.ty, &source.kind) {
            (Type::Str, _) => {
                return Stream {
                    iterator: self.borrow(source).iterated(Adapter::Characters),
                    item: Repr::STR,
                };
            }
            (Type::Json, _) => {
                return Stream {
                    iterator: self
                        .borrow(source)
                        .iterated(Adapter::Json { is_keyed: false }),
                    item: owned,
                };
            }
            (Type::Map(..), _) if consumes => self.value(source).iterated(Adapter::Values),
            (Type::Map(..), _) => self
                .borrow_inside(source, Mode::of(mutable))
                .iterated(Adapter::Values),
            (_, ir::ExprKind::Array(items)) if consumes && !items.is_empty() => self.items(source),
            _ if consumes => self.value(source),
            _ => self.borrow_inside(source, Mode::of(mutable)),
        };
        Stream {
            iterator,
            item: if consumes { owned } else { borrowed },
        }
    }

    /// What a loop walks that uses the keys of a map or of JSON, and its pattern.
    fn keyed(&mut self, key: VariableId, item: VariableId, source: &ir::Expr) -> (Expr, Pattern) {
        let mutable = self.changes_item(item);
        let has_objects = [key, item]
            .iter()
            .any(|variable| !self.program[*variable].ty.is_copy());
        let key_reference = Repr::PLAIN.with_form(Form::Ref);
        let (entries, form) = if source.ty == Type::Json {
            (
                self.borrow(source)
                    .iterated(Adapter::Json { is_keyed: true }),
                Form::Value,
            )
        } else if self.consumes(source, item, has_objects) {
            (self.value(source), Form::Value)
        } else if self.is_used(item) {
            (
                self.borrow_inside(source, Mode::of(mutable)),
                Form::reference(mutable),
            )
        } else {
            let keys = self
                .borrow_inside(source, Mode::Read)
                .iterated(Adapter::OfMap("keys"));
            return (keys, self.item_pattern(key, key_reference));
        };
        let item = self.item_pattern(item, Repr::new(form, self.whole.owned_repr(item).hold));
        let key = self.item_pattern(
            key,
            if form == Form::Value {
                Repr::PLAIN
            } else {
                key_reference
            },
        );
        (entries, Pattern::Pair(Box::new(key), Box::new(item)))
    }

    fn changes_item(&self, item: VariableId) -> bool {
        self.usage.changed.contains(&item) && !self.program[item].ty.is_copy()
    }

    /// Whether the loop takes the collection by value. There is no point in that for a variable
    /// that holds numbers.
    fn consumes(&self, source: &ir::Expr, item: VariableId, has_objects: bool) -> bool {
        self.hold_of(source) == Hold::Owned
            && (!is_place(source) || (has_objects && !self.plan.is_borrowed(item)))
    }
}
