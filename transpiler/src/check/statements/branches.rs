//! `if`, with a block in each branch. A branch that a known test rules out is not checked.
//!
//! ```text
//! if x is string { x.upper() }    nothing at all, in a unit where `x` is an integer
//! ```

use crate::check::choices::{Branches, Link};
use crate::check::node::{effects, null};
use crate::check::operators::Test;
use crate::check::{Checked, Checker, Want};
use crate::syntax;

impl<'a> Checker<'a> {
    pub fn if_expression(&mut self, mut expr: &'a syntax::Expr, want: Want) -> Checked {
        let mut branches = Branches::new(want, expr.span);
        let mut tests = Vec::new();
        let mut last = None;
        while let syntax::ExprKind::If(condition, then, otherwise) = &expr.kind {
            let test = match self.condition_or_unknown(condition) {
                Ok(test) => test,
                Err(halt) if tests.is_empty() => return Err(halt),
                Err(halt) => {
                    self.add_value(&mut branches, Err(halt));
                    return self.finish_chain(tests, branches);
                }
            };
            self.add_tested(&mut branches, &mut tests, test, then);
            last = otherwise.as_ref();
            match last.map(|block| &block.stmts[..]) {
                Some(
                    [
                        syntax::Stmt {
                            kind: syntax::StmtKind::Expr(next),
                            notes,
                            ..
                        },
                    ],
                ) if matches!(next.kind, syntax::ExprKind::If(..))
                    && notes.above.is_empty()
                    && !self.frame.flow.is_dead =>
                {
                    expr = next;
                }
                _ => break,
            }
        }
        self.add_otherwise(&mut branches, last);
        self.finish_chain(tests, branches)
    }

    /// Adds a branch that is taken if a test holds, and goes on with what is known if it does not.
    pub(super) fn add_tested(
        &mut self,
        branches: &mut Branches,
        tests: &mut Vec<Link>,
        test: Test,
        body: &'a syntax::Block,
    ) {
        let is_known = test.yes.is_dead || test.no.is_dead;
        tests.push(if is_known {
            Link::Skipped(effects(test.expr))
        } else {
            Link::Tested(test.expr)
        });
        if !test.yes.is_dead {
            self.frame.flow = test.yes;
            self.add_block(branches, body);
        }
        self.frame.flow = test.no;
    }

    /// Adds the branch that is taken if no test holds, if that can be.
    pub(super) fn add_otherwise(
        &mut self,
        branches: &mut Branches,
        body: Option<&'a syntax::Block>,
    ) {
        match body {
            _ if self.frame.flow.is_dead => {}
            Some(body) => self.add_block(branches, body),
            None => self.add_value(branches, Ok(null(branches.span))),
        }
    }

    pub(super) fn add_block(&mut self, branches: &mut Branches, body: &'a syntax::Block) {
        let branch = self.block(body, branches.want);
        self.add_branch(branches, branch);
    }
}
