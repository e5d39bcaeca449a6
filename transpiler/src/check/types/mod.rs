//! Types while they are inferred. What is not known yet stands in a slot that only ever widens, and a unit that has
//! read a slot is checked again when it does.

mod json;
mod lineage;
mod outline;
mod record;
mod signature;
mod slot;
mod unify;

use std::collections::VecDeque;
use std::sync::Arc;

pub use lineage::Lineage;
pub use outline::Outline;
pub use record::Reading;
use rustc_hash::FxHashMap;
pub use signature::{Shape, Signature};
pub use slot::Slot;

use super::unit::UnitId;
use crate::builtins::LibraryType;
use crate::ir::{EnumId, ModelId};
use crate::limits;

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Ty(pub u32);

impl Ty {
    /// Nothing has flowed here: no such value exists, as far as is known.
    pub const NEVER: Ty = Ty(0);
    pub const NULL: Ty = Ty(1);
    pub const BOOL: Ty = Ty(2);
    pub const INT: Ty = Ty(3);
    pub const FLOAT: Ty = Ty(4);
    pub const STR: Ty = Ty(5);
    pub const JSON: Ty = Ty(6);
    pub const ERROR: Ty = Ty(7);

    pub fn is_number(self) -> bool {
        self == Ty::INT || self == Ty::FLOAT
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Kind {
    Never,
    Null,
    Bool,
    Int,
    Float,
    Str,
    Json,
    /// A library type that is no record, with what it holds if it is generic.
    Library(LibraryType, Option<Slot>),
    Model(ModelId),
    Enum(EnumId),
    Array(Slot),
    Map(Slot, Slot),
    Function(Signature),
    /// A position in `Types::unions`.
    Union(usize),
}

#[derive(Default)]
pub struct Types {
    kinds: Vec<Kind>,
    interned: FxHashMap<Kind, Ty>,
    unions: Vec<Arc<[Ty]>>,
    interned_unions: FxHashMap<Arc<[Ty]>, Ty>,
    cells: Vec<slot::Cell>,
    fixed_slots: FxHashMap<Ty, Slot>,
    signatures: Vec<signature::Entry>,
    links: Vec<lineage::Link>,
    /// That of the slots which are opened now.
    pub lineage: Lineage,
    /// The slots that have been merged into others since this was last emptied. A signature counts as its signal.
    pub merged_away: Vec<Slot>,
    steps_left: u64,
    pub agenda: Agenda,
    pub reading: Reading,
    /// Some key has been found to hold only some of its map's values.
    pub has_used_keys: bool,
}

/// The units that have to be checked, or checked again.
#[derive(Default)]
pub struct Agenda {
    /// The unit on whose behalf slots are read.
    pub reader: UnitId,
    stale: Vec<bool>,
    queue: VecDeque<UnitId>,
}

impl Agenda {
    pub fn wake(&mut self, unit: UnitId) {
        if self.stale.len() <= unit.index() {
            self.stale.resize(unit.index() + 1, false);
        }
        if !std::mem::replace(&mut self.stale[unit.index()], true) {
            self.queue.push_back(unit);
        }
    }

    /// Whether the unit had to be checked. From now on it does not.
    pub fn take(&mut self, unit: UnitId) -> bool {
        self.stale.get_mut(unit.index()).is_some_and(std::mem::take)
    }

    pub fn pop(&mut self) -> Option<UnitId> {
        self.queue.pop_front()
    }
}

impl Types {
    pub fn new() -> Types {
        use Kind::*;
        let mut types = Types { steps_left: limits::INFERENCE_STEPS, ..Types::default() };
        let models = (0..LibraryType::RECORDS as u32).map(ModelId).map(Model);
        for kind in [Never, Null, Bool, Int, Float, Str, Json].into_iter().chain(models) {
            types.intern(kind);
        }
        types
    }

    /// There is this much more script to check.
    pub fn allow_steps_for(&mut self, bytes: usize) {
        if !self.is_out_of_steps() {
            self.steps_left += bytes as u64 * limits::INFERENCE_STEPS_PER_BYTE;
        }
    }

    /// From then on no answer can be trusted, and inference must stop.
    pub fn is_out_of_steps(&self) -> bool {
        self.steps_left == 0
    }

    pub fn lift_step_limit(&mut self) {
        self.steps_left = u64::MAX;
    }

    pub fn spend_steps(&mut self, steps: usize) {
        self.steps_left = self.steps_left.saturating_sub(steps as u64);
    }

    pub fn intern(&mut self, kind: Kind) -> Ty {
        *self.interned.entry(kind).or_insert_with(|| {
            self.kinds.push(kind);
            Ty(self.kinds.len() as u32 - 1)
        })
    }

    pub fn kind(&self, ty: Ty) -> Kind {
        self.kinds[ty.0 as usize]
    }

    pub fn array_of(&mut self, element: Ty) -> Ty {
        let element = self.fixed(element);
        self.intern(Kind::Array(element))
    }

    pub fn map_of(&mut self, key: Ty, value: Ty) -> Ty {
        let kind = Kind::Map(self.fixed(key), self.fixed(value));
        self.intern(kind)
    }

    /// The one name of a type whose slots may have been merged with others. Only such names can be compared.
    pub fn canonical(&mut self, ty: Ty) -> Ty {
        let kind = match self.kind(ty) {
            Kind::Array(element) => Kind::Array(self.root(element)),
            Kind::Map(key, value) => Kind::Map(self.root(key), self.root(value)),
            Kind::Library(which, Some(argument)) => Kind::Library(which, Some(self.root(argument))),
            Kind::Function(signature) => Kind::Function(self.signature_root(signature)),
            Kind::Union(list) if self.unions[list].iter().any(|&member| self.is_compound(member)) => {
                let members = self.members(ty);
                return self.listed(members);
            }
            _ => return ty,
        };
        self.intern(kind)
    }

    pub fn same(&mut self, left: Ty, right: Ty) -> bool {
        left == right || self.canonical(left) == self.canonical(right)
    }

    /// Canonical, sorted and distinct.
    pub fn members(&mut self, ty: Ty) -> Vec<Ty> {
        match self.kind(ty) {
            Kind::Never => Vec::new(),
            Kind::Union(list) => {
                let list = self.unions[list].clone();
                self.spend_steps(list.len());
                let mut members: Vec<Ty> = list.iter().map(|&member| self.canonical(member)).collect();
                members.sort();
                members.dedup();
                members
            }
            _ => vec![self.canonical(ty)],
        }
    }

    /// The type of a value of any of these. JSON takes in what it can hold, and containers that Rust could not tell
    /// apart become one.
    pub fn union(&mut self, types: impl IntoIterator<Item = Ty>) -> Ty {
        let mut members = Vec::new();
        for ty in types {
            members.extend(self.members(ty));
        }
        self.absorb_into_json(&mut members, false);
        members.sort();
        members.dedup();
        let compounds: Vec<Ty> = members.iter().copied().filter(|&member| self.is_compound(member)).collect();
        for (position, &later) in compounds.iter().enumerate() {
            if let Some(&twin) = compounds[..position].iter().find(|&&earlier| self.identical(earlier, later)) {
                self.unify(twin, later);
            }
        }
        let members = members.into_iter().map(|member| self.canonical(member)).collect();
        self.listed(members)
    }

    pub fn or(&mut self, left: Ty, right: Ty) -> Ty {
        self.union([left, right])
    }

    pub fn has(&mut self, ty: Ty, member: Ty) -> bool {
        let member = self.canonical(member);
        self.members(ty).contains(&member)
    }

    pub fn includes(&mut self, ty: Ty, part: Ty) -> bool {
        let members = self.members(ty);
        self.members(part).iter().all(|member| members.contains(member))
    }

    pub fn without(&mut self, ty: Ty, part: Ty) -> Ty {
        let removed = self.members(part);
        self.filter(ty, |member, _| !removed.contains(&member))
    }

    pub fn common(&mut self, ty: Ty, other: Ty) -> Ty {
        let kept = self.members(other);
        self.filter(ty, |member, _| kept.contains(&member))
    }

    pub fn filter(&mut self, ty: Ty, keep: impl Fn(Ty, Kind) -> bool) -> Ty {
        let mut members = self.members(ty);
        members.retain(|&member| keep(member, self.kind(member)));
        self.listed(members)
    }

    pub fn is_union(&mut self, ty: Ty) -> bool {
        matches!(self.kind(ty), Kind::Union(_)) && self.members(ty).len() > 1
    }

    /// Whether it has slots inside.
    pub fn is_compound(&self, ty: Ty) -> bool {
        matches!(self.kind(ty), Kind::Array(_) | Kind::Map(..) | Kind::Function(_) | Kind::Library(_, Some(_)))
    }

    /// Exactly these members, none of which is a union.
    pub fn listed(&mut self, mut members: Vec<Ty>) -> Ty {
        members.sort();
        members.dedup();
        match members[..] {
            [] => return Ty::NEVER,
            [only] => return only,
            _ => {}
        }
        if let Some(&ty) = self.interned_unions.get(&members[..]) {
            return ty;
        }
        let list: Arc<[Ty]> = members.into();
        self.unions.push(list.clone());
        let ty = self.intern(Kind::Union(self.unions.len() - 1));
        self.interned_unions.insert(list, ty);
        ty
    }
}
