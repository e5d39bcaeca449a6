//! Puts a binding in the place of a tested subject, from the test up to whatever may first change
//! the subject.

use super::Context;
use super::facts::{Slots, slots_read, written};
use super::flow::block_diverges;
use super::fold::fold;
use super::nodes::{convert, new_variable, read};
use super::shape::*;
use crate::ir::*;
use heck::ToLowerCamelCase;

/// The statements of one block that a binding serves. Those further on check the subject again,
/// which keeps the work linear.
pub const REACH: usize = 200;

/// Code that runs, in this order, only once a test has passed.
#[derive(Default)]
pub struct Region<'a> {
    pub conditions: &'a mut [Expr],
    pub stmts: &'a mut [Stmt],
    pub tail: Option<&'a mut Expr>,
}

impl<'a> Region<'a> {
    pub fn of(block: &'a mut Block) -> Region<'a> {
        Region::from(block, 0)
    }

    pub fn from(block: &'a mut Block, first: usize) -> Region<'a> {
        let end = block.stmts.len().min(first + REACH);
        let tail = block
            .tail
            .as_deref_mut()
            .filter(|_| end == block.stmts.len());
        Region {
            conditions: &mut [],
            stmts: &mut block.stmts[first..end],
            tail,
        }
    }
}

/// Whether the region needs the subject as one of `members`, and a pattern can name that.
pub fn wants_binding(
    context: &mut Context,
    subject: &Expr,
    members: &Type,
    region: &mut Region,
) -> bool {
    // A name for an element that can be changed would keep its container borrowed.
    let is_light = !matches!(subject.kind, ExprKind::Lookup(..)) || is_immutable(members);
    subject.ty.has_pattern_for(members)
        && *members != Type::Null
        && is_light
        && is_repeatable(subject)
        && Rebind::run(context, subject, members, None, region)
}

/// Makes a binding, and has the region use it, if the region wants one.
pub fn bind(
    context: &mut Context,
    subject: &Expr,
    members: &Type,
    region: &mut Region,
) -> Option<VariableId> {
    wants_binding(context, subject, members, region).then(|| {
        let name = binding_name(context, subject, members);
        let binding = new_variable(
            context.program,
            &name,
            members.clone(),
            VariableKind::Local,
            subject.span,
        );
        Rebind::run(context, subject, members, Some(binding), region);
        binding
    })
}

fn binding_name(context: &Context, subject: &Expr, members: &Type) -> String {
    let program = &*context.program;
    let own = match &unconverted(subject).kind {
        ExprKind::Variable(variable) => Some(&program[*variable].name),
        ExprKind::Field(base, field) => match base.ty {
            Type::Model(model) => Some(&program[model].fields[*field].name),
            _ => None,
        },
        _ => None,
    };
    let is_all_there_is =
        subject.ty.core().includes(members) && members.includes(&subject.ty.core());
    // A variable that moves on stays in use beside its binding.
    let moves_on =
        as_variable(subject).is_some_and(|variable| context.facts.assigned.contains(&variable));
    match (own, members) {
        (Some(own), Type::Model(model))
            if moves_on && program[*model].name.to_lower_camel_case() != *own =>
        {
            program[*model].name.to_lower_camel_case()
        }
        (Some(_), _) if moves_on => "current".to_owned(),
        (Some(own), _) if is_all_there_is => own.clone(),
        (_, Type::Model(model)) => program[*model].name.to_lower_camel_case(),
        (Some(own), _) => own.clone(),
        (None, _) => "value".to_owned(),
    }
}

struct Rebind<'a, 'b> {
    context: &'a mut Context<'b>,
    subject: &'a Expr,
    members: &'a Type,
    /// Absent while only looking.
    binding: Option<VariableId>,
    slots: Slots,
    /// The subject is still what was tested.
    unchanged: bool,
    wanted: bool,
    replaced: usize,
}

impl Rebind<'_, '_> {
    fn run(
        context: &mut Context,
        subject: &Expr,
        members: &Type,
        binding: Option<VariableId>,
        region: &mut Region,
    ) -> bool {
        let slots = slots_read(subject);
        let mut rebind = Rebind {
            context,
            subject,
            members,
            binding,
            slots,
            unchanged: true,
            wanted: false,
            replaced: 0,
        };
        region
            .conditions
            .iter_mut()
            .for_each(|condition| rebind.expr(condition));
        region.stmts.iter_mut().for_each(|stmt| rebind.stmt(stmt));
        region.tail.iter_mut().for_each(|tail| rebind.expr(tail));
        rebind.wanted
    }

    fn is_done(&self) -> bool {
        !self.unchanged || (self.wanted && self.binding.is_none())
    }

    fn is_subject(&self, expr: &Expr) -> bool {
        match (&self.subject.kind, &expr.kind) {
            (ExprKind::Lookup(container, key), ExprKind::Index(other, index)) => {
                same(container, other) && same(key, index) && expr.ty.includes(self.members)
            }
            _ => same(self.subject, expr),
        }
    }

    fn place(&mut self, target: &mut Expr) {
        match &mut target.kind {
            ExprKind::Narrow(inner) => self.place(inner),
            _ => operands(target)
                .into_iter()
                .for_each(|operand| self.expr(operand)),
        }
    }

    /// A closure may run at any time, so it gets the binding only of a variable that never changes.
    fn closure(&mut self, function: FunctionId) {
        if as_variable(self.subject)
            .is_some_and(|variable| !self.context.facts.assigned.contains(&variable))
        {
            let mut body = std::mem::take(&mut self.context.program[function].body);
            self.block(&mut body);
            self.context.program[function].body = body;
        }
    }
}

impl VisitMut for Rebind<'_, '_> {
    fn stmt(&mut self, stmt: &mut Stmt) {
        if self.is_done() {
            return;
        }
        let is_loop = matches!(stmt.kind, StmtKind::While { .. } | StmtKind::For { .. });
        if is_loop && self.context.facts.stmt_changes(stmt, &self.slots) {
            stmt_operands(stmt)
                .into_iter()
                .for_each(|operand| self.expr(operand));
            self.unchanged = false;
        } else if let StmtKind::Assign { target, value } | StmtKind::Update { target, value, .. } =
            &mut stmt.kind
        {
            self.place(target);
            self.expr(value);
            self.unchanged &= !written(target).iter().any(|slot| self.slots.contains(slot));
        } else {
            walk_stmt_mut(self, stmt);
        }
    }

    fn expr(&mut self, expr: &mut Expr) {
        if self.is_done() {
            return;
        }
        if self.is_subject(expr) {
            self.wanted |= expr.ty == *self.members;
            if let Some(binding) = self.binding {
                *expr = convert(read(self.context.program, binding, expr.span), &expr.ty);
                self.replaced += 1;
            }
            return;
        }
        match &expr.kind {
            ExprKind::Narrow(inner) => {
                self.wanted |= self.is_subject(inner) && self.members.includes(&expr.ty)
            }
            ExprKind::Closure(function) => return self.closure(*function),
            _ => {}
        }
        let replaced = self.replaced;
        if branches(expr).is_empty() {
            walk_expr_mut(self, expr);
            self.unchanged &= !self.context.facts.node_changes(expr, &self.slots);
        } else {
            operands(expr)
                .into_iter()
                .for_each(|operand| self.expr(operand));
            let before = self.unchanged;
            let mut after = before;
            for branch in branches(expr) {
                self.unchanged = before;
                self.block(branch);
                after &= self.unchanged || block_diverges(branch);
            }
            self.unchanged = after;
        }
        if self.replaced > replaced {
            fold(expr);
        }
    }
}
