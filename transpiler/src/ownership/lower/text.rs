//! Strings that are built from pieces.
//!
//! Script: `line += "{name}: {count}"`.
//! Result: `AppendFormat(Reserve(line), Borrow(name), Borrow(count))`, which makes no string in
//! between.

use super::Lowering;
use super::nodes::plain;
use crate::ir::{self, Literal, Type, VariableId};
use crate::ownership::plan::effects::has_calls;
use crate::ownership::plan::places::root;
use crate::ownership::plan::route::{Purpose, Route};
use crate::ownership::program::{
    Expr, ExprKind, Mode, Operation, Piece, Repr, Stmt, StmtKind, Storage,
};

/// Up to this many pieces are added one by one, which is quicker than formatting them.
const MOST_PUSHES: usize = 4;

impl Lowering<'_> {
    pub(super) fn format(&mut self, whole: &ir::Expr, pieces: &[ir::Piece]) -> Expr {
        match pieces {
            [] => self.node(ExprKind::Literal(Literal::Str(String::new())), whole),
            [ir::Piece::Text(text)] => {
                self.node(ExprKind::Literal(Literal::Str(text.clone())), whole)
            }
            [ir::Piece::Value(only, None)] if only.ty == Type::Str => {
                self.locate(only, Purpose::Read).owned_as(Repr::PLAIN)
            }
            _ => self.formatted(whole, pieces),
        }
    }

    /// `left + right`
    pub(super) fn joined(&mut self, whole: &ir::Expr, left: &ir::Expr, right: &ir::Expr) -> Expr {
        let mut template = Template::default();
        template.add(self, left, &None);
        template.add(self, right, &None);
        self.operation(Operation::Format(template.pieces), template.operands, whole)
    }

    /// Always a `Format`, as a built-in needs that prints the string.
    pub(super) fn line(&mut self, text: &ir::Expr) -> Expr {
        if let ir::ExprKind::Format(pieces) = &text.kind {
            return self.formatted(text, pieces);
        }
        let mut template = Template::default();
        if !matches!(&text.kind, ir::ExprKind::Literal(Literal::Str(text)) if text.is_empty()) {
            template.add(self, text, &None);
        }
        self.operation(Operation::Format(template.pieces), template.operands, text)
    }

    fn formatted(&mut self, whole: &ir::Expr, pieces: &[ir::Piece]) -> Expr {
        let template = Template::of(self, pieces);
        self.operation(Operation::Format(template.pieces), template.operands, whole)
    }

    /// `target += more`
    pub(super) fn append(&mut self, target: &ir::Expr, more: &ir::Expr) -> StmtKind {
        match &more.kind {
            ir::ExprKind::Format(pieces) if self.can_push_each(target, pieces) => {
                let pushes = pieces.iter().map(|piece| {
                    let string = self.reserve(target);
                    let piece = match piece {
                        ir::Piece::Text(text) => self.literal_text(text, more),
                        ir::Piece::Value(value, _) => self.pass(value, Repr::STR),
                    };
                    Stmt::new(pushed(string, piece), more.span)
                });
                StmtKind::Sequence(pushes.collect())
            }
            ir::ExprKind::Format(pieces) if self.can_write_into(target, more) => {
                let mut operands = vec![self.reserve(target)];
                let template = Template::of(self, pieces);
                operands.extend(template.operands);
                StmtKind::Discard(plain(
                    Operation::AppendFormat(template.pieces),
                    operands,
                    Type::Null,
                    more.span,
                ))
            }
            _ => pushed(self.reserve(target), self.pass(more, Repr::STR)),
        }
    }

    fn reserve(&mut self, string: &ir::Expr) -> Expr {
        self.locate(string, Purpose::Change).borrowed(Mode::Reserve)
    }

    fn literal_text(&self, text: &str, within: &ir::Expr) -> Expr {
        self.node(ExprKind::Literal(Literal::Str(text.to_owned())), within)
            .with_repr(Repr::STR)
            .borrowed(Mode::Read)
    }

    /// Whether no piece could see that those before it have been added already.
    fn can_push_each(&self, target: &ir::Expr, pieces: &[ir::Piece]) -> bool {
        let is_plain = |piece: &ir::Piece| match piece {
            ir::Piece::Text(_) => true,
            ir::Piece::Value(value, spec) => {
                let is_apart = root(value).is_some() && root(value) != root(target);
                spec.is_none() && value.ty == Type::Str && is_apart && !has_calls(value)
            }
        };
        let is_local = matches!(target.kind, ir::ExprKind::Variable(name) if self.plan.storage(name) == Storage::Local);
        is_local && pieces.len() <= MOST_PUSHES && pieces.iter().all(is_plain)
    }

    /// Whether what is formatted can stay borrowed while the target is changed.
    fn can_write_into(&self, target: &ir::Expr, formatted: &ir::Expr) -> bool {
        let Some(owner) = root(target) else {
            return false;
        };
        let is_part = !matches!(target.kind, ir::ExprKind::Variable(_));
        let may_be_it = |name: VariableId| {
            name == owner
                || (self.plan.is_alias(name) && (is_part || self.program[name].ty.has(&Type::Str)))
        };
        let mut is_apart = !self.plan.is_alias(owner);
        formatted.each(|inner| is_apart &= !root(inner).is_some_and(may_be_it));
        is_apart
    }
}

pub(super) fn pushed(string: Expr, more: Expr) -> StmtKind {
    let span = more.span;
    StmtKind::Discard(plain(
        Operation::Append,
        vec![string, more],
        Type::Null,
        span,
    ))
}

#[derive(Default)]
struct Template {
    pieces: Vec<Piece>,
    operands: Vec<Expr>,
}

impl Template {
    fn of(lowering: &mut Lowering, pieces: &[ir::Piece]) -> Template {
        let mut template = Template::default();
        for piece in pieces {
            match piece {
                ir::Piece::Text(text) => template.pieces.push(Piece::Text(text.clone())),
                ir::Piece::Value(value, spec) => template.add(lowering, value, spec),
            }
        }
        template
    }

    /// Formatting borrows even numbers.
    fn add(&mut self, lowering: &mut Lowering, value: &ir::Expr, spec: &Option<String>) {
        if let (ir::ExprKind::Literal(Literal::Str(text)), None) = (&value.kind, spec) {
            return self.pieces.push(Piece::Text(text.clone()));
        }
        self.pieces.push(Piece::Operand(spec.clone()));
        self.operands.push(lowering.borrow(value));
    }
}
