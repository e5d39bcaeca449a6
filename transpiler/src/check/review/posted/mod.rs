//! Finds where an instance that a client has posted is saved. The client may have sent its `_id` too, and so chosen
//! which row is replaced.
//!
//! The program is run on stand-ins for its values: a [`Value`] is the set of places where it may have been made. Each
//! function is followed apart for each place that calls it. The sets only grow and there are only so many, so the
//! rounds end.

mod builtins;
mod run;

use std::collections::{BTreeMap, BTreeSet};

use rustc_hash::{FxHashMap, FxHashSet};

use crate::builtins::Builtin;
use crate::diagnostic::Diagnostic;
use crate::ir::{ExprKind, FunctionId, FunctionKind, ModelId, Program, VariableId};
use crate::span::Span;

/// A callee is followed before its caller goes on, down to this depth. Deeper ones wait their turn in the round.
const EAGER_DEPTH: usize = 100;

type Value = BTreeSet<Origin>;

/// The variables of one call at one point.
type Locals = BTreeMap<VariableId, Value>;

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
enum Origin {
    /// A POST request, or what is read from one at this place, with all its parts.
    Posted(Span, CallId),
    /// An array, a map or an instance that the script makes.
    Made(Span, CallId),
    Closure(FunctionId, CallId),
}

/// Something that holds values.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Cell {
    Field(Origin, ModelId, usize),
    Elements(Origin),
    /// Exists once the script has set or removed the key `_id` of some JSON.
    IdKey(Origin),
    Global(VariableId),
    /// All that a variable ever holds, which is what a closure may find there.
    Variable(CallId, VariableId),
    /// What closures assign to it.
    Captured(CallId, VariableId),
    Argument(CallId, usize),
    Result(CallId),
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
struct CallId(usize);

/// The calls of a function that are followed as one.
#[derive(Clone, PartialEq, Eq, Hash)]
struct Call {
    function: FunctionId,
    site: Span,
    /// The call whose variables it can name.
    outer: Option<CallId>,
    /// For each argument, whether it may be posted.
    posted: Vec<bool>,
}

struct Analysis<'p> {
    program: &'p Program,
    calls: Vec<Call>,
    call_ids: FxHashMap<Call, CallId>,
    /// The local functions that each call declares.
    declared: FxHashSet<(CallId, FunctionId)>,
    cells: FxHashMap<Cell, Value>,
    /// What the variables may hold when a pass of each loop starts.
    loops: FxHashMap<(Span, CallId), Locals>,
    /// Those that this round has followed with their latest arguments.
    followed: FxHashSet<CallId>,
    running: Vec<CallId>,
    has_grown: bool,
    /// Each save of a posted instance, with its model and the place that reads it from the request.
    saves: BTreeMap<Span, (ModelId, Span)>,
}

pub fn replacing_saves(program: &Program) -> Vec<Diagnostic> {
    if !may_save_posted(program) {
        return Vec::new();
    }
    let mut analysis = Analysis {
        program,
        calls: Vec::new(),
        call_ids: FxHashMap::default(),
        declared: FxHashSet::default(),
        cells: FxHashMap::default(),
        loops: FxHashMap::default(),
        followed: FxHashSet::default(),
        running: Vec::new(),
        has_grown: false,
        saves: BTreeMap::new(),
    };
    analysis.settle();
    let warning = |(span, (model, read)): (Span, (ModelId, Span))| {
        let name = &program[model].name;
        Diagnostic::warning(span, "a client can replace any stored row here, by posting that row's `_id`")
            .related(read, format!("this reads `{name}` from the request, with its hidden `_id`"))
            .help("write `db.insert(x)`, which gives an `Error` if the row exists")
            .help(format!("or save a new instance, made by `{name}(…)` from the posted fields"))
    };
    analysis.saves.into_iter().map(warning).collect()
}

fn may_save_posted(program: &Program) -> bool {
    let mut has_post = false;
    for function in &program.functions {
        function.body.each_expr(|expr| has_post |= matches!(expr.kind, ExprKind::Builtin(Builtin::RoutePost, _)));
    }
    has_post && program.models.iter().flat_map(|model| &model.fields).any(|field| field.generated)
}

impl Analysis<'_> {
    fn settle(&mut self) {
        let program = self.program;
        let top_levels = program.run_order.iter().map(|&module| program[module].top_level);
        let functions = (0..program.functions.len() as u32).map(FunctionId);
        let tests = functions.filter(|&function| program[function].kind == FunctionKind::Test);
        for function in top_levels.chain(tests) {
            self.call(function, program[function].span, None, &[]);
        }
        while std::mem::take(&mut self.has_grown) {
            self.followed.clear();
            let mut next = 0;
            while next < self.calls.len() {
                self.follow(CallId(next));
                next += 1;
            }
        }
    }

    fn call(&mut self, function: FunctionId, site: Span, outer: Option<CallId>, arguments: &[Value]) -> Value {
        let posted = arguments.iter().map(|argument| !posted_part(argument).is_empty()).collect();
        let id = *self.call_ids.entry(Call { function, site, outer, posted }).or_insert_with_key(|call| {
            self.calls.push(call.clone());
            self.has_grown = true;
            CallId(self.calls.len() - 1)
        });
        for (position, argument) in arguments.iter().enumerate() {
            if self.add(Cell::Argument(id, position), argument) {
                self.followed.remove(&id);
            }
        }
        self.follow(id);
        self.get(Cell::Result(id))
    }

    fn follow(&mut self, id: CallId) {
        if self.running.len() < EAGER_DEPTH && !self.running.contains(&id) && self.followed.insert(id) {
            self.running.push(id);
            run::body(self, id);
            self.running.pop();
        }
    }

    /// A call, and then those whose variables it can name.
    fn enclosing(&self, id: CallId) -> impl Iterator<Item = CallId> {
        std::iter::successors(Some(id), |id| self.calls[id.0].outer)
    }

    fn get(&self, cell: Cell) -> Value {
        self.cells.get(&cell).cloned().unwrap_or_default()
    }

    /// Gives whether the cell holds more now.
    fn add(&mut self, cell: Cell, value: &Value) -> bool {
        let held = self.cells.entry(cell).or_default();
        let has_grown = !value.is_subset(held);
        held.extend(value);
        self.has_grown |= has_grown;
        has_grown
    }

    /// A field of a posted instance is posted too, until the script assigns to it.
    fn field(&self, instance: &Value, model: ModelId, position: usize) -> Value {
        let held = |&origin: &Origin| match self.cells.get(&Cell::Field(origin, model, position)) {
            Some(assigned) => assigned.clone(),
            None => posted_part(&Value::from([origin])),
        };
        instance.iter().flat_map(held).collect()
    }

    fn elements(&self, container: &Value) -> Value {
        let added = container.iter().flat_map(|&origin| self.get(Cell::Elements(origin)));
        added.chain(posted_part(container)).collect()
    }

    fn note_saved(&mut self, instance: &Value, model: ModelId, span: Span) {
        let Some(id) = self.program[model].fields.iter().position(|field| field.generated) else { return };
        for &origin in instance {
            if let Origin::Posted(read, _) = origin
                && !self.cells.contains_key(&Cell::Field(origin, model, id))
            {
                self.saves.entry(span).or_insert((model, read));
            }
        }
    }
}

fn posted_part(value: &Value) -> Value {
    value.iter().copied().filter(|origin| matches!(origin, Origin::Posted(..))).collect()
}
