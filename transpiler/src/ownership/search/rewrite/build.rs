//! Makes the variables, expressions and statements that rewrites add.

use super::Ids;
use crate::builtins::Builtin;
use crate::ir::{
    Block, Expr, ExprKind, Iterable, Literal, Program, Stmt, StmtKind, Type, Variable, VariableId,
    VariableKind, VisitMut, walk_block_mut,
};
use crate::ownership::plan::Plan;
use crate::ownership::plan::captures::Storage;
use crate::ownership::plan::places::is_place;
use crate::span::Span;

pub struct Builder<'a> {
    pub program: &'a mut Program,
    pub plan: &'a mut Plan,
    pub ids: &'a mut Ids,
    pub changed: bool,
    pub far_reaching: bool,
}

impl Builder<'_> {
    pub fn variable(&mut self, name: &str, ty: Type, span: Span) -> VariableId {
        self.changed = true;
        let variable = Variable {
            name: name.to_owned(),
            ty,
            kind: VariableKind::Temporary,
            constant: false,
            span,
        };
        self.program.variables.push(variable);
        VariableId(self.program.variables.len() as u32 - 1)
    }

    pub fn expr(&mut self, kind: ExprKind, ty: Type, span: Span) -> Expr {
        Expr {
            kind,
            ty,
            span,
            id: self.ids.next(),
        }
    }

    pub fn read(&mut self, variable: VariableId, span: Span) -> Expr {
        self.expr(
            ExprKind::Variable(variable),
            self.program[variable].ty.clone(),
            span,
        )
    }

    pub fn builtin(&mut self, builtin: Builtin, operands: Vec<Expr>, ty: Type, span: Span) -> Expr {
        self.expr(ExprKind::Builtin(builtin, operands), ty, span)
    }

    pub fn literal(&mut self, literal: Literal, ty: Type, span: Span) -> Expr {
        self.expr(ExprKind::Literal(literal), ty, span)
    }

    pub fn copy_of(&mut self, expr: &Expr) -> Expr {
        let mut copy = expr.clone();
        copy.each_mut(|inner| inner.id = self.ids.next());
        copy
    }

    /// `if condition { then }`
    pub fn when(&mut self, condition: Expr, then: Vec<StmtKind>) -> StmtKind {
        let span = condition.span;
        StmtKind::Expr(self.expr(
            ExprKind::If(Box::new(condition), block(then, span), None),
            Type::Null,
            span,
        ))
    }

    pub fn not(&mut self, condition: Expr) -> Expr {
        let span = condition.span;
        self.expr(ExprKind::Not(Box::new(condition)), Type::Bool, span)
    }

    /// Evaluates the expression beforehand, and leaves a variable in its place.
    pub fn hoist(&mut self, expr: &mut Expr, name: &str, before: &mut Vec<Stmt>) -> VariableId {
        let ty = if expr.ty == Type::Never {
            Type::Null
        } else {
            expr.ty.clone()
        };
        let name = self.name_for(expr).unwrap_or_else(|| name.to_owned());
        let span = expr.span;
        let variable = self.variable(&name, ty, span);
        let read = self.read(variable, span);
        before.push(Stmt::new(
            StmtKind::Let(variable, Some(std::mem::replace(expr, read))),
            span,
        ));
        variable
    }

    /// As `hoist`, for a value that must not stay a borrow.
    pub fn hoist_owned(&mut self, expr: &mut Expr, name: &str, before: &mut Vec<Stmt>) {
        let variable = self.hoist(expr, name, before);
        self.plan.owned.insert(variable);
    }

    /// Makes the expression a block that runs the statements first.
    pub fn prepend(&mut self, expr: &mut Expr, mut before: Vec<Stmt>) {
        if before.is_empty() {
            return;
        }
        let whole = self.expr(ExprKind::Literal(Literal::Null), expr.ty.clone(), expr.span);
        let inner = std::mem::replace(expr, whole);
        let mut tail = None;
        if inner.ty == Type::Null {
            before.push(Stmt::new(StmtKind::Expr(inner), expr.span));
        } else {
            tail = Some(Box::new(inner));
        }
        expr.kind = ExprKind::Block(Block {
            stmts: before,
            tail,
        });
    }

    /// Whether the expression gives the same whenever it is evaluated, and borrows nothing that
    /// matters.
    pub fn is_fixed(&self, expr: &Expr) -> bool {
        match &expr.kind {
            ExprKind::Literal(_) | ExprKind::Closure(_) => true,
            ExprKind::Widen(inner) | ExprKind::IntToFloat(inner) => self.is_fixed(inner),
            ExprKind::Variable(variable) => {
                !self.plan.is_assigned(*variable)
                    && self.plan.storage(*variable) != Storage::Global
                    && self.plan.storage(*variable) != Storage::Cell
            }
            _ => false,
        }
    }

    fn name_for(&self, expr: &Expr) -> Option<String> {
        match (&expr.kind, is_place(expr)) {
            (ExprKind::Field(base, position), _) => match base.ty {
                Type::Model(model) => Some(self.program[model].fields[*position].name.clone()),
                _ => None,
            },
            (ExprKind::Builtin(Builtin::Length | Builtin::MapLength, _), _) => {
                Some("length".to_owned())
            }
            (ExprKind::Narrow(inner), true) => self.name_for(inner),
            _ => None,
        }
    }
}

