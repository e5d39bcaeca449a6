//! Maps that are used as records. All values of a map have one type in Rust, but a key that is written out can only
//! hold those members of it that were stored under that key, or under one that is worked out when the program runs.

use std::collections::BTreeMap;

use super::{Kind, Slot, Ty, Types};

/// What has been stored in a map, by key.
#[derive(Default, Clone, PartialEq)]
pub(super) struct Record {
    named: BTreeMap<String, Vec<Ty>>,
    unnamed: Vec<Ty>,
}

impl Types {
    /// As `flow`, for a value that is stored under this key.
    pub fn flow_under(&mut self, slot: Slot, key: Option<&str>, ty: Ty) {
        self.note_stored(slot, key, ty);
        self.admit(slot, ty);
    }

    /// The members of a map's values that this key can have.
    pub fn read_under(&mut self, slot: Slot, key: &str) -> Ty {
        let whole = self.read(slot);
        let Some(record) = self.record(slot) else { return whole };
        let stored: Vec<Ty> = record.named.get(key).into_iter().flatten().chain(&record.unnamed).copied().collect();
        let stored = stored.into_iter().map(|member| self.canonical(member)).collect();
        let stored = self.listed(stored);
        if self.includes(whole, stored) && !self.has(whole, Ty::JSON) { stored } else { whole }
    }

    pub(super) fn merge_records(&mut self, kept: Slot, gone: Option<Record>, contents: Ty) {
        let Some(Record { named, unnamed }) = gone else { return self.note_stored(kept, None, contents) };
        for (key, members) in named {
            members.into_iter().for_each(|member| self.note_stored(kept, Some(&key), member));
        }
        unnamed.into_iter().for_each(|member| self.note_stored(kept, None, member));
    }

    fn note_stored(&mut self, slot: Slot, key: Option<&str>, ty: Ty) {
        if self.record(slot).is_none() {
            return;
        }
        for member in self.members(ty) {
            let Some(known) = self.stored_under(slot, key).cloned() else { return };
            if known.iter().any(|&other| self.same(other, member)) {
                continue;
            }
            self.stored_under(slot, key).into_iter().for_each(|known| known.push(member));
            self.wake(slot);
            let Kind::Array(elements) = self.kind(member) else { continue };
            if key.is_none() {
                continue;
            }
            // An empty array takes the type of any other in the map, which may be a list of something else.
            self.mix_numbers_if_empty(elements);
            if let Some(twin) = known.into_iter().find(|&other| self.are_one_list(other, member)) {
                self.unify(twin, member);
            }
        }
    }

    fn stored_under(&mut self, slot: Slot, key: Option<&str>) -> Option<&mut Vec<Ty>> {
        let record = self.record(slot)?;
        Some(match key {
            Some(key) => record.named.entry(key.to_owned()).or_default(),
            None => &mut record.unnamed,
        })
    }
}
