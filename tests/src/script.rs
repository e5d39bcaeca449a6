//! What a script's comments and neighbouring files expect of it.

use std::fs;
use std::path::{Path, PathBuf};

use crate::process::Finished;

#[derive(Debug, Clone)]
pub(crate) struct Script {
    pub path: PathBuf,
    pub text: String,
}

impl Script {
    pub fn read(path: &Path) -> Script {
        let text = String::from_utf8_lossy(&fs::read(path).unwrap_or_default()).into_owned();
        Script {
            path: path.to_owned(),
            text,
        }
    }

    pub fn beside(&self, extension: &str) -> Option<String> {
        fs::read_to_string(self.path.with_extension(extension)).ok()
    }

    pub fn expects_something(&self) -> bool {
        self.beside("out").is_some()
            || self.beside("requests.json").is_some()
            || self.has_mark("error")
    }

    pub fn has_mark(&self, kind: &str) -> bool {
        !self.marks(kind).is_empty()
    }

    /// The lines that end in `# kind` or `# kind: text`, with that text.
    fn marks(&self, kind: &str) -> Vec<(usize, &str)> {
        let marker = format!("# {kind}");
        let marks = self.text.lines().zip(1..).filter_map(|(line, number)| {
            let (code, rest) = line.trim_end().rsplit_once(&marker)?;
            let text = if rest.is_empty() {
                rest
            } else {
                rest.strip_prefix(": ")?
            };
            (!code.trim().is_empty()).then_some((number, text))
        });
        marks.collect()
    }

    /// The words of the lines `# name: …`.
    pub fn setting(&self, name: &str) -> Vec<String> {
        let prefix = format!("# {name}: ");
        self.text
            .lines()
            .filter_map(|line| shlex::split(line.strip_prefix(&prefix)?))
            .flatten()
            .collect()
    }

    /// Checks that a report names each marked line, and has its text.
    pub fn find_marks(&self, kind: &str, report: &str) -> Result<(), String> {
        let name = self.path.file_name().unwrap_or_default().to_string_lossy();
        for (line, text) in self.marks(kind) {
            if !report.contains(&format!("{name}:{line}:")) || !report.contains(text) {
                return Err(format!(
                    "no {kind} at line {line} that says `{text}`:\n{report}"
                ));
            }
        }
        Ok(())
    }

    pub fn judge(&self, finished: &Finished, fault_status: i32) -> Result<(), String> {
        let Finished {
            status,
            stdout,
            stderr,
        } = finished;
        let stated = self
            .setting("status")
            .first()
            .and_then(|status| status.parse().ok());
        let expected = if self.has_mark("fault") {
            fault_status
        } else {
            stated.unwrap_or(0)
        };
        if *status != Some(expected) {
            let last = stdout.lines().last().unwrap_or_default();
            return Err(format!(
                "status {status:?}, not {expected}, after printing {last:?}:\n{stderr}"
            ));
        }
        if fault_status == 1 && stderr.contains("panicked at") {
            return Err(format!("a Rust panic shows:\n{stderr}"));
        }
        self.find_marks("fault", stderr)?;
        self.beside("out")
            .map_or(Ok(()), |expected| compare(&expected, stdout))
    }
}

pub(crate) fn compare(expected: &str, actual: &str) -> Result<(), String> {
    let expected: Vec<&str> = expected.split('\n').collect();
    let actual: Vec<&str> = actual.split('\n').collect();
    match (0..expected.len().max(actual.len())).find(|&row| expected.get(row) != actual.get(row)) {
        None => Ok(()),
        Some(row) => {
            let show = |lines: &[&str]| {
                lines
                    .get(row)
                    .map_or("the end".to_owned(), |line| format!("{line:?}"))
            };
            Err(format!(
                "output line {}:\nexpected {}\n   found {}",
                row + 1,
                show(&expected),
                show(&actual)
            ))
        }
    }
}
