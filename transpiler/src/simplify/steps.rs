//! Runs a loop's step after what the pass has deferred.
//!
//! In Rust a step is written at the end of the body and before each `continue`, where the deferred
//! blocks are still to come. So in a loop that defers, each pass but the first starts with the step
//! instead.
//!
//! ```text
//! script: for var i = 1; i < n; i *= 2 { defer { … } … }
//! Rust:   let mut started = false; loop { if started { i *= 2; } started = true; if i < n { … } else { break; } }
//! ```

use super::Context;
use super::nodes::*;
use super::shape::{defers, each_block_mut};
use crate::ir::*;

pub fn after_deferred(context: &mut Context, body: &mut Block) {
    each_block_mut(body, |block| {
        for at in (0..block.stmts.len()).rev() {
            let span = block.stmts[at].span;
            let StmtKind::While {
                condition,
                body,
                step,
            } = &mut block.stmts[at].kind
            else {
                continue;
            };
            if step.is_empty() || !defers_anywhere(body) {
                continue;
            }
            let started = new_variable(
                context.program,
                "started",
                Type::Bool,
                VariableKind::Local,
                span,
            );
            let flag = || read(context.program, started, span);
            let test = Box::new(std::mem::replace(condition, boolean(true, span)));
            let pass = ExprKind::If(
                test,
                std::mem::take(body),
                Some(doing(vec![Stmt::new(StmtKind::Break, span)])),
            );
            body.stmts = vec![
                when(flag(), std::mem::take(step)),
                Stmt::new(
                    StmtKind::Assign {
                        target: flag(),
                        value: boolean(true, span),
                    },
                    span,
                ),
                statement(Expr::new(pass, Type::Null, span)),
            ];
            let notes = std::mem::take(&mut block.stmts[at].notes);
            let declaration = Stmt::new(StmtKind::Let(started, Some(boolean(false, span))), span);
            block.stmts.insert(
                at,
                Stmt {
                    notes,
                    ..declaration
                },
            );
        }
    });
}

fn defers_anywhere(body: &mut Block) -> bool {
    let mut found = false;
    each_block_mut(body, |block| found |= defers(&block.stmts));
    found
}
