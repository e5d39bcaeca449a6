//! Where each variable lives, and which variables each function uses from outside itself.
//!
//! Script: `var count = 0`, then `return function() { count += 1 }`.
//! Result: `count` is free in the closure, and lives in a cell, since the closure outlives it and
//! changes it.

use std::collections::BTreeSet;

use rustc_hash::{FxHashMap, FxHashSet};

use super::calls::{Calls, Role};
use crate::builtins::{Builtin, Effect, LibraryType, Rust};
use crate::ir::{
    Expr, ExprKind, FunctionId, FunctionKind, Literal, ModuleId, Program, Stmt, StmtKind, Type,
    VariableId, VariableKind, Visit, walk_expr, walk_stmt,
};
use crate::options::{Options, Target};

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub enum Storage {
    /// A Rust variable. A named function that needs it gets it as one more parameter.
    #[default]
    Local,
    /// A Rust variable that holds a cell, because a closure that outlives it changes it or sees it
    /// change.
    Cell,
    /// A Rust `const`.
    Const,
    /// A `static` that is set once.
    Constant,
    /// A `static` behind a lock.
    Global,
}

#[derive(Debug, Default)]
pub struct Captures {
    pub storage: FxHashMap<VariableId, Storage>,
    /// The local variables and cells that each function uses but does not declare, through its
    /// callees too.
    pub free: FxHashMap<FunctionId, Vec<VariableId>>,
    /// Given a new value after their declaration.
    pub assigned: FxHashSet<VariableId>,
    /// Used by a function that does not declare them.
    pub captured: FxHashSet<VariableId>,
    /// The constants that are literals.
    pub literals: FxHashMap<VariableId, Literal>,
    /// Declared by a pattern.
    pub bindings: FxHashSet<VariableId>,
    /// Values may reach other threads.
    pub threaded: bool,
}

impl Captures {
    pub fn of(program: &Program, calls: &Calls, options: &Options) -> Captures {
        let mut captures = Captures::default();
        let mut mentions: FxHashMap<FunctionId, Mentions> = FxHashMap::default();
        for &id in &calls.order {
            let mut found = Mentions::default();
            found.declared.extend(&program[id].params);
            found.block(&program[id].body);
            found.declared.extend(&found.bindings);
            captures.bindings.extend(&found.bindings);
            captures.assigned.extend(&found.assigned);
            mentions.insert(id, found);
        }
        captures.place_globals(program, calls, options, &mentions);
        captures.find_free(calls, &mentions);
        for (id, free) in &captures.free {
            captures.captured.extend(free);
            if calls.escapes(*id) {
                let changing = free
                    .iter()
                    .filter(|variable| captures.assigned.contains(variable));
                captures
                    .storage
                    .extend(changing.map(|variable| (*variable, Storage::Cell)));
            }
        }
        captures
    }

    pub fn storage(&self, variable: VariableId) -> Storage {
        self.storage.get(&variable).copied().unwrap_or_default()
    }

    fn place_globals(
        &mut self,
        program: &Program,
        calls: &Calls,
        options: &Options,
        mentions: &FxHashMap<FunctionId, Mentions>,
    ) {
        let is_handler =
            |role: &Role| matches!(role, Role::Stored(builtin) if *builtin != Builtin::Defer);
        let handlers: Vec<_> = calls
            .roles
            .iter()
            .filter(|(_, role)| is_handler(role))
            .map(|(id, _)| *id)
            .collect();
        self.threaded = !handlers.is_empty() || options.target.exports();
        let outside = |id: &FunctionId| {
            mentions[id]
                .used
                .difference(&mentions[id].declared)
                .copied()
        };
        let is_named = |id: &&FunctionId| program[**id].kind != FunctionKind::Closure;
        let by_functions: FxHashSet<VariableId> = calls
            .order
            .iter()
            .filter(is_named)
            .flat_map(outside)
            .collect();
        let by_any: FxHashSet<VariableId> = calls.order.iter().flat_map(outside).collect();
        let by_handlers: FxHashSet<VariableId> = calls
            .reached_from(handlers)
            .iter()
            .flat_map(outside)
            .collect();
        // Tests run side by side, each with top-level variables of its own.
        let has_tests = calls
            .order
            .iter()
            .any(|id| program[*id].kind == FunctionKind::Test);
        let has_server = calls
            .roles
            .values()
            .any(|role| matches!(role, Role::Stored(by) if by.row().has(Effect::SetsUp)));

        for &module in &program.run_order {
            for stmt in &program[program[module].top_level].body.stmts {
                let StmtKind::Let(variable, value) = &stmt.kind else {
                    continue;
                };
                let declared = &program[*variable];
                if !matches!(declared.kind, VariableKind::Global(_)) {
                    continue;
                }
                let exported = options.target.exports();
                let fixed = !self.assigned.contains(variable);
                let wanted = declared.constant
                    || by_functions.contains(variable)
                    || by_handlers.contains(variable);
                let is_server = declared.ty == Type::Library(LibraryType::Server, None);
                let is_static = match module {
                    // A server holds its instance, which must not hold the server without need.
                    _ if is_server
                        && options.target == Target::Library
                        && !by_any.contains(variable) =>
                    {
                        false
                    }
                    ModuleId::ROOT if exported => true,
                    ModuleId::ROOT => by_handlers.contains(variable) && (has_server || !has_tests),
                    _ => exported || by_any.contains(variable),
                };
                if fixed
                    && (wanted || is_static)
                    && value.as_ref().is_some_and(|value| self.is_const(value))
                {
                    self.storage.insert(*variable, Storage::Const);
                    if let Some(Expr {
                        kind: ExprKind::Literal(literal),
                        ..
                    }) = value
                    {
                        self.literals.insert(*variable, literal.clone());
                    }
                } else if is_static {
                    self.storage.insert(
                        *variable,
                        if fixed {
                            Storage::Constant
                        } else {
                            Storage::Global
                        },
                    );
                    // A static must be `Sync`, which numbers and strings are in any case.
                    self.threaded |= !(declared.ty.is_copy() || declared.ty == Type::Str);
                }
            }
        }
    }

