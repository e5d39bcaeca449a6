//! Expressions, evaluated for their value.

use super::access::Origin;
use super::{Access, Fix, Lent, Tracer};
use crate::ir::{Block, Expr, ExprKind, FunctionId, FunctionKind, Piece, Type, VariableId};
use crate::ownership::plan::Culprit;
use crate::ownership::plan::calls::Role;
use crate::ownership::plan::captures::Storage;
use crate::ownership::plan::classes::{ClassId, Hold, may_hold_cells};
use crate::ownership::plan::effects::{Effects, has_calls};
use crate::ownership::plan::places::{Place, is_place, is_whole_place};
use crate::ownership::plan::route::{Purpose, Route};

impl Tracer<'_> {
    pub(super) fn value(&mut self, expr: &Expr) {
        if is_place(expr) && !matches!(expr.kind, ExprKind::Widen(_)) {
            return self.take(expr, &[]);
        }
        match &expr.kind {
            ExprKind::If(condition, then, otherwise) => {
                self.choose(condition, then, otherwise.as_ref())
            }
            ExprKind::Switch {
                subject,
                cases,
                default,
            } => {
                self.held_subject(expr.id, |tracer| tracer.read(subject));
                let fork = self.segment;
                let mut ends = if default.is_none() && expr.ty == Type::Null {
                    vec![fork]
                } else {
                    Vec::new()
                };
                for body in cases.iter().map(|(_, body)| body).chain(default) {
                    self.resume_from(&[fork]);
                    self.conditionally(|tracer| tracer.block(body));
                    ends.push(self.segment);
                }
                self.resume_from(&ends);
            }
            ExprKind::Match(subject, arms) => {
                let bindings: Vec<VariableId> =
                    arms.iter().filter_map(|arm| arm.case.binding).collect();
                self.held_subject(expr.id, |tracer| tracer.subject(subject, &bindings, true));
                let fork = self.segment;
                let ends: Vec<usize> = arms.iter().map(|arm| self.arm(fork, arm)).collect();
                self.resume_from(&ends);
            }
            ExprKind::Block(block) => self.block(block),
            ExprKind::And(left, right) | ExprKind::Or(left, right) => {
                self.scope(|tracer| tracer.value(left));
                self.perhaps(right);
            }
            ExprKind::Coalesce(value, fallback) => {
                self.held_subject(expr.id, |tracer| tracer.value(value));
                self.perhaps(fallback);
            }
            _ => self.operation(expr.id, |tracer| tracer.operands(expr)),
        }
        if expr.ty == Type::Never {
            self.leave();
        }
    }

    fn perhaps(&mut self, expr: &Expr) {
        let fork = self.segment;
        self.resume_from(&[fork]);
        self.conditionally(|tracer| tracer.scope(|tracer| tracer.value(expr)));
        self.resume_from(&[fork, self.segment]);
    }

    fn choose(&mut self, condition: &Expr, then: &Block, otherwise: Option<&Block>) {
        let failures = self.scope(|tracer| {
            let failures = tracer.condition(condition);
            tracer.conditionally(|tracer| tracer.block(then));
            failures
        });
        let end = self.segment;
        self.resume_from(&failures);
        otherwise
            .iter()
            .for_each(|otherwise| self.conditionally(|tracer| tracer.block(otherwise)));
        self.resume_from(&[end, self.segment]);
    }

    fn operands(&mut self, expr: &Expr) {
        match &expr.kind {
            ExprKind::Array(values) | ExprKind::Construct(_, values) => {
                values.iter().for_each(|value| self.value(value))
            }
            ExprKind::Map(entries) => entries
                .iter()
                .flat_map(|(key, value)| [key, value])
                .for_each(|part| self.value(part)),
            ExprKind::Closure(closure) => self.closure(expr, *closure),
            ExprKind::Call(callee, arguments) => self.call(*callee, arguments),
            ExprKind::CallValue(callee, arguments) => self.call_value(callee, arguments),
            ExprKind::Builtin(builtin, operands) => self.builtin(expr, *builtin, operands),
            ExprKind::Format(pieces) => self.format(pieces),
            ExprKind::Query(query) => {
                query
                    .params
                    .iter()
                    .for_each(|param| self.operation(param.id, |tracer| tracer.inspect(param, [])));
                self.perform(&Effects {
                    acts: true,
                    ..Effects::default()
                });
            }
            ExprKind::Arithmetic(_, left, right) if expr.ty == Type::Str => {
                self.lend(left, false);
                self.lend(right, false);
            }
            ExprKind::Arithmetic(_, left, right) => {
                [left, right].iter().for_each(|side| self.value(side))
            }
            // Rust compares all but its primitive types through references.
            ExprKind::Compare(_, left, right)
                if left.ty.is_copy()
                    && !matches!(left.ty, Type::Int | Type::Float | Type::Bool) =>
            {
                self.lend(left, false);
                self.read(right);
            }
            ExprKind::Compare(_, left, right) => {
                self.inspect(left, [&**right]);
                self.inspect(right, []);
            }
            ExprKind::Is(subject, _) => self.lend(subject, false),
            ExprKind::Negate(operand)
            | ExprKind::Not(operand)
            | ExprKind::IntToFloat(operand)
            | ExprKind::Widen(operand)
            | ExprKind::Narrow(operand)
            | ExprKind::Try(operand) => self.value(operand),
            _ => {}
        }
    }

    /// `format!` borrows even numbers.
    pub(super) fn format(&mut self, pieces: &[Piece]) {
        let mut values = pieces.iter().filter_map(|piece| {
            if let Piece::Value(value, _) = piece {
                Some(value)
            } else {
                None
            }
        });
        while let Some(value) = values.next() {
            if value.ty.is_copy() {
                self.lend(value, false)
            } else {
                self.inspect(value, values.clone())
            }
        }
        // The values are written only now, while the guards of the later ones are still there.
        if pieces
            .iter()
            .any(|piece| matches!(piece, Piece::Value(value, _) if may_hold_cells(&value.ty)))
        {
            self.perform(&Effects::of_deep_read());
        }
    }

    /// An operand that is read all the way down, once the later operands have been evaluated.
    pub(super) fn inspect<'e>(&mut self, expr: &Expr, later: impl IntoIterator<Item = &'e Expr>) {
        let is_literal = matches!(
            expr.kind,
            ExprKind::Array(_) | ExprKind::Map(_) | ExprKind::Construct(..) | ExprKind::Widen(_)
        );
        let outer = self.is_glancing;
        // What a literal holds is only looked at, so its copies have no life of their own.
        self.is_glancing |=
            is_literal && !is_place(expr) && !has_calls(expr) && !later.into_iter().any(has_calls);
        self.read(expr);
        self.is_glancing = outer;
        if may_hold_cells(&expr.ty) {
            self.perform(&Effects::of_deep_read());
        }
    }

    pub(super) fn closure(&mut self, expr: &Expr, closure: FunctionId) {
        for &variable in self.plan.free(closure) {
            let place = Place::whole(variable);
            self.trace.usage.log.exposed.insert(variable);
            if self.plan.role(closure) == Some(Role::Callback) {
                self.lend_variable(closure, variable);
                continue;
            }
            let ty = &self.program[variable].ty;
            let is_cell = self.plan.storage(variable) == Storage::Cell;
            if ty.is_copy() && !is_cell {
                self.access(&place, Access::Read);
                continue;
            }
            let what = if is_cell {
                (ClassId::PLAIN, &Type::Null)
            } else {
                (self.plan.classes.variable(variable), ty)
            };
            self.take_from(
                Origin {
                    place: Some(place),
                    ..Origin::default()
                },
                expr.id,
                what,
                expr.span,
                &[],
            );
        }
    }

    /// Lends a variable itself to a function, which may give it another value.
    fn lend_variable(&mut self, function: FunctionId, variable: VariableId) {
        let place = Place::whole(variable);
        let mutable = self.plan.changes(function, variable);
        self.trace.usage.log.exposed.insert(variable);
        self.borrow(
            &Origin {
                place: Some(place.clone()),
                ..Origin::default()
            },
            mutable,
        );
        if mutable && self.plan.is_assigned(variable) {
            self.writes.push((place.clone(), Access::Replace));
            self.event(super::Event::Echo(place, Access::Replace));
        }
    }

    fn call(&mut self, callee: FunctionId, arguments: &[Expr]) {
        let function = &self.program[callee];
        let mut effects = self.effects_of(callee);
        effects.acts |= function.kind == FunctionKind::Extern;
        let rest = |tracer: &mut Self, from: usize| {
            for (argument, &param) in arguments.iter().zip(&function.params).skip(from) {
                tracer.argument(callee, param, argument);
            }
            for &variable in tracer.plan.free(callee) {
                tracer.lend_variable(callee, variable);
            }
        };
        match function.params.first() {
            Some(&this)
                if self.plan.takes_self(self.program, callee)
                    && self.plan.is_bare(this)
                    && self.plan.changes(callee, this) =>
            {
                let origin = self.open(&arguments[0], Purpose::Change);
                self.pass_on_mutation(callee, this, &arguments[0], &origin);
                self.reserving(&origin, true, |tracer| rest(tracer, 1));
            }
            _ => rest(self, 0),
        }
        for argument in arguments {
            if let ExprKind::Closure(closure) = argument.kind
                && self.plan.role(closure) == Some(Role::Callback)
            {
                effects.add(&self.effects_of(closure));
            }
        }
        self.perform(&effects);
    }

    fn argument(&mut self, callee: FunctionId, param: VariableId, argument: &Expr) {
        let mutable = self.plan.changes(callee, param);
        if self.plan.is_inline(param) {
            return match argument.kind {
                ExprKind::Closure(closure) => self.closure(argument, closure),
                _ => self.lend(argument, false),
            };
        }
        if !self.plan.is_borrowed(param) {
            return self.value(argument);
        }
        if !self.plan.is_bare(param) {
            self.expose(argument);
            return self.lend(argument, mutable);
        }
        // Only a plain value can be lent from inside its hold.
        let is_held = self.plan.classes.hold(self.plan.classes.of(argument)) != Hold::Owned;
        let is_shared = self.plan.classes.hold(self.plan.classes.of(argument)) == Hold::Shared;
        if argument.ty.is_optional() && (is_shared || (is_held && mutable)) {
            self.fix(Fix::Join(param));
        }
        let origin = if mutable && !is_whole_place(argument) && argument.ty.is_optional() {
            self.value(argument);
            Origin::default()
        } else {
            self.open(argument, Purpose::of(mutable))
        };
        self.borrow(&origin, mutable);
        self.pass_on_mutation(callee, param, argument, &origin);
    }

    fn pass_on_mutation(
        &mut self,
        callee: FunctionId,
        param: VariableId,
        argument: &Expr,
        origin: &Origin,
    ) {
        if self
            .plan
            .functions
            .get(&callee)
            .is_some_and(|usage| usage.mutated.contains(&param))
        {
            self.mutate(argument, origin);
        }
    }

    fn expose(&mut self, argument: &Expr) {
        if let ExprKind::Variable(variable) = argument.kind {
            self.trace.usage.log.exposed.insert(variable);
        } else if let ExprKind::Widen(inner) | ExprKind::Narrow(inner) = &argument.kind {
            self.expose(inner);
        }
    }

    fn call_value(&mut self, callee: &Expr, arguments: &[Expr]) {
        match callee.kind {
            ExprKind::Variable(param) if self.plan.is_inline(param) => {
                self.access(&Place::whole(param), Access::Change)
            }
            _ => self.lend(callee, false),
        }
        let class = self.plan.classes.class(self.plan.classes.of(callee));
        for (position, argument) in arguments.iter().enumerate() {
            if class.pinned || argument.ty.is_copy() {
                self.value(argument);
            } else {
                self.expose(argument);
                self.lend(argument, class.changed_params.contains(&position));
            }
        }
        self.perform(&self.plan.effects_of_calling(callee));
    }

    /// Borrows a receiver to change it, and evaluates the other operands. Rust lets those read a
    /// plain receiver.
    pub(super) fn reserving(
        &mut self,
        origin: &Origin,
        two_phase: bool,
        others: impl FnOnce(&mut Self),
    ) {
        let Some(place) = origin
            .place
            .as_ref()
            .filter(|place| two_phase && place.has_only_fields())
        else {
            self.borrow(origin, true);
            return others(self);
        };
        // The reservation already conflicts with a `&mut` that the other operands use.
        self.access(place, Access::Read);
        let mark = self.loans.len();
        self.loans
            .push(self.loan(Lent::Place(place.clone()), false));
        others(self);
        self.loans.remove(mark);
        self.borrow(origin, true);
    }

    pub(super) fn effects_of(&self, function: FunctionId) -> Effects {
        self.plan
            .functions
            .get(&function)
            .map(|usage| usage.effects.clone())
            .unwrap_or_default()
    }

    /// Whether calling it only gives a value.
    pub(super) fn is_pure(&self, function: FunctionId) -> bool {
        let Some(usage) = self.plan.functions.get(&function) else {
            return true;
        };
        let lent = self.program[function]
            .params
            .iter()
            .filter(|param| self.plan.is_borrowed(**param));
        let acts = usage.effects.acts || usage.effects.yields || usage.effects.writes_cells();
        !acts
            && !lent
                .chain(self.plan.free(function))
                .any(|variable| usage.changed.contains(variable))
    }

    pub(super) fn is_in_loop_source(&self) -> bool {
        matches!(self.culprit, Culprit::Stmt(_))
    }
}
