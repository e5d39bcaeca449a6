//! Builds each script and its twins, and runs them in turn.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use crate::{Outcome, bench_folder, cargo, executable, measure, translate, work_folder};

const RUNS: usize = 5;
/// The typed workloads, and those that are written as scripts usually are.
const FOLDERS: [&str; 2] = ["workloads", "scripts"];
const HEADER: &str =
    "              direct   same allocator    own allocator     Node  direct  generated
workload           s        s  ratio        s  ratio         s      MB         MB";

/// The versions of one workload.
struct Versions {
    name: String,
    direct: Contestant,
    /// Generated, with the system's allocator, which the direct program has too.
    same_allocator: Contestant,
    /// Generated, and built as it is written.
    own_allocator: Contestant,
    node: Option<Contestant>,
}

struct Contestant {
    command: Command,
    best_seconds: f64,
}

pub fn report(wanted: &[String]) -> Outcome<()> {
    let groups: Vec<Vec<PathBuf>> = FOLDERS
        .into_iter()
        .map(scripts_in)
        .collect::<Outcome<_>>()?;
    let known: Vec<String> = groups
        .iter()
        .flatten()
        .map(|script| name_of(script))
        .collect();
    if let Some(unknown) = wanted.iter().find(|name| !known.contains(name)) {
        return Err(format!(
            "there is no workload `{unknown}`; they are {}",
            known.join(", ")
        )
        .into());
    }
    for mut scripts in groups {
        scripts.retain(|script| wanted.is_empty() || wanted.contains(&name_of(script)));
        if !scripts.is_empty() {
            report_group(&scripts)?;
        }
    }
    Ok(())
}

fn report_group(scripts: &[PathBuf]) -> Outcome<()> {
    let mut workloads: Vec<Versions> = scripts
        .iter()
        .map(|script| Versions::build(script))
        .collect::<Outcome<_>>()?;
    println!("{HEADER}");
    for versions in &mut workloads {
        versions.race()?;
        versions.print();
    }
    let mean = |which: fn(&Versions) -> &Contestant| {
        let product: f64 = workloads
            .iter()
            .map(|versions| versions.ratio(which(versions)))
            .product();
        product.powf(1.0 / workloads.len() as f64)
    };
    println!(
        "generated / direct, geometric mean: {:.2} with the same allocator, {:.2} with its own\n",
        mean(|versions| &versions.same_allocator),
        mean(|versions| &versions.own_allocator)
    );
    Ok(())
}

fn scripts_in(folder: &str) -> Outcome<Vec<PathBuf>> {
    let files = fs::read_dir(bench_folder().join(folder))?
        .flatten()
        .map(|file| file.path());
    let mut scripts: Vec<PathBuf> = files
        .filter(|path| path.extension().is_some_and(|end| end == "tsl"))
        .collect();
    scripts.sort();
    Ok(scripts)
}

fn name_of(script: &Path) -> String {
    script
        .file_stem()
        .unwrap_or_default()
        .to_string_lossy()
        .into_owned()
}

impl Versions {
    fn build(script: &Path) -> Outcome<Self> {
        let name = name_of(script);
        eprintln!("building {name}");
        measure::run(&mut cargo(
            bench_folder(),
            &["build", "--profile", "direct", "--example", &name],
        ))?;
        let project = translate(script)?;
        let own_allocator = build_into("own-allocator", &project, &name)?;
        let same_allocator =
            without_allocator(&project, || build_into("same-allocator", &project, &name))?;
        let node = Some(script.with_extension("js"))
            .filter(|twin| twin.exists())
            .map(|twin| {
                let mut node = Contestant::new(Path::new("node"));
                node.command.arg(twin);
                node
            });
        let direct = Contestant::new(&executable("direct/examples", &name));
        Ok(Self {
            name,
            direct,
            same_allocator,
            own_allocator,
            node,
        })
    }

    /// They take turns, so that a busy moment on the machine slows all.
    fn race(&mut self) -> Outcome<()> {
        for _ in 0..RUNS {
            let expected = self.direct.run()?;
            for other in [&mut self.same_allocator, &mut self.own_allocator]
                .into_iter()
                .chain(&mut self.node)
            {
                if other.run()? != expected {
                    return Err(format!(
                        "{:?} prints another result than the direct program",
                        other.command
                    )
                    .into());
                }
            }
        }
        Ok(())
    }

    fn ratio(&self, generated: &Contestant) -> f64 {
        generated.best_seconds / self.direct.best_seconds
    }

    fn print(&self) {
        print!("{:12} {:7.3}", self.name, self.direct.best_seconds);
        for generated in [&self.same_allocator, &self.own_allocator] {
            print!(
                " {:8.3} {:6.2}",
                generated.best_seconds,
                self.ratio(generated)
            );
        }
        let node = self
            .node
            .as_ref()
            .map_or("-".to_owned(), |node| format!("{:.3}", node.best_seconds));
        println!(
            " {node:>9} {:>7} {:>10}",
            self.direct.peak(),
            self.own_allocator.peak()
        );
    }
}

impl Contestant {
    fn new(program: &Path) -> Self {
        Self {
            command: Command::new(program),
            best_seconds: f64::INFINITY,
        }
    }

    /// Gives its output.
    fn run(&mut self) -> Outcome<Vec<u8>> {
        let run = measure::run(&mut self.command)?;
        self.best_seconds = self.best_seconds.min(run.seconds);
        Ok(run.output)
    }

    fn peak(&self) -> String {
        measure::peak_megabytes(&self.command).map_or("-".to_owned(), |peak| format!("{peak:.1}"))
    }
}

/// Builds a generated project, and keeps its program in a folder where the next build does not
/// replace it.
fn build_into(folder: &str, project: &Path, name: &str) -> Outcome<Contestant> {
    measure::run(&mut cargo(project, &["build", "--release"]))?;
    fs::create_dir_all(work_folder().join(folder))?;
    fs::copy(executable("release", name), executable(folder, name))?;
    Ok(Contestant::new(&executable(folder, name)))
}

fn without_allocator<T>(project: &Path, build: impl FnOnce() -> Outcome<T>) -> Outcome<T> {
    const RUNTIME: &str = "tsl-runtime = { ";
    let path = project.join("Cargo.toml");
    let manifest = fs::read_to_string(&path)?;
    if !manifest.contains(RUNTIME) {
        return Err(format!("cannot find the runtime in {}", path.display()).into());
    }
    fs::write(
        &path,
        manifest.replace(RUNTIME, &format!("{RUNTIME}default-features = false, ")),
    )?;
    let built = build();
    fs::write(&path, manifest)?;
    built
}
