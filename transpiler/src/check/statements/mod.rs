//! Blocks and statements.
//!
//! ```text
//! var total = 0    Let(total, 0), and the integer flows into the slot of `total`
//! ```

mod assign;
mod branches;
mod contract;
mod loops;
mod results;
mod switch;

pub use self::contract::ensures;
use self::loops::ForLoop;
use crate::builtins::Builtin;
use crate::check::choices::Branch;
use crate::check::declarations::{DefinitionId, Item, Meaning};
use crate::check::facts::Flow;
use crate::check::node::{self, builtin, effects, null, statement};
use crate::check::types::Ty;
use crate::check::units::{OccurrenceRole, Source};
use crate::check::{Checked, Checker, Halt, Want};
use crate::ir::{Block, Expr, ExprKind, FunctionId, FunctionKind, Stmt, StmtKind, VariableId};
use crate::span::Span;
use crate::syntax;

impl<'a> Checker<'a> {
    fn block(&mut self, block: &'a syntax::Block, want: Want) -> Branch {
        self.register(&block.stmts, self.frame.unit);
        self.keep_annotated(&block.stmts);
        let mut stmts = Vec::new();
        let mut tail = None;
        let mut has_failed = false;
        let earlier_strays = std::mem::take(&mut self.frame.stray_comments);
        for (position, stmt) in block.stmts.iter().enumerate() {
            if self.frame.flow.is_dead {
                self.unreachable_statement(stmt, &mut stmts);
                continue;
            }
            let first = stmts.len();
            let last_value = match &stmt.kind {
                syntax::StmtKind::Expr(expr)
                    if position + 1 == block.stmts.len() && want != Want::Nothing =>
                {
                    Some(expr)
                }
                _ => None,
            };
            let outcome = self.excusing_keys(&mut stmts, |checker, stmts| match last_value {
                Some(expr) if want == Want::Result => {
                    checker.final_expression(expr, stmts).map(|()| None)
                }
                Some(expr) => checker.expr(expr, want).map(|value| Some(Box::new(value))),
                None => checker.statement(stmt, stmts).map(|()| None),
            });
            has_failed = last_value.is_some() && matches!(outcome, Err(Halt::Failed));
            let outcome = outcome.map(|value| tail = value);
            self.absorb(outcome, &mut stmts);
            if let Some(first) = stmts
                .get_mut(first)
                .filter(|first| !matches!(first.kind, StmtKind::Functions(_)))
            {
                first.notes.above.splice(
                    0..0,
                    stmt.notes
                        .above
                        .iter()
                        .cloned()
                        .chain(self.frame.stray_comments.drain(..)),
                );
                first.notes.blank_before = stmt.notes.blank_before;
                first.notes.beside = stmt.notes.beside.clone().or(first.notes.beside.take());
            } else if tail.is_some() {
                self.frame.stray_comments.splice(
                    0..0,
                    stmt.notes.above.iter().chain(&stmt.notes.beside).cloned(),
                );
            }
        }
        self.close_comments(block, &mut stmts, earlier_strays);
        if has_failed && want == Want::Result {
            self.frame.flow = Flow::dead();
        }
        if !self.frame.flow.is_dead && !matches!(want, Want::Nothing | Want::Result) {
            tail.get_or_insert_with(|| Box::new(null(block.span)));
        }
        Branch {
            block: Block { stmts, tail },
            has_failed,
        }
    }

    /// Finds a place for the comments that come after a block's last statement.
    fn close_comments(
        &mut self,
        block: &syntax::Block,
        stmts: &mut [Stmt],
        earlier_strays: Vec<String>,
    ) {
        let mut comments = std::mem::replace(&mut self.frame.stray_comments, earlier_strays);
        comments.extend_from_slice(&block.closing_comments);
        match stmts.last_mut() {
            Some(Stmt {
                kind: StmtKind::Return(_) | StmtKind::Break | StmtKind::Continue,
                notes,
                ..
            }) => notes.above.extend(comments),
            Some(last) => last.notes.below.extend(comments),
            // A branch may be checked more than once.
            None if self.frame.stray_comments.ends_with(&comments) => {}
            None => self.frame.stray_comments.extend(comments),
        }
    }

    /// Functions and tests are there whether or not their place is reached.
    fn unreachable_statement(&mut self, stmt: &'a syntax::Stmt, stmts: &mut Vec<Stmt>) {
        match &stmt.kind {
            syntax::StmtKind::Test { name, body } => self.declare_test(name, stmt, body),
            syntax::StmtKind::Declare { name, .. } => {
                let at = stmts.len().saturating_sub(1);
                stmts.splice(at..at, self.local_function(name, stmt.span));
            }
            _ => {}
        }
    }

