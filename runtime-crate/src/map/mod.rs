//! The script's map, which keeps its keys in the order of insertion.

mod any_case;
mod entries;
mod traits;

use std::borrow::Borrow;
use std::hash::{BuildHasher, Hash};

use foldhash::fast::RandomState;
use hashbrown::HashTable;

use crate::fault::fault;
use entries::{Entries, Iter, IterMut};

/// Up to this many entries are searched one by one, which is as quick as hashing and needs no
/// table.
const SMALL: usize = 8;

/// An insertion-ordered map. Looking up, inserting and removing take constant time on average.
#[derive(Clone)]
pub struct Map<K, V> {
    /// In a map with a table, a removal leaves a hole until holes outnumber entries.
    slots: Vec<Option<(K, V)>>,
    table: Option<Box<Table>>,
    /// Such a map never has a table.
    ignores_case: bool,
}

#[derive(Clone)]
struct Table {
    positions: HashTable<u32>,
    hasher: RandomState,
    /// All slots before this one are holes, so the oldest entry is found at once.
    first: usize,
}

impl<K, V> Map<K, V> {
    pub const fn new() -> Self {
        Self {
            slots: Vec::new(),
            table: None,
            ignores_case: false,
        }
    }

    #[inline]
    pub fn len(&self) -> usize {
        self.table
            .as_ref()
            .map_or(self.slots.len(), |table| table.positions.len())
    }

    #[inline]
    pub fn length(&self) -> i64 {
        self.len() as i64
    }

    #[inline]
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    #[inline]
    pub fn iter(&self) -> Iter<'_, K, V> {
        Entries::new(self.slots[self.first()..].iter(), self.len())
    }

    #[inline]
    pub fn iter_mut(&mut self) -> IterMut<'_, K, V> {
        let left = self.len();
        let first = self.first();
        Entries::new(self.slots[first..].iter_mut(), left)
    }

    pub fn keys(&self) -> impl DoubleEndedIterator<Item = &K> + ExactSizeIterator + Clone {
        self.iter().map(|(key, _)| key)
    }

    pub fn values(&self) -> impl DoubleEndedIterator<Item = &V> + ExactSizeIterator + Clone {
        self.iter().map(|(_, value)| value)
    }

    pub fn values_mut(&mut self) -> impl DoubleEndedIterator<Item = &mut V> + ExactSizeIterator {
        self.iter_mut().map(|(_, value)| value)
    }

    pub fn into_keys(self) -> impl DoubleEndedIterator<Item = K> + ExactSizeIterator {
        self.into_iter().map(|(key, _)| key)
    }

    pub fn into_values(self) -> impl DoubleEndedIterator<Item = V> + ExactSizeIterator {
        self.into_iter().map(|(_, value)| value)
    }

    #[inline]
    fn first(&self) -> usize {
        self.table.as_ref().map_or(0, |table| table.first)
    }
}

impl<K: Hash + Eq, V> Map<K, V> {
    #[inline]
    pub fn get<Q: Hash + Eq + ?Sized>(&self, key: &Q) -> Option<&V>
    where
        K: Borrow<Q>,
    {
        let position = self.search(key).ok()?;
        self.slots[position].as_ref().map(|(_, value)| value)
    }

    #[inline]
    pub fn get_mut<Q: Hash + Eq + ?Sized>(&mut self, key: &Q) -> Option<&mut V>
    where
        K: Borrow<Q>,
    {
        let position = self.search(key).ok()?;
        Some(self.value_at(position))
    }

    #[inline]
    pub fn contains_key<Q: Hash + Eq + ?Sized>(&self, key: &Q) -> bool
    where
        K: Borrow<Q>,
    {
        self.search(key).is_ok()
    }

    /// A key that is there already keeps its place.
    #[inline]
    pub fn insert(&mut self, key: K, value: V) {
        match self.search(&key) {
            Ok(position) => *self.value_at(position) = value,
            Err(hash) => _ = self.append(hash, key, value),
        }
    }

    /// As [`insert`](Self::insert), copying the key only if it is new.
    #[inline]
    pub fn set<Q: Hash + Eq + ToOwned<Owned = K> + ?Sized>(&mut self, key: &Q, value: V)
    where
        K: Borrow<Q>,
    {
        match self.search(key) {
            Ok(position) => *self.value_at(position) = value,
            Err(hash) => _ = self.append(hash, key.to_owned(), value),
        }
    }

