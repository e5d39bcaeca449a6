//! `require`, `ensure` and `assert`: a test, and a fault that quotes it.
//!
//! ```text
//! require count > 0    if !(count > 0) { fault("require failed: count > 0") }
//! ```

use crate::builtins::Builtin;
use crate::check::declarations::literal;
use crate::check::node::{self, Typed, builtin, effects, format, statement, statements};
use crate::check::types::Ty;
use crate::check::units::Source;
use crate::check::{Checked, Checker};
use crate::ir::{Expr, ExprKind, Literal, Piece, Stmt};
use crate::span::Span;
use crate::syntax::{self, Operator};

impl<'a> Checker<'a> {
    pub(super) fn contract(
        &mut self,
        keyword: &str,
        condition: &'a syntax::Expr,
        span: Span,
        stmts: &mut Vec<Stmt>,
    ) -> Checked<()> {
        let mut message = vec![Piece::Text(format!(
            "{keyword} failed: {}",
            self.sources.text(condition.span)
        ))];
        let test = match &condition.kind {
            syntax::ExprKind::Binary(Operator::Compare(comparison), left, right)
                if keyword == "assert"
                    && [left, right]
                        .iter()
                        .all(|side| literal(side) != Some(Literal::Null)) =>
            {
                let [left, right] = self.operands(left, right)?;
                let left = if node::may_change_state(&right) {
                    self.bind("left", left, stmts)
                } else {
                    self.repeatable("left", left, stmts)
                };
                let right = self.repeatable("right", right, stmts);
                for (label, side) in [("\n   left: ", &left), ("\n  right: ", &right)] {
                    message.extend([Piece::Text(label.into()), self.piece(side.clone())]);
                }
                let compared = self.compare(*comparison, left, right, condition.span)?;
                self.unknown(compared)
            }
            _ => self.condition(condition)?,
        };
        let failure = statement(builtin(
            Builtin::Fault,
            vec![format(message, span)],
            Ty::NEVER,
            span,
        ));
        if test.yes.is_dead || test.no.is_dead {
            stmts.extend(
                effects(test.expr)
                    .into_iter()
                    .chain(test.yes.is_dead.then_some(failure)),
            );
        } else {
            let check = ExprKind::If(
                Box::new(node::not(test.expr)),
                statements(vec![failure]),
                None,
            );
            stmts.push(statement(node::node(check, Ty::NULL, span)));
        }
        self.frame.flow = test.yes;
        Ok(())
    }

    /// Checks what the function ensures of a value that it is about to return, and gives that
    /// value.
    pub(super) fn check_ensures(&mut self, value: Expr, at: Span, stmts: &mut Vec<Stmt>) -> Expr {
        let function = match self.unit().source {
            Source::Named(definition) => self.definition(definition).function,
            Source::Literal(function) => function,
            _ => return value,
        };
        if ensures(function).next().is_none() {
            return value;
        }
        let result = if value.ty() == Ty::NULL {
            stmts.extend(effects(value));
            node::null(at)
        } else {
            self.bind("result", value, stmts)
        };
        for (span, condition) in ensures(function) {
            let known_aliases = self.frame.aliases.len();
            self.frame
                .aliases
                .extend(self.names.declaration(span).map(|id| (id, result.clone())));
            let outcome = self.in_variant(at.start, |checker| {
                checker.contract("ensure", condition, span, stmts)
            });
            self.frame.aliases.truncate(known_aliases);
            self.absorb(outcome, stmts);
        }
        result
    }
}

pub fn ensures(function: &syntax::Function) -> impl Iterator<Item = (Span, &syntax::Expr)> {
    let opening = function.body.stmts.iter();
    let opening = opening.take_while(|stmt| {
        matches!(
            stmt.kind,
            syntax::StmtKind::Require(_) | syntax::StmtKind::Ensure(_)
        )
    });
    opening.filter_map(|stmt| match &stmt.kind {
        syntax::StmtKind::Ensure(condition) => Some((stmt.span, condition)),
        _ => None,
    })
}
