//! Rewrites the checker's plain IR into the shapes that a Rust programmer would choose. `order`
//! lists the passes.
//!
//! Later stages rely on these guarantees:
//! - Nothing is unreachable, no condition is a literal (but that of `while true`), and an
//!   expression is a statement only for its effect. Branches used as a statement have type `Null`
//!   and no tails.
//! - A `Switch` has disjoint patterns, and a default unless they cover an enum or `Bool`.
//! - A binding means `Let(binding, Narrow(subject))`. Its case is one member, the payload or the
//!   core. An `Is` binds only in the `&&` chain of the condition of an `If` or a `While`. The arms
//!   of a `Match` are disjoint and cover the type.
//! - `Lookup` and `PopOrNull` never meet an element that is null, optional, fallible or JSON.
//!   `Contains` and `IndexOf` meet only elements that are `Copy`, strings or JSON.
//! - No variable is used before its `Let`, and no value that is given to an uncaptured variable
//!   goes unread.
//! - No integer operation overflows on operands that are known when compiling.
//! - A loop with a step defers nothing.
//! - A test declares and fills the top-level variables that it needs.

mod collections;
mod copy;
mod early;
mod facts;
mod flow;
mod fold;
mod guards;
mod idioms;
mod inline;
mod late;
mod loops;
mod narrow;
mod nodes;
mod order;
mod overflow;
mod prune;
mod rebind;
mod retype;
mod routes;
mod shape;
mod steps;
mod stores;
mod switch;
mod test_setup;
mod text;

pub use flow::block_diverges;

use crate::diagnostic::Diagnostic;
use crate::ir::{self, Block, FunctionId, Program, Type, VariableId, VariableKind};
use crate::options::Options;
use facts::Facts;
use order::{Group, Pass};
use rustc_hash::FxHashSet;

/// Gives its warnings.
pub fn simplify(program: &mut Program, options: &Options) -> Vec<Diagnostic> {
    routes::gather(program, options);
    let warnings = test_setup::add_to_tests(program);
    for group in order::GROUPS {
        match group {
            Group::WholeProgram(pass) => pass(program, options),
            Group::EachFunction(passes) => run(program, options, passes),
        }
    }
    routes::name_parts_of_requests(program);
    empty_unused(program);
    debug_assert_eq!(
        ir::verify(program),
        [],
        "the simplifier broke a rule of the IR"
    );
    warnings
}

/// A closure that was inlined or pruned keeps its row, with nothing in it.
fn empty_unused(program: &mut Program) {
    let live: FxHashSet<FunctionId> = Facts::of(program).live.into_iter().collect();
    for (row, function) in program.functions.iter_mut().enumerate() {
        if !live.contains(&FunctionId(row as u32)) {
            function.body = Block::default();
            function.result = Type::Null;
        }
    }
}

/// What a pass over one function's body has at hand. That body is taken out of `program` meanwhile.
struct Context<'a> {
    program: &'a mut Program,
    facts: &'a Facts,
    options: &'a Options,
    function: FunctionId,
}

impl Context<'_> {
    /// Whether only the function that declares the variable can see it.
    fn is_private(&self, variable: VariableId) -> bool {
        let exported = self.options.target.exports()
            && matches!(self.program[variable].kind, VariableKind::Global(_));
        !exported && !self.facts.captured.contains(&variable)
    }
}

/// Applies the passes to each function in turn, with the facts as they are now.
fn run(program: &mut Program, options: &Options, passes: &[Pass]) {
    let facts = Facts::of(program);
    for &function in &facts.live {
        let mut body = std::mem::take(&mut program[function].body);
        let mut context = Context {
            program,
            facts: &facts,
            options,
            function,
        };
        passes.iter().for_each(|pass| pass(&mut context, &mut body));
        program[function].body = body;
    }
}

#[cfg(test)]
mod tests;
