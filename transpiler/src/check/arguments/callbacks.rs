//! A function that is handed to a built-in, which dictates the types of its parameters.
//!
//! ```text
//! words.map(function(word) { word.length() })    `word` is a string
//! ```

use super::Argument;
use crate::check::convert::Callback;
use crate::check::declarations::argument_count;
use crate::check::node::{self, preceded};
use crate::check::types::Ty;
use crate::check::units::{Callee, Gives, OccurrenceRole, Source};
use crate::check::{Checked, Checker, Want};
use crate::ir::{Expr, Stmt};
use crate::span::Span;
use crate::syntax;

impl<'a> Checker<'a> {
    /// The closure for an argument of a built-in. If the argument has to be evaluated first,
    /// `stmts` does that, after the `earlier` operands.
    fn callback(
        &mut self,
        argument: &Argument<'a>,
        callback: Callback,
        earlier: &mut [Expr],
        stmts: &mut Vec<Stmt>,
    ) -> Checked {
        let occurrence = self.occurrence(argument.span(), OccurrenceRole::Callback);
        let source = match argument {
            Argument::Written(syntax::Expr {
                kind: syntax::ExprKind::Function(function),
                span,
                ..
            }) => {
                let required = function
                    .params
                    .iter()
                    .take_while(|param| param.default.is_none())
                    .count();
                let passed = callback.params.len();
                let most = function.params.len();
                if !(required..=most).contains(&passed) {
                    let takes = argument_count(required, most);
                    let gets = argument_count(passed, passed);
                    let head = Span {
                        end: function.body.span.start,
                        ..*span
                    };
                    return self.refuse(
                        head,
                        format!("this function takes {takes}, but will be given {gets}"),
                    );
                }
                Source::Literal(function)
            }
            Argument::Written(expr) if let Some(meaning) = self.meaning(expr)? => {
                Source::Forward(Callee::Meaning(meaning))
            }
            _ => {
                let function = self.argument(argument, Want::Value)?;
                if node::may_change_state(&function) || earlier.iter().any(node::may_change_state) {
                    earlier
                        .iter_mut()
                        .for_each(|operand| *operand = self.bind("value", operand.clone(), stmts));
                }
                Source::Forward(Callee::Value(
                    self.hold(occurrence, "function", function, stmts),
                ))
            }
        };
        Ok(self.called_closure(occurrence, source, callback))
    }

    pub fn saving_closure(
        &mut self,
        rows: Expr,
        callback: Callback,
        stmts: &mut Vec<Stmt>,
    ) -> Expr {
        let occurrence = self.occurrence(rows.span, OccurrenceRole::Callback);
        let rows = self.hold(occurrence, "rows", rows, stmts);
        self.called_closure(
            occurrence,
            Source::Forward(Callee::SaveEach(rows)),
            callback,
        )
    }

    /// `defer { … }`
    pub fn deferred(&mut self, block: &'a syntax::Block) -> Expr {
        let callback = Callback {
            params: &[],
            result: self.types.fixed(Ty::NULL),
            gives: Gives::Value,
        };
        self.called_closure(
            self.occurrence(block.span, OccurrenceRole::Callback),
            Source::Deferred(block),
            callback,
        )
    }

    /// A built-in whose last operand is a callback.
    pub fn with_callback(
        &mut self,
        mut operands: Vec<Expr>,
        argument: &Argument<'a>,
        callback: Callback,
        finish: impl FnOnce(&mut Self, Vec<Expr>) -> Checked,
    ) -> Checked {
        let mut stmts = Vec::new();
        let closure = self.callback(argument, callback, &mut operands, &mut stmts);
        operands.push(closure.map_err(|halt| halt.after_values(operands.clone()))?);
        preceded(stmts, finish(self, operands))
    }
}
