//! Slots: the type of a variable, a result or a container's contents, joined from all that flows
//! into it.

use super::UnitId;
use super::record::Record;
use super::{Lineage, Ty, Types};
use crate::span::Span;

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Slot(u32);

pub(super) struct Cell {
    parent: Slot,
    mode: Mode,
    received: Ty,
    /// The members that came on their own rather than in a union.
    certain: Vec<Ty>,
    /// Integers stay integers beside floats.
    mixes_numbers: bool,
    /// A map's values, which often are a record's fields and have nothing to do with one another.
    record: Option<Box<Record>>,
    readers: Vec<UnitId>,
    origin: Option<Span>,
    lineage: Lineage,
    /// For the contents of a bare `array` or `map`: the flag that says that JSON was given to it.
    json_flag: Option<Slot>,
    /// It is read from JSON or stored as JSON, where an instance is a map like any other.
    is_all_json: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Mode {
    Open,
    /// Written in an annotation, and shared by all that are written alike.
    Fixed,
    /// Takes no flows, but its owner may replace it.
    Dictated,
}

impl Types {
    pub fn open(&mut self, origin: Option<Span>) -> Slot {
        let slot = Slot(self.cells.len() as u32);
        self.cells.push(Cell {
            parent: slot,
            mode: Mode::Open,
            received: Ty::NEVER,
            certain: Vec::new(),
            mixes_numbers: false,
            record: None,
            readers: Vec::new(),
            origin,
            lineage: self.lineage,
            json_flag: None,
            is_all_json: false,
        });
        slot
    }

    pub fn fixed(&mut self, ty: Ty) -> Slot {
        let ty = self.canonical(ty);
        if let Some(&slot) = self.fixed_slots.get(&ty) {
            return slot;
        }
        let slot = self.open(None);
        let cell = self.cell(slot);
        cell.mode = Mode::Fixed;
        cell.received = ty;
        self.fixed_slots.insert(ty, slot);
        slot
    }

    pub fn dictate(&mut self, slot: Slot, ty: Ty) {
        let cell = self.cell(slot);
        let was_open = std::mem::replace(&mut cell.mode, Mode::Dictated) == Mode::Open;
        let old = std::mem::replace(&mut cell.received, ty);
        if was_open || !self.same(old, ty) {
            self.wake(slot);
        }
    }

    /// The slot of a parameter, which passes an integer on as an integer.
    pub fn open_parameter(&mut self, origin: Span) -> Slot {
        let slot = self.open(Some(origin));
        self.cell(slot).mixes_numbers = true;
        slot
    }

    pub fn make_record(&mut self, slot: Slot) {
        let cell = self.cell(slot);
        cell.mixes_numbers = true;
        if cell.received == Ty::NEVER {
            cell.record.get_or_insert_default();
        }
    }

    pub(super) fn record(&mut self, slot: Slot) -> Option<&mut Record> {
        let cell = self.cell(slot);
        cell.record
            .as_deref_mut()
            .filter(|_| cell.mode == Mode::Open)
    }

    pub(super) fn mix_numbers_if_empty(&mut self, slot: Slot) {
        let cell = self.cell(slot);
        cell.mixes_numbers |= cell.received == Ty::NEVER;
    }

    pub fn set_json_flag(&mut self, slot: Slot, flag: Slot) {
        self.cells[slot.0 as usize].json_flag = Some(flag);
    }

    pub fn json_flag(&mut self, slot: Slot) -> Option<Slot> {
        let cell = self.cell(slot);
        cell.json_flag.filter(|_| cell.mode == Mode::Open)
    }

    /// From now on, JSON in this slot takes in every other member.
    pub fn make_all_json(&mut self, slot: Slot) {
        if self.is_open(slot) && !std::mem::replace(&mut self.cell(slot).is_all_json, true) {
            self.wake(slot);
        }
    }

