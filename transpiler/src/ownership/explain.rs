//! Tells an author which values are shared, and what in the script makes them so.
//!
//! Script: `team.push(ada)`, then `ada.age += 1`.
//! Result: a note that this `Person` lives in a shared cell, which points at both statements.

use super::plan::Plan;
use super::plan::captures::Storage;
use super::plan::classes::{ClassId, Hold, Site, children, objects};
use crate::diagnostic::Diagnostic;
use crate::ir::{Program, Type};

pub fn shared_cells(program: &Program, plan: &Plan) -> Vec<Diagnostic> {
    let values = plan.sharing.iter().map(|sharing| {
        let what = match &sharing.ty {
            Type::Model(model) => format!("this `{}`", program[*model].name),
            Type::Map(..) => "this map".to_owned(),
            _ => "this array".to_owned(),
        };
        Diagnostic::warning(sharing.copied, format!("{what} lives in a shared cell"))
            .label("it, or something that holds it, gets a second name here")
            .related(sharing.changed, "and may be changed here afterwards")
            .help("make the change before the second name exists, or go through one name, such as an index or a key")
    });
    let mut notes: Vec<Diagnostic> = values.collect();
    for &closure in plan
        .calls
        .order
        .iter()
        .filter(|id| plan.calls.escapes(**id))
    {
        for &variable in plan
            .free(closure)
            .iter()
            .filter(|id| plan.storage(**id) == Storage::Cell)
        {
            let declared = &program[variable];
            if !notes.iter().any(|note| note.span == Some(declared.span)) {
                let note = Diagnostic::warning(
                    declared.span,
                    format!("`{}` lives in a shared cell", declared.name),
                )
                .label("this variable changes")
                .related(
                    program[closure].span,
                    "and this function, which is kept for later, uses it",
                )
                .help("pass it to the function as an argument");
                notes.push(note);
            }
        }
    }
    notes.sort_by_key(|note| note.span);
    notes
}

/// Rust code cannot rely on a signature that shows a cell.
pub fn shared_exports(program: &Program, plan: &Plan) -> Vec<Diagnostic> {
    let mut warnings = Vec::new();
    for &id in plan
        .calls
        .order
        .iter()
        .filter(|id| plan.exported.contains(id))
    {
        let function = &program[id];
        let params = function
            .params
            .iter()
            .map(|param| (plan.classes.variable(*param), program[*param].ty.clone()));
        let mut pending: Vec<(ClassId, Type)> = params.collect();
        pending.push((plan.classes.at(&Site::Result(id)), function.result.clone()));
        // A reference sees through a box, and a field needs one; anywhere else it would show.
        let owned = function
            .params
            .iter()
            .filter(|param| !plan.is_borrowed(**param))
            .map(|param| plan.classes.variable(*param));
        let is_boxed = owned
            .chain([plan.classes.at(&Site::Result(id))])
            .any(|class| plan.classes.hold(class) == Hold::Boxed);
        let mut seen = Vec::new();
        let mut greatest = Hold::Owned;
        while let Some((class, ty)) = pending.pop() {
            for (class, ty) in objects(&plan.classes, class, &ty) {
                greatest = greatest.max(plan.classes.hold(class));
                if !seen.contains(&class) {
                    seen.push(class);
                    pending.extend(children(program, &plan.classes, class, &ty));
                }
            }
        }
        let (need, help) = match greatest {
            Hold::Shared => (
                "a shared cell",
                "`tsl2rs check --explain` shows what is shared, and why",
            ),
            Hold::Counted => (
                "a reference count",
                "a model that contains itself is copied somewhere",
            ),
            _ if is_boxed => (
                "a box",
                "it takes or gives what goes into a field of a model that contains itself",
            ),
            _ => continue,
        };
        let message = format!(
            "`{}` needs {need}, so its Rust signature may change",
            function.name
        );
        warnings.push(Diagnostic::warning(function.span, message).help(help));
    }
    warnings
}
