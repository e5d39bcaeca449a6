//! Repeats tracing and fixing until Rust would accept every function, and choosing holds until none
//! changes.
//!
//! Script: `const kept = names`, then `names.push("Ada")`, then `println(kept)`.
//! Result: `kept` is tried as a move, then as a borrow, and is at last written out as `names`
//! wherever it is used.
//!
//! Every use starts as a move or a borrow. One that Rust would refuse falls back, step by step, to
//! a copy; and a class of values that is copied and later changed lives in a shared cell, which is
//! always right. Every decision only ever falls back, so the rounds end.

mod exports;
mod flows;
mod holds;
mod liveness;
mod rewrite;
mod trace;
mod walked;

use rustc_hash::{FxHashMap, FxHashSet};

use self::holds::Change;
use self::rewrite::{Ids, Progress};
use self::trace::Fix;
use super::conflict::{Breach, Conflict};
use super::plan::calls::{Calls, Role};
use super::plan::captures::{Captures, Storage};
use super::plan::classes::{ClassId, Classes, Hold, Site};
use super::plan::effects::Effects;
use super::plan::places::Place;
use super::plan::usage::Usage;
use super::plan::{Plan, json};
use crate::builtins::Builtin;
use crate::ir::{ExprKind, FunctionId, FunctionKind, Program, VariableId};
use crate::options::Options;

/// Far more rewrites than one expression needs, so that a bug here is a report and not a hang.
const REWRITES_FOR_EACH_EXPRESSION: usize = 20;

pub fn settle(program: &mut Program, options: &Options) -> Result<Plan, Conflict> {
    let mut ids = Ids::default();
    for function in &mut program.functions {
        function.body.each_expr_mut(|expr| expr.id = ids.next());
    }
    let mut solver = Solver {
        program,
        options,
        plan: Plan::default(),
        ids,
        enclosed: FxHashSet::default(),
        rewrites_left: FxHashMap::default(),
        stuck: Vec::new(),
    };
    solver.plan.guests = json::Guests::of(solver.program);
    solver.prepare();
    // A new hold can undo the proof behind a rewrite, so each round starts from the functions as
    // they were.
    let original = solver.program.functions.clone();
    solver.plan.copied = loop {
        solver.fix_all();
        let (copied, change) = solver.choose_holds();
        match change {
            Change::None => break copied,
            Change::Slight => continue,
            Change::Thorough => {}
        }
        solver.program.functions.clone_from(&original);
        solver.rewrites_left.clear();
        solver.enclosed.clear();
        solver.plan.separated.clear();
        solver.plan.own_operands.clear();
    };
    if let Some(&function) = solver.stuck.first() {
        return Err(Conflict {
            breach: Breach::Unsettled,
            span: solver.program[function].span,
        });
    }
    // Parsed JSON may reach any thread, and so may what it has a name for.
    solver.plan.captures.threaded |= !solver.plan.links(solver.program).is_empty();
    if solver.plan.captures.threaded {
        solver.plan.classes.thread_all();
    }
    Ok(solver.plan)
}

struct Solver<'a> {
    program: &'a mut Program,
    options: &'a Options,
    plan: Plan,
    ids: Ids,
    enclosed: FxHashSet<VariableId>,
    rewrites_left: FxHashMap<FunctionId, usize>,
    /// The functions whose fixes in the last round changed nothing. Only a new hold can still
    /// settle them.
    stuck: Vec<FunctionId>,
}

