//! Which top-level variables each instance of a script needs a copy of.

use crate::ir::VariableId;
use crate::ownership::program::{Expr, ExprKind, Hold, Operation, Program, StmtKind, Storage};

/// All statics, but for tables that are written out and never change.
pub fn variables(lowered: &Program) -> Vec<VariableId> {
    let program = &lowered.declarations;
    let stmts = program
        .run_order
        .iter()
        .flat_map(|module| &lowered.functions[&program[*module].top_level].body.stmts);
    let own = stmts.filter_map(|stmt| {
        let StmtKind::Define(variable, value) = &stmt.kind else {
            return None;
        };
        match lowered.variable(*variable).storage {
            Storage::Constant
                if value
                    .as_ref()
                    .is_some_and(|value| is_written_out(lowered, value)) =>
            {
                None
            }
            Storage::Constant | Storage::Global => Some(*variable),
            Storage::Local | Storage::Cell | Storage::Const => None,
        }
    });
    own.collect()
}

/// Whether every instance would make the same value, with no cell in it.
fn is_written_out(lowered: &Program, value: &Expr) -> bool {
    use Operation::{Array, Construct, IntToFloat, Items, Map, Negate, Queue, ToText, Widen};
    let may_differ = |part: &Expr| match &part.kind {
        _ if part.repr.hold == Hold::Shared || part.ty.has(&crate::ir::Type::Json) => true,
        ExprKind::Literal(_) | ExprKind::Use(..) | ExprKind::Temporary(_) => false,
        ExprKind::Variable(variable) => lowered.variable(*variable).storage != Storage::Const,
        ExprKind::Operation(Construct(model), _) => lowered.declarations[*model]
            .fields
            .iter()
            .any(|it| it.generated),
        ExprKind::Operation(Operation::Hold(hold), _) => *hold == Hold::Shared,
        ExprKind::Operation(
            Array | Items | Map | Queue | ToText | Widen | Negate | IntToFloat,
            _,
        ) => false,
        _ => true,
    };
    !value.any(may_differ)
}
