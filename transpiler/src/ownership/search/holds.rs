//! Picks each class's hold, from the copies and changes that the traces noted.
//!
//! Script: `team.push(ada)`, then `ada.age += 1`, then `println(team)`.
//! Result: the class of `ada` is copied and later changed, so its hold is a shared cell.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::ir::{ModelId, Program, Type};
use crate::ownership::plan::classes::{ClassId, Classes, Hold, Site, children, objects};
use crate::ownership::plan::usage::Log;
use crate::ownership::plan::{Plan, Sharing};
use crate::span::Span;

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Change {
    None,
    /// It leaves the rewrites so far valid.
    Slight,
    /// Some of the script's own values are held in another way.
    Thorough,
}

/// Gives the classes that were copied, and what changed.
pub fn choose(program: &Program, plan: &mut Plan) -> (FxHashSet<ClassId>, Change) {
    let logs: Vec<&Log> = plan
        .calls
        .order
        .iter()
        .map(|id| &plan.functions[id].log)
        .collect();
    let copied = logs
        .iter()
        .flat_map(|log| &log.copies)
        .filter_map(|copy| copy.variable);
    let exposed: FxHashSet<_> = logs
        .iter()
        .flat_map(|log| log.exposed.iter().copied())
        .chain(copied)
        .collect();
    let mut last_change: FxHashMap<ClassId, (usize, Span)> = FxHashMap::default();
    for log in &logs {
        for change in &log.mutations {
            // What is still being built has no second name to be seen through.
            let is_private = change
                .variable
                .is_some_and(|id| log.fresh.contains(&id) && !exposed.contains(&id));
            if let Some(period) = change.period.filter(|_| !is_private) {
                let last = last_change
                    .entry(plan.classes.root(change.class))
                    .or_insert((period.last, change.span));
                if period.last > last.0 {
                    *last = (period.last, change.span);
                }
            }
        }
    }
    for (class, _, change) in plan.guests.classes(&plan.classes) {
        last_change.extend(change.map(|span| (class, (usize::MAX, span))));
    }
    let mut chooser = Chooser {
        program,
        classes: &mut plan.classes,
        last_change,
        earliest_copy: FxHashMap::default(),
        sharing: &mut plan.sharing,
        changed: Change::None,
    };
    for log in logs {
        for copy in &log.copies {
            let time = copy.period.map_or(usize::MAX, |period| period.first);
            // A reference count would not make a conversion to JSON cheaper.
            let often = copy.often && !plan.guests.is_at(copy.span, &copy.ty);
            chooser.copy(copy.class, &copy.ty, time, often, copy.span);
        }
    }
    (chooser.earliest_copy.into_keys().collect(), chooser.changed)
}

struct Chooser<'a> {
    program: &'a Program,
    classes: &'a mut Classes,
    last_change: FxHashMap<ClassId, (usize, Span)>,
    earliest_copy: FxHashMap<ClassId, (usize, bool)>,
    sharing: &'a mut Vec<Sharing>,
    changed: Change,
}

impl Chooser<'_> {
    fn copy(&mut self, class: ClassId, ty: &Type, time: usize, often: bool, span: Span) {
        for (class, ty) in objects(self.classes, class, ty) {
            let known = self.earliest_copy.get(&class).copied();
            let now = known.map_or((time, often), |known| (known.0.min(time), known.1 || often));
            if self.earliest_copy.insert(class, now) == Some(now)
                || self.classes.class(class).pinned
            {
                continue;
            }
            let change = self
                .last_change
                .get(&class)
                .filter(|(last, _)| *last >= time && time != usize::MAX);
            let hold = match change {
                Some(_) => Hold::Shared,
                None if self.classes.hold(class) == Hold::Boxed => Hold::Counted,
                None if self.classes.class(class).public => Hold::Owned,
                None if often && self.is_heavy(&ty, &mut FxHashSet::default()) => Hold::Counted,
                None => Hold::Owned,
            };
            if hold > self.classes.hold(class) {
                self.classes.update(class, |known| known.hold = hold);
                self.changed = self.changed.max(if self.classes.class(class).added {
                    Change::Slight
                } else {
                    Change::Thorough
                });
                self.sharing.extend(change.map(|(_, changed)| Sharing {
                    ty: ty.clone(),
                    copied: span,
                    changed: *changed,
                }));
            }
            // A copy of anything but a cell is, or may become, a copy of what it holds.
            if self.classes.hold(class) != Hold::Shared {
                let often = often && self.classes.hold(class) != Hold::Counted;
                for (child, ty) in children(self.program, self.classes, class, &ty) {
                    self.copy(child, &ty, time, often, span);
                }
            }
        }
    }

    /// Whether a copy takes time in proportion to some collection's size.
    fn is_heavy(&self, ty: &Type, seen: &mut FxHashSet<ModelId>) -> bool {
        ty.members().iter().any(|member| match member {
            Type::Array(_) | Type::Map(..) => true,
            Type::Model(model) if !model.is_builtin() && seen.insert(*model) => self.program
                [*model]
                .fields
                .iter()
                .any(|field| self.is_heavy(&field.ty, seen)),
            _ => false,
        })
    }
}

/// A model that contains itself other than through a collection needs a box on the way.
pub fn box_recursive(program: &Program, classes: &mut Classes) {
    let inline = |model: ModelId| {
        let members = program[model]
            .fields
            .iter()
            .flat_map(|field| field.ty.members());
        members.filter_map(|member| {
            if let Type::Model(inner) = member {
                Some(*inner)
            } else {
                None
            }
        })
    };
    for owner in (0..program.models.len() as u32)
        .map(ModelId)
        .filter(|model| !model.is_builtin())
    {
        for (position, field) in program[owner].fields.iter().enumerate() {
            for member in field.ty.members() {
                let Type::Model(start) = member else { continue };
                let mut seen = FxHashSet::from_iter([*start]);
                let mut pending = vec![*start];
                while let Some(model) = pending.pop() {
                    pending.extend(inline(model).filter(|inner| seen.insert(*inner)));
                }
                if seen.contains(&owner) {
                    let is_union = matches!(field.ty.core(), Type::Union(_));
                    let site = if is_union {
                        Site::Member(member.clone())
                    } else {
                        Site::Field(owner, position)
                    };
                    let class = classes.make(site, member);
                    classes.update(class, |known| known.hold = known.hold.max(Hold::Boxed));
                }
            }
        }
    }
}
