//! Long runs of random programs or mutants: `cargo random --count 5000`.

use std::collections::BTreeMap;
use std::fs;
use std::path::PathBuf;
use std::process::ExitCode;

use clap::Parser;
use tsl_tests::random::{
    Failure, HANGS, RandomProgram, Subject, Verdict, by_interpreter, by_rust, by_translation, generate, mutants, shrink,
};
use tsl_tests::{Mode, target_folder};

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
    /// Shrink only the kinds whose names contain this
    #[arg(short, long, default_value = "")]
    shrink: String,
    /// Only print the scripts
    #[arg(long)]
    print: bool,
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
        subjects.iter().zip(seeds).for_each(|(subject, seed)| println!("# seed {seed}\n{}", subject.script));
        return ExitCode::SUCCESS;
    }
    // A panic of the transpiler is a verdict.
    let usual_hook = std::panic::take_hook();
    std::panic::set_hook(Box::new(move |panic| {
        if std::thread::current().name() == Some("main") {
            usual_hook(panic);
        }
    }));
    let (mut passed, mut not_built) = (0, 0);
    let mut kinds: BTreeMap<String, Vec<Found>> = BTreeMap::new();
    let verdicts = subjects.chunks(BATCH_SIZE).flat_map(|batch| arguments.verdicts(batch));
    for ((seed, subject), verdict) in seeds.into_iter().zip(subjects.iter().cloned()).zip(verdicts) {
        match verdict {
            Verdict::Passed => passed += 1,
            Verdict::NotBuilt => not_built += 1,
            Verdict::Failed(failure) => {
                kinds.entry(failure.kind.clone()).or_default().push(Found { seed, subject, failure })
            }
        }
    }
    println!("{passed} passed, {not_built} not built, {} failed", subjects.len() - passed - not_built);
    for (kind, found) in &mut kinds {
        found.sort_by_key(|found| found.subject.script.len());
        println!("{:5} {kind} (seeds {:?})", found.len(), found.iter().take(4).map(|it| it.seed).collect::<Vec<_>>());
    }
    kinds.values().flat_map(|found| found.iter().take(arguments.each)).for_each(|found| arguments.report(found));
    if passed > 0 && kinds.is_empty() { ExitCode::SUCCESS } else { ExitCode::FAILURE }
}

impl Arguments {
    fn subjects(&self) -> (Vec<u64>, Vec<Subject>) {
        let seeds = self.from..self.from + self.count;
        if self.mutants {
            return (seeds.clone().collect(), mutants(seeds));
        }
        let programs = seeds.map(|seed| (seed, self.program(seed)));
        let suitable = programs.filter(|(_, program)| self.interpreter.is_none() || !program.has_additions);
        suitable.map(|(seed, program)| (seed, program.subject().expect("a generated program is valid"))).unzip()
    }

    fn program(&self, seed: u64) -> RandomProgram {
        RandomProgram { has_bare_function_types: self.interpreter.is_some(), ..generate(seed) }
    }

    fn verdicts(&self, subjects: &[Subject]) -> Vec<Verdict> {
        let mode = if self.shared { Mode::Shared } else { Mode::Plain };
        match &self.interpreter {
            Some(interpreter) => by_interpreter(interpreter, subjects),
            None if self.no_build => by_translation(subjects, mode),
            None => by_rust("random-long", subjects, mode),
        }
    }

    /// Writes the script, shrunk if it can be, as a case.
    fn report(&self, found: &Found) {
        let (mut subject, mut failure) = (found.subject.clone(), found.failure.clone());
        if !self.mutants && failure.kind != HANGS && failure.kind.contains(&self.shrink) {
            let is_alike = |verdict: &Verdict| verdict.failure().is_some_and(|other| other.kind == failure.kind);
            let shrunk =
                shrink(self.program(found.seed), |subjects| self.verdicts(subjects).iter().map(is_alike).collect());
            subject = shrunk.subject().expect("a shrunk program is valid");
            failure = self.verdicts(std::slice::from_ref(&subject))[0].failure().cloned().unwrap_or(failure);
        }
        let folder = target_folder().join("random");
        let path = folder.join(format!("seed_{}.tsl", found.seed));
        let written = fs::create_dir_all(&folder).and_then(|()| fs::write(&path, &subject.script));
        let output = subject.expected.map_or(Ok(()), |expected| fs::write(path.with_extension("out"), expected.output));
        written.and(output).expect("the build folder can be written");
        println!("\n== {}\n{}", path.display(), failure.detail.trim_end());
        if subject.script.lines().count() <= 30 {
            print!("--\n{}", subject.script);
        }
    }
}
