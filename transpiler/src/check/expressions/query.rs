//! `db.find`: what mentions `this` becomes a term for the database, and all else a parameter.
//!
//! ```text
//! this.age > limit + 1    Compare(Field(age), Param(0)), with `limit + 1` as that parameter
//! ```

use crate::check::node::{self, Typed, boolean, choice, sequence, stand_in};
use crate::check::operators::symbol;
use crate::check::types::{Kind, Ty};
use crate::check::units::WHAT_CONDITIONS_ALLOW;
use crate::check::{Checked, Checker, Halt, Want};
use crate::diagnostic::Diagnostic;
use crate::ir::{
    Arithmetic, Comparison, Expr, ExprKind, FieldPath, Finish, Literal, ModelId, Query, Stmt,
    StmtKind, Term,
};
use crate::span::Span;
use crate::syntax::{self, ExprKind as Written, Operator};

struct Builder {
    model: ModelId,
    params: Vec<Expr>,
    /// The tests without `this` that must hold for the part under way to be reached.
    guards: Vec<Guard>,
    /// For each parameter, the guards that it stands under.
    guarded: Vec<Vec<Guard>>,
}

#[derive(Clone, Copy)]
struct Guard {
    param: usize,
    outcome: bool,
}

/// A term and its type.
type Part = (Term, Ty);

#[derive(Clone, Copy, PartialEq, Eq)]
enum Sort {
    Number,
    Text,
}

impl Builder {
    fn add(&mut self, value: Expr) -> usize {
        self.params.push(value);
        self.guarded.push(self.guards.clone());
        self.params.len() - 1
    }
}

impl<'a> Checker<'a> {
    pub(super) fn query(&mut self, written: &'a syntax::Query, span: Span) -> Checked {
        let model = self.queried_model(&written.model)?;
        let mut builder = Builder {
            model,
            params: Vec::new(),
            guards: Vec::new(),
            guarded: Vec::new(),
        };
        let entry = self.frame.flow.clone();
        let was_in_query = std::mem::replace(&mut self.frame.is_in_query, true);
        let conditions: Vec<_> = written
            .conditions
            .iter()
            .map(|line| self.query_test(line, true, &mut builder))
            .collect();
        self.frame.flow = entry;
        self.frame.is_in_query = was_in_query;
        builder.guards.clear();
        let order: Vec<_> = written
            .order
            .iter()
            .map(|(names, direction)| Ok((self.order_key(model, names)?, *direction)))
            .collect();
        let [limit, offset] = [&written.limit, &written.offset].map(|count| {
            count
                .as_ref()
                .map(|count| self.expr_as(count, Ty::INT).map(|count| builder.add(count)))
                .transpose()
        });
        let conditions = conditions.into_iter().collect::<Checked<Vec<Term>>>()?;
        let condition = conditions
            .into_iter()
            .reduce(|left, right| Term::And(Box::new(left), Box::new(right)));
        let order = order.into_iter().collect::<Checked<_>>()?;
        let limit = limit?;
        let offset = offset?;
        let mut stmts = Vec::new();
        let params = self.guarded_params(builder, &mut stmts)?;
        let row = self.types.intern(Kind::Model(model));
        let ty = match written.finish {
            Finish::All => self.types.array_of(row),
            Finish::First => self.types.or(row, Ty::NULL),
            Finish::Count | Finish::Delete => Ty::INT,
        };
        let query = Query {
            model,
            params,
            condition,
            order,
            limit,
            offset,
            finish: written.finish,
        };
        Ok(sequence(
            stmts,
            self.fresh(node::node(ExprKind::Query(Box::new(query)), ty, span)),
        ))
    }

    /// Makes each parameter that could fault or act wait for the tests to its left.
    fn guarded_params(&mut self, builder: Builder, stmts: &mut Vec<Stmt>) -> Checked<Vec<Expr>> {
        let mut params = builder.params;
        for (position, guards) in builder.guarded.into_iter().enumerate() {
            let mut value = params[position].clone();
            let span = params[position].span;
            let mut is_harmless = node::is_inert(&value);
            value.each(|part| is_harmless &= !matches!(part.kind, ExprKind::Narrow(_)));
            if is_harmless || guards.is_empty() {
                continue;
            }
            let tests = guards.into_iter().map(|guard| {
                let test = self.repeated_test(&mut params[guard.param], stmts);
                if guard.outcome { test } else { node::not(test) }
            });
            let is_reached = tests.reduce(node::and).ok_or(Halt::Failed)?;
            if self.zero_value(value.ty(), span).is_none() {
                let optional = self.types.or(value.ty(), Ty::NULL);
                value = self.widen(value, optional);
            }
            let ty = value.ty();
            params[position] = choice(
                is_reached,
                value,
                self.zero_value(ty, span).ok_or(Halt::Failed)?,
                ty,
                span,
            );
        }
        Ok(params)
    }

