//! Decides how each value is held and whether each use of it moves, borrows or copies, and gives a
//! program that says so.
//!
//! Script: `const first = names[0]`, then `names.push(first)`.
//! Result: `Let(first, Clone(Element(names, 0)))`, then `Push(Reserve(names), Move(first))`.
//!
//! Each folder uses only those before it:
//!
//! - `plan` keeps the decisions;
//! - `search` makes them, and rearranges the typed program where Rust needs another order;
//! - `program` is the form of the result;
//! - `lower` carries the plan out, as such a program;
//! - `cycles` finds in that program what the runtime's collector must know;
//! - `verify` checks that program, and knows nothing of how it was made.

mod conflict;
mod cycles;
mod explain;
mod lower;
mod plan;
pub mod program;
mod search;
mod verify;

pub use conflict::Conflict;

use crate::diagnostic::Diagnostic;
use crate::ir;
use crate::options::Options;

pub struct Outcome {
    pub program: program::Program,
    pub warnings: Vec<Diagnostic>,
    /// One note for each class of values, and each variable, that lives in a shared cell.
    pub explanations: Vec<Diagnostic>,
}

/// A conflict is a bug in this pass.
pub fn decide(mut typed: ir::Program, options: &Options) -> Result<Outcome, Conflict> {
    let plan = search::settle(&mut typed, options)?;
    let explanations = explain::shared_cells(&typed, &plan);
    let mut warnings = plan::json::warnings(&typed, &plan);
    warnings.extend(explain::shared_exports(&typed, &plan));
    let mut program = lower::lower(typed, plan, options);
    program.cycles = cycles::find(&program);
    verify::verify(&program)?;
    Ok(Outcome {
        program,
        warnings,
        explanations,
    })
}