pub fn block(stmts: Vec<StmtKind>, span: Span) -> Block {
    Block {
        stmts: stmts
            .into_iter()
            .map(|kind| Stmt::new(kind, span))
            .collect(),
        tail: None,
    }
}

/// Moves the statements of a block that a statement evaluates first out in front of it.
pub fn flatten(body: &mut Block) {
    struct Flattener;

    impl VisitMut for Flattener {
        fn block(&mut self, block: &mut Block) {
            walk_block_mut(self, block);
            for mut stmt in std::mem::take(&mut block.stmts) {
                let start = block.stmts.len();
                let mut is_spent = false;
                if let StmtKind::Expr(Expr {
                    kind: ExprKind::Block(inner @ Block { tail: None, .. }),
                    ..
                }) = &mut stmt.kind
                    && is_made(inner)
                {
                    block.stmts.append(&mut inner.stmts);
                    is_spent = true;
                } else if let Some(first) = first_of(&mut stmt.kind) {
                    lift(first, &mut block.stmts);
                }
                if let Some(first) = block.stmts.get_mut(start) {
                    first.notes = std::mem::take(&mut stmt.notes);
                }
                block.stmts.extend((!is_spent).then_some(stmt));
            }
            if let Some(tail) = &mut block.tail {
                lift(tail, &mut block.stmts);
            }
        }
    }

    Flattener.block(body);
}

/// Whether the block has no scope that matters: one of the script's own could end with deferred
/// code.
fn is_made(block: &Block) -> bool {
    let defers = |stmt: &Stmt| {
        matches!(
            stmt.kind,
            StmtKind::Expr(Expr {
                kind: ExprKind::Builtin(Builtin::Defer, _),
                ..
            })
        )
    };
    !block.stmts.iter().any(defers)
}

fn first_of(kind: &mut StmtKind) -> Option<&mut Expr> {
    match kind {
        StmtKind::Let(_, value) | StmtKind::Return(value) => value.as_mut(),
        StmtKind::Assign {
            target:
                Expr {
                    kind: ExprKind::Variable(_),
                    ..
                },
            value,
        } => Some(value),
        StmtKind::Expr(expr) | StmtKind::LetElse { subject: expr, .. } => Some(expr),
        StmtKind::For {
            source: Iterable::Each(expr) | Iterable::Range { start: expr, .. },
            ..
        } => Some(expr),
        _ => None,
    }
}

fn lift(expr: &mut Expr, out: &mut Vec<Stmt>) {
    match &mut expr.kind {
        ExprKind::Block(block) if is_made(block) => {
            if let Some(tail) = block.tail.take() {
                out.append(&mut block.stmts);
                *expr = *tail;
                lift(expr, out);
            }
        }
        ExprKind::If(first, ..)
        | ExprKind::Switch { subject: first, .. }
        | ExprKind::Match(first, _)
        | ExprKind::Is(first, _)
        | ExprKind::And(first, _)
        | ExprKind::Or(first, _)
        | ExprKind::Not(first)
        | ExprKind::Try(first)
        | ExprKind::Widen(first)
        | ExprKind::Coalesce(first, _)
        | ExprKind::Compare(_, first, _)
        | ExprKind::Arithmetic(_, first, _) => lift(first, out),
        ExprKind::Builtin(_, operands) | ExprKind::Call(_, operands) => {
            operands
                .iter_mut()
                .take(1)
                .for_each(|first| lift(first, out));
        }
        _ => {}
    }
}
