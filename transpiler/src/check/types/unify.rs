//! Containers and functions are invariant, so two that meet must become one type. This decides
//! whether they can.

use rustc_hash::FxHashSet;

use super::record::Holder;
use super::{Kind, Slot, Ty, Types};

/// How alike the contents of two types have to be.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Likeness {
    /// The same in Rust, as things stand.
    Identical,
    /// The same, but for what nothing has filled yet.
    Alike,
    /// All that an inferred one holds fits a declared one.
    Compatible,
    /// What does not fit came in a union with what does, and gets a warning where it flows in.
    Tolerable,
}

/// Pairs of slots that are taken to match, which ends the comparison of types that contain
/// themselves.
type Assumed = FxHashSet<(Slot, Slot)>;

impl Types {
    pub fn unify(&mut self, left: Ty, right: Ty) {
        match (self.kind(left), self.kind(right)) {
            (Kind::Array(left), Kind::Array(right))
            | (Kind::Library(_, Some(left)), Kind::Library(_, Some(right))) => {
                self.merge(left, right)
            }
            (Kind::Map(left_key, left), Kind::Map(right_key, right)) => {
                self.merge(left_key, right_key);
                self.merge(left, right);
            }
            (Kind::Function(left), Kind::Function(right)) => self.merge_signatures(left, right),
            _ => {}
        }
    }

    /// Lets what one container holds flow into another of its kind.
    pub fn fill_like(&mut self, empty: Ty, filled: Ty) {
        let pairs = match (self.kind(empty), self.kind(filled)) {
            (Kind::Array(ours), Kind::Array(theirs)) => vec![(ours, theirs)],
            (Kind::Map(our_keys, ours), Kind::Map(their_keys, theirs)) => {
                vec![(our_keys, their_keys), (ours, theirs)]
            }
            _ => Vec::new(),
        };
        for (ours, theirs) in pairs {
            let contents = self.peek(theirs);
            self.flow(ours, contents);
        }
    }

    /// The one of `candidates` that a container or function can best be made one with.
    pub fn partner(&mut self, member: Ty, candidates: &[Ty]) -> Option<Ty> {
        if !self.is_compound(member) {
            return None;
        }
        [
            Likeness::Identical,
            Likeness::Alike,
            Likeness::Compatible,
            Likeness::Tolerable,
        ]
        .into_iter()
        .find_map(|how| {
            candidates
                .iter()
                .copied()
                .find(|&other| self.matches(member, other, how, &mut Assumed::default()))
        })
    }

    pub(super) fn identical(&mut self, left: Ty, right: Ty) -> bool {
        self.matches(left, right, Likeness::Identical, &mut Assumed::default())
    }

    /// Whether two types differ only in what nothing has filled yet.
    pub fn alike(&mut self, left: Ty, right: Ty) -> bool {
        let left = self.members(left);
        let right = self.members(right);
        self.pair_up(&left, &right, Likeness::Alike, &mut Assumed::default())
    }

    /// Whether two containers that flow into one slot become one type, rather than members of a
    /// union.
    pub(super) fn belong_together(&mut self, left: Ty, right: Ty, holder: Holder) -> bool {
        if !self.is_compound(left) || !self.is_compound(right) {
            return false;
        }
        if self.matches(left, right, Likeness::Alike, &mut Assumed::default()) {
            // What is empty under one key may yet be filled with something else than what another
            // key holds.
            let is_function = matches!(self.kind(left), Kind::Function(_));
            let waits = holder == Holder::Record && !is_function && !self.identical(left, right);
            self.neighbours.extend(waits.then_some((left, right)));
            return !waits;
        }
        let are_related = match (self.kind(left), self.kind(right)) {
            (Kind::Function(_), Kind::Function(_)) => true,
            _ if holder != Holder::Plain
                || self.is_inside(left, right)
                || self.is_inside(right, left) =>
            {
                false
            }
            (Kind::Array(left), Kind::Array(right)) => {
                let left = self.received(left);
                let right = self.received(right);
                left.iter()
                    .any(|&one| right.iter().any(|&other| self.are_kin(one, other)))
            }
            _ => true,
        };
        are_related && self.matches(left, right, Likeness::Compatible, &mut Assumed::default())
    }

    /// Whether two arrays that are stored under one key of a map become one type. Integers do not
    /// become floats so.
    pub(super) fn are_one_list(&mut self, left: Ty, right: Ty) -> bool {
        let (Kind::Array(ours), Kind::Array(theirs)) = (self.kind(left), self.kind(right)) else {
            return false;
        };
        let ours = self.received(ours);
        let theirs = self.received(theirs);
        let has_numbers = |members: &[Ty]| members.iter().any(|member| member.is_number());
        let are_numbers = has_numbers(&ours) && has_numbers(&theirs);
        !are_numbers
            && !self.is_inside(left, right)
            && !self.is_inside(right, left)
            && self.matches(left, right, Likeness::Compatible, &mut Assumed::default())
    }

    /// Making a container one with another that holds it would give a type that contains itself.
    fn is_inside(&mut self, inner: Ty, outer: Ty) -> bool {
        let contents = |ty| match self.kind(ty) {
            Kind::Array(contents) | Kind::Map(_, contents) => Some(contents),
            _ => None,
        };
        let (Some(inner), Some(outer)) = (contents(inner), contents(outer)) else {
            return false;
        };
        let inner = self.root(inner);
        self.reaches(outer, inner, &mut FxHashSet::default())
    }

