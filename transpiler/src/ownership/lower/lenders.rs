//! Finds the strings that need no copy: results of functions, and the pieces of a split.
//!
//! Script: `const label = function(user) { return user.name }`.
//! Result: the result's lender is the parameter `user`, so in Rust it is a `&str`.
//!
//! The search took each of these for a new value, so one is borrowed only where nothing can disturb
//! its source. From here on it is a borrow like any other, to the verifier too.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::builtins::{Builtin, Effect, Pass};
use crate::ir::{
    Expr, ExprId, ExprKind, FunctionId, FunctionKind, Iterable, Literal, Piece, Program, Stmt,
    StmtKind, Type, VariableId, Visit, walk_expr, walk_stmt,
};
use crate::ownership::plan::Plan;
use crate::ownership::plan::captures::Storage;
use crate::ownership::plan::classes::Hold;
use crate::ownership::plan::places::{is_place, is_stream, root};
use crate::ownership::plan::text::open_root;
use crate::ownership::program::Lender;

#[derive(Debug, Default)]
pub struct Lenders {
    pub functions: FxHashMap<FunctionId, Lender>,
    /// The calls of those functions whose result is used as it is. Any other is copied at once.
    pub calls: FxHashSet<ExprId>,
    /// Variables that keep such a result, or the pieces of a split, as `&str`.
    pub variables: FxHashSet<VariableId>,
}

pub fn find(program: &Program, plan: &Plan) -> Lenders {
    let functions = plan
        .functions()
        .iter()
        .filter_map(|&id| Some((id, lender_of(program, plan, id)?)));
    let mut functions: FxHashMap<FunctionId, Lender> = functions.collect();
    loop {
        let mut lenders = Lenders {
            functions,
            ..Lenders::default()
        };
        let mut awkward = Vec::new();
        for &function in plan.functions() {
            let moved = plan
                .usage(function)
                .moves
                .iter()
                .map(|(_, root)| *root)
                .collect();
            let items = Default::default();
            let splits = Default::default();
            let kept = Default::default();
            let awkward = &mut awkward;
            let mut finder = Finder {
                program,
                plan,
                function,
                lenders: &mut lenders,
                moved,
                items,
                splits,
                kept,
                awkward,
            };
            finder.block(&program[function].body);
            finder.lenders.variables.extend(finder.splits);
        }
        if awkward.is_empty() {
            return lenders;
        }
        functions = lenders.functions;
        awkward
            .iter()
            .for_each(|function| _ = functions.remove(function));
    }
}

fn lender_of(program: &Program, plan: &Plan, id: FunctionId) -> Option<Lender> {
    let function = &program[id];
    let is_named = matches!(
        function.kind,
        FunctionKind::Free | FunctionKind::Method(_) | FunctionKind::Local
    );
    if function.result != Type::Str || !is_named || plan.exported.contains(&id) {
        return None;
    }
    let mut results = Results {
        plan,
        roots: Vec::new(),
        are_borrowed: true,
    };
    results.block(&function.body);
    let Some(&lender) = results.roots.first() else {
        return results.are_borrowed.then_some(Lender::Static);
    };
    let position = function.params.iter().position(|param| *param == lender)?;
    // Rust must be able to tell, without a named lifetime, which reference the result comes from.
    let is_other_reference = |param: &VariableId| *param != lender && plan.is_borrowed(*param);
    let is_evident = if plan.takes_self(program, id) {
        position == 0
    } else {
        plan.free(id).is_empty() && !function.params.iter().any(is_other_reference)
    };
    let is_lent = plan.is_borrowed(lender) && results.roots.iter().all(|root| *root == lender);
    (results.are_borrowed && is_lent && is_evident).then_some(Lender::Param(position))
}

/// The variables that a function's results are parts of.
struct Results<'a> {
    plan: &'a Plan,
    roots: Vec<VariableId>,
    /// Each result is such a part, or a literal.
    are_borrowed: bool,
}

impl Visit for Results<'_> {
    fn stmt(&mut self, stmt: &Stmt) {
        if let StmtKind::Return(Some(value)) = &stmt.kind
            && !matches!(value.kind, ExprKind::Literal(Literal::Str(_)))
        {
            let root = open_root(self.plan, value);
            self.are_borrowed &= root.is_some();
            self.roots.extend(root);
        }
        walk_stmt(self, stmt);
    }
}