    /// Whether Rust can work the value out while compiling, with no chance of overflow or a fault.
    fn is_const(&self, value: &Expr) -> bool {
        use crate::ir::Arithmetic::{Add, Multiply, Subtract};
        match &value.kind {
            ExprKind::Literal(literal) => *literal != Literal::Null,
            ExprKind::Variable(variable) => self.storage(*variable) == Storage::Const,
            ExprKind::Builtin(builtin, _) => matches!(builtin.row().rust, Rust::Constant(_)),
            ExprKind::Negate(operand) if value.ty == Type::Float => self.is_const(operand),
            ExprKind::Arithmetic(Add | Subtract | Multiply, left, right)
                if value.ty == Type::Float =>
            {
                self.is_const(left) && self.is_const(right)
            }
            _ => false,
        }
    }

    fn find_free(&mut self, calls: &Calls, mentions: &FxHashMap<FunctionId, Mentions>) {
        let mut free: FxHashMap<FunctionId, BTreeSet<VariableId>> = FxHashMap::default();
        let mut changed = true;
        while std::mem::take(&mut changed) {
            for id in &calls.order {
                let inherited = calls.callees[id]
                    .iter()
                    .filter_map(|callee| free.get(callee))
                    .flatten();
                let all = mentions[id]
                    .used
                    .iter()
                    .chain(inherited)
                    .copied()
                    .filter(|variable| {
                        !mentions[id].declared.contains(variable)
                            && matches!(self.storage(*variable), Storage::Local | Storage::Cell)
                    });
                let all: BTreeSet<VariableId> = all.collect();
                changed |= free.get(id) != Some(&all);
                free.insert(*id, all);
            }
        }
        self.free = free
            .into_iter()
            .map(|(id, variables)| (id, variables.into_iter().collect()))
            .collect();
    }
}

#[derive(Default)]
struct Mentions {
    declared: FxHashSet<VariableId>,
    bindings: FxHashSet<VariableId>,
    used: FxHashSet<VariableId>,
    assigned: FxHashSet<VariableId>,
}

impl Visit for Mentions {
    fn stmt(&mut self, stmt: &Stmt) {
        match &stmt.kind {
            StmtKind::Let(variable, _) => self.declared.extend([*variable]),
            StmtKind::For { key, item, .. } => self.declared.extend(key.iter().chain([item])),
            StmtKind::LetElse {
                case, otherwise, ..
            } => {
                self.bindings
                    .extend(case.binding.iter().chain(&otherwise.case.binding));
            }
            StmtKind::Assign { target, .. } | StmtKind::Update { target, .. } => {
                let target = if let ExprKind::Narrow(inner) = &target.kind {
                    inner
                } else {
                    target
                };
                if let ExprKind::Variable(variable) = target.kind {
                    self.assigned.insert(variable);
                }
            }
            _ => {}
        }
        walk_stmt(self, stmt);
    }

    fn expr(&mut self, expr: &Expr) {
        match &expr.kind {
            ExprKind::Variable(variable) => self.used.extend([*variable]),
            ExprKind::Is(_, case) => self.bindings.extend(case.binding),
            ExprKind::Match(_, arms) => self
                .bindings
                .extend(arms.iter().filter_map(|arm| arm.case.binding)),
            _ => {}
        }
        walk_expr(self, expr);
    }
}
