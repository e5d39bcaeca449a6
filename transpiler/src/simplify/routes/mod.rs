//! Moves the statements that set a server up into a function, which the program and all its tests
//! then share.
//!
//! Script: `var server = http.Server()`, `server.get("/", home)`, `server.start(80)`.
//! Result: `var server = router()`, `server.start(80)`.

mod extractors;
mod fixed;
mod handlers;
mod middleware;
mod paths;

pub use extractors::name_parts_of_requests;

use super::facts::{Facts, Uses};
use super::nodes::{doing, new_function, statement};
use crate::builtins::{Builtin, Effect};
use crate::ir::*;
use crate::options::{Options, Target};
use crate::span::Span;

pub fn gather(program: &mut Program, options: &Options) {
    let has_http = program.standard_modules.iter().any(|name| name == "http");
    if !has_http || !matches!(options.target, Target::Binary | Target::Library) {
        return;
    }
    program
        .run_order
        .clone()
        .into_iter()
        .for_each(|module| name_made_handlers(program, module));
    let facts = Facts::of(program);
    if let Some(server) = fixed::Server::find(program, &facts) {
        server.gather(program, &facts, options);
    } else if program
        .functions
        .iter()
        .any(|function| function.kind == FunctionKind::Test)
    {
        program
            .run_order
            .clone()
            .into_iter()
            .for_each(|module| gather_runs(program, module));
    }
}

/// In `server.use(guard("staff"))`, the function that `guard` makes becomes a top-level variable.
fn name_made_handlers(program: &mut Program, module: ModuleId) {
    let top_level = program[module].top_level;
    for mut stmt in std::mem::take(&mut program[top_level].body.stmts) {
        if let StmtKind::Expr(Expr {
            kind: ExprKind::Block(Block { stmts, tail: None }),
            ..
        }) = &mut stmt.kind
            && let [
                Stmt {
                    kind: StmtKind::Let(made, Some(value)),
                    ..
                },
                registration,
            ] = &stmts[..]
            && program[*made].kind == VariableKind::Temporary
            && fixed::Registration::of(registration).is_some()
        {
            if let ExprKind::Call(maker, _) = value.kind {
                program[*made].name = program[maker].name.clone();
            }
            program[*made].kind = VariableKind::Global(module);
            program[top_level].body.stmts.push(stmts.remove(0));
            stmt.kind = stmts.remove(0).kind;
        }
        program[top_level].body.stmts.push(stmt);
    }
}

/// For routes that are only known while running: each run of statements that adds some becomes a
/// function.
fn gather_runs(program: &mut Program, module: ModuleId) {
    let top_level = program[module].top_level;
    let mut stmts = std::mem::take(&mut program[top_level].body.stmts)
        .into_iter()
        .peekable();
    while let Some(first) = stmts.next() {
        if !adds_routes_anywhere(&first) {
            program[top_level].body.stmts.push(first);
            continue;
        }
        let span = first.span;
        let mut run = vec![first];
        run.extend(std::iter::from_fn(|| stmts.next_if(adds_routes_anywhere)));
        let function = new_free_function(program, "addRoutes", module, run, Type::Null, span);
        let call = Expr::new(ExprKind::Call(function, Vec::new()), Type::Null, span);
        program[top_level].body.stmts.push(statement(call));
    }
}

/// Whether the statement adds routes, and would mean the same inside a function.
fn adds_routes_anywhere(stmt: &Stmt) -> bool {
    struct IsTied(bool);

    impl Visit for IsTied {
        fn stmt(&mut self, stmt: &Stmt) {
            self.0 |= matches!(stmt.kind, StmtKind::Return(_));
            walk_stmt(self, stmt);
        }

        fn expr(&mut self, expr: &Expr) {
            self.0 |= match expr.kind {
                ExprKind::Builtin(builtin, _) => {
                    builtin == Builtin::Defer || builtin.row().has(Effect::Yields)
                }
                _ => matches!(expr.kind, ExprKind::Try(_)),
            };
            walk_expr(self, expr);
        }
    }

    let mut is_tied = IsTied(matches!(stmt.kind, StmtKind::Let(..)));
    is_tied.stmt(stmt);
    Uses::of(stmt).adds_routes && !is_tied.0
}

fn new_free_function(
    program: &mut Program,
    name: &str,
    module: ModuleId,
    stmts: Vec<Stmt>,
    result: Type,
    span: Span,
) -> FunctionId {
    let function = Function {
        name: name.to_owned(),
        kind: FunctionKind::Free,
        module,
        params: Vec::new(),
        result,
        body: doing(stmts),
        annotated: false,
        docs: Vec::new(),
        span,
    };
    new_function(program, function)
}
