//! `switch`: the IR's own if every pattern is a literal, and a chain of tests otherwise.
//!
//! ```text
//! switch id { case is string { … } }    if id is string { … }
//! ```

use crate::check::choices::{Branches, conclude};
use crate::check::declarations::{Meaning, literal};
use crate::check::facts::Flow;
use crate::check::node::{self, Typed, preceded};
use crate::check::operators::{Sought, Test};
use crate::check::types::{Kind, Ty};
use crate::check::{Checked, Checker, Halt, Want};
use crate::diagnostic::Diagnostic;
use crate::ir::{Comparison, Expr, ExprKind, Literal, Pattern, StmtKind};
use crate::span::Span;
use crate::syntax;

impl<'a> Checker<'a> {
    pub fn switch(&mut self, switch: &'a syntax::Switch, want: Want, span: Span) -> Checked {
        let all_patterns = || switch.cases.iter().flat_map(|case| &case.patterns);
        let is_name = |pattern: &syntax::Pattern| {
            matches!(
                pattern,
                syntax::Pattern::Value(syntax::Expr {
                    kind: syntax::ExprKind::Str(_),
                    ..
                })
            )
        };
        let by_name = self
            .typeof_operand(&switch.subject)
            .filter(|_| all_patterns().all(is_name));
        let has_null = all_patterns().any(|pattern| match pattern {
            syntax::Pattern::Value(value) => matches!(value.kind, syntax::ExprKind::Null),
            syntax::Pattern::Is(ty) => matches!(ty.kind, syntax::TypeKind::Null),
        });
        let written = by_name.unwrap_or(&switch.subject);
        let subject = if has_null {
            self.perhaps_null(written)?
        } else {
            self.expr(written, Want::Value)?
        };
        let mut literal_cases = Vec::new();
        for case in &switch.cases {
            let patterns = case
                .patterns
                .iter()
                .map(|pattern| self.literal_pattern(pattern, subject.ty()));
            literal_cases.push(patterns.collect::<Option<Vec<Pattern>>>());
        }
        match literal_cases.into_iter().collect::<Option<Vec<_>>>() {
            Some(cases) if by_name.is_none() && !cases.is_empty() => {
                self.literal_switch(switch, subject, cases, want, span)
            }
            _ => self.tested_switch(switch, subject, by_name.is_some(), want, span),
        }
    }

    fn literal_pattern(&mut self, pattern: &'a syntax::Pattern, subject: Ty) -> Option<Pattern> {
        let syntax::Pattern::Value(value) = pattern else {
            return None;
        };
        if let syntax::ExprKind::Range {
            start: Some(start),
            end: Some(end),
            inclusive,
        } = &value.kind
        {
            let (syntax::ExprKind::Int(start), syntax::ExprKind::Int(end)) =
                (&start.kind, &end.kind)
            else {
                return None;
            };
            let is_usable = subject == Ty::INT && (start < end || (*inclusive && start == end));
            return is_usable.then_some(Pattern::Range {
                start: *start,
                end: *end,
                inclusive: *inclusive,
            });
        }
        let literal = literal(value).or_else(|| self.written_member(value))?;
        let is_usable = !matches!(literal, Literal::Null | Literal::Float(_))
            && self.literal_type(&literal) == subject;
        is_usable.then_some(Pattern::Value(literal))
    }

    /// `Color.Red`
    fn written_member(&mut self, value: &'a syntax::Expr) -> Option<Literal> {
        let syntax::ExprKind::Member { base, name, .. } = &value.kind else {
            return None;
        };
        let Meaning::Type(ty) = self.meaning(base).ok()?? else {
            return None;
        };
        let Kind::Enum(id) = self.types.kind(ty) else {
            return None;
        };
        Some(Literal::Member(
            id,
            self.program[id]
                .members
                .iter()
                .position(|member| member.name == name.text)?,
        ))
    }

