//! `visits.tsl`, written directly.

use std::collections::{BTreeMap, HashMap};
use std::fmt::{self, Write};

const METHODS: [&str; 4] = ["GET", "GET", "GET", "POST"];

struct Visit<'a> {
    method: &'a str,
    path: &'a str,
    bytes: usize,
}

#[derive(Default)]
struct Cache {
    /// When each page was last fetched, and its size.
    pages: HashMap<String, (u64, usize)>,
    by_age: BTreeMap<u64, String>,
    clock: u64,
}

impl Cache {
    fn fetch(&mut self, path: &str, bytes: usize) -> bool {
        self.clock += 1;
        if let Some(page) = self.pages.get_mut(path) {
            let path = self.by_age.remove(&page.0).unwrap_or_default();
            self.by_age.insert(self.clock, path);
            *page = (self.clock, bytes);
            return true;
        }
        self.pages.insert(path.to_owned(), (self.clock, bytes));
        self.by_age.insert(self.clock, path.to_owned());
        if self.pages.len() > 200
            && let Some((_, oldest)) = self.by_age.pop_first()
        {
            self.pages.remove(&oldest);
        }
        false
    }
}

fn parse_line(line: &str) -> Visit<'_> {
    let parts: Vec<&str> = line.split(' ').collect();
    Visit {
        method: parts[0],
        path: parts[1],
        bytes: parts[2].parse().unwrap_or(0),
    }
}

fn main() -> fmt::Result {
    let mut state = 7;
    let mut roll = |sides: usize| {
        state = state * 48271 % 2_147_483_647;
        state % sides
    };
    let mut log = String::new();
    for _ in 0..20_000 {
        let section = if roll(3) == 0 { "authors" } else { "articles" };
        let method = METHODS[roll(4)];
        let pages = 1 + roll(400);
        writeln!(
            log,
            "{method} /{section}/{}/page {}",
            roll(pages),
            roll(5000)
        )?;
    }

    let mut cache = Cache::default();
    let mut traffic: HashMap<String, usize> = HashMap::new();
    let mut hits = 0;
    for _ in 0..40 {
        for visit in log.lines().map(parse_line) {
            let route = visit
                .path
                .chars()
                .filter(|letter| !letter.is_ascii_digit())
                .collect();
            *traffic.entry(route).or_default() += visit.bytes;
            if visit.method == "GET" && cache.fetch(visit.path, visit.bytes) {
                hits += 1;
            }
        }
    }
    println!(
        "{hits} {} {}",
        traffic.len(),
        traffic.values().sum::<usize>()
    );
    Ok(())
}
