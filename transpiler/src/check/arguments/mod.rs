//! The arguments of a call, whatever is called: counting them, and checking them in order.
//!
//! ```text
//! half(1, 2)    error: `half` takes 1 argument, but 2 are given
//! ```

mod callbacks;

use crate::check::declarations::wrong_count;
use crate::check::node::{self, fault, statement};
use crate::check::types::Ty;
use crate::check::{Checked, Checker, Halt, Want};
use crate::diagnostic::Diagnostic;
use crate::ir::{Expr, ExprKind};
use crate::span::Span;
use crate::syntax;

#[derive(Clone)]
pub enum Argument<'a> {
    Written(&'a syntax::Expr),
    Ready(Expr),
}

impl Argument<'_> {
    pub fn span(&self) -> Span {
        match self {
            Argument::Written(expr) => expr.span,
            Argument::Ready(value) => value.span,
        }
    }
}

/// All of a call but what is called.
#[derive(Clone, Copy)]
pub struct Call<'a, 'c> {
    pub arguments: &'c [Argument<'a>],
    pub span: Span,
    pub want: Want,
}

impl<'a> Checker<'a> {
    /// Checks the arguments of a call that is wrong in itself, for errors of their own.
    pub fn abandon(&mut self, call: Call<'a, '_>) -> Checked {
        for argument in call.arguments {
            if !matches!(argument, Argument::Written(expr) if matches!(self.meaning(expr), Ok(Some(_))))
            {
                self.argument(argument, Want::Value).ok();
            }
        }
        Err(Halt::Failed)
    }

    pub fn refuse_call(&mut self, error: Diagnostic, call: Call<'a, '_>) -> Checked {
        self.frame.diagnostics.push(error);
        self.abandon(call)
    }

    pub fn check_count(
        &mut self,
        name: &str,
        least: usize,
        most: usize,
        call: Call<'a, '_>,
    ) -> Checked<()> {
        let given = call.arguments.len();
        if (least..=most).contains(&given) {
            return Ok(());
        }
        self.refuse_call(
            Diagnostic::error(call.span, wrong_count(name, least, most, given)),
            call,
        )
        .map(drop)
    }

    pub fn argument(&mut self, argument: &Argument<'a>, want: Want) -> Checked {
        match argument {
            Argument::Written(expr) => self.expr(expr, want),
            Argument::Ready(value) => Ok(value.clone()),
        }
    }

    pub fn argument_as(&mut self, argument: &Argument<'a>, ty: Ty) -> Checked {
        let value = self.argument(argument, Want::Declared(ty))?;
        self.convert(value, ty)
    }

    pub fn values(&mut self, arguments: &[Argument<'a>]) -> Checked<Vec<Expr>> {
        self.gather(arguments, |checker, argument| {
            checker.argument(argument, Want::Value)
        })
    }

    /// A call with its result, of which there may be none because the function never returns.
    pub fn returned(&mut self, kind: ExprKind, result: Ty, call: Call<'a, '_>) -> Checked {
        if result != Ty::NEVER {
            return Ok(node::node(kind, result, call.span));
        }
        let made = node::node(kind, Ty::NULL, call.span);
        if call.want == Want::Nothing {
            return Ok(made);
        }
        Err(self.vacant(node::sequence(
            vec![statement(made)],
            fault("this call was not to return", call.span),
        )))
    }
}
