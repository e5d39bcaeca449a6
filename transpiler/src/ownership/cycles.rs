//! Finds the types whose values can come to refer to themselves, so that the runtime's collector
//! can free them.
//!
//! Script: `child.parent = folder`, where a `Folder` has a `parent` and `children`.
//! Result: `Folder` is traced through those two fields, and its cell is tracked before either of
//! them changes.
//!
//! Only a change inside a cell can close a cycle. A program in which no such change is on a loop of
//! types has none.

use rustc_hash::{FxHashMap, FxHashSet};

use super::program::{
    Cell, Closure, ClosureKind, Cycles, Expr, ExprKind, Holder, Operation, Program, Storage, Visit,
    walk_expr,
};
use crate::ir::{ModelId, Type};

pub fn find(program: &Program) -> Cycles {
    let mut survey = Survey {
        program,
        changes: Vec::new(),
        captures: FxHashMap::default(),
    };
    program
        .named_functions()
        .for_each(|function| survey.block(&function.body));

    let mut search = Search::default();
    for (cell, _) in &survey.changes {
        search.visit(&survey, cell);
    }
    let closes_cycle = |(cell, part): &&(Holder, Holder)| {
        let group = search.groups[cell];
        search.is_loop[group] && search.groups.get(part) == Some(&group)
    };
    let tracked: FxHashSet<(Holder, Holder)> = survey
        .changes
        .iter()
        .filter(closes_cycle)
        .cloned()
        .collect();
    let traced = search.between(&survey, tracked.iter().map(|(cell, _)| cell));
    Cycles { tracked, traced }
}

struct Survey<'a> {
    program: &'a Program,
    /// Each cell that is changed, with the part of it that is: a field, or the whole.
    changes: Vec<(Holder, Holder)>,
    /// What the function values of each type keep.
    captures: FxHashMap<Type, Vec<Holder>>,
}

impl Survey<'_> {
    /// What a holder links to directly.
    fn parts(&self, holder: &Holder) -> Vec<Holder> {
        let declared = &self.program.declarations;
        let fields = |id: ModelId| {
            declared[id]
                .fields
                .iter()
                .map(|field| Holder::of(&field.ty))
                .collect()
        };
        let ty = match holder {
            Holder::Variable(variable) => return vec![Holder::of(&declared[*variable].ty)],
            Holder::Value(ty) => ty,
        };
        match ty {
            Type::Model(id) if !id.is_builtin() => fields(*id),
            Type::Array(element) | Type::Map(_, element) => vec![Holder::of(element)],
            Type::Union(members) => members.iter().map(Holder::of).collect(),
            Type::Function(_) => self.captures.get(ty).cloned().unwrap_or_default(),
            // Parsed JSON looks after its own cycles, and nothing can look into the library's
            // types.
            Type::Json | Type::Library(..) | Type::Model(_) => Vec::new(),
            Type::Never | Type::Null | Type::Bool | Type::Int | Type::Float | Type::Position => {
                Vec::new()
            }
            Type::Str | Type::Enum(_) => Vec::new(),
        }
    }

    fn closure(&mut self, whole: &Expr, closure: &Closure) {
        if closure.kind == ClosureKind::Value {
            let kept = closure
                .captures
                .iter()
                .map(|(variable, _)| self.program.holder_of(*variable));
            self.captures
                .entry(whole.ty.core())
                .or_default()
                .extend(kept);
        }
        self.block(&closure.function.body);
    }
}

impl Visit for Survey<'_> {
    fn expr(&mut self, expr: &Expr) {
        match &expr.kind {
            ExprKind::Closure(closure) => self.closure(expr, closure),
            ExprKind::Field(owner, _) if let ExprKind::Guard(handle, ..) = &owner.kind => {
                self.changes.extend(
                    owner
                        .changed_cell()
                        .map(|cell| (cell, Holder::of(&expr.ty))),
                );
                return self.expr(handle);
            }
            ExprKind::Guard(..) => self
                .changes
                .extend(expr.changed_cell().map(|cell| (cell.clone(), cell))),
            ExprKind::Operation(Operation::SetCell(Cell::Variable(variable)), _)
                if self.program.variable(*variable).storage == Storage::Cell =>
            {
                self.changes
                    .push((Holder::Variable(*variable), Holder::Variable(*variable)));
            }
            _ => {}
        }
        walk_expr(self, expr);
    }
}

/// Tarjan's search for the groups of holders that can all reach each other.
#[derive(Default)]
struct Search {
    /// The place in `open` of each holder that is there.
    depths: FxHashMap<Holder, usize>,
    open: Vec<Holder>,
    /// The groups are numbered so that links never lead to a later one.
    groups: FxHashMap<Holder, usize>,
    is_loop: Vec<bool>,
}

impl Search {
    /// Gives the depth of the earliest open holder that this one leads back to.
    fn visit(&mut self, survey: &Survey, holder: &Holder) -> usize {
        if self.groups.contains_key(holder) {
            return usize::MAX;
        }
        if let Some(&depth) = self.depths.get(holder) {
            return depth;
        }
        let depth = self.open.len();
        self.depths.insert(holder.clone(), depth);
        self.open.push(holder.clone());
        let earliest = survey
            .parts(holder)
            .iter()
            .map(|part| self.visit(survey, part))
            .min()
            .unwrap_or(usize::MAX);
        if earliest < depth {
            return earliest;
        }
        self.groups.extend(
            self.open
                .drain(depth..)
                .map(|member| (member, self.is_loop.len())),
        );
        self.is_loop.push(earliest == depth);
        usize::MAX
    }

    /// All that lies on the way from one tracked cell to another, or back to itself.
    fn between<'a>(
        &self,
        survey: &Survey,
        tracked: impl Iterator<Item = &'a Holder>,
    ) -> FxHashSet<Holder> {
        let mut due: Vec<Holder> = tracked.cloned().collect();
        let mut leading: FxHashSet<usize> = due.iter().map(|cell| self.groups[cell]).collect();
        leading.extend(self.groups.get(&Holder::Value(Type::Json)));
        let mut reached = FxHashSet::default();
        while let Some(holder) = due.pop() {
            if reached.insert(holder.clone()) {
                due.extend(survey.parts(&holder));
            }
        }
        let mut reached = Vec::from_iter(reached);
        reached.sort_by_key(|holder| self.groups[holder]);
        for holder in &reached {
            if survey
                .parts(holder)
                .iter()
                .any(|part| leading.contains(&self.groups[part]))
            {
                leading.insert(self.groups[holder]);
            }
        }
        reached
            .into_iter()
            .filter(|holder| leading.contains(&self.groups[holder]))
            .collect()
    }
}
