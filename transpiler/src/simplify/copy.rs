//! Copies code so that the copy has variables, closures and local functions of its own.

use super::nodes::new_function;
use crate::ir::*;
use rustc_hash::{FxHashMap, FxHashSet};

/// Renames everything that the body declares or names, except the `kept` variables.
pub fn make_distinct(
    program: &mut Program,
    body: &mut Block,
    module: ModuleId,
    kept: &FxHashSet<VariableId>,
) {
    let variables = kept.iter().map(|variable| (*variable, *variable)).collect();
    Distinct {
        program,
        module,
        variables,
        functions: FxHashMap::default(),
    }
    .block(body);
}

struct Distinct<'a> {
    program: &'a mut Program,
    module: ModuleId,
    variables: FxHashMap<VariableId, VariableId>,
    functions: FxHashMap<FunctionId, FunctionId>,
}

impl Distinct<'_> {
    fn variable(&mut self, variable: &mut VariableId) {
        *variable = *self.variables.entry(*variable).or_insert_with(|| {
            let mut row = self.program[*variable].clone();
            if matches!(row.kind, VariableKind::Global(_)) {
                row.kind = VariableKind::Local;
            }
            self.program.variables.push(row);
            VariableId(self.program.variables.len() as u32 - 1)
        });
    }

    fn case(&mut self, case: &mut Case) {
        case.binding
            .iter_mut()
            .for_each(|binding| self.variable(binding));
    }

    fn function(&mut self, function: &mut FunctionId) {
        if !matches!(
            self.program[*function].kind,
            FunctionKind::Closure | FunctionKind::Local
        ) {
            return;
        }
        if !self.functions.contains_key(function) {
            let mut row = Function {
                module: self.module,
                ..self.program[*function].clone()
            };
            let mut body = std::mem::take(&mut row.body);
            row.params.iter_mut().for_each(|param| self.variable(param));
            let copy = new_function(self.program, row);
            self.functions.insert(*function, copy);
            self.block(&mut body);
            self.program[copy].body = body;
        }
        *function = self.functions[function];
    }
}

impl VisitMut for Distinct<'_> {
    fn stmt(&mut self, stmt: &mut Stmt) {
        match &mut stmt.kind {
            StmtKind::Let(variable, _) => self.variable(variable),
            StmtKind::For { key, item, .. } => key
                .iter_mut()
                .chain([item])
                .for_each(|variable| self.variable(variable)),
            StmtKind::Functions(functions) => functions
                .iter_mut()
                .for_each(|function| self.function(function)),
            StmtKind::LetElse {
                case, otherwise, ..
            } => [case, &mut otherwise.case]
                .into_iter()
                .for_each(|case| self.case(case)),
            _ => {}
        }
        walk_stmt_mut(self, stmt);
    }

    fn expr(&mut self, expr: &mut Expr) {
        match &mut expr.kind {
            ExprKind::Variable(variable) => self.variable(variable),
            ExprKind::Closure(function) | ExprKind::Call(function, _) => self.function(function),
            ExprKind::Is(_, case) => self.case(case),
            ExprKind::Match(_, arms) => arms.iter_mut().for_each(|arm| self.case(&mut arm.case)),
            _ => {}
        }
        walk_expr_mut(self, expr);
    }
}
