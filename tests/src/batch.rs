//! Builds and lints many programs as modules of a few crates, which is far quicker than a crate for
//! each.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use serde_json::Value;
use tsl2rs::project::Project;

use crate::program::{Mode, Program};
use crate::workspace::{cargo, repository, target_folder};

/// Tells a batch's executable which program to be.
const CHOICE: &str = "TSL_BATCH_PROGRAM";

pub struct Batch {
    name: String,
    programs: BTreeMap<String, Program>,
    lints: bool,
    has_allocator: bool,
}

/// What became of one program.
#[derive(Debug, Clone, Default)]
pub struct Built {
    /// The errors and warnings of rustc and clippy.
    pub complaints: Vec<String>,
    /// Its Rust.
    pub folder: PathBuf,
    module: String,
    executable: Option<PathBuf>,
    tests: Option<PathBuf>,
}

impl Built {
    /// Absent if it did not compile.
    pub fn command(&self) -> Option<Command> {
        let mut command = Command::new(self.executable.as_ref()?);
        command.env(CHOICE, &self.module);
        Some(command)
    }

    /// Absent if the script has no tests.
    pub fn test_command(&self) -> Option<Command> {
        let mut command = Command::new(self.tests.as_ref()?);
        command.arg(format!("{}::", self.module));
        Some(command)
    }
}

impl Batch {
    /// Batches that are built at the same time need different names.
    pub fn new(name: &str) -> Batch {
        Batch {
            name: name.to_owned(),
            programs: BTreeMap::new(),
            lints: true,
            has_allocator: true,
        }
    }

    /// For scripts whose own logic is too odd for clippy. rustc's warnings still count.
    pub fn without_clippy(self) -> Batch {
        Batch {
            lints: false,
            ..self
        }
    }

    /// For a program that sets a global allocator of its own.
    pub fn without_allocator(self) -> Batch {
        Batch {
            has_allocator: false,
            ..self
        }
    }

    /// Gives the key under which [`Batch::build`] has the program.
    pub fn add(&mut self, name: &str, program: Program) -> String {
        let words = name
            .split(|character: char| !character.is_ascii_alphanumeric())
            .filter(|word| !word.is_empty());
        let stem =
            format!("{:?}_{}", program.mode, words.collect::<Vec<_>>().join("_")).to_lowercase();
        let mut modules = (1..).map(|count| {
            if count == 1 {
                stem.clone()
            } else {
                format!("{stem}_{count}")
            }
        });
        let module = modules
            .find(|module| !self.programs.contains_key(module))
            .expect("there is no last number");
        self.programs.insert(module.clone(), program);
        module
    }

    pub fn build(&self) -> BTreeMap<String, Built> {
        let mut groups: BTreeMap<&str, Members> = BTreeMap::new();
        for (module, program) in &self.programs {
            let group = match program.mode {
                Mode::Macro => "macro",
                _ if program.has_tests() => "tested",
                _ if program.features.is_empty() => "core",
                _ if program.features.iter().all(|feature| *feature == "json") => "json",
                _ => "full",
            };
            groups.entry(group).or_default().insert(module, program);
        }
        groups
            .into_iter()
            .flat_map(|(group, members)| {
                build_crate(&format!("{}-{group}", self.name), members, self)
            })
            .collect()
    }
}

type Members<'a> = BTreeMap<&'a String, &'a Program>;

/// Programs with errors are left out in turn, until the rest compile.
fn build_crate(name: &str, members: Members, batch: &Batch) -> BTreeMap<String, Built> {
    let folder = target_folder().join("batch").join(name);
    let blank = |module: &String| Built {
        folder: folder.join("src").join(module),
        module: module.clone(),
        ..Built::default()
    };
    let mut results: BTreeMap<String, Built> = members
        .keys()
        .map(|&module| (module.clone(), blank(module)))
        .collect();
    let mut left = members.clone();
    let _ = fs::remove_file(folder.join("Cargo.lock"));
    while !left.is_empty() {
        project(name, &members, &left, batch.has_allocator)
            .write(&folder, true)
            .expect("the build folder can be written");
        let has_tests = left.values().any(|program| program.has_tests());
        let outcome = compile(&folder, has_tests, batch.lints);
        let blamed = outcome
            .complaints
            .iter()
            .filter(|complaint| complaint.is_error);
        let broken: BTreeSet<&String> = blamed
            .filter_map(|complaint| complaint.module.as_ref())
            .collect();
        let is_last = outcome.succeeded || !left.keys().any(|module| broken.contains(module));
        for (module, program) in left
            .clone()
            .into_iter()
            .filter(|(module, _)| is_last || broken.contains(module))
        {
            left.remove(module);
            let built = results.get_mut(module).expect("each member has a result");
            let mut own: Vec<_> = outcome
                .complaints
                .iter()
                .filter(|it| it.module.as_ref() == Some(module))
                .collect();
            own.sort_by_key(|complaint| !complaint.is_error);
            built.complaints = own
                .into_iter()
                .map(|complaint| complaint.text.clone())
                .collect();
            if outcome.succeeded {
                built.executable = outcome.executable.clone();
                built.tests = outcome.tests.clone().filter(|_| program.has_tests());
            } else if is_last {
                let general = outcome
                    .complaints
                    .iter()
                    .filter(|it| it.is_error)
                    .map(|it| it.text.clone());
                built.complaints = general.take(2).chain([outcome.log.clone()]).collect();
            }
        }
    }
    results
}

