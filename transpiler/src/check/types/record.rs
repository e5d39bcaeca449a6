//! Maps that are used as records. All values of a map have one type in Rust, but a key that is
//! written out can only hold those members of it that were stored under that key, or under one that
//! is worked out when the program runs.

use std::collections::{BTreeMap, BTreeSet};

use rustc_hash::FxHashSet;

use super::{Kind, Slot, Ty, Types};

/// What a slot is the contents of, which decides whether two containers in it become one type.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Holder {
    Plain,
    /// A map that holds some container under a computed key.
    Map,
    /// A map whose containers all have keys that are written out.
    Record,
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
        let named = self
            .named
            .iter()
            .map(|(key, members)| (Some(key.clone()), members.clone()));
        named.chain([(None, self.unnamed.clone())]).collect()
    }
}

/// A key of a map, `depth` containers inside a type, can hold only some members of the map's
/// values.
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
        let Some(record) = self.record(slot) else {
            return whole;
        };
        record.asked.insert(key.to_owned());
        let stored: Vec<Ty> = record
            .named
            .get(key)
            .into_iter()
            .flatten()
            .chain(&record.unnamed)
            .copied()
            .collect();
        let mut stored: Vec<Ty> = stored
            .into_iter()
            .map(|member| self.canonical(member))
            .collect();
        if self.has(whole, Ty::JSON) {
            let members = self.members(whole);
            stored
                .iter_mut()
                .filter(|member| !members.contains(member))
                .for_each(|member| *member = Ty::JSON);
            stored.extend(stored.is_empty().then_some(Ty::JSON));
        }
        let stored = self.listed(stored);
        let stored = if self.includes(whole, stored) {
            stored
        } else {
            whole
        };
        self.has_used_keys |= stored != whole;
        stored
    }

    /// All that lookups have taken for granted about the maps in a type, beyond what its Rust type
    /// says.
    pub fn assumptions(&mut self, ty: Ty) -> Vec<Assumption> {
        let mut found = Vec::new();
        let mut pending = vec![(ty, 0)];
        let mut seen = FxHashSet::default();
        while let Some((ty, depth)) = pending.pop() {
            if self.is_plain(ty) {
                continue;
            }
            for member in self
                .members(ty)
                .into_iter()
                .filter(|&member| seen.insert(member))
            {
                let slot = match self.kind(member) {
                    Kind::Array(contents) | Kind::Map(_, contents) => contents,
                    Kind::Function(signature) => self.shape(signature).result,
                    _ => continue,
                };
                let whole = self.peek(slot);
                pending.push((whole, depth + 1));
                for key in self
                    .record(slot)
                    .map(|record| record.asked.clone())
                    .unwrap_or_default()
                {
                    let holds = self.read_under(slot, &key);
                    found.extend((holds != whole).then_some(Assumption {
                        depth,
                        map: member,
                        key,
                        holds,
                    }));
                }
            }
        }
        found
    }

    pub(super) fn merge_records(&mut self, kept: Slot, gone: Option<Record>, contents: Ty) {
        let Some(Record {
            named,
            unnamed,
            asked,
        }) = gone
        else {
            return self.note_stored(kept, None, contents);
        };
        if let Some(record) = self.record(kept) {
            record.asked.extend(asked);
        }
        for (key, members) in named {
            members
                .into_iter()
                .for_each(|member| self.note_stored(kept, Some(&key), member));
        }
        unnamed
            .into_iter()
            .for_each(|member| self.note_stored(kept, None, member));
    }

    fn note_stored(&mut self, slot: Slot, key: Option<&str>, ty: Ty) {
        if self.record(slot).is_none() {
            return;
        }
        for member in self.members(ty) {
            let Some(mut known) = self.stored_under(slot, key).cloned() else {
                return;
            };
            // Types that have become one are listed once, or each row of a table would add to the
            // list.
            let mut seen = FxHashSet::default();
            known.retain(|&other| !self.is_compound(other) || seen.insert(self.canonical(other)));
            let is_new = !known.iter().any(|&other| self.same(other, member));
            if let Some(stored) = self.stored_under(slot, key) {
                stored.clone_from(&known);
                stored.extend(is_new.then_some(member));
            }
            if !is_new {
                continue;
            }
            self.wake(slot);
            if key.is_some() && self.is_compound(member) {
                self.join_under_one_key(member, &known);
            }
        }
    }

    fn join_under_one_key(&mut self, member: Ty, known: &[Ty]) {
        if let Kind::Array(elements) = self.kind(member) {
            // An empty array may take the type of any other in the map, which may be a list of
            // something else.
            self.mix_numbers_if_empty(elements);
        }
        let twin = known.iter().find(|&&other| {
            self.are_one_list(other, member)
                || (self.alike(other, member) && !self.identical(other, member))
        });
        if let Some(&twin) = twin {
            self.unify(twin, member);
        }
    }

    pub(super) fn holder(&mut self, slot: Slot) -> Holder {
        match self.record(slot).map(|record| record.unnamed.clone()) {
            None => Holder::Plain,
            Some(unnamed) if unnamed.iter().any(|&member| self.is_compound(member)) => Holder::Map,
            Some(_) => Holder::Record,
        }
    }

    /// Gives each container that nothing has filled the type of one under another key, so that the
    /// map needs no union for it. Gives whether there was one.
    pub fn join_empty_neighbours(&mut self) -> bool {
        let mut has_changed = false;
        for (one, other) in std::mem::take(&mut self.neighbours) {
            if !self.same(one, other) && self.alike(one, other) {
                self.unify(one, other);
                has_changed = true;
            }
        }
        has_changed
    }

    fn stored_under(&mut self, slot: Slot, key: Option<&str>) -> Option<&mut Vec<Ty>> {
        let record = self.record(slot)?;
        Some(match key {
            Some(key) => record.named.entry(key.to_owned()).or_default(),
            None => &mut record.unnamed,
        })
    }
}
