//! Builds each script in `workloads/` and its twin in Rust, and runs them in turn.

use std::fs;
use std::path::PathBuf;
use std::process::Command;

use crate::{Outcome, bench_folder, cargo, executable, measure, translate};

const RUNS: usize = 5;

pub fn report(wanted: &[String]) -> Outcome<()> {
    let known = names()?;
    if let Some(unknown) = wanted.iter().find(|name| !known.contains(name)) {
        return Err(format!("there is no workload `{unknown}`; they are {}", known.join(", ")).into());
    }
    let names = if wanted.is_empty() { &known } else { wanted };
    let built: Vec<[PathBuf; 2]> = names.iter().map(|name| build(name)).collect::<Outcome<_>>()?;

    println!("workload      direct s  generated s  ratio  direct MB  generated MB");
    let mut product = 1.0;
    for (name, programs) in names.iter().zip(&built) {
        let [direct, generated] = race(name, programs)?;
        let [direct_peak, generated_peak] = programs
            .each_ref()
            .map(|program| measure::peak_megabytes(program).map_or("-".to_owned(), |peak| format!("{peak:.1}")));
        let ratio = generated / direct;
        println!("{name:12} {direct:9.3} {generated:12.3} {ratio:6.2} {direct_peak:>10} {generated_peak:>13}");
        product *= ratio;
    }
    println!("generated / direct, geometric mean: {:.2}", product.powf(1.0 / names.len() as f64));
    Ok(())
}

fn names() -> Outcome<Vec<String>> {
    let files = fs::read_dir(bench_folder().join("workloads"))?.flatten();
    let mut names: Vec<String> =
        files.filter_map(|file| Some(file.file_name().to_str()?.strip_suffix(".tsl")?.to_owned())).collect();
    names.sort();
    Ok(names)
}

/// Gives the direct program and the generated one.
fn build(name: &str) -> Outcome<[PathBuf; 2]> {
    eprintln!("building {name}");
    measure::run(&mut cargo(bench_folder(), &["build", "--profile", "direct", "--example", name]))?;
    let project = translate(&bench_folder().join("workloads").join(name).with_extension("tsl"))?;
    measure::run(&mut cargo(&project, &["build", "--release"]))?;
    Ok([executable("direct/examples", name), executable("release", name)])
}

/// The best time of each. They take turns, so that a busy moment on the machine slows both.
fn race(name: &str, programs: &[PathBuf; 2]) -> Outcome<[f64; 2]> {
    let mut best = [f64::INFINITY; 2];
    for _ in 0..RUNS {
        let direct = measure::run(&mut Command::new(&programs[0]))?;
        let generated = measure::run(&mut Command::new(&programs[1]))?;
        if direct.output != generated.output {
            return Err(format!("the two versions of {name} print different results").into());
        }
        best = [best[0].min(direct.seconds), best[1].min(generated.seconds)];
    }
    Ok(best)
}
