//! Follows one call through its statements. An assignment to a variable replaces what that held.

use super::{Analysis, CallId, Cell, Locals, Origin, Value, posted_part};
use crate::ir::{
    Block, Expr, ExprKind, FunctionId, Iterable, Piece, Stmt, StmtKind, Type, VariableId,
    VariableKind,
};
use crate::span::Span;

pub struct Run<'r, 'p> {
    pub analysis: &'r mut Analysis<'p>,
    pub call: CallId,
    /// Absent where the run cannot get.
    locals: Option<Locals>,
    /// The loops around this point.
    loops: Vec<Span>,
    /// The callbacks around this point, with what each has returned.
    callbacks: Vec<(Span, Value)>,
}

pub fn body(analysis: &mut Analysis, call: CallId) {
    let function = &analysis.program[analysis.calls[call.0].function];
    let mut run = Run {
        analysis,
        call,
        locals: Some(Locals::new()),
        loops: Vec::new(),
        callbacks: Vec::new(),
    };
    for (position, &param) in function.params.iter().enumerate() {
        let argument = run.analysis.get(Cell::Argument(call, position));
        run.declare(param, argument);
    }
    run.block(&function.body);
}

impl Run<'_, '_> {
    fn block(&mut self, block: &Block) -> Value {
        for stmt in &block.stmts {
            if let StmtKind::Functions(functions) = &stmt.kind {
                self.analysis
                    .declared
                    .extend(functions.iter().map(|&function| (self.call, function)));
            }
        }
        for stmt in &block.stmts {
            if self.locals.is_some() {
                self.stmt(stmt);
            }
        }
        block
            .tail
            .as_ref()
            .map(|tail| self.expr(tail))
            .unwrap_or_default()
    }

    fn stmt(&mut self, stmt: &Stmt) {
        match &stmt.kind {
            StmtKind::Let(variable, value) => {
                let value = value
                    .as_ref()
                    .map(|value| self.expr(value))
                    .unwrap_or_default();
                self.declare(*variable, value);
            }
            StmtKind::Assign { target, value } => {
                let value = self.expr(value);
                self.assign(target, value);
            }
            StmtKind::Update { target, value, .. } => {
                let value = self.joined([target, value]);
                self.assign(target, value);
            }
            StmtKind::Expr(expr) | StmtKind::LetElse { subject: expr, .. } => drop(self.expr(expr)),
            StmtKind::While {
                condition,
                body,
                step,
            } => self.repeat(stmt.span, |run| {
                run.expr(condition);
                run.block(body);
                step.iter().for_each(|step| run.stmt(step));
            }),
            StmtKind::For {
                item, source, body, ..
            } => {
                let source = match source {
                    Iterable::Range { start, end, .. } => self.joined([start, end]),
                    Iterable::Each(source) => self.expr(source),
                };
                self.repeat(stmt.span, |run| {
                    let elements = run.analysis.elements(&source);
                    run.declare(*item, elements);
                    run.block(body);
                });
            }
            StmtKind::Return(value) => {
                let value = value
                    .as_ref()
                    .map(|value| self.expr(value))
                    .unwrap_or_default();
                self.give(value);
            }
            StmtKind::Break | StmtKind::Continue => self.end_pass(self.loops.last().copied()),
            StmtKind::Functions(_) => {}
        }
    }

    fn give(&mut self, value: Value) {
        match self.callbacks.last_mut() {
            Some((_, returned)) => returned.extend(value),
            None => self.analysis.add(Cell::Result(self.call), &value),
        }
        self.end_pass(self.callbacks.last().map(|(span, _)| *span));
    }

    /// Follows one pass, from all that earlier passes have left. If it leaves more, the call is
    /// followed again.
    fn repeat(&mut self, span: Span, pass: impl FnOnce(&mut Self)) {
        let Some(entry) = self.locals.take() else {
            return;
        };
        merge(
            self.analysis.loops.entry((span, self.call)).or_default(),
            entry,
        );
        self.locals = self.analysis.loops.get(&(span, self.call)).cloned();
        self.loops.push(span);
        pass(self);
        self.loops.pop();
        self.end_pass(Some(span));
        self.locals = self.analysis.loops.get(&(span, self.call)).cloned();
    }

    fn end_pass(&mut self, of_loop: Option<Span>) {
        if let (Some(locals), Some(span)) = (self.locals.take(), of_loop)
            && merge(
                self.analysis.loops.entry((span, self.call)).or_default(),
                locals,
            )
        {
            self.analysis.wake(self.call);
        }
    }

