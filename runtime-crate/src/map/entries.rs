//! Iterators over a map, which skip its holes and know how many entries are left.

use std::{slice, vec};

use super::Map;

pub type Iter<'a, K, V> = Entries<slice::Iter<'a, Option<(K, V)>>>;
pub type IterMut<'a, K, V> = Entries<slice::IterMut<'a, Option<(K, V)>>>;
pub type IntoIter<K, V> = Entries<vec::IntoIter<Option<(K, V)>>>;

#[derive(Debug, Clone)]
pub struct Entries<I> {
    slots: I,
    left: usize,
}

impl<I> Entries<I> {
    pub(super) fn new(slots: I, left: usize) -> Self {
        Self { slots, left }
    }
}

impl<I: Iterator<Item: Slot>> Iterator for Entries<I> {
    type Item = <I::Item as Slot>::Entry;

    #[inline]
    fn next(&mut self) -> Option<Self::Item> {
        self.slots.find_map(Slot::entry).inspect(|_| self.left -= 1)
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        (self.left, Some(self.left))
    }
}

impl<I: DoubleEndedIterator<Item: Slot>> DoubleEndedIterator for Entries<I> {
    fn next_back(&mut self) -> Option<Self::Item> {
        self.slots
            .by_ref()
            .rev()
            .find_map(Slot::entry)
            .inspect(|_| self.left -= 1)
    }
}

impl<I: Iterator<Item: Slot>> ExactSizeIterator for Entries<I> {}

/// An entry or a hole, owned or borrowed.
pub trait Slot {
    type Entry;

    fn entry(self) -> Option<Self::Entry>;
}

impl<K, V> Slot for Option<(K, V)> {
    type Entry = (K, V);

    fn entry(self) -> Self {
        self
    }
}

impl<'a, K, V> Slot for &'a Option<(K, V)> {
    type Entry = (&'a K, &'a V);

    fn entry(self) -> Option<Self::Entry> {
        self.as_ref().map(|(key, value)| (key, value))
    }
}

impl<'a, K, V> Slot for &'a mut Option<(K, V)> {
    type Entry = (&'a K, &'a mut V);

    fn entry(self) -> Option<Self::Entry> {
        self.as_mut().map(|(key, value)| (&*key, value))
    }
}

impl<K, V> IntoIterator for Map<K, V> {
    type Item = (K, V);
    type IntoIter = IntoIter<K, V>;

    fn into_iter(self) -> Self::IntoIter {
        let left = self.len();
        Entries::new(self.slots.into_iter(), left)
    }
}

impl<'a, K, V> IntoIterator for &'a Map<K, V> {
    type Item = (&'a K, &'a V);
    type IntoIter = Iter<'a, K, V>;

    fn into_iter(self) -> Self::IntoIter {
        self.iter()
    }
}

impl<'a, K, V> IntoIterator for &'a mut Map<K, V> {
    type Item = (&'a K, &'a mut V);
    type IntoIter = IterMut<'a, K, V>;

    fn into_iter(self) -> Self::IntoIter {
        self.iter_mut()
    }
}