    /// The key's value, which is `initial` if the key is new.
    #[inline]
    pub fn entry_or<Q: Hash + Eq + ToOwned<Owned = K> + ?Sized>(
        &mut self,
        key: &Q,
        initial: V,
    ) -> &mut V
    where
        K: Borrow<Q>,
    {
        let position = self
            .search(key)
            .unwrap_or_else(|hash| self.append(hash, key.to_owned(), initial));
        self.value_at(position)
    }

    /// Removes the key if it is there. The others keep their order.
    #[inline]
    pub fn delete<Q: Hash + Eq + ?Sized>(&mut self, key: &Q)
    where
        K: Borrow<Q>,
    {
        self.remove(key);
    }

    /// As [`delete`](Self::delete), giving the value.
    pub fn remove<Q: Hash + Eq + ?Sized>(&mut self, key: &Q) -> Option<V>
    where
        K: Borrow<Q>,
    {
        let Some(table) = &mut self.table else {
            let position = self.search(key).ok()?;
            return self.slots.remove(position).map(|(_, value)| value);
        };
        let hash = table.hasher.hash_one(key);
        let found = table
            .positions
            .find_entry(hash, |&position| holds(&self.slots[position as usize], key))
            .ok()?;
        let (_, value) = self.slots[found.remove().0 as usize].take()?;
        while self.slots.pop_if(|last| last.is_none()).is_some() {}
        while self.slots.get(table.first).is_some_and(Option::is_none) {
            table.first += 1;
        }
        if table.positions.len() * 2 <= self.slots.len() {
            self.rebuild();
        }
        Some(value)
    }

    /// The key's position, or else its hash (0 where there is no table).
    #[inline]
    fn search<Q: Hash + Eq + ?Sized>(&self, key: &Q) -> Result<usize, u64>
    where
        K: Borrow<Q>,
    {
        let Some(table) = &self.table else {
            if self.ignores_case {
                return self.search_in_any_case(key).ok_or(0);
            }
            return self.slots.iter().position(|slot| holds(slot, key)).ok_or(0);
        };
        let hash = table.hasher.hash_one(key);
        let found = table
            .positions
            .find(hash, |&position| holds(&self.slots[position as usize], key));
        found.map(|&position| position as usize).ok_or(hash)
    }

    #[inline]
    fn value_at(&mut self, position: usize) -> &mut V {
        match &mut self.slots[position] {
            Some((_, value)) => value,
            None => unreachable!("a search never finds a hole"),
        }
    }

    /// Adds a new key, and gives its position.
    fn append(&mut self, hash: u64, key: K, value: V) -> usize {
        let Ok(position) = u32::try_from(self.slots.len()) else {
            fault("this map has too many keys")
        };
        self.slots.push(Some((key, value)));
        match &mut self.table {
            Some(table) if table.positions.len() < table.positions.capacity() => {
                table
                    .positions
                    .insert_unique(hash, position, |_| unreachable!("the table has room"));
            }
            None if self.slots.len() <= SMALL || self.ignores_case => {}
            _ => self.rebuild(),
        }
        self.slots.len() - 1
    }

    /// Closes the holes and makes a new table with room to grow. Doing that here, rather than
    /// letting the table grow itself, reads the keys in order and never holds two tables at once.
    #[inline(never)]
    fn rebuild(&mut self) {
        self.table = None;
        self.slots.retain(Option::is_some);
        self.slots.shrink_to((self.slots.len() * 4).max(SMALL * 2));
        if self.slots.len() <= SMALL {
            return;
        }
        let hasher = RandomState::default();
        let mut positions = HashTable::with_capacity(self.slots.len() + self.slots.len() / 2);
        for (position, (key, _)) in (0..).zip(self.slots.iter().flatten()) {
            positions.insert_unique(hasher.hash_one(key), position, |_| {
                unreachable!("the table has room")
            });
        }
        self.table = Some(Box::new(Table {
            positions,
            hasher,
            first: 0,
        }));
    }
}

#[inline]
fn holds<K: Borrow<Q>, V, Q: Eq + ?Sized>(slot: &Option<(K, V)>, key: &Q) -> bool {
    matches!(slot, Some((held, _)) if held.borrow() == key)
}
