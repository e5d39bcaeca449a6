//! Which turn each handler and job needs so that it is atomic to the script's variables.
//!
//! Script: one handler does `hits += 1`, a second gives `hits`, and a third gives a constant.
//! Result: the first takes the turn to write, the second the turn to read, and the third none.
//!
//! Only the cells that can be reached from a variable which outlives the handler count, and reading
//! one counts only if something changes it meanwhile.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::builtins::{Builtin, Effect};
use crate::ir::{ExprKind, FunctionId, Program, Type, VariableId};
use crate::options::Options;
use crate::ownership::plan::Plan;
use crate::ownership::plan::calls::Role;
use crate::ownership::plan::captures::Storage;
use crate::ownership::plan::classes::{ClassId, Part, Site};
use crate::ownership::plan::effects::Cell;
use crate::ownership::program::Turn;

type Cells = FxHashSet<Cell>;

/// Has no entry for those that need none.
pub fn turns(program: &Program, plan: &Plan, options: &Options) -> FxHashMap<FunctionId, Turn> {
    let tasks = plan
        .functions()
        .iter()
        .filter_map(|&id| match plan.role(id) {
            Some(Role::Stored(builtin)) if builtin != Builtin::Defer => {
                Some((id, builtin, within_reach(program, plan, id)))
            }
            _ => None,
        });
    let tasks: Vec<(FunctionId, Builtin, Cells)> = tasks.collect();
    let written = |id: FunctionId| {
        plan.usage(id)
            .effects
            .writes
            .iter()
            .map(|cell| plain(plan, *cell))
    };
    let by_tasks: Cells = tasks
        .iter()
        .flat_map(|(id, _, reach)| written(*id).filter(|cell| reach.contains(cell)))
        .collect();
    let by_anything: Cells = plan
        .functions()
        .iter()
        .flat_map(|id| written(*id))
        .collect();

    let turns = tasks.iter().filter_map(|(id, builtin, reach)| {
        if written(*id).any(|cell| reach.contains(&cell)) {
            return Some((*id, Turn::Write));
        }
        // A job may run beside the top level, and anything may run beside a call from Rust.
        let has_company = builtin.row().has(Effect::Schedules) || options.target.exports();
        let changes = |cell: &Cell| {
            reach.contains(cell)
                && if has_company { &by_anything } else { &by_tasks }.contains(cell)
        };
        let effects = &plan.usage(*id).effects;
        let sees_change = effects
            .reads
            .iter()
            .any(|cell| changes(&plain(plan, *cell)))
            || (effects.reads_deeply && reach.iter().any(changes));
        sees_change.then_some((*id, Turn::Read))
    });
    turns.collect()
}

/// The same cell, under the one name that its class has.
fn plain(plan: &Plan, cell: Cell) -> Cell {
    if let Cell::Class(class) = cell {
        Cell::Class(plan.classes.root(class))
    } else {
        cell
    }
}

/// The cells in and under the variables that outlive a run of the task.
fn within_reach(program: &Program, plan: &Plan, task: FunctionId) -> Cells {
    let mut functions = plan.reached_from([task]);
    let mut variables: FxHashSet<VariableId> = plan.free(task).iter().copied().collect();
    let mut calls_values = false;
    for &id in &functions {
        program[id].body.each_expr(|expr| {
            calls_values |= matches!(&expr.kind, ExprKind::CallValue(callee, _) if !plan.is_only_next(callee));
        });
    }
    if calls_values {
        let values = || {
            plan.functions()
                .iter()
                .copied()
                .filter(|id| plan.role(*id) == Some(Role::Value))
        };
        variables.extend(values().flat_map(|id| plan.free(id)));
        functions.extend(plan.reached_from(values()));
    }
    for &id in &functions {
        program[id].body.each_expr(|expr| match expr.kind {
            ExprKind::Variable(variable)
                if matches!(plan.storage(variable), Storage::Constant | Storage::Global) =>
            {
                variables.insert(variable);
            }
            _ => {}
        });
    }

    let mut cells: Cells = variables
        .iter()
        .map(|variable| Cell::Variable(*variable))
        .collect();
    let mut pending: Vec<(Type, ClassId)> = variables
        .iter()
        .map(|&variable| {
            (
                program[variable].ty.clone(),
                plan.classes.variable(variable),
            )
        })
        .collect();
    let mut seen = FxHashSet::default();
    while let Some((ty, class)) = pending.pop() {
        let core = ty.core();
        if !seen.insert((core.clone(), class)) {
            continue;
        }
        cells.insert(if core == Type::Json {
            Cell::Json
        } else {
            Cell::Class(class)
        });
        match &core {
            Type::Json => pending.extend(
                plan.links(program)
                    .into_iter()
                    .map(|(class, ty, _)| (ty, class)),
            ),
            Type::Model(model) => pending.extend((program[*model].fields.iter().enumerate()).map(
                |(position, field)| {
                    (
                        field.ty.clone(),
                        plan.classes.at(&Site::Field(*model, position)),
                    )
                },
            )),
            Type::Library(_, Some(held)) => {
                pending.push((held.core(), plan.classes.at(&Site::Member(held.core()))))
            }
            Type::Union(_) => pending.extend(core.members().iter().map(|member| {
                (
                    member.clone(),
                    plan.classes.at(&Site::Member(member.clone())),
                )
            })),
            _ => pending.extend(
                core.element()
                    .map(|element| (element.clone(), plan.classes.part(class, Part::Element))),
            ),
        }
    }
    cells
}
