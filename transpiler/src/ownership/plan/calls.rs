//! Which functions run, who calls whom, when and how often.
//!
//! Script: `names.each(function(name) { greet(name) })`.
//! Result: the closure is a callback, and it and `greet` may run any number of times.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::builtins::{Builtin, Pass};
use crate::ir::{
    Expr, ExprId, ExprKind, FunctionId, FunctionKind, Program, Stmt, StmtKind, Type, VariableId,
    Visit, walk_expr, walk_stmt,
};
use crate::options::Options;

/// How a closure is used where it is written.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Role {
    /// Called before the operation that takes it returns, so it borrows what it uses.
    Callback,
    /// Kept by the runtime: a handler, a job or deferred code.
    Stored(Builtin),
    /// A value like any other.
    Value,
}

/// The top-level statements during which something may happen.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Period {
    pub first: usize,
    pub last: usize,
}

#[derive(Debug, Default)]
pub struct Calls {
    /// The functions that are generated, callees before their callers.
    pub order: Vec<FunctionId>,
    /// What each calls or makes a closure of.
    pub callees: FxHashMap<FunctionId, Vec<FunctionId>>,
    pub recursive: FxHashSet<FunctionId>,
    /// May run any number of times.
    pub repeated: FxHashSet<FunctionId>,
    pub in_loops: FxHashSet<ExprId>,
    pub roles: FxHashMap<FunctionId, Role>,
    /// Closures that a built-in calls, and those among them that `reduce` gives its total to.
    pub of_builtins: FxHashSet<FunctionId>,
    pub totals: FxHashSet<FunctionId>,
    /// Function parameters that are only ever called, and so can be generic.
    pub inline: FxHashSet<VariableId>,
    pub periods: FxHashMap<FunctionId, Period>,
    /// The time of each top level's first statement.
    pub starts: FxHashMap<FunctionId, usize>,
}

impl Calls {
    pub fn of(program: &Program, options: &Options, owned: &FxHashSet<VariableId>) -> Calls {
        let mut calls = Calls::default();
        let mut search = Search::default();
        let entries =
            (0..program.functions.len() as u32)
                .map(FunctionId)
                .filter(|id| match program[*id].kind {
                    FunctionKind::Free | FunctionKind::Method(_) | FunctionKind::Constructor(_) => {
                        program[*id].annotated
                    }
                    FunctionKind::Test | FunctionKind::Extern => true,
                    FunctionKind::TopLevel | FunctionKind::Local | FunctionKind::Closure => false,
                });
        let entries: Vec<FunctionId> = entries.collect();
        let top_levels = program
            .run_order
            .iter()
            .map(|module| program[*module].top_level);
        for id in top_levels.chain(entries.iter().copied()) {
            search.visit(program, id, &mut calls);
        }
        calls.find_roles(program, options, owned);
        calls.find_periods(program, options, &entries);
        calls
    }

    pub fn escapes(&self, function: FunctionId) -> bool {
        self.roles
            .get(&function)
            .is_some_and(|role| *role != Role::Callback)
    }

    /// Whether an expression of the function may be evaluated any number of times.
    pub fn repeats(&self, function: FunctionId, expr: ExprId) -> bool {
        self.repeated.contains(&function) || self.in_loops.contains(&expr)
    }

    /// The functions, and all that they call or make.
    pub fn reached_from(
        &self,
        starts: impl IntoIterator<Item = FunctionId>,
    ) -> FxHashSet<FunctionId> {
        let mut pending: Vec<FunctionId> = starts.into_iter().collect();
        let mut reached = FxHashSet::default();
        while let Some(id) = pending.pop() {
            if reached.insert(id) {
                pending.extend(&self.callees[&id]);
            }
        }
        reached
    }

    /// The tests, and the local functions and closures that are written inside them.
    pub fn in_tests(&self, program: &Program) -> FxHashSet<FunctionId> {
        let mut pending: Vec<FunctionId> = self
            .order
            .iter()
            .copied()
            .filter(|id| program[*id].kind == FunctionKind::Test)
            .collect();
        let is_inner = |id: &&FunctionId| {
            matches!(
                program[**id].kind,
                FunctionKind::Local | FunctionKind::Closure
            )
        };
        let mut found = FxHashSet::default();
        while let Some(id) = pending.pop() {
            if found.insert(id) {
                pending.extend(self.callees[&id].iter().filter(is_inner));
            }
        }
        found
    }

