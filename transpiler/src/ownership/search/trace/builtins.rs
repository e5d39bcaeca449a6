//! Built-ins, by their rows in the table, and chains of them that run as one iterator.

use super::access::Origin;
use super::{Fix, Lent, Tracer};
use crate::builtins::{Builtin, Effect, Param, Pass, Var};
use crate::ir::{Expr, ExprKind, FunctionId};
use crate::ownership::plan::classes::may_hold_cells;
use crate::ownership::plan::effects::{Cell, Effects};
use crate::ownership::plan::places::{Step, is_stream, root};
use crate::ownership::plan::route::{Purpose, Route};

impl Tracer<'_> {
    pub(super) fn builtin(&mut self, expr: &Expr, builtin: Builtin, operands: &[Expr]) {
        use Builtin::{
            AllOf, AnyOf, Filter, Find, Insert, Length, MapEach, Push, Reduce, Remove, RemoveKey,
            Sum,
        };
        if builtin == Builtin::ToJson && self.plan.guests.is_at(operands[0].span, &operands[0].ty) {
            return self.put_in_json(&operands[0]);
        }
        let row = builtin.row();
        let callback = callback(operands).filter(|_| row.takes(Pass::Call));
        let changes_item = |closure: FunctionId| {
            self.program[closure].params.last().is_some_and(|item| {
                self.plan.is_borrowed(*item) && self.plan.changes(closure, *item)
            })
        };
        if builtin == Builtin::Each || (row.as_loop.is_some() && callback.is_some_and(changes_item))
        {
            self.fix(Fix::Unroll(expr.id));
        }
        if row.as_loop.is_none() && callback.is_some_and(changes_item) {
            // A key is computed from a shared reference, so what it changes must be in a cell.
            self.take_elements(
                &operands[0],
                Origin {
                    shared: true,
                    ..Origin::default()
                },
                expr.id,
            );
        }
        let effects = callback
            .map(|closure| self.effects_of(closure))
            .unwrap_or_default();
        let rest = |tracer: &mut Self, from: usize| {
            let params = operands.iter().zip(row.params).enumerate().skip(from);
            let origins = params
                .map(|(at, (operand, param))| tracer.operand(operand, *param, &operands[at + 1..]));
            let origins: Vec<Origin> = origins.collect();
            tracer.perform(&effects);
            origins
        };
        let is_stage = matches!(
            builtin,
            MapEach | Filter | Find | AnyOf | AllOf | Reduce | Sum | Length
        );
        let origins = match (row.params.first().map(|param| param.pass), operands.first()) {
            (Some(Pass::Change), Some(receiver)) => {
                self.displace(
                    Step::Element,
                    receiver.ty.element().filter(|_| builtin != Push),
                );
                let two_phase = matches!(builtin, Push | Insert | Remove | RemoveKey);
                return self.change(receiver, two_phase, |tracer| drop(rest(tracer, 1)));
            }
            (_, Some(source))
                if is_stage
                    && self.can_fuse(source)
                    && callback.is_none_or(|id| self.is_pure(id)) =>
            {
                let (origin, gives_values) = self.stream(source, false, true);
                rest(self, 1);
                vec![if gives_values {
                    Origin::default()
                } else {
                    origin
                }]
            }
            _ => rest(self, 0),
        };
        if row.result.mentions(Var::T) {
            for (operand, origin) in operands.iter().zip(origins) {
                self.take_elements(operand, origin, expr.id);
            }
        }
        if builtin == Builtin::Join && operands[0].ty.element().is_some_and(may_hold_cells) {
            self.perform(&Effects::of_deep_read());
        }
        if row.touches_json() {
            self.touch_json(row.has(Effect::ChangesJson));
        }
        if row.touches_world() {
            self.perform(&Effects {
                acts: true,
                yields: row.has(Effect::Yields),
                ..Effects::default()
            });
        }
        if builtin == Builtin::Defer {
            // The block runs while the guards that are held around this statement are still there.
            self.perform(&self.plan.value_effects);
        }
    }

    /// Parsed JSON is one more name for the value, unless this is its last use.
    fn put_in_json(&mut self, value: &Expr) {
        if root(value).is_some_and(|root| self.plan.is_borrowed(root)) {
            // Taking it by value would change the function's signature.
            self.lend(value, false);
            let copy = self.happening(self.plan.classes.of(value), &value.ty, value.span);
            self.trace.usage.log.copies.push(copy);
        } else {
            // The JSON outlasts the literal that the value is written in.
            let was_glancing = std::mem::replace(&mut self.is_glancing, false);
            self.value(value);
            self.is_glancing = was_glancing;
        }
        self.touch_json(false);
        self.perform(&Effects {
            reads_deeply: may_hold_cells(&value.ty),
            ..Effects::default()
        });
    }

    fn touch_json(&mut self, to_change: bool) {
        self.touch(Cell::Json, to_change);
        for (class, _, is_changed) in self.plan.links(self.program) {
            self.perform(&Effects::of_deep_read());
            if to_change && is_changed {
                self.touch(Cell::Class(class), true);
            }
        }
    }

    /// Gives where a collection's elements are.
    fn operand(&mut self, operand: &Expr, Param { pass, ty, .. }: Param, later: &[Expr]) -> Origin {
        match (pass, &operand.kind) {
            (Pass::Call, ExprKind::Closure(closure)) => self.closure(operand, *closure),
            (Pass::Keep | Pass::Store, _) => self.value(operand),
            _ if ty.is_collection() => {
                let origin = self.open(operand, Purpose::Read);
                self.borrow(&origin, false);
                return origin;
            }
            (Pass::Refer, _) if operand.ty.is_copy() => self.lend(operand, false),
            _ => self.inspect(operand, later),
        }
        Origin::default()
    }

    /// Changes a collection, with the other operands evaluated in between.
    pub(super) fn change(
        &mut self,
        collection: &Expr,
        two_phase: bool,
        others: impl FnOnce(&mut Self),
    ) {
        let origin = self.open(collection, Purpose::Change);
        self.mutate(collection, &origin);
        self.reserving(&origin, two_phase, others);
    }

    /// Whether the stage's elements may be made one by one, as the next stage asks for them.
    pub(super) fn can_fuse(&self, stage: &Expr) -> bool {
        let ExprKind::Builtin(builtin, operands) = &stage.kind else {
            return false;
        };
        let is_quiet = |closure: FunctionId| {
            self.is_pure(closure)
                && !(self.is_in_loop_source() && self.effects_of(closure).reads_deeply)
        };
        is_stream(stage)
            && !self.plan.collected.contains(&stage.id)
            && (!matches!(builtin, Builtin::MapEach | Builtin::Filter)
                || callback(operands).is_some_and(is_quiet))
    }

    /// Traces a stage that is not collected. Gives where its elements are, and whether it makes new
    /// ones instead.
    pub(super) fn stream(
        &mut self,
        stage: &Expr,
        mutable: bool,
        with_maps: bool,
    ) -> (Origin, bool) {
        let ExprKind::Builtin(builtin, operands) = &stage.kind else {
            return (Origin::default(), true);
        };
        self.trace.usage.fused.insert(stage.id);
        let source = &operands[0];
        if matches!(builtin, Builtin::RangeArray | Builtin::RangeArrayInclusive) {
            operands.iter().for_each(|bound| self.value(bound));
            return (Origin::default(), true);
        }
        let is_mapped = matches!(source.kind, ExprKind::Builtin(Builtin::MapEach, _));
        let is_chained =
            callback(operands).is_some() && self.can_fuse(source) && (with_maps || !is_mapped);
        let (origin, gives_values) = if is_chained {
            self.stream(source, false, with_maps)
        } else {
            let origin = self.open(source, Purpose::of(mutable));
            self.borrow(&origin, mutable);
            (origin, false)
        };
        match operands.get(1) {
            Some(
                operand @ Expr {
                    kind: ExprKind::Closure(closure),
                    ..
                },
            ) => {
                self.closure(operand, *closure);
                let effects = self.effects_of(*closure);
                self.perform(&effects);
                // What the callback reads must stay as it is until the last element has been made.
                let loans: Vec<_> = effects
                    .reads
                    .iter()
                    .map(|cell| self.loan(Lent::Cell(*cell), false))
                    .collect();
                self.loans.extend(loans);
            }
            Some(separator) => self.read(separator),
            None => {}
        }
        (origin, gives_values || *builtin == Builtin::MapEach)
    }
}

fn callback(operands: &[Expr]) -> Option<FunctionId> {
    match operands.last()?.kind {
        ExprKind::Closure(closure) => Some(closure),
        _ => None,
    }
}