struct Finder<'a> {
    program: &'a Program,
    plan: &'a Plan,
    function: FunctionId,
    lenders: &'a mut Lenders,
    moved: FxHashSet<VariableId>,
    /// The variables of loops, whose source is lent for the whole pass.
    items: FxHashSet<VariableId>,
    /// The variables that hold a split, and so far have only been indexed and measured.
    splits: FxHashSet<VariableId>,
    /// Values that are stored, so that a copy of them is no surprise.
    kept: FxHashSet<ExprId>,
    /// Functions whose result would somewhere be copied only to be read. They give a `String`.
    awkward: &'a mut Vec<FunctionId>,
}

impl Visit for Finder<'_> {
    fn stmt(&mut self, stmt: &Stmt) {
        if let StmtKind::Let(_, Some(value))
        | StmtKind::Assign { value, .. }
        | StmtKind::Return(Some(value)) = &stmt.kind
        {
            self.kept.insert(value.id);
        }
        match &stmt.kind {
            StmtKind::For {
                item,
                source: Iterable::Each(_),
                ..
            } => self.items.extend([*item]),
            StmtKind::Let(variable, Some(value)) if self.may_borrow(*variable) => {
                self.keep(*variable, value)
            }
            StmtKind::Update {
                target:
                    Expr {
                        kind: ExprKind::Variable(target),
                        ..
                    },
                value,
                ..
            } => {
                let mut is_apart =
                    self.plan.storage(*target) == Storage::Local && !self.plan.is_borrowed(*target);
                let may_be_it = |name: VariableId| name == *target || self.is_loose_alias(name);
                value.each(|inner| is_apart &= !root(inner).is_some_and(may_be_it));
                if is_apart && !self.plan.captures.captured.contains(target) {
                    self.lend(&[value]);
                }
            }
            _ => {}
        }
        walk_stmt(self, stmt);
    }

    fn expr(&mut self, expr: &Expr) {
        match &expr.kind {
            ExprKind::Variable(variable) => drop(self.splits.remove(variable)),
            ExprKind::Index(array, index) if matches!(array.kind, ExprKind::Variable(_)) => {
                return self.expr(index);
            }
            ExprKind::Builtin(Builtin::Length, operands)
                if matches!(operands[0].kind, ExprKind::Variable(_)) =>
            {
                return;
            }
            ExprKind::Call(..) if self.lasts(expr) => drop(self.lenders.calls.insert(expr.id)),
            ExprKind::Switch { subject, .. } => self.lend(&[subject]),
            _ => {}
        }
        if let Some(operands) = self.read_operands(expr) {
            self.lend(&operands);
        }
        self.note_kept(expr);
        if let ExprKind::Call(callee, _) = expr.kind
            && self.lenders.functions.contains_key(&callee)
            && !(self.lenders.calls.contains(&expr.id) || self.kept.contains(&expr.id))
        {
            self.awkward.push(callee);
        }
        walk_expr(self, expr);
    }
}

