//! `search_tree.tsl`, written directly.

use std::cmp::Ordering;

struct Node {
    key: i64,
    smaller: Option<Box<Node>>,
    larger: Option<Box<Node>>,
}

fn insert(node: Option<Box<Node>>, key: i64) -> Box<Node> {
    let Some(mut node) = node else {
        return Box::new(Node {
            key,
            smaller: None,
            larger: None,
        });
    };
    match key.cmp(&node.key) {
        Ordering::Less => node.smaller = Some(insert(node.smaller.take(), key)),
        Ordering::Greater => node.larger = Some(insert(node.larger.take(), key)),
        Ordering::Equal => {}
    }
    node
}

fn holds(mut next: Option<&Node>, key: i64) -> bool {
    while let Some(node) = next {
        if key == node.key {
            return true;
        }
        next = if key < node.key {
            node.smaller.as_deref()
        } else {
            node.larger.as_deref()
        };
    }
    false
}

fn main() {
    let mut state: i64 = 1;
    let mut found = 0;
    for _ in 0..60 {
        let mut root = None;
        for _ in 0..20_000 {
            state = state * 48271 % 2_147_483_647;
            root = Some(insert(root, state % 50_000));
        }
        found += (0..50_000)
            .filter(|key| holds(root.as_deref(), *key))
            .count();
    }
    println!("{found}");
}
