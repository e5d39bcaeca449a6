//! Blocks, statements and loops.

use rustc_hash::FxHashSet;

use super::declare::{Item, Meaning};
use super::facts::{Change, Flow, Path};
use super::node::{self, Typed, builtin, effects, null, statement, statements};
use super::types::{Kind, Ty};
use super::unit::{Role, Source};
use super::{Checked, Checker, Halt, Want};
use crate::builtins::Builtin;
use crate::diagnostic::Diagnostic;
use crate::ir::{Block, Expr, ExprKind, FunctionId, FunctionKind, Iterable, Stmt, StmtKind};
use crate::span::Span;
use crate::syntax;

/// What a loop assigns, and whether it does so itself rather than through a call.
pub type LoopChanges = FxHashSet<(Change, bool)>;

pub struct Loop {
    pub changes: LoopChanges,
    breaks: Flow,
    continues: Flow,
}

/// A checked block. Where a value is wanted and its end is reached, it has a tail, if only the null literal.
pub struct Branch {
    pub block: Block,
    /// Its value is missing because of an error.
    pub has_failed: bool,
}

impl<'a> Checker<'a> {
    pub(super) fn block(&mut self, block: &'a syntax::Block, want: Want) -> Branch {
        self.register(&block.stmts, self.frame.unit);
        self.keep_annotated(&block.stmts);
        let (mut stmts, mut tail, mut has_failed) = (Vec::new(), None, false);
        let earlier_strays = std::mem::take(&mut self.frame.stray_comments);
        for (position, stmt) in block.stmts.iter().enumerate() {
            if self.frame.flow.is_dead {
                self.unreachable_statement(stmt, &mut stmts);
                continue;
            }
            let first = stmts.len();
            let outcome = match &stmt.kind {
                syntax::StmtKind::Expr(expr) if position + 1 == block.stmts.len() && want != Want::Nothing => {
                    let outcome = match want {
                        Want::Result => self.final_expression(expr, &mut stmts),
                        _ => self.expr(expr, want).map(|value| tail = Some(Box::new(value))),
                    };
                    has_failed = matches!(outcome, Err(Halt::Failed));
                    outcome
                }
                _ => self.statement(stmt, &mut stmts),
            };
            self.absorb(outcome, &mut stmts);
            if let Some(first) = stmts.get_mut(first).filter(|first| !matches!(first.kind, StmtKind::Functions(_))) {
                first
                    .notes
                    .above
                    .splice(0..0, stmt.notes.above.iter().cloned().chain(self.frame.stray_comments.drain(..)));
                first.notes.blank_before = stmt.notes.blank_before;
                first.notes.beside = stmt.notes.beside.clone().or(first.notes.beside.take());
            } else if tail.is_some() {
                self.frame.stray_comments.splice(0..0, stmt.notes.above.iter().chain(&stmt.notes.beside).cloned());
            }
        }
        self.close_comments(block, &mut stmts, earlier_strays);
        if has_failed && want == Want::Result {
            self.frame.flow = Flow::dead();
        }
        if !self.frame.flow.is_dead && !matches!(want, Want::Nothing | Want::Result) {
            tail.get_or_insert_with(|| Box::new(null(block.span)));
        }
        Branch { block: Block { stmts, tail }, has_failed }
    }

