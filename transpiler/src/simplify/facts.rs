//! What each function mentions and changes, through everything that it calls.

use super::shape::as_variable;
use crate::builtins::{Builtin, Effect, Param, Pass};
use crate::ir::*;
use rustc_hash::{FxHashMap, FxHashSet};
use std::hash::Hash;

/// Somewhere that a value is kept. All instances of a model, and all containers of one type, count
/// as one.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub enum Slot {
    Variable(VariableId),
    Field(Type, usize),
    Elements(Type),
    Length(Type),
}

pub type Slots = FxHashSet<Slot>;

#[derive(Default)]
pub struct Facts {
    /// The functions that are part of the program, top levels first.
    pub live: Vec<FunctionId>,
    /// Named by a function that does not declare them.
    pub captured: FxHashSet<VariableId>,
    /// Given a value anywhere but in their declaration.
    pub assigned: FxHashSet<VariableId>,
    uses: FxHashMap<FunctionId, Uses>,
    /// What a call of a function value may change.
    indirect: Slots,
}

#[derive(Default)]
pub struct Uses {
    pub declared: FxHashSet<VariableId>,
    pub variables: FxHashSet<VariableId>,
    /// Called, or made into a value.
    pub functions: FxHashSet<FunctionId>,
    pub called: FxHashSet<FunctionId>,
    pub calls_values: bool,
    pub adds_routes: bool,
    pub local_functions: Vec<FunctionId>,
    writes: Slots,
}

impl Facts {
    pub fn of(program: &Program) -> Facts {
        let mut facts = Facts::default();
        let mut pending = roots(program);
        let mut next = 0;
        while let Some(&id) = pending.get(next) {
            next += 1;
            if facts.uses.contains_key(&id) {
                continue;
            }
            let mut uses = Uses::default();
            uses.declared.extend(&program[id].params);
            uses.block(&program[id].body);
            uses.calls_values |= program[id].kind == FunctionKind::Extern;
            facts.assigned.extend(uses.assigned());
            uses.variables
                .retain(|variable| !uses.declared.contains(variable));
            uses.writes.retain(|slot| !matches!(slot, Slot::Variable(variable) if uses.declared.contains(variable)));
            facts.captured.extend(&uses.variables);
            let first_new = pending.len();
            pending.extend(uses.functions.iter().chain(&uses.local_functions));
            pending[first_new..].sort();
            facts.live.push(id);
            facts.uses.insert(id, uses);
        }
        facts.spread_to_callers();
        let closures = facts
            .live
            .iter()
            .filter(|id| program[**id].kind == FunctionKind::Closure);
        facts.indirect = closures
            .flat_map(|id| facts.uses[id].writes.iter().cloned())
            .collect();
        facts
    }

    fn spread_to_callers(&mut self) {
        let mut callers: FxHashMap<FunctionId, Vec<FunctionId>> = FxHashMap::default();
        for (&caller, uses) in &self.uses {
            for &callee in uses.functions.iter().filter(|callee| **callee != caller) {
                callers.entry(callee).or_default().push(caller);
            }
        }
        let mut pending = self.live.clone();
        let mut queued: FxHashSet<FunctionId> = pending.iter().copied().collect();
        while let Some(id) = pending.pop() {
            queued.remove(&id);
            for &caller_id in callers.get(&id).into_iter().flatten() {
                let [Some(callee), Some(caller)] = self.uses.get_disjoint_mut([&id, &caller_id])
                else {
                    continue;
                };
                let outer = |variable: &VariableId| !caller.declared.contains(variable);
                let outlives =
                    |slot: &&Slot| !matches!(slot, Slot::Variable(variable) if !outer(variable));
                let grew = grow(
                    &mut caller.variables,
                    callee.variables.iter().copied().filter(outer),
                ) | grow(
                    &mut caller.writes,
                    callee.writes.iter().filter(outlives).cloned(),
                ) | (callee.calls_values && !caller.calls_values)
                    | (callee.adds_routes && !caller.adds_routes);
                caller.calls_values |= callee.calls_values;
                caller.adds_routes |= callee.adds_routes;
                if grew && queued.insert(caller_id) {
                    pending.push(caller_id);
                }
            }
        }
    }

    /// The variables of other functions that this one reaches.
    pub fn free_variables(&self, function: FunctionId) -> impl Iterator<Item = VariableId> {
        self.uses
            .get(&function)
            .into_iter()
            .flat_map(|uses| uses.variables.iter().copied())
    }

    /// A function's parameters and its other variables.
    pub fn declared_by(&self, function: FunctionId) -> Option<&FxHashSet<VariableId>> {
        self.uses.get(&function).map(|uses| &uses.declared)
    }

    /// `uses`, and those of the functions that it reaches.
    pub fn with_callees<'a>(&'a self, uses: &'a Uses) -> impl Iterator<Item = &'a Uses> {
        std::iter::once(uses).chain(uses.functions.iter().filter_map(|id| self.uses.get(id)))
    }

