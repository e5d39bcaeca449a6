//! A scratch folder in which to run the command and cargo.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use tempfile::TempDir;

pub struct Folder(TempDir);

#[derive(Debug)]
pub struct Outcome {
    pub status: Option<i32>,
    pub stdout: String,
    pub stderr: String,
}

impl Folder {
    pub fn with(files: &[(&str, &str)]) -> Folder {
        let folder = Folder(tempfile::tempdir().expect("a temporary folder"));
        files
            .iter()
            .for_each(|(path, text)| folder.write(path, text));
        folder
    }

    pub fn path(&self, path: &str) -> PathBuf {
        self.0.path().join(path)
    }

    pub fn write(&self, path: &str, text: impl AsRef<[u8]>) {
        let path = self.path(path);
        fs::create_dir_all(path.parent().expect("it is in the folder")).expect("a new folder");
        fs::write(path, text).expect("a new file");
    }

    pub fn read(&self, path: &str) -> String {
        fs::read_to_string(self.path(path)).unwrap_or_else(|error| panic!("{path}: {error}"))
    }

    pub fn edit(&self, path: &str, from: &str, to: &str) {
        let text = self.read(path);
        assert!(text.contains(from), "{from} is not in {text}");
        self.write(path, text.replacen(from, to, 1));
    }

    pub fn entries(&self) -> usize {
        fs::read_dir(self.0.path()).expect("it exists").count()
    }

    /// With a cache that the tests share, and that outlasts them.
    pub fn command(&self, arguments: &[&str]) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_tsl2rs"));
        command
            .args(arguments)
            .current_dir(self.0.path())
            .env("TSL2RS_CACHE", lasting("cache"))
            .stdin(Stdio::null());
        command
    }

    pub fn tsl2rs(&self, arguments: &[&str]) -> Outcome {
        Outcome::of(&mut self.command(arguments))
    }

    pub fn cargo(&self, within: &str, arguments: &[&str]) -> Outcome {
        let mut cargo = Command::new("cargo");
        cargo
            .arg("--quiet")
            .args(arguments)
            .current_dir(self.path(within));
        Outcome::of(
            cargo
                .env("CARGO_TARGET_DIR", lasting("target"))
                .env("CARGO_PROFILE_DEV_DEBUG", "false"),
        )
    }
}

fn lasting(name: &str) -> PathBuf {
    Path::new(env!("CARGO_TARGET_TMPDIR"))
        .join("command")
        .join(name)
}

impl Outcome {
    pub fn of(command: &mut Command) -> Outcome {
        let output = command.output().expect("it starts");
        let text = |bytes| String::from_utf8(bytes).expect("it prints UTF-8");
        Outcome {
            status: output.status.code(),
            stdout: text(output.stdout),
            stderr: text(output.stderr),
        }
    }

    #[track_caller]
    pub fn ends_with(self, status: i32) -> Outcome {
        assert_eq!(self.status, Some(status), "{}{}", self.stdout, self.stderr);
        self
    }

    /// It succeeds with exactly this output, and with no warning.
    #[track_caller]
    pub fn prints(self, expected: &str) {
        let outcome = self.ends_with(0);
        assert!(
            outcome.stdout == expected && !outcome.stderr.contains("warning"),
            "{outcome:#?}"
        );
    }

    #[track_caller]
    pub fn says(self, part: &str) -> Outcome {
        assert!(
            self.stderr.contains(part),
            "`{part}` is not in:\n{}",
            self.stderr
        );
        self
    }
}
