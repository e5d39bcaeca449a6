//! Finds the strings that are walked by position. They get a type that finds any position at once.

use rustc_hash::FxHashSet;

use super::Plan;
use super::places::is_same_place;
use super::views::open_root;
use crate::builtins::{Builtin, Effect};
use crate::ir::{Expr, ExprKind, FunctionId, Program, Stmt, StmtKind, Type, VariableId, Visit, walk_expr, walk_stmt};

impl Plan {
    pub fn is_text_place(&self, expr: &Expr) -> bool {
        match &expr.kind {
            ExprKind::Variable(variable) => self.is_text(*variable),
            ExprKind::Field(base, position) => matches!(base.ty, Type::Model(id) if self.is_text_field(id, *position)),
            _ => false,
        }
    }

    /// The walked string that this is a part of, if it can be named a second time.
    pub fn text_around<'e>(&self, part: &'e Expr) -> Option<&'e Expr> {
        cut_from(part).filter(|whole| {
            self.is_text_place(whole) && is_same_place(whole, whole) && open_root(self, whole).is_some()
        })
    }
}

/// The string that slicing and trimming start from.
fn cut_from(part: &Expr) -> Option<&Expr> {
    let ExprKind::Builtin(builtin, operands) = &part.kind else { return None };
    let is_character = matches!(builtin, Builtin::CharAt | Builtin::CharOrNull);
    if !builtin.row().has(Effect::Part) || operands[0].ty != Type::Str || is_character {
        return None;
    }
    cut_from(&operands[0]).or(operands.first())
}

pub fn find_walked(program: &Program, plan: &mut Plan) {
    loop {
        let before = plan.texts.len() + plan.text_fields.len();
        for function in plan.calls.order.clone() {
            Finder { program, plan, function, bound: FxHashSet::default() }.block(&program[function].body);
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
        let is_outer =
            self.plan.free(self.function).contains(&variable) || self.plan.captures.storage.contains_key(&variable);
        let is_given = function.params.contains(&variable) && !self.plan.exported.contains(&self.function);
        let is_given = is_given && function.kind != crate::ir::FunctionKind::Closure;
        self.plan.storage(variable) != super::Storage::Const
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
            ExprKind::Match(_, arms) => self.bound.extend(arms.iter().filter_map(|arm| arm.case.binding)),
            ExprKind::If(condition, ..) => {
                if let ExprKind::Is(_, case) = &condition.kind {
                    self.bound.extend(case.binding);
                }
            }
            _ if !self.plan.calls.repeats(self.function, expr.id) => {}
            ExprKind::Builtin(CharAt | CharOrNull | Substring | StrSlice | StrSliceInclusive, operands)
                if !matches!(operands[1].kind, ExprKind::Literal(_)) =>
            {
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
