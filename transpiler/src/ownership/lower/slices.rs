//! Finds where an array can be lent as a slice: to be changed in place, or as the part that a
//! script's slice names.
//!
//! Script: `total(prices[1..])`, where `total` only reads.
//! Result: `Call(total, Slice(Borrow(prices), 1))`, with no `Clone` around the slice.

use rustc_hash::{FxHashMap, FxHashSet};

use super::Lowering;
use crate::builtins::Builtin;
use crate::ir::{
    Expr, ExprKind, FunctionId, FunctionKind, Iterable, Program, Stmt, StmtKind, Type, VariableId,
    Visit, walk_expr, walk_stmt,
};
use crate::ownership::plan::Plan;
use crate::ownership::plan::effects::has_calls;
use crate::ownership::plan::places::is_whole_place;
use crate::ownership::program::{self, Form};

/// The array parameters that are only indexed, walked, reordered, or passed on to others like them.
pub(super) fn of_fixed_length(program: &Program, plan: &Plan) -> FxHashSet<VariableId> {
    let mut search = Search {
        program,
        fixed: FxHashSet::default(),
        resized: Vec::new(),
        passed: FxHashMap::default(),
    };
    for &id in plan.functions() {
        let function = &program[id];
        let is_own = !matches!(function.kind, FunctionKind::Closure) && !plan.is_exported(id);
        for &param in function
            .params
            .iter()
            .filter(|param| matches!(program[**param].ty, Type::Array(_)))
        {
            if is_own && plan.is_borrowed(param) {
                search.fixed.insert(param);
            }
        }
        search.resized.extend(plan.free(id));
        search.block(&function.body);
    }
    let Search {
        mut fixed,
        mut resized,
        mut passed,
        ..
    } = search;
    resized.extend(passed.keys().filter(|param| !fixed.contains(param)));
    while let Some(variable) = resized.pop() {
        fixed.remove(&variable);
        resized.extend(passed.remove(&variable).into_iter().flatten());
    }
    fixed
}

struct Search<'a> {
    program: &'a Program,
    fixed: FxHashSet<VariableId>,
    /// Used in some way that may need the whole `Vec`.
    resized: Vec<VariableId>,
    /// The variables that are passed for each parameter.
    passed: FxHashMap<VariableId, Vec<VariableId>>,
}

impl Search<'_> {
    fn as_slice(&mut self, array: &Expr) {
        if !matches!(array.kind, ExprKind::Variable(_)) {
            self.expr(array);
        }
    }
}

impl Visit for Search<'_> {
    fn stmt(&mut self, stmt: &Stmt) {
        match &stmt.kind {
            StmtKind::For {
                source: Iterable::Each(source),
                body,
                ..
            } => {
                self.as_slice(source);
                self.block(body);
            }
            _ => walk_stmt(self, stmt),
        }
    }

    fn expr(&mut self, expr: &Expr) {
        use Builtin::*;
        match &expr.kind {
            ExprKind::Variable(variable) => self.resized.push(*variable),
            ExprKind::Index(array, index) | ExprKind::Lookup(array, index) => {
                self.as_slice(array);
                self.expr(index);
            }
            ExprKind::Builtin(
                Length | HasIndex | Locate | Swap | Sort | SortBy | Reverse | Contains | IndexOf
                | Join | Sum | Slice | SliceInclusive | MapEach | Filter | Find | AnyOf | AllOf
                | Reduce,
                operands,
            ) => {
                self.as_slice(&operands[0]);
                operands[1..].iter().for_each(|operand| self.expr(operand));
            }
            ExprKind::Format(pieces) => pieces.iter().for_each(|piece| {
                if let crate::ir::Piece::Value(value, _) = piece {
                    self.as_slice(value);
                }
            }),
            ExprKind::Call(callee, arguments) => {
                for (argument, param) in arguments.iter().zip(&self.program[*callee].params) {
                    match argument.kind {
                        ExprKind::Variable(variable) => {
                            self.passed.entry(*param).or_default().push(variable)
                        }
                        _ => self.expr(argument),
                    }
                }
            }
            _ => walk_expr(self, expr),
        }
    }
}

impl Lowering<'_> {
    /// `items.slice(a..b)` without the copy, for a reader that nothing can disturb.
    pub(super) fn borrowed_slice(&mut self, slice: &Expr) -> Option<program::Expr> {
        let ExprKind::Builtin(builtin @ (Builtin::Slice | Builtin::SliceInclusive), operands) =
            &slice.kind
        else {
            return None;
        };
        let can_lend =
            self.is_plain(slice) && self.is_plain(&operands[0]) && is_whole_place(&operands[0]);
        can_lend.then(|| self.array_slice(slice, *builtin, operands))
    }

    /// Whether a call only reads what it is given, so that its arguments can all stay borrowed
    /// while it runs.
    pub(super) fn only_reads(&self, callee: FunctionId, arguments: &[Expr]) -> bool {
        let is_read = |(argument, param): (&Expr, &VariableId)| {
            let is_lendable = is_slice(argument) || is_whole_place(argument);
            let is_lent = is_lendable && self.whole.param_repr(callee, *param).form == Form::Ref;
            (is_lent || argument.ty.is_copy()) && !has_calls(argument)
        };
        arguments.iter().any(is_slice)
            && arguments
                .iter()
                .zip(&self.program[callee].params)
                .all(is_read)
            && self
                .plan
                .free(callee)
                .iter()
                .all(|variable| !self.plan.changes(callee, *variable))
            && !self.plan.usage(callee).effects.writes_cells()
    }

    /// Whether the expression is a slice of a parameter that cannot change while the function runs.
    pub(super) fn slices_lent_parameter(&self, slice: &Expr) -> bool {
        let ExprKind::Builtin(Builtin::Slice | Builtin::SliceInclusive, operands) = &slice.kind
        else {
            return false;
        };
        matches!(operands[0].kind, ExprKind::Variable(variable)
            if self.program[self.function].params.contains(&variable)
                && self.variables.get(&variable).is_some_and(|repr| repr.form == Form::Ref))
    }
}

fn is_slice(array: &Expr) -> bool {
    matches!(
        array.kind,
        ExprKind::Builtin(Builtin::Slice | Builtin::SliceInclusive, _)
    )
}
