//! Names local variables. Each keeps the script's name unless it would hide something that is used
//! after it.

use rustc_hash::{FxHashMap, FxHashSet};

use super::names::{Convention, Names, legal};
use crate::ir::{FunctionKind, VariableId};
use crate::ownership::program::{
    Arm, Block, Expr, ExprKind, Function, Operation, ParamKind, Pattern, Program, Stmt, StmtKind,
    Visit, walk_block, walk_expr, walk_stmt,
};

pub fn name_variables(program: &Program, names: &mut Names) {
    let statics = names.variables.values().cloned().collect();
    let mut namer = Namer {
        program,
        names,
        statics,
        visible: FxHashMap::default(),
        declared: Vec::new(),
        renamed: true,
    };
    // A variable that is lent to a function has one name in both, so a new name there is checked
    // again here.
    while std::mem::take(&mut namer.renamed) {
        program
            .named_functions()
            .for_each(|function| namer.function(function));
    }
}

struct Namer<'a> {
    program: &'a Program,
    names: &'a mut Names,
    statics: FxHashSet<String>,
    visible: FxHashMap<String, Vec<VariableId>>,
    declared: Vec<String>,
    renamed: bool,
}

impl Namer<'_> {
    fn function(&mut self, function: &Function) {
        let outer = function
            .params
            .iter()
            .filter(|param| param.kind == ParamKind::Outer);
        let own = function
            .params
            .iter()
            .filter(|param| param.kind != ParamKind::Outer);
        let params: Vec<VariableId> = outer.chain(own).map(|param| param.variable).collect();
        self.scoped(|namer| {
            namer.declare_together(&params);
            namer.block(&function.body);
        });
    }

    fn scoped(&mut self, run: impl FnOnce(&mut Self)) {
        let mark = self.declared.len();
        run(self);
        for name in self.declared.split_off(mark) {
            self.visible.entry(name).or_default().pop();
        }
    }

    fn pattern(&mut self, pattern: &Pattern) {
        let variables: Vec<VariableId> = pattern
            .bindings()
            .iter()
            .map(|binding| binding.variable)
            .collect();
        self.declare_together(&variables);
    }

    /// Parameters, and the variables of one pattern, must all differ.
    fn declare_together(&mut self, variables: &[VariableId]) {
        variables
            .iter()
            .for_each(|variable| self.declare(*variable));
        variables
            .iter()
            .for_each(|variable| self.mention(*variable));
    }

    fn declare(&mut self, variable: VariableId) {
        let name = self.names.variables.entry(variable).or_insert_with(|| {
            let name = legal(&self.program.declarations[variable].name, Convention::Snake);
            if self.statics.contains(&name) {
                format!("{name}_")
            } else {
                name
            }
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
        let above = self
            .visible
            .get(name)
            .into_iter()
            .flatten()
            .rev()
            .take_while(|other| Some(**other) != meant);
        let mut hiding: Vec<VariableId> = above
            .copied()
            .filter(|other| self.names.variables[other] == name)
            .collect();
        // A variable that moves into its cell is declared twice.
        hiding.dedup();
        for (extra, variable) in hiding.into_iter().rev().enumerate() {
            let (stem, number) = match name
                .rsplit_once('_')
                .map(|(stem, last)| (stem, last.parse::<u32>()))
            {
                Some((stem, Ok(number))) => (stem, u64::from(number) + 1),
                _ => (name.trim_end_matches('_'), 2),
            };
            self.names
                .variables
                .insert(variable, format!("{stem}_{}", number + extra as u64));
            self.renamed = true;
        }
    }

    fn arm(&mut self, arm: &Arm) {
        self.scoped(|namer| {
            namer.pattern(&arm.case.pattern);
            namer.block(&arm.body);
        });
    }
}

impl Visit for Namer<'_> {
    fn block(&mut self, block: &Block) {
        self.scoped(|namer| walk_block(namer, block));
    }

    fn stmt(&mut self, stmt: &Stmt) {
        match &stmt.kind {
            StmtKind::Let(binding, _) => {
                walk_stmt(self, stmt);
                self.declare(binding.variable);
            }
            StmtKind::Repoint(variable, value) => {
                self.mention(*variable);
                self.expr(value);
            }
            // The step is written at the end of the body, where it sees the body's variables.
            StmtKind::While {
                condition,
                body,
                step,
            } => self.scoped(|namer| {
                condition.iter().for_each(|condition| namer.expr(condition));
                walk_block(namer, body);
                step.iter().for_each(|stmt| namer.stmt(stmt));
            }),
            StmtKind::For {
                pattern,
                source,
                body,
            } => self.scoped(|namer| {
                namer.expr(source);
                namer.pattern(pattern);
                namer.block(body);
            }),
            StmtKind::LetElse {
                subject,
                case,
                otherwise,
            } => {
                self.expr(subject);
                self.arm(otherwise);
                self.pattern(&case.pattern);
            }
            _ => walk_stmt(self, stmt),
        }
    }

    fn expr(&mut self, expr: &Expr) {
        match &expr.kind {
            ExprKind::Variable(variable) => self.mention(*variable),
            ExprKind::Closure(closure) => {
                walk_expr(self, expr);
                self.function(&closure.function);
            }
            ExprKind::Operation(Operation::Call(callee), _) => {
                walk_expr(self, expr);
                if matches!(
                    self.program.declarations[*callee].kind,
                    FunctionKind::Free | FunctionKind::Local
                ) {
                    self.uncover(&self.names.functions[callee].clone(), None);
                } else if let Some(caller) = self.names.extern_callers.get(callee).cloned() {
                    self.uncover(&caller, None);
                }
            }
            ExprKind::Bind(subject, case) => {
                self.expr(subject);
                self.pattern(&case.pattern);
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
