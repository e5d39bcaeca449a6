//! Checks that a program keeps the IR's rules about types. Debug builds run it on what the checker
//! and the simplifier give.

use rustc_hash::FxHashSet;

use super::*;
use crate::builtins::{self, Builtin};

/// Each broken rule, with the place of the node that breaks it.
pub fn verify(program: &Program) -> Vec<(Span, String)> {
    let mut verifier = Verifier {
        program,
        result: &Type::Null,
        closures: FxHashSet::default(),
        declared: FxHashSet::default(),
        named: Vec::new(),
        broken: Vec::new(),
    };
    for function in &program.functions {
        verifier.result = &function.result;
        verifier.declared.extend(&function.params);
        verifier.block(&function.body);
        verifier.require(
            function.body.tail.is_none(),
            function.span,
            "a function's body has a tail",
        );
        let may_end = function.result == Type::Null || function.kind == FunctionKind::Extern;
        verifier.require(
            may_end || leaves(&function.body),
            function.span,
            "a function runs off its end",
        );
    }
    for (variable, span) in std::mem::take(&mut verifier.named) {
        verifier.require(
            verifier.declared.contains(&variable),
            span,
            "a variable is never declared",
        );
    }
    verifier.broken
}

struct Verifier<'a> {
    program: &'a Program,
    result: &'a Type,
    closures: FxHashSet<FunctionId>,
    declared: FxHashSet<VariableId>,
    named: Vec<(VariableId, Span)>,
    broken: Vec<(Span, String)>,
}