    /// The outcome of a test that is a parameter, without running it again.
    fn repeated_test(&mut self, param: &mut Expr, stmts: &mut Vec<Stmt>) -> Expr {
        if node::is_inert(param) {
            return param.clone();
        }
        if let ExprKind::Block(block) = &param.kind
            && let Some(kept) = block
                .tail
                .as_ref()
                .filter(|tail| matches!(tail.kind, ExprKind::Variable(_)))
        {
            return (**kept).clone();
        }
        let span = param.span;
        let variable = self.temporary("applies", Ty::BOOL, span);
        self.program[variable].constant = false;
        stmts.push(Stmt::new(
            StmtKind::Let(variable, Some(boolean(false, span))),
            span,
        ));
        let target = node::node(ExprKind::Variable(variable), Ty::BOOL, span);
        *param = sequence(
            vec![Stmt::new(
                StmtKind::Assign {
                    target: target.clone(),
                    value: param.clone(),
                },
                span,
            )],
            target.clone(),
        );
        target
    }

    /// A condition. What follows it is checked as reached only if it has the `outcome`.
    fn query_test(
        &mut self,
        expr: &'a syntax::Expr,
        outcome: bool,
        builder: &mut Builder,
    ) -> Checked<Term> {
        if self.frame.flow.is_dead {
            return Ok(Term::Param(builder.add(boolean(false, expr.span))));
        }
        if !mentions_this(expr) {
            let test = self.condition(expr)?;
            self.frame.flow = if outcome { test.yes } else { test.no };
            let param = builder.add(test.expr);
            builder.guards.push(Guard { param, outcome });
            return Ok(Term::Param(param));
        }
        match &expr.kind {
            Written::Not(operand) => Ok(Term::Not(Box::new(
                self.query_test(operand, !outcome, builder)?,
            ))),
            Written::Binary(operator @ (Operator::And | Operator::Or), left, right) => {
                let is_and = *operator == Operator::And;
                let entry = self.frame.flow.clone();
                let known = builder.guards.len();
                let left = self.query_test(left, is_and, builder);
                let right = self.query_test(right, is_and, builder);
                if is_and != outcome {
                    self.frame.flow = entry;
                    builder.guards.truncate(known);
                }
                Ok((if is_and { Term::And } else { Term::Or })(
                    Box::new(left?),
                    Box::new(right?),
                ))
            }
            _ => Ok(match self.term(expr, builder)?.0 {
                Term::Field(path) => Term::Truthy(path),
                term => term,
            }),
        }
    }

