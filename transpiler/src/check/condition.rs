//! Conditions, and what each outcome of one says about variables and fields.

use super::facts::{Basis, Flow};
use super::node::{self, Typed, boolean, builtin, effects, is, not, sequence, text};
use super::types::{Kind, Ty};
use super::{Checked, Checker, Halt, Want};
use crate::builtins::Builtin;
use crate::ir::{Comparison, Expr, ExprKind};
use crate::resolve::{Binding, Predeclared};
use crate::span::Span;
use crate::syntax::{self, Operator};

/// A boolean expression, and what is known after each of its values. One that it cannot have is dead.
pub struct Test {
    pub expr: Expr,
    pub yes: Flow,
    pub no: Flow,
}

/// What a value is tested to be.
#[derive(Clone, Copy)]
pub enum Sought<'t> {
    Type(Ty),
    /// A name that `typeof` gives.
    Named(&'t str),
}

impl Test {
    pub fn negated(self) -> Test {
        Test { expr: not(self.expr), yes: self.no, no: self.yes }
    }
}

impl<'a> Checker<'a> {
    pub(super) fn condition(&mut self, expr: &'a syntax::Expr) -> Checked<Test> {
        let mut test = match &expr.kind {
            syntax::ExprKind::Not(operand) => self.condition(operand)?.negated(),
            syntax::ExprKind::Binary(operator @ (Operator::And | Operator::Or), left, right) => {
                let left = self.condition_or_unknown(left)?;
                self.connect(left, *operator == Operator::And, |checker| checker.condition_or_unknown(right))?
            }
            syntax::ExprKind::Is(subject, ty) => {
                let ty = self.annotation(ty, self.frame.unit)?;
                self.test_written(subject, Sought::Type(ty))?
            }
            syntax::ExprKind::Binary(Operator::Compare(comparison), left, right) => {
                let is_equality = matches!(comparison, Comparison::Equal | Comparison::NotEqual);
                match self.type_test(left, right).or(self.type_test(right, left)).filter(|_| is_equality) {
                    Some((subject, sought)) if *comparison == Comparison::Equal => {
                        self.test_written(subject, sought)?
                    }
                    Some((subject, sought)) => self.test_written(subject, sought)?.negated(),
                    None if is_equality && let Some(are_equal) = self.same_type_names(left, right)? => {
                        self.known(node::null(expr.span), are_equal == (*comparison == Comparison::Equal))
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
    pub(super) fn condition_or_unknown(&mut self, expr: &'a syntax::Expr) -> Checked<Test> {
        let before = self.frame.flow.clone();
        match self.condition(expr) {
            Err(Halt::Failed) => {
                (self.frame.is_partial, self.frame.flow) = (true, before);
                Ok(self.unknown(boolean(true, expr.span)))
            }
            outcome => outcome,
        }
    }

    /// `subject == null` and `typeof(subject) == "name"` test a type.
    fn type_test(&self, left: &'a syntax::Expr, right: &'a syntax::Expr) -> Option<(&'a syntax::Expr, Sought<'a>)> {
        match &right.kind {
            syntax::ExprKind::Null => Some((left, Sought::Type(Ty::NULL))),
            syntax::ExprKind::Str(name) => Some((self.typeof_operand(left)?, Sought::Named(name))),
            _ => None,
        }
    }

    /// The outcome of `typeof(a) == typeof(b)`, if each is a parameter that has just one type in this call.
    fn same_type_names(&mut self, left: &'a syntax::Expr, right: &'a syntax::Expr) -> Checked<Option<bool>> {
        let mut names = Vec::new();
        for side in [left, right] {
            let operand = self.typeof_operand(side).filter(|operand| matches!(operand.kind, syntax::ExprKind::Name(_)));
            let Some(operand) = operand.filter(|_| self.is_specialised()) else { return Ok(None) };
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

    pub(super) fn typeof_operand(&self, expr: &'a syntax::Expr) -> Option<&'a syntax::Expr> {
        let syntax::ExprKind::Call(callee, arguments) = &expr.kind else { return None };
        let (syntax::ExprKind::Name(name), [operand]) = (&callee.kind, &arguments[..]) else { return None };
        (self.names.binding(name) == Some(Binding::Predeclared(Predeclared::Typeof))).then_some(operand)
    }

    pub(super) fn unknown(&mut self, expr: Expr) -> Test {
        Test { expr, yes: self.frame.flow.clone(), no: self.frame.flow.clone() }
    }

    /// A test whose outcome is known, once `subject` has been evaluated.
    pub(super) fn known(&mut self, subject: Expr, outcome: bool) -> Test {
        let literal = boolean(outcome, subject.span);
        let (live, dead) = (self.frame.flow.clone(), Flow::dead());
        let (yes, no) = if outcome { (live, dead) } else { (dead, live) };
        Test { expr: sequence(effects(subject), literal), yes, no }
    }

    /// `left && right` or `left || right`.
    pub(super) fn connect(
        &mut self,
        left: Test,
        is_and: bool,
        right: impl FnOnce(&mut Self) -> Checked<Test>,
    ) -> Checked<Test> {
        if if is_and { left.yes.is_dead } else { left.no.is_dead } {
            return Ok(left);
        }
        let (onward, decided) = if is_and { (left.yes, left.no) } else { (left.no, left.yes) };
        self.frame.flow = onward;
        let right = match right(self) {
            Ok(right) => right,
            Err(Halt::Diverges(expr)) if !decided.is_dead => Test { expr: *expr, yes: Flow::dead(), no: Flow::dead() },
            Err(halt) => return Err(halt.after_values([left.expr])),
        };
        let expr = match is_and {
            _ if decided.is_dead => sequence(effects(left.expr), right.expr),
            true => node::and(left.expr, right.expr),
            false => node::or(left.expr, right.expr),
        };
        Ok(if is_and {
            Test { expr, yes: right.yes, no: self.join(decided, right.no) }
        } else {
            Test { expr, yes: self.join(decided, right.yes), no: right.no }
        })
    }

    /// A condition whose value is kept.
    pub(super) fn condition_value(&mut self, expr: &'a syntax::Expr) -> Checked {
        let test = self.condition(expr)?;
        self.frame.flow = self.join(test.yes, test.no);
        Ok(test.expr)
    }

    fn test_written(&mut self, subject: &'a syntax::Expr, sought: Sought) -> Checked<Test> {
        let seeks_null = matches!(sought, Sought::Type(ty) if self.types.has(ty, Ty::NULL));
        if let (Ok(Some(super::declare::Meaning::Type(_))), Sought::Type(Ty::NULL)) = (self.meaning(subject), sought) {
            return Ok(self.known(node::null(subject.span), false));
        }
        let subject = if seeks_null { self.perhaps_null(subject)? } else { self.expr(subject, Want::Value)? };
        Ok(self.test(subject, sought))
    }

    /// A value that the script tests for null.
    pub(super) fn perhaps_null(&mut self, expr: &'a syntax::Expr) -> Checked {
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

    pub(super) fn test(&mut self, subject: Expr, sought: Sought) -> Test {
        let subject = self.retested(subject);
        let possible = self.untested_members(&subject);
        let mut picked = self.types.members(possible);
        picked.retain(|&member| member != Ty::JSON && self.is_sought(member, sought));
        let picked = self.types.listed(picked);
        if self.types.has(subject.ty(), Ty::JSON) && !matches!(sought, Sought::Type(Ty::ERROR) | Sought::Named("Error"))
        {
            return self.test_json(subject, sought, picked);
        }
        let others = self.types.without(possible, picked);
        if picked == Ty::NEVER || others == Ty::NEVER {
            return self.known(subject, others == Ty::NEVER);
        }
        let (yes, no) = (self.knowing(&subject, picked), self.knowing(&subject, others));
        Test { expr: is(subject, picked), yes, no }
    }

    /// A test that the script makes is kept, although an assignment has just settled it.
    pub(super) fn retested(&mut self, subject: Expr) -> Expr {
        if self.basis_of(&subject) == Some(Basis::Assigned) { self.unnarrowed(subject) } else { subject }
    }

    fn is_sought(&mut self, member: Ty, sought: Sought) -> bool {
        match sought {
            Sought::Type(ty) => self.types.members(ty).into_iter().any(|wanted| self.types.alike(member, wanted)),
            Sought::Named(name) => self.type_name(member) == name,
        }
    }

    /// The current facts, and that `subject` is of these members.
    pub(super) fn knowing(&mut self, subject: &Expr, members: Ty) -> Flow {
        if members == Ty::NEVER {
            return Flow::dead();
        }
        let mut flow = self.frame.flow.clone();
        if let Some(path) = self.path_of(subject) {
            let is_impossible = flow.fact(&path).is_some_and(|known| match known.basis {
                Basis::Assigned => {
                    !self.types.has(known.ty, Ty::JSON) && self.types.common(known.ty, members) == Ty::NEVER
                }
                basis => basis == Basis::Impossible,
            });
            flow.learn(path, members, if is_impossible { Basis::Impossible } else { Basis::Tested });
        }
        flow
    }

    /// `picked` are the sought members that the subject has beside JSON.
    fn test_json(&mut self, subject: Expr, sought: Sought, picked: Ty) -> Test {
        let (span, mut stmts) = (subject.span, Vec::new());
        let wanted = match sought {
            Sought::Type(ty) => self.types.members(ty),
            Sought::Named(_) => Vec::new(),
        };
        let is_repeated = wanted.len() > 1 || subject.ty() != Ty::JSON;
        let subject = if is_repeated { self.repeatable("value", subject, &mut stmts) } else { subject };
        let json = self.narrow(subject.clone(), Ty::JSON);
        let by_name = |name: &str| builtin(Builtin::JsonIs, vec![json.clone(), text(name, span)], Ty::BOOL, span);
        let tests: Vec<Expr> = match sought {
            Sought::Named(name) => vec![by_name(name)],
            Sought::Type(_) => {
                let tests =
                    wanted.iter().filter(|&&member| member != Ty::ERROR).map(|&member| match self.types.kind(member) {
                        Kind::Array(contents) | Kind::Map(_, contents) if self.types.is_open(contents) => {
                            by_name(self.type_name(member))
                        }
                        Kind::Model(_) | Kind::Enum(_) | Kind::Array(_) | Kind::Map(..) => {
                            self.expect_json_in(member);
                            is(
                                builtin(Builtin::JsonFits, vec![json.clone()], self.types.or(member, Ty::ERROR), span),
                                member,
                            )
                        }
                        _ => by_name(self.type_name(member)),
                    });
                tests.collect()
            }
        };
        let mut expr = tests.into_iter().reduce(node::or).unwrap_or(boolean(false, span));
        let rest = self.types.without(subject.ty(), picked);
        if rest != Ty::JSON {
            expr = node::and(is(subject.clone(), Ty::JSON), expr);
        }
        if picked != Ty::NEVER {
            expr = node::or(is(subject.clone(), picked), expr);
        }
        let mut scalars = [Ty::INT, Ty::FLOAT, Ty::STR, Ty::BOOL].into_iter();
        let scalar = scalars.find(|&scalar| wanted.len() < 2 && self.is_sought(scalar, sought));
        let known = self.types.or(scalar.unwrap_or(Ty::JSON), picked);
        Test { expr: sequence(stmts, expr), yes: self.knowing(&subject, known), no: self.knowing(&subject, rest) }
    }

    fn truth_test(&mut self, value: Expr) -> Test {
        if value.ty() == Ty::BOOL {
            return self.unknown(value);
        }
        let value = self.retested(value);
        let may_be_true = self.types.without(value.ty(), Ty::NULL);
        let may_be_false = self.types.filter(value.ty(), |member, _| member == Ty::NULL || has_false_value(member));
        if may_be_true == Ty::NEVER || may_be_false == Ty::NEVER {
            return self.known(value, may_be_false == Ty::NEVER);
        }
        let (yes, no) = (self.knowing(&value, may_be_true), self.knowing(&value, may_be_false));
        Test { expr: self.truthy(value), yes, no }
    }

    pub(super) fn truthy(&mut self, value: Expr) -> Expr {
        let (ty, span) = (value.ty(), value.span);
        let varying = self.types.filter(ty, |member, _| has_false_value(member));
        let always = self.types.filter(ty, |member, _| member != Ty::NULL && !has_false_value(member));
        if !self.types.is_union(ty) {
            return match ty {
                Ty::BOOL => value,
                _ if varying == ty => builtin(Builtin::Truthy, vec![value], Ty::BOOL, span),
                _ => sequence(effects(value), boolean(ty != Ty::NULL, span)),
            };
        }
        if varying == Ty::NEVER {
            return if self.types.has(ty, Ty::NULL) {
                is(value, always)
            } else {
                sequence(effects(value), boolean(true, span))
            };
        }
        let mut stmts = Vec::new();
        let value = self.repeatable("value", value, &mut stmts);
        let mut tests: Vec<Expr> = (always != Ty::NEVER).then(|| is(value.clone(), always)).into_iter().collect();
        for member in self.types.members(varying) {
            let part = self.narrow(value.clone(), member);
            tests.push(node::and(is(value.clone(), member), self.truthy(part)));
        }
        sequence(stmts, tests.into_iter().reduce(node::or).unwrap_or(boolean(false, span)))
    }

    pub(super) fn operands(&mut self, left: &'a syntax::Expr, right: &'a syntax::Expr) -> Checked<[Expr; 2]> {
        let operands = self.gather([left, right], |checker, operand| checker.expr(operand, Want::Value))?;
        operands.try_into().map_err(|_| Halt::Failed)
    }
}

fn has_false_value(member: Ty) -> bool {
    [Ty::BOOL, Ty::INT, Ty::FLOAT, Ty::STR, Ty::JSON].contains(&member)
}

pub fn comparison(comparison: Comparison, left: Expr, right: Expr, span: Span) -> Expr {
    node::node(ExprKind::Compare(comparison, Box::new(left), Box::new(right)), Ty::BOOL, span)
}
