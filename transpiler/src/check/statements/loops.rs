//! Loops. A body is checked once, with only those facts that each of its passes keeps.
//!
//! ```text
//! while node != null { node = node.next }    at the test, nothing is known of `node`
//! ```

use crate::check::facts::{Flow, Loop, Path, unsettle};
use crate::check::node::{self, Typed, effects, null, statements};
use crate::check::types::{Kind, Ty};
use crate::check::units::OccurrenceRole;
use crate::check::{Checked, Checker, Halt, Want};
use crate::diagnostic::Diagnostic;
use crate::ir::{Block, Expr, ExprKind, Iterable, Stmt, StmtKind, VariableId};
use crate::span::Span;
use crate::syntax;

#[derive(Clone, Copy)]
pub struct ForLoop<'a> {
    pub key: Option<&'a syntax::Name>,
    pub item: &'a syntax::Name,
    pub body: &'a syntax::Block,
    pub span: Span,
}

impl<'a> Checker<'a> {
    pub(super) fn while_loop(
        &mut self,
        condition: Option<&'a syntax::Expr>,
        step: Option<&'a syntax::Stmt>,
        body: &'a syntax::Block,
        span: Span,
        stmts: &mut Vec<Stmt>,
    ) -> Checked<()> {
        let made = self.in_loop(span, |checker| {
            let test = match condition {
                None
                | Some(syntax::Expr {
                    kind: syntax::ExprKind::Bool(true),
                    ..
                }) => checker.known(node::boolean(true, span), true),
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
            Ok((
                vec![Stmt::new(
                    StmtKind::While {
                        condition: test.expr,
                        body,
                        step: steps,
                    },
                    span,
                )],
                test.no,
            ))
        })?;
        stmts.extend(made);
        Ok(())
    }

    fn loop_body(&mut self, body: &'a syntax::Block) -> Block {
        let block = self.block(body, Want::Nothing).block;
        let continues = self
            .frame
            .loops
            .last()
            .map_or_else(Flow::dead, |current| current.continues.clone());
        let end = std::mem::take(&mut self.frame.flow);
        self.frame.flow = self.join(end, continues);
        block
    }

    /// Checks a loop with only those facts that each of its passes keeps. `check` gives its
    /// statements and what is known when it ends by itself.
    fn in_loop(
        &mut self,
        span: Span,
        check: impl FnOnce(&mut Self) -> Checked<(Vec<Stmt>, Flow)>,
    ) -> Checked<Vec<Stmt>> {
        let occurrence = self.occurrence(span, OccurrenceRole::Value);
        let changes = self
            .occurrences
            .loop_changes
            .remove(&occurrence)
            .unwrap_or_default();
        unsettle(&mut self.frame.flow, &changes);
        let mut entry = self.frame.flow.clone();
        self.frame.loops.push(Loop {
            changes,
            breaks: Flow::dead(),
            continues: Flow::dead(),
        });
        let outcome = check(self);
        let Loop {
            changes, breaks, ..
        } = self.frame.loops.pop().ok_or(Halt::Failed)?;
        let assumed = entry.facts.clone();
        unsettle(&mut entry, &changes);
        if entry.facts != assumed {
            self.types.agenda.wake(self.frame.unit);
        }
        self.occurrences.loop_changes.insert(occurrence, changes);
        let (stmts, ending) = outcome?;
        self.frame.flow = self.join(ending, breaks);
        Ok(stmts)
    }

    pub(super) fn for_loop(&mut self, written: ForLoop<'a>, source: &'a syntax::Expr) -> Checked {
        if let (
            syntax::ExprKind::Range {
                start: Some(start),
                end: Some(end),
                inclusive,
            },
            None,
        ) = (&source.kind, written.key)
        {
            let bounds = self.gather([start, end], |checker, bound| {
                checker.expr_as(bound, Ty::INT)
            })?;
            let [start, end] = bounds.try_into().map_err(|_| Halt::Failed)?;
            return self.passes(
                written,
                Iterable::Range {
                    start,
                    end,
                    inclusive: *inclusive,
                },
                Ty::INT,
                Ty::INT,
            );
        }
        let source = self.expr(source, Want::Value)?;
        self.each_suitable(source, Self::has_elements, |checker, source| {
            let (key, item) = match checker.types.kind(source.ty()) {
                Kind::Array(element) => (Ty::INT, checker.types.read(element)),
                Kind::Map(key, value) => (checker.types.read(key), checker.types.read(value)),
                Kind::Str => (Ty::INT, Ty::STR),
                Kind::Json => (Ty::JSON, Ty::JSON),
                kind => {
                    let mut error = Diagnostic::error(
                        source.span,
                        format!("cannot loop over {}", checker.quoted(source.ty())),
                    );
                    error.help.extend(
                        (kind == Kind::Int)
                            .then(|| "to count up to it, loop over a range: `0..n`".into()),
                    );
                    return checker.fail(error);
                }
            };
            if item == Ty::NEVER || key == Ty::NEVER {
                return Ok(node::sequence(effects(source), null(written.span)));
            }
            checker.passes(written, Iterable::Each(source), key, item)
        })
    }

    fn passes(
        &mut self,
        written: ForLoop<'a>,
        source: Iterable,
        key_type: Ty,
        item_type: Ty,
    ) -> Checked {
        let stmts = self.in_loop(written.span, |checker| {
            let ending = checker.frame.flow.clone();
            let mut stmts = Vec::new();
            let mut bind = |name: &syntax::Name, ty| {
                let variable = checker.variable_named(name)?;
                checker.bind_incoming(variable, ty, name.span, &mut stmts)
            };
            let key = written.key.map(|key| bind(key, key_type)).transpose()?;
            let item = bind(written.item, item_type)?;
            stmts.extend(checker.loop_body(written.body).stmts);
            let kind = StmtKind::For {
                key,
                item,
                source,
                body: statements(stmts),
            };
            Ok((vec![Stmt::new(kind, written.span)], ending))
        })?;
        Ok(node::sequence(stmts, null(written.span)))
    }

    /// The variable that takes a value of type `incoming` for a parameter or a loop: the script's
    /// own, unless that has another type.
    pub fn bind_incoming(
        &mut self,
        variable: VariableId,
        incoming: Ty,
        span: Span,
        stmts: &mut Vec<Stmt>,
    ) -> Checked<VariableId> {
        let slot = self.slot_of(variable);
        self.types.flow(slot, incoming);
        let ty = self.types.read(slot);
        self.frame.flow.forget(&Path::of_variable(variable));
        if self.types.same(ty, incoming) {
            return Ok(variable);
        }
        let given = self.temporary(&self.program[variable].name.clone(), incoming, span);
        let declaration = self.initialise(
            variable,
            node::node(ExprKind::Variable(given), incoming, span),
            span,
        )?;
        if matches!(
            &declaration.kind,
            StmtKind::Let(
                _,
                Some(Expr {
                    kind: ExprKind::Variable(_),
                    ..
                })
            )
        ) {
            return Ok(variable);
        }
        stmts.push(declaration);
        Ok(given)
    }
}
