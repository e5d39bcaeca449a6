//! What the runtime must know of each handler and job: its turn, whether it is quick, and where it
//! may recur.
//!
//! Script: `server.get("/hits", function(req) { hits += 1 … })`.
//! Result: the handler takes the turn to write, and is quick, since it has no loop and waits for
//! nothing.

mod speed;
mod turns;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::builtins::{Builtin, Effect};
use crate::ir::{ExprKind, FunctionId, Program};
use crate::options::Options;
use crate::ownership::plan::Plan;
use crate::ownership::plan::calls::Role;
use crate::ownership::program::Turn;

pub struct Handlers<'a> {
    program: &'a Program,
    plan: &'a Plan,
    options: &'a Options,
    turns: FxHashMap<FunctionId, Turn>,
    /// The functions that may run on a handler's stack.
    reached: FxHashSet<FunctionId>,
}

impl<'a> Handlers<'a> {
    pub fn of(program: &'a Program, plan: &'a Plan, options: &'a Options) -> Handlers<'a> {
        let is_task = |id: &FunctionId| matches!(plan.role(*id), Some(Role::Stored(by)) if by != Builtin::Defer);
        let mut starts: Vec<FunctionId> =
            plan.functions().iter().copied().filter(is_task).collect();
        let mut turns = FxHashMap::default();
        if !starts.is_empty() {
            starts.extend(
                plan.functions()
                    .iter()
                    .filter(|id| plan.role(**id) == Some(Role::Value)),
            );
            turns = turns::turns(program, plan, options);
        }
        Handlers {
            program,
            plan,
            options,
            turns,
            reached: plan.reached_from(starts),
        }
    }

    /// A function that Rust calls is as atomic as a handler is.
    pub fn turn(&self, id: FunctionId) -> Option<Turn> {
        if self.plan.role(id).is_some() {
            return self.turns.get(&id).copied();
        }
        let effects = &self.plan.usage(id).effects;
        if !(self.options.target.exports() && self.program[id].annotated && effects.uses_statics) {
            return None;
        }
        if effects.writes_cells() {
            Some(Turn::Write)
        } else {
            effects.reads_cells().then_some(Turn::Read)
        }
    }

    /// A handler's stack is small, and running out of it must not end the server.
    pub fn checks_stack(&self, id: FunctionId) -> bool {
        if !self.reached.contains(&id) {
            return false;
        }
        let mut may_recur = self.plan.is_recursive(id);
        if self.plan.role(id) == Some(Role::Value) {
            let body = &self.program[id].body;
            body.each_expr(|expr| {
                may_recur |= matches!(expr.kind, ExprKind::CallValue(..) | ExprKind::Call(..))
            });
        }
        may_recur
    }

    /// Whether it is a handler that cannot be slow on a small request. The runtime looks at the
    /// size of each.
    pub fn is_quick(&self, id: FunctionId) -> bool {
        let is_handler = matches!(self.plan.role(id), Some(Role::Stored(by)) if by != Builtin::Defer && !by.row().has(Effect::Schedules));
        is_handler && speed::is_quick(self.program, self.plan, id)
    }
}
