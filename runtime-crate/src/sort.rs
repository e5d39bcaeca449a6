//! Stable sorting, by the elements themselves or by a key.

use std::cmp::Ordering;
use std::collections::VecDeque;
use std::panic::Location;

use crate::Text;
use crate::fault::note_caller;

pub trait Sort<T> {
    #[track_caller]
    fn sort_values(&mut self)
    where
        T: SortKey;

    /// Calls `key` once for each element, in order.
    #[track_caller]
    fn sort_on<K: SortKey>(&mut self, key: impl FnMut(&T) -> K);
}

impl<T> Sort<T> for [T] {
    fn sort_values(&mut self)
    where
        T: SortKey,
    {
        note_caller(Location::caller());
        if T::TIES_ARE_ALIKE {
            self.sort_unstable_by(T::order)
        } else {
            self.sort_by(T::order)
        }
    }

    fn sort_on<K: SortKey>(&mut self, mut key: impl FnMut(&T) -> K) {
        let caller = Location::caller();
        let mut keyed = |item: &T| {
            let key = Ordered(key(item));
            note_caller(caller);
            key
        };
        match self {
            [only] => drop(keyed(only)),
            _ => self.sort_by_cached_key(keyed),
        }
    }
}

impl<T> Sort<T> for VecDeque<T> {
    fn sort_values(&mut self)
    where
        T: SortKey,
    {
        self.make_contiguous().sort_values();
    }

    fn sort_on<K: SortKey>(&mut self, key: impl FnMut(&T) -> K) {
        self.make_contiguous().sort_on(key);
    }
}

/// A total order. `NaN` comes after every other float, and arrays compare element by element.
pub trait SortKey {
    /// Whether values that tie cannot be told apart, so that an unstable sort will do.
    const TIES_ARE_ALIKE: bool = false;

    fn order(&self, other: &Self) -> Ordering;
}

macro_rules! sort_by_ord {
    ($($type:ty),*) => {$(
        impl SortKey for $type {
            const TIES_ARE_ALIKE: bool = true;

            #[inline]
            fn order(&self, other: &Self) -> Ordering {
                self.cmp(other)
            }
        }
    )*};
}

sort_by_ord!(i64, bool, str, String, Text);

impl SortKey for f64 {
    #[inline]
    fn order(&self, other: &Self) -> Ordering {
        self.partial_cmp(other)
            .unwrap_or_else(|| self.is_nan().cmp(&other.is_nan()))
    }
}

impl<K: SortKey> SortKey for [K] {
    fn order(&self, other: &Self) -> Ordering {
        let difference = self
            .iter()
            .zip(other)
            .map(|(left, right)| left.order(right))
            .find(|order| order.is_ne());
        difference.unwrap_or_else(|| self.len().cmp(&other.len()))
    }
}

impl<K: SortKey> SortKey for Vec<K> {
    fn order(&self, other: &Self) -> Ordering {
        self[..].order(other)
    }
}

impl<K: SortKey, const N: usize> SortKey for [K; N] {
    fn order(&self, other: &Self) -> Ordering {
        self[..].order(other)
    }
}

impl<K: SortKey + ?Sized> SortKey for &K {
    const TIES_ARE_ALIKE: bool = K::TIES_ARE_ALIKE;

    fn order(&self, other: &Self) -> Ordering {
        K::order(self, other)
    }
}

impl<K: SortKey> SortKey for crate::Shared<K> {
    fn order(&self, other: &Self) -> Ordering {
        K::order(&self.borrow(), &other.borrow())
    }
}

impl<K: SortKey> SortKey for crate::sync::Shared<K> {
    fn order(&self, other: &Self) -> Ordering {
        K::order(&self.borrow(), &other.borrow())
    }
}

struct Ordered<K>(K);

impl<K: SortKey> Ord for Ordered<K> {
    fn cmp(&self, other: &Self) -> Ordering {
        self.0.order(&other.0)
    }
}

impl<K: SortKey> PartialOrd for Ordered<K> {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl<K: SortKey> PartialEq for Ordered<K> {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl<K: SortKey> Eq for Ordered<K> {}
