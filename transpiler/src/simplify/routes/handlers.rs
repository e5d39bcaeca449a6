//! Gives each handler of a router a name and its comments, as it will be a function of its own.
//!
//! Script: `server.get("/boats/:id", function(req) { … })`, `server.use(logRequest)`.
//! Result: closures named `get boats by id` and `logRequest`, the second with the body of that
//! function.

use rustc_hash::FxHashMap;

use super::fixed::Registration;
use crate::ir::*;
use crate::options::Options;
use crate::simplify::facts::Facts;
use crate::simplify::shape::{as_variable, only_stmt};

pub fn name(program: &mut Program, router: FunctionId, options: &Options) {
    let mentions = mentions_of_functions(program);
    let mut stmts = std::mem::take(&mut program[router].body.stmts);
    for stmt in &mut stmts {
        let Some(
            registration @ Registration {
                handler: Some(closure),
                ..
            },
        ) = Registration::of(stmt)
        else {
            continue;
        };
        let is_only_here = |function: &FunctionId| {
            let declared = &program[*function];
            let is_promised = declared.annotated && options.target.exports();
            mentions[function] == 1 && declared.module == program[router].module && !is_promised
        };
        if let Some(function) = forwarded_to(program, closure).filter(is_only_here) {
            program[function].kind = FunctionKind::Closure;
            program[function].annotated = false;
            if let StmtKind::Expr(Expr {
                kind: ExprKind::Builtin(_, operands),
                ..
            }) = &mut stmt.kind
                && let Some(handler) = operands.last_mut()
            {
                handler.kind = ExprKind::Closure(function);
            }
        } else {
            program[closure].name = name_for(program, &registration, closure);
        }
    }
    program[router].body.stmts = stmts;
}

fn mentions_of_functions(program: &Program) -> FxHashMap<FunctionId, usize> {
    let mut counts = FxHashMap::default();
    for id in Facts::of(program).live {
        program[id].body.each_expr(|expr| {
            if let ExprKind::Call(function, _) = expr.kind {
                *counts.entry(function).or_default() += 1;
            }
        });
    }
    counts
}

/// The top-level function that the closure only passes its arguments to.
fn forwarded_to(program: &Program, closure: FunctionId) -> Option<FunctionId> {
    let StmtKind::Return(Some(value)) = only_stmt(&program[closure].body)? else {
        return None;
    };
    let ExprKind::Call(function, arguments) = &value.kind else {
        return None;
    };
    let forwards = arguments.iter().map(as_variable).eq(program[closure]
        .params
        .iter()
        .copied()
        .map(Some));
    let is_alike = program[*function].kind == FunctionKind::Free
        && program[*function].result == program[closure].result;
    (forwards && is_alike).then_some(*function)
}

fn name_for(program: &Program, registration: &Registration, closure: FunctionId) -> String {
    let Some(path) = registration.path else {
        let inner = forwarded_to(program, closure)
            .map(|function| format!("{} layer", program[function].name));
        return inner.unwrap_or_else(|| "around requests".to_owned());
    };
    let words = Segment::all_of(path).map(|segment| match segment {
        Segment::Literal(text) => text.to_owned(),
        Segment::Parameter(name) => format!("by {name}"),
    });
    let words = words.collect::<Vec<_>>().join(" ");
    let words = if words.contains(char::is_alphanumeric) {
        &words
    } else {
        "root"
    };
    format!("{} {words}", registration.builtin.row().name)
}