    fn find_roles(&mut self, program: &Program, options: &Options, owned: &FxHashSet<VariableId>) {
        for &id in &self.order.clone() {
            let function = &program[id];
            let generic = !self.recursive.contains(&id) && function.kind != FunctionKind::Closure;
            for &param in function
                .params
                .iter()
                .filter(|_| generic && !options.share_everything)
            {
                let is_function =
                    matches!(program[param].ty, Type::Function(_)) && !owned.contains(&param);
                if is_function && self.is_only_called(program, id, param) {
                    self.inline.insert(param);
                }
            }
            function.body.each_expr(|expr| match &expr.kind {
                ExprKind::Closure(closure) => {
                    self.roles.entry(*closure).or_insert(Role::Value);
                }
                kind => {
                    let roles = self.operand_roles(program, expr);
                    if let ExprKind::Builtin(builtin, _) = kind {
                        let taken = roles
                            .iter()
                            .filter(|(_, role)| *role != Role::Value)
                            .map(|(id, _)| *id);
                        self.totals
                            .extend(taken.clone().filter(|_| *builtin == Builtin::Reduce));
                        self.of_builtins.extend(taken);
                    }
                    self.roles.extend(roles);
                }
            });
        }
    }

    fn operand_roles(&self, program: &Program, expr: &Expr) -> Vec<(FunctionId, Role)> {
        let role = |position: usize| match &expr.kind {
            ExprKind::Builtin(builtin, _) => {
                match builtin.row().params.get(position).map(|param| param.pass) {
                    Some(Pass::Call) => Role::Callback,
                    Some(Pass::Store) => Role::Stored(*builtin),
                    _ => Role::Value,
                }
            }
            ExprKind::Call(callee, _)
                if self.inline.contains(&program[*callee].params[position]) =>
            {
                Role::Callback
            }
            _ => Role::Value,
        };
        let (ExprKind::Builtin(_, operands) | ExprKind::Call(_, operands)) = &expr.kind else {
            return Vec::new();
        };
        let closures = operands
            .iter()
            .enumerate()
            .filter_map(|(position, operand)| match operand.kind {
                ExprKind::Closure(closure) => Some((closure, role(position))),
                _ => None,
            });
        closures.collect()
    }

    /// Whether every use of the parameter calls it, in the function itself or in a built-in's
    /// callback there.
    fn is_only_called(&self, program: &Program, function: FunctionId, param: VariableId) -> bool {
        let mut uses = 0;
        let mut calls = 0;
        let mut elsewhere = false;
        let mut callbacks = Vec::new();
        let is_param =
            |expr: &Expr| matches!(expr.kind, ExprKind::Variable(variable) if variable == param);
        program[function].body.each_expr(|expr| match &expr.kind {
            ExprKind::CallValue(callee, arguments) => {
                // `f(f(x))` borrows an `FnMut` twice.
                let mut nested = false;
                arguments
                    .iter()
                    .for_each(|argument| argument.each(|inner| nested |= is_param(inner)));
                calls += usize::from(is_param(callee) && !nested);
            }
            ExprKind::Builtin(..) => {
                let roles = self.operand_roles(program, expr).into_iter();
                callbacks.extend(
                    roles
                        .filter(|(_, role)| *role == Role::Callback)
                        .map(|(closure, _)| closure),
                );
            }
            _ => uses += usize::from(is_param(expr)),
        });
        for &callee in &self.callees[&function] {
            if callbacks.contains(&callee) {
                elsewhere |= !self.is_only_called(program, callee, param);
            } else if matches!(
                program[callee].kind,
                FunctionKind::Closure | FunctionKind::Local
            ) {
                for inner in self.reached_from([callee]) {
                    program[inner]
                        .body
                        .each_expr(|expr| elsewhere |= is_param(expr));
                }
            }
        }
        uses == calls && !elsewhere
    }

