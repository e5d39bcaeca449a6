//! The main command: writes a script's Rust, and says what to do with it.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use tsl2rs::options::{Options, Target};
use tsl2rs::pipeline::Translation;
use tsl2rs::project::{Code, Names, Project, Root, Summary, TslSource, dependency_line};

use super::arguments::Generate;
use super::report::{self, Failure};
use super::translate;

pub fn generate(request: &Generate) -> Result<(), Failure> {
    let script = request.script.as_deref().expect("clap requires a script");
    let (target, root) = match (request.lib, &request.module) {
        (true, _) => (Target::Library, Root::Lib),
        (false, Some(_)) => (Target::Library, Root::Mod),
        (false, None) => (Target::Binary, Root::Main),
    };
    let options = Options {
        wrapping: request.wrapping,
        ..request.translate.options(target)
    };
    let code = translate::to_code(
        &mut Translation::default(),
        script,
        &options,
        root,
        request.translate.postgres,
    )?;
    if request.stdout {
        return report::result(&listing(&code));
    }
    let names = Names::of(script);
    let folder = request.output.as_deref().unwrap_or(Path::new("."));
    match &request.module {
        Some(folder) => write_modules(request, &module_folder(folder, &names), &code),
        None if request.lib => write_library(request, folder, &names, &code),
        None => write_program(request, folder, &names, &code),
    }
}

fn listing(code: &Code) -> String {
    let files: Vec<_> = code
        .files
        .iter()
        .filter(|(path, _)| path != Code::PLACES)
        .collect();
    match files[..] {
        [(_, text)] => text.clone(),
        _ => files
            .iter()
            .map(|(path, text)| format!("// src/{path}\n\n{text}"))
            .collect::<Vec<_>>()
            .join("\n"),
    }
}

fn write_program(
    request: &Generate,
    folder: &Path,
    names: &Names,
    code: &Code,
) -> Result<(), Failure> {
    let summary = Project::binary(names, code).write(folder, request.force)?;
    if summary.written.iter().any(|path| path == "Cargo.lock") {
        trim_lock_file(folder);
    }
    summarise(&summary, folder);
    name_missing_externs(code, &folder.join("src/externs.rs"));
    let enter = if folder == Path::new(".") {
        String::new()
    } else {
        format!("cd {} && ", shell_word(folder))
    };
    report::note(&format!("Next: {enter}cargo run"));
    report::note(&format!(
        "  or: {enter}cargo build --release, for target/release/{}",
        names.binary
    ));
    Ok(())
}

/// Our lock file may pin a few packages too many, which `--locked` refuses. Only cargo knows which;
/// if it cannot tell without the network, the first build drops them.
fn trim_lock_file(folder: &Path) {
    let _ = Command::new("cargo")
        .args(["update", "--workspace", "--offline"])
        .current_dir(folder)
        .output();
}

fn write_library(
    request: &Generate,
    folder: &Path,
    names: &Names,
    code: &Code,
) -> Result<(), Failure> {
    let Some(tsl) = request
        .tsl
        .clone()
        .or_else(|| TslSource::default_for(folder))
    else {
        let help = "give the git URL or the folder of tsl2rs's repository with `--tsl SOURCE`";
        return Err(Failure::with_help(
            "a library needs the `tsl` crate, and it is not known where that is",
            help,
        ));
    };
    summarise(
        &Project::library(names, code, &tsl).write(folder, request.force)?,
        folder,
    );
    name_missing_externs(code, &folder.join("src/externs.rs"));
    let path = std::path::absolute(folder).unwrap_or_else(|_| folder.to_owned());
    report::note(&format!(
        "Next, in the host: cargo add --path {}",
        shell_word(&path)
    ));
    report::note(&format!("Then call `{}::init()`.", names.identifier));
    Ok(())
}

