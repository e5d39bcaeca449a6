//! Tells an author which values are shared, and what in the script makes them so.

use rustc_hash::FxHashSet;

use super::Plan;
use super::holds::{children, objects};
use super::shapes::{Hold, Node, Site};
use crate::diagnostic::Diagnostic;
use crate::ir::{ModelId, Program, Type};
use crate::span::Span;

#[derive(Debug, Clone)]
pub struct Sharing {
    pub ty: Type,
    pub copied: Span,
    pub changed: Span,
}

impl Plan {
    /// One note for each class of values, and each variable, that lives in a shared cell.
    pub fn explain(&self) -> Vec<Diagnostic> {
        self.explanations.clone()
    }
}

pub fn describe(program: &Program, plan: &mut Plan) {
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
    for &closure in plan.calls.order.iter().filter(|id| plan.calls.escapes(**id)) {
        for &variable in plan.free(closure).iter().filter(|id| plan.storage(**id) == super::Storage::Cell) {
            let declared = &program[variable];
            if !notes.iter().any(|note| note.span == Some(declared.span)) {
                let note = Diagnostic::warning(declared.span, format!("`{}` lives in a shared cell", declared.name))
                    .label("this variable changes")
                    .related(program[closure].span, "and this function, which is kept for later, uses it")
                    .help("pass it to the function as an argument");
                notes.push(note);
            }
        }
    }
    notes.sort_by_key(|note| note.span);
    plan.explanations = notes;
}

/// Rust code cannot rely on a signature that shows a cell.
pub fn warn_of_shared_exports(program: &Program, plan: &mut Plan) {
    for &id in plan.calls.order.iter().filter(|id| plan.exported.contains(id)) {
        let function = &program[id];
        let params = function.params.iter().map(|param| (plan.shapes.variable(*param), program[*param].ty.clone()));
        let mut pending: Vec<(Node, Type)> = params.collect();
        pending.push((plan.shapes.at(&Site::Result(id)), function.result.clone()));
        // A reference sees through a box, and a field needs one; anywhere else it would show.
        let owned =
            function.params.iter().filter(|param| !plan.is_borrowed(**param)).map(|param| plan.shapes.variable(*param));
        let is_boxed =
            owned.chain([plan.shapes.at(&Site::Result(id))]).any(|node| plan.shapes.hold(node) == Hold::Boxed);
        let (mut seen, mut greatest) = (Vec::new(), Hold::Owned);
        while let Some((node, ty)) = pending.pop() {
            for (node, ty) in objects(&plan.shapes, node, &ty) {
                greatest = greatest.max(plan.shapes.hold(node));
                if !seen.contains(&node) {
                    seen.push(node);
                    pending.extend(children(program, &plan.shapes, node, &ty));
                }
            }
        }
        let (need, help) = match greatest {
            Hold::Shared => ("a shared cell", "`tsl2rs check --explain` shows what is shared, and why"),
            Hold::Counted => ("a reference count", "a model that contains itself is copied somewhere"),
            _ if is_boxed => ("a box", "it takes or gives what goes into a field of a model that contains itself"),
            _ => continue,
        };
        let message = format!("`{}` needs {need}, so its Rust signature may change", function.name);
        plan.warnings.push(Diagnostic::warning(function.span, message).help(help));
    }
}

/// A signature that Rust code relies on has no reference counts, and no container but `Vec` and `Map`.
pub fn keep_exports_plain(program: &Program, plan: &mut Plan, exports_models: bool) {
    let models = (0..program.models.len() as u32).map(ModelId).filter(|_| exports_models);
    let mut pending: Vec<(Node, Type)> = models.map(|model| (Node::PLAIN, Type::Model(model))).collect();
    for &id in &plan.exported {
        let function = &program[id];
        let sites = function.params.iter().map(|param| (Site::Variable(*param), &program[*param].ty));
        for (site, ty) in sites.chain([(Site::Result(id), &function.result)]) {
            pending.push((plan.shapes.make(site, ty), ty.clone()));
        }
    }
    let mut seen = FxHashSet::default();
    while let Some((node, ty)) = pending.pop() {
        plan.shapes.update(node, |class| class.public = true);
        let core = ty.core();
        let mut inner = |site: Site, ty: &Type| pending.push((plan.shapes.make(site, ty), ty.clone()));
        match &core {
            Type::Model(model) if seen.insert(core.clone()) => {
                let fields = program[*model].fields.iter().enumerate();
                fields.for_each(|(position, field)| inner(Site::Field(*model, position), &field.ty));
            }
            Type::Union(members) if seen.insert(core.clone()) => {
                members.iter().for_each(|member| inner(Site::Member(member.clone()), member));
            }
            _ => pending.extend(
                core.element()
                    .map(|element| (plan.shapes.make_part(node, super::Part::Element, element), element.clone())),
            ),
        }
    }
}
