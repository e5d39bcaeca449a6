//! Types while they are inferred. What is not known yet stands in a slot that only ever widens, and
//! a unit that has read a slot is checked again when it does.
//!
//! ```text
//! var best = null    the slot of `best` holds null
//! best = 3           and now `integer?`, so the first line is checked again
//! ```

mod agenda;
mod json;
mod lineage;
mod outline;
mod record;
mod signature;
mod slot;
mod unify;

use std::sync::Arc;

pub use agenda::{Agenda, UnitId};
pub use lineage::Lineage;
pub use outline::Outline;
use rustc_hash::{FxHashMap, FxHashSet};
pub use signature::{FunctionShape, Signature};
pub use slot::Slot;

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
    unions: Vec<Union>,
    interned_unions: FxHashMap<Arc<[Ty]>, Ty>,
    /// Pairs of which the first is known to be part of the second. It spares a search of a large
    /// union.
    parts: FxHashSet<(Ty, Ty)>,
    cells: Vec<slot::Cell>,
    fixed_slots: FxHashMap<Ty, Slot>,
    signatures: Vec<signature::Entry>,
    generations: Vec<lineage::Generation>,
    /// That of the slots which are opened now.
    pub lineage: Lineage,
    /// The slots that have been merged into others since this was last emptied. A signature counts
    /// as its signal.
    pub merged_away: Vec<Slot>,
    steps_left: u64,
    pub agenda: Agenda,
    /// Containers under different keys of a map, which differ only in what nothing has filled yet.
    neighbours: Vec<(Ty, Ty)>,
    /// Some key has been found to hold only some of its map's values.
    pub has_used_keys: bool,
}

struct Union {
    /// Sorted and distinct.
    members: Arc<[Ty]>,
    /// No member has a slot, so none can change its name or become one with another.
    is_plain: bool,
}

impl Types {
    pub fn new() -> Types {
        use Kind::*;
        let mut types = Types {
            steps_left: limits::INFERENCE_STEPS,
            ..Types::default()
        };
        let models = (0..LibraryType::RECORDS as u32).map(ModelId).map(Model);
        for kind in [Never, Null, Bool, Int, Float, Str, Json]
            .into_iter()
            .chain(models)
        {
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

    pub fn reset_step_limit(&mut self) {
        self.steps_left = limits::INFERENCE_STEPS;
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

    /// The one name of a type whose slots may have been merged with others. Only such names can be
    /// compared.
    pub fn canonical(&mut self, ty: Ty) -> Ty {
        let kind = match self.kind(ty) {
            Kind::Array(element) => Kind::Array(self.root(element)),
            Kind::Map(key, value) => Kind::Map(self.root(key), self.root(value)),
            Kind::Library(which, Some(argument)) => Kind::Library(which, Some(self.root(argument))),
            Kind::Function(signature) => Kind::Function(self.signature_root(signature)),
            Kind::Union(list) if !self.unions[list].is_plain => {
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
                let list = self.unions[list].members.clone();
                self.spend_steps(list.len());
                if self.is_plain(ty) {
                    return list.to_vec();
                }
                let mut members: Vec<Ty> =
                    list.iter().map(|&member| self.canonical(member)).collect();
                members.sort();
                members.dedup();
                members
            }
            _ => vec![self.canonical(ty)],
        }
    }

    /// The type of a value of any of these. JSON takes in what it can hold, and containers that
    /// Rust could not tell apart become one.
    pub fn union(&mut self, types: impl IntoIterator<Item = Ty>) -> Ty {
        let mut members = Vec::new();
        for ty in types {
            members.extend(self.members(ty));
        }
        self.absorb_into_json(&mut members, false);
        members.sort();
        members.dedup();
        let compounds: Vec<Ty> = members
            .iter()
            .copied()
            .filter(|&member| self.is_compound(member))
            .collect();
        for (position, &later) in compounds.iter().enumerate() {
            if let Some(&twin) = compounds[..position]
                .iter()
                .find(|&&earlier| self.identical(earlier, later))
            {
                self.unify(twin, later);
            }
        }
        let members = members
            .into_iter()
            .map(|member| self.canonical(member))
            .collect();
        self.listed(members)
    }

    pub fn or(&mut self, left: Ty, right: Ty) -> Ty {
        self.union([left, right])
    }

    pub fn has(&mut self, ty: Ty, member: Ty) -> bool {
        match self.kind(ty) {
            _ if self.is_compound(member) => {
                let member = self.canonical(member);
                self.members(ty).contains(&member)
            }
            Kind::Union(list) => self.unions[list].members.binary_search(&member).is_ok(),
            Kind::Never => false,
            _ => ty == member,
        }
    }

    pub fn includes(&mut self, ty: Ty, part: Ty) -> bool {
        match self.kind(part) {
            Kind::Never | Kind::Union(_) => self.without(part, ty) == Ty::NEVER,
            _ => self.has(ty, part),
        }
    }

    pub fn without(&mut self, ty: Ty, part: Ty) -> Ty {
        if ty == part || self.parts.contains(&(ty, part)) {
            return Ty::NEVER;
        }
        let mut members = self.members(ty);
        let removed = self.members(part);
        let count = members.len();
        // Both are sorted. From the back, little has to move, however many go.
        for member in removed.iter().rev() {
            if let Ok(position) = members.binary_search(member) {
                members.remove(position);
            }
        }
        let rest = if members.len() == count {
            self.canonical(ty)
        } else {
            self.sorted(members)
        };
        self.parts.insert((rest, ty));
        rest
    }

    pub fn common(&mut self, ty: Ty, other: Ty) -> Ty {
        let foreign = self.without(other, ty);
        self.without(other, foreign)
    }

    pub fn member_count(&mut self, ty: Ty) -> usize {
        match self.kind(ty) {
            Kind::Union(list) if self.unions[list].is_plain => self.unions[list].members.len(),
            _ => self.members(ty).len(),
        }
    }

    /// Whether no member has a slot.
    pub fn is_plain(&self, ty: Ty) -> bool {
        match self.kind(ty) {
            Kind::Union(list) => self.unions[list].is_plain,
            _ => !self.is_compound(ty),
        }
    }

    pub fn filter(&mut self, ty: Ty, keep: impl Fn(Ty, Kind) -> bool) -> Ty {
        let mut members = self.members(ty);
        members.retain(|&member| keep(member, self.kind(member)));
        self.listed(members)
    }

    pub fn is_union(&mut self, ty: Ty) -> bool {
        matches!(self.kind(ty), Kind::Union(_)) && self.member_count(ty) > 1
    }

    /// Whether it has slots inside.
    pub fn is_compound(&self, ty: Ty) -> bool {
        matches!(
            self.kind(ty),
            Kind::Array(_) | Kind::Map(..) | Kind::Function(_) | Kind::Library(_, Some(_))
        )
    }

    /// Exactly these members, none of which is a union.
    pub fn listed(&mut self, mut members: Vec<Ty>) -> Ty {
        members.sort();
        members.dedup();
        self.sorted(members)
    }

    fn sorted(&mut self, members: Vec<Ty>) -> Ty {
        match members[..] {
            [] => return Ty::NEVER,
            [only] => return only,
            _ => {}
        }
        if let Some(&ty) = self.interned_unions.get(&members[..]) {
            return ty;
        }
        let list: Arc<[Ty]> = members.into();
        let is_plain = !list.iter().any(|&member| self.is_compound(member));
        self.unions.push(Union {
            members: list.clone(),
            is_plain,
        });
        let ty = self.intern(Kind::Union(self.unions.len() - 1));
        self.interned_unions.insert(list, ty);
        ty
    }
}