    fn find_periods(&mut self, program: &Program, options: &Options, entries: &[FunctionId]) {
        let mut pending: Vec<(FunctionId, Period)> = Vec::new();
        let mut time = 0;
        for top_level in program
            .run_order
            .iter()
            .map(|module| program[*module].top_level)
        {
            self.starts.insert(top_level, time);
            let body = &program[top_level].body;
            for stmt in &body.stmts {
                let mut finder = Callees::default();
                finder.stmt(stmt);
                pending.extend(finder.all.into_iter().map(|id| {
                    (
                        id,
                        Period {
                            first: time,
                            last: time,
                        },
                    )
                }));
                time += 1;
            }
        }
        for &id in entries {
            if options.target.exports() || program[id].kind == FunctionKind::Test {
                pending.push((
                    id,
                    Period {
                        first: 0,
                        last: usize::MAX,
                    },
                ));
            }
        }
        // The earliest and the latest first, so that most functions are settled at once.
        pending.reverse();
        for _ in 0..2 {
            let mut work = pending.clone();
            while let Some((id, mut period)) = work.pop() {
                if self.escapes(id) {
                    period.last = usize::MAX;
                }
                let known = self.periods.get(&id).copied();
                let first = known.map_or(period.first, |known| known.first.min(period.first));
                let last = known.map_or(period.last, |known| known.last.max(period.last));
                if known != Some(Period { first, last }) {
                    self.periods.insert(id, Period { first, last });
                    work.extend(
                        self.callees[&id]
                            .iter()
                            .map(|callee| (*callee, Period { first, last })),
                    );
                }
            }
            pending.reverse();
        }
        let exported = entries.iter().filter(|_| options.target.exports());
        let often = self
            .repeated
            .iter()
            .chain(&self.recursive)
            .chain(self.roles.keys())
            .chain(exported);
        self.repeated = self.reached_from(often.copied().collect::<Vec<_>>());
    }
}

/// Tarjan's search for cycles of calls, which also gives the order.
#[derive(Default)]
struct Search {
    numbers: FxHashMap<FunctionId, usize>,
    open: Vec<FunctionId>,
    done: FxHashSet<FunctionId>,
}

impl Search {
    fn visit(&mut self, program: &Program, id: FunctionId, calls: &mut Calls) -> usize {
        if let Some(&number) = self.numbers.get(&id) {
            return if self.done.contains(&id) {
                usize::MAX
            } else {
                number
            };
        }
        let number = self.numbers.len();
        let depth = self.open.len();
        self.numbers.insert(id, number);
        self.open.push(id);
        let mut finder = Callees::default();
        finder.block(&program[id].body);
        finder.all.sort_unstable();
        finder.all.dedup();
        calls.repeated.extend(finder.in_loops);
        calls.in_loops.extend(finder.exprs_in_loops);
        let lowest = finder
            .all
            .iter()
            .map(|callee| self.visit(program, *callee, calls))
            .min()
            .unwrap_or(usize::MAX);
        calls.callees.insert(id, finder.all);
        calls.order.push(id);
        if lowest <= number {
            calls.recursive.insert(id);
        }
        if lowest >= number {
            self.done.extend(self.open.drain(depth..));
            return usize::MAX;
        }
        lowest
    }
}

#[derive(Default)]
struct Callees {
    all: Vec<FunctionId>,
    in_loops: Vec<FunctionId>,
    exprs_in_loops: Vec<ExprId>,
    loops: usize,
}

impl Visit for Callees {
    fn stmt(&mut self, stmt: &Stmt) {
        let is_loop = usize::from(matches!(
            stmt.kind,
            StmtKind::While { .. } | StmtKind::For { .. }
        ));
        self.loops += is_loop;
        walk_stmt(self, stmt);
        self.loops -= is_loop;
    }

    fn expr(&mut self, expr: &Expr) {
        if let ExprKind::Call(id, _) | ExprKind::Closure(id) = expr.kind {
            self.all.push(id);
            if self.loops > 0 {
                self.in_loops.push(id);
            }
        }
        if self.loops > 0 {
            self.exprs_in_loops.push(expr.id);
        }
        walk_expr(self, expr);
    }
}
