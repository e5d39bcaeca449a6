//! Walks a function in the order in which its Rust will run, and notes every borrow, copy and
//! change.
//!
//! Script: `names.push(take(names))`, where `take` changes its parameter.
//! Result: the fix `Separate`, so that `take(names)` is evaluated before `names` is borrowed for
//! the push.
//!
//! Borrows that last for one operation are checked here. Those that variables hold are left to
//! `liveness`, as events in a graph of the function's control flow.

mod access;
mod bindings;
mod builtins;
mod exprs;
mod stmts;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::ir::{ExprId, FunctionId, FunctionKind, Program, VariableId};
use crate::ownership::plan::calls::Period;
use crate::ownership::plan::effects::{Cell, Effects};
use crate::ownership::plan::places::Place;
use crate::ownership::plan::usage::{Happening, Usage};
use crate::ownership::plan::{Culprit, Plan};

/// A step back from something that Rust would refuse, or that would change what the script does.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Fix {
    /// The variable owns its value.
    Own(VariableId),
    /// The variable refers to its place, which is still needed.
    Borrow(VariableId),
    /// The loop's variable is given values, since what it referred to is now made for the loop.
    Release(VariableId),
    /// The variable's place is written out at each use.
    Substitute(VariableId),
    /// The variable goes in a cell, or behind a lock if it is a static.
    Enclose(VariableId),
    /// The lent parameter takes the hold of its arguments.
    Join(VariableId),
    /// The operands are evaluated one by one, beforehand.
    Separate(Culprit),
    /// The operation and its callback become a loop.
    Unroll(ExprId),
    Collect(ExprId),
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Access {
    Read,
    /// Through `&mut`.
    Change,
    /// `+=` and the like, on a number.
    Update,
    Replace,
}

#[derive(Debug, Clone)]
pub enum Event {
    Declare {
        variable: VariableId,
        has_value: bool,
    },
    Access(Place, Access),
    /// A write through an alias, seen from the place that the alias names.
    Echo(Place, Access),
    Take(Box<Take>),
    /// The end of a borrow that was made through an alias.
    Keep(VariableId),
}

/// A value, or its elements, wanted by value from a variable that owns them.
#[derive(Debug, Clone)]
pub struct Take {
    pub place: Place,
    pub id: ExprId,
    /// Rust can move out of the place.
    pub movable: bool,
    /// What happens if the variable is used again.
    pub copy: Happening,
    /// The variables that would rather borrow than copy.
    pub borrowers: Vec<VariableId>,
}

#[derive(Debug, Default)]
pub struct Segment {
    pub events: Vec<Event>,
    pub next: Vec<usize>,
}

#[derive(Debug, Default)]
pub struct Trace {
    pub segments: Vec<Segment>,
    /// The places that each alias is made to name.
    pub sources: FxHashMap<VariableId, Vec<Place>>,
    /// In order of declaration.
    pub declared: FxHashMap<VariableId, usize>,
    /// Aliases of something that only lives as long as their statement.
    pub fleeting: FxHashSet<VariableId>,
    /// Aliases whose place could be written out instead.
    pub substitutable: FxHashSet<VariableId>,
    /// Loops' variables, whose borrows are checked for the whole loop.
    pub items: FxHashSet<VariableId>,
    pub fixes: FxHashSet<Fix>,
    pub usage: Usage,
}

pub fn trace(program: &Program, plan: &Plan, function: FunctionId) -> Trace {
    let period = plan.calls.periods.get(&function).copied();
    let mut tracer = Tracer {
        program,
        plan,
        function,
        trace: Trace {
            segments: vec![Segment::default()],
            ..Trace::default()
        },
        segment: 0,
        loops: Vec::new(),
        loans: Vec::new(),
        culprit: Culprit::Stmt(ExprId::default()),
        period,
        branches: 0,
        writes: Vec::new(),
        cell_writes: 0,
        replacing: None,
        is_glancing: false,
        lookups: FxHashSet::default(),
    };
    for &param in &program[function].params {
        tracer.declare(param, true);
        tracer.trace.usage.log.exposed.insert(param);
    }
    let body = &program[function].body;
    match plan
        .calls
        .starts
        .get(&function)
        .filter(|_| program[function].kind == FunctionKind::TopLevel)
    {
        Some(start) => {
            for (position, stmt) in body.stmts.iter().enumerate() {
                tracer.period = Some(Period {
                    first: start + position,
                    last: start + position,
                });
                tracer.stmt(stmt);
            }
        }
        None => tracer.block(body),
    }
    tracer.trace
}

