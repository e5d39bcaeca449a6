//! Reading, lending and taking places.

use super::{Access, Cell, Effects, Event, Fix, Lent, Loan, Take, Tracer};
use crate::ir::{Expr, ExprId, ExprKind, FunctionKind, Type, VariableId, VariableKind};
use crate::ownership::holds::Event as Happening;
use crate::ownership::places::{Place, Step, is_place, is_whole_place};
use crate::ownership::shapes::{Hold, Node};
use crate::ownership::{Part, Storage};
use crate::span::Span;

/// Where a value lies.
#[derive(Debug, Clone, Default)]
pub(super) struct Origin {
    /// Absent inside a temporary or a cell.
    pub place: Option<Place>,
    /// Other names may reach it, whatever becomes of its root.
    pub shared: bool,
    /// Rust cannot move it out.
    pub fixed: bool,
}

pub(super) fn is_object(ty: &Type) -> bool {
    !ty.is_copy() && ty.core() != Type::Str
}

impl Origin {
    fn then(mut self, step: Step) -> Origin {
        self.place.iter_mut().for_each(|place| place.path.push(step));
        self.fixed |= step == Step::Element;
        self
    }
}

impl Tracer<'_> {
    /// Evaluates what a place depends on. Anything else is evaluated into a temporary.
    pub(super) fn locate(&mut self, expr: &Expr, to_change: bool) -> Origin {
        if !is_place(expr) {
            self.value(expr);
            return Origin::default();
        }
        match &expr.kind {
            ExprKind::Variable(variable) => self.locate_variable(*variable, to_change),
            ExprKind::Field(base, position) => self.open(base, to_change).then(Step::Field(*position)),
            ExprKind::Index(base, key) | ExprKind::Lookup(base, key) => {
                let origin = self.open(base, to_change);
                // The collection is borrowed before the key is read, perhaps through another name for it.
                if let Some(place) = origin.place.as_ref().filter(|_| to_change && self.reads_alias(key)) {
                    self.event(Event::Access(place.clone(), Access::Change));
                }
                self.while_lent(&origin, to_change, |tracer| tracer.read(key));
                origin.then(Step::Element)
            }
            ExprKind::Narrow(base) | ExprKind::Widen(base) => self.locate(base, to_change).then(Step::Through),
            ExprKind::Builtin(_, operands) => {
                let origin = self.locate(&operands[0], false);
                self.while_lent(&origin, false, |tracer| operands[1..].iter().for_each(|operand| tracer.read(operand)));
                origin.then(Step::Element)
            }
            _ => Origin::default(),
        }
    }

    fn reads_alias(&self, expr: &Expr) -> bool {
        let mut found = false;
        expr.each(|part| {
            found |=
                matches!(part.kind, ExprKind::Variable(id) if self.plan.aliases.contains(&id) && is_object(&part.ty))
        });
        found
    }

    pub(super) fn locate_variable(&mut self, variable: VariableId, to_change: bool) -> Origin {
        let storage = self.plan.storage(variable);
        self.trace.usage.effects.uses_statics |= matches!(storage, Storage::Constant | Storage::Global);
        let place = Some(Place::whole(variable));
        match storage {
            Storage::Local | Storage::Const | Storage::Constant => Origin { place, ..Origin::default() },
            Storage::Cell | Storage::Global => {
                self.guard(Origin { place, ..Origin::default() }, Cell::Variable(variable), to_change)
            }
        }
    }

    /// Locates what is inside the value's hold.
    pub(super) fn open(&mut self, expr: &Expr, to_change: bool) -> Origin {
        let node = self.plan.shapes.of(expr);
        let bare = matches!(expr.kind, ExprKind::Variable(param) if self.plan.is_bare(param));
        match self.plan.shapes.hold(node) {
            Hold::Shared if !bare => {
                let handle = self.locate(expr, false);
                self.guard(handle, Cell::Class(node), to_change)
            }
            Hold::Counted if !bare => {
                Origin { shared: true, fixed: true, ..self.locate(expr, to_change).then(Step::Through) }
            }
            _ => self.locate(expr, to_change),
        }
    }

    fn guard(&mut self, handle: Origin, cell: Cell, to_change: bool) -> Origin {
        if let Some(place) = handle.place {
            self.access(&place, Access::Read);
            self.loans.push(Loan { lasting: true, ..self.loan(Lent::Place(place), false) });
        }
        self.touch(cell, to_change);
        self.loans.push(Loan { lasting: true, ..self.loan(Lent::Cell(cell), to_change) });
        Origin { place: None, shared: true, fixed: true }
    }

    pub(super) fn touch(&mut self, cell: Cell, to_change: bool) {
        let mut effects = Effects::default();
        if to_change { &mut effects.writes } else { &mut effects.reads }.insert(cell);
        self.perform(&effects);
    }

    pub(super) fn loan(&self, of: Lent, mutable: bool) -> Loan {
        Loan { of, mutable, lasting: false, holder: self.holder, settled: false }
    }

    fn while_lent(&mut self, origin: &Origin, mutable: bool, run: impl FnOnce(&mut Self)) {
        let mark = self.loans.len();
        self.loans.extend(origin.place.clone().map(|place| self.loan(Lent::Place(place), mutable)));
        run(self);
        self.release(mark);
    }

    /// Borrows what lies there until the current operation ends.
    pub(super) fn borrow(&mut self, origin: &Origin, mutable: bool) {
        if let Some(place) = &origin.place {
            if mutable && place.path.is_empty() && self.lookups.contains(&place.root) {
                self.fix(Fix::Own(place.root));
            }
            self.access(place, if mutable { Access::Change } else { Access::Read });
            self.loans.push(self.loan(Lent::Place(place.clone()), mutable));
        }
    }

    /// An operand that is read: a copy of a number, or else a borrow of the value with its hold.
    pub(super) fn read(&mut self, expr: &Expr) {
        if expr.ty.is_copy() { self.value(expr) } else { self.lend(expr, false) }
    }

    pub(super) fn lend(&mut self, expr: &Expr, mutable: bool) {
        if mutable && !is_whole_place(expr) {
            return self.value(expr);
        }
        let origin = self.locate(expr, mutable);
        self.borrow(&origin, mutable);
    }

    pub(super) fn access(&mut self, place: &Place, access: Access) {
        let writes = access != Access::Read;
        self.blame(|loan| matches!(&loan.of, Lent::Place(lent) if (writes || loan.mutable) && lent.overlaps(place)));
        self.event(Event::Access(place.clone(), access));
        let root = place.root;
        let is_own = self.trace.declared.contains_key(&root) && !self.plan.is_borrowed(root);
        let repoints = access == Access::Replace && place.path.is_empty() && self.plan.aliases.contains(&root);
        if matches!(access, Access::Read | Access::Change) || !place.has_only_fields() || !(is_own || repoints) {
            self.trace.usage.read.insert(root);
        }
        if !writes {
            return;
        }
        self.writes.push((place.clone(), access));
        if repoints {
            self.trace.usage.mutable.insert(root);
            return;
        }
        self.mark_changed(root);
        let mut seen = place.clone();
        while let Some([source]) = self.trace.sources.get(&seen.root).map(Vec::as_slice) {
            if source.root == seen.root || self.plan.is_assigned(seen.root) {
                break;
            }
            seen = Place { root: source.root, path: [source.path.as_slice(), &seen.path].concat() };
            self.event(Event::Echo(seen.clone(), access));
        }
    }

    fn mark_changed(&mut self, root: VariableId) {
        self.trace.usage.changed.insert(root);
        let is_free = !self.trace.declared.contains_key(&root);
        if self.plan.storage(root) == Storage::Constant || (is_free && self.plan.calls.escapes(self.function)) {
            self.fix(Fix::Enclose(root));
        } else if self.plan.aliases.contains(&root) && self.plan.is_assigned(root) {
            self.fix(Fix::Own(root));
        }
    }

    /// Notes that the array, map or model that the expression gives is itself changed.
    pub(super) fn mutate(&mut self, object: &Expr, origin: &Origin) {
        let mut event = self.happening(self.plan.shapes.of(object), &object.ty, object.span);
        event.variable = origin.place.as_ref().filter(|place| place.is_root_object()).map(|place| place.root);
        self.trace.usage.log.mutations.push(event);
    }

    /// Notes that a value of this type is replaced or moved. Only objects are ever named by their place.
    pub(super) fn displace(&mut self, step: Step, ty: Option<&Type>) {
        if ty.is_some_and(is_object) {
            self.trace.usage.effects.displaces.insert(step);
        }
    }

    pub(super) fn happening(&self, node: Node, ty: &Type, span: Span) -> Happening {
        Happening { node, ty: ty.clone(), period: self.period, span, often: false, variable: None }
    }

    /// A place, wanted by value. The borrowers would rather refer to it than have a copy.
    pub(super) fn take(&mut self, expr: &Expr, borrowers: &[VariableId]) {
        if let ExprKind::Widen(operand) = &expr.kind {
            return if is_place(operand) { self.take(operand, borrowers) } else { self.value(operand) };
        }
        self.operation(expr.id, |tracer| {
            let mark = tracer.loans.len();
            let origin = tracer.locate(expr, false);
            match &origin.place {
                Some(place) if expr.ty.is_copy() => tracer.access(place, Access::Read),
                Some(place)
                    if tracer.replacing == Some(expr.id)
                        && !origin.shared
                        && place.path.len() + usize::from(!tracer.owns(place.root)) > 0 =>
                {
                    tracer.trace.usage.takes.insert(expr.id);
                    tracer.access(place, Access::Change);
                }
                _ if expr.ty.is_copy() => {}
                _ => tracer.take_from(origin, expr.id, (tracer.plan.shapes.of(expr), &expr.ty), expr.span, borrowers),
            }
            // A cell's whole value is read with `get`, which leaves no guard.
            if matches!(expr.kind, ExprKind::Variable(_)) {
                tracer.loans.truncate(mark);
            }
        });
    }

    /// The elements of a collection go into another.
    pub(super) fn take_elements(&mut self, collection: &Expr, origin: Origin, id: ExprId) {
        if let Some(element) = collection.ty.element().filter(|element| !element.is_copy()) {
            let node = self.plan.shapes.part(self.plan.shapes.of(collection), Part::Element);
            self.take_from(origin.then(Step::Element), id, (node, element), collection.span, &[]);
        }
    }

    pub(super) fn take_from(
        &mut self,
        origin: Origin,
        id: ExprId,
        (node, ty): (Node, &Type),
        span: Span,
        borrowers: &[VariableId],
    ) {
        let mut copy = self.happening(node, ty, span);
        copy.often = self.plan.calls.repeats(self.function, id);
        copy.period = copy.period.filter(|_| !self.is_glancing);
        let Some(place) = origin.place else {
            if origin.shared {
                borrowers.iter().for_each(|borrower| self.fix(Fix::Borrow(*borrower)));
                self.trace.usage.log.copies.push(copy);
            }
            return;
        };
        let root = place.root;
        self.access(&place, Access::Read);
        copy.variable = place.is_root_object().then_some(root);
        // Each pass of a loop copies another value, which is no more work than the loop itself.
        let position = self.trace.declared.get(&root);
        copy.often &= self.loops.last().zip(position).is_none_or(|((.., before), position)| position < before)
            || (self.plan.aliases.contains(&root) && !self.trace.items.contains(&root));
        let is_lent = |loan: &Loan| matches!(&loan.of, Lent::Place(lent) if lent.root == root);
        if self.owns(root) && !origin.shared && (origin.fixed || !self.loans.iter().any(is_lent)) {
            let borrowers = borrowers.to_vec();
            if origin.fixed {
                borrowers.iter().for_each(|borrower| self.fix(Fix::Borrow(*borrower)));
            }
            return self.event(Event::Take(Box::new(Take { place, id, movable: !origin.fixed, copy, borrowers })));
        }
        borrowers.iter().for_each(|borrower| self.fix(Fix::Borrow(*borrower)));
        let function = &self.program[self.function];
        let named = if ty.core() == Type::Str { root } else { self.object_named_by(root) };
        let is_kept = place.is_root_object() && borrowers.is_empty() && function.params.contains(&named);
        // An added parameter is only there to be turned into a `Text`.
        let is_kept = is_kept && (ty.core() != Type::Str || self.program[named].kind != VariableKind::Temporary);
        // A string is copied only where it is kept, unless that is always.
        let is_worth_it = ty.core() != Type::Str || self.branches == 0 || self.plan.exported.contains(&self.function);
        if is_kept && is_worth_it && function.kind != FunctionKind::Closure && self.plan.lent.contains(&named) {
            self.fix(Fix::Own(named));
        }
        self.trace.usage.log.copies.push(copy);
    }

    /// The variable that an alias is only another name for, if there is one.
    fn object_named_by(&self, variable: VariableId) -> VariableId {
        match self.trace.sources.get(&variable).map(Vec::as_slice) {
            Some([source]) if source.is_root_object() && !self.plan.is_assigned(variable) => {
                self.object_named_by(source.root)
            }
            _ => variable,
        }
    }

    fn owns(&self, variable: VariableId) -> bool {
        self.trace.declared.contains_key(&variable)
            && !self.plan.is_borrowed(variable)
            && matches!(self.plan.storage(variable), Storage::Local | Storage::Cell)
    }
}
