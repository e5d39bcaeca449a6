//! Maps that are used as records. All values of a map have one type in Rust, but a key that is written out can only
//! hold those members of it that were stored under that key, or under one that is worked out when the program runs.

use std::collections::{BTreeMap, BTreeSet};

use rustc_hash::FxHashSet;

use super::{Kind, Slot, Ty, Types};

/// How a script's maps are understood. It is refused only if it is wrong in each way, and then for the first.
#[derive(Default, Clone, Copy, PartialEq, Eq)]
pub enum Reading {
    /// Each key has its own members, and an empty container takes the type of one beside it.
    #[default]
    ByKey,
    /// An empty container has nothing to do with those under other keys.
    EmptyApart,
    /// Any key may hold any value, so a use that fits another key is only a warning.
    Whole,
}

/// What has been stored in a map, by key.
#[derive(Default, Clone, PartialEq)]
pub(super) struct Record {
    named: BTreeMap<String, Vec<Ty>>,
    unnamed: Vec<Ty>,
    /// The keys that the script has looked up.
    asked: BTreeSet<String>,
}

impl Record {
    /// What is stored under each key that is written out, and then under all others.
    pub(super) fn entries(&self) -> Vec<(Option<String>, Vec<Ty>)> {
        let named = self.named.iter().map(|(key, members)| (Some(key.clone()), members.clone()));
        named.chain([(None, self.unnamed.clone())]).collect()
    }
}

/// A key of a map, `depth` containers inside a type, can hold only some members of the map's values.
pub struct Assumption {
    pub depth: usize,
    pub map: Ty,
    pub key: String,
    pub holds: Ty,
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
        let ignores_keys = self.reading == Reading::Whole;
        let Some(record) = self.record(slot).filter(|_| !ignores_keys) else { return whole };
        record.asked.insert(key.to_owned());
        let stored: Vec<Ty> = record.named.get(key).into_iter().flatten().chain(&record.unnamed).copied().collect();
        let mut stored: Vec<Ty> = stored.into_iter().map(|member| self.canonical(member)).collect();
        if self.has(whole, Ty::JSON) {
            let members = self.members(whole);
            stored.iter_mut().filter(|member| !members.contains(member)).for_each(|member| *member = Ty::JSON);
            stored.extend(stored.is_empty().then_some(Ty::JSON));
        }
        let stored = self.listed(stored);
        let stored = if self.includes(whole, stored) { stored } else { whole };
        self.has_used_keys |= stored != whole;
        stored
    }

    /// All that lookups have taken for granted about the maps in a type, beyond what its Rust type says.
    pub fn assumptions(&mut self, ty: Ty) -> Vec<Assumption> {
        let (mut found, mut pending, mut seen) = (Vec::new(), vec![(ty, 0)], FxHashSet::default());
        while let Some((ty, depth)) = pending.pop() {
            for member in self.members(ty).into_iter().filter(|&member| seen.insert(member)) {
                let slot = match self.kind(member) {
                    Kind::Array(contents) | Kind::Map(_, contents) => contents,
                    Kind::Function(signature) => self.shape(signature).result,
                    _ => continue,
                };
                let whole = self.peek(slot);
                pending.push((whole, depth + 1));
                for key in self.record(slot).map(|record| record.asked.clone()).unwrap_or_default() {
                    let holds = self.read_under(slot, &key);
                    found.extend((holds != whole).then_some(Assumption { depth, map: member, key, holds }));
                }
            }
        }
        found
    }

    pub(super) fn merge_records(&mut self, kept: Slot, gone: Option<Record>, contents: Ty) {
        let Some(Record { named, unnamed, asked }) = gone else { return self.note_stored(kept, None, contents) };
        if let Some(record) = self.record(kept) {
            record.asked.extend(asked);
        }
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
