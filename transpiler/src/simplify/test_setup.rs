//! A test does not run the top level. It starts with its own copy of the declarations that it needs, and of the
//! statements that give routes to a server that it uses.

use super::copy::make_distinct;
use super::facts::{Facts, Uses};
use crate::ir::*;
use rustc_hash::FxHashSet;

pub fn declare_globals(program: &mut Program) {
    if !program.functions.iter().any(|function| function.kind == FunctionKind::Test) {
        return;
    }
    let facts = Facts::of(program);
    let top_levels = program.run_order.iter().map(|module| &program[program[*module].top_level].body);
    let top_level: Vec<TopStmt> =
        top_levels.flat_map(|body| &body.stmts).map(|stmt| TopStmt::new(&facts, stmt)).collect();
    for &test in &facts.live {
        if program[test].kind != FunctionKind::Test {
            continue;
        }
        let mut body = std::mem::take(&mut program[test].body);
        let setup = needed(program, &top_level, facts.free_variables(test).collect());
        if let Some(first) = body.stmts.first_mut() {
            first.notes.blank_before |= !setup.is_empty();
        }
        body.stmts.splice(0..0, setup);
        let mut shared = FxHashSet::default();
        add_shared(program, &facts, &body, &mut shared, &mut FxHashSet::default());
        make_distinct(program, &mut body, program[test].module, &shared);
        program[test].body = body;
    }
}

struct TopStmt {
    stmt: Stmt,
    reaches: FxHashSet<VariableId>,
    adds_routes: bool,
}

impl TopStmt {
    fn new(facts: &Facts, stmt: &Stmt) -> TopStmt {
        let uses = Uses::of(stmt);
        TopStmt {
            stmt: Stmt::new(stmt.kind.clone(), stmt.span),
            reaches: facts.with_callees(&uses).flat_map(|uses| uses.variables.iter().copied()).collect(),
            adds_routes: facts.with_callees(&uses).any(|uses| uses.adds_routes),
        }
    }
}

fn needed(program: &Program, top_level: &[TopStmt], mut variables: FxHashSet<VariableId>) -> Vec<Stmt> {
    let mut chosen = vec![false; top_level.len()];
    loop {
        let known = variables.len();
        for (candidate, chosen) in top_level.iter().zip(&mut chosen).rev() {
            let is_needed_server = |variable: &VariableId| {
                variables.contains(variable) && matches!(program[*variable].ty.core(), Type::Server | Type::Model(_))
            };
            *chosen = matches!(&candidate.stmt.kind, StmtKind::Let(variable, _) if variables.contains(variable))
                || (candidate.adds_routes && candidate.reaches.iter().any(is_needed_server));
            if *chosen {
                variables.extend(&candidate.reaches);
            }
        }
        if variables.len() == known {
            break;
        }
    }
    top_level.iter().zip(chosen).filter(|(_, chosen)| *chosen).map(|(needed, _)| needed.stmt.clone()).collect()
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
        if !matches!(program[function].kind, FunctionKind::Closure | FunctionKind::Local) {
            shared.extend(facts.free_variables(function));
        } else if seen.insert(function) {
            add_shared(program, facts, &program[function].body, shared, seen);
        }
    }
}
