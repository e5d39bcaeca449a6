//! Works out the integer operations that wrap on operands known when compiling, because rustc
//! refuses those.
//!
//! ```text
//! script: var most = 9223372036854775807  println(most + 1)
//! Rust:   let _most: i64 = i64::MAX; println!("{}", i64::MIN);
//! ```

use super::facts::{Facts, Uses};
use super::nodes::literal;
use super::shape::{as_variable, branches, operands, stmt_operands};
use crate::ir::*;
use rustc_hash::FxHashMap;

pub fn fold(program: &mut Program) {
    let facts = Facts::of(program);
    let mut known = Known {
        facts: &facts,
        fixed: FxHashMap::default(),
        current: FxHashMap::default(),
    };
    for &function in &facts.live {
        known.current.clear();
        known.block(&mut program[function].body);
    }
}

struct Known<'a> {
    facts: &'a Facts,
    /// Of variables that are never assigned.
    fixed: FxHashMap<VariableId, i64>,
    /// Of the others, since control last came together from several ways.
    current: FxHashMap<VariableId, i64>,
}

impl Known<'_> {
    fn block(&mut self, block: &mut Block) {
        block.stmts.iter_mut().for_each(|stmt| self.stmt(stmt));
        if let Some(tail) = &mut block.tail {
            self.value(tail);
        }
    }

    fn stmt(&mut self, stmt: &mut Stmt) {
        let values: Vec<Option<i64>> = stmt_operands(stmt)
            .into_iter()
            .map(|operand| self.value(operand))
            .collect();
        let last = values.last().copied().flatten();
        match &mut stmt.kind {
            StmtKind::Let(variable, _) if !self.facts.assigned.contains(variable) => {
                self.fixed.remove(variable);
                self.fixed.extend(last.map(|value| (*variable, value)));
            }
            StmtKind::Let(variable, _)
            | StmtKind::Assign {
                target:
                    Expr {
                        kind: ExprKind::Variable(variable),
                        ..
                    },
                ..
            } => {
                self.set(*variable, last);
            }
            StmtKind::Update { target, op, value } => {
                let Some(variable) = as_variable(target) else {
                    return;
                };
                let result = values[0]
                    .zip(last)
                    .and_then(|(left, right)| apply(*op, left, right));
                self.set(variable, result.map(|(result, _)| result));
                if let Some((result, true)) = result {
                    stmt.kind = StmtKind::Assign {
                        target: target.clone(),
                        value: literal(Literal::Int(result), value.span),
                    };
                }
            }
            StmtKind::While {
                condition,
                body,
                step,
            } => {
                self.current.clear();
                self.value(condition);
                self.branch(body);
                step.iter_mut().for_each(|stmt| self.stmt(stmt));
                self.current.clear();
            }
            StmtKind::For { body, .. } => {
                self.current.clear();
                self.branch(body);
            }
            StmtKind::LetElse { otherwise, .. } => self.branch(&mut otherwise.body),
            _ => {}
        }
    }

    fn set(&mut self, variable: VariableId, value: Option<i64>) {
        match value.filter(|_| !self.facts.captured.contains(&variable)) {
            Some(value) => self.current.insert(variable, value),
            None => self.current.remove(&variable),
        };
    }

    fn branch(&mut self, block: &mut Block) {
        self.block(block);
        self.current.clear();
    }

    /// A value is known only for an expression without effects.
    fn value(&mut self, expr: &mut Expr) -> Option<i64> {
        let values: Vec<Option<i64>> = operands(expr)
            .into_iter()
            .map(|operand| self.value(operand))
            .collect();
        let (result, wrapped) = match &mut expr.kind {
            ExprKind::Literal(Literal::Int(value)) => return Some(*value),
            ExprKind::Variable(variable) => {
                return self
                    .fixed
                    .get(variable)
                    .or(self.current.get(variable))
                    .copied();
            }
            ExprKind::Negate(_) => values[0]?.overflowing_neg(),
            ExprKind::Arithmetic(op, ..) => apply(*op, values[0]?, values[1]?)?,
            ExprKind::And(_, right) | ExprKind::Or(_, right) | ExprKind::Coalesce(_, right) => {
                self.value(right);
                let mut uses = Uses::default();
                uses.expr(right);
                uses.assigned()
                    .for_each(|variable| self.set(variable, None));
                return None;
            }
            _ => {
                branches(expr)
                    .into_iter()
                    .for_each(|branch| self.branch(branch));
                return None;
            }
        };
        if wrapped {
            *expr = literal(Literal::Int(result), expr.span);
        }
        Some(result)
    }
}

/// The result, and whether it wrapped. Nothing where the operation faults.
fn apply(op: Arithmetic, left: i64, right: i64) -> Option<(i64, bool)> {
    match op {
        Arithmetic::Add => Some(left.overflowing_add(right)),
        Arithmetic::Subtract => Some(left.overflowing_sub(right)),
        Arithmetic::Multiply => Some(left.overflowing_mul(right)),
        Arithmetic::Quotient => (right != 0).then(|| left.overflowing_div(right)),
        Arithmetic::Remainder => (right != 0).then(|| left.overflowing_rem(right)),
        Arithmetic::Power => u32::try_from(right)
            .ok()
            .map(|exponent| left.overflowing_pow(exponent)),
        Arithmetic::Divide => None,
    }
}
