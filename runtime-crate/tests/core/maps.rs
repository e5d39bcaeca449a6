//! The insertion-ordered map.

use std::cell::Cell;
use std::hash::{Hash, Hasher};

use tsl_runtime::prelude::*;

use crate::fault_of;

#[test]
fn it_behaves_as_a_list_of_pairs() {
    let mut seed = 1_u64;
    let mut below = |bound: u64| {
        seed = seed.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
        (seed >> 33) % bound
    };
    for keys in [6, 14, 120] {
        let mut map = Map::new();
        let mut pairs = Vec::<(u64, u64)>::new();
        for step in 0..6000 {
            let key = below(keys);
            let place = pairs.iter().position(|pair| pair.0 == key);
            assert_eq!(map.get(&key), place.map(|place| &pairs[place].1));
            // Long spells of growing and of shrinking, to cross every change of layout.
            if below(20) < if step / 600 % 2 == 0 { 3 } else { 19 } {
                assert_eq!(map.remove(&key), place.map(|place| pairs.remove(place).1));
            } else {
                match step % 3 {
                    0 => map.insert(key, step),
                    1 => map.set(&key, step),
                    _ => *map.entry_or(&key, 0) = step,
                }
                match place {
                    Some(place) => pairs[place].1 = step,
                    None => pairs.push((key, step)),
                }
            }
            assert_eq!(map.iter().len(), pairs.len());
            assert!(map.iter().eq(pairs.iter().map(|(key, value)| (key, value))));
            assert_eq!(map.keys().next_back(), pairs.last().map(|pair| &pair.0));
        }
        assert_eq!(Vec::from_iter(map), pairs);
    }
}

#[test]
fn equality_ignores_order() {
    assert_eq!(
        Map::from([("a", 1), ("b", 2)]),
        Map::from([("b", 2), ("a", 1)])
    );
    assert_ne!(
        Map::from([("a", 1), ("b", 2)]),
        Map::from([("a", 1), ("b", 3)])
    );
    assert_ne!(Map::from([("a", 1)]), Map::from([("a", 1), ("b", 2)]));
}

#[test]
fn indexing_a_missing_key_is_a_fault() {
    let mut stock = Map::from([("figs".to_owned(), 1)]);
    stock["figs"] += 1;
    assert_eq!(stock["figs"], 2);
    assert_eq!(
        fault_of(|| stock["plums"] += 1),
        "expected a value, found null: the map has no key \"plums\""
    );
}

thread_local!(static HASHED: Cell<u32> = const { Cell::new(0) });

#[derive(Clone, PartialEq, Eq)]
struct Counted(u32);

impl Hash for Counted {
    fn hash<H: Hasher>(&self, state: &mut H) {
        HASHED.set(HASHED.get() + 1);
        self.0.hash(state);
    }
}

#[test]
fn filling_churning_and_emptying_take_linear_work() {
    for size in [100, 896, 20_000] {
        HASHED.set(0);
        let mut map: Map<_, _> = (0..size).map(|key| (Counted(key), ())).collect();
        for key in 0..size * 2 {
            let oldest = map.keys().next().cloned().unwrap();
            assert_eq!(oldest.0, key);
            map.delete(&oldest);
            if key < size {
                map.insert(Counted(size + key), ());
            }
        }
        assert!(map.is_empty());
        assert!(
            HASHED.get() < size * 14,
            "{} hashes for {size} keys",
            HASHED.get()
        );
    }
}
