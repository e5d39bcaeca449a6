//! A fixed amount of mixed work over 64 connections: no write is lost, only faults give 500, and
//! memory stays flat.

use std::thread;

use serde_json::{Value, json};

use super::{Client, Service, WAREHOUSE};

const CONNECTIONS: i64 = 64;
const ROUNDS: i64 = 6;
const PASSES_IN_A_ROUND: i64 = 10;
const ALL_CRATES: i64 = 8000;
/// For the calmest round, of 3,840 requests. A leak shows in every round; new threads and caches
/// only in some.
const MOST_GROWTH_KIB: u64 = 300;

#[test]
fn mixed_load_loses_no_write_and_keeps_memory_flat() {
    let folder = tempfile::tempdir().unwrap();
    let service = Service::start(WAREHOUSE, folder.path().join("load.db").to_str().unwrap());
    let clients: Vec<Client> = (0..CONNECTIONS).map(|_| service.client()).collect();
    let mut memory = Vec::new();
    for round in 0..ROUNDS {
        thread::scope(|scope| {
            for (connection, client) in (0..).zip(&clients) {
                let first = (round * CONNECTIONS + connection) * PASSES_IN_A_ROUND;
                scope.spawn(move || {
                    (first..first + PASSES_IN_A_ROUND)
                        .for_each(|pass| use_every_route(client, pass))
                });
            }
        });
        memory.extend(resident_kib(&service));
    }

    let passes = CONNECTIONS * ROUNDS * PASSES_IN_A_ROUND;
    let crates = [
        1000 - passes,
        1000 - passes,
        1000 + 2 * passes,
        1000,
        1000,
        1000,
        1000,
        1000,
    ];
    assert_eq!(clients[0].get("/crates"), json!(crates));
    assert_eq!(
        clients[0].get("/counts"),
        json!({"moves": 2 * passes, "receipts": passes})
    );
    println!("KiB resident after each round: {memory:?}");
    if let Some(least_growth) = memory
        .windows(2)
        .map(|pair| pair[1].saturating_sub(pair[0]))
        .min()
    {
        assert!(
            least_growth < MOST_GROWTH_KIB,
            "every round took {least_growth} KiB or more"
        );
    }
    let log = service.stop();
    assert_eq!(log.matches("error in POST /drop: ").count() as i64, passes);
    assert_eq!(log.matches("error").count() as i64, passes);
}

fn use_every_route(client: &Client, pass: i64) {
    assert_eq!(client.get("/shelves/first")["number"], 0);
    assert_eq!(client.post("/receipts", &json!(pass)), 201);
    assert_eq!(client.post("/restock", &Value::Null), 204);
    assert_eq!(client.post("/drop", &json!(0)), 500);
    assert_eq!(client.post("/move", &Value::Null), 204);
    let crates = client.get("/crates");
    assert_eq!(
        crates
            .as_array()
            .unwrap()
            .iter()
            .filter_map(Value::as_i64)
            .sum::<i64>(),
        ALL_CRATES,
        "{crates}"
    );
}

/// Known on Linux only.
fn resident_kib(service: &Service) -> Option<u64> {
    cfg!(target_os = "linux").then(|| {
        let status =
            std::fs::read_to_string(format!("/proc/{}/status", service.process.id())).unwrap();
        status
            .split_once("RssAnon:")
            .unwrap()
            .1
            .split_whitespace()
            .next()
            .unwrap()
            .parse()
            .unwrap()
    })
}
