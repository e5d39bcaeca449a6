//! Questions that the form of a node answers, without knowing the rest of the program.

use crate::builtins::{Builtin, Nature};
use crate::ir::*;
use rustc_hash::FxHashMap;

/// Whether two expressions are written alike. Never so for those that hold blocks, closures or
/// queries.
pub fn same(a: &Expr, b: &Expr) -> bool {
    use ExprKind as E;
    let all =
        |a: &[Expr], b: &[Expr]| a.len() == b.len() && a.iter().zip(b).all(|(a, b)| same(a, b));
    a.ty == b.ty
        && match (&a.kind, &b.kind) {
            (E::Literal(a), E::Literal(b)) => a == b,
            (E::Variable(a), E::Variable(b)) => a == b,
            (E::Field(a, i), E::Field(b, j)) => i == j && same(a, b),
            (E::Call(f, a), E::Call(g, b)) => f == g && all(a, b),
            (E::Builtin(f, a), E::Builtin(g, b)) => f == g && all(a, b),
            (E::Negate(a), E::Negate(b))
            | (E::IntToFloat(a), E::IntToFloat(b))
            | (E::Widen(a), E::Widen(b))
            | (E::Narrow(a), E::Narrow(b)) => same(a, b),
            (E::Index(a, i), E::Index(b, j)) | (E::Lookup(a, i), E::Lookup(b, j)) => {
                same(a, b) && same(i, j)
            }
            (E::Arithmetic(f, a, i), E::Arithmetic(g, b, j)) => f == g && same(a, b) && same(i, j),
            _ => false,
        }
}

/// The operands that are always evaluated, in order, before the node itself acts.
pub fn operands(expr: &mut Expr) -> Vec<&mut Expr> {
    use ExprKind as E;
    match &mut expr.kind {
        E::Literal(_) | E::Variable(_) | E::Extern(_) | E::Closure(_) | E::Block(_) => Vec::new(),
        E::Array(all) | E::Construct(_, all) | E::Call(_, all) | E::Builtin(_, all) => {
            all.iter_mut().collect()
        }
        E::Map(entries) => entries
            .iter_mut()
            .flat_map(|(key, value)| [key, value])
            .collect(),
        E::CallValue(callee, arguments) => {
            std::iter::once(&mut **callee).chain(arguments).collect()
        }
        E::Format(pieces) => pieces
            .iter_mut()
            .filter_map(|piece| match piece {
                Piece::Value(value, _) => Some(value),
                Piece::Text(_) => None,
            })
            .collect(),
        E::Query(query) => query.params.iter_mut().collect(),
        E::Field(first, _)
        | E::Negate(first)
        | E::Not(first)
        | E::IntToFloat(first)
        | E::Widen(first)
        | E::Narrow(first)
        | E::Is(first, _)
        | E::Try(first)
        | E::And(first, _)
        | E::Or(first, _)
        | E::Coalesce(first, _)
        | E::If(first, ..)
        | E::Switch { subject: first, .. }
        | E::Match(first, _) => vec![first],
        E::Index(left, right)
        | E::Lookup(left, right)
        | E::Arithmetic(_, left, right)
        | E::Compare(_, left, right) => {
            vec![left, right]
        }
    }
}

/// The expressions that a statement evaluates once, in order, before it acts.
pub fn stmt_operands(stmt: &mut Stmt) -> Vec<&mut Expr> {
    match &mut stmt.kind {
        StmtKind::Let(_, value) | StmtKind::Return(value) => value.iter_mut().collect(),
        StmtKind::Assign { target, value } => match target.kind {
            // A key that never comes has left only its effects of the target.
            ExprKind::Block(_) => vec![target, value],
            _ => operands(target).into_iter().chain([value]).collect(),
        },
        StmtKind::Update { target, value, .. } => vec![target, value],
        StmtKind::Expr(first)
        | StmtKind::LetElse { subject: first, .. }
        | StmtKind::For {
            source: Iterable::Each(first),
            ..
        } => vec![first],
        StmtKind::For {
            source: Iterable::Range { start, end, .. },
            ..
        } => vec![start, end],
        StmtKind::While { .. } | StmtKind::Break | StmtKind::Continue | StmtKind::Functions(_) => {
            Vec::new()
        }
    }
}

