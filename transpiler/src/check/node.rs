//! Builds IR nodes. Until inference ends, each `ir::Type` in them is a stand-in that carries a [`Ty`].

use super::types::Ty;
use super::{Checker, Halt};
use crate::builtins::Builtin;
use crate::ir::{
    Block, Case, EnumId, Expr, ExprKind, Literal, Stmt, StmtKind, Type, Variable, VariableId, VariableKind,
};
use crate::span::Span;

pub fn stand_in(ty: Ty) -> Type {
    Type::Enum(EnumId(ty.0))
}

pub trait Typed {
    fn ty(&self) -> Ty;
}

impl Typed for Type {
    fn ty(&self) -> Ty {
        match self {
            Type::Enum(EnumId(number)) => Ty(*number),
            _ => unreachable!("every type is a stand-in until inference ends"),
        }
    }
}

impl Typed for Expr {
    fn ty(&self) -> Ty {
        self.ty.ty()
    }
}

pub fn node(kind: ExprKind, ty: Ty, span: Span) -> Expr {
    Expr::new(kind, stand_in(ty), span)
}

/// A node around one operand, at its place.
pub fn wrap(kind: fn(Box<Expr>) -> ExprKind, operand: Expr, ty: Ty) -> Expr {
    let span = operand.span;
    node(kind(Box::new(operand)), ty, span)
}

pub fn null(span: Span) -> Expr {
    node(ExprKind::Literal(Literal::Null), Ty::NULL, span)
}

pub fn boolean(value: bool, span: Span) -> Expr {
    node(ExprKind::Literal(Literal::Bool(value)), Ty::BOOL, span)
}

pub fn integer(value: i64, span: Span) -> Expr {
    node(ExprKind::Literal(Literal::Int(value)), Ty::INT, span)
}

pub fn text(value: impl Into<String>, span: Span) -> Expr {
    node(ExprKind::Literal(Literal::Str(value.into())), Ty::STR, span)
}

pub fn builtin(which: Builtin, operands: Vec<Expr>, ty: Ty, span: Span) -> Expr {
    node(ExprKind::Builtin(which, operands), ty, span)
}

pub fn fault(message: impl Into<String>, span: Span) -> Expr {
    builtin(Builtin::Fault, vec![text(message, span)], Ty::NEVER, span)
}

pub fn is(subject: Expr, members: Ty) -> Expr {
    let span = subject.span;
    let subject = match subject.kind {
        ExprKind::Narrow(whole) if is_place(&whole) => *whole,
        _ => subject,
    };
    node(ExprKind::Is(Box::new(subject), Case { members: stand_in(members), binding: None }), Ty::BOOL, span)
}

pub fn not(operand: Expr) -> Expr {
    match operand.kind {
        ExprKind::Literal(Literal::Bool(value)) => boolean(!value, operand.span),
        ExprKind::Not(inner) => *inner,
        _ => wrap(ExprKind::Not, operand, Ty::BOOL),
    }
}

pub fn and(left: Expr, right: Expr) -> Expr {
    let span = left.span;
    node(ExprKind::And(Box::new(left), Box::new(right)), Ty::BOOL, span)
}

pub fn or(left: Expr, right: Expr) -> Expr {
    let span = left.span;
    node(ExprKind::Or(Box::new(left), Box::new(right)), Ty::BOOL, span)
}

/// Both values have the type `ty`, or never come.
pub fn choice(condition: Expr, then: Expr, otherwise: Expr, ty: Ty, span: Span) -> Expr {
    node(ExprKind::If(Box::new(condition), block_of(then), Some(block_of(otherwise))), ty, span)
}

pub fn statement(expr: Expr) -> Stmt {
    let span = expr.span;
    Stmt::new(StmtKind::Expr(expr), span)
}

pub fn statements(stmts: Vec<Stmt>) -> Block {
    Block { stmts, tail: None }
}

pub fn block_of(value: Expr) -> Block {
    match value.kind {
        ExprKind::Block(block) => block,
        _ if value.ty() == Ty::NULL || value.ty() == Ty::NEVER => statements(effects(value)),
        _ => Block { stmts: Vec::new(), tail: Some(Box::new(value)) },
    }
}

/// Runs the statements, then gives the value.
pub fn sequence(mut stmts: Vec<Stmt>, value: Expr) -> Expr {
    if stmts.is_empty() {
        return value;
    }
    let (ty, span) = (value.ty(), value.span);
    let rest = block_of(value);
    stmts.extend(rest.stmts);
    node(ExprKind::Block(Block { stmts, tail: rest.tail }), ty, span)
}

/// What is left of an expression whose value is not needed.
pub fn effects(expr: Expr) -> Vec<Stmt> {
    if is_inert(&expr) { Vec::new() } else { vec![statement(expr)] }
}

/// Whether evaluating it can neither change anything nor fault, so that it may be dropped or repeated.
pub fn is_inert(expr: &Expr) -> bool {
    match &expr.kind {
        ExprKind::Literal(_) | ExprKind::Variable(_) => true,
        ExprKind::Narrow(inner) => is_place(inner),
        ExprKind::Field(inner, _)
        | ExprKind::Widen(inner)
        | ExprKind::IntToFloat(inner)
        | ExprKind::Not(inner)
        | ExprKind::Is(inner, _) => is_inert(inner),
        ExprKind::And(left, right) | ExprKind::Or(left, right) | ExprKind::Compare(_, left, right) => {
            is_inert(left) && is_inert(right)
        }
        _ => false,
    }
}

