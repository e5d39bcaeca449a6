//! Picks each class's hold, from the copies and changes that the traces noted.

use rustc_hash::{FxHashMap, FxHashSet};

use super::Plan;
use super::calls::Period;
use super::explain::Sharing;
use super::shapes::{Hold, Node, Part, Shapes, Site, has_identity};
use crate::ir::{ModelId, Program, Type, VariableId};
use crate::span::Span;

/// A copy of a value, or a change to one.
#[derive(Debug, Clone)]
pub struct Event {
    pub node: Node,
    pub ty: Type,
    /// Absent in code that never runs, and for a copy that is gone before anything can change.
    pub period: Option<Period>,
    pub span: Span,
    pub often: bool,
    /// The variable whose own value it concerns.
    pub variable: Option<VariableId>,
}

#[derive(Debug, Default)]
pub struct Log {
    pub copies: Vec<Event>,
    pub mutations: Vec<Event>,
    /// Variables that are given new values.
    pub fresh: FxHashSet<VariableId>,
    /// Variables whose value may have another name.
    pub exposed: FxHashSet<VariableId>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Change {
    None,
    /// It leaves the rewrites so far valid.
    Slight,
    /// Some of the script's own values are held in another way.
    Thorough,
}

/// Gives the classes that were copied, and what changed.
pub fn choose(program: &Program, plan: &mut Plan) -> (FxHashSet<Node>, Change) {
    let logs: Vec<&Log> = plan.calls.order.iter().map(|id| &plan.functions[id].log).collect();
    let copied = logs.iter().flat_map(|log| &log.copies).filter_map(|copy| copy.variable);
    let exposed: FxHashSet<_> = logs.iter().flat_map(|log| log.exposed.iter().copied()).chain(copied).collect();
    let mut last_change: FxHashMap<Node, (usize, Span)> = FxHashMap::default();
    for log in &logs {
        for change in &log.mutations {
            // What is still being built has no second name to be seen through.
            let is_private = change.variable.is_some_and(|id| log.fresh.contains(&id) && !exposed.contains(&id));
            if let Some(period) = change.period.filter(|_| !is_private) {
                let last = last_change.entry(plan.shapes.root(change.node)).or_insert((period.last, change.span));
                if period.last > last.0 {
                    *last = (period.last, change.span);
                }
            }
        }
    }
    for (node, _, change) in plan.guests.classes(&plan.shapes) {
        last_change.extend(change.map(|span| (node, (usize::MAX, span))));
    }
    let mut chooser = Chooser {
        program,
        shapes: &mut plan.shapes,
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
            chooser.copy(copy.node, &copy.ty, time, often, copy.span);
        }
    }
    (chooser.earliest_copy.into_keys().collect(), chooser.changed)
}

struct Chooser<'a> {
    program: &'a Program,
    shapes: &'a mut Shapes,
    last_change: FxHashMap<Node, (usize, Span)>,
    earliest_copy: FxHashMap<Node, (usize, bool)>,
    sharing: &'a mut Vec<Sharing>,
    changed: Change,
}

impl Chooser<'_> {
    fn copy(&mut self, node: Node, ty: &Type, time: usize, often: bool, span: Span) {
        for (node, ty) in objects(self.shapes, node, ty) {
            let known = self.earliest_copy.get(&node).copied();
            let now = known.map_or((time, often), |known| (known.0.min(time), known.1 || often));
            if self.earliest_copy.insert(node, now) == Some(now) || self.shapes.class(node).pinned {
                continue;
            }
            let change = self.last_change.get(&node).filter(|(last, _)| *last >= time && time != usize::MAX);
            let hold = match change {
                Some(_) => Hold::Shared,
                None if self.shapes.hold(node) == Hold::Boxed => Hold::Counted,
                None if self.shapes.class(node).public => Hold::Owned,
                None if often && self.is_heavy(&ty, &mut FxHashSet::default()) => Hold::Counted,
                None => Hold::Owned,
            };
            if hold > self.shapes.hold(node) {
                self.shapes.update(node, |class| class.hold = hold);
                self.changed =
                    self.changed.max(if self.shapes.class(node).added { Change::Slight } else { Change::Thorough });
                self.sharing.extend(change.map(|(_, changed)| Sharing {
                    ty: ty.clone(),
                    copied: span,
                    changed: *changed,
                }));
            }
            // A copy of anything but a cell is, or may become, a copy of what it holds.
            if self.shapes.hold(node) != Hold::Shared {
                let often = often && self.shapes.hold(node) != Hold::Counted;
                for (child, ty) in children(self.program, self.shapes, node, &ty) {
                    self.copy(child, &ty, time, often, span);
                }
            }
        }
    }

    /// Whether a copy takes time in proportion to some collection's size.
    fn is_heavy(&self, ty: &Type, seen: &mut FxHashSet<ModelId>) -> bool {
        ty.members().iter().any(|member| match member {
            Type::Array(_) | Type::Map(..) => true,
            Type::Model(model) if !model.is_builtin() && seen.insert(*model) => {
                self.program[*model].fields.iter().any(|field| self.is_heavy(&field.ty, seen))
            }
            _ => false,
        })
    }
}

/// The classes that a value of this type can be of.
pub fn objects(shapes: &Shapes, node: Node, ty: &Type) -> Vec<(Node, Type)> {
    let core = ty.core();
    let class = |member: &Type| match core {
        Type::Union(_) => shapes.at(&Site::Member(member.clone())),
        _ => shapes.root(node),
    };
    let members = core.members().iter().filter(|member| has_identity(member));
    members.map(|member| (class(member), member.clone())).filter(|(node, _)| *node != Node::PLAIN).collect()
}

pub fn children(program: &Program, shapes: &Shapes, node: Node, ty: &Type) -> Vec<(Node, Type)> {
    match ty {
        Type::Model(model) => {
            let fields = program[*model].fields.iter().enumerate();
            fields.map(|(position, field)| (shapes.at(&Site::Field(*model, position)), field.ty.clone())).collect()
        }
        _ => ty.element().map(|element| (shapes.part(node, Part::Element), element.clone())).into_iter().collect(),
    }
}

/// A model that contains itself other than through a collection needs a box on the way.
pub fn box_recursive(program: &Program, shapes: &mut Shapes) {
    let inline = |model: ModelId| {
        let members = program[model].fields.iter().flat_map(|field| field.ty.members());
        members.filter_map(|member| if let Type::Model(inner) = member { Some(*inner) } else { None })
    };
    for owner in (0..program.models.len() as u32).map(ModelId).filter(|model| !model.is_builtin()) {
        for (position, field) in program[owner].fields.iter().enumerate() {
            for member in field.ty.members() {
                let Type::Model(start) = member else { continue };
                let (mut seen, mut pending) = (FxHashSet::from_iter([*start]), vec![*start]);
                while let Some(model) = pending.pop() {
                    pending.extend(inline(model).filter(|inner| seen.insert(*inner)));
                }
                if seen.contains(&owner) {
                    let is_union = matches!(field.ty.core(), Type::Union(_));
                    let site = if is_union { Site::Member(member.clone()) } else { Site::Field(owner, position) };
                    let node = shapes.make(site, member);
                    shapes.update(node, |class| class.hold = class.hold.max(Hold::Boxed));
                }
            }
        }
    }
}
