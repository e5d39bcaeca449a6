//! Conditions as the script writes them, with `!`, `&&` and `||`.
//!
//! ```text
//! name != null && name.length() > 3    the right side is checked with `name` as a string
//! ```

use crate::check::declarations::Meaning;
use crate::check::node::{self, Typed, boolean};
use crate::check::operators::{Sought, Test};
use crate::check::types::{Kind, Ty};
use crate::check::{Checked, Checker, Halt, Want};
use crate::ir::{Comparison, Expr};
use crate::resolve::{Binding, Predeclared};
use crate::syntax::{self, Operator};

impl<'a> Checker<'a> {
    pub fn condition(&mut self, expr: &'a syntax::Expr) -> Checked<Test> {
        let mut test = match &expr.kind {
            syntax::ExprKind::Not(operand) => self.condition(operand)?.negated(),
            syntax::ExprKind::Binary(operator @ (Operator::And | Operator::Or), left, right) => {
                let left = self.condition_or_unknown(left)?;
                self.connect(left, *operator == Operator::And, |checker| {
                    checker.condition_or_unknown(right)
                })?
            }
            syntax::ExprKind::Is(subject, ty) => {
                let ty = self.annotation(ty, self.frame.unit)?;
                self.test_written(subject, Sought::Type(ty))?
            }
            syntax::ExprKind::Binary(Operator::Compare(comparison), left, right) => {
                let is_equality = matches!(comparison, Comparison::Equal | Comparison::NotEqual);
                match self
                    .type_test(left, right)
                    .or(self.type_test(right, left))
                    .filter(|_| is_equality)
                {
                    Some((subject, sought)) if *comparison == Comparison::Equal => {
                        self.test_written(subject, sought)?
                    }
                    Some((subject, sought)) => self.test_written(subject, sought)?.negated(),
                    None if is_equality
                        && let Some(are_equal) = self.same_type_names(left, right)? =>
                    {
                        self.known(
                            node::null(expr.span),
                            are_equal == (*comparison == Comparison::Equal),
                        )
                    }
                    None => {
                        let [left, right] = self.operands(left, right)?;
                        let compared = self.compare(*comparison, left, right, expr.span)?;
                        self.unknown(compared)
                    }
                }
            }
            _ => {
                let value = self.expr(expr, Want::Value)?;
                self.doubt_test(&value, expr.span);
                self.truth_test(value)
            }
        };
        test.expr.span = expr.span;
        Ok(test)
    }

    /// After an error in it, a condition may go either way, so that both ways are checked.
    pub fn condition_or_unknown(&mut self, expr: &'a syntax::Expr) -> Checked<Test> {
        let before = self.frame.flow.clone();
        match self.condition(expr) {
            Err(Halt::Failed) => {
                self.frame.is_partial = true;
                self.frame.flow = before;
                Ok(self.unknown(boolean(true, expr.span)))
            }
            outcome => outcome,
        }
    }

    /// `subject == null` and `typeof(subject) == "name"` test a type.
    fn type_test(
        &self,
        left: &'a syntax::Expr,
        right: &'a syntax::Expr,
    ) -> Option<(&'a syntax::Expr, Sought<'a>)> {
        match &right.kind {
            syntax::ExprKind::Null => Some((left, Sought::Type(Ty::NULL))),
            syntax::ExprKind::Str(name) => Some((self.typeof_operand(left)?, Sought::Named(name))),
            _ => None,
        }
    }

    /// The outcome of `typeof(a) == typeof(b)`, if each is a parameter that has just one type in
    /// this call.
    fn same_type_names(
        &mut self,
        left: &'a syntax::Expr,
        right: &'a syntax::Expr,
    ) -> Checked<Option<bool>> {
        let mut names = Vec::new();
        for side in [left, right] {
            let operand = self
                .typeof_operand(side)
                .filter(|operand| matches!(operand.kind, syntax::ExprKind::Name(_)));
            let Some(operand) = operand.filter(|_| self.is_specialised()) else {
                return Ok(None);
            };
            if self.meaning(operand)?.is_some() {
                return Ok(None);
            }
            let ty = self.expr(operand, Want::Value)?.ty();
            if ty == Ty::JSON || matches!(self.types.kind(ty), Kind::Union(_)) {
                return Ok(None);
            }
            names.push(self.type_name(ty).to_owned());
        }
        Ok(Some(names[0] == names[1]))
    }

    pub fn typeof_operand(&self, expr: &'a syntax::Expr) -> Option<&'a syntax::Expr> {
        let syntax::ExprKind::Call(callee, arguments) = &expr.kind else {
            return None;
        };
        let (syntax::ExprKind::Name(name), [operand]) = (&callee.kind, &arguments[..]) else {
            return None;
        };
        (self.names.binding(name) == Some(Binding::Predeclared(Predeclared::Typeof)))
            .then_some(operand)
    }

    /// A condition whose value is kept.
    pub fn condition_value(&mut self, expr: &'a syntax::Expr) -> Checked {
        let test = self.condition(expr)?;
        self.frame.flow = self.join(test.yes, test.no);
        Ok(test.expr)
    }

    fn test_written(&mut self, subject: &'a syntax::Expr, sought: Sought) -> Checked<Test> {
        let seeks_null = matches!(sought, Sought::Type(ty) if self.types.has(ty, Ty::NULL));
        if let (Ok(Some(Meaning::Type(_))), Sought::Type(Ty::NULL)) =
            (self.meaning(subject), sought)
        {
            return Ok(self.known(node::null(subject.span), false));
        }
        let subject = if seeks_null {
            self.perhaps_null(subject)?
        } else {
            self.expr(subject, Want::Value)?
        };
        Ok(self.test(subject, sought))
    }

    /// A value that the script tests for null.
    pub fn perhaps_null(&mut self, expr: &'a syntax::Expr) -> Checked {
        if let syntax::ExprKind::Name(name) = &expr.kind
            && self.name_meaning(name)?.is_none()
            && self.frame.aliases.is_empty()
        {
            let variable = self.variable_named(name)?;
            let flag = self.null_test_flag(variable);
            self.types.raise(flag);
        }
        self.expr(expr, Want::Nullable)
    }

    pub fn operands(
        &mut self,
        left: &'a syntax::Expr,
        right: &'a syntax::Expr,
    ) -> Checked<[Expr; 2]> {
        let operands = self.gather([left, right], |checker, operand| {
            checker.expr(operand, Want::Value)
        })?;
        operands.try_into().map_err(|_| Halt::Failed)
    }
}
