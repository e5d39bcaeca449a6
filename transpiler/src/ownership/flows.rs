//! Joins the classes of places between which one function moves values.

use super::Plan;
use super::shapes::{Node, Part, Site};
use crate::builtins::{Builtin, Pass, Ty};
use crate::ir::{
    Block, Case, Expr, ExprKind, FunctionId, Iterable, Literal, ModelId, Program, Stmt, StmtKind, Type, VariableId,
    Visit, walk_expr, walk_stmt,
};

pub fn connect(program: &Program, plan: &mut Plan, function: FunctionId) {
    Flows { program, plan, function }.block(&program[function].body);
}

/// The fields of `Request` and `Response` have the runtime's own types.
pub fn pin_builtin_fields(program: &Program, plan: &mut Plan) {
    for model in [ModelId::REQUEST, ModelId::RESPONSE] {
        for (position, field) in program[model].fields.iter().enumerate() {
            let node = plan.shapes.make(Site::Field(model, position), &field.ty);
            let values = field.ty.element().map(|element| plan.shapes.make_part(node, Part::Element, element));
            plan.shapes.update(node, |class| class.pinned = true);
            plan.shapes.update(values.unwrap_or(Node::PLAIN), |class| class.pinned = true);
        }
    }
}

struct Flows<'a> {
    program: &'a Program,
    plan: &'a mut Plan,
    function: FunctionId,
}

/// A node, and the type of what is there.
type Slot = (Node, Type);

impl Visit for Flows<'_> {
    fn stmt(&mut self, stmt: &Stmt) {
        walk_stmt(self, stmt);
        match &stmt.kind {
            StmtKind::Let(variable, value) => {
                let variable = self.variable(*variable);
                value.iter().for_each(|value| self.give(value, &variable));
            }
            StmtKind::Assign { target, value } => {
                let target = self.slot(target);
                self.give(value, &target);
            }
            StmtKind::For { item, source: Iterable::Each(source), .. } if source.ty.element().is_some() => {
                let (item, element) = (self.variable(*item), self.element(source));
                self.join(&element, &item);
            }
            StmtKind::Return(Some(value)) => {
                let result = self.result(self.function);
                self.give(value, &result);
            }
            StmtKind::LetElse { subject, case, otherwise } => {
                self.bind(subject, case);
                self.bind(subject, &otherwise.case);
            }
            _ => {}
        }
    }

    fn expr(&mut self, expr: &Expr) {
        walk_expr(self, expr);
        let whole = self.slot(expr);
        match &expr.kind {
            ExprKind::Variable(variable) => {
                let variable = self.variable(*variable);
                self.join(&variable, &whole);
            }
            ExprKind::Array(items) => {
                let element = self.element(expr);
                items.iter().for_each(|item| self.give(item, &element));
            }
            ExprKind::Map(entries) => {
                let element = self.element(expr);
                entries.iter().for_each(|(_, value)| self.give(value, &element));
            }
            ExprKind::Construct(model, values) => {
                for (position, value) in values.iter().enumerate() {
                    let field = self.field(*model, position);
                    self.give(value, &field);
                }
            }
            ExprKind::Field(base, position) => {
                if let Type::Model(model) = base.ty {
                    let field = self.field(model, *position);
                    self.join(&field, &whole);
                }
            }
            ExprKind::Index(base, _) | ExprKind::Lookup(base, _) => {
                let element = self.element(base);
                self.join(&element, &whole);
            }
            ExprKind::Closure(closure) => self.closure(*closure, whole.0),
            ExprKind::Call(callee, arguments) => self.call(*callee, arguments, &whole),
            ExprKind::CallValue(callee, arguments) => {
                let node = self.slot(callee).0;
                for (position, argument) in arguments.iter().enumerate() {
                    let param = self.part(node, Part::Param(position), &argument.ty);
                    self.give(argument, &param);
                }
                let result = self.part(node, Part::Result, &expr.ty);
                self.join(&result, &whole);
            }
            ExprKind::Builtin(builtin, operands) => self.builtin(*builtin, operands, expr),
            ExprKind::Widen(operand) | ExprKind::Narrow(operand) | ExprKind::Try(operand) => self.give(operand, &whole),
            ExprKind::Is(subject, case) => self.bind(subject, case),
            ExprKind::Coalesce(value, fallback) => [value, fallback].iter().for_each(|side| self.give(side, &whole)),
            // Rust compares values of one type.
            ExprKind::Compare(_, left, right) => {
                let right = self.slot(right);
                self.give(left, &right);
            }
            ExprKind::If(_, then, otherwise) => self.tails([then].into_iter().chain(otherwise), &whole),
            ExprKind::Switch { cases, default, .. } => {
                self.tails(cases.iter().map(|(_, body)| body).chain(default), &whole);
            }
            ExprKind::Match(subject, arms) => {
                arms.iter().for_each(|arm| self.bind(subject, &arm.case));
                self.tails(arms.iter().map(|arm| &arm.body), &whole);
            }
            ExprKind::Block(block) => self.tails([block], &whole),
            ExprKind::Extern(_) => self.plan.shapes.update(whole.0, |class| class.pinned = expr.ty.element().is_none()),
            ExprKind::Literal(_)
            | ExprKind::Format(_)
            | ExprKind::Query(_)
            | ExprKind::Negate(_)
            | ExprKind::Not(_)
            | ExprKind::Arithmetic(..)
            | ExprKind::And(..)
            | ExprKind::Or(..)
            | ExprKind::IntToFloat(_) => {}
        }
    }
}