    pub fn origin(&mut self, slot: Slot) -> Option<Span> {
        self.cell(slot).origin
    }

    pub(super) fn lineage_of(&mut self, slot: Slot) -> Lineage {
        self.cell(slot).lineage
    }

    pub(super) fn mixes_numbers(&mut self, slot: Slot) -> bool {
        self.cell(slot).mixes_numbers
    }

    pub fn is_open(&mut self, slot: Slot) -> bool {
        self.cell(slot).mode == Mode::Open
    }

    pub fn read(&mut self, slot: Slot) -> Ty {
        self.watch(slot);
        self.peek(slot)
    }

    /// The slot's type, without being woken when it changes.
    pub fn peek(&mut self, slot: Slot) -> Ty {
        let &mut Cell {
            mode,
            received,
            mixes_numbers,
            is_all_json,
            ..
        } = self.cell(slot);
        if !matches!(self.kind(received), super::Kind::Union(_)) {
            return self.canonical(received);
        }
        if self.is_plain(received)
            && !self.has(received, Ty::JSON)
            && !self.has(received, Ty::FLOAT)
        {
            return received;
        }
        let ty = if is_all_json {
            self.all_json(received)
        } else {
            self.union([received])
        };
        let members = self.members(ty);
        let only_numbers = members
            .iter()
            .all(|&member| member.is_number() || member == Ty::NULL);
        let becomes_float =
            mode == Mode::Open && !mixes_numbers && only_numbers && members.contains(&Ty::FLOAT);
        if becomes_float {
            self.without(ty, Ty::INT)
        } else {
            ty
        }
    }

    /// All that has flowed in, as it came. Looking at it merges nothing.
    pub(super) fn received(&mut self, slot: Slot) -> Vec<Ty> {
        self.watch(slot);
        let &mut Cell {
            mode,
            received,
            mixes_numbers,
            is_all_json,
            ..
        } = self.cell(slot);
        let mut members = self.members(received);
        self.absorb_into_json(&mut members, is_all_json);
        let only_numbers = members
            .iter()
            .all(|&member| member.is_number() || member == Ty::NULL);
        if mode == Mode::Open && !mixes_numbers && only_numbers && members.contains(&Ty::FLOAT) {
            members.retain(|&member| member != Ty::INT);
        }
        members
    }

    /// As `received`, with what JSON would take in too.
    pub(super) fn arrivals(&mut self, slot: Slot) -> Vec<Ty> {
        self.watch(slot);
        let received = self.cell(slot).received;
        self.members(received)
    }

    pub(super) fn is_all_json(&mut self, slot: Slot) -> bool {
        self.cell(slot).is_all_json
    }

    pub(super) fn certain(&mut self, slot: Slot) -> Vec<Ty> {
        self.cell(slot).certain.clone()
    }

    pub fn flow(&mut self, slot: Slot, ty: Ty) {
        self.flow_under(slot, None, ty);
    }

    pub(super) fn admit(&mut self, slot: Slot, ty: Ty) {
        let &mut Cell { mode, received, .. } = self.cell(slot);
        if mode != Mode::Open || (received == ty && !matches!(self.kind(ty), super::Kind::Union(_)))
        {
            return;
        }
        let present = self.members(received);
        let arriving = self.members(ty);
        if let [only] = arriving[..]
            && !self.is_compound(only)
            && !self.cell(slot).certain.contains(&only)
        {
            self.cell(slot).certain.push(only);
        }
        let mixes = arriving.contains(&Ty::INT) && arriving.contains(&Ty::FLOAT);
        self.add(slot, &present, arriving, mixes);
    }

