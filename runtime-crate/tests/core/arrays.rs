//! Indexes, slices and sorting.

use std::collections::VecDeque;

use tsl_runtime::prelude::*;

use crate::fault_of;

#[test]
fn a_negative_index_counts_from_the_end() {
    let mut grid = vec![vec![1, 2], vec![3, 4]];
    grid[at(-1)][at(0)] += 10;
    grid.swap_at(0, -1);
    assert_eq!(grid, [[13, 4], [1, 2]]);
    assert_eq!(VecDeque::from([5, 6, 7])[at(-3)], 5);
    assert_eq!(grid.locate(-2), 0);
}

#[test]
fn an_index_outside_is_a_fault_or_null() {
    let mut items = vec![1, 2];
    for index in [2, -3, i64::MAX, i64::MIN] {
        let message = format!("index {index} is outside an array of length 2");
        assert_eq!(fault_of(|| items[at(index)]), message);
        assert_eq!(fault_of(|| items[at(index)] = 0), message);
        assert_eq!(fault_of(|| items.remove_at(index)), message);
        assert_eq!(items.get_at(index), None);
        assert!(!items.has_index(index));
    }
    assert_eq!(
        fault_of(|| Vec::<i64>::new().pop_last()),
        "pop on an empty array"
    );
}

#[test]
fn insert_takes_the_length_too() {
    let mut queue = VecDeque::from(["b"]);
    queue.insert_at(1, "d");
    queue.insert_at(-1, "c");
    queue.insert_at(0, "a");
    assert_eq!(queue.joined("-"), "a-b-c-d");
    assert_eq!(
        fault_of(|| queue.insert_at(5, "z")),
        "index 5 is outside an array of length 4"
    );
}

#[test]
fn slices_are_clamped() {
    let items = [0, 1, 2, 3, 4];
    let cases: [(i64, i64, &[i32], &[i32]); 7] = [
        (1, 3, &[1, 2], &[1, 2, 3]),
        (-2, 99, &[3, 4], &[3, 4]),
        (3, -1, &[3], &[3, 4]),
        (-99, 0, &[], &[0]),
        (0, -6, &[], &[]),
        (4, 1, &[], &[]),
        (i64::MIN, i64::MAX, &items, &items),
    ];
    for (start, end, exclusive, inclusive) in cases {
        assert_eq!(items.slice(start..end), exclusive);
        assert_eq!(items.slice(start..=end), inclusive);
        assert_eq!(VecDeque::from(items).slice(start..end), exclusive);
    }
}

#[test]
fn a_str_finds_a_string() {
    let names = ["ann".to_owned(), "bo".to_owned()];
    assert!(names.includes("bo"));
    assert_eq!(names.index_of("bo"), Ok(1));
    assert_eq!(
        names.index_of("cy"),
        Err(Error::new("value not found in array"))
    );
}

#[test]
fn sorting_is_stable_and_takes_each_key_once() {
    for words in [vec!["ccc", "b", "aaa", "a"], vec!["only"]] {
        let mut sorted = words.clone();
        let mut asked = Vec::new();
        sorted.sort_on(|word| {
            asked.push(*word);
            word.length()
        });
        assert_eq!(asked, words);
        assert!(sorted == ["b", "a", "ccc", "aaa"] || sorted == ["only"]);
    }
}

#[test]
fn floats_and_arrays_have_a_total_order() {
    let mut floats = VecDeque::from([f64::NAN, 0.0, 2.5, -0.0, f64::NEG_INFINITY]);
    floats.sort_values();
    assert_eq!(floats.show().to_string(), "[-inf, 0.0, -0.0, 2.5, NaN]");
    let mut rows: [Vec<i64>; 3] = [vec![2], vec![1, 5], vec![1]];
    rows.sort_values();
    assert_eq!(rows, [vec![1], vec![1, 5], vec![2]]);
}
