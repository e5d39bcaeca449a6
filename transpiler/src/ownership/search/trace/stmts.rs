//! Statements and control flow.

use super::{Access, Fix, Lent, Tracer};
use crate::ir::{Arm, Block, Expr, ExprId, ExprKind, Stmt, StmtKind, Type, VariableId};
use crate::ownership::plan::Culprit;
use crate::ownership::plan::captures::Storage;
use crate::ownership::plan::effects::{Cell, has_calls, is_call};
use crate::ownership::plan::places::{self, Place, Step, is_place, is_same_place};
use crate::ownership::plan::route::{Purpose, Route};

impl Tracer<'_> {
    pub(super) fn block(&mut self, block: &Block) {
        for (position, stmt) in block.stmts.iter().enumerate() {
            self.replacing = block
                .stmts
                .get(position + 1)
                .and_then(|next| self.replaced_value(stmt, next));
            self.stmt(stmt);
        }
        self.replacing = None;
        if let Some(tail) = &block.tail {
            self.scope(|tracer| tracer.value(tail));
        }
    }

    pub(super) fn stmt(&mut self, stmt: &Stmt) {
        let outer = self.culprit;
        self.scope(|tracer| tracer.stmt_kind(&stmt.kind));
        self.culprit = outer;
    }

    fn stmt_kind(&mut self, kind: &StmtKind) {
        match kind {
            StmtKind::Let(variable, Some(value)) => {
                self.culprit = Culprit::Stmt(value.id);
                self.initialise(*variable, value);
            }
            StmtKind::Let(variable, None) => self.declare(*variable, false),
            StmtKind::Assign { target, value } => self.assign(target, value, Access::Replace),
            StmtKind::Update { target, value, .. } if target.ty == Type::Str => {
                self.append(target, value)
            }
            StmtKind::Update { target, value, .. } => self.assign(target, value, Access::Update),
            StmtKind::Expr(expr) if is_place(expr) => {
                self.operation(expr.id, |tracer| tracer.read(expr))
            }
            StmtKind::Expr(expr) => self.value(expr),
            StmtKind::While {
                condition,
                body,
                step,
            } => self.repeat(condition, body, step),
            StmtKind::For {
                key,
                item,
                source,
                body,
            } => self.for_each(*key, *item, source, body),
            StmtKind::Return(value) => {
                value.iter().for_each(|value| self.value(value));
                self.leave();
                // What follows is only reached if this is not.
                self.branches += usize::from(
                    self.branches > 0 && !self.program[self.function].result.is_fallible(),
                );
            }
            StmtKind::Break | StmtKind::Continue => {
                if let Some(&(next, exit, _)) = self.loops.last() {
                    self.jump(if matches!(kind, StmtKind::Break) {
                        exit
                    } else {
                        next
                    });
                }
            }
            StmtKind::Functions(_) => {}
            StmtKind::LetElse {
                subject,
                case,
                otherwise,
            } => {
                self.culprit = Culprit::Stmt(subject.id);
                let bindings: Vec<VariableId> = case
                    .binding
                    .into_iter()
                    .chain(otherwise.case.binding)
                    .collect();
                self.subject(subject, &bindings, false);
                let fork = self.segment;
                self.arm(fork, otherwise);
                self.resume_from(&[fork]);
                case.binding
                    .iter()
                    .for_each(|binding| self.declare(*binding, true));
            }
        }
    }

    fn repeat(&mut self, condition: &Expr, body: &Block, step: &[Stmt]) {
        let head = self.new_segment();
        let next = self.new_segment();
        let exit = self.new_segment();
        self.link(self.segment, head);
        self.segment = head;
        self.loops.push((next, exit, self.trace.declared.len()));
        let failures = self.condition(condition);
        failures
            .into_iter()
            .for_each(|failure| self.link(failure, exit));
        self.conditionally(|tracer| {
            tracer.block(body);
            tracer.link(tracer.segment, next);
            tracer.segment = next;
            step.iter().for_each(|stmt| tracer.stmt(stmt));
        });
        self.loops.pop();
        self.link(self.segment, head);
        self.segment = exit;
    }

    /// Goes on where the condition holds, and gives the segments that end where it does not.
    pub(super) fn condition(&mut self, condition: &Expr) -> Vec<usize> {
        let mut bound = None;
        match &condition.kind {
            ExprKind::And(left, right) => {
                return [self.condition(left), self.condition(right)].concat();
            }
            ExprKind::Literal(crate::ir::Literal::Bool(true)) => return Vec::new(),
            ExprKind::Is(subject, case) if case.binding.is_some() => {
                self.held_subject(condition.id, |tracer| {
                    tracer.subject(subject, case.binding.as_slice(), true)
                });
                bound = case.binding;
            }
            _ => self.scope(|tracer| tracer.value(condition)),
        }
        let fork = self.segment;
        self.resume_from(&[fork]);
        bound
            .iter()
            .for_each(|binding| self.declare(*binding, true));
        vec![fork]
    }

    /// Traces a subject whose guards Rust keeps while the code that depends on it runs.
    pub(super) fn held_subject(&mut self, id: ExprId, run: impl FnOnce(&mut Self)) {
        let mark = self.loans.len();
        self.operation(id, run);
        for loan in &mut self.loans[mark..] {
            loan.culprit = Culprit::Expr(id);
            loan.settled = true;
        }
    }

    /// Gives the segment in which the arm ends.
    pub(super) fn arm(&mut self, fork: usize, arm: &Arm) -> usize {
        self.resume_from(&[fork]);
        arm.case
            .binding
            .iter()
            .for_each(|binding| self.declare(*binding, true));
        self.conditionally(|tracer| tracer.block(&arm.body));
        self.segment
    }

    /// Rust evaluates the value first, and the script the target.
    fn assign(&mut self, target: &Expr, value: &Expr, access: Access) {
        self.culprit = Culprit::Stmt(target.id);
        match target.kind {
            ExprKind::Field(_, position) => self.displace(Step::Field(position), Some(&target.ty)),
            ExprKind::Index(..) => self.displace(Step::Element, Some(&target.ty)),
            _ => {}
        }
        match &target.kind {
            ExprKind::Variable(alias)
                if self.plan.aliases.contains(alias) && !target.ty.is_copy() =>
            {
                self.point(*alias, value);
                return self.access(&Place::whole(*alias), Access::Replace);
            }
            ExprKind::Index(map, key)
                if access == Access::Replace && matches!(map.ty, Type::Map(..)) =>
            {
                return self.change(map, true, |tracer| {
                    if value.ty.is_copy() && is_place(key) {
                        tracer.read(key)
                    } else {
                        tracer.value(key)
                    }
                    tracer.value(value);
                });
            }
            _ => {}
        }
        let before = (self.writes.len(), self.cell_writes);
        self.replacing = self.replaced_argument(target, value);
        self.value(value);
        self.replacing = None;
        let written = self.writes[before.0..].to_vec();
        let wrote_cells = self.cell_writes > before.1;

        let mark = self.loans.len();
        let events = self.trace.segments[self.segment].events.len();
        let segment = self.segment;
        let later = self.trace.segments.len();
        let place = self.written(target, access);
        if let ExprKind::Variable(variable) = target.kind {
            self.note_assignment(variable, value);
        }
        let uses_cells = self.loans[mark..]
            .iter()
            .any(|loan| matches!(loan.of, Lent::Cell(_)));
        let displaces = |(write, kind): &(Place, Access)| match place
            .as_ref()
            .and_then(|place| write.depth_to(place))
        {
            Some(0) => access == Access::Update,
            Some(1) => {
                access == Access::Update
                    || *kind == Access::Replace
                    || matches!(target.kind, ExprKind::Index(..))
            }
            depth => depth.is_some(),
        };
        let was_read = |event: &super::Event| matches!(event, super::Event::Access(read, Access::Read) if written.iter().any(|(write, _)| write.overlaps(read)));
        let disturbed = written.iter().any(displaces)
            || self.trace.segments[segment].events[events..]
                .iter()
                .any(was_read)
            || self.trace.segments[later..]
                .iter()
                .flat_map(|segment| &segment.events)
                .any(was_read)
            || (wrote_cells
                && uses_cells
                && (access == Access::Update || !self.is_shallow(target)))
            || (wrote_cells && has_calls(target))
            || (self.acts(target) && !matches!(value.kind, ExprKind::Literal(_)));
        if disturbed && !self.plan.separated.contains(&self.culprit) {
            self.fix(Fix::Separate(self.culprit));
        }
    }

    /// Writes to the target, and gives its place.
    fn written(&mut self, target: &Expr, access: Access) -> Option<Place> {
        if let ExprKind::Variable(variable) = target.kind
            && matches!(self.plan.storage(variable), Storage::Cell | Storage::Global)
            && access == Access::Replace
        {
            self.trace.usage.effects.uses_statics |= self.plan.storage(variable) == Storage::Global;
            self.access(&Place::whole(variable), Access::Read);
            self.touch(Cell::Variable(variable), true);
            return None;
        }
        let origin = self.locate(target, Purpose::Change);
        self.mutate_owner(target, origin.place.as_ref());
        origin.place.inspect(|place| self.access(place, access))
    }

    /// Notes that the object which the target is a part of is changed.
    fn mutate_owner(&mut self, target: &Expr, place: Option<&Place>) {
        let target = if let ExprKind::Narrow(inner) = &target.kind {
            inner
        } else {
            target
        };
        if let Some(owner) = places::base(target) {
            let is_root = matches!(owner.kind, ExprKind::Variable(_));
            let place = place
                .filter(|_| is_root)
                .map(|place| Place::whole(place.root));
            self.mutate(
                owner,
                &super::access::Origin {
                    place,
                    ..Default::default()
                },
            );
        }
    }

    fn append(&mut self, target: &Expr, value: &Expr) {
        self.culprit = Culprit::Stmt(target.id);
        let origin = self.locate(target, Purpose::Change);
        self.mutate_owner(target, origin.place.as_ref());
        self.reserving(&origin, true, |tracer| tracer.read(value));
    }

    /// Whether only an assignment to a variable could make the target another place.
    fn is_shallow(&self, target: &Expr) -> bool {
        let is_local = |expr: &Expr| matches!(expr.kind, ExprKind::Variable(id) if self.plan.storage(id) == Storage::Local);
        matches!(&target.kind, ExprKind::Field(owner, _) if is_local(owner))
    }

    /// Whether evaluating the expression does more than give a value.
    fn acts(&self, expr: &Expr) -> bool {
        let mut acts = false;
        expr.each(|inner| {
            acts |= match &inner.kind {
                ExprKind::Call(callee, _) => !self.is_pure(*callee),
                _ => is_call(inner),
            }
        });
        acts
    }

    /// In `var old = a.b` just before `a.b = new`, the first `a.b`.
    fn replaced_value(&self, first: &Stmt, second: &Stmt) -> Option<ExprId> {
        let (StmtKind::Let(old, Some(place)), StmtKind::Assign { target, value }) =
            (&first.kind, &second.kind)
        else {
            return None;
        };
        let root =
            places::root(target).filter(|root| self.plan.storage(*root) == Storage::Local)?;
        let mut is_apart =
            matches!(target.kind, ExprKind::Field(..)) && !self.plan.aliases.contains(old);
        value.each(|inner| {
            is_apart &= places::root(inner) != Some(root) && !is_call(inner);
            is_apart &= !matches!(
                inner.kind,
                ExprKind::Try(_)
                    | ExprKind::Closure(_)
                    | ExprKind::Block(_)
                    | ExprKind::If(..)
                    | ExprKind::Match(..)
                    | ExprKind::Switch { .. }
            );
        });
        (is_apart && has_default(&target.ty) && is_same_place(place, target)).then_some(place.id)
    }

    /// In `a.b = f(a.b)`, the argument, if nothing else can see the place while it is empty.
    fn replaced_argument(&self, target: &Expr, value: &Expr) -> Option<ExprId> {
        let value = if let ExprKind::Widen(inner) = &value.kind {
            inner
        } else {
            value
        };
        let ExprKind::Call(callee, arguments) = &value.kind else {
            return None;
        };
        let root = places::root(target)?;

        let argument = arguments
            .iter()
            .find(|argument| is_same_place(argument, target))?;
        let mut alone = !self.plan.free(*callee).contains(&root);
        for other in arguments.iter().filter(|other| other.id != argument.id) {
            let is_sibling = matches!((&other.kind, &target.kind),
                (ExprKind::Field(one, first), ExprKind::Field(two, second)) if first != second && is_same_place(one, two));
            other.each(|inner| {
                alone &= is_sibling || (places::root(inner) != Some(root) && !is_call(inner));
                alone &= !matches!(
                    inner.kind,
                    ExprKind::Try(_) | ExprKind::Closure(_) | ExprKind::Block(_)
                );
            });
        }
        (has_default(&target.ty)
            && alone
            && is_place(target)
            && self.plan.storage(root) == Storage::Local)
            .then_some(argument.id)
    }
}

/// Whether Rust can leave an empty value where one of this type is taken from.
fn has_default(ty: &Type) -> bool {
    ty.is_optional() || ty.element().is_some()
}
