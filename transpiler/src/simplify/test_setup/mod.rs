//! A test does not run the top level. It starts with its own copy of the statements that make what
//! it uses.
//!
//! After `var all = []`, `all.push(1)` and `println(all)`, a test that reads `all` starts with the
//! first two.
//!
//! ```text
//! script: var limit = 3  println("start")  test "limit" { assert(limit == 3) }
//! Rust:   #[test] fn limit() { … let limit: i64 = 3; if limit != 3 { … } … }
//! ```

mod changes;
mod effects;

use rustc_hash::{FxHashMap, FxHashSet};

use self::changes::{Changes, Part, Parts};
use self::effects::Effects;
use super::copy::make_distinct;
use super::facts::{Facts, Uses};
use super::nodes::{boolean, builtin, doing, statement};
use crate::builtins::Builtin;
use crate::diagnostic::Diagnostic;
use crate::ir::*;
use crate::span::Span;

/// Puts its set-up at the start of each test. Gives a warning for each statement there that acts on
/// the world.
pub fn add_to_tests(program: &mut Program) -> Vec<Diagnostic> {
    if !program
        .functions
        .iter()
        .any(|function| function.kind == FunctionKind::Test)
    {
        return Vec::new();
    }
    let facts = Facts::of(program);
    let top_level = TopLevel::of(program, &facts);
    let mut warnings = Vec::new();
    let mut warned = FxHashSet::default();
    for &test in &facts.live {
        if program[test].kind != FunctionKind::Test {
            continue;
        }
        let needed = top_level.needed_by(program, &facts, test);
        for step in &needed {
            if let Some((what, place)) = step.effects.outward
                && warned.insert(step.stmt.span)
            {
                warnings.push(runs_again(step.stmt.span, what, place, &program[test].name));
            }
        }
        let set_up = set_up(&needed, program[test].span);
        let mut body = std::mem::take(&mut program[test].body);
        if let Some(first) = body.stmts.first_mut() {
            first.notes.blank_before |= !set_up.is_empty();
        }
        body.stmts.splice(0..0, set_up);
        let mut shared = FxHashSet::default();
        add_shared(
            program,
            &facts,
            &body,
            &mut shared,
            &mut FxHashSet::default(),
        );
        add_constants(program, &body, &mut shared);
        make_distinct(program, &mut body, program[test].module, &shared);
        program[test].body = body;
    }
    warnings
}

/// The statements of all modules, in the order in which the program runs them.
struct TopLevel {
    steps: Vec<Step>,
    changes: Changes,
}

struct Step {
    stmt: Stmt,
    module: ModuleId,
    /// The variables that it names, itself or through functions.
    reaches: FxHashSet<VariableId>,
    changed: Parts,
    adds_routes: bool,
    effects: Effects,
}

impl TopLevel {
    fn of(program: &Program, facts: &Facts) -> TopLevel {
        let mut changes = Changes::of(program, facts);
        let mut steps = Vec::new();
        // The counter of a C-style loop is no global, but its declaration is a statement of the top
        // level too.
        let mut declared = FxHashSet::default();
        for &module in &program.run_order {
            let stmts = &program[program[module].top_level].body.stmts;
            let deferred = stmts.iter().rev().filter(|stmt| is_deferred(stmt));
            for stmt in stmts
                .iter()
                .filter(|stmt| !is_deferred(stmt))
                .chain(deferred)
            {
                let uses = Uses::of(stmt);
                let mut reaches = reached(program, facts, &uses);
                reaches.extend(
                    uses.variables
                        .iter()
                        .filter(|variable| declared.contains(*variable)),
                );
                if let StmtKind::Let(variable, _) = stmt.kind {
                    declared.insert(variable);
                }
                let (changed, effects) = changes.by_statement(program, facts, stmt, &reaches);
                let adds_routes = facts.with_callees(&uses).any(|uses| uses.adds_routes);
                let stmt = Stmt::new(stmt.kind.clone(), stmt.span);
                steps.push(Step {
                    stmt,
                    module,
                    reaches,
                    changed,
                    adds_routes,
                    effects,
                });
            }
        }
        TopLevel { steps, changes }
    }

    fn needed_by(&self, program: &Program, facts: &Facts, test: FunctionId) -> Vec<&Step> {
        let imported = imported_by(program, program[test].module);
        let is_seen = |step: &Step| {
            // What the test's own file defers runs after all of that file.
            let is_above = step.module == program[test].module
                && step.stmt.span < program[test].span
                && !is_deferred(&step.stmt);
            is_above || imported.contains(&step.module)
        };
        // For each part, the position of the last step that reads it. A change after that does not
        // matter.
        let mut read_until: FxHashMap<Part, usize> = FxHashMap::default();
        let mut uses = Uses::default();
        uses.block(&program[test].body);
        self.note_reads(&mut read_until, &reached(program, facts, &uses), usize::MAX);

        let mut is_chosen = vec![false; self.steps.len()];
        let mut has_grown = true;
        while std::mem::take(&mut has_grown) {
            for (position, step) in self.steps.iter().enumerate().rev() {
                let is_read_later =
                    |part: &Part| read_until.get(part).is_some_and(|until| position < *until);
                let declares = match &step.stmt.kind {
                    StmtKind::Let(variable, _) => read_until.contains_key(&Part::Name(*variable)),
                    _ => false,
                };
                let changes =
                    (is_seen(step) || step.adds_routes) && step.changed.iter().any(is_read_later);
                if (declares || changes) && !is_chosen[position] {
                    is_chosen[position] = true;
                    has_grown = true;
                    self.note_reads(&mut read_until, &step.reaches, position);
                }
            }
        }
        self.steps
            .iter()
            .zip(is_chosen)
            .filter(|(_, is_chosen)| *is_chosen)
            .map(|(step, _)| step)
            .collect()
    }

