//! Finds where each variable is still needed: which takes can be moves, and which aliases Rust
//! would refuse.
//!
//! Script: `team.push(ada)`, with no later use of `ada`.
//! Result: a move. With a later use it is a copy, which is noted for `holds`.

use rustc_hash::{FxHashMap, FxHashSet};

use super::trace::{Access, Event, Fix, Segment, Trace};
use crate::ir::VariableId;
use crate::ownership::plan::Plan;
use crate::ownership::plan::places::{Place, Step};

type Variables = FxHashSet<VariableId>;

/// What an alias borrows as Rust sees it, and the exact place that it names, if that is known.
struct Borrow {
    alias: VariableId,
    borrowed: Place,
    named: Option<Place>,
}

pub fn check(plan: &Plan, trace: &mut Trace) {
    let segments = std::mem::take(&mut trace.segments);
    let ancestors: FxHashMap<_, _> = trace
        .sources
        .keys()
        .map(|alias| (*alias, ancestors(trace, *alias)))
        .collect();
    let mut borrows: FxHashMap<VariableId, Vec<Borrow>> = FxHashMap::default();
    for alias in ancestors
        .keys()
        .copied()
        .filter(|alias| !trace.items.contains(alias))
    {
        let mut found = Vec::new();
        resolve(
            plan,
            trace,
            alias,
            Some(Vec::new()),
            &mut Variables::default(),
            &mut found,
        );
        let is_younger = |root: &VariableId| trace.declared.get(root) > trace.declared.get(&alias);
        let outlives = found.iter().any(|(place, _)| is_younger(&place.root))
            || ancestors[&alias]
                .iter()
                .any(|root| trace.fleeting.contains(root) && is_younger(root));
        if outlives {
            trace.fixes.insert(Fix::Own(alias));
        }
        for (borrowed, named) in found {
            borrows.entry(borrowed.root).or_default().push(Borrow {
                alias,
                borrowed,
                named,
            });
        }
    }

    let step = |event: &Event, live: &mut Variables| match event {
        Event::Declare { variable, .. } => _ = live.remove(variable),
        Event::Access(place, Access::Replace) if is_own_slot(plan, trace, place) => {
            live.remove(&place.root);
        }
        Event::Access(Place { root: used, .. }, _) | Event::Keep(used) => {
            live.insert(*used);
            // What a cursor names is kept alive by the conflicts below instead: it may not be
            // declared yet.
            let roots = ancestors.get(used).into_iter().flatten();
            live.extend(roots.filter(|root| trace.declared.get(root) < trace.declared.get(used)));
        }
        Event::Echo(..) | Event::Take(_) => {}
    };
    let mut refused = Variables::default();
    let mut displaced = Variables::default();
    let mut moves = Vec::new();
    let mut copies = Vec::new();
    let mut fixes = Vec::new();
    backwards(&segments, step, |event, live| {
        let declared;
        let (place, access) = match event {
            Event::Take(take) => {
                if live.contains(&take.place.root) {
                    fixes.extend(take.borrowers.iter().copied().map(Fix::Borrow));
                    copies.push(take.copy.clone());
                } else if take.movable {
                    moves.push((take.id, take.place.root));
                }
                return;
            }
            Event::Keep(_) => return,
            Event::Declare { variable, .. } => {
                declared = Place::whole(*variable);
                (&declared, Access::Replace)
            }
            Event::Access(place, access) | Event::Echo(place, access) => (place, *access),
        };
        for borrow in borrows
            .get(&place.root)
            .into_iter()
            .flatten()
            .filter(|borrow| live.contains(&borrow.alias))
        {
            let is_exclusive =
                access != Access::Read || trace.usage.changed.contains(&borrow.alias);
            if is_exclusive && !matches!(event, Event::Echo(..)) && borrow.borrowed.overlaps(place)
            {
                refused.insert(borrow.alias);
            }
            let displaces = match (
                access,
                borrow.named.as_ref().map(|named| place.depth_to(named)),
            ) {
                (_, None) => true,
                (Access::Read, _) | (_, Some(None)) => false,
                (Access::Change, Some(Some(depth))) => borrow
                    .named
                    .as_ref()
                    .is_some_and(|named| trace.usage.effects.may_displace(named, depth)),
                (Access::Replace | Access::Update, Some(Some(_))) => true,
            };
            if displaces {
                displaced.insert(borrow.alias);
            }
        }
    });
    for &alias in &refused {
        // An alias of an alias waits to see what becomes of that one.
        if !plan.is_assigned(alias)
            && ancestors[&alias]
                .iter()
                .any(|ancestor| refused.contains(ancestor))
        {
            continue;
        }
        let is_fixed = !displaced.contains(&alias)
            && !plan.is_assigned(alias)
            && !plan.captures.captured.contains(&alias);
        fixes.push(if is_fixed && trace.substitutable.contains(&alias) {
            Fix::Substitute(alias)
        } else {
            Fix::Own(alias)
        });
    }
    trace.fixes.extend(fixes);
    trace.usage.moves.extend(moves);
    trace.usage.log.copies.extend(copies);
    if trace.fixes.is_empty() {
        find_dead_stores(plan, trace, &segments);
        find_mutable(plan, trace, &segments);
    }
}

/// Whether writing there gives the variable itself a new value, as opposed to writing through a
/// reference.
fn is_own_slot(plan: &Plan, trace: &Trace, place: &Place) -> bool {
    place.path.is_empty()
        && trace.declared.contains_key(&place.root)
        && !plan.lent.contains(&place.root)
}

