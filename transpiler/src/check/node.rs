//! Builds IR nodes. Until inference ends, each `ir::Type` in them is a stand-in that carries a
//! [`Ty`].

use crate::builtins::Builtin;
use crate::check::types::Ty;
use crate::check::{Checked, Halt};
use crate::ir::{
    Block, Case, Comparison, EnumId, Expr, ExprKind, Literal, Piece, Stmt, StmtKind, Type,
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
    node(
        ExprKind::Is(
            Box::new(subject),
            Case {
                members: stand_in(members),
                binding: None,
            },
        ),
        Ty::BOOL,
        span,
    )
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
    node(
        ExprKind::And(Box::new(left), Box::new(right)),
        Ty::BOOL,
        span,
    )
}

pub fn or(left: Expr, right: Expr) -> Expr {
    let span = left.span;
    node(
        ExprKind::Or(Box::new(left), Box::new(right)),
        Ty::BOOL,
        span,
    )
}

/// Both values have the type `ty`, or never come.
pub fn choice(condition: Expr, then: Expr, otherwise: Expr, ty: Ty, span: Span) -> Expr {
    node(
        ExprKind::If(
            Box::new(condition),
            block_of(then),
            Some(block_of(otherwise)),
        ),
        ty,
        span,
    )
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
        _ => Block {
            stmts: Vec::new(),
            tail: Some(Box::new(value)),
        },
    }
}

/// Runs the statements, then gives the value.
pub fn sequence(mut stmts: Vec<Stmt>, value: Expr) -> Expr {
    if stmts.is_empty() {
        return value;
    }
    let ty = value.ty();
    let span = value.span;
    let rest = block_of(value);
    stmts.extend(rest.stmts);
    node(
        ExprKind::Block(Block {
            stmts,
            tail: rest.tail,
        }),
        ty,
        span,
    )
}

/// What is left of an expression whose value is not needed.
pub fn effects(expr: Expr) -> Vec<Stmt> {
    if is_inert(&expr) {
        Vec::new()
    } else {
        vec![statement(expr)]
    }
}

/// Whether evaluating it can neither change anything nor fault, so that it may be dropped or
/// repeated.
pub fn is_inert(expr: &Expr) -> bool {
    match &expr.kind {
        ExprKind::Literal(_) | ExprKind::Variable(_) => true,
        ExprKind::Narrow(inner) => is_place(inner),
        ExprKind::Field(inner, _)
        | ExprKind::Widen(inner)
        | ExprKind::IntToFloat(inner)
        | ExprKind::Not(inner)
        | ExprKind::Is(inner, _) => is_inert(inner),
        ExprKind::And(left, right)
        | ExprKind::Or(left, right)
        | ExprKind::Compare(_, left, right) => is_inert(left) && is_inert(right),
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
pub fn preceded(stmts: Vec<Stmt>, value: Checked) -> Checked {
    match value {
        Ok(value) => Ok(sequence(stmts, value)),
        Err(halt) => Err(halt.after(stmts)),
    }
}

/// Joins pieces, and neighbouring texts among them.
pub fn format(pieces: Vec<Piece>, span: Span) -> Expr {
    let mut joined: Vec<Piece> = Vec::new();
    for piece in pieces {
        match (joined.last_mut(), piece) {
            (Some(Piece::Text(earlier)), Piece::Text(text)) => earlier.push_str(&text),
            (_, piece) => joined.push(piece),
        }
    }
    node(ExprKind::Format(joined), Ty::STR, span)
}

pub fn comparison(comparison: Comparison, left: Expr, right: Expr, span: Span) -> Expr {
    node(
        ExprKind::Compare(comparison, Box::new(left), Box::new(right)),
        Ty::BOOL,
        span,
    )
}

pub fn to_float(value: Expr) -> Expr {
    match value.kind {
        ExprKind::Literal(Literal::Int(number)) => node(
            ExprKind::Literal(Literal::Float(number as f64)),
            Ty::FLOAT,
            value.span,
        ),
        _ if value.ty() == Ty::FLOAT => value,
        _ => wrap(ExprKind::IntToFloat, value, Ty::FLOAT),
    }
}