impl Verifier<'_> {
    fn require(&mut self, holds: bool, span: Span, otherwise: &str) {
        self.broken
            .extend((!holds).then(|| (span, otherwise.to_owned())));
    }

    fn fits(&mut self, value: &Expr, ty: &Type) {
        if value.ty != *ty && value.ty != Type::Never {
            self.broken.push((
                value.span,
                format!("{:?} stands where {ty:?} is required", value.ty),
            ));
        }
    }

    fn all_fit<'t>(
        &mut self,
        values: &[Expr],
        types: impl ExactSizeIterator<Item = &'t Type>,
        span: Span,
    ) {
        self.require(
            values.len() == types.len(),
            span,
            "the number of operands is wrong",
        );
        values
            .iter()
            .zip(types)
            .for_each(|(value, ty)| self.fits(value, ty));
    }

    fn gives(&mut self, block: &Block, whole: &Expr) {
        match &block.tail {
            Some(tail) => self.fits(tail, &whole.ty),
            None => self.require(
                whole.ty == Type::Null || leaves(block),
                whole.span,
                "a branch has no value",
            ),
        }
    }

    fn case(&mut self, case: &Case, subject: &Expr) {
        self.require(
            is_part(&case.members, &subject.ty),
            subject.span,
            "a test has one outcome",
        );
        let Some(binding) = case.binding else { return };
        self.declared.insert(binding);
        let holds =
            self.program[binding].ty == case.members && subject.ty.has_pattern_for(&case.members);
        self.require(holds, subject.span, "no pattern gives a binding its type");
    }

    fn split<'c>(&mut self, cases: impl Iterator<Item = &'c Case>, subject: &Expr) {
        let mut members = Vec::new();
        for case in cases {
            self.case(case, subject);
            members.extend_from_slice(case.members.members());
        }
        members.sort();
        self.require(
            members == subject.ty.members(),
            subject.span,
            "the cases overlap or leave a member out",
        );
    }

    fn builtin(&mut self, which: Builtin, operands: &[Expr], whole: &Expr) {
        let row = which.row();
        self.require(
            operands.len() == row.params.len(),
            whole.span,
            "a built-in has the wrong number of operands",
        );
        let mut variables = Variables::default();
        operands
            .iter()
            .zip(row.params)
            .for_each(|(operand, param)| variables.bind(&param.ty, &operand.ty));
        for (operand, param) in operands.iter().zip(row.params) {
            let (builtins::Ty::Function(params, result), Type::Function(given)) =
                (param.ty, &operand.ty)
            else {
                variables
                    .instantiate(&param.ty)
                    .into_iter()
                    .for_each(|ty| self.fits(operand, &ty));
                continue;
            };
            self.require(
                matches!(operand.kind, ExprKind::Closure(_)),
                operand.span,
                "a callback is no closure",
            );
            let mut parts = params
                .iter()
                .zip(&given.params)
                .chain([(result, &given.result)]);
            let agrees = parts.all(|(declared, given)| {
                variables
                    .instantiate(declared)
                    .is_none_or(|ty| ty == *given)
            });
            self.require(
                agrees && params.len() == given.params.len(),
                whole.span,
                "a callback has the wrong type",
            );
        }
        variables
            .instantiate(&row.result)
            .into_iter()
            .for_each(|ty| self.fits(whole, &ty));
    }

    /// The type that the node must have, where its operands decide that.
    fn implied(&mut self, expr: &Expr) -> Option<Type> {
        let program = self.program;
        let span = expr.span;
        match &expr.kind {
            ExprKind::Literal(literal) => return Some(literal.ty()),
            ExprKind::Variable(variable) => {
                self.named.push((*variable, span));
                return Some(program[*variable].ty.clone());
            }
            ExprKind::Array(elements) => elements
                .iter()
                .for_each(|element| self.fits(element, expr.ty.element().unwrap_or(&Type::Never))),
            ExprKind::Map(entries) => {
                let Type::Map(keys, values) = &expr.ty else {
                    return Some(Type::Never);
                };
                for (key, value) in entries {
                    self.fits(key, keys);
                    self.fits(value, values);
                }
            }
            ExprKind::Construct(model, values) => {
                let fields: Vec<&Type> = program[*model]
                    .fields
                    .iter()
                    .filter(|field| !field.generated)
                    .map(|field| &field.ty)
                    .collect();
                self.all_fit(values, fields.into_iter(), span);
                return Some(Type::Model(*model));
            }
            ExprKind::Field(base, position) => {
                let Type::Model(model) = base.ty else {
                    return Some(Type::Never);
                };
                return Some(program[model].fields[*position].ty.clone());
            }
            ExprKind::Index(base, key) | ExprKind::Lookup(base, key) => {
                self.fits(
                    key,
                    if let Type::Map(keys, _) = &base.ty {
                        keys
                    } else {
                        &Type::Int
                    },
                );
                let element = base.ty.element().unwrap_or(&Type::Never);
                return Some(if matches!(expr.kind, ExprKind::Index(..)) {
                    element.clone()
                } else {
                    element.or(&Type::Null)
                });
            }
            ExprKind::Closure(id) => {
                let is_only_use =
                    self.closures.insert(*id) && program[*id].kind == FunctionKind::Closure;
                self.require(is_only_use, span, "a closure's body is used twice");
                let params = program[*id]
                    .params
                    .iter()
                    .map(|param| program[*param].ty.clone())
                    .collect();
                return Some(Type::function(params, program[*id].result.clone()));
            }
            ExprKind::Call(id, arguments) => {
                self.all_fit(
                    arguments,
                    program[*id].params.iter().map(|param| &program[*param].ty),
                    span,
                );
                return Some(program[*id].result.clone());
            }
            ExprKind::CallValue(callee, arguments) => {
                let Type::Function(signature) = &callee.ty else {
                    return Some(Type::Never);
                };
                self.all_fit(arguments, signature.params.iter(), span);
                return Some(signature.result.clone());
            }
            ExprKind::Builtin(which, operands) => self.builtin(*which, operands, expr),
            ExprKind::Format(_) => return Some(Type::Str),
            ExprKind::Negate(operand) => return Some(operand.ty.clone()),
            ExprKind::Arithmetic(operator, left, right) => {
                self.fits(right, &left.ty);
                let suits = match left.ty {
                    Type::Int => *operator != Arithmetic::Divide,
                    Type::Str => *operator == Arithmetic::Add,
                    _ => left.ty == Type::Float,
                };
                self.require(suits, span, "an operator does not suit its operands");
                return Some(if *operator == Arithmetic::Quotient {
                    Type::Int
                } else {
                    left.ty.clone()
                });
            }
            ExprKind::Compare(_, left, right) => {
                self.fits(right, &left.ty);
                return Some(Type::Bool);
            }
            ExprKind::Not(operand) => self.fits(operand, &Type::Bool),
            ExprKind::And(left, right) | ExprKind::Or(left, right) => [left, right]
                .into_iter()
                .for_each(|side| self.fits(side, &Type::Bool)),
            ExprKind::IntToFloat(operand) => {
                self.fits(operand, &Type::Int);
                return Some(Type::Float);
            }
            ExprKind::Widen(operand) => self.require(
                is_part(&operand.ty, &expr.ty),
                span,
                "a widening does not widen",
            ),
            ExprKind::Narrow(operand) => self.require(
                is_part(&expr.ty, &operand.ty),
                span,
                "a narrowing does not narrow",
            ),
            ExprKind::Is(subject, case) => {
                self.case(case, subject);
            }
            ExprKind::Try(operand) => {
                self.require(
                    operand.ty.is_fallible() && self.result.is_fallible(),
                    span,
                    "`try` has no error to return",
                );
                return Some(operand.ty.without(&Type::ERROR));
            }
            ExprKind::Coalesce(value, fallback) => {
                self.fits(fallback, &value.ty.core());
                return Some(value.ty.core());
            }
            ExprKind::If(condition, then, otherwise) => {
                self.fits(condition, &Type::Bool);
                self.gives(then, expr);
                self.gives(otherwise.as_ref().unwrap_or(&Block::default()), expr);
            }
            ExprKind::Switch { cases, default, .. } => cases
                .iter()
                .map(|(_, body)| body)
                .chain(default)
                .for_each(|body| self.gives(body, expr)),
            ExprKind::Match(subject, arms) => {
                self.split(arms.iter().map(|arm| &arm.case), subject);
                arms.iter().for_each(|arm| self.gives(&arm.body, expr));
            }
            ExprKind::Block(block) => self.gives(block, expr),
            ExprKind::Extern(_) | ExprKind::Query(_) => {}
        }
        None
    }
}

