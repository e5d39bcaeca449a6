//! Maps of HTTP headers, which find a key in any letter case. That is a property of the value and
//! not of its type, because a script may hand headers to a function that also takes other maps.

use std::hash::{Hash, Hasher};

use super::Map;

impl<V> Map<String, V> {
    #[cfg(feature = "http")]
    pub(crate) const fn ignoring_case() -> Self {
        Self {
            slots: Vec::new(),
            table: None,
            ignores_case: true,
        }
    }
}

impl<K: Hash, V> Map<K, V> {
    #[inline(never)]
    pub(super) fn search_in_any_case(&self, key: &(impl Hash + ?Sized)) -> Option<usize> {
        with_text(key, |wanted| {
            let is_wanted = |held: &K| {
                with_text(held, |held| held.eq_ignore_ascii_case(wanted).then_some(())).is_some()
            };
            self.slots
                .iter()
                .position(|slot| slot.as_ref().is_some_and(|(held, _)| is_wanted(held)))
        })
    }
}

/// Lookups know no more of a key than that it hashes, and the first thing that a string hashes is
/// its text.
fn with_text<T>(key: &(impl Hash + ?Sized), look: impl FnOnce(&[u8]) -> Option<T>) -> Option<T> {
    let mut reader = FirstWrite {
        look: Some(look),
        found: None,
    };
    key.hash(&mut reader);
    reader.found
}

struct FirstWrite<F, T> {
    look: Option<F>,
    found: Option<T>,
}

impl<F: FnOnce(&[u8]) -> Option<T>, T> Hasher for FirstWrite<F, T> {
    fn write(&mut self, bytes: &[u8]) {
        if let Some(look) = self.look.take() {
            self.found = look(bytes);
        }
    }

    fn finish(&self) -> u64 {
        0
    }
}