fn write_modules(request: &Generate, folder: &Path, code: &Code) -> Result<(), Failure> {
    let name = folder.file_name().unwrap_or_default().to_string_lossy();
    if !name.is_ascii() || syn::parse_str::<syn::Ident>(&name).is_err() {
        let message = format!("{} cannot be a Rust module", folder.display());
        return Err(Failure::with_help(
            message,
            "name the folder as a module is named, such as `src/billing`",
        ));
    }
    let twin = folder.with_extension("rs");
    if twin.exists() {
        let message = format!(
            "{} is already the module `{name}`; nothing was written",
            twin.display()
        );
        return Err(Failure::with_help(
            message,
            "give `--module` another folder",
        ));
    }
    let summary = Project::modules(code)
        .write(folder, request.force)
        .map_err(|error| match error {
            tsl2rs::project::Error::Occupied(_) => Failure::with_help(
                error.to_string(),
                "give `--module` another folder, or overwrite with `--force`",
            ),
            _ => error.into(),
        })?;
    summarise(&summary, folder);
    name_missing_externs(code, &folder.join("externs.rs"));
    let manifest = folder
        .ancestors()
        .find_map(|folder| fs::read_to_string(folder.join("Cargo.toml")).ok());
    let tsl = (request.tsl.clone())
        .or_else(|| TslSource::named_by(&manifest?))
        .or_else(|| TslSource::default_for(folder))
        .unwrap_or_else(|| TslSource::Git("URL of tsl2rs's repository".to_owned()));
    report::note(&format!(
        "Next: declare `pub mod {name};`, and put this under [dependencies] in Cargo.toml:"
    ));
    let serde = if code.uses_serde {
        "serde = { version = \"1\", features = [\"derive\"] }\n"
    } else {
        ""
    };
    report::result(&format!("{serde}{}\n", dependency_line(code, &tsl)))
}

/// Given a crate or its `src`, the modules get a folder of their own in it.
fn module_folder(given: &Path, names: &Names) -> PathBuf {
    if given.join("Cargo.toml").exists() {
        given.join("src").join(&names.identifier)
    } else if given.ends_with("src")
        || given.join("main.rs").exists()
        || given.join("lib.rs").exists()
    {
        given.join(&names.identifier)
    } else {
        given.components().collect()
    }
}

fn summarise(summary: &Summary, folder: &Path) {
    let place = if folder == Path::new(".") {
        String::new()
    } else {
        format!(" in {}", folder.display())
    };
    let list = |paths: &[String]| {
        let mut shown: Vec<&str> = paths
            .iter()
            .map(|path| {
                if path.starts_with("tsl-runtime/") {
                    "tsl-runtime/"
                } else {
                    path
                }
            })
            .collect();
        shown.dedup();
        shown.join(", ")
    };
    if summary.written.is_empty() {
        report::note(&format!("Everything{place} is up to date."));
    } else {
        report::note(&format!("Wrote {}{place}.", list(&summary.written)));
    }
    if !summary.removed.is_empty() {
        report::note(&format!(
            "Removed {}, no longer needed.",
            list(&summary.removed)
        ));
    }
    if !summary.abandoned.is_empty() {
        report::note(&format!(
            "Kept {}: no longer needed, but edited.",
            list(&summary.abandoned)
        ));
    }
}

fn name_missing_externs(code: &Code, file: &Path) {
    let Ok(text) = fs::read_to_string(file) else {
        return;
    };
    let file = file.strip_prefix(".").unwrap_or(file).display();
    for function in &code.externs {
        if !function.is_in(&text) {
            report::note(&format!("Add this to {file}:\n\n{}", function.stub));
        } else if text.contains(&function.stub) {
            report::note(&format!("Write the body of `{}` in {file}.", function.name));
        }
    }
}

fn shell_word(path: &Path) -> String {
    let text = path.to_string_lossy();
    let is_plain = text
        .chars()
        .all(|character| character.is_alphanumeric() || "/._-".contains(character));
    if is_plain {
        text.into_owned()
    } else {
        format!("'{}'", text.replace('\'', r"'\''"))
    }
}