/// The blocks of which a node runs at most one.
pub fn branches(expr: &mut Expr) -> Vec<&mut Block> {
    match &mut expr.kind {
        ExprKind::If(_, then, otherwise) => std::iter::once(then).chain(otherwise).collect(),
        ExprKind::Switch { cases, default, .. } => cases
            .iter_mut()
            .map(|(_, body)| body)
            .chain(default)
            .collect(),
        ExprKind::Match(_, arms) => arms.iter_mut().map(|arm| &mut arm.body).collect(),
        ExprKind::Block(block) => vec![block],
        _ => Vec::new(),
    }
}

/// Whether the node, apart from its operands and branches, changes nothing and cannot fault.
pub fn is_harmless(expr: &Expr) -> bool {
    match &expr.kind {
        ExprKind::Call(..)
        | ExprKind::CallValue(..)
        | ExprKind::Query(_)
        | ExprKind::Index(..)
        | ExprKind::Narrow(_)
        | ExprKind::Try(_) => false,
        ExprKind::Arithmetic(Arithmetic::Add | Arithmetic::Subtract | Arithmetic::Multiply, ..) => {
            true
        }
        ExprKind::Arithmetic(_, _, right) => match right.kind {
            ExprKind::Literal(Literal::Int(value)) => value > 0,
            ExprKind::Literal(Literal::Float(value)) => value > 0.0 && expr.ty == Type::Float,
            _ => false,
        },
        ExprKind::Compare(op, left, _) => {
            left.ty != Type::Json || matches!(op, Comparison::Equal | Comparison::NotEqual)
        }
        // Printing a cycle is a fault.
        ExprKind::Format(pieces) => pieces.iter().all(|piece| match piece {
            Piece::Value(value, _) => is_immutable(&value.ty),
            Piece::Text(_) => true,
        }),
        ExprKind::Builtin(Builtin::ToJson, operands) => is_immutable(&operands[0].ty),
        ExprKind::Builtin(builtin, _) => !builtin.row().may_fault() && !builtin.row().acts(),
        _ => true,
    }
}

/// Whether leaving the expression out goes unnoticed.
pub fn is_pure(expr: &Expr) -> bool {
    let mut pure = true;
    expr.each(|part| pure &= is_harmless(part) && !holds_statements(part));
    pure
}

fn holds_statements(expr: &Expr) -> bool {
    match &expr.kind {
        ExprKind::If(_, then, otherwise) => std::iter::once(then)
            .chain(otherwise)
            .any(|body| !body.stmts.is_empty()),
        ExprKind::Match(_, arms) => arms.iter().any(|arm| !arm.body.stmts.is_empty()),
        ExprKind::Switch { .. } | ExprKind::Block(_) => true,
        _ => false,
    }
}

/// Whether the expression changes nothing, and gives the same again for as long as the slots that
/// it reads are unchanged.
pub fn is_repeatable(expr: &Expr) -> bool {
    let mut repeatable = true;
    expr.each(|part| {
        repeatable &= match &part.kind {
            ExprKind::Literal(_) | ExprKind::Variable(_) | ExprKind::Field(..) => true,
            ExprKind::Index(..)
            | ExprKind::Lookup(..)
            | ExprKind::Widen(_)
            | ExprKind::Narrow(_) => true,
            ExprKind::Negate(_) | ExprKind::IntToFloat(_) | ExprKind::Arithmetic(..) => true,
            ExprKind::Builtin(Builtin::Length | Builtin::MapLength, _) => true,
            ExprKind::Builtin(builtin, operands) => {
                !builtin.row().acts()
                    && !builtin.row().touches_json()
                    && is_immutable(&part.ty)
                    && operands.iter().all(|operand| is_immutable(&operand.ty))
            }
            _ => false,
        }
    });
    repeatable
}

pub fn is_immutable(ty: &Type) -> bool {
    ty.members().iter().all(|member| match member {
        Type::Library(which, None) => matches!(which.row().nature, Nature::Scalar | Nature::Value),
        _ => member.is_copy() || *member == Type::Str,
    })
}

pub fn as_variable(expr: &Expr) -> Option<VariableId> {
    match expr.kind {
        ExprKind::Variable(variable) => Some(variable),
        _ => None,
    }
}

