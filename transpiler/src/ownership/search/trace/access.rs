//! Reading, lending and taking places.

use super::{Access, Event, Fix, Lent, Loan, Take, Tracer};
use crate::ir::{Expr, ExprId, ExprKind, FunctionKind, Type, VariableId, VariableKind};
use crate::ownership::plan::Plan;
use crate::ownership::plan::captures::Storage;
use crate::ownership::plan::classes::{ClassId, Hold, Part};
use crate::ownership::plan::effects::{Cell, Effects};
use crate::ownership::plan::places::{Place, Step, is_place, is_whole_place};
use crate::ownership::plan::route::{Purpose, Route};
use crate::ownership::plan::usage::Happening;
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
        self.place
            .iter_mut()
            .for_each(|place| place.path.push(step));
        self.fixed |= step == Step::Element;
        self
    }
}

impl Route for Tracer<'_> {
    type Found = Origin;

    fn plan(&self) -> &Plan {
        self.plan
    }

    fn temporary(&mut self, value: &Expr) -> Origin {
        self.value(value);
        Origin::default()
    }

    fn variable(&mut self, variable: VariableId, _: Purpose, _: &Expr) -> Origin {
        self.trace.usage.effects.uses_statics |= matches!(
            self.plan.storage(variable),
            Storage::Constant | Storage::Global
        );
        Origin {
            place: Some(Place::whole(variable)),
            ..Origin::default()
        }
    }

    fn guard(&mut self, handle: Origin, cell: Cell, purpose: Purpose) -> Origin {
        if let Some(place) = handle.place {
            self.access(&place, Access::Read);
            self.loans.push(Loan {
                lasting: true,
                ..self.loan(Lent::Place(place), false)
            });
        }
        self.touch(cell, purpose.changes());
        self.loans.push(Loan {
            lasting: true,
            ..self.loan(Lent::Cell(cell), purpose.changes())
        });
        Origin {
            place: None,
            shared: true,
            fixed: true,
        }
    }

    fn pointee(&mut self, pointer: Origin, hold: Hold, _: Purpose) -> Origin {
        if hold == Hold::Counted {
            Origin {
                shared: true,
                fixed: true,
                ..pointer.then(Step::Through)
            }
        } else {
            pointer
        }
    }

    fn field(&mut self, owner: Origin, position: usize, _: &Expr) -> Origin {
        owner.then(Step::Field(position))
    }

    fn element(&mut self, collection: Origin, key: &Expr, purpose: Purpose, _: &Expr) -> Origin {
        // The collection is borrowed before the key is read, perhaps through another name for it.
        if let Some(place) = collection
            .place
            .as_ref()
            .filter(|_| purpose.changes() && self.reads_alias(key))
        {
            self.event(Event::Access(place.clone(), Access::Change));
        }
        self.while_lent(&collection, purpose.changes(), |tracer| tracer.read(key));
        collection.then(Step::Element)
    }

    fn retyped(&mut self, value: Origin, _: Purpose, _: &Expr) -> Origin {
        value.then(Step::Through)
    }

    fn part(&mut self, operands: &[Expr], _: &Expr) -> Origin {
        let origin = self.locate(&operands[0], Purpose::Read);
        self.while_lent(&origin, false, |tracer| {
            operands[1..]
                .iter()
                .for_each(|operand| tracer.read(operand))
        });
        origin.then(Step::Element)
    }
}