/// The files of every member are kept, to be read; only those that are left are compiled.
fn project(name: &str, members: &Members, left: &Members, has_allocator: bool) -> Project {
    let mut modules =
        "#![allow(confusable_idents, mixed_script_confusables, uncommon_codepoints)]\n\n"
            .to_owned();
    let mut arms = String::new();
    for (module, program) in left {
        modules += match program.mode {
            Mode::Shared => "#[allow(clippy::all)]\n",
            Mode::Items => "#[allow(unused, clippy::all)]\n",
            Mode::Plain | Mode::Macro | Mode::Library | Mode::Postgres => "",
        };
        modules += &format!(
            "#[path = {:?}]\npub mod {module};\n",
            format!("{module}/{}", program.files[0].0)
        );
        arms += &format!("        Ok({module:?}) => {module}::main(),\n");
    }
    let main = format!(
        "{modules}\nfn main() {{\n    match std::env::var({CHOICE:?}).as_deref() {{\n{arms}        _ => panic!(\"{CHOICE} names no program\"),\n    }}\n}}\n"
    );
    let mut generated = vec![
        ("src/main.rs".to_owned(), main),
        (
            "Cargo.toml".to_owned(),
            manifest(name, members, has_allocator),
        ),
    ];
    for (module, program) in members {
        generated.extend(
            program
                .files
                .iter()
                .map(|(path, text)| (format!("src/{module}/{path}"), text.clone())),
        );
    }
    // Else clippy would read the repository's settings.
    generated.push(("clippy.toml".to_owned(), String::new()));
    let lock =
        fs::read_to_string(repository().join("Cargo.lock")).expect("the workspace has a lock file");
    Project {
        generated,
        seeds: vec![("Cargo.lock".to_owned(), lock)],
        manifest: None,
    }
}

fn manifest(name: &str, members: &Members, has_allocator: bool) -> String {
    let features: Vec<_> = members
        .values()
        .flat_map(|program| &program.features)
        .collect::<BTreeSet<_>>()
        .into_iter()
        .collect();
    let in_macros = members.values().any(|program| program.mode == Mode::Macro);
    let (runtime, path) = if in_macros {
        ("tsl", "macros")
    } else {
        ("tsl-runtime", "runtime-crate")
    };
    let path = repository().join(path);
    let uses_serde = !in_macros && members.values().any(|program| program.uses_serde);
    let serde = if uses_serde {
        r#"serde = { version = "1", features = ["derive"] }"#
    } else {
        ""
    };
    format!(
        r#"[package]
name = "batch-{name}"
edition = "2024"

[dependencies]
{runtime} = {{ path = {path:?}, features = {features:?}, default-features = {has_allocator} }}
{serde}

[profile.dev]
debug = false

[profile.dev.build-override]
debug = false

[profile.dev.package.batch-{name}]
overflow-checks = {in_macros}

[workspace]
"#
    )
}

#[derive(Default)]
struct Compilation {
    succeeded: bool,
    complaints: Vec<Complaint>,
    executable: Option<PathBuf>,
    tests: Option<PathBuf>,
    log: String,
}

#[derive(PartialEq)]
struct Complaint {
    module: Option<String>,
    is_error: bool,
    text: String,
}

fn compile(folder: &Path, with_tests: bool, lints: bool) -> Compilation {
    let mut cargo = cargo(folder);
    cargo
        .args(["build", "--quiet", "--message-format=json", "--bins"])
        .args(with_tests.then_some("--tests"));
    // Clippy's driver is a whole compiler, so one pass both lints and builds.
    if lints
        && Command::new("clippy-driver")
            .arg("--version")
            .output()
            .is_ok_and(|output| output.status.success())
    {
        cargo.env("RUSTC_WORKSPACE_WRAPPER", "clippy-driver");
    }
    let output = cargo.output().expect("cargo starts");
    let log = String::from_utf8_lossy(&output.stderr).into_owned();
    let mut compilation = Compilation {
        succeeded: output.status.success(),
        log,
        ..Compilation::default()
    };
    for line in String::from_utf8_lossy(&output.stdout).lines() {
        let event: Value = serde_json::from_str(line).unwrap_or_default();
        if let Some(path) = event["executable"].as_str() {
            let is_test = event["profile"]["test"] == true;
            *(if is_test {
                &mut compilation.tests
            } else {
                &mut compilation.executable
            }) = Some(path.into());
        } else if let Some(text) = event["message"]["rendered"].as_str() {
            let spans = event["message"]["spans"].as_array().into_iter().flatten();
            let module = spans.into_iter().find_map(module_of);
            let complaint = Complaint {
                module,
                is_error: event["message"]["level"] == "error",
                text: text.to_owned(),
            };
            if !compilation.complaints.contains(&complaint) {
                compilation.complaints.push(complaint);
            }
        }
    }
    compilation
}

fn module_of(span: &Value) -> Option<String> {
    let file = span["file_name"].as_str()?.replace('\\', "/");
    let module = file
        .strip_prefix("src/")
        .and_then(|path| path.split_once('/'))
        .map(|(module, _)| module.to_owned());
    module.or_else(|| module_of(&span["expansion"]["span"]))
}
