//! `distance.tsl`, written directly.

fn distance(first: &str, second: &str) -> i64 {
    let first: Vec<char> = first.chars().collect();
    let second: Vec<char> = second.chars().collect();
    let row = |i: usize| (0..second.len() + 1).map(|j| (i + j) as i64).collect();
    let mut table: Vec<Vec<i64>> = (0..first.len() + 1).map(row).collect();
    for i in 1..=first.len() {
        for j in 1..=second.len() {
            let cost = i64::from(first[i - 1] != second[j - 1]);
            table[i][j] =
                (table[i - 1][j - 1] + cost).min(table[i - 1][j].min(table[i][j - 1]) + 1);
        }
    }
    table[first.len()][second.len()]
}

fn strand(length: usize, mut state: usize) -> String {
    let base = |_| {
        state = state * 48271 % 2_147_483_647;
        ['A', 'C', 'G', 'T'][state % 4]
    };
    (0..length).map(base).collect()
}

fn main() {
    let total: i64 = (1..=300)
        .map(|key| distance(&strand(600, key), &strand(600, key + 1000)))
        .sum();
    println!("{total}");
}
