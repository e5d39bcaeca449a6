//! Which variables a statement may change, also through other names and through the functions that
//! it calls.
//!
//! After `const first = rows[0]`, `first.push(1)` changes a part of `rows`. After
//! `const some = rows.filter(f)`, `some.sort()` does not. The order of statements plays no part.

use std::collections::BTreeSet;

use rustc_hash::{FxHashMap, FxHashSet};

use super::effects::Effects;
use crate::builtins::{Builtin, Effect, Param, Pass};
use crate::ir::*;
use crate::simplify::facts::Facts;

/// Something that a variable leads to.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Part {
    /// The variable itself, which an assignment changes.
    Name(VariableId),
    /// The array, map, instance or function that it holds.
    Whole(VariableId),
    /// Any of those further inside.
    Inside(VariableId),
}

pub type Parts = FxHashSet<Part>;

impl Part {
    pub fn variable(self) -> VariableId {
        let (Part::Name(variable) | Part::Whole(variable) | Part::Inside(variable)) = self;
        variable
    }
}

/// What a value may be, and what it may hold at any depth. A new array is nothing that has a name.
#[derive(Debug, Clone, Default)]
struct Value {
    is: Parts,
    holds: Parts,
}

impl Value {
    fn element(&self) -> Value {
        Value {
            is: self.holds.clone(),
            holds: self.holds.clone(),
        }
    }

    /// A new container with this in it.
    fn wrapped(&self) -> Value {
        Value {
            is: Parts::default(),
            holds: &self.is | &self.holds,
        }
    }

    /// Gives whether it grew.
    fn add(&mut self, other: &Value) -> bool {
        let before = self.is.len() + self.holds.len();
        self.is.extend(&other.is);
        self.holds.extend(&other.holds);
        self.is.len() + self.holds.len() > before
    }
}

/// What a call does, in terms of the function's parameters and of the variables around it.
#[derive(Debug, Clone, Default)]
struct Summary {
    result: Value,
    changed: Parts,
    effects: Effects,
}

#[derive(Default)]
pub struct Changes {
    values: FxHashMap<VariableId, Value>,
    summaries: FxHashMap<FunctionId, Summary>,
    /// The closures that a call of a function value of each type may run.
    closures: FxHashMap<Type, FxHashSet<FunctionId>>,
    /// The routes and middleware, any of which `server.request` may run.
    handlers: BTreeSet<FunctionId>,
    has_grown: bool,
}

impl Changes {
    pub fn of(program: &Program, facts: &Facts) -> Changes {
        let mut changes = Changes {
            has_grown: true,
            ..Changes::default()
        };
        // The sets only grow, and the program has only so many parts.
        while std::mem::take(&mut changes.has_grown) {
            for &function in facts
                .live
                .iter()
                .rev()
                .filter(|id| program[**id].kind != FunctionKind::Test)
            {
                let mut walk = Walk {
                    program,
                    facts,
                    changes: &mut changes,
                    done: Summary::default(),
                };
                walk.block(&program[function].body);
                let done = walk.done;
                let summary = changes.summaries.entry(function).or_default();
                let before = (summary.changed.len(), summary.effects);
                summary.changed.extend(done.changed);
                summary.effects.add(done.effects);
                changes.has_grown |= summary.result.add(&done.result)
                    || before != (summary.changed.len(), summary.effects);
            }
        }
        changes
    }

    /// What a top-level statement that names these variables may change, and what else it does.
    pub fn by_statement(
        &mut self,
        program: &Program,
        facts: &Facts,
        stmt: &Stmt,
        named: &FxHashSet<VariableId>,
    ) -> (Parts, Effects) {
        let mut walk = Walk {
            program,
            facts,
            changes: self,
            done: Summary::default(),
        };
        walk.stmt(stmt);
        let Summary {
            mut changed,
            effects,
            ..
        } = walk.done;
        // A call of a function value was taken for one of each closure of its type.
        let within_reach: Parts = named
            .iter()
            .flat_map(|variable| self.seen_through(*variable))
            .collect();
        changed.retain(|part| within_reach.contains(part));
        (changed, effects)
    }