impl Visit for Verifier<'_> {
    fn stmt(&mut self, stmt: &Stmt) {
        let program = self.program;
        match &stmt.kind {
            StmtKind::Let(variable, value) => {
                self.declared.insert(*variable);
                value
                    .iter()
                    .for_each(|value| self.fits(value, &program[*variable].ty));
            }
            StmtKind::Assign { target, value } | StmtKind::Update { target, value, .. } => {
                self.fits(value, &target.ty)
            }
            StmtKind::While { condition, .. } => self.fits(condition, &Type::Bool),
            StmtKind::For {
                key, item, source, ..
            } => {
                self.declared.extend(key.iter().chain([item]));
                let given = match source {
                    Iterable::Range { .. } => &Type::Int,
                    Iterable::Each(source) => source.ty.element().unwrap_or(&source.ty),
                };
                self.require(
                    program[*item].ty == *given,
                    stmt.span,
                    "a loop's variable has the wrong type",
                );
            }
            StmtKind::Return(Some(value)) => self.fits(value, self.result),
            StmtKind::Return(None) => self.require(
                *self.result == Type::Null,
                stmt.span,
                "a `return` has no value",
            ),
            StmtKind::LetElse {
                subject,
                case,
                otherwise,
            } => {
                self.split([case, &otherwise.case].into_iter(), subject);
                self.require(
                    leaves(&otherwise.body),
                    stmt.span,
                    "the other way of a `let` goes on",
                );
            }
            StmtKind::Expr(_) | StmtKind::Break | StmtKind::Continue | StmtKind::Functions(_) => {}
        }
        walk_stmt(self, stmt);
    }

    fn expr(&mut self, expr: &Expr) {
        if let Some(implied) = self.implied(expr).filter(|implied| *implied != expr.ty) {
            self.broken.push((
                expr.span,
                format!("a node has the type {:?} instead of {implied:?}", expr.ty),
            ));
        }
        walk_expr(self, expr);
    }
}

