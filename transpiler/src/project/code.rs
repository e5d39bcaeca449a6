//! A translation as the text of Rust files, with the table that leads from their faults back to the
//! script.

use std::collections::BTreeSet;

use tsl_runtime::Places;

use super::Extern;
use crate::source::Sources;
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
        if self == Root::Main {
            "tsl_runtime"
        } else {
            "tsl"
        }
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
        let mut table = print::PlaceTable::new(&output.places, sources, root.runtime());
        let mut has_table = false;
        for module in modules {
            let mut syntax = print::syntax(module.tokens.clone());
            let path = if module.module_path.is_empty() {
                has_table = print::declares_module(&syntax, "places");
                if root == Root::Mod {
                    print::remove_crate_lints(&mut syntax);
                }
                root.file_name().to_owned()
            } else {
                format!("{}.rs", module.module_path.join("/").replace("r#", ""))
            };
            let printed = print::text(syntax);
            table.add(
                &path,
                &printed.marks,
                Some(Places::fingerprint(printed.text.as_bytes())),
            );
            files.push((path, printed.text));
        }
        if has_table {
            let head = "//! Lets a fault name its line in the script. In a Rust file that was edited, it names the Rust line.";
            files.push((
                Code::PLACES.to_owned(),
                format!("{head}\n\n{}", table.text()),
            ));
        }
        let externs = output.externs.iter().map(Extern::new).collect();
        Code {
            files,
            features: output.features.clone(),
            uses_serde: output.uses_serde,
            externs,
        }
    }
}
