//! Names local variables. Each keeps the script's name unless it would hide something that is used after it.

use rustc_hash::{FxHashMap, FxHashSet};

use super::names::{Case, Names, legal};
use crate::ir::{
    Arm, Block, Expr, ExprKind, FunctionId, FunctionKind, Iterable, Program, Stmt, StmtKind, VariableId, Visit,
    walk_block, walk_expr, walk_stmt,
};
use crate::ownership::{Plan, Storage};

pub fn name_variables(program: &Program, plan: &Plan, names: &mut Names) {
    let statics = names.variables.values().cloned().collect();
    let mut namer = Namer {
        program,
        plan,
        names,
        statics,
        visible: FxHashMap::default(),
        declared: Vec::new(),
        steps: Vec::new(),
        renamed: true,
    };
    // A variable that is lent to a function has one name in both, so a new name there is checked again here.
    while std::mem::take(&mut namer.renamed) {
        for &id in plan.functions().iter().filter(|id| program[**id].kind != FunctionKind::Closure) {
            namer.scoped(|namer| namer.function(id, plan.free(id)));
        }
    }
}

struct Namer<'a> {
    program: &'a Program,
    plan: &'a Plan,
    names: &'a mut Names,
    statics: FxHashSet<String>,
    visible: FxHashMap<String, Vec<VariableId>>,
    declared: Vec<String>,
    /// The step of each loop around, which is written out before each `continue`.
    steps: Vec<Vec<Stmt>>,
    renamed: bool,
}

impl Namer<'_> {
    fn function(&mut self, id: FunctionId, outer: &[VariableId]) {
        let params: Vec<VariableId> = outer.iter().chain(&self.program[id].params).copied().collect();
        self.declare_together(&params);
        self.block(&self.program[id].body);
    }

    fn scoped(&mut self, run: impl FnOnce(&mut Self)) {
        let mark = self.declared.len();
        run(self);
        for name in self.declared.split_off(mark) {
            self.visible.entry(name).or_default().pop();
        }
    }

    /// Parameters, and the variables of one pattern, must all differ.
    fn declare_together(&mut self, variables: &[VariableId]) {
        variables.iter().for_each(|variable| self.declare(*variable));
        variables.iter().for_each(|variable| self.mention(*variable));
    }

    fn declare(&mut self, variable: VariableId) {
        if !matches!(self.plan.storage(variable), Storage::Local | Storage::Cell) {
            return;
        }
        let name = self.names.variables.entry(variable).or_insert_with(|| {
            let name = legal(&self.program[variable].name, Case::Snake);
            if self.statics.contains(&name) { format!("{name}_") } else { name }
        });
        self.visible.entry(name.clone()).or_default().push(variable);
        self.declared.push(name.clone());
    }

    fn mention(&mut self, variable: VariableId) {
        if let Some(name) = self.names.variables.get(&variable).cloned() {
            self.uncover(&name, Some(variable));
        }
    }

    /// Renames the variables that hide the one that is meant, or a function.
    fn uncover(&mut self, name: &str, meant: Option<VariableId>) {
        let above = self.visible.get(name).into_iter().flatten().rev().take_while(|other| Some(**other) != meant);
        let hiding: Vec<VariableId> = above.copied().filter(|other| self.names.variables[other] == name).collect();
        for (extra, variable) in hiding.into_iter().rev().enumerate() {
            let (stem, number) = match name.rsplit_once('_').map(|(stem, last)| (stem, last.parse::<u32>())) {
                Some((stem, Ok(number))) => (stem, u64::from(number) + 1),
                _ => (name.trim_end_matches('_'), 2),
            };
            self.names.variables.insert(variable, format!("{stem}_{}", number + extra as u64));
            self.renamed = true;
        }
    }

    fn arm(&mut self, arm: &Arm) {
        self.scoped(|namer| {
            namer.declare_together(arm.case.binding.as_slice());
            namer.block(&arm.body);
        });
    }

    fn step(&mut self) {
        let step = self.steps.last().cloned().unwrap_or_default();
        self.scoped(|namer| step.iter().for_each(|stmt| namer.stmt(stmt)));
    }
}

impl Visit for Namer<'_> {
    fn block(&mut self, block: &Block) {
        self.scoped(|namer| walk_block(namer, block));
    }

    fn stmt(&mut self, stmt: &Stmt) {
        match &stmt.kind {
            StmtKind::Let(variable, _) => {
                walk_stmt(self, stmt);
                self.declare(*variable);
            }
            StmtKind::While { condition, body, step } => self.scoped(|namer| {
                namer.expr(condition);
                namer.steps.push(step.clone());
                walk_block(namer, body);
                namer.step();
                namer.steps.pop();
            }),
            StmtKind::For { key, item, source, body } => self.scoped(|namer| {
                match source {
                    Iterable::Range { start, end, .. } => [start, end].into_iter().for_each(|bound| namer.expr(bound)),
                    Iterable::Each(source) => namer.expr(source),
                }
                namer.declare_together(&key.iter().chain([item]).copied().collect::<Vec<_>>());
                namer.steps.push(Vec::new());
                namer.block(body);
                namer.steps.pop();
            }),
            StmtKind::Continue => self.step(),
            StmtKind::LetElse { subject, case, otherwise } => {
                self.expr(subject);
                self.arm(otherwise);
                self.declare_together(case.binding.as_slice());
            }
            _ => walk_stmt(self, stmt),
        }
    }

    fn expr(&mut self, expr: &Expr) {
        match &expr.kind {
            ExprKind::Variable(variable) => self.mention(*variable),
            ExprKind::Closure(closure) => {
                self.plan.free(*closure).iter().for_each(|variable| self.mention(*variable));
                self.scoped(|namer| namer.function(*closure, &[]));
            }
            ExprKind::Call(callee, _) => {
                walk_expr(self, expr);
                self.plan.free(*callee).iter().for_each(|variable| self.mention(*variable));
                if matches!(self.program[*callee].kind, FunctionKind::Free | FunctionKind::Local) {
                    self.uncover(&self.names.functions[callee].clone(), None);
                }
            }
            ExprKind::Is(subject, case) => {
                self.expr(subject);
                self.declare_together(case.binding.as_slice());
            }
            ExprKind::If(condition, then, otherwise) => {
                self.scoped(|namer| {
                    namer.expr(condition);
                    namer.block(then);
                });
                otherwise.iter().for_each(|otherwise| self.block(otherwise));
            }
            ExprKind::Match(subject, arms) => {
                self.expr(subject);
                arms.iter().for_each(|arm| self.arm(arm));
            }
            _ => walk_expr(self, expr),
        }
    }
}
