//! Whole programs: killed, run side by side, and told where their database is.

use std::io::{BufRead, BufReader, Read};
use std::process::{Child, Command, Stdio};
use std::time::Duration;

use tsl_runtime::Places;
use tsl_runtime::prelude::*;

use crate::assert_mentions;
use crate::scratch::{Scratch, on_each_engine};
use crate::transactions::{Tally, add, ids, increment};

const BE_THE_PROGRAM: &str = "TSL_RUNTIME_TEST_PROGRAM";

/// In a process started by [`program`], runs the script and exits. It must be the first thing that
/// a test does.
pub fn be(script: fn()) {
    if std::env::var_os(BE_THE_PROGRAM).is_some() {
        println!();
        tsl_runtime::run(script, &Places::NONE);
        std::process::exit(0);
    }
}

/// Starts this binary again for the same test. Further arguments reach the program.
pub fn program(database: &str) -> Command {
    let mut command = Command::new(std::env::current_exe().unwrap());
    command.args([
        "--exact",
        std::thread::current().name().unwrap(),
        "--nocapture",
        "--",
    ]);
    command
        .env(BE_THE_PROGRAM, "1")
        .env("TSL_DB", database)
        .stdout(Stdio::piped())
        .stderr(Stdio::piped());
    command
}

/// Runs this test's program to a good end, and gives what it wrote.
pub fn run_beside(scratch: &Scratch) -> String {
    let (status, said) = ending(program(&scratch.name).spawn().unwrap());
    assert_eq!(status, Some(0), "{said}");
    said
}

/// The status, with the output and then the errors.
pub fn ending(child: Child) -> (Option<i32>, String) {
    let output = child.wait_with_output().unwrap();
    (
        output.status.code(),
        String::from_utf8([output.stdout, output.stderr].concat()).unwrap(),
    )
}

#[test]
fn a_killed_program_leaves_whole_transactions() {
    const ROWS: i64 = 20;
    be(|| {
        for batch in query!(Tally, "").count() / ROWS.. {
            db::transaction(|| {
                (0..ROWS).for_each(|row| {
                    db::save(&Tally {
                        id: batch * ROWS + row,
                        count: batch,
                    })
                })
            });
            println!("done {batch}");
        }
    });
    let scratch = Scratch::sqlite();
    let mut random = fastrand::Rng::with_seed(3);
    for round in 0..50 {
        let mut child = program(&scratch.name).spawn().unwrap();
        let mut output = BufReader::new(child.stdout.take().unwrap());
        let mut said = String::new();
        // Most kills land among the transactions, and the others while the file is being opened or
        // recovered.
        while round % 5 > 0 && !said.contains("done") {
            assert_ne!(
                output.read_line(&mut said).unwrap(),
                0,
                "{:?}",
                ending(child)
            );
        }
        std::thread::sleep(Duration::from_micros(random.u64(..15_000)));
        child.kill().unwrap();
        output.read_to_string(&mut said).unwrap();
        assert_eq!(ending(child), (None, String::new()));
        let returned = said
            .lines()
            .filter_map(|line| line.strip_prefix("done ")?.parse::<i64>().ok())
            .max();
        let rows = query!(Tally, "").count();
        assert_eq!(rows % ROWS, 0, "a transaction is half there");
        assert!(
            returned < Some(rows / ROWS),
            "transaction {returned:?} returned, but there are {rows} rows"
        );
        assert_eq!(
            query!(Tally, "WHERE id >= ?1", rows).count(),
            0,
            "rows are missing"
        );
        db::close();
    }
    assert_eq!(scratch.sql("PRAGMA integrity_check"), ["ok"]);
}

#[test]
fn programs_that_start_together_lose_no_update() {
    be(|| (0..50).for_each(|_| increment()));
    on_each_engine(|scratch| {
        let children: Vec<_> = (0..6)
            .map(|_| program(&scratch.name).spawn().unwrap())
            .collect();
        for (status, said) in children.into_iter().map(ending) {
            assert_eq!(status, Some(0), "{said}");
        }
        assert_eq!(query!(Tally, "").all(), [Tally { id: 0, count: 300 }]);
    });
}

#[test]
fn programs_that_start_together_adapt_a_table_once() {
    crate::version!(Model "Tally" struct Wider { #[model(id)] id: i64, count: crate::values::Reading, extra: i64 });
    be(|| assert_eq!(query!(Wider, "WHERE count = 0 AND extra = 0").count(), 3));
    on_each_engine(|scratch| {
        (0..3).for_each(add);
        let children: Vec<_> = (0..6)
            .map(|_| program(&scratch.name).spawn().unwrap())
            .collect();
        for (status, said) in children.into_iter().map(ending) {
            assert_eq!(status, Some(0), "{said}");
        }
    });
}

#[test]
fn the_option_wins_then_the_variable_then_the_script() {
    be(|| {
        db::configure("script.db");
        add(1);
    });
    let scratch = Scratch::sqlite();
    let files_made = |variable: &str, arguments: &[&str]| {
        let folder = tempfile::tempdir_in(scratch.file("")).unwrap();
        assert_eq!(
            ending(
                program(variable)
                    .args(arguments)
                    .current_dir(&folder)
                    .spawn()
                    .unwrap()
            )
            .0,
            Some(0)
        );
        std::fs::read_dir(&folder)
            .unwrap()
            .map(|file| file.unwrap().file_name())
            .collect::<Vec<_>>()
    };
    assert_eq!(
        files_made("variable.db", &["--db=option.db"]),
        ["option.db"]
    );
    assert_eq!(files_made("variable.db", &[]), ["variable.db"]);
    assert_eq!(files_made("", &[]), ["script.db"]);
}

#[test]
fn a_fault_undoes_the_open_transaction_and_leaves_one_file() {
    be(|| {
        add(1);
        db::transaction(|| {
            add(2);
            fault("stop")
        })
    });
    let scratch = Scratch::sqlite();
    assert_eq!(ending(program(&scratch.name).spawn().unwrap()).0, Some(1));
    assert!(!scratch.file("test.db-wal").exists());
    assert_eq!(ids(), [1]);
}

#[test]
#[cfg(unix)]
fn a_file_that_cannot_grow_is_a_fault_that_keeps_what_was_there() {
    be(|| {
        db::save_all((100..20_000).map(|id| Tally {
            id,
            count: i64::MAX,
        }))
    });
    let scratch = Scratch::sqlite();
    add(1);
    let inner = program(&scratch.name);
    let mut limited = Command::new("sh");
    limited
        .args(["-c", r#"trap "" XFSZ; ulimit -f 200; exec "$@""#, "sh"])
        .arg(inner.get_program());
    limited
        .args(inner.get_args())
        .envs(inner.get_envs().map(|(name, value)| (name, value.unwrap())));
    let (status, said) = ending(
        limited
            .stdout(Stdio::piped())
            .stderr(Stdio::piped())
            .spawn()
            .unwrap(),
    );
    assert_eq!(status, Some(1));
    assert_mentions(&said, &[&scratch.name, "full"]);
    assert_eq!(ids(), [1]);
}