    /// Whether the code that `uses` has visited may change one of the slots.
    pub fn changes(&self, uses: &Uses, slots: &Slots) -> bool {
        self.with_callees(uses).any(|uses| {
            slots.iter().any(|slot| {
                uses.writes.contains(slot) || (uses.calls_values && self.indirect.contains(slot))
            })
        })
    }

    /// Whether the node itself, apart from its operands, may change one of the slots.
    pub fn node_changes(&self, expr: &Expr, slots: &Slots) -> bool {
        let mut uses = Uses::default();
        uses.act(expr);
        self.changes(&uses, slots)
    }

    pub fn stmt_changes(&self, stmt: &Stmt, slots: &Slots) -> bool {
        self.changes(&Uses::of(stmt), slots)
    }
}

fn roots(program: &Program) -> Vec<FunctionId> {
    let top_levels = program
        .run_order
        .iter()
        .map(|module| program[*module].top_level);
    let named = (0..program.functions.len() as u32)
        .map(FunctionId)
        .filter(|id| {
            !matches!(
                program[*id].kind,
                FunctionKind::TopLevel | FunctionKind::Local | FunctionKind::Closure
            )
        });
    top_levels.chain(named).collect()
}

fn grow<T: Eq + Hash>(set: &mut FxHashSet<T>, more: impl Iterator<Item = T>) -> bool {
    let before = set.len();
    set.extend(more);
    set.len() > before
}

impl Uses {
    pub fn of(stmt: &Stmt) -> Uses {
        let mut uses = Uses::default();
        uses.stmt(stmt);
        uses
    }

    pub fn assigned(&self) -> impl Iterator<Item = VariableId> {
        self.writes.iter().filter_map(|slot| match slot {
            Slot::Variable(variable) => Some(*variable),
            _ => None,
        })
    }

    fn act(&mut self, expr: &Expr) {
        match &expr.kind {
            ExprKind::Call(function, _) => {
                self.functions.insert(*function);
                self.called.insert(*function);
            }
            ExprKind::CallValue(..) => self.calls_values = true,
            ExprKind::Builtin(builtin, operands) => {
                self.calls_values |= builtin.row().has(Effect::Yields);
                self.adds_routes |= builtin.row().has(Effect::SetsUp);
                for (Param { pass, .. }, operand) in builtin.row().params.iter().zip(operands) {
                    if let ExprKind::Closure(function) = operand.kind {
                        self.functions.insert(function);
                        self.called
                            .extend((*pass == Pass::Call).then_some(function));
                    } else if *pass == Pass::Change {
                        self.writes.extend([
                            Slot::Elements(operand.ty.clone()),
                            Slot::Length(operand.ty.clone()),
                        ]);
                    }
                }
            }
            _ => {}
        }
    }
}

impl Visit for Uses {
    fn stmt(&mut self, stmt: &Stmt) {
        match &stmt.kind {
            StmtKind::Let(variable, _) => self.declared.extend([*variable]),
            StmtKind::For { key, item, .. } => self.declared.extend(key.iter().chain([item])),
            StmtKind::LetElse {
                case, otherwise, ..
            } => {
                self.declared
                    .extend(case.binding.iter().chain(&otherwise.case.binding));
            }
            StmtKind::Assign { target, .. } | StmtKind::Update { target, .. } => {
                self.writes.extend(written(target))
            }
            StmtKind::Functions(functions) => self.local_functions.extend(functions),
            _ => {}
        }
        walk_stmt(self, stmt);
    }

    fn expr(&mut self, expr: &Expr) {
        self.variables.extend(as_variable(expr));
        match &expr.kind {
            ExprKind::Closure(function) => self.functions.extend([*function]),
            ExprKind::Is(_, case) => self.declared.extend(case.binding),
            ExprKind::Match(_, arms) => self
                .declared
                .extend(arms.iter().filter_map(|arm| arm.case.binding)),
            _ => self.act(expr),
        }
        walk_expr(self, expr);
    }
}

/// The slots that an assignment to the target changes.
pub fn written(target: &Expr) -> Vec<Slot> {
    match &target.kind {
        ExprKind::Narrow(inner) => written(inner),
        ExprKind::Index(map, _) if matches!(map.ty, Type::Map(..)) => {
            vec![Slot::Elements(map.ty.clone()), Slot::Length(map.ty.clone())]
        }
        _ => slot(target).into_iter().collect(),
    }
}

/// The slots that a repeatable expression depends on.
pub fn slots_read(expr: &Expr) -> Slots {
    let mut slots = Slots::default();
    expr.each(|part| slots.extend(slot(part)));
    slots
}

fn slot(expr: &Expr) -> Option<Slot> {
    Some(match &expr.kind {
        ExprKind::Variable(variable) => Slot::Variable(*variable),
        ExprKind::Field(base, field) => Slot::Field(base.ty.clone(), *field),
        ExprKind::Index(container, _) | ExprKind::Lookup(container, _) => {
            Slot::Elements(container.ty.clone())
        }
        ExprKind::Builtin(Builtin::Length | Builtin::MapLength, operands) => {
            Slot::Length(operands[0].ty.clone())
        }
        _ => return None,
    })
}
