//! What each function names and calls. A closure that borrows counts as a part of the function
//! around it.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::builtins::{Builtin, Effect};
use crate::ir::{FunctionId, VariableId};
use crate::ownership::program::{
    Expr, ExprKind, Function, Operation, Program, Stmt, StmtKind, Visit, walk_expr, walk_stmt,
};

#[derive(Default)]
pub struct Reach(FxHashMap<FunctionId, Mentions>);

#[derive(Default)]
struct Mentions {
    variables: FxHashSet<VariableId>,
    builtins: FxHashSet<Builtin>,
    has_query: bool,
    callees: FxHashSet<FunctionId>,
    /// The closures that it makes, but for those that borrow.
    closures: Vec<FunctionId>,
}

impl Reach {
    pub fn of(lowered: &Program) -> Reach {
        let mut reach = Reach::default();
        lowered
            .named_functions()
            .for_each(|function| reach.add(function));
        reach
    }

    fn add(&mut self, function: &Function) {
        let mut finder = Finder {
            reach: self,
            found: Mentions::default(),
        };
        finder.block(&function.body);
        let found = finder.found;
        self.0.insert(function.id, found);
    }

    pub fn has_server(&self) -> bool {
        self.0
            .values()
            .any(|mentions| mentions.builtins.contains(&Builtin::NewServer))
    }

    /// The functions that name such a variable themselves.
    pub fn naming(&self, is_wanted: impl Fn(VariableId) -> bool) -> FxHashSet<FunctionId> {
        let names = |mentions: &Mentions| {
            mentions
                .variables
                .iter()
                .any(|variable| is_wanted(*variable))
        };
        self.0
            .iter()
            .filter(|(_, mentions)| names(mentions))
            .map(|(id, _)| *id)
            .collect()
    }

    /// Adds the callers of each function that `spreads`, and so on.
    pub fn add_callers(
        &self,
        functions: &mut FxHashSet<FunctionId>,
        spreads: impl Fn(FunctionId) -> bool,
    ) {
        let mut callers: FxHashMap<FunctionId, Vec<FunctionId>> = FxHashMap::default();
        for (caller, mentions) in &self.0 {
            mentions
                .callees
                .iter()
                .for_each(|callee| callers.entry(*callee).or_default().push(*caller));
        }
        let mut pending: Vec<FunctionId> = functions.iter().copied().collect();
        while let Some(callee) = pending.pop() {
            if spreads(callee) {
                pending.extend(
                    callers
                        .get(&callee)
                        .into_iter()
                        .flatten()
                        .filter(|caller| functions.insert(**caller)),
                );
            }
        }
    }

    /// Not counting what the function values that it is given do.
    pub fn uses_database(&self, function: FunctionId) -> bool {
        self.any_from(function, |it| {
            it.has_query || it.builtins.iter().any(|it| it.row().has(Effect::Database))
        })
    }

    pub fn opens_transaction(&self, function: FunctionId) -> bool {
        self.any_from(function, |it| it.builtins.contains(&Builtin::Transaction))
    }

    fn any_from(&self, function: FunctionId, test: impl Fn(&Mentions) -> bool) -> bool {
        let mut seen = FxHashSet::from_iter([function]);
        let mut pending = vec![function];
        while let Some(next) = pending.pop() {
            let Some(mentions) = self.0.get(&next) else {
                continue;
            };
            if test(mentions) {
                return true;
            }
            pending.extend(
                mentions
                    .callees
                    .iter()
                    .chain(&mentions.closures)
                    .filter(|id| seen.insert(**id)),
            );
        }
        false
    }
}

struct Finder<'r> {
    reach: &'r mut Reach,
    found: Mentions,
}

impl Visit for Finder<'_> {
    fn stmt(&mut self, stmt: &Stmt) {
        if let StmtKind::Define(variable, Some(_)) = &stmt.kind {
            self.found.variables.insert(*variable);
        }
        walk_stmt(self, stmt);
    }

    fn expr(&mut self, expr: &Expr) {
        match &expr.kind {
            ExprKind::Variable(variable) => self.found.variables.extend([*variable]),
            ExprKind::Operation(Operation::Call(callee), _) => self.found.callees.extend([*callee]),
            ExprKind::Operation(Operation::Builtin(builtin), _) => {
                self.found.builtins.extend([*builtin])
            }
            ExprKind::Operation(Operation::Query(_), _) => self.found.has_query = true,
            ExprKind::Closure(closure) if closure.kind.borrows() => {
                self.block(&closure.function.body)
            }
            ExprKind::Closure(closure) => {
                self.found.closures.push(closure.function.id);
                self.reach.add(&closure.function);
            }
            _ => {}
        }
        walk_expr(self, expr);
    }
}