    /// The parts whose change may show in a variable.
    pub fn seen_through(&self, variable: VariableId) -> Parts {
        let mut parts = self.value_of(variable).wrapped().holds;
        parts.insert(Part::Name(variable));
        parts
    }

    fn value_of(&self, variable: VariableId) -> Value {
        let mut value = self.values.get(&variable).cloned().unwrap_or_default();
        value.is.insert(Part::Whole(variable));
        value.holds.insert(Part::Inside(variable));
        value
    }

    /// Notes that each of the parts may also be, and hold, what `more` is and holds.
    fn widen(&mut self, parts: &Parts, more: &Value) {
        if more.is.is_empty() && more.holds.is_empty() {
            return;
        }
        let wrapped = more.wrapped();
        for part in parts {
            let more = if matches!(part, Part::Inside(_)) {
                &wrapped
            } else {
                more
            };
            self.has_grown |= self.values.entry(part.variable()).or_default().add(more);
        }
    }
}

/// Goes through one body or one statement.
struct Walk<'a> {
    program: &'a Program,
    facts: &'a Facts,
    changes: &'a mut Changes,
    done: Summary,
}

impl Visit for Walk<'_> {
    fn stmt(&mut self, stmt: &Stmt) {
        match &stmt.kind {
            StmtKind::Let(variable, Some(value)) => {
                let value = self.value(value);
                self.give(*variable, &value);
            }
            StmtKind::Assign { target, value } | StmtKind::Update { target, value, .. } => {
                let value = self.value(value);
                self.assign(target, &value);
            }
            StmtKind::For {
                item,
                source: Iterable::Each(source),
                body,
                ..
            } => {
                let element = self.value(source).element();
                self.give(*item, &element);
                self.block(body);
            }
            StmtKind::Return(Some(value)) => {
                let value = self.value(value);
                self.done.result.add(&value);
            }
            _ => walk_stmt(self, stmt),
        }
    }

    fn expr(&mut self, expr: &Expr) {
        self.value(expr);
    }
}