    fn are_kin(&self, left: Ty, right: Ty) -> bool {
        let is_loose = |ty| ty == Ty::NULL || ty == Ty::JSON;
        let same_kind =
            std::mem::discriminant(&self.kind(left)) == std::mem::discriminant(&self.kind(right));
        same_kind || (left.is_number() && right.is_number()) || is_loose(left) || is_loose(right)
    }

    fn matches(&mut self, left: Ty, right: Ty, how: Likeness, assumed: &mut Assumed) -> bool {
        self.spend_steps(1);
        match (self.kind(left), self.kind(right)) {
            _ if left == right => true,
            _ if self.is_out_of_steps() => false,
            (Kind::Array(left), Kind::Array(right)) => {
                self.slots_match(left, right, Ty::NULL, how, assumed)
            }
            (Kind::Library(one, Some(left)), Kind::Library(other, Some(right))) => {
                one == other && self.slots_match(left, right, Ty::NULL, how, assumed)
            }
            (Kind::Map(left_key, left), Kind::Map(right_key, right)) => {
                self.slots_match(left_key, right_key, Ty::STR, how, assumed)
                    && self.slots_match(left, right, Ty::NULL, how, assumed)
            }
            (Kind::Function(left), Kind::Function(right)) => {
                let left = self.shape(left);
                let right = self.shape(right);
                let counts = [&left, &right].map(|shape| shape.params.as_ref().map(Vec::len));
                let counts_agree = match counts {
                    _ if how == Likeness::Identical => {
                        counts[0].unwrap_or(0) == counts[1].unwrap_or(0)
                    }
                    [Some(one), Some(other)] => left.required.max(right.required) <= one.min(other),
                    _ => true,
                };
                // A parameter that does not quite fit is left to an adapter.
                let how = if how == Likeness::Tolerable {
                    Likeness::Compatible
                } else {
                    how
                };
                let mut params = left
                    .params
                    .into_iter()
                    .flatten()
                    .zip(right.params.into_iter().flatten());
                counts_agree
                    && params
                        .all(|(left, right)| self.slots_match(left, right, Ty::NULL, how, assumed))
                    && self.slots_match(left.result, right.result, Ty::NULL, how, assumed)
            }
            _ => false,
        }
    }

    /// `filler` is what an empty slot is in Rust.
    fn slots_match(
        &mut self,
        left: Slot,
        right: Slot,
        filler: Ty,
        how: Likeness,
        assumed: &mut Assumed,
    ) -> bool {
        let pair = (self.root(left), self.root(right));
        if pair.0 == pair.1 || !assumed.insert(pair) {
            return true;
        }
        let ours = self.received(left);
        let theirs = self.received(right);
        let verdict = match (how, self.is_open(left), self.is_open(right)) {
            (Likeness::Identical, ..) => {
                let [ours, theirs] =
                    [ours, theirs].map(|list| if list.is_empty() { vec![filler] } else { list });
                self.pair_up(&ours, &theirs, how, assumed)
            }
            (Likeness::Alike, true, _) if ours.is_empty() => {
                !self.reaches(right, pair.0, &mut FxHashSet::default())
            }
            (Likeness::Alike, _, true) if theirs.is_empty() => {
                !self.reaches(left, pair.1, &mut FxHashSet::default())
            }
            (Likeness::Alike, ..) | (_, false, false) => self.pair_up(&ours, &theirs, how, assumed),
            (_, true, true) => true,
            (_, true, false) => self.holds(&theirs, left, how, assumed),
            (_, false, true) => self.holds(&ours, right, how, assumed),
        };
        if !verdict {
            assumed.remove(&pair);
        }
        verdict
    }

    fn pair_up(&mut self, left: &[Ty], right: &[Ty], how: Likeness, assumed: &mut Assumed) -> bool {
        let mut unpaired = right.to_vec();
        left.len() == right.len()
            && left.iter().all(|&one| {
                let position = unpaired
                    .iter()
                    .position(|&other| self.matches(one, other, how, assumed));
                position
                    .map(|position| unpaired.swap_remove(position))
                    .is_some()
            })
    }

    fn holds(&mut self, declared: &[Ty], slot: Slot, how: Likeness, assumed: &mut Assumed) -> bool {
        let inferred = self.received(slot);
        let certain = self.certain(slot);
        let mut fits = |&member: &Ty| {
            member == Ty::JSON
                || declared.contains(&Ty::JSON)
                || (member == Ty::INT && declared.contains(&Ty::FLOAT))
                || declared
                    .iter()
                    .any(|&other| self.matches(member, other, how, assumed))
        };
        if how == Likeness::Tolerable && !inferred.is_empty() {
            inferred.iter().any(&mut fits) && certain.iter().all(fits)
        } else {
            inferred.iter().all(fits)
        }
    }

    fn reaches(&mut self, from: Slot, goal: Slot, seen: &mut FxHashSet<Slot>) -> bool {
        let from = self.root(from);
        self.spend_steps(1);
        from == goal
            || (seen.insert(from)
                && self
                    .received(from)
                    .into_iter()
                    .any(|member| match self.kind(member) {
                        Kind::Array(inner)
                        | Kind::Map(_, inner)
                        | Kind::Library(_, Some(inner)) => self.reaches(inner, goal, seen),
                        _ => false,
                    }))
    }
}
