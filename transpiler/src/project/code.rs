//! A translation as the text of Rust files, with the table that leads from their faults back to the script.

use std::collections::BTreeSet;
use std::fmt::Write;
use std::path::Path;

use proc_macro2::Literal;
use tsl_runtime::Places;

use super::Extern;
use crate::source::Sources;
use crate::span::Span;
use crate::{emit, print};

#[derive(Debug, Clone, Default)]
pub struct Code {
    /// Paths from the root's folder, with their texts. The root is first.
    pub files: Vec<(String, String)>,
    /// The runtime's cargo features that the code needs.
    pub features: BTreeSet<&'static str>,
    pub uses_serde: bool,
    pub externs: Vec<Extern>,
}

/// What the root module is.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Root {
    Main,
    Lib,
    Mod,
}

impl Root {
    /// The crate through which such code reaches the runtime.
    pub fn runtime(self) -> &'static str {
        if self == Root::Main { "tsl_runtime" } else { "tsl" }
    }

    fn file_name(self) -> &'static str {
        match self {
            Root::Main => "main.rs",
            Root::Lib => "lib.rs",
            Root::Mod => "mod.rs",
        }
    }
}

impl Code {
    /// The file of the table of places, which nobody needs to read.
    pub const PLACES: &str = "places.rs";

    pub fn print(output: &emit::Output, sources: &Sources, root: Root) -> Code {
        let mut modules: Vec<&emit::File> = output.files.iter().collect();
        modules.sort_by_key(|module| &module.module_path);
        let mut files = Vec::new();
        let mut placed_files = String::new();
        let mut has_table = false;
        for module in modules {
            let syntax = print::syntax(module.tokens.clone());
            let path = if module.module_path.is_empty() {
                has_table = print::declares_module(&syntax, "places");
                root.file_name().to_owned()
            } else {
                format!("{}.rs", module.module_path.join("/").replace("r#", ""))
            };
            let printed = print::text(syntax);
            placed_files += &placed_file(&path, &printed, &output.places, sources, root);
            files.push((path, printed.text));
        }
        if has_table {
            files.push((Code::PLACES.to_owned(), table(&placed_files, sources, root)));
        }
        let externs = output.externs.iter().map(Extern::new).collect();
        Code { files, features: output.features.clone(), uses_serde: output.uses_serde, externs }
    }
}

// The table is laid out here, since a formatter would give each of its numbers a line.
fn table(placed_files: &str, sources: &Sources, root: Root) -> String {
    let runtime = root.runtime();
    let scripts = script_names(sources).map(|name| Literal::string(&name).to_string()).collect::<Vec<_>>().join(", ");
    format!(
        "//! Lets a fault name its line in the script. In a Rust file that was edited, it names the Rust line.

use {runtime}::Places;

#[rustfmt::skip]
pub static TABLE: Places = Places {{
    anchor: file!(),
    scripts: &[{scripts}],
    files: &[
{placed_files}    ],
}};
"
    )
}

fn placed_file(path: &str, printed: &print::Printed, places: &[Span], sources: &Sources, root: Root) -> String {
    if printed.marks.is_empty() {
        return String::new();
    }
    let mut rows = String::new();
    for marks in printed.marks.chunks(4) {
        rows += "               ";
        for mark in marks {
            let span = places[mark.place];
            let position = sources.position(span);
            let _ = write!(rows, " {:?},", [mark.line, mark.column, span.file.0, position.line, position.column]);
        }
        rows.push('\n');
    }
    let (runtime, path) = (root.runtime(), Literal::string(path));
    let fingerprint = Places::fingerprint(printed.text.as_bytes());
    format!(
        "        {runtime}::PlacedFile {{
            path: {path},
            unedited: Places::fingerprint(include_bytes!({path})) == {fingerprint:#x},
            rows: &[
{rows}            ],
        }},
"
    )
}

/// From the script's own folder, so that the output does not depend on where the command ran.
fn script_names(sources: &Sources) -> impl Iterator<Item = String> {
    let folder = sources.files().first().and_then(|script| Path::new(&script.name).parent()).unwrap_or(Path::new(""));
    sources.files().iter().map(move |source| {
        let path = Path::new(&source.name);
        let (shared, _) = folder.ancestors().enumerate().find(|(_, base)| path.starts_with(base)).unzip();
        let base = shared.and_then(|steps| folder.ancestors().nth(steps)).unwrap_or(Path::new(""));
        let rest = path.strip_prefix(base).unwrap_or(path).to_string_lossy().replace('\\', "/");
        "../".repeat(shared.unwrap_or(0)) + &rest
    })
}
