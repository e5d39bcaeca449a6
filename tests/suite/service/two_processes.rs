//! Two processes of the bank example on one PostgreSQL database.

use std::io::Write;
use std::sync::Mutex;
use std::thread;
use std::time::{Duration, Instant};

use serde_json::{Value, json};

use super::cluster::Cluster;
use super::{BANK, Client, Service};

const ACCOUNTS: usize = 5;
const OPENING_CENTS: i64 = 10_000_000;
const CLIENTS: usize = 16;
const TRANSFERS: usize = 2000;

#[test]
fn two_processes_keep_the_total_and_outlive_a_restart_of_the_database() {
    let Some(cluster) = Cluster::start() else {
        assert!(
            std::env::var_os("CI").is_none(),
            "CI must have PostgreSQL installed"
        );
        // Past the test harness, which would hide it.
        return writeln!(
            std::io::stderr(),
            "Skipped the test of two processes: PostgreSQL is not installed."
        )
        .unwrap();
    };
    // Together, so that both find the tables missing.
    let banks = thread::scope(|scope| {
        [(); 2]
            .map(|()| scope.spawn(|| Service::start(BANK, &cluster.url())))
            .map(|bank| bank.join().unwrap())
    });
    thread::scope(|scope| {
        for account in 0..ACCOUNTS {
            let client = banks[account % 2].client();
            let opening = json!({"name": account.to_string(), "cents": OPENING_CENTS});
            scope.spawn(move || assert_eq!(client.post("/api/accounts", &opening), 201));
        }
    });

    every_transfer_counts(&banks);
    transfers_resume_after_a_restart(&banks, &cluster);
    for bank in banks {
        let log = bank.stop();
        assert!(
            log.contains("error in POST /api/transfers: ") && !log.contains("panicked"),
            "{log}"
        );
    }
}

fn every_transfer_counts(banks: &[Service; 2]) {
    let expected = Mutex::new([OPENING_CENTS; ACCOUNTS]);
    thread::scope(|scope| {
        for first in 0..CLIENTS {
            let client = banks[first % 2].client();
            let expected = &expected;
            scope.spawn(move || {
                for number in (first..TRANSFERS).step_by(CLIENTS) {
                    assert_eq!(transfer(&client, number), 201);
                    let (payer, payee, cents) = order(number);
                    let mut expected = expected.lock().unwrap();
                    expected[payer] -= cents;
                    expected[payee] += cents;
                }
            });
        }
    });
    for client in banks.iter().map(Service::client) {
        assert_eq!(balances(&client), *expected.lock().unwrap());
        assert_eq!(client.get("/api/transfers")["count"], TRANSFERS);
    }
}

/// Each client goes on until it has been refused, and has then had 20 transfers in a row accepted.
fn transfers_resume_after_a_restart(banks: &[Service; 2], cluster: &Cluster) {
    let statuses = Mutex::new(vec![Vec::new(); CLIENTS]);
    let deadline = Instant::now() + Duration::from_secs(120);
    let wait_until_all_have_seen = |status: u16| {
        while !statuses
            .lock()
            .unwrap()
            .iter()
            .all(|seen: &Vec<u16>| seen.contains(&status))
        {
            assert!(
                Instant::now() < deadline,
                "not every client has had a {status}"
            );
            thread::sleep(Duration::from_millis(5));
        }
    };
    thread::scope(|scope| {
        for lane in 0..CLIENTS {
            let client = banks[lane % 2].client();
            let statuses = &statuses;
            scope.spawn(move || {
                for number in lane.. {
                    let status = transfer(&client, number);
                    assert!(
                        matches!(status, 201 | 500) && Instant::now() < deadline,
                        "{status}"
                    );
                    let mut all = statuses.lock().unwrap();
                    all[lane].push(status);
                    if all[lane].contains(&500) && all[lane].ends_with(&[201; 20]) {
                        break;
                    }
                    drop(all);
                    thread::sleep(Duration::from_millis(if status == 500 { 20 } else { 0 }));
                }
            });
        }
        wait_until_all_have_seen(201);
        cluster.control("stop");
        wait_until_all_have_seen(500);
        cluster.control("start");
    });

    // A connection can be lost between a commit and its answer, at most once for each client.
    let accepted = TRANSFERS
        + statuses
            .lock()
            .unwrap()
            .iter()
            .flatten()
            .filter(|&&status| status == 201)
            .count();
    for client in banks.iter().map(Service::client) {
        assert_eq!(
            balances(&client).iter().sum::<i64>(),
            OPENING_CENTS * ACCOUNTS as i64
        );
        let recorded = client.get("/api/transfers")["count"].as_u64().unwrap() as usize;
        assert!(
            (accepted..=accepted + CLIENTS).contains(&recorded),
            "{recorded} recorded, {accepted} accepted"
        );
    }
}

/// The payer, the payee and the cents of the transfer with this number.
fn order(number: usize) -> (usize, usize, i64) {
    (
        number % ACCOUNTS,
        (number + 1 + number % 3) % ACCOUNTS,
        1 + number as i64 % 97,
    )
}

fn transfer(client: &Client, number: usize) -> u16 {
    let (payer, payee, cents) = order(number);
    client.post(
        "/api/transfers",
        &json!({"payer": payer.to_string(), "payee": payee.to_string(), "cents": cents}),
    )
}

fn balances(client: &Client) -> Vec<i64> {
    let cents = |account: &Value| account["cents"].as_i64().unwrap();
    client
        .get("/api/accounts")
        .as_array()
        .unwrap()
        .iter()
        .map(cents)
        .collect()
}