/// Some of the members, but not all.
fn is_part(part: &Type, whole: &Type) -> bool {
    *part != Type::Never && part != whole && whole.includes(part)
}

/// Whether a block cannot reach its end, as far as its last statement shows.
fn leaves(block: &Block) -> bool {
    block.stmts.last().is_some_and(|last| match &last.kind {
        StmtKind::Return(_) | StmtKind::Break | StmtKind::Continue | StmtKind::While { .. } => true,
        StmtKind::Expr(expr) if expr.ty == Type::Never => true,
        StmtKind::Expr(expr) => match &expr.kind {
            ExprKind::If(_, then, Some(otherwise)) => leaves(then) && leaves(otherwise),
            ExprKind::Switch { cases, default, .. } => cases
                .iter()
                .map(|(_, body)| body)
                .chain(default)
                .all(leaves),
            ExprKind::Match(_, arms) => arms.iter().all(|arm| leaves(&arm.body)),
            ExprKind::Block(block) => leaves(block),
            _ => false,
        },
        _ => false,
    })
}

/// What the variables in a built-in's signature stand for in one call.
#[derive(Default)]
struct Variables([Option<Type>; 3]);

impl Variables {
    /// The first operand that has a variable in its type sets it.
    fn bind(&mut self, declared: &builtins::Ty, given: &Type) {
        use builtins::Ty;
        match (*declared, given) {
            (Ty::Var(var), _) if *given != Type::Never => {
                self.0[var as usize].get_or_insert_with(|| given.clone());
            }
            (Ty::Array(declared), Type::Array(given))
            | (Ty::Generic(_, declared), Type::Library(_, Some(given))) => {
                self.bind(declared, given);
            }
            (Ty::Map(key, value), Type::Map(given_key, given_value)) => {
                self.bind(key, given_key);
                self.bind(value, given_value);
            }
            (Ty::Function(_, result), Type::Function(given)) => self.bind(result, &given.result),
            _ => {}
        }
    }

    /// Nothing where the declaration allows several types.
    fn instantiate(&self, declared: &builtins::Ty) -> Option<Type> {
        use builtins::Ty;
        Some(match *declared {
            Ty::Never => Type::Never,
            Ty::Null => Type::Null,
            Ty::Bool | Ty::Truth => Type::Bool,
            Ty::Int => Type::Int,
            Ty::Float => Type::Float,
            Ty::Str => Type::Str,
            Ty::Json => Type::Json,
            Ty::Library(which) => {
                ModelId::of_record(which).map_or(Type::Library(which, None), Type::Model)
            }
            Ty::Generic(which, argument) => {
                Type::Library(which, Some(self.instantiate(argument)?.into()))
            }
            Ty::Var(var) => self.0[var as usize].clone()?,
            Ty::Array(element) => Type::array(self.instantiate(element)?),
            Ty::Map(key, value) => Type::map(self.instantiate(key)?, self.instantiate(value)?),
            Ty::Optional(inner) => self.instantiate(inner)?.or(&Type::Null),
            Ty::Fallible(inner) => self.instantiate(inner)?.or(&Type::ERROR),
            Ty::Function(..) | Ty::Any | Ty::JsonKey | Ty::Headers | Ty::Named | Ty::Inferred => {
                return None;
            }
            Ty::SortKey | Ty::Reply(_) | Ty::Outcome => return None,
        })
    }
}
