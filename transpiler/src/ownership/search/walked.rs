//! Finds the strings that are walked by position. They get a type that finds any position at once.
//!
//! Script: `for i in 0..line.length() { println(line[i]) }`.
//! Result: `line` is a `Text`, so that the loop does not count characters from the start in each
//! pass.

use rustc_hash::FxHashSet;

use crate::builtins::Builtin;
use crate::ir::{
    Expr, ExprKind, FunctionId, Program, Stmt, StmtKind, Type, VariableId, Visit, walk_expr,
    walk_stmt,
};
use crate::ownership::plan::Plan;
use crate::ownership::plan::captures::Storage;
use crate::ownership::plan::places::is_same_place;
use crate::ownership::plan::text::cut_from;

pub fn find_walked(program: &Program, plan: &mut Plan) {
    loop {
        let before = plan.texts.len() + plan.text_fields.len();
        for function in plan.calls.order.clone() {
            Finder {
                program,
                plan,
                function,
                bound: FxHashSet::default(),
            }
            .block(&program[function].body);
        }
        if plan.texts.len() + plan.text_fields.len() == before {
            return;
        }
    }
}

struct Finder<'a> {
    program: &'a Program,
    plan: &'a mut Plan,
    function: FunctionId,
    /// The bindings that are used only in a block, which can start by converting them.
    bound: FxHashSet<VariableId>,
}

impl Finder<'_> {
    fn walk(&mut self, string: &Expr) {
        match (&string.kind, &string.ty) {
            (ExprKind::Variable(variable), Type::Str) if self.may_be_text(*variable, string) => {
                self.plan.texts.insert(*variable);
            }
            (ExprKind::Field(base, position), Type::Str) if self.plan.exported.is_empty() => {
                if let Type::Model(model) = base.ty
                    && !model.is_builtin()
                {
                    self.plan.text_fields.insert((model, *position));
                }
            }
            _ => {}
        }
    }

    /// A local that is used once outside a loop is walked once for each time that it is made.
    fn may_be_text(&self, variable: VariableId, at: &Expr) -> bool {
        let function = &self.program[self.function];
        let is_outer = self.plan.free(self.function).contains(&variable)
            || self.plan.captures.storage.contains_key(&variable);
        let is_given =
            function.params.contains(&variable) && !self.plan.exported.contains(&self.function);
        let is_given = is_given && function.kind != crate::ir::FunctionKind::Closure;
        self.plan.storage(variable) != Storage::Const
            && (!self.plan.captures.bindings.contains(&variable) || self.bound.contains(&variable))
            && (is_outer || is_given || self.plan.calls.in_loops.contains(&at.id))
    }
}

impl Visit for Finder<'_> {
    fn stmt(&mut self, stmt: &Stmt) {
        if let StmtKind::Let(variable, Some(value)) = &stmt.kind
            && self.plan.is_text(*variable)
            && matches!(value.kind, ExprKind::Field(..))
            && self.plan.calls.repeats(self.function, value.id)
        {
            self.walk(value);
        }
        match &stmt.kind {
            StmtKind::LetElse { case, .. } => self.bound.extend(case.binding),
            StmtKind::Assign { target, value }
                if cut_from(value).is_some_and(|whole| is_same_place(whole, target))
                    && self.plan.calls.repeats(self.function, value.id) =>
            {
                self.walk(target);
            }
            // Counting the characters anew for each pass would be as slow as walking them.
            StmtKind::While { condition, .. } => condition.each(|expr| {
                if let ExprKind::Builtin(Builtin::StrLength, operands) = &expr.kind {
                    self.walk(&operands[0]);
                }
            }),
            _ => {}
        }
        walk_stmt(self, stmt);
    }

    fn expr(&mut self, expr: &Expr) {
        use Builtin::{CharAt, CharOrNull, StrSlice, StrSliceInclusive, Substring};
        match &expr.kind {
            ExprKind::Match(_, arms) => self
                .bound
                .extend(arms.iter().filter_map(|arm| arm.case.binding)),
            ExprKind::If(condition, ..) => {
                if let ExprKind::Is(_, case) = &condition.kind {
                    self.bound.extend(case.binding);
                }
            }
            _ if !self.plan.calls.repeats(self.function, expr.id) => {}
            ExprKind::Builtin(
                CharAt | CharOrNull | Substring | StrSlice | StrSliceInclusive,
                operands,
            ) if !matches!(operands[1].kind, ExprKind::Literal(_)) => {
                self.walk(&operands[0]);
            }
            ExprKind::Call(callee, arguments) => {
                for (argument, param) in arguments.iter().zip(&self.program[*callee].params) {
                    if self.plan.is_text(*param) {
                        self.walk(argument);
                    }
                }
            }
            _ => {}
        }
        walk_expr(self, expr);
    }
}
