//! `maze.tsl`, written directly.

use std::collections::VecDeque;

const SIDE: usize = 500;
const MOVES: [(isize, isize); 4] = [(0, 1), (1, 0), (0, -1), (-1, 0)];

fn farthest(walls: &[Vec<bool>], start: (usize, usize)) -> i64 {
    let mut steps = vec![vec![-1; SIDE]; SIDE];
    let mut queue = VecDeque::from([start]);
    steps[start.0][start.1] = 0;
    let mut most = 0;
    while let Some((row, column)) = queue.pop_front() {
        most = steps[row][column];
        for (down, right) in MOVES {
            let row = row.wrapping_add_signed(down);
            let column = column.wrapping_add_signed(right);
            if row < SIDE && column < SIDE && !walls[row][column] && steps[row][column] < 0 {
                steps[row][column] = most + 1;
                queue.push_back((row, column));
            }
        }
    }
    most
}

fn main() {
    let mut state: i64 = 1;
    let mut is_wall = || {
        state = state * 48271 % 2_147_483_647;
        state % 4 == 0
    };
    let walls: Vec<Vec<bool>> = (0..SIDE)
        .map(|_| (0..SIDE).map(|_| is_wall()).collect())
        .collect();
    let total: i64 = (0..60)
        .map(|start| farthest(&walls, (start * 8, start * 5)))
        .sum();
    println!("{total}");
}
