//! Building, indexing, comparing, printing and serialising maps.

use std::borrow::Borrow;
use std::fmt::{self, Debug};
use std::hash::Hash;
use std::ops::{Index, IndexMut};

use super::Map;
use crate::fault::fault;
use crate::show::{Show, show_entries};

impl<K, V> Default for Map<K, V> {
    fn default() -> Self {
        Self::new()
    }
}

impl<K: Hash + Eq, V> Extend<(K, V)> for Map<K, V> {
    fn extend<I: IntoIterator<Item = (K, V)>>(&mut self, entries: I) {
        for (key, value) in entries {
            self.insert(key, value);
        }
    }
}

impl<K: Hash + Eq, V> FromIterator<(K, V)> for Map<K, V> {
    fn from_iter<I: IntoIterator<Item = (K, V)>>(entries: I) -> Self {
        let entries = entries.into_iter();
        let mut map = Self {
            slots: Vec::with_capacity(entries.size_hint().0),
            ..Self::new()
        };
        map.extend(entries);
        map
    }
}

impl<K: Hash + Eq, V, const N: usize> From<[(K, V); N]> for Map<K, V> {
    fn from(entries: [(K, V); N]) -> Self {
        entries.into_iter().collect()
    }
}

/// A missing key is a fault.
impl<K: Hash + Eq, V> Map<K, V> {
    /// The key's value. A missing key is a fault.
    #[inline]
    #[track_caller]
    pub fn at<Q: Hash + Eq + Debug + ?Sized>(&self, key: &Q) -> &V
    where
        K: Borrow<Q>,
    {
        &self[key]
    }

    /// As [`Map::at`], to change the value.
    #[inline]
    #[track_caller]
    pub fn at_mut<Q: Hash + Eq + Debug + ?Sized>(&mut self, key: &Q) -> &mut V
    where
        K: Borrow<Q>,
    {
        &mut self[key]
    }
}

impl<K: Hash + Eq + Borrow<Q>, V, Q: Hash + Eq + Debug + ?Sized> Index<&Q> for Map<K, V> {
    type Output = V;

    #[inline]
    #[track_caller]
    fn index(&self, key: &Q) -> &V {
        match self.get(key) {
            Some(value) => value,
            None => missing(&key),
        }
    }
}

impl<K: Hash + Eq + Borrow<Q>, V, Q: Hash + Eq + Debug + ?Sized> IndexMut<&Q> for Map<K, V> {
    #[inline]
    #[track_caller]
    fn index_mut(&mut self, key: &Q) -> &mut V {
        match self.get_mut(key) {
            Some(value) => value,
            None => missing(&key),
        }
    }
}

#[cold]
#[inline(never)]
#[track_caller]
fn missing(key: &dyn Debug) -> ! {
    fault(format_args!(
        "expected a value, found null: the map has no key {key:?}"
    ))
}

/// The order of the keys does not count.
impl<K: Hash + Eq, V: PartialEq> PartialEq for Map<K, V> {
    fn eq(&self, other: &Self) -> bool {
        self.len() == other.len()
            && self
                .iter()
                .all(|(key, value)| other.get(key) == Some(value))
    }
}

impl<K: Hash + Eq, V: Eq> Eq for Map<K, V> {}

impl<K: Debug, V: Debug> Debug for Map<K, V> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_map().entries(self).finish()
    }
}

impl<K: Show, V: Show> Show for Map<K, V> {
    fn write_to(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        show_entries(f, ["{", "}"], self.iter())
    }
}

#[cfg(feature = "json")]
mod serde_impls {
    use std::marker::PhantomData;

    use serde::de::{MapAccess, Visitor};
    use serde::{Deserialize, Deserializer, Serialize, Serializer};

    use super::{Hash, Map, fmt};

    impl<K: Serialize, V: Serialize> Serialize for Map<K, V> {
        fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
            serializer.collect_map(self)
        }
    }

    impl<'de, K: Deserialize<'de> + Hash + Eq, V: Deserialize<'de>> Deserialize<'de> for Map<K, V> {
        fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
            deserializer.deserialize_map(MapVisitor(PhantomData))
        }
    }

    struct MapVisitor<K, V>(PhantomData<(K, V)>);

    impl<'de, K: Deserialize<'de> + Hash + Eq, V: Deserialize<'de>> Visitor<'de> for MapVisitor<K, V> {
        type Value = Map<K, V>;

        fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
            f.write_str("a map")
        }

        fn visit_map<A: MapAccess<'de>>(self, mut entries: A) -> Result<Self::Value, A::Error> {
            std::iter::from_fn(|| entries.next_entry().transpose()).collect()
        }
    }
}
