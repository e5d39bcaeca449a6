//! `run` and `test`.

use std::fs::File;
use std::path::Path;
use std::process::{Child, Command};
use std::thread;
use std::time::{Duration, Instant, SystemTime};

use crate::folder::{Folder, Outcome};

#[test]
fn a_program_has_the_callers_arguments_input_folder_and_status() {
    let script = "import os\nimport fs\nprintln(os.args()[1..], os.readLine(), fs.exists(\"input\"))\nos.exit(7)\n";
    let folder = Folder::with(&[("bin/echo.tsl", script), ("input", "typed\n")]);
    let mut command = folder.command(&["run", "bin/echo.tsl", "--release", "--", "a b", "--help"]);
    let outcome =
        Outcome::of(command.stdin(File::open(folder.path("input")).unwrap())).ends_with(7);
    assert_eq!(outcome.stdout, "[--release, --, a b, --help] typed true\n");
    assert_eq!(folder.entries(), 2);
}

#[test]
fn only_a_changed_script_needs_cargo() {
    let folder = Folder::with(&[("app.tsl", "println(1)\n")]);
    let without_cargo = || Outcome::of(folder.command(&["run", "app.tsl"]).env("PATH", ""));
    folder.tsl2rs(&["run", "app.tsl"]).prints("1\n");
    without_cargo().prints("1\n");
    folder.write("app.tsl", "println(2)\n");
    assert_eq!(
        without_cargo()
            .ends_with(1)
            .says("cannot find `cargo`")
            .stderr
            .lines()
            .count(),
        1
    );
    folder.tsl2rs(&["run", "app.tsl"]).prints("2\n");
}

#[test]
fn a_second_run_repeats_warnings_and_sees_new_flags_and_modules() {
    let script = "import ./part\nprintln(integer(part.digits) + 1)\n";
    let folder = Folder::with(&[("app.tsl", script), ("part.tsl", "const digits = \"1\"\n")]);
    let run = || {
        folder
            .tsl2rs(&["run", "app.tsl"])
            .ends_with(0)
            .says("warning")
    };
    let first = run();
    let second = run();
    assert_eq!(second.stdout, "2\n");
    assert!(first.stderr.starts_with(&second.stderr));
    folder
        .tsl2rs(&["run", "--strict", "app.tsl"])
        .ends_with(1)
        .says("error");
    folder.write("part.tsl", "const digits = \"2\"\n");
    assert_eq!(run().stdout, "3\n");
}

#[test]
fn scripts_of_one_name_run_at_once() {
    thread::scope(|scope| {
        for number in 0..3 {
            scope.spawn(move || {
                let folder = Folder::with(&[("app.tsl", &format!("println({number})\n"))]);
                folder
                    .tsl2rs(&["run", "app.tsl"])
                    .prints(&format!("{number}\n"));
            });
        }
    });
}

#[test]
fn a_cache_from_the_future_starts_no_other_script() {
    let folder = Folder::with(&[("ebb.tsl", "println(1)\n"), ("flood.tsl", "println(2)\n")]);
    let run = |script| {
        Outcome::of(
            folder
                .command(&["run", script])
                .env("TSL2RS_CACHE", folder.path("cache")),
        )
    };
    run("ebb.tsl").prints("1\n");
    postdate(&folder.path("cache/target"));
    run("flood.tsl").prints("2\n");

    // Without the stamp, only cargo's own report shows that it has built nothing.
    postdate(&folder.path("cache/target"));
    std::fs::remove_file(folder.path("cache/target/last-build")).unwrap();
    folder.write("ebb.tsl", "println(3)\n");
    run("ebb.tsl").prints("3\n");
}

fn postdate(folder: &Path) {
    for path in std::fs::read_dir(folder)
        .expect("a folder")
        .map(|entry| entry.expect("an entry").path())
    {
        if path.is_dir() {
            postdate(&path);
        } else {
            let later = SystemTime::now() + Duration::from_secs(3600);
            File::open(path)
                .and_then(|file| file.set_modified(later))
                .expect("a file of our own");
        }
    }
}

#[test]
fn the_users_cargo_settings_do_not_change_what_a_script_means() {
    let script = "import os\nprintln(9223372036854775807 + os.args().length())\n";
    let settings = "[profile.dev]\noverflow-checks = true\n\n\
                    [build]\ntarget = \"wasm32-unknown-unknown\"\nrustflags = [\"-Coverflow-checks=on\"]\n";
    let folder = Folder::with(&[
        ("one.tsl", script),
        ("two.tsl", script),
        (".cargo/config.toml", settings),
    ]);
    let run = |script, environment: &[(&str, &str)]| {
        let mut command = folder.command(&["run", script]);
        Outcome::of(
            command
                .env("TSL2RS_CACHE", folder.path("cache"))
                .envs(environment.iter().copied()),
        )
    };
    run("one.tsl", &[]).prints("-9223372036854775808\n");
    run("two.tsl", &[("RUSTFLAGS", "-Coverflow-checks=on")]).prints("-9223372036854775808\n");
}

