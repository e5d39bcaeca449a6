//! Checks units, and checks them again, until no type changes.

use super::Outcome;
use super::frame::Frame;
use super::overrun::unsettled;
use crate::check::Checker;
use crate::check::facts::Flow;
use crate::check::types::{Ty, UnitId};
use crate::diagnostic::Diagnostic;
use crate::limits;
use crate::stack::{StackMark, on_big_stack};

pub struct Schedule {
    /// Where the checks that are under way on this thread began.
    stack: StackMark,
    /// The limit at which inference has ended.
    pub stopped: Option<Diagnostic>,
    /// How many units had an error in their latest check.
    pub wrong_units: usize,
    /// There are errors, which may be why a slot is empty, so checking goes on after a read of one.
    pub is_recovering: bool,
}

impl Schedule {
    pub fn new(is_recovering: bool) -> Schedule {
        Schedule {
            stack: StackMark::here(),
            stopped: None,
            wrong_units: 0,
            is_recovering,
        }
    }
}

impl Checker<'_> {
    pub fn settle(&mut self) {
        while let Some(unit) = self.types.agenda.pop() {
            self.run(unit);
        }
        // The steps may have run out after the last look at them.
        self.go_on(self.units[self.units.top_levels[0]].span).ok();
    }

    /// Brings a unit up to date now, unless that is already under way.
    pub fn run(&mut self, id: UnitId) {
        if self.units[id].is_running {
            return;
        }
        if self.schedule.stack.is_far_behind() {
            return self.run_on_new_stack(id);
        }
        while self.types.agenda.take(id) && self.go_on(self.units[id].span).is_ok() {
            let unit = &mut self.units[id];
            unit.checks += 1;
            if unit.checks > limits::INFERENCE_ROUNDS {
                unit.outcome.diagnostics.retain(Diagnostic::is_error);
                unit.outcome.overruns = vec![unsettled(unit.span)];
                return;
            }
            unit.is_running = true;
            let flow = Flow {
                facts: unit.inherited.clone(),
                ..Flow::default()
            };
            let outer = std::mem::replace(
                &mut self.frame,
                Frame {
                    unit: id,
                    flow,
                    ..Frame::default()
                },
            );
            self.types.agenda.reader = id;
            let outer_lineage = std::mem::replace(&mut self.types.lineage, unit.lineage);
            let (params, body) = self.body();
            let result = Some(self.outlet_type());
            self.types.lineage = outer_lineage;
            self.types.agenda.reader = outer.unit;
            let Frame {
                uses,
                diagnostics,
                typed,
                overruns,
                is_partial,
                ..
            } = std::mem::replace(&mut self.frame, outer);
            let unit = &mut self.units[id];
            unit.is_running = false;
            let was_wrong = unit.outcome.is_wrong();
            unit.outcome = Outcome {
                params,
                result,
                body,
                uses,
                diagnostics,
                typed,
                overruns,
                is_partial,
            };
            if was_wrong != unit.outcome.is_wrong() {
                self.schedule.wrong_units = if was_wrong {
                    self.schedule.wrong_units - 1
                } else {
                    self.schedule.wrong_units + 1
                };
                self.types.wake(unit.signal);
            }
        }
    }

    /// A callee is checked before its caller goes on, however long the chain of calls is.
    fn run_on_new_stack(&mut self, id: UnitId) {
        let outer = self.schedule.stack;
        let outcome = on_big_stack(|| {
            self.schedule.stack = StackMark::here();
            self.run(id);
        });
        self.schedule.stack = outer;
        if let Err(bug) = outcome {
            std::panic::resume_unwind(Box::new(bug.cause));
        }
    }

    pub fn outlet_type(&mut self) -> Ty {
        self.frame
            .outlet
            .slot
            .map_or(Ty::NULL, |slot| self.types.read(slot))
    }
}