    /// Until the end of checking, the statement holds the number of the function's definition.
    fn local_function(&self, name: &syntax::Name, span: Span) -> Option<Stmt> {
        let Item::Function(id) = self
            .declared
            .items
            .get(&self.names.declaration(name.span)?)?
        else {
            return None;
        };
        let is_local = self.definition(*id).kind == FunctionKind::Local;
        is_local.then(|| Stmt::new(StmtKind::Functions(vec![FunctionId(id.0 as u32)]), span))
    }

    fn final_expression(&mut self, expr: &'a syntax::Expr, stmts: &mut Vec<Stmt>) -> Checked<()> {
        if matches!(
            expr.kind,
            syntax::ExprKind::If(..) | syntax::ExprKind::Switch(_)
        ) {
            let branching = self.expr(expr, Want::Result)?;
            stmts.extend(inline(branching));
            return Ok(());
        }
        self.return_statement(Some(expr), expr.span, stmts)
    }

    fn statement(&mut self, stmt: &'a syntax::Stmt, stmts: &mut Vec<Stmt>) -> Checked<()> {
        use syntax::StmtKind as Written;
        let span = stmt.span;
        match &stmt.kind {
            Written::Import(_) | Written::Ensure(_) => {}
            Written::Declare {
                name,
                annotation,
                value,
                ..
            } => {
                let id = self.names.declaration(name.span).ok_or(Halt::Failed)?;
                match self.declaration_meaning(id)? {
                    Some(Meaning::Function(function)) => {
                        stmts.extend(self.local_function(name, span));
                        stmts.extend(self.declare_identity(function, name, span)?);
                    }
                    Some(_) => {}
                    None => stmts.push(self.declare_variable(
                        name,
                        annotation.as_ref(),
                        value.as_ref(),
                        span,
                    )?),
                }
            }
            Written::Extern {
                annotation:
                    syntax::Type {
                        kind: syntax::TypeKind::Function { .. },
                        ..
                    },
                ..
            } => {}
            Written::Extern { name, annotation } => {
                let variable = self.variable_named(name)?;
                let ty = self.extern_type(annotation)?;
                self.types.dictate(self.slot_of(variable), ty);
                let value = node::node(ExprKind::Extern(name.text.clone()), ty, name.span);
                stmts.push(Stmt::new(StmtKind::Let(variable, Some(value)), span));
            }
            Written::Assign { target, op, value } => {
                stmts.extend(inline(self.assignment(target, *op, value, span)?))
            }
            Written::Expr(expr) => {
                let value = self.expr(expr, Want::Nothing)?;
                stmts.extend(inline(self.dropped(value)));
            }
            Written::While { condition, body } => {
                self.while_loop(Some(condition), None, body, span, stmts)?
            }
            Written::For {
                init,
                condition,
                step,
                body,
            } => {
                if let Some(init) = init {
                    let outcome = self.statement(init, stmts);
                    self.absorb(outcome, stmts);
                }
                if !self.frame.flow.is_dead {
                    self.while_loop(condition.as_ref(), step.as_deref(), body, span, stmts)?;
                }
            }
            Written::ForIn {
                key,
                item,
                source,
                body,
            } => {
                stmts.extend(inline(self.for_loop(
                    ForLoop {
                        key: key.as_ref(),
                        item,
                        body,
                        span,
                    },
                    source,
                )?));
            }
            Written::Return(value) => self.return_statement(value.as_ref(), span, stmts)?,
            Written::Break | Written::Continue => {
                let mut current = self.frame.loops.pop().ok_or(Halt::Failed)?;
                let is_break = matches!(stmt.kind, Written::Break);
                let goal = if is_break {
                    &mut current.breaks
                } else {
                    &mut current.continues
                };
                let here = std::mem::replace(&mut self.frame.flow, Flow::dead());
                *goal = self.join(std::mem::take(goal), here);
                self.frame.loops.push(current);
                stmts.push(Stmt::new(
                    if is_break {
                        StmtKind::Break
                    } else {
                        StmtKind::Continue
                    },
                    span,
                ));
            }
            Written::Defer(block) => {
                let closure = self.deferred(block);
                stmts.push(statement(builtin(
                    Builtin::Defer,
                    vec![closure],
                    Ty::NULL,
                    span,
                )));
            }
            Written::Require(condition) => self.contract("require", condition, span, stmts)?,
            Written::Assert(condition) => self.contract("assert", condition, span, stmts)?,
            Written::Test { name, body } => self.declare_test(name, stmt, body),
            Written::Invalid { paths, .. } => {
                paths
                    .iter()
                    .for_each(|path| drop(self.expr(path, Want::Value)));
                return Err(Halt::Failed);
            }
        }
        Ok(())
    }

