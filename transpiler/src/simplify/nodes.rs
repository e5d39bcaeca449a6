//! Builds the nodes that rewrites put in.

use crate::builtins::Builtin;
use crate::ir::*;
use crate::span::Span;

pub fn literal(value: Literal, span: Span) -> Expr {
    let ty = value.ty();
    Expr::new(ExprKind::Literal(value), ty, span)
}

pub fn boolean(value: bool, span: Span) -> Expr {
    literal(Literal::Bool(value), span)
}

/// Null as a value of a type that can hold it.
pub fn null(ty: &Type, span: Span) -> Expr {
    let null = literal(Literal::Null, span);
    let held = if ty.has(&Type::Json) {
        builtin(Builtin::ToJson, vec![null], Type::Json, span)
    } else {
        null
    };
    convert(held, ty)
}

pub fn builtin(builtin: Builtin, operands: Vec<Expr>, ty: Type, span: Span) -> Expr {
    Expr::new(ExprKind::Builtin(builtin, operands), ty, span)
}

pub fn read(program: &Program, variable: VariableId, span: Span) -> Expr {
    Expr::new(
        ExprKind::Variable(variable),
        program[variable].ty.clone(),
        span,
    )
}

/// Widens or narrows to a type that includes, or is included in, the value's.
pub fn convert(value: Expr, ty: &Type) -> Expr {
    if value.ty == *ty || value.ty == Type::Never {
        return value;
    }
    let span = value.span;
    let wrap = if ty.includes(&value.ty) {
        ExprKind::Widen
    } else {
        ExprKind::Narrow
    };
    Expr::new(wrap(Box::new(value)), ty.clone(), span)
}

pub fn is(subject: Expr, members: Type, binding: Option<VariableId>) -> Expr {
    let span = subject.span;
    Expr::new(
        ExprKind::Is(Box::new(subject), Case { members, binding }),
        Type::Bool,
        span,
    )
}

/// The opposite of a condition that binds nothing, without a `!` where it can be said directly.
pub fn not(mut condition: Expr) -> Expr {
    let span = condition.span;
    match &mut condition.kind {
        ExprKind::Not(inner) => return take(inner),
        ExprKind::Literal(Literal::Bool(value)) => *value = !*value,
        ExprKind::Compare(op @ Comparison::Equal, ..) => *op = Comparison::NotEqual,
        ExprKind::Compare(op @ Comparison::NotEqual, ..) => *op = Comparison::Equal,
        ExprKind::Compare(op, left, _) if matches!(left.ty, Type::Int | Type::Str) => {
            *op = match op {
                Comparison::Less => Comparison::GreaterOrEqual,
                Comparison::LessOrEqual => Comparison::Greater,
                Comparison::Greater => Comparison::LessOrEqual,
                _ => Comparison::Less,
            }
        }
        ExprKind::Is(subject, case) if splits_at_payload(&subject.ty, &case.members) => {
            case.members = subject.ty.without(&case.members);
        }
        _ => return Expr::new(ExprKind::Not(Box::new(condition)), Type::Bool, span),
    }
    condition
}

fn splits_at_payload(ty: &Type, members: &Type) -> bool {
    ty.payload()
        .is_some_and(|payload| payload == *members || payload == ty.without(members))
}

pub fn and(left: Expr, right: Expr) -> Expr {
    let span = left.span;
    Expr::new(
        ExprKind::And(Box::new(left), Box::new(right)),
        Type::Bool,
        span,
    )
}

pub fn or(left: Expr, right: Expr) -> Expr {
    let span = left.span;
    Expr::new(
        ExprKind::Or(Box::new(left), Box::new(right)),
        Type::Bool,
        span,
    )
}

/// `if condition { then } else { otherwise }` as a value.
pub fn choice(condition: Expr, then: Expr, otherwise: Expr) -> Expr {
    let ty = then.ty.clone();
    let span = condition.span;
    Expr::new(
        ExprKind::If(Box::new(condition), giving(then), Some(giving(otherwise))),
        ty,
        span,
    )
}

/// `if condition { stmts }`
pub fn when(condition: Expr, stmts: Vec<Stmt>) -> Stmt {
    let span = condition.span;
    statement(Expr::new(
        ExprKind::If(Box::new(condition), doing(stmts), None),
        Type::Null,
        span,
    ))
}

pub fn giving(value: Expr) -> Block {
    Block {
        stmts: Vec::new(),
        tail: Some(Box::new(value)),
    }
}

pub fn doing(stmts: Vec<Stmt>) -> Block {
    Block { stmts, tail: None }
}

pub fn statement(expr: Expr) -> Stmt {
    let span = expr.span;
    Stmt::new(StmtKind::Expr(expr), span)
}

/// The statements, and then the value.
pub fn after(mut stmts: Vec<Stmt>, value: Expr) -> Expr {
    if stmts.is_empty() {
        return value;
    }
    let ty = value.ty.clone();
    let span = value.span;
    let block = if matches!(ty, Type::Null | Type::Never) {
        stmts.push(statement(value));
        doing(stmts)
    } else {
        Block {
            stmts,
            tail: Some(Box::new(value)),
        }
    };
    Expr::new(ExprKind::Block(block), ty, span)
}

/// Moves an expression out of a node that is about to be replaced.
pub fn take(expr: &mut Expr) -> Expr {
    std::mem::replace(expr, literal(Literal::Null, expr.span))
}

pub fn new_variable(
    program: &mut Program,
    name: &str,
    ty: Type,
    kind: VariableKind,
    span: Span,
) -> VariableId {
    program.variables.push(Variable {
        name: name.to_owned(),
        ty,
        kind,
        constant: false,
        span,
    });
    VariableId(program.variables.len() as u32 - 1)
}

pub fn new_function(program: &mut Program, function: Function) -> FunctionId {
    program.functions.push(function);
    FunctionId(program.functions.len() as u32 - 1)
}

/// The notes of one statement that stands for two.
pub fn join_notes(mut first: Notes, second: Notes) -> Notes {
    if second.beside.is_some() {
        first.above.extend(first.beside.take());
    }
    first.above.extend(second.above);
    first.below.extend(second.below);
    first.beside = first.beside.or(second.beside);
    first
}

/// Removes a statement, and hands its notes to the next.
pub fn merge_into_next(stmts: &mut Vec<Stmt>, at: usize) -> StmtKind {
    let removed = stmts.remove(at);
    if let Some(next) = stmts.get_mut(at) {
        next.notes = join_notes(removed.notes, std::mem::take(&mut next.notes));
    }
    removed.kind
}