    /// Finds a place for the comments that come after a block's last statement.
    fn close_comments(&mut self, block: &syntax::Block, stmts: &mut [Stmt], earlier_strays: Vec<String>) {
        let mut comments = std::mem::replace(&mut self.frame.stray_comments, earlier_strays);
        comments.extend_from_slice(&block.closing_comments);
        match stmts.last_mut() {
            Some(Stmt { kind: StmtKind::Return(_) | StmtKind::Break | StmtKind::Continue, notes, .. }) => {
                notes.above.extend(comments)
            }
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
        let Item::Function(id) = self.declared.items.get(&self.names.declaration(name.span)?)? else { return None };
        let is_local = self.definition(*id).kind == FunctionKind::Local;
        is_local.then(|| Stmt::new(StmtKind::Functions(vec![FunctionId(id.0 as u32)]), span))
    }

    fn final_expression(&mut self, expr: &'a syntax::Expr, stmts: &mut Vec<Stmt>) -> Checked<()> {
        if matches!(expr.kind, syntax::ExprKind::If(..) | syntax::ExprKind::Switch(_)) {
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
            Written::Declare { name, annotation, value, .. } => {
                let id = self.names.declaration(name.span).ok_or(Halt::Failed)?;
                match self.declaration_meaning(id)? {
                    Some(Meaning::Function(function)) => {
                        stmts.extend(self.local_function(name, span));
                        stmts.extend(self.declare_identity(function, name, span)?);
                    }
                    Some(_) => {}
                    None => stmts.push(self.declare_variable(name, annotation.as_ref(), value.as_ref(), span)?),
                }
            }
            Written::Extern { annotation: syntax::Type { kind: syntax::TypeKind::Function { .. }, .. }, .. } => {}
            Written::Extern { name, annotation } => {
                let (variable, ty) = (self.variable_named(name)?, self.extern_type(annotation)?);
                self.types.dictate(self.slot_of(variable), ty);
                let value = node::node(ExprKind::Extern(name.text.clone()), ty, name.span);
                stmts.push(Stmt::new(StmtKind::Let(variable, Some(value)), span));
            }
            Written::Assign { target, op, value } => stmts.extend(inline(self.assignment(target, *op, value, span)?)),
            Written::Expr(expr) => {
                let value = self.expr(expr, Want::Nothing)?;
                stmts.extend(inline(self.dropped(value)));
            }
            Written::While { condition, body } => self.while_loop(Some(condition), None, body, span, stmts)?,
            Written::For { init, condition, step, body } => {
                if let Some(init) = init {
                    let outcome = self.statement(init, stmts);
                    self.absorb(outcome, stmts);
                }
                if !self.frame.flow.is_dead {
                    self.while_loop(condition.as_ref(), step.as_deref(), body, span, stmts)?;
                }
            }
            Written::ForIn { key, item, source, body } => {
                stmts.extend(inline(self.for_loop(ForLoop { key: key.as_ref(), item, body, span }, source)?));
            }
            Written::Return(value) => self.return_statement(value.as_ref(), span, stmts)?,
            Written::Break | Written::Continue => {
                let mut current = self.frame.loops.pop().ok_or(Halt::Failed)?;
                let is_break = matches!(stmt.kind, Written::Break);
                let goal = if is_break { &mut current.breaks } else { &mut current.continues };
                let here = std::mem::replace(&mut self.frame.flow, Flow::dead());
                *goal = self.join(std::mem::take(goal), here);
                self.frame.loops.push(current);
                stmts.push(Stmt::new(if is_break { StmtKind::Break } else { StmtKind::Continue }, span));
            }
            Written::Defer(block) => {
                let closure = self.deferred(block);
                stmts.push(statement(builtin(Builtin::Defer, vec![closure], Ty::NULL, span)));
            }
            Written::Require(condition) => self.contract("require", condition, span, stmts)?,
            Written::Assert(condition) => self.contract("assert", condition, span, stmts)?,
            Written::Test { name, body } => self.declare_test(name, stmt, body),
        }
        Ok(())
    }

    fn declare_test(&mut self, name: &'a syntax::Name, stmt: &'a syntax::Stmt, body: &'a syntax::Block) {
        let site = self.site(stmt.span, Role::Value);
        if !self.site_units.contains_key(&site) {
            let unit = self.add_unit(Source::Test(name, stmt, body), stmt.span, Some(self.frame.unit));
            self.site_units.insert(site, unit);
        }
        self.frame.uses.push((self.site_units[&site], stmt.span));
    }

    fn return_statement(&mut self, value: Option<&'a syntax::Expr>, span: Span, stmts: &mut Vec<Stmt>) -> Checked<()> {
        let want = self.result_want();
        let value = value.map_or(Ok(null(span)), |value| self.expr(value, want));
        let leaving = value.and_then(|value| self.give(value, span));
        self.frame.flow = Flow::dead();
        stmts.extend(leaving?);
        Ok(())
    }

    fn while_loop(
        &mut self,
        condition: Option<&'a syntax::Expr>,
        step: Option<&'a syntax::Stmt>,
        body: &'a syntax::Block,
        span: Span,
        stmts: &mut Vec<Stmt>,
    ) -> Checked<()> {
        let made = self.in_loop(span, |checker| {
            let test = match condition {
                None | Some(syntax::Expr { kind: syntax::ExprKind::Bool(true), .. }) => {
                    checker.known(node::boolean(true, span), true)
                }
                Some(condition) => checker.condition_or_unknown(condition)?,
            };
            if test.yes.is_dead {
                return Ok((effects(test.expr), test.no));
            }
            checker.frame.flow = test.yes;
            let body = checker.loop_body(body);
            let mut steps = Vec::new();
            if let Some(step) = step.filter(|_| !checker.frame.flow.is_dead) {
                let outcome = checker.statement(step, &mut steps);
                checker.absorb(outcome, &mut steps);
            }
            Ok((vec![Stmt::new(StmtKind::While { condition: test.expr, body, step: steps }, span)], test.no))
        })?;
        stmts.extend(made);
        Ok(())
    }

    fn loop_body(&mut self, body: &'a syntax::Block) -> Block {
        let block = self.block(body, Want::Nothing).block;
        let continues = self.frame.loops.last().map_or_else(Flow::dead, |current| current.continues.clone());
        let end = std::mem::take(&mut self.frame.flow);
        self.frame.flow = self.join(end, continues);
        block
    }

    /// Checks a loop with only those facts that each of its passes keeps. `check` gives its statements and what is
    /// known when it ends by itself.
    fn in_loop(
        &mut self,
        span: Span,
        check: impl FnOnce(&mut Self) -> Checked<(Vec<Stmt>, Flow)>,
    ) -> Checked<Vec<Stmt>> {
        let site = self.site(span, Role::Value);
        let changes = self.loop_changes.remove(&site).unwrap_or_default();
        unsettle(&mut self.frame.flow, &changes);
        let mut entry = self.frame.flow.clone();
        self.frame.loops.push(Loop { changes, breaks: Flow::dead(), continues: Flow::dead() });
        let outcome = check(self);
        let Loop { changes, breaks, .. } = self.frame.loops.pop().ok_or(Halt::Failed)?;
        let assumed = entry.facts.clone();
        unsettle(&mut entry, &changes);
        if entry.facts != assumed {
            self.types.agenda.wake(self.frame.unit);
        }
        self.loop_changes.insert(site, changes);
        let (stmts, ending) = outcome?;
        self.frame.flow = self.join(ending, breaks);
        Ok(stmts)
    }

    fn for_loop(&mut self, written: ForLoop<'a>, source: &'a syntax::Expr) -> Checked {
        if let (syntax::ExprKind::Range { start: Some(start), end: Some(end), inclusive }, None) =
            (&source.kind, written.key)
        {
            let bounds = self.gather([start, end], |checker, bound| checker.expr_as(bound, Ty::INT))?;
            let [start, end] = bounds.try_into().map_err(|_| Halt::Failed)?;
            return self.passes(written, Iterable::Range { start, end, inclusive: *inclusive }, Ty::INT, Ty::INT);
        }
        let source = self.expr(source, Want::Value)?;
        self.each_suitable(source, Self::has_elements, |checker, source| {
            let (key, item) = match checker.types.kind(source.ty()) {
                Kind::Array(element) => (Ty::INT, checker.types.read(element)),
                Kind::Map(key, value) => (checker.types.read(key), checker.types.read(value)),
                Kind::Str => (Ty::INT, Ty::STR),
                Kind::Json => (Ty::JSON, Ty::JSON),
                kind => {
                    let mut error =
                        Diagnostic::error(source.span, format!("cannot loop over {}", checker.quoted(source.ty())));
                    error
                        .help
                        .extend((kind == Kind::Int).then(|| "to count up to it, loop over a range: `0..n`".into()));
                    return checker.fail(error);
                }
            };
            if item == Ty::NEVER || key == Ty::NEVER {
                return Ok(node::sequence(effects(source), null(written.span)));
            }
            checker.passes(written, Iterable::Each(source), key, item)
        })
    }

    pub(super) fn has_elements(&mut self, member: Ty) -> bool {
        matches!(self.types.kind(member), Kind::Array(_) | Kind::Map(..) | Kind::Str | Kind::Json)
    }

    fn passes(&mut self, written: ForLoop<'a>, source: Iterable, key_type: Ty, item_type: Ty) -> Checked {
        let stmts = self.in_loop(written.span, |checker| {
            let (ending, mut stmts) = (checker.frame.flow.clone(), Vec::new());
            let mut bind = |name: &syntax::Name, ty| {
                let variable = checker.variable_named(name)?;
                checker.bind_incoming(variable, ty, name.span, &mut stmts)
            };
            let key = written.key.map(|key| bind(key, key_type)).transpose()?;
            let item = bind(written.item, item_type)?;
            stmts.extend(checker.loop_body(written.body).stmts);
            let kind = StmtKind::For { key, item, source, body: statements(stmts) };
            Ok((vec![Stmt::new(kind, written.span)], ending))
        })?;
        Ok(node::sequence(stmts, null(written.span)))
    }
}

#[derive(Clone, Copy)]
struct ForLoop<'a> {
    key: Option<&'a syntax::Name>,
    item: &'a syntax::Name,
    body: &'a syntax::Block,
    span: Span,
}

fn unsettle(flow: &mut Flow, changes: &LoopChanges) {
    if flow.facts.is_empty() {
        return;
    }
    for &(change, is_direct) in changes {
        match change {
            Change::Variable(variable) if is_direct => flow.forget(&Path::of_variable(variable)),
            _ => flow.doubt(change),
        }
    }
}

/// An expression as statements: a block gives its own, unless its end means something to a `defer`.
fn inline(expr: Expr) -> Vec<Stmt> {
    let is_defer =
        |stmt: &Stmt| matches!(&stmt.kind, StmtKind::Expr(Expr { kind: ExprKind::Builtin(Builtin::Defer, _), .. }));
    match expr.kind {
        ExprKind::Block(mut block) if !block.stmts.iter().any(is_defer) => {
            block.stmts.extend(block.tail.into_iter().flat_map(|tail| effects(*tail)));
            block.stmts
        }
        _ => effects(expr),
    }
}
