//! `library.tsl`, written directly.

use std::cmp::Reverse;
use std::collections::HashMap;

struct Book {
    code: usize,
    title: String,
    copies: usize,
    out: usize,
}

struct Reader {
    name: String,
    loans: usize,
    refused: usize,
}

fn main() {
    let mut state = 7;
    let mut roll = |sides: usize| {
        state = state * 48271 % 2_147_483_647;
        state % sides
    };
    let names: Vec<String> = (0..3000).map(|i| format!("reader {i}")).collect();
    let mut shelves: Vec<Vec<Book>> = Vec::new();
    for i in 0..200 {
        let book = |code| Book {
            code,
            title: format!("volume {i}/{code}"),
            copies: 1 + roll(4),
            out: 0,
        };
        shelves.push((0..24).map(book).collect());
    }

    let mut readers: HashMap<&str, Reader> = HashMap::new();
    let mut score = 0;
    for _ in 0..60 {
        for _ in 0..50_000 {
            let shelf = &mut shelves[roll(200)];
            let code = roll(26);
            let Some(book) = shelf.iter_mut().find(|book| book.code == code) else {
                continue;
            };
            let name = &names[roll(3000)];
            let reader = readers.entry(name).or_insert_with(|| Reader {
                name: name.clone(),
                loans: 0,
                refused: 0,
            });
            if book.out > 0 && roll(3) == 0 {
                book.out -= 1;
            } else if book.out < book.copies {
                book.out += 1;
                reader.loans += book.title.chars().count();
            } else {
                reader.refused += 1;
            }
        }
        let mut ranking: Vec<&Reader> = readers.values().collect();
        ranking.sort_by_key(|reader| &reader.name);
        ranking.sort_by_key(|reader| Reverse(reader.loans));
        score += ranking[0].refused + ranking[0].name.chars().count();
    }
    println!("{score}");
}
