//! Checks statements, and follows each path through branches and loops.

use rustc_hash::FxHashMap;

use super::facts::{Facts, Path, Root};
use super::{Checked, Depth, Verifier};
use crate::ir::VariableId;
use crate::ownership::conflict::Breach;
use crate::ownership::program::{
    Arm, Binding, Block, Expr, ExprKind, Lender, Pattern, Stmt, StmtKind, Visit, walk_expr,
};

/// In a block of more statements, a variable is forgotten after its last mention, so that the facts
/// stay few.
const SHORT_BLOCK: usize = 16;

pub struct Loop {
    depth: Depth,
    at_continue: Facts,
    at_break: Facts,
}

impl Verifier<'_> {
    pub(super) fn block(&mut self, block: &Block) -> Checked {
        self.scope(|verifier| {
            let last_mentions = if block.stmts.len() > SHORT_BLOCK {
                last_mentions(block)
            } else {
                Default::default()
            };
            let mut spent: FxHashMap<usize, Vec<VariableId>> = FxHashMap::default();
            for (position, stmt) in block.stmts.iter().enumerate() {
                let declared = verifier.locals.len();
                verifier.stmt(stmt)?;
                for variable in &verifier.locals[declared..] {
                    last_mentions
                        .get(variable)
                        .inspect(|last| spent.entry(**last).or_default().push(*variable));
                }
                for variable in spent.remove(&position).unwrap_or_default() {
                    verifier.facts.forget(Root::Variable(variable));
                }
            }
            block
                .tail
                .iter()
                .try_for_each(|tail| verifier.statement(|verifier| verifier.last_value(tail)))
        })
    }

    fn stmt(&mut self, stmt: &Stmt) -> Checked {
        self.statement(|verifier| verifier.stmt_kind(stmt))
    }

    fn stmt_kind(&mut self, stmt: &Stmt) -> Checked {
        match &stmt.kind {
            StmtKind::Let(binding, Some(value)) => {
                self.require(
                    binding.repr.borrows() == value.repr.borrows(),
                    Breach::WrongOperand,
                    value.span,
                )?;
                let borrowers = self.value(value)?;
                self.use_value(&borrowers, value.span)?;
                self.declare(*binding, &borrowers);
            }
            StmtKind::Let(binding, None) => self.declare_late(*binding),
            StmtKind::Define(_, value) => {
                value.iter().try_for_each(|value| self.last_value(value))?
            }
            StmtKind::Assign { target, value } | StmtKind::Update { target, value, .. } => {
                self.require(!value.repr.borrows(), Breach::WrongOperand, value.span)?;
                self.last_value(value)?;
                self.assign(target, matches!(stmt.kind, StmtKind::Update { .. }))?;
            }
            StmtKind::Repoint(variable, value) => self.repoint(*variable, value)?,
            StmtKind::Discard(value) => self.last_value(value)?,
            StmtKind::While {
                condition,
                body,
                step,
            } => self.repeat(stmt, step, |verifier| {
                if let Some(condition) = condition {
                    let depth = verifier.depth();
                    let failed = verifier.condition(condition, depth)?;
                    verifier.innermost_loop().at_break.join(&failed);
                }
                verifier.block(body)
            })?,
            StmtKind::For {
                pattern,
                source,
                body,
            } => {
                let borrowers = self.value(source)?;
                self.repeat(stmt, &[], |verifier| {
                    verifier.use_value(&borrowers, source.span)?;
                    let exhausted = verifier.facts.clone();
                    verifier.innermost_loop().at_break.join(&exhausted);
                    verifier.bind(pattern, &borrowers);
                    verifier.block(body)
                })?;
            }
            StmtKind::LetElse {
                subject,
                case,
                otherwise,
            } => {
                let borrowers = self.value(subject)?;
                let matched = self.facts.clone();
                self.arm(otherwise, &borrowers)?;
                self.facts = matched;
                self.bind(&case.pattern, &borrowers);
            }
            StmtKind::Return(value) => {
                value.iter().try_for_each(|value| self.give_back(value))?;
                self.leaving(Depth {
                    locals: self.locals.len(),
                    temporaries: 0,
                    guards: 0,
                })?;
            }
            StmtKind::Break | StmtKind::Continue => {
                let depth = self.innermost_loop().depth;
                let facts = self.leaving(depth)?;
                let Loop {
                    at_break,
                    at_continue,
                    ..
                } = self.innermost_loop();
                if matches!(stmt.kind, StmtKind::Break) {
                    at_break
                } else {
                    at_continue
                }
                .join(&facts);
            }
            StmtKind::Sequence(stmts) => stmts.iter().try_for_each(|stmt| self.stmt(stmt))?,
        }
        Ok(())
    }

    fn declare_late(&mut self, binding: Binding) {
        self.declare(binding, &[]);
        self.declared
            .entry(binding.variable)
            .and_modify(|declared| declared.is_late = true);
        self.facts
            .empty(Path::whole(Root::Variable(binding.variable)));
    }

    fn bind(&mut self, pattern: &Pattern, subject: &[Root]) {
        pattern
            .bindings()
            .into_iter()
            .for_each(|binding| self.declare(binding, subject));
    }

    fn repoint(&mut self, variable: VariableId, value: &Expr) -> Checked {
        let binding = self
            .declared
            .get(&variable)
            .map(|declared| declared.binding);
        self.require(
            binding.is_some_and(|binding| binding.repr.borrows()),
            Breach::WrongOperand,
            value.span,
        )?;
        self.require(
            binding.is_some_and(|binding| binding.is_mutable),
            Breach::ChangedWhileReadOnly,
            value.span,
        )?;
        let borrowers = self.value(value)?;
        self.use_value(&borrowers, value.span)?;
        self.facts.forget(Root::Variable(variable));
        borrowers
            .first()
            .inspect(|borrower| self.facts.share_loans(**borrower, Root::Variable(variable)));
        Ok(())
    }

    /// A result may borrow only what the caller has lent for the function's lender.
    fn give_back(&mut self, value: &Expr) -> Checked {
        self.require(
            value.repr.borrows() == self.function.lender.is_some(),
            Breach::WrongOperand,
            value.span,
        )?;
        let borrowers = self.value(value)?;
        let lender = match self.function.lender {
            Some(Lender::Param(position)) => Some(self.function.params[position].variable),
            Some(Lender::Static) | None => None,
        };
        let lasts = |root: Root| match root {
            Root::Caller(param) => Some(param) == lender,
            // What a reference refers to has its own loan here.
            Root::Variable(variable) => self
                .declared
                .get(&variable)
                .is_some_and(|it| !it.binding.repr.form.is_owned()),
            Root::Temporary(_) => false,
        };
        let is_valid = borrowers
            .iter()
            .take(1)
            .all(|borrower| self.facts.lenders_of(*borrower).all(lasts));
        self.require(is_valid, Breach::WrongLender, value.span)?;
        self.use_up(&borrowers, value.span)
    }

    /// Checks passes of the loop until one brings nothing new to its head.
    fn repeat(
        &mut self,
        stmt: &Stmt,
        step: &[Stmt],
        pass: impl Fn(&mut Self) -> Checked,
    ) -> Checked {
        let mut head = self
            .heads
            .remove(&std::ptr::from_ref(stmt))
            .unwrap_or_default();
        head.join(&self.facts);
        loop {
            self.facts = head.clone();
            self.loops.push(Loop {
                depth: self.depth(),
                at_continue: Facts::default(),
                at_break: Facts::default(),
            });
            self.scope(&pass)?;
            self.scope(|verifier| step.iter().try_for_each(|stmt| verifier.stmt(stmt)))?;
            let Loop {
                at_continue,
                at_break,
                ..
            } = self.loops.pop().expect("it was pushed above");
            self.facts.join(&at_continue);
            if !head.join(&self.facts) {
                self.facts = at_break;
                break;
            }
        }
        if !self.loops.is_empty() {
            self.heads.insert(stmt, head);
        }
        Ok(())
    }

    fn innermost_loop(&mut self) -> &mut Loop {
        self.loops
            .last_mut()
            .expect("the checker refuses `break` and `continue` outside a loop")
    }

    pub(super) fn choose(
        &mut self,
        condition: &Expr,
        then: &Block,
        otherwise: Option<&Block>,
    ) -> Checked {
        let depth = self.depth();
        let failed = self.condition(condition, depth)?;
        self.block(then)?;
        self.end(depth)?;
        let after_then = std::mem::replace(&mut self.facts, failed);
        otherwise
            .iter()
            .try_for_each(|otherwise| self.block(otherwise))?;
        self.facts.join(&after_then);
        Ok(())
    }

    /// Goes on where the condition holds. Gives the facts for where it does not, with all since the
    /// depth dropped.
    fn condition(&mut self, condition: &Expr, depth: Depth) -> Checked<Facts> {
        match &condition.kind {
            ExprKind::And(left, right) => {
                let mut failed = self.condition(left, depth)?;
                failed.join(&self.condition(right, depth)?);
                Ok(failed)
            }
            // The guards of a subject last as long as its binding.
            ExprKind::Bind(subject, case) => {
                let borrowers = self.value(subject)?;
                let failed = self.forked(depth)?;
                self.bind(&case.pattern, &borrowers);
                Ok(failed)
            }
            _ => {
                self.statement(|verifier| verifier.last_value(condition))?;
                self.forked(depth)
            }
        }
    }

    /// As `leaving`, where another path goes on from here.
    fn forked(&mut self, depth: Depth) -> Checked<Facts> {
        let staying = self.facts.clone();
        let left = self.leaving(depth)?;
        self.facts = staying;
        Ok(left)
    }

    pub(super) fn arm(&mut self, arm: &Arm, subject: &[Root]) -> Checked {
        self.scope(|verifier| {
            verifier.bind(&arm.case.pattern, subject);
            verifier.block(&arm.body)
        })
    }

    /// Exactly one of the branches runs.
    pub(super) fn one_of<T>(
        &mut self,
        branches: &[T],
        check: impl Fn(&mut Self, &T) -> Checked,
    ) -> Checked {
        let start = std::mem::take(&mut self.facts);
        let mut end = Facts::default();
        for branch in branches {
            self.facts = start.clone();
            check(self, branch)?;
            end.join(&self.facts);
        }
        self.facts = end;
        Ok(())
    }
}

/// The position of the last statement that declares or uses each variable. The tail comes after
/// them all.
fn last_mentions(block: &Block) -> FxHashMap<VariableId, usize> {
    #[derive(Default)]
    struct Mentions {
        position: usize,
        last: FxHashMap<VariableId, usize>,
    }

    impl Visit for Mentions {
        fn expr(&mut self, expr: &Expr) {
            if let ExprKind::Variable(variable) = expr.kind {
                self.last.insert(variable, self.position);
            }
            walk_expr(self, expr);
        }
    }

    let mut mentions = Mentions::default();
    for stmt in &block.stmts {
        if let StmtKind::Let(binding, _) = stmt.kind {
            mentions.last.insert(binding.variable, mentions.position);
        }
        mentions.stmt(stmt);
        mentions.position += 1;
    }
    block.tail.iter().for_each(|tail| mentions.expr(tail));
    mentions.last
}
