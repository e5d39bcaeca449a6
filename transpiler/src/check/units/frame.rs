//! The state of the check that is under way, and how it fails.

use crate::check::facts::{Flow, Loop};
use crate::check::node::statement;
use crate::check::types::{Slot, Ty, UnitId};
use crate::check::{Checked, Checker, Halt};
use crate::diagnostic::Diagnostic;
use crate::ir::{Expr, Stmt};
use crate::resolve::DeclarationId;
use crate::span::Span;

/// The state of the check that is under way.
#[derive(Default)]
pub struct Frame {
    pub unit: UnitId,
    pub flow: Flow,
    pub loops: Vec<Loop>,
    pub outlet: Outlet,
    /// Comments from blocks that have no statement, for the statement around them.
    pub stray_comments: Vec<String>,
    /// Tells apart the copies of an expression that is checked several times in one unit.
    pub variant: u64,
    /// Parameters while a default is filled in, and `result` in an `ensure`.
    pub aliases: Vec<(DeclarationId, Expr)>,
    /// The receiver, while the default of a method is filled in.
    pub this_alias: Option<Expr>,
    /// The functions whose defaults are being filled in.
    pub filling: Vec<Span>,
    /// How often an operation has been checked again for a member of a union, inside another such
    /// operation.
    pub copies: usize,
    pub is_in_query: bool,
    /// The place and type of the latest value that was used as a condition.
    pub last_tested: Option<(Span, Ty)>,
    /// The latest warning about an unnarrowed union: its position in `diagnostics`, and the type of
    /// that value.
    pub last_partial: Option<(usize, Ty)>,
    pub uses: Vec<(UnitId, Span)>,
    pub diagnostics: Vec<Diagnostic>,
    pub typed: Vec<(Span, Ty)>,
    pub reading: Reading,
    pub overruns: Vec<Diagnostic>,
    pub is_partial: bool,
}

/// Where the results of the current unit go.
#[derive(Debug, Clone, Copy, Default)]
pub struct Outlet {
    pub declared: Option<Ty>,
    /// Absent if they are dropped.
    pub slot: Option<Slot>,
}

/// About the statement that is being checked, without those in its blocks.
#[derive(Default, Clone, Copy)]
pub struct Reading {
    pub ignores_keys: bool,
    pub has_spare_members: bool,
    /// A statement in one of its blocks is wrong either way.
    pub has_wrong_part: bool,
}

pub const WHAT_CONDITIONS_ALLOW: &str = "on fields, a condition may use comparisons, `&& || !`, `+ - * /`, `startsWith`, `endsWith` and `contains`";

impl Checker<'_> {
    /// Takes the outcome of a statement into its block.
    pub fn absorb(&mut self, outcome: Checked<()>, stmts: &mut Vec<Stmt>) {
        match outcome {
            Ok(()) => {}
            Err(Halt::Failed) => self.frame.is_partial = true,
            Err(Halt::Diverges(expr)) => {
                stmts.push(statement(*expr));
                self.frame.flow = Flow::dead();
            }
        }
    }

    pub fn fail<T>(&mut self, error: Diagnostic) -> Checked<T> {
        self.frame.diagnostics.push(error);
        Err(Halt::Failed)
    }

    pub fn refuse<T>(&mut self, span: Span, message: impl Into<String>) -> Checked<T> {
        self.fail(Diagnostic::error(span, message))
    }

    /// The end of a path that needs a value which cannot exist.
    pub fn vacant(&self, expr: Expr) -> Halt {
        if self.schedule.is_recovering {
            Halt::Failed
        } else {
            Halt::diverges(expr)
        }
    }

    /// Checks operands from left to right, and goes on after an error so that each is reported.
    pub fn gather<T>(
        &mut self,
        items: impl IntoIterator<Item = T>,
        mut check: impl FnMut(&mut Self, T) -> Checked,
    ) -> Checked<Vec<Expr>> {
        let mut values = Vec::new();
        let mut has_failed = false;
        for item in items {
            match check(self, item) {
                Ok(value) => values.push(value),
                Err(Halt::Failed) => has_failed = true,
                Err(_) if has_failed => break,
                Err(halt) => return Err(halt.after_values(values)),
            }
        }
        if has_failed {
            Err(Halt::Failed)
        } else {
            Ok(values)
        }
    }
}
