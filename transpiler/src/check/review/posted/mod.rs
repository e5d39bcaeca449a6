//! Finds where an instance that a client has posted is saved. The client may have sent its `_id`
//! too, and so chosen which row is replaced.
//!
//! The program is run on stand-ins for its values: a [`Value`] is the set of places where it may
//! have been made. Each function is followed apart for each place that calls it, and again when
//! something that it has read grows. There are only so many places, so that ends.

mod builtins;
mod run;

use std::collections::{BTreeMap, BTreeSet, VecDeque};

use rustc_hash::{FxHashMap, FxHashSet};

use crate::builtins::Builtin;
use crate::diagnostic::Diagnostic;
use crate::ir::{ExprKind, FunctionId, FunctionKind, ModelId, Program, Type, VariableId};
use crate::span::Span;

/// A callee is followed before its caller goes on, down to this depth. Deeper ones wait their turn.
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

impl Origin {
    fn is_posted(&self) -> bool {
        matches!(self, Origin::Posted(..))
    }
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
    occurrence: Span,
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
    /// The calls that have read each cell since it last grew.
    readers: FxHashMap<Cell, BTreeSet<CallId>>,
    /// The calls that are to be followed, in order and as a set.
    queue: VecDeque<CallId>,
    waiting: FxHashSet<CallId>,
    running: Vec<CallId>,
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
        readers: FxHashMap::default(),
        queue: VecDeque::new(),
        waiting: FxHashSet::default(),
        running: Vec::new(),
        saves: BTreeMap::new(),
    };
    analysis.settle();
    let warning = |(span, (model, read)): (Span, (ModelId, Span))| {
        let name = &program[model].name;
        Diagnostic::warning(
            span,
            "a client can replace any stored row here, by posting that row's `_id`",
        )
        .related(
            read,
            format!("this reads `{name}` from the request, with its hidden `_id`"),
        )
        .help("write `db.insert(x)`, which gives an `Error` if the row exists")
        .help(format!(
            "or save a new instance, made by `{name}(…)` from the posted fields"
        ))
    };
    analysis.saves.into_iter().map(warning).collect()
}

/// Whether the program takes posts, and reads an instance with a hidden `_id` from any JSON.
fn may_save_posted(program: &Program) -> bool {
    let mut has_post = false;
    let mut decoded: Vec<Type> = Vec::new();
    for function in &program.functions {
        function.body.each_expr(|expr| match expr.kind {
            ExprKind::Builtin(Builtin::RoutePost, _) => has_post = true,
            ExprKind::Builtin(Builtin::ParseJsonAs | Builtin::FromJson | Builtin::JsonFits, _) => {
                decoded.push(expr.ty.clone());
            }
            _ => {}
        });
    }
    let mut models = FxHashSet::default();
    while let Some(ty) = decoded.pop() {
        for member in ty.members() {
            match member {
                Type::Model(model) if models.insert(*model) => {
                    decoded.extend(program[*model].fields.iter().map(|field| field.ty.clone()));
                }
                _ => decoded.extend(member.element().cloned()),
            }
        }
    }
    has_post
        && models
            .into_iter()
            .flat_map(|model| &program[model].fields)
            .any(|field| field.generated)
}

impl Analysis<'_> {
    fn settle(&mut self) {
        let program = self.program;
        let top_levels = program
            .run_order
            .iter()
            .map(|&module| program[module].top_level);
        let functions = (0..program.functions.len() as u32).map(FunctionId);
        let tests = functions.filter(|&function| program[function].kind == FunctionKind::Test);
        for function in top_levels.chain(tests) {
            self.call(function, program[function].span, None, &[]);
        }
        while let Some(id) = self.queue.pop_front() {
            self.follow(id);
        }
    }

    fn call(
        &mut self,
        function: FunctionId,
        occurrence: Span,
        outer: Option<CallId>,
        arguments: &[Value],
    ) -> Value {
        let posted = arguments
            .iter()
            .map(|argument| argument.iter().any(Origin::is_posted))
            .collect();
        let call = Call {
            function,
            occurrence,
            outer,
            posted,
        };
        let unused = CallId(self.calls.len());
        let id = *self.call_ids.entry(call.clone()).or_insert(unused);
        for (position, argument) in arguments.iter().enumerate() {
            self.add(Cell::Argument(id, position), argument);
        }
        if id == unused {
            self.calls.push(call);
            self.wake(id);
            self.follow(id);
        }
        self.get(Cell::Result(id))
    }

    fn wake(&mut self, id: CallId) {
        if self.waiting.insert(id) {
            self.queue.push_back(id);
        }
    }

    fn follow(&mut self, id: CallId) {
        if self.running.len() < EAGER_DEPTH && self.waiting.remove(&id) {
            self.running.push(id);
            run::body(self, id);
            self.running.pop();
        }
    }

    /// A call, and then those whose variables it can name.
    fn enclosing(&self, id: CallId) -> impl Iterator<Item = CallId> {
        std::iter::successors(Some(id), |id| self.calls[id.0].outer)
    }

    /// Nothing if the cell has never been written.
    fn read(&mut self, cell: Cell) -> Option<&Value> {
        self.readers
            .entry(cell)
            .or_default()
            .extend(self.running.last());
        self.cells.get(&cell)
    }

    fn get(&mut self, cell: Cell) -> Value {
        self.read(cell).cloned().unwrap_or_default()
    }

    fn add(&mut self, cell: Cell, value: &Value) {
        if self
            .cells
            .get(&cell)
            .is_some_and(|held| value.is_subset(held))
        {
            return;
        }
        self.cells.entry(cell).or_default().extend(value);
        for reader in self.readers.remove(&cell).into_iter().flatten() {
            self.wake(reader);
        }
    }

    /// A field of a posted instance is posted too, until the script assigns to it.
    fn field(&mut self, instance: &Value, model: ModelId, position: usize) -> Value {
        let mut value = Value::new();
        for &origin in instance {
            match self.read(Cell::Field(origin, model, position)) {
                Some(assigned) => value.extend(assigned),
                None => value.extend(Some(origin).filter(Origin::is_posted)),
            }
        }
        value
    }

    fn elements(&mut self, container: &Value) -> Value {
        let added = container
            .iter()
            .flat_map(|&origin| self.get(Cell::Elements(origin)));
        added.chain(posted_part(container)).collect()
    }

    fn note_saved(&mut self, instance: &Value, model: ModelId, span: Span) {
        let Some(id) = self.program[model]
            .fields
            .iter()
            .position(|field| field.generated)
        else {
            return;
        };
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
    value.iter().copied().filter(Origin::is_posted).collect()
}