    /// A closure that a built-in calls at once is followed like the body of a loop. Gives its
    /// results.
    pub fn callback(&mut self, closure: &Expr, arguments: &[Value]) -> Value {
        let ExprKind::Closure(function) = closure.kind else {
            return Value::new();
        };
        let function = &self.analysis.program[function];
        self.callbacks.push((closure.span, Value::new()));
        self.repeat(closure.span, |run| {
            function
                .params
                .iter()
                .zip(arguments)
                .for_each(|(&param, value)| run.declare(param, value.clone()));
            run.block(&function.body);
        });
        self.callbacks
            .pop()
            .map(|(_, returned)| returned)
            .unwrap_or_default()
    }

    fn declare(&mut self, variable: VariableId, value: Value) {
        let declared = &self.analysis.program[variable];
        if matches!(declared.kind, VariableKind::Global(_)) {
            self.analysis.add(Cell::Global(variable), &value);
        } else if let Some(locals) = self.locals.as_mut().filter(|_| !declared.ty.is_copy()) {
            self.analysis
                .add(Cell::Variable(self.call, variable), &value);
            locals.insert(variable, value);
        }
    }

    /// The call that has declared a variable.
    fn owner(&mut self, variable: VariableId) -> Option<CallId> {
        if self
            .locals
            .as_ref()
            .is_some_and(|locals| locals.contains_key(&variable))
        {
            return Some(self.call);
        }
        let outer: Vec<CallId> = self.analysis.enclosing(self.call).skip(1).collect();
        outer
            .into_iter()
            .find(|&call| self.analysis.read(Cell::Variable(call, variable)).is_some())
    }

    fn variable(&mut self, variable: VariableId) -> Value {
        if let Some(own) = self
            .locals
            .as_ref()
            .and_then(|locals| locals.get(&variable))
        {
            return own | &self.analysis.get(Cell::Captured(self.call, variable));
        }
        let cell = self
            .owner(variable)
            .map_or(Cell::Global(variable), |owner| {
                Cell::Variable(owner, variable)
            });
        self.analysis.get(cell)
    }

    fn assign(&mut self, target: &Expr, value: Value) {
        let cells: Vec<Cell> = match &target.kind {
            ExprKind::Variable(variable) => {
                match self.owner(*variable).filter(|&owner| owner != self.call) {
                    Some(owner) => vec![
                        Cell::Variable(owner, *variable),
                        Cell::Captured(owner, *variable),
                    ],
                    None => return self.declare(*variable, value),
                }
            }
            ExprKind::Field(base, position) => {
                let Type::Model(model) = base.ty else { return };
                self.expr(base)
                    .into_iter()
                    .map(|origin| Cell::Field(origin, model, *position))
                    .collect()
            }
            ExprKind::Index(base, key) | ExprKind::Lookup(base, key) => {
                self.expr(key);
                self.expr(base).into_iter().map(Cell::Elements).collect()
            }
            ExprKind::Narrow(whole) => return self.assign(whole, value),
            _ => return,
        };
        for cell in cells {
            self.analysis.add(cell, &value);
        }
    }

    pub fn expr(&mut self, expr: &Expr) -> Value {
        let value = self.origins(expr);
        if expr.ty == Type::Never {
            self.locals = None;
        }
        if expr.ty.is_copy() {
            Value::new()
        } else {
            value
        }
    }