    fn literal_switch(
        &mut self,
        switch: &'a syntax::Switch,
        subject: Expr,
        cases: Vec<Vec<Pattern>>,
        want: Want,
        span: Span,
    ) -> Checked {
        let entry = self.frame.flow.clone();
        let mut branches = Branches::new(want, span);
        for case in &switch.cases {
            self.frame.flow = entry.clone();
            self.add_block(&mut branches, &case.body);
        }
        let seen: Vec<Literal> = cases
            .iter()
            .flatten()
            .filter_map(|pattern| match pattern {
                Pattern::Value(literal) => Some(literal.clone()),
                Pattern::Range { .. } => None,
            })
            .collect();
        let missing = self.missing_values(subject.ty(), &seen);
        self.frame.flow = if missing.as_ref().is_some_and(Vec::is_empty) {
            Flow::dead()
        } else {
            entry
        };
        if switch.default.is_none() && subject.ty() != Ty::BOOL {
            self.warn_of_missing(missing.unwrap_or_default(), switch.subject.span);
        }
        self.add_otherwise(&mut branches, switch.default.as_ref());
        let ty = self.unite(&mut branches)?;
        let mut blocks = branches.blocks.into_iter();
        let cases = cases.into_iter().zip(blocks.by_ref()).collect();
        let default = blocks
            .next()
            .filter(|block| ty != Ty::NULL || !block.stmts.is_empty());
        conclude(node::node(
            ExprKind::Switch {
                subject: Box::new(subject),
                cases,
                default,
            },
            ty,
            span,
        ))
    }

    /// The values of an enum or a boolean that no case names. Nothing for a type with too many to
    /// list.
    fn missing_values(&mut self, member: Ty, seen: &[Literal]) -> Option<Vec<String>> {
        let all: Vec<(Literal, String)> = match self.types.kind(member) {
            Kind::Bool => [true, false]
                .map(|value| (Literal::Bool(value), value.to_string()))
                .into(),
            Kind::Enum(id) => {
                let name = &self.program[id].name;
                let members = self.program[id].members.iter().enumerate();
                members
                    .map(|(position, member)| {
                        (
                            Literal::Member(id, position),
                            format!("{name}.{}", member.name),
                        )
                    })
                    .collect()
            }
            _ => return None,
        };
        Some(
            all.into_iter()
                .filter(|(value, _)| !seen.contains(value))
                .map(|(_, name)| name)
                .collect(),
        )
    }

    fn warn_of_missing(&mut self, missing: Vec<String>, subject: Span) {
        if !missing.is_empty() {
            let warning = Diagnostic::warning(
                subject,
                format!("this switch has no case for `{}`", missing.join("`, `")),
            );
            self.frame
                .diagnostics
                .push(warning.help("add one, or a `default`"));
        }
    }

    fn tested_switch(
        &mut self,
        switch: &'a syntax::Switch,
        subject: Expr,
        by_name: bool,
        want: Want,
        span: Span,
    ) -> Checked {
        let is_plain = |pattern: &syntax::Pattern| match pattern {
            syntax::Pattern::Value(value) => !may_call(value),
            syntax::Pattern::Is(_) => true,
        };
        let mut stmts = Vec::new();
        let subject = self.retested(subject);
        let is_stable = node::is_place(&subject)
            && switch
                .cases
                .iter()
                .flat_map(|case| &case.patterns)
                .all(is_plain);
        let subject = if is_stable {
            self.unnarrowed(subject)
        } else {
            let variable = self.temporary("subject", subject.ty(), subject.span);
            let read = node::node(ExprKind::Variable(variable), subject.ty(), subject.span);
            stmts.push(crate::ir::Stmt::new(
                StmtKind::Let(variable, Some(subject)),
                span,
            ));
            read
        };
        let mut branches = Branches::new(want, span);
        let mut links = Vec::new();
        let mut seen = Vec::new();
        let mut tests_types = false;
        for case in &switch.cases {
            if self.frame.flow.is_dead {
                break;
            }
            let mut test = self.known(node::boolean(false, span), false);
            for pattern in &case.patterns {
                tests_types |= matches!(pattern, syntax::Pattern::Is(_));
                let alternative = self.connect(test, false, |checker| {
                    let subject = checker.narrowed(subject.clone());
                    match checker.pattern_test(subject, pattern, by_name, &mut seen) {
                        Err(Halt::Failed) => {
                            checker.frame.is_partial = true;
                            Ok(checker.unknown(node::boolean(true, span)))
                        }
                        outcome => outcome,
                    }
                });
                test = alternative.map_err(|halt| halt.after(stmts.clone()))?;
            }
            self.add_tested(&mut branches, &mut links, test, &case.body);
        }
        if switch.default.is_none() && !self.frame.flow.is_dead && subject.ty() != Ty::JSON {
            let subject = self.narrowed(subject);
            let rest = self.untested_members(&subject);
            let mut missing = Vec::new();
            for member in self.types.members(rest) {
                match self.missing_values(member, &seen) {
                    Some(values) if member != Ty::BOOL && !seen.is_empty() => {
                        missing.extend(values)
                    }
                    _ if tests_types => missing.push(self.describe(member)),
                    _ => {}
                }
            }
            self.warn_of_missing(missing, switch.subject.span);
        }
        self.add_otherwise(&mut branches, switch.default.as_ref());
        preceded(stmts, self.finish_chain(links, branches))
    }