    fn declare_test(
        &mut self,
        name: &'a syntax::Name,
        stmt: &'a syntax::Stmt,
        body: &'a syntax::Block,
    ) {
        let occurrence = self.occurrence(stmt.span, OccurrenceRole::Value);
        if !self.occurrences.units.contains_key(&occurrence) {
            let unit = self.add_unit(
                Source::Test(name, stmt, body),
                stmt.span,
                Some(self.frame.unit),
            );
            self.occurrences.units.insert(occurrence, unit);
        }
        self.frame
            .uses
            .push((self.occurrences.units[&occurrence], stmt.span));
    }

    fn return_statement(
        &mut self,
        value: Option<&'a syntax::Expr>,
        span: Span,
        stmts: &mut Vec<Stmt>,
    ) -> Checked<()> {
        let want = self.result_want();
        let value = value.map_or(Ok(null(span)), |value| self.expr(value, want));
        let leaving = value.and_then(|value| self.give(value, span));
        self.frame.flow = Flow::dead();
        stmts.extend(leaving?);
        Ok(())
    }

    /// `var` or `const` with a value that exists when the program runs.
    pub fn declare_variable(
        &mut self,
        name: &syntax::Name,
        annotation: Option<&'a syntax::Type>,
        value: Option<&'a syntax::Expr>,
        span: Span,
    ) -> Checked<Stmt> {
        let variable = self.variable_named(name)?;
        let Some(annotation) = annotation else {
            let flag = self.null_test_flag(variable);
            let want = if self.types.is_raised(flag) {
                Want::Nullable
            } else {
                Want::Value
            };
            let value = self.expr(value.ok_or(Halt::Failed)?, want)?;
            return self.initialise(variable, value, span);
        };
        let declared = self.annotation(annotation, self.frame.unit)?;
        let Some(value) = value else {
            return Ok(self.declare_unassigned(variable, declared, span));
        };
        let value = self.expr_as(value, declared);
        if !matches!(value, Err(Halt::Diverges(_))) {
            self.types.dictate(self.slot_of(variable), declared);
        }
        self.initialise(variable, value?, span)
    }

    fn declare_unassigned(&mut self, variable: VariableId, mut ty: Ty, span: Span) -> Stmt {
        let mut value = self.zero_value(ty, span);
        let info = &mut self.variables[variable];
        if value.is_none() {
            if info.declaration.is_some_and(|id| self.names[id].captured) {
                info.hides_null = true;
                ty = self.types.or(ty, Ty::NULL);
                value = self.zero_value(ty, span);
            }
            self.frame.flow.unassigned.push(variable);
        }
        self.types.dictate(self.slot_of(variable), ty);
        Stmt::new(StmtKind::Let(variable, value), span)
    }

    /// The one value of a named function that is compared, if `name` is where that is declared.
    fn declare_identity(
        &mut self,
        id: DefinitionId,
        name: &syntax::Name,
        span: Span,
    ) -> Checked<Option<Stmt>> {
        if self.definition(id).name.span != name.span
            || !self.types.is_raised(self.definition(id).has_identity)
        {
            return Ok(None);
        }
        let variable = self.variable_named(name)?;
        let value = self.wrapped_function(Meaning::Function(id), name.span)?;
        self.initialise(variable, value, span).map(Some)
    }
}

/// An expression as statements: a block gives its own, unless its end means something to a `defer`.
fn inline(expr: Expr) -> Vec<Stmt> {
    let is_defer = |stmt: &Stmt| {
        matches!(
            &stmt.kind,
            StmtKind::Expr(Expr {
                kind: ExprKind::Builtin(Builtin::Defer, _),
                ..
            })
        )
    };
    match expr.kind {
        ExprKind::Block(mut block) if !block.stmts.iter().any(is_defer) => {
            block
                .stmts
                .extend(block.tail.into_iter().flat_map(|tail| effects(*tail)));
            block.stmts
        }
        _ => effects(expr),
    }
}