impl Walk<'_> {
    fn give(&mut self, variable: VariableId, value: &Value) {
        if is_reference(&self.program[variable].ty) {
            self.changes
                .widen(&Parts::from_iter([Part::Whole(variable)]), value);
        }
    }

    fn assign(&mut self, target: &Expr, value: &Value) {
        match &target.kind {
            ExprKind::Narrow(inner) => self.assign(inner, value),
            ExprKind::Variable(variable) => {
                self.done.changed.insert(Part::Name(*variable));
                self.give(*variable, value);
            }
            ExprKind::Field(base, _) | ExprKind::Index(base, _) | ExprKind::Lookup(base, _) => {
                if let ExprKind::Index(_, key) | ExprKind::Lookup(_, key) = &target.kind {
                    self.expr(key);
                }
                let container = self.value(base);
                self.store(&container, value);
            }
            _ => self.expr(target),
        }
    }

    fn store(&mut self, container: &Value, element: &Value) {
        self.done.changed.extend(&container.is);
        self.changes.widen(&container.is, &element.wrapped());
        let inside = container
            .is
            .iter()
            .map(|part| Part::Inside(part.variable()))
            .collect();
        self.changes.widen(
            &element.is,
            &Value {
                is: inside,
                holds: Parts::default(),
            },
        );
    }

    fn value(&mut self, expr: &Expr) -> Value {
        let value = match &expr.kind {
            ExprKind::Variable(variable) if is_reference(&expr.ty) => {
                self.changes.value_of(*variable)
            }
            ExprKind::Array(items) | ExprKind::Construct(_, items) => self.any_of(items).wrapped(),
            ExprKind::Map(entries) => self
                .any_of(entries.iter().flat_map(|(key, value)| [key, value]))
                .wrapped(),
            ExprKind::Field(base, _) => self.value(base).element(),
            ExprKind::Index(base, key) | ExprKind::Lookup(base, key) => {
                self.any_of([&**base, key]).element()
            }
            ExprKind::Widen(operand) | ExprKind::Narrow(operand) | ExprKind::Try(operand) => {
                self.value(operand)
            }
            ExprKind::Coalesce(value, fallback) => self.any_of([&**value, fallback]),
            ExprKind::Closure(closure) => {
                let closures = self.changes.closures.entry(expr.ty.clone()).or_default();
                self.changes.has_grown |= closures.insert(*closure);
                self.captured_by(*closure)
            }
            ExprKind::Call(function, arguments) => {
                let arguments: Vec<Value> = arguments
                    .iter()
                    .map(|argument| self.value(argument))
                    .collect();
                self.call(*function, &arguments)
            }
            ExprKind::CallValue(callee, arguments) => self.call_value(callee, arguments),
            ExprKind::Builtin(builtin, operands) => self.builtin(expr, *builtin, operands),
            ExprKind::If(condition, then, otherwise) => {
                self.expr(condition);
                self.tails([then].into_iter().chain(otherwise))
            }
            ExprKind::Switch {
                subject,
                cases,
                default,
            } => {
                self.expr(subject);
                self.tails(cases.iter().map(|(_, body)| body).chain(default))
            }
            ExprKind::Block(block) => self.tails([block]),
            _ => {
                if matches!(expr.kind, ExprKind::Query(_)) {
                    self.done.effects.add(Effects::DATABASE);
                }
                walk_expr(self, expr);
                Value::default()
            }
        };
        if is_reference(&expr.ty) {
            value
        } else {
            Value::default()
        }
    }

    fn any_of<'e>(&mut self, exprs: impl IntoIterator<Item = &'e Expr>) -> Value {
        let mut any = Value::default();
        for expr in exprs {
            any.add(&self.value(expr));
        }
        any
    }

    fn tails<'e>(&mut self, blocks: impl IntoIterator<Item = &'e Block>) -> Value {
        let mut any = Value::default();
        for block in blocks {
            block.stmts.iter().for_each(|stmt| self.stmt(stmt));
            any.add(&self.any_of(block.tail.as_deref()));
        }
        any
    }

    fn captured_by(&self, closure: FunctionId) -> Value {
        let holds = self
            .facts
            .free_variables(closure)
            .flat_map(|variable| self.changes.seen_through(variable));
        Value {
            is: Parts::default(),
            holds: holds.collect(),
        }
    }

    fn call(&mut self, function: FunctionId, arguments: &[Value]) -> Value {
        let Some(summary) = self.changes.summaries.get(&function).cloned() else {
            return Value::default();
        };
        let params = &self.program[function].params;
        let own = self.facts.declared_by(function);
        // The function's own variables mean nothing to its caller, and its parameters are the
        // arguments.
        let for_caller = |parts: &Parts| {
            let mut outer = Parts::default();
            for part in parts {
                let argument = params
                    .iter()
                    .position(|param| *param == part.variable())
                    .and_then(|at| arguments.get(at));
                match (part, argument) {
                    (Part::Whole(_), Some(argument)) => outer.extend(&argument.is),
                    (Part::Inside(_), Some(argument)) => outer.extend(&argument.holds),
                    _ if own.is_some_and(|own| own.contains(&part.variable())) => {}
                    _ => outer.extend([*part]),
                }
            }
            outer
        };
        let value_for_caller = |value: &Value| Value {
            is: for_caller(&value.is),
            holds: for_caller(&value.holds),
        };
        for (param, argument) in params.iter().zip(arguments) {
            if let Some(gained) = self.changes.values.get(param).map(value_for_caller) {
                self.changes.widen(&argument.is, &gained);
            }
        }
        self.done.changed.extend(for_caller(&summary.changed));
        self.done.effects.add(summary.effects);
        value_for_caller(&summary.result)
    }

    fn call_value(&mut self, callee: &Expr, arguments: &[Expr]) -> Value {
        let function = self.value(callee);
        let arguments: Vec<Value> = arguments
            .iter()
            .map(|argument| self.value(argument))
            .collect();
        let mut result = function.element();
        let mut closures = Vec::from_iter(
            self.changes
                .closures
                .get(&callee.ty)
                .into_iter()
                .flatten()
                .copied(),
        );
        closures.sort_unstable();
        for closure in closures {
            result.add(&self.call(closure, &arguments));
            // What a closure keeps of the call that made it, such as a counter, has no name but the
            // closure's.
            let changed = self
                .changes
                .summaries
                .get(&closure)
                .into_iter()
                .flat_map(|summary| &summary.changed);
            let kept = self
                .facts
                .free_variables(closure)
                .filter(|kept| self.program[*kept].kind == VariableKind::Local);
            let kept: FxHashSet<VariableId> = kept.collect();
            if changed
                .into_iter()
                .any(|part| kept.contains(&part.variable()))
            {
                self.done.changed.extend(function.wrapped().holds);
            }
        }
        result
    }

    fn builtin(&mut self, expr: &Expr, builtin: Builtin, operands: &[Expr]) -> Value {
        let row = builtin.row();
        self.done.effects.add(Effects::of(builtin, expr.span));
        let mut values = Vec::new();
        let mut result = Value::default();
        for (Param { pass, .. }, operand) in row.params.iter().zip(operands) {
            let value = match operand.kind {
                ExprKind::Closure(closure) if *pass == Pass::Call || builtin == Builtin::Defer => {
                    // Its arguments are elements of the operands before it, or those operands, as
                    // in `reduce`.
                    let mut argument = Value {
                        is: result.holds.clone(),
                        holds: result.holds.clone(),
                    };
                    argument.add(&result);
                    let given =
                        self.call(closure, &vec![argument; self.program[closure].params.len()]);
                    if self.program[closure].result.core() == expr.ty.core() {
                        given
                    } else {
                        given.wrapped()
                    }
                }
                ExprKind::Closure(closure) if *pass == Pass::Store => {
                    if row.receiver().is_some() {
                        self.changes.has_grown |= self.changes.handlers.insert(closure);
                    }
                    self.captured_by(closure)
                }
                _ => self.value(operand),
            };
            let gives_element = operand.ty == Type::Json
                || operand
                    .ty
                    .element()
                    .is_some_and(|element| element.core().includes(&expr.ty.core()));
            match pass {
                Pass::Keep | Pass::Call => result.add(&value),
                _ if gives_element => result.add(&value.element()),
                _ if operand.ty.element().is_some() && builtin != Builtin::ToJson => {
                    result.add(&value.element().wrapped())
                }
                _ => result.add(&value.wrapped()),
            };
            values.push(value);
        }
        if builtin == Builtin::LocalRequest {
            for handler in self.changes.handlers.clone() {
                self.call(handler, &[]);
            }
        }
        let sets_up = row.has(Effect::World)
            && operands
                .first()
                .is_some_and(|receiver| matches!(receiver.ty, Type::Library(..)));
        let changes_receiver = row.takes(Pass::Change);
        if let [receiver, given @ ..] = values.as_slice()
            && (changes_receiver || sets_up || row.has(Effect::ChangesJson))
        {
            self.done.changed.extend(&receiver.is);
            given.iter().for_each(|given| self.store(receiver, given));
        }
        result
    }
}

fn is_reference(ty: &Type) -> bool {
    use Type::{Bool, Enum, Float, Int, Never, Null, Position, Str};
    ty.members().iter().any(|member| {
        !matches!(
            member,
            Never | Null | Bool | Int | Float | Str | Enum(_) | Position
        )
    })
}