    fn note_reads(
        &self,
        read_until: &mut FxHashMap<Part, usize>,
        variables: &FxHashSet<VariableId>,
        position: usize,
    ) {
        for part in variables
            .iter()
            .flat_map(|variable| self.changes.seen_through(*variable))
        {
            let until = read_until.entry(part).or_default();
            *until = position.max(*until);
        }
    }
}

/// The variables that code names, itself or through functions, even through local ones that it
/// never calls.
fn reached(program: &Program, facts: &Facts, uses: &Uses) -> FxHashSet<VariableId> {
    let mut variables: FxHashSet<VariableId> = facts
        .with_callees(uses)
        .flat_map(|uses| uses.variables.iter().copied())
        .collect();
    let is_closure = |function: &&FunctionId| program[**function].kind == FunctionKind::Closure;
    for &function in uses
        .local_functions
        .iter()
        .chain(uses.functions.iter().filter(is_closure))
    {
        let mut inner = Uses::default();
        inner.block(&program[function].body);
        variables.extend(reached(program, facts, &inner));
    }
    variables.retain(|variable| {
        matches!(
            program[*variable].kind,
            VariableKind::Global(_) | VariableKind::Temporary
        )
    });
    variables
}

fn is_deferred(stmt: &Stmt) -> bool {
    matches!(
        &stmt.kind,
        StmtKind::Expr(Expr {
            kind: ExprKind::Builtin(Builtin::Defer, _),
            ..
        })
    )
}

fn imported_by(program: &Program, module: ModuleId) -> FxHashSet<ModuleId> {
    let mut imported = FxHashSet::default();
    let mut pending = program[module].imports.clone();
    while let Some(next) = pending.pop() {
        if imported.insert(next) {
            pending.extend(&program[next].imports);
        }
    }
    imported
}

fn set_up(needed: &[&Step], span: Span) -> Vec<Stmt> {
    let switch = |switch: Builtin, is_on: bool| {
        statement(builtin(
            switch,
            vec![boolean(is_on, span)],
            Type::Null,
            span,
        ))
    };
    let mut stmts = Vec::new();
    for step in needed {
        let mut stmt = step.stmt.clone();
        if is_deferred(&stmt) {
            // In a block of its own it runs here, at the end of its module, and not at the end of
            // the test.
            let span = stmt.span;
            stmt = statement(Expr::new(
                ExprKind::Block(doing(vec![stmt])),
                Type::Null,
                span,
            ));
        }
        // The rows that a declaration saves belong to its value, as in
        // `const ann = register("Ann")`.
        if step.effects.uses_database && !matches!(step.stmt.kind, StmtKind::Let(..)) {
            stmts.extend([
                switch(Builtin::ScratchDatabase, true),
                stmt,
                switch(Builtin::ScratchDatabase, false),
            ]);
        } else {
            stmts.push(stmt);
        }
    }
    if needed.iter().any(|step| step.effects.prints) {
        stmts.insert(0, switch(Builtin::QuietSetUp, true));
        stmts.push(switch(Builtin::QuietSetUp, false));
    }
    stmts
}

fn runs_again(stmt: Span, what: &str, place: Span, test: &str) -> Diagnostic {
    Diagnostic::warning(stmt, format!("tests run this statement too, and it {what}"))
        .label(format!("the test \"{test}\" needs what it makes"))
        .related(place, format!("it {what} here"))
        .help("move that into a statement of its own, or give the test a value of its own")
}

/// A shared number or string may become a Rust `const`, and so may those that it is made of. A
/// copy of one of those would go unused.
fn add_constants(program: &Program, body: &Block, shared: &mut FxHashSet<VariableId>) {
    let may_be_const = |variable: VariableId| {
        let Variable { ty, kind, .. } = &program[variable];
        matches!(kind, VariableKind::Global(_)) && (ty.is_copy() || *ty == Type::Str)
    };
    for stmt in body.stmts.iter().rev() {
        if let StmtKind::Let(variable, _) = stmt.kind
            && shared.contains(&variable)
            && may_be_const(variable)
        {
            shared.extend(
                Uses::of(stmt)
                    .variables
                    .into_iter()
                    .filter(|part| may_be_const(*part)),
            );
        }
    }
}

/// Adds the top-level variables that the body reaches through functions which the program uses too.
fn add_shared(
    program: &Program,
    facts: &Facts,
    body: &Block,
    shared: &mut FxHashSet<VariableId>,
    seen: &mut FxHashSet<FunctionId>,
) {
    let mut uses = Uses::default();
    uses.block(body);
    for function in uses.functions.into_iter().chain(uses.local_functions) {
        if !matches!(
            program[function].kind,
            FunctionKind::Closure | FunctionKind::Local
        ) {
            shared.extend(facts.free_variables(function));
        } else if seen.insert(function) {
            add_shared(program, facts, &program[function].body, shared, seen);
        }
    }
}
