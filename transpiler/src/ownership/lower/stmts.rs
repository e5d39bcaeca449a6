//! Blocks, statements and the declaration of variables.
//!
//! Script: `const row = grid[y]`, where the plan has made `row` an alias.
//! Result: `Let(row, Borrow(Element(grid, y)))`.

use super::Lowering;
use crate::ir::{self, Type, VariableId};
use crate::ownership::plan::places::is_place;
use crate::ownership::plan::route::{Purpose, Route};
use crate::ownership::program::{
    Block, Expr, Flavor, Mode, Operation, Repr, Stmt, StmtKind, Storage,
};

impl Lowering<'_> {
    pub(super) fn block(&mut self, block: &ir::Block) -> Block {
        self.bound_block(&[], block)
    }

    /// A block that starts with variables which a pattern or a call has just given values.
    pub(super) fn bound_block(&mut self, bound: &[VariableId], block: &ir::Block) -> Block {
        let mut stmts = self.enclose(bound);
        let first = stmts.len();
        stmts.extend(self.stmts(&block.stmts));
        // A blank line at the start of the script's block has nothing to set apart.
        if let Some(first) = stmts.get_mut(first) {
            first.notes.blank_before = false;
        }
        Block {
            stmts,
            tail: block.tail.as_ref().map(|tail| Box::new(self.value(tail))),
        }
    }

    /// Moves those of the variables that closures share into their cells.
    pub(super) fn enclose(&mut self, variables: &[VariableId]) -> Vec<Stmt> {
        let shared = variables
            .iter()
            .filter(|variable| self.plan.storage(**variable) == Storage::Cell);
        let enclosed = shared.map(|&variable| {
            let span = self.program[variable].span;
            let repr = self.whole.owned_repr(variable);
            let cell = self
                .handle(variable, span)
                .moved()
                .then(Operation::NewCell(variable), repr);
            Stmt::new(StmtKind::Let(self.bind(variable, repr), Some(cell)), span)
        });
        enclosed.collect()
    }

    pub(super) fn stmts(&mut self, stmts: &[ir::Stmt]) -> Vec<Stmt> {
        let lowered = stmts.iter().enumerate().map(|(position, stmt)| {
            let kind = self
                .declare_with_room(&stmts[position..])
                .unwrap_or_else(|| self.stmt(stmt));
            Stmt {
                kind,
                span: stmt.span,
                notes: stmt.notes.clone(),
            }
        });
        lowered.collect()
    }

    fn stmt(&mut self, stmt: &ir::Stmt) -> StmtKind {
        use ir::StmtKind as Typed;
        match &stmt.kind {
            Typed::Let(variable, value) => self.declare(*variable, value.as_ref()),
            Typed::Assign { target, value } => self.assign(target, value),
            Typed::Update { target, value, .. } if target.ty == Type::Str => {
                self.append(target, value)
            }
            Typed::Update { target, op, value } => {
                let target = self.locate(target, Purpose::Change).into_place();
                StmtKind::Update {
                    target,
                    op: *op,
                    value: self.value(value),
                    span: stmt.span,
                }
            }
            Typed::Expr(expr) => StmtKind::Discard(self.unused(expr)),
            Typed::While {
                condition,
                body,
                step,
            } => self.repeat(condition, body, step),
            Typed::For {
                key,
                item,
                source,
                body,
            } => self.for_each(*key, *item, source, body),
            Typed::Return(value) => {
                StmtKind::Return(value.as_ref().map(|value| self.result(value)))
            }
            Typed::Break => StmtKind::Break,
            Typed::Continue => {
                let step = self.steps.last().cloned().unwrap_or_default();
                let mut stmts = self.stmts(&step);
                stmts.push(Stmt::new(StmtKind::Continue, stmt.span));
                StmtKind::Sequence(stmts)
            }
            Typed::Functions(_) => StmtKind::Sequence(Vec::new()),
            Typed::LetElse {
                subject,
                case,
                otherwise,
            } => self.let_else(subject, case, otherwise),
        }
    }

    fn result(&mut self, value: &ir::Expr) -> Expr {
        match value.ty {
            Type::Never | Type::Null => self.unused(value),
            _ if self.whole.lenders.functions.contains_key(&self.function) => {
                self.pass(value, Repr::STR)
            }
            _ => self.value(value),
        }
    }

    /// An expression whose value nothing needs, so that no copy is made of it.
    pub(super) fn unused(&mut self, expr: &ir::Expr) -> Expr {
        match &expr.kind {
            ir::ExprKind::Call(callee, arguments) => self.call(expr, *callee, arguments),
            _ if is_place(expr) => self.locate(expr, Purpose::Read).inspected(),
            _ => self.value(expr),
        }
    }

    fn declare(&mut self, variable: VariableId, value: Option<&ir::Expr>) -> StmtKind {
        let owned = self.whole.owned_repr(variable);
        let storage = self.plan.storage(variable);
        let Some(value) = value else {
            return match storage {
                Storage::Local => StmtKind::Let(self.bind(variable, owned), None),
                _ => StmtKind::Define(variable, None),
            };
        };
        let value = match storage {
            Storage::Const => return StmtKind::Define(variable, Some(self.read(value))),
            Storage::Constant | Storage::Global => {
                return StmtKind::Define(variable, Some(self.value_as(value, owned)));
            }
            Storage::Cell => self
                .value_as(value, owned)
                .then(Operation::NewCell(variable), owned),
            Storage::Local if self.plan.is_borrowed(variable) => self.point(variable, value),
            Storage::Local if self.whole.lenders.variables.contains(&variable) => {
                self.borrowed_text(value)
            }
            Storage::Local => self.value_as(value, owned),
        };
        let repr = if value.repr.borrows() {
            value.repr
        } else {
            owned
        };
        StmtKind::Let(self.bind(variable, repr), Some(value))
    }

    /// The reference that an alias holds.
    pub(super) fn point(&mut self, alias: VariableId, place: &ir::Expr) -> Expr {
        if self.plan.is_assigned(alias) {
            // Each reference that it gets must be of one type.
            let class = self.plan.classes.variable(alias);
            let hold = self.whole.owned_repr(alias).hold;
            let repr = self
                .plan
                .classes
                .lent_repr(&self.program[alias].ty, class, hold, false);
            return self.pass(place, repr.text_if(self.plan.is_text(alias)));
        }
        let mutable = self.usage.changed.contains(&alias);
        self.locate(place, Purpose::of(mutable))
            .borrowed(Mode::of(mutable))
    }

    /// The result of a function that gives a `&str`, or the pieces of a split.
    fn borrowed_text(&mut self, value: &ir::Expr) -> Expr {
        if value.ty == Type::Str {
            return self.evaluate(value);
        }
        let pieces = self.stream(value).iterator;
        self.operation(Operation::Collect, vec![pieces], value)
            .with_repr(Repr::PLAIN.with_flavor(Flavor::Pieces))
    }
}