    fn range_test(
        &mut self,
        subject: Expr,
        bounds: [&'a syntax::Expr; 2],
        inclusive: bool,
        span: Span,
    ) -> Checked<Test> {
        let mut bounds = self.gather(bounds, |checker, bound| checker.expr(bound, Want::Value))?;
        let mut stmts = Vec::new();
        // Both bounds are evaluated, whatever the subject is.
        if bounds.iter().any(node::may_change_state) {
            bounds = bounds
                .into_iter()
                .map(|bound| self.bind("bound", bound, &mut stmts))
                .collect();
        }
        let numbers = self.types.or(Ty::INT, Ty::FLOAT);
        let mut test = self.test(subject.clone(), Sought::Type(numbers));
        let upper = if inclusive {
            Comparison::LessOrEqual
        } else {
            Comparison::Less
        };
        for (comparison, bound) in [Comparison::GreaterOrEqual, upper].into_iter().zip(bounds) {
            test = self.connect(test, true, |checker| {
                let number = checker.narrowed(checker.unnarrowed(subject.clone()));
                let compared = checker.compare(comparison, number, bound, span)?;
                Ok(checker.unknown(compared))
            })?;
        }
        Ok(Test {
            expr: node::sequence(stmts, test.expr),
            ..test
        })
    }

    /// `seen` gathers the enum values and booleans that the cases name.
    fn pattern_test(
        &mut self,
        subject: Expr,
        pattern: &'a syntax::Pattern,
        by_name: bool,
        seen: &mut Vec<Literal>,
    ) -> Checked<Test> {
        let value = match pattern {
            syntax::Pattern::Is(ty) => {
                let ty = self.annotation(ty, self.frame.unit)?;
                return Ok(self.test(subject, Sought::Type(ty)));
            }
            syntax::Pattern::Value(value) => value,
        };
        match &value.kind {
            syntax::ExprKind::Null => Ok(self.test(subject, Sought::Type(Ty::NULL))),
            syntax::ExprKind::Str(name) if by_name => Ok(self.test(subject, Sought::Named(name))),
            syntax::ExprKind::Range {
                start: Some(start),
                end: Some(end),
                inclusive,
            } => self.range_test(subject, [start, end], *inclusive, value.span),
            _ => {
                let expected = self.expr(value, Want::Value)?;
                let member = expected.ty();
                if let ExprKind::Literal(literal @ (Literal::Member(..) | Literal::Bool(_))) =
                    &expected.kind
                {
                    seen.push(literal.clone());
                }
                let compared =
                    self.compare(Comparison::Equal, subject.clone(), expected, value.span)?;
                let mut test = self.unknown(compared);
                if self.types.has(subject.ty(), member)
                    && self
                        .missing_values(member, seen)
                        .is_some_and(|rest| rest.is_empty())
                {
                    let possible = self.untested_members(&subject);
                    let rest = self.types.without(possible, member);
                    test.no = self.knowing(&subject, rest);
                }
                Ok(test)
            }
        }
    }
}

fn may_call(pattern: &syntax::Expr) -> bool {
    match &pattern.kind {
        syntax::ExprKind::Range { start, end, .. } => {
            start.iter().chain(end).any(|bound| may_call(bound))
        }
        kind => matches!(
            kind,
            syntax::ExprKind::Call(..) | syntax::ExprKind::Binary(..)
        ),
    }
}
