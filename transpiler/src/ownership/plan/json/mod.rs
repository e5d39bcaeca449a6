//! Keeps the script's own arrays, maps and instances references when they are put into parsed JSON.
//!
//! `doc["tags"] = tags` gives `Json::of(&tags)`, a copy, as long as no change could tell it from
//! `tags`. If one could, `tags` goes in a shared cell and the JSON gets `Json::link(tags.clone())`.
//! Where neither is right, it warns.

mod reach;
mod stale;

use rustc_hash::{FxHashMap, FxHashSet};

use self::reach::{Action, Key, Object, Reach};
use super::Plan;
use super::classes::{
    ClassId, Classes, Hold, Site, children, has_identity, may_hold_cells, objects,
};
use crate::builtins::Builtin;
use crate::diagnostic::Diagnostic;
use crate::ir::{Expr, ExprId, ExprKind, Program, Type};
use crate::span::Span;

/// The values that are put into JSON and stay there, by their place in the script and their type.
#[derive(Debug, Default)]
pub struct Guests {
    by_place: FxHashMap<(Span, Type), Guest>,
    stale_copies: Vec<Diagnostic>,
}

#[derive(Debug, Default)]
struct Guest {
    /// One for each specialisation of the function.
    operands: Vec<ExprId>,
    /// A change through the JSON that a link can pass on.
    change: Option<Span>,
    /// One with an element that the value cannot hold, after which the JSON goes on with a copy.
    misfit: Option<Span>,
    /// One that no link can pass on, such as further inside.
    lost_change: Option<Span>,
    /// A change of the copy that the value gives when the JSON is converted to a declared type.
    changed_copy: Option<Span>,
    /// Where an instance or an enum's member in it is shown as what it is in JSON.
    shown: Option<(Span, Type)>,
}

impl Guests {
    pub fn of(program: &Program) -> Guests {
        let mut spans = FxHashMap::default();
        let mut types = FxHashMap::default();
        let mut literals = FxHashSet::default();
        for function in &program.functions {
            function.body.each_expr(|expr| {
                if let ExprKind::Builtin(Builtin::ToJson, operands) = &expr.kind
                    && matches!(operands[0].kind, ExprKind::Array(_) | ExprKind::Map(_))
                {
                    literals.extend([expr.id, operands[0].id]);
                }
                if let ExprKind::Builtin(Builtin::ToJson, operands) = &expr.kind
                    && may_differ_from_copy(&operands[0])
                {
                    spans.insert(operands[0].id, operands[0].span);
                    types.insert(operands[0].id, operands[0].ty.clone());
                }
            });
        }
        let mut guests = Guests::default();
        if types.is_empty() && literals.is_empty() {
            return guests;
        }
        let reach = Reach::of(program, &types);
        guests.stale_copies = stale::warnings(program, &reach, &literals);
        let key = |operand: &ExprId| (spans[operand], types[operand].clone());
        let mut kept: Vec<ExprId> = reach.kept().into_iter().collect();
        kept.sort_unstable();
        for operand in kept {
            guests
                .by_place
                .entry(key(&operand))
                .or_default()
                .operands
                .push(operand);
        }
        for (objects, action, span) in &reach.uses {
            for object in objects {
                let is_typed = matches!(action, Action::ChangeTyped);
                let (operand, ty, is_whole) = match object {
                    Object::Copy(operand) if is_typed => (operand, &types[operand], false),
                    Object::Copy(_) => continue,
                    _ if is_typed => continue,
                    Object::Own(operand) => (operand, &types[operand], true),
                    Object::Inside(operand, ty) => (operand, ty, false),
                    Object::Parsed(..) | Object::Made(_) => continue,
                };
                if let Some(guest) = guests.by_place.get_mut(&key(operand)) {
                    guest.note(action, ty, is_whole, *span);
                }
            }
        }
        guests
    }

    pub fn is_at(&self, span: Span, ty: &Type) -> bool {
        !self.by_place.is_empty() && self.by_place.contains_key(&(span, ty.clone()))
    }

    fn get(&self, operand: &Expr) -> Option<&Guest> {
        self.by_place.get(&(operand.span, operand.ty.clone()))
    }

    /// The class of each that may be linked, with its type and a change that the JSON may pass on
    /// to it.
    pub fn classes<'a>(
        &'a self,
        classes: &'a Classes,
    ) -> impl Iterator<Item = (ClassId, &'a Type, Option<Span>)> {
        let linkable = self
            .by_place
            .iter()
            .filter(|(_, guest)| guest.lost_change.is_none());
        linkable.flat_map(move |((_, ty), guest)| {
            guest
                .operands
                .iter()
                .map(move |operand| (classes.at(&Site::Expr(*operand)), ty, guest.change))
        })
    }
}

impl Guest {
    fn note(&mut self, action: &Action, ty: &Type, is_whole: bool, span: Span) {
        match action {
            Action::Show => {
                let changed = ty.members().iter().find(|member| changes_kind(member));
                self.shown = self
                    .shown
                    .take()
                    .or(changed.map(|member| (span, member.clone())));
            }
            Action::ChangeTyped => {
                self.changed_copy.get_or_insert(span);
            }
            // These are faults.
            Action::Change(Key::Name(_), _) if matches!(ty, Type::Array(_)) => {}
            Action::Change(..) if !ty.members().iter().any(has_identity) => {}
            Action::Change(_, new) if is_whole && let Some(element) = linkable_element(ty) => {
                self.change.get_or_insert(span);
                self.misfit = self.misfit.or(new
                    .as_ref()
                    .filter(|new| !may_fit(new, element))
                    .map(|_| span));
            }
            Action::Change(..) => {
                self.lost_change.get_or_insert(span);
            }
        }
    }
}

