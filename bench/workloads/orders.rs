//! `orders.tsl`, written directly.

use serde::{Deserialize, Serialize};
use serde_json::Value;

#[derive(Serialize, Deserialize)]
struct Line {
    item: String,
    count: usize,
    price: f64,
}

#[derive(Serialize, Deserialize)]
struct Order {
    number: usize,
    city: String,
    lines: Vec<Line>,
}

fn order(number: usize) -> Order {
    let line = |i: usize| Line {
        item: format!("item {}", number + i),
        count: i + 1,
        price: i as f64 * 1.25,
    };
    let city = ["Oslo", "Lima", "Kraków", "Accra"][number % 4].to_owned();
    Order {
        number,
        city,
        lines: (0..number % 5).map(line).collect(),
    }
}

fn main() -> serde_json::Result<()> {
    let orders: Vec<Order> = (0..10_000).map(order).collect();
    let mut typed = 0;
    let mut dynamic = 0;
    for _ in 0..15 {
        let text = serde_json::to_string(&orders)?;
        for order in serde_json::from_str::<Vec<Order>>(&text)? {
            typed += order.lines.len();
        }
        for order in serde_json::from_str::<Vec<Value>>(&text)? {
            if order["city"] == "Lima" {
                dynamic += order["lines"].as_array().map_or(0, Vec::len);
            }
        }
    }
    println!("{typed} {dynamic}");
    Ok(())
}
