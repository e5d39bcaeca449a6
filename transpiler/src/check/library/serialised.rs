//! Finds values of library types that have no JSON where a built-in would write them as JSON, or
//! read them from it.

use rustc_hash::FxHashSet;

use crate::builtins::{self, LibraryType, Need};
use crate::diagnostic::Diagnostic;
use crate::ir::{ExprKind, ModelId, Program, Type};

/// Runs on the typed program, since a container may get such a value after the call has been
/// checked.
pub fn unserialisable(program: &Program) -> Vec<Diagnostic> {
    let mut errors = Vec::new();
    // A model that is searched once more would give the same error at another place.
    let mut searched = FxHashSet::default();
    for function in &program.functions {
        function.body.each_expr(|expr| {
            let ExprKind::Builtin(which, operands) = &expr.kind else {
                return;
            };
            let row = which.row();
            let written = operands
                .iter()
                .zip(row.params)
                .filter(|(_, param)| param.needs == Some(Need::Serialize));
            let read = (*row.result.core() == builtins::Ty::Named).then_some(expr);
            for value in written.map(|(operand, _)| operand).chain(read) {
                if let Some(found) = without_json(program, &value.ty, &mut searched) {
                    let message = format!("`{}` has no form in JSON", found.row().name);
                    errors.push(
                        Diagnostic::error(value.span, message).help("keep it apart from the data"),
                    );
                }
            }
        });
    }
    errors
}

fn without_json(
    program: &Program,
    ty: &Type,
    searched: &mut FxHashSet<ModelId>,
) -> Option<LibraryType> {
    let mut pending = vec![ty];
    while let Some(ty) = pending.pop() {
        match ty {
            Type::Library(which, _) if !which.row().json => return Some(*which),
            Type::Library(_, argument) => pending.extend(argument.as_deref()),
            Type::Model(model) if searched.insert(*model) => {
                pending.extend(program[*model].fields.iter().map(|field| &field.ty));
            }
            Type::Array(element) => pending.push(element),
            Type::Map(key, value) => pending.extend([&**key, &**value]),
            Type::Union(members) => pending.extend(members.iter()),
            _ => {}
        }
    }
    None
}