impl Plan {
    /// Whether the JSON that this is put into becomes another name for it.
    pub fn is_linked(&self, program: &Program, operand: &Expr) -> bool {
        self.guests
            .get(operand)
            .is_some_and(|guest| guest.lost_change.is_none())
            && self.has_shared_part(program, self.classes.of(operand), &operand.ty)
    }

    /// Whether the JSON may be given an element that this cannot hold.
    pub fn may_be_outgrown(&self, operand: &Expr) -> bool {
        self.guests
            .get(operand)
            .is_some_and(|guest| guest.misfit.is_some())
    }

    /// The classes that parsed JSON has a name for, each with its type and whether it may be
    /// changed that way.
    pub fn links(&self, program: &Program) -> Vec<(ClassId, Type, bool)> {
        let linked = self
            .guests
            .classes(&self.classes)
            .filter(|(class, ty, _)| self.has_shared_part(program, *class, ty));
        linked
            .map(|(class, ty, change)| (class, ty.clone(), change.is_some()))
            .collect()
    }

    fn has_shared_part(&self, program: &Program, class: ClassId, ty: &Type) -> bool {
        classes_within(program, &self.classes, class, ty)
            .into_iter()
            .any(|class| self.classes.hold(class) == Hold::Shared)
    }
}

/// Says where a value in JSON will not behave as the script's own.
pub fn warnings(program: &Program, plan: &Plan) -> Vec<Diagnostic> {
    let mut warnings = plan.guests.stale_copies.clone();
    for ((span, ty), guest) in &plan.guests.by_place {
        let own = guest
            .operands
            .iter()
            .map(|operand| plan.classes.at(&Site::Expr(*operand)));
        let mut classes = own.flat_map(|class| classes_within(program, &plan.classes, class, ty));
        let has_other_name = classes.any(|class| plan.copied.contains(&class));
        if let Some(change) = guest.changed_copy.filter(|_| has_other_name) {
            let warning = Diagnostic::warning(*span, "in parsed JSON, a value comes back as a copy")
                .label("this becomes JSON, and is later converted to a declared type")
                .related(change, "this may change the copy, and not the value")
                .help("convert the parsed JSON first, as in `json.parse(text, T)`, so that the two have one type");
            warnings.push(warning);
        } else if let Some(change) = guest
            .lost_change
            .or(guest.misfit)
            .filter(|_| has_other_name)
        {
            let warning =
                Diagnostic::warning(*span, "the parsed JSON may get a copy of this value")
                    .label("a change to one will not be seen in the other")
                    .related(
                        change,
                        "it may be changed here, in a way that the value cannot follow",
                    )
                    .help(
                        "make that change through the value's own name, and the JSON will see it",
                    );
            warnings.push(warning);
        } else if let Some((place, shown)) = &guest.shown {
            let (message, help) = match shown {
                Type::Model(model) => (
                    format!("in parsed JSON, a `{}` is a map", program[*model].name),
                    "to keep the instance, put it and the JSON side by side in a map or a model of your own",
                ),
                Type::Enum(id) => (
                    format!("in parsed JSON, a `{}` is its value", program[*id].name),
                    "write `.value` if that is meant",
                ),
                _ => continue,
            };
            let warning = Diagnostic::warning(*span, message).label("it is put into the JSON here");
            warnings.push(
                warning
                    .related(*place, "and may be shown as that here")
                    .help(help),
            );
        }
    }
    warnings.sort_by(|one, other| (one.span, &one.message).cmp(&(other.span, &other.message)));
    warnings.dedup_by_key(|warning| warning.span);
    warnings
}

/// Whether the value may have another name, or be of a kind that JSON lacks.
fn may_differ_from_copy(value: &Expr) -> bool {
    match &value.kind {
        ExprKind::Array(items) => items.iter().any(may_differ_from_copy),
        ExprKind::Map(entries) => entries.iter().any(|(_, value)| may_differ_from_copy(value)),
        ExprKind::Widen(member) => may_differ_from_copy(member),
        _ => value
            .ty
            .members()
            .iter()
            .any(|member| has_identity(member) || changes_kind(member)),
    }
}

fn changes_kind(member: &Type) -> bool {
    matches!(member, Type::Enum(_)) || (matches!(member, Type::Model(_)) && has_identity(member))
}

/// The element of a container that a link can change. Converting one that has an identity would
/// lose that.
fn linkable_element(container: &Type) -> Option<&Type> {
    let element = match container {
        Type::Array(element) => element,
        Type::Map(key, element) if **key == Type::Str => element,
        _ => return None,
    };
    (**element == Type::Json || !may_hold_cells(element)).then_some(element)
}

/// Whether parsed JSON fits is found out as the program runs, as wherever it meets a type.
fn may_fit(new: &Type, element: &Type) -> bool {
    match new {
        _ if *element == Type::Json => true,
        Type::Json => *element != Type::Null,
        Type::Int if element.has(&Type::Float) => true,
        _ => element.includes(new),
    }
}

fn classes_within(
    program: &Program,
    classes: &Classes,
    class: ClassId,
    ty: &Type,
) -> FxHashSet<ClassId> {
    let mut found = FxHashSet::default();
    let mut pending = vec![(class, ty.clone())];
    while let Some((class, ty)) = pending.pop() {
        for (class, ty) in objects(classes, class, &ty) {
            if found.insert(class) {
                pending.extend(children(program, classes, class, &ty));
            }
        }
    }
    found
}
