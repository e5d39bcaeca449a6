//! `sorting.tsl`, written directly.

fn quicksort(items: &mut [i64]) {
    let [.., _, pivot] = *items else { return };
    let mut boundary = 0;
    let high = items.len() - 1;
    for i in 0..high {
        if items[i] < pivot {
            items.swap(i, boundary);
            boundary += 1;
        }
    }
    items.swap(boundary, high);
    quicksort(&mut items[..boundary]);
    quicksort(&mut items[boundary + 1..]);
}

fn merge_sorted(items: &[i64]) -> Vec<i64> {
    if items.len() < 2 {
        return items.to_vec();
    }
    let (left, right) = items.split_at(items.len() / 2);
    let left = merge_sorted(left);
    let right = merge_sorted(right);
    let mut merged = Vec::new();
    let mut i = 0;
    let mut j = 0;
    while i < left.len() || j < right.len() {
        if j == right.len() || (i < left.len() && left[i] <= right[j]) {
            merged.push(left[i]);
            i += 1;
        } else {
            merged.push(right[j]);
            j += 1;
        }
    }
    merged
}

fn main() {
    let mut state: i64 = 1;
    let mut total = 0;
    for _ in 0..10 {
        let next = |_| {
            state = state * 48271 % 2_147_483_647;
            state
        };
        let mut items: Vec<i64> = (0..200_000).map(next).collect();
        let merged = merge_sorted(&items);
        quicksort(&mut items);
        total += merged[1000] + items[items.len() - 1000];
    }
    println!("{total}");
}
