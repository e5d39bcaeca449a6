//! Tests of which member a value is, and what each outcome says about variables and fields.
//!
//! ```text
//! id is string    if so, `id` is a string; if not, one of its other members
//! ```

use crate::builtins::Builtin;
use crate::check::facts::{Basis, Flow};
use crate::check::node::{self, Typed, boolean, builtin, effects, is, not, sequence, text};
use crate::check::types::{Kind, Ty};
use crate::check::{Checked, Checker, Halt};
use crate::ir::Expr;

/// A boolean expression, and what is known after each of its values. One that it cannot have is
/// dead.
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
        Test {
            expr: not(self.expr),
            yes: self.no,
            no: self.yes,
        }
    }
}

impl Checker<'_> {
    pub fn unknown(&mut self, expr: Expr) -> Test {
        Test {
            expr,
            yes: self.frame.flow.clone(),
            no: self.frame.flow.clone(),
        }
    }

    /// A test whose outcome is known, once `subject` has been evaluated.
    pub fn known(&mut self, subject: Expr, outcome: bool) -> Test {
        let literal = boolean(outcome, subject.span);
        let live = self.frame.flow.clone();
        let dead = Flow::dead();
        let (yes, no) = if outcome { (live, dead) } else { (dead, live) };
        Test {
            expr: sequence(effects(subject), literal),
            yes,
            no,
        }
    }

    /// `left && right` or `left || right`.
    pub fn connect(
        &mut self,
        left: Test,
        is_and: bool,
        right: impl FnOnce(&mut Self) -> Checked<Test>,
    ) -> Checked<Test> {
        if if is_and {
            left.yes.is_dead
        } else {
            left.no.is_dead
        } {
            return Ok(left);
        }
        let (onward, decided) = if is_and {
            (left.yes, left.no)
        } else {
            (left.no, left.yes)
        };
        self.frame.flow = onward;
        let right = match right(self) {
            Ok(right) => right,
            Err(Halt::Diverges(expr)) if !decided.is_dead => Test {
                expr: *expr,
                yes: Flow::dead(),
                no: Flow::dead(),
            },
            Err(halt) => return Err(halt.after_values([left.expr])),
        };
        let expr = match is_and {
            _ if decided.is_dead => sequence(effects(left.expr), right.expr),
            true => node::and(left.expr, right.expr),
            false => node::or(left.expr, right.expr),
        };
        Ok(if is_and {
            Test {
                expr,
                yes: right.yes,
                no: self.join(decided, right.no),
            }
        } else {
            Test {
                expr,
                yes: self.join(decided, right.yes),
                no: right.no,
            }
        })
    }

    pub fn test(&mut self, subject: Expr, sought: Sought) -> Test {
        let subject = self.retested(subject);
        let possible = self.untested_members(&subject);
        let picked = self.sought_members(possible, sought);
        if self.types.has(subject.ty(), Ty::JSON)
            && !matches!(sought, Sought::Type(Ty::ERROR) | Sought::Named("Error"))
        {
            return self.test_json(subject, sought, picked);
        }
        let others = self.types.without(possible, picked);
        if picked == Ty::NEVER || others == Ty::NEVER {
            return self.known(subject, others == Ty::NEVER);
        }
        let yes = self.knowing(&subject, picked);
        let no = self.knowing(&subject, others);
        Test {
            expr: is(subject, picked),
            yes,
            no,
        }
    }

    /// A test that the script makes is kept, although an assignment has just settled it.
    pub fn retested(&mut self, subject: Expr) -> Expr {
        if self.basis_of(&subject) == Some(Basis::Assigned) {
            self.unnarrowed(subject)
        } else {
            subject
        }
    }

    /// Apart from JSON.
    fn sought_members(&mut self, possible: Ty, sought: Sought) -> Ty {
        let picked = match sought {
            Sought::Type(wanted) if self.types.is_plain(wanted) => {
                self.types.common(possible, wanted)
            }
            _ => {
                let mut members = self.types.members(possible);
                members.retain(|&member| self.is_sought(member, sought));
                self.types.listed(members)
            }
        };
        self.types.without(picked, Ty::JSON)
    }

    fn is_sought(&mut self, member: Ty, sought: Sought) -> bool {
        match sought {
            Sought::Type(ty) => self
                .types
                .members(ty)
                .into_iter()
                .any(|wanted| self.types.alike(member, wanted)),
            Sought::Named(name) => self.type_name(member) == name,
        }
    }

    /// The current facts, and that `subject` is of these members.
    pub fn knowing(&mut self, subject: &Expr, members: Ty) -> Flow {
        if members == Ty::NEVER {
            return Flow::dead();
        }
        let mut flow = self.frame.flow.clone();
        if let Some(path) = self.path_of(subject) {
            let is_impossible = flow.fact(&path).is_some_and(|known| match known.basis {
                Basis::Assigned => {
                    !self.types.has(known.ty, Ty::JSON)
                        && self.types.common(known.ty, members) == Ty::NEVER
                }
                basis => basis == Basis::Impossible,
            });
            flow.learn(
                path,
                members,
                if is_impossible {
                    Basis::Impossible
                } else {
                    Basis::Tested
                },
            );
        }
        flow
    }

    /// `picked` are the sought members that the subject has beside JSON.
    fn test_json(&mut self, subject: Expr, sought: Sought, picked: Ty) -> Test {
        let span = subject.span;
        let mut stmts = Vec::new();
        let wanted = match sought {
            Sought::Type(ty) => self.types.members(ty),
            Sought::Named(_) => Vec::new(),
        };
        let is_repeated = wanted.len() > 1 || subject.ty() != Ty::JSON;
        let subject = if is_repeated {
            self.repeatable("value", subject, &mut stmts)
        } else {
            subject
        };
        let json = self.narrow(subject.clone(), Ty::JSON);
        let by_name = |name: &str| {
            builtin(
                Builtin::JsonIs,
                vec![json.clone(), text(name, span)],
                Ty::BOOL,
                span,
            )
        };
        let tests: Vec<Expr> = match sought {
            Sought::Named(name) => vec![by_name(name)],
            Sought::Type(_) => {
                let tests = wanted
                    .iter()
                    .filter(|&&member| member != Ty::ERROR)
                    .map(|&member| match self.types.kind(member) {
                        Kind::Array(contents) | Kind::Map(_, contents)
                            if self.types.is_open(contents) =>
                        {
                            by_name(self.type_name(member))
                        }
                        Kind::Model(_) | Kind::Enum(_) | Kind::Array(_) | Kind::Map(..) => {
                            self.expect_json_in(member);
                            is(
                                builtin(
                                    Builtin::JsonFits,
                                    vec![json.clone()],
                                    self.types.or(member, Ty::ERROR),
                                    span,
                                ),
                                member,
                            )
                        }
                        _ => by_name(self.type_name(member)),
                    });
                tests.collect()
            }
        };
        let mut expr = tests
            .into_iter()
            .reduce(node::or)
            .unwrap_or(boolean(false, span));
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
        Test {
            expr: sequence(stmts, expr),
            yes: self.knowing(&subject, known),
            no: self.knowing(&subject, rest),
        }
    }

    pub fn truth_test(&mut self, value: Expr) -> Test {
        if value.ty() == Ty::BOOL {
            return self.unknown(value);
        }
        let value = self.retested(value);
        let may_be_true = self.types.without(value.ty(), Ty::NULL);
        let may_be_false = self.types.filter(value.ty(), |member, _| {
            member == Ty::NULL || has_false_value(member)
        });
        if may_be_true == Ty::NEVER || may_be_false == Ty::NEVER {
            return self.known(value, may_be_false == Ty::NEVER);
        }
        let yes = self.knowing(&value, may_be_true);
        let no = self.knowing(&value, may_be_false);
        Test {
            expr: self.truthy(value),
            yes,
            no,
        }
    }

    pub fn truthy(&mut self, value: Expr) -> Expr {
        let ty = value.ty();
        let span = value.span;
        let varying = self.types.filter(ty, |member, _| has_false_value(member));
        let always = self.types.filter(ty, |member, _| {
            member != Ty::NULL && !has_false_value(member)
        });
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
        let mut tests: Vec<Expr> = (always != Ty::NEVER)
            .then(|| is(value.clone(), always))
            .into_iter()
            .collect();
        for member in self.types.members(varying) {
            let part = self.narrow(value.clone(), member);
            tests.push(node::and(is(value.clone(), member), self.truthy(part)));
        }
        sequence(
            stmts,
            tests
                .into_iter()
                .reduce(node::or)
                .unwrap_or(boolean(false, span)),
        )
    }
}

fn has_false_value(member: Ty) -> bool {
    [Ty::BOOL, Ty::INT, Ty::FLOAT, Ty::STR, Ty::JSON].contains(&member)
}
