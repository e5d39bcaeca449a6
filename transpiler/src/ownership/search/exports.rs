//! Keeps the types that Rust code names as plain as their annotations.
//!
//! Script, in a library: `const last = function(jobs: array<Job>): Job { … }`.
//! Result: `jobs` stays a slice of `Job`, even where a queue or a reference count would be quicker.

use rustc_hash::FxHashSet;

use crate::ir::{ModelId, Program, Type};
use crate::ownership::plan::Plan;
use crate::ownership::plan::classes::{ClassId, Part, Site};

/// A signature that Rust code relies on has no reference counts, and no container but `Vec` and
/// `Map`.
pub fn keep_plain(program: &Program, plan: &mut Plan, exports_models: bool) {
    let models = (0..program.models.len() as u32)
        .map(ModelId)
        .filter(|_| exports_models);
    let mut pending: Vec<(ClassId, Type)> = models
        .map(|model| (ClassId::PLAIN, Type::Model(model)))
        .collect();
    for &id in &plan.exported {
        let function = &program[id];
        let sites = function
            .params
            .iter()
            .map(|param| (Site::Variable(*param), &program[*param].ty));
        for (site, ty) in sites.chain([(Site::Result(id), &function.result)]) {
            pending.push((plan.classes.make(site, ty), ty.clone()));
        }
    }
    let mut seen = FxHashSet::default();
    while let Some((class, ty)) = pending.pop() {
        plan.classes.update(class, |known| known.public = true);
        let core = ty.core();
        let mut inner =
            |site: Site, ty: &Type| pending.push((plan.classes.make(site, ty), ty.clone()));
        match &core {
            Type::Model(model) if seen.insert(core.clone()) => {
                let fields = program[*model].fields.iter().enumerate();
                fields
                    .for_each(|(position, field)| inner(Site::Field(*model, position), &field.ty));
            }
            Type::Union(members) if seen.insert(core.clone()) => {
                members
                    .iter()
                    .for_each(|member| inner(Site::Member(member.clone()), member));
            }
            _ => pending.extend(core.element().map(|element| {
                (
                    plan.classes.make_part(class, Part::Element, element),
                    element.clone(),
                )
            })),
        }
    }
}