pub fn as_literal(expr: &Expr) -> Option<&Literal> {
    match &expr.kind {
        ExprKind::Literal(value) => Some(value),
        _ => None,
    }
}

pub fn as_bool(expr: &Expr) -> Option<bool> {
    match expr.kind {
        ExprKind::Literal(Literal::Bool(value)) => Some(value),
        _ => None,
    }
}

/// What is inside any conversions between unions.
pub fn unconverted(expr: &Expr) -> &Expr {
    match &expr.kind {
        ExprKind::Narrow(inner) | ExprKind::Widen(inner) => unconverted(inner),
        _ => expr,
    }
}

/// The subject of a test of members that binds nothing, and the members that make it true.
pub fn as_test(condition: &Expr) -> Option<(&Expr, Type)> {
    match &condition.kind {
        ExprKind::Is(
            subject,
            Case {
                members,
                binding: None,
            },
        ) => Some((subject, members.clone())),
        ExprKind::Not(inner) => {
            as_test(inner).map(|(subject, members)| (subject, subject.ty.without(&members)))
        }
        _ => None,
    }
}

/// The condition and the body of an `if` statement without `else`.
pub fn as_when(stmt: &Stmt) -> Option<(&Expr, &Block)> {
    match &stmt.kind {
        StmtKind::Expr(Expr {
            kind: ExprKind::If(condition, then, None),
            ..
        }) => Some((condition, then)),
        _ => None,
    }
}

pub fn only_stmt(block: &Block) -> Option<&StmtKind> {
    match (&block.stmts[..], &block.tail) {
        ([only], None) => Some(&only.kind),
        _ => None,
    }
}

pub fn only_tail(block: &Block) -> Option<&Expr> {
    block.tail.as_deref().filter(|_| block.stmts.is_empty())
}

pub fn is_empty(block: &Block) -> bool {
    block.stmts.is_empty() && block.tail.is_none()
}

/// Whether something runs when these statements' block is left.
pub fn defers(stmts: &[Stmt]) -> bool {
    stmts.iter().any(|stmt| {
        matches!(
            &stmt.kind,
            StmtKind::Expr(Expr {
                kind: ExprKind::Builtin(Builtin::Defer, _),
                ..
            })
        )
    })
}

/// How often these statements read or assign the variable.
pub fn mentions(stmts: &[Stmt], tail: Option<&Expr>, variable: VariableId) -> usize {
    struct Count(VariableId, usize);
    impl Visit for Count {
        fn expr(&mut self, expr: &Expr) {
            self.1 += usize::from(as_variable(expr) == Some(self.0));
            walk_expr(self, expr);
        }
    }
    let mut count = Count(variable, 0);
    stmts.iter().for_each(|stmt| count.stmt(stmt));
    tail.into_iter().for_each(|tail| count.expr(tail));
    count.1
}

/// Calls `visit` on every block, innermost first.
pub fn each_block_mut(body: &mut Block, visit: impl FnMut(&mut Block)) {
    struct Blocks<F>(F);
    impl<F: FnMut(&mut Block)> VisitMut for Blocks<F> {
        fn block(&mut self, block: &mut Block) {
            walk_block_mut(self, block);
            (self.0)(block);
        }
    }
    Blocks(visit).block(body);
}

/// Puts `value` wherever these statements name the variable.
pub fn substitute(
    stmts: &mut [Stmt],
    tail: Option<&mut Expr>,
    variable: VariableId,
    value: &ExprKind,
) {
    struct Substitute<'a>(VariableId, &'a ExprKind);
    impl VisitMut for Substitute<'_> {
        fn expr(&mut self, expr: &mut Expr) {
            if as_variable(expr) == Some(self.0) {
                expr.kind = self.1.clone();
            } else {
                walk_expr_mut(self, expr);
            }
        }
    }
    let mut substitute = Substitute(variable, value);
    stmts.iter_mut().for_each(|stmt| substitute.stmt(stmt));
    tail.into_iter().for_each(|tail| substitute.expr(tail));
}

/// How often a body reads or assigns each variable.
pub fn mention_counts(body: &Block) -> FxHashMap<VariableId, usize> {
    let mut counts = FxHashMap::default();
    body.each_expr(|expr| {
        as_variable(expr)
            .into_iter()
            .for_each(|variable| *counts.entry(variable).or_default() += 1)
    });
    counts
}
