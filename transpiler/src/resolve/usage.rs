//! Works out what a script does with the value of each call, `&&` and `||`, following it through
//! variables, parameters and results. The checker's warnings use this to tell a value that is meant
//! from one that nothing looks at.

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Binding, DeclarationId, DeclarationKind, Names, Predeclared};
use crate::load::Script;
use crate::span::Span;
use crate::syntax::*;

/// All that is done with a value, wherever it goes.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct Uses {
    /// As a condition, or for being null.
    pub tested: bool,
    /// By `is`, or by `try`.
    pub classified: bool,
    /// Printed, stored, passed on or calculated with.
    pub read: bool,
}

/// Where the value of an expression goes first.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Goal {
    Nowhere,
    /// Its members or elements are wanted.
    Opened,
    Returned,
    Elsewhere,
}

#[derive(Debug, Clone, Default)]
pub struct Usage {
    expressions: FxHashMap<Span, (Goal, Uses)>,
    variables: FxHashMap<DeclarationId, Uses>,
    /// The `x` of `!x || x is Error`.
    classified_next: FxHashSet<Span>,
}

impl Usage {
    /// For a call, an `&&` or an `||`.
    pub fn of_expression(&self, span: Span) -> (Goal, Uses) {
        self.expressions
            .get(&span)
            .copied()
            .unwrap_or((Goal::Nowhere, Uses::default()))
    }

    pub fn of_variable(&self, id: DeclarationId) -> Uses {
        self.variables.get(&id).copied().unwrap_or_default()
    }

    /// Whether the next operand of the same condition tests this variable with `is`.
    pub fn is_classified_next(&self, span: Span) -> bool {
        self.classified_next.contains(&span)
    }
}

/// What takes a value.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Sink<'a> {
    Dropped,
    Tested,
    Classified,
    Read,
    Opened,
    Variable(DeclarationId),
    /// The parameter of a function at this position.
    Argument(DeclarationId, usize),
    /// The calls of a function.
    Result(DeclarationId),
    /// The calls of every method of this name.
    Method(&'a str),
    /// What calls the function literal at this place.
    Callback(Span),
}

pub fn find(script: &Script, names: &Names) -> Usage {
    let mut walk = Walk {
        names,
        sources: FxHashMap::default(),
        found: Vec::new(),
        next: Vec::new(),
        result: None,
    };
    script
        .modules
        .iter()
        .for_each(|module| walk.block(&module.syntax.body, Sink::Dropped));
    let tested = walk.reaching(&[Sink::Tested]);
    let classified = walk.reaching(&[Sink::Classified]);
    let read = walk.reaching(&[Sink::Read, Sink::Opened]);
    let uses = |sink: Sink| Uses {
        tested: tested.contains(&sink),
        classified: classified.contains(&sink),
        read: read.contains(&sink),
    };
    let goal = |sink: Sink| match sink {
        Sink::Dropped => Goal::Nowhere,
        Sink::Opened => Goal::Opened,
        Sink::Result(_) | Sink::Method(_) | Sink::Callback(_) => Goal::Returned,
        Sink::Tested | Sink::Classified | Sink::Read | Sink::Variable(_) | Sink::Argument(..) => {
            Goal::Elsewhere
        }
    };
    let variables = (0..names.declarations.len() as u32).map(DeclarationId);
    Usage {
        expressions: walk
            .found
            .iter()
            .map(|&(span, sink)| (span, (goal(sink), uses(sink))))
            .collect(),
        variables: variables.map(|id| (id, uses(Sink::Variable(id)))).collect(),
        classified_next: walk.next.iter().copied().collect(),
    }
}

struct Walk<'a> {
    names: &'a Names,
    /// For each sink, those that hand their values to it.
    sources: FxHashMap<Sink<'a>, Vec<Sink<'a>>>,
    found: Vec<(Span, Sink<'a>)>,
    next: Vec<Span>,
    /// Of the innermost function.
    result: Option<Sink<'a>>,
}