impl Tracer<'_> {
    fn reads_alias(&self, expr: &Expr) -> bool {
        let mut found = false;
        expr.each(|part| {
            found |=
                matches!(part.kind, ExprKind::Variable(id) if self.plan.aliases.contains(&id) && is_object(&part.ty))
        });
        found
    }

    pub(super) fn touch(&mut self, cell: Cell, to_change: bool) {
        self.perform(&Effects::of_cell(cell, to_change));
    }

    pub(super) fn loan(&self, of: Lent, mutable: bool) -> Loan {
        Loan {
            of,
            mutable,
            lasting: false,
            culprit: self.culprit,
            settled: false,
        }
    }

    fn while_lent(&mut self, origin: &Origin, mutable: bool, run: impl FnOnce(&mut Self)) {
        let mark = self.loans.len();
        self.loans.extend(
            origin
                .place
                .clone()
                .map(|place| self.loan(Lent::Place(place), mutable)),
        );
        run(self);
        self.release(mark);
    }

    /// Borrows what lies there until the current operation ends.
    pub(super) fn borrow(&mut self, origin: &Origin, mutable: bool) {
        if let Some(place) = &origin.place {
            if mutable && place.path.is_empty() && self.lookups.contains(&place.root) {
                self.fix(Fix::Own(place.root));
            }
            self.access(
                place,
                if mutable {
                    Access::Change
                } else {
                    Access::Read
                },
            );
            self.loans
                .push(self.loan(Lent::Place(place.clone()), mutable));
        }
    }

    /// An operand that is read: a copy of a number, or else a borrow of the value with its hold.
    pub(super) fn read(&mut self, expr: &Expr) {
        if expr.ty.is_copy() {
            self.value(expr)
        } else {
            self.lend(expr, false)
        }
    }

    pub(super) fn lend(&mut self, expr: &Expr, mutable: bool) {
        if mutable && !is_whole_place(expr) {
            return self.value(expr);
        }
        let origin = self.locate(expr, Purpose::of(mutable));
        self.borrow(&origin, mutable);
    }

    pub(super) fn access(&mut self, place: &Place, access: Access) {
        let writes = access != Access::Read;
        self.blame(|loan| matches!(&loan.of, Lent::Place(lent) if (writes || loan.mutable) && lent.overlaps(place)));
        self.event(Event::Access(place.clone(), access));
        let root = place.root;
        let is_own = self.trace.declared.contains_key(&root) && !self.plan.is_borrowed(root);
        let repoints =
            access == Access::Replace && place.path.is_empty() && self.plan.aliases.contains(&root);
        if matches!(access, Access::Read | Access::Change)
            || !place.has_only_fields()
            || !(is_own || repoints)
        {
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
            seen = Place {
                root: source.root,
                path: [source.path.as_slice(), &seen.path].concat(),
            };
            self.event(Event::Echo(seen.clone(), access));
        }
    }

    fn mark_changed(&mut self, root: VariableId) {
        self.trace.usage.changed.insert(root);
        let is_free = !self.trace.declared.contains_key(&root);
        if self.plan.storage(root) == Storage::Constant
            || (is_free && self.plan.calls.escapes(self.function))
        {
            self.fix(Fix::Enclose(root));
        } else if self.plan.aliases.contains(&root) && self.plan.is_assigned(root) {
            self.fix(Fix::Own(root));
        }
    }

    /// Notes that the array, map or model that the expression gives is itself changed.
    pub(super) fn mutate(&mut self, object: &Expr, origin: &Origin) {
        let mut event = self.happening(self.plan.classes.of(object), &object.ty, object.span);
        event.variable = origin
            .place
            .as_ref()
            .filter(|place| place.is_root_object())
            .map(|place| place.root);
        self.trace.usage.log.mutations.push(event);
    }

    /// Notes that a value of this type is replaced or moved. Only objects are ever named by their
    /// place.
    pub(super) fn displace(&mut self, step: Step, ty: Option<&Type>) {
        if ty.is_some_and(is_object) {
            self.trace.usage.effects.displaces.insert(step);
        }
    }

    pub(super) fn happening(&self, class: ClassId, ty: &Type, span: Span) -> Happening {
        Happening {
            class,
            ty: ty.clone(),
            period: self.period,
            span,
            often: false,
            variable: None,
        }
    }

    /// A place, wanted by value. The borrowers would rather refer to it than have a copy.
    pub(super) fn take(&mut self, expr: &Expr, borrowers: &[VariableId]) {
        if let ExprKind::Widen(operand) = &expr.kind {
            return if is_place(operand) {
                self.take(operand, borrowers)
            } else {
                self.value(operand)
            };
        }
        self.operation(expr.id, |tracer| {
            let mark = tracer.loans.len();
            let origin = tracer.locate(expr, Purpose::Read);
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
                _ => tracer.take_from(
                    origin,
                    expr.id,
                    (tracer.plan.classes.of(expr), &expr.ty),
                    expr.span,
                    borrowers,
                ),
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
            let class = self
                .plan
                .classes
                .part(self.plan.classes.of(collection), Part::Element);
            self.take_from(
                origin.then(Step::Element),
                id,
                (class, element),
                collection.span,
                &[],
            );
        }
    }

    pub(super) fn take_from(
        &mut self,
        origin: Origin,
        id: ExprId,
        (class, ty): (ClassId, &Type),
        span: Span,
        borrowers: &[VariableId],
    ) {
        let mut copy = self.happening(class, ty, span);
        copy.often = self.plan.calls.repeats(self.function, id);
        copy.period = copy.period.filter(|_| !self.is_glancing);
        let Some(place) = origin.place else {
            if origin.shared {
                borrowers
                    .iter()
                    .for_each(|borrower| self.fix(Fix::Borrow(*borrower)));
                self.trace.usage.log.copies.push(copy);
            }
            return;
        };
        let root = place.root;
        self.access(&place, Access::Read);
        copy.variable = place.is_root_object().then_some(root);
        // Each pass of a loop copies another value, which is no more work than the loop itself.
        let position = self.trace.declared.get(&root);
        copy.often &= self
            .loops
            .last()
            .zip(position)
            .is_none_or(|((.., before), position)| position < before)
            || (self.plan.aliases.contains(&root) && !self.trace.items.contains(&root));
        let is_lent = |loan: &Loan| matches!(&loan.of, Lent::Place(lent) if lent.root == root);
        if self.owns(root) && !origin.shared && (origin.fixed || !self.loans.iter().any(is_lent)) {
            let borrowers = borrowers.to_vec();
            if origin.fixed {
                borrowers
                    .iter()
                    .for_each(|borrower| self.fix(Fix::Borrow(*borrower)));
            }
            return self.event(Event::Take(Box::new(Take {
                place,
                id,
                movable: !origin.fixed,
                copy,
                borrowers,
            })));
        }
        borrowers
            .iter()
            .for_each(|borrower| self.fix(Fix::Borrow(*borrower)));
        let function = &self.program[self.function];
        let named = if ty.core() == Type::Str {
            root
        } else {
            self.object_named_by(root)
        };
        let is_kept =
            place.is_root_object() && borrowers.is_empty() && function.params.contains(&named);
        // An added parameter is only there to be turned into a `Text`.
        let is_kept = is_kept
            && (ty.core() != Type::Str || self.program[named].kind != VariableKind::Temporary);
        // A string is copied only where it is kept, unless that is always.
        let is_worth_it = ty.core() != Type::Str
            || self.branches == 0
            || self.plan.exported.contains(&self.function);
        if is_kept
            && is_worth_it
            && function.kind != FunctionKind::Closure
            && self.plan.lent.contains(&named)
        {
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