    fn origins(&mut self, expr: &Expr) -> Value {
        match &expr.kind {
            ExprKind::Literal(_) | ExprKind::Extern(_) => Value::new(),
            ExprKind::Variable(variable) => self.variable(*variable),
            ExprKind::Array(elements) => {
                let elements = self.joined(elements);
                self.container(expr.span, &elements)
            }
            ExprKind::Map(entries) => {
                self.joined(entries.iter().map(|(key, _)| key));
                let values = self.joined(entries.iter().map(|(_, value)| value));
                self.container(expr.span, &values)
            }
            ExprKind::Construct(model, fields) => {
                let instance = Origin::Made(expr.span, self.call);
                for (position, value) in self.each(fields).iter().enumerate() {
                    self.analysis
                        .add(Cell::Field(instance, *model, position), value);
                }
                Value::from([instance])
            }
            ExprKind::Field(base, position) => {
                let instance = self.expr(base);
                let Type::Model(model) = base.ty else {
                    return Value::new();
                };
                self.analysis.field(&instance, model, *position)
            }
            ExprKind::Index(base, key) | ExprKind::Lookup(base, key) => {
                let container = self.expr(base);
                self.expr(key);
                self.analysis.elements(&container)
            }
            ExprKind::Closure(function) => Value::from([Origin::Closure(*function, self.call)]),
            ExprKind::Call(function, arguments) => self.call_named(*function, arguments, expr.span),
            ExprKind::CallValue(callee, arguments) => {
                let callee = self.expr(callee);
                let arguments = self.each(arguments);
                self.call_value(&callee, &arguments, expr.span)
            }
            ExprKind::Builtin(which, operands) => self.builtin(*which, operands, expr),
            ExprKind::Format(pieces) => {
                posted_part(&self.joined(pieces.iter().filter_map(|piece| match piece {
                    Piece::Value(value, _) => Some(value),
                    Piece::Text(_) => None,
                })))
            }
            ExprKind::Query(query) => {
                self.joined(&query.params);
                self.container(expr.span, &Value::new())
            }
            ExprKind::Negate(operand)
            | ExprKind::Not(operand)
            | ExprKind::IntToFloat(operand)
            | ExprKind::Widen(operand)
            | ExprKind::Narrow(operand)
            | ExprKind::Is(operand, _)
            | ExprKind::Try(operand) => self.expr(operand),
            ExprKind::Arithmetic(_, left, right) | ExprKind::Compare(_, left, right) => {
                self.joined([&**left, right])
            }
            ExprKind::And(left, right)
            | ExprKind::Or(left, right)
            | ExprKind::Coalesce(left, right) => {
                let left = self.expr(left);
                &left | &self.either([Some(&**right), None], Self::expr)
            }
            ExprKind::If(condition, then, otherwise) => {
                self.expr(condition);
                self.either([Some(then), otherwise.as_ref()], Self::block)
            }
            ExprKind::Switch {
                subject,
                cases,
                default,
            } => {
                self.expr(subject);
                self.either(
                    cases
                        .iter()
                        .map(|(_, body)| Some(body))
                        .chain([default.as_ref()]),
                    Self::block,
                )
            }
            ExprKind::Match(subject, arms) => {
                self.expr(subject);
                self.either(arms.iter().map(|arm| Some(&arm.body)), Self::block)
            }
            ExprKind::Block(block) => self.block(block),
        }
    }

    /// Follows each branch from here. One that is absent does nothing.
    fn either<'b, B: 'b>(
        &mut self,
        branches: impl IntoIterator<Item = Option<&'b B>>,
        follow: fn(&mut Self, &B) -> Value,
    ) -> Value {
        let entry = self.locals.take();
        let mut exit: Option<Locals> = None;
        let mut value = Value::new();
        for branch in branches {
            self.locals = entry.clone();
            value.extend(
                branch
                    .map(|branch| follow(self, branch))
                    .unwrap_or_default(),
            );
            if let Some(locals) = self.locals.take() {
                merge(exit.get_or_insert_default(), locals);
            }
        }
        self.locals = exit;
        value
    }

    pub fn each(&mut self, exprs: &[Expr]) -> Vec<Value> {
        exprs.iter().map(|expr| self.expr(expr)).collect()
    }

    fn joined<'e>(&mut self, exprs: impl IntoIterator<Item = &'e Expr>) -> Value {
        exprs.into_iter().flat_map(|expr| self.expr(expr)).collect()
    }

    pub fn container(&mut self, span: Span, elements: &Value) -> Value {
        let made = Origin::Made(span, self.call);
        self.analysis.add(Cell::Elements(made), elements);
        Value::from([made])
    }

    fn call_named(&mut self, function: FunctionId, arguments: &[Expr], occurrence: Span) -> Value {
        let arguments = self.each(arguments);
        let outer = self
            .analysis
            .enclosing(self.call)
            .find(|&call| self.analysis.declared.contains(&(call, function)));
        self.analysis.call(function, occurrence, outer, &arguments)
    }

    pub fn call_value(&mut self, callee: &Value, arguments: &[Value], occurrence: Span) -> Value {
        let mut results = Value::new();
        for origin in callee {
            if let Origin::Closure(function, outer) = *origin {
                results.extend(
                    self.analysis
                        .call(function, occurrence, Some(outer), arguments),
                );
            }
        }
        results
    }
}

/// Gives whether some variable may hold more now.
fn merge(known: &mut Locals, other: Locals) -> bool {
    let mut has_grown = false;
    for (variable, value) in other {
        let held = known.entry(variable).or_default();
        has_grown |= !value.is_subset(held);
        held.extend(value);
    }
    has_grown
}