impl Flows<'_> {
    fn call(&mut self, callee: FunctionId, arguments: &[Expr], whole: &Slot) {
        for (argument, &param) in arguments.iter().zip(&self.program[callee].params) {
            let (given, wanted) = (self.slot(argument), self.variable(param));
            if self.plan.is_bare(param) {
                self.plan.shapes.unify_inside(given.0, wanted.0, &wanted.1.core());
            } else {
                self.join(&given, &wanted);
            }
        }
        let result = self.result(callee);
        self.join(&result, whole);
    }

    fn closure(&mut self, closure: FunctionId, node: Node) {
        for (position, &param) in self.program[closure].params.iter().enumerate() {
            let param = self.variable(param);
            let slot = self.part(node, Part::Param(position), &param.1);
            self.join(&slot, &param);
        }
        let result = self.result(closure);
        let slot = self.part(node, Part::Result, &result.1);
        self.join(&result, &slot);
    }

    fn builtin(&mut self, builtin: Builtin, operands: &[Expr], expr: &Expr) {
        let (row, whole) = (builtin.row(), self.slot(expr));
        if builtin == Builtin::OrFault {
            return self.give(&operands[0], &whole);
        }
        let Some(receiver) = operands.first() else { return };
        let element = self.element(receiver);
        let callback = operands.iter().zip(row.params).find_map(|(operand, (pass, _))| match operand.kind {
            ExprKind::Closure(closure) if matches!(pass, Pass::Call | Pass::Store) => Some(closure),
            _ => None,
        });
        for (operand, (_, ty)) in operands.iter().zip(row.params).skip(1) {
            match ty {
                Ty::Element => self.give(operand, &element),
                Ty::Elements => {
                    let other = self.element(operand);
                    self.join(&other, &element);
                }
                _ => {}
            }
        }
        match row.result {
            Ty::Element | Ty::Optional(Ty::Element) => self.join(&element, &whole),
            Ty::Elements => {
                let made = self.element(expr);
                self.join(&element, &made);
            }
            _ => {}
        }
        let is_front = |index: &Expr| matches!(index.kind, ExprKind::Literal(Literal::Int(0)));
        if matches!(builtin, Builtin::Remove | Builtin::Insert) && is_front(&operands[1]) {
            let node = self.slot(receiver).0;
            if self.plan.calls.repeats(self.function, expr.id) && !self.plan.shapes.class(node).queue {
                self.plan.shapes.update(node, |class| class.queue = class.may_queue());
                self.plan.shapes.version += usize::from(self.plan.shapes.class(node).queue);
            }
        }
        let Some(closure) = callback else { return };
        let (params, result) = (&self.program[closure].params, self.result(closure));
        match builtin {
            Builtin::Middleware => {
                let next = self.variable(params[1]).0;
                self.plan.shapes.update(next, |class| class.pinned = true);
            }
            Builtin::Transaction => self.join(&result, &whole),
            Builtin::MapEach => {
                let made = self.element(expr);
                self.join(&result, &made);
            }
            Builtin::Reduce => {
                let total = self.variable(params[0]);
                self.give(&operands[1], &whole);
                self.join(&total, &whole);
                self.join(&result, &whole);
            }
            _ => {}
        }
        if let (Some(&item), Type::Array(_)) = (params.last(), &receiver.ty) {
            let item = self.variable(item);
            self.join(&element, &item);
        }
    }

    fn tails<'b>(&mut self, blocks: impl IntoIterator<Item = &'b Block>, whole: &Slot) {
        blocks.into_iter().filter_map(|block| block.tail.as_ref()).for_each(|tail| self.give(tail, whole));
    }

    fn bind(&mut self, subject: &Expr, case: &Case) {
        if let Some(binding) = case.binding {
            let binding = self.variable(binding);
            self.give(subject, &binding);
        }
    }

    fn give(&mut self, value: &Expr, to: &Slot) {
        let from = self.slot(value);
        self.join(&from, to);
    }

    fn join(&mut self, from: &Slot, to: &Slot) {
        self.plan.shapes.flow((from.0, &from.1), (to.0, &to.1));
    }

    fn at(&mut self, site: Site, ty: &Type) -> Slot {
        (self.plan.shapes.make(site, ty), ty.clone())
    }

    fn slot(&mut self, expr: &Expr) -> Slot {
        self.at(Site::Expr(expr.id), &expr.ty)
    }

    fn variable(&mut self, variable: VariableId) -> Slot {
        self.at(Site::Variable(variable), &self.program[variable].ty)
    }

    fn result(&mut self, function: FunctionId) -> Slot {
        self.at(Site::Result(function), &self.program[function].result)
    }

    fn field(&mut self, model: ModelId, position: usize) -> Slot {
        self.at(Site::Field(model, position), &self.program[model].fields[position].ty)
    }

    fn part(&mut self, node: Node, part: Part, ty: &Type) -> Slot {
        (self.plan.shapes.make_part(node, part, ty), ty.clone())
    }

    fn element(&mut self, collection: &Expr) -> Slot {
        let node = self.slot(collection).0;
        self.part(node, Part::Element, collection.ty.element().unwrap_or(&Type::Null))
    }
}
