//! `lakes.tsl`, written directly.

const SIDE: i64 = 300;

fn draw_chart(state: &mut i64) -> Vec<String> {
    let mut square = || {
        *state = *state * 48271 % 2_147_483_647;
        if *state % 100 < 48 { '~' } else { '^' }
    };
    (0..SIDE)
        .map(|_| (0..SIDE).map(|_| square()).collect())
        .collect()
}

fn is_water(grid: &[Vec<char>], y: i64, x: i64) -> bool {
    (0..SIDE).contains(&y) && (0..SIDE).contains(&x) && grid[y as usize][x as usize] == '~'
}

fn drain(grid: &mut [Vec<char>], y: i64, x: i64) -> i64 {
    let mut pending = vec![(y, x)];
    let mut area = 0;
    grid[y as usize][x as usize] = '_';
    while let Some((y, x)) = pending.pop() {
        area += 1;
        for (y, x) in [(y - 1, x), (y + 1, x), (y, x - 1), (y, x + 1)] {
            if is_water(grid, y, x) {
                grid[y as usize][x as usize] = '_';
                pending.push((y, x));
            }
        }
    }
    area
}

fn main() {
    let mut state = 7;
    let mut lakes = 0;
    let mut largest = 0;
    let mut shores = 0;
    for _ in 0..100 {
        let mut grid: Vec<Vec<char>> = draw_chart(&mut state)
            .iter()
            .map(|row| row.chars().collect())
            .collect();
        for y in 0..SIDE {
            for x in 0..SIDE {
                if grid[y as usize][x as usize] == '~' {
                    lakes += 1;
                    largest = largest.max(drain(&mut grid, y, x));
                }
            }
        }
        shores += grid
            .iter()
            .filter(|row| String::from_iter(*row).starts_with("_^"))
            .count();
    }
    println!("{lakes} {largest} {shores}");
}