impl<'a> Walk<'a> {
    fn reaching(&self, ends: &[Sink<'a>]) -> FxHashSet<Sink<'a>> {
        let mut seen = FxHashSet::default();
        let mut pending = ends.to_vec();
        while let Some(sink) = pending.pop() {
            if seen.insert(sink) {
                pending.extend(self.sources.get(&sink).into_iter().flatten());
            }
        }
        seen
    }

    fn link(&mut self, source: Sink<'a>, sink: Sink<'a>) {
        self.sources.entry(sink).or_default().push(source);
    }

    fn declaration(&self, expr: &Expr) -> Option<DeclarationId> {
        match &expr.kind {
            ExprKind::Name(name) | ExprKind::Member { name, .. } => {
                self.names.declaration(name.span)
            }
            _ => None,
        }
    }

    fn block(&mut self, block: &'a Block, sink: Sink<'a>) {
        for (position, stmt) in block.stmts.iter().enumerate() {
            self.stmt(
                stmt,
                if position + 1 == block.stmts.len() {
                    sink
                } else {
                    Sink::Dropped
                },
            );
        }
    }

    fn stmt(&mut self, stmt: &'a Stmt, sink: Sink<'a>) {
        match &stmt.kind {
            StmtKind::Declare {
                name,
                value: Some(value),
                ..
            } => self.bind(self.names.declaration(name.span), value),
            StmtKind::Assign { target, op, value } => {
                let variable = self.declaration(target).filter(|_| op.is_none());
                self.expr(target, Sink::Dropped);
                self.bind(variable, value);
            }
            StmtKind::Expr(expr) => self.expr(expr, sink),
            StmtKind::While { condition, body } => {
                self.expr(condition, Sink::Tested);
                self.block(body, Sink::Dropped);
            }
            StmtKind::ForIn { source, body, .. } => {
                self.expr(source, Sink::Opened);
                self.block(body, Sink::Dropped);
            }
            StmtKind::For {
                init,
                condition,
                step,
                body,
            } => {
                init.iter()
                    .chain(step)
                    .for_each(|stmt| self.stmt(stmt, Sink::Dropped));
                condition
                    .iter()
                    .for_each(|condition| self.expr(condition, Sink::Tested));
                self.block(body, Sink::Dropped);
            }
            StmtKind::Return(Some(value)) => self.expr(value, self.result.unwrap_or(Sink::Dropped)),
            StmtKind::Defer(body) | StmtKind::Test { body, .. } => self.block(body, Sink::Dropped),
            StmtKind::Require(condition)
            | StmtKind::Ensure(condition)
            | StmtKind::Assert(condition) => {
                self.expr(condition, Sink::Tested);
            }
            StmtKind::Declare { value: None, .. }
            | StmtKind::Import(_)
            | StmtKind::Extern { .. } => {}
            StmtKind::Return(None)
            | StmtKind::Break
            | StmtKind::Continue
            | StmtKind::Invalid { .. } => {}
        }
    }

    fn bind(&mut self, variable: Option<DeclarationId>, value: &'a Expr) {
        match (variable, &value.kind) {
            (Some(id), ExprKind::Function(function)) => {
                for (position, param) in function.params.iter().enumerate() {
                    let param = self
                        .names
                        .declaration(param.name.span)
                        .map_or(Sink::Read, Sink::Variable);
                    self.link(Sink::Argument(id, position), param);
                }
                self.function(function, Sink::Result(id));
            }
            _ => self.expr(value, variable.map_or(Sink::Read, Sink::Variable)),
        }
    }

    fn function(&mut self, function: &'a Function, result: Sink<'a>) {
        let outer = self.result.replace(result);
        function
            .params
            .iter()
            .flat_map(|param| &param.default)
            .for_each(|default| self.expr(default, Sink::Read));
        self.block(&function.body, result);
        self.result = outer;
    }

    fn expr(&mut self, expr: &'a Expr, sink: Sink<'a>) {
        if let Some(id) = self.declaration(expr) {
            return self.link(Sink::Variable(id), sink);
        }
        match &expr.kind {
            ExprKind::Null
            | ExprKind::Bool(_)
            | ExprKind::Int(_)
            | ExprKind::Float(_)
            | ExprKind::Str(_) => {}
            ExprKind::Name(_) | ExprKind::This | ExprKind::Enum(_) | ExprKind::Type(_) => {}
            ExprKind::Interpolation(pieces) => {
                self.read(pieces.iter().filter_map(|piece| match piece {
                    Piece::Value(value, _) => Some(value),
                    Piece::Text(_) => None,
                }))
            }
            ExprKind::Array(items) => self.read(items),
            ExprKind::Map(entries) => {
                self.read(entries.iter().flat_map(|(key, value)| [key, value]))
            }
            ExprKind::Function(function) => self.function(function, Sink::Callback(expr.span)),
            ExprKind::Model(model) => {
                for method in model.methods.iter().chain(&model.constructors) {
                    self.function(&method.function, Sink::Method(&method.name.text));
                }
            }
            ExprKind::Member { base, optional, .. } => {
                self.expr(base, if *optional { Sink::Read } else { Sink::Opened })
            }
            ExprKind::Index(base, index) => {
                self.expr(base, Sink::Opened);
                self.expr(index, Sink::Read);
            }
            ExprKind::Call(callee, arguments) => {
                self.found.push((expr.span, sink));
                self.call(callee, arguments, sink);
            }
            ExprKind::Query(query) => {
                query
                    .conditions
                    .iter()
                    .for_each(|condition| self.expr(condition, Sink::Tested));
                self.read(query.limit.iter().chain(&query.offset));
            }
            ExprKind::Negate(operand) => self.expr(operand, Sink::Read),
            ExprKind::Not(operand) => self.expr(operand, Sink::Tested),
            ExprKind::Try(operand) | ExprKind::Is(operand, _) => {
                self.expr(operand, Sink::Classified)
            }
            ExprKind::Binary(operator, left, right) => {
                self.found.extend(
                    matches!(operator, Operator::And | Operator::Or).then_some((expr.span, sink)),
                );
                self.binary(*operator, left, right, sink);
            }
            ExprKind::Range { start, end, .. } => {
                self.read(start.iter().chain(end).map(|bound| &**bound))
            }
            ExprKind::If(condition, then, otherwise) => {
                self.expr(condition, Sink::Tested);
                std::iter::once(then)
                    .chain(otherwise)
                    .for_each(|branch| self.block(branch, one_of_several(sink)));
            }
            ExprKind::Switch(switch) => self.switch(switch, sink),
        }
    }

    fn read(&mut self, exprs: impl IntoIterator<Item = &'a Expr>) {
        exprs
            .into_iter()
            .for_each(|expr| self.expr(expr, Sink::Read));
    }

    fn binary(&mut self, operator: Operator, left: &'a Expr, right: &'a Expr, sink: Sink<'a>) {
        let has_null = [left, right]
            .iter()
            .any(|side| matches!(side.kind, ExprKind::Null));
        let (left_sink, right_sink) = match operator {
            Operator::And | Operator::Or => {
                let tested = outer_operand(left, |_, last| last);
                if let ExprKind::Is(subject, _) = &outer_operand(right, |first, _| first).kind
                    && self
                        .declaration(subject)
                        .is_some_and(|id| self.declaration(tested) == Some(id))
                {
                    self.next.push(tested.span);
                }
                (Sink::Tested, Sink::Tested)
            }
            Operator::Coalesce => (Sink::Tested, one_of_several(sink)),
            Operator::Compare(_) if has_null => (Sink::Tested, Sink::Tested),
            Operator::Compare(_) | Operator::Arithmetic(_) => (Sink::Read, Sink::Read),
        };
        self.expr(left, left_sink);
        self.expr(right, right_sink);
    }

    fn switch(&mut self, switch: &'a Switch, sink: Sink<'a>) {
        let mut subject = Sink::Read;
        for pattern in switch.cases.iter().flat_map(|case| &case.patterns) {
            match pattern {
                Pattern::Value(value) => self.expr(value, Sink::Read),
                Pattern::Is(_) => subject = Sink::Classified,
            }
        }
        self.expr(&switch.subject, subject);
        let bodies = switch
            .cases
            .iter()
            .map(|case| &case.body)
            .chain(&switch.default);
        bodies.for_each(|body| self.block(body, one_of_several(sink)));
    }

    fn call(&mut self, callee: &'a Expr, arguments: &'a [Expr], sink: Sink<'a>) {
        let mut callback_result = Sink::Dropped;
        match (self.declaration(callee), &callee.kind) {
            (Some(id), _) if self.names[id].kind == DeclarationKind::Function => {
                self.link(Sink::Result(id), sink);
                return (0..)
                    .zip(arguments)
                    .for_each(|(position, value)| self.expr(value, Sink::Argument(id, position)));
            }
            (Some(id), _) => self.link(Sink::Result(id), sink),
            (None, ExprKind::Member { name, .. }) => {
                self.link(Sink::Method(&name.text), sink);
                self.expr(callee, Sink::Read);
                callback_result = match name.text.as_str() {
                    "filter" | "find" | "any" | "all" => Sink::Tested,
                    "sortBy" => Sink::Read,
                    "map" | "reduce" | "transaction" => sink,
                    _ => Sink::Dropped,
                };
            }
            (None, ExprKind::Name(name))
                if self.names.binding(name) == Some(Binding::Predeclared(Predeclared::Boolean)) =>
            {
                return arguments
                    .iter()
                    .for_each(|argument| self.expr(argument, Sink::Tested));
            }
            (None, _) => self.expr(callee, Sink::Read),
        }
        if let Some(callback) = arguments
            .last()
            .filter(|_| callback_result != Sink::Dropped)
        {
            self.link(
                self.declaration(callback)
                    .map_or(Sink::Callback(callback.span), Sink::Result),
                callback_result,
            );
        }
        self.read(arguments);
    }
}

/// A branch may be null where the whole is opened, since another branch may be the one that runs.
fn one_of_several(sink: Sink) -> Sink {
    if sink == Sink::Opened {
        Sink::Read
    } else {
        sink
    }
}

/// The first or the last operand of a condition, without its `!`.
fn outer_operand<'e>(expr: &'e Expr, pick: fn(&'e Expr, &'e Expr) -> &'e Expr) -> &'e Expr {
    match &expr.kind {
        ExprKind::Not(operand) => outer_operand(operand, pick),
        ExprKind::Binary(Operator::And | Operator::Or, left, right) => {
            outer_operand(pick(left, right), pick)
        }
        _ => expr,
    }
}