impl Solver<'_> {
    fn prepare(&mut self) {
        self.survey();
        let program = &*self.program;
        let plan = &mut self.plan;
        let is_exported = |id: &FunctionId| match program[*id].kind {
            FunctionKind::Extern => true,
            FunctionKind::Free | FunctionKind::Method(_) | FunctionKind::Constructor(_) => {
                self.options.target.exports() && program[*id].annotated
            }
            _ => false,
        };
        plan.exported = plan
            .calls
            .order
            .iter()
            .copied()
            .filter(is_exported)
            .collect();
        flows::pin_builtin_fields(program, plan);
        holds::box_recursive(program, &mut plan.classes);
        exports::keep_plain(program, plan, self.options.target.exports());
        walked::find_walked(program, plan);
    }

    /// Works out what follows from the functions' text and the decisions so far.
    fn survey(&mut self) {
        let program = &*self.program;
        let plan = &mut self.plan;
        plan.calls = Calls::of(program, self.options, &plan.owned);
        plan.captures = Captures::of(program, &plan.calls, self.options);
        for &variable in &self.enclosed {
            let is_static = matches!(plan.storage(variable), Storage::Constant | Storage::Global);
            plan.captures.storage.insert(
                variable,
                if is_static {
                    Storage::Global
                } else {
                    Storage::Cell
                },
            );
        }
        plan.lent.clear();
        for id in plan.calls.order.clone() {
            self.choose_lent(id);
        }
    }

    fn choose_lent(&mut self, id: FunctionId) {
        let function = &self.program[id];
        let plan = &mut self.plan;
        for (position, &param) in function.params.iter().enumerate() {
            let ty = &self.program[param].ty;
            let is_lent = match plan.role(id) {
                Some(Role::Stored(_)) => false,
                Some(_) if plan.calls.totals.contains(&id) && position == 0 => false,
                Some(_) => !plan.by_value.contains(&id),
                None => {
                    !(plan.owned.contains(&param)
                        || plan.is_assigned(param)
                        || plan.is_inline(param))
                        && plan.storage(param) == Storage::Local
                        && !ty.is_fallible()
                }
            };
            if is_lent && !ty.is_copy() {
                plan.lent.insert(param);
            } else {
                plan.lent.remove(&param);
            }
            let is_function = matches!(ty.core(), crate::ir::Type::Function(_));
            if is_function
                || function.kind == FunctionKind::Closure
                || (self.options.share_everything && !plan.exported.contains(&id))
            {
                plan.joined.insert(param);
            }
        }
    }

    /// Ends with traces that need no fix, and in which nothing is left over from earlier ones.
    fn fix_all(&mut self) {
        loop {
            self.plan.functions.clear();
            self.plan.value_effects = Effects::default();
            let mut fixed = false;
            loop {
                let (fixes, unsettled) = self.round();
                fixed |= fixes;
                if !fixes && !unsettled {
                    break;
                }
            }
            if !fixed {
                return;
            }
        }
    }

    /// Gives whether something was fixed, and whether a trace may rest on what has changed since.
    fn round(&mut self) -> (bool, bool) {
        self.survey();
        self.stuck.clear();
        let mut fixed = false;
        let mut unsettled = false;
        let order = self.plan.calls.order.clone();
        let shadowed = order
            .iter()
            .filter(|id| rewrite::shadow(self.program, &mut self.plan, &mut self.ids, **id));
        if shadowed.count() > 0 {
            return (true, true);
        }
        let had_cells = self.plan.classes.has_cells();
        let version = self.plan.classes.version;
        order
            .iter()
            .for_each(|id| flows::connect(self.program, &mut self.plan, *id));
        self.plan.classes.is_rewriting = true;
        if self.options.share_everything {
            self.plan.classes.share_all();
        }
        for &id in &order {
            loop {
                let mut trace = trace::trace(self.program, &self.plan, id);
                liveness::check(&self.plan, &mut trace);
                let mut usage = trace.usage;
                usage.mutated = self.mutated_params(id, &usage);
                let old = self.plan.functions.remove(&id).unwrap_or_default();
                // Within one run of rounds these only grow, so that the rounds end.
                usage.changed.extend(&old.changed);
                usage.mutated.extend(&old.mutated);
                usage.effects.add(&old.effects);
                let grew = usage.changed != old.changed
                    || usage.mutated != old.mutated
                    || usage.effects != old.effects;
                self.plan.functions.insert(id, usage);
                unsettled |= grew && self.plan.is_recursive(id);
                if grew {
                    continue;
                }
                let Progress {
                    changed: applied,
                    far_reaching,
                } = self.apply(id, trace.fixes, &trace.sources);
                fixed |= applied;
                if applied {
                    // What was changed through an owner may now be only a reference that is pointed
                    // elsewhere.
                    self.plan
                        .functions
                        .entry(id)
                        .and_modify(|usage| usage.changed.clear());
                }
                if !applied || far_reaching {
                    break;
                }
                flows::connect(self.program, &mut self.plan, id);
                if self.options.share_everything {
                    self.plan.classes.share_all();
                }
            }
        }
        unsettled |= self.summarise_values(&order) | self.spread_mutations();
        let queues =
            self.plan.classes.version != version && (had_cells || self.plan.classes.has_queues());
        (fixed, unsettled || queues)
    }

    /// The parameters whose object the function itself changes.
    fn mutated_params(&self, id: FunctionId, usage: &Usage) -> FxHashSet<VariableId> {
        let classes = mutated_classes(&self.plan.classes, [usage]);
        let params = self.program[id].params.iter().copied();
        params
            .filter(|param| classes.contains(&self.plan.classes.variable(*param)))
            .collect()
    }

    /// A parameter may also be changed by an inner function, or by a function value that it is
    /// passed to. Gives whether that has brought something new.
    fn spread_mutations(&mut self) -> bool {
        let Plan {
            classes, functions, ..
        } = &mut self.plan;
        let mutated = mutated_classes(classes, functions.values());
        let mut grew = false;
        for (id, usage) in functions {
            for param in self.program[*id]
                .params
                .iter()
                .filter(|param| usage.changed.contains(param))
            {
                grew |= mutated.contains(&classes.variable(*param)) && usage.mutated.insert(*param);
            }
        }
        grew
    }

    /// Any function value may be any closure of its class. Gives whether that has brought something
    /// new.
    fn summarise_values(&mut self, order: &[FunctionId]) -> bool {
        let plan = &mut self.plan;
        let mut effects = plan.value_effects.clone();
        let mut changed = false;
        for &id in order {
            self.program[id].body.each_expr(|expr| {
                let ExprKind::Closure(closure) = expr.kind else {
                    return;
                };
                if plan.calls.of_builtins.contains(&closure)
                    && plan.role(closure) != Some(Role::Stored(Builtin::Defer))
                {
                    return;
                }
                effects.add(&plan.functions[&closure].effects);
                let class = plan.classes.of(expr);
                changed |= plan.classes.class(class).pinned && plan.by_value.insert(closure);
                for (position, param) in self.program[closure].params.iter().enumerate() {
                    // A string that seems changed is about to get a variable of its own.
                    let is_changed = plan.lent.contains(param)
                        && plan.changes(closure, *param)
                        && self.program[*param].ty != crate::ir::Type::Str;
                    if is_changed && !plan.classes.class(class).changed_params.contains(&position) {
                        plan.classes
                            .update(class, |known| known.changed_params.push(position));
                        changed = true;
                    }
                }
            });
        }
        changed |= effects != plan.value_effects;
        plan.value_effects = effects;
        changed
    }

    fn apply(
        &mut self,
        id: FunctionId,
        fixes: FxHashSet<Fix>,
        sources: &FxHashMap<VariableId, Vec<Place>>,
    ) -> Progress {
        let mut fixes: Vec<Fix> = fixes.into_iter().collect();
        fixes.sort_unstable();
        let mut applied = false;
        let mut far_reaching = false;
        let plan = &mut self.plan;
        // A borrow changes what the aliases around it name, so the other fixes wait to be seen
        // again.
        let is_new_borrow = |fix: &Fix| matches!(fix, Fix::Borrow(id) if !plan.owned.contains(id) && !plan.aliases.contains(id));
        if fixes.iter().any(is_new_borrow) {
            fixes.retain(is_new_borrow);
        }
        let is_newly_owned = |root: VariableId| {
            !plan.owned.contains(&root) && fixes.binary_search(&Fix::Own(root)).is_ok()
        };
        // What borrowed from a reference gets another chance to move, now that the value is there
        // to be moved.
        let retried = sources
            .iter()
            .filter(|(_, places)| places.iter().any(|place| is_newly_owned(place.root)));
        let retried: Vec<VariableId> = retried.map(|(alias, _)| *alias).collect();
        for fix in &fixes {
            let is_new = match *fix {
                Fix::Own(variable) => plan.aliases.remove(&variable) | plan.owned.insert(variable),
                Fix::Borrow(variable) => {
                    !plan.owned.contains(&variable) && plan.aliases.insert(variable)
                }
                Fix::Release(variable) => plan.aliases.remove(&variable),
                Fix::Enclose(variable) => {
                    plan.aliases.remove(&variable) | self.enclosed.insert(variable)
                }
                Fix::Join(param) => plan.joined.insert(param),
                Fix::Collect(stage) => plan.collected.insert(stage),
                Fix::Substitute(_) | Fix::Separate(_) | Fix::Unroll(_) => false,
            };
            applied |= is_new;
            far_reaching |= is_new && matches!(fix, Fix::Enclose(_) | Fix::Join(_));
        }
        for alias in &retried {
            plan.aliases.remove(alias);
        }
        self.choose_lent(id);
        // A rewrite cannot be taken back, so it waits until the conflict is seen with everything
        // else settled.
        if applied {
            let far_reaching =
                rewrite::shadow(self.program, &mut self.plan, &mut self.ids, id) || far_reaching;
            return Progress {
                changed: true,
                far_reaching,
            };
        }
        if fixes.is_empty() {
            return Progress::default();
        }
        let allowed = self.rewrites_left.entry(id).or_insert_with(|| {
            let mut size = 0;
            self.program[id].body.each_expr(|_| size += 1);
            size * REWRITES_FOR_EACH_EXPRESSION
        });
        let mut progress = Progress::default();
        if *allowed > 0 {
            *allowed -= 1;
            progress = rewrite::apply(self.program, &mut self.plan, &mut self.ids, id, &fixes);
        }
        self.stuck.extend((!progress.changed).then_some(id));
        progress
    }

    /// Gives the classes that were copied, and what changed.
    fn choose_holds(&mut self) -> (FxHashSet<ClassId>, Change) {
        let (copied, mut changed) = holds::choose(self.program, &mut self.plan);
        let plan = &mut self.plan;
        if std::mem::take(&mut plan.classes.was_reheld) {
            changed = Change::Thorough;
        }
        for param in plan.lent.iter().copied().collect::<Vec<_>>() {
            let class = plan.classes.at(&Site::Variable(param));
            if copied.contains(&class) || plan.classes.hold(class) > Hold::Boxed {
                changed = changed.max(if plan.joined.insert(param) {
                    Change::Slight
                } else {
                    Change::None
                });
            }
        }
        (copied, changed)
    }
}

fn mutated_classes<'a>(
    classes: &Classes,
    usages: impl IntoIterator<Item = &'a Usage>,
) -> FxHashSet<ClassId> {
    usages
        .into_iter()
        .flat_map(|usage| &usage.log.mutations)
        .map(|mutation| classes.root(mutation.class))
        .collect()
}
