//! Long runs of random programs or mutants: `cargo random --count 5000`.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use clap::Parser;
use tsl_tests::random::{
    Failure, HANGS, RandomProgram, Subject, Themes, Verdict, by_interpreter, by_rust,
    by_translation, generate, mutants, shrink,
};
use tsl_tests::{Mode, in_parallel, target_folder};

const BATCH_SIZE: usize = 250;

/// Tries random programs, and writes the smallest of each kind of failure to target/random.
#[derive(Parser)]
struct Arguments {
    /// The first seed
    #[arg(short, long, default_value_t = 0)]
    from: u64,
    /// How many seeds
    #[arg(short, long, default_value_t = 200)]
    count: u64,
    /// Take only the seeds whose programs have one of these themes
    #[arg(short, long, value_delimiter = ',', value_parser = Themes::NAMES, conflicts_with = "mutants")]
    themes: Vec<String>,
    /// Put every array, map and model in a shared cell
    #[arg(long)]
    shared: bool,
    /// Change the repository's scripts instead, and build those that are still accepted
    #[arg(long, conflicts_with = "interpreter")]
    mutants: bool,
    /// Try this interpreter instead of tsl2rs, on the programs that use no addition to the language
    #[arg(long)]
    interpreter: Option<PathBuf>,
    /// Only translate
    #[arg(short, long, conflicts_with = "interpreter")]
    no_build: bool,
    /// How many failures of each kind to write
    #[arg(short, long, default_value_t = 1)]
    each: usize,
    /// Shrink only the kinds of failure whose names contain this
    #[arg(short, long, default_value = "")]
    shrink: String,
    /// Only print the scripts
    #[arg(long)]
    print: bool,
    /// Only write each script, with its expected output, to a folder in this one
    #[arg(long, value_name = "FOLDER")]
    save: Option<PathBuf>,
}

struct Found {
    seed: u64,
    subject: Subject,
    failure: Failure,
}

fn main() -> ExitCode {
    let arguments = Arguments::parse();
    let (seeds, subjects) = arguments.subjects();
    if arguments.print {
        subjects
            .iter()
            .zip(seeds)
            .for_each(|(subject, seed)| println!("# seed {seed}\n{}", subject.script));
        return ExitCode::SUCCESS;
    }
    if let Some(folder) = &arguments.save {
        for (subject, seed) in subjects.iter().zip(seeds) {
            save(folder, seed, subject);
        }
        return ExitCode::SUCCESS;
    }
    // A panic of the transpiler is a verdict.
    let usual_hook = std::panic::take_hook();
    std::panic::set_hook(Box::new(move |panic| {
        if matches!(std::thread::current().name(), Some("main" | "worker")) {
            usual_hook(panic);
        }
    }));
    let mut passed = 0;
    let mut not_built = 0;
    let mut warned = Vec::new();
    let mut kinds: BTreeMap<String, Vec<Found>> = BTreeMap::new();
    let verdicts = subjects
        .chunks(BATCH_SIZE)
        .flat_map(|batch| arguments.verdicts(batch));
    for ((seed, subject), verdict) in seeds
        .into_iter()
        .zip(subjects.iter().cloned())
        .zip(verdicts)
    {
        match verdict {
            Verdict::Passed => passed += 1,
            Verdict::NotBuilt => not_built += 1,
            Verdict::Warned => warned.push(seed),
            Verdict::Failed(failure) => {
                kinds.entry(failure.kind.clone()).or_default().push(Found {
                    seed,
                    subject,
                    failure,
                })
            }
        }
    }
    println!(
        "{passed} passed, {not_built} not built, {} failed",
        kinds.values().map(Vec::len).sum::<usize>()
    );
    if !warned.is_empty() {
        println!(
            "{:5} differ after a warning that JSON gets a copy (seeds {warned:?})",
            warned.len()
        );
    }
    for (kind, found) in &mut kinds {
        found.sort_by_key(|found| found.subject.script.lines());
        println!(
            "{:5} {kind} (seeds {:?})",
            found.len(),
            found.iter().take(12).map(|it| it.seed).collect::<Vec<_>>()
        );
    }
    kinds
        .values()
        .flat_map(|found| found.iter().take(arguments.each))
        .for_each(|found| arguments.report(found));
    if passed > 0 && kinds.is_empty() {
        ExitCode::SUCCESS
    } else {
        ExitCode::FAILURE
    }
}

impl Arguments {
    fn subjects(&self) -> (Vec<u64>, Vec<Subject>) {
        let seeds = self.from..self.from + self.count;
        if self.mutants {
            return (seeds.clone().collect(), mutants(seeds));
        }
        let has_theme = |seed: &u64| self.themes.iter().any(|name| Themes::of(*seed).has(name));
        let seeds: Vec<u64> = seeds
            .filter(|seed| self.themes.is_empty() || has_theme(seed))
            .collect();
        let subject = |seed: &u64| {
            let program = self.program(*seed);
            let is_suitable = self.interpreter.is_none() || !program.has_additions;
            is_suitable.then(|| {
                (
                    *seed,
                    program.subject().expect("a generated program is valid"),
                )
            })
        };
        in_parallel(&seeds, subject).into_iter().flatten().unzip()
    }

    fn program(&self, seed: u64) -> RandomProgram {
        RandomProgram {
            is_for_interpreter: self.interpreter.is_some(),
            ..generate(seed)
        }
    }

    fn verdicts(&self, subjects: &[Subject]) -> Vec<Verdict> {
        let mode = if self.shared {
            Mode::Shared
        } else {
            Mode::Plain
        };
        match &self.interpreter {
            Some(interpreter) => by_interpreter(interpreter, subjects),
            None if self.no_build => by_translation(subjects, mode),
            None => by_rust("random-long", subjects, mode),
        }
    }

    /// Writes the script, shrunk if it can be, as a case.
    fn report(&self, found: &Found) {
        let mut subject = found.subject.clone();
        let mut failure = found.failure.clone();
        if !self.mutants && failure.kind != HANGS && failure.kind.contains(&self.shrink) {
            let is_alike = |verdict: &Verdict| {
                verdict
                    .failure()
                    .is_some_and(|other| other.kind == failure.kind)
            };
            let shrunk = shrink(self.program(found.seed), |subjects| {
                self.verdicts(subjects).iter().map(is_alike).collect()
            });
            subject = shrunk.subject().expect("a shrunk program is valid");
            failure = self.verdicts(std::slice::from_ref(&subject))[0]
                .failure()
                .cloned()
                .unwrap_or(failure);
        }
        let path = save(&target_folder().join("random"), found.seed, &subject);
        println!("\n== {}\n{}", path.display(), failure.detail.trim_end());
        if subject.script.lines() <= 30 {
            print!("--\n{}", subject.script);
        }
    }
}

/// Writes a case, and gives the path of its main file.
fn save(parent: &Path, seed: u64, subject: &Subject) -> PathBuf {
    let folder = parent.join(format!("seed_{seed}"));
    let _ = fs::remove_dir_all(&folder);
    let path = subject
        .script
        .save(&folder)
        .expect("the folder can be written");
    if let Some(expected) = &subject.expected {
        fs::write(path.with_extension("out"), &expected.output).expect("the folder can be written");
    }
    path
}