fn ancestors(trace: &Trace, alias: VariableId) -> Variables {
    let mut found = Variables::default();
    let mut pending = vec![alias];
    while let Some(next) = pending.pop() {
        let roots = trace
            .sources
            .get(&next)
            .into_iter()
            .flatten()
            .map(|source| source.root);
        pending.extend(roots.filter(|root| found.insert(*root)));
    }
    found
}

/// A shared reference can be copied, so what is reached through one borrows what that one does.
fn resolve(
    plan: &Plan,
    trace: &Trace,
    alias: VariableId,
    rest: Option<Vec<Step>>,
    seen: &mut Variables,
    found: &mut Vec<(Place, Option<Place>)>,
) {
    if !seen.insert(alias) {
        return;
    }
    let rest = rest.filter(|_| !plan.is_assigned(alias));
    for source in trace.sources.get(&alias).into_iter().flatten() {
        let path = rest
            .as_ref()
            .map(|rest| [source.path.as_slice(), rest].concat());
        let is_local_alias =
            plan.aliases.contains(&source.root) && trace.declared.contains_key(&source.root);
        if is_local_alias && !trace.usage.changed.contains(&source.root) {
            resolve(plan, trace, source.root, path, seen, found);
        } else {
            found.push((
                source.clone(),
                path.map(|path| Place {
                    root: source.root,
                    path,
                }),
            ));
        }
    }
}

fn find_dead_stores(plan: &Plan, trace: &mut Trace, segments: &[Segment]) {
    let is_store = |place: &Place, access: Access| {
        matches!(access, Access::Replace | Access::Update)
            && trace.declared.contains_key(&place.root)
            && (is_own_slot(plan, trace, place)
                || (place.has_only_fields() && !plan.is_borrowed(place.root)))
    };
    let step = |event: &Event, live: &mut Variables| match event {
        Event::Declare { variable, .. } => _ = live.remove(variable),
        Event::Access(place, Access::Replace) if is_own_slot(plan, trace, place) => {
            live.remove(&place.root);
        }
        Event::Access(place, access) if !is_store(place, *access) => _ = live.insert(place.root),
        _ => {}
    };
    let mut found = false;
    backwards(segments, step, |event, live| {
        let stored = match event {
            Event::Declare {
                variable,
                has_value: true,
            } => *variable,
            Event::Access(place, access) if is_store(place, *access) => place.root,
            _ => return,
        };
        found |= !live.contains(&stored) && trace.usage.read.contains(&stored);
    });
    trace.usage.has_dead_store = found;
}

/// A variable that is declared without a value and then gets one once needs no `mut`.
fn find_mutable(plan: &Plan, trace: &mut Trace, segments: &[Segment]) {
    let events = segments.iter().flat_map(|segment| &segment.events);
    let mut late: Variables = events
        .filter_map(|event| match event {
            Event::Declare {
                variable,
                has_value: false,
            } => Some(*variable),
            _ => None,
        })
        .collect();
    if !late.is_empty() {
        let candidates = late.clone();
        let step = |event: &Event, assigned_later: &mut Variables| match event {
            Event::Declare { variable, .. } => drop(assigned_later.remove(variable)),
            Event::Access(place, access)
                if *access != Access::Read && candidates.contains(&place.root) =>
            {
                assigned_later.insert(place.root);
            }
            _ => {}
        };
        backwards(segments, step, |event, assigned_later| {
            if let Event::Access(place, Access::Replace) = event
                && assigned_later.contains(&place.root)
            {
                late.remove(&place.root);
            }
        });
    }
    let needs_mut = |variable: &&VariableId| {
        !late.contains(variable)
            && trace.declared.contains_key(variable)
            && !plan.is_borrowed(**variable)
    };
    let mutable: Vec<VariableId> = trace
        .usage
        .changed
        .iter()
        .filter(needs_mut)
        .copied()
        .collect();
    trace.usage.mutable.extend(mutable);
}

/// Solves a backward data flow, then shows each event with the set that holds just after it.
fn backwards(
    segments: &[Segment],
    step: impl Fn(&Event, &mut Variables),
    mut see: impl FnMut(&Event, &Variables),
) {
    let mut at_start = vec![Variables::default(); segments.len()];
    let at_end = |at_start: &[Variables], segment: &Segment| {
        let mut set = segment
            .next
            .first()
            .map(|first| at_start[*first].clone())
            .unwrap_or_default();
        segment
            .next
            .iter()
            .skip(1)
            .for_each(|next| set.extend(&at_start[*next]));
        set
    };
    let mut before = vec![Vec::new(); segments.len()];
    for (position, segment) in segments.iter().enumerate() {
        segment
            .next
            .iter()
            .for_each(|next| before[*next].push(position));
    }
    let mut pending: std::collections::BTreeSet<usize> = (0..segments.len()).collect();
    while let Some(position) = pending.pop_last() {
        let mut set = at_end(&at_start, &segments[position]);
        segments[position]
            .events
            .iter()
            .rev()
            .for_each(|event| step(event, &mut set));
        if set.len() != at_start[position].len() {
            at_start[position] = set;
            pending.extend(&before[position]);
        }
    }
    for segment in segments {
        let mut set = at_end(&at_start, segment);
        for event in segment.events.iter().rev() {
            see(event, &set);
            step(event, &mut set);
        }
    }
}
