//! A function may name a variable that is declared after it. Where it may also run first, the
//! variable is declared at the start of its block without a value, and reading it too soon is a
//! fault.
//!
//! ```text
//! script: show()  var limit = load()    (`show` reads `limit`)
//! Rust:   let mut limit: Option<i64> = None; show(limit); limit = Some(load());
//! ```

use super::facts::{Facts, Uses};
use super::nodes::*;
use super::shape::*;
use crate::builtins::Builtin;
use crate::ir::*;
use crate::options::{Options, Target};
use rustc_hash::{FxHashMap, FxHashSet};

pub fn declare_early(program: &mut Program, options: &Options) {
    let facts = Facts::of(program);
    let mut early = Vec::new();
    for &function in &facts.live {
        // The initialisers of items run at first use.
        let is_lazy =
            options.target == Target::Items && program[function].kind == FunctionKind::TopLevel;
        if !is_lazy {
            each_block_mut(&mut program[function].body, |block| {
                find(&facts, block, &mut early)
            });
        }
    }
    let mut states = FxHashMap::default();
    for variable in early {
        states
            .entry(variable)
            .or_insert_with(|| State::new(program, variable));
    }
    if states.is_empty() {
        return;
    }
    for &function in &facts.live {
        let mut body = std::mem::take(&mut program[function].body);
        Rewrite {
            program,
            states: &states,
        }
        .block(&mut body);
        program[function].body = body;
    }
}

/// Adds the block's variables that may be used too soon, except those that can simply be declared
/// first.
fn find(facts: &Facts, block: &mut Block, early: &mut Vec<VariableId>) {
    let is_shared = |stmt: &Stmt| matches!(&stmt.kind, StmtKind::Let(variable, _) if facts.captured.contains(variable));
    let Some(last) = block.stmts.iter().rposition(is_shared) else {
        return;
    };
    let mut used = FxHashSet::default();
    let mut named = FxHashSet::default();
    for at in 0..=last {
        let uses = Uses::of(&block.stmts[at]);
        named.extend(
            uses.functions
                .iter()
                .flat_map(|function| facts.free_variables(*function)),
        );
        used.extend(
            uses.called
                .iter()
                .flat_map(|function| facts.free_variables(*function)),
        );
        if facts.with_callees(&uses).any(|uses| uses.calls_values) {
            used.extend(named.drain());
        }
        match &block.stmts[at].kind {
            StmtKind::Let(variable, None) if facts.captured.contains(variable) => {
                early.push(*variable)
            }
            StmtKind::Let(variable, _) if used.contains(variable) => early.push(*variable),
            StmtKind::Let(variable, Some(value)) if named.contains(variable) => {
                match is_constant(value) {
                    true => block.stmts[..=at].rotate_right(1),
                    false => early.push(*variable),
                }
            }
            _ => {}
        }
    }
}

fn is_constant(value: &Expr) -> bool {
    let mut closed = true;
    value.each(|part| closed &= !matches!(part.kind, ExprKind::Variable(_) | ExprKind::Closure(_)));
    closed && is_pure(value)
}

/// How a variable shows that it has no value yet.
enum State {
    /// It is null; this is the type that it had.
    Optional(Type),
    /// Null is one of its own values, so this other variable tells.
    Flagged(VariableId),
}

impl State {
    fn new(program: &mut Program, variable: VariableId) -> State {
        let Variable {
            name,
            ty,
            kind,
            span,
            ..
        } = program[variable].clone();
        program[variable].constant = false;
        if ty.has(&Type::Null) || ty.has(&Type::Json) {
            return State::Flagged(new_variable(
                program,
                &format!("{name}Declared"),
                Type::Bool,
                kind,
                span,
            ));
        }
        program[variable].ty = ty.or(&Type::Null);
        State::Optional(ty)
    }
}

struct Rewrite<'a> {
    program: &'a Program,
    states: &'a FxHashMap<VariableId, State>,
}

impl Rewrite<'_> {
    fn assignment(&self, variable: VariableId, value: Expr) -> StmtKind {
        let target = read(self.program, variable, value.span);
        StmtKind::Assign {
            value: convert(value, &target.ty),
            target,
        }
    }

    fn check(&self, variable: VariableId, flag: VariableId, like: &Expr) -> Stmt {
        let message = format!(
            "`{}` is used before its declaration has run",
            self.program[variable].name
        );
        let fault = builtin(
            Builtin::Fault,
            vec![literal(Literal::Str(message), like.span)],
            Type::Never,
            like.span,
        );
        when(
            not(read(self.program, flag, like.span)),
            vec![statement(fault)],
        )
    }
}

impl VisitMut for Rewrite<'_> {
    fn block(&mut self, block: &mut Block) {
        walk_block_mut(self, block);
        let mut first = Vec::new();
        let mut rest = Vec::new();
        for stmt in block.stmts.drain(..) {
            let span = stmt.span;
            match stmt.kind {
                StmtKind::Let(variable, value) if self.states.contains_key(&variable) => {
                    first.push(Stmt::new(
                        StmtKind::Let(variable, Some(null(&self.program[variable].ty, span))),
                        span,
                    ));
                    rest.extend(value.map(|value| Stmt {
                        kind: self.assignment(variable, value),
                        span,
                        notes: stmt.notes,
                    }));
                    if let State::Flagged(flag) = self.states[&variable] {
                        first.push(Stmt::new(
                            StmtKind::Let(flag, Some(boolean(false, span))),
                            span,
                        ));
                        rest.push(Stmt::new(self.assignment(flag, boolean(true, span)), span));
                    }
                }
                _ => rest.push(stmt),
            }
        }
        first.append(&mut rest);
        block.stmts = first;
    }

    fn stmt(&mut self, stmt: &mut Stmt) {
        let (target, value, is_update) = match &mut stmt.kind {
            StmtKind::Assign { target, value } => (target, value, false),
            StmtKind::Update { target, value, .. } => (target, value, true),
            _ => return walk_stmt_mut(self, stmt),
        };
        self.expr(value);
        match as_variable(unconverted(target))
            .and_then(|variable| Some((variable, self.states.get(&variable)?)))
        {
            Some((variable, _)) if is_update => {
                *target = convert(read(self.program, variable, target.span), &target.ty)
            }
            Some((variable, _)) => stmt.kind = self.assignment(variable, take(value)),
            None => self.expr(target),
        }
    }

    fn expr(&mut self, expr: &mut Expr) {
        let Some((variable, state)) =
            as_variable(expr).and_then(|variable| Some((variable, self.states.get(&variable)?)))
        else {
            return walk_expr_mut(self, expr);
        };
        let value = read(self.program, variable, expr.span);
        *expr = match state {
            State::Optional(ty) => convert(value, ty),
            State::Flagged(flag) => after(vec![self.check(variable, *flag, expr)], value),
        };
    }
}