#[test]
fn tests_are_filtered_and_fail_at_the_scripts_line() {
    let script = "import ./sums\ntest \"adds small numbers\" {\n  assert sums.add(1, 2) == 3\n}\n";
    let module = "const add = function(a: integer, b: integer): integer { return a + b }\n\
                  test \"is wrong\" {\n  assert add(2, 2) == 5\n}\n";
    let folder = Folder::with(&[
        ("app.tsl", script),
        ("sums.tsl", module),
        ("none.tsl", "println(1)\n"),
    ]);
    let all = folder.tsl2rs(&["test", "app.tsl"]).ends_with(1);
    assert!(
        all.stdout.contains("1 passed; 1 failed")
            && (all.stdout + &all.stderr).contains("sums.tsl:3:")
    );
    assert!(
        folder
            .tsl2rs(&["test", "app.tsl", "small numbers"])
            .ends_with(0)
            .stdout
            .contains("1 passed; 0 failed")
    );
    folder
        .tsl2rs(&["test", "none.tsl"])
        .ends_with(0)
        .says("has no tests");
}

#[cfg(unix)]
#[test]
fn watch_restarts_on_a_change_and_outlasts_an_error() {
    // The program shows that it lives by making the file `beat` again.
    let script = "import fs\nimport time\nimport ./part\n\
                  while true {\n  fs.writeFile(\"beat\", part.name)\n  time.sleep(20)\n}\n";
    let folder = Folder::with(&[
        ("app.tsl", script),
        ("part.tsl", "const name = \"first\"\n"),
    ]);
    let beats = |name: &str| {
        let _ = std::fs::remove_file(folder.path("beat"));
        wait_until(|| std::fs::read_to_string(folder.path("beat")).is_ok_and(|beat| beat == name));
    };
    let mut command = folder.command(&["run", "--watch", "app.tsl"]);
    let mut watcher = Watcher(
        command
            .stderr(File::create(folder.path("log")).unwrap())
            .spawn()
            .unwrap(),
    );
    beats("first");
    folder.write("part.tsl", "import ./later\nconst name = later.name\n");
    wait_until(|| folder.read("log").contains("keeps running"));
    beats("first");
    folder.write("later.tsl", "const name = \"second\"\n");
    beats("second");

    assert_eq!(watcher.stop(), Some(0));
    std::fs::remove_file(folder.path("beat")).unwrap();
    thread::sleep(Duration::from_millis(200));
    assert!(
        !folder.path("beat").exists(),
        "the program outlived the watcher"
    );
}

#[cfg(unix)]
#[test]
fn a_signal_to_the_whole_group_lets_a_watched_program_finish_its_work() {
    use std::os::unix::process::CommandExt;

    let script = "import fs\nimport time\ntime.every(10, function() {\n  fs.writeFile(\"begun\", \"\")\n  \
                  while !fs.exists(\"go\") { time.sleep(10) }\n  fs.writeFile(\"done\", \"\")\n})\n";
    let folder = Folder::with(&[("app.tsl", script)]);
    let mut watcher = Watcher(
        folder
            .command(&["run", "--watch", "app.tsl"])
            .process_group(0)
            .spawn()
            .unwrap(),
    );
    wait_until(|| folder.path("begun").exists());
    let group = format!("-{}", watcher.0.id());
    assert!(
        Command::new("sh")
            .args(["-c", "kill -s INT -- $0", &group])
            .status()
            .unwrap()
            .success()
    );
    // Time for the watcher to pass the signal on.
    thread::sleep(Duration::from_secs(1));
    folder.write("go", "");
    assert!(watcher.0.wait().unwrap().success());
    assert!(folder.path("done").exists());
}

struct Watcher(Child);

impl Watcher {
    fn stop(&mut self) -> Option<i32> {
        if matches!(self.0.try_wait(), Ok(None)) {
            let _ = Command::new("sh")
                .args(["-c", "kill $0", &self.0.id().to_string()])
                .status();
        }
        self.0.wait().ok()?.code()
    }
}

impl Drop for Watcher {
    fn drop(&mut self) {
        self.stop();
    }
}

#[track_caller]
fn wait_until(holds: impl Fn() -> bool) {
    let start = Instant::now();
    while !holds() {
        assert!(
            start.elapsed() < Duration::from_secs(300),
            "it never happened"
        );
        thread::sleep(Duration::from_millis(10));
    }
}