/// A variable, or fields reached from one.
pub fn is_place(expr: &Expr) -> bool {
    match &expr.kind {
        ExprKind::Variable(_) => true,
        ExprKind::Field(inner, _) | ExprKind::Narrow(inner) => is_place(inner),
        _ => false,
    }
}

/// Whether evaluating it may change what another expression gives.
pub fn may_change_state(expr: &Expr) -> bool {
    let mut changes = false;
    expr.each(|part| {
        changes |= match &part.kind {
            ExprKind::Builtin(which, _) => which.row().acts(),
            ExprKind::Call(..) | ExprKind::CallValue(..) | ExprKind::Query(_) => true,
            ExprKind::If(..) | ExprKind::Switch { .. } | ExprKind::Block(_) => true,
            _ => false,
        };
    });
    changes
}

impl Halt {
    pub fn diverges(expr: Expr) -> Halt {
        Halt::Diverges(Box::new(expr))
    }

    /// The same halt, once `earlier` have run.
    pub fn after(self, earlier: Vec<Stmt>) -> Halt {
        match self {
            Halt::Diverges(expr) => Halt::diverges(sequence(earlier, *expr)),
            Halt::Failed => Halt::Failed,
        }
    }

    pub fn after_values(self, earlier: impl IntoIterator<Item = Expr>) -> Halt {
        self.after(earlier.into_iter().flat_map(effects).collect())
    }
}

/// The text of a map's key, if the script writes it out.
pub fn written_key(key: &Expr) -> Option<&str> {
    match &key.kind {
        ExprKind::Literal(Literal::Str(text)) => Some(text),
        ExprKind::Widen(inner) => written_key(inner),
        _ => None,
    }
}

/// Puts statements before an expression, also if that never gives a value.
pub fn preceded(stmts: Vec<Stmt>, value: super::Checked) -> super::Checked {
    match value {
        Ok(value) => Ok(sequence(stmts, value)),
        Err(halt) => Err(halt.after(stmts)),
    }
}

impl Checker<'_> {
    pub(super) fn narrow(&mut self, value: Expr, members: Ty) -> Expr {
        if self.types.same(value.ty(), members) {
            return value;
        }
        match value.kind {
            ExprKind::Narrow(inner) => node(ExprKind::Narrow(inner), members, value.span),
            _ => wrap(ExprKind::Narrow, value, members),
        }
    }

    pub(super) fn widen(&mut self, value: Expr, union: Ty) -> Expr {
        if self.types.same(value.ty(), union) {
            return value;
        }
        let is_enum = self.types.is_union(value.ty());
        match value.kind {
            ExprKind::Widen(inner) => node(ExprKind::Widen(inner), union, value.span),
            // A union that only passes through would be one more enum in Rust.
            ExprKind::If(condition, then, Some(otherwise)) if is_enum => {
                let kind =
                    ExprKind::If(condition, self.widen_tail(then, union), Some(self.widen_tail(otherwise, union)));
                node(kind, union, value.span)
            }
            ExprKind::Block(block) if is_enum => {
                node(ExprKind::Block(self.widen_tail(block, union)), union, value.span)
            }

            _ => wrap(ExprKind::Widen, value, union),
        }
    }

    fn widen_tail(&mut self, block: Block, union: Ty) -> Block {
        Block { tail: block.tail.map(|tail| Box::new(self.widen(*tail, union))), ..block }
    }

    /// Takes null and `Error` out of a value's type unless they are among `members`. Any other member stays, since
    /// leaving it out would take one more enum in Rust.
    pub(super) fn unwrapped(&mut self, value: Expr, members: Ty) -> Expr {
        if !self.types.is_union(members) {
            return self.narrow(value, members);
        }
        let core = self.types.filter(value.ty(), |member, _| member != Ty::NULL && member != Ty::ERROR);
        let kept = self.types.or(core, members);
        self.narrow(value, kept)
    }

    pub(super) fn temporary(&mut self, name: &str, ty: Ty, span: Span) -> VariableId {
        let slot = self.types.fixed(ty);
        let row = Variable { name: name.into(), ty: Type::Null, kind: VariableKind::Temporary, constant: true, span };
        self.add_variable(row, slot, self.frame.unit, None)
    }

    /// Evaluates a value once, into a temporary that `stmts` declares.
    pub(super) fn bind(&mut self, name: &str, value: Expr, stmts: &mut Vec<Stmt>) -> Expr {
        if matches!(value.kind, ExprKind::Literal(_)) {
            return value;
        }
        let (ty, span) = (value.ty(), value.span);
        let variable = self.temporary(name, ty, span);
        stmts.push(Stmt::new(StmtKind::Let(variable, Some(value)), span));
        node(ExprKind::Variable(variable), ty, span)
    }

    /// An expression that may be repeated, as long as nothing is changed meanwhile.
    pub(super) fn repeatable(&mut self, name: &str, value: Expr, stmts: &mut Vec<Stmt>) -> Expr {
        if is_place(&value) { value } else { self.bind(name, value, stmts) }
    }
}