impl Finder<'_> {
    fn note_kept(&mut self, whole: &Expr) {
        match &whole.kind {
            ExprKind::Array(values)
            | ExprKind::Construct(_, values)
            | ExprKind::Builtin(Builtin::Push, values) => {
                self.kept.extend(values.iter().map(|value| value.id));
            }
            ExprKind::Widen(value) if self.kept.contains(&whole.id) => self.kept.extend([value.id]),
            ExprKind::Call(callee, arguments) => {
                let pairs = arguments.iter().zip(&self.program[*callee].params);
                self.kept.extend(
                    pairs
                        .filter(|(_, param)| !self.plan.is_borrowed(**param))
                        .map(|(value, _)| value.id),
                );
            }
            _ => {}
        }
    }

    fn keep(&mut self, variable: VariableId, value: &Expr) {
        match &value.kind {
            ExprKind::Builtin(Builtin::Split | Builtin::Lines, operands)
                if self.stays_put(&operands[0]) =>
            {
                let class = self
                    .plan
                    .classes
                    .class(self.plan.classes.variable(variable));
                if class.hold == Hold::Owned && !class.queue {
                    self.splits.insert(variable);
                }
            }
            _ if self.lasts(value) => drop(self.lenders.variables.insert(variable)),
            _ => {}
        }
    }

    /// Whether it is a call that gives a `&str` from a source that outlasts the statement and stays
    /// as it is.
    fn lasts(&self, call: &Expr) -> bool {
        let ExprKind::Call(callee, arguments) = &call.kind else {
            return false;
        };
        self.lenders
            .functions
            .get(callee)
            .is_some_and(|lender| match *lender {
                Lender::Static => true,
                Lender::Param(position) => {
                    let source = &arguments[position];
                    let param = self.program[*callee].params[position];
                    self.stays_put(source)
                        && (!self.plan.is_text(param) || self.plan.is_text_place(source))
                }
            })
    }

    fn may_borrow(&self, variable: VariableId) -> bool {
        self.is_settled(variable)
            && !self.plan.is_borrowed(variable)
            && !self.plan.is_text(variable)
            && !self.plan.captures.captured.contains(&variable)
    }

    fn is_settled(&self, variable: VariableId) -> bool {
        self.plan.storage(variable) == Storage::Local
            && !self.plan.is_assigned(variable)
            && !self.plan.changes(self.function, variable)
            && !self.moved.contains(&variable)
    }

    /// Whether the place is there, unchanged, for as long as its variable is in scope.
    fn stays_put(&self, place: &Expr) -> bool {
        open_root(self.plan, place)
            .is_some_and(|root| self.is_settled(root) && !self.is_loose_alias(root))
    }

    /// Such a name is known to be valid only up to its last use.
    fn is_loose_alias(&self, variable: VariableId) -> bool {
        self.plan.is_alias(variable) && !self.items.contains(&variable)
    }

    /// The operands of an operation that only reads them, and whose result borrows from none.
    fn read_operands<'e>(&self, expr: &'e Expr) -> Option<Vec<&'e Expr>> {
        match &expr.kind {
            ExprKind::Compare(_, left, right) => Some(vec![left, right]),
            ExprKind::Format(pieces) => {
                let value = |piece: &'e Piece| {
                    if let Piece::Value(value, _) = piece {
                        Some(value)
                    } else {
                        None
                    }
                };
                Some(pieces.iter().filter_map(value).collect())
            }
            ExprKind::Builtin(builtin, operands) => {
                let row = builtin.row();
                let mut passes = row.params.iter().zip(operands);
                let reads =
                    passes.all(|(param, operand)| operand.ty.is_copy() || param.pass == Pass::Read);
                (reads && !row.has(Effect::Part) && !is_stream(expr))
                    .then(|| operands.iter().collect())
            }
            ExprKind::Call(callee, arguments) => {
                self.only_reads(*callee).then(|| arguments.iter().collect())
            }
            _ => None,
        }
    }

    fn only_reads(&self, callee: FunctionId) -> bool {
        let plan = self.plan;
        let params = &self.program[callee].params;
        params
            .iter()
            .all(|param| self.program[*param].ty.is_copy() || plan.is_borrowed(*param))
            && !params
                .iter()
                .chain(plan.free(callee))
                .any(|variable| plan.changes(callee, *variable))
            && !plan.usage(callee).effects.writes_cells()
    }

    /// Lets the calls among one operation's operands give their `&str`, if the others cannot get in
    /// its way.
    fn lend(&mut self, operands: &[&Expr]) {
        let is_borrow = |operand: &Expr| matches!(&operand.kind, ExprKind::Call(id, _) if self.lenders.functions.contains_key(id));
        if !operands.iter().any(|operand| is_borrow(operand)) {
            return;
        }
        let is_alone = operands
            .iter()
            .filter(|operand| !matches!(operand.kind, ExprKind::Literal(_)))
            .count()
            == 1;
        if is_alone || operands.iter().all(|operand| self.is_inert(operand)) {
            let calls: Vec<ExprId> = operands
                .iter()
                .filter(|operand| is_borrow(operand))
                .map(|call| call.id)
                .collect();
            self.lenders.calls.extend(calls);
        }
    }

    /// Whether evaluating it changes and moves nothing.
    fn is_inert(&self, expr: &Expr) -> bool {
        let mut is_inert = true;
        expr.each(|inner| {
            is_inert &= match &inner.kind {
                ExprKind::Builtin(builtin, _) if builtin.row().acts() => false,
                ExprKind::Literal(_)
                | ExprKind::Arithmetic(..)
                | ExprKind::Negate(_)
                | ExprKind::IntToFloat(_) => true,
                _ => is_place(inner) || self.read_operands(inner).is_some(),
            };
        });
        is_inert
    }
}