    fn add(&mut self, slot: Slot, present: &[Ty], mut arriving: Vec<Ty>, mixes: bool) {
        let holder = self.holder(slot);
        arriving.retain(|&member| {
            if present.binary_search(&member).is_ok() {
                return false;
            }
            if !self.is_compound(member) {
                return true;
            }
            let partner = present
                .iter()
                .find(|&&other| self.belong_together(other, member, holder));
            partner
                .inspect(|&&partner| self.unify(partner, member))
                .is_none()
        });
        let cell = self.cell(slot);
        if cell.mode != Mode::Open || (arriving.is_empty() && (cell.mixes_numbers || !mixes)) {
            return;
        }
        let before = self.peek(slot);
        let received = self.cell(slot).received;
        arriving.extend(self.members(received));
        let received = self.listed(arriving);
        let cell = self.cell(slot);
        cell.received = received;
        cell.mixes_numbers |= mixes;
        let after = self.peek(slot);
        if !self.same(before, after) {
            self.wake(slot);
        }
    }

    /// Makes two slots one. The older stays, so that the names of types settle.
    pub(super) fn merge(&mut self, left: Slot, right: Slot) {
        let left = self.root(left);
        let right = self.root(right);
        if left == right {
            return;
        }
        let (kept, gone) = match (self.is_open(left), self.is_open(right)) {
            (true, false) => (right, left),
            (false, true) => (left, right),
            _ => (left.min(right), left.max(right)),
        };
        self.merged_away.push(gone);
        let was_open = self.is_open(gone);
        let before = self.cell(gone).received;
        let cell = self.cell(gone);
        let readers = std::mem::take(&mut cell.readers);
        let mixes = cell.mixes_numbers;
        let json_flag = cell.json_flag;
        let record = cell.record.take().map(|record| *record);
        cell.parent = kept;
        let was_all_json = cell.is_all_json;
        if was_all_json {
            self.make_all_json(kept);
        }
        let has_same_keys = self.record(kept).as_deref() == record.as_ref();
        self.merge_records(kept, record, before);
        let &mut Cell {
            received,
            mixes_numbers,
            ..
        } = self.cell(kept);
        let present = self.members(received);
        let arriving = self.members(before);
        let is_unchanged = has_same_keys
            && was_all_json == self.is_all_json(kept)
            && present == arriving
            && mixes == mixes_numbers
            && was_open == self.is_open(kept);
        if self.is_open(kept) {
            let cell = self.cell(kept);
            cell.json_flag = cell.json_flag.or(json_flag);
            self.add(kept, &present, arriving, mixes);
        } else {
            for member in arriving {
                if let Some(partner) = self.partner(member, &present) {
                    self.unify(partner, member);
                }
            }
        }
        if is_unchanged {
            self.cell(kept).readers.extend(readers);
        } else {
            readers
                .into_iter()
                .for_each(|reader| self.agenda.wake(reader));
        }
    }

    /// Has the current unit checked again when the slot changes or is woken.
    pub fn watch(&mut self, slot: Slot) {
        let reader = self.agenda.reader;
        let cell = self.cell(slot);
        if cell.mode != Mode::Fixed && cell.readers.last() != Some(&reader) {
            cell.readers.push(reader);
        }
    }

    pub fn wake(&mut self, slot: Slot) {
        for reader in std::mem::take(&mut self.cell(slot).readers) {
            self.agenda.wake(reader);
        }
    }

    /// A slot also serves as a flag that is raised once and for all.
    pub fn raise(&mut self, flag: Slot) {
        self.flow(flag, Ty::BOOL);
    }

    pub fn is_raised(&mut self, flag: Slot) -> bool {
        self.read(flag) != Ty::NEVER
    }

    pub fn root(&mut self, mut slot: Slot) -> Slot {
        loop {
            let parent = self.cells[slot.0 as usize].parent;
            if parent == slot {
                return slot;
            }
            self.cells[slot.0 as usize].parent = self.cells[parent.0 as usize].parent;
            slot = parent;
        }
    }

    fn cell(&mut self, slot: Slot) -> &mut Cell {
        let root = self.root(slot);
        &mut self.cells[root.0 as usize]
    }
}