struct Tracer<'a> {
    program: &'a Program,
    plan: &'a Plan,
    function: FunctionId,
    trace: Trace,
    segment: usize,
    /// Where `continue` and `break` go, and how many variables were declared before the loop.
    loops: Vec<(usize, usize, usize)>,
    loans: Vec<Loan>,
    culprit: Culprit,
    /// Absent in a function that never runs.
    period: Option<Period>,
    /// How many conditions the current code depends on.
    branches: usize,
    /// Every write so far, to see what an operand changed.
    writes: Vec<(Place, Access)>,
    cell_writes: usize,
    /// An argument that the assignment around its call is about to replace.
    replacing: Option<ExprId>,
    /// The copies that are made now are gone before anything can change.
    is_glancing: bool,
    /// Aliases that are an `Option<&mut T>`, and so cannot be lent as a `&mut Option<T>`.
    lookups: FxHashSet<VariableId>,
}

#[derive(Debug, Clone)]
struct Loan {
    of: Lent,
    mutable: bool,
    /// It belongs to a guard, and so lasts to the end of the statement.
    lasting: bool,
    culprit: Culprit,
    /// The culprit stays to blame after it has been evaluated.
    settled: bool,
}

#[derive(Debug, Clone)]
enum Lent {
    Place(Place),
    Cell(Cell),
}

impl Tracer<'_> {
    fn fix(&mut self, fix: Fix) {
        self.trace.fixes.insert(fix);
    }

    fn event(&mut self, event: Event) {
        self.trace.segments[self.segment].events.push(event);
    }

    fn declare(&mut self, variable: VariableId, has_value: bool) {
        let position = self.trace.declared.len();
        self.trace.declared.entry(variable).or_insert(position);
        self.event(Event::Declare {
            variable,
            has_value,
        });
    }

    fn new_segment(&mut self) -> usize {
        self.trace.segments.push(Segment::default());
        self.trace.segments.len() - 1
    }

    fn link(&mut self, from: usize, to: usize) {
        self.trace.segments[from].next.push(to);
    }

    /// Goes on in a new segment that all of these lead to.
    fn resume_from(&mut self, segments: &[usize]) {
        self.segment = self.new_segment();
        segments
            .iter()
            .for_each(|from| self.link(*from, self.segment));
    }

    fn jump(&mut self, to: usize) {
        let from = self.segment;
        self.leave();
        self.link(from, to);
    }

    /// Ends a path that does not come back. Its guards are dropped on the way out.
    fn leave(&mut self) {
        self.end(
            self.loans
                .iter()
                .filter(|loan| loan.lasting)
                .cloned()
                .collect(),
        );
        self.resume_from(&[]);
    }

    /// Traces an operation. What it borrows is released afterwards, but for guards.
    fn operation(&mut self, id: ExprId, run: impl FnOnce(&mut Self)) {
        let mark = self.loans.len();
        let outer = self.culprit;
        self.culprit = Culprit::Expr(id);
        run(self);
        self.release(mark);
        self.culprit = outer;
        self.loans[mark..]
            .iter_mut()
            .filter(|loan| !loan.settled)
            .for_each(|loan| loan.culprit = outer);
    }

    fn release(&mut self, mark: usize) {
        let made = self.loans.split_off(mark);
        let (lasting, ended): (Vec<Loan>, Vec<Loan>) =
            made.into_iter().partition(|loan| loan.lasting);
        self.loans.extend(lasting);
        self.end(ended);
    }

    /// What is borrowed through an alias keeps that alias in use.
    fn end(&mut self, loans: Vec<Loan>) {
        for loan in loans {
            if let Lent::Place(place) = loan.of
                && self.plan.aliases.contains(&place.root)
            {
                self.event(Event::Keep(place.root));
            }
        }
    }

    /// Traces code at whose end Rust drops its temporaries.
    fn scope<T>(&mut self, run: impl FnOnce(&mut Self) -> T) -> T {
        let mark = self.loans.len();
        let result = run(self);
        let ended = self.loans.split_off(mark);
        self.end(ended);
        result
    }

    fn conditionally(&mut self, run: impl FnOnce(&mut Self)) {
        self.branches += 1;
        run(self);
        self.branches -= 1;
    }

    fn blame(&mut self, conflicts: impl Fn(&Loan) -> bool) {
        let holders = self
            .loans
            .iter()
            .filter(|loan| conflicts(loan))
            .map(|loan| Fix::Separate(loan.culprit));
        self.trace.fixes.extend(holders);
    }

    fn perform(&mut self, effects: &Effects) {
        let classes = &self.plan.classes;
        self.blame(|loan| matches!(loan.of, Lent::Cell(cell) if effects.disturbs(classes, cell, loan.mutable)));
        self.cell_writes += usize::from(effects.writes_cells() || effects.yields);
        self.trace.usage.effects.add(effects);
    }
}
