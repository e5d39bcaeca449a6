//! The branches of a choice, and the one type that they are given. `??` and `?.` are choices too.
//!
//! ```text
//! if exact { 2 } else { 2.5 }    a float, with the first branch converted
//! ```

mod conditions;
mod misuse;

use crate::check::facts::Flow;
use crate::check::node::{self, Typed, block_of, effects, null, preceded, statements};
use crate::check::operators::{Sought, Test};
use crate::check::types::Ty;
use crate::check::units::OccurrenceRole;
use crate::check::{Checked, Checker, Halt, Want};
use crate::ir::{Block, Expr, ExprKind, Stmt};
use crate::span::Span;
use crate::syntax;

/// The branches of a choice, as they are checked one after another.
pub struct Branches {
    pub blocks: Vec<Block>,
    exit: Flow,
    has_failed: bool,
    pub want: Want,
    pub span: Span,
}

impl Branches {
    pub fn new(want: Want, span: Span) -> Branches {
        Branches {
            blocks: Vec::new(),
            exit: Flow::dead(),
            has_failed: false,
            want,
            span,
        }
    }

    fn gives_value(&self) -> bool {
        !matches!(self.want, Want::Nothing | Want::Result)
    }
}

/// What stands before a branch of a chain.
pub enum Link {
    Tested(Expr),
    /// The outcome is known, so only the effects of the test remain.
    Skipped(Vec<Stmt>),
}

/// A checked block. Where a value is wanted and its end is reached, it has a tail, if only the null
/// literal.
pub struct Branch {
    pub block: Block,
    /// Its value is missing because of an error.
    pub has_failed: bool,
}

impl<'a> Checker<'a> {
    pub fn add_value(&mut self, branches: &mut Branches, value: Checked) {
        let has_failed = matches!(value, Err(Halt::Failed));
        let mut block = Block::default();
        match value {
            Ok(value) if branches.gives_value() => block.tail = Some(Box::new(value)),
            Ok(value) => block.stmts = effects(self.dropped(value)),
            Err(halt) => self.absorb(Err(halt), &mut block.stmts),
        }
        self.add_branch(branches, Branch { block, has_failed });
    }

    pub fn add_branch(&mut self, branches: &mut Branches, branch: Branch) {
        let end = std::mem::replace(&mut self.frame.flow, Flow::dead());
        let exit = std::mem::take(&mut branches.exit);
        branches.exit = self.join(exit, end);
        branches.has_failed |= branch.has_failed;
        branches.blocks.push(branch.block);
    }

    /// Converts the value of each branch to the type of the whole, and gives that.
    pub fn unite(&mut self, branches: &mut Branches) -> Checked<Ty> {
        self.frame.flow = std::mem::take(&mut branches.exit);
        if !branches.gives_value() {
            return Ok(if self.frame.flow.is_dead {
                Ty::NEVER
            } else {
                Ty::NULL
            });
        }
        let tails: Vec<Ty> = branches
            .blocks
            .iter()
            .filter_map(|block| Some(block.tail.as_ref()?.ty()))
            .collect();
        let ty = match branches.want {
            _ if self.frame.flow.is_dead => Ty::NEVER,
            Want::Declared(ty)
                if tails
                    .iter()
                    .all(|&tail| tail != Ty::NULL && !self.types.has(tail, Ty::JSON))
                    || self.allows_null(ty) =>
            {
                ty
            }
            _ => {
                let slot = self.slot(branches.span, OccurrenceRole::Value);
                tails
                    .into_iter()
                    .for_each(|tail| self.types.flow(slot, tail));
                self.types.read(slot)
            }
        };
        for block in &mut branches.blocks {
            let Some(tail) = block.tail.take() else {
                continue;
            };
            match self.convert(*tail, ty) {
                Ok(value) => {
                    let rest = block_of(value);
                    block.stmts.extend(rest.stmts);
                    block.tail = rest.tail;
                }
                Err(Halt::Diverges(fault)) => block.stmts.push(node::statement(*fault)),
                Err(Halt::Failed) => branches.has_failed = true,
            }
        }
        if branches.has_failed {
            Err(Halt::Failed)
        } else {
            Ok(ty)
        }
    }

    /// Builds `if … else if … else`, in which the last branch needs no test.
    pub fn finish_chain(&mut self, mut links: Vec<Link>, mut branches: Branches) -> Checked {
        let ty = self.unite(&mut branches)?;
        let span = branches.span;
        let mut rest = branches.blocks.pop().unwrap_or_default();
        while let Some(link) = links.pop() {
            match link {
                Link::Skipped(effects) => drop(rest.stmts.splice(0..0, effects)),
                Link::Tested(condition) => {
                    let otherwise = (ty != Ty::NULL || !rest.stmts.is_empty()).then_some(rest);
                    let kind = ExprKind::If(
                        Box::new(condition),
                        branches.blocks.pop().unwrap_or_default(),
                        otherwise,
                    );
                    rest = block_of(node::node(kind, ty, span));
                }
            }
        }
        conclude(match (rest.stmts.len(), rest.tail) {
            (0, Some(tail)) => Expr { span, ..*tail },
            (_, tail) => lone_expression(rest.stmts, tail, ty, span),
        })
    }