    fn term(&mut self, expr: &'a syntax::Expr, builder: &mut Builder) -> Checked<Part> {
        if !mentions_this(expr) {
            if matches!(expr.kind, Written::Null) {
                return Ok((Term::Literal(Literal::Null), Ty::NULL));
            }
            let value = self.expr(expr, Want::Value)?;
            let ty = value.ty();
            if ty == Ty::NULL && node::is_inert(&value) {
                return Ok((Term::Literal(Literal::Null), ty));
            }
            return Ok((Term::Param(builder.add(value)), ty));
        }
        match &expr.kind {
            Written::Member { .. } if let Some(names) = field_names(expr) => {
                let path = self.field_path(builder.model, &names)?;
                let ty = path.ty.ty();
                Ok((Term::Field(path), ty))
            }
            Written::Not(_) | Written::Binary(Operator::And | Operator::Or, ..) => {
                let entry = self.frame.flow.clone();
                let known = builder.guards.len();
                let test = self.query_test(expr, true, builder);
                self.frame.flow = entry;
                builder.guards.truncate(known);
                Ok((test?, Ty::BOOL))
            }
            Written::Negate(operand) => {
                let operand = self.term(operand, builder)?;
                if self.sort_of(operand.1, Sort::Number) == Ty::NEVER {
                    let message = format!("`-` does not work on {}", self.quoted(operand.1));
                    return self.refuse(expr.span, message);
                }
                Ok((Term::Negate(Box::new(operand.0)), operand.1))
            }
            Written::Is(
                operand,
                syntax::Type {
                    kind: syntax::TypeKind::Null,
                    ..
                },
            ) => {
                let operand = self.term(operand, builder)?.0;
                let null = Term::Literal(Literal::Null);
                Ok((
                    Term::Compare(Comparison::Equal, Box::new(operand), Box::new(null)),
                    Ty::BOOL,
                ))
            }
            Written::Binary(Operator::Compare(comparison), left, right) => {
                let left = self.term(left, builder);
                let right = self.term(right, builder);
                let left = left?;
                let right = right?;
                if matches!(comparison, Comparison::Equal | Comparison::NotEqual) {
                    self.require_comparable(left.1, &right, expr.span, builder)?;
                    self.require_comparable(right.1, &left, expr.span, builder)?;
                } else {
                    self.agree(
                        "an order",
                        [&left, &right],
                        &[Sort::Number, Sort::Text],
                        expr.span,
                        builder,
                    )?;
                }
                Ok((
                    Term::Compare(*comparison, Box::new(left.0), Box::new(right.0)),
                    Ty::BOOL,
                ))
            }
            Written::Binary(Operator::Arithmetic(operator), left, right)
                if !matches!(
                    operator,
                    Arithmetic::Quotient | Arithmetic::Remainder | Arithmetic::Power
                ) =>
            {
                let left = self.term(left, builder)?;
                let right = self.term(right, builder)?;
                let sorts: &[Sort] = if *operator == Arithmetic::Add {
                    &[Sort::Number, Sort::Text]
                } else {
                    &[Sort::Number]
                };
                let sort = self.agree(
                    &format!("`{}`", symbol(*operator)),
                    [&left, &right],
                    sorts,
                    expr.span,
                    builder,
                )?;
                let ty = if sort == Sort::Text {
                    Ty::STR
                } else {
                    Ty::FLOAT
                };
                Ok((
                    Term::Arithmetic(*operator, Box::new(left.0), Box::new(right.0)),
                    ty,
                ))
            }
            Written::Call(callee, arguments)
                if let (Written::Member { base, name, .. }, [argument]) =
                    (&callee.kind, &arguments[..])
                    && ["startsWith", "endsWith", "contains"].contains(&name.text.as_str()) =>
            {
                let receiver = self.term(base, builder)?;
                let argument = self.term(argument, builder)?;
                Ok((
                    self.query_method(&name.text, receiver, argument, expr.span, builder)?,
                    Ty::BOOL,
                ))
            }
            _ => self.fail(
                Diagnostic::error(expr.span, "the database cannot work this out from a row")
                    .help(WHAT_CONDITIONS_ALLOW),
            ),
        }
    }

    fn query_method(
        &mut self,
        name: &str,
        receiver: Part,
        argument: Part,
        span: Span,
        builder: &mut Builder,
    ) -> Checked<Term> {
        let list = self
            .types
            .filter(receiver.1, |_, kind| matches!(kind, Kind::Array(_)));
        let make = if name == "contains" && list != Ty::NEVER && !self.types.is_union(list) {
            self.narrow_param(&receiver, list, builder)?;
            if let Kind::Array(contents) = self.types.kind(list)
                && self.types.read(contents) == Ty::NEVER
            {
                let sought = self.types.without(argument.1, Ty::NULL);
                self.types.flow(contents, sought);
            }
            let element = self.element_type(list);
            self.require_comparable(element, &argument, span, builder)?;
            Term::Includes
        } else if let (Term::Param(position), Ty::JSON, "contains") =
            (&receiver.0, receiver.1, name)
        {
            let list = self.types.array_of(argument.1);
            builder.params[*position] = self.json_as(builder.params[*position].clone(), list);
            Term::Includes
        } else {
            self.agree(
                &format!("`{name}`"),
                [&receiver, &argument],
                &[Sort::Text],
                span,
                builder,
            )?;
            match name {
                "startsWith" => Term::StartsWith,
                "endsWith" => Term::EndsWith,
                _ => Term::Contains,
            }
        };
        Ok(make(Box::new(receiver.0), Box::new(argument.0)))
    }

    /// The members that are numbers, or text.
    fn sort_of(&mut self, ty: Ty, sort: Sort) -> Ty {
        self.types.filter(ty, |member, _| {
            member == Ty::JSON
                || if sort == Sort::Text {
                    member == Ty::STR
                } else {
                    member.is_number()
                }
        })
    }

    /// The first of `sorts` that both sides can be, to which parameters are then narrowed.
    fn agree(
        &mut self,
        what: &str,
        sides: [&Part; 2],
        sorts: &[Sort],
        span: Span,
        builder: &mut Builder,
    ) -> Checked<Sort> {
        let Some(&sort) = sorts.iter().find(|&&sort| {
            sides
                .iter()
                .all(|side| self.sort_of(side.1, sort) != Ty::NEVER)
        }) else {
            let message = format!(
                "{what} does not work on {} and {}",
                self.quoted(sides[0].1),
                self.quoted(sides[1].1)
            );
            return self.refuse(span, message);
        };
        for side in sides {
            let fitting = match (self.sort_of(side.1, sort), sort) {
                (Ty::JSON, Sort::Text) => Ty::STR,
                (Ty::JSON, Sort::Number) => Ty::FLOAT,
                (fitting, _) => fitting,
            };
            self.narrow_param(side, fitting, builder)?;
        }
        Ok(sort)
    }

