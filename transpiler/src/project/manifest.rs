//! `Cargo.toml` as we would write it if the user had added nothing.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use toml_edit::{Array, DocumentMut, InlineTable, Value};

use super::record::Record;
use super::{Code, Names, carried};

/// Where a host gets the `tsl` crate from.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum TslSource {
    Git(String),
    Path(PathBuf),
}

impl TslSource {
    /// From a git URL, or the path of the crate or of a checkout that holds it.
    pub fn parse(text: &str) -> Option<TslSource> {
        if text.contains("://") {
            Some(TslSource::Git(text.to_owned()))
        } else {
            TslSource::find_in(Path::new(text))
        }
    }

    /// The one that the library in `folder` was last written with, or else the one that we were
    /// built from.
    pub fn default_for(folder: &Path) -> Option<TslSource> {
        let recorded = Record::read(folder)
            .manifest
            .and_then(|text| TslSource::named_by(&text));
        let checkout = || TslSource::find_in(Path::new(env!("CARGO_MANIFEST_DIR")).parent()?);
        recorded
            .or_else(TslSource::installed_from)
            .or_else(checkout)
    }

    /// `cargo install --git` notes the URL beside its `bin` folder.
    fn installed_from() -> Option<TslSource> {
        let list = std::fs::read_to_string(
            std::env::current_exe()
                .ok()?
                .parent()?
                .with_file_name(".crates.toml"),
        )
        .ok()?;
        let (_, source) = list
            .lines()
            .find(|line| line.starts_with("\"tsl2rs "))?
            .split_once("(git+")?;
        Some(TslSource::Git(source.split(['?', '#']).next()?.to_owned()))
    }

    /// The one that a manifest depends on.
    pub fn named_by(manifest: &str) -> Option<TslSource> {
        let manifest: DocumentMut = manifest.parse().ok()?;
        let key = |key: &str| {
            Some(
                manifest
                    .get("dependencies")?
                    .get("tsl")?
                    .get(key)?
                    .as_str()?
                    .to_owned(),
            )
        };
        key("git")
            .map(TslSource::Git)
            .or_else(|| key("path").map(|path| TslSource::Path(path.into())))
    }

    fn find_in(folder: &Path) -> Option<TslSource> {
        let is_tsl = |folder: &PathBuf| {
            let manifest = std::fs::read_to_string(folder.join("Cargo.toml")).unwrap_or_default();
            manifest.lines().any(|line| line == r#"name = "tsl""#)
        };
        let folder = [folder.join("macros"), folder.to_owned()]
            .into_iter()
            .find(is_tsl)?;
        std::path::absolute(folder).ok().map(TslSource::Path)
    }
}

pub(super) fn binary(names: &Names, code: &Code) -> String {
    let folder = carried::FOLDER;
    let mut text = package(names);
    if names.binary != names.package {
        text += &format!(
            "\n[[bin]]\nname = {}\npath = \"src/main.rs\"\n",
            Value::from(&names.binary)
        );
    }
    text += &dependencies(
        code,
        &format!(
            "tsl-runtime = {}",
            dependency("path", folder, &code.features)
        ),
    );
    text + &format!(
        r#"
# The script's integers wrap around.
[profile.dev]
overflow-checks = false

[profile.dev.package."*"]
debug = false

[profile.release]
lto = "fat"
codegen-units = 1

# A workspace of its own, so that it also builds in the folder of another.
[workspace]
exclude = ["{folder}"]
"#
    )
}

pub(super) fn library(names: &Names, code: &Code, tsl: &TslSource) -> String {
    let mut text = package(names);
    if names.identifier != names.package.replace('-', "_") {
        text += &format!("\n[lib]\nname = {}\n", Value::from(&names.identifier));
    }
    let mut entry = tsl_dependency(code, tsl);
    entry.insert("default-features", false.into());
    text + &dependencies(code, &format!("tsl = {entry}"))
}

/// What a host that holds this code needs under `[dependencies]`.
pub fn dependency_line(code: &Code, tsl: &TslSource) -> String {
    format!("tsl = {}", tsl_dependency(code, tsl))
}

fn tsl_dependency(code: &Code, tsl: &TslSource) -> InlineTable {
    // In `tsl`, `http` turns on both the server and the client.
    let mut features = code.features.clone();
    if features.contains("server") || features.contains("client") {
        features.remove("http");
    }
    match tsl {
        TslSource::Git(url) => dependency("git", url, &features),
        TslSource::Path(path) => dependency("path", &path.to_string_lossy(), &features),
    }
}

fn package(names: &Names) -> String {
    let name = Value::from(&names.package);
    format!(
        "# Written by tsl2rs, which keeps what you add.\n\n[package]\nname = {name}\nversion = \"0.1.0\"\nedition = \"2024\"\n"
    )
}

fn dependencies(code: &Code, runtime: &str) -> String {
    let serde = if code.uses_serde {
        "serde = { version = \"1\", features = [\"derive\"] }\n"
    } else {
        ""
    };
    format!("\n[dependencies]\n{serde}{runtime}\n")
}

fn dependency(source: &str, location: &str, features: &BTreeSet<&str>) -> InlineTable {
    let mut entry = InlineTable::new();
    entry.insert(source, location.into());
    if !features.is_empty() {
        entry.insert(
            "features",
            Array::from_iter(features.iter().copied()).into(),
        );
    }
    entry
}