    /// `value ?? fallback`
    pub fn coalesce(&mut self, mut expr: &'a syntax::Expr, want: Want) -> Checked {
        let span = expr.span;
        let mut fallbacks = Vec::new();
        while let syntax::ExprKind::Binary(syntax::Operator::Coalesce, value, fallback) = &expr.kind
        {
            fallbacks.push(&**fallback);
            expr = value;
        }
        self.first_present(expr, &fallbacks, want, span)
    }

    /// Grouped to the right, a chain of `??` needs no optional between its links. `fallbacks` has
    /// the last one first.
    fn first_present(
        &mut self,
        value: &'a syntax::Expr,
        fallbacks: &[&'a syntax::Expr],
        want: Want,
        span: Span,
    ) -> Checked {
        let Some((fallback, further)) = fallbacks.split_last() else {
            return self.expr(value, want);
        };
        let value = self.perhaps_null(value)?;
        let value = self.retested(value);
        let absent = self.types.or(Ty::NULL, Ty::ERROR);
        let present = self.types.without(value.ty(), absent);
        let mut stmts = Vec::new();
        let whole = value.clone();
        let subject = self.repeatable("value", value, &mut stmts);
        let Test { expr, yes, no } = self.test(subject.clone(), Sought::Type(absent));
        let mut branches = Branches::new(
            if want == Want::Nothing {
                Want::Value
            } else {
                want
            },
            span,
        );
        let link = if yes.is_dead || no.is_dead {
            Link::Skipped(Vec::new())
        } else {
            Link::Tested(node::not(expr))
        };
        if !no.is_dead {
            self.frame.flow = no;
            let found = self.narrow(subject, present);
            self.add_value(&mut branches, Ok(found));
        }
        if !yes.is_dead {
            self.frame.flow = yes;
            let fallback = self.first_present(
                fallback,
                further,
                branches.want,
                Span {
                    start: fallback.span.start,
                    ..span
                },
            );
            self.add_value(&mut branches, fallback);
        }
        if matches!(branches.want, Want::Declared(_))
            && branches
                .blocks
                .iter()
                .flat_map(|block| &block.tail)
                .all(|tail| tail.ty() == present)
        {
            branches.want = Want::Declared(present);
        }
        let is_tested = matches!(link, Link::Tested(_));
        let chosen = self.finish_chain(vec![link], branches);
        match chosen {
            Ok(Expr {
                kind: ExprKind::If(_, _, Some(otherwise)),
                ty,
                ..
            }) if is_tested
                && !self.types.has(present, Ty::JSON)
                && self.types.same(ty.ty(), present) =>
            {
                let ends = if otherwise.tail.is_some() {
                    present
                } else {
                    Ty::NEVER
                };
                let fallback = match otherwise {
                    Block {
                        stmts,
                        tail: Some(tail),
                    } if stmts.is_empty() => *tail,
                    Block { stmts, tail } => lone_expression(stmts, tail, ends, span),
                };
                Ok(node::node(
                    ExprKind::Coalesce(Box::new(whole), Box::new(fallback)),
                    present,
                    span,
                ))
            }
            chosen => preceded(stmts, chosen),
        }
    }

    /// `base?.…`: applies the access unless the base is null.
    pub fn unless_null(
        &mut self,
        base: &'a syntax::Expr,
        want: Want,
        span: Span,
        access: impl FnOnce(&mut Self, Expr) -> Checked,
    ) -> Checked {
        let base = self.perhaps_null(base)?;
        let base = self.retested(base);
        if !self.allows_null(base.ty()) {
            return access(self, base);
        }
        let mut stmts = Vec::new();
        let base = self.repeatable("value", base, &mut stmts);
        let Test { expr, yes, no } = self.test(base.clone(), Sought::Type(Ty::NULL)).negated();
        let mut branches = Branches::new(
            if want == Want::Nothing {
                want
            } else {
                Want::Value
            },
            span,
        );
        let link = if yes.is_dead {
            Link::Skipped(Vec::new())
        } else {
            Link::Tested(expr)
        };
        if !yes.is_dead {
            self.frame.flow = yes;
            let present = self.types.without(base.ty(), Ty::NULL);
            let base = self.narrow(base, present);
            let value = access(self, base);
            self.add_value(&mut branches, value);
        }
        self.frame.flow = no;
        if !self.frame.flow.is_dead {
            self.add_value(&mut branches, Ok(null(span)));
        }
        preceded(stmts, self.finish_chain(vec![link], branches))
    }
}

pub fn conclude(expr: Expr) -> Checked {
    if expr.ty() == Ty::NEVER {
        Err(Halt::diverges(expr))
    } else {
        Ok(expr)
    }
}

/// A block as an expression, without the braces if it holds nothing but one.
fn lone_expression(mut stmts: Vec<Stmt>, tail: Option<Box<Expr>>, ty: Ty, span: Span) -> Expr {
    let is_lone = matches!(&stmts[..], [Stmt { kind: crate::ir::StmtKind::Expr(expr), notes, .. }]
        if tail.is_none() && expr.ty() == ty && notes.above.is_empty()
            && !matches!(expr.kind, ExprKind::Builtin(crate::builtins::Builtin::Defer, _)));
    match stmts.pop() {
        Some(Stmt {
            kind: crate::ir::StmtKind::Expr(expr),
            ..
        }) if is_lone => expr,
        last => {
            stmts.extend(last);
            node::node(
                ExprKind::Block(Block {
                    tail,
                    ..statements(stmts)
                }),
                ty,
                span,
            )
        }
    }
}