    fn require_comparable(
        &mut self,
        other: Ty,
        part: &Part,
        span: Span,
        builder: &mut Builder,
    ) -> Checked<()> {
        let ours = self.types.members(part.1);
        let theirs = self.types.members(other);
        let mut can_meet = part.1 == Ty::NULL || other == Ty::NULL;
        for (&one, &another) in ours
            .iter()
            .flat_map(|one| theirs.iter().map(move |another| (one, another)))
        {
            if let Some(partner) = self.types.partner(one, &[another]) {
                self.types.unify(one, partner);
            }
            let are_same = self.types.same(one, another) && one != Ty::NULL;
            can_meet |= are_same
                || one == Ty::JSON
                || another == Ty::JSON
                || (one.is_number() && another.is_number());
        }
        if !can_meet {
            let message = format!(
                "{} is never equal to {}",
                self.quoted(other),
                self.quoted(part.1)
            );
            return self.refuse(span, message);
        }
        if self.types.has(other, Ty::ERROR) {
            return Ok(());
        }
        let fitting = self.types.without(part.1, Ty::ERROR);
        self.narrow_param(part, fitting, builder)
    }

    fn narrow_param(&mut self, part: &Part, ty: Ty, builder: &mut Builder) -> Checked<()> {
        if let Term::Param(position) = part.0 {
            builder.params[position] = self.convert(builder.params[position].clone(), ty)?;
        }
        Ok(())
    }

    fn field_path(&mut self, root: ModelId, names: &[&syntax::Name]) -> Checked<FieldPath> {
        let mut steps = Vec::new();
        let mut ty = self.types.intern(Kind::Model(root));
        let mut is_optional = false;
        for name in names {
            is_optional |= self.types.has(ty, Ty::NULL);
            let owner = self.types.without(ty, Ty::NULL);
            let Kind::Model(model) = self.types.kind(owner) else {
                let error = Diagnostic::error(
                    name.span,
                    format!("a query cannot read `{}` of {}", name.text, self.quoted(ty)),
                );
                return self.fail(
                    error.help("it can follow the fields of nested models, and compare an enum with its members"),
                );
            };
            let Some(position) = self.program[model]
                .fields
                .iter()
                .position(|field| field.name == name.text)
            else {
                let error = self.unknown_member(owner, name, false);
                return self.fail(error);
            };
            steps.push((model, position));
            ty = self.field_type(model, position)?;
        }
        Ok(FieldPath {
            steps,
            ty: stand_in(if is_optional {
                self.types.or(ty, Ty::NULL)
            } else {
                ty
            }),
        })
    }

    fn order_key(&mut self, model: ModelId, names: &[syntax::Name]) -> Checked<FieldPath> {
        let path = self.field_path(model, &names.iter().collect::<Vec<_>>())?;
        let unordered = self.types.filter(path.ty.ty(), |_, kind| {
            matches!(kind, Kind::Model(_) | Kind::Array(_) | Kind::Map(..))
        });
        match names.last() {
            Some(name) if unordered != Ty::NEVER => {
                let message = format!(
                    "rows cannot be ordered by `{}`, which is {}",
                    name.text,
                    self.quoted(path.ty.ty())
                );
                self.refuse(name.span, message)
            }
            _ => Ok(path),
        }
    }
}

/// The names of `this.a.b`.
fn field_names(expr: &syntax::Expr) -> Option<Vec<&syntax::Name>> {
    match &expr.kind {
        Written::This => Some(Vec::new()),
        Written::Member { base, name, .. } => {
            Some(field_names(base)?.into_iter().chain([name]).collect())
        }
        _ => None,
    }
}

/// Looks only where a term can have the row; anywhere else, `this` is refused when it is checked as
/// a value.
fn mentions_this(expr: &syntax::Expr) -> bool {
    match &expr.kind {
        Written::This => true,
        Written::Member { base: inner, .. }
        | Written::Negate(inner)
        | Written::Not(inner)
        | Written::Is(inner, _) => mentions_this(inner),
        Written::Binary(_, left, right) | Written::Index(left, right) => {
            mentions_this(left) || mentions_this(right)
        }
        Written::Call(callee, arguments) => {
            mentions_this(callee) || arguments.iter().any(mentions_this)
        }
        _ => false,
    }
}
