//! Times tsl2rs itself: checking long programs, building a small one, and starting one that is
//! already built.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::UNIX_EPOCH;

use crate::measure::{self, best_of};
use crate::{Outcome, bench_folder, cargo, executable, translate, work_folder};

const PART: &str = include_str!("../department.tsl");
const CRUNCHER: &str = include_str!("../events.tsl");
const EVENTS: usize = 650_000;
const LINES: usize = 10_000;
const SCRIPT_LINES: usize = 1000;

pub fn report() -> Outcome<()> {
    eprintln!("building tsl2rs");
    measure::run(&mut cargo(
        bench_folder(),
        &["build", "--release", "--package", "tsl2rs"],
    ))?;
    let tsl2rs = executable("release", "tsl2rs");
    report_checks(&tsl2rs)?;
    report_start(&tsl2rs)?;
    report_run(&tsl2rs)
}

fn report_checks(tsl2rs: &Path) -> Outcome<()> {
    let long = program_of(LINES)?;
    let longer = program_of(LINES * 10)?;
    for (lines, script) in [(LINES, &long), (LINES * 10, &longer)] {
        show(
            &format!("tsl2rs check, {lines} lines"),
            best_of(3, Command::new(tsl2rs).arg("check").arg(script))?,
        );
    }
    let project = translate(&long)?;
    measure::run(&mut cargo(&project, &["check", "--package", "tsl-runtime"]))?;
    measure::run(&mut cargo(
        &project,
        &["clean", "--package", &format!("lines_{LINES}")],
    ))?;
    let checked = measure::run(&mut cargo(&project, &["check"]))?;
    show(
        &format!("cargo check of the Rust for {LINES} lines"),
        checked.seconds,
    );
    Ok(())
}

fn report_start(tsl2rs: &Path) -> Outcome<()> {
    let script = write_script("hello", "println(\"Hello\")\n")?;
    let project = translate(&script)?;
    let empty = work_folder().join("cold");
    if empty.exists() {
        fs::remove_dir_all(&empty)?;
    }
    let built =
        measure::run(cargo(&project, &["build", "--release"]).env("CARGO_TARGET_DIR", &empty))?;
    show("first release build of a one-line script", built.seconds);

    let program = executable("cold/release", "hello");
    println!(
        "{:48} {:9} kB",
        "its size",
        fs::metadata(&program)?.len() / 1000
    );
    show("running it", best_of(50, &mut Command::new(program))?);
    show(
        "tsl2rs run on the unchanged script",
        best_of(50, Command::new(tsl2rs).arg("run").arg(script))?,
    );
    let longer = program_of(SCRIPT_LINES)?;
    let started = best_of(50, Command::new(tsl2rs).arg("run").arg(longer))?;
    show(
        &format!("tsl2rs run on an unchanged one of {SCRIPT_LINES} lines"),
        started,
    );
    Ok(())
}

/// Plain `tsl2rs run`: how fast its program is, and how long it takes to build again.
fn report_run(tsl2rs: &Path) -> Outcome<()> {
    let data = work_folder().join("events.jsonl");
    fs::write(&data, (0..EVENTS).map(event).collect::<String>())?;
    let script = write_script("events", CRUNCHER)?;
    let mut run = Command::new(tsl2rs);
    run.arg("run").arg(&script).arg(&data);
    let megabytes = fs::metadata(&data)?.len() / 1_000_000;
    show(
        &format!("tsl2rs run on {megabytes} MB of JSON Lines"),
        best_of(4, &mut run)?,
    );

    // No earlier run has left this version in the cache.
    let edit = format!("println({})\n", UNIX_EPOCH.elapsed()?.as_secs());
    fs::write(
        &script,
        CRUNCHER.replace("var millis", &(edit + "var millis")),
    )?;
    fs::write(&data, event(0))?;
    show(
        "tsl2rs run on that script after an edit",
        measure::run(&mut run)?.seconds,
    );
    Ok(())
}

fn event(number: usize) -> String {
    let user = format!(
        r#"{{"name": "user {}", "plan": "free"}}"#,
        number * 7 % 5000
    );
    let path = format!("/items/{}/details", number % 977);
    let status = [200, 200, 404, 500][number % 4];
    let request = format!(
        r#""path": "{path}", "status": {status}, "millis": {}"#,
        number % 313
    );
    let tags = format!(r#"["web", "zone-{}"]"#, number % 9);
    format!(r#"{{"id": {number}, "user": {user}, {request}, "tags": {tags}}}"#) + "\n"
}

fn program_of(lines: usize) -> Outcome<PathBuf> {
    let parts = (0..lines.div_ceil(PART.lines().count()))
        .map(|number| PART.replace("_0", &format!("No{number}")));
    write_script(&format!("lines_{lines}"), &parts.collect::<String>())
}

fn write_script(name: &str, text: &str) -> Outcome<PathBuf> {
    let path = work_folder().join(name).with_extension("tsl");
    fs::write(&path, text)?;
    Ok(path)
}

fn show(what: &str, seconds: f64) {
    println!("{what:48} {:9.1} ms", seconds * 1000.0);
}
