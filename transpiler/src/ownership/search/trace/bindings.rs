//! Variables that may name a place instead of owning a value: those of `var`, of patterns and of
//! loops.

use super::access::{Origin, is_object};
use super::{Access, Fix, Tracer};
use crate::builtins::Builtin;
use crate::ir::{Block, Expr, ExprKind, Iterable, Literal, Type, VariableId};
use crate::ownership::plan::Culprit;
use crate::ownership::plan::captures::Storage;
use crate::ownership::plan::classes::Hold;
use crate::ownership::plan::places::{self, Place, Step, is_place, is_stream, is_whole_place};
use crate::ownership::plan::route::{Purpose, Route};

impl Tracer<'_> {
    pub(super) fn initialise(&mut self, variable: VariableId, value: &Expr) {
        let is_text = matches!(value.kind, ExprKind::Literal(Literal::Str(_)))
            && !self.plan.is_assigned(variable);
        if self.plan.aliases.contains(&variable) {
            self.point(variable, value);
            if is_object(&value.ty) && is_whole_place(value) && self.is_steady(value, true) {
                self.trace.substitutable.insert(variable);
            }
        } else if self.may_borrow(variable) && is_text {
            self.fix(Fix::Borrow(variable));
        } else if self.may_borrow(variable)
            && is_place(value)
            && !value.ty.is_copy()
            && !value.ty.is_fallible()
        {
            self.take(value, &[variable]);
        } else {
            self.value(value);
        }
        self.declare(variable, true);
        self.note_assignment(variable, value);
    }

    /// Makes an alias name a place.
    pub(super) fn point(&mut self, alias: VariableId, value: &Expr) {
        let mutable = self.plan.changes(self.function, alias);
        let is_lookup = match value.kind {
            ExprKind::Variable(other) => self.lookups.contains(&other),
            _ => {
                matches!(value.kind, ExprKind::Lookup(..))
                    && !self.plan.captures.captured.contains(&alias)
            }
        };
        if !self.may_borrow(alias) || (mutable && !is_whole_place(value) && !is_lookup) {
            return self.fix(Fix::Own(alias));
        }
        self.lookups.extend((mutable && is_lookup).then_some(alias));
        let literal = if let ExprKind::Widen(inner) = &value.kind {
            inner
        } else {
            value
        };
        if matches!(literal.kind, ExprKind::Literal(_))
            && (value.ty.core() == Type::Str || literal.ty == Type::Null)
        {
            return;
        }
        if self.plan.is_text(alias) && !self.plan.is_text_place(value) {
            return self.fix(Fix::Own(alias));
        }
        let origin = if is_place(value) {
            self.locate(value, Purpose::of(mutable))
        } else {
            Origin::default()
        };
        if origin.place.is_none() {
            self.fix(Fix::Own(alias));
        }
        self.alias(&[alias], &origin, mutable);
    }

    /// A variable is fresh while every value that it gets is new.
    pub(super) fn note_assignment(&mut self, variable: VariableId, value: &Expr) {
        let is_new = match &value.kind {
            ExprKind::Array(_)
            | ExprKind::Map(_)
            | ExprKind::Construct(..)
            | ExprKind::Query(_) => true,
            ExprKind::Builtin(builtin, _) => {
                is_stream(value)
                    || matches!(
                        builtin,
                        Builtin::Slice | Builtin::SliceInclusive | Builtin::Concat
                    )
            }
            _ => false,
        };
        let log = &mut self.trace.usage.log;
        if is_new {
            &mut log.fresh
        } else {
            &mut log.exposed
        }
        .insert(variable);
    }

    fn may_borrow(&self, variable: VariableId) -> bool {
        let is_assigned_elsewhere =
            self.plan.captures.captured.contains(&variable) && self.plan.is_assigned(variable);
        !self.plan.owned.contains(&variable)
            && !is_assigned_elsewhere
            && self.plan.storage(variable) == Storage::Local
    }

    /// Whether the place can be written a second time, given that its indexes can be put in
    /// variables or not.
    fn is_steady(&self, place: &Expr, with_indexes: bool) -> bool {
        match &place.kind {
            ExprKind::Variable(_) => true,
            ExprKind::Index(..) if !with_indexes => false,
            _ => {
                is_whole_place(place)
                    && places::base(place).is_some_and(|base| self.is_steady(base, with_indexes))
            }
        }
    }

    fn alias(&mut self, aliases: &[VariableId], origin: &Origin, mutable: bool) {
        let Some(place) = &origin.place else {
            return self.trace.fleeting.extend(aliases);
        };
        self.access(
            place,
            if mutable {
                Access::Change
            } else {
                Access::Read
            },
        );
        if place.is_root_object() {
            self.trace.usage.log.exposed.insert(place.root);
        }
        for alias in aliases {
            self.trace
                .sources
                .entry(*alias)
                .or_default()
                .push(place.clone());
        }
    }

    /// The subject of a pattern. Its bindings all borrow, or all own. Guards may last as long as
    /// the bindings, or not.
    pub(super) fn subject(&mut self, subject: &Expr, bindings: &[VariableId], guards_last: bool) {
        let owning: Vec<VariableId> = bindings
            .iter()
            .copied()
            .filter(|id| !self.program[*id].ty.is_copy())
            .collect();
        if owning.is_empty() || !is_place(subject) {
            let origin = self.locate(subject, Purpose::Read);
            return origin
                .place
                .iter()
                .for_each(|place| self.access(place, Access::Read));
        }
        let may_borrow = bindings.iter().all(|binding| self.may_borrow(*binding));
        if !bindings
            .iter()
            .any(|binding| self.plan.aliases.contains(binding))
        {
            return self.take(subject, if may_borrow { bindings } else { &[] });
        }
        let mutable = bindings
            .iter()
            .any(|binding| self.plan.changes(self.function, *binding));
        let origin = self.locate(subject, Purpose::of(mutable));
        if !may_borrow || (origin.place.is_none() && !guards_last) {
            bindings
                .iter()
                .for_each(|binding| self.fix(Fix::Own(*binding)));
        }
        // One that was added since is a reference like the rest.
        for binding in owning
            .iter()
            .filter(|binding| may_borrow && !self.plan.aliases.contains(binding))
        {
            self.fix(Fix::Borrow(*binding));
        }
        self.alias(bindings, &origin, mutable);
        if matches!(bindings, [only] if is_object(&self.program[*only].ty))
            && self.is_steady(subject, false)
        {
            self.trace.substitutable.extend(bindings);
        }
    }

    pub(super) fn for_each(
        &mut self,
        key: Option<VariableId>,
        item: VariableId,
        source: &Iterable,
        body: &Block,
    ) {
        let mark = self.loans.len();
        match source {
            Iterable::Range { start, end, .. } => {
                self.culprit = Culprit::Stmt(start.id);
                self.value(start);
                self.value(end);
            }
            Iterable::Each(source) => {
                self.culprit = Culprit::Stmt(source.id);
                self.loop_source(key, item, source);
            }
        }
        self.loans[mark..]
            .iter_mut()
            .for_each(|loan| loan.settled = true);
        let head = self.new_segment();
        let exit = self.new_segment();
        self.link(self.segment, head);
        self.link(head, exit);
        self.resume_from(&[head]);
        self.loops.push((head, exit, self.trace.declared.len()));
        for variable in key.into_iter().chain([item]) {
            self.declare(variable, true);
            self.trace.items.insert(variable);
        }
        self.conditionally(|tracer| tracer.block(body));
        self.loops.pop();
        self.link(self.segment, head);
        self.segment = exit;
    }

    /// The variables of a loop that borrows are aliases; `rewrite` has seen to it that they can be.
    fn loop_source(&mut self, key: Option<VariableId>, item: VariableId, source: &Expr) {
        let variables: Vec<VariableId> = key.into_iter().chain([item]).collect();
        let mutable = self.plan.changes(self.function, item) && !self.program[item].ty.is_copy();
        let holders: Vec<_> = variables
            .iter()
            .copied()
            .filter(|id| !self.program[*id].ty.is_copy())
            .collect();
        let is_mapped = |stage: &Expr| matches!(stage.kind, ExprKind::Builtin(Builtin::MapEach, _));
        let mut origin = if source.ty == Type::Json {
            return self.operation(source.id, |tracer| tracer.read(source));
        } else if source.ty == Type::Str {
            self.locate(source, Purpose::Read)
        } else if self.can_fuse(source) && !is_mapped(source) {
            if mutable && !matches!(source.kind, ExprKind::Builtin(Builtin::Values, _)) {
                self.fix(Fix::Collect(source.id));
            }
            let (origin, gives_values) = self.stream(source, mutable, false);
            if gives_values {
                return;
            }
            origin
        } else {
            let is_plain = self.plan.classes.hold(self.plan.classes.of(source)) == Hold::Owned;
            if is_plain && !is_place(source) {
                if self.plan.aliases.contains(&item) {
                    self.fix(Fix::Release(item));
                }
                return self.value(source);
            }
            if is_plain && !self.plan.aliases.contains(&item) && !holders.is_empty() {
                return self.take(source, &[item]);
            }
            let origin = self.open(source, Purpose::of(mutable));
            self.borrow(&origin, mutable);
            origin
        };
        if source.ty == Type::Str {
            self.borrow(&origin, false);
        }
        origin
            .place
            .iter_mut()
            .for_each(|place: &mut Place| place.path.push(Step::Element));
        for variable in holders {
            if !self.plan.aliases.contains(&variable) {
                self.fix(Fix::Borrow(variable));
            }
            match &origin.place {
                Some(place) => self
                    .trace
                    .sources
                    .entry(variable)
                    .or_default()
                    .push(place.clone()),
                None => self.trace.fleeting.extend([variable]),
            }
        }
    }
}
