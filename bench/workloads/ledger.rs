//! `ledger.tsl`, written directly.

use std::collections::HashMap;
use std::fmt::{self, Write};

struct Account {
    payments: i64,
    cents: i64,
}

fn main() -> fmt::Result {
    let mut state: i64 = 1;
    let mut accounts: HashMap<String, Account> = HashMap::new();
    let mut letters = 0;
    for _ in 0..20 {
        let mut text = String::new();
        for i in 0..100_000 {
            state = state * 48271 % 2_147_483_647;
            writeln!(text, "{i},customer {},{}", state % 5000, state % 9973)?;
        }
        for line in text.lines() {
            let fields: Vec<&str> = line.split(',').collect();
            let name = fields[1];
            let cents = fields[2].parse().unwrap_or(0);
            letters += name.chars().count();
            if let Some(account) = accounts.get_mut(name) {
                account.payments += 1;
                account.cents += cents;
            } else {
                accounts.insert(name.to_owned(), Account { payments: 1, cents });
            }
        }
    }
    let mut names: Vec<&String> = accounts.keys().collect();
    names.sort_by_cached_key(|name| -accounts[*name].cents);
    println!("{letters} {} {}", names.len(), names[0]);
    Ok(())
}
